//! Invalid mode: breaks one rule of a row by the nearest wrong value, and promises the error that follows.

use super::spell::Speller;
use super::subject::{Subject, speller};
use super::{BrokenField, Tuning, Variant, Violation, text, wrongs};
use crate::expr::Expr;
use crate::rows::TableRows;
use crate::rules::{Condition, ConditionKind, Narrower, slots_of};
use crate::schema::{Cell, Dialect, Type};
use crate::validate::{Cause, Finding, Rule, Verdict, clauses};
use crate::values::Limits;

/// One way to break one rule.
pub struct Breach {
    /// The columns that may take the wrong value.
    pub columns: Vec<usize>,
    pub rule: Rule,
    pub name: String,
    pub aim: Aim,
}

pub enum Aim {
    Listed(Cause, Vec<Cell>),
    /// One clause of a condition, with the condition's place.
    Clause {
        at: usize,
        clause: Box<Condition>,
        shuns_marker: bool,
    },
    /// By its place among the keys.
    Key(usize),
    /// By its place among the references.
    Reference(usize),
}

/// A table's breaches: first those of the rules that people wrote, then the others, taking the kinds in turn.
pub fn breaches(subject: &Subject, rows: TableRows<'_>, tuning: &Tuning) -> Vec<Breach> {
    let mut all = super::keys::breaches(subject, rows, tuning);
    all.extend(of_conditions(subject, rows, tuning));
    all.extend(of_wishes(subject, rows).filter(|breach| tuning.selects(breach.rule, None)));
    let free = rows.columns().iter().filter(|&&column| subject.freedom.may_break(column));
    let mut counts = [0; Rule::ALL.len()];
    let mut ranked: Vec<(usize, Breach)> = Vec::new();
    for breach in free.flat_map(|&column| of_column(rows, column)).filter(|it| tuning.selects(it.rule, None)) {
        counts[breach.rule as usize] += 1;
        ranked.push((counts[breach.rule as usize], breach));
    }
    ranked.sort_by_key(|(rank, breach)| (*rank, breach.rule == Rule::Type));
    all.extend(ranked.into_iter().map(|(_, breach)| breach));
    all
}

fn listed(column: usize, rule: Rule, name: &str, cause: Cause, cells: Vec<Cell>) -> Breach {
    Breach { columns: vec![column], rule, name: name.into(), aim: Aim::Listed(cause, cells) }
}

fn of_column(rows: TableRows<'_>, at: usize) -> Vec<Breach> {
    let column = &rows.table().columns[at];
    let null = column.is_required().then(|| listed(at, Rule::NotNull, "NULL", Cause::Null, vec![None]));
    let of_type = |(rule, name, values): (Rule, String, Vec<String>)| {
        listed(at, rule, &name, Cause::Type, values.into_iter().map(Some).collect())
    };
    null.into_iter().chain(wrongs::of_type(column, speller(rows, at)).into_iter().map(of_type)).collect()
}

fn of_wishes<'a>(subject: &'a Subject, rows: TableRows<'a>) -> impl Iterator<Item = Breach> + 'a {
    let wishes = subject.examiner.wishes.iter().filter(|wish| subject.freedom.may_break(wish.column));
    wishes.flat_map(move |wish| {
        let (speller, rule) = (speller(rows, wish.column), wish.rule().unwrap_or(Rule::Check));
        let beyond = |min, max| wrongs::within(&Limits { min, max, ..Limits::default() }, rule, speller);
        let sides = match wish.limits.min.zip(wish.limits.max) {
            Some((min, max)) => vec![("above", beyond(Some(max + 1), None)), ("below", beyond(None, Some(min - 1)))],
            None => vec![("outside", wrongs::around(rule, speller))],
        };
        sides.into_iter().map(move |(side, values)| {
            let name = format!("{side} what the seed file allows");
            listed(wish.column, rule, &name, Cause::SeedFile, values.into_iter().map(Some).collect())
        })
    })
}

