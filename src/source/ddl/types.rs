//! MySQL's and SQLite's column types, as the Postgres types that hold the same values.

use super::draft::{DraftColumn, TextRules, same};
use super::tokens::Token;
use crate::schema::Type;

/// The type, and a condition on `VALUE` where MySQL's is the narrower.
pub fn mysql(column: &DraftColumn, table: &TextRules) -> (Type, Option<String>) {
    let number = |place: usize| column.arguments.get(place).and_then(|text| text.parse::<u32>().ok());
    let integer = |bits| (Type::Integer { bits, unsigned: column.unsigned }, None);
    let fraction = |ty| (ty, column.unsigned.then(|| "VALUE >= 0".to_owned()));
    let decimal = || fraction(Type::Numeric(Some((number(0).unwrap_or(10) as u16, number(1).unwrap_or(0) as i16))));
    let bytes = |comparison, length| (Type::Bytea, Some(format!("octet_length(VALUE) {comparison} {length}")));
    let precision = number(0).unwrap_or(0).min(6) as u8;
    let shape = |shape: &str| (Type::Postgis { geography: false, shape: shape.into(), srid: 0 }, None);
    let text = |max| text(max, column, table);
    match column.type_name.as_str() {
        "bool" | "boolean" => (Type::Bool, None),
        "tinyint" if number(0) == Some(1) => (Type::Bool, None),
        "tinyint" | "int1" => integer(8),
        "smallint" | "int2" => integer(16),
        "mediumint" | "int3" => integer(24),
        "int" | "integer" | "int4" => integer(32),
        "bigint" | "int8" => integer(64),
        "decimal" | "numeric" | "dec" | "fixed" => decimal(),
        "float" | "double" | "real" if number(1).is_some() => decimal(),
        "float" => fraction(Type::Real),
        "double" | "double precision" | "real" => fraction(Type::Double),
        "bit" => (Type::Bit { length: Some(number(0).unwrap_or(1)), varying: false }, None),
        "char" | "character" | "nchar" | "national char" => text(Some(number(0).unwrap_or(1))),
        "varchar" | "nvarchar" | "character varying" | "national varchar" => text(number(0)),
        // These count bytes, and a character takes up to four.
        "tinytext" => text(Some(255 / 4)),
        "text" => text(Some(65_535 / 4)),
        "binary" => bytes("=", number(0).unwrap_or(1)),
        "varbinary" | "tinyblob" => bytes("<=", number(0).unwrap_or(255)),
        "blob" | "mediumblob" | "longblob" => (Type::Bytea, None),
        "date" => (Type::Date, Some("VALUE >= '1000-01-01' AND VALUE <= '9999-12-31'".into())),
        "datetime" => (
            Type::Timestamp { zoned: false, precision },
            Some("VALUE >= '1000-01-01' AND VALUE <= '9999-12-31 23:59:59'".into()),
        ),
        "timestamp" => {
            let range = "VALUE >= '1970-01-01 00:00:01+00' AND VALUE <= '2038-01-19 03:14:07+00'";
            (Type::Timestamp { zoned: true, precision }, Some(range.into()))
        }
        "time" => (Type::Time { zoned: false, precision }, None),
        "year" => (Type::Integer { bits: 16, unsigned: false }, Some("VALUE >= 1901 AND VALUE <= 2155".into())),
        // One member is a valid set.
        "enum" | "set" => (Type::Enum { name: column.name.clone(), labels: column.arguments.as_slice().into() }, None),
        "json" => (Type::JSONB, None),
        "uuid" => (Type::Uuid, None),
        "inet4" => other(column, (1..=254).map(|host| format!("192.0.2.{host}"))),
        "inet6" => other(column, (1..=254).map(|host| format!("2001:db8::{host:x}"))),
        "geometry" | "point" => shape("Point"),
        "linestring" => shape("LineString"),
        "polygon" => shape("Polygon"),
        "multipoint" => shape("MultiPoint"),
        "multilinestring" => shape("MultiLineString"),
        "multipolygon" => shape("MultiPolygon"),
        "mediumtext" | "longtext" | "long" => text(None),
        _ => other(column, []),
    }
}

