//! Order, equality and overlap between values.

use std::cmp::Ordering;

use super::{Decimal, Value, json};
use crate::expr::{Comparison, Fault, calendar};

impl Value<'_> {
    /// Postgres's order; `None` for NULL and for values that cannot be compared.
    pub fn compare(&self, other: &Value<'_>) -> Option<Ordering> {
        Some(match (self, other) {
            (Self::Int(a), Value::Int(b))
            | (Self::Time(a), Value::Time(b))
            | (Self::Timestamp(a), Value::Timestamp(b)) => a.cmp(b),
            (Self::Enum { rank: a, .. }, Value::Enum { rank: b, .. }) => a.cmp(b),
            (Self::Text(a) | Self::Enum { label: a, .. }, Value::Text(b) | Value::Enum { label: b, .. }) => a.cmp(b),
            (Self::Bool(a), Value::Bool(b)) => a.cmp(b),
            (Self::Uuid(a), Value::Uuid(b)) => a.cmp(b),
            (Self::Date(a), Value::Date(b)) => a.cmp(b),
            (Self::Date(a), Value::Timestamp(b)) => calendar::midnight(*a).cmp(b),
            (Self::Timestamp(a), Value::Date(b)) => a.cmp(&calendar::midnight(*b)),
            (Self::Interval(a), Value::Interval(b)) => a.span().cmp(&b.span()),
            (Self::Bytes(a), Value::Bytes(b)) => a.cmp(b),
            (Self::Network(a), Value::Network(b)) => a.compare(*b),
            (Self::Range(a), Value::Range(b)) => a.compare(b),
            (Self::Json(a), Value::Json(b)) => json::key(a).cmp(&json::key(b)),
            (Self::Array(a), Value::Array(b)) | (Self::Record(a), Value::Record(b)) => compare_lists(a, b)?,
            (Self::Float(_), _) | (_, Value::Float(_)) => {
                // NaN equals itself and follows every number.
                let (a, b) = (self.as_f64()?, other.as_f64()?);
                a.partial_cmp(&b).unwrap_or_else(|| a.is_nan().cmp(&b.is_nan()))
            }
            _ => self.as_decimal()?.compare(other.as_decimal()?),
        })
    }

    /// Whether the values are equal, and neither is NULL.
    pub fn equals(&self, other: &Value<'_>) -> bool {
        match (self, other) {
            (Self::Text(a), Value::Text(b)) => a == b,
            _ => self.compare(other) == Some(Ordering::Equal),
        }
    }

    /// Applies an operator of an exclusion constraint, such as `=`, `<>`, `&&` or `-|-`. NULL relates to nothing.
    pub fn relates(&self, operator: &str, other: &Value<'_>) -> Result<bool, Fault> {
        if self.is_null() || other.is_null() {
            return Ok(false);
        }
        if let Some(comparison) = Comparison::from_operator(operator) {
            return self.compare(other).map(|order| comparison.holds(order)).ok_or(Fault::Unsupported);
        }
        match (self, operator, other) {
            (Self::Range(a), _, Value::Range(b)) => a.relates(operator, b),
            (Self::Network(a), _, Value::Network(b)) => a.relates(operator, *b),
            (_, "<@", _) => other.relates("@>", self),
            (Self::Json(a), "@>", Value::Json(b)) => Ok(json::contains(a, b)),
            (Self::Range(range), "@>", element) if !matches!(element, Value::Array(_)) => Ok(range.holds(element)),
            (Self::Array(_), "@>" | "&&", Value::Array(_)) => {
                let (ours, theirs) = (self.elements(), other.elements());
                // The ranges of a multirange relate by what they cover, and other elements by equality.
                let is_met = |item: &&Value<'_>| {
                    ours.iter().any(|ours| match (ours, item) {
                        (Value::Range(a), Value::Range(b)) => a.relates(operator, b) == Ok(true),
                        _ => ours.equals(item),
                    })
                };
                Ok(if operator == "&&" { theirs.iter().any(is_met) } else { theirs.iter().all(is_met) })
            }
            _ => Err(Fault::Unsupported),
        }
    }

    /// Appends bytes that are equal exactly when a unique index finds the values equal, and that end unambiguously.
    /// Text that ignores case must be put in lower case first.
    pub fn write_key(&self, out: &mut Vec<u8>) {
        match self {
            Self::Null => out.push(0),
            Self::Bool(truth) => tagged(1, &[u8::from(*truth)], out),
            Self::Int(number) => tagged(2, &number.to_le_bytes(), out),
            Self::Numeric(number) => {
                let Decimal { units, scale } = number.normalized();
                match i64::try_from(units) {
                    Ok(whole) if scale == 0 => Value::Int(whole).write_key(out),
                    _ => {
                        tagged(3, &units.to_le_bytes(), out);
                        out.push(scale);
                    }
                }
            }
            Self::Float(number) if number.is_nan() => out.push(4),
            // Adding zero turns -0 into 0.
            Self::Float(number) => tagged(5, &(number + 0.0).to_le_bytes(), out),
            Self::Text(text) | Self::Enum { label: text, .. } => counted(text.as_bytes(), out),
            Self::Bytes(bytes) => counted(bytes, out),
            Self::Json(value) => counted(&json::key(value), out),
            Self::Network(network) => counted(network.text(true).as_bytes(), out),
            Self::Uuid(number) => tagged(7, &number.to_le_bytes(), out),
            Self::Date(days) => tagged(8, &days.to_le_bytes(), out),
            Self::Time(micros) | Self::Timestamp(micros) => tagged(9, &micros.to_le_bytes(), out),
            Self::Interval(interval) => tagged(10, &interval.span().to_le_bytes(), out),
            Self::Array(items) | Self::Record(items) => {
                tagged(11, &(items.len() as u32).to_le_bytes(), out);
                items.iter().for_each(|item| item.write_key(out));
            }
            Self::Range(range) => {
                tagged(12, &[range.empty, range.lower_inclusive, range.upper_inclusive].map(u8::from), out);
                range.lower.write_key(out);
                range.upper.write_key(out);
            }
        }
    }
}

fn tagged(tag: u8, bytes: &[u8], out: &mut Vec<u8>) {
    out.push(tag);
    out.extend_from_slice(bytes);
}

fn counted(bytes: &[u8], out: &mut Vec<u8>) {
    tagged(6, &(bytes.len() as u32).to_le_bytes(), out);
    out.extend_from_slice(bytes);
}

/// Inside an array or a record, NULL equals NULL and follows everything else.
fn compare_lists(a: &[Value<'_>], b: &[Value<'_>]) -> Option<Ordering> {
    for (a, b) in a.iter().zip(b) {
        let order = if a.is_null() || b.is_null() { a.is_null().cmp(&b.is_null()) } else { a.compare(b)? };
        if order.is_ne() {
            return Some(order);
        }
    }
    Some(a.len().cmp(&b.len()))
}
