//! TypeScript types for JSON Schema definitions. They say what shape a value has, and leave out its limits.

use std::collections::{HashMap, HashSet};

use serde_json::{Map, Value};

use super::reference;

/// Names that the declarations use, or that would hide one of the language's own.
const RESERVED: [&str; 9] = ["Array", "Boolean", "Date", "Error", "Function", "Number", "Object", "Record", "String"];

pub fn declarations(definitions: &Map<String, Value>) -> String {
    let mut taken = HashSet::from(RESERVED.map(String::from));
    let unique = |name: &String| {
        let wanted = pascal_case(name);
        let mut candidates = (0..).map(|length| format!("{wanted}{}", "_".repeat(length)));
        (reference(name), candidates.find(|candidate| taken.insert(candidate.clone())).unwrap_or_default())
    };
    let writer = Writer { names: definitions.keys().map(unique).collect() };
    let declare = |(name, schema)| {
        format!("export type {} = {};\n", writer.names[&reference(name)], writer.type_of(schema, 0).text)
    };
    let declared: Vec<_> = definitions.iter().map(|(name, schema)| declare((name.as_str(), schema))).collect();
    if declared.is_empty() { "export {};\n".into() } else { declared.join("\n") }
}

struct Writer {
    /// By the text of a `$ref`.
    names: HashMap<String, String>,
}

#[derive(PartialEq)]
struct Written {
    text: String,
    /// Whether it is a union or an intersection, and so needs brackets inside another type.
    is_compound: bool,
}

impl Written {
    fn plain(text: impl Into<String>) -> Self {
        Self { text: text.into(), is_compound: false }
    }

    fn bracketed(self) -> String {
        if self.is_compound { format!("({})", self.text) } else { self.text }
    }

    fn join(parts: impl IntoIterator<Item = Self>, sign: &str, neutral: &str) -> Self {
        let mut kept: Vec<Self> = Vec::new();
        for part in parts {
            if part.text != neutral && !kept.contains(&part) {
                kept.push(part);
            }
        }
        if kept.len() <= 1 {
            return kept.pop().unwrap_or_else(|| Self::plain(neutral));
        }
        let texts = kept.into_iter().map(|part| if sign == " & " { part.bracketed() } else { part.text });
        Self { text: texts.collect::<Vec<_>>().join(sign), is_compound: true }
    }

    fn union(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::join(parts, " | ", "never")
    }
}

impl Writer {
    fn type_of(&self, schema: &Value, depth: usize) -> Written {
        if *schema == false {
            return Written::plain("never");
        }
        if let Some(choices) =
            schema.get("const").map(std::slice::from_ref).or(schema["enum"].as_array().map(Vec::as_slice))
        {
            return Written::union(choices.iter().map(|choice| Written::plain(choice.to_string())));
        }
        let each =
            |keyword: &str| schema[keyword].as_array().map(|list| list.iter().map(|part| self.type_of(part, depth)));
        let referred = schema["$ref"].as_str().and_then(|reference| self.names.get(reference)).map(Written::plain);
        let unions = ["anyOf", "oneOf"].into_iter().filter_map(each).map(Written::union);
        let parts = referred.into_iter().chain(each("allOf").into_iter().flatten()).chain(unions);
        Written::join(parts.chain(self.own_type(schema, depth)), " & ", "unknown")
    }

    fn own_type(&self, schema: &Value, depth: usize) -> Option<Written> {
        let kinds: Vec<&str> = match &schema["type"] {
            Value::String(only) => vec![only],
            Value::Array(several) => several.iter().filter_map(Value::as_str).collect(),
            _ if schema.get("properties").is_some() => vec!["object"],
            _ => return None,
        };
        Some(Written::union(kinds.into_iter().map(|kind| match kind {
            "object" => Written::plain(self.object(schema, depth)),
            "array" => Written::plain(self.array(schema, depth)),
            "integer" => Written::plain("number"),
            same => Written::plain(same),
        })))
    }

    fn array(&self, schema: &Value, depth: usize) -> String {
        let list = format!("{}[]", self.type_of(&schema["items"], depth).bracketed());
        let Some(first) = schema["prefixItems"].as_array() else { return list };
        let least = schema["minItems"].as_u64().unwrap_or(0);
        let item = |(item, place)| self.type_of(item, depth).bracketed() + if place < least { "" } else { "?" };
        let is_closed = schema["items"] == false || schema["maxItems"] == first.len();
        let items: Vec<_> = first.iter().zip(0..).map(item).chain((!is_closed).then(|| format!("...{list}"))).collect();
        format!("[{}]", items.join(", "))
    }

    fn object(&self, schema: &Value, depth: usize) -> String {
        let Some(properties) = schema["properties"].as_object() else {
            let values =
                if schema.get("patternProperties").is_some() { &Value::Null } else { &schema["additionalProperties"] };
            return format!("{{ [key: string]: {} }}", self.type_of(values, depth).text);
        };
        let margin = "  ".repeat(depth);
        let is_required =
            |name: &str| schema["required"].as_array().is_some_and(|names| names.iter().any(|it| it == name));
        let line = |(name, property): (&String, &Value)| {
            let key = if is_identifier(name) { name.clone() } else { Value::from(name.as_str()).to_string() };
            format!(
                "{margin}  {key}{}: {};\n",
                if is_required(name) { "" } else { "?" },
                self.type_of(property, depth + 1).text
            )
        };
        let is_map = schema.get("patternProperties").is_some() || schema["additionalProperties"].is_object();
        let rest = if is_map { format!("{margin}  [key: string]: unknown;\n") } else { String::new() };
        format!("{{\n{}{rest}{margin}}}", properties.iter().map(line).collect::<String>())
    }
}

fn is_identifier(name: &str) -> bool {
    name.starts_with(|c: char| !c.is_ascii_digit())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "_$".contains(c))
}

fn pascal_case(name: &str) -> String {
    let capital = |word: &str| word[..1].to_uppercase() + &word[1..];
    let joined: String =
        name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).map(capital).collect();
    if is_identifier(&joined) { joined } else { format!("_{joined}") }
}
