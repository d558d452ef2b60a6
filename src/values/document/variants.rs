//! Documents at the edge of a schema, and just past it: the material of the Boundary and Invalid modes.

use serde_json::{Value, json};

use super::Documents;
use super::demands::Demands;
use super::number::Line;
use super::search::{Search, Site};
use crate::json_schema::{Bound, Id, JsonSchema, Kinds, Part, Rule, escape_step};
use crate::values::{Cue, Draw};

/// A limit above this is not reached, because the document would be of no use.
const LARGEST: [u64; 3] = [100_000, 1_000, 1_000];
const AWKWARD_TEXT: [&str; 4] = ["", " ", "Zoë O'Neil \"Ω\" \\ <b>&</b>", "日本語 🙂\n\tمرحبا"];

/// A document that breaks its schema in one place.
#[derive(Clone, Debug, PartialEq)]
pub struct Variant {
    pub document: Value,
    /// The names and indexes that lead to the wrong value, or to the missing one.
    pub path: Vec<String>,
    pub keyword: &'static str,
    /// Where the rule was written, as a JSON pointer.
    pub rule: String,
}

/// A change to the value at a part.
#[derive(Clone)]
enum Edit<'a> {
    Set(Value),
    Remove(&'a str),
    /// Adds a property that no schema declares.
    AddStranger,
    /// A new value that keeps a rule as narrowly as can be.
    Touch(&'a Rule),
    /// A new value that breaks a rule as narrowly as can be, and keeps the others.
    Break(&'a Rule),
}

impl Documents {
    /// Moves each value of a valid document to one of its edges, but for the properties that are `kept`.
    /// Successive turns reach every edge of a value.
    pub fn at_boundary(&self, mut document: Value, kept: &[&str], turn: u64, cue: Cue) -> Value {
        let mut parts = self.schema.parts_of(&document);
        parts.retain(|part| !kept.iter().any(|name| part.pointer.strip_prefix('/') == Some(&escape_step(name))));
        // Inner values go first, as the edges of an array or object may take them away.
        parts.reverse();
        for (index, part) in parts.iter().enumerate() {
            let Some(value) = document.pointer(&part.pointer) else { continue };
            let mut edits = self.edges(part, value, kept);
            // Now and then a value stays as it is, or what is inside it would never be seen.
            let stays = if value.is_array() || value.is_object() { edits.len().max(1) } else { 1 };
            let depth = part.pointer.matches('/').count();
            let mut draw = cue.draw.fork(index as u64);
            let count = (edits.len() + stays) as u64;
            let pick =
                if depth <= 1 { (turn + name_offset(&part.pointer)) % count } else { draw.below(count) } as usize;
            if pick < edits.len() && self.lets_change(part, &edits[pick], kept) {
                let edit = edits.swap_remove(pick);
                let changed = self.apply(&document, part, edit, draw);
                document = changed.filter(|changed| self.schema.validate(changed).is_ok()).unwrap_or(document);
            }
        }
        document
    }

    /// A document that differs from a valid one in one place and is invalid, or `None` where the schema takes all
    /// that was tried. Successive turns break different rules. The `kept` properties keep their values if they can.
    pub fn nearest_wrong(&self, document: &Value, kept: &[&str], turn: u64, cue: Cue) -> Option<Variant> {
        let parts = self.schema.parts_of(document);
        let mut groups: Vec<(&str, Vec<(&Part<'_>, Edit<'_>)>)> = Vec::new();
        for part in &parts {
            for (keyword, edit) in self.faults(part, document.pointer(&part.pointer)?) {
                match groups.iter_mut().find(|(known, _)| *known == keyword) {
                    Some((_, group)) => group.push((part, edit)),
                    None => groups.push((keyword, vec![(part, edit)])),
                }
            }
        }
        // Turns go round the keywords first, or a hundred wrong types would hide the one `maxItems`.
        groups.sort_by_key(|(keyword, _)| *keyword);
        let count = groups.len().max(1) as u64;
        let tries = rotated(&groups, turn).flat_map(|(_, group)| rotated(group, turn / count));
        let (gentle, rough): (Vec<_>, Vec<_>) = tries.partition(|(part, edit)| self.lets_change(part, edit, kept));
        gentle.into_iter().chain(rough).find_map(|(part, edit)| {
            let document = self.apply(document, part, edit.clone(), cue.draw)?;
            let violation = self.schema.validate(&document).err()?;
            let (path, keyword) = (violation.path().map(String::from).collect(), violation.rule.keyword());
            Some(Variant { path, keyword, rule: format!("{}/{keyword}", violation.pointer), document })
        })
    }

    /// A record that is made anew would lose its keys and relations, and one that is no object has no cells.
    fn lets_change(&self, part: &Part<'_>, edit: &Edit<'_>, kept: &[&str]) -> bool {
        !part.pointer.is_empty() || kept.is_empty() || matches!(edit, Edit::Remove(_) | Edit::AddStranger)
    }

    fn edges<'a>(&'a self, part: &Part<'a>, value: &Value, kept: &[&str]) -> Vec<Edit<'a>> {
        if part.nodes.iter().any(|node| node.notes.references.is_some()) {
            return Vec::new();
        }
        let demands = self.demands(part, None);
        let is_limit =
            |rule: &&Rule| matches!(rule, Rule::Minimum(_) | Rule::Maximum(_) | Rule::AtLeast(..) | Rule::AtMost(..));
        let mut edits: Vec<_> = demands.held().filter(is_limit).map(Edit::Touch).collect();
        let mut values = match (demands.choices(), value) {
            (Some(choices), _) => choices.first().into_iter().chain(choices.last()).cloned().collect(),
            (_, Value::String(_)) if demands.note(|notes| notes.format.as_ref()).is_none() => {
                AWKWARD_TEXT.map(Value::from).into()
            }
            (_, Value::Number(_)) => self.extreme_numbers(&demands),
            (_, Value::Array(_)) => vec![json!([])],
            _ => Vec::new(),
        };
        values.retain(|value| demands.admits(value));
        let graph = self.schema.graph();
        let may_be_null = |rule: &Rule| match rule {
            Rule::Type(kinds) => kinds.has(Kinds::NULL),
            Rule::AnyOf(branches) | Rule::OneOf(branches) => {
                branches.iter().any(|&id| graph.kinds(id).has(Kinds::NULL))
            }
            _ => false,
        };
        values.extend((!part.pointer.is_empty() && part.rules().any(may_be_null)).then_some(Value::Null));
        edits.extend(values.into_iter().map(Edit::Set));
        let is_optional =
            |name: &&str| !demands.required.iter().any(|required| required == name) && !kept.contains(name);
        edits.extend(
            demands
                .declared_names()
                .into_iter()
                .filter(is_optional)
                .filter(|name| value.get(name).is_some())
                .map(Edit::Remove),
        );
        edits
    }

    /// Zero, and the ends of a sized integer, though none beyond what JavaScript counts exactly.
    fn extreme_numbers(&self, demands: &Demands<'_>) -> Vec<Value> {
        const SAFEST: i128 = (1 << 53) - 1;
        let line = Line::of(demands, Kinds::INTEGER).filter(|line| line.scale == 0);
        let ty = demands.format(Kinds::NUMBER).and_then(|format| format.column_type);
        let ends = line.map(|line| ty.map_or(line, |ty| line.as_in(&ty))).and_then(|line| line.within(-SAFEST, SAFEST));
        let open_ends = ends.into_iter().flat_map(|line| [(demands.low, line.low), (demands.high, line.high)]);
        let ticks = open_ends.filter(|(bound, _)| bound.is_none()).map(|(_, ticks)| ticks as i64);
        ticks.chain([0]).map(Value::from).collect()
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

    /// What is demanded at a part, given the branches that the document has taken.
    fn demands<'a>(&'a self, part: &Part<'a>, without: Option<&Rule>) -> Demands<'a> {
        let mut demands = Demands::new(self.schema.graph(), &[]);
        demands.nodes.clone_from(&part.nodes);
        let is_left_out = |rule: &Rule| without.is_some_and(|without| std::ptr::eq(without, rule));
        part.rules()
            .filter(|rule| rule.in_place().is_empty() && !is_left_out(rule))
            .for_each(|rule| demands.add_rule(rule, 1));
        demands
    }

    fn apply(&self, document: &Value, part: &Part<'_>, edit: Edit<'_>, draw: Draw) -> Option<Value> {
        let mut changed = document.clone();
        let value = changed.pointer_mut(&part.pointer)?;
        let mut search = Search::new(&self.schema, &self.leaves, draw);
        let named = if part.name.is_empty() { self.site(draw) } else { Site::root(&part.owner, &part.name, draw) };
        let site = Site { depth: 1, room: 8, ..named };
        match edit {
            Edit::Set(new) => *value = new,
            Edit::Remove(name) => drop(value.as_object_mut()?.shift_remove(name)?),
            Edit::AddStranger => {
                drop(value.as_object_mut()?.insert(search.unused_name(&self.demands(part, None)), true.into()))
            }
            Edit::Touch(rule) => {
                let demands = pinned(self.demands(part, None), rule, true)?;
                let is_wanted = |value: &Value| demands.admits(value) && demands.has_format(value);
                *value = search.optional(|search| search.satisfy(&demands, site, &is_wanted)).ok()?;
            }
            Edit::Break(rule) => {
                let is_wrong = |new: &Value| {
                    let mut trial = document.clone();
                    if let Some(value) = trial.pointer_mut(&part.pointer) {
                        value.clone_from(new);
                    }
                    self.schema.validate(&trial).is_err()
                };
                // Where the other rules leave no way to break this one, they may be broken too.
                let alone = Demands::new(self.schema.graph(), &[]);
                *value = [self.demands(part, Some(rule)), alone].iter().find_map(|others| {
                    let demands = pinned(search.deny_rule(others, rule, site)?, rule, false)?;
                    let is_wanted = |value: &Value| demands.admits(value) && is_wrong(value);
                    search.optional(|search| search.satisfy(&demands, site, &is_wanted)).ok()
                })?;
            }
        }
        Some(changed)
    }
}

/// Narrows the demands to the values that are nearest to a limit, on its inner side or its outer one.
fn pinned<'a>(mut demands: Demands<'a>, rule: &Rule, is_inside: bool) -> Option<Demands<'a>> {
    let wants_lowest = matches!(rule, Rule::Minimum(_) | Rule::AtLeast(..)) == is_inside;
    match rule {
        Rule::Minimum(_) | Rule::Maximum(_) => {
            demands.kinds = demands.kinds & Kinds::NUMBER;
            let own = if wants_lowest { demands.low } else { demands.high }?;
            let line = Line::of(&demands, demands.kinds)?;
            let nearest = line.number(if wants_lowest { line.low } else { line.high });
            let value = if demands.admits(&own.value.into()) { own.value } else { nearest };
            // To a reader of floats, a step that small from a bound that large is no step at all.
            (value == own.value || value.to_f64() != own.value.to_f64()).then_some(())?;
            demands.raise_low(Bound { value, exclusive: false });
            demands.lower_high(Bound { value, exclusive: false });
        }
        Rule::AtLeast(size, _) | Rule::AtMost(size, _) => {
            let (least, most) = demands.size(*size);
            let exact =
                Some(if wants_lowest { least } else { most }).filter(|&exact| exact <= LARGEST[*size as usize])?;
            demands.kinds = demands.kinds & size.kind();
            demands.limit(*size, exact, exact);
        }
        _ => {}
    }
    Some(demands)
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

/// Keeps the properties of a record from reaching the same edge in the same turn.
fn name_offset(pointer: &str) -> u64 {
    pointer.bytes().map(u64::from).sum()
}
