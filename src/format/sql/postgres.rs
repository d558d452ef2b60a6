//! SQL for Postgres that psql and both Supabase CLIs run.
//!
//! The CLIs wrap a file in a transaction of their own, prepare statements before running any, and share one connection
//! between files. So there is no `BEGIN`, `COPY` or helper object here, and every setting is put back.

use std::collections::{BTreeMap, BTreeSet};

use super::{Inserts, Options, Script, Triggers, Values, ddl, migrated_rows};
use crate::format::scan::Special;
use crate::format::{Encoder, Layout, scan};
use crate::modes;
use crate::rows::{Blueprint, Row, TableRows};
use crate::schema::{Column, Dialect, Origin, Schema, Sequence, Table, Type, Unique, quote_name};

pub struct Postgres<'a> {
    schema: &'a Schema,
    /// Whether triggers, and with them the checks of foreign keys, are off.
    is_replica: bool,
    options: Options,
    sequences: Vec<String>,
}

impl<'a> Postgres<'a> {
    pub fn new(blueprint: &'a Blueprint, tables: &[TableRows<'a>], options: Options) -> Self {
        let silences_triggers =
            options.triggers == Triggers::Off && tables.iter().any(|rows| rows.table().has_triggers);
        let is_replica = silences_triggers || blueprint.has_forward_references();
        let tables = if modes::fills_database(blueprint) { tables } else { &[] };
        let sequences =
            if options.create_tables { ddl::advance_identities(&blueprint.schema) } else { advance_sequences(tables) };
        Self { schema: &blueprint.schema, is_replica, options, sequences }
    }
}

impl<'a> Script<'a> for Postgres<'a> {
    fn opening(&self) -> String {
        let replica = if self.is_replica { "SET session_replication_role = replica;\n" } else { "" };
        let tables = match self.options.create_tables {
            true => ddl::create_postgres_tables(self.schema, &migrated_rows(self.schema, Dialect::Postgres)),
            false => String::new(),
        };
        format!("SET client_encoding = 'UTF8';\n{tables}{replica}")
    }

    fn inserts(&self, rows: TableRows<'a>, layout: &Layout<'a>, rows_per_statement: u64) -> Box<dyn Encoder + 'a> {
        let mut inserts = Inserts::postgres(layout, rows_per_statement).looking_up_stand_ins(rows);
        if self.options.triggers == Triggers::On && !self.is_replica {
            inserts.tail = merge_with_triggers(self.schema, layout);
        }
        if self.options.rerunnable { inserts.rerunnable(layout, Dialect::Postgres) } else { Box::new(inserts) }
    }

    fn closing(&self) -> String {
        let sequences: String = self.sequences.iter().map(|statement| format!("{statement};\n")).collect();
        let replica = if self.is_replica { "RESET session_replication_role;\n" } else { "" };
        format!("\n{sequences}{replica}RESET client_encoding;\n")
    }
}

/// Statements that move each sequence past the values written, and never back.
pub fn advance_sequences(tables: &[TableRows<'_>]) -> Vec<String> {
    sequence_ends(tables).into_iter().filter_map(|(sequence, end)| advance_sequence(sequence, end)).collect()
}

/// Each named sequence that the tables use, with the furthest value written.
pub fn sequence_ends<'a>(tables: &[TableRows<'a>]) -> Vec<(&'a Sequence, i64)> {
    let mut ends: BTreeMap<&str, (&Sequence, i64)> = BTreeMap::new();
    for rows in tables {
        for (place, column) in Layout::of(*rows).fields() {
            let Some(sequence) = column.sequence.as_ref().filter(|it| !it.sql_name.is_empty()) else { continue };
            let Some(end) = rows.sequence_end(place) else { continue };
            let (_, furthest) = ends.entry(&sequence.sql_name).or_insert((sequence, end));
            *furthest = if sequence.increment > 0 { end.max(*furthest) } else { end.min(*furthest) };
        }
    }
    ends.into_values().collect()
}

