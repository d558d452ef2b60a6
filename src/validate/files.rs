//! Checks the rows of data files against a schema, and against each other.

use std::collections::BTreeMap;

use serde::Serialize;

use super::relations::{Keys, Parents};
use super::{Examiner, Finding, Rule, cells};
use crate::input::data::{Field, Record, Records};
use crate::recipe::{Spelling, is_same_column};
use crate::rows::parts::{Basis, Reference};
use crate::rows::{Blueprint, Row, TableRows};
use crate::schema::{Dialect, Table};
use crate::{Error, Result};

/// The field in which `--annotate` puts what is expected of a record.
pub const ANNOTATION: &str = "_expected";

/// Stands for the number of a row that the migrations inserted.
const MIGRATED: u64 = u64::MAX;

/// The rows that a file has for one table.
pub struct Sheet {
    pub file: String,
    /// The table's place in the schema.
    pub table: usize,
    pub records: Records,
}

#[derive(Debug, Default, Serialize)]
pub struct Report {
    pub rows: u64,
    pub violations: Vec<Offence>,
    /// What could not be checked, and why.
    pub unchecked: Vec<String>,
}

/// One rule that one row breaks.
#[derive(Debug, Serialize)]
pub struct Offence {
    pub file: String,
    pub line: u32,
    pub table: String,
    /// From 0, among the file's rows for this table.
    pub row: u64,
    pub columns: Vec<String>,
    pub rule: Rule,
    pub constraint: Option<String>,
    pub sqlstate: Option<&'static str>,
    pub message: String,
}

/// A row of a file, and what is wrong with it.
struct Entry<'a> {
    sheet: &'a Sheet,
    number: usize,
    row: Row,
    findings: Vec<(Finding, String)>,
}

/// Only the rules of the blueprint matter, and the rows that migrations inserted.
pub fn check(blueprint: &Blueprint, sheets: &[Sheet]) -> Result<Report> {
    let mut tables: BTreeMap<usize, Vec<Entry<'_>>> = BTreeMap::new();
    for sheet in sheets {
        tables.entry(sheet.table).or_default().extend(entries(sheet, &blueprint.schema.tables[sheet.table])?);
    }
    let mut report = Report::default();
    for (&table, entries) in &mut tables {
        check_rows(blueprint.table(table), entries, &mut report.unchecked);
    }
    for table in tables.keys().copied().collect::<Vec<_>>() {
        let rows = blueprint.table(table);
        for reference in rows.plan().references.iter().filter(|reference| reference.basis != Basis::Guess) {
            let entries = tables.get(&reference.parent).map(Vec::as_slice);
            match parents(blueprint.table(reference.parent), reference, entries) {
                Ok(parents) => check_references(rows, reference, &parents, tables.entry(table).or_default()),
                Err(reason) => report.unchecked.push(format!("{}: {reason}", reference.name)),
            }
        }
    }
    for entry in blueprint.order.iter().filter_map(|table| tables.remove(table)).flatten() {
        report.rows += 1;
        report.violations.extend(entry.offences(blueprint));
    }
    Ok(report)
}

fn entries<'a>(sheet: &'a Sheet, table: &Table) -> Result<Vec<Entry<'a>>> {
    let records = &sheet.records;
    let mut fields = vec![None; table.columns.len()];
    for (field, header) in records.columns.iter().enumerate() {
        let alike = || table.columns.iter().position(|column| is_same_column(&header.value, &column.name));
        match table.position(&header.value).or_else(alike) {
            Some(column) => fields[column] = Some(field),
            None if header.value == ANNOTATION => {}
            None => {
                let names = table.columns.iter().map(|column| &column.name);
                return Err(
                    Error::unknown(&format!("column of {}:", table.id()), &header.value, names).at(&header.place)
                );
            }
        }
    }
    let spelling = Spelling::of(records);
    let read = |(number, record): (usize, &Record)| {
        let mut row = Row::default();
        row.reset(table.columns.len());
        for (at, column) in table.columns.iter().enumerate() {
            let field = fields[at].map_or(&Field::Missing, |field| record.field(field));
            let is_filled = column.default.is_some() || column.sequence.is_some() || column.generated.is_some();
            match cells::cell(field, &column.ty, records.untyped, &spelling) {
                Some(cell) => row.set(at, cell.as_deref().map(str::as_bytes)),
                None if *field == Field::Missing && !is_filled => row.set(at, None),
                None => {}
            }
        }
        Entry { sheet, number, row, findings: Vec::new() }
    };
    // Spreadsheets leave empty lines behind.
    let is_filler = |record: &Record| records.untyped && records.columns.len() > 2 && record.is_blank();
    let end = records.rows.iter().rposition(|record| !is_filler(record)).map_or(0, |last| last + 1);
    Ok(records.rows[..end].iter().enumerate().map(read).collect())
}

