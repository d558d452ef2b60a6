//! Gathers each table's columns and constraints.

use std::collections::{BTreeMap, HashMap};

use serde::Deserialize;

use super::partitions::Tree;
use super::types::{self, Types};
use super::{Oid, Routines, fetch, ownership, sequences};
use crate::Result;
use crate::db::Connection;
use crate::input::sql::Tokens;
use crate::schema::{Check, Column, Exclusion, ForeignKey, KeyPart, Sequence, Table, Type, Unique};

pub struct Tables {
    pub tables: Vec<Table>,
    pub triggers: BTreeMap<String, Vec<String>>,
    pub notes: Vec<String>,
}

#[derive(Deserialize)]
pub struct Relation {
    pub oid: Oid,
    schema: String,
    pub name: String,
    pub is_partitioned: bool,
    pub is_foreign: bool,
    /// The table that it is a partition of.
    pub parent: Option<Oid>,
    /// `FOR VALUES ...` or `DEFAULT`.
    pub bound: Option<String>,
    /// What its rows satisfy, by its own bound and those of its ancestors.
    pub condition: Option<String>,
    is_extensions: bool,
}

impl Relation {
    pub fn empty_table(&self) -> Table {
        Table { schema: self.schema.clone(), name: self.name.clone(), ..Table::default() }
    }
}

#[derive(Deserialize)]
struct ColumnRow {
    relation: Oid,
    name: String,
    type_oid: Oid,
    modifier: i32,
    sql_type: String,
    not_null: bool,
    expression: Option<String>,
    is_generated: bool,
    is_always: bool,
    ignores_case: bool,
    sequence: Option<Oid>,
}

#[derive(Deserialize)]
struct IndexRow {
    relation: Oid,
    name: String,
    is_primary: bool,
    predicate: Option<String>,
    nulls_not_distinct: bool,
    /// A column's name, or else an expression.
    parts: Vec<(Option<String>, Option<String>)>,
    operators: Vec<String>,
}

#[derive(Deserialize)]
struct CheckRow {
    relation: Oid,
    name: String,
    expression: String,
    columns: Vec<String>,
}

#[derive(Deserialize)]
struct ForeignKeyRow {
    relation: Oid,
    name: String,
    parent: Oid,
    columns: Vec<String>,
    parent_columns: Vec<String>,
    is_deferrable: bool,
    match_full: bool,
}

#[derive(Deserialize)]
struct TriggerRow {
    relation: Oid,
    routine: Option<Oid>,
    on_insert: bool,
}

/// Each table and partition with what stands on it alone.
type ByOid = HashMap<Oid, Table>;

pub fn read(db: &Connection, types: &mut Types, routines: &Routines) -> Result<Tables> {
    let relations: Vec<Relation> = fetch(db, include_str!("queries/relations.sql"))?;
    let tree = Tree::new(&relations);
    let mut by_oid: ByOid = relations.iter().map(|relation| (relation.oid, relation.empty_table())).collect();
    add_columns(db, &mut by_oid, types)?;
    add_indexes(db, &mut by_oid)?;
    add_checks(db, &mut by_oid)?;
    let notes = add_foreign_keys(db, &mut by_oid, &tree)?;

    let mut triggers: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for row in fetch::<TriggerRow>(db, include_str!("queries/triggers.sql"))? {
        let Some(table) = by_oid.get_mut(&tree.root(row.relation)) else { continue };
        table.has_triggers |= row.on_insert;
        // Signing up also updates the user, to confirm the address.
        if let Some(routine) = row.routine.filter(|_| row.on_insert || ownership::is_supabase_users(table)) {
            triggers.entry(table.id()).or_default().push(routines.body(routine).to_owned());
        }
    }

    let on_supabase = by_oid.values().any(ownership::is_supabase_users);
    let mut tables = Vec::new();
    for root in relations.iter().filter(|relation| relation.parent.is_none()) {
        let mut table = by_oid.remove(&root.oid).unwrap_or_default();
        table.role = ownership::role_of(&table, root.is_extensions, on_supabase);
        if root.is_partitioned {
            tree.lift(root, &by_oid, &mut table);
        }
        tables.push(table);
    }
    ownership::drop_unreferenced(&mut tables);
    tables.sort_by_cached_key(Table::id);
    Ok(Tables { tables, triggers, notes })
}

