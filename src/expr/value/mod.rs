//! The values that expressions compute with.

mod compare;
mod convert;
mod decimal;
mod interval;
pub(super) mod json;
pub(super) mod moment;
mod network;
mod opaque;
mod range;
mod read;
mod write;

use std::borrow::Cow;
use std::sync::Arc;

pub(super) use convert::significant;
pub use decimal::{Decimal, Rounding};
pub use interval::Interval;
pub use network::Network;
pub use range::Range;
pub use read::read_hex;
pub use write::{write_hex, write_uuid};

#[derive(Clone, Debug, PartialEq)]
pub enum Value<'a> {
    Null,
    Bool(bool),
    Int(i64),
    /// Also `money`.
    Numeric(Decimal),
    /// Also a `numeric` that is NaN or infinite.
    Float(f64),
    /// Also any type that we compare only by its text.
    Text(Cow<'a, str>),
    Enum {
        rank: u32,
        label: Cow<'a, str>,
    },
    Uuid(u128),
    /// Days since 1970. The least and greatest numbers are the infinities.
    Date(i32),
    /// Microseconds since midnight.
    Time(i64),
    /// Microseconds since 1970, in UTC. The least and greatest numbers are the infinities.
    Timestamp(i64),
    Interval(Interval),
    Bytes(Vec<u8>),
    Json(Arc<serde_json::Value>),
    Network(Network),
    Array(Vec<Value<'a>>),
    Record(Vec<Value<'a>>),
    Range(Box<Range<'a>>),
}

impl<'a> Value<'a> {
    pub fn is_null(&self) -> bool {
        matches!(self, Self::Null)
    }

    /// The text of a string or the label of an enum.
    pub fn as_str(&self) -> Option<&str> {
        match self {
            Self::Text(text) | Self::Enum { label: text, .. } => Some(text),
            _ => None,
        }
    }

    /// An integer or a decimal, exactly.
    pub fn as_decimal(&self) -> Option<Decimal> {
        match *self {
            Self::Int(number) => Some(number.into()),
            Self::Numeric(number) => Some(number),
            _ => None,
        }
    }

    /// Any number, as nearly as a float can hold it.
    pub fn as_f64(&self) -> Option<f64> {
        match *self {
            Self::Float(number) => Some(number),
            Self::Int(number) => Some(number as f64),
            Self::Numeric(number) => Some(number.to_f64()),
            _ => None,
        }
    }

    /// The elements of an array, through all its dimensions.
    pub fn elements(&self) -> Vec<&Value<'a>> {
        match self {
            Self::Array(items) => items.iter().flat_map(Self::elements).collect(),
            element => vec![element],
        }
    }

    /// A copy that shares this value's text.
    pub fn borrowed(&self) -> Value<'_> {
        match self {
            Self::Text(text) => Value::Text(Cow::Borrowed(text)),
            Self::Enum { rank, label } => Value::Enum { rank: *rank, label: Cow::Borrowed(label) },
            Self::Array(items) => Value::Array(items.iter().map(Self::borrowed).collect()),
            other => other.clone(),
        }
    }

    pub fn into_owned(self) -> Value<'static> {
        let own_all = |values: Vec<Self>| values.into_iter().map(Self::into_owned).collect();
        match self {
            Self::Null => Value::Null,
            Self::Bool(truth) => Value::Bool(truth),
            Self::Int(number) => Value::Int(number),
            Self::Numeric(number) => Value::Numeric(number),
            Self::Float(number) => Value::Float(number),
            Self::Text(text) => text.into_owned().into(),
            Self::Enum { rank, label } => Value::Enum { rank, label: label.into_owned().into() },
            Self::Uuid(number) => Value::Uuid(number),
            Self::Date(days) => Value::Date(days),
            Self::Time(micros) => Value::Time(micros),
            Self::Timestamp(micros) => Value::Timestamp(micros),
            Self::Interval(interval) => Value::Interval(interval),
            Self::Bytes(bytes) => Value::Bytes(bytes),
            Self::Json(json) => Value::Json(json),
            Self::Network(network) => Value::Network(network),
            Self::Array(items) => Value::Array(own_all(items)),
            Self::Record(fields) => Value::Record(own_all(fields)),
            Self::Range(range) => {
                let Range { empty, lower, upper, lower_inclusive, upper_inclusive } = *range;
                Range { empty, lower: lower.into_owned(), upper: upper.into_owned(), lower_inclusive, upper_inclusive }
                    .into()
            }
        }
    }
}

impl From<String> for Value<'_> {
    fn from(text: String) -> Self {
        Self::Text(Cow::Owned(text))
    }
}

impl<'a> From<&'a str> for Value<'a> {
    fn from(text: &'a str) -> Self {
        Self::Text(Cow::Borrowed(text))
    }
}

impl<'a> From<Range<'a>> for Value<'a> {
    fn from(range: Range<'a>) -> Self {
        Self::Range(Box::new(range))
    }
}

/// Collects what a writer appends as a string.
pub(super) fn written(write: impl FnOnce(&mut Vec<u8>)) -> String {
    let mut out = Vec::new();
    write(&mut out);
    String::from_utf8(out).expect("the writers append only UTF-8")
}
