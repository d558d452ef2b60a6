//! The kinds of rule that a row can break.

use serde::Serialize;

use crate::expr::{Comparison, Expr};
use crate::json_schema;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Rule {
    Type,
    NotNull,
    Length,
    Range,
    Enum,
    Format,
    /// A CHECK that is none of the above.
    Check,
    Partition,
    Unique,
    Exclusion,
    ForeignKey,
}

impl Rule {
    pub const ALL: [Self; 11] = [
        Self::Type,
        Self::NotNull,
        Self::Length,
        Self::Range,
        Self::Enum,
        Self::Format,
        Self::Check,
        Self::Partition,
        Self::Unique,
        Self::Exclusion,
        Self::ForeignKey,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Type => "type",
            Self::NotNull => "not_null",
            Self::Length => "length",
            Self::Range => "range",
            Self::Enum => "enum",
            Self::Format => "format",
            Self::Check => "check",
            Self::Partition => "partition",
            Self::Unique => "unique",
            Self::Exclusion => "exclusion",
            Self::ForeignKey => "foreign_key",
        }
    }

    /// Whether it takes other rows to break it.
    pub fn is_between_rows(self) -> bool {
        matches!(self, Self::Unique | Self::Exclusion | Self::ForeignKey)
    }

    /// What kind of demand a rule of a JSON Schema makes.
    pub fn of_keyword(rule: &json_schema::Rule) -> Self {
        use json_schema::Rule::*;
        match rule {
            Type(_) => Self::Type,
            Required(_) => Self::NotNull,
            AtLeast(..) | AtMost(..) => Self::Length,
            Minimum(_) | Maximum(_) => Self::Range,
            Enum(_) => Self::Enum,
            Pattern(_) => Self::Format,
            _ => Self::Check,
        }
    }

    /// What kind of demand one of a CHECK's [`clauses`] makes.
    pub fn of_clause(clause: &Expr) -> Self {
        let is_length = |term: &Expr| matches!(term, Expr::Call(callee, _) if callee.name().ends_with("length") || callee.name() == "cardinality");
        let is_constant = |term: &Expr| matches!(term, Expr::Const(_));
        match clause {
            Expr::Or(terms) => match demands(terms)[..] {
                [only] => Self::of_clause(only),
                _ => Self::Check,
            },
            Expr::Matches(..) => Self::Format,
            Expr::In(..) => Self::Enum,
            Expr::Compare(_, a, b) if is_length(a) || is_length(b) => Self::Length,
            Expr::Compare(Comparison::Eq | Comparison::Ne, ..) => Self::Check,
            Expr::Compare(_, a, b) if is_constant(a) || is_constant(b) => Self::Range,
            _ => Self::Check,
        }
    }
}

/// The separate demands in a condition: `x IS NULL OR x BETWEEN 1 AND 5` makes two.
pub fn clauses(condition: &Expr) -> Vec<&Expr> {
    match condition {
        Expr::And(terms) => terms.iter().flat_map(clauses).collect(),
        Expr::Or(terms) => match demands(terms)[..] {
            [only @ Expr::And(_)] if matches!(terms.len(), 1 | 2) => clauses(only),
            _ => vec![condition],
        },
        _ => vec![condition],
    }
}

/// The alternatives other than being NULL.
fn demands(alternatives: &[Expr]) -> Vec<&Expr> {
    alternatives.iter().filter(|term| !matches!(term, Expr::IsNull(_))).collect()
}