fn of_conditions(subject: &Subject, rows: TableRows<'_>, tuning: &Tuning) -> Vec<Breach> {
    let mut breaches = Vec::new();
    let conditions = rows.plan().rules.conditions.iter().enumerate();
    for (at, condition) in conditions.filter(|(_, it)| {
        !matches!(it.kind, ConditionKind::Sampled | ConditionKind::Computable) && !it.columns.is_empty()
    }) {
        let is_partition = condition.kind == ConditionKind::Partition;
        let parts = match &condition.expr {
            // Only what is wrong both today and years from now is sure to be refused.
            Expr::And(times) if condition.reads_clock => vec![Expr::Or(times.clone())],
            expr => clauses(expr).into_iter().cloned().collect(),
        };
        for (place, clause) in parts.iter().enumerate() {
            let rule = if is_partition { Rule::Partition } else { Rule::of_clause(clause) };
            let sources = slots_of([clause]).into_iter().flat_map(|column| subject.examiner.sources(column));
            let columns: Vec<usize> = sources.filter(|&column| subject.freedom.may_break(column)).collect();
            let name = match parts.len() {
                1 => format!("breaks {}", condition.name),
                count => format!("breaks {} (part {} of {count})", condition.name, place + 1),
            };
            let breach = |name, shuns_marker| {
                let aim = Aim::Clause { at, clause: Box::new(condition.with(clause)), shuns_marker };
                Breach { columns: columns.clone(), rule, name, aim }
            };
            if tuning.selects(rule, (!is_partition).then_some(&condition.name)) {
                let near_miss = (rule == Rule::Format && !tuning.markers).then(|| format!("{name} by a near miss"));
                breaches.push(breach(name, false));
                breaches.extend(near_miss.map(|name| breach(name, true)));
            }
        }
    }
    breaches
}

/// One row that is being broken.
pub struct Breaking<'a> {
    pub subject: &'a Subject,
    pub rows: TableRows<'a>,
    pub number: u64,
    pub tuning: &'a Tuning,
}

