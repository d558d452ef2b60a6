//! The modes for the records of an API schema, which are changed as JSON and judged by their JSON Schema.

mod cover;

use std::sync::OnceLock;

use serde_json::{Value, json};

pub use self::cover::Lap;
use super::freedom::{Freedom, fill_of};
use super::{BrokenField, Change, Layer, Tuning, Variant, Violation};
use crate::rows::parts::Search;
use crate::rows::{Blueprint, Row, TableRows};
use crate::rules::slots_of;
use crate::schema::{Column, Table};
use crate::validate::{ANNOTATION, Rule};
use crate::values::document::{Documents, Fault, Wrong};
use crate::values::{Draw, StreamKey};
use crate::{Error, Result};

pub struct Records {
    documents: Documents,
    draw: Draw,
    /// The properties that stay as they are, unless nothing else can be broken.
    kept: Vec<String>,
    /// Stands in for a record in which nothing could be broken. There is none if the schema takes all that was tried.
    spare: OnceLock<Option<Variant>>,
}

impl Records {
    /// `None` for a table of a database, and where keys are to be broken, which is done as in any table.
    pub fn new(rows: TableRows<'_>, freedom: &Freedom, tuning: &Tuning) -> Option<Self> {
        let (table, plan, world) = (rows.table(), rows.plan(), rows.blueprint().world);
        let breaks_keys = [Rule::Unique, Rule::ForeignKey].into_iter().any(|rule| tuning.selects(rule, None));
        let record = table.record.as_ref().filter(|_| !breaks_keys)?;
        let is_free = |column: usize| {
            freedom.may_move(column)
                && fill_of(rows, column).is_some_and(|(_, fill)| fill.styled.is_some() && fill.wish.is_none())
                && !plan.rules.keys.iter().any(|key| key.columns.contains(&column))
                && !slots_of(freedom.derived.iter().map(|(_, expr)| expr)).contains(&column)
        };
        let documents = Documents::new(&record.schema, &table.name, "value", world).ok()?;
        let kept = (0..table.columns.len()).filter(|&column| !is_free(column)).map(|it| table.columns[it].name.clone());
        let draw = world.seed.fork(StreamKey::root(&table.id()).draw().word());
        Some(Self { documents, draw, kept: kept.collect(), spare: OnceLock::new() })
    }

    pub fn at_boundary(&self, rows: TableRows<'_>, number: u64, valid: &Row) -> Option<Variant> {
        let (table, draw) = (rows.table(), self.draw.fork(number));
        let before = self.may_bend(rows, number).then(|| record_of(table, valid))?;
        let after = self.documents.at_boundary(&before, &self.kept(), number, draw);
        bent(rows, valid, [before, after], draw)
    }

    fn may_bend(&self, rows: TableRows<'_>, number: u64) -> bool {
        number >= rows.plan().given && (self.kept.is_empty() || !is_whole(rows.table()))
    }

    /// `None` where no rule that the tuning selects can be broken.
    pub fn broken(&self, rows: TableRows<'_>, number: u64, valid: &Row, tuning: &Tuning) -> Option<Variant> {
        self.break_one(rows.table(), number, valid, tuning).or_else(|| self.spare(rows, tuning).cloned())
    }

    pub fn can_break(&self, rows: TableRows<'_>, tuning: &Tuning) -> bool {
        self.spare(rows, tuning).is_some()
    }

    fn spare(&self, rows: TableRows<'_>, tuning: &Tuning) -> Option<&Variant> {
        const TRIES: u64 = 8;
        let find = || {
            let mut cursor = rows.valid().cursor();
            (0..TRIES).find_map(|turn| {
                self.break_one(rows.table(), turn, cursor.row(turn.checked_rem(rows.len())?).ok()?, tuning)
            })
        };
        self.spare.get_or_init(find).as_ref()
    }

    fn kept(&self) -> Vec<&str> {
        self.kept.iter().map(String::as_str).collect()
    }

    fn break_one(&self, table: &Table, turn: u64, valid: &Row, tuning: &Tuning) -> Option<Variant> {
        let before = record_of(table, valid);
        let is_chosen = |fault: Fault<'_>, pointer: &str| is_chosen(tuning, fault, pointer);
        let wrong = self.documents.nearest_wrong(&before, &self.kept(), turn, self.draw.fork(!turn), &is_chosen)?;
        Some(broken(table, valid, &before, wrong))
    }
}

/// Not every validator rejects a value for its format, so formats are broken only on request.
fn is_chosen(tuning: &Tuning, fault: Fault<'_>, pointer: &str) -> bool {
    match fault {
        Fault::Rule(_) => tuning.selects(rule_of(fault), Some(pointer)),
        Fault::Format(_) => !tuning.breaks.is_empty() && tuning.selects(Rule::Format, None),
    }
}

