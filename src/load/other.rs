//! A load into MySQL, MariaDB or SQLite: batches of INSERT in one transaction. Their triggers always fire.

use std::collections::BTreeMap;
use std::ops::Range;

use super::survey::{Found, Inspect, Survey, TrueKeys};
use super::{Job, Loaded, drifted, list, refused, reset_would_reach};
use crate::db::OtherConnection;
use crate::format::sql::{Inserts, MYSQL_SETTINGS, quoted, table_name};
use crate::format::{Encoder, Layout};
use crate::rows::{Blueprint, TableRows};
use crate::schema::{Column, Dialect, ForeignKey, Schema, Sequence, Table, Type, quote_text};
use crate::source::ddl::{as_postgres_text, read_database};
use crate::{Error, Result};

/// Well under the smallest `max_allowed_packet` in use.
const STATEMENT_BYTES: u64 = 512 << 10;

pub fn load(db: &OtherConnection, job: &Job<'_>) -> Result<Loaded> {
    if job.actor.is_some() || job.uses_api {
        return Err(Error::input("--as and --url are for Supabase, and this database is not Postgres"));
    }
    if job.project.mode.breaks_rules() {
        return Err(Error::input("only Postgres can be given broken rows to try")
            .help("write them with `seed generate --format json` instead"));
    }
    let schema = job.migrated_schema(|_| Some(1))?;
    begin(db, job)?;
    let run = || {
        let target = Target { db, actual: read_database(db)?.schema, dialect: db.dialect() };
        target.check_drift(&schema)?;
        let fresh = job.solve(schema.clone())?;
        let survey = Survey::take(&target, &fresh, &TrueKeys::new(), job)?;
        let deletions = target.deletions(&survey)?;
        let mut loaded = survey.plan(fresh, job)?;
        job.observer.planned(&loaded.blueprint)?;
        if !job.dry_run {
            loaded.notes.extend(target.change(&deletions, &loaded.blueprint, job)?);
            db.execute("commit")?;
        }
        Ok(loaded)
    };
    let outcome = run();
    let _ = db.execute("rollback");
    outcome
}

/// Starts the transaction, once any other load has finished.
fn begin(db: &OtherConnection, job: &Job<'_>) -> Result<()> {
    let busy =
        || Error::database("another program is still changing this database").help("wait longer with --lock-timeout");
    let seconds = job.lock_timeout.as_secs().min(1 << 20);
    if db.dialect() == Dialect::Sqlite {
        // With foreign keys on, a delete would cascade. We verify them ourselves.
        db.execute(&format!("pragma foreign_keys = off; pragma busy_timeout = {}", seconds * 1000))?;
        let begun = db.execute(if job.dry_run { "begin" } else { "begin immediate" });
        return begun.map_err(|error| if error.message().contains("locked") { busy() } else { error });
    }
    let timeouts = format!("innodb_lock_wait_timeout = {0}, lock_wait_timeout = {0}", seconds.max(1));
    db.execute(&format!("set {MYSQL_SETTINGS}, {timeouts}, autocommit = 0"))?;
    let turn = format!("select get_lock(left(concat('seed ', database()), 64), {seconds})");
    if !job.dry_run && db.value(&turn)?.as_deref() != Some("1") {
        return Err(busy());
    }
    db.execute("start transaction")
}

struct Target<'a> {
    db: &'a OtherConnection,
    /// The database's own schema, whose keys are the ones to verify.
    actual: Schema,
    dialect: Dialect,
}

/// For each table by its quoted name, the condition that the rows to delete meet.
type Deletions = BTreeMap<String, String>;

