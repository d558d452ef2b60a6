//! `+`, `-`, `*`, `/` and `%` on numbers, dates and intervals.

use super::Arithmetic::{self, Add, Divide, Multiply, Remainder, Subtract};
use super::calendar::{self, DAY};
use super::value::moment;
use super::{Decimal, Fault, Interval, Value};

/// Neither value is NULL. `bits` gives the width at which an integer result overflows.
pub fn apply(
    operator: Arithmetic,
    a: &Value<'_>,
    b: &Value<'_>,
    bits: impl Fn() -> u8,
) -> Result<Value<'static>, Fault> {
    if let (Value::Int(a), Value::Int(b)) = (a, b) {
        let result = integers(operator, *a, *b)?;
        let fits = i16::try_from(result).is_ok() || matches!(result >> (bits() - 1), 0 | -1);
        return if fits { Ok(Value::Int(result)) } else { Err(Fault::OUT_OF_RANGE) };
    }
    if let (Some(a), Some(b)) = (a.as_decimal(), b.as_decimal()) {
        return decimals(operator, a, b).map(Value::Numeric);
    }
    if let (Some(a), Some(b)) = (a.as_f64(), b.as_f64()) {
        return floats(operator, a, b).map(Value::Float);
    }
    times(operator, a, b)
}

fn integers(operator: Arithmetic, a: i64, b: i64) -> Result<i64, Fault> {
    let result = match operator {
        Divide | Remainder if b == 0 => return Err(Fault::DIVISION_BY_ZERO),
        Add => a.checked_add(b),
        Subtract => a.checked_sub(b),
        Multiply => a.checked_mul(b),
        Divide => a.checked_div(b),
        Remainder => Some(a.wrapping_rem(b)),
    };
    result.ok_or(Fault::OUT_OF_RANGE)
}

fn decimals(operator: Arithmetic, a: Decimal, b: Decimal) -> Result<Decimal, Fault> {
    match operator {
        Add => a.plus(b),
        Subtract => a.plus(b.negated()),
        Multiply => a.times(b),
        Divide => a.divided_by(b),
        Remainder => a.remainder(b),
    }
}

fn floats(operator: Arithmetic, a: f64, b: f64) -> Result<f64, Fault> {
    let result = match operator {
        Divide if b == 0.0 && !a.is_nan() => return Err(Fault::DIVISION_BY_ZERO),
        Add => a + b,
        Subtract => a - b,
        Multiply => a * b,
        Divide => a / b,
        Remainder => return Err(Fault::Unsupported),
    };
    let underflows = matches!(operator, Multiply | Divide) && result == 0.0 && a != 0.0 && b != 0.0;
    if (result.is_infinite() || underflows) && a.is_finite() && b.is_finite() {
        Err(Fault::OUT_OF_RANGE)
    } else {
        Ok(result)
    }
}

fn times(operator: Arithmetic, a: &Value<'_>, b: &Value<'_>) -> Result<Value<'static>, Fault> {
    let infinite = |days: i32| days == i32::MIN || days == i32::MAX;
    Ok(match (a, operator, b) {
        (Value::Date(days), Add | Subtract, Value::Int(_)) if infinite(*days) => Value::Date(*days),
        (Value::Date(days), _, Value::Int(step)) => {
            Value::Date(moment::checked_date(integers(operator, (*days).into(), *step)?)?)
        }
        (Value::Date(a), Subtract, Value::Date(b)) if infinite(*a) || infinite(*b) => {
            return Err(Fault::DATETIME_OVERFLOW);
        }
        (Value::Date(a), Subtract, Value::Date(b)) => Value::Int(i64::from(*a) - i64::from(*b)),
        (Value::Date(days), Add, Value::Time(micros)) => {
            Value::Timestamp(calendar::midnight(*days).saturating_add(*micros))
        }
        (Value::Date(days), ..) => times(operator, &Value::Timestamp(calendar::midnight(*days)), b)?,
        (_, Subtract, Value::Date(days)) => times(operator, a, &Value::Timestamp(calendar::midnight(*days)))?,
        (_, Subtract, Value::Interval(interval)) => times(Add, a, &Value::Interval(interval.negated()?))?,
        (Value::Timestamp(micros), Add, Value::Interval(interval)) => {
            match calendar::add_interval(*micros, *interval) {
                Some(sum) if sum >= moment::FIRST_DAY * DAY || sum == *micros => Value::Timestamp(sum),
                _ => return Err(Fault::DATETIME_OVERFLOW),
            }
        }
        (Value::Timestamp(a), Subtract, Value::Timestamp(b)) => {
            let finite = !calendar::is_infinite(*a) && !calendar::is_infinite(*b);
            let micros = a.checked_sub(*b).filter(|_| finite).ok_or(Fault::DATETIME_OVERFLOW)?;
            Value::Interval(Interval { months: 0, days: (micros / DAY) as i32, micros: micros % DAY })
        }
        (Value::Time(micros), Add, Value::Interval(interval)) => {
            Value::Time((micros + interval.micros % DAY).rem_euclid(DAY))
        }
        (Value::Time(a), Subtract, Value::Time(b)) => {
            Value::Interval(Interval { micros: a - b, ..Interval::default() })
        }
        (Value::Interval(a), Add, Value::Interval(b)) => Value::Interval(a.plus(*b)?),
        (Value::Interval(interval), Multiply | Divide, number) => {
            let number = number.as_f64().ok_or(Fault::Unsupported)?;
            if operator == Divide && number == 0.0 {
                return Err(Fault::DIVISION_BY_ZERO);
            }
            Value::Interval(interval.scaled(|field| if operator == Divide { field / number } else { field * number })?)
        }
        (_, Multiply, Value::Interval(_))
        | (Value::Int(_) | Value::Time(_), Add, Value::Date(_))
        | (Value::Interval(_), Add, Value::Date(_) | Value::Time(_) | Value::Timestamp(_)) => times(operator, b, a)?,
        _ => return Err(Fault::Unsupported),
    })
}
