//! The settings that adjust a mode.

use super::Mode;
use crate::schema::Schema;
use crate::validate::Rule;
use crate::{Error, Result};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tuning {
    /// The kinds of rule to break, or the names of constraints. Empty for every rule within a row.
    pub breaks: Vec<String>,
    /// Markers stand for the wrong values of every type, not only of text.
    pub markers: bool,
    /// In Mixed mode, the share of rows after the first that are broken.
    pub invalid_rate: f64,
    /// Each record says what is expected of it.
    pub annotate: bool,
    /// As few rows as reach every target, in place of the general count.
    pub cover: bool,
    /// Text that a spreadsheet would run is among the limits.
    pub formulas: bool,
}

impl Tuning {
    /// Refuses settings that would do nothing, or that name no rule.
    pub(super) fn validate(&self, mode: Mode, schema: &Schema) -> Result<()> {
        let misplaced = [
            (!self.breaks.is_empty() && !mode.breaks_rules(), "--break", "invalid"),
            (self.markers && !mode.breaks_rules(), "--markers", "invalid"),
            (self.invalid_rate > 0.0 && mode != Mode::Mixed, "--invalid-rate", "mixed"),
            (self.formulas && !self.seeks_limits(mode), "--formulas", "boundary"),
        ];
        if let Some((_, flag, fitting)) = misplaced.into_iter().find(|(is_misplaced, ..)| *is_misplaced) {
            return Err(Error::input(format!("{flag} does nothing in the {} mode", mode.name()))
                .help(format!("add --mode {fitting}")));
        }
        let known = || Rule::ALL.map(Rule::name).into_iter().chain(constraint_names(schema));
        match self.breaks.iter().find(|wanted| !known().any(|name| is_spelling_of(wanted, name))) {
            Some(unknown) => Err(Error::unknown("rule", unknown, known())),
            None => Ok(()),
        }
    }

    pub(super) fn seeks_limits(&self, mode: Mode) -> bool {
        mode == Mode::Boundary || (self.cover && mode != Mode::Invalid)
    }

    /// Whether to break a rule of this kind and name. `check` stands for every CHECK, whatever it demands.
    pub(super) fn selects(&self, rule: Rule, constraint: Option<&str>) -> bool {
        let is_check = constraint.is_some() && !rule.is_between_rows();
        let names = [Some(rule.name()), constraint, is_check.then_some(Rule::Check.name())];
        match self.breaks.is_empty() {
            true => !rule.is_between_rows(),
            false => self.breaks.iter().any(|wanted| names.iter().flatten().any(|name| is_spelling_of(wanted, name))),
        }
    }
}

fn is_spelling_of(wanted: &str, name: &str) -> bool {
    wanted == name || wanted.trim().replace(['-', ' '], "_").eq_ignore_ascii_case(name)
}

fn constraint_names(schema: &Schema) -> impl Iterator<Item = &str> {
    schema.tables.iter().flat_map(|table| {
        let domains = table.columns.iter().flat_map(|column| column.ty.domains());
        let checks = table.checks.iter().chain(domains.flat_map(|domain| &domain.checks)).map(|it| &*it.name);
        let keys = table.uniques.iter().map(|it| &*it.name).chain(table.exclusions.iter().map(|it| &*it.name));
        checks.chain(keys).chain(table.foreign_keys.iter().map(|it| &*it.name))
    })
}
