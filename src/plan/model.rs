//! What a plan file says. Values may still hold `{{variables}}`; names of tables and columns never do.

use std::path::PathBuf;
use std::time::Duration;

use serde::Serialize;
use serde_json::{Map, Value};

use super::criteria::Criterion;
use super::extract::Extraction;
use super::request::Request;
use crate::error::{Error, Place, Placed, Result};

/// The newest plan format that this build reads.
pub const VERSION: u64 = 1;

#[derive(Clone, Debug, Default)]
pub struct Plan {
    /// Snapshots are kept beside it.
    pub path: PathBuf,
    pub isolation: Isolation,
    /// The time limit of each case that sets none of its own.
    pub timeout: Option<Duration>,
    /// How many runs the history keeps.
    pub history: Option<usize>,
    pub vars: Vec<Variable>,
    pub requests: Vec<NamedRequest>,
    pub cases: Vec<Case>,
    pub on_failure: OnFailure,
    pub on_complete: Vec<Step>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Isolation {
    /// Each case starts from the seeded rows.
    #[default]
    Case,
    /// Cases build on each other.
    Plan,
}

/// What follows a failed case: these requests, and then the next case or none.
#[derive(Clone, Debug, Default)]
pub struct OnFailure {
    pub run: Vec<Step>,
    pub stop: bool,
}

/// The text between `{{` and `}}`, where it was written.
pub type Mention = Placed<String>;

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: Placed<String>,
    pub value: Value,
    pub mentions: Vec<Mention>,
    /// An included file serves several plans, so this one need not use all of it.
    pub included: bool,
}

#[derive(Clone, Debug, Serialize)]
pub struct NamedRequest {
    pub name: String,
    pub description: Option<String>,
    pub params: Vec<Parameter>,
    #[serde(skip)]
    pub step: Step,
}

#[derive(Clone, Debug, Serialize)]
pub struct Parameter {
    pub name: String,
    #[serde(rename = "type")]
    pub kind: Option<ParameterKind>,
    pub description: Option<String>,
    /// Without one, the parameter is required.
    pub default: Option<Value>,
}

impl Parameter {
    pub fn check(&self, value: &Value) -> Result<()> {
        match self.kind.filter(|kind| !kind.admits(value)) {
            Some(kind) => Err(Error::input(format!("`{}` must be of type {}, not {value}", self.name, kind.name()))),
            None => Ok(()),
        }
    }
}

/// The types of JSON Schema.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum ParameterKind {
    String,
    Integer,
    Number,
    Boolean,
    Array,
    Object,
}

impl ParameterKind {
    pub const NAMES: [(&str, Self); 6] = [
        ("string", Self::String),
        ("integer", Self::Integer),
        ("number", Self::Number),
        ("boolean", Self::Boolean),
        ("array", Self::Array),
        ("object", Self::Object),
    ];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }

    /// Text counts as what it spells, because flags and CSV files hold nothing else.
    pub fn admits(self, value: &Value) -> bool {
        let text = super::json::text(value);
        match self {
            _ if value.is_null() => true,
            Self::String => !value.is_array() && !value.is_object(),
            Self::Integer => text.parse::<i128>().is_ok(),
            Self::Number => text.parse::<f64>().is_ok_and(f64::is_finite),
            Self::Boolean => text.parse::<bool>().is_ok(),
            Self::Array => value.is_array(),
            Self::Object => value.is_object(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Case {
    pub name: String,
    pub place: Option<Place>,
    /// Why the case is not run.
    pub skip: Option<String>,
    pub each: Option<Placed<Each>>,
    pub timeout: Option<Duration>,
    /// Requests that arrange rows first.
    pub given: Vec<Step>,
    pub step: Step,
    pub expect: Vec<Criterion>,
    pub extract: Vec<Extraction>,
    /// The variables in the name and in `expect`.
    pub mentions: Vec<Mention>,
}

impl Case {
    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        self.given.iter().chain([&self.step])
    }
}

/// What a case is repeated over.
#[derive(Clone, Debug)]
pub enum Each {
    /// Written in the plan, or read from a data file.
    Items(Vec<Value>),
    /// The seeded rows of a table.
    Rows(String),
}

/// Somebody's request.
#[derive(Clone, Debug)]
pub struct Step {
    pub actor: Option<Placed<Actor>>,
    pub request: Request,
    /// Where the request names its table or function.
    pub place: Option<Place>,
    /// For a named request, the value of each parameter.
    pub arguments: Vec<(Parameter, Value)>,
    pub mentions: Vec<Mention>,
}

impl Step {
    /// Gives a named request its arguments.
    pub fn pass(&mut self, params: &[Parameter], mut arguments: Map<String, Value>) -> Result<()> {
        let is_param = |name: &str| params.iter().any(|param| param.name == name);
        if let Some(name) = arguments.keys().find(|name| !is_param(name)) {
            return Err(Error::unknown("parameter", name, params.iter().map(|param| &param.name)));
        }
        for param in params {
            let missing = || Error::input(format!("the parameter `{}` is missing", param.name));
            let value = arguments.remove(&param.name).or_else(|| param.default.clone()).ok_or_else(missing)?;
            self.arguments.push((param.clone(), value));
        }
        self.mentions.retain(|mention| !is_param(super::template::split_root(&mention.value).0));
        Ok(())
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Actor {
    /// `anon`, `service_role`, `postgres`, or a user by name, number, email or id.
    Named(String),
    /// A role, or a user, with claims of its own.
    Claims { role: Option<String>, user: Option<String>, claims: Map<String, Value> },
}

impl Actor {
    /// The roles and users that it names.
    pub fn names(&self) -> impl Iterator<Item = &String> {
        match self {
            Self::Named(name) => [Some(name), None],
            Self::Claims { role, user, .. } => [role.as_ref(), user.as_ref()],
        }
        .into_iter()
        .flatten()
    }
}
