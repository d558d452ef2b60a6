//! The result of a run, and the forms in which it is shown. Its JSON is also `{{$results}}` and the stored history.

mod html;
mod junit;
mod markdown;
mod tap;
pub mod text;

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::denial::Denial;
use super::model::Plan;
use super::response::Response;
use super::snapshots::Comparison;
use super::variables::{hide, now, redact};
use crate::error::Place;
use crate::{Error, Result};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Report {
    pub run: RunRecord,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", default)]
pub struct RunRecord {
    pub plan: String,
    /// `sql` or `http`.
    pub runner: String,
    pub started_at: String,
    pub completed_at: String,
    pub interrupted: bool,
    pub stats: Stats,
    pub executions: Vec<Execution>,
    /// The executions that failed, again.
    pub failures: Vec<Execution>,
    /// The requests of `on_failure` and `on_complete`.
    pub follow_ups: Vec<Execution>,
    /// Stored snapshots that no case claims.
    pub missing_snapshots: Vec<String>,
    pub warnings: Vec<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Stats {
    pub total: usize,
    pub passed: usize,
    pub failed: usize,
    pub skipped: usize,
}

/// One run of one case.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", default)]
pub struct Execution {
    pub name: String,
    pub passed: bool,
    /// Why it did not run.
    pub skipped: Option<String>,
    pub file: String,
    pub line: u32,
    pub actor: String,
    pub request: String,
    pub response: Option<Response>,
    pub duration_ms: f64,
    pub checks: Vec<Check>,
    pub denial: Option<Denial>,
    /// A likely cause of its failure.
    pub hint: Option<String>,
    pub snapshot: Option<Comparison>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Check {
    pub expected: String,
    pub actual: String,
    pub passed: bool,
    pub line: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Passed,
    Failed,
    Skipped,
}

impl Verdict {
    pub fn word(self) -> &'static str {
        ["passed", "failed", "skipped"][self as usize]
    }
}

impl Report {
    pub(super) fn start(plan: &Plan, runner: &str) -> Self {
        let (plan, runner) = (plan.path.display().to_string(), runner.to_owned());
        Self { run: RunRecord { plan, runner, started_at: now(), ..RunRecord::default() } }
    }

    pub(super) fn add(&mut self, execution: Execution) {
        let RunRecord { stats, executions, failures, .. } = &mut self.run;
        stats.total += 1;
        match execution.verdict() {
            Verdict::Passed => stats.passed += 1,
            Verdict::Skipped => stats.skipped += 1,
            Verdict::Failed => {
                stats.failed += 1;
                failures.push(execution.clone());
            }
        }
        executions.push(execution);
    }

    pub(super) fn complete(&mut self) {
        self.run.completed_at = now();
    }

    pub fn seconds(&self) -> f64 {
        let instant = |text| chrono::DateTime::parse_from_rfc3339(text).map_or(0, |time| time.timestamp_millis());
        (instant(&self.run.completed_at) - instant(&self.run.started_at)) as f64 / 1000.0
    }

    pub fn render(&self, format: ReportFormat) -> String {
        match format {
            ReportFormat::Text => text::render(self),
            ReportFormat::Json => serde_json::to_string_pretty(self).expect("its keys are text") + "\n",
            ReportFormat::Junit => junit::render(self),
            ReportFormat::Tap => tap::render(self),
            ReportFormat::Markdown => markdown::render(self),
            ReportFormat::Html => html::render(self),
        }
    }
}

impl fmt::Display for Stats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} passed, {} failed, {} skipped", self.passed, self.failed, self.skipped)
    }
}

impl Execution {
    pub(super) fn new(name: &str, place: Option<&Place>) -> Self {
        let (file, line) = place.map(|place| (place.file.name.clone(), place.line)).unwrap_or_default();
        Self { name: name.to_owned(), file, line, ..Self::default() }
    }

    pub(super) fn skipped(self, reason: String) -> Self {
        Self { skipped: Some(reason), ..self }
    }

    /// Fails a case before its criteria could be looked at.
    pub(super) fn broken(self, expected: String, actual: String) -> Self {
        Self { checks: vec![Check { expected, actual, passed: false, line: None }], ..self }
    }

    pub(super) fn unfilled(self, error: &Error) -> Self {
        self.broken("usable values for its variables".to_owned(), error.message().to_owned())
    }

    pub(super) fn redacted(mut self, secrets: &[String]) -> Self {
        let error = self.response.iter_mut().flat_map(|response| &mut response.error);
        let error =
            error.flat_map(|error| [&mut error.message].into_iter().chain(&mut error.details).chain(&mut error.hint));
        let checks = self.checks.iter_mut().flat_map(|check| [&mut check.expected, &mut check.actual]);
        for text in [&mut self.actor, &mut self.request].into_iter().chain(&mut self.skipped).chain(checks).chain(error)
        {
            hide(text, secrets);
        }
        self.response.iter_mut().for_each(|response| redact(&mut response.data, secrets));
        self
    }

    pub fn verdict(&self) -> Verdict {
        match (self.passed, &self.skipped) {
            (_, Some(_)) => Verdict::Skipped,
            (true, None) => Verdict::Passed,
            (false, None) => Verdict::Failed,
        }
    }

    pub fn location(&self) -> String {
        format!("{}:{}", self.file, self.line)
    }

    pub fn failed_checks(&self) -> impl Iterator<Item = &Check> {
        self.checks.iter().filter(|check| !check.passed)
    }

    /// What a reader needs to understand a failure, each with its label. Every form of report shows these.
    pub fn details(&self) -> Vec<(&'static str, String)> {
        let mut details = vec![("at", self.location()), ("as", self.actor.clone()), ("asked", self.request.clone())];
        for check in self.failed_checks() {
            let line = check
                .line
                .filter(|&line| line != self.line)
                .map_or_else(String::new, |line| format!("  (line {line})"));
            details.extend([("expected", format!("{}{line}", check.expected)), ("actual", check.actual.clone())]);
        }
        details.extend(self.denial.as_ref().map(|denial| ("denied", denial.to_string())));
        details.extend(self.hint.clone().map(|hint| ("hint", hint)));
        details.retain(|(_, text)| !text.is_empty());
        details
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReportFormat {
    Text,
    Json,
    Junit,
    Tap,
    Markdown,
    Html,
}

impl ReportFormat {
    const ALL: [Self; 6] = [Self::Text, Self::Json, Self::Junit, Self::Tap, Self::Markdown, Self::Html];

    pub fn name(self) -> &'static str {
        ["text", "json", "junit", "tap", "markdown", "html"][self as usize]
    }
}

impl FromStr for ReportFormat {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Error::choose("kind of report", text, &Self::ALL, Self::name)
    }
}

/// Text that is safe in XML and HTML, as content and in an attribute.
fn escaped(text: &str) -> String {
    let text = printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    text.replace('"', "&quot;")
}

/// Data can hold characters that drive a terminal, or that XML forbids.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n' || matches!(c, '\u{fffe}' | '\u{ffff}'), "\u{fffd}")
}

pub fn one_line(text: &str) -> String {
    printable(text).replace('\n', " ")
}
