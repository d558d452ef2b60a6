//! The last runs of a plan, and what changed between two of them.

use std::collections::HashMap;
use std::fmt;
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde_json::json;

use super::json::{Difference, differences};
use super::report::{Execution, Report, Stats, Verdict};
use super::store;
use crate::{Error, Result};

const VERSION: u64 = 1;
pub const DEFAULT_LENGTH: usize = 20;

pub struct History {
    folder: PathBuf,
}

/// A run in a list of runs.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Entry {
    pub number: u64,
    pub started_at: String,
    pub stats: Stats,
}

impl History {
    /// It is kept in `.history`, beside the plan.
    pub fn of(plan: &Path) -> Self {
        Self { folder: plan.with_file_name(".history").join(plan.file_stem().unwrap_or_default()) }
    }

    /// The numbers of the runs that are kept, oldest first.
    pub fn numbers(&self) -> Vec<u64> {
        let files = std::fs::read_dir(&self.folder).into_iter().flatten().flatten();
        let mut numbers: Vec<u64> =
            files.filter_map(|file| file.file_name().to_str()?.strip_suffix(".json")?.parse().ok()).collect();
        numbers.sort_unstable();
        numbers
    }

    pub fn list(&self) -> Result<Vec<Entry>> {
        let entry = |number| {
            self.read(number).map(|Report { run }| Entry { number, started_at: run.started_at, stats: run.stats })
        };
        self.numbers().into_iter().map(entry).collect()
    }

    pub fn read(&self, number: u64) -> Result<Report> {
        if !self.path(number).exists() {
            return Err(
                Error::input(format!("the history has no run {number}")).help("`seed test --history` lists them")
            );
        }
        store::read(&self.path(number), VERSION)
    }

    /// Adds a run, and drops the oldest beyond `length`.
    pub fn record(&self, report: &Report, length: usize) -> Result<()> {
        let mut numbers = self.numbers();
        if length > 0 {
            numbers.push(numbers.last().map_or(1, |last| last + 1));
            store::write(&self.path(numbers[numbers.len() - 1]), VERSION, report)?;
            crate::output::replace(&self.folder.with_file_name(".gitignore"), "*\n")?;
        }
        for &old in &numbers[..numbers.len().saturating_sub(length)] {
            // Another run may have removed it first.
            let _ = std::fs::remove_file(self.path(old));
        }
        Ok(())
    }

    /// Compares two runs. Without numbers, the last is compared with the one before it.
    pub fn compare(&self, before: Option<u64>, after: Option<u64>) -> Result<Changes> {
        let numbers = self.numbers();
        let after = after.or(numbers.last().copied());
        let before = before.or_else(|| numbers.iter().copied().rfind(|&number| Some(number) < after));
        let Some((before, after)) = before.zip(after) else {
            return Err(Error::input("the history holds fewer than two runs of this plan"));
        };
        Ok(Changes { before, after, cases: changes(&self.read(before)?, &self.read(after)?) })
    }

    fn path(&self, number: u64) -> PathBuf {
        self.folder.join(format!("{number}.json"))
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct Changes {
    pub before: u64,
    pub after: u64,
    pub cases: Vec<Change>,
}

/// A case whose verdict or response differs. A run that lacks the case has no verdict.
#[derive(Clone, Debug, Serialize)]
pub struct Change {
    pub name: String,
    pub before: Option<Verdict>,
    pub after: Option<Verdict>,
    pub differences: Vec<Difference>,
}

fn changes(before: &Report, after: &Report) -> Vec<Change> {
    let mut earlier: HashMap<&str, &Execution> = before.run.executions.iter().map(|case| (&*case.name, case)).collect();
    let mut changes = Vec::new();
    for case in &after.run.executions {
        let old = earlier.remove(&*case.name);
        let responses = old.and_then(|old| old.response.as_ref()).zip(case.response.as_ref());
        let differences = responses.map(|(old, new)| differences(&json!(old), &json!(new))).unwrap_or_default();
        let (before, after) = (old.map(Execution::verdict), Some(case.verdict()));
        if before != after || !differences.is_empty() {
            changes.push(Change { name: case.name.clone(), before, after, differences });
        }
    }
    let removed = before.run.executions.iter().filter(|case| earlier.contains_key(&*case.name));
    changes.extend(removed.map(|case| Change {
        name: case.name.clone(),
        before: Some(case.verdict()),
        after: None,
        differences: Vec::new(),
    }));
    changes
}

impl fmt::Display for Changes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = super::response::counted(self.cases.len(), "case");
        writeln!(f, "From run {} to run {}, {count} changed", self.before, self.after)?;
        for Change { name, before, after, differences } in &self.cases {
            let word = |verdict: &Option<Verdict>| verdict.map_or("absent", Verdict::word);
            writeln!(f, "  {name}: {} -> {}", word(before), word(after))?;
            differences.iter().try_for_each(|difference| writeln!(f, "    {difference}"))?;
        }
        Ok(())
    }
}
