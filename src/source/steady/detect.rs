//! Finds the cells that differ each time the migrations run.

use std::collections::{BTreeMap, HashSet};

use super::{Cells, cells};
use crate::input::sql::{self, Kind, Token};
use crate::schema::{Column, Schema, Table, Type};
use crate::source::migrations::Migrations;

const CLOCKS: &[&str] = &[
    "now",
    "'now'",
    "'today'",
    "current_date",
    "current_time",
    "current_timestamp",
    "localtime",
    "localtimestamp",
    "clock_timestamp",
    "statement_timestamp",
    "transaction_timestamp",
];
const DICE: &[&str] = &["random", "gen_random_bytes", "gen_salt", "epoch", "txid_current", "pg_backend_pid"];

/// What the migrations' text says about where values came from.
#[derive(Default)]
pub struct Origins {
    /// The words and dates in its strings.
    written: HashSet<String>,
    /// The names in statements that write rows and read the clock.
    near_clock: HashSet<String>,
    /// The names in statements that write rows and draw random values other than UUIDs.
    near_dice: HashSet<String>,
}

impl Origins {
    pub fn of(migrations: &Migrations) -> Self {
        let mut origins = Self::default();
        for statement in migrations.statements() {
            let tokens = sql::tokens_with_bodies(statement.text);
            let strings = tokens.iter().filter(|token| matches!(token.kind, Kind::Text | Kind::Body));
            for word in strings.map(|token| token.text).chain(statement.copy_data).flat_map(words) {
                origins.written.insert(canonical(word));
            }
            for clause in tokens.split(|token| token.is(";")) {
                if !["insert into", "set", "as select"].iter().any(|phrase| sql::contains(clause, phrase)) {
                    continue;
                }
                for (signs, names) in [(CLOCKS, &mut origins.near_clock), (DICE, &mut origins.near_dice)] {
                    if mentions(clause, signs) {
                        names.extend(clause.iter().filter_map(Token::name));
                    }
                }
            }
        }
        origins
    }

    /// Cells with a UUID or a moment that the migrations do not spell out.
    pub fn varying_cells(&self, schema: &Schema) -> Cells {
        let varies = |&((t, _, c), text): &((usize, usize, usize), &str)| {
            let (table, is_new) = (&schema.tables[t], |word: &str| !self.written.contains(&canonical(word)));
            let is_moment = matches!(table.columns[c].ty.base(), Type::Time { .. }) || words(text).any(is_date);
            words(text).any(|word| is_random_uuid(word) && is_new(word))
                || is_moment && has_unwritten_fraction(text, &self.written)
                || words(text).any(|word| is_date(word) && is_new(word)) && self.may_read_clock(table, c)
        };
        cells(schema).filter(varies).map(|(place, _)| place).collect()
    }

    fn may_read_clock(&self, table: &Table, column: usize) -> bool {
        let default = table.columns[column].default.as_deref().unwrap_or_default();
        self.near_clock.contains(&table.name) || mentions(&sql::tokens_with_bodies(default), CLOCKS)
    }

    /// Whether any other cell might vary, which only a second run can tell.
    pub fn leave_doubt(&self, schema: &Schema, varying: &Cells) -> bool {
        let looks_drawn = |word: &str| word.len() >= 12;
        let computes = |column: &Column| {
            let default = column.default.as_deref().filter(|_| column.sequence.is_none()).unwrap_or_default();
            sql::called_names(default).next().is_some()
        };
        cells(schema).filter(|(place, _)| !varying.contains(place)).any(|((t, _, c), text)| {
            let (table, column) = (&schema.tables[t], &schema.tables[t].columns[c]);
            let is_new = |word: &str| !self.written.contains(&canonical(word));
            let is_settled = matches!(column.ty.base(), Type::Uuid | Type::Date | Type::Timestamp { .. });
            // A function may draw a key of any look, and a wrong key costs more than a second run.
            let is_text_key = || {
                matches!(column.ty.base(), Type::Text { .. })
                    && table.uniques.iter().flat_map(|unique| unique.columns()).any(|name| name == column.name)
            };
            let is_doubtful = |word: &str| is_new(word) && (looks_drawn(word) || computes(column) || is_text_key());
            self.near_dice.contains(&table.name) || !is_settled && words(text).any(is_doubtful)
        })
    }
}

fn mentions(tokens: &[Token<'_>], words: &[&str]) -> bool {
    tokens.iter().any(|token| words.iter().any(|word| token.is(word)))
}

/// Keeps a UUID or a date in one piece.
fn words(text: &str) -> impl Iterator<Item = &str> {
    let pieces = text.split(|c: char| !c.is_ascii_alphanumeric() && c != '-').filter(|word| !word.is_empty());
    pieces.map(|word| word.get(..10).filter(|start| is_date(start)).unwrap_or(word))
}

fn canonical(word: &str) -> String {
    word.replace('-', "").to_ascii_lowercase()
}

fn has_shape(word: &str, groups: &[usize], is_digit: fn(&u8) -> bool) -> bool {
    word.split('-').map(str::len).eq(groups.iter().copied()) && word.bytes().all(|byte| byte == b'-' || is_digit(&byte))
}

fn is_date(word: &str) -> bool {
    has_shape(word, &[4, 2, 2], u8::is_ascii_digit)
}

/// Versions 3 and 5 are hashes of a name, and version 0 is somebody's counter.
fn is_random_uuid(word: &str) -> bool {
    has_shape(word, &[8, 4, 4, 4, 12], u8::is_ascii_hexdigit) && !b"035".contains(&word.as_bytes()[14])
}

/// Parts of a second come from the clock, unless the migrations hold the very digits.
fn has_unwritten_fraction(text: &str, written: &HashSet<String>) -> bool {
    text.match_indices('.').filter(|(at, _)| at.checked_sub(3).is_some_and(|at| text.as_bytes()[at] == b':')).any(
        |(at, _)| {
            let digits: String = text[at + 1..].chars().take_while(char::is_ascii_digit).collect();
            let dated = || words(text).any(|word| is_date(word) && written.contains(&canonical(word)));
            let padded =
                (digits.len()..=6).flat_map(|width| [format!("{digits:0<width$}"), format!("{digits:0<width$}z")]);
            !(dated() && padded.into_iter().any(|digits| written.contains(&digits)))
        },
    )
}

/// Compares two runs column by column, since their rows may be in different orders. Each comes with the cells that
/// are known to vary already.
pub fn differing_cells(first: (&Schema, &Cells), second: (&Schema, &Cells)) -> Cells {
    let mut tallies: BTreeMap<(usize, usize), BTreeMap<&str, [usize; 2]>> = BTreeMap::new();
    for (run, (schema, known)) in [first, second].into_iter().enumerate() {
        for ((t, _, c), text) in cells(schema).filter(|(place, _)| !known.contains(place)) {
            tallies.entry((t, c)).or_default().entry(text).or_default()[run] += 1;
        }
    }
    // A short value can turn up in both runs by chance, so where one differs, none in its column can be trusted.
    let is_chancy =
        |(text, [once, again]): (&&str, &[usize; 2])| once != again && (text.len() < 12 || once * again > 0);
    let chancy: HashSet<_> =
        tallies.iter().filter(|(_, tally)| tally.iter().any(is_chancy)).map(|(at, _)| *at).collect();
    let differs = |&((t, _, c), text): &((usize, usize, usize), &str)| {
        chancy.contains(&(t, c)) || tallies.get(&(t, c)).and_then(|tally| tally.get(text)).is_some_and(|n| n[1] == 0)
    };
    cells(first.0).filter(differs).map(|(place, _)| place).collect()
}