impl Breaking<'_> {
    /// The row with one more rule broken, if we are sure of the error. A value that breaks nothing else is preferred.
    pub fn commit(&self, breach: &Breach, row: &Variant) -> Option<Variant> {
        let before = row.violation.as_ref().map_or(0, |violation| violation.fields.len());
        let mut fallback = None;
        let columns = breach.columns.iter().cycle().skip(self.number as usize % breach.columns.len().max(1));
        for &column in columns.take(breach.columns.len()).filter(|&&column| !row.has_changed(column)) {
            for cell in self.candidates(breach, column, row) {
                let mut broken = row.with(column, cell.as_deref(), &breach.name);
                let (verdict, whole) = self.subject.examine(&broken);
                let is_hit = |finding: &Finding| match &breach.aim {
                    Aim::Listed(cause, _) => finding.cause == *cause && finding.columns == [column],
                    Aim::Clause { at, clause, .. } => {
                        finding.cause == Cause::Condition(*at) && clause.test(&whole) == Ok(false)
                    }
                    Aim::Key(_) | Aim::Reference(_) => false,
                };
                let hit = verdict.findings.iter().position(is_hit);
                if !self.is_sure(&verdict, &broken) || hit.is_none_or(|place| place > before) {
                    continue;
                }
                broken.violation = Some(self.promise(&verdict.findings, &broken));
                let broken = self.marked(breach, column, row).filter(|_| cell.is_some()).unwrap_or(broken);
                if verdict.findings.len() == before + 1 {
                    return Some(broken);
                }
                fallback = fallback.or((before == 0).then_some(broken));
            }
        }
        fallback
    }

    /// Whether the first error is the same however the row is sent, and each changed cell is to blame for something.
    fn is_sure(&self, verdict: &Verdict, row: &Variant) -> bool {
        let mut on_input = verdict.findings.iter().filter(|finding| finding.is_on_input).map(|it| &it.columns);
        let first_input = on_input.next();
        let blames = |column: usize| verdict.findings.iter().any(|finding| self.sources(finding).contains(&column));
        let affected = self.subject.examiner.with_dependents(&row.changed_columns());
        verdict.first().is_some()
            && on_input.all(|columns| Some(columns) == first_input)
            && verdict.findings.iter().all(|finding| finding.cause != Cause::Raised)
            && row.changes.iter().all(|change| blames(change.column))
            && !affected.iter().any(|&column| self.subject.freedom.is_referred_to[column])
    }

    fn sources(&self, finding: &Finding) -> Vec<usize> {
        finding.columns.iter().flat_map(|&column| self.subject.examiner.sources(column)).collect()
    }

    /// With `--markers`, the marker takes the place of a wrong value of any type that refuses it.
    fn marked(&self, breach: &Breach, column: usize, row: &Variant) -> Option<Variant> {
        let ty = self.rows.table().columns[column].ty.base();
        (self.tuning.markers && !matches!(ty, Type::Text { .. } | Type::Json { .. })).then_some(())?;
        let mut broken = row.with(column, Some(&text::marker(breach.rule)), &breach.name);
        let (verdict, _) = self.subject.examine(&broken);
        broken.violation = Some(self.is_sure(&verdict, &broken).then(|| self.promise(&verdict.findings, &broken))?);
        Some(broken)
    }

    fn candidates(&self, breach: &Breach, column: usize, row: &Variant) -> Vec<Cell> {
        let (clause, shuns_marker) = match &breach.aim {
            Aim::Listed(_, cells) => return cells.clone(),
            Aim::Clause { clause, shuns_marker, .. } => (clause, *shuns_marker),
            Aim::Key(_) | Aim::Reference(_) => return Vec::new(),
        };
        let usual = speller(self.rows, column);
        let speller = Speller { sample: row.row.text(column).or(usual.sample), ..usual };
        let mut others = row.row.clone();
        self.subject.examiner.with_dependents(&[column]).into_iter().for_each(|column| others.unset(column));
        let opposite = clause.with(&Expr::Not(Box::new(clause.expr.clone())));
        let mut ways = Narrower::new(column, &others, None).ways(&opposite).0;
        let turn = self.number as usize % ways.len().max(1);
        ways.rotate_left(turn);
        let mut values: Vec<String> =
            ways.iter().take(4).flat_map(|it| wrongs::within(it, breach.rule, speller)).collect();
        values.extend(wrongs::around(breach.rule, speller));
        values.extend(self.values_of_other_rows(column));
        values.extend(clause.columns.iter().filter_map(|&other| others.text(other)).map(String::from));
        values.retain(|value| !(text::is_formula(value) || shuns_marker && value.contains(&text::marker(breach.rule))));
        // In a JSON file, this could not be told from NULL.
        values.retain(|value| value != "null" || wrongs::is_text(speller.ty));
        values.into_iter().map(Some).chain([None]).collect()
    }

    /// What is right elsewhere may be wrong beside this row's other cells.
    fn values_of_other_rows(&self, column: usize) -> impl Iterator<Item = String> {
        let records = self.rows.plan().head.iter().skip(self.rows.plan().existing as usize).take(6);
        records.filter_map(move |record| record.row.text(column).map(String::from))
    }

    /// `findings` are in Postgres's order.
    pub fn promise(&self, findings: &[Finding], row: &Variant) -> Violation {
        let field = |finding: &Finding| {
            let changed = self.sources(finding).into_iter().find(|&column| row.has_changed(column));
            let column = self.rows.table().columns[changed.unwrap_or(finding.columns[0])].name.clone();
            BrokenField { column, rule: finding.rule, constraint: finding.constraint.clone() }
        };
        let is_postgres = self.rows.blueprint().schema.dialect == Dialect::Postgres;
        Violation {
            fields: findings.iter().map(field).collect(),
            sqlstate: findings[0].sqlstate.filter(|_| is_postgres),
            constraint: findings[0].constraint.clone(),
            conflicts_with: None,
        }
    }
}
