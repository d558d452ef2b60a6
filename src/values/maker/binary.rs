//! UUIDs, bytes and bits.

use super::Make;
use crate::expr::{write_hex, write_uuid};
use crate::values::style::label;
use crate::values::{Cue, Draw, Limits, Permutation, Style, World, uuid};

#[derive(Debug)]
pub struct Uuid {
    /// "Now", for version 7.
    time: Option<i64>,
    /// Stands in for [`Cue::column`] in the list of values.
    column: Draw,
}

impl Uuid {
    pub fn new(style: &Style, world: World) -> Self {
        let time = style.generator().filter(|generator| generator.name == "uuid_v7").map(|_| world.now);
        Self { time, column: style.table_draw(world.seed).fork(!label(style.column.as_deref().unwrap_or_default())) }
    }
}

impl Make for Uuid {
    #[inline(always)]
    fn write(&self, cue: &Cue, out: &mut Vec<u8>) {
        let number = match self.time {
            Some(now) => uuid::v7(cue.draw, cue.column, cue.tag, now),
            None => uuid::v4(cue.draw, cue.column, cue.tag),
        };
        write_uuid(number, out);
    }

    fn size(&self) -> u64 {
        u64::MAX
    }

    fn write_nth(&self, index: u64, out: &mut Vec<u8>) {
        self.write(&Cue { column: self.column, tag: Some(index), ..Cue::default() }, out);
    }

    fn takes_tags(&self, _largest: u64) -> bool {
        true
    }
}

#[derive(Debug)]
pub struct Bytes {
    length: u32,
}

impl Bytes {
    pub fn new(limits: &Limits) -> Option<Self> {
        Some(Self { length: limits.lengths_near(16, 16)?.0 })
    }

    /// The first bytes are those of `serial`.
    fn write_from(&self, serial: u64, mut draw: Draw, out: &mut Vec<u8>) {
        out.extend_from_slice(b"\\x");
        for done in (0..self.length as usize).step_by(8) {
            let word = if done == 0 { serial } else { draw.word() };
            write_hex(&word.to_le_bytes()[..(self.length as usize - done).min(8)], out);
        }
    }
}

impl Make for Bytes {
    fn write(&self, cue: &Cue, out: &mut Vec<u8>) {
        let mut draw = cue.draw;
        let serial = cue.tag.map_or_else(|| draw.word(), |tag| Permutation::new(self.size(), cue.column).apply(tag));
        self.write_from(serial, draw, out);
    }

    fn size(&self) -> u64 {
        256_u64.saturating_pow(self.length)
    }

    fn write_nth(&self, index: u64, out: &mut Vec<u8>) {
        self.write_from(index, Cue::of_index(index).draw, out);
    }

    fn takes_tags(&self, largest: u64) -> bool {
        largest < self.size()
    }
}

#[derive(Debug)]
pub struct Bits {
    length: u32,
}

impl Bits {
    pub fn new(length: Option<u32>, varying: bool, limits: &Limits) -> Option<Self> {
        let length = match length {
            Some(most) if varying => limits.lengths_near(most.min(32), most)?.0.min(most),
            Some(length) => length,
            None if varying => limits.lengths_near(32, 32)?.0,
            None => 1,
        };
        limits.admits_length(length as usize).then_some(Self { length })
    }
}

impl Make for Bits {
    fn write(&self, cue: &Cue, out: &mut Vec<u8>) {
        let mut draw = cue.draw;
        out.extend((0..self.length).map(|_| b'0' + draw.below(2) as u8));
    }

    fn size(&self) -> u64 {
        2_u64.saturating_pow(self.length)
    }

    fn write_nth(&self, index: u64, out: &mut Vec<u8>) {
        out.extend((0..self.length).rev().map(|place| b'0' + (index.unbounded_shr(place) & 1) as u8));
    }
}
