//! What a value must be, beyond what its type demands.

use std::sync::Arc;

use super::Pattern;

/// Every field narrows the values further; the default allows all. NULL is not its business.
#[derive(Clone, Debug, Default)]
pub struct Limits {
    /// The only values allowed, in Postgres's text form. The other fields filter them.
    pub choices: Option<Vec<String>>,
    pub excluded: Vec<String>,
    /// Inclusive, in ticks of the type's [`Axis`](super::Axis).
    pub min: Option<i128>,
    pub max: Option<i128>,
    /// Ticks must leave this remainder: `(modulus, remainder)`.
    pub step: Option<(i128, i128)>,
    /// Inclusive: characters of text, bytes of `bytea`, bits, or elements of an array.
    pub min_length: u32,
    pub max_length: Option<u32>,
    pub patterns: Vec<Arc<Pattern>>,
    /// Text that must stand at the start, at the end, or somewhere.
    pub prefix: String,
    pub suffix: String,
    pub infixes: Vec<String>,
    pub case: Option<Case>,
    /// For the elements of an array, or the bounds of a range.
    pub element: Option<Box<Limits>>,
    /// Elements that an array must hold.
    pub members: Vec<String>,
    /// For the fields of a composite, by position.
    pub fields: Vec<Limits>,
    pub json: Option<Box<JsonLimits>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Case {
    Lower,
    Upper,
}

/// The shape that a JSON value must have. The [`Limits`] around it apply to what the value holds: to a string as to
/// text, to a number as to an integer, to an array's length. Their `choices` are what `->>` would give.
#[derive(Clone, Debug, Default)]
pub struct JsonLimits {
    /// The kinds that are ruled out.
    pub not_kinds: Vec<JsonKind>,
    /// The keys that an object must have, each with limits for a JSON value.
    pub required: Vec<(String, Limits)>,
    pub forbidden: Vec<String>,
    /// Whether an object may have no key but the required ones.
    pub closed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum JsonKind {
    Object,
    Array,
    String,
    Number,
    Boolean,
    Null,
}
