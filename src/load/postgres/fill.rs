//! Writes the planned tables in order, each by the fastest means that the role has, and then checks the result.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::actor::Actor;
use super::catalog::Oid;
use super::inspect::Inspector;
use super::merge::merge;
use super::silence::Silence;
use super::write::{Outgoing, Writer, refusal_among};
use super::{sequences, verify};
use crate::load::survey::{Inspect, Survey};
use crate::load::{Job, Loaded, Tally, list};
use crate::rows::{Blueprint, TableRows};
use crate::schema::{Schema, Table};
use crate::{Result, modes};

pub struct Filler<'a> {
    writer: Writer<'a>,
    silence: Silence,
    actor: Option<&'a Actor>,
    /// The rows sent to each table so far, by its place in the schema.
    written: BTreeMap<usize, u64>,
    /// The tables that policies kept COPY out of.
    inserted: Vec<String>,
    stuck_sequences: Vec<String>,
    /// How many broken rows the database refused as promised.
    refused: u64,
    notes: Vec<String>,
}

impl<'a> Filler<'a> {
    pub fn new(writer: Writer<'a>, silence: Silence, actor: Option<&'a Actor>) -> Self {
        let (written, inserted, stuck_sequences, notes) = Default::default();
        Self { writer, silence, actor, written, inserted, stuck_sequences, refused: 0, notes }
    }

    pub fn fill(mut self, loaded: &mut Loaded, migrated: &Arc<Schema>) -> Result<()> {
        let Writer { db, catalog, .. } = self.writer;
        let first = &loaded.blueprint;
        if !modes::fills_database(first) {
            for rows in first.tables() {
                self.refused += self.writer.try_broken_rows(&self.writer.prepare(rows)?)?;
            }
            return self.report(loaded);
        }
        let mut latest = None;
        while !self.follow(latest.as_ref().unwrap_or(first))? {
            latest = Some(self.plan_again(migrated)?);
        }
        let last = latest.as_ref().unwrap_or(first).tables();
        let written = self.written.keys().map(|&place| catalog.require(&first.schema.tables[place]));
        let written = written.collect::<Result<Vec<_>>>()?;
        // Fresh statistics come first, so that the checks below are planned well.
        let analyzable = written.iter().filter(|table| table.is_ours);
        db.execute(&analyzable.map(|table| format!("analyze {};", table.sql_name())).collect::<String>())?;
        match self.silence.is_total {
            true => verify::check_keys(db, catalog, &written.iter().map(|table| table.oid).collect()),
            false => Silence::settle(db, catalog),
        }
        .map_err(|error| refusal_among(&last, error))?;
        if self.silence.firing.is_empty() {
            self.stuck_sequences = sequences::advance(db, catalog, &last)?;
        }
        self.report(loaded)
    }

    /// Writes a plan's tables. Gives false if it had to stop, because triggers added rows that the plan does not know.
    fn follow(&mut self, plan: &Blueprint) -> Result<bool> {
        let tables: Vec<TableRows<'_>> =
            plan.tables().into_iter().filter(|it| !self.written.contains_key(&it.index())).collect();
        let writer = self.writer;
        let tables = tables.into_iter().map(|rows| writer.prepare(rows)).collect::<Result<Vec<_>>>()?;
        let reach = self.untangle(plan, &tables)?;
        let mut start = 0;
        while start < tables.len() {
            let mut end = start;
            while let Some(further) = reach[start..=end].iter().flatten().copied().max().filter(|&last| last > end) {
                end = further;
            }
            let (group, rest) = tables[start..].split_at(end + 1 - start);
            let fires = group.iter().any(|table| self.silence.firing.contains(&table.relation.oid));
            let before = if fires { self.counts(rest)? } else { Vec::new() };
            self.write(&plan.schema, group, reach[start].is_some())?;
            if fires && self.merge_into_grown(&plan.schema, rest, &before)? {
                return Ok(false);
            }
            start = end + 1;
        }
        Ok(true)
    }

    /// Defers the keys that point at rows written later. For each table, gives the last one that must go into the same
    /// statement with it because that was not possible.
    fn untangle(&mut self, plan: &Blueprint, tables: &[Outgoing<'_>]) -> Result<Vec<Option<usize>>> {
        let mut reach = vec![None; tables.len()];
        if self.silence.is_total || !plan.has_forward_references() {
            return Ok(reach);
        }
        let place = |oid: Oid| tables.iter().position(|table| table.relation.oid == oid);
        for key in &self.writer.catalog.foreign_keys {
            let Some((child, parent)) = place(key.child).zip(place(key.parent)) else { continue };
            let is_one_statement = child == parent && self.can_copy(&plan.schema, &tables[child]);
            if parent < child || is_one_statement {
                continue;
            }
            // Planning again between a row and the one it refers to would part them.
            let fires = tables[child..parent].iter().any(|table| self.silence.firing.contains(&table.relation.oid));
            if fires || !self.silence.defer(self.writer.db, key)? {
                reach[child] = reach[child].max(Some(parent));
            }
        }
        Ok(reach)
    }

    fn actor_for(&self, schema: &Schema, table: &Table) -> Option<&'a Actor> {
        self.actor.filter(|_| Actor::writes(schema, table))
    }

