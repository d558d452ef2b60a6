//! The rules that only a seed file states: a column's range, pattern or choices.

use std::collections::BTreeSet;

use super::Rule;
use crate::expr::Value;
use crate::rows::TableRows;
use crate::schema::Type;
use crate::values::{Axis, Limits};

pub struct Wish {
    pub column: usize,
    pub limits: Limits,
    ty: Type,
    /// Named rows, traits and triggers may go outside a wish, and what they hold is not wrong.
    exceptions: BTreeSet<String>,
}

impl Wish {
    pub fn all_of(rows: TableRows<'_>) -> Vec<Self> {
        let plan = rows.plan();
        let wishes = plan.program.steps.iter().filter_map(|step| {
            let fill = step.fill()?;
            let (column, ty) = (fill.column, fill.ty.clone());
            let mut wish = Self { column, ty, limits: fill.wish.clone()?, exceptions: BTreeSet::new() };
            wish.rule()?;
            let cells = plan.head.iter().filter_map(|record| record.row.text(column));
            wish.exceptions = cells.filter(|text| !wish.allows(text)).map(String::from).collect();
            Some(wish)
        });
        wishes.collect()
    }

    pub fn rule(&self) -> Option<Rule> {
        match &self.limits {
            Limits { choices: Some(_), .. } => Some(Rule::Enum),
            Limits { min: Some(_), .. } => Some(Rule::Range),
            Limits { patterns, .. } => patterns.first().map(|_| Rule::Format),
        }
    }

    pub fn allows(&self, text: &str) -> bool {
        let Ok(value) = Value::parse(text, &self.ty) else { return true };
        let Limits { choices, min, max, patterns, .. } = &self.limits;
        let is_chosen = |choices: &Vec<String>| {
            let is_same = |choice: Value<'_>| choice == value || choice.compare(&value).is_some_and(|it| it.is_eq());
            choices.iter().any(|choice| Value::parse(choice, &self.ty).is_ok_and(is_same))
        };
        let is_in_range = |(below, above)| min.is_none_or(|min| below >= min) && max.is_none_or(|max| above <= max);
        self.exceptions.contains(text)
            || (choices.as_ref().is_none_or(is_chosen)
                && Axis::of(&self.ty).and_then(|axis| axis.around(&value)).is_none_or(is_in_range)
                && patterns.iter().all(|pattern| pattern.matches(value.as_str().unwrap_or(text))))
    }
}
