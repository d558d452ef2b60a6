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
    /// Outermost first. Of each union, only the first branch that the value satisfies.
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
        let mut parts = Vec::new();
        let top = Part { pointer: String::new(), name: String::new(), owner: String::new(), nodes: Vec::new() };
        self.walk(top, &[self.id], document, &mut parts);
        parts
    }

    fn walk<'a>(&'a self, mut part: Part<'a>, schemas: &[Id], value: &Value, parts: &mut Vec<Part<'a>>) {
        schemas.iter().for_each(|&id| self.gather(id, value, &mut part.nodes));
        let inner = |step: &str, name: &str, owner: &str| Part {
            pointer: format!("{}/{}", part.pointer, escape_step(step)),
            name: name.into(),
            owner: owner.into(),
            nodes: Vec::new(),
        };
        let mut children: Vec<(Part<'a>, Vec<Id>, &Value)> = Vec::new();
        for (name, member) in value.as_object().into_iter().flatten() {
            let members = part.rules().filter_map(|rule| if let Rule::Properties(it) = rule { Some(it) } else { None });
            children.push((
                inner(name, name, &part.name),
                members.flat_map(|it| it.schemas_for(name)).collect(),
                member,
            ));
        }
        for (index, item) in value.as_array().into_iter().flatten().enumerate() {
            let of_item = |rule: &Rule| {
                if let Rule::Items { first, rest } = rule { first.get(index).copied().or(*rest) } else { None }
            };
            children.push((
                inner(&index.to_string(), &part.name, &part.owner),
                part.rules().filter_map(of_item).collect(),
                item,
            ));
        }
        parts.push(part);
        for (child, schemas, value) in children.into_iter().filter(|(_, schemas, _)| !schemas.is_empty()) {
            self.walk(child, &schemas, value, parts);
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