fn check_rows(rows: TableRows<'_>, entries: &mut [Entry<'_>], unchecked: &mut Vec<String>) {
    let (examiner, mut keys, plan) = (Examiner::new(rows), Keys::new(rows), rows.plan());
    let approximate = plan.rules.keys.iter().filter(|key| key.is_approximate).map(|key| &*key.name);
    let unjudged: Vec<&str> = examiner.unjudged().map(|(name, _)| name).chain(approximate).collect();
    unchecked.extend(unjudged.iter().map(|name| format!("{name}: only a database can evaluate it")));
    plan.head[..plan.existing as usize].iter().for_each(|record| drop(keys.claim(&record.row, MIGRATED)));
    let columns: Vec<usize> = (0..rows.table().columns.len()).collect();
    let mut doubts = 0;
    for at in 0..entries.len() {
        let mut row = entries[at].row.clone();
        let verdict = examiner.examine(&mut row, &columns);
        doubts += usize::from(verdict.doubt.is_some());
        // Children may refer to a generated column.
        for &column in columns.iter().filter(|&&it| rows.table().columns[it].generated.is_some() && row.is_set(it)) {
            entries[at].row.set(column, row.bytes(column));
        }
        // A value that is wrong in itself is not also reported for being repeated.
        let wrong: Vec<usize> = verdict.findings.iter().flat_map(|finding| finding.columns.clone()).collect();
        examiner.with_dependents(&wrong).into_iter().for_each(|column| row.unset(column));
        let repeat = keys.claim(&row, at as u64).map(|(finding, holder)| match entries.get(holder as usize) {
            Some(other) => (finding, format!("conflicts with {}:{}", other.sheet.file, other.line())),
            None => (finding, "conflicts with a row that the migrations insert".to_owned()),
        });
        let explained = verdict.findings.into_iter().map(|finding| {
            let complaint = complaint(&finding, rows.table());
            (finding, complaint)
        });
        entries[at].findings = explained.chain(repeat).collect();
    }
    if doubts > 0 && unjudged.is_empty() {
        unchecked
            .push(format!("{}: only a database can judge some values, in {doubts} of its rows", rows.table().id()));
    }
}

fn parents(rows: TableRows<'_>, reference: &Reference, entries: Option<&[Entry<'_>]>) -> Result<Parents, String> {
    let (table, plan) = (rows.table(), rows.plan());
    let is_all_migrated = plan.existing > 0 && rows.len() == 0;
    if (entries.is_none() && !is_all_migrated) || plan.existing < table.existing.total {
        return Err(format!("the rows of {} are not among the files", table.id()));
    }
    let migrated = plan.head[..plan.existing as usize].iter().map(|record| &record.row);
    let stand_ins = &rows.blueprint().schema.stand_ins;
    let is_random =
        |row: &Row| reference.parent_columns.iter().filter_map(|&it| row.text(it)).any(|it| stand_ins.contains_key(it));
    let all = migrated.clone().chain(entries.into_iter().flatten().map(|entry| &entry.row));
    Parents::new(reference, table, all)
        .filter(|_| !migrated.clone().any(is_random))
        .ok_or_else(|| format!("the database makes some keys of {}", table.id()))
}

fn check_references(rows: TableRows<'_>, reference: &Reference, parents: &Parents, entries: &mut [Entry<'_>]) {
    let parent = rows.blueprint().schema.tables[reference.parent].id();
    for entry in entries.iter_mut().filter(|entry| parents.lack(reference, rows.table(), &entry.row)) {
        let is_unreadable = |finding: &Finding| finding.is_on_input && reference.columns.contains(&finding.columns[0]);
        if !entry.findings.iter().any(|(finding, _)| is_unreadable(finding)) {
            entry.findings.push((Finding::of_reference(reference), format!("matches no row of {parent}")));
        }
    }
}

fn complaint(finding: &Finding, table: &Table) -> String {
    let sql_type = finding.columns.first().map_or("", |&column| &table.columns[column].sql_type);
    match (&finding.constraint, finding.rule) {
        (Some(name), _) => format!("breaks {name}"),
        _ if finding.sqlstate.is_none() => "is outside what the seed file allows".into(),
        (_, Rule::NotNull) => "is not allowed".into(),
        (_, Rule::Partition) => "fits no partition".into(),
        (_, Rule::Length | Rule::Range) => format!("does not fit {sql_type}"),
        _ => format!("is no value of {sql_type}"),
    }
}

impl Entry<'_> {
    fn line(&self) -> u32 {
        self.sheet.records.rows[self.number].line
    }

    fn offences(&self, blueprint: &Blueprint) -> Vec<Offence> {
        let table = &blueprint.schema.tables[self.sheet.table];
        let offence = |(finding, complaint): &(Finding, String)| {
            let values: Vec<String> = finding.columns.iter().map(|&column| self.shown(column)).collect();
            Offence {
                file: self.sheet.file.clone(),
                line: self.line(),
                table: table.id(),
                row: self.number as u64,
                columns: finding.columns.iter().map(|&column| table.columns[column].name.clone()).collect(),
                rule: finding.rule,
                constraint: finding.constraint.clone(),
                sqlstate: finding.sqlstate.filter(|_| blueprint.schema.dialect == Dialect::Postgres),
                message: format!("{} {complaint}", values.join(", ")),
            }
        };
        self.findings.iter().map(offence).collect()
    }

    fn shown(&self, column: usize) -> String {
        const MOST_SHOWN: usize = 40;
        match self.row.text(column) {
            None if self.row.is_set(column) => "NULL".into(),
            None => "the database's own value".into(),
            Some(text) => {
                let start: String = text.chars().take(MOST_SHOWN).collect();
                format!("{start:?}{}", if start.len() < text.len() { "..." } else { "" })
            }
        }
    }
}
