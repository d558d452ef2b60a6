//! The mock API: a page of a table's rows, or one row by its key.

use std::ops::Range;

use axum::extract::State;
use axum::http::{HeaderMap, Method, Uri, header};
use axum::response::{IntoResponse, Response};
use percent_encoding::percent_decode_str;

use super::parameters::Parameters;
use super::tags::{is_held, tag, unchanged};
use super::workers::Client;
use super::{Answer, App, Refusal, Shared, json_response, operations};
use crate::Result;
use crate::format::{Encoder, Json, JsonStyle, Layout};
use crate::modes::Layer;
use crate::output::find_table;
use crate::rows::{Blueprint, Row, TableRows};
use crate::schema::Table;
use crate::solve::Target;

pub const USUAL_PAGE: u64 = 100;
pub const LARGEST_PAGE: u64 = 1000;

/// A request to the mock.
pub struct Call {
    pub method: Method,
    /// Of the path, below `/mock`.
    pub steps: Vec<String>,
    pub query: Parameters,
    pub client: Client,
}

pub async fn answer(State(app): Shared, method: Method, uri: Uri, query: Parameters, headers: HeaderMap) -> Answer {
    let method = if method == Method::HEAD { Method::GET } else { method };
    let overrides = query.overrides("_")?;
    let chosen = app.work(move |app| app.projects.choose(&app.projects.served, &overrides)).await?;
    let tag = tag(&(&chosen.identity, &method, &uri));
    if method == Method::GET && is_held(&tag, &headers) {
        return Ok(unchanged(tag));
    }
    let blueprint = app.blueprints.get(&chosen, Target { resolves_stand_ins: false }).await?;
    let steps = uri.path().split('/').filter(|step| !step.is_empty()).skip(1);
    let steps = steps.map(|step| percent_decode_str(step).decode_utf8_lossy().into()).collect();
    let (_presence, client) = Client::new();
    let call = Call { method, steps, query, client };
    let respond = move |_: &App| operations::answer(&blueprint, &call).unwrap_or_else(|| from_table(&blueprint, &call));
    Ok(([(header::ETAG, tag)], app.work(respond).await?).into_response())
}

fn from_table(blueprint: &Blueprint, Call { method, steps, query, client }: &Call) -> Answer {
    let ([table] | [table, _]) = &steps[..] else {
        return Err(Refusal::not_found("the mock answers /mock/TABLE and /mock/TABLE/ID"));
    };
    let rows = blueprint.table(find_table(&blueprint.schema, table).map_err(Refusal::not_found)?);
    if method != Method::GET {
        return Err(Refusal::method());
    }
    let Some(id) = steps.get(1) else { return page(rows, query) };
    let missing = || Refusal::not_found(format!("{table} has no row with the key `{id}`"));
    Ok(one(rows, find(rows, &key_columns(rows.table()), id, client)?.ok_or_else(missing)?)?)
}

fn page(rows: TableRows<'_>, query: &Parameters) -> Answer {
    let limit = query.number("_limit")?.unwrap_or(USUAL_PAGE);
    if limit > LARGEST_PAGE {
        return Err(Refusal::record_limit(format!("a page holds at most {LARGEST_PAGE} rows")));
    }
    let start = query.number("_offset")?.unwrap_or(0).min(rows.len());
    let body = encode(rows, start..start.saturating_add(limit).min(rows.len()), JsonStyle::Array)?;
    Ok(([("x-total-count", rows.len().to_string())], body).into_response())
}

pub fn one(rows: TableRows<'_>, number: u64) -> Result<Response> {
    encode(rows, number..number + 1, JsonStyle::Lines)
}

fn encode(rows: TableRows<'_>, numbers: Range<u64>, style: JsonStyle) -> Result<Response> {
    let well_typed = Layer::of(rows.blueprint()).is_none_or(|layer| !layer.mode.breaks_rules());
    let json = Json::new(&Layout { rows: numbers.clone(), well_typed, ..Layout::of(rows) }, style);
    let (mut cursor, mut body) = (rows.broken().cursor(), Vec::new());
    json.begin(&mut body);
    for number in numbers {
        json.row(number, cursor.row(number)?, &mut body);
    }
    json.end(&mut body);
    Ok(json_response(body))
}

/// The primary key, or else the column `id`.
pub fn key_columns(table: &Table) -> Vec<usize> {
    let names = table.primary_key().map_or_else(|| vec!["id"], |key| key.columns().collect());
    names.into_iter().filter_map(|name| table.position(name)).collect()
}

/// The number of the row whose cells in `columns`, joined by commas, are `key`. The search ends if its client leaves.
pub fn find(rows: TableRows<'_>, columns: &[usize], key: &str, client: &Client) -> Result<Option<u64>> {
    if columns.is_empty() || rows.len() == 0 {
        return Ok(None);
    }
    let key_of = |row: &Row| columns.iter().map(|&at| row.text(at).unwrap_or_default()).collect::<Vec<_>>().join(",");
    let mut cursor = rows.broken().cursor();
    // Where keys count up, the row's number follows from the last one's, and nothing needs to be searched.
    let last = rows.len() - 1;
    let numbers = key_of(cursor.row(last)?).parse::<u64>().ok().zip(key.parse::<u64>().ok());
    let guess = numbers.and_then(|(last_key, key)| last.checked_sub(last_key.checked_sub(key)?));
    for number in guess.into_iter().chain(0..rows.len()).take_while(|_| !client.has_left()) {
        if key_of(cursor.row(number)?) == key {
            return Ok(Some(number));
        }
    }
    Ok(None)
}
