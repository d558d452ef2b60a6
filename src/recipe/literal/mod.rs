//! From a value as a person wrote it to Postgres's text for a column's type.

mod containers;
mod dates;
mod numbers;

use std::borrow::Cow;

pub use dates::DateOrder;
pub use numbers::DecimalMark;
use serde_json::Value as Json;

use super::Literal;
use crate::expr::{Fault, Value};
use crate::input::data::{Field, Records};
use crate::schema::{Cell, Type};
use crate::{Error, Result};

/// Settles the spellings that can be read in two ways. Those that cannot are understood whatever it says.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Spelling {
    pub dates: Option<DateOrder>,
    pub decimal: DecimalMark,
}

impl Spelling {
    /// What a file's own values show: one `31/12/2025` tells how to read its `03/04/2026`.
    pub fn of(records: &Records) -> Self {
        let texts = || {
            records.rows.iter().flat_map(|record| &record.fields).filter_map(|field| match field {
                Field::Text(text) => Some(text.trim()),
                _ => None,
            })
        };
        Self { dates: DateOrder::shown_by(texts()), decimal: DecimalMark::shown_by(texts(), records.delimiter) }
    }
}

/// The text that a column of this type would hold for a literal. Errors have no place; the caller knows it.
///
/// A template's references must be filled in first, which makes it text.
pub fn cell_text(literal: &Literal, ty: &Type, spelling: &Spelling) -> Result<Cell> {
    match literal {
        Literal::Null => Ok(None),
        Literal::Text(text) => of_text(text, ty, spelling),
        Literal::Json(json) => of_json(json, ty, spelling),
        Literal::Template(_) => Err(Error::input("a {{...}} reference cannot be used here")),
    }
}

fn of_text(text: &str, ty: &Type, spelling: &Spelling) -> Result<Cell> {
    let (ty, trimmed) = (ty.base(), text.trim());
    let respelled = match ty {
        Type::Text { .. } | Type::Xml | Type::Other { .. } => text.into(),
        Type::Enum { labels, .. } if labels.iter().any(|label| label == text) => text.into(),
        Type::Json { .. } if !trimmed.is_empty() => json_text(text)?,
        Type::Bytea | Type::Hstore | Type::TsVector | Type::TsQuery | Type::Ltree | Type::Bit { .. }
            if text.is_empty() =>
        {
            text.into()
        }
        Type::Enum { name, labels } => match label(trimmed, labels) {
            Some(label) => label.into(),
            None if means_null(trimmed) => return Ok(None),
            None => return Err(Error::unknown(&format!("{name} value"), trimmed, labels.iter())),
        },
        _ if means_null(trimmed) => return Ok(None),
        Type::Bool => boolean(trimmed).into(),
        Type::Integer { .. } | Type::Oid => numbers::whole(trimmed, spelling.decimal)?,
        Type::Numeric(_) | Type::Real | Type::Double | Type::Money => numbers::decimal(trimmed, spelling.decimal)?,
        Type::Date | Type::Timestamp { .. } => dates::moment(trimmed, spelling.dates)?,
        Type::Time { .. } => dates::time(trimmed),
        Type::Array(_) | Type::Composite { .. } | Type::Hstore => match serde_json::from_str::<Json>(trimmed) {
            Ok(json) if json.is_array() || (json.is_object() && !matches!(ty, Type::Array(_))) => {
                return of_json(&json, ty, spelling);
            }
            _ => trimmed.into(),
        },
        _ => trimmed.into(),
    };
    canonical(&respelled, ty).map(Some).map_err(|fault| refusal(text, ty, fault))
}

fn of_json(json: &Json, ty: &Type, spelling: &Spelling) -> Result<Cell> {
    let ty = ty.base();
    let text = match (json, ty) {
        (Json::Null, _) => return Ok(None),
        (_, Type::Json { .. }) => json.to_string(),
        (Json::String(text), _) => return of_text(text, ty, spelling),
        (Json::Number(_) | Json::Bool(_), _) => {
            return of_text(&json.to_string(), ty, &Spelling { decimal: DecimalMark::Point, ..*spelling });
        }
        _ => containers::text(json, ty, spelling)?,
    };
    canonical(&text, ty).map(Some).map_err(|fault| refusal(&json.to_string(), ty, fault))
}

