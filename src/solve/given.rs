//! The rows that the user wrote: named rows and fixtures.

use std::collections::HashMap;
use std::sync::Arc;

use super::head::{Head, Pins};
use super::problem::Problem;
use super::settings::{find_column, find_table};
use super::users;
use crate::recipe::{GivenRow, Literal, Name, Piece, Source, Spelling, cell_text};
use crate::rows::Blueprint;
use crate::rows::parts::{Obstacle, Program};
use crate::schema::{Cell, Schema, Table, Type};
use crate::{Error, Result};

/// Finds the columns of given rows. The rows of a fixture share their names, so each is looked up once.
#[derive(Default)]
pub struct Headers(HashMap<*const Name, usize>);

impl Headers {
    fn column(&mut self, table: &Table, name: &Arc<Name>) -> Result<usize> {
        if let Some(&column) = self.0.get(&Arc::as_ptr(name)) {
            return Ok(column);
        }
        find_column(table, name).inspect(|&column| _ = self.0.insert(Arc::as_ptr(name), column))
    }
}

impl<'a> Head<'a, '_> {
    pub fn add_given_rows(&mut self) -> Result<()> {
        let mut headers = Headers::default();
        let mut with_traits: HashMap<Vec<&str>, Arc<Program>> = HashMap::new();
        let mut unmatched: Vec<u64> = (self.plan().migrated..self.plan().existing).collect();
        for (turn, row) in (0..).zip(&self.problem.settings[self.at].rows) {
            let traits: Vec<&str> = row.traits.iter().map(|name| name.value.as_str()).collect();
            if !traits.is_empty() && !with_traits.contains_key(&traits) {
                with_traits.insert(traits.clone(), Arc::new(self.program_with_traits(&row.traits)?));
            }
            let program = with_traits.get(&traits).unwrap_or(&self.plan().program).clone();
            let pins = self.pins(row, &mut headers, false)?;
            let position = match self.make(&program, turn, &pins, true) {
                Err(Obstacle::Key { holder: Some(holder), .. })
                    if (self.plan().migrated..self.plan().existing).contains(&holder) =>
                {
                    holder
                }
                Err(obstacle) => return Err(self.refusal(row, obstacle)),
                Ok(()) => match self.take_lookalike(&mut unmatched, &pins) {
                    Some(position) => position,
                    None => {
                        self.given.push((self.plan().len, row));
                        self.commit(&program)
                    }
                },
            };
            let names = &mut self.plan_mut().names;
            names.extend(row.name.clone().map(|name| (name, position)));
        }
        Ok(())
    }

    /// The cells that a row gives. Those that name a row of a table which comes later are `late`.
    pub fn pins(&self, row: &GivenRow, headers: &mut Headers, late: bool) -> Result<Pins> {
        let (table, program) = (self.problem.table(self.at), &self.plan().program);
        let mut pins = Pins::new();
        for (name, literal) in &row.values {
            let at = headers.column(table, name)?;
            let column = &table.columns[at];
            let waits = matches!(literal, Literal::Template(_)) && program.setter(at) >= Some(program.first_late);
            if column.generated.is_some() || waits != late {
                continue;
            }
            let located = |error: Error| error.about(&format!("{}.{}", table.id(), column.name)).at(&row.place);
            match cell(self.blueprint(), literal, &column.ty, &row.spelling).map_err(located)? {
                // An empty cell in a spreadsheet leaves the choice to us where the database would have made it.
                None if column.is_required() && column.default.is_some() | column.sequence.is_some() => {}
                None if column.is_required() => {
                    return Err(located(Error::input("this row gives no value, which contradicts NOT NULL"))
                        .help("give a value, or leave the column out to have one generated"));
                }
                value => pins.push((at, value)),
            }
        }
        Ok(pins)
    }

    /// A row that an earlier load put there. Cells that were not read back are NULL, and match anything.
    fn take_lookalike(&self, unmatched: &mut Vec<u64>, pins: &Pins) -> Option<u64> {
        let is_alike = |position: &u64| {
            let row = &self.plan().head[*position as usize].row;
            pins.iter().all(|(column, cell)| row.text(*column).is_none_or(|text| Some(text) == cell.as_deref()))
        };
        Some(unmatched.remove(unmatched.iter().position(is_alike)?))
    }

    pub fn refusal(&self, row: &GivenRow, obstacle: Obstacle) -> Error {
        let (table, plan) = (self.problem.table(self.at).id(), self.plan());
        let which =
            row.name.as_ref().map_or(format!("this row of {table}"), |name| format!("the row `{name}` of {table}"));
        let (message, help) = match obstacle {
            Obstacle::Condition(at) => (
                format!("{which} contradicts {}", plan.rules.conditions[at].name),
                "change the row so that the rule holds".into(),
            ),
            Obstacle::Key { key, holder } => {
                let other = self
                    .given
                    .iter()
                    .find(|(position, _)| Some(*position) == holder)
                    .and_then(|(_, row)| row.place.as_ref());
                let help = other.map_or("a row that the table already holds has the same key".into(), |place| {
                    format!("the row at {place} has the same key")
                });
                (format!("{which} contradicts {}", plan.rules.keys[key].name), help)
            }
            _ => (
                format!("{which} cannot be made: {}", self.blueprint().table(self.at).describe(obstacle)),
                "refer to a row that exists, or leave the column out".into(),
            ),
        };
        Error::input(message).at(&row.place).help(help)
    }
}

