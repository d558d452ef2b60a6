//! The database side of a rehearsal: a few rows in every table, and probe rows inserted with triggers on.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::{PROBES, Script};
use crate::db::{Connection, DbError};
use crate::schema::{Cell, ForeignKey, Role, Schema, Table, quote_name, quote_text};
use crate::source::catalog::{TEXT_FORMS, own_rows};
use crate::source::samples::Row;

const SILENT: &str = "set local session_replication_role = replica;";
const LIVE: &str = "set local session_replication_role = origin;";

/// What came of inserting one row.
pub struct Take {
    /// As it was stored, which a trigger may have had a hand in.
    pub source: Row,
    /// The other rows that appeared, by table, in the order of their insertion.
    pub added: BTreeMap<usize, Vec<Row>>,
}

pub struct Stage<'a> {
    db: &'a Connection,
    pub schema: &'a Schema,
    rows: Vec<Vec<Row>>,
    places: HashMap<String, usize>,
    /// The transaction that loaded `rows`. Older rows are the migrations'.
    loaded_in: String,
    /// Whether our rows make way in the tables that triggers write to, even before any collides.
    clears_targets: bool,
    /// The stand-in for each key that the migrations made at random.
    pub stand_ins: HashMap<String, String>,
}

impl<'a> Stage<'a> {
    /// Loads `rows`. A table that refuses its rows stays empty, and whatever needs it fails later.
    pub fn set(
        db: &'a Connection,
        schema: &'a Schema,
        rows: Vec<Vec<Row>>,
        clears_targets: bool,
    ) -> Result<Self, DbError> {
        let places = schema.tables.iter().enumerate().map(|(index, table)| (table.id(), index)).collect();
        let loaded_in = db.value(&format!("begin; {TEXT_FORMS} {SILENT} select txid_current()"))?.unwrap_or_default();
        let mut stage = Self { db, schema, rows, places, loaded_in, clears_targets, stand_ins: HashMap::new() };
        for (stand_in, lookup) in &schema.stand_ins {
            let key = db.attempt(|| db.value(&format!("select {lookup}"))).ok().flatten();
            stage.stand_ins.extend(key.map(|key| (key, stand_in.clone())));
        }
        for (table, rows) in schema.tables.iter().zip(&stage.rows).filter(|(_, rows)| !rows.is_empty()) {
            let _ = db.attempt(|| db.execute(&stage.insert(table, rows)));
        }
        // Each sequence gets a range of its own, so that a fresh key is not mistaken for a copy of another.
        let sequences = schema.tables.iter().flat_map(|table| &table.columns).filter_map(|it| it.sequence.as_ref());
        for (number, sequence) in sequences.enumerate() {
            let next = sequence.next.saturating_add(sequence.increment.saturating_mul(200 * (number as i64 % 150 + 1)));
            let _ = db.attempt(|| db.execute(&format!("select setval({}, {next})", quote_text(&sequence.sql_name))));
        }
        db.execute("commit")?;
        Ok(stage)
    }

    /// Takes our rows out again.
    pub fn strike(self) -> Result<(), DbError> {
        let filled = (0..self.rows.len()).filter(|&table| !self.rows[table].is_empty()).collect();
        self.db.execute(&format!("begin; {} commit", self.clear(&filled)))
    }

    pub fn rows(&self, table: usize) -> &[Row] {
        &self.rows[table]
    }

    pub fn parent(&self, key: &ForeignKey) -> usize {
        self.places[&key.parent]
    }

    /// Inserts each of `rows` into the script's table, and leaves the database as it was. It fails if most are refused.
    pub fn perform(&self, script: &Script, rows: &[Row]) -> Result<Vec<Take>, DbError> {
        // Our rows would collide with the triggers' rows, except those that the probes cannot do without.
        let mut cleared = &script.targets - &self.required_ancestors(script.table);
        cleared.retain(|_| self.clears_targets);
        cleared.insert(script.table);
        loop {
            self.db.execute(&format!("begin; {TEXT_FORMS} set local statement_timeout = '10s'"))?;
            let takes = self.perform_without(&cleared, script.table, rows);
            self.db.execute("rollback")?;
            match takes.as_ref().err().and_then(|error| self.collided_with(error)) {
                Some(table) if cleared.insert(table) => {}
                _ => return takes,
            }
        }
    }

