//! Finds what is wrong with one row, in the order in which Postgres would.
//!
//! That order is: each column's type and domains, generated columns, the partition, NOT NULL, and CHECKs by name.

use std::sync::Arc;

use super::wish::Wish;
use super::{Rule, clauses};
use crate::expr::{Expr, Fault, Value};
use crate::rows::{Row, TableRows};
use crate::rules::{Condition, ConditionKind, TableRules, slots_of};
use crate::schema::{Column, Schema, Table, Type};

const NOT_NULL_VIOLATION: &str = "23502";
const CHECK_VIOLATION: &str = "23514";

pub struct Examiner {
    schema: Arc<Schema>,
    index: usize,
    rules: Arc<TableRules>,
    pub wishes: Vec<Wish>,
    /// Each generated column, with the columns that it reads.
    generated: Vec<(usize, Vec<usize>)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Finding {
    pub columns: Vec<usize>,
    pub rule: Rule,
    pub cause: Cause,
    pub constraint: Option<String>,
    pub sqlstate: Option<&'static str>,
    /// It arises while the value is read into its column. Among such, which comes first depends on how a row is sent.
    pub is_on_input: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cause {
    Type,
    Null,
    /// By its place in [`TableRules::conditions`].
    Condition(usize),
    /// An expression raises an error, as by dividing by zero.
    Raised,
    SeedFile,
    OtherRows,
}

#[derive(Debug, Default)]
pub struct Verdict {
    pub findings: Vec<Finding>,
    /// How many findings come before the first rule that we cannot judge, if there is one.
    pub doubt: Option<usize>,
}

impl Verdict {
    pub fn is_surely_valid(&self) -> bool {
        self.findings.is_empty() && self.doubt.is_none()
    }

    /// The finding that Postgres is sure to come to first.
    pub fn first(&self) -> Option<&Finding> {
        self.findings.first().filter(|first| self.doubt.is_none_or(|before| before > 0 && first.sqlstate.is_some()))
    }

    fn doubt(&mut self) {
        self.doubt.get_or_insert(self.findings.len());
    }
}

impl Examiner {
    pub fn new(rows: TableRows<'_>) -> Self {
        let (table, rules) = (rows.table(), rows.plan().rules.clone());
        let inputs = |(at, column): (usize, &Column)| {
            let source = column.generated.as_ref()?;
            let is_named = |input: &usize| *input != at && source.contains(&table.columns[*input].name);
            Some(match &rules.generated[at] {
                Some(expr) => (at, slots_of([expr])),
                None => (at, (0..table.columns.len()).filter(is_named).collect()),
            })
        };
        let generated = table.columns.iter().enumerate().filter_map(inputs).collect();
        let schema = rows.blueprint().schema.clone();
        Self { schema, index: rows.index(), rules, wishes: Wish::all_of(rows), generated }
    }

    pub fn table(&self) -> &Table {
        &self.schema.tables[self.index]
    }

    /// The columns that a generated column reads, or else the column itself.
    pub fn sources(&self, column: usize) -> Vec<usize> {
        self.generated.iter().find(|(at, _)| *at == column).map_or(vec![column], |(_, inputs)| inputs.clone())
    }

    /// Some columns, and the generated ones that change with them.
    pub fn with_dependents(&self, columns: &[usize]) -> Vec<usize> {
        let dependents = self.generated.iter().filter(|(_, inputs)| inputs.iter().any(|it| columns.contains(it)));
        let mut all: Vec<usize> = columns.iter().copied().chain(dependents.map(|(at, _)| *at)).collect();
        all.sort_unstable();
        all.dedup();
        all
    }

    /// Tests the rules that read any of `columns`. Afterwards the row holds its generated cells, and lacks those that
    /// are no value of their type.
    pub fn examine(&self, row: &mut Row, columns: &[usize]) -> Verdict {
        let columns = self.with_dependents(columns);
        let mut exam = Exam { examiner: self, row, columns: &columns, verdict: Verdict::default() };
        let (generated, written): (Vec<usize>, Vec<usize>) =
            columns.iter().partition(|&&column| self.table().columns[column].generated.is_some());
        written.into_iter().for_each(|column| exam.input(column));
        exam.verdict.findings.iter_mut().for_each(|finding| finding.is_on_input = true);
        generated.into_iter().for_each(|column| exam.generate(column));
        exam.conditions(|condition| condition.kind == ConditionKind::Partition);
        columns.iter().for_each(|&column| exam.not_null(column));
        exam.unreadable(&columns, false);
        exam.conditions(|condition| condition.kind == ConditionKind::Check);
        exam.indexes();
        exam.wishes();
        exam.verdict
    }

    /// The names of the rules that no verdict covers.
    pub fn unjudged(&self) -> impl Iterator<Item = (&str, &[usize])> {
        let sampled = self.rules.conditions.iter().filter(|condition| condition.kind == ConditionKind::Sampled);
        let unreadable = self.rules.unreadable.iter().map(|rule| (&*rule.name, &*rule.columns));
        sampled.map(|condition| (&*condition.name, &*condition.columns)).chain(unreadable)
    }
}

struct Exam<'a> {
    examiner: &'a Examiner,
    row: &'a mut Row,
    columns: &'a [usize],
    verdict: Verdict,
}

impl Exam<'_> {
    fn find(&mut self, columns: &[usize], rule: Rule, cause: Cause, sqlstate: Option<&'static str>) -> &mut Finding {
        let finding =
            Finding { columns: columns.to_vec(), rule, cause, constraint: None, sqlstate, is_on_input: false };
        self.verdict.findings.push(finding);
        self.verdict.findings.last_mut().expect("one was just added")
    }

