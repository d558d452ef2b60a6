//! Finds out what a database holds, and says it in the solver's terms: each table's [`Existing`] rows.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use indexmap::IndexSet;

use super::{Job, Loaded, Tally};
use crate::Result;
use crate::rows::Blueprint;
use crate::schema::{Cell, Existing, KeyPart, Role, Schema, Sequence, Table, Type};

/// A table with no more rows than this is read whole. From a larger one we read only what the solver needs.
const FEW_ROWS: u64 = 10_000;

/// The questions that a survey asks of any kind of database.
pub trait Inspect {
    /// The rows in each table; `None` where we may not look.
    fn counts(&self, tables: &[&Table]) -> Result<Vec<Option<u64>>>;

    /// The first `limit` rows, oldest first. Cells of columns that are not `wanted` are NULL.
    fn rows(&self, table: &Table, wanted: &[bool], limit: u64) -> Result<Vec<Found>>;

    /// What a sequence gives next, if we may know.
    fn next_value(&self, sequence: &Sequence) -> Result<Option<i64>>;
}

pub struct Found {
    /// Tells this row from the others in its table, until the transaction ends.
    pub locator: String,
    pub cells: Vec<Cell>,
}

/// The true key for each of [`Schema::stand_ins`] whose row is still there.
pub type TrueKeys = BTreeMap<String, String>;

pub struct Survey {
    /// A copy of the migrated schema, with the rows that the database holds once any reset is done.
    pub schema: Arc<Schema>,
    /// The tables that a reset has rows to take from.
    pub resets: Vec<Reset>,
    /// The sequences that only emptied tables use.
    pub restarts: Vec<Sequence>,
}

pub struct Reset {
    pub table: usize,
    pub removed: u64,
    /// The locators of the migrations' rows.
    pub kept: Vec<String>,
}

impl Survey {
    /// `fresh` is the plan for a database that only the migrations have touched.
    pub fn take(database: &dyn Inspect, fresh: &Blueprint, true_keys: &TrueKeys, job: &Job<'_>) -> Result<Self> {
        let migrated = &*fresh.schema;
        let counts = database.counts(&migrated.tables.iter().collect::<Vec<_>>())?;
        let is_emptied = |place: usize| {
            let is_users = matches!(migrated.tables[place].role, Role::Users | Role::Identities);
            job.reset && fresh.table(place).len() > 0 && !(job.uses_api && is_users)
        };
        let needs_every_row = tables_that_matter(fresh, &counts, job);
        let stand_ins: HashMap<&str, &str> = true_keys.iter().map(|(fixed, key)| (&**key, &**fixed)).collect();
        let (mut schema, mut resets) = (migrated.clone(), Vec::new());
        for (place, table) in migrated.tables.iter().enumerate() {
            let is_partly_known = (table.existing.rows.len() as u64) < table.existing.total;
            let Some(count) = counts[place].filter(|&count| count == 0 || !is_partly_known) else { continue };
            let limit = match () {
                _ if !table.existing.rows.is_empty() => count,
                _ if is_emptied(place) => 0,
                _ if needs_every_row.contains(&place) => count,
                _ => count.min(FEW_ROWS),
            };
            let wanted = if limit > FEW_ROWS { columns_that_matter(migrated, table) } else { all_columns(table) };
            let mut found = if limit == 0 { Vec::new() } else { database.rows(table, &wanted, limit)? };
            if !stand_ins.is_empty() {
                found.iter_mut().for_each(|row| put_stand_ins(&mut row.cells, table, &stand_ins));
            }
            let (own, others) = split_off_own(table, found);
            let (kept, mut rows): (Vec<_>, Vec<_>) = own.into_iter().map(|row| (row.locator, row.cells)).unzip();
            let live = count.saturating_sub(rows.len() as u64);
            schema.tables[place].existing = if is_emptied(place) {
                resets.extend((live > 0).then_some(Reset { table: place, removed: live, kept }));
                Existing { total: rows.len() as u64, rows, ..Existing::default() }
            } else {
                rows.extend(others.into_iter().map(|row| row.cells));
                Existing { total: count, rows, live, is_closed: false }
            };
        }
        let in_use = update_sequences(&mut schema, database)?;
        let emptied = migrated.tables.iter().enumerate().filter(|(place, _)| is_emptied(*place));
        let sequences = emptied.flat_map(|(_, table)| &table.columns).filter_map(|column| column.sequence.clone());
        let restarts = sequences.filter(|sequence| !in_use.contains_key(&sequence.sql_name)).collect();
        Ok(Self { schema: schema.into(), resets, restarts })
    }

