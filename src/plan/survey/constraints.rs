//! A case for each constraint: a seeded row is given the wrong value that Invalid mode finds for it.

use indexmap::IndexSet;
use serde_json::Value;

use super::probe::{Ask, Fields, Term};
use super::subject::Subject;
use crate::Result;
use crate::modes::{Change, Layer, Mode, Tuning, Variant};
use crate::plan::catalog::SERVICE_ROLE;
use crate::plan::identity::Identity;
use crate::plan::request::Verb;
use crate::plan::response::{ApiError, INSUFFICIENT_PRIVILEGE};
use crate::plan::runner::Runner;
use crate::plan::trial::{Call, DEFAULT_TIMEOUT};
use crate::rows::TableRows;
use crate::schema::Table;

const NOT_NULL_VIOLATION: &str = "23502";
/// How many rows Invalid mode may take to break one constraint.
const MOST_ROWS: u64 = 6;

/// An update that the database refuses.
pub struct Breach {
    /// The constraint or the column that the error names.
    pub rule: String,
    pub code: String,
    pub actor: String,
    pub ask: Ask,
}

impl Subject<'_> {
    /// Only those that the database bears out: a trigger may mend the value, or object first.
    pub fn breaches(&self, rows: TableRows<'_>) -> Result<Vec<Breach>> {
        let mut breaches = Vec::new();
        for rule in constraint_names(rows.table()) {
            let tuning = Tuning { breaks: vec![rule.to_owned()], ..Tuning::default() };
            let layer = Layer::new(&self.lab.seeded.blueprint, Mode::Invalid, &tuning)?;
            for number in 0..rows.len().min(MOST_ROWS) {
                let variant = layer.variant(rows, number)?;
                let code = variant.violation.as_ref().and_then(|violation| violation.sqlstate);
                let Some((code, ask)) = code.zip(self.breaking_update(rows, number, &variant)) else { continue };
                if let Some(breach) = self.borne_out(rule, code, ask)? {
                    breaches.push(breach);
                    break;
                }
            }
        }
        let Some(filter) = self.rows.first().and_then(|row| self.aim(row)) else { return Ok(breaches) };
        for column in self.relation.columns.iter().filter(|column| column.is_required && column.is_writable) {
            let values = vec![(column.name.clone(), Term::literal(()))];
            let ask = Ask { values, filter: filter.clone(), ..Ask::new(Verb::Update, self.relation.id.to_string()) };
            breaches.extend(self.borne_out(&column.name, NOT_NULL_VIOLATION, ask)?);
        }
        Ok(breaches)
    }

    fn borne_out(&self, rule: &str, code: &str, ask: Ask) -> Result<Option<Breach>> {
        let refusal = self.refusal(&ask)?.filter(|(_, error)| error.code == code && error.message.contains(rule));
        Ok(refusal.map(|(actor, error)| Breach { rule: rule.to_owned(), code: error.code, actor, ask }))
    }

    fn breaking_update(&self, rows: TableRows<'_>, number: u64, variant: &Variant) -> Option<Ask> {
        let row = self.rows.iter().find(|row| row.seeded == Some(number as usize))?;
        let broken = self.lab.seeded.record(rows, &variant.row);
        let changed = |change: &Change| {
            let column = &rows.table().columns[change.column].name;
            Some((column.clone(), self.known_term(column, broken.get(column)?)?))
        };
        let values = variant.changes.iter().map(changed).collect::<Option<Fields>>()?;
        Some(Ask { values, filter: self.aim(row)?, ..Ask::new(Verb::Update, self.relation.id.to_string()) })
    }

    /// As another row's cell if it is one, so that a repeated key stays repeated under another seed.
    fn known_term(&self, column: &str, value: &Value) -> Option<Term> {
        match self.rows.iter().find(|row| row.cells.get(column) == Some(value)) {
            Some(row) => self.term(row, column),
            None => Some(Term::literal(value.clone())),
        }
    }

    /// Asks as `service_role`, which works over HTTP too, unless that role lacks the grant or does not exist.
    fn refusal(&self, ask: &Ask) -> Result<Option<(String, ApiError)>> {
        let service = self.lab.catalog.roles.contains_key(SERVICE_ROLE).then(|| Identity::role(SERVICE_ROLE));
        for Call { who, request } in service.into_iter().chain([Identity::administrator()]).map(|who| ask.by(who)) {
            let response = self.lab.runner.send(&who, &request, DEFAULT_TIMEOUT)?;
            self.lab.runner.restore()?;
            if response.code() != Some(INSUFFICIENT_PRIVILEGE) {
                return Ok(response.error.map(|error| (who.label, error)));
            }
        }
        Ok(None)
    }
}

fn constraint_names(table: &Table) -> IndexSet<&str> {
    let domains = table.columns.iter().flat_map(|column| column.ty.domains());
    let checks = table.checks.iter().chain(domains.flat_map(|domain| &domain.checks)).map(|check| &*check.name);
    let keys = table.uniques.iter().map(|key| &*key.name).chain(table.exclusions.iter().map(|key| &*key.name));
    checks.chain(keys).chain(table.foreign_keys.iter().map(|key| &*key.name)).collect()
}