    fn perform_without(&self, cleared: &BTreeSet<usize>, table: usize, rows: &[Row]) -> Result<Vec<Take>, DbError> {
        self.db.execute(&self.clear(cleared))?;
        let (mut takes, mut refusal) = (Vec::new(), None);
        for (number, row) in rows.iter().take(PROBES as usize).enumerate() {
            let row = self.without_references(table, row, cleared);
            let statements = self.statements_to_add(table, &row, number);
            match self.observe(table, &row, &statements) {
                Ok(take) => {
                    // The first row stays, so that the others are not also taken for the first.
                    if takes.is_empty() {
                        let _ = self.db.attempt(|| self.db.execute(&statements));
                    }
                    takes.extend(take);
                }
                Err(error) if error.is_fatal || error.code == "57014" => return Err(error),
                Err(error) => refusal = refusal.or(Some(error)),
            }
        }
        refusal.filter(|_| takes.len() < 3.min(rows.len())).map_or(Ok(takes), Err)
    }

    /// Runs the statements and undoes them. Gives nothing if the triggers sent the row elsewhere.
    fn observe(&self, table: usize, row: &Row, statements: &str) -> Result<Option<Take>, DbError> {
        self.db.execute("savepoint probe")?;
        let touched = self.touched_rows(statements);
        self.db.execute("rollback to probe; release probe")?;
        let mut added = BTreeMap::new();
        for (index, mut rows) in touched? {
            // A row that was only updated has a key that is still there after the rollback.
            let old: HashSet<Cell> = self.keyed_rows(index, "true", false)?.into_iter().flatten().collect();
            rows.retain_mut(|row| !old.contains(&row.pop().flatten()));
            added.insert(index, rows);
        }
        let likeness = |stored: &Row| stored.iter().zip(row).filter(|(stored, given)| stored == given).count();
        let Some(own) = added.get_mut(&table) else { return Ok(None) };
        let source = (0..own.len()).rev().max_by_key(|&at| likeness(&own[at])).map(|at| own.remove(at));
        Ok(source.map(|source| Take { source, added }))
    }

    /// The rows that may be new after `statements`, each with its key as a last cell.
    fn touched_rows(&self, statements: &str) -> Result<Vec<(usize, Vec<Row>)>, DbError> {
        let before = self.db.query(include_str!("inserted.sql"))?.rows;
        self.db.execute(statements)?;
        // Deferred triggers may add rows too. Their complaints are about a transaction that is not complete.
        let _ = self.db.attempt(|| self.db.execute("set constraints all immediate"));
        let after = self.db.query(include_str!("inserted.sql"))?.rows;
        let grown = after.iter().filter(|count| !before.contains(count));
        let tables = grown.filter_map(|count| self.place(count[0].as_deref()?, count[1].as_deref()?));
        tables.map(|index| Ok((index, self.keyed_rows(index, "age(xmin) <= 0", true)?))).collect()
    }

    fn keyed_rows(&self, index: usize, filter: &str, with_cells: bool) -> Result<Vec<Row>, DbError> {
        let table = &self.schema.tables[index];
        let key: Vec<String> = table.primary_key().into_iter().flat_map(|key| key.columns()).map(quote_name).collect();
        let key = if key.is_empty() { "tableoid, ctid".to_owned() } else { key.join(", ") };
        let cells = table.columns.iter().filter(|_| with_cells).map(|column| quote_name(&column.name) + ", ");
        let (cells, rows) = (cells.collect::<String>(), own_rows(table));
        Ok(self.db.query(&format!("select {cells}row({key}) from {rows} where {filter} order by tableoid, ctid"))?.rows)
    }

    /// Adds a row the way the app would: as a signed-in user, or for a user, the way signing up does.
    fn statements_to_add(&self, index: usize, row: &Row, number: usize) -> String {
        let table = &self.schema.tables[index];
        let confirmed = table.position("email_confirmed_at").filter(|_| table.role == Role::Users);
        let (Some(confirmed), Some(id)) = (confirmed, table.position("id")) else {
            return self.claims(index, row, number) + &self.insert(table, std::slice::from_ref(row));
        };
        let mut unconfirmed = row.clone();
        let (moment, id) = (self.literal(&unconfirmed[confirmed].take()), self.literal(&row[id]));
        let insert = self.insert(table, &[unconfirmed]);
        format!("{insert}; update {} set email_confirmed_at = {moment} where id = {id}", table.sql_name())
    }

