//! A mode, made ready for one blueprint.

use std::ops::Range;
use std::sync::OnceLock;

use super::freedom::{Uses, uses_by_children};
use super::walk::Walk;
use super::{Coverage, Mode, Tuning, Variant};
use crate::Result;
use crate::rows::{Blueprint, Form, Overlay, Row, TableRows};
use crate::schema::{Column, Role, Table, Type};
use crate::validate::ANNOTATION;

pub struct Layer {
    pub mode: Mode,
    pub tuning: Tuning,
    /// One for each table of the schema.
    tables: Vec<Prepared>,
}

struct Prepared {
    uses: Uses,
    walk: OnceLock<Walk>,
    annotated: OnceLock<(Table, Vec<usize>)>,
}

impl Layer {
    /// Leaves the blueprint as it is, so that one set of valid rows can be seen in several modes.
    pub fn new(blueprint: &Blueprint, mode: Mode, tuning: &Tuning) -> Result<Self> {
        tuning.validate(mode, &blueprint.schema)?;
        let prepare = |uses| Prepared { uses, walk: OnceLock::new(), annotated: OnceLock::new() };
        let tables = uses_by_children(blueprint).into_iter().map(prepare).collect();
        Ok(Self { mode, tuning: tuning.clone(), tables })
    }

    /// The layer that a blueprint's rows go through, unless they are plain valid ones.
    pub fn of(blueprint: &Blueprint) -> Option<&Self> {
        (blueprint.overlay.as_deref()? as &dyn std::any::Any).downcast_ref()
    }

    pub(super) fn walk(&self, rows: TableRows<'_>) -> &Walk {
        let Prepared { uses, walk, .. } = &self.tables[rows.index()];
        walk.get_or_init(|| Walk::new(rows.valid(), uses, self.mode, &self.tuning))
    }

    /// What the mode makes of one row.
    pub fn variant(&self, rows: TableRows<'_>, number: u64) -> Result<Variant> {
        let mut cursor = rows.valid().cursor();
        let valid = cursor.row(number)?;
        let unchanged = || Variant::unchanged(valid, rows.table().columns.len());
        Ok(self.walk(rows).variant(rows.valid(), number, valid).unwrap_or_else(unchanged))
    }

    /// The rows in a range that break a rule, with their numbers.
    pub fn broken_rows<'a>(
        &'a self,
        rows: TableRows<'a>,
        numbers: Range<u64>,
    ) -> impl Iterator<Item = Result<(u64, Variant)>> + 'a {
        let (walk, mut cursor) = (self.walk(rows), rows.valid().cursor());
        let numbers = if self.mode.breaks_rules() { numbers } else { 0..0 };
        numbers.filter(|&number| walk.may_change(number)).filter_map(move |number| {
            let variant = cursor.row(number).map(|valid| walk.variant(rows.valid(), number, valid));
            variant.map(|it| it.filter(|it| it.violation.is_some()).map(|it| (number, it))).transpose()
        })
    }

    /// Every limit and rule that was aimed at, and whether a row reached it.
    pub fn coverage(&self, blueprint: &Blueprint) -> Vec<Coverage> {
        blueprint.tables().into_iter().flat_map(|rows| self.walk(rows).coverage(rows)).collect()
    }

    /// With `--annotate`: the table with one more column, and the places of the columns to write.
    pub fn annotated(&self, rows: TableRows<'_>) -> Option<(&Table, &[usize])> {
        let annotate = || {
            let mut table = rows.table().clone();
            let columns = [rows.columns(), &[table.columns.len()]].concat();
            table.record.iter_mut().for_each(|record| record.is_whole = false);
            let ty = Type::Json { binary: false };
            table.columns.push(Column { name: ANNOTATION.into(), ty, sql_type: "json".into(), ..Column::default() });
            (table, columns)
        };
        let (table, columns) =
            self.tuning.annotate.then(|| self.tables[rows.index()].annotated.get_or_init(annotate))?;
        Some((table, columns))
    }

    pub(super) fn note_on_valid_rows(&self, blueprint: &Blueprint) -> Option<String> {
        const NAMED: usize = 6;
        let tables = blueprint.tables().into_iter().filter(|_| self.mode.breaks_rules());
        let left = |rows: TableRows<'_>| match self.walk(rows).rows_left_valid(rows) {
            0 => None,
            count if count == rows.len() => Some((rows.table().role != Role::App, rows.table().id())),
            count => Some((false, format!("{} ({count} of {})", rows.table().id(), rows.len()))),
        };
        let mut tables: Vec<(bool, String)> = tables.filter_map(left).collect();
        tables.sort_by_key(|(is_platform, _)| *is_platform);
        let names: Vec<&str> = tables.iter().take(NAMED).map(|(_, name)| &**name).collect();
        let more = tables.len().checked_sub(NAMED + 1).map(|more| format!(" and {} more", more + 1));
        names.first()?;
        Some(format!("rows with nothing to break stay valid in {}{}", names.join(", "), more.unwrap_or_default()))
    }
}

impl Overlay for Layer {
    fn replace(&self, rows: TableRows<'_>, number: u64, valid: &Row) -> Option<Row> {
        let (walk, shows_breaks) = (self.walk(rows), rows.form() == Form::Broken);
        let variant = (shows_breaks || walk.has_limits()).then(|| walk.variant(rows.valid(), number, valid)).flatten();
        let variant = variant.filter(|variant| shows_breaks || variant.violation.is_none());
        if !self.tuning.annotate {
            return variant.map(|variant| variant.row);
        }
        let (width, mut row) = (rows.table().columns.len(), Row::default());
        row.reset(width + 1);
        row.copy_from(variant.as_ref().map_or(valid, |variant| &variant.row), width);
        row.record = variant
            .as_ref()
            .and_then(|it| super::records::annotated(rows.table(), it.row.record.as_deref()?, it.violation.as_ref()));
        let expected = variant.and_then(|variant| serde_json::to_vec(&variant.violation?).ok());
        row.set(width, expected.as_deref());
        Some(row)
    }
}
