//! Changes to one value of a document, from which the Boundary and Invalid modes choose.

use serde_json::Value;

use super::Documents;
use super::demands::Demands;
use super::number::Line;
use super::search::{Search, Site};
use crate::json_schema::{Bound, Kinds, Part, Rule};
use crate::values::Draw;

/// A limit on length, items or properties above this is not reached, because the document would be of no use.
const LARGEST: [u64; 3] = [100_000, 1_000, 1_000];

/// A change to the value at a part.
#[derive(Clone)]
pub enum Edit<'a> {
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
    /// What is demanded at a part, given the branches that the document has taken.
    pub(super) fn demands<'a>(&'a self, part: &Part<'a>, without: Option<&Rule>) -> Demands<'a> {
        let mut demands = Demands::new(self.schema.graph(), &[]);
        demands.nodes.clone_from(&part.nodes);
        let is_left_out = |rule: &Rule| without.is_some_and(|without| std::ptr::eq(without, rule));
        part.rules()
            .filter(|rule| rule.in_place().is_empty() && !is_left_out(rule))
            .for_each(|rule| demands.add_rule(rule, 1));
        demands
    }

    /// The site for a small new value of a part.
    pub(super) fn site_of<'s>(&'s self, part: &'s Part<'_>, draw: Draw) -> Site<'s> {
        let named = if part.name.is_empty() { self.site(draw) } else { Site::root(&part.owner, &part.name, draw) };
        Site { depth: 1, room: 8, ..named }
    }

    /// What an edit makes of a part's value, if that can be something that `is_wanted`.
    pub(super) fn edited(
        &self,
        part: &Part<'_>,
        value: &Value,
        edit: Edit<'_>,
        draw: Draw,
        is_wanted: &dyn Fn(&Value) -> bool,
    ) -> Option<Value> {
        let mut search = Search::new(&self.schema, &self.leaves, draw);
        let site = self.site_of(part, draw);
        let (rule, is_kept) = match edit {
            Edit::Set(new) => return Some(new).filter(is_wanted),
            Edit::Remove(name) => {
                let mut object = value.as_object()?.clone();
                return object.shift_remove(name).map(|_| object.into()).filter(is_wanted);
            }
            Edit::AddStranger => {
                let mut object = value.as_object()?.clone();
                object.insert(self.demands(part, None).unused_name(), true.into());
                return Some(object.into()).filter(is_wanted);
            }
            Edit::Touch(rule) => (rule, true),
            Edit::Break(rule) => (rule, false),
        };
        // Where the other rules leave no way to break this one, they may be broken too.
        let alone = (!is_kept).then(|| Demands::new(self.schema.graph(), &[]));
        [self.demands(part, (!is_kept).then_some(rule))].into_iter().chain(alone).find_map(|others| {
            let demands = if is_kept { others } else { search.deny_rule(&others, rule, site)? };
            let demands = pinned(demands, rule, is_kept)?;
            let fits = |new: &Value| demands.admits(new) && (!is_kept || demands.has_format(new)) && is_wanted(new);
            search.optional(|search| search.satisfy(&demands, site, &fits)).ok()
        })
    }
}

/// A copy of a document with another value for one of its parts.
pub fn replaced(document: &Value, part: &Part<'_>, new: &Value) -> Value {
    let mut copy = document.clone();
    if let Some(value) = copy.pointer_mut(&part.pointer) {
        value.clone_from(new);
    }
    copy
}

/// Whether a part is one of these properties of the record, or lies inside one.
pub fn is_within(part: &Part<'_>, properties: &[&str]) -> bool {
    part.pointer.split('/').nth(1).is_some_and(|first| properties.contains(&&*crate::json_schema::unescape_step(first)))
}

/// Narrows the demands to the values that are nearest to a limit, on its inner side or its outer one.
pub fn pinned<'a>(mut demands: Demands<'a>, rule: &Rule, is_inside: bool) -> Option<Demands<'a>> {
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
