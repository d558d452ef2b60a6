//! The cells of one column in neighbouring rows. Filling them in one loop asks once what kind of value is wanted.

use super::{Cue, Draw, Row};

/// Cells to fill, with the [`Cue`] of each one's first attempt. Those that are set already stay as they are.
pub struct Cells<'a> {
    pub rows: &'a mut [Row],
    pub column: usize,
    /// One for each row, as are the `personas`.
    pub draws: &'a [Draw],
    pub personas: &'a [Draw],
    pub column_draw: Draw,
    pub first_turn: u64,
    /// Whether each row's turn is also its tag.
    pub are_tagged: bool,
}

impl Cells<'_> {
    #[inline(always)]
    pub(super) fn fill(self, write: impl Fn(&Cue, &mut Vec<u8>)) {
        let Self { rows, column, draws, personas, column_draw, first_turn, are_tagged } = self;
        for (place, ((row, &draw), &persona)) in rows.iter_mut().zip(draws).zip(personas).enumerate() {
            if !row.is_set(column) {
                let turn = first_turn + place as u64;
                let cue = Cue { draw, persona, column: column_draw, turn: Some(turn), tag: are_tagged.then_some(turn) };
                row.write(
                    column,
                    #[inline(always)]
                    |out| write(&cue, out),
                );
            }
        }
    }
}
