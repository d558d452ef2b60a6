//! Tests a value against a schema. As the standard says, `format` rejects nothing.

use serde_json::{Map, Value};

use super::{Direction, Graph, Id, JsonSchema, Kinds, Number, Rule};

/// The first rule that a value breaks.
#[derive(Clone, Debug, PartialEq)]
pub struct Violation<'a> {
    /// The names and indexes that lead to the wrong value, or to the missing one, innermost first.
    steps: Vec<String>,
    /// Where the schema that holds the rule was written.
    pub pointer: &'a str,
    pub rule: &'a Rule,
}

impl Violation<'_> {
    pub fn path(&self) -> impl Iterator<Item = &str> {
        self.steps.iter().rev().map(String::as_str)
    }

    /// Where the rule itself was written.
    pub fn keyword_pointer(&self) -> String {
        format!("{}/{}", self.pointer, self.rule.keyword())
    }

    fn under(mut self, step: &dyn ToString) -> Self {
        self.steps.push(step.to_string());
        self
    }
}

impl JsonSchema {
    pub fn validate(&self, value: &Value) -> Result<(), Violation<'_>> {
        self.validate_at(self.id, value)
    }

    /// Validates against another schema of the same graph.
    pub fn validate_at(&self, id: Id, value: &Value) -> Result<(), Violation<'_>> {
        Validator { graph: self.graph(), direction: self.direction, outermost: id }.check(id, value, &mut None)
    }

    pub fn accepts(&self, id: Id, value: &Value) -> bool {
        self.validate_at(id, value).is_ok()
    }
}

/// Equality as JSON Schema means it: `1.0` is `1`, and the order of properties does not count.
pub fn equal(left: &Value, right: &Value) -> bool {
    match (left, right) {
        (Value::Number(left), Value::Number(right)) => Number::from(left) == Number::from(right),
        (Value::Array(left), Value::Array(right)) => {
            left.len() == right.len() && left.iter().zip(right).all(|(left, right)| equal(left, right))
        }
        (Value::Object(left), Value::Object(right)) => {
            left.len() == right.len() && left.iter().all(|(name, left)| right.get(name).is_some_and(|r| equal(left, r)))
        }
        _ => left == right,
    }
}

/// The positions of the items or properties that rules have looked at. Kept only under an `unevaluated` rule.
type Seen = Option<Vec<usize>>;

type Verdict<'a> = Result<(), Violation<'a>>;

#[derive(Clone, Copy)]
struct Validator<'a> {
    graph: &'a Graph,
    direction: Direction,
    /// The first schema that was applied to the value at hand.
    outermost: Id,
}

