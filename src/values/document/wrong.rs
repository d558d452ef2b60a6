//! Documents that miss their schema as narrowly as can be.

use std::collections::BTreeMap;
use std::fmt;

use serde_json::{Value, json};

use super::edit::{Edit, is_within, replaced};
use super::{Documents, Format};
use crate::json_schema::{Id, JsonSchema, Kinds, Part, Rule, unescape_step};
use crate::values::Draw;

/// A document that breaks its schema in one place.
#[derive(Clone, Debug, PartialEq)]
pub struct Wrong<'a> {
    pub document: Value,
    /// The names and indexes that lead to the wrong value, or to the missing one.
    pub path: Vec<String>,
    pub fault: Fault<'a>,
    /// Where the rule was written.
    pub pointer: String,
}

/// What a document breaks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault<'a> {
    Rule(&'a Rule),
    /// The format of this name, and nothing else. Only some validators reject that.
    Format(&'a str),
}

impl Fault<'_> {
    pub(super) fn keyword(self) -> &'static str {
        if let Self::Rule(rule) = self { rule.keyword() } else { "format" }
    }
}

impl fmt::Display for Fault<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rule(rule) => rule.fmt(f),
            Self::Format(name) => write!(f, "format {name}"),
        }
    }
}

/// Says whether a fault is wanted, given where its rule was written.
pub type Choice<'c> = &'c dyn Fn(Fault<'_>, &str) -> bool;

impl Documents {
    /// A document that differs from a valid one in one place and has a fault that `is_chosen`, or `None` where the
    /// schema takes all that was tried. Successive turns break different rules. The `kept` properties keep their
    /// values where something else can be broken.
    pub fn nearest_wrong(
        &self,
        valid: &Value,
        kept: &[&str],
        turn: u64,
        draw: Draw,
        is_chosen: Choice<'_>,
    ) -> Option<Wrong<'_>> {
        let parts = self.schema.parts_of(valid);
        let mut by_keyword: BTreeMap<&str, Vec<(&Part<'_>, Fault<'_>, Edit<'_>)>> = BTreeMap::new();
        for part in &parts {
            for (fault, edit) in self.faults(part, valid.pointer(&part.pointer)?) {
                if matches!(fault, Fault::Rule(_)) || is_chosen(fault, "") {
                    by_keyword.entry(fault.keyword()).or_default().push((part, fault, edit));
                }
            }
        }
        // Turns go round the keywords first, or a hundred wrong types would hide the one `maxItems`.
        let groups: Vec<_> = by_keyword.into_values().collect();
        let round = turn / groups.len().max(1) as u64;
        let (gentle, rough): (Vec<_>, Vec<_>) =
            rotated(&groups, turn).flat_map(|group| rotated(group, round)).partition(|(part, _, edit)| match edit {
                Edit::Remove(name) if part.pointer.is_empty() => !kept.contains(name),
                Edit::Set(_) | Edit::Break(_) if part.pointer.is_empty() => kept.is_empty(),
                _ => !is_within(part, kept),
            });
        let faults = gentle.into_iter().chain(rough);
        let mut wrongs = faults.filter_map(|(part, fault, edit)| self.commit(valid, part, *fault, edit.clone(), draw));
        wrongs.find(|wrong| is_chosen(wrong.fault, &wrong.pointer))
    }

    /// Makes an edit that aims at a fault. The result names the one that a validator finds first.
    pub(super) fn commit<'a>(
        &'a self,
        valid: &Value,
        part: &Part<'a>,
        aim: Fault<'a>,
        edit: Edit<'_>,
        draw: Draw,
    ) -> Option<Wrong<'a>> {
        let is_wrong = |new: &Value| {
            let document = replaced(valid, part, new);
            self.schema.validate(&document).is_err()
                || matches!(aim, Fault::Format(_)) && !self.has_two_readings(&document, part)
        };
        let document = replaced(valid, part, &self.edited(part, valid.pointer(&part.pointer)?, edit, draw, &is_wrong)?);
        let (path, fault, pointer) = match self.schema.validate(&document) {
            Err(it) => (it.path().map(String::from).collect(), Fault::Rule(it.rule), it.keyword_pointer()),
            Ok(()) => {
                let owner = part.nodes.iter().find(|node| node.notes.format.is_some())?;
                (part.pointer.split('/').skip(1).map(unescape_step).collect(), aim, format!("{}/format", owner.pointer))
            }
        };
        Some(Wrong { document, path, fault, pointer })
    }

    /// Whether a union around a part has a second branch, which might take it without its format.
    fn has_two_readings(&self, document: &Value, part: &Part<'_>) -> bool {
        let is_open = |outer: &Part<'_>| {
            let takes = |id: &&Id| document.pointer(&outer.pointer).is_some_and(|it| self.schema.accepts(**id, it));
            outer.rules().any(|rule| matches!(rule, Rule::AnyOf(branches) if branches.iter().filter(takes).count() > 1))
        };
        self.schema.parts_of(document).iter().filter(|outer| part.pointer.starts_with(&outer.pointer)).any(is_open)
    }

    /// The edits that may make a part wrong.
    pub(super) fn faults<'a>(&'a self, part: &Part<'a>, value: &Value) -> Vec<(Fault<'a>, Edit<'a>)> {
        let graph = self.schema.graph();
        let mut faults = Vec::new();
        for rule in part.rules() {
            let is_about_it = rule.subject().has(Kinds::of(value));
            let edits = match rule {
                Rule::Type(kinds) => wrong_types(value, *kinds, part).into_iter().map(Edit::Set).collect(),
                Rule::Required(names) if is_about_it => names.iter().map(|name| Edit::Remove(name)).collect(),
                _ if is_about_it && graph.forbids_strangers(rule) => vec![Edit::AddStranger],
                Rule::Ref(_) | Rule::AllOf(_) => Vec::new(),
                // These are broken through the values inside, unless there are none.
                Rule::Properties(_) | Rule::Items { .. } if has_rules_inside(&self.schema, rule, value) => Vec::new(),
                _ if graph.only_branch(rule).is_some() && !value.is_null() => Vec::new(),
                Rule::Enum(choices) => {
                    near_misses(value, choices).map(Edit::Set).chain([Edit::Break(rule)]).take(2).collect()
                }
                _ => vec![Edit::Break(rule)],
            };
            faults.extend(edits.into_iter().map(|edit| (Fault::Rule(rule), edit)));
        }
        if let Some(name) = part.nodes.iter().find_map(|node| node.notes.format.as_deref()) {
            let miss = Format::of(name, Kinds::of(value)).filter(|format| format.kinds.has(Kinds::of(value)));
            faults.extend(miss.and_then(|format| format.miss()).map(|miss| (Fault::Format(name), Edit::Set(miss))));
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
