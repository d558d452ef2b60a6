//! Keeps triggers from firing, and foreign keys from being checked too early, by whatever means the role has.

use std::collections::BTreeSet;

use super::catalog::{Catalog, Oid, Reference, Trigger};
use super::session::attempt;
use crate::Result;
use crate::db::Connection;
use crate::load::list;
use crate::schema::quote_name;

/// What was changed, and how to change it back.
#[derive(Default)]
pub struct Silence {
    /// Whether no trigger fires at all, so that nothing checks foreign keys but us.
    pub is_total: bool,
    /// The tables on which an insert still fires something.
    pub firing: BTreeSet<Oid>,
    pub notes: Vec<String>,
    undo: Vec<String>,
}

impl Silence {
    /// Lets every trigger fire.
    pub fn none(catalog: &Catalog) -> Self {
        let firing = catalog.triggers.iter().filter(|trigger| trigger.on_insert).map(|trigger| trigger.table).collect();
        Self { firing, ..Self::default() }
    }

    pub fn begin(db: &Connection, catalog: &Catalog, tables: &BTreeSet<Oid>) -> Result<Self> {
        let parents = catalog.foreign_keys.iter().filter(|key| tables.contains(&key.child)).map(|key| key.parent);
        let mut involved = parents.chain(tables.iter().copied());
        let can_verify = involved.all(|table| catalog.table(table).sees_every_row());
        let before = db.value("show session_replication_role")?.unwrap_or_default();
        if can_verify && attempt(db, "set local session_replication_role = replica").is_ok() {
            let undo = vec![format!("set local session_replication_role = {before}")];
            return Ok(Self { is_total: true, undo, ..Self::default() });
        }
        Self::disable_each(db, catalog, tables)
    }

    /// An owner may switch its triggers off. No other session ever sees that, since they are back on by the commit.
    fn disable_each(db: &Connection, catalog: &Catalog, tables: &BTreeSet<Oid>) -> Result<Self> {
        let matters = |trigger: &&Trigger| tables.contains(&trigger.table) && (trigger.on_insert || trigger.on_delete);
        let (ours, others): (Vec<_>, Vec<_>) = catalog.triggers.iter().filter(matters).partition(|it| it.is_ours);
        let alter = |verb: &str, it: &Trigger| {
            format!("alter table only {} {verb} {} {}", it.sql_table, it.kind, quote_name(&it.name))
        };
        let mut silence = Self::default();
        for trigger in &ours {
            db.execute(&alter("disable", trigger))?;
            silence.undo.push(alter("enable", trigger));
        }
        let role = &catalog.role;
        if !ours.is_empty() {
            let note = format!("{role} cannot silence triggers for its session, so they were disabled table by table");
            silence.notes.push(note);
        }
        silence.firing = others.iter().filter(|trigger| trigger.on_insert).map(|trigger| trigger.table).collect();
        if !silence.firing.is_empty() {
            let tables = list(silence.firing.iter().map(|&table| catalog.table(table).id()));
            silence.notes.push(format!("{role} may not silence the triggers on {tables}, so they fired"));
        }
        Ok(silence)
    }

    /// Puts off checking a key until [`Self::end`], if that can be done.
    pub fn defer(&mut self, db: &Connection, key: &Reference) -> Result<bool> {
        if self.is_total {
            return Ok(true);
        }
        let name = quote_name(&key.name);
        if !key.is_deferrable {
            let alter = format!("alter table {} alter constraint {name}", key.sql_table);
            if !key.is_ours || attempt(db, &format!("{alter} deferrable")).is_err() {
                return Ok(false);
            }
            self.undo.push(format!("{alter} not deferrable"));
        }
        // Another table's constraint may have the same name and not be deferrable.
        if attempt(db, &format!("set constraints {}.{name} deferred", quote_name(&key.schema))).is_err() {
            db.execute("set constraints all deferred")?;
        }
        Ok(true)
    }

    /// Runs the checks that were put off. A table cannot be altered while any are waiting.
    pub fn settle(db: &Connection, catalog: &Catalog) -> Result<(), crate::db::DbError> {
        db.execute("set constraints all immediate")?;
        for name in &catalog.initially_deferred {
            let _ = attempt(db, &format!("set constraints {name} deferred"));
        }
        Ok(())
    }

    pub fn end(self, db: &Connection) -> Result<Vec<String>> {
        db.execute(&self.undo.join(";"))?;
        Ok(self.notes)
    }
}
