//! Answers an OpenAPI document's own paths with generated responses.

use axum::http::StatusCode;
use axum::response::IntoResponse;

use super::mock::{Call, find, key_columns, one};
use super::{Answer, Refusal};
use crate::rows::{Blueprint, TableRows};
use crate::schema::Operation;

type Body<'a> = (&'a Operation, TableRows<'a>);

/// `None` if the document has no such path.
pub fn answer(blueprint: &Blueprint, call: &Call) -> Option<Answer> {
    let tables = (0..blueprint.schema.tables.len()).map(|index| blueprint.table(index));
    let bodies = tables.filter_map(|rows| Some((rows.table().record.as_ref()?.operation.as_ref()?, rows)));
    let mut bodies: Vec<Body<'_>> = bodies.filter(|(operation, _)| fits(&operation.path, &call.steps)).collect();
    bodies.first()?;
    bodies.retain(|(operation, _)| operation.method == call.method.as_str());
    // `/pets/mine` beats `/pets/{id}`.
    let Some(path) = bodies.iter().map(|body| body.0.path.as_str()).min_by_key(|path| path.matches('{').count()) else {
        return Some(Err(Refusal::method()));
    };
    bodies.retain(|(operation, _)| operation.path == path && operation.status.is_some());
    bodies.sort_by_key(|&(operation, _)| &operation.status);
    Some(respond(&bodies, call))
}

fn respond(responses: &[Body<'_>], call: &Call) -> Answer {
    let wanted = call.query.text("_status");
    let with_status = |start: &str| responses.iter().find(|(operation, _)| status_of(operation).starts_with(start));
    let &(operation, rows) = match (with_status(wanted.unwrap_or("2")), wanted) {
        (Some(response), _) => response,
        (None, None) => return Ok(StatusCode::NO_CONTENT.into_response()),
        (None, Some(status)) => return Err(Refusal::input(format!("this operation has no {status} with a body"))),
    };
    let status = status_of(operation).replace(['X', 'x'], "0").parse().unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
    Ok((status, one(rows, pick(operation, rows, call)?)?).into_response())
}

fn status_of(operation: &Operation) -> &str {
    operation.status.as_deref().unwrap_or_default()
}

/// The record whose key ends the path, or else one that is always the same for this path.
fn pick(operation: &Operation, rows: TableRows<'_>, Call { steps, client, .. }: &Call) -> Answer<u64> {
    let parameter = operation.path.strip_suffix('}').and_then(|path| path.rsplit_once("/{")).zip(steps.last());
    if let Some(((_, name), key)) = parameter {
        let columns = rows.table().position(name).map_or_else(|| key_columns(rows.table()), |column| vec![column]);
        if let Some(number) = find(rows, &columns, key, client)? {
            return Ok(number);
        }
    }
    let mixed = steps.concat().bytes().fold(0_u64, |sum, byte| sum.wrapping_mul(31).wrapping_add(byte.into()));
    mixed.checked_rem(rows.len()).ok_or_else(|| Refusal::not_found(format!("{} has no rows", rows.table().id())))
}

/// Whether a path is one that a template such as `/files/{name}.json` stands for.
fn fits(template: &str, steps: &[String]) -> bool {
    let parts: Vec<&str> = template.split('/').filter(|part| !part.is_empty()).collect();
    let fits_step = |(part, step): (&&str, &String)| match part.split_once('{').zip(part.rsplit_once('}')) {
        Some(((before, _), (_, after))) => step.strip_prefix(before).is_some_and(|rest| rest.ends_with(after)),
        None => part == step,
    };
    // A webhook has a name in place of a path.
    template.starts_with('/') && parts.len() == steps.len() && parts.iter().zip(steps).all(fits_step)
}
