//! The values that `{{...}}` can stand for while a plan runs.

use std::cell::RefCell;
use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};

use chrono::Utc;
use serde_json::{Value, json};

use super::json::{brief, text};
use super::model::Plan;
use super::seeded::Seeded;
use super::template::{self, descend, split_root};
use crate::{Error, Result};

/// Names that a plan cannot give to its own variables.
pub const RESERVED: [&str; 4] = ["users", "rows", "env", EACH];
/// The item that a repeated case is on.
pub const EACH: &str = "each";
pub const RESULTS: &str = "$results";
pub const BUILT_IN: [&str; 4] = ["$uuid", "$ulid", "$timestamp", RESULTS];

/// Hiding a shorter value would garble reports, and protect nothing.
const SHORTEST_SECRET: usize = 6;

/// Values that hold for one case or one request.
pub type Locals = [(String, Value)];

pub struct Variables<'a> {
    seeded: &'a Seeded,
    plan: &'a Plan,
    /// From flags and extractions, and each of the plan's own once it has been worked out.
    known: RefCell<HashMap<String, Value>>,
    /// What was read from the environment, and passwords.
    secrets: RefCell<Vec<String>>,
}

impl<'a> Variables<'a> {
    /// The plan must have been checked, so that no variable depends on itself.
    pub fn new(seeded: &'a Seeded, plan: &'a Plan, given: &Locals) -> Self {
        Self { seeded, plan, known: RefCell::new(given.iter().cloned().collect()), secrets: RefCell::default() }
    }

    pub fn set(&self, name: &str, value: Option<Value>) {
        match value {
            Some(value) => self.known.borrow_mut().insert(name.to_owned(), value),
            None => self.known.borrow_mut().remove(name),
        };
    }

    pub fn fill(&self, value: &mut Value, locals: &Locals) -> Result<()> {
        template::fill(value, &mut |reference| self.look_up(reference, locals))
    }

    pub fn fill_text(&self, written: &str, locals: &Locals) -> Result<String> {
        let mut value = json!(written);
        self.fill(&mut value, locals)?;
        Ok(text(&value).into_owned())
    }

    pub fn look_up(&self, reference: &str, locals: &Locals) -> Result<Value> {
        let (root, path) = split_root(reference);
        let value = match (root, locals.iter().rfind(|(name, _)| name == root)) {
            (_, Some((_, value))) => value.clone(),
            ("users", _) if path.ends_with(".password") => return Ok(self.secret(self.seeded.look_up(reference)?)),
            ("users" | "rows", _) => return self.seeded.look_up(reference),
            ("env", _) => {
                let name = path.trim_start_matches('.');
                let unset = |_| Error::input(format!("the environment variable {name} is not set"));
                return Ok(self.secret(json!(std::env::var(name).map_err(unset)?)));
            }
            ("$uuid", _) => json!(uuid()),
            ("$ulid", _) => json!(ulid()),
            ("$timestamp", _) => json!(now()),
            _ => self.own(root)?,
        };
        let missing = || Error::input(format!("`{reference}` finds nothing in {}", brief(&value)));
        descend(&value, path).cloned().ok_or_else(missing)
    }

    /// A plan's variable is worked out once, so that one `{{$uuid}}` can be used in several cases.
    fn own(&self, name: &str) -> Result<Value> {
        if let Some(value) = self.known.borrow().get(name) {
            return Ok(value.clone());
        }
        let variable = self.plan.vars.iter().find(|variable| variable.name.value == name);
        let unset =
            || Error::input(format!("`{name}` has no value, because the case that extracts it did not get that far"));
        let mut value = variable.ok_or_else(unset)?.value.clone();
        self.fill(&mut value, &[])?;
        self.set(name, Some(value.clone()));
        Ok(value)
    }

    fn secret(&self, value: Value) -> Value {
        let (secret, mut secrets) = (text(&value).into_owned(), self.secrets.borrow_mut());
        if secret.len() >= SHORTEST_SECRET && !secrets.contains(&secret) {
            // Reports quote values as JSON, which may spell them differently.
            secrets.extend([value.to_string().trim_matches('"').to_owned(), secret]);
        }
        value
    }

    pub fn secrets(&self) -> Vec<String> {
        self.secrets.borrow().clone()
    }
}

/// Hides each secret wherever it stands in a value.
pub fn redact(value: &mut Value, secrets: &[String]) {
    super::json::for_each_text(value, &mut |text| hide(text, secrets));
}

pub fn hide(text: &mut String, secrets: &[String]) {
    const HIDDEN: &str = "[secret]";
    for secret in secrets {
        *text = text.replace(secret, HIDDEN);
        // A report cuts long values short, perhaps in the middle of a secret.
        if text.contains('…') {
            for (end, _) in secret.char_indices().rev().take_while(|(end, _)| *end >= SHORTEST_SECRET) {
                *text = text.replace(&format!("{}…", &secret[..end]), HIDDEN);
            }
        }
    }
}

pub fn now() -> String {
    Utc::now().to_rfc3339_opts(chrono::SecondsFormat::Millis, true)
}

/// Fresh on every call: unlike seeded rows, these must not collide with what an earlier run left behind.
fn random_bits() -> u128 {
    let half = || u128::from(RandomState::new().hash_one(()));
    half() << 64 | half()
}

fn uuid() -> String {
    let hex = format!("{:032x}", random_bits());
    format!("{}-{}-4{}-8{}-{}", &hex[..8], &hex[8..12], &hex[13..16], &hex[17..20], &hex[20..])
}

fn ulid() -> String {
    const DIGITS: &[u8; 32] = b"0123456789ABCDEFGHJKMNPQRSTVWXYZ";
    let bits = (Utc::now().timestamp_millis() as u128) << 80 | random_bits() >> 48;
    (0..26).rev().map(|place| char::from(DIGITS[(bits >> (5 * place)) as usize % 32])).collect()
}
