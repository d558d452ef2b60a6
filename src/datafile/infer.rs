//! Types for columns that have no schema. A column gets a type only if that loses none of its values.

use serde_json::Value as Json;

use crate::input::data::{Field, Record, Records};
use crate::rows::Row;
use crate::schema::{Column, Type};

/// JSON that is kept as it was written.
const JSON: Type = Type::Json { binary: false };

/// What a value is, or what all the values of a column are.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Text,
    Bool,
    /// At most this many digits before and after the point.
    Number(usize, usize),
    /// With an exponent.
    Float,
    Json,
}

/// With `reads_text`, a CSV column of numbers, booleans or JSON gets that type.
pub fn columns(records: &Records, reads_text: bool) -> Vec<Column> {
    let column = |place: usize, name: &String| {
        let fields = records.rows.iter().map(|record| record.field(place));
        let kinds = fields.filter_map(|field| match field {
            Field::Text(text) if records.untyped && reads_text => Some(kind_of_text(text)),
            Field::Text(_) => Some(Kind::Text),
            Field::Typed(json) => Some(kind_of_json(json)),
            _ => None,
        });
        let mixed = if records.untyped { Kind::Text } else { Kind::Json };
        let kind = kinds.reduce(|a, b| common(a, b).unwrap_or(mixed));
        Column { name: name.clone(), ty: kind.map_or(Type::TEXT, type_of), ..Column::default() }
    };
    records.columns.iter().enumerate().map(|(place, key)| column(place, &key.value)).collect()
}

fn kind_of_text(text: &str) -> Kind {
    /// A reader that keeps numbers as floats would damage any longer one, which is most likely a code.
    const MOST_DIGITS: usize = 15;
    let exact = serde_json::from_str::<Json>(text).ok().filter(|json| json.to_string().as_str() == text);
    match exact.as_ref().map_or(Kind::Text, kind_of_json) {
        Kind::Number(whole, 0) if whole > MOST_DIGITS => Kind::Text,
        Kind::Float => Kind::Text,
        kind => kind,
    }
}

fn kind_of_json(json: &Json) -> Kind {
    match json {
        Json::Null | Json::String(_) => Kind::Text,
        Json::Bool(_) => Kind::Bool,
        Json::Number(number) if number.as_str().contains(['e', 'E']) => Kind::Float,
        Json::Number(number) => {
            let digits = number.as_str().trim_start_matches('-');
            let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
            Kind::Number(whole.len(), fraction.len())
        }
        Json::Array(_) | Json::Object(_) => Kind::Json,
    }
}

fn common(a: Kind, b: Kind) -> Option<Kind> {
    match (a, b) {
        (Kind::Number(a, b), Kind::Number(c, d)) => Some(Kind::Number(a.max(c), b.max(d))),
        (Kind::Number(..), Kind::Float) | (Kind::Float, Kind::Number(..)) => Some(Kind::Float),
        _ => (a == b).then_some(a),
    }
}

/// Numbers that no column type holds exactly stay JSON, which keeps their digits.
fn type_of(kind: Kind) -> Type {
    match kind {
        Kind::Text => Type::TEXT,
        Kind::Bool => Type::Bool,
        Kind::Number(..=18, 0) => Type::BIGINT,
        Kind::Number(whole, scale) if whole + scale <= 38 => {
            Type::Numeric(Some(((whole + scale) as u16, scale as i16)))
        }
        Kind::Number(..) | Kind::Float | Kind::Json => JSON,
    }
}

pub fn row(record: &Record, columns: &[Column], untyped: bool) -> Row {
    let mut row = Row::default();
    row.reset(columns.len());
    for (place, (field, column)) in record.fields.iter().zip(columns).enumerate() {
        let mut set = |text: &str| row.set(place, Some(text.as_bytes()));
        match (field, &column.ty) {
            (Field::Missing | Field::Computed(_), _) => {}
            (Field::Null, _) => row.set(place, None),
            (Field::Text(text), Type::Bool) => set(&text[..1]),
            (Field::Text(text), Type::Json { .. }) if !untyped => set(&Json::from(text.as_str()).to_string()),
            (Field::Text(text), _) => set(text),
            (Field::Typed(json), Type::Bool) => set(&json.to_string()[..1]),
            (Field::Typed(json), Type::Text { .. }) => set(json.as_str().unwrap_or_default()),
            (Field::Typed(json), _) => set(&json.to_string()),
        }
    }
    row
}
