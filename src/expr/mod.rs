//! One expression language, Postgres's: CHECKs, index predicates, derived columns and `seed validate`.

mod arithmetic;
mod bind;
pub mod calendar;
mod eval;
mod fault;
mod functions;
pub mod literal;
mod pattern;
mod syntax;
#[cfg(test)]
mod tests;
mod tree;
mod types;
mod value;

use crate::schema::{Function, Type};
pub use fault::Fault;
pub use pattern::Matcher;
pub use tree::{Arithmetic, Callee, Comparison, Expr};
pub use types::named_types;
pub use value::{Decimal, Interval, Network, Range, Rounding, Value, read_hex, write_hex, write_uuid};

/// The longest source, in bytes.
const MAX_SOURCE: usize = 1 << 20;
/// How deep an expression may nest.
const MAX_DEPTH: usize = 128;
/// How many parts it may have once its functions are inlined.
const MAX_NODES: usize = 200_000;

/// What the names in an expression stand for.
pub trait Scope {
    /// The input slot and type of a name such as `["price"]` or `["customer", "name"]`. A domain's `VALUE` is `["value"]`.
    fn input(&mut self, path: &[String]) -> Option<(usize, Type)>;

    /// The slot and type of `sum`, `count`, `min`, `max` or `avg` over `argument`, which is source text.
    fn aggregate(&mut self, _function: &str, _argument: &str) -> Option<(usize, Type)> {
        None
    }
}

/// What an expression can see besides its inputs.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub functions: &'a [Function],
    /// The schema's enums, domains and composites, for casts.
    pub types: &'a [Type],
    /// What the clock reads, in microseconds since 1970.
    pub now: i64,
}

/// An expression that is ready to evaluate.
#[derive(Clone, Debug)]
pub struct Compiled {
    pub expr: Expr,
    pub ty: Type,
    pub reads_clock: bool,
}

/// Why an expression cannot be compiled.
#[derive(Clone, Debug, PartialEq)]
pub enum CompileError {
    UnknownName(String),
    /// Bad syntax, or something that we do not evaluate.
    Unsupported(String),
}

impl CompileError {
    fn too_deep() -> Self {
        Self::Unsupported(format!("the expression nests more than {MAX_DEPTH} deep"))
    }
}

/// Parses `source`, binds its names, and folds its constants.
pub fn compile(source: &str, scope: &mut dyn Scope, context: Context<'_>) -> Result<Compiled, CompileError> {
    bind::bind(&syntax::parse(source)?, scope, context)
}

/// One input of an expression.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Input<'a> {
    /// Not chosen yet.
    Unset,
    Null,
    /// In Postgres's text form.
    Text(&'a str),
}

/// The row that an expression is evaluated on.
pub trait Inputs {
    fn input(&self, slot: usize) -> Input<'_>;

    /// An input's UTF-8, or `None` for NULL. A row that keeps bytes can give them without checking that they are text.
    fn utf8(&self, slot: usize) -> Result<Option<&[u8]>, Fault> {
        match self.input(slot) {
            Input::Unset => Err(Fault::Undecided),
            Input::Null => Ok(None),
            Input::Text(text) => Ok(Some(text.as_bytes())),
        }
    }
}
