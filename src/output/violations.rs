//! What the modes add to an output.

use serde_json::{Value, json};

use super::{Output, Shape};
use crate::format::Format;
use crate::modes::Layer;
use crate::schema::Dialect;
use crate::{Error, Result};

impl Output<'_> {
    /// Refuses a mode's settings that this output cannot carry.
    pub(super) fn suits_the_mode(&self) -> Result<()> {
        let (Some(layer), settings) = (Layer::of(self.blueprint), self.settings) else { return Ok(()) };
        let dialects = [self.blueprint.schema.dialect, settings.sql.dialect.unwrap_or_default()];
        let is_whole = self.tables.iter().any(|rows| rows.table().record.as_ref().is_some_and(|it| it.is_whole));
        if settings.format == Format::Sql && layer.mode.breaks_rules() && dialects != [Dialect::Postgres; 2] {
            Err(Error::input("only SQL for a Postgres schema can try broken rows").help("add --format json or csv"))
        } else if layer.tuning.annotate && (settings.format == Format::Sql || settings.shape != Shape::Flat) {
            Err(Error::input("--annotate is for flat records, not for SQL or a --shape")
                .help("use --format json or csv"))
        } else if layer.tuning.annotate && is_whole {
            Err(Error::input("these records are not plain objects, so --annotate has nowhere to write")
                .help("write a folder, and read `violations` in its manifest.json"))
        } else {
            Ok(())
        }
    }

    /// With `--cover`, the manifest's entry for each limit and rule.
    pub(super) fn coverage(&self) -> Vec<Value> {
        let layer = Layer::of(self.blueprint).filter(|layer| layer.tuning.cover);
        layer.iter().flat_map(|layer| layer.coverage(self.blueprint)).map(|target| json!(target)).collect()
    }

    /// The manifest's entry for each broken row. Rows count from the start of their file.
    pub(super) fn violations(&self) -> Vec<Value> {
        let Some(layer) = Layer::of(self.blueprint) else { return Vec::new() };
        let mut entries = Vec::new();
        for &rows in &self.tables {
            let numbers = self.settings.shard.range(rows.len());
            // A row that cannot be made fails the writing of its file.
            for (number, variant) in layer.broken_rows(rows, numbers.clone()).flatten() {
                let mut entry = json!({"table": rows.table().id(), "row": number - numbers.start});
                if let (Some(entry), Value::Object(violation)) = (entry.as_object_mut(), json!(variant.violation)) {
                    entry.extend(violation);
                }
                entries.push(entry);
            }
        }
        entries
    }
}
