//! The properties of a schema that describes one sort of object, gathered from all its parts.

use super::demands::{Demands, Term};
use crate::json_schema::{Direction, Graph, Id, Kinds, Rule, Size};

pub struct Outline {
    pub properties: Vec<Member>,
    /// The rules that bind several properties together.
    pub other_rules: Vec<Rule>,
}

pub struct Member {
    pub name: String,
    pub id: Id,
    pub is_required: bool,
    /// The value that names this subtype, if this is the discriminator.
    pub tag: Option<String>,
}

impl Outline {
    /// `None` where the schema is not an object with named properties. Adds a node for each property that several
    /// parts speak of.
    pub fn of(graph: &mut Graph, id: Id, direction: Direction) -> Option<Self> {
        let demands = object_demands(graph, id)?;
        let mut names = demands.declared_names();
        names.extend(
            demands.required.iter().map(|name| &**name).filter(|name| !names.contains(name)).collect::<Vec<_>>(),
        );
        let tag = demands.note(|notes| notes.tag.as_deref());
        let mut found = Vec::new();
        for name in names {
            let positive = |term| if let Term::Is(id) = term { Some(id) } else { None };
            let parts: Vec<Id> = demands.goal_of_property(name).into_iter().filter_map(positive).collect();
            if !parts.iter().any(|&part| graph.is_hidden(part, direction)) {
                let is_required = demands.required.iter().any(|required| required == name);
                let tag = tag.filter(|(property, _)| property == name).map(|(_, value)| value.clone());
                found.push((Member { name: name.into(), id, is_required, tag }, parts));
            }
        }
        let binds = |rule: &&Rule| {
            matches!(
                rule,
                Rule::Enum(_)
                    | Rule::PropertyNames(_)
                    | Rule::AtLeast(Size::Properties, _)
                    | Rule::AtMost(Size::Properties, _)
            )
        };
        let open = demands.open.iter().map(|(rule, _)| *rule);
        let other_rules = demands
            .held()
            .filter(binds)
            .chain(open)
            .cloned()
            .chain(demands.avoided.iter().copied().map(Rule::Not))
            .collect();
        let properties = found.into_iter().map(|(member, parts)| Member { id: graph.join(parts), ..member }).collect();
        Some(Self { properties, other_rules })
    }
}

/// What the schema demands of an object, with "or null" set aside.
fn object_demands(graph: &Graph, id: Id) -> Option<Demands<'_>> {
    let mut demands = Demands::new(graph, &[Term::Is(id)]);
    while let Some(place) = demands.open.iter().position(|(rule, _)| graph.only_branch(rule).is_some()) {
        let (rule, watchers) = demands.open.remove(place);
        demands.add(Term::Is(graph.only_branch(rule)?), watchers);
    }
    let is_object = demands.possible_kinds().ok()?.has(Kinds::OBJECT);
    let is_meant = demands.kinds == Kinds::ALL || demands.kinds & !Kinds::NULL == Kinds::OBJECT;
    // What is left unevaluated would depend on the branch that is taken.
    let depends = !demands.open.is_empty() && demands.held().any(|rule| matches!(rule, Rule::UnevaluatedProperties(_)));
    let has_patterns = demands.members().any(|members| !members.patterns.is_empty());
    let has_names = demands.members().any(|members| !members.named.is_empty());
    (is_object && is_meant && has_names && !has_patterns && !depends).then_some(demands)
}