pub fn advance_sequence(sequence: &Sequence, end: i64) -> Option<String> {
    let (is_behind, end) = match sequence.increment > 0 {
        true => ("<=", (end >= sequence.min).then_some(end.min(sequence.max))?),
        false => (">=", (end <= sequence.max).then_some(end.max(sequence.min))?),
    };
    let (name, mut literal) = (&sequence.sql_name, Vec::new());
    write_postgres_text(name.as_bytes(), &mut literal);
    let literal = String::from_utf8_lossy(&literal);
    Some(format!("SELECT pg_catalog.setval({literal}, {end}) FROM {name} WHERE last_value {is_behind} {end}"))
}

/// What a script cannot do about `--triggers on`.
pub fn live_trigger_warning(blueprint: &Blueprint) -> Option<String> {
    if blueprint.has_forward_references() {
        return Some("triggers stay off: these tables form a cycle, which loads only with its checks off".into());
    }
    let schema = &blueprint.schema;
    let targets = schema.tables.iter().flat_map(|source| &source.companions).map(|companion| &companion.table);
    let is_doubled = |id: &&String| {
        schema.position(id).is_some_and(|place| key_known_to_triggers(schema, &schema.tables[place]).is_none())
    };
    let doubled = targets.filter(is_doubled).map(String::as_str).collect::<BTreeSet<_>>();
    (!doubled.is_empty()).then(|| {
        let tables = Vec::from_iter(doubled).join(", ");
        format!("triggers add rows of their own to {tables}, which may clash with these; `seed load` merges them")
    })
}

/// The clause by which our rows take the place of those that a live trigger has just made in this table.
fn merge_with_triggers(schema: &Schema, layout: &Layout<'_>) -> String {
    let Some(key) = key_known_to_triggers(schema, layout.table) else { return String::new() };
    let can_change = |column: &Column| !is_always_identity(column) && key.columns().all(|name| name != column.name);
    let changed = layout.fields().filter(|(_, column)| can_change(column)).map(|(_, column)| quote_name(&column.name));
    let changes: Vec<String> = changed.map(|name| format!("{name} = excluded.{name}")).collect();
    let action = if changes.is_empty() { "NOTHING".into() } else { format!("UPDATE SET {}", changes.join(", ")) };
    format!("\nON CONFLICT ({}) DO {action}", key.columns().map(quote_name).collect::<Vec<_>>().join(", "))
}

/// A unique key in which a trigger's row and ours are sure to agree.
pub fn key_known_to_triggers<'a>(schema: &Schema, table: &'a Table) -> Option<&'a Unique> {
    let id = table.id();
    let mut companions = schema.tables.iter().flat_map(|source| &source.companions).filter(|it| it.table == id);
    companions.find_map(|companion| {
        let is_known = |name| companion.values.get(name).is_some_and(|it| !matches!(it, Origin::Sibling { .. }));
        let is_plain = |key: &&Unique| key.predicate.is_none() && key.columns().count() == key.parts.len();
        table.uniques.iter().filter(is_plain).find(|key| key.columns().all(is_known))
    })
}

fn is_always_identity(column: &Column) -> bool {
    column.sequence.as_ref().is_some_and(|sequence| sequence.always)
}

impl<'a> Inserts<PostgresValues<'a>> {
    /// Plain inserts, with no stand-ins and no conflict clause.
    pub fn postgres(layout: &Layout<'a>, rows_per_statement: u64) -> Self {
        let names: Vec<String> = layout.fields().map(|(_, column)| quote_name(&column.name)).collect();
        let overrides = layout.fields().any(|(_, column)| is_always_identity(column));
        let what = match (names.is_empty(), overrides) {
            (true, _) => "DEFAULT VALUES".into(),
            (false, true) => format!("({}) OVERRIDING SYSTEM VALUE VALUES", names.join(", ")),
            (false, false) => format!("({}) VALUES", names.join(", ")),
        };
        let head = format!("INSERT INTO {} {what}", layout.table.sql_name());
        let values = (!names.is_empty()).then(|| PostgresValues::new(layout));
        Self { head, tail: String::new(), values, rows: layout.rows.clone(), rows_per_statement }
    }