impl<'a> Validator<'a> {
    fn check(self, id: Id, value: &Value, seen: &mut Seen) -> Verdict<'a> {
        let node = &self.graph[id];
        let looks_back = matches!(node.rules.last(), Some(Rule::UnevaluatedItems(_) | Rule::UnevaluatedProperties(_)));
        let mut own = (looks_back || seen.is_some()).then(Vec::new);
        for rule in &node.rules {
            let broken = Violation { steps: Vec::new(), pointer: &node.pointer, rule };
            let holds = match value {
                Value::Array(items) if rule.subject() == Kinds::ARRAY => self.on_array(&broken, items, &mut own)?,
                Value::Object(members) if rule.subject() == Kinds::OBJECT => {
                    self.on_object(&broken, value, members, &mut own)?
                }
                _ => true,
            };
            if !holds || !self.on_any(rule, value, &mut own)? {
                return Err(broken);
            }
        }
        if let (Some(seen), Some(own)) = (seen, own) {
            seen.extend(own);
        }
        Ok(())
    }

    /// Checks an item or a property. Where its schema is `false`, the fault lies with the rule that says so.
    fn descend(self, owner: &Violation<'a>, id: Id, value: &Value, step: &dyn ToString) -> Verdict<'a> {
        if self.graph[id].is_false() {
            return Err(owner.clone().under(step));
        }
        Self { outermost: id, ..self }.check(id, value, &mut None).map_err(|violation| violation.under(step))
    }

    fn on_any(self, rule: &'a Rule, value: &Value, seen: &mut Seen) -> Result<bool, Violation<'a>> {
        Ok(match rule {
            Rule::Ref(target) => self.check(*target, value, seen).map(|()| true)?,
            Rule::AllOf(parts) => parts.iter().try_for_each(|&part| self.check(part, value, seen)).map(|()| true)?,
            Rule::AnyOf(branches) => {
                let enough = if seen.is_some() { branches.len() } else { 1 };
                self.count_matches(branches, enough, value, seen)? > 0
            }
            Rule::OneOf(branches) => self.count_matches(branches, 2, value, seen)? == 1,
            Rule::Not(banned) => self.check(*banned, value, &mut None).is_err(),
            Rule::If { condition, then, otherwise } => {
                let branch = if self.check(*condition, value, seen).is_ok() { then } else { otherwise };
                branch.map_or(Ok(()), |branch| self.check(branch, value, seen)).map(|()| true)?
            }
            plain => plain.admits(value),
        })
    }

    /// Counts the branches that match, up to `enough`. Where none does and only one is for this kind of value, as
    /// in "a string or null", that branch's fault is the one worth telling.
    fn count_matches(
        self,
        branches: &[Id],
        enough: usize,
        value: &Value,
        seen: &mut Seen,
    ) -> Result<usize, Violation<'a>> {
        let (mut matches, mut telling) = (0, Vec::new());
        for &branch in branches {
            match (Self { outermost: branch, ..self }).check(branch, value, seen) {
                Ok(()) => matches += 1,
                Err(Violation { rule: Rule::Type(_), steps, .. }) if steps.is_empty() => {}
                Err(violation) => telling.push(violation),
            }
            if matches == enough {
                break;
            }
        }
        if matches == 0 && telling.len() == 1 { Err(telling.remove(0)) } else { Ok(matches) }
    }

    fn on_array(self, at: &Violation<'a>, items: &[Value], seen: &mut Seen) -> Result<bool, Violation<'a>> {
        match at.rule {
            Rule::Items { first, rest } => {
                for (index, item) in items.iter().enumerate() {
                    let Some(&id) = first.get(index).or(rest.as_ref()) else { break };
                    self.descend(at, id, item, &index)?;
                    mark(seen, index);
                }
            }
            Rule::UniqueItems => {
                let is_repeat = |(index, item)| items[..index].iter().any(|earlier| equal(earlier, item));
                return Ok(!items.iter().enumerate().any(is_repeat));
            }
            Rule::Contains { schema, min, max } => {
                let matching = (0..items.len()).filter(|&index| self.descend(at, *schema, &items[index], &"").is_ok());
                let count = matching.inspect(|&index| mark(seen, index)).count() as u64;
                return Ok(count >= *min && max.is_none_or(|max| count <= max));
            }
            Rule::UnevaluatedItems(id) => {
                for index in take_unseen(seen, items.len()) {
                    self.descend(at, *id, &items[index], &index)?;
                }
            }
            _ => {}
        }
        Ok(true)
    }

    fn on_object(
        self,
        at: &Violation<'a>,
        object: &Value,
        members: &Map<String, Value>,
        seen: &mut Seen,
    ) -> Result<bool, Violation<'a>> {
        match at.rule {
            Rule::Properties(schemas) => {
                for (index, (name, value)) in members.iter().enumerate() {
                    for id in schemas.schemas_for(name) {
                        self.descend(at, id, value, name)?;
                        mark(seen, index);
                    }
                }
            }
            Rule::Required(names) => {
                if let Some(name) = names.iter().find(|name| !members.contains_key(*name) && !self.is_hidden(name)) {
                    return Err(at.clone().under(name));
                }
            }
            Rule::PropertyNames(id) => {
                let is_refused = |name: &&String| self.descend(at, *id, &Value::from(name.as_str()), &"").is_err();
                if let Some(name) = members.keys().find(is_refused) {
                    return Err(at.clone().under(name));
                }
            }
            Rule::Dependent(name, id) if members.contains_key(name) => self.check(*id, object, seen)?,
            Rule::UnevaluatedProperties(id) => {
                let members: Vec<_> = members.iter().collect();
                for index in take_unseen(seen, members.len()) {
                    self.descend(at, *id, members[index].1, members[index].0)?;
                }
            }
            _ => {}
        }
        Ok(true)
    }

    /// Whether a required property is excused, because it does not travel in this direction.
    fn is_hidden(self, name: &str) -> bool {
        let hides = |rule: &Rule| match rule {
            Rule::Properties(members) => {
                members.named.get(name).is_some_and(|&id| self.graph.is_hidden(id, self.direction))
            }
            _ => false,
        };
        self.direction != Direction::Both
            && self.graph.parts(self.outermost).iter().flat_map(|node| &node.rules).any(hides)
    }
}