impl Target<'_> {
    fn name(&self, table: &Table) -> String {
        table_name(table, self.dialect)
    }

    fn names(&self, columns: &[String]) -> String {
        columns.iter().map(|name| quoted(name, self.dialect)).collect::<Vec<_>>().join(", ")
    }

    fn find(&self, table: &Table) -> Option<&Table> {
        let name = self.name(table);
        self.actual.tables.iter().find(|actual| self.name(actual).eq_ignore_ascii_case(&name))
    }

    /// Each foreign key, with its child and its parent.
    fn links(&self) -> impl Iterator<Item = (&Table, &ForeignKey, &Table)> {
        let keys = self.actual.tables.iter().flat_map(|child| child.foreign_keys.iter().map(move |key| (child, key)));
        keys.filter_map(|(child, key)| Some((child, key, &self.actual.tables[self.actual.position(&key.parent)?])))
    }

    fn check_drift(&self, schema: &Schema) -> Result<()> {
        let lacks =
            |table: &Table, column: &Column| !table.columns.iter().any(|it| it.name.eq_ignore_ascii_case(&column.name));
        let needs_value =
            |it: &&Column| it.not_null && it.default.is_none() && it.sequence.is_none() && it.generated.is_none();
        let mut differences = Vec::new();
        for table in &schema.tables {
            let id = table.id();
            let Some(actual) = self.find(table) else {
                differences.push(format!("it has no table {id}"));
                continue;
            };
            let missing = table.columns.iter().filter(|column| lacks(actual, column));
            differences.extend(missing.map(|column| format!("it has no column {id}.{}", column.name)));
            let added = actual.columns.iter().filter(needs_value).filter(|column| lacks(table, column));
            differences.extend(added.map(|column| format!("it has a new required column {id}.{}", column.name)));
        }
        drifted(differences)
    }

    fn locator(&self, table: &Table) -> String {
        let is_in_key = |it: &&Column| table.primary_key().is_none_or(|key| key.columns().any(|name| name == it.name));
        let spell = |column: &Column| format!("hex(quote({}))", quoted(&column.name, self.dialect));
        format!("concat_ws(',', {})", table.columns.iter().filter(is_in_key).map(spell).collect::<Vec<_>>().join(", "))
    }

    /// Fails if a row that stays refers to one that goes.
    fn deletions(&self, survey: &Survey) -> Result<Deletions> {
        let mut deletions = Deletions::new();
        for reset in &survey.resets {
            let table = &survey.schema.tables[reset.table];
            let kept: Vec<String> = reset.kept.iter().map(|locator| quote_text(locator)).collect();
            let goes = if kept.is_empty() {
                "true".into()
            } else {
                format!("{} not in ({})", self.locator(table), kept.join(", "))
            };
            deletions.insert(self.name(self.find(table).unwrap_or(table)), goes);
        }
        let mut reached = Vec::new();
        for (child, key, parent) in self.links() {
            let (child_name, parent_name) = (self.name(child), self.name(parent));
            let Some(parent_goes) = deletions.get(&parent_name) else { continue };
            let goes = deletions.get(&child_name).map_or("false", String::as_str);
            let (columns, parent_columns) = (self.names(&key.columns), self.names(&key.parent_columns));
            let refers = format!("({columns}) in (select {parent_columns} from {parent_name} where {parent_goes})");
            if self.db.value(&format!("select 1 from {child_name} where not ({goes}) and {refers} limit 1"))?.is_some()
            {
                reached.push((child.id(), parent.id()));
            }
        }
        reset_would_reach(reached).map(|()| deletions)
    }

    /// Gives a note if triggers fired.
    fn change(&self, deletions: &Deletions, plan: &Blueprint, job: &Job<'_>) -> Result<Option<String>> {
        let tables = plan.tables();
        let written: Vec<&Table> = tables.iter().filter_map(|rows| self.find(rows.table())).collect();
        let is_mysql = self.dialect == Dialect::Mysql;
        if is_mysql {
            self.check_engines(
                written.iter().map(|table| self.name(table)).chain(deletions.keys().cloned()).collect(),
            )?;
            self.db.execute("set foreign_key_checks = 0")?;
        }
        for (table, goes) in deletions {
            self.db.execute(&format!("delete from {table} where {goes}"))?;
        }
        let is_checked = is_mysql && !plan.has_forward_references();
        let unchecked: Vec<_> = self.links().filter(|(child, ..)| !is_checked && written.contains(child)).collect();
        let before = unchecked.iter().map(|link| self.dangling(*link)).collect::<Result<Vec<_>>>()?;
        if is_checked {
            self.db.execute("set foreign_key_checks = 1")?;
        }
        tables.iter().try_for_each(|rows| self.insert(*rows, job))?;
        for (link @ (child, key, _), before) in unchecked.into_iter().zip(before) {
            if self.dangling(link)? > before {
                return Err(refused(child, None, &format!("it violates foreign key constraint \"{}\"", key.name)));
            }
        }
        let firing: Vec<String> = written.iter().filter(|table| table.has_triggers).map(|table| table.id()).collect();
        Ok((!firing.is_empty())
            .then(|| format!("this database cannot silence triggers, so those on {} fired", list(firing))))
    }

    fn check_engines(&self, changed: Vec<String>) -> Result<()> {
        let without_rollback = self.db.query(
            "select table_name from information_schema.tables join information_schema.engines using (engine)
             where table_schema = database() and transactions <> 'YES'",
        )?;
        let names = without_rollback.iter().flatten().flatten();
        match list(names.filter(|name| changed.contains(&quoted(name, self.dialect)))) {
            names if names.is_empty() => Ok(()),
            names => Err(Error::database(format!("the engine of {names} cannot roll back a load that fails"))
                .help("use InnoDB, give those tables a count of 0, or pipe `seed generate` into the client")),
        }
    }

    /// Counts the rows that refer to nothing. Some may have done so before we came.
    fn dangling(&self, (child, key, parent): (&Table, &ForeignKey, &Table)) -> Result<u64> {
        let quote = |name| quoted(name, self.dialect);
        let present: String = key.columns.iter().map(|name| format!("c.{} is not null and ", quote(name))).collect();
        let pairs = key.columns.iter().zip(&key.parent_columns);
        let equal: Vec<String> = pairs.map(|(own, other)| format!("p.{} = c.{}", quote(other), quote(own))).collect();
        let (child, parent, equal) = (self.name(child), self.name(parent), equal.join(" and "));
        self.count(&format!("{child} c where {present}not exists (select 1 from {parent} p where {equal})"))
    }

    fn count(&self, rows: &str) -> Result<u64> {
        Ok(self.db.value(&format!("select count(*) from {rows}"))?.and_then(|count| count.parse().ok()).unwrap_or(0))
    }

    fn insert(&self, rows: TableRows<'_>, job: &Job<'_>) -> Result<()> {
        let mut cursor = rows.cursor();
        let mut statement = |numbers: Range<u64>| -> Result<String> {
            let inserts = Inserts::other(&Layout { rows: numbers.clone(), ..Layout::of(rows) }, self.dialect, u64::MAX);
            let mut sql = Vec::new();
            for number in numbers {
                inserts.row(number, cursor.row(number)?, &mut sql);
            }
            Ok(String::from_utf8_lossy(&sql).into_owned())
        };
        let (mut start, mut size) = (0, 16);
        while start < rows.len() {
            let batch = start..rows.len().min(start + size);
            let sql = statement(batch.clone())?;
            if let Err(error) = self.db.execute(&sql) {
                let failed = Error::database(format!("cannot load {}: {error}", rows.table().id()));
                // Should the failure have ended the transaction, this starts another, so that the search stores nothing.
                if error.message().to_lowercase().contains("lock") || self.db.execute("savepoint seed_search").is_err()
                {
                    return Err(failed);
                }
                for number in batch {
                    let sql = statement(number..number + 1)?;
                    self.db.execute(&sql).map_err(|error| refused(rows.table(), Some(number), error.message()))?;
                }
                return Err(failed);
            }
            job.observer.wrote(&rows.table().name, batch.end - start);
            (start, size) = (batch.end, (STATEMENT_BYTES * size / sql.len() as u64).max(1));
        }
        Ok(())
    }
}

