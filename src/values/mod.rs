//! Values: names, places, text, numbers, times and patterns, each made from random words and kept within limits.
//!
//! A [`Style`] says what a column's values should be like, mostly by naming a [`Generator`]. [`Limits`] say what they
//! must be. A [`Maker`] joins the two for one type, and turns each [`Cue`] into a value.

mod axis;
mod column;
mod distribution;
pub mod document;
mod draw;
mod generator;
mod limits;
mod locale;
mod maker;
mod pattern;
mod row;
mod spelling;
mod style;
mod uuid;

#[cfg(test)]
mod tests;

pub use axis::Axis;
pub use column::Cells;
pub use draw::{Draw, Permutation, RUN, Stream, StreamKey};
pub use generator::Generator;
pub use limits::{Case, JsonKind, JsonLimits, Limits};
pub use locale::Locale;
pub use maker::Maker;
pub use pattern::Pattern;
pub use row::Row;
pub use style::{Style, singular, words};

/// What all values of a run share.
#[derive(Clone, Copy, Debug)]
pub struct World {
    pub locale: Locale,
    /// Microseconds since 1970.
    pub now: i64,
    /// The same for the whole run: `StreamKey::root(seed).draw()`.
    pub seed: Draw,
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
    /// names, so that ten categories are ten different ones.
    pub turn: Option<u64>,
    /// Asks for a value that no other tag gives, even ignoring case. Only for makers that [take tags](Maker::takes_tags).
    pub tag: Option<u64>,
}

impl Cue {
    /// For one of the parts of a value, such as a field, which still belongs to the row's persona.
    fn part(&self, label: u64) -> Self {
        Self { draw: self.draw.fork(label), tag: None, ..*self }
    }

    /// For one of several values of the same kind, such as the elements of an array.
    fn sibling(&self, label: u64) -> Self {
        Self { persona: self.persona.fork(!label), turn: None, ..self.part(label) }
    }

    /// For the parts of a listed value that do not set it apart.
    fn of_index(index: u64) -> Self {
        let draw = Draw::default().fork(index);
        Self { draw, persona: draw.fork(1), ..Self::default() }
    }
}