/// Where we cannot tell what Postgres makes of a text, it is left for Postgres to judge.
fn canonical(text: &str, ty: &Type) -> Result<String, Fault> {
    let mut out = Vec::with_capacity(text.len());
    match Value::parse(text, ty).and_then(|value| value.write(ty, &mut out)) {
        Ok(()) => Ok(String::from_utf8(out).expect("values are written as text")),
        Err(Fault::Unsupported) if !is_fully_understood(ty) => Ok(text.to_owned()),
        Err(fault) => Err(fault),
    }
}

/// Postgres would also take `now` and `today`, which would differ from run to run.
fn is_fully_understood(ty: &Type) -> bool {
    matches!(ty, Type::Date | Type::Timestamp { .. } | Type::Time { zoned: false, .. })
}

/// What exports and people put in a column that is not text, when there is no value.
fn means_null(text: &str) -> bool {
    ["", "null", "\\N", "n/a", "#n/a", "na", "none", "-"].iter().any(|sign| sign.eq_ignore_ascii_case(text))
}

fn label<'a>(text: &str, labels: &'a [String]) -> Option<&'a str> {
    let mut alike = labels.iter().filter(|label| label.to_lowercase() == text.to_lowercase());
    alike.next().filter(|_| alike.next().is_none()).map(String::as_str)
}

/// Adds the words of spreadsheets in other languages to those that Postgres knows.
fn boolean(text: &str) -> &str {
    match text.to_lowercase().as_str() {
        "wahr" | "vrai" | "verdadero" | "verdadeiro" | "vero" | "waar" | "ja" | "oui" | "sí" | "si" | "sim" => "t",
        "falsch" | "faux" | "falso" | "onwaar" | "nein" | "nee" | "non" | "não" => "f",
        _ => text,
    }
}

/// Text that is not JSON, and does not look as if it were meant to be, is a JSON string.
fn json_text(text: &str) -> Result<Cow<'_, str>> {
    match serde_json::from_str::<serde::de::IgnoredAny>(text) {
        Ok(_) => Ok(text.into()),
        Err(cause) if text.trim_start().starts_with(['{', '[']) => {
            Err(Error::input(format!("{} is not valid JSON: {cause}", shown(text))))
        }
        Err(_) => Ok(Json::from(text).to_string().into()),
    }
}

fn refusal(text: &str, ty: &Type, fault: Fault) -> Error {
    let shown = shown(text);
    Error::input(match (fault, ty) {
        (_, Type::Text { max: Some(max), .. }) if text.chars().count() > *max as usize => {
            format!("{shown} is longer than the column's {max} characters")
        }
        (Fault::Raises("22003"), Type::Numeric(Some((precision, scale)))) => {
            format!("{shown} does not fit numeric({precision}, {scale})")
        }
        (Fault::Raises("22003"), _) => format!("{shown} is out of range for the column's type"),
        _ => format!("{shown} is not {}", expectation(ty)),
    })
}

fn expectation(ty: &Type) -> &'static str {
    match ty {
        Type::Bool => "true or false",
        Type::Integer { .. } | Type::Oid => "a whole number",
        Type::Numeric(_) | Type::Real | Type::Double | Type::Money => "a number",
        Type::Uuid => "a UUID",
        Type::Date => "a date such as 2026-03-04",
        Type::Time { .. } => "a time such as 14:30:00",
        Type::Timestamp { .. } => "a time such as 2026-03-04 14:30:00",
        Type::Interval => "an interval such as 3 days",
        Type::Array(_) => "a list of values that fit the column",
        _ => "a value of the column's type",
    }
}

/// A value in a message, cut short if it is long.
pub(super) fn shown(text: &str) -> String {
    const LONGEST: usize = 60;
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("`{}...`", &text[..end]),
        None => format!("`{text}`"),
    }
}