    pub(super) fn looking_up_stand_ins(mut self, rows: TableRows<'a>) -> Self {
        for (place, kind) in self.values.iter_mut().flat_map(|values| &mut values.fields) {
            if rows.may_hold_stand_ins(*place) {
                *kind = Kind::StandIn(&rows.blueprint().schema.stand_ins);
            }
        }
        self
    }
}

pub struct PostgresValues<'a> {
    fields: Vec<(usize, Kind<'a>)>,
}

enum Kind<'a> {
    Bool,
    Integer,
    Number,
    Plain,
    Text,
    StandIn(&'a BTreeMap<String, String>),
}

impl PostgresValues<'_> {
    fn new(layout: &Layout<'_>) -> Self {
        let kind = |column: &Column| match column.ty.base() {
            Type::Bool => Kind::Bool,
            // Quoted, a bad value meets the same error as it does in CSV or JSON.
            _ if !layout.well_typed => Kind::Text,
            Type::Integer { .. } => Kind::Integer,
            Type::Numeric(_) | Type::Real | Type::Double => Kind::Number,
            _ if layout.is_plain(column) => Kind::Plain,
            _ => Kind::Text,
        };
        Self { fields: layout.fields().map(|(place, column)| (place, kind(column))).collect() }
    }
}

impl Values for PostgresValues<'_> {
    #[inline]
    fn write(&self, row: &Row, out: &mut Vec<u8>) {
        let is_clean = !scan::contains(row.all_bytes(), SPECIAL);
        for (place, kind) in &self.fields {
            match (row.bytes(*place), kind) {
                (None, _) => out.extend_from_slice(b"NULL"),
                (Some(b"t"), Kind::Bool) => out.extend_from_slice(b"true"),
                (Some(b"f"), Kind::Bool) => out.extend_from_slice(b"false"),
                (Some(_), Kind::Integer) => row.append_to(*place, out),
                // A bare -0 is the integer 0.
                (Some(cell), Kind::Number) if scan::is_number(cell) && cell != b"-0" => out.extend_from_slice(cell),
                (Some(_), Kind::Plain) => scan::between(b'\'', row, *place, out),
                (Some(_), Kind::Text) if is_clean => scan::between(b'\'', row, *place, out),
                (Some(cell), Kind::StandIn(lookups)) => match row.text(*place).and_then(|key| lookups.get(key)) {
                    Some(subquery) => write_subquery(subquery, out),
                    None => write_postgres_text(cell, out),
                },
                (Some(cell), _) => write_postgres_text(cell, out),
            }
            out.extend_from_slice(b", ");
        }
    }
}

fn write_subquery(subquery: &str, out: &mut Vec<u8>) {
    let parts = if subquery.starts_with('(') { ["", subquery, ""] } else { ["(", subquery, ")"] };
    out.extend(parts.into_iter().flat_map(str::bytes));
}

/// Appends a string literal that stays on one line and means the same under any server setting.
///
/// A quote is doubled even in an `E` string, because the Go CLI takes `\'` for the end.
#[inline(always)]
pub fn write_postgres_text(text: &[u8], out: &mut Vec<u8>) {
    if !scan::contains(text, SPECIAL) {
        return write_plain(text, out);
    }
    out.extend_from_slice(if scan::contains(text, NEEDS_BACKSLASH) { b"E'" } else { b"'" });
    scan::escaped(text, out, SPECIAL, |byte, out| match byte {
        b'\'' | b'\\' => out.extend_from_slice(&[byte, byte]),
        b'\t' => out.extend_from_slice(b"\\t"),
        b'\n' => out.extend_from_slice(b"\\n"),
        b'\r' => out.extend_from_slice(b"\\r"),
        _ => out.extend(b"\\x".iter().chain(&scan::hex_digits(byte))),
    });
    out.push(b'\'');
}

const NEEDS_BACKSLASH: Special = Special::controls_and(b"\\");
const SPECIAL: Special = Special::controls_and(b"\\'");

#[inline(always)]
fn write_plain(text: &[u8], out: &mut Vec<u8>) {
    out.push(b'\'');
    out.extend_from_slice(text);
    out.push(b'\'');
}
