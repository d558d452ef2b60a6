//! The compiled form of an expression. The solver reasons over this tree, so each idea has one spelling in it.

use std::cmp::Ordering;
use std::sync::Arc;

use super::functions::{Builtin, Evaluation, MATCHES_SCHEMA, Signature};
use super::{Matcher, Value, types};
use crate::json_schema::JsonSchema;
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

impl Expr {
    /// The expressions directly inside this one.
    pub fn operands(&self) -> Vec<&Self> {
        match self {
            Self::Const(_) | Self::Input { .. } => Vec::new(),
            Self::And(parts) | Self::Or(parts) | Self::Array(parts) | Self::Call(_, parts) => parts.iter().collect(),
            Self::Not(part) | Self::IsNull(part) | Self::In(part, _) | Self::Cast(part, _) | Self::Matches(part, _) => {
                vec![part]
            }
            Self::Compare(_, left, right) | Self::Distinct(left, right) | Self::Arithmetic(_, left, right) => {
                vec![left, right]
            }
            Self::Case(branches, otherwise) => {
                branches.iter().flat_map(|(condition, result)| [condition, result]).chain([&**otherwise]).collect()
            }
        }
    }

    /// Calls `visit` with each input slot that the expression reads, repeats included.
    pub fn visit_slots(&self, visit: &mut dyn FnMut(usize)) {
        match self {
            Self::Input { slot, .. } => visit(*slot),
            _ => self.operands().into_iter().for_each(|operand| operand.visit_slots(visit)),
        }
    }

    /// Whether the expression is sure to be NULL when this input is.
    pub fn is_null_with(&self, input: usize) -> bool {
        match self {
            Self::Input { slot, .. } => *slot == input,
            Self::And(parts) | Self::Or(parts) => parts.iter().all(|part| part.is_null_with(input)),
            Self::Const(_) | Self::IsNull(_) | Self::Distinct(..) | Self::Case(..) | Self::Array(_) => false,
            Self::Call(callee, _) if !matches!(callee.evaluation, Evaluation::Strict(_)) => false,
            _ => self.operands().into_iter().any(|operand| operand.is_null_with(input)),
        }
    }

    /// Whether ordinary values can make it raise an error, as opposed to extreme ones.
    pub fn may_raise(&self) -> bool {
        const PICKY: [&str; 6] = ["raise", "decode", "json_scalar", "jsonb_array_length", "make_date", "~"];
        match self {
            Self::Cast(inner, Type::Text { max: None, .. }) => inner.may_raise(),
            Self::Cast(..) | Self::Arithmetic(Arithmetic::Divide | Arithmetic::Remainder, ..) => true,
            Self::Call(callee, _) if PICKY.contains(&callee.name()) || callee.name().ends_with("range") => true,
            _ => self.operands().into_iter().any(Self::may_raise),
        }
    }

    /// Whether it is a cast of text to another type.
    pub fn parses_text(&self) -> bool {
        let is_text = |ty: &Type| matches!(ty.base(), Type::Text { .. });
        matches!(self, Self::Cast(inner, ty) if !is_text(ty) && inner.stated_type().is_some_and(is_text))
    }

    /// The expression and all that are inside it, outermost first.
    pub fn parts(&self) -> Vec<&Self> {
        let (mut parts, mut next) = (vec![self], 0);
        while let Some(part) = parts.get(next) {
            parts.extend(part.operands());
            next += 1;
        }
        parts
    }

    /// The number of nodes, and the height.
    pub(super) fn measure(&self) -> (usize, usize) {
        let own = match self {
            Self::In(_, items) | Self::Const(Value::Array(items)) => items.len(),
            _ => 1,
        };
        let sizes = self.operands().into_iter().map(Self::measure);
        sizes.fold((own, 1), |(nodes, height), size| (nodes + size.0, height.max(size.1 + 1)))
    }

    /// The type, for the nodes that record it.
    fn stated_type(&self) -> Option<&Type> {
        match self {
            Self::Input { ty, .. } | Self::Cast(_, ty) => Some(ty.base()),
            Self::Call(callee, _) => Some(callee.signature.returns.base()),
            _ => None,
        }
    }

    pub(super) fn is_array(&self) -> bool {
        match self {
            Self::Array(_) | Self::Const(Value::Array(_)) => true,
            Self::Case(branches, otherwise) => {
                otherwise.is_array() || branches.iter().any(|(_, result)| result.is_array())
            }
            _ => matches!(self.stated_type(), Some(Type::Array(_))),
        }
    }

    /// Whether every value other than NULL is a [`Value::Int`].
    pub(super) fn is_integer(&self) -> bool {
        match self {
            Self::Const(value) => matches!(value, Value::Int(_) | Value::Null),
            Self::Arithmetic(_, left, right) => left.is_integer() && right.is_integer(),
            Self::Case(branches, otherwise) => {
                otherwise.is_integer() && branches.iter().all(|(_, result)| result.is_integer())
            }
            _ => matches!(self.stated_type(), Some(Type::Integer { .. })),
        }
    }

    /// The width at which integer arithmetic on this expression overflows.
    pub(super) fn integer_bits(&self) -> u8 {
        match (self, self.stated_type()) {
            (_, Some(ty @ (Type::Integer { .. } | Type::Oid))) => match types::plain(ty) {
                Type::Integer { bits, .. } => bits,
                _ => 64,
            },
            (Self::Const(Value::Int(number)), _) if i32::try_from(*number).is_err() => 64,
            (Self::Arithmetic(_, left, right), _) => left.integer_bits().max(right.integer_bits()),
            (Self::Case(branches, otherwise), _) => {
                branches.iter().map(|(_, result)| result.integer_bits()).fold(otherwise.integer_bits(), u8::max)
            }
            _ => 32,
        }
    }
}

/// A function or an operator, as one call uses it. `raise` stands for an error that a user function raises.
#[derive(Clone, Debug)]
pub struct Callee {
    name: &'static str,
    pub(super) evaluation: Evaluation,
    pub(super) signature: Arc<Signature>,
}

impl Callee {
    pub(super) fn new(builtin: &Builtin, arguments: Vec<Type>, returns: Type, matcher: Option<Arc<Matcher>>) -> Self {
        let signature = Arc::new(Signature { arguments, returns, matcher, json_schema: None });
        Self { name: builtin.name(), evaluation: builtin.evaluation, signature }
    }

    pub(super) fn matches_schema(schema: JsonSchema) -> Self {
        let signature =
            Signature { arguments: vec![Type::JSONB], returns: Type::Bool, matcher: None, json_schema: Some(schema) };
        Self { name: MATCHES_SCHEMA.name(), evaluation: MATCHES_SCHEMA.evaluation, signature: Arc::new(signature) }
    }

    pub fn name(&self) -> &str {
        self.name
    }

    /// For `jsonb_matches_schema`, whose one argument is the value.
    pub fn json_schema(&self) -> Option<&JsonSchema> {
        self.signature.json_schema.as_ref()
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
