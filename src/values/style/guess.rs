//! Chooses a column's style from its name, its table's name, its type and its default.

use std::sync::Arc;

use serde_json::Value as Json;

use super::lookup::{Class, Names, is_among};
use super::{Source, Style, Usual, label};
use crate::schema::Type;
use crate::values::Axis;
use crate::values::axis::Unit;
use crate::values::generator::{Generator, Kind, Template};
use crate::values::spelling::Spelling;

/// Words that start the name of a column about someone or somewhere other than the row's own person and place.
const PARTIES: &str = "billing shipping ship delivery pickup dropoff origin destination from to sender recipient work \
    emergency secondary alternate alt backup manager parent guardian spouse birth maiden old new previous referrer \
    invited invitee reviewer assignee approved updated modified";
/// Generators that yield to a column's default, because an app may know no other value.
const SETTINGS: &str = "currency country country_code language locale time_zone version cron code";

pub fn guess(table: &str, column: &str, ty: &Type, default: Option<&str>) -> Style {
    let names = Names::new(table, column);
    let style = by_type(&names, ty, default.unwrap_or_default());
    let party = names.column.first().filter(|first| names.column.len() > 1 && is_among(first, PARTIES));
    let party = party.filter(|party| *party != names.noun()).map_or(0, |party| label(party));
    Style { party, table: Some(table.into()), column: Some(column.into()), ..style }
}

fn by_type(names: &Names, ty: &Type, default: &str) -> Style {
    let literal = literal(default);
    let named = |class| names.find(class).map_or_else(Style::default, Style::of);
    match ty.base() {
        Type::Text { .. } => text(names, default, literal),
        Type::Bool => flag(names, literal),
        Type::Json { .. } => json(names, literal),
        Type::Uuid => {
            Style { reads_persona: false, ..known(if is_time_ordered(default) { "uuid_v7" } else { "uuid" }) }
        }
        Type::Enum { .. } => {
            let style =
                names.find(Class::Text).filter(|found| found.is_personal()).map_or_else(Style::default, Style::of);
            Style { usual: usual(literal, 0.4), null_rate: Some(0.05), ..style }
        }
        Type::Date | Type::Timestamp { .. } => moment(names, default),
        Type::Time { .. } => named(Class::Clock),
        Type::Inet | Type::Cidr if names.column.concat().contains("v6") => known("ipv6"),
        Type::Array(element) => Style { null_rate: None, reads_persona: true, ..by_type(names, element, "") },
        Type::Composite { .. } | Type::Postgis { .. } | Type::Geometric(_) => {
            Style { reads_persona: true, ..Style::default() }
        }
        _ => match Axis::of(ty).map(|axis| axis.unit) {
            Some(Unit::Number { scale, .. }) => number(names, ty, scale, literal),
            _ => Style::default(),
        },
    }
}

fn known(name: &str) -> Style {
    Style::of(Generator::known(name))
}

fn usual(literal: Option<String>, share: f64) -> Option<Usual> {
    literal.map(|text| Usual { text: text.into(), share })
}

fn is_time_ordered(default: &str) -> bool {
    default.contains("v7") || default.contains("uuid7")
}

fn text(names: &Names, default: &str, literal: Option<String>) -> Style {
    if literal.is_none() && default.contains("uuid") {
        return known(if is_time_ordered(default) { "uuid_v7" } else { "uuid" });
    }
    let is_lookup_key =
        names.column.len() == 1 && is_among(names.last(), "key identifier") && names.subject().is_some();
    if is_among(names.last(), "slug")
        || (is_lookup_key && names.find(Class::Text).is_none_or(|found| found.name != "token"))
    {
        let spelling = if names.last() == "slug" { Spelling::Slug } else { Spelling::Snake };
        return Style { spelling, null_rate: Some(0.0), ..subject(names) };
    }
    let found = match names.find(Class::Text) {
        // `key` alone names a setting, but `signing_key` is a secret.
        Some(found) if found.name == "setting" && names.last() == "key" && !is_setting_key(names) => {
            Generator::find("token")
        }
        found => found.or_else(|| typed_text(names)),
    };
    if names.is_own_name() || (names.column.len() == 1 && names.last() == "text") {
        let style = found.map_or_else(|| subject(names), Style::of);
        return Style { null_rate: Some(0.0), ..style };
    }
    let Some(literal) = literal.filter(|text| !text.is_empty()) else {
        return found
            .map_or_else(|| if names.last() == "name" { unowned_name(names) } else { Style::default() }, Style::of);
    };
    let Some(generator) = found else { return Style { usual: usual(Some(literal), 1.0), ..Style::default() } };
    match family(generator, &literal) {
        Some(family) => Style { usual: usual(Some(literal), 0.4), ..Style::of(family) },
        None if is_label(generator) || is_among(generator.name, SETTINGS) => {
            Style { usual: usual(Some(literal), 1.0), ..Style::of(generator) }
        }
        None => Style::of(generator),
    }
}

fn is_setting_key(names: &Names) -> bool {
    names.column.len() == 1 || names.mentions("setting config option preference flag feature meta property")
}

/// A date or a number that is kept as text.
fn typed_text(names: &Names) -> Option<&'static Generator> {
    match names.last() {
        "at" | "timestamp" => names.find(Class::Moment).or(Generator::find("timestamp")),
        "date" | "on" | "birthday" | "dob" => {
            names.find(Class::Moment).filter(|found| found.name == "birth_date").or(Generator::find("date"))
        }
        "time" => names.find(Class::Clock).or(Generator::find("time")),
        last if is_among(
            last,
            "latitude lat longitude lng lon price amount total revenue salary year age quantity port",
        ) =>
        {
            names.find(Class::Number)
        }
        _ => None,
    }
}

