//! Lists what `--cover` aims at in a schema: each limit, choice and rule, with the way that leads to it.

use std::collections::{HashSet, VecDeque};
use std::fmt;

use serde_json::Value;

use super::demands::{Demands, Term};
use super::edit::pinned;
use super::{Documents, Fault, Format};
use crate::json_schema::{Id, JsonSchema, Kinds, Node, Rule, Size, equal, escape_step, unescape_step};

/// Something that one value of a document must be.
#[derive(Clone, Debug, PartialEq)]
pub enum Need<'a> {
    /// It satisfies this branch of a union or of an `if`.
    Branch(Id),
    /// It fails this condition.
    Miss(Id),
    Kind(Kinds),
    Property(&'a str),
    NoProperty(&'a str),
    Item(usize),
    Size(Size, u64),
    Value(Value),
}

impl Need<'_> {
    /// The kinds of value that can meet it.
    pub(super) fn kinds(&self) -> Kinds {
        match self {
            Self::Branch(_) | Self::Miss(_) => Kinds::ALL,
            Self::Kind(kinds) => *kinds,
            Self::Property(_) | Self::NoProperty(_) => Kinds::OBJECT,
            Self::Item(_) => Kinds::ARRAY,
            Self::Size(size, _) => size.kind(),
            Self::Value(value) => Kinds::of(value),
        }
    }

    pub(super) fn is_met(&self, schema: &JsonSchema, value: &Value) -> bool {
        match self {
            Self::Branch(id) => schema.accepts(*id, value),
            Self::Miss(id) => !schema.accepts(*id, value),
            Self::Kind(kinds) => kinds.has(Kinds::of(value)),
            Self::Property(name) => value.get(name).is_some(),
            Self::NoProperty(name) => value.as_object().is_some_and(|members| !members.contains_key(*name)),
            Self::Item(index) => value.get(index).is_some(),
            Self::Size(size, count) => size.of(value) == Some(*count),
            Self::Value(wanted) => equal(wanted, value),
        }
    }
}

/// A value of a document, and what must hold, from the top down, for it to be there.
#[derive(Clone, Debug, Default)]
pub struct Route<'a> {
    pub pointer: String,
    /// Each with the pointer of the value that it is about.
    pub needs: Vec<(String, Need<'a>)>,
    /// The schemas that have applied to the value so far.
    goal: Vec<Term>,
    /// The property that names the value's subtype, and whether the value is itself such a property.
    tag: Option<&'a str>,
    is_tag: bool,
}

impl<'a> Route<'a> {
    fn with(&self, need: Need<'a>) -> Self {
        let mut route = self.clone();
        route.needs.push((self.pointer.clone(), need));
        route
    }

    fn enter(&self, need: Need<'a>, step: &str) -> Self {
        let pointer = format!("{}/{}", self.pointer, escape_step(step));
        Self { pointer, needs: self.with(need).needs, is_tag: self.tag == Some(step), ..Self::default() }
    }
}

pub struct Target<'a> {
    pub(super) route: Route<'a>,
    /// What is to be broken at the end of the route, and where that was written. A valid document needs nothing.
    pub breach: Option<(Fault<'a>, String)>,
    /// The property that is to be missing or there, if that is the point.
    pub(super) member: Option<&'a str>,
    label: String,
}

impl Target<'_> {
    /// The record's property that the target lies in.
    pub fn property(&self) -> Option<String> {
        self.route.pointer.split('/').nth(1).map(unescape_step).or(self.member.map(String::from))
    }
}

/// Such as `maximum 99 at /lines/0/quantity`. The record's own property goes without saying.
impl fmt::Display for Target<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pointer = self.route.pointer.clone() + &self.member.map(|name| format!("/{name}")).unwrap_or_default();
        if pointer.matches('/').count() > 1 {
            write!(f, "{} at {pointer}", self.label)
        } else {
            f.write_str(&self.label)
        }
    }
}

impl Documents {
    /// A definition that is used in several places has its targets in the one nearest to the top.
    pub fn targets(&self) -> Vec<Target<'_>> {
        let (mut waiting, mut seen) = (VecDeque::from([(self.schema.id, Route::default())]), HashSet::new());
        let mut list = List { schema: &self.schema, targets: Vec::new() };
        while let Some((id, mut route)) = waiting.pop_front() {
            if !self.schema.graph().is_false(id) && seen.insert(id) {
                route.goal.push(Term::Is(id));
                let demands = Demands::new(self.schema.graph(), &route.goal);
                route.tag = demands.note(|notes| notes.tag.as_deref()).map(|(property, _)| property.as_str());
                list.add_schema(id, &demands, &route);
                let rules = self.schema.graph()[id].rules.iter();
                waiting.extend(rules.flat_map(|rule| ways_on(&self.schema, rule, &route)));
            }
        }
        list.targets
    }
}

/// The schemas that a rule leads to.
fn ways_on<'a>(schema: &JsonSchema, rule: &'a Rule, route: &Route<'a>) -> Vec<(Id, Route<'a>)> {
    match rule {
        Rule::Ref(_) | Rule::AllOf(_) => rule.in_place().into_iter().map(|id| (id, route.clone())).collect(),
        Rule::AnyOf(branches) | Rule::OneOf(branches) => {
            let are_more_than_null = branches.iter().filter(|&&id| schema.graph().kinds(id) != Kinds::NULL);
            are_more_than_null.map(|&id| (id, route.with(Need::Branch(id)))).collect()
        }
        &Rule::If { condition, then, otherwise } => {
            [(then, Need::Branch(condition)), (otherwise, Need::Miss(condition))]
                .into_iter()
                .filter_map(|(id, need)| Some((id?, route.with(need))))
                .collect()
        }
        Rule::Dependent(name, id) => vec![(*id, route.with(Need::Property(name)))],
        Rule::Properties(members) => {
            let shown = members.named.iter().filter(|(_, id)| !schema.graph().is_hidden(**id, schema.direction));
            let named = shown.map(|(name, id)| (*id, route.enter(Need::Property(name), name)));
            let is_map = members.named.is_empty() && members.patterns.is_empty();
            named
                .chain(members.rest.filter(|_| is_map).map(|id| (id, route.enter(Need::Property("key"), "key"))))
                .collect()
        }
        Rule::Items { first, rest } => {
            let items = first.iter().chain(rest).enumerate();
            items.map(|(index, id)| (*id, route.enter(Need::Item(index), &index.to_string()))).collect()
        }
        _ => Vec::new(),
    }
}

