//! The response that PostgREST makes of a statement's outcome.

use serde_json::Value;

use super::statement::Shape;
use crate::db::DbError;
use crate::plan::catalog::ANON;
use crate::plan::json::text;
use crate::plan::request::{Rest, Verb};
use crate::plan::response::{ApiError, NOT_ONE_ROW, Response};

/// By the start of the SQLSTATE. The first that fits counts, and any other error is a 400.
pub const ERROR_STATUSES: [(u16, &[&str]); 7] = [
    (503, &["57P01"]),
    (400, &["P0001"]),
    (404, &["42P01", "42883"]),
    (405, &["25006"]),
    (409, &["23503", "23505"]),
    (403, &["42501", "0L", "0P", "28"]),
    (
        500,
        &[
            "42P17", "53400", "21000", "09", "25", "2D", "38", "39", "3B", "40", "54", "55", "57", "58", "F0", "HV",
            "P0", "XX",
        ],
    ),
];

pub fn error_status(code: &str, role: Option<&str>) -> u16 {
    let listed = ERROR_STATUSES.iter().find(|(_, starts)| starts.iter().any(|start| code.starts_with(start)));
    match listed {
        _ if code == "42501" && role == Some(ANON) => 401,
        Some((status, _)) => *status,
        None if code.starts_with("08") || code.starts_with("53") => 503,
        // A function chooses its own status by raising `PT402`.
        None => code.strip_prefix("PT").and_then(|status| status.parse().ok()).unwrap_or(400),
    }
}

pub fn refused(error: &DbError, role: Option<&str>) -> Response {
    let (details, hint, context) = (error.detail.clone(), error.hint.clone(), error.context.clone());
    let status = error_status(&error.code, role);
    Response::failure(status, ApiError { details, hint, context, ..ApiError::new(&error.code, error.message.clone()) })
}

/// The one row that a statement answers with.
#[derive(Default)]
pub struct Answer {
    pub list: Value,
    pub rows: u64,
    pub total: Option<u64>,
    /// The rows that an upsert updated.
    pub merged: u64,
}

/// `rest` is `None` for plain SQL.
pub fn answered(rest: Option<&Rest>, shape: Shape, answer: Answer) -> Response {
    let Answer { mut list, rows, total, merged } = answer;
    let is_single = rest.is_some_and(|rest| rest.single);
    if is_single && rows != 1 {
        let error = ApiError::new(NOT_ONE_ROW, "Cannot coerce the result to a single JSON object".to_owned());
        return Response::failure(406, ApiError { details: Some(format!("The result contains {rows} rows")), ..error });
    }
    let count = if shape == Shape::Count { Some(rows) } else { total };
    let offset = rest.and_then(|rest| text(rest.offset.as_ref()?).parse().ok()).unwrap_or(0);
    let status = match (rest, total) {
        (Some(Rest { verb: Verb::Upsert, ignore_duplicates: false, .. }), _) if count == Some(merged) => 200,
        (Some(Rest { verb: Verb::Insert | Verb::Upsert, .. }), _) => 201,
        _ if !matches!(shape, Shape::List | Shape::One) => 204,
        (Some(rest), Some(total)) if !rest.verb.writes() && offset > total => {
            let details = Some(format!("An offset of {offset} was requested, but there are only {total} rows."));
            let error = ApiError::new("PGRST103", "Requested range not satisfiable".to_owned());
            return Response::failure(416, ApiError { details, ..error });
        }
        (Some(rest), Some(total)) if !rest.verb.writes() && rows < total => 206,
        _ => 200,
    };
    let data = match shape {
        Shape::List if !is_single => list,
        Shape::List | Shape::One => list.get_mut(0).map(Value::take).unwrap_or_default(),
        _ => Value::Null,
    };
    Response::success(status, data, count)
}