fn other(column: &DraftColumn, accepted: impl IntoIterator<Item = String>) -> (Type, Option<String>) {
    (Type::Other { name: column.type_name.clone(), accepted: accepted.into_iter().collect() }, None)
}

/// Every default collation ignores case. Only utf8mb4 holds every character.
fn text(max: Option<u32>, column: &DraftColumn, table: &TextRules) -> (Type, Option<String>) {
    let rules = if column.text.charset.is_some() || column.text.collation.is_some() { &column.text } else { table };
    let folded = rules.collation.as_ref().is_none_or(|collation| collation.ends_with("_ci"));
    let charset =
        rules.charset.as_deref().or_else(|| rules.collation.as_ref()?.split_once('_').map(|(charset, _)| charset));
    let last_character = match charset {
        None | Some("utf8mb4" | "utf16" | "utf32" | "gb18030" | "binary" | "uca1400") => None,
        Some("utf8" | "utf8mb3" | "ucs2") => Some("ffff"),
        Some("latin1") => Some("00ff"),
        Some(_) => Some("007f"),
    };
    (Type::Text { max, padded: false, folded }, last_character.map(|last| format!(r"VALUE !~ '[^\u0001-\u{last}]'")))
}

/// SQLite keeps times in text and booleans in integers. A column's default, or the table's `checks`, may give that away.
pub fn sqlite<'a>(column: &DraftColumn, checks: impl Iterator<Item = &'a [Token]> + Clone) -> Type {
    let defaults_to =
        |words: &[&str]| column.default.iter().flatten().any(|token| words.iter().any(|word| token.is(word)));
    let is_passed_to = |function: &str| {
        let mut calls = checks.clone().flat_map(|tokens| tokens.windows(3));
        calls.any(|call| {
            call[0].is(function) && call[1].is("(") && call[2].is_name() && same(&call[2].text, &column.name)
        })
    };
    match declared_in_sqlite(column) {
        Type::Text { .. } if defaults_to(&["current_timestamp", "datetime"]) || is_passed_to("datetime") => {
            Type::Timestamp { zoned: false, precision: 0 }
        }
        Type::Text { .. } if defaults_to(&["current_date", "date"]) || is_passed_to("date") => Type::Date,
        Type::Integer { .. } if defaults_to(&["true", "false"]) => Type::Bool,
        declared => declared,
    }
}

/// SQLite takes any name for a type. We go by what the name suggests, and then by its rules of affinity.
fn declared_in_sqlite(column: &DraftColumn) -> Type {
    let number = |place: usize| column.arguments.get(place).and_then(|text| text.parse::<u16>().ok());
    let name = column.type_name.as_str();
    let has = |parts: &[&str]| parts.iter().any(|part| name.contains(part));
    match name {
        "bool" | "boolean" => Type::Bool,
        "tinyint" if number(0) == Some(1) => Type::Bool,
        "date" => Type::Date,
        "time" => Type::Time { zoned: false, precision: 0 },
        "uuid" | "guid" => Type::Uuid,
        "json" | "jsonb" => Type::JSONB,
        _ if has(&["datetime", "timestamp"]) => Type::Timestamp { zoned: false, precision: 0 },
        _ if has(&["int"]) => Type::BIGINT,
        _ if has(&["blob"]) => Type::Bytea,
        _ if has(&["real", "floa", "doub"]) => Type::Double,
        _ if has(&["numeric", "decimal"]) => {
            Type::Numeric(number(0).map(|digits| (digits, number(1).unwrap_or(0) as i16)))
        }
        _ => Type::Text {
            max: number(0).map(u32::from),
            padded: false,
            folded: column.text.collation.as_deref() == Some("nocase"),
        },
    }
}