struct List<'a> {
    schema: &'a JsonSchema,
    targets: Vec<Target<'a>>,
}

impl<'a> List<'a> {
    fn add_schema(&mut self, id: Id, demands: &Demands<'a>, route: &Route<'a>) {
        let (graph, node) = (self.schema.graph(), &self.schema.graph()[id]);
        // A key must stay that of a record, and a tag that of its subtype.
        let is_free = !route.is_tag && demands.note(|notes| notes.references.as_ref()).is_none();
        for rule in &node.rules {
            if is_free {
                self.add_edges(rule, demands, route);
            }
            self.add_breaches(rule, node, route);
        }
        let kinds = graph.kinds(id) & !Kinds::NULL;
        let can_miss =
            |name: &&str| Format::of(name, kinds).is_some_and(|it| it.kinds.has(kinds) && it.miss().is_some());
        if let Some(name) = node.notes.format.as_deref().filter(can_miss) {
            self.add_breach(Fault::Format(name), node, route.with(Need::Kind(kinds)), None);
        }
    }

    fn add_edges(&mut self, rule: &'a Rule, demands: &Demands<'a>, route: &Route<'a>) {
        let (schema, graph) = (self.schema, self.schema.graph());
        let needs = match rule {
            Rule::Minimum(_) | Rule::Maximum(_) | Rule::AtLeast(..) | Rule::AtMost(..) => {
                let need = pinned(demands.clone(), rule, true).and_then(|it| match rule {
                    Rule::AtLeast(size, _) | Rule::AtMost(size, _) => Some(Need::Size(*size, it.size(*size).0)),
                    _ => Some(Need::Value(it.low?.value.into())),
                });
                return self.targets.extend(need.map(|need| edge(route.with(need), None, rule.to_string())));
            }
            Rule::Properties(members) => {
                let is_optional = |(name, id): &(&String, &Id)| {
                    !demands.required.iter().any(|required| required == *name)
                        && !graph.is_false(**id)
                        && !graph.is_hidden(**id, schema.direction)
                };
                for (name, _) in members.named.iter().filter(is_optional) {
                    for (need, label) in [(Need::Property(name), "given"), (Need::NoProperty(name), "left out")] {
                        self.targets.push(edge(route.with(need), Some(name), label.into()));
                    }
                }
                return;
            }
            Rule::Enum(values) if values.len() > 1 => values.iter().cloned().map(Need::Value).collect(),
            Rule::Type(kinds) if demands.choices().is_none() => {
                let values = [Value::Null, false.into(), true.into()].into_iter();
                values.filter(|value| kinds.has(Kinds::of(value))).map(Need::Value).collect()
            }
            Rule::AnyOf(branches) | Rule::OneOf(branches) => {
                let need =
                    |&id| if graph.kinds(id) == Kinds::NULL { Need::Value(Value::Null) } else { Need::Branch(id) };
                branches.iter().map(need).collect()
            }
            _ => Vec::new(),
        };
        for (index, need) in needs.into_iter().enumerate() {
            let label = match &need {
                Need::Value(value) if !demands.admits(value) || value.is_null() && route.pointer.is_empty() => continue,
                Need::Value(value) => value.to_string(),
                _ => format!("{} branch {}", rule.keyword(), index + 1),
            };
            self.targets.push(edge(route.with(need), None, label));
        }
    }

    fn add_breaches(&mut self, rule: &'a Rule, node: &Node, route: &Route<'a>) {
        let (fault, graph) = (Fault::Rule(rule), self.schema.graph());
        let route = if rule.subject().is_empty() { route.clone() } else { route.with(Need::Kind(rule.subject())) };
        match rule {
            Rule::Required(names) => {
                let is_hidden = |name: &String| {
                    let mut schemas = node.rules.iter().filter_map(Rule::members).filter_map(|it| it.named.get(name));
                    schemas.any(|&id| graph.is_hidden(id, self.schema.direction))
                };
                for name in names.iter().filter(|name| !is_hidden(name)).collect::<Vec<_>>() {
                    self.add_breach(fault, node, route.clone(), Some(name));
                }
            }
            // These are broken through the schemas that they lead to.
            Rule::Ref(_) | Rule::AllOf(_) | Rule::If { .. } | Rule::Dependent(..) | Rule::Items { .. } => {}
            Rule::Properties(_) if !graph.forbids_strangers(rule) => {}
            Rule::AtLeast(_, 0) => {}
            _ if graph.only_branch(rule).is_some() => {}
            _ => self.add_breach(fault, node, route, None),
        }
    }

    fn add_breach(&mut self, fault: Fault<'a>, node: &Node, route: Route<'a>, member: Option<&'a str>) {
        let breach = Some((fault, format!("{}/{}", node.pointer, fault.keyword())));
        self.targets.push(Target { route, breach, member, label: format!("breaks {fault}") });
    }
}

fn edge<'a>(route: Route<'a>, member: Option<&'a str>, label: String) -> Target<'a> {
    Target { route, breach: None, member, label }
}
