//! Documents that miss their schema as narrowly as can be.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::Documents;
use super::edit::{Edit, is_within, replaced};
use crate::json_schema::{Id, JsonSchema, Kinds, Part, Rule};
use crate::values::Draw;

/// A document that breaks its schema in one place.
#[derive(Clone, Debug, PartialEq)]
pub struct Wrong<'a> {
    pub document: Value,
    /// The names and indexes that lead to the wrong value, or to the missing one.
    pub path: Vec<String>,
    pub rule: &'a Rule,
    /// Where the rule was written.
    pub pointer: String,
}

impl Documents {
    /// A document that differs from a valid one in one place and breaks a rule that `is_chosen`, or `None` where the
    /// schema takes all that was tried. Successive turns break different rules. The `kept` properties keep their
    /// values where something else can be broken.
    pub fn nearest_wrong(
        &self,
        valid: &Value,
        kept: &[&str],
        turn: u64,
        draw: Draw,
        is_chosen: &dyn Fn(&Wrong<'_>) -> bool,
    ) -> Option<Wrong<'_>> {
        let parts = self.schema.parts_of(valid);
        let mut by_keyword: BTreeMap<&str, Vec<(&Part<'_>, Edit<'_>)>> = BTreeMap::new();
        for part in &parts {
            for (keyword, edit) in self.faults(part, valid.pointer(&part.pointer)?) {
                by_keyword.entry(keyword).or_default().push((part, edit));
            }
        }
        // Turns go round the keywords first, or a hundred wrong types would hide the one `maxItems`.
        let groups: Vec<_> = by_keyword.into_values().collect();
        let round = turn / groups.len().max(1) as u64;
        let (gentle, rough): (Vec<_>, Vec<_>) =
            rotated(&groups, turn).flat_map(|group| rotated(group, round)).partition(|(part, edit)| match edit {
                Edit::Remove(name) if part.pointer.is_empty() => !kept.contains(name),
                Edit::Set(_) | Edit::Break(_) if part.pointer.is_empty() => kept.is_empty(),
                _ => !is_within(part, kept),
            });
        gentle.into_iter().chain(rough).find_map(|(part, edit)| {
            let is_wrong = |new: &Value| self.schema.validate(&replaced(valid, part, new)).is_err();
            let document = replaced(
                valid,
                part,
                &self.edited(part, valid.pointer(&part.pointer)?, edit.clone(), draw, &is_wrong)?,
            );
            let violation = self.schema.validate(&document).err()?;
            let (path, rule) = (violation.path().map(String::from).collect(), violation.rule);
            Some(Wrong { path, rule, pointer: violation.keyword_pointer(), document }).filter(is_chosen)
        })
    }

    fn faults<'a>(&'a self, part: &Part<'a>, value: &Value) -> Vec<(&'static str, Edit<'a>)> {
        let graph = self.schema.graph();
        let mut faults = Vec::new();
        for rule in part.rules() {
            let is_about_it = rule.subject().has(Kinds::of(value));
            let edits = match rule {
                Rule::Type(kinds) => wrong_types(value, *kinds, part).into_iter().map(Edit::Set).collect(),
                Rule::Required(names) if is_about_it => names.iter().map(|name| Edit::Remove(name)).collect(),
                Rule::Properties(members) if is_about_it && members.rest.is_some_and(|id| graph.is_false(id)) => {
                    vec![Edit::AddStranger]
                }
                Rule::UnevaluatedProperties(id) if is_about_it && graph.is_false(*id) => vec![Edit::AddStranger],
                Rule::Ref(_) | Rule::AllOf(_) => Vec::new(),
                // These are broken through the values inside, unless there are none.
                Rule::Properties(_) | Rule::Items { .. } if has_rules_inside(&self.schema, rule, value) => Vec::new(),
                _ if graph.only_branch(rule).is_some() && !value.is_null() => Vec::new(),
                Rule::Enum(choices) => {
                    near_misses(value, choices).map(Edit::Set).chain([Edit::Break(rule)]).take(2).collect()
                }
                _ => vec![Edit::Break(rule)],
            };
            faults.extend(edits.into_iter().map(|edit| (rule.keyword(), edit)));
        }
        faults
    }
}

/// The mistakes that programs make: a number as a string, a lone item for a list, a fraction for a count.
fn wrong_types(value: &Value, allowed: Kinds, part: &Part<'_>) -> Vec<Value> {
    let likely = match value {
        Value::Number(number) => vec![number.to_string().into(), json!(1.5)],
        Value::Bool(flag) => vec![flag.to_string().into()],
        Value::Array(items) => items.first().cloned().into_iter().collect(),
        _ => Vec::new(),
    };
    let is_wrong = |value: &Value| !allowed.has(Kinds::of(value)) && !value.is_null();
    let mut wrong: Vec<_> = likely.into_iter().filter(is_wrong).collect();
    if wrong.is_empty() {
        wrong.extend([json!(12345), json!("text"), json!(true), json!([]), json!({})].into_iter().find(is_wrong));
    }
    // Tools disagree on whether `nullable` reaches through a reference.
    wrong.extend((!allowed.has(Kinds::NULL) && part.nodes.len() == 1).then_some(Value::Null));
    wrong
}

fn near_misses(value: &Value, choices: &[Value]) -> impl Iterator<Item = Value> {
    let texts =
        value.as_str().into_iter().flat_map(|text| [text.to_uppercase(), text.to_lowercase(), format!("{text}_")]);
    let above = choices.iter().filter_map(Value::as_i64).max().and_then(|highest| highest.checked_add(1));
    texts.map(Value::from).chain(above.map(Value::from)).filter(|miss| !choices.contains(miss))
}

/// Whether every schema that a rule hands down is one that the walk reaches.
fn has_rules_inside(schema: &JsonSchema, rule: &Rule, value: &Value) -> bool {
    let graph = schema.graph();
    let is_strict = |id: Id| !graph[id].rules.is_empty();
    let is_reached = match (rule, value) {
        (Rule::Properties(members), Value::Object(object)) => {
            object.keys().any(|name| members.schemas_for(name).any(is_strict))
        }
        (Rule::Items { first, rest }, Value::Array(items)) => {
            first.iter().chain(rest).take(items.len()).copied().any(is_strict)
        }
        _ => false,
    };
    is_reached && !rule.inner().into_iter().any(|id| graph.is_false(id))
}

fn rotated<T>(items: &[T], turn: u64) -> impl Iterator<Item = &T> {
    let (before, after) = items.split_at((turn % items.len().max(1) as u64) as usize);
    after.iter().chain(before)
}
