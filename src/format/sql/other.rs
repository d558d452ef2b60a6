//! SQL for MySQL, MariaDB and SQLite, in which each cell's Postgres text is spelled as they read it.

use super::{Inserts, Options, Script, Values, create_tables, migrated_rows, quoted, table_name};
use crate::format::scan::Special;
use crate::format::{Encoder, Layout, scan, write_json_value};
use crate::rows::{Blueprint, Row, TableRows};
use crate::schema::{Dialect, Type};

/// Strict, so that a value is refused rather than cut; and a zero in a counted column is a zero.
pub const MYSQL_SETTINGS: &str = "sql_mode = 'STRICT_ALL_TABLES,NO_AUTO_VALUE_ON_ZERO', time_zone = '+00:00'";

/// One transaction, after which the session's settings are back.
pub struct Other<'a> {
    blueprint: &'a Blueprint,
    dialect: Dialect,
    options: Options,
}

impl<'a> Other<'a> {
    pub fn new(blueprint: &'a Blueprint, dialect: Dialect, options: Options) -> Self {
        Self { blueprint, dialect, options }
    }

    fn beginning(&self) -> String {
        if self.dialect == Dialect::Sqlite {
            return "BEGIN;\nPRAGMA defer_foreign_keys = ON;\n".into();
        }
        // The migrations' rows come in no particular order.
        let looks_ahead = self.blueprint.has_forward_references() || self.options.create_tables;
        let unchecked = if looks_ahead { ", foreign_key_checks = 0" } else { "" };
        format!(
            "SET NAMES utf8mb4;\n\
             SET @seed_mode = @@sql_mode, @seed_zone = @@time_zone, @seed_checks = @@foreign_key_checks;\n\
             SET {MYSQL_SETTINGS}{unchecked};\n\
             START TRANSACTION;\n"
        )
    }
}

impl<'a> Script<'a> for Other<'a> {
    fn opening(&self) -> String {
        let schema = &self.blueprint.schema;
        match self.options.create_tables {
            true => create_tables(schema, self.dialect) + &self.beginning() + &migrated_rows(schema, self.dialect),
            false => self.beginning(),
        }
    }

    fn inserts(&self, _: TableRows<'a>, layout: &Layout<'a>, rows_per_statement: u64) -> Box<dyn Encoder + 'a> {
        let inserts = Inserts::other(layout, self.dialect, rows_per_statement);
        if self.options.rerunnable { inserts.rerunnable(layout, self.dialect) } else { Box::new(inserts) }
    }

    fn closing(&self) -> String {
        match self.dialect {
            Dialect::Sqlite => "\nCOMMIT;\n".into(),
            _ => "\nCOMMIT;\nSET sql_mode = @seed_mode, time_zone = @seed_zone, foreign_key_checks = @seed_checks;\n"
                .into(),
        }
    }
}

impl<'a> Inserts<OtherValues<'a>> {
    pub fn other(layout: &Layout<'a>, dialect: Dialect, rows_per_statement: u64) -> Self {
        let names: Vec<String> = layout.fields().map(|(_, column)| quoted(&column.name, dialect)).collect();
        let what = match (names.is_empty(), dialect) {
            (true, Dialect::Sqlite) => "DEFAULT VALUES".into(),
            (true, _) => "() VALUES ()".into(),
            (false, _) => format!("({}) VALUES", names.join(", ")),
        };
        let head = format!("INSERT INTO {} {what}", table_name(layout.table, dialect));
        let fields = layout.fields().map(|(place, column)| (place, column.ty.base())).collect();
        let values = (!names.is_empty()).then_some(OtherValues { dialect, fields });
        Self { head, tail: String::new(), values, rows: layout.rows.clone(), rows_per_statement }
    }
}

pub struct OtherValues<'a> {
    dialect: Dialect,
    fields: Vec<(usize, &'a Type)>,
}

impl Values for OtherValues<'_> {
    fn write(&self, row: &Row, out: &mut Vec<u8>) {
        for &(place, ty) in &self.fields {
            match row.bytes(place) {
                Some(cell) => write_value(cell, ty, self.dialect, out),
                None => out.extend_from_slice(b"NULL"),
            }
            out.extend_from_slice(b", ");
        }
    }
}

