//! OpenAPI's `discriminator`: a property whose value names the schema that an object follows.

use serde_json::Value;

use super::keywords::Keywords;
use super::resources::{Location, unescape_step};
use super::{Id, Members, Problem, Rule};

impl Keywords<'_, '_> {
    /// Makes each branch of a `oneOf` or `anyOf` demand its own tag, unless it is a union, whose branches do. One
    /// that lists the property's values itself gets its tag where that is among them.
    pub fn tag_branches(&mut self, keyword: &str, mut branches: Vec<Id>) -> Result<Vec<Id>, Problem> {
        let (owner, at) = (self.schema, self.at);
        let Some(property) = tag_property(owner) else { return Ok(branches) };
        for (index, branch) in branches.iter_mut().enumerate() {
            let Some(reference) = owner[keyword][index]["$ref"].as_str() else { continue };
            let here = at.child(keyword).child(&index.to_string());
            let target = self.compiler.resolve(&here, "$ref", reference)?;
            if self.find_part(&target, &is_union, 0)?.is_some() {
                continue;
            }
            let lists_values = |schema: &Value| {
                ["const", "enum", "anyOf", "oneOf"]
                    .iter()
                    .any(|list| schema["properties"][property].get(list).is_some())
            };
            let is_listed = self.find_part(&target, &lists_values, 0)?.is_some();
            let tags = self.tags(owner, at, &target);
            let definition = self.compiler.reserve(target, self.anchors);
            self.compiler.tags.push((definition, (property.into(), tags[0].clone())));
            if is_listed {
                continue;
            }
            let tags = tags.into_iter().map(Value::from).collect();
            let tag = self.implied(&at.child("discriminator"), vec![Rule::Enum(tags)]);
            let members = Members { named: [(property.to_owned(), tag)].into(), ..Members::default() };
            let rules =
                vec![Rule::Properties(Box::new(members)), Rule::Required(vec![property.into()]), Rule::Ref(*branch)];
            *branch = self.implied(&here, rules);
        }
        Ok(branches)
    }

    /// The tag of a definition that has a discriminator, or extends one that has through `allOf`.
    pub fn inherited_tag(&mut self) -> Result<Option<(String, String)>, Problem> {
        let is_definition =
            self.at.path.rsplit('/').nth(1).is_some_and(|list| ["schemas", "definitions"].contains(&list));
        let is_base = |schema: &Value| tag_property(schema).is_some() && !is_union(schema);
        let Some(base) = is_definition.then(|| self.find_part(self.at, &is_base, 0)).transpose()?.flatten() else {
            return Ok(None);
        };
        let root = self.compiler.resources.root(&base);
        let owner = root.pointer(&base.path).unwrap_or(&Value::Null);
        Ok(tag_property(owner).map(|property| (property.into(), self.tags(owner, &base, self.at).swap_remove(0))))
    }

    /// The values that stand for `target` in the discriminator of `owner`: those that are mapped to it, or its name.
    fn tags(&mut self, owner: &Value, at: &Location, target: &Location) -> Vec<String> {
        let name = unescape_step(target.path.rsplit('/').next().unwrap_or_default());
        let mut leads_there = |to: &str| to == name || self.compiler.resources.resolve(at, to).as_ref() == Ok(target);
        let mapping = owner["discriminator"]["mapping"].as_object().into_iter().flatten();
        let mapped = mapping.filter(|(_, to)| to.as_str().is_some_and(&mut leads_there));
        let tags: Vec<String> = mapped.map(|(tag, _)| tag.clone()).collect();
        if tags.is_empty() { vec![name] } else { tags }
    }

    /// The first schema that passes `test`, among the one at a location and those that it extends.
    fn find_part(
        &mut self,
        at: &Location,
        test: &dyn Fn(&Value) -> bool,
        depth: u8,
    ) -> Result<Option<Location>, Problem> {
        const DEEPEST: u8 = 8;
        let root = self.compiler.resources.root(at);
        let schema = root.pointer(&at.path).unwrap_or(&Value::Null);
        if test(schema) || depth == DEEPEST {
            return Ok(test(schema).then(|| at.clone()));
        }
        let count = schema["allOf"].as_array().map_or(0, Vec::len);
        let mut parts: Vec<_> = (0..count).map(|index| at.child("allOf").child(&index.to_string())).collect();
        if let Some(reference) = schema["$ref"].as_str() {
            parts.push(self.compiler.resolve(at, "$ref", reference)?);
        }
        parts.iter().find_map(|part| self.find_part(part, test, depth + 1).transpose()).transpose()
    }
}

fn is_union(schema: &Value) -> bool {
    schema.get("oneOf").or(schema.get("anyOf")).is_some()
}

/// Swagger gives the property's name alone.
fn tag_property(schema: &Value) -> Option<&str> {
    schema["discriminator"].as_str().or(schema["discriminator"]["propertyName"].as_str())
}
