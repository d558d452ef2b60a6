//! The values that expressions compute with.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::sync::Arc;

use super::Fault;
use crate::schema::Type;

#[derive(Clone, Debug, PartialEq)]
pub enum Value<'a> {
    Null,
    Bool(bool),
    Int(i64),
    Numeric(Decimal),
    Float(f64),
    /// Also any type that we compare only by its text.
    Text(Cow<'a, str>),
    Enum {
        rank: u32,
        label: Cow<'a, str>,
    },
    Uuid(u128),
    /// Days since 1970.
    Date(i32),
    /// Microseconds since midnight.
    Time(i64),
    /// Microseconds since 1970, in UTC.
    Timestamp(i64),
    Interval(Interval),
    Bytes(Vec<u8>),
    Json(Arc<serde_json::Value>),
    Array(Vec<Value<'a>>),
    Record(Vec<Value<'a>>),
    Range(Box<Range<'a>>),
}

/// `units` × 10<sup>-`scale`</sup>.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Decimal {
    pub units: i128,
    pub scale: u8,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub months: i32,
    pub days: i32,
    pub micros: i64,
}

/// A bound that is `Value::Null` is infinite.
#[derive(Clone, Debug, PartialEq)]
pub struct Range<'a> {
    pub empty: bool,
    pub lower: Value<'a>,
    pub upper: Value<'a>,
    pub lower_inclusive: bool,
    pub upper_inclusive: bool,
}

impl<'a> Value<'a> {
    /// Reads text as a column of this type would: lengths, precision and labels are enforced, domains' CHECKs are not.
    pub fn parse(_text: &'a str, _ty: &Type) -> Result<Self, Fault> {
        todo!()
    }

    /// Converts the value as an assignment to a column of this type would, and appends Postgres's text for it.
    /// The value is not NULL.
    pub fn write(&self, _ty: &Type, _out: &mut Vec<u8>) -> Result<(), Fault> {
        todo!()
    }

    /// Appends bytes that are equal exactly when a unique index finds the values equal, and that end unambiguously.
    pub fn write_key(&self, _out: &mut Vec<u8>) {
        todo!()
    }

    /// Postgres's order; `None` for NULL and for values that cannot be compared.
    pub fn compare(&self, _other: &Value<'_>) -> Option<Ordering> {
        todo!()
    }

    /// Applies an operator of an exclusion constraint, such as `=`, `<>`, `&&` or `-|-`.
    pub fn relates(&self, _operator: &str, _other: &Value<'_>) -> Result<bool, Fault> {
        todo!()
    }

    pub fn into_owned(self) -> Value<'static> {
        todo!()
    }
}
