//! Comparing JSON the way that someone writing a test means it.

use std::borrow::Cow;

use chrono::DateTime;
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// A string without its quotes, and anything else as JSON.
pub fn text(value: &Value) -> Cow<'_, str> {
    match value {
        Value::String(text) => Cow::Borrowed(text),
        other => Cow::Owned(other.to_string()),
    }
}

/// A value cut to a length that fits in a report.
pub fn brief(value: &Value) -> String {
    const LONGEST: usize = 400;
    let whole = value.to_string();
    match whole.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}…", &whole[..end]),
        None => whole,
    }
}

/// Calls `visit` on every string, however deep.
pub fn for_each_text(value: &mut Value, visit: &mut impl FnMut(&mut String)) {
    match value {
        Value::String(text) => visit(text),
        Value::Array(items) => items.iter_mut().for_each(|item| for_each_text(item, visit)),
        Value::Object(fields) => fields.values_mut().for_each(|field| for_each_text(field, visit)),
        _ => {}
    }
}

/// Whether `actual` has all that `expected` gives. Objects may have more fields; lists match item by item.
pub fn matches(expected: &Value, actual: &Value) -> bool {
    match (expected, actual) {
        (Value::Object(wanted), Value::Object(fields)) => {
            wanted.iter().all(|(name, wanted)| fields.get(name).is_some_and(|field| matches(wanted, field)))
        }
        (Value::Array(wanted), Value::Array(items)) => {
            wanted.len() == items.len() && wanted.iter().zip(items).all(|(wanted, item)| matches(wanted, item))
        }
        (Value::Null | Value::Array(_) | Value::Object(_), _)
        | (_, Value::Null | Value::Array(_) | Value::Object(_)) => expected == actual,
        (_, Value::Number(number)) => plain_decimal(&text(expected)) == plain_decimal(number.as_str()),
        _ => text(expected) == text(actual) || same_instant(&text(expected), &text(actual)),
    }
}

/// `12.50` and `12.5` are one number. Digits are compared as text, since a `bigint` does not fit in a float.
fn plain_decimal(number: &str) -> Cow<'_, str> {
    match number.parse::<f64>() {
        Ok(float) if number.contains(['e', 'E']) => Cow::Owned(float.to_string()),
        Ok(_) if number.contains('.') => Cow::Borrowed(number.trim_end_matches('0').trim_end_matches('.')),
        _ => Cow::Borrowed(number),
    }
}

fn same_instant(one: &str, other: &str) -> bool {
    matches!((DateTime::parse_from_rfc3339(one), DateTime::parse_from_rfc3339(other)), (Ok(a), Ok(b)) if a == b)
}

/// One place where two values differ. A side that lacks the place is `None`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Difference {
    pub path: String,
    pub before: Option<Value>,
    pub after: Option<Value>,
}

impl std::fmt::Display for Difference {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let side = |value: &Option<Value>| value.as_ref().map_or_else(|| "nothing".to_owned(), brief);
        write!(f, "{}: {} became {}", self.path, side(&self.before), side(&self.after))
    }
}

pub fn differences(before: &Value, after: &Value) -> Vec<Difference> {
    let mut found = Vec::new();
    compare(String::new(), Some(before), Some(after), &mut found);
    found
}

fn compare(path: String, before: Option<&Value>, after: Option<&Value>, found: &mut Vec<Difference>) {
    match (before, after) {
        _ if before == after => {}
        (Some(Value::Object(old)), Some(Value::Object(new))) => {
            for name in old.keys().chain(new.keys().filter(|name| !old.contains_key(*name))) {
                let path = if path.is_empty() { name.clone() } else { format!("{path}.{name}") };
                compare(path, old.get(name), new.get(name), found);
            }
        }
        (Some(Value::Array(old)), Some(Value::Array(new))) => {
            for index in 0..old.len().max(new.len()) {
                compare(format!("{path}[{index}]"), old.get(index), new.get(index), found);
            }
        }
        _ => found.push(Difference { path, before: before.cloned(), after: after.cloned() }),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parsed(json: &str) -> Value {
        serde_json::from_str(json).unwrap()
    }

    #[test]
    fn spellings_of_one_value_match() {
        for (expected, actual) in [
            ("12.5", "12.50"),
            ("4", "4.0"),
            ("1e2", "100"),
            (r#""7""#, "7"),
            ("12345", r#""12345""#),
            (r#""true""#, "true"),
            (r#""2025-01-01T01:00:00+01:00""#, r#""2025-01-01T00:00:00+00:00""#),
            (r#"{"a": {"b": 1}}"#, r#"{"a": {"b": 1, "c": 2}, "d": 3}"#),
        ] {
            assert!(matches(&parsed(expected), &parsed(actual)), "{expected} against {actual}");
        }
    }

    #[test]
    fn near_misses_do_not_match() {
        for (expected, actual) in [
            ("10", "100"),
            ("9007199254740993", "9007199254740992"),
            (r#""null""#, "null"),
            (r#""1.0""#, r#""1""#),
            (r#"{"a": null}"#, "{}"),
            ("[1]", "[1, 2]"),
        ] {
            assert!(!matches(&parsed(expected), &parsed(actual)), "{expected} against {actual}");
        }
    }

    #[test]
    fn differences_name_their_paths() {
        let found = differences(&parsed(r#"{"data": [{"a": 1}]}"#), &parsed(r#"{"data": [{"a": 2}, 5]}"#));
        let lines: Vec<String> = found.iter().map(ToString::to_string).collect();
        assert_eq!(lines, ["data[0].a: 1 became 2", "data[1]: nothing became 5"]);
    }
}
