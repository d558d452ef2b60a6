//! Rewrites what Spark's `df.schema.json()` prints as a JSON Schema.

use serde_json::{Map, Value, json};

use super::Document;
use super::files::Places;
use crate::input::yaml::Node;
use crate::{Error, Result};

const PLAIN_TYPES: [(&str, &str, &str); 14] = [
    ("string", "string", ""),
    ("boolean", "boolean", ""),
    ("byte", "integer", "int8"),
    ("short", "integer", "int16"),
    ("integer", "integer", "int32"),
    ("long", "integer", "int64"),
    ("float", "number", "float"),
    ("double", "number", "double"),
    ("decimal", "number", "decimal(10,0)"),
    ("date", "string", "date"),
    ("timestamp", "string", "date-time"),
    ("timestamp_ntz", "string", "date-time-local"),
    ("binary", "string", "byte"),
    ("void", "null", ""),
];

pub fn is_spark(tree: &Node) -> bool {
    tree.get("type").and_then(Node::as_text) == Some("struct")
}

pub fn translate(tree: &Node, name: &str) -> Result<Document> {
    let mut content = schema(tree)?;
    content["title"] = name.into();
    Ok(Document { content, places: Places::Listed([(String::new(), tree.place.clone())].into()) })
}

fn schema(ty: &Node) -> Result<Value> {
    if let Some(name) = ty.as_text() {
        return plain(&name.replace(' ', "")).map_err(|error| error.at(&ty.place));
    }
    let kind = ty.require("type")?;
    Ok(match kind.text()? {
        "struct" => {
            let field =
                |field: &Node| Ok((field.require("name")?.text()?.to_owned(), part(field, "type", "nullable")?));
            let properties: Map<_, _> = ty.require("fields")?.list()?.iter().map(field).collect::<Result<_>>()?;
            let names: Vec<_> = properties.keys().collect();
            json!({"type": "object", "properties": properties, "required": names, "additionalProperties": false})
        }
        "array" => json!({"type": "array", "items": part(ty, "elementType", "containsNull")?}),
        "map" => {
            let key = schema(ty.require("keyType")?)?;
            let names = if key["type"] == "string" { key } else { json!({"pattern": "^[1-9][0-9]?$"}) };
            let values = part(ty, "valueType", "valueContainsNull")?;
            json!({"type": "object", "propertyNames": names, "additionalProperties": values})
        }
        "udt" => schema(ty.require("sqlType")?)?,
        other => return Err(Error::unknown("Spark type", other, ["struct", "array", "map", "udt"]).at(&kind.place)),
    })
}

/// The type under `key`, which may be null unless the flag beside it says otherwise.
fn part(owner: &Node, key: &str, flag: &str) -> Result<Value> {
    let schema = schema(owner.require(key)?)?;
    let is_nullable = owner.get(flag).map_or(Ok(true), Node::boolean)?;
    Ok(if is_nullable { json!({"anyOf": [schema, {"type": "null"}]}) } else { schema })
}

fn plain(name: &str) -> Result<Value> {
    let (base, argument) = name.strip_suffix(')').and_then(|name| name.split_once('(')).unwrap_or((name, ""));
    Ok(match (base, argument.parse::<u32>()) {
        ("varchar" | "char", Ok(length)) => json!({"type": "string", "maxLength": length}),
        ("decimal", _) if !argument.is_empty() => json!({"type": "number", "format": name}),
        ("variant", _) => json!({}),
        _ if name.starts_with("interval") => json!({"type": "string", "format": "duration"}),
        _ => match PLAIN_TYPES.iter().find(|(known, ..)| *known == name) {
            Some((_, kind, "")) => json!({"type": kind}),
            Some((_, kind, format)) => json!({"type": kind, "format": format}),
            None => return Err(Error::unknown("Spark type", name, PLAIN_TYPES.map(|(known, ..)| known))),
        },
    })
}