    fn is_null(&self, column: usize) -> bool {
        self.row.is_set(column) && self.row.bytes(column).is_none()
    }

    /// A JSON column of an API schema has its own schema in place of CHECKs.
    fn document(&mut self, at: usize) {
        let column = &self.examiner.table().columns[at];
        let Some(property) = column.property.as_ref().filter(|_| matches!(column.ty, Type::Json { .. })) else {
            return;
        };
        let value = self.row.text(at).map(|cell| column.ty.property_value(cell));
        if let Some(Err(violation)) = value.map(|value| property.schema.validate(&value)) {
            self.find(&[at], Rule::of_keyword(violation.rule), Cause::Type, None).constraint =
                Some(violation.keyword_pointer());
        }
    }

    fn input(&mut self, column: usize) {
        let ty = &self.examiner.table().columns[column].ty;
        if let Some(fault) = self.row.text(column).and_then(|text| Value::parse(text, ty).err()) {
            match fault {
                Fault::Raises(code) => drop(self.find(&[column], rule_of_type(ty, code), Cause::Type, Some(code))),
                Fault::Unsupported | Fault::Undecided => self.verdict.doubt(),
            }
            return self.row.unset(column);
        }
        if self.is_null(column) && ty.domains().any(|domain| domain.not_null) {
            self.find(&[column], Rule::NotNull, Cause::Null, Some(NOT_NULL_VIOLATION));
        }
        self.document(column);
        self.unreadable(&[column], true);
        self.conditions(|condition| condition.kind == ConditionKind::Domain && condition.columns == [column]);
    }

    fn generate(&mut self, column: usize) {
        let ty = &self.examiner.table().columns[column].ty;
        let mut text = Vec::new();
        let expr = self.examiner.rules.generated[column].as_ref().ok_or(Fault::Unsupported);
        let is_null = expr.and_then(|expr| match expr.eval(&*self.row)? {
            Value::Null => Ok(true),
            value => value.write(ty, &mut text).map(|()| false),
        });
        self.row.unset(column);
        match is_null {
            Ok(is_null) => {
                self.row.set(column, (!is_null).then_some(&text));
                self.input(column);
            }
            Err(Fault::Raises(code)) => drop(self.find(&[column], rule_of_type(ty, code), Cause::Raised, Some(code))),
            // Any text can be made searchable.
            Err(Fault::Unsupported) if *ty.base() == Type::TsVector => {}
            Err(Fault::Unsupported) => self.verdict.doubt(),
            Err(Fault::Undecided) => {}
        }
    }