fn mark(seen: &mut Seen, position: usize) {
    if let Some(seen) = seen {
        seen.push(position);
    }
}

/// The positions that no rule has looked at, which count as seen from now on.
fn take_unseen(seen: &mut Seen, count: usize) -> Vec<usize> {
    let mut before = seen.replace((0..count).collect()).unwrap_or_default();
    before.sort_unstable();
    (0..count).filter(|position| before.binary_search(position).is_err()).collect()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn fault(schema: &Value, value: Value) -> Option<String> {
        let schema = JsonSchema::standalone(schema.clone()).unwrap();
        let violation = schema.validate(&value).err()?;
        Some(format!("{}: {}", violation.path().collect::<Vec<_>>().join("/"), violation.rule))
    }

    #[test]
    fn a_violation_names_the_value_and_the_rule() {
        let schema = json!({
            "required": ["id"],
            "additionalProperties": false,
            "properties": {"id": {"type": "integer"}, "tags": {"items": {"anyOf": [{"type": "null"}, {"$ref": "#/$defs/tag"}]}}},
            "$defs": {"tag": {"type": "string", "maxLength": 2}},
        });
        assert_eq!(fault(&schema, json!({"id": 1.0, "tags": ["éé", null]})), None);
        assert_eq!(fault(&schema, json!({})).unwrap(), "id: required");
        assert_eq!(fault(&schema, json!({"id": 1.5})).unwrap(), "id: type integer");
        assert_eq!(fault(&schema, json!({"id": 1, "tags": ["a", "abc"]})).unwrap(), "tags/1: maxLength 2");
        assert_eq!(fault(&schema, json!({"id": 1, "other": 1})).unwrap(), "other: additionalProperties");
    }

    #[test]
    fn only_branches_that_match_count_as_having_evaluated_a_property() {
        let schema = json!({
            "anyOf": [{"properties": {"a": {"const": 1}}}, {"properties": {"b": {"const": 2}}}],
            "unevaluatedProperties": false,
        });
        assert_eq!(fault(&schema, json!({"a": 1, "b": 2})), None);
        assert_eq!(fault(&schema, json!({"a": 1, "b": 3})).unwrap(), "b: unevaluatedProperties");
    }

    #[test]
    fn older_drafts_keep_their_meaning() {
        let schema = json!({
            "$schema": "http://json-schema.org/draft-04/schema#",
            "items": [{"minimum": 0, "exclusiveMinimum": true}, {"dependencies": {"card": ["address"]}}],
            "additionalItems": false,
        });
        assert_eq!(fault(&schema, json!([1, {"card": 1, "address": 2}])), None);
        assert_eq!(fault(&schema, json!([0])).unwrap(), "0: exclusiveMinimum 0");
        assert_eq!(fault(&schema, json!([1, {"card": 1}])).unwrap(), "1/address: required");
        assert_eq!(fault(&schema, json!([1, {}, 3])).unwrap(), "2: items");
    }

    #[test]
    fn a_dynamic_reference_reaches_the_outermost_anchor() {
        let schema = json!({
            "$id": "urn:example:names",
            "$ref": "urn:example:list",
            "$defs": {
                "name": {"$dynamicAnchor": "item", "type": "string"},
                "list": {"$id": "urn:example:list", "items": {"$dynamicRef": "#item"}, "$defs": {"any": {"$dynamicAnchor": "item"}}},
            },
        });
        assert_eq!(fault(&schema, json!(["a", 1])).unwrap(), "1: type string");
    }
}
