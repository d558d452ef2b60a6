//! Operators that have a node of their own: arithmetic and pattern matching.

use std::sync::Arc;

use super::comparisons::is_folded;
use super::{Binder, Bound, Typed, calls, unsupported};
use crate::expr::Arithmetic::{self, Add, Divide, Multiply, Remainder, Subtract};
use crate::expr::types::{self, TIMESTAMP, is_number};
use crate::expr::{Comparison, Expr, Matcher, Value, functions};
use crate::schema::Type;

impl Binder<'_> {
    pub(super) fn infix(&mut self, operator: &str, left: Typed, right: Typed) -> Bound {
        if let Some(comparison) = Comparison::from_operator(operator) {
            return self.compare(comparison, left, right);
        }
        match operator {
            "+" => arithmetic(Add, operator, left, right),
            "-" => arithmetic(Subtract, operator, left, right),
            "*" => arithmetic(Multiply, operator, left, right),
            "/" => arithmetic(Divide, operator, left, right),
            "%" => arithmetic(Remainder, operator, left, right),
            "~" | "~*" | "~~" | "~~*" => matches(operator, left, right),
            "!~" | "!~*" | "!~~" | "!~~*" => matches(&operator[1..], left, right)?.not(),
            "||" => concatenate(left, right),
            _ => calls::built_in(operator, vec![left, right]),
        }
    }
}

pub fn prefix(operator: &str, value: Typed) -> Bound {
    match (operator, value.plain()) {
        ("+", ty) if is_number(&ty) => Ok(value),
        ("-", ty @ (Type::Integer { .. } | Type::Numeric(_))) => {
            arithmetic(Subtract, "-", Typed::constant(Value::Int(0), Type::INT).cast(&ty)?, value)
        }
        ("-", ty @ (Type::Real | Type::Double)) => {
            arithmetic(Multiply, "-", Typed::constant(Value::Float(-1.0), ty), value)
        }
        ("-", Type::Interval) => arithmetic(Multiply, "-", value, Typed::constant(Value::Int(-1), Type::INT)),
        ("@", _) => calls::built_in("abs", vec![value]),
        _ => unsupported(format!("the prefix operator `{operator}` is not supported here")),
    }
}

pub fn arithmetic(operator: Arithmetic, symbol: &str, left: Typed, right: Typed) -> Bound {
    let (a, b) = (operand_type(&left, operator, &right), operand_type(&right, operator, &left));
    let Some(ty) = result_type(&a, operator, &b) else { return calls::built_in(symbol, vec![left, right]) };
    let (mut left, mut right) = (left.coerce(&a)?, right.coerce(&b)?);
    // One side that is truly a decimal or a float makes the arithmetic so.
    if b == ty && !right.expr.is_integer() {
        left = left.without_widening();
    }
    if left.plain() == ty && !left.expr.is_integer() {
        right = right.without_widening();
    }
    let width = left.expr.integer_bits().max(right.expr.integer_bits());
    let cast = |expr| Expr::Cast(Box::new(expr), ty.clone());
    let node = |left, right| Expr::Arithmetic(operator, Box::new(left), Box::new(right));
    // The node finds its width from its operands, and a cast corrects that where their values hide their types.
    match ty {
        Type::Integer { bits, .. } if width < bits && right.value().is_some() => {
            wide(node(left.expr, cast(right.expr)), ty)
        }
        Type::Integer { bits, .. } if width < bits => wide(node(cast(left.expr), right.expr), ty),
        Type::Integer { bits, .. } if width == bits => Typed::new(node(left.expr, right.expr), ty),
        Type::Integer { .. } | Type::Real => {
            Typed::new(cast(Typed::new(node(left.expr, right.expr), ty.clone())?.expr), ty)
        }
        _ => Typed::new(node(left.expr, right.expr), ty),
    }
}

/// Folds arithmetic whose only operand that is not constant is the cast of a constant.
fn wide(expr: Expr, ty: Type) -> Bound {
    Ok(match expr.eval(&super::typed::NoInputs) {
        Ok(value) => Typed::constant(value.into_owned(), ty),
        Err(_) => Typed { expr, ty: Some(ty) },
    })
}

