//! JSON that Prisma's `createMany` and Drizzle's `insert` take as it is. Names are those that each tool gives when it
//! reads the database (`prisma db pull`, `drizzle-kit pull`).

use base64::Engine;

use super::json::{write_array, write_instant, write_json_string, write_json_value};
use crate::expr::Value;
use crate::schema::{Column, Shape, Table, Type};

/// The largest integer that JavaScript reads from JSON exactly.
const SAFE_INTEGER: u64 = (1 << 53) - 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Orm {
    Prisma,
    Drizzle,
}

impl Orm {
    /// The table's name as a property of Prisma's client, or as an export of Drizzle's schema.
    pub fn table_key(self, table: &Table, all: &[Table]) -> String {
        match self {
            Self::Prisma => {
                let is_shared = all.iter().filter(|other| other.name == table.name).count() > 1;
                let model = if is_shared { format!("{}_{}", table.schema, table.name) } else { table.name.clone() };
                with_first(&prisma_name(&model), char::to_ascii_lowercase)
            }
            Self::Drizzle if table.schema == "public" => camel_case(&table.name),
            Self::Drizzle => camel_case(&format!("{}_in_{}", table.name, table.schema)),
        }
    }

    pub(super) fn column_key(self, column: &Column) -> String {
        match self {
            Self::Prisma => prisma_name(&column.name),
            Self::Drizzle => camel_case(&column.name),
        }
    }

    /// Prisma takes no `null` for a list, and reads it as JSON's own for a JSON column.
    pub(super) fn omits_null(self, column: &Column) -> bool {
        self == Self::Prisma && matches!(column.ty.base(), Type::Json { .. } | Type::Array(_))
    }

    pub(super) fn write_value(self, cell: &[u8], ty: &Type, out: &mut Vec<u8>) {
        let text = String::from_utf8_lossy(cell);
        let is_safe = || text.parse::<i64>().is_ok_and(|number| number.unsigned_abs() <= SAFE_INTEGER);
        match (self, ty.base()) {
            (_, Type::Integer { .. } | Type::Oid) if is_safe() => out.extend_from_slice(cell),
            (_, Type::Integer { .. } | Type::Numeric(_) | Type::Composite { .. }) => write_json_string(cell, out),
            (_, Type::Array(element)) => {
                let start = out.len();
                if write_array(cell, element, out, |item, out| self.write_value(item, element, out)).is_none() {
                    out.truncate(start);
                    write_json_string(cell, out);
                }
            }
            (Self::Prisma, Type::Date) => write_instant(format!("{text} 00:00:00+00").as_bytes(), out),
            (Self::Prisma, Type::Time { zoned, .. } | Type::Timestamp { zoned, .. }) => {
                let day = if matches!(ty.base(), Type::Time { .. }) { "1970-01-01 " } else { "" };
                write_instant(format!("{day}{text}{}", if *zoned { "" } else { "+00" }).as_bytes(), out);
            }
            (Self::Prisma, Type::Money) => write_json_string(text.replace(['$', ','], "").as_bytes(), out),
            (Self::Prisma, Type::Bytea) => match Value::parse(&text, ty) {
                Ok(Value::Bytes(bytes)) => {
                    write_json_string(base64::prelude::BASE64_STANDARD.encode(bytes).as_bytes(), out)
                }
                _ => write_json_string(cell, out),
            },
            (Self::Drizzle, Type::Vector { .. } | Type::Geometric(Shape::Point | Shape::Line)) => {
                let numbers = text.trim_matches(['(', ')', '[', ']', '{', '}']);
                write_json_value(format!("{{{numbers}}}").as_bytes(), &Type::Array(Type::Double.into()), out);
            }
            _ => write_json_value(cell, ty, out),
        }
    }
}

fn prisma_name(name: &str) -> String {
    let name = name.trim_start_matches(|c: char| !c.is_ascii_alphabetic());
    name.replace(|c: char| !c.is_ascii_alphanumeric(), "_")
}

fn camel_case(name: &str) -> String {
    let is_shouted = !name.chars().any(char::is_lowercase);
    let name = if is_shouted { name.to_lowercase() } else { name.to_owned() };
    let words = name.split(['_', '-', '.', ' ']).map(|word| with_first(word, char::to_ascii_uppercase));
    with_first(&words.collect::<String>(), char::to_ascii_lowercase)
}

fn with_first(word: &str, change: fn(&char) -> char) -> String {
    word.chars().take(1).map(|first| change(&first)).chain(word.chars().skip(1)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spelled(orm: Orm, cell: &str, ty: &Type) -> String {
        let mut out = Vec::new();
        orm.write_value(cell.as_bytes(), ty, &mut out);
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn prisma_gets_whole_instants_and_base64() {
        let local = Type::Timestamp { zoned: false, precision: 3 };
        assert_eq!(spelled(Orm::Prisma, "2025-03-04 10:11:12.5", &local), r#""2025-03-04T10:11:12.5Z""#);
        assert_eq!(
            spelled(Orm::Prisma, "{2025-03-04}", &Type::Array(Type::Date.into())),
            r#"["2025-03-04T00:00:00Z"]"#
        );
        let time = Type::Time { zoned: false, precision: 6 };
        assert_eq!(spelled(Orm::Prisma, "10:11:12", &time), r#""1970-01-01T10:11:12Z""#);
        assert_eq!(spelled(Orm::Prisma, "\\x00ff", &Type::Bytea), r#""AP8=""#);
    }

    #[test]
    fn numbers_that_javascript_would_round_are_strings() {
        assert_eq!(spelled(Orm::Drizzle, "9007199254740991", &Type::BIGINT), "9007199254740991");
        assert_eq!(spelled(Orm::Drizzle, "9007199254740993", &Type::BIGINT), r#""9007199254740993""#);
        assert_eq!(spelled(Orm::Drizzle, "1.10", &Type::Numeric(None)), r#""1.10""#);
    }
}
