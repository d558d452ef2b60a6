//! What a mode made of one row.

use serde::Serialize;

use crate::rows::Row;
use crate::validate::Rule;

#[derive(Clone, Debug)]
pub struct Variant {
    pub row: Row,
    /// The cells that were put on a limit or past it, and those that had to follow.
    pub changes: Vec<Change>,
    /// Absent if the row is valid.
    pub violation: Option<Violation>,
}

#[derive(Clone, Debug)]
pub struct Change {
    pub column: usize,
    /// Such as `the highest value`, or `breaks pets_age_check`.
    pub reason: String,
}

/// What is wrong with a row, and how Postgres refuses it.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Violation {
    pub fields: Vec<BrokenField>,
    /// Of the first error. A rule that no Postgres database enforces has none.
    pub sqlstate: Option<&'static str>,
    pub constraint: Option<String>,
    /// For a repeated key: the number of the row that has it too, and must be there for this one to be refused.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub conflicts_with: Option<u64>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct BrokenField {
    pub column: String,
    pub rule: Rule,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub constraint: Option<String>,
}

impl Variant {
    pub(super) fn unchanged(valid: &Row, width: usize) -> Self {
        let mut row = Row::default();
        row.reset(width);
        row.copy_from(valid, width);
        Self { row, changes: Vec::new(), violation: None }
    }

    pub fn has_changed(&self, column: usize) -> bool {
        self.changes.iter().any(|change| change.column == column)
    }
}

impl Violation {
    /// Such as `pets_age_check on age`, or `not_null on name`.
    pub fn describe(&self) -> String {
        let name = |field: &BrokenField| {
            format!("{} on {}", field.constraint.as_deref().unwrap_or(field.rule.name()), field.column)
        };
        self.fields.iter().map(name).collect::<Vec<_>>().join(" and ")
    }
}