/// The style of the names of the table's rows.
fn subject(names: &Names) -> Style {
    names.subject().map_or_else(|| qualified(names.nouns()), Style::of)
}

/// For `widget_name`, where nothing is known of widgets.
fn unowned_name(names: &Names) -> Style {
    qualified(&names.column[..names.column.len() - 1])
}

/// "Standard Media Type", from the words of a name.
fn qualified(words: &[String]) -> Style {
    let is_word = |word: &&String| word.len() > 2 && word.bytes().all(|byte| byte.is_ascii_lowercase());
    let capitalised = |word: &String| word[..1].to_uppercase() + &word[1..];
    let words: Vec<String> = words.iter().filter(is_word).map(capitalised).collect();
    let noun = Some(words.join(" ")).filter(|noun| (1..=30).contains(&noun.len()));
    Style { noun: noun.map(Into::into), ..known("qualifier") }
}

/// The words of a generator that only picks among single words.
fn labels(generator: &Generator) -> Option<impl Iterator<Item = &'static str>> {
    let Kind::Template(source) = generator.kind else { return None };
    let is_plain = matches!(generator.template(), Some(Template::Either(_))) && !source.contains([' ', '{', '<']);
    is_plain.then(|| source.split('|'))
}

fn is_label(generator: &Generator) -> bool {
    labels(generator).is_some()
}

/// The set of labels that `word` is from: `guessed`, or another of its sort, as `job_status` is for `status`.
fn family(guessed: &'static Generator, word: &str) -> Option<&'static Generator> {
    let sort = |generator: &Generator| generator.name.rsplit('_').next();
    let relatives = Generator::all().filter(|other| sort(other) == sort(guessed));
    std::iter::once(guessed)
        .chain(relatives)
        .find(|generator| labels(generator).is_some_and(|mut all| all.any(|label| label == word)))
}

fn flag(names: &Names, literal: Option<String>) -> Style {
    let named =
        names.find(Class::Flag).filter(|_| !names.mentions("not no")).and_then(|generator| match generator.kind {
            Kind::Flag(chance) => Some(chance),
            _ => None,
        });
    let chance = match (named, literal.map(|text| text.starts_with(['t', 'T', '1']))) {
        (Some(chance), Some(false)) if chance > 0.5 => 0.7,
        (Some(chance), Some(true)) if chance > 0.5 => chance,
        (_, Some(true)) => 0.8,
        (Some(chance), _) => chance,
        (None, Some(false)) => 0.2,
        (None, None) => 0.5,
    };
    Style { null_rate: Some(0.0), ..Style::from(Source::Odds(chance)) }
}

fn moment(names: &Names, default: &str) -> Style {
    let style = names.find(Class::Moment).map_or_else(Style::default, Style::of);
    // What the database would fill in is never missing.
    if default.is_empty() { style } else { Style { null_rate: Some(0.0), ..style } }
}

fn number(names: &Names, ty: &Type, scale: i16, literal: Option<String>) -> Style {
    let is_wide = matches!(ty.base(), Type::Integer { bits: 32.., .. } | Type::Double);
    if is_wide && is_among(names.last(), "at timestamp") {
        return Style::of(names.find(Class::Moment).unwrap_or(Generator::known("timestamp")));
    }
    if names.column.first().is_some_and(|first| is_among(first, "is has can")) {
        return flag(names, literal);
    }
    let is_zero = |text: &String| text.bytes().all(|byte| b"0.".contains(&byte));
    let style = match names.find(Class::Number) {
        // Whole numbers cannot hold a share, so they hold a percentage.
        Some(found) if scale <= 0 && is_among(found.name, "ratio discount") => known("percentage"),
        Some(found) if is_among(found.name, "enumeration level limit") => {
            Style { usual: usual(literal.clone(), 0.6), ..Style::of(found) }
        }
        Some(found) => Style::of(found),
        None if scale == 0 && names.find(Class::Flag).is_some() => return flag(names, literal),
        None if *ty.base() == Type::Money => known("amount"),
        None if literal.as_ref().is_some_and(is_zero) && scale <= 0 => known("count"),
        None => Style { usual: usual(literal.clone().filter(|text| !is_zero(text)), 0.7), ..Style::default() },
    };
    if literal.is_some() { Style { null_rate: Some(0.0), ..style } } else { style }
}

fn json(names: &Names, literal: Option<String>) -> Style {
    let example = literal.and_then(|text| serde_json::from_str::<Json>(&text).ok()).filter(|json| !json.is_null());
    let named = names.find(Class::Json).map_or_else(Style::default, Style::of);
    let style = match example {
        Some(example) => Style::from(Source::Example(Arc::new(example))),
        None => named,
    };
    Style { reads_persona: true, ..style }
}

/// The value of a default such as `'draft'::text`, `(0)::numeric` or `true`.
fn literal(default: &str) -> Option<String> {
    let is_casts = |rest: &str| {
        rest.trim_start_matches(')').is_empty()
            || rest.trim_start_matches(')').starts_with("::") && !rest.contains(['\'', '|', '+', '*', '-'])
    };
    let source = default.trim().trim_start_matches('(');
    if let Some(quoted) = source.strip_prefix('\'') {
        let (text, rest) = quoted.rsplit_once('\'')?;
        return (is_casts(rest) && !text.replace("''", "").contains('\'')).then(|| text.replace("''", "'"));
    }
    let (word, rest) = source.split_at(source.find([')', ':']).unwrap_or(source.len()));
    let is_number = !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit() || b"-.".contains(&byte));
    (is_casts(rest) && (is_number || is_among(&word.to_lowercase(), "true false"))).then(|| word.into())
}
