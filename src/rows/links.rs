//! Puts real keys where a generated JSON document refers to other records, as in `lines[].productId`.
//!
//! This is done last, when every table is complete, so documents may refer to any table in any order.

use std::collections::HashMap;

use serde_json::Value;

use super::plan::{Program, Record};
use super::search::Search;
use crate::json_schema::JsonSchema;
use crate::values::Draw;

impl<'a> Search<'a> {
    /// Links the [`Record::unlinked`] cells of the row at a position.
    pub(super) fn link(&mut self, table: usize, position: u64, record: &mut Record) {
        let (blueprint, program) = (self.blueprint, &self.blueprint.plans[table].program);
        while let Some(column) = record.unlinked.pop() {
            let document = record.row.text(column).and_then(|cell| serde_json::from_str(cell).ok());
            let property = blueprint.schema.tables[table].columns[column].property.as_ref();
            if let (Some(document), Some(property), Some(step)) = (document, property, program.setter(column)) {
                let draw = program.steps[step].stream.child("links").draw().fork(position);
                record.row.set(column, Some(self.linked(&property.schema, document, draw).to_string().as_bytes()));
            }
        }
    }

    /// The document with a key in each place that refers to one and takes it. Places for one table get different keys.
    pub fn linked(&mut self, schema: &JsonSchema, mut document: Value, mut draw: Draw) -> Value {
        let (mut next, mut keys) = (HashMap::new(), Vec::new());
        for part in schema.parts_of(&document) {
            let Some(parent) = part.nodes.iter().find_map(|node| node.notes.references.as_deref()) else { continue };
            if document.pointer(&part.pointer).is_some_and(|value| value.is_string() || value.is_number()) {
                let turn = next.entry(parent).or_insert_with(|| draw.word() >> 1);
                *turn += 1;
                keys.extend(self.key(parent, *turn).map(|key| (part.pointer, key)));
            }
        }
        let swap = |document: &mut Value, (pointer, key): &mut (String, Value)| {
            if let Some(value) = document.pointer_mut(pointer) {
                std::mem::swap(value, key);
            }
        };
        let mut all_at_once = document.clone();
        keys.clone().iter_mut().for_each(|key| swap(&mut all_at_once, key));
        if schema.validate(&all_at_once).is_ok() {
            return all_at_once;
        }
        for key in &mut keys {
            swap(&mut document, key);
            if schema.validate(&document).is_err() {
                swap(&mut document, key);
            }
        }
        document
    }

    /// The key of the row that a turn comes to, going round the table.
    fn key(&mut self, table: &str, turn: u64) -> Option<Value> {
        let place = self.blueprint.schema.position(table)?;
        let table = &self.blueprint.schema.tables[place];
        let column = table.position(table.primary_key()?.columns().next()?)?;
        let steps = |program: &'a Program| program.setter(column).map_or(&[][..], |step| program.prerequisites(step));
        let position = turn.checked_rem(self.blueprint.plans[place].len)?;
        let cell = self.visit(place, position, steps, |record, _| record.row.text(column).map(String::from))??;
        Some(table.columns[column].ty.property_value(&cell))
    }
}