/// A literal as a cell, with the rows that it names filled in.
pub fn cell(blueprint: &Blueprint, literal: &Literal, ty: &Type, spelling: &Spelling) -> Result<Cell> {
    let Literal::Template(pieces) = literal else { return cell_text(literal, ty, spelling) };
    let texts = pieces.iter().map(|piece| piece_text(blueprint, piece)).collect::<Result<Vec<Cell>>>()?;
    let whole = texts.into_iter().collect::<Option<String>>();
    cell_text(&whole.map_or(Literal::Null, Literal::Text), ty, &Spelling::default())
}

fn piece_text(blueprint: &Blueprint, piece: &Piece) -> Result<Cell> {
    let Some(at) = table_of(&blueprint.schema, piece)? else {
        return Ok(if let Piece::Text(text) = piece { Some(text.clone()) } else { None });
    };
    let (rows, plan) = (blueprint.table(at), &blueprint.plans[at]);
    let (position, column) = match piece {
        Piece::User { name, column } | Piece::Named { name, column, .. } => {
            let mut names: Vec<&String> = plan.names.keys().collect();
            names.sort();
            let unknown = || Error::unknown(&format!("row of {}:", rows.table().id()), name, names);
            (plan.names.get(name).copied().ok_or_else(unknown)?, column)
        }
        Piece::Nth { index, column, .. } => (plan.migrated + index, column),
        Piece::Text(_) => return Ok(None),
    };
    let column = find_column(rows.table(), &column.clone().into())?;
    let mut cursor = rows.cursor();
    let row = match plan.head.get(position as usize) {
        Some(record) => &record.row,
        None => cursor.row(position.saturating_sub(plan.existing))?,
    };
    Ok(row.text(column).map(String::from))
}

fn table_of(schema: &Schema, piece: &Piece) -> Result<Option<usize>> {
    match piece {
        Piece::Text(_) => Ok(None),
        Piece::User { .. } => users::users_table(schema)
            .map(Some)
            .ok_or_else(|| Error::input("the schema has no users").help("write `rows.TABLE.NAME.COLUMN`")),
        Piece::Named { table, .. } | Piece::Nth { table, .. } => find_table(schema, &table.clone().into()).map(Some),
    }
}

/// The tables whose rows a table's settings name, each with the column that names it.
pub fn tables_named(problem: &Problem<'_>, at: usize) -> Result<Vec<(usize, usize)>> {
    let settings = &problem.settings[at];
    let own_rules =
        settings.columns.iter().enumerate().filter_map(|(column, setting)| Some((column, setting.as_ref()?.rule)));
    let mut literals = Vec::new();
    for (column, rule) in own_rules.chain(settings.traits.iter().flat_map(|(_, rules)| rules.iter().copied())) {
        match &rule.source {
            Some(Source::Value(literal)) => literals.push((column, literal, &rule.place)),
            Some(Source::OneOf(choices)) => {
                literals.extend(choices.iter().map(|(literal, _)| (column, literal, &rule.place)))
            }
            _ => {}
        }
    }
    for row in &settings.rows {
        for (name, literal) in row.values.iter().filter(|(_, literal)| matches!(literal, Literal::Template(_))) {
            literals.push((find_column(problem.table(at), name)?, literal, &row.place));
        }
    }
    let mut named = Vec::new();
    for (column, literal, place) in literals {
        for piece in if let Literal::Template(pieces) = literal { pieces.as_slice() } else { &[] } {
            named
                .extend(table_of(problem.schema, piece).map_err(|error| error.at(place))?.map(|table| (column, table)));
        }
    }
    named.sort_unstable();
    named.dedup();
    Ok(named)
}

/// Whether any of the rows gives one of the columns.
pub fn sets_any<'a>(rows: impl IntoIterator<Item = &'a GivenRow>, table: &Table, columns: &[usize]) -> bool {
    let mut headers = Headers::default();
    rows.into_iter()
        .flat_map(|row| &row.values)
        .any(|(name, _)| headers.column(table, name).is_ok_and(|column| columns.contains(&column)))
}

/// The whole numbers that rows give a column, and how many rows come before the first that gives none.
pub fn numbers(rows: &[&GivenRow], table: &Table, column: usize) -> (Vec<i128>, u64) {
    let mut headers = Headers::default();
    let mut number = |row: &GivenRow| {
        let (_, literal) =
            row.values.iter().find(|(name, _)| headers.column(table, name).is_ok_and(|at| at == column))?;
        cell_text(literal, &Type::BIGINT, &row.spelling).ok()??.parse::<i128>().ok()
    };
    let numbers: Vec<Option<i128>> = rows.iter().map(|row| number(row)).collect();
    let leading =
        if table.existing.live > 0 { 0 } else { numbers.iter().take_while(|number| number.is_some()).count() };
    (numbers.into_iter().flatten().collect(), leading as u64)
}
