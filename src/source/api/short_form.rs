//! Rewrites our short form, a few lines of YAML, as a JSON Schema.

use std::collections::HashMap;

use serde_json::{Map, Number, Value, json};

use super::Document;
use super::files::Places;
use crate::error::Place;
use crate::input::yaml::{Key, Kind, Node};
use crate::json_schema::{GENERATOR_KEYWORD, REFERENCE_KEYWORD, Size, escape_step};
use crate::values::document::generator_schema;
use crate::{Error, Result};

/// The key that a file in the short form has.
pub const KEY: &str = "records";

const TYPES: [(&str, &str, &str); 14] = [
    ("string", "string", ""),
    ("text", "string", ""),
    ("int", "integer", ""),
    ("integer", "integer", ""),
    ("number", "number", ""),
    ("float", "number", ""),
    ("bool", "boolean", ""),
    ("boolean", "boolean", ""),
    ("uuid", "string", "uuid"),
    ("date", "string", "date"),
    ("time", "string", "time"),
    ("datetime", "string", "date-time"),
    ("email", "string", "email"),
    ("url", "string", "uri"),
];

pub fn translate(tree: &Node) -> Result<Document> {
    tree.check_keys(&[KEY])?;
    let records = tree.require(KEY)?.map()?;
    if records.is_empty() {
        return Err(tree.error(format!("`{KEY}` is empty")).help("add a record, such as `Person: {name: string}`"));
    }
    let mut reader = Reader { records, places: HashMap::new() };
    let mut definitions = Map::new();
    for (name, record) in records {
        definitions.insert(name.value.clone(), reader.schema(record, format!("/$defs/{}", escape_step(&name.value)))?);
    }
    Ok(Document { content: json!({"$defs": definitions}), places: Places::Listed(reader.places) })
}

struct Reader<'a> {
    records: &'a [(Key, Node)],
    places: HashMap<String, Place>,
}

impl Reader<'_> {
    fn schema(&mut self, node: &Node, path: String) -> Result<Value> {
        self.places.insert(path.clone(), node.place.clone());
        match &node.kind {
            Kind::Map(fields) => self.object(fields, &path),
            Kind::List(parts) if (1..=2).contains(&parts.len()) => {
                let mut list = json!({"type": "array", "items": self.schema(&parts[0], format!("{path}/items"))?});
                if let Some(count) = parts.get(1) {
                    limit(&mut list, count.text()?, Size::Items.keywords()).map_err(|error| error.at(&count.place))?;
                }
                Ok(list)
            }
            Kind::List(_) => {
                Err(node.error("a list is `[type]` or `[type, 1..5]`").help("write choices as `a | b | c`"))
            }
            Kind::Scalar { .. } => self.scalar(node.text()?.trim()).map_err(|error| error.at(&node.place)),
        }
    }

    fn object(&mut self, fields: &[(Key, Node)], path: &str) -> Result<Value> {
        let (mut properties, mut required, mut rest) = (Map::new(), Vec::new(), Value::Bool(false));
        for (key, field) in fields {
            if key.value == "*" {
                rest = self.schema(field, format!("{path}/additionalProperties"))?;
                continue;
            }
            let name = key.value.strip_suffix('?').unwrap_or(&key.value);
            required.extend((name == key.value).then_some(name));
            properties.insert(name.into(), self.schema(field, format!("{path}/properties/{}", escape_step(name)))?);
        }
        Ok(json!({"type": "object", "properties": properties, "required": required, "additionalProperties": rest}))
    }

    fn scalar(&self, text: &str) -> Result<Value> {
        if let Some(inner) = text.strip_suffix('?') {
            return Ok(json!({"anyOf": [self.scalar(inner.trim_end_matches(['?', ' ']))?, {"type": "null"}]}));
        }
        if let Some(pattern) = text.strip_prefix('/').and_then(|rest| rest.strip_suffix('/')) {
            return Ok(json!({"type": "string", "pattern": format!("^(?:{pattern})$")}));
        }
        if text.contains('|') {
            let labels = || text.split('|').map(str::trim).filter(|label| !label.is_empty());
            let numbers: Result<Vec<Number>, _> = labels().map(str::parse).collect();
            return Ok(
                numbers.map_or_else(|_| json!({"enum": labels().collect::<Vec<_>>()}), |all| json!({"enum": all}))
            );
        }
        let (name, argument) = text.split_once(' ').map_or((text, ""), |(name, rest)| (name, rest.trim()));
        if name == "ref" {
            return self.reference(argument);
        }
        let mut schema = self.named(name)?;
        match schema["type"].as_str() {
            _ if argument.is_empty() => {}
            Some("integer" | "number") => limit(&mut schema, argument, ("minimum", "maximum"))?,
            Some("string") => limit(&mut schema, argument, Size::Length.keywords())?,
            _ => return Err(Error::input(format!("`{name}` takes no range"))),
        }
        Ok(schema)
    }

    fn named(&self, name: &str) -> Result<Value> {
        Ok(match TYPES.iter().find(|(known, ..)| *known == name) {
            _ if self.record(name).is_some() => json!({"$ref": format!("#/$defs/{}", fragment(name))}),
            Some((_, kind, "")) => json!({"type": kind}),
            Some((_, kind, format)) => json!({"type": kind, "format": format}),
            None if name == "any" => json!({}),
            None => {
                let known = TYPES.iter().map(|(known, ..)| *known).chain(self.record_names());
                let mut schema = generator_schema(name, known)?;
                schema[GENERATOR_KEYWORD] = name.into();
                schema
            }
        })
    }

    /// Takes its type from the record's `id`.
    fn reference(&self, name: &str) -> Result<Value> {
        let record = self.record(name).ok_or_else(|| Error::unknown("record", name, self.record_names()))?;
        record.get("id").ok_or_else(|| Error::input(format!("`{name}` has no `id` to refer to")))?;
        Ok(json!({"$ref": format!("#/$defs/{}/properties/id", fragment(name)), REFERENCE_KEYWORD: name}))
    }

    fn record(&self, name: &str) -> Option<&Node> {
        self.records.iter().find(|(key, _)| key.value == name).map(|(_, record)| record)
    }

    fn record_names(&self) -> impl Iterator<Item = &str> {
        self.records.iter().map(|(key, _)| key.value.as_str())
    }
}

fn fragment(name: &str) -> String {
    escape_step(name).replace('%', "%25")
}

/// Reads `1..5`, `1..`, `..5` or `3` into a pair of keywords.
fn limit(schema: &mut Value, range: &str, (least, most): (&str, &str)) -> Result<()> {
    let (low, high) = range.split_once("..").unwrap_or((range, range));
    for (keyword, end) in [(least, low.trim()), (most, high.trim())].into_iter().filter(|(_, end)| !end.is_empty()) {
        let wrong =
            |_| Error::input(format!("`{range}` is not a range of numbers")).help("write it like 1..5, 1.. or ..5");
        schema[keyword] = Value::Number(end.parse().map_err(wrong)?);
    }
    Ok(())
}