impl Inspect for Target<'_> {
    fn counts(&self, tables: &[&Table]) -> Result<Vec<Option<u64>>> {
        tables.iter().map(|table| self.count(&self.name(table)).map(Some)).collect()
    }

    fn rows(&self, table: &Table, wanted: &[bool], limit: u64) -> Result<Vec<Found>> {
        let select =
            |(column, &is_wanted): (&Column, &bool)| match (quoted(&column.name, self.dialect), column.ty.base()) {
                _ if !is_wanted => "null, ".to_owned(),
                (name, Type::Bytea) => format!("case when {name} is not null then hex({name}) end, "),
                (name, &Type::Bit { length: Some(length), .. }) if self.dialect == Dialect::Mysql => {
                    format!("lpad(bin({name}), {length}, '0'), ")
                }
                (name, _) => format!("{name}, "),
            };
        let cells: String = table.columns.iter().zip(wanted).map(select).collect();
        let rows =
            self.db.query(&format!("select {cells}{} from {} limit {limit}", self.locator(table), self.name(table)))?;
        let convert = |(cell, column): (Option<String>, &Column)| match column.ty.base() {
            Type::Bytea => Some(format!("\\x{}", cell?.to_lowercase())),
            ty => as_postgres_text(&cell?, ty),
        };
        let found = |mut cells: Vec<_>| {
            let locator = cells.pop().flatten().unwrap_or_default();
            Found { locator, cells: cells.into_iter().zip(&table.columns).map(convert).collect() }
        };
        Ok(rows.into_iter().map(found).collect())
    }

    /// Their counters follow the rows by themselves.
    fn next_value(&self, _: &Sequence) -> Result<Option<i64>> {
        Ok(None)
    }
}
