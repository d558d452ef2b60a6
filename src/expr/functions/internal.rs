//! Functions on values of any type, and those that stand for syntax.

use std::cmp::Ordering;

use serde_json::Value as Json;

use super::{Answer, Arguments, Builtin, Evaluation, count, strict, string, truth, with_nulls};
use crate::expr::value::significant;
use crate::expr::{Comparison, Expr, Fault, Inputs, Value};
use crate::schema::Type;

pub(super) const GENERAL: &[Builtin] = &[
    Builtin { signature: "coalesce(T, T...) T", evaluation: Evaluation::Lazy(coalesce), compares: None },
    with_nulls("nullif(T, T) T", |mut a| Ok(if a.values[0].equals(&a.values[1]) { Value::Null } else { a.take(0) }))
        .comparing(Comparison::Eq),
    with_nulls("greatest(T, T...) T", |a| Ok(extreme(a, Ordering::Greater))).comparing(Comparison::Lt),
    with_nulls("least(T, T...) T", |a| Ok(extreme(a, Ordering::Less))).comparing(Comparison::Lt),
    with_nulls("num_nulls(any, any...) int4", |a| count(a.values.iter().filter(|value| value.is_null()).count())),
    with_nulls("num_nonnulls(any, any...) int4", |a| count(a.values.iter().filter(|value| !value.is_null()).count())),
];

pub const ROW: Builtin = with_nulls("row", |a| Ok(Value::Record(a.values.to_vec())));
/// Takes a record and the place of a field, from 0.
pub const FIELD: Builtin = strict("field", |mut a| match (a.int(1)? as usize, a.take(0)) {
    (place, Value::Record(fields)) => fields.into_iter().nth(place).ok_or(Fault::Unsupported),
    _ => Err(Fault::Unsupported),
});
/// These take a value, an array that is not written out, and a comparison's operator.
pub const ANY: Builtin = with_nulls("any", |a| quantified(&a, true));
pub const ALL: Builtin = with_nulls("all", |a| quantified(&a, false));
/// The cast to text, for types whose values do not tell how they print.
pub const TEXT: Builtin = strict("text", |a| match a.values[0] {
    Value::Network(network) => string(network.text(true)),
    _ => string(a.printed(0).unwrap_or_default()),
});
/// A `char(n)` with its trailing spaces.
pub const PADDED: Builtin = strict("padded", |a| string(a.printed(0).unwrap_or_default()));
pub const REAL_TO_NUMERIC: Builtin = strict("numeric", |a| significant(a.float(0)?, 6).map(Value::Numeric));
/// The cast of `jsonb` to a number or a boolean.
pub const JSON_SCALAR: Builtin = strict("json_scalar", |a| match (a.json(0)?, &a.signature.returns) {
    (Json::Bool(value), Type::Bool) => truth(*value),
    (Json::Number(number), ty @ Type::Numeric(_)) => Value::parse(number.as_str(), ty).map(Value::into_owned),
    _ => Err(Fault::BAD_PARAMETER),
});
/// True, unless its argument raises an error.
pub const EVALUATES: Builtin = with_nulls("evaluates", |_| truth(true));
/// Takes a body, its exception handler, and the starts of the SQLSTATEs that are caught.
pub const CATCH: Builtin = Builtin { signature: "catch", evaluation: Evaluation::Lazy(catch), compares: None };

pub const fn raise(state: &'static str) -> Builtin {
    Builtin { signature: "raise", evaluation: Evaluation::Raise(state), compares: None }
}

fn coalesce<'a>(arguments: &'a [Expr], row: &'a dyn Inputs) -> Answer<'a> {
    arguments
        .iter()
        .map(|argument| argument.eval(row))
        .find(|answer| !matches!(answer, Ok(Value::Null)))
        .unwrap_or(Ok(Value::Null))
}

fn catch<'a>(arguments: &'a [Expr], row: &'a dyn Inputs) -> Answer<'a> {
    let covers =
        |start: &Expr, state: &str| matches!(start, Expr::Const(Value::Text(start)) if state.starts_with(&**start));
    match arguments[0].eval(row) {
        Err(Fault::Raises(state)) if arguments[2..].iter().any(|start| covers(start, state)) => arguments[1].eval(row),
        answer => answer,
    }
}

fn extreme<'a>(mut arguments: Arguments<'_, 'a>, wanted: Ordering) -> Value<'a> {
    (0..arguments.values.len()).map(|place| arguments.take(place)).fold(Value::Null, |best, value| {
        if best.is_null() || value.compare(&best) == Some(wanted) { value } else { best }
    })
}

fn quantified(arguments: &Arguments<'_, '_>, decisive: bool) -> Answer<'static> {
    let comparison = Comparison::from_operator(arguments.text(2)?).ok_or(Fault::Unsupported)?;
    let mut answer = Value::Bool(!decisive);
    for element in arguments.values[1].elements() {
        match arguments.values[0].compare(element) {
            Some(order) if comparison.holds(order) == decisive => return truth(decisive),
            Some(_) => {}
            None => answer = Value::Null,
        }
    }
    Ok(answer)
}