/// A literal takes the other side's type, unless only an interval or a number would make sense.
fn operand_type(operand: &Typed, operator: Arithmetic, other: &Typed) -> Type {
    let looks_like_date =
        operand.value().and_then(Value::as_str).is_some_and(|text| Value::parse(text, &Type::Date).is_ok());
    match (other.plain(), operator) {
        _ if operand.ty.is_some() => operand.plain(),
        (Type::Date | Type::Timestamp { .. }, _) if !looks_like_date => Type::Interval,
        (Type::Time { .. }, Add) => Type::Interval,
        (Type::Interval, Multiply | Divide) => Type::Double,
        (ty, _) => ty,
    }
}

fn result_type(a: &Type, operator: Arithmetic, b: &Type) -> Option<Type> {
    use Type::{Date, Double, Integer, Interval, Money, Real, Time, Timestamp};
    Some(match (a, operator, b) {
        (Real | Double, Remainder, _) | (_, Remainder, Real | Double) => return None,
        (Real, _, Real) => Real,
        (Real, _, other) | (other, _, Real) if is_number(other) => Double,
        _ if is_number(a) && is_number(b) => types::common(a.clone(), b.clone())?,
        (Money, Add | Subtract, Money) | (Money, Multiply, Integer { .. }) | (Integer { .. }, Multiply, Money) => Money,
        (Date, Add | Subtract, Integer { .. }) | (Integer { .. }, Add, Date) => Date,
        (Date, Subtract, Date) => Type::INT,
        (Date, Add | Subtract, Interval) | (Interval, Add, Date) => TIMESTAMP,
        (Date, Add, Time { zoned: false, .. }) | (Time { zoned: false, .. }, Add, Date) => TIMESTAMP,
        (moment @ (Timestamp { .. } | Time { zoned: false, .. } | Interval), Add | Subtract, Interval)
        | (Interval, Add, moment @ (Timestamp { .. } | Time { zoned: false, .. })) => moment.clone(),
        (Date | Timestamp { .. }, Subtract, Date | Timestamp { .. }) => Interval,
        (Time { zoned: false, .. }, Subtract, Time { zoned: false, .. }) => Interval,
        (Interval, Multiply | Divide, number) | (number, Multiply, Interval) if is_number(number) => Interval,
        _ => return None,
    })
}

/// `~`, `~*`, `~~` (which is `LIKE`) or `~~*`.
pub fn matches(operator: &str, subject: Typed, pattern: Typed) -> Bound {
    let like = operator.starts_with("~~");
    let ignore_case = operator.ends_with('*') || is_folded(&subject.plain());
    let subject = match subject.declared() {
        // Patterns see the spaces that pad a `char(n)`.
        Type::Text { max: Some(_), padded: true, .. } => Typed::call(&functions::PADDED, vec![subject], Type::TEXT)?,
        _ => subject.coerce(&Type::TEXT)?,
    };
    let Some(source) = pattern.value().and_then(Value::as_str) else {
        return match (like, ignore_case) {
            (true, true) => calls::built_in(
                "like",
                vec![calls::built_in("lower", vec![subject])?, calls::built_in("lower", vec![pattern])?],
            ),
            (true, false) => calls::built_in("like", vec![subject, pattern]),
            (false, _) => calls::built_in(if ignore_case { "~*" } else { "~" }, vec![subject, pattern]),
        };
    };
    let flags = if ignore_case { "i" } else { "" };
    match if like { Matcher::like(source, flags) } else { Matcher::regex(source, flags) } {
        Ok(matcher) => Typed::new(Expr::Matches(Box::new(subject.expr), Arc::new(matcher)), Type::Bool),
        Err(_) => unsupported(format!("the pattern '{source:.60}' is malformed or not supported")),
    }
}

/// Beside text, any value other than an array becomes text.
fn concatenate(left: Typed, right: Typed) -> Bound {
    let is_text = |side: &Typed, other: &Typed| match (side.plain(), other.plain()) {
        (_, Type::Array(_)) => false,
        (_, Type::Json { .. } | Type::Bytea | Type::Ltree | Type::Hstore | Type::Bit { .. }) if side.ty.is_none() => {
            false
        }
        (Type::Text { .. }, other) => other != Type::Ltree,
        _ => false,
    };
    if is_text(&left, &right) || is_text(&right, &left) {
        return calls::built_in("||", vec![left.cast(&Type::TEXT)?, right.cast(&Type::TEXT)?]);
    }
    calls::built_in("||", vec![left, right])
}
