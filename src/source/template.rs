//! The schema of built-in templates, from their snapshots, so that it needs no database.

use super::snapshot::Snapshot;
use crate::recipe::templates::Templates;
use crate::schema::{Schema, Table};
use crate::{Result, input};

pub fn read(templates: &Templates) -> Result<Schema> {
    let mut schemas = templates.outermost().iter().map(|template| {
        Ok(Snapshot::parse(input::source(format!("templates/{}/snapshot.json", template.name), template.snapshot))?
            .schema)
    });
    let first = schemas.next().expect("at least one template is named")?;
    schemas.try_fold(first, |whole, part: Result<Schema>| Ok(combine(whole, part?)))
}

/// Templates share only the tables that they build on, and leave those as they are.
fn combine(mut whole: Schema, mut part: Schema) -> Schema {
    part.tables.retain(|table| whole.position(&table.id()).is_none());
    part.functions.retain(|function| !whole.functions.contains(function));
    whole.tables.append(&mut part.tables);
    whole.functions.append(&mut part.functions);
    whole.tables.sort_by_cached_key(Table::id);
    whole
}
