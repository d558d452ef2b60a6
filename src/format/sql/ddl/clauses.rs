//! How each part of a table's definition is spelled.

use crate::format::sql::{other, quoted, table_name};
use crate::schema::{Check, Dialect, ForeignKey, KeyPart, Table, Unique, quote_name};

pub fn create_schema(sql_name: &str) -> String {
    format!("CREATE SCHEMA IF NOT EXISTS {sql_name};\n")
}

pub fn create_table(table: &Table, lines: &[String], may_exist: bool, dialect: Dialect) -> String {
    let guard = if may_exist { "IF NOT EXISTS " } else { "" };
    let options = if dialect == Dialect::Mysql { " DEFAULT CHARSET = utf8mb4 COLLATE = utf8mb4_bin" } else { "" };
    format!("CREATE TABLE {guard}{} (\n  {}\n){options};\n", table_name(table, dialect), lines.join(",\n  "))
}

pub fn constraint(name: &str, clause: &str) -> String {
    format!("CONSTRAINT {} {clause}", quote_name(name))
}

pub fn add_constraint(table: &Table, name: &str, clause: &str) -> String {
    format!("ALTER TABLE {} ADD {}", table.sql_name(), constraint(name, clause))
}

pub fn check(check: &Check) -> String {
    constraint(&check.name, &format!("CHECK ({})", check.expression))
}

/// Whether a key can be a constraint of its table, rather than an index.
pub fn is_plain(key: &Unique) -> bool {
    key.predicate.is_none() && key.columns().count() == key.parts.len()
}

/// `options` stand before the list of columns.
pub fn key(key: &Unique, options: &str, dialect: Dialect) -> String {
    format!("{}{options} ({})", if key.primary { "PRIMARY KEY" } else { "UNIQUE" }, parts(&key.parts, dialect))
}

pub fn foreign_key(key: &ForeignKey, parent: &Table, dialect: Dialect) -> String {
    let [own, theirs] = [&key.columns, &key.parent_columns].map(|names| list(names, |name| quoted(name, dialect)));
    format!("FOREIGN KEY ({own}) REFERENCES {} ({theirs})", table_name(parent, dialect))
}

pub fn part(part: &KeyPart, dialect: Dialect) -> String {
    match part {
        KeyPart::Column(name) => quoted(name, dialect),
        KeyPart::Expression { expression, .. } => format!("({expression})"),
    }
}

pub fn parts(parts: &[KeyPart], dialect: Dialect) -> String {
    list(parts, |it| part(it, dialect))
}

pub fn labels(labels: &[String], dialect: Dialect) -> String {
    list(labels, |label| {
        let mut out = Vec::new();
        other::write_text(label.as_bytes(), dialect, &mut out);
        String::from_utf8_lossy(&out).into_owned()
    })
}

pub fn list<T>(items: &[T], spell: impl Fn(&T) -> String) -> String {
    items.iter().map(spell).collect::<Vec<_>>().join(", ")
}
