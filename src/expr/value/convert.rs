//! Values of one type to values of another.

use std::sync::Arc;

use super::{Decimal, Interval, Range, Rounding, Value, json, moment, written};
use crate::expr::Fault;
use crate::expr::calendar::{self, DAY};
use crate::schema::Type;

impl<'a> Value<'a> {
    /// Converts as an assignment to a column of this type would. Where Postgres has no such conversion, the value's
    /// text is read as the type.
    pub fn convert(self, ty: &Type) -> Result<Self, Fault> {
        let ty = ty.base();
        Ok(match (self, ty) {
            (Self::Null, _) => Self::Null,
            (Self::Text(text) | Self::Enum { label: text, .. }, _) => Self::parse_cow(text, ty)?,
            (value @ Self::Bool(_), Type::Bool)
            | (value @ Self::Uuid(_), Type::Uuid)
            | (value @ Self::Date(_), Type::Date)
            | (value @ Self::Interval(_), Type::Interval)
            | (value @ Self::Bytes(_), Type::Bytea)
            | (value @ Self::Network(_), Type::Inet)
            | (value @ Self::Json(_), Type::Json { binary: false }) => value,
            (Self::Bool(truth), Type::Integer { .. }) => Self::Int(truth.into()),
            (Self::Int(number), Type::Bool) => Self::Bool(number != 0),
            (Self::Int(number), Type::Integer { .. } | Type::Oid) => Self::fit_integer(number.into(), ty)?,
            (Self::Numeric(number), Type::Integer { .. }) => {
                Self::fit_integer(number.round(0, Rounding::Nearest)?.units, ty)?
            }
            (Self::Float(number), Type::Integer { .. }) if number.is_nan() => return Err(Fault::OUT_OF_RANGE),
            (Self::Float(number), Type::Integer { .. }) => Self::fit_integer(number.round_ties_even() as i128, ty)?,
            (Self::Int(number), Type::Numeric(_) | Type::Money) => fit_decimal(number.into(), ty)?,
            (Self::Numeric(number), Type::Numeric(_) | Type::Money) => fit_decimal(number, ty)?,
            (Self::Float(number), Type::Numeric(Some(_))) if number.is_infinite() => return Err(Fault::OUT_OF_RANGE),
            (Self::Float(number), Type::Numeric(_)) if !number.is_finite() => Self::Float(number),
            (Self::Float(number), Type::Numeric(_) | Type::Money) => fit_decimal(significant(number, 15)?, ty)?,
            (Self::Int(number), Type::Real | Type::Double) => fit_float(number as f64, ty)?,
            (Self::Numeric(number), Type::Real | Type::Double) => fit_float(number.to_f64(), ty)?,
            (Self::Float(number), Type::Real | Type::Double) => fit_float(number, ty)?,
            (Self::Date(days), Type::Timestamp { .. }) => Self::Timestamp(calendar::midnight(days)),
            (Self::Timestamp(micros), Type::Date) => Self::Date(calendar::day_of(micros)),
            (Self::Timestamp(micros), Type::Timestamp { precision, .. }) => {
                Self::Timestamp(moment::round_timestamp(micros, *precision))
            }
            (Self::Timestamp(micros) | Self::Interval(Interval { micros, .. }), Type::Time { .. }) => {
                Self::Time(micros.rem_euclid(DAY)).convert(ty)?
            }
            (Self::Time(micros), Type::Time { zoned: false, precision }) => {
                Self::Time(moment::round_time(micros, *precision))
            }
            (Self::Time(micros), Type::Interval) => Self::Interval(Interval { micros, ..Interval::default() }),
            (Self::Network(network), Type::Cidr) => Self::Network(network.network()),
            (Self::Json(mut value), Type::Json { binary: true }) => {
                json::normalize(Arc::make_mut(&mut value))?;
                Self::Json(value)
            }
            (Self::Array(items), Type::Array(element)) => {
                let convert =
                    |item: Self| if item.is_dimension(element) { item.convert(ty) } else { item.convert(element) };
                Self::Array(items.into_iter().map(convert).collect::<Result<_, _>>()?)
            }
            (value @ Self::Array(_), Type::Multirange(_)) => value,
            (Self::Record(values), Type::Composite { fields, .. }) if values.len() == fields.len() => {
                let converted = values.into_iter().zip(fields).map(|(value, field)| value.convert(&field.ty));
                Self::Record(converted.collect::<Result<_, _>>()?)
            }
            (Self::Range(range), Type::Range(bound)) => {
                Range { lower: range.lower.convert(bound)?, upper: range.upper.convert(bound)?, ..*range }.into()
            }
            (Self::Bool(truth), _) => Self::parse(if truth { "true" } else { "false" }, ty)?,
            (value, _) => Self::parse_cow(value.text(&Type::TIMESTAMPTZ).into(), ty)?,
        })
    }

    /// Whether this item of an array is a further dimension, rather than an element.
    pub(super) fn is_dimension(&self, element: &Type) -> bool {
        matches!(self, Self::Array(_)) && !matches!(element.base(), Type::Array(_) | Type::Multirange(_))
    }

    /// The text of a value that already has this type.
    pub fn text(&self, ty: &Type) -> String {
        written(|out| self.print(ty, out))
    }

    /// An unsigned number past `i64` becomes a decimal.
    pub(super) fn fit_integer(number: i128, ty: &Type) -> Result<Self, Fault> {
        let (bits, unsigned) = match *ty {
            Type::Integer { bits, unsigned } => (bits.clamp(1, 64), unsigned),
            _ => (32, true),
        };
        let allowed = if unsigned { 0..1 << bits } else { -(1 << (bits - 1))..1 << (bits - 1) };
        if !allowed.contains(&number) {
            return Err(Fault::OUT_OF_RANGE);
        }
        Ok(i64::try_from(number).map_or(Self::Numeric(Decimal { units: number, scale: 0 }), Self::Int))
    }
}

fn fit_decimal(number: Decimal, ty: &Type) -> Result<Value<'static>, Fault> {
    Ok(Value::Numeric(match *ty {
        Type::Numeric(Some((precision, scale))) => number.fit(precision, scale)?,
        Type::Money => {
            Some(number.fit(19, 2)?).filter(|cents| i64::try_from(cents.units).is_ok()).ok_or(Fault::OUT_OF_RANGE)?
        }
        _ => number,
    }))
}

fn fit_float(number: f64, ty: &Type) -> Result<Value<'static>, Fault> {
    let fitted = if matches!(ty, Type::Real) { f64::from(number as f32) } else { number };
    let lost = fitted.is_infinite() != number.is_infinite() || (fitted == 0.0) != (number == 0.0);
    if lost { Err(Fault::OUT_OF_RANGE) } else { Ok(Value::Float(fitted)) }
}

/// A float to so many significant digits, which is how Postgres makes a `numeric` of it.
pub fn significant(number: f64, digits: usize) -> Result<Decimal, Fault> {
    Decimal::parse(&format!("{number:.*e}", digits - 1)).map(Decimal::normalized).map_err(|_| Fault::Unsupported)
}
