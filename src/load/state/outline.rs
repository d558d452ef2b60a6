//! What a state covers: its tables with their definitions, and its sequences.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::db::Connection;
use crate::load::postgres::catalog::{Catalog, Oid, Relation};
use crate::load::postgres::session::set_local;
use crate::schema::table_id;
use crate::{Error, Result};

/// Supabase's services keep their own books in these.
const SERVICE_SCHEMAS: [&str; 13] = [
    "_analytics",
    "_realtime",
    "_supavisor",
    "cron",
    "extensions",
    "graphql",
    "net",
    "pgbouncer",
    "pgsodium",
    "realtime",
    "supabase_functions",
    "supabase_migrations",
    "vault",
];
/// These hold the app's users and files, beside some tables that are closed to it.
const SHARED_SCHEMAS: [&str; 2] = ["auth", "storage"];

#[derive(Clone, Serialize, Deserialize)]
pub struct Outline {
    /// Parents first.
    pub tables: Vec<SavedTable>,
    /// Each one's `last_value` and `is_called`.
    pub sequences: BTreeMap<String, (i64, bool)>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct SavedTable {
    pub schema: String,
    pub name: String,
    /// Without the generated ones.
    pub columns: Vec<String>,
    pub key: Vec<String>,
    pub definition: BTreeSet<String>,
    pub rows: u64,
}

impl SavedTable {
    pub fn id(&self) -> String {
        table_id(&self.schema, &self.name)
    }
}

impl Outline {
    pub fn read(db: &Connection, catalog: &Catalog) -> Result<Self> {
        let relations = parents_first(catalog, &covered_tables(catalog)?);
        let counts: String = relations.iter().map(|it| format!("select count(*) from {};", it.rows())).collect();
        let mut tables = indexmap::IndexMap::new();
        for (relation, count) in relations.iter().zip(db.query_each(&counts)?) {
            let columns = relation.columns.iter().filter(|column| !column.is_generated);
            let table = SavedTable {
                schema: relation.schema.clone(),
                name: relation.name.clone(),
                columns: columns.map(|column| column.name.clone()).collect(),
                key: Vec::new(),
                definition: BTreeSet::new(),
                rows: count.into_value().and_then(|count| count.parse().ok()).unwrap_or(0),
            };
            tables.insert(Some(relation.oid.to_string()), table);
        }
        // Definitions leave out the schemas that are on the search path.
        let restore = set_local(db, [("search_path", "")])?;
        for row in db.query(include_str!("definitions.sql"))?.rows {
            let Some(table) = tables.get_mut(&row[0]) else { continue };
            table.definition.extend(row[1].clone());
            table.key.extend(row[2].iter().flat_map(|key| serde_json::from_str::<Vec<String>>(key)).flatten());
        }
        db.execute(&restore)?;
        Ok(Self { tables: tables.into_values().collect(), sequences: sequences(db, catalog)? })
    }

    /// The tables in the database whose schema this outline matches.
    pub fn relations<'a>(&self, catalog: &'a Catalog) -> Vec<&'a Relation> {
        self.tables.iter().filter_map(|table| catalog.named(&table.schema, &table.name)).collect()
    }

    pub fn rows(&self) -> u64 {
        self.tables.iter().map(|table| table.rows).sum()
    }

    /// How the `later` schema differs from this one.
    pub fn schema_differences(&self, later: &Self) -> Vec<String> {
        let definitions = |outline: &Self| -> BTreeMap<String, BTreeSet<String>> {
            outline.tables.iter().map(|table| (table.id(), table.definition.clone())).collect()
        };
        let (before, after) = (definitions(self), definitions(later));
        let mut differences = Vec::new();
        for id in before.keys().chain(after.keys()).collect::<BTreeSet<_>>() {
            match (before.get(id), after.get(id)) {
                (Some(before), Some(after)) => {
                    differences.extend(before.difference(after).map(|line| format!("{id} lost {line}")));
                    differences.extend(after.difference(before).map(|line| format!("{id} gained {line}")));
                }
                (Some(_), None) => differences.push(format!("table {id} is gone")),
                (None, _) => differences.push(format!("table {id} is new")),
            }
        }
        differences
    }
}

fn is_supabase(catalog: &Catalog) -> bool {
    catalog.named("auth", "users").is_some_and(|users| users.column("encrypted_password").is_some())
}

fn is_left_to_services(catalog: &Catalog, schema: &str) -> bool {
    is_supabase(catalog) && SERVICE_SCHEMAS.contains(&schema)
}

fn covered_tables(catalog: &Catalog) -> Result<Vec<&Relation>> {
    let is_closed = |table: &Relation| {
        let is_shared = is_supabase(catalog) && SHARED_SCHEMAS.contains(&&*table.schema);
        is_shared && (table.name.ends_with("migrations") || !table.may_lock || !table.may_read)
    };
    let is_covered = |it: &&Relation| !it.is_extensions && !is_left_to_services(catalog, &it.schema) && !is_closed(it);
    let tables: Vec<&Relation> = catalog.tables.iter().filter(is_covered).collect();
    match tables.iter().find(|table| !table.sees_every_row()) {
        Some(table) => Err(Error::database(format!("{} may not read every row of {}", catalog.role, table.id()))
            .help("connect as the tables' owner, or as a role that bypasses row-level security")),
        None => Ok(tables),
    }
}

fn parents_first<'a>(catalog: &Catalog, tables: &[&'a Relation]) -> Vec<&'a Relation> {
    let mut pending: BTreeSet<Oid> = tables.iter().map(|table| table.oid).collect();
    let mut ordered = Vec::new();
    while !pending.is_empty() {
        let waits = catalog.foreign_keys.iter().filter(|key| key.child != key.parent && pending.contains(&key.parent));
        let waiting: BTreeSet<Oid> = waits.map(|key| key.child).collect();
        let mut left = tables.iter().filter(|table| pending.contains(&table.oid));
        let mut ready: Vec<&Relation> = left.clone().filter(|table| !waiting.contains(&table.oid)).copied().collect();
        // In a cycle, some table has to go first.
        if ready.is_empty() {
            ready.extend(left.next());
        }
        pending.retain(|oid| ready.iter().all(|table| table.oid != *oid));
        ordered.extend(ready);
    }
    ordered
}

fn sequences(db: &Connection, catalog: &Catalog) -> Result<BTreeMap<String, (i64, bool)>> {
    let counters = catalog.sequences.iter().filter(|it| it.may_read && !is_left_to_services(catalog, &it.schema));
    let queries = counters.clone().map(|counter| format!("select last_value, is_called from {};", counter.sql_name()));
    let positions = counters.zip(db.query_each(&queries.collect::<String>())?).filter_map(|(counter, answer)| {
        let [Some(value), Some(is_called)] = answer.rows.first()?.as_slice() else { return None };
        Some((format!("{}.{}", counter.schema, counter.name), (value.parse().ok()?, is_called == "t")))
    });
    Ok(positions.collect())
}
