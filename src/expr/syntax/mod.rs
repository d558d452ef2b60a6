//! Source text to an untyped tree.

mod forms;
mod lexer;
mod parser;
mod routine;

use std::rc::Rc;

use super::{CompileError, MAX_DEPTH};
use parser::Parser;
pub use routine::{Block, Statement, parse_plpgsql, parse_sql_body};

pub fn parse(source: &str) -> Result<Node, CompileError> {
    let mut parser = Parser::new(source)?;
    let node = parser.expression()?;
    parser.finish(node)
}

/// Cheap to clone, since `BETWEEN` and `CASE x WHEN` repeat their subject.
#[derive(Clone, Debug)]
pub struct Node {
    pub kind: Rc<Kind>,
    pub operands: Rc<[Node]>,
    height: usize,
}

#[derive(Debug)]
pub enum Kind {
    Null,
    Bool(bool),
    Number(String),
    String(String),
    /// Folded to lower case as Postgres does, and as it was written.
    Name {
        folded: Vec<String>,
        written: Vec<String>,
    },
    /// `$1`.
    Parameter(usize),
    Cast(TypeName),
    /// With one operand or two.
    Operator(String),
    /// `a = ANY (b)` or `a < ALL (b)`.
    Quantified {
        operator: String,
        all: bool,
    },
    And,
    Or,
    Not,
    IsNull {
        negated: bool,
    },
    Distinct,
    /// The subject, then the list.
    In,
    /// Conditions and results in turn, then the `ELSE`.
    Case,
    Array,
    Row,
    Field(String),
    Call {
        schema: Option<String>,
        name: String,
    },
    /// The argument `name => value`.
    Named(String),
    /// The argument `VARIADIC array`.
    Variadic,
    Aggregate {
        function: String,
        argument: String,
    },
}

#[derive(Clone, Debug, Default)]
pub struct TypeName {
    pub schema: Option<String>,
    /// Names of several words are given as their short forms, such as `timestamptz`.
    pub name: String,
    pub modifiers: Vec<i32>,
    pub array: bool,
}

impl Node {
    fn new(kind: Kind, operands: impl Into<Rc<[Node]>>) -> Result<Self, CompileError> {
        let operands = operands.into();
        let height = operands.iter().map(|operand| operand.height + 1).max().unwrap_or(0);
        if height > MAX_DEPTH {
            Err(CompileError::too_deep())
        } else {
            Ok(Self { kind: Rc::new(kind), operands, height })
        }
    }

    fn leaf(kind: Kind) -> Self {
        Self { kind: Rc::new(kind), operands: Rc::new([]), height: 0 }
    }

    fn call(name: &str, arguments: impl Into<Rc<[Node]>>) -> Result<Self, CompileError> {
        Self::new(Kind::Call { schema: Some("pg_catalog".into()), name: name.into() }, arguments)
    }

    fn binary(operator: &str, left: Self, right: Self) -> Result<Self, CompileError> {
        Self::new(Kind::Operator(operator.into()), [left, right])
    }

    fn negated_if(self, negated: bool) -> Result<Self, CompileError> {
        if negated { Self::new(Kind::Not, [self]) } else { Ok(self) }
    }
}