    /// Signs in as the user whom the row names, or else as a different one for each probe.
    fn claims(&self, index: usize, row: &Row, number: usize) -> String {
        let Some(users) = self.schema.tables.iter().position(|table| table.role == Role::Users) else {
            return String::new();
        };
        let cell = |user: &'_ Row, name: &str| self.schema.tables[users].position(name).and_then(|at| user[at].clone());
        let (table, users) = (&self.schema.tables[index], &self.rows[users]);
        let mut columns: Vec<usize> = (0..row.len()).filter(|&column| row[column].is_some()).collect();
        columns.sort_by_key(|&column| {
            let column = &table.columns[column];
            let names_the_actor = ["owner", "creat", "author"].iter().any(|part| column.name.contains(part));
            (column.default.as_deref() != Some("auth.uid()"), !names_the_actor)
        });
        let named = columns.iter().find_map(|&column| users.iter().find(|user| cell(user, "id") == row[column]));
        let Some(user) = named.or(users.get(number % users.len().max(1))) else { return String::new() };
        let claims =
            serde_json::json!({"sub": cell(user, "id"), "email": cell(user, "email"), "role": "authenticated"});
        format!("select set_config('request.jwt.claims', {}, true);", quote_text(&claims.to_string()))
    }

    /// The row without its optional references to rows of ours that were cleared away.
    fn without_references(&self, index: usize, row: &Row, cleared: &BTreeSet<usize>) -> Row {
        let (table, mut row) = (&self.schema.tables[index], row.clone());
        for key in table.foreign_keys.iter().filter(|key| cleared.contains(&self.parent(key))) {
            let old = &self.schema.tables[self.parent(key)].existing.rows;
            let columns = key.columns.iter().filter_map(|name| table.position(name));
            for column in columns.filter(|&column| !table.columns[column].is_required()) {
                row[column].take_if(|value| !old.iter().flatten().flatten().any(|cell| cell == value));
            }
        }
        row
    }

    fn required_ancestors(&self, table: usize) -> BTreeSet<usize> {
        let (mut found, mut pending) = (BTreeSet::new(), vec![table]);
        while let Some(table) = pending.pop().map(|index| &self.schema.tables[index]) {
            let is_required = |name: &String| table.position(name).is_some_and(|at| table.columns[at].is_required());
            let keys = table.foreign_keys.iter().filter(|key| key.columns.iter().all(is_required));
            pending.extend(keys.map(|key| self.parent(key)).filter(|&parent| found.insert(parent)));
        }
        found
    }

    fn collided_with(&self, error: &DbError) -> Option<usize> {
        let is_collision = ["23505", "23P01"].contains(&error.code.as_str());
        self.place(error.schema.as_deref()?, error.table.as_deref()?).filter(|_| is_collision)
    }

    fn place(&self, schema: &str, name: &str) -> Option<usize> {
        self.places.get(&Table { schema: schema.into(), name: name.into(), ..Table::default() }.id()).copied()
    }

    /// Statements that delete our rows from these tables, and leave the migrations' own.
    fn clear(&self, tables: &BTreeSet<usize>) -> String {
        let delete = |&index: &usize| {
            format!(
                "delete from {} where xmin::text::int8 >= {};",
                own_rows(&self.schema.tables[index]),
                self.loaded_in
            )
        };
        format!("{SILENT} {} {LIVE}", tables.iter().map(delete).collect::<String>())
    }

    fn insert(&self, table: &Table, rows: &[Row]) -> String {
        let written: Vec<usize> =
            (0..table.columns.len()).filter(|&at| table.columns[at].generated.is_none()).collect();
        let list = |item: &dyn Fn(usize) -> String| written.iter().map(|&at| item(at)).collect::<Vec<_>>().join(", ");
        let values: Vec<String> = rows.iter().map(|row| format!("({})", list(&|at| self.literal(&row[at])))).collect();
        let names = list(&|at| quote_name(&table.columns[at].name));
        format!("insert into {} ({names}) overriding system value values {}", table.sql_name(), values.join(", "))
    }

    fn literal(&self, cell: &Cell) -> String {
        let Some(text) = cell else { return "null".into() };
        self.schema.stand_ins.get(text).cloned().unwrap_or_else(|| quote_text(text))
    }
}
