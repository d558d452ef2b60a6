//! Writes a schema in another language.

mod from_graph;
mod from_table;
mod spark;
mod typescript;

use std::str::FromStr;

use serde_json::{Map, Value, json};

use crate::format::sql::define_tables;
use crate::schema::{Dialect, Role, Schema, Table};
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Ddl,
    JsonSchema,
    TypeScript,
    Spark,
}

impl FromStr for Language {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let all = [Self::Ddl, Self::JsonSchema, Self::TypeScript, Self::Spark];
        Error::choose("language", text, &all, |language| match language {
            Self::Ddl => "ddl",
            Self::JsonSchema => "json-schema",
            Self::TypeScript => "typescript",
            Self::Spark => "spark",
        })
    }
}

/// `chosen` are places in the schema. With none, every table of the user's own is written. `dialect` is for DDL.
pub fn export(schema: &Schema, chosen: &[usize], language: Language, dialect: Dialect) -> String {
    let tables: Vec<&Table> = match chosen {
        [] => schema.usual_tables().collect(),
        _ => chosen.iter().map(|&place| &schema.tables[place]).collect(),
    };
    let own: Vec<&Table> =
        tables.iter().copied().filter(|table| table.role == Role::App || !chosen.is_empty()).collect();
    match language {
        Language::Ddl => define_tables(schema, &tables, dialect),
        Language::JsonSchema => pretty(&json_schema(schema, &own)),
        Language::TypeScript => typescript::declarations(&definitions(schema, &own)),
        Language::Spark => match own[..] {
            [only] => pretty(&spark::of_table(only)),
            _ => pretty(&own.iter().map(|table| (table.id(), spark::of_table(table))).collect()),
        },
    }
}

/// A definition for each table. With one table, the document as a whole describes its rows.
fn json_schema(schema: &Schema, tables: &[&Table]) -> Value {
    let mut document = json!({"$schema": "https://json-schema.org/draft/2020-12/schema"});
    if let [only] = tables {
        document["title"] = only.id().into();
        document["$ref"] = reference(&only.id()).into();
    }
    document["$defs"] = definitions(schema, tables).into();
    document
}

pub fn definitions(schema: &Schema, tables: &[&Table]) -> Map<String, Value> {
    match schema.definitions.is_empty() {
        true => from_table::definitions(schema, tables),
        false => from_graph::definitions(&schema.definitions, tables),
    }
}

pub fn reference(name: &str) -> String {
    const UNSAFE: &percent_encoding::AsciiSet =
        &percent_encoding::NON_ALPHANUMERIC.remove(b'_').remove(b'-').remove(b'.').remove(b'~');
    format!("#/$defs/{}", percent_encoding::utf8_percent_encode(&crate::json_schema::escape_step(name), UNSAFE))
}

fn pretty(value: &Value) -> String {
    format!("{value:#}\n")
}
