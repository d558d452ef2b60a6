//! The values of one column in neighbouring rows. Making them in one loop asks once what kind of value is wanted.

use super::{Cue, Draw, append_start};

/// The most rows that a strip covers.
pub const STRIP: usize = u32::BITS as usize;

/// Some of a strip's rows, by their places in it.
#[derive(Clone, Copy)]
pub struct Places(u32);

impl Places {
    #[inline(always)]
    pub fn among(chosen: impl Iterator<Item = bool>) -> Self {
        Self(chosen.zip(0..STRIP).fold(0, |bits, (is_chosen, place)| bits | u32::from(is_chosen) << place))
    }
}

impl Iterator for Places {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let place = (self.0 != 0).then(|| self.0.trailing_zeros() as usize)?;
        self.0 &= self.0 - 1;
        Some(place)
    }
}

/// A [`Cue`] for the first attempt in each of the `wanted` rows.
pub struct Cues<'a> {
    pub wanted: Places,
    pub draws: &'a [Draw; STRIP],
    pub personas: &'a [Draw; STRIP],
    pub column: Draw,
    /// The turn of the row at place 0.
    pub first_turn: u64,
    /// Whether each turn is also a tag.
    pub are_tagged: bool,
}

/// Values side by side.
#[derive(Default)]
pub struct Strip {
    bytes: Vec<u8>,
    spans: [(usize, usize); STRIP],
}

impl Strip {
    #[inline(always)]
    pub(super) fn fill(&mut self, cues: &Cues<'_>, write: impl Fn(&Cue, &mut Vec<u8>)) {
        self.bytes.clear();
        for place in cues.wanted {
            let (start, turn) = (self.bytes.len(), cues.first_turn + place as u64);
            let cue = Cue {
                draw: cues.draws[place],
                persona: cues.personas[place],
                column: cues.column,
                turn: Some(turn),
                tag: cues.are_tagged.then_some(turn),
            };
            write(&cue, &mut self.bytes);
            self.spans[place] = (start, self.bytes.len());
        }
    }

    /// Appends the value of a row that was wanted.
    #[inline(always)]
    pub fn append(&self, place: usize, out: &mut Vec<u8>) {
        let (start, end) = self.spans[place];
        append_start(&self.bytes[start..], end - start, out);
    }
}
