//! Finds out, before any row is made, which schemas have no values and why.

use serde_json::Value;

use super::demands::{Demands, Term};
use super::leaves::Leaves;
use super::search::Site;
use super::{Format, find, generator_schema};
use crate::json_schema::{GENERATOR_KEYWORD, Graph, JsonSchema, Problem, Rule};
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

/// The schemas whose rules plainly contradict each other, and the formats that are not honoured. A part that can be
/// left out would otherwise just never appear.
pub fn faults(graph: &Graph) -> impl Iterator<Item = Problem> {
    let contradiction = move |id| {
        let reason = Demands::new(graph, &[Term::Is(id)]).possible_kinds().err();
        reason.filter(|_| !graph.is_false(id))
    };
    graph.ids().filter_map(move |id| {
        let node = &graph[id];
        let is_cause =
            |_: &String| node.rules.iter().flat_map(|rule| rule.in_place()).all(|part| contradiction(part).is_none());
        // Some tools spell a format of their own out as a pattern too.
        let has_pattern =
            || graph.parts(id).iter().flat_map(|part| &part.rules).any(|rule| matches!(rule, Rule::Pattern(_)));
        let unknown = node.notes.format.as_deref().filter(|name| !Format::is_known(name) && !has_pattern());
        let message =
            contradiction(id).filter(is_cause).or(unknown.map(|name| format!("the format `{name}` is not honoured")))?;
        Some(Problem { pointer: node.pointer.clone(), message })
    })
}
