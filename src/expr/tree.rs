//! The compiled form of an expression. The solver reasons over this tree, so each idea has one spelling in it.

use std::cmp::Ordering;
use std::sync::Arc;

use super::Value;
use crate::schema::Type;

/// Constant parts are folded, casts that change nothing are dropped, and SQL functions are inlined, as are plpgsql
/// functions that amount to a `CASE`. `BETWEEN`, and `IN`, `ANY` or `ALL` over a list that is not constant, become
/// `And` and `Or`. `IS TRUE` and its kin become `Distinct`.
#[derive(Clone, Debug)]
pub enum Expr {
    Const(Value<'static>),
    Input {
        slot: usize,
        ty: Type,
    },
    And(Vec<Expr>),
    Or(Vec<Expr>),
    Not(Box<Expr>),
    IsNull(Box<Expr>),
    /// Text that ignores case is wrapped in `lower` on both sides.
    Compare(Comparison, Box<Expr>, Box<Expr>),
    /// `IS DISTINCT FROM`.
    Distinct(Box<Expr>, Box<Expr>),
    /// `IN` or `= ANY` over constants. `NOT IN` and `<> ALL` are its `Not`.
    In(Box<Expr>, Vec<Value<'static>>),
    Arithmetic(Arithmetic, Box<Expr>, Box<Expr>),
    /// Conditions with their results, then the `ELSE`.
    Case(Vec<(Expr, Expr)>, Box<Expr>),
    Cast(Box<Expr>, Type),
    /// `~`, `~*`, `LIKE`, `ILIKE` or `SIMILAR TO` with a constant pattern.
    Matches(Box<Expr>, Arc<Matcher>),
    /// `ARRAY[...]`.
    Array(Vec<Expr>),
    /// Any other function or operator, under one name for all its spellings: `length` (also `char_length`), `btrim`
    /// (also `trim`), `strpos` (also `position`), `coalesce`, `->>`, `?`, `@>`, `&&`, `||`, `like`, and so on.
    Call(Callee, Vec<Expr>),
}

#[derive(Clone, Debug)]
pub struct Callee {
    name: &'static str,
}

impl Callee {
    pub fn name(&self) -> &str {
        self.name
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl Comparison {
    pub fn from_operator(operator: &str) -> Option<Self> {
        Some(match operator {
            "=" => Self::Eq,
            "<>" | "!=" => Self::Ne,
            "<" => Self::Lt,
            "<=" => Self::Le,
            ">" => Self::Gt,
            ">=" => Self::Ge,
            _ => return None,
        })
    }

    /// Whether the comparison is true of two values in this order.
    pub fn holds(self, order: Ordering) -> bool {
        match self {
            Self::Eq => order.is_eq(),
            Self::Ne => order.is_ne(),
            Self::Lt => order.is_lt(),
            Self::Le => order.is_le(),
            Self::Gt => order.is_gt(),
            Self::Ge => order.is_ge(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

/// A compiled pattern.
#[derive(Debug)]
pub struct Matcher {
    source: String,
}

impl Matcher {
    /// The pattern in the syntax of the `fancy-regex` crate, flags included. It matches anywhere unless anchored.
    pub fn source(&self) -> &str {
        &self.source
    }
}
