//! Valid documents at the edges of their schema.

use serde_json::{Value, json};

use super::Documents;
use super::demands::Demands;
use super::edit::{Edit, is_within, replaced};
use super::number::Line;
use crate::json_schema::{Kinds, Part, Rule, escape_step};
use crate::values::Draw;
use crate::values::style::label;

const AWKWARD_TEXT: [&str; 4] = ["", " ", "Zoë O'Neil \"Ω\" \\ <b>&</b>", "日本語 🙂\n\tمرحبا"];

impl Documents {
    /// Moves each value of a valid document to one of its edges, but for the properties that are `kept`.
    /// Successive turns take each property of the record through all its edges.
    pub fn at_boundary(&self, document: &Value, kept: &[&str], turn: u64, draw: Draw) -> Value {
        // Testing each change by itself is quick, and enough unless rules reach across values.
        let quick = self.move_to_edges(document.clone(), kept, (turn, draw), &|_, part, new| {
            part.schemas.iter().all(|&id| self.schema.accepts(id, new))
        });
        if self.schema.validate(&quick).is_ok() {
            return quick;
        }
        self.move_to_edges(document.clone(), kept, (turn, draw), &|document, part, new| {
            self.schema.validate(&replaced(document, part, new)).is_ok()
        })
    }

    fn move_to_edges(
        &self,
        mut document: Value,
        kept: &[&str],
        (turn, draw): (u64, Draw),
        may_become: &dyn Fn(&Value, &Part<'_>, &Value) -> bool,
    ) -> Value {
        let parts = self.schema.parts_of(&document);
        let tags: Vec<String> = parts.iter().filter_map(pointer_of_tag).collect();
        // Inner values go first, as the edges of an array or object may take them away.
        for part in parts.iter().rev().filter(|part| !is_within(part, kept) && !tags.contains(&part.pointer)) {
            let Some(value) = document.pointer(&part.pointer) else { continue };
            let edits = self.edges(part, value, if part.pointer.is_empty() { kept } else { &[] });
            // An array or object mostly stays as it is, or what is inside it would seldom be seen.
            let count = edits.len() as u64 + if value.is_array() || value.is_object() { 4 } else { 1 };
            let mut draw = draw.fork(label(&part.pointer));
            let is_outer = part.pointer.matches('/').count() <= 1;
            let pick = if is_outer { turn % count + label(&part.pointer) % count } else { draw.below(count) } % count;
            let edit = edits.into_iter().nth(pick as usize);
            let new =
                edit.and_then(|edit| self.edited(part, value, edit, draw, &|new| may_become(&document, part, new)));
            if let (Some(new), Some(value)) = (new, document.pointer_mut(&part.pointer)) {
                *value = new;
            }
        }
        document
    }

    /// An object with properties to keep is not made anew.
    fn edges<'a>(&'a self, part: &Part<'a>, value: &Value, kept: &[&str]) -> Vec<Edit<'a>> {
        if part.nodes.iter().any(|node| node.notes.references.is_some()) {
            return Vec::new();
        }
        let demands = self.demands(part, None);
        let mut values = match (demands.choices(), value) {
            (Some(choices), _) => choices.first().into_iter().chain(choices.last()).cloned().collect(),
            // The schema of a decimal does not say how many digits its reader takes.
            (_, Value::String(_) | Value::Number(_)) if demands.content().is_some() => Vec::new(),
            (_, Value::String(_)) if demands.note(|notes| notes.format.as_ref()).is_none() => {
                AWKWARD_TEXT.map(Value::from).into()
            }
            (_, Value::Number(_)) => extreme_numbers(&demands),
            (_, Value::Array(_)) => vec![json!([])],
            (_, Value::Object(members)) => {
                let is_needed = |name: &str| kept.contains(&name) || demands.required.iter().any(|it| it == name);
                vec![members.iter().filter(|(name, _)| is_needed(name)).map(|(name, it)| (name, it.clone())).collect()]
            }
            _ => Vec::new(),
        };
        values.retain(|value| demands.admits(value));
        let is_nullable = part.schemas.iter().all(|&id| self.schema.accepts(id, &Value::Null));
        values.extend((is_nullable && !part.pointer.is_empty()).then_some(Value::Null));
        let is_limit =
            |rule: &&Rule| matches!(rule, Rule::Minimum(_) | Rule::Maximum(_) | Rule::AtLeast(..) | Rule::AtMost(..));
        let touches = demands.held().filter(is_limit).filter(|_| kept.is_empty()).map(Edit::Touch);
        touches.chain(values.into_iter().map(Edit::Set)).collect()
    }
}

/// Where an object has the property that names its subtype, which must go on doing so.
fn pointer_of_tag(part: &Part<'_>) -> Option<String> {
    let (property, _) = part.nodes.iter().find_map(|node| node.notes.tag.as_deref())?;
    Some(format!("{}/{}", part.pointer, escape_step(property)))
}

/// Zero, and the ends of an integer that has no bounds, though none beyond what JavaScript counts exactly.
fn extreme_numbers(demands: &Demands<'_>) -> Vec<Value> {
    const SAFEST: i128 = (1 << 53) - 1;
    let line = Line::of(demands, Kinds::INTEGER).filter(|line| line.scale == 0);
    let ty = demands.format(Kinds::NUMBER).and_then(|format| format.column_type);
    let ends = line.map(|line| ty.map_or(line, |ty| line.as_in(&ty))).and_then(|line| line.within(-SAFEST, SAFEST));
    let open_ends = ends.into_iter().flat_map(|line| [(demands.low, line.low), (demands.high, line.high)]);
    let ticks = open_ends.filter(|(bound, _)| bound.is_none()).map(|(_, ticks)| ticks as i64);
    ticks.chain([0]).map(Value::from).collect()
}
