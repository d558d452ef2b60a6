//! Stored responses, kept in one file beside the plan.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::criteria::Criterion;
use super::json::{Difference, differences, text};
use super::request::joined;
use super::response::Response;
use super::store;
use super::trial::Trial;
use super::variables::redact;
use crate::Result;

const VERSION: u64 = 1;

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Snapshots {
    /// By the name of the case.
    pub responses: BTreeMap<String, Value>,
}

impl Snapshots {
    /// `default.test.yaml` keeps them in `default.test.snap.json`.
    pub fn path(plan: &Path) -> PathBuf {
        plan.with_extension("snap.json")
    }

    pub fn read(plan: &Path) -> Result<Self> {
        let path = Self::path(plan);
        if path.is_file() { store::read(&path, VERSION) } else { Ok(Self::default()) }
    }

    pub fn write(&self, plan: &Path) -> Result<()> {
        store::write(&Self::path(plan), VERSION, self)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Match,
    Mismatch,
    New,
}

/// A response beside its snapshot.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Comparison {
    pub status: Status,
    /// Whether the response took the snapshot's place.
    pub accepted: bool,
    pub differences: Vec<Difference>,
    /// The response as it would be stored.
    #[serde(skip)]
    pub current: Value,
}

impl Comparison {
    pub fn new(trial: &Trial, criterion: &Criterion, response: &Response) -> Self {
        let mut current = json!(response);
        redact(&mut current, &trial.secrets);
        let current = normalised(current, &criterion.operand);
        // The stored side too, so that a field can be ignored without accepting anything.
        let stored = trial.snapshot.clone().map(|stored| normalised(stored, &criterion.operand));
        let differences = stored.as_ref().map(|stored| differences(stored, &current)).unwrap_or_default();
        let status = match stored {
            None => Status::New,
            Some(_) if differences.is_empty() => Status::Match,
            Some(_) => Status::Mismatch,
        };
        let accepted = trial.accepts_snapshot && status != Status::Match && !criterion.negated;
        Self { status, accepted, differences, current }
    }

    pub fn fault(&self) -> Option<String> {
        const MOST_SHOWN: usize = 8;
        let fault = match (self.status, self.differences.len().saturating_sub(MOST_SHOWN)) {
            _ if self.accepted => return None,
            (Status::Match, _) => return None,
            (Status::New, _) => "there is no snapshot yet".to_owned(),
            (Status::Mismatch, 0) => joined(&self.differences, "\n"),
            (Status::Mismatch, more) => format!("{}\nand {more} more", joined(&self.differences[..MOST_SHOWN], "\n")),
        };
        Some(format!("{fault}\nto accept this response, run with --update"))
    }
}

fn normalised(mut response: Value, settings: &Value) -> Value {
    let ignored = settings["ignore"].as_array().map_or(std::slice::from_ref(&settings["ignore"]), Vec::as_slice);
    for name in ignored.iter().filter(|name| !name.is_null()) {
        remove(&mut response, &text(name).split('.').collect::<Vec<_>>(), true);
    }
    if settings["ordered"] != true {
        sort_rows(&mut response["data"], true);
    }
    response
}

/// Removes the field at the end of `path`, which may start at any depth. Lists on the way are passed through.
fn remove(value: &mut Value, path: &[&str], starts_anywhere: bool) {
    match (value, path) {
        (Value::Array(items), _) => items.iter_mut().for_each(|item| remove(item, path, starts_anywhere)),
        (Value::Object(fields), [first, rest @ ..]) => {
            if rest.is_empty() {
                fields.shift_remove(*first);
            } else if let Some(field) = fields.get_mut(*first) {
                remove(field, rest, false);
            }
            if starts_anywhere {
                fields.values_mut().for_each(|field| remove(field, path, true));
            }
        }
        _ => {}
    }
}

/// Sorts the rows, and embedded ones too. An array column keeps its order.
fn sort_rows(value: &mut Value, is_data: bool) {
    match value {
        Value::Array(rows) if is_data || rows.iter().all(Value::is_object) => {
            rows.iter_mut().for_each(|row| sort_rows(row, false));
            rows.sort_by_cached_key(Value::to_string);
        }
        Value::Object(fields) => fields.values_mut().for_each(|field| sort_rows(field, false)),
        _ => {}
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fields_are_ignored_by_name_or_path_and_rows_are_sorted() {
        let response =
            json!({"data": [{"n": 2, "at": 1, "by": {"id": 1, "at": 2}}, {"n": 1, "id": 5, "tags": [2, 1]}]});
        let unordered = normalised(response.clone(), &json!({"ignore": ["at", "by.id"]}));
        assert_eq!(unordered, json!({"data": [{"n": 1, "id": 5, "tags": [2, 1]}, {"n": 2, "by": {}}]}));
        assert_eq!(normalised(response.clone(), &json!({"ordered": true})), response);
    }
}
