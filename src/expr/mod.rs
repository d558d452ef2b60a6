//! One expression language, Postgres's: CHECKs, index predicates, derived columns and `seed validate`.

pub mod calendar;
mod fault;
pub mod literal;
mod tree;
mod value;

use crate::schema::{Function, Type};
pub use fault::Fault;
pub use tree::{Arithmetic, Callee, Comparison, Expr, Matcher};
pub use value::{Decimal, Interval, Network, Range, Rounding, Value, read_hex, write_hex, write_uuid};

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

/// Parses `source`, binds its names, and folds its constants.
pub fn compile(_source: &str, _scope: &mut dyn Scope, _context: Context<'_>) -> Result<Compiled, CompileError> {
    todo!()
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
}

impl Expr {
    /// `AND`, `OR` and `CASE` give an answer as soon as the inputs that are set decide it.
    pub fn eval<'a>(&'a self, _row: &'a dyn Inputs) -> Result<Value<'a>, Fault> {
        todo!()
    }

    /// Evaluates a condition: `None` is NULL.
    pub fn test(&self, _row: &dyn Inputs) -> Result<Option<bool>, Fault> {
        todo!()
    }

    /// Calls `visit` with each input slot that the expression reads, repeats included.
    pub fn visit_slots(&self, _visit: &mut dyn FnMut(usize)) {
        todo!()
    }
}

/// Every enum, domain and composite that the schema's columns and functions use, for [`Context::types`].
pub fn named_types(_schema: &crate::schema::Schema) -> Vec<Type> {
    todo!()
}