    /// COPY is closed to a role that policies apply to, and goes around rewrite rules.
    fn can_copy(&self, schema: &Schema, table: &Outgoing<'_>) -> bool {
        let oid = table.relation.oid;
        let has_live_rule = self.silence.firing.contains(&oid)
            && self.writer.catalog.triggers.iter().any(|it| it.table == oid && it.kind == "rule" && it.on_insert);
        !table.relation.has_policies && !has_live_rule && self.actor_for(schema, table.rows.table()).is_none()
    }

    fn write(&mut self, schema: &Schema, group: &[Outgoing<'_>], is_tangled: bool) -> Result<()> {
        let Writer { db, catalog, .. } = self.writer;
        for table in group {
            self.refused += self.writer.try_broken_rows(table)?;
        }
        let send = || match group {
            [table] if !is_tangled && self.can_copy(schema, table) => self.writer.copy(table),
            [table] if !is_tangled => self.writer.insert(table),
            _ => self.writer.insert_together(group),
        };
        match self.actor_for(schema, group[0].rows.table()) {
            Some(actor) => actor.act(db, send)?,
            None => send()?,
        }
        self.written.extend(group.iter().map(|table| (table.rows.index(), table.rows.len())));
        self.inserted.extend(group.iter().filter(|table| table.relation.has_policies).map(|table| table.relation.id()));
        if !self.silence.firing.is_empty() {
            // A later trigger may draw from these.
            let rows: Vec<TableRows<'_>> = group.iter().map(|table| table.rows).collect();
            self.stuck_sequences.extend(sequences::advance(db, catalog, &rows)?);
        }
        Ok(())
    }

    fn inspector(&self) -> Inspector<'a> {
        Inspector { db: self.writer.db, catalog: self.writer.catalog }
    }

    fn counts(&self, tables: &[Outgoing<'_>]) -> Result<Vec<Option<u64>>> {
        self.inspector().counts(&tables.iter().map(|table| table.rows.table()).collect::<Vec<_>>())
    }

    fn merge_into_grown(&mut self, schema: &Schema, tables: &[Outgoing<'_>], before: &[Option<u64>]) -> Result<bool> {
        let after = self.counts(tables)?;
        for (_, table) in tables.iter().enumerate().filter(|(place, _)| before[*place] != after[*place]) {
            self.notes.extend(merge(self.writer.db, self.writer.catalog, schema, table)?);
        }
        Ok(before != after)
    }

    /// Plans the remaining tables around all that the database holds by now.
    fn plan_again(&self, migrated: &Arc<Schema>) -> Result<Blueprint> {
        let job = Job { reset: false, ..*self.writer.job };
        let fresh = job.solve(migrated.clone())?;
        let mut schema = Schema::clone(&Survey::take(&self.inspector(), &fresh, self.writer.true_keys, &job)?.schema);
        self.written.keys().for_each(|&place| schema.tables[place].existing.is_closed = true);
        job.solve(schema.into())
    }

    fn report(mut self, loaded: &mut Loaded) -> Result<()> {
        let role = &self.writer.catalog.role;
        let schema = loaded.blueprint.schema.clone();
        let mut added: BTreeMap<String, u64> =
            self.written.iter().map(|(&place, &rows)| (schema.tables[place].id(), rows)).collect();
        for tally in &mut loaded.tables {
            tally.added = added.remove(&tally.table).unwrap_or(0);
        }
        loaded.tables.extend(added.into_iter().map(|(table, added)| Tally { table, added, ..Tally::default() }));
        loaded.notes.extend(self.silence.end(self.writer.db)?);
        loaded.notes.append(&mut self.notes);
        if self.refused > 0 {
            loaded.notes.push(format!("the database refused every broken row as promised ({} tried)", self.refused));
        }
        if !self.inserted.is_empty() {
            let tables = list(&self.inserted);
            loaded.notes.push(format!("policies apply to {role} and rule out COPY, so INSERT was used for {tables}"));
        }
        if !self.stuck_sequences.is_empty() {
            let sequences = list(&self.stuck_sequences);
            loaded.warnings.push(format!("{role} may not advance {sequences}, so the app's next insert may collide"));
        }
        Ok(())
    }
}