fn add_columns(db: &Connection, tables: &mut ByOid, types: &mut Types) -> Result<()> {
    let rows: Vec<ColumnRow> = fetch(db, include_str!("queries/columns.sql"))?;
    let sequences = sequences::read(db)?;
    types.load(db, rows.iter().map(|row| row.type_oid))?;
    for row in rows {
        let Some(table) = tables.get_mut(&row.relation) else { continue };
        let mut ty = types.get(row.type_oid, row.modifier);
        if let Type::Text { folded, .. } = &mut ty {
            *folded |= row.ignores_case;
        }
        let counts = matches!(ty.base(), Type::Integer { .. } | Type::Numeric(_));
        let sequence = row.sequence.filter(|_| counts).and_then(|oid| sequences.get(&oid));
        let (default, generated) = if row.is_generated { (None, row.expression) } else { (row.expression, None) };
        table.columns.push(Column {
            name: row.name,
            sql_type: types::spelled(row.sql_type, &ty),
            ty,
            not_null: row.not_null,
            default,
            generated,
            sequence: sequence.map(|sequence| Sequence { always: row.is_always, ..sequence.clone() }),
            ..Column::default()
        });
    }
    Ok(())
}

fn add_indexes(db: &Connection, tables: &mut ByOid) -> Result<()> {
    for row in fetch::<IndexRow>(db, include_str!("queries/indexes.sql"))? {
        let Some(table) = tables.get_mut(&row.relation) else { continue };
        let part = |(column, expression): (Option<String>, Option<String>)| match expression {
            Some(expression) => KeyPart::Expression { columns: columns_in(&expression, table), expression },
            None => KeyPart::Column(column.unwrap_or_default()),
        };
        let IndexRow { name, predicate, nulls_not_distinct, is_primary: primary, .. } = row;
        let parts: Vec<KeyPart> = row.parts.into_iter().map(part).collect();
        if row.operators.is_empty() {
            table.uniques.push(Unique { name, parts, primary, predicate, nulls_not_distinct });
        } else {
            table.exclusions.push(Exclusion { name, parts: parts.into_iter().zip(row.operators).collect(), predicate });
        }
    }
    for CheckRow { relation, name, expression, .. } in fetch(db, include_str!("queries/index_expressions.sql"))? {
        if let Some(table) = tables.get_mut(&relation) {
            let columns = columns_in(&expression, table);
            table.indexed.push(Check { name, expression, columns, accepted: Vec::new() });
        }
    }
    Ok(())
}

fn add_checks(db: &Connection, tables: &mut ByOid) -> Result<()> {
    for CheckRow { relation, name, expression, columns } in fetch(db, include_str!("queries/checks.sql"))? {
        if let Some(table) = tables.get_mut(&relation) {
            table.checks.push(Check { name, expression, columns, accepted: Vec::new() });
        }
    }
    Ok(())
}

/// Gives a note for each key that the model cannot hold exactly.
fn add_foreign_keys(db: &Connection, tables: &mut ByOid, tree: &Tree<'_>) -> Result<Vec<String>> {
    let mut notes = Vec::new();
    for row in fetch::<ForeignKeyRow>(db, include_str!("queries/foreign_keys.sql"))? {
        let Some(parent) = tables.get(&tree.root(row.parent)).map(Table::id) else { continue };
        let Some(table) = tables.get_mut(&row.relation) else { continue };
        if tree.root(row.parent) != row.parent {
            let (key, child) = (&row.name, table.id());
            notes
                .push(format!("{key} on {child} refers to one partition of {parent}, and is read as referring to all"));
        }
        let ForeignKeyRow { name, columns, parent_columns, is_deferrable: deferrable, match_full, .. } = row;
        table.foreign_keys.push(ForeignKey { name, columns, parent, parent_columns, deferrable, match_full });
    }
    Ok(notes)
}

/// The columns that an expression, as Postgres prints it, reads. A name before `(` or after `::` is not one.
pub fn columns_in(expression: &str, table: &Table) -> Vec<String> {
    let tokens: Vec<_> = Tokens::new(expression).collect();
    let is_column = |at: &usize| {
        let (before, after) = (at.checked_sub(1).map(|before| tokens[before]), tokens.get(at + 1));
        !before.is_some_and(|it| it.is(":") || it.is(".")) && !after.is_some_and(|it| it.is("(") || it.is("."))
    };
    let names: Vec<String> = (0..tokens.len()).filter(is_column).filter_map(|at| tokens[at].name()).collect();
    table.columns.iter().map(|column| &column.name).filter(|name| names.contains(name)).cloned().collect()
}