pub fn write_value(cell: &[u8], ty: &Type, dialect: Dialect, out: &mut Vec<u8>) {
    let mut wrap =
        |before: &str, middle: &[u8], after: &str| out.extend([before.as_bytes(), middle, after.as_bytes()].concat());
    let is_hex = |digits: &[u8]| digits.len().is_multiple_of(2) && digits.iter().all(u8::is_ascii_hexdigit);
    let is_mysql = dialect == Dialect::Mysql;
    match (ty, cell) {
        (Type::Bool, b"t") => out.push(b'1'),
        (Type::Bool, b"f") => out.push(b'0'),
        (Type::Integer { .. } | Type::Oid | Type::Numeric(_) | Type::Real | Type::Double, _)
            if scan::is_number(cell) =>
        {
            out.extend_from_slice(cell);
        }
        (Type::Money, _) => {
            let amount: Vec<u8> = cell.iter().copied().filter(|byte| !b"$,".contains(byte)).collect();
            write_text(&amount, dialect, out);
        }
        (Type::Timestamp { zoned: true, .. } | Type::Time { zoned: true, .. }, [in_utc @ .., b'+', b'0', b'0']) => {
            write_text(in_utc, dialect, out);
        }
        (Type::Bytea, [b'\\', b'x', digits @ ..]) if is_hex(digits) => wrap("X'", digits, "'"),
        (Type::Bit { varying: false, length: Some(..=64) }, _)
            if is_mysql && cell.iter().all(|bit| b"01".contains(bit)) =>
        {
            wrap("b'", cell, "'");
        }
        (Type::Postgis { srid: 0, .. }, _) if is_mysql && is_hex(cell) => wrap("ST_GeomFromWKB(X'", cell, "')"),
        (Type::Postgis { srid: 0, .. }, _) if is_mysql => {
            out.extend_from_slice(b"ST_GeomFromText(");
            write_text(cell, dialect, out);
            out.push(b')');
        }
        (Type::Array(_) | Type::Composite { .. }, _) => {
            let mut json = Vec::new();
            write_json_value(cell, ty, &mut json);
            write_text(&json, dialect, out);
        }
        _ => write_text(cell, dialect, out),
    }
}

pub fn write_text(text: &[u8], dialect: Dialect, out: &mut Vec<u8>) {
    // SQLite has no escapes, and its shell drops a carriage return at the end of a line.
    if dialect == Dialect::Sqlite && text.contains(&b'\r') {
        return out.extend(format!("CAST(X'{}' AS TEXT)", crate::format::hex(text)).bytes());
    }
    let has_escapes = dialect == Dialect::Mysql;
    let special = Special::just(if has_escapes { b"'\\\n\r\0\x1a" } else { b"'" });
    out.push(b'\'');
    scan::escaped(text, out, special, |byte, out| {
        out.extend_from_slice(match byte {
            b'\'' => b"''",
            b'\n' => b"\\n",
            b'\r' => b"\\r",
            0 => b"\\0",
            0x1a => b"\\Z",
            _ => b"\\\\",
        });
    });
    out.push(b'\'');
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spelled(cell: &str, ty: &Type, dialect: Dialect) -> String {
        let mut out = Vec::new();
        write_value(cell.as_bytes(), ty, dialect, &mut out);
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn text_stays_text_whatever_its_column_claims() {
        for ty in [Type::TEXT, Type::INT, Type::Bool, Type::Bytea, Type::Bit { length: Some(8), varying: false }] {
            assert_eq!(spelled("\\x');\n", &ty, Dialect::Mysql), r"'\\x'');\n'");
            assert_eq!(spelled("\\x');\n", &ty, Dialect::Sqlite), "'\\x'');\n'");
        }
    }

    #[test]
    fn postgres_types_take_the_nearest_form() {
        assert_eq!(spelled("2025-03-04 10:11:12+00", &Type::TIMESTAMPTZ, Dialect::Mysql), "'2025-03-04 10:11:12'");
        assert_eq!(spelled("{1,NULL}", &Type::Array(Type::INT.into()), Dialect::Sqlite), "'[1,null]'");
        assert_eq!(spelled("\\x00ff", &Type::Bytea, Dialect::Sqlite), "X'00ff'");
        assert_eq!(spelled("-$1,200.50", &Type::Money, Dialect::Mysql), "'-1200.50'");
    }
}
