//! Writes the records of an API schema as JSON Schema 2020-12, whatever they were read from.

use std::collections::{HashMap, HashSet};

use serde_json::{Map, Value, json};

use super::reference;
use crate::json_schema::{GENERATOR_KEYWORD, Graph, Id, Notes, REFERENCE_KEYWORD, Rule};
use crate::schema::Table;

pub fn definitions(graph: &Graph, tables: &[&Table]) -> Map<String, Value> {
    let roots: Vec<(String, Id)> =
        tables.iter().filter_map(|table| Some((table.id(), table.record.as_ref()?.schema.id))).collect();
    let mut writer = Writer {
        graph,
        tables: roots.iter().map(|(name, _)| name.clone()).filter(|_| roots.len() > 1).collect(),
        names: roots.iter().map(|(name, id)| (*id, name.clone())).collect(),
        taken: roots.iter().map(|(name, _)| name.clone()).collect(),
        waiting: roots,
    };
    let mut definitions = Map::new();
    while let Some((name, id)) = writer.waiting.get(definitions.len()).cloned() {
        definitions.insert(name, writer.schema(id));
    }
    definitions
}

struct Writer<'a> {
    graph: &'a Graph,
    /// Those that will be tables again if the result is read.
    tables: HashSet<String>,
    names: HashMap<Id, String>,
    taken: HashSet<String>,
    /// Every definition, written or not, in order.
    waiting: Vec<(String, Id)>,
}

impl Writer<'_> {
    fn schema(&mut self, id: Id) -> Value {
        let node = &self.graph[id];
        if node.is_false() {
            return false.into();
        }
        let (mut schema, mut clashing) = (Map::new(), Vec::new());
        for rule in &node.rules {
            let Value::Object(keywords) = self.keywords(rule) else { continue };
            match keywords.keys().any(|keyword| schema.contains_key(keyword)) {
                true => clashing.push(keywords.into()),
                false => schema.extend(keywords),
            }
        }
        if !clashing.is_empty() {
            clashing.extend(schema.get("allOf").and_then(Value::as_array).cloned().unwrap_or_default());
            schema.insert("allOf".into(), Value::Array(clashing));
        }
        schema.extend(self.notes(&node.notes));
        schema.into()
    }

    fn notes(&mut self, notes: &Notes) -> impl Iterator<Item = (String, Value)> {
        [
            ("contentMediaType", notes.content.map(|_| "application/json".into())),
            ("contentSchema", self.one(notes.content)),
            ("format", notes.format.clone().map(Value::from)),
            ("examples", (!notes.examples.is_empty()).then(|| notes.examples.clone().into())),
            ("readOnly", notes.read_only.then_some(true.into())),
            ("writeOnly", notes.write_only.then_some(true.into())),
            (GENERATOR_KEYWORD, notes.generator.clone().map(Value::from)),
            (REFERENCE_KEYWORD, notes.references.clone().filter(|name| self.tables.contains(name)).map(Value::from)),
        ]
        .into_iter()
        .filter_map(|(keyword, value)| Some((keyword.into(), value?)))
    }

    fn keywords(&mut self, rule: &Rule) -> Value {
        let value = match rule {
            Rule::Type(kinds) => match &kinds.types().map(|(name, _)| name).collect::<Vec<_>>()[..] {
                [only] => json!(only),
                several => json!(several),
            },
            Rule::Enum(values) if values.len() == 1 => values[0].clone(),
            Rule::Enum(values) => json!(values),
            Rule::Minimum(bound) | Rule::Maximum(bound) => bound.value.into(),
            Rule::MultipleOf(step) => (*step).into(),
            Rule::AtLeast(_, count) | Rule::AtMost(_, count) => json!(count),
            Rule::Pattern(pattern) => pattern.source().into(),
            Rule::UniqueItems => true.into(),
            Rule::Required(names) => json!(names),
            Rule::Dependent(name, id) => json!({name: self.schema(*id)}),
            Rule::Ref(target) => reference(&self.name(*target)).into(),
            Rule::AllOf(ids) | Rule::AnyOf(ids) | Rule::OneOf(ids) => self.list(ids).unwrap_or_else(|| json!([])),
            Rule::Not(id) | Rule::PropertyNames(id) | Rule::UnevaluatedItems(id) | Rule::UnevaluatedProperties(id) => {
                self.schema(*id)
            }
            Rule::Items { first, rest } => {
                return object([("prefixItems", self.list(first)), ("items", self.one(*rest))]);
            }
            &Rule::Contains { schema, min, max } => {
                let counts = ((min != 1).then(|| min.into()), max.map(Value::from));
                return object([
                    ("contains", self.one(Some(schema))),
                    ("minContains", counts.0),
                    ("maxContains", counts.1),
                ]);
            }
            &Rule::If { condition, then, otherwise } => {
                return object([
                    ("if", self.one(Some(condition))),
                    ("then", self.one(then)),
                    ("else", self.one(otherwise)),
                ]);
            }
            Rule::Properties(members) => {
                let named = self.map(members.named.iter().map(|(name, id)| (name.as_str(), *id)));
                let patterned = self.map(members.patterns.iter().map(|(pattern, id)| (pattern.source(), *id)));
                return object([
                    ("properties", named),
                    ("patternProperties", patterned),
                    ("additionalProperties", self.one(members.rest)),
                ]);
            }
        };
        json!({rule.keyword(): value})
    }

    fn one(&mut self, id: Option<Id>) -> Option<Value> {
        id.map(|id| self.schema(id))
    }

    fn list(&mut self, ids: &[Id]) -> Option<Value> {
        (!ids.is_empty()).then(|| ids.iter().map(|&id| self.schema(id)).collect())
    }

    fn map<'n>(&mut self, entries: impl Iterator<Item = (&'n str, Id)>) -> Option<Value> {
        let map: Map<_, _> = entries.map(|(name, id)| (name.into(), self.schema(id))).collect();
        (!map.is_empty()).then(|| map.into())
    }

    /// The name of a definition, which is written in its turn.
    fn name(&mut self, id: Id) -> String {
        if let Some(name) = self.names.get(&id) {
            return name.clone();
        }
        let node = &self.graph[id];
        let steps = node
            .pointer
            .split('/')
            .skip(1)
            .filter(|step| !["$defs", "definitions", "components", "schemas", "properties"].contains(step));
        let wanted = node.name().unwrap_or_else(|| steps.collect::<Vec<_>>().join("_"));
        let candidates = (1..).map(|number| if number == 1 { wanted.clone() } else { format!("{wanted}{number}") });
        let name =
            candidates.into_iter().find(|name| !name.is_empty() && !self.taken.contains(name)).unwrap_or_default();
        self.taken.insert(name.clone());
        self.names.insert(id, name.clone());
        self.waiting.push((name.clone(), id));
        name
    }
}

fn object<const N: usize>(entries: [(&str, Option<Value>); N]) -> Value {
    entries.into_iter().filter_map(|(keyword, value)| Some((keyword, value?))).collect()
}
