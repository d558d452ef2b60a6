//! Functions on numbers. Only those whose results are the same on every processor are here.

use super::{Answer, Arguments, Builtin, count, strict};
use crate::expr::{Decimal, Fault, Rounding, Value};

pub const FUNCTIONS: &[Builtin] = &[
    strict("abs(int2) int2", absolute),
    strict("abs(int4) int4", absolute),
    strict("abs(int8) int8", absolute),
    strict("abs(numeric) numeric", absolute),
    strict("abs(float4) float4", absolute),
    strict("abs(float8) float8", absolute),
    strict("round(numeric, int4?) numeric", |a| round(&a, Rounding::Nearest)),
    strict("trunc(numeric, int4?) numeric", |a| round(&a, Rounding::Truncate)),
    strict("floor(numeric) numeric", |a| round(&a, Rounding::Floor)),
    strict("ceil(numeric) numeric", |a| round(&a, Rounding::Ceiling)),
    strict("round(float8) float8", |a| Ok(Value::Float(a.float(0)?.round_ties_even()))),
    strict("trunc(float8) float8", |a| Ok(Value::Float(a.float(0)?.trunc()))),
    strict("floor(float8) float8", |a| Ok(Value::Float(a.float(0)?.floor()))),
    strict("ceil(float8) float8", |a| Ok(Value::Float(a.float(0)?.ceil()))),
    strict("sign(numeric) numeric", |a| Ok(Value::Numeric(Decimal { units: a.decimal(0)?.units.signum(), scale: 0 }))),
    strict("sign(float8) float8", |a| {
        a.float(0).map(|x| Value::Float(f64::from(i8::from(x > 0.0) - i8::from(x < 0.0))))
    }),
    strict("scale(numeric) int4", |a| count(a.decimal(0)?.scale.into())),
    strict("min_scale(numeric) int4", |a| count(a.decimal(0)?.normalized().scale.into())),
    strict("trim_scale(numeric) numeric", |a| Ok(Value::Numeric(a.decimal(0)?.normalized()))),
    strict("div(numeric, numeric) numeric", |a| {
        let (dividend, divisor) = (a.decimal(0)?, a.decimal(1)?);
        let whole = dividend.plus(dividend.remainder(divisor)?.negated())?;
        whole.divided_by(divisor)?.round(0, Rounding::Truncate).map(Value::Numeric)
    }),
    strict("sqrt(float8) float8", |a| match a.float(0)? {
        ..0.0 => Err(Fault::Raises("2201F")),
        number => Ok(Value::Float(number.sqrt())),
    }),
    strict("power(float8, float8) float8", power),
    strict("power(numeric, numeric) numeric", decimal_power),
    strict("pi() float8", |_| Ok(Value::Float(std::f64::consts::PI))),
    strict("&(int4, int4) int4", |a| Ok(Value::Int(a.int(0)? & a.int(1)?))),
    strict("&(int8, int8) int8", |a| Ok(Value::Int(a.int(0)? & a.int(1)?))),
    strict("|(int4, int4) int4", |a| Ok(Value::Int(a.int(0)? | a.int(1)?))),
    strict("|(int8, int8) int8", |a| Ok(Value::Int(a.int(0)? | a.int(1)?))),
    strict("#(int4, int4) int4", |a| Ok(Value::Int(a.int(0)? ^ a.int(1)?))),
    strict("#(int8, int8) int8", |a| Ok(Value::Int(a.int(0)? ^ a.int(1)?))),
    strict("<<(int4, int4) int4", |a| Ok(Value::Int((a.int(0)? as i32).wrapping_shl(a.int(1)? as u32).into()))),
    strict("<<(int8, int4) int8", |a| Ok(Value::Int(a.int(0)?.wrapping_shl(a.int(1)? as u32)))),
    strict(">>(int4, int4) int4", |a| Ok(Value::Int((a.int(0)? as i32).wrapping_shr(a.int(1)? as u32).into()))),
    strict(">>(int8, int4) int8", |a| Ok(Value::Int(a.int(0)?.wrapping_shr(a.int(1)? as u32)))),
];

fn absolute<'a>(arguments: Arguments<'_, 'a>) -> Answer<'a> {
    match arguments.values[0] {
        Value::Int(number) => {
            Value::Int(number.checked_abs().ok_or(Fault::OUT_OF_RANGE)?).convert(&arguments.signature.returns)
        }
        Value::Numeric(number) => Ok(Value::Numeric(if number.units < 0 { number.negated() } else { number })),
        _ => Ok(Value::Float(arguments.float(0)?.abs())),
    }
}

fn round(arguments: &Arguments<'_, '_>, rounding: Rounding) -> Answer<'static> {
    arguments.decimal(0)?.round(arguments.int(1).unwrap_or(0) as i32, rounding).map(Value::Numeric)
}

/// Squares, and whole powers of whole numbers, which need no rounding by the C library.
fn power<'a>(arguments: Arguments<'_, 'a>) -> Answer<'a> {
    let (base, exponent) = (arguments.float(0)?, arguments.float(1)?);
    let whole = base.fract() == 0.0 && base.abs() < 1e15 && exponent.fract() == 0.0 && exponent >= 0.0;
    let result = match (base as i128).checked_pow(exponent as u32) {
        _ if exponent == 2.0 => base * base,
        Some(result) if whole => result as f64,
        _ => return Err(Fault::Unsupported),
    };
    if result.is_infinite() && base.is_finite() { Err(Fault::OUT_OF_RANGE) } else { Ok(Value::Float(result)) }
}

/// Whole powers that are exact to 16 places, which is what Postgres 15 prints.
fn decimal_power<'a>(arguments: Arguments<'_, 'a>) -> Answer<'a> {
    let base = arguments.decimal(0)?;
    let Decimal { units: exponent @ 0..=64, scale: 0 } = arguments.decimal(1)?.normalized() else {
        return Err(Fault::Unsupported);
    };
    let result = (0..exponent).try_fold(Decimal::from(1), |product, _| product.times(base))?;
    if result.scale > 16 { Err(Fault::Unsupported) } else { result.round(16, Rounding::Nearest).map(Value::Numeric) }
}
