//! All that the schemas which apply to one value ask of it, merged.

use std::borrow::Cow;

use serde_json::Value;

use super::number::Line;
use crate::json_schema::{Bound, Graph, Id, Kinds, Node, Notes, Number, Rule, Size};

/// A schema that a value must satisfy, or must not.
#[derive(Clone, Copy, Debug)]
pub enum Term {
    Is(Id),
    IsNot(Id),
}

/// The part of an array or object that a [`Term`] is about.
#[derive(Clone, Debug, PartialEq)]
pub enum Slot<'a> {
    Item(usize),
    EveryItem,
    Property(Cow<'a, str>),
    /// The name of one more property.
    NewName,
}

/// A bit for each `unevaluated` rule that can see what a rule evaluates.
pub type Watchers = u64;

#[derive(Clone)]
pub struct Demands<'a> {
    pub graph: &'a Graph,
    /// The schemas that apply, outermost first.
    pub nodes: Vec<&'a Node>,
    /// The rules that hold, but for those that only lead to other schemas.
    pub rules: Vec<(&'a Rule, Watchers)>,
    /// Rules that leave a choice which is not made yet.
    pub open: Vec<(&'a Rule, Watchers)>,
    /// Schemas that must not hold. Most values miss them anyway, so they are only acted on when one does not.
    pub avoided: Vec<Id>,
    /// Rules that must be broken, and can only be tested.
    pub broken: Vec<&'a Rule>,
    pub kinds: Kinds,
    pub low: Option<Bound>,
    pub high: Option<Bound>,
    /// The least and the most, for each [`Size`].
    sizes: [(u64, u64); 3],
    pub required: Vec<Cow<'a, str>>,
    pub forbidden: Vec<&'a str>,
    pub extra: Vec<(Slot<'a>, Term)>,
    /// Whether two items must be equal.
    pub repeats: bool,
    watcher_count: u32,
}

impl<'a> Demands<'a> {
    pub fn new(graph: &'a Graph, goal: &[Term]) -> Self {
        let (nodes, rules, open, avoided, broken, required, forbidden, extra) = Default::default();
        let mut demands = Self {
            graph,
            nodes,
            rules,
            open,
            avoided,
            broken,
            kinds: Kinds::ALL,
            low: None,
            high: None,
            sizes: [(0, u64::MAX); 3],
            required,
            forbidden,
            extra,
            repeats: false,
            watcher_count: 0,
        };
        goal.iter().for_each(|&term| demands.add(term, 0));
        demands
    }

    pub fn add(&mut self, term: Term, mut watchers: Watchers) {
        let node = match term {
            Term::Is(id) => &self.graph[id],
            Term::IsNot(id) => return self.avoided.push(id),
        };
        let mut own = 0;
        if node.rules.last().is_some_and(is_unevaluated) {
            own = 1 << (self.watcher_count % Watchers::BITS);
            self.watcher_count += 1;
            watchers |= own;
        }
        self.nodes.push(node);
        for rule in &node.rules {
            match is_unevaluated(rule) {
                true => self.rules.push((rule, own)),
                false => self.add_rule(rule, watchers),
            }
        }
    }

    pub fn add_rule(&mut self, rule: &'a Rule, watchers: Watchers) {
        match rule {
            Rule::Ref(target) => return self.add(Term::Is(*target), watchers),
            Rule::AllOf(parts) => return parts.iter().for_each(|&part| self.add(Term::Is(part), watchers)),
            Rule::Not(banned) => return self.avoided.push(*banned),
            Rule::AnyOf(_) | Rule::OneOf(_) | Rule::If { .. } | Rule::Dependent(..) => {
                return self.open.push((rule, watchers));
            }
            Rule::Type(kinds) => self.kinds = self.kinds & *kinds,
            Rule::Minimum(bound) => self.raise_low(*bound),
            Rule::Maximum(bound) => self.lower_high(*bound),
            Rule::AtLeast(size, least) => self.limit(*size, *least, u64::MAX),
            Rule::AtMost(size, most) => self.limit(*size, 0, *most),
            Rule::Contains { min, .. } => self.limit(Size::Items, *min, u64::MAX),
            Rule::Required(names) => names.iter().for_each(|name| self.require(name.into())),
            _ => {}
        }
        self.rules.push((rule, watchers));
    }

    /// Demands a schema, and so settles the open union that it is a branch of.
    pub fn take_branch(&mut self, id: Id) {
        let is_its_union =
            |(rule, _): &(&Rule, _)| matches!(rule, Rule::AnyOf(all) | Rule::OneOf(all) if all.contains(&id));
        let union = self.open.iter().position(is_its_union).map(|place| self.open.remove(place));
        if let Some((Rule::OneOf(branches), _)) = union {
            self.avoided.extend(branches.iter().filter(|&&other| other != id));
        }
        self.add(Term::Is(id), union.map_or(0, |(_, watchers)| watchers));
    }

    pub fn raise_low(&mut self, bound: Bound) {
        self.low = self.low.into_iter().chain([bound]).max_by_key(|bound| (bound.value, bound.exclusive));
    }

    pub fn lower_high(&mut self, bound: Bound) {
        self.high = self.high.into_iter().chain([bound]).min_by_key(|bound| (bound.value, !bound.exclusive));
    }

    pub fn limit(&mut self, size: Size, least: u64, most: u64) {
        let held = &mut self.sizes[size as usize];
        *held = (held.0.max(least), held.1.min(most));
    }

    pub fn size(&self, size: Size) -> (u64, u64) {
        self.sizes[size as usize]
    }

    pub fn require(&mut self, name: Cow<'a, str>) {
        if !self.required.contains(&name) {
            self.required.push(name);
        }
    }

    pub fn held(&self) -> impl Iterator<Item = &'a Rule> + Clone {
        self.rules.iter().map(|(rule, _)| *rule)
    }

    /// The first schema's word on something, such as the format.
    pub fn note<T>(&self, read: impl Fn(&'a Notes) -> Option<T>) -> Option<T> {
        self.nodes.iter().find_map(|node| read(&node.notes))
    }

    /// The schema of the JSON that a string here is the text of.
    pub fn content(&self) -> Option<Id> {
        let mut rules = self.nodes.iter().flat_map(|node| &node.rules);
        self.note(|notes| notes.content).or_else(|| rules.find_map(|rule| self.graph.number_of_decimal(rule)))
    }

    pub fn steps(&self) -> impl Iterator<Item = Number> + Clone {
        self.held().filter_map(|rule| if let Rule::MultipleOf(step) = rule { Some(*step) } else { None })
    }

    /// The values of an `enum`, if there is one.
    pub fn choices(&self) -> Option<&'a [Value]> {
        self.held().find_map(|rule| if let Rule::Enum(values) = rule { Some(&values[..]) } else { None })
    }

    /// Tests all that can be tested without looking inside arrays and objects.
    pub fn admits(&self, value: &Value) -> bool {
        self.admits_by(value, self.held())
    }

    /// The same for one of the [`choices`](Self::choices), which need not be looked for among them.
    fn admits_choice(&self, choice: &Value) -> bool {
        let list = self.held().position(|rule| matches!(rule, Rule::Enum(_)));
        self.admits_by(choice, self.held().enumerate().filter(|(place, _)| Some(*place) != list).map(|(_, rule)| rule))
    }

    fn admits_by(&self, value: &Value, mut rules: impl Iterator<Item = &'a Rule>) -> bool {
        self.kinds.has(Kinds::of(value))
            && self.low.is_none_or(|bound| Rule::Minimum(bound).admits(value))
            && self.high.is_none_or(|bound| Rule::Maximum(bound).admits(value))
            && Size::ALL
                .iter()
                .all(|&size| size.of(value).is_none_or(|n| (self.size(size).0..=self.size(size).1).contains(&n)))
            && rules.all(|rule| rule.admits(value))
            && !self.broken.iter().any(|rule| rule.admits(value))
    }

    /// What the property of this name must be.
    pub fn goal_of_property(&self, name: &str) -> Vec<Term> {
        self.goal_of(
            |rule| if let Rule::Properties(members) = rule { members.schemas_for(name).collect() } else { Vec::new() },
            |rule| if let Rule::UnevaluatedProperties(id) = rule { Some(*id) } else { None },
            |slot| matches!(slot, Slot::Property(other) if other == name),
        )
    }

    /// What the item at `index` must be, where it is to count towards the `contains` of each of `contained`.
    pub fn goal_of_item(&self, index: usize, contained: &[Id]) -> Vec<Term> {
        let schemas = |rule: &Rule| match rule {
            Rule::Items { first, rest } => first.get(index).or(rest.as_ref()).copied().into_iter().collect(),
            Rule::Contains { schema, .. } if contained.contains(schema) => vec![*schema],
            _ => Vec::new(),
        };
        self.goal_of(
            schemas,
            |rule| if let Rule::UnevaluatedItems(id) = rule { Some(*id) } else { None },
            |slot| [Slot::Item(index), Slot::EveryItem].contains(slot),
        )
    }

    fn goal_of(
        &self,
        schemas: impl Fn(&Rule) -> Vec<Id>,
        unevaluated: impl Fn(&Rule) -> Option<Id>,
        is_here: impl Fn(&Slot<'_>) -> bool,
    ) -> Vec<Term> {
        let (mut goal, mut evaluated) = (Vec::new(), 0);
        for (rule, watchers) in &self.rules {
            let found = schemas(rule);
            evaluated |= if found.is_empty() { 0 } else { *watchers };
            goal.extend(found.into_iter().map(Term::Is));
        }
        // The innermost of these rules comes first, and evaluates whatever is left for those around it.
        let leftover =
            self.rules.iter().filter(|(_, own)| own & evaluated == 0).find_map(|(rule, _)| unevaluated(rule));
        goal.extend(leftover.map(Term::Is));
        goal.extend(self.extra.iter().filter(|(slot, _)| is_here(slot)).map(|(_, term)| *term));
        goal
    }

    /// The kinds of value whose demands do not plainly contradict each other. Where there is none, says why.
    pub fn possible_kinds(&self) -> Result<Kinds, String> {
        if let Some(choices) = self.choices() {
            let kinds: Kinds = choices.iter().filter(|value| self.admits_choice(value)).map(Kinds::of).collect();
            let reason = "no value of `enum` or `const` satisfies the other rules";
            return if kinds.is_empty() { Err(reason.into()) } else { Ok(kinds) };
        }
        let (mut kinds, mut reason) = (Kinds::NONE, None);
        for (_, kind) in self.kinds.types() {
            match self.contradiction(kind) {
                Some(found) => reason = reason.or(Some(found)),
                None => kinds = kinds | kind,
            }
        }
        if kinds.is_empty() { Err(reason.unwrap_or_else(|| self.clash_of_types())) } else { Ok(kinds) }
    }

    fn clash_of_types(&self) -> String {
        if self.nodes.iter().any(|node| node.is_false()) {
            return "the schema is `false`".into();
        }
        format!("no value is of {}", self.quote(|rule| matches!(rule, Rule::Type(_))))
    }

    fn contradiction(&self, kind: Kinds) -> Option<String> {
        if kind.has(Kinds::NUMBER) {
            let noun = if kind == Kinds::INTEGER { "integer" } else { "number" };
            let rules = || self.quote(|rule| rule.subject() == Kinds::NUMBER);
            return Line::of(self, kind).is_none().then(|| format!("no {noun} satisfies {}", rules()));
        }
        let size = Size::ALL.into_iter().find(|size| size.kind() == kind)?;
        let (least, most) = self.size(size);
        let needed = if size == Size::Properties { self.required.len() as u64 } else { 0 };
        if least.max(needed) > most {
            let is_cause = |rule: &Rule| match rule {
                Rule::AtLeast(..) | Rule::AtMost(..) | Rule::Contains { .. } | Rule::Required(_) => {
                    rule.subject() == kind
                }
                _ => false,
            };
            return Some(format!("no {kind} satisfies {}", self.quote(is_cause)));
        }
        let is_refused = |name: &&Cow<'_, str>| {
            let is_false = |term: &Term| matches!(term, Term::Is(id) if self.graph[*id].is_false());
            self.forbidden.contains(&&***name) || self.goal_of_property(name).iter().any(is_false)
        };
        let refused = self.required.iter().filter(|_| size == Size::Properties).find(is_refused)?;
        Some(format!("`{refused}` is required but not allowed"))
    }

    pub fn quote(&self, is_wanted: impl Fn(&Rule) -> bool) -> String {
        self.held().filter(|rule| is_wanted(rule)).map(|rule| format!("`{rule}`")).collect::<Vec<_>>().join(" and ")
    }

    /// Looks one level down as well, where the branches of a union usually differ.
    pub fn is_promising(&self) -> bool {
        let Ok(kinds) = self.possible_kinds() else { return false };
        let can_be = |name: &Cow<'_, str>| Self::new(self.graph, &self.goal_of_property(name)).possible_kinds().is_ok();
        kinds != Kinds::OBJECT || self.required.iter().all(can_be)
    }
}

fn is_unevaluated(rule: &Rule) -> bool {
    matches!(rule, Rule::UnevaluatedItems(_) | Rule::UnevaluatedProperties(_))
}
