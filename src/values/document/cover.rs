//! Changes a valid document, as little as it can, until it reaches a target.

use serde_json::Value;

use super::demands::{Demands, Term};
use super::edit::{Edit, replaced};
use super::search::{Search, Site};
use super::targets::Need;
use super::{Documents, Fault, Target, Wrong};
use crate::json_schema::{Part, Size};
use crate::values::Draw;

impl Documents {
    pub fn has_reached(&self, document: &Value, target: &Target<'_>) -> bool {
        target.route.needs.iter().all(|(pointer, need)| self.meets(document, pointer, need))
    }

    /// A valid document that reaches a target and still reaches those that are `held`. The `kept` properties keep
    /// their values.
    pub fn reach(
        &self,
        document: &Value,
        target: &Target<'_>,
        held: &[&Target<'_>],
        kept: &[&str],
        draw: Draw,
    ) -> Option<Value> {
        let (needs, mut document) = (&target.route.needs, document.clone());
        for (done, (pointer, need)) in needs.iter().enumerate() {
            if self.meets(&document, pointer, need) {
                continue;
            }
            let is_settled =
                |other: &&Target<'_>| matches!(other.route.needs.last(), Some((at, Need::Value(_))) if at == pointer);
            if held.iter().any(is_settled) {
                return None;
            }
            let part = self.schema.parts_of(&document).into_iter().find(|part| part.pointer == *pointer)?;
            let here: Vec<&Need<'_>> = needs[..=done].iter().filter(|it| it.0 == *pointer).map(|it| &it.1).collect();
            let complete = |new: &Value| {
                let whole = with_kept(replaced(&document, &part, new), &document, kept);
                let holds = needs[..=done].iter().all(|(pointer, need)| self.meets(&whole, pointer, need))
                    && held.iter().all(|other| self.has_reached(&whole, other));
                (holds && self.schema.validate(&whole).is_ok()).then_some(whole)
            };
            let draw = draw.fork(done as u64);
            let adjusted = self.adjusted(&part, document.pointer(pointer)?, need, draw).and_then(|new| complete(&new));
            document =
                adjusted.or_else(|| complete(&self.anew(&part, &here, draw, &|new| complete(new).is_some())?))?;
        }
        Some(document)
    }

    /// A document that differs from a valid one in breaking a target's rule.
    pub fn breach<'a>(&'a self, valid: &Value, target: &Target<'a>, draw: Draw) -> Option<Wrong<'a>> {
        let (aim, _) = target.breach.as_ref()?;
        let valid = self.reach(valid, target, &[], &[], draw)?;
        let part = self.schema.parts_of(&valid).into_iter().find(|part| part.pointer == target.route.pointer)?;
        let is_meant = |(fault, edit): &(Fault<'_>, Edit<'_>)| {
            fault == aim && target.member.is_none_or(|member| matches!(edit, Edit::Remove(name) if *name == member))
        };
        let mut faults = self.faults(&part, valid.pointer(&part.pointer)?).into_iter().filter(is_meant);
        faults.find_map(|(fault, edit)| self.commit(&valid, &part, fault, edit, draw))
    }

    fn meets(&self, document: &Value, pointer: &str, need: &Need<'_>) -> bool {
        document.pointer(pointer).is_some_and(|value| need.is_met(&self.schema, value))
    }

    /// The value with one small change that meets a need.
    fn adjusted(&self, part: &Part<'_>, value: &Value, need: &Need<'_>, draw: Draw) -> Option<Value> {
        match need {
            Need::Value(new) => Some(new.clone()),
            Need::NoProperty(name) => self.edited(part, value, Edit::Remove(name), draw, &|_| true),
            Need::Property(name) => {
                let (mut object, goal) = (value.as_object()?.clone(), self.demands(part, None).goal_of_property(name));
                let site = Site { owner: &part.name, name, ..self.site_of(part, draw) };
                let mut search = Search::new(&self.schema, &self.leaves, draw);
                object.insert((*name).into(), search.optional(|search| search.value(&goal, site, &[])).ok()?);
                Some(object.into())
            }
            _ => None,
        }
    }

    /// A new value for a part, which meets all the needs.
    fn anew(
        &self,
        part: &Part<'_>,
        needs: &[&Need<'_>],
        draw: Draw,
        is_wanted: &dyn Fn(&Value) -> bool,
    ) -> Option<Value> {
        let goal: Vec<Term> = part.schemas.iter().copied().map(Term::Is).collect();
        let mut demands = Demands::new(self.schema.graph(), &goal);
        for need in needs {
            demands.kinds = demands.kinds & need.kinds();
            match **need {
                Need::Branch(id) => demands.take_branch(id),
                Need::Miss(id) => demands.add(Term::IsNot(id), 0),
                Need::Kind(_) => {}
                Need::Property(name) => demands.require(name.into()),
                Need::NoProperty(name) => demands.forbidden.push(name),
                Need::Item(index) => demands.limit(Size::Items, index as u64 + 1, u64::MAX),
                Need::Size(size, count) => demands.limit(size, count, count),
                Need::Value(_) => return None,
            }
        }
        let mut search = Search::new(&self.schema, &self.leaves, draw);
        let fits = |new: &Value| demands.has_format(new) && is_wanted(new);
        search.optional(|search| search.satisfy(&demands, self.site_of(part, draw), &fits)).ok()
    }
}

/// Puts back those of the record's properties that must not change.
fn with_kept(mut new: Value, old: &Value, kept: &[&str]) -> Value {
    if let Some(members) = new.as_object_mut().filter(|_| old.is_object()) {
        for &name in kept {
            match old.get(name) {
                Some(value) => members.insert(name.into(), value.clone()),
                None => members.shift_remove(name),
            };
        }
    }
    new
}
