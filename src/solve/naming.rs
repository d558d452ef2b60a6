//! What the names of tables and columns suggest about relations and times.

use crate::schema::{Column, Table, Type};
use crate::values;
pub use crate::values::words;

/// A name without its case and separators.
pub fn squashed(name: &str) -> String {
    words(name).concat()
}

/// A table's name as one squashed word in the singular.
pub fn singular(name: &str) -> String {
    values::singular(&squashed(name))
}

fn has_word(name: &str, wanted: &[&str]) -> bool {
    words(name).iter().any(|word| wanted.contains(&singular(word).as_str()))
}

/// What a column such as `customer_id` or `customerId` would point at: its words before the `id`.
pub fn referent(column: &str) -> Option<Vec<String>> {
    let mut words = words(column);
    words.pop().filter(|last| (last == "id" || last == "uuid") && !words.is_empty()).map(|_| words)
}

/// Whether a column holds a user's id although its name does not say `user`.
pub fn names_an_actor(column: &str) -> bool {
    let words = words(column);
    let words = if words.last().is_some_and(|last| last == "id") { &words[..words.len() - 1] } else { &words[..] };
    matches!(words.last().map(String::as_str), Some("by" | "owner" | "author" | "creator" | "actor" | "user"))
}

/// Whether a reference to a person says whose the row is, rather than who did something to it.
pub fn names_an_owner(column: &str) -> bool {
    ["userid", "ownerid", "profileid", "owner", "user", "uid"].contains(&squashed(column).as_str())
}

pub fn holds_people(table: &str) -> bool {
    ["user", "profile", "person", "appuser"].contains(&singular(table).as_str())
}

/// Whether a column records who last touched the row, which is most often whose the row is.
pub fn names_an_editor(column: &str) -> bool {
    matches!(words(column).as_slice(), [deed, by, ..] if by == "by" && ["created", "updated", "modified"].contains(&deed.as_str()))
}

pub fn holds_settings(table: &str) -> bool {
    words(table).last().is_some_and(|last| ["config", "configuration", "setting"].contains(&singular(last).as_str()))
}

/// Rows that people attach to what others own.
pub fn holds_reactions(table: &str) -> bool {
    let reactions = [
        "comment",
        "like",
        "vote",
        "review",
        "reaction",
        "rating",
        "bookmark",
        "favorite",
        "favourite",
        "follow",
        "follower",
        "reply",
        "view",
        "report",
        "bid",
    ];
    has_word(table, &reactions)
}

/// Whether a table that joins people to something says that they belong to it.
pub fn holds_members(table: &Table) -> bool {
    let is_named_so =
        has_word(&table.name, &["member", "membership", "participant", "collaborator", "enrollment", "staff"]);
    let has_role = || table.columns.iter().any(|column| has_word(&column.name, &["role"]));
    let ends_in_users = || words(&table.name).last().is_some_and(|last| singular(last) == "user");
    (is_named_so || has_role() || ends_in_users())
        && !holds_reactions(&table.name)
        && !has_word(&table.name, &["invitation", "invite", "request"])
}

pub fn is_time(column: &Column) -> bool {
    matches!(column.ty.base(), Type::Timestamp { .. } | Type::Date)
}

/// The column that says when a row was made or, if that is its only time, when it was last changed.
pub fn creation_time(table: &Table) -> Option<usize> {
    let named = |deeds: &[&str]| {
        let says_so = |column: &Column| {
            let mut words = words(&column.name);
            words.retain(|word| !["at", "on", "date", "time", "timestamp", "ts"].contains(&word.as_str()));
            matches!(words.as_slice(), [word] if deeds.contains(&word.as_str()))
        };
        let candidates = table.columns.iter().enumerate().filter(|(_, column)| is_time(column) && says_so(column));
        candidates.min_by_key(|(_, column)| &column.name).map(|(at, _)| at)
    };
    let is_its_only_time = |_: &usize| table.columns.iter().filter(|column| is_time(column)).count() == 1;
    named(&["created", "inserted", "creation", "create"]).or_else(|| named(&["updated"]).filter(is_its_only_time))
}

/// Whether a time records something that has happened to the row, as `updated_at` does.
pub fn names_a_past_event(column: &str) -> bool {
    let words = words(column);
    let any_of = |wanted: &[&str]| words.iter().any(|word| wanted.contains(&word.as_str()));
    let is_planned = any_of(&[
        "scheduled",
        "expected",
        "planned",
        "estimated",
        "required",
        "promised",
        "until",
        "next",
        "expires",
        "due",
        "founded",
    ]);
    let has_happened = words.iter().any(|word| word.len() > 4 && word.ends_with("ed"))
        || any_of(&["last", "sent", "paid", "read", "seen", "used", "update", "edit", "left", "done"]);
    has_happened && !is_planned
}

