//! The text format of Postgres's `COPY`.

use super::scan::Special;
use super::{Encoder, Layout, scan};
use crate::rows::Row;

pub struct CopyText {
    /// Each column's place, and whether it never needs escapes.
    fields: Vec<(usize, bool)>,
}

impl CopyText {
    pub fn new(layout: &Layout<'_>) -> Self {
        Self { fields: layout.fields().map(|(place, column)| (place, layout.is_plain(column))).collect() }
    }
}

impl Encoder for CopyText {
    #[inline]
    fn row(&self, _number: u64, row: &Row, out: &mut Vec<u8>) {
        let is_clean = !scan::contains(row.all_bytes(), SPECIAL);
        for &(place, is_plain) in &self.fields {
            match row.bytes(place) {
                None => out.extend_from_slice(b"\\N"),
                Some(cell) if is_clean || is_plain || !scan::contains(cell, SPECIAL) => row.append_to(place, out),
                Some(cell) => scan::escaped(cell, out, SPECIAL, escape),
            }
            out.push(b'\t');
        }
        if !self.fields.is_empty() {
            out.pop();
        }
        out.push(b'\n');
    }
}

const SPECIAL: Special = Special::just(b"\\\t\n\r");

fn escape(byte: u8, out: &mut Vec<u8>) {
    out.extend_from_slice(match byte {
        b'\t' => b"\\t",
        b'\n' => b"\\n",
        b'\r' => b"\\r",
        _ => b"\\\\",
    });
}
