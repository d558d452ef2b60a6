//! Makes a table of each record: a column for each property where the record is a plain object, or else one for all.

use std::sync::Arc;

use super::conditions::Conditions;
use super::{Root, columns, relations};
use crate::json_schema::{Graph, Id, JsonSchema, Problem};
use crate::schema::{Dialect, Record, Schema, Table};
use crate::values::document::{Outline, Prover};

/// The schema, and the problems that did not stop it. A record that cannot exist stops it if there is no other.
pub fn build(mut graph: Graph, roots: Vec<Root>) -> Result<(Schema, Vec<Problem>), Problem> {
    let outlines: Vec<_> = roots.iter().map(|root| Outline::of(&mut graph, root.id, root.direction)).collect();
    let keys = relations::Keys::find(&mut graph, roots.iter().zip(&outlines))?;
    let graph = Arc::new(graph);
    let mut builder = Builder { prover: Prover::default(), faults: Vec::new() };
    builder.prover.check_generators(&graph)?;
    let (mut tables, mut impossible) = (Vec::new(), Vec::new());
    for (root, outline) in roots.into_iter().zip(outlines) {
        let schema = JsonSchema::new(Arc::clone(&graph), root.id, root.direction);
        let table = Table { schema: root.group, name: root.name, ..Table::default() };
        if let Err(problem) = builder.prover.prove(&schema) {
            let message = format!("no record of `{}` can be made: {}", table.id(), problem.message);
            impossible.push(Problem { message, ..problem });
            continue;
        }
        let columnar = outline.and_then(|outline| builder.with_columns(table.clone(), &schema, &outline));
        let is_whole = columnar.is_none();
        let table = columnar.unwrap_or_else(|| Table { columns: vec![columns::whole(schema.clone())], ..table });
        tables.push(Table { record: Some(Record { schema, is_whole, operation: root.operation }), ..table });
    }
    if tables.is_empty() {
        return Err(impossible.swap_remove(0));
    }
    keys.connect(&mut tables);
    tables.sort_by(|a, b| (&a.schema, &a.name).cmp(&(&b.schema, &b.name)));
    let mut others: Vec<_> = builder.prover.faults(&graph).chain(builder.faults).collect();
    others.retain(|fault| impossible.iter().all(|told| told.pointer != fault.pointer));
    let schema = Schema { dialect: Dialect::Api, tables, definitions: graph, ..Schema::default() };
    Ok((schema, impossible.into_iter().chain(others).collect()))
}

struct Builder {
    prover: Prover,
    faults: Vec<Problem>,
}

impl Builder {
    /// `None` where some rule over the whole record cannot be said as a CHECK.
    fn with_columns(&mut self, mut table: Table, schema: &JsonSchema, outline: &Outline) -> Option<Table> {
        for property in &outline.properties {
            let own = schema.at(property.id);
            if let Err(problem) = self.prover.prove(&own) {
                self.leave_out(own.graph(), property.id, problem);
                (!property.is_required).then_some(())?;
                continue;
            }
            columns::add(&mut table, property, own, &self.prover);
        }
        let checks = Conditions::new(schema, &table).over_record(outline)?;
        table.checks.extend(checks);
        table.checks.sort_by(|a, b| a.name.cmp(&b.name));
        (!table.columns.is_empty()).then_some(table)
    }

    /// A property that is `false` is meant to be left out.
    fn leave_out(&mut self, graph: &Graph, id: Id, problem: Problem) {
        if !graph.is_false(id) {
            self.faults.push(problem);
        }
    }
}
