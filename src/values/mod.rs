//! Values: names, places, text, numbers, times and patterns, each made from random words and kept within limits.

mod draw;
mod limits;

use std::sync::Arc;

pub use draw::{Draw, Permutation, Stream, StreamKey};
pub use limits::{Case, JsonKind, JsonLimits, Limits};

use crate::expr::Value;
use crate::schema::Type;

/// A language and country.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Locale(usize);

impl Locale {
    /// Fails with the nearest known name.
    pub fn named(_name: &str) -> crate::Result<Self> {
        todo!()
    }
}

/// What all values of a run share.
#[derive(Clone, Copy, Debug)]
pub struct World {
    pub locale: Locale,
    /// Microseconds since 1970.
    pub now: i64,
    /// The same for the whole run: `StreamKey::root(seed).draw()`.
    pub seed: Draw,
}

/// What a column's values should be like. Limits always win over it.
#[derive(Clone, Debug, Default)]
pub struct Style {}

impl Style {
    /// The style that a column's name, type and default suggest.
    pub fn guess(_table: &str, _column: &crate::schema::Column) -> Self {
        todo!()
    }

    /// A generator of `seed generators`. Fails with the nearest known name, or where it cannot fill this type.
    pub fn named(_name: &str, _ty: &Type) -> crate::Result<Self> {
        todo!()
    }

    /// Evenly over whatever the limits allow, which is what a seed file's `range` asks for.
    pub fn uniform() -> Self {
        todo!()
    }

    /// A bell curve, in ticks of the type's [`Axis`].
    pub fn normal(_mean: i128, _deviation: i128) -> Self {
        todo!()
    }

    /// Zipf's law over the allowed range or choices: the lowest or first is the most common.
    pub fn zipf(_exponent: f64) -> Self {
        todo!()
    }

    /// JSON like `shape`, in which a string such as `"{{email}}"` names a generator.
    pub fn json(_shape: &serde_json::Value) -> crate::Result<Self> {
        todo!()
    }

    /// The share of rows in which an optional column is NULL: high for `deleted_at`, low for most.
    pub fn null_rate(&self) -> f64 {
        todo!()
    }

    /// Whether values come from [`Cue::persona`].
    pub fn reads_persona(&self) -> bool {
        todo!()
    }

    /// For `seed explain`: "an email address", "a price".
    pub fn describe(&self) -> String {
        todo!()
    }
}

/// The randomness for one value.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cue {
    /// The cell's own.
    pub draw: Draw,
    /// Shared by the cells of a row, so that name, email, address, phone, title and slug belong together.
    pub persona: Draw,
    /// The same for every cell of a column, and different for each column: its [`StreamKey::draw`]. It scrambles tags.
    pub column: Draw,
    /// The row's number on the first attempt at a value, and `None` on retries. Rows take turns through lists of
    /// names, so that ten categories are ten different ones. A tag, if any, should be this number where it can.
    pub turn: Option<u64>,
    /// Asks for a value that no other tag gives, even ignoring case. Only for makers that [take tags](Maker::takes_tags).
    pub tag: Option<u64>,
}

/// Makes values of one type within limits. Making one allocates nothing.
#[derive(Clone, Debug)]
pub struct Maker {}

impl Maker {
    /// `None` where no value is within the limits, or the type is unknown and has no accepted values.
    /// It is cheap for ordered types, whose limits may change in each row.
    pub fn new(_ty: &Type, _style: &Style, _limits: &Limits, _world: World) -> Option<Self> {
        todo!()
    }

    /// Appends a value in Postgres's text form.
    pub fn write(&self, _cue: Cue, _out: &mut Vec<u8>) {
        todo!()
    }

    /// Whether every value is sure to be within the limits. If not, most are, and the caller must test them.
    pub fn is_exact(&self) -> bool {
        todo!()
    }

    /// Whether values can carry any [`Cue::tag`] up to `largest` and stay believable and within the limits:
    /// `ada.king17@example.com`, `Acme 17`, a UUID with the tag scrambled into it.
    pub fn takes_tags(&self, _largest: u64) -> bool {
        todo!()
    }

    /// How many distinct values [`Maker::write_nth`] gives, at most `u64::MAX`; 0 where they cannot be listed.
    pub fn size(&self) -> u64 {
        todo!()
    }

    /// Appends the value at `index` in a list of all those within the limits, whatever the style. Ordered types
    /// start at 1 or at the lowest allowed value above it, go upwards, and then wrap around to the rest.
    pub fn write_nth(&self, _index: u64, _out: &mut Vec<u8>) {
        todo!()
    }
}

/// An ordered type as a line of whole ticks: cents for `numeric(8, 2)`, days for a date, microseconds for a timestamp.
#[derive(Clone, Copy, Debug)]
pub struct Axis {}

impl Axis {
    /// For numbers, money, dates, times, timestamps and intervals, and for the domains over them.
    pub fn of(_ty: &Type) -> Option<Self> {
        todo!()
    }

    /// The lowest and highest ticks that the type holds.
    pub fn bounds(self) -> (i128, i128) {
        todo!()
    }

    /// The nearest ticks at or below and at or above a value, which may be of a related type (a timestamp on an axis
    /// of dates, a decimal on one of integers). They are equal when the value is on a tick.
    pub fn around(self, _value: &Value<'_>) -> Option<(i128, i128)> {
        todo!()
    }

    /// Appends Postgres's text for a tick.
    pub fn write(self, _ticks: i128, _out: &mut Vec<u8>) {
        todo!()
    }
}

/// A regular expression that values must match.
#[derive(Debug)]
pub struct Pattern {}

impl Pattern {
    /// `source` is in the syntax of the `fancy-regex` crate, and matches anywhere unless anchored.
    pub fn new(_source: &str) -> Result<Arc<Self>, String> {
        todo!()
    }
}
