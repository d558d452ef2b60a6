//! Visits each value of a document together with the schemas that apply to it.

use serde_json::Value;

use super::{Id, JsonSchema, Node, Rule, escape_step};

/// A value in a document.
pub struct Part<'a> {
    /// Its JSON pointer.
    pub pointer: String,
    /// The name of the nearest property around it, and of the object that has this property. Empty at the top.
    pub name: String,
    pub owner: String,
    /// The schemas that the value's parent asks it to satisfy.
    pub schemas: Vec<Id>,
    /// Those and all that apply through them, outermost first. Of each union, only the first branch that the value satisfies.
    pub nodes: Vec<&'a Node>,
}

impl<'a> Part<'a> {
    pub fn rules(&self) -> impl Iterator<Item = &'a Rule> + Clone {
        self.nodes.iter().flat_map(|node| &node.rules)
    }
}

impl JsonSchema {
    /// Every part of a document that some schema speaks of, each before those inside it.
    pub fn parts_of(&self, document: &Value) -> Vec<Part<'_>> {
        let (pointer, name, owner, nodes) = Default::default();
        let mut parts = Vec::new();
        self.walk(Part { pointer, name, owner, schemas: vec![self.id], nodes }, document, &mut parts);
        parts
    }

    fn walk<'a>(&'a self, mut part: Part<'a>, value: &Value, parts: &mut Vec<Part<'a>>) {
        part.schemas.iter().for_each(|&id| self.gather(id, value, &mut part.nodes));
        let inner = |step: &str, name: &str, owner: &str, schemas: Vec<Id>| {
            let pointer = format!("{}/{}", part.pointer, escape_step(step));
            Part { pointer, name: name.into(), owner: owner.into(), schemas, nodes: Vec::new() }
        };
        let mut children = Vec::new();
        for (name, member) in value.as_object().into_iter().flatten() {
            let schemas = part.rules().filter_map(Rule::members).flat_map(|members| members.schemas_for(name));
            children.push((inner(name, name, &part.name, schemas.collect()), member));
        }
        for (index, item) in value.as_array().into_iter().flatten().enumerate() {
            let schemas = part.rules().filter_map(|rule| rule.schema_of_item(index));
            children.push((inner(&index.to_string(), &part.name, &part.owner, schemas.collect()), item));
        }
        parts.push(part);
        for (child, value) in children.into_iter().filter(|(child, _)| !child.schemas.is_empty()) {
            self.walk(child, value, parts);
        }
    }

    fn gather<'a>(&'a self, id: Id, value: &Value, nodes: &mut Vec<&'a Node>) {
        let node = &self.graph[id];
        nodes.push(node);
        for rule in &node.rules {
            let applied = match rule {
                Rule::Ref(_) | Rule::AllOf(_) => rule.in_place(),
                Rule::AnyOf(branches) | Rule::OneOf(branches) => {
                    branches.iter().copied().find(|&branch| self.accepts(branch, value)).into_iter().collect()
                }
                Rule::If { condition, then, otherwise } => {
                    if self.accepts(*condition, value) { then } else { otherwise }.iter().copied().collect()
                }
                Rule::Dependent(name, schema) if value.get(name).is_some() => vec![*schema],
                _ => Vec::new(),
            };
            applied.into_iter().for_each(|id| self.gather(id, value, nodes));
        }
    }
}
