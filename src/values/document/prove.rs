//! Finds out, before any row is made, which schemas have no values and why.

use serde_json::Value;

use super::demands::{Demands, Term};
use super::leaves::Leaves;
use super::search::Site;
use super::{Format, find, generator_schema};
use crate::json_schema::{GENERATOR_KEYWORD, Graph, Id, JsonSchema, Kinds, Problem, Rule, Size};
use crate::values::{Draw, Locale, StreamKey, World};

/// Shows that schemas have values by making one of each.
pub struct Prover(Leaves);

impl Default for Prover {
    fn default() -> Self {
        const START_OF_2026: i64 = 1_767_225_600_000_000;
        Self(Leaves::new(World { locale: Locale::default(), now: START_OF_2026, seed: Draw::default() }))
    }
}

impl Prover {
    pub fn prove(&self, schema: &JsonSchema) -> Result<(), Problem> {
        witness(schema, &self.0).map(drop)
    }

    /// Whether some string has the format and keeps the rules.
    pub fn can_spell(&self, graph: &Graph, format: &Format, rules: &[&Rule]) -> bool {
        let mut demands = Demands::new(graph, &[]);
        rules.iter().for_each(|rule| demands.add_rule(rule, 0));
        self.0.can_spell(format, &demands)
    }

    /// The schemas whose rules plainly contradict each other, and the formats that are not honoured. A part that can
    /// be left out would otherwise just never appear.
    pub fn faults(&self, graph: &Graph) -> impl Iterator<Item = Problem> {
        graph.ids().filter_map(move |id| {
            let message = contradiction(graph, id).or_else(|| self.lost_format(graph, id))?;
            Some(Problem { pointer: graph[id].pointer.clone(), message })
        })
    }

    fn lost_format(&self, graph: &Graph, id: Id) -> Option<String> {
        let name = graph[id].notes.format.as_deref()?;
        let demands = Demands::new(graph, &[Term::Is(id)]);
        // Some tools spell a format of their own out as a pattern too.
        if demands.held().any(|rule| matches!(rule, Rule::Pattern(_))) {
            return None;
        }
        if !Format::is_known(name) {
            return Some(format!("the format `{name}` is not honoured"));
        }
        let is_bounded = demands.kinds.has(Kinds::STRING) && demands.size(Size::Length) != (0, u64::MAX);
        let format = Format::of(name, Kinds::STRING).filter(|_| is_bounded && demands.choices().is_none())?;
        let lengths = || demands.quote(|rule| rule.subject() == Kinds::STRING);
        (!self.0.can_spell(&format, &demands)).then(|| format!("the format `{name}` gives way to {}", lengths()))
    }

    /// Fails on the first generator that does not exist.
    pub fn check_generators(&self, graph: &Graph) -> Result<(), Problem> {
        for node in graph.ids().map(|id| &graph[id]) {
            if let Some(Err(error)) = node.notes.generator.as_deref().map(|name| generator_schema(name, [])) {
                let message = error.to_string().replace("\n  help:", ";");
                return Err(Problem { pointer: format!("{}/{GENERATOR_KEYWORD}", node.pointer), message });
            }
        }
        Ok(())
    }
}

/// One value, the same whatever the seed, and as small as may be.
pub fn witness(schema: &JsonSchema, leaves: &Leaves) -> Result<Value, Problem> {
    let draw = StreamKey::root("witness").draw();
    find(schema, leaves, Site { room: 0, ..Site::root("", "", draw) }, draw)
}

/// Why a schema's own rules plainly leave it no value.
fn contradiction(graph: &Graph, id: Id) -> Option<String> {
    let reason = |id| Demands::new(graph, &[Term::Is(id)]).possible_kinds().err().filter(|_| !graph.is_false(id));
    reason(id).filter(|_| graph[id].rules.iter().flat_map(Rule::in_place).all(|part| reason(part).is_none()))
}
