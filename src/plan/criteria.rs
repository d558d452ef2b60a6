//! What a case expects of its response, and whether that holds.

use std::fmt;
use std::time::Duration;

use serde_json::Value;

use super::extract::regex;
use super::json::{self, text};
use super::response::Response;
use crate::error::Place;
use crate::{Error, Result};

#[derive(Clone, Debug)]
pub struct Criterion {
    pub kind: Kind,
    /// Null where the criterion stands alone.
    pub operand: Value,
    pub negated: bool,
    pub place: Option<Place>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Ok,
    Error,
    ErrorCode,
    ErrorMatches,
    Contains,
    ContainsRows,
    Row,
    Equals,
    AnyRows,
    Count,
    Affected,
    Empty,
    Denied,
    File,
    Status,
    StatusText,
    UnderMs,
    Snapshot,
}

impl Kind {
    pub const NAMES: [(&str, Self); 18] = [
        ("ok", Self::Ok),
        ("error", Self::Error),
        ("error_code", Self::ErrorCode),
        ("error_matches", Self::ErrorMatches),
        ("contains", Self::Contains),
        ("contains_rows", Self::ContainsRows),
        ("row", Self::Row),
        ("equals", Self::Equals),
        ("any_rows", Self::AnyRows),
        ("count", Self::Count),
        ("affected", Self::Affected),
        ("empty", Self::Empty),
        ("denied", Self::Denied),
        ("file", Self::File),
        ("status", Self::Status),
        ("status_text", Self::StatusText),
        ("under_ms", Self::UnderMs),
        ("snapshot", Self::Snapshot),
    ];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }
}

/// What is known about a request that has been answered.
pub struct Evidence<'a> {
    pub response: &'a Response,
    pub elapsed: Duration,
    /// For `denied`: why the request would have reached nothing anyway, if so.
    pub nothing_to_deny: Option<&'a str>,
    /// For `snapshot`: how the response departs from the stored one, if it does.
    pub snapshot_fault: Option<&'a str>,
}

impl Criterion {
    pub fn new(kind: Kind, operand: impl Into<Value>) -> Self {
        Self { kind, operand: operand.into(), negated: false, place: None }
    }

    /// Refuses an operand of the wrong shape, and one that any response would satisfy.
    pub fn check_operand(&self) -> Result<()> {
        let operand = &self.operand;
        let is_text = (operand.is_string() || operand.is_number() || operand.is_boolean()) && !text(operand).is_empty();
        let is_rows = |rows: &Vec<Value>| !rows.is_empty() && rows.iter().all(Value::is_object);
        let (fits, example) = match self.kind {
            Kind::Ok | Kind::AnyRows | Kind::Empty | Kind::Denied | Kind::File => (operand.is_null(), ""),
            Kind::Error => (operand.is_null() || is_text, ": permission denied"),
            Kind::ErrorCode => (is_text, ": 23505"),
            Kind::ErrorMatches => (is_text && regex(&text(operand)).map(|_| true)?, ": '^duplicate key'"),
            Kind::Contains | Kind::StatusText => (is_text, ": some text"),
            Kind::ContainsRows => (operand.as_array().is_some_and(is_rows), ": [{name: Rex}, {name: Tom}]"),
            Kind::Row => (operand.is_object(), ": {name: Rex}"),
            Kind::Equals => (true, ""),
            Kind::Count | Kind::Affected | Kind::UnderMs => (self.number().is_some(), ": 3"),
            Kind::Status => (self.statuses().is_some(), ": 200|201"),
            Kind::Snapshot => (operand.is_null() || operand.is_object(), ": {ignore: [created_at], ordered: true}"),
        };
        let name = self.kind.name();
        let error = || {
            Error::input(format!(
                "`{name}` cannot take {}",
                if operand.is_null() { "nothing".into() } else { json::brief(operand) }
            ))
        };
        if fits { Ok(()) } else { Err(error().at(&self.place).help(format!("write it like `{name}{example}`"))) }
    }

    pub fn number(&self) -> Option<u64> {
        text(&self.operand).parse().ok()
    }

    pub fn statuses(&self) -> Option<Vec<u16>> {
        let listed = text(&self.operand);
        let status = |part: &str| part.trim().parse::<u16>().ok().filter(|status| (100..600).contains(status));
        listed.trim_matches(['[', ']']).split(['|', ',']).map(status).collect()
    }

    pub fn holds(&self, evidence: &Evidence<'_>) -> bool {
        self.holds_plainly(evidence) != self.negated
    }

    fn holds_plainly(&self, evidence: &Evidence<'_>) -> bool {
        let Response { data, error, count, status, status_text, is_file } = evidence.response;
        let (rows, wanted) = (evidence.response.rows(), text(&self.operand));
        let length = data.as_array().map(|rows| rows.len() as u64);
        match self.kind {
            Kind::Ok => error.is_none(),
            Kind::Error => error.as_ref().is_some_and(|error| {
                let parts = [Some(&error.code), Some(&error.message), error.details.as_ref(), error.hint.as_ref()];
                let mentions = |part: &String| part.to_lowercase().contains(&wanted.to_lowercase());
                self.operand.is_null() || parts.into_iter().flatten().any(mentions)
            }),
            Kind::ErrorCode => evidence.response.code() == Some(&wanted),
            Kind::ErrorMatches => error
                .as_ref()
                .is_some_and(|error| regex(&wanted).is_ok_and(|regex| regex.is_match(&error.message).unwrap_or(false))),
            Kind::Contains => !data.is_null() && contains(data, &wanted),
            Kind::ContainsRows => (self.operand.as_array().into_iter().flatten())
                .all(|wanted| rows.iter().any(|row| json::matches(wanted, row))),
            Kind::Row => matches!(rows, [row] if json::matches(&self.operand, row)),
            Kind::Equals => error.is_none() && json::matches(&self.operand, data),
            Kind::AnyRows => length.is_some_and(|length| length > 0),
            Kind::Count => length == self.number(),
            Kind::Affected => *count == self.number(),
            Kind::Empty => error.is_none() && (data.is_null() || length == Some(0)),
            Kind::Denied => evidence.response.reached() == Some(0) && evidence.nothing_to_deny.is_none(),
            Kind::File => *is_file,
            Kind::Status => self.statuses().is_some_and(|statuses| statuses.contains(status)),
            Kind::StatusText => status_text.eq_ignore_ascii_case(&wanted),
            Kind::UnderMs => self.number().is_some_and(|most| evidence.elapsed <= Duration::from_millis(most)),
            Kind::Snapshot => evidence.snapshot_fault.is_none(),
        }
    }

