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

impl Limits {
    /// Whether text is within the limits that bear on text, apart from the choices.
    pub(super) fn admits_text(&self, text: &str) -> bool {
        self.admits_length(text.chars().count())
            && text.starts_with(&self.prefix)
            && text.ends_with(&self.suffix)
            && self.infixes.iter().all(|infix| text.contains(infix))
            && self.case.is_none_or(|case| text.chars().all(|c| case.allows(c)))
            && !self.excluded.iter().any(|excluded| excluded == text)
            && self.patterns.iter().all(|pattern| pattern.matches(text))
    }

    pub(super) fn admits_length(&self, length: usize) -> bool {
        length >= self.min_length as usize && self.max_length.is_none_or(|max| length <= max as usize)
    }

    /// The allowed lengths that are nearest to those from `low` to `high`.
    pub(super) fn lengths_near(&self, low: u32, high: u32) -> Option<(u32, u32)> {
        let (min, max) = (self.min_length, self.max_length.unwrap_or(u32::MAX));
        (min <= max).then(|| (low.clamp(min, max), high.clamp(min, max)))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Case {
    Lower,
    Upper,
}

impl Case {
    pub(super) fn allows(self, c: char) -> bool {
        if self == Self::Lower { !c.is_uppercase() } else { !c.is_lowercase() }
    }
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
    /// A JSON Schema that the value must satisfy.
    pub schema: Option<crate::json_schema::JsonSchema>,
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
