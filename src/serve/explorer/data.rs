//! What the explorer shows of a blueprint: its tables, any stretch of rows, and samples of a column.
//!
//! Rows go by their position, which counts those that the migrations made too, since keys may lead to them.

use std::sync::Arc;

use axum::extract::State;
use serde_json::{Value, json};

use crate::Result;
use crate::format::Format;
use crate::modes::Layer;
use crate::output::{Settings, find_table};
use crate::project::{Options, Project};
use crate::rows::{Blueprint, Cursor, Row, TableRows, parts::Record};
use crate::serve::parameters::{Parameters, SeedName};
use crate::serve::{Answer, App, Refusal, Shared};
use crate::solve::Target;

const PAGE: usize = 100;
/// How many rows one request looks through for a parent's children.
const LONGEST_SEARCH: usize = 50_000;
const SAMPLE: u64 = 1000;
const LONGEST_CELL: usize = 500;
const TARGET: Target = Target { resolves_stand_ins: true };

pub async fn seeds(State(app): Shared) -> Answer {
    app.json(|app| {
        let formats = Format::ALL.into_iter().filter(|&format| Settings::new(format).validate().is_ok());
        Ok(json!({
            "names": app.projects.names(),
            "formats": formats.map(Format::name).collect::<Vec<_>>(),
            "arguments": arguments(&app.projects.options),
        }))
    })
    .await
}

/// What a command needs, besides the seed, the mode and the count, to give the served seed's rows.
fn arguments(options: &Options) -> Vec<String> {
    // A URL may hold a password.
    let schema = options.schema.as_deref().map(|schema| if schema.contains("://") { "URL" } else { schema });
    let tuning = &options.tuning;
    let flags = [
        options.name.clone(),
        schema.map(|schema| format!("--schema={schema}")),
        options.profile.as_ref().map(|profile| format!("--profile={profile}")),
        options.remote_refs.then(|| "--remote-refs".into()),
        tuning.markers.then(|| "--markers".into()),
        tuning.annotate.then(|| "--annotate".into()),
        tuning.cover.then(|| "--cover".into()),
        tuning.formulas.then(|| "--formulas".into()),
        (tuning.invalid_rate > 0.0).then(|| format!("--invalid-rate={}", tuning.invalid_rate)),
    ];
    let counts = options.table_counts.iter().map(|(table, count)| format!("--count={table}={count}"));
    flags
        .into_iter()
        .flatten()
        .chain(counts)
        .chain(tuning.breaks.iter().map(|rule| format!("--break={rule}")))
        .collect()
}

pub async fn revision(State(app): Shared, SeedName(name): SeedName) -> Answer {
    app.json(move |app| Ok(json!(app.projects.open(&name)?.revision))).await
}

pub async fn outline(State(app): Shared, SeedName(name): SeedName, query: Parameters) -> Answer {
    let (project, blueprint) = solved(&app, name, &query).await?;
    app.json(move |_| {
        let tables = (0..blueprint.schema.tables.len()).map(|index| describe_table(blueprint.table(index)));
        let user = |user: &crate::rows::User| json!({"name": user.name, "email": user.email});
        Ok(json!({
            "seed": project.recipe.seed,
            "count": project.recipe.count,
            "mode": project.mode.name(),
            "warnings": blueprint.warnings,
            "users": blueprint.users.iter().map(user).collect::<Value>(),
            "tables": tables.collect::<Value>(),
        }))
    })
    .await
}

fn describe_table(rows: TableRows<'_>) -> Value {
    let (table, plan) = (rows.table(), rows.plan());
    let columns = table.columns.iter().enumerate().map(|(place, column)| {
        let explanation = plan.explanations.get(place).cloned().unwrap_or_default();
        json!({
            "name": column.name,
            "type": column.sql_type,
            "isKey": table.primary_key().is_some_and(|key| key.columns().any(|name| name == column.name)),
            "isWritten": rows.columns().contains(&place),
            "gets": explanation.gets,
            "because": explanation.because,
        })
    });
    let references = plan.references.iter();
    let references =
        references.map(|it| json!({"columns": it.columns, "parent": it.parent, "keys": it.parent_columns}));
    json!({
        "name": table.id(),
        "rows": plan.len,
        "existing": plan.existing,
        "reason": rows.explain_count(),
        "columns": columns.collect::<Value>(),
        "references": references.collect::<Value>(),
    })
}

