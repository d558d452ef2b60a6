//! Describes the generate API, and the mock of each table, in OpenAPI 3.1.

use axum::extract::State;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Map, Value, json};

use super::generate::media_type;
use super::mock::{LARGEST_PAGE, USUAL_PAGE, key_columns};
use super::{Answer, Shared};
use crate::export;
use crate::format::Format;
use crate::project::Options;
use crate::schema::{Schema, Table};

pub async fn answer(State(app): Shared) -> Answer {
    app.json(|app| {
        let schema = app.projects.choose(&app.projects.served, &Options::default())?.project.schema()?;
        Ok(describe(&schema, &app.projects.names()))
    })
    .await
}

fn describe(schema: &Schema, names: &[String]) -> Value {
    let tables: Vec<&Table> = schema.usual_tables().collect();
    let mut paths = Map::from_iter([("/api/seeds/{name}/generate".to_owned(), generate(names))]);
    paths.extend(tables.iter().flat_map(|table| mock(table)));
    let definitions = export::definitions(schema, &tables).into_iter();
    let mut schemas: Value = definitions.map(|(name, body)| (component(&export::reference(&name)), body)).collect();
    point_at_components(&mut schemas);
    let text = json!({"type": "string"});
    let error =
        json!({"type": "object", "required": ["error", "message"], "properties": {"error": text, "message": text}});
    json!({
        "openapi": "3.1.0",
        "info": {"title": "seed", "version": env!("CARGO_PKG_VERSION")},
        "security": [{}, {"key": []}],
        "paths": paths,
        "components": {
            "schemas": schemas,
            "responses": {"Error": {"description": "A refusal", "content": {"application/json": {"schema": error}}}},
            "securitySchemes": {"key": {"type": "apiKey", "in": "header", "name": "x-api-key"}},
        },
    })
}

fn generate(names: &[String]) -> Value {
    let mut parameters = vec![
        json!({"name": "name", "in": "path", "required": true, "schema": {"type": "string", "examples": names}}),
        query("format", json!({"enum": Format::ALL.map(Format::name)})),
        query("dialect", json!({"enum": ["postgres", "mysql", "sqlite"]})),
        query("table", json!({"type": "array", "items": {"type": "string"}})),
    ];
    parameters.extend(overrides(""));
    let content = Format::ALL.into_iter().map(|format| (media_type(format), json!({}))).collect();
    get("The bytes that `seed generate` writes", parameters, content)
}

fn mock(table: &Table) -> Vec<(String, Value)> {
    const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'_').remove(b'-').remove(b'.');
    let name = table.id();
    let path = format!("/mock/{}", utf8_percent_encode(&name, RESERVED));
    let mut row = json!({"$ref": export::reference(&name)});
    point_at_components(&mut row);
    let content = |schema: Value| json!({"application/json": {"schema": schema}});
    let paging = [
        query("_limit", json!({"type": "integer", "minimum": 0, "maximum": LARGEST_PAGE, "default": USUAL_PAGE})),
        query("_offset", json!({"type": "integer", "minimum": 0})),
    ];
    let page = content(json!({"type": "array", "items": row}));
    let page = get(&format!("A page of {name}"), overrides("_").into_iter().chain(paging).collect(), page);
    let id = json!({"name": "id", "in": "path", "required": true, "schema": {"type": "string"}});
    let one = get(&format!("One row of {name}"), overrides("_").into_iter().chain([id]).collect(), content(row));
    let one = (!key_columns(table).is_empty()).then(|| (format!("{path}/{{id}}"), one));
    [(path, page)].into_iter().chain(one).collect()
}

fn get(summary: &str, parameters: Vec<Value>, content: Value) -> Value {
    let responses = json!({
        "200": {"description": summary, "content": content},
        "304": {"description": "The ETag in If-None-Match is still current"},
        "default": {"$ref": "#/components/responses/Error"},
    });
    json!({"get": {"summary": summary, "parameters": parameters, "responses": responses}})
}

fn overrides(prefix: &str) -> [Value; 3] {
    [
        query(&format!("{prefix}seed"), json!({"type": "string"})),
        query(&format!("{prefix}mode"), json!({"enum": ["valid", "boundary", "invalid", "mixed"]})),
        query(&format!("{prefix}count"), json!({"type": "string", "description": "N, or TABLE=N"})),
    ]
}

fn query(name: &str, schema: Value) -> Value {
    json!({"name": name, "in": "query", "schema": schema})
}

/// A component's name allows fewer characters than a reference does.
fn component(reference: &str) -> String {
    reference.trim_start_matches("#/$defs/").replace(['%', '~'], "_")
}

fn point_at_components(value: &mut Value) {
    match value {
        Value::String(text) if text.starts_with("#/$defs/") => {
            *text = format!("#/components/schemas/{}", component(text));
        }
        Value::Array(items) => items.iter_mut().for_each(point_at_components),
        Value::Object(members) => members.values_mut().for_each(point_at_components),
        _ => {}
    }
}