    /// The part of the evidence to show beside this criterion.
    pub fn actual(&self, evidence: &Evidence<'_>) -> String {
        let response = evidence.response;
        match (self.kind, evidence.nothing_to_deny) {
            (Kind::Status | Kind::StatusText, _) if response.error.is_some() => {
                format!("{} {}, {response}", response.status, response.status_text)
            }
            (Kind::Status | Kind::StatusText, _) => format!("{} {}", response.status, response.status_text),
            (Kind::UnderMs, _) => format!("{:.1} ms", evidence.elapsed.as_secs_f64() * 1000.0),
            (Kind::Snapshot, _) => evidence.snapshot_fault.unwrap_or("the stored response").to_owned(),
            (Kind::Denied, Some(reason)) => format!("{response}, which proves nothing: {reason}"),
            _ => response.to_string(),
        }
    }
}

/// Looks for the text as written, and as JSON escapes it.
fn contains(data: &Value, wanted: &str) -> bool {
    let (whole, quoted) = (data.to_string(), Value::from(wanted).to_string());
    whole.contains(wanted) || whole.contains(&quoted[1..quoted.len() - 1])
}

impl fmt::Display for Criterion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.negated { "not " } else { "" }, self.kind.name())?;
        match &self.operand {
            Value::Null if self.kind != Kind::Equals => Ok(()),
            Value::String(text) => write!(f, ": {text}"),
            operand => write!(f, ": {}", json::brief(operand)),
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::super::response::ApiError;
    use super::*;

    fn holds(kind: Kind, operand: &Value, negated: bool, response: &Response) -> bool {
        let criterion = Criterion { negated, ..Criterion::new(kind, operand.clone()) };
        criterion.check_operand().unwrap();
        let elapsed = Duration::from_millis(if response.error.is_some() { 9 } else { 1 });
        criterion.holds(&Evidence { response, elapsed, nothing_to_deny: None, snapshot_fault: None })
    }

    #[test]
    fn each_criterion_and_its_negation_tell_two_responses_apart() {
        let two = Response::success(200, json!([{"name": "Rex \"R\"", "kg": 4.0}, {"name": "Tom"}]), None);
        let one = Response::success(200, json!({"name": "Rex"}), None);
        let none = Response::success(200, json!([]), None);
        let changed = Response::success(204, Value::Null, Some(2));
        let file = Response { is_file: true, ..one.clone() };
        let refused = Response::failure(403, ApiError::new("42501", "permission denied for table pets".into()));
        let clash = Response::failure(409, ApiError::new("23505", "duplicate key".into()));
        for (kind, operand, passing, failing) in [
            (Kind::Ok, json!(null), &none, &refused),
            (Kind::Error, json!(null), &refused, &none),
            (Kind::Error, json!("PERMISSION"), &refused, &clash),
            (Kind::ErrorCode, json!(42501), &refused, &clash),
            (Kind::ErrorMatches, json!("pets$"), &refused, &clash),
            (Kind::Contains, json!("Rex \"R\""), &two, &one),
            (Kind::Contains, json!("l"), &Response::success(200, json!("l"), None), &refused),
            (Kind::ContainsRows, json!([{"name": "Tom"}, {"kg": 4}]), &two, &one),
            (Kind::Row, json!({}), &one, &two),
            (Kind::Equals, json!([]), &none, &two),
            (Kind::AnyRows, json!(null), &two, &one),
            (Kind::Count, json!(0), &none, &refused),
            (Kind::Affected, json!(2), &changed, &two),
            (Kind::Empty, json!(null), &none, &refused),
            (Kind::Denied, json!(null), &refused, &clash),
            (Kind::Denied, json!(null), &none, &changed),
            (Kind::File, json!(null), &file, &one),
            (Kind::Status, json!("401|403"), &refused, &clash),
            (Kind::Status, json!([200, 201]), &two, &changed),
            (Kind::StatusText, json!("no content"), &changed, &two),
            (Kind::UnderMs, json!(5), &two, &clash),
        ] {
            let verdicts = [(false, passing), (false, failing), (true, passing), (true, failing)]
                .map(|(negated, response)| holds(kind, &operand, negated, response));
            assert_eq!(verdicts, [true, false, false, true], "{kind:?} {operand}");
        }
    }

    #[test]
    fn operands_that_would_test_nothing_are_refused() {
        for (kind, operand) in [
            (Kind::ContainsRows, json!([])),
            (Kind::Contains, json!("")),
            (Kind::Count, json!("many")),
            (Kind::Status, json!(2)),
        ] {
            assert!(Criterion::new(kind, operand).check_operand().is_err(), "{kind:?}");
        }
    }
}