/// What a column such as `cancelled_at` or `rejected_reason` says was done.
pub fn deed(column: &str) -> Option<String> {
    let mut words = words(column);
    let last = words.pop()?;
    let is_about_it = ["at", "on", "date", "time", "reason"].contains(&last.as_str());
    (is_about_it && names_a_past_event(&words.join("_"))).then(|| words.join("_"))
}

/// Whether an end comes weeks after its start, rather than hours.
pub fn ends_a_term(table: &Table, column: &str) -> bool {
    let terms = ["period", "trial", "valid", "effective", "subscription", "contract", "campaign", "project"];
    has_word(column, &terms) || has_word(&table.name, &terms)
}

/// The column at which the period that ends at this one starts.
pub fn start_of(table: &Table, end: &Column) -> Option<usize> {
    const PAIRS: [(&[&str], &[&str]); 5] = [
        (
            &["end", "ends", "ended", "finish", "finished", "completed", "stop", "stopped"],
            &["start", "starts", "started", "begin", "begins"],
        ),
        (&["to", "until", "till"], &["from", "since"]),
        (&["out", "checkout"], &["in", "checkin"]),
        (&["closed", "closes"], &["opened", "opens", "start", "starts", "started"]),
        (&["arrival", "arrives", "delivered"], &["departure", "departs", "shipped"]),
    ];
    let ours = words(&end.name);
    table.columns.iter().position(|column| {
        let theirs = words(&column.name);
        let mut differing = ours.iter().zip(&theirs).filter(|(a, b)| a != b);
        let (Some((end, start)), None) = (differing.next(), differing.next()) else { return false };
        let is_pair =
            PAIRS.iter().any(|(ends, starts)| ends.contains(&end.as_str()) && starts.contains(&start.as_str()));
        is_pair && ours.len() == theirs.len() && is_time(column)
    })
}

/// The column that a count cannot pass: `max_uses` for `uses` or `used_count`, `capacity` for `spots_left`.
pub fn whole_of(table: &Table, part: &Column) -> Option<usize> {
    let is_count = |column: &Column| matches!(column.ty.base(), Type::Integer { .. });
    let wholes = table.columns.iter().enumerate().filter(|(_, whole)| is_count(whole) && is_count(part));
    wholes
        .filter(|(_, whole)| names_a_part(&part.name, &whole.name))
        .min_by_key(|(_, whole)| (words(&whole.name) == ["capacity"], &whole.name))
        .map(|(at, _)| at)
}

fn names_a_part(part: &str, whole: &str) -> bool {
    const CEILINGS: [&str; 6] = ["max", "maximum", "limit", "capacity", "quota", "total"];
    const SHARES: [&str; 9] =
        ["left", "remaining", "available", "used", "taken", "booked", "sold", "completed", "current"];
    const FILLERS: [&str; 5] = ["count", "num", "number", "of", "time"];
    if has_word(part, &CEILINGS) || !has_word(whole, &CEILINGS) {
        return false;
    }
    let things = |name: &str| -> Vec<String> {
        let is_thing = |word: &String| !CEILINGS.iter().chain(&SHARES).chain(&FILLERS).any(|other| other == word);
        words(name).iter().map(|word| singular(word)).filter(is_thing).collect()
    };
    let (ours, theirs, is_share) = (things(part), things(whole), has_word(part, &SHARES));
    // `year` beside `max_year` counts nothing, and `likes` beside `total_likes` need be no part of it.
    let counts =
        words(part).iter().any(|word| word == "count" || singular(word) != *word) && !has_word(whole, &["total"]);
    match (ours.is_empty(), theirs.is_empty()) {
        (false, false) => ours == theirs && (is_share || counts),
        (true, _) => is_share,
        (false, true) => is_share && has_word(whole, &["capacity"]) && !has_word(part, &["current"]),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_read_in_any_case() {
        assert_eq!(referent("billingAddressId"), Some(vec!["billing".into(), "address".into()]));
        assert_eq!(referent("id"), None);
        assert_eq!(
            ["Categories", "addresses", "order_items", "status"].map(singular),
            ["category", "address", "orderitem", "status"]
        );
        assert!(names_a_past_event("lastSeenAt") && !names_a_past_event("scheduled_at"));
    }

    #[test]
    fn a_part_is_told_by_its_name_and_that_of_the_whole() {
        for (part, whole, expected) in [
            ("attempts", "max_attempts", true),
            ("retryCount", "maxRetries", true),
            ("times_used", "usage_limit", true),
            ("current_players", "max_players", true),
            ("seats_available", "total_seats", true),
            ("spots_left", "capacity", true),
            ("year", "max_year", false),
            ("views", "max_attempts", false),
            ("current_floor", "capacity", false),
            ("total_uses", "max_uses", false),
        ] {
            assert_eq!(names_a_part(part, whole), expected, "{part} of {whole}");
        }
    }
}
