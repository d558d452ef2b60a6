//! Evaluates a compiled expression on a row, whose inputs may not all be set.

use super::functions::{Arguments, Evaluation};
use super::{Callee, Expr, Fault, Input, Inputs, Value, arithmetic};

impl Expr {
    /// `AND`, `OR` and `CASE` give an answer as soon as the inputs that are set decide it.
    pub fn eval<'a>(&'a self, row: &'a dyn Inputs) -> Result<Value<'a>, Fault> {
        match self {
            Self::Const(value) => Ok(value.borrowed()),
            Self::Input { slot, ty } => match row.input(*slot) {
                Input::Unset => Err(Fault::Undecided),
                Input::Null => Ok(Value::Null),
                Input::Text(text) => Value::parse(text, ty),
            },
            Self::Arithmetic(operator, left, right) => match both(left, right, row)? {
                Some((a, b)) => arithmetic::apply(*operator, &a, &b, || self.integer_bits()),
                None => Ok(Value::Null),
            },
            Self::Case(branches, otherwise) => choose(branches, otherwise, row)?.eval(row),
            Self::Cast(value, ty) => value.eval(row)?.convert(ty),
            Self::Array(items) => array(items, row),
            Self::Call(callee, arguments) => call(callee, arguments, row),
            _ => Ok(self.test(row)?.map_or(Value::Null, Value::Bool)),
        }
    }

    /// Evaluates a condition: `None` is NULL.
    pub fn test(&self, row: &dyn Inputs) -> Result<Option<bool>, Fault> {
        match self {
            Self::And(parts) => junction(parts, false, row),
            Self::Or(parts) => junction(parts, true, row),
            Self::Not(part) => Ok(part.test(row)?.map(|truth| !truth)),
            Self::IsNull(value) => value.is_null(row).map(Some),
            Self::Compare(comparison, left, right) => match both(left, right, row)? {
                Some((a, b)) => Ok(Some(comparison.holds(a.compare(&b).ok_or(Fault::Unsupported)?))),
                None => Ok(None),
            },
            Self::Distinct(left, right) => {
                let (a, b) = (left.eval(row)?, right.eval(row)?);
                Ok(Some(!(a.equals(&b) || a.is_null() && b.is_null())))
            }
            Self::In(value, list) => Ok(match value.eval(row)? {
                value if list.iter().any(|item| value.equals(item)) => Some(true),
                value if value.is_null() || list.iter().any(Value::is_null) => None,
                _ => Some(false),
            }),
            Self::Matches(value, matcher) => value.eval(row)?.as_str().map(|text| matcher.is_match(text)).transpose(),
            _ => match self.eval(row)? {
                Value::Bool(truth) => Ok(Some(truth)),
                Value::Null => Ok(None),
                _ => Err(Fault::Unsupported),
            },
        }
    }

    fn is_null(&self, row: &dyn Inputs) -> Result<bool, Fault> {
        let Self::Input { slot, .. } = self else { return Ok(self.eval(row)?.is_null()) };
        Ok(row.utf8(*slot)?.is_none())
    }
}

/// `AND`, which `false` decides, or `OR`, which `true` does.
fn junction(parts: &[Expr], decisive: bool, row: &dyn Inputs) -> Result<Option<bool>, Fault> {
    let mut answer = Ok(Some(!decisive));
    for part in parts {
        match part.test(row) {
            Ok(Some(truth)) if truth == decisive => return Ok(Some(decisive)),
            Ok(Some(_)) => {}
            Ok(None) => answer = answer.map(|_| None),
            Err(Fault::Undecided) => answer = Err(Fault::Undecided),
            // An undecided part before this one may yet keep it from running.
            Err(fault) => return answer.and(Err(fault)),
        }
    }
    answer
}

/// Arrays inside an array must have one length, and if that is none, the whole is empty.
fn array<'a>(items: &'a [Expr], row: &'a dyn Inputs) -> Result<Value<'a>, Fault> {
    let values: Vec<_> = items.iter().map(|item| item.eval(row)).collect::<Result<_, _>>()?;
    let length = |value: &Value<'_>| if let Value::Array(inner) = value { inner.len() } else { 0 };
    match values.first().filter(|_| items.iter().any(Expr::is_array)).map(length) {
        Some(first) if values.iter().any(|value| length(value) != first) => Err(Fault::Raises("2202E")),
        Some(0) => Ok(Value::Array(Vec::new())),
        _ => Ok(Value::Array(values)),
    }
}

fn choose<'e>(branches: &'e [(Expr, Expr)], otherwise: &'e Expr, row: &dyn Inputs) -> Result<&'e Expr, Fault> {
    for (condition, result) in branches {
        if condition.test(row)? == Some(true) {
            return Ok(result);
        }
    }
    Ok(otherwise)
}

/// Both operands, or `None` if one is NULL, even while the other is undecided.
fn both<'a>(left: &'a Expr, right: &'a Expr, row: &'a dyn Inputs) -> Result<Option<(Value<'a>, Value<'a>)>, Fault> {
    match (left.eval(row), right.eval(row)) {
        (Ok(Value::Null), Ok(_) | Err(Fault::Undecided)) | (Ok(_) | Err(Fault::Undecided), Ok(Value::Null)) => Ok(None),
        (a, b) => Ok(Some((a?, b?))),
    }
}

fn call<'a>(callee: &'a Callee, arguments: &'a [Expr], row: &'a dyn Inputs) -> Result<Value<'a>, Fault> {
    let (run, strict) = match callee.evaluation {
        Evaluation::Strict(run) => (run, true),
        Evaluation::WithNulls(run) => (run, false),
        Evaluation::Lazy(run) => return run(arguments, row),
        Evaluation::Raise(state) => return Err(Fault::Raises(state)),
    };
    // Most calls have few arguments, and so need no allocation.
    let (mut few, mut many) = ([const { Value::Null }; 3], Vec::new());
    let values = few.get_mut(..arguments.len()).unwrap_or_else(|| {
        many.resize(arguments.len(), Value::Null);
        &mut many
    });
    let (mut any_null, mut any_undecided) = (false, false);
    for (value, argument) in values.iter_mut().zip(arguments) {
        match argument.eval(row) {
            Ok(Value::Null) => any_null = true,
            Err(Fault::Undecided) => any_undecided = true,
            result => *value = result?,
        }
    }
    match (strict && any_null, any_undecided) {
        (true, _) => Ok(Value::Null),
        (false, true) => Err(Fault::Undecided),
        (false, false) => run(Arguments { values, signature: &callee.signature }),
    }
}