    /// Plans the rows that are missing.
    pub fn plan(&self, fresh: Blueprint, job: &Job<'_>) -> Result<Loaded> {
        let mut places: IndexSet<usize> = fresh.tables().iter().map(|rows| rows.index()).collect();
        let blueprint = if self.schema == fresh.schema { fresh } else { job.solve(self.schema.clone())? };
        places.extend(blueprint.tables().iter().map(|rows| rows.index()));
        let tally = |place: usize| Tally {
            table: self.schema.tables[place].id(),
            removed: self.resets.iter().find(|reset| reset.table == place).map_or(0, |reset| reset.removed),
            kept: self.schema.tables[place].existing.total,
            added: blueprint.table(place).len(),
        };
        let mut notes = Vec::new();
        if job.schema_is_live() && !self.resets.is_empty() {
            let reason = "a schema read from a database does not tell which rows migrations inserted";
            notes.push(format!("{reason}, so the reset keeps none; name the migrations with --schema to keep them"));
        }
        Ok(Loaded { tables: places.into_iter().map(tally).collect(), blueprint, notes, warnings: Vec::new() })
    }
}

/// The tables that may get rows, and their ancestors.
fn tables_that_matter(fresh: &Blueprint, counts: &[Option<u64>], job: &Job<'_>) -> BTreeSet<usize> {
    let schema = &fresh.schema;
    let is_short = |place: &usize| {
        let planned = fresh.table(*place).len();
        planned > 0 && (job.reset || counts[*place].unwrap_or(0) < planned + schema.tables[*place].existing.total)
    };
    let with_given_rows = job.project.recipe.tables.iter().filter(|table| !table.rows.is_empty());
    let mut pending: Vec<usize> = (0..schema.tables.len()).filter(is_short).collect();
    pending.extend(with_given_rows.filter_map(|table| schema.position(&table.name.value)));
    if !job.project.recipe.users.named.is_empty() {
        pending.extend(schema.tables.iter().position(|table| table.role == Role::Users));
    }
    let mut found = BTreeSet::new();
    while let Some(place) = pending.pop() {
        if found.insert(place) {
            pending.extend(schema.tables[place].foreign_keys.iter().filter_map(|key| schema.position(&key.parent)));
        }
    }
    found
}

fn all_columns(table: &Table) -> Vec<bool> {
    vec![true; table.columns.len()]
}

/// The columns that new rows must avoid, refer to or come after.
fn columns_that_matter(schema: &Schema, table: &Table) -> Vec<bool> {
    if !table.existing.rows.is_empty() {
        return all_columns(table);
    }
    let unique_parts = table.uniques.iter().flat_map(|unique| &unique.parts);
    let exclusion_parts = table.exclusions.iter().flat_map(|exclusion| &exclusion.parts).map(|(part, _)| part);
    let in_keys = unique_parts.chain(exclusion_parts).flat_map(|part| match part {
        KeyPart::Column(name) => std::slice::from_ref(name),
        KeyPart::Expression { columns, .. } => columns,
    });
    let id = table.id();
    let incoming = schema.tables.iter().flat_map(|child| &child.foreign_keys).filter(|key| key.parent == id);
    let names: BTreeSet<&String> = in_keys
        .chain(table.foreign_keys.iter().flat_map(|key| &key.columns))
        .chain(incoming.flat_map(|key| &key.parent_columns))
        .collect();
    let unique_predicates = table.uniques.iter().map(|unique| &unique.predicate);
    let predicates = unique_predicates.chain(table.exclusions.iter().map(|exclusion| &exclusion.predicate));
    let predicates: String = predicates.flatten().map(String::as_str).collect();
    let matters = |column: &crate::schema::Column| {
        let is_time = matches!(column.ty.base(), Type::Timestamp { .. } | Type::Date);
        names.contains(&column.name) || predicates.contains(&column.name) || is_time || column.sequence.is_some()
    };
    table.columns.iter().map(matters).collect()
}

/// The solver knows a random key only by its stand-in. Such keys are too long to turn up by chance.
fn put_stand_ins(cells: &mut [Cell], table: &Table, stand_ins: &HashMap<&str, &str>) {
    for (cell, column) in cells.iter_mut().zip(&table.columns) {
        let Some(stand_in) = cell.as_deref().and_then(|key| stand_ins.get(key)) else { continue };
        let is_key = table.uniques.iter().flat_map(|unique| unique.columns()).any(|name| name == column.name);
        if is_key || table.foreign_keys.iter().any(|key| key.columns.contains(&column.name)) {
            *cell = Some((*stand_in).to_owned());
        }
    }
}