/// A page from `offset` on. With `reference` and `parent`, only that parent's children; `next` says where to go on.
pub async fn rows(State(app): Shared, SeedName(name): SeedName, query: Parameters) -> Answer {
    let (_, blueprint) = solved(&app, name, &query).await?;
    app.json(move |_| {
        let (rows, family) = (table_of(&blueprint, &query)?, query.number("reference")?.zip(query.number("parent")?));
        let (mut cursor, mut page, mut next) = (rows.cursor(), Vec::new(), query.number("offset")?.unwrap_or(0));
        for position in (next..rows.plan().len).take(LONGEST_SEARCH) {
            let record = record_at(rows, &mut cursor, position)?;
            if family.is_none_or(|(reference, parent)| record.parents.get(reference as usize) == Some(&Some(parent))) {
                page.push(describe_row(rows, position, record)?);
            }
            next = position + 1;
            if page.len() == PAGE {
                break;
            }
        }
        Ok(json!({"rows": page, "next": next}))
    })
    .await
}

fn describe_row(rows: TableRows<'_>, position: u64, record: &Record) -> Result<Value> {
    let made = Layer::of(rows.blueprint()).zip(position.checked_sub(rows.plan().existing));
    let variant = made.map(|(layer, number)| layer.variant(rows, number)).transpose()?;
    let changes = variant.iter().flat_map(|variant| &variant.changes);
    Ok(json!({
        "position": position,
        "cells": (0..rows.table().columns.len()).map(|column| cell(&record.row, column)).collect::<Value>(),
        "parents": record.parents,
        "marks": changes.map(|change| json!({"column": change.column, "reason": change.reason})).collect::<Value>(),
        "violation": variant.as_ref().and_then(|variant| variant.violation.as_ref()).map(|it| it.describe()),
    }))
}

/// A column's cells, one from each of equal stretches of the table.
pub async fn sample(State(app): Shared, SeedName(name): SeedName, query: Parameters) -> Answer {
    let (_, blueprint) = solved(&app, name, &query).await?;
    app.json(move |_| {
        let rows = table_of(&blueprint, &query)?;
        let column = query.text("column").and_then(|name| rows.table().position(name));
        let column = column.ok_or_else(|| Refusal::not_found("the table has no such column"))?;
        let (mut cursor, len) = (rows.cursor(), rows.plan().len);
        let size = len.min(SAMPLE);
        // The place within the stretch moves, so that values which repeat in a cycle are all seen.
        let positions = (0..size).map(|at| at * (len / size) + at % (len / size) + at * (len % size) / size);
        let cells = positions.map(|position| Ok(cell(&record_at(rows, &mut cursor, position)?.row, column)));
        cells.collect()
    })
    .await
}

async fn solved(app: &Arc<App>, name: String, query: &Parameters) -> Answer<(Arc<Project>, Arc<Blueprint>)> {
    let overrides = query.overrides("")?;
    let chosen = app.work(move |app| app.projects.choose(&name, &overrides)).await?;
    let blueprint = app.blueprints.get(&chosen, TARGET).await?;
    Ok((chosen.project, blueprint))
}

fn table_of<'a>(blueprint: &'a Blueprint, query: &Parameters) -> Answer<TableRows<'a>> {
    let table = find_table(&blueprint.schema, query.text("table").unwrap_or_default()).map_err(Refusal::not_found)?;
    Ok(blueprint.table(table).broken())
}

fn record_at<'a>(rows: TableRows<'a>, cursor: &'a mut Cursor<'_>, position: u64) -> Result<&'a Record> {
    match position.checked_sub(rows.plan().existing) {
        Some(number) => cursor.record(number),
        None => Ok(&rows.plan().head[position as usize]),
    }
}

fn cell(row: &Row, column: usize) -> Value {
    let text = row.bytes(column).map(String::from_utf8_lossy);
    text.map_or(Value::Null, |text| match text.char_indices().nth(LONGEST_CELL) {
        Some((end, _)) => format!("{}…", &text[..end]).into(),
        None => text.into(),
    })
}