fn rule_of(fault: Fault<'_>) -> Rule {
    if let Fault::Rule(rule) = fault { Rule::of_keyword(rule) } else { Rule::Format }
}

/// The row for a record that was moved to some limits, unless it is as it was.
fn bent(rows: TableRows<'_>, valid: &Row, [before, mut after]: [Value; 2], draw: Draw) -> Option<Variant> {
    let table = rows.table();
    // A list that grew has new items, whose keys are made up.
    for column in &table.columns {
        let Some(schema) = column.property.as_ref().map(|property| &property.schema) else { continue };
        let is_new = value_of(table, column, &after) != value_of(table, column, &before);
        let value = if is_whole(table) { Some(&mut after) } else { after.get_mut(&column.name) };
        if let Some(value) = value.filter(|_| is_new && schema.graph().leads_to_reference(schema.id)) {
            *value = Search::new(rows.blueprint(), &mut Vec::new()).linked(schema, value.take(), draw);
        }
    }
    (after != before).then(|| variant(table, valid, [&before, &after], "at a limit"))
}

fn broken(table: &Table, valid: &Row, before: &Value, wrong: Wrong<'_>) -> Variant {
    let column = match wrong.path.first() {
        _ if is_whole(table) => table.columns[0].name.clone(),
        first => first.cloned().unwrap_or_default(),
    };
    let reason = format!("/{} breaks `{}`", wrong.path.join("/"), wrong.fault);
    let fields = vec![BrokenField { column, rule: rule_of(wrong.fault), constraint: Some(wrong.pointer.clone()) }];
    let violation = Violation { fields, sqlstate: None, constraint: Some(wrong.pointer), conflicts_with: None };
    Variant { violation: Some(violation), ..variant(table, valid, [before, &wrong.document], &reason) }
}

/// A record with what is expected of it. One that is not split into properties is put under its column's name.
pub fn annotated(table: &Table, record: &str, expected: Option<&Violation>) -> Option<Box<str>> {
    let record: Value = record.parse().ok()?;
    let mut object = if is_whole(table) || !record.is_object() { json!({"value": record}) } else { record };
    object[ANNOTATION] = serde_json::to_value(expected).ok()?;
    Some(object.to_string().into())
}

/// Empties the tables whose schemas take any value, since none of their records could be invalid.
pub fn leave_out_unbreakable(blueprint: &mut Blueprint, layer: &Layer) -> Result<()> {
    let is_unbreakable =
        |rows: &TableRows<'_>| rows.table().record.is_some() && layer.walk(*rows).rows_left_valid(*rows) == rows.len();
    let tables = blueprint.tables();
    let (count, left_out): (_, Vec<_>) =
        (tables.len(), tables.into_iter().filter(is_unbreakable).map(TableRows::index).collect());
    for &place in &left_out {
        let message = format!(
            "`{}` has no invalid records: no value was found that its schema rejects",
            blueprint.schema.tables[place].id()
        );
        if left_out.len() == count {
            return Err(Error::input(message)
                .help("give it a `type`, add --break format if it has one, or choose another mode"));
        }
        blueprint.warnings.push(message);
        blueprint.plans[place].head.clear();
        blueprint.plans[place].len = 0;
    }
    Ok(())
}

fn is_whole(table: &Table) -> bool {
    table.record.as_ref().is_some_and(|record| record.is_whole)
}

fn value_of<'a>(table: &Table, column: &Column, record: &'a Value) -> Option<&'a Value> {
    if is_whole(table) { Some(record) } else { record.get(&column.name) }
}

fn record_of(table: &Table, row: &Row) -> Value {
    let mut properties = table.columns.iter().enumerate().filter_map(|(place, column)| match row.text(place) {
        Some(cell) => Some((&column.name, column.ty.property_value(cell))),
        None => column.property.as_ref().filter(|property| !property.omits_null).map(|_| (&column.name, Value::Null)),
    });
    if is_whole(table) { properties.next().unwrap_or((&String::new(), Value::Null)).1 } else { properties.collect() }
}

/// The row for a changed record. Its cells come as near to the record as they can, for the formats other than JSON.
fn variant(table: &Table, valid: &Row, [before, after]: [&Value; 2], reason: &str) -> Variant {
    let mut variant = Variant::unchanged(valid, table.columns.len());
    for (place, column) in table.columns.iter().enumerate() {
        let value = value_of(table, column, after);
        if value != value_of(table, column, before) {
            let cell = value.filter(|value| !value.is_null()).map(|value| column.ty.property_cell(value));
            variant.row.set(place, cell.as_deref().map(str::as_bytes));
            variant.changes.push(Change { column: place, reason: reason.into() });
        }
    }
    variant.row.record = Some(after.to_string().into());
    variant
}