/// Parts the migrations' rows, in the schema's order and with its cells, from the others.
fn split_off_own(table: &Table, found: Vec<Found>) -> (Vec<Found>, Vec<Found>) {
    let migrated = &table.existing.rows;
    if migrated.is_empty() {
        return (Vec::new(), found);
    }
    let mut others: Vec<Option<Found>> = found.into_iter().map(Some).collect();
    let mut own: Vec<Option<Found>> = migrated.iter().map(|_| None).collect();
    for columns in identifying_columns(table) {
        let key = |cells: &[Cell]| columns.iter().map(|&column| cells[column].clone()).collect::<Vec<_>>();
        let mut places: HashMap<Vec<Cell>, Vec<usize>> = HashMap::new();
        for (place, row) in others.iter().enumerate().rev().filter_map(|(place, row)| Some((place, row.as_ref()?))) {
            places.entry(key(&row.cells)).or_default().push(place);
        }
        for (slot, cells) in own.iter_mut().zip(migrated).filter(|(slot, _)| slot.is_none()) {
            let Some(place) = places.get_mut(&key(cells)).and_then(Vec::pop) else { continue };
            *slot = others[place].take().map(|row| with_true_keys(table, cells, row));
        }
    }
    (own.into_iter().flatten().collect(), others.into_iter().flatten().collect())
}

/// A migration's row as the schema has it, so that a load agrees with the SQL output. Only a key that children would
/// copy is the database's: a sequence may have numbered the row differently there.
fn with_true_keys(table: &Table, migrated: &[Cell], found: Found) -> Found {
    let mut cells = migrated.to_vec();
    let key = table.primary_key().into_iter().flat_map(|key| key.columns()).filter_map(|name| table.position(name));
    for place in key.filter(|&place| table.columns[place].sequence.is_some()) {
        cells[place].clone_from(&found.cells[place]);
    }
    Found { locator: found.locator, cells }
}

/// The ways to recognise a migration's row, surest first. The last is for rows whose keys hold a time or a random value.
fn identifying_columns(table: &Table) -> Vec<Vec<usize>> {
    let places = |names: &mut dyn Iterator<Item = &str>| names.filter_map(|name| table.position(name)).collect();
    let plain = table.uniques.iter().filter(|key| key.predicate.is_none() && key.columns().count() == key.parts.len());
    let mut keys: Vec<_> = plain.collect();
    keys.sort_by_key(|key| !key.primary);
    let mut ways: Vec<Vec<usize>> = keys.iter().map(|key| places(&mut key.columns())).collect();
    ways.retain(|columns| columns.iter().all(|&column| table.columns[column].is_required()));
    let is_stable = |place: &usize| {
        let column = &table.columns[*place];
        let is_computed = column.default.as_ref().is_some_and(|default| default.contains("()"));
        let is_time = matches!(column.ty.base(), Type::Timestamp { .. } | Type::Date | Type::Time { .. });
        !is_time && !is_computed && column.sequence.is_none() && column.ty.base() != &Type::Uuid
    };
    let stable: Vec<usize> = (0..table.columns.len()).filter(is_stable).collect();
    if ways.is_empty() || !stable.is_empty() {
        ways.push(stable);
    }
    ways
}

/// Moves [`Sequence::next`] past the live rows. Gives the named sequences that such rows use.
fn update_sequences(schema: &mut Schema, database: &dyn Inspect) -> Result<BTreeMap<String, i64>> {
    let mut in_use = BTreeMap::new();
    for table in schema.tables.iter_mut().filter(|table| table.existing.live > 0) {
        for (place, column) in table.columns.iter_mut().enumerate() {
            let Some(sequence) = &mut column.sequence else { continue };
            let values = table.existing.rows.iter().filter_map(|row| row[place].as_ref()?.parse::<i64>().ok());
            let following = values.map(|value| value.saturating_add(sequence.increment));
            let known = [database.next_value(sequence)?, in_use.get(&sequence.sql_name).copied()];
            let candidates = following.chain(known.into_iter().flatten());
            sequence.next = candidates.fold(sequence.next, if sequence.increment > 0 { i64::max } else { i64::min });
            if !sequence.sql_name.is_empty() {
                in_use.insert(sequence.sql_name.clone(), sequence.next);
            }
        }
    }
    let columns = schema.tables.iter_mut().flat_map(|table| &mut table.columns);
    for sequence in columns.filter_map(|column| column.sequence.as_mut()) {
        sequence.next = in_use.get(&sequence.sql_name).copied().unwrap_or(sequence.next);
    }
    Ok(in_use)
}
