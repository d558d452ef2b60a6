//! JSON as Postgres's `to_json` spells it, except where `json_populate_record` could not read that back.

use std::ops::Range;

use super::literal::{self, Token};
use super::scan::Special;
use super::{Encoder, Layout, Orm, scan};
use crate::rows::Row;
use crate::schema::{Field, Table, Type};

/// What surrounds the rows. Each row has a line of its own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum JsonStyle {
    /// A whole document: an array.
    Array,
    /// `"table": [...]`, for an object of tables.
    Member,
    /// NDJSON.
    Lines,
    /// NDJSON of several tables: `{"table": ..., "row": ...}`.
    TaggedLines,
}

pub struct Json<'a> {
    object: JsonObject<'a>,
    style: JsonStyle,
    rows: Range<u64>,
    /// The table's name, as a JSON string.
    name: Vec<u8>,
}

impl<'a> Json<'a> {
    pub fn new(layout: &Layout<'a>, style: JsonStyle) -> Self {
        let mut name = Vec::new();
        write_json_string(layout.table.id().as_bytes(), &mut name);
        Self { object: JsonObject::new(layout), style, rows: layout.rows.clone(), name }
    }

    /// With the names and the spellings that an ORM takes. `all` are the schema's tables.
    pub fn for_orm(layout: &Layout<'a>, style: JsonStyle, orm: Orm, all: &[Table]) -> Self {
        let mut json = Self { name: Vec::new(), ..Self::new(layout, style) };
        write_json_string(orm.table_key(layout.table, all).as_bytes(), &mut json.name);
        for (member, (_, column)) in json.object.members.iter_mut().zip(layout.fields()) {
            member.key = member_key(&orm.column_key(column));
            (member.kind, member.omits_null) = (Kind::Orm(orm, &column.ty), orm.omits_null(column));
        }
        json
    }
}

impl Encoder for Json<'_> {
    fn begin(&self, out: &mut Vec<u8>) {
        match self.style {
            JsonStyle::Array => out.push(b'['),
            JsonStyle::Member => out.extend([b"  ", &self.name[..], b": ["].concat()),
            JsonStyle::Lines | JsonStyle::TaggedLines => {}
        }
    }

    #[inline]
    fn row(&self, number: u64, row: &Row, out: &mut Vec<u8>) {
        let is_first = number == self.rows.start;
        match self.style {
            JsonStyle::Array => out.extend_from_slice(if is_first { b"\n  " } else { b",\n  " }),
            JsonStyle::Member => out.extend_from_slice(if is_first { b"\n    " } else { b",\n    " }),
            JsonStyle::Lines => {}
            JsonStyle::TaggedLines => {
                out.extend_from_slice(b"{\"table\":");
                out.extend_from_slice(&self.name);
                out.extend_from_slice(b",\"row\":");
            }
        }
        self.object.write(row, out);
        match self.style {
            JsonStyle::Array | JsonStyle::Member => {}
            JsonStyle::Lines => out.push(b'\n'),
            JsonStyle::TaggedLines => out.extend_from_slice(b"}\n"),
        }
    }

    fn end(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(match (self.style, self.rows.is_empty()) {
            (JsonStyle::Array, true) => b"]\n",
            (JsonStyle::Array, false) => b"\n]\n",
            (JsonStyle::Member, true) => b"]",
            (JsonStyle::Member, false) => b"\n  ]",
            (JsonStyle::Lines | JsonStyle::TaggedLines, _) => b"",
        });
    }
}

/// Writes one row as one object.
pub struct JsonObject<'a> {
    members: Vec<Member<'a>>,
    /// The row is its one cell, as in [`Record::is_whole`](crate::schema::Record::is_whole).
    is_whole: bool,
}

struct Member<'a> {
    /// `,"name":`
    key: Vec<u8>,
    place: usize,
    kind: Kind<'a>,
    omits_null: bool,
}

