//! One row: its cells in Postgres's text form, side by side in one buffer that is used again for the next.

use super::spelling::push_start;
use crate::expr::{Fault, Input, Inputs};

#[derive(Clone, Debug, Default)]
pub struct Row {
    bytes: Vec<u8>,
    spans: Vec<Span>,
    /// The row's JSON, where a mode has made a record that cells cannot spell, such as one with a property too many.
    pub record: Option<Box<str>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Span {
    start: u32,
    end: u32,
}

const UNSET: Span = Span { start: u32::MAX, end: 0 };
const NULL: Span = Span { start: u32::MAX, end: 1 };

/// Copying this many bytes and cutting them back is faster than `memcpy`, which branches on the length.
const WINDOW: usize = 48;

impl Row {
    pub fn from_cells<'a>(cells: impl IntoIterator<Item = Option<&'a str>>) -> Self {
        let mut row = Self::default();
        for (column, cell) in cells.into_iter().enumerate() {
            row.spans.push(UNSET);
            row.set(column, cell.map(str::as_bytes));
        }
        row
    }

    /// Takes over the first `width` cells of another row.
    pub fn copy_from(&mut self, other: &Self, width: usize) {
        for column in (0..width.min(other.spans.len())).filter(|&column| other.is_set(column)) {
            self.set(column, other.bytes(column));
        }
    }

    /// Forgets every cell.
    #[inline]
    pub fn reset(&mut self, width: usize) {
        self.record = None;
        self.bytes.clear();
        self.spans.clear();
        self.spans.resize(width, UNSET);
    }

    /// A cell's UTF-8, or `None` for NULL.
    #[inline]
    pub fn bytes(&self, column: usize) -> Option<&[u8]> {
        let Span { start, end } = self.spans[column];
        self.bytes.get(start as usize..end as usize)
    }

    /// The buffer that holds every cell, and perhaps other text, so that one search can clear them all.
    #[inline]
    pub fn all_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Appends a cell's bytes, or nothing for NULL.
    #[inline(always)]
    pub fn append_to(&self, column: usize, out: &mut Vec<u8>) {
        let Some(cell) = self.bytes(column) else { return };
        match self.bytes[self.spans[column].start as usize..].first_chunk::<WINDOW>() {
            Some(window) if cell.len() <= WINDOW => push_start(out, window, cell.len()),
            _ => append_exactly(cell, out),
        }
    }

    /// Appends some different cells, each followed by `separator`. If one is empty but not NULL, which nothing here
    /// could show, it appends nothing and says so.
    #[inline(always)]
    pub fn append_joined(&self, columns: &[usize], separator: u8, out: &mut Vec<u8>) -> bool {
        let (bytes, spans, before) = (self.bytes.as_slice(), self.spans.as_slice(), out.len());
        out.resize(before + bytes.len() + columns.len() + WINDOW, 0);
        let (room, mut used) = (&mut out[before..], 0);
        for &column in columns {
            let (start, end) = (spans[column].start as usize, spans[column].end as usize);
            if start < end {
                let length = end - start;
                match bytes.get(start..start + WINDOW) {
                    Some(window) if length <= WINDOW => room[used..used + WINDOW].copy_from_slice(window),
                    _ => copy_exactly(&bytes[start..end], &mut room[used..used + length]),
                }
                used += length;
            } else if start == end {
                out.truncate(before);
                return false;
            }
            room[used] = separator;
            used += 1;
        }
        out.truncate(before + used);
        true
    }

    #[inline]
    pub fn text(&self, column: usize) -> Option<&str> {
        self.bytes(column).map(|bytes| str::from_utf8(bytes).expect("cells are written from text"))
    }

    #[inline]
    pub fn is_set(&self, column: usize) -> bool {
        self.spans[column] != UNSET
    }

    #[inline]
    pub fn set(&mut self, column: usize, cell: Option<&[u8]>) {
        match cell {
            Some(bytes) => self.write(column, |out| out.extend_from_slice(bytes)),
            None => self.spans[column] = NULL,
        }
    }

    /// Sets a cell to what `append` adds to the buffer.
    #[inline(always)]
    pub fn write<T>(&mut self, column: usize, append: impl FnOnce(&mut Vec<u8>) -> T) -> T {
        let start = self.bytes.len() as u32;
        let result = append(&mut self.bytes);
        self.spans[column] = Span { start, end: self.bytes.len() as u32 };
        result
    }

    /// Forgets a cell, and frees its bytes if they were the last written.
    #[inline]
    pub fn unset(&mut self, column: usize) {
        let Span { start, end } = std::mem::replace(&mut self.spans[column], UNSET);
        if start < end && end as usize == self.bytes.len() {
            self.bytes.truncate(start as usize);
            // An empty cell that was written afterwards would now lie past the end.
            for span in self.spans.iter_mut().filter(|span| span.start == end) {
                *span = Span { start: 0, end: 0 };
            }
        }
    }
}

/// Not inlined, or the compiler would join it with the copy of a window into one `memcpy`.
#[inline(never)]
fn copy_exactly(from: &[u8], to: &mut [u8]) {
    to.copy_from_slice(from);
}

#[inline(never)]
fn append_exactly(cell: &[u8], out: &mut Vec<u8>) {
    out.extend_from_slice(cell);
}

impl Inputs for Row {
    #[inline]
    fn input(&self, slot: usize) -> Input<'_> {
        match self.text(slot) {
            Some(text) => Input::Text(text),
            None if self.is_set(slot) => Input::Null,
            None => Input::Unset,
        }
    }

    #[inline]
    fn utf8(&self, slot: usize) -> Result<Option<&[u8]>, Fault> {
        if self.is_set(slot) { Ok(self.bytes(slot)) } else { Err(Fault::Undecided) }
    }
}