    fn not_null(&mut self, column: usize) {
        let declared = &self.examiner.table().columns[column];
        if declared.not_null && self.is_null(column) && !declared.ty.domains().any(|domain| domain.not_null) {
            self.find(&[column], Rule::NotNull, Cause::Null, Some(NOT_NULL_VIOLATION));
        }
    }

    /// Notes the doubt that rules which we cannot evaluate cast on some columns.
    fn unreadable(&mut self, columns: &[usize], only_of_domains: bool) {
        let is_a_check = |name: &str| self.examiner.table().checks.iter().any(|check| check.name == name);
        let mut rules = self.examiner.unjudged().filter(|(name, _)| !(only_of_domains && is_a_check(name)));
        if rules.any(|(_, read)| read.iter().any(|column| columns.contains(column))) {
            self.verdict.doubt();
        }
    }

    fn conditions(&mut self, is_due: impl Fn(&Condition) -> bool) {
        for (at, condition) in self.examiner.rules.conditions.iter().enumerate() {
            if !is_due(condition) || !condition.columns.iter().any(|column| self.columns.contains(column)) {
                continue;
            }
            let is_partition = condition.kind == ConditionKind::Partition;
            let (rule, cause, code) = match self.test(condition) {
                Ok(true) | Err(Fault::Undecided) => continue,
                Ok(false) if is_partition => (Rule::Partition, Cause::Condition(at), CHECK_VIOLATION),
                Ok(false) => (self.demand_broken(condition), Cause::Condition(at), CHECK_VIOLATION),
                Err(Fault::Raises(code)) => (Rule::Check, Cause::Raised, code),
                Err(Fault::Unsupported) => {
                    self.verdict.doubt();
                    continue;
                }
            };
            let name = (!is_partition).then(|| condition.name.clone());
            self.find(&condition.columns, rule, cause, Some(code)).constraint = name;
        }
    }

    /// A rule that reads the clock is surely broken only if it is so both today and years from now.
    fn test(&self, condition: &Condition) -> Result<bool, Fault> {
        let holds = condition.test(&*self.row)?;
        match &condition.expr {
            Expr::And(times) if condition.reads_clock && !holds => {
                let ever = condition.with(&Expr::Or(times.clone()));
                if ever.test(&*self.row)? { Err(Fault::Unsupported) } else { Ok(false) }
            }
            _ => Ok(holds),
        }
    }

    fn demand_broken(&self, condition: &Condition) -> Rule {
        let is_broken = |clause: &&Expr| condition.with(clause).test(&*self.row) == Ok(false);
        match clauses(&condition.expr)[..] {
            [only] => Rule::of_clause(only),
            ref several => several.iter().copied().find(is_broken).map_or(Rule::Check, Rule::of_clause),
        }
    }

    /// An index that cannot compute its entry refuses the row, unless it is partial and passes the row by.
    fn indexes(&mut self) {
        let table = self.examiner.table();
        for (index, expr) in table.indexed.iter().zip(&self.examiner.rules.indexed) {
            let is_due = self.columns.iter().any(|&column| index.columns.contains(&table.columns[column].name));
            let may_fail = || match expr {
                Some(expr) => expr.eval(&*self.row).is_err_and(|fault| fault != Fault::Undecided),
                None => !index.expression.contains("to_tsvector("),
            };
            if is_due && may_fail() {
                self.verdict.doubt();
            }
        }
    }

    fn wishes(&mut self) {
        for wish in self.examiner.wishes.iter().filter(|wish| self.columns.contains(&wish.column)) {
            let is_found = self.verdict.findings.iter().any(|finding| finding.columns.contains(&wish.column));
            if !is_found && self.row.text(wish.column).is_some_and(|text| !wish.allows(text)) {
                self.find(&[wish.column], wish.rule().unwrap_or(Rule::Check), Cause::SeedFile, None);
            }
        }
    }
}

fn rule_of_type(ty: &Type, sqlstate: &str) -> Rule {
    match (sqlstate, ty.base()) {
        ("22001" | "22026", _) => Rule::Length,
        ("22003", _) => Rule::Range,
        (_, Type::Enum { .. }) => Rule::Enum,
        ("22P02", Type::Array(element)) if matches!(element.base(), Type::Enum { .. }) => Rule::Enum,
        _ => Rule::Type,
    }
}
