//! CSV as Postgres reads and writes it: NULL is an empty field, and the empty string is `""`.

use super::scan::Special;
use super::{Encoder, Layout, scan};
use crate::rows::Row;

pub struct Csv<'a> {
    fields: Vec<Field<'a>>,
    places: &'a [usize],
    /// For Excel and the like: a byte-order mark, CRLF, `TRUE` and `FALSE`, and no text that would run as a formula.
    spreadsheet: bool,
}

struct Field<'a> {
    name: &'a str,
    place: usize,
    kind: Kind,
}

#[derive(Clone, Copy)]
enum Kind {
    Plain,
    Text,
    SpreadsheetBool,
    SpreadsheetText,
}

impl<'a> Csv<'a> {
    pub fn new(layout: &Layout<'a>, spreadsheet: bool) -> Self {
        let fields = layout.fields().map(|(place, column)| {
            let kind = match (spreadsheet, layout.is_plain(column)) {
                (false, true) => Kind::Plain,
                (false, false) => Kind::Text,
                (true, true) if *column.ty.base() == crate::schema::Type::Bool => Kind::SpreadsheetBool,
                (true, _) => Kind::SpreadsheetText,
            };
            Field { name: &column.name, place, kind }
        });
        Self { fields: fields.collect(), places: layout.columns, spreadsheet }
    }

    /// Replaces the last comma.
    #[inline]
    fn end_line(&self, out: &mut Vec<u8>) {
        if !self.fields.is_empty() {
            out.pop();
        }
        if self.spreadsheet {
            out.push(b'\r');
        }
        out.push(b'\n');
    }
}

impl Encoder for Csv<'_> {
    fn begin(&self, out: &mut Vec<u8>) {
        if self.spreadsheet {
            out.extend_from_slice("\u{feff}".as_bytes());
        }
        let write = if self.spreadsheet { write_inert } else { write_text };
        for field in &self.fields {
            write(field.name.as_bytes(), out);
            out.push(b',');
        }
        self.end_line(out);
    }

    #[inline]
    fn row(&self, _number: u64, row: &Row, out: &mut Vec<u8>) {
        let is_clean = !scan::contains(row.all_bytes(), DOUBTFUL);
        if is_clean && !self.spreadsheet && row.append_joined(self.places, b',', out) {
            return self.end_line(out);
        }
        for field in &self.fields {
            match (row.bytes(field.place), field.kind) {
                (None, _) => {}
                (Some(_), Kind::Plain) => row.append_to(field.place, out),
                (Some(cell), Kind::Text) => write_text(cell, out),
                (Some(b"t"), Kind::SpreadsheetBool) => out.extend_from_slice(b"TRUE"),
                (Some(_), Kind::SpreadsheetBool) => out.extend_from_slice(b"FALSE"),
                (Some(cell), Kind::SpreadsheetText) => write_inert(cell, out),
            }
            out.push(b',');
        }
        self.end_line(out);
    }
}

const SPECIAL: Special = Special::just(b",\"\n\r");
/// A row without any of these has no cell that needs quotes, unless one is empty.
const DOUBTFUL: Special = Special::just(b",\"\n\r\\");

/// Without quotes, Postgres reads these as NULL and as the end of the data.
#[inline(always)]
fn is_ambiguous(text: &[u8]) -> bool {
    matches!(text, b"" | b"\\.")
}

#[inline(always)]
fn write_text(text: &[u8], out: &mut Vec<u8>) {
    if is_ambiguous(text) || scan::contains(text, SPECIAL) {
        write_quoted(b"\"", text, out);
    } else {
        out.extend_from_slice(text);
    }
}

/// Writes text so that a spreadsheet does not take it for a formula.
fn write_inert(text: &[u8], out: &mut Vec<u8>) {
    match text.trim_ascii_start() {
        [b'=' | b'+' | b'-' | b'@', ..] if !scan::is_number(text) => write_quoted(b"\"'", text, out),
        _ => write_text(text, out),
    }
}

fn write_quoted(opening: &[u8], text: &[u8], out: &mut Vec<u8>) {
    out.extend_from_slice(opening);
    scan::escaped(text, out, Special::just(b"\""), |_, out| out.extend_from_slice(b"\"\""));
    out.push(b'"');
}