/// Shortcuts past [`write_json_value`] for cells that are known to be of their type.
enum Kind<'a> {
    Integer,
    Uuid,
    Text,
    Timestamp {
        zoned: bool,
    },
    /// An API's `date-time`, which ends in `Z`.
    Instant,
    Json,
    Any(&'a Type),
    Orm(Orm, &'a Type),
}

impl<'a> JsonObject<'a> {
    pub fn new(layout: &Layout<'a>) -> Self {
        let members = layout.fields().map(|(place, column)| {
            let key = member_key(&column.name);
            let kind = match column.ty.base() {
                Type::Text { .. } | Type::Enum { .. } => Kind::Text,
                Type::Timestamp { zoned: true, .. } if column.property.is_some() => Kind::Instant,
                other if !layout.well_typed => Kind::Any(other),
                Type::Integer { .. } => Kind::Integer,
                Type::Uuid => Kind::Uuid,
                &Type::Timestamp { zoned, .. } => Kind::Timestamp { zoned },
                Type::Json { .. } => Kind::Json,
                other => Kind::Any(other),
            };
            Member {
                key,
                place,
                kind,
                omits_null: column.property.as_ref().is_some_and(|property| property.omits_null),
            }
        });
        Self {
            members: members.collect(),
            is_whole: layout.table.record.as_ref().is_some_and(|record| record.is_whole),
        }
    }

    #[inline]
    pub fn write(&self, row: &Row, out: &mut Vec<u8>) {
        if let Some(record) = &row.record {
            return out.extend_from_slice(record.as_bytes());
        }
        let (start, is_clean) = (out.len(), !scan::contains(row.all_bytes(), SPECIAL));
        for member in &self.members {
            let cell = row.bytes(member.place);
            if cell.is_none() && member.omits_null {
                continue;
            }
            if !self.is_whole {
                out.extend_from_slice(&member.key);
            }
            match (cell, &member.kind) {
                (None, _) => out.extend_from_slice(b"null"),
                (Some(_), Kind::Integer) => row.append_to(member.place, out),
                (Some(_), Kind::Uuid) => scan::between(b'"', row, member.place, out),
                (Some(_), Kind::Text) if is_clean => scan::between(b'"', row, member.place, out),
                (Some(cell), Kind::Text) => write_json_string(cell, out),
                (Some(cell), &Kind::Timestamp { zoned }) => write_timestamp(cell, zoned, out),
                (Some(cell), Kind::Instant) => write_instant(cell, out),
                (Some(cell), Kind::Json) => write_on_one_line(cell, out),
                (Some(cell), Kind::Any(ty)) => write_json_value(cell, ty, out),
                (Some(cell), Kind::Orm(orm, ty)) => orm.write_value(cell, ty, out),
            }
        }
        if !self.is_whole {
            close(start, *b"{}", out);
        }
    }

    pub fn to_value(&self, row: &Row) -> crate::Result<serde_json::Value> {
        let mut json = Vec::new();
        self.write(row, &mut json);
        serde_json::from_slice(&json)
            .map_err(|cause| crate::Error::input(format!("a row cannot be read as JSON: {cause}")))
    }
}

fn member_key(name: &str) -> Vec<u8> {
    let mut key = vec![b','];
    write_json_string(name.as_bytes(), &mut key);
    key.push(b':');
    key
}

/// Brackets what was written from `start` on, in which a comma comes before every item.
#[inline]
fn close(start: usize, [opening, closing]: [u8; 2], out: &mut Vec<u8>) {
    match out.get_mut(start) {
        Some(first_comma) => *first_comma = opening,
        None => out.push(opening),
    }
    out.push(closing);
}

/// Appends a cell that is not NULL. Text that is no value of the type becomes a string, so the result is always JSON.
pub fn write_json_value(cell: &[u8], ty: &Type, out: &mut Vec<u8>) {
    let start = out.len();
    if write_typed(cell, ty, out).is_none() {
        out.truncate(start);
        write_json_string(cell, out);
    }
}

/// Gives `None` where the cell must be a string. Postgres reads any type from a string, even an array.
fn write_typed(cell: &[u8], ty: &Type, out: &mut Vec<u8>) -> Option<()> {
    match ty.base() {
        Type::Bool if cell == b"t" => out.extend_from_slice(b"true"),
        Type::Bool if cell == b"f" => out.extend_from_slice(b"false"),
        Type::Integer { .. } | Type::Numeric(_) | Type::Real | Type::Double if scan::is_number(cell) => {
            out.extend_from_slice(cell);
        }
        &Type::Timestamp { zoned, .. } if !scan::contains(cell, SPECIAL) => write_timestamp(cell, zoned, out),
        Type::Json { .. } if serde_json::from_slice::<serde::de::IgnoredAny>(cell).is_ok() => {
            write_on_one_line(cell, out);
        }
        Type::Array(element) => write_array(cell, element, out, |item, out| write_json_value(item, element, out))?,
        Type::Composite { fields, .. } => write_record(cell, fields, out)?,
        _ => return None,
    }
    Some(())
}

pub(super) fn write_array(
    cell: &[u8],
    element: &Type,
    out: &mut Vec<u8>,
    write: impl Fn(&[u8], &mut Vec<u8>),
) -> Option<()> {
    let mut is_first = true;
    literal::array(cell, element, |token| {
        if !is_first && !matches!(token, Token::Close) {
            out.push(b',');
        }
        is_first = matches!(token, Token::Open);
        match token {
            Token::Open => out.push(b'['),
            Token::Close => out.push(b']'),
            // Postgres would take an element that is itself a list for one more dimension.
            Token::Item(item) => return write_part(item.as_deref(), out, &write).filter(|&b| b != b'[').map(drop),
        }
        Some(())
    })
}

fn write_record(cell: &[u8], fields: &[Field], out: &mut Vec<u8>) -> Option<()> {
    let start = out.len();
    literal::record(cell, fields.len(), |place, value| {
        out.push(b',');
        write_json_string(fields[place].name.as_bytes(), out);
        out.push(b':');
        write_part(value.as_deref(), out, |part, out| write_json_value(part, &fields[place].ty, out)).map(drop)
    })?;
    close(start, *b"{}", out);
    Some(())
}

/// Appends an element or a field, and gives its first byte; `None` for JSON's `null`, which would be read as NULL.
fn write_part(part: Option<&[u8]>, out: &mut Vec<u8>, write: impl Fn(&[u8], &mut Vec<u8>)) -> Option<u8> {
    let start = out.len();
    match part {
        Some(part) => write(part, out),
        None => out.extend_from_slice(b"null"),
    }
    (part.is_none() || out[start] != b'n').then_some(out[start])
}

/// `2025-03-04 10:11:12+00` becomes `"2025-03-04T10:11:12+00:00"`.
#[inline]
fn write_timestamp(cell: &[u8], zoned: bool, out: &mut Vec<u8>) {
    let (moment, is_bc) = cell.strip_suffix(b" BC").map_or((cell, false), |moment| (moment, true));
    out.push(b'"');
    let start = out.len();
    out.extend_from_slice(moment);
    if let Some(space) = moment.iter().skip(10).position(|&byte| byte == b' ') {
        out[start + 10 + space] = b'T';
        if zoned && matches!(moment, [.., b'+' | b'-', _, _]) {
            out.extend_from_slice(b":00");
        }
    }
    if is_bc {
        out.extend_from_slice(b" BC");
    }
    out.push(b'"');
}

pub(super) fn write_instant(cell: &[u8], out: &mut Vec<u8>) {
    write_json_value(cell, &Type::TIMESTAMPTZ, out);
    if let Some(before) = out.strip_suffix(b"+00:00\"").map(<[u8]>::len) {
        out.splice(before.., *b"Z\"");
    }
}

/// A line break in valid JSON can only be space between tokens.
fn write_on_one_line(json: &[u8], out: &mut Vec<u8>) {
    let (json, breaks) = (json.trim_ascii(), Special::just(b"\n\r"));
    match scan::contains(json, breaks) {
        true => scan::escaped(json, out, breaks, |_, out| out.push(b' ')),
        false => out.extend_from_slice(json),
    }
}

#[inline(always)]
pub fn write_json_string(text: &[u8], out: &mut Vec<u8>) {
    out.push(b'"');
    match scan::contains(text, SPECIAL) {
        true => scan::escaped(text, out, SPECIAL, escape),
        false => out.extend_from_slice(text),
    }
    out.push(b'"');
}

const SPECIAL: Special = Special::controls_and(b"\"\\");

fn escape(byte: u8, out: &mut Vec<u8>) {
    out.push(b'\\');
    match byte {
        b'"' | b'\\' => out.push(byte),
        b'\x08' => out.push(b'b'),
        b'\t' => out.push(b't'),
        b'\n' => out.push(b'n'),
        b'\x0c' => out.push(b'f'),
        b'\r' => out.push(b'r'),
        _ => out.extend(b"u00".iter().chain(&scan::hex_digits(byte))),
    }
}
