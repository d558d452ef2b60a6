//! Guesses from the text of a policy, and of the functions that it calls, what it wants to be true.
//!
//! A wrong guess costs only time: each is tried on the database before it reaches a plan.

use indexmap::{IndexMap, IndexSet};
use serde_json::{Value, json};

use crate::input::sql::{Kind, Token, Tokens};
use crate::plan::catalog::{Catalog, Column, Name, Policy, Relation};

const LONG_AGO: &str = "2000-01-01";
const FAR_AHEAD: &str = "2999-01-01";
/// The parts of a token that an app can fill.
const CLAIM_GROUPS: [&str; 2] = ["app_metadata", "user_metadata"];

/// Something that can be set.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Knob {
    Column {
        table: Name,
        column: String,
    },
    Claim(String),
    /// Leaves this table one row, since a policy's cast would fail on the others.
    Lone(Name),
    /// One of the stored files that may help, by its place among them.
    File(usize),
}

#[derive(Default)]
pub struct Hints {
    /// Each knob's likely values, the likeliest first.
    pub knobs: IndexMap<Knob, IndexSet<Value>>,
    /// The strings in the policy itself.
    pub literals: Vec<String>,
    /// The first of [`CLAIM_GROUPS`] that is mentioned.
    pub group: Option<&'static str>,
    /// The columns that could hold a user's id, each with whether it is compared with the caller's.
    pub user_columns: IndexMap<(Name, String), bool>,
    /// The columns of the app's tables that are mentioned.
    pub mentioned: IndexSet<(Name, String)>,
    /// Those of them that hold text, and are read as UUIDs.
    pub cast_to_uuid: IndexSet<(Name, String)>,
}

impl Hints {
    pub fn of(policy: &Policy, catalog: &Catalog) -> Self {
        let own = policy.clauses().collect::<Vec<_>>().join(" ");
        let called = catalog.called_by(&own, |function| !function.id.is_platforms());
        let texts: Vec<Vec<Token<'_>>> = [&own]
            .into_iter()
            .chain(called.iter().map(|function| &function.body))
            .map(|sql| Tokens::new(sql).collect())
            .collect();
        let literals: Vec<String> = texts[0].iter().filter_map(Token::string).collect();
        let mentions = |text: &str| {
            texts.iter().flatten().any(|token| token.is(text) || token.string().is_some_and(|it| it == text))
        };
        let group = CLAIM_GROUPS.into_iter().find(|group| mentions(group));
        let mut hints = Self { literals, group, ..Self::default() };
        for (number, tokens) in texts.iter().enumerate() {
            let named: IndexSet<String> = tokens.iter().filter_map(Token::name).collect();
            let is_read = |table: &&Relation| {
                named.contains(&table.id.1) && !table.id.is_platforms() || number == 0 && table.id == policy.table
            };
            for table in catalog.relations.iter().filter(|table| !table.is_view).filter(is_read) {
                hints.note_columns(table, tokens, catalog);
                hints.note_user_columns(table, tokens);
            }
        }
        // To be the only policy that passes, it may need a row that the others' columns give to somebody else.
        if let Some(table) = catalog.get(&policy.table) {
            for clause in catalog.policies_on(&table.id).flat_map(Policy::clauses) {
                hints.note_user_columns(
                    table,
                    &Tokens::new(clause).filter(|token| !token.is("uid")).collect::<Vec<_>>(),
                );
            }
        }
        if mentions("jwt") || mentions("request.jwt.claims") {
            let types = texts.iter().flatten().filter_map(Token::name).collect::<IndexSet<_>>();
            let choices: Vec<String> =
                types.iter().filter_map(|name| catalog.enums.get(name)).flatten().cloned().collect();
            texts.iter().enumerate().for_each(|(number, tokens)| hints.note_claims(tokens, number == 0, &choices));
        }
        hints
    }

    fn note_columns(&mut self, table: &Relation, tokens: &[Token<'_>], catalog: &Catalog) {
        for (at, token) in tokens.iter().enumerate() {
            let Some(column) = token.name().and_then(|name| table.column(&name)).filter(|column| column.is_writable)
            else {
                continue;
            };
            self.note_mention(table, column, &tokens[at + 1..]);
            let is_negated = tokens[..at]
                .iter()
                .rev()
                .take(4)
                .take_while(|token| !token.is("and") && !token.is("or"))
                .any(|token| token.is("not"));
            let mut values = wanted(column, &tokens[at + 1..], is_negated);
            let is_key = table.primary_key == [column.name.as_str()] || catalog.is_foreign(&table.id, &column.name);
            let is_wordy = column.sql_type == "text" || column.sql_type.contains('.');
            // Compared with an argument, it wants what the policy passes in.
            if values.is_empty()
                && is_wordy
                && !is_key
                && past_casts(&tokens[at + 1..]).first().is_some_and(|next| next.is("="))
            {
                values.extend(self.literals.iter().map(|literal| json!(literal)));
            }
            if !values.is_empty() {
                let knob = Knob::Column { table: table.id.clone(), column: column.name.clone() };
                self.knobs.entry(knob).or_default().extend(values);
            }
        }
    }

    fn note_mention(&mut self, table: &Relation, column: &Column, after: &[Token<'_>]) {
        let mention = (table.id.clone(), column.name.clone());
        let cast = &after[..after.len() - past_casts(after).len()];
        if column.sql_type != "uuid" && cast.iter().any(|token| token.is("uuid")) {
            self.cast_to_uuid.insert(mention.clone());
        }
        self.mentioned.extend((!table.id.is_platforms()).then_some(mention));
    }

    fn note_user_columns(&mut self, table: &Relation, tokens: &[Token<'_>]) {
        for condition in tokens.split(|token| ["and", "or", "where", "on"].iter().any(|word| token.is(word))) {
            let is_compared = ["uid", "="].iter().all(|word| condition.iter().any(|token| token.is(word)));
            for column in condition.iter().filter_map(|token| table.column(&token.name()?)) {
                if column.is_writable && matches!(&*column.sql_type, "uuid" | "text" | "character varying") {
                    *self.user_columns.entry((table.id.clone(), column.name.clone())).or_default() |= is_compared;
                }
            }
        }
    }

    /// A claim is named after an arrow, or in the policy as a function's argument.
    fn note_claims(&mut self, tokens: &[Token<'_>], is_policy: bool, choices: &[String]) {
        for (at, pair) in tokens.windows(2).enumerate() {
            let is_named = pair[0].is(">") || is_policy && pair[0].is("(");
            let Some(name) = pair[1]
                .string()
                .filter(|name| is_named && !CLAIM_GROUPS.contains(&name.as_str()) && !name.contains('.'))
            else {
                continue;
            };
            let compared = compared_with(&tokens[at + 2..])
                .into_iter()
                .map(|text| serde_json::from_str(&text).unwrap_or(json!(text)));
            let values =
                compared.chain([json!(true)]).chain(choices.iter().chain(&self.literals).map(|choice| json!(choice)));
            self.knobs.entry(Knob::Claim(name)).or_default().extend(values);
        }
    }
}

/// What the tokens after a column ask of it.
fn wanted(column: &Column, after: &[Token<'_>], is_negated: bool) -> Vec<Value> {
    let after = past_casts(after);
    let follows = |phrase: &str| crate::input::sql::starts_with(after, phrase);
    let is_time = column.sql_type.starts_with("timestamp") || column.sql_type == "date";
    match &*column.sql_type {
        _ if follows("is null") && !column.is_required => vec![Value::Null],
        "boolean" => {
            let wants = is_negated == ["= false", "is false", "is not true"].into_iter().any(follows);
            vec![json!(wants), json!(!wants)]
        }
        _ if is_time && follows(">") => vec![json!(FAR_AHEAD)],
        _ if is_time && (follows("<") || follows("is not null")) => vec![json!(LONG_AGO)],
        _ => compared_with(after).into_iter().map(Value::from).collect(),
    }
}

/// The strings in `= 'a'`, `in ('a', 'b')` or `= any (array['a', 'b'])`.
fn compared_with(after: &[Token<'_>]) -> Vec<String> {
    let [operator, rest @ ..] = past_casts(after) else { return Vec::new() };
    let mut rest = if operator.is("=") || operator.is("in") { rest } else { &[] };
    let mut found = Vec::new();
    while let [token, more @ ..] = rest {
        if token.kind == Kind::Text {
            found.extend(token.string());
        } else if !["(", "[", ",", "any", "array"].iter().any(|filler| token.is(filler)) {
            break;
        }
        rest = past_casts(more);
    }
    found
}

/// Skips closing brackets, and casts such as `::public.role` or `::character varying`.
fn past_casts<'t, 'a>(mut tokens: &'t [Token<'a>]) -> &'t [Token<'a>] {
    loop {
        tokens = match tokens {
            [colon, _, _, dot, _, rest @ ..] if colon.is(":") && dot.is(".") => rest,
            [colon, _, _, rest @ ..] if colon.is(":") => rest,
            [other, rest @ ..] if other.is(")") || other.is("varying") => rest,
            _ => return tokens,
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_strings_of_a_comparison_are_found_through_casts() {
        let found = |sql| compared_with(&Tokens::new(sql).collect::<Vec<_>>());
        assert_eq!(found(")::text = ANY (ARRAY['a'::public.kind, 'b'::character varying]) AND c = 'd'"), ["a", "b"]);
        assert_eq!(found("in ('a', 'b') or c = 'd'"), ["a", "b"]);
        assert!(found("= auth.uid() and c = 'd'").is_empty() && found("<> 'a'").is_empty());
    }
}
