//! The report for a terminal, which can be written case by case as the run goes.

use super::{Execution, Report, Verdict, one_line, printable};

/// The word that starts a case's line.
pub fn mark(verdict: Verdict) -> &'static str {
    ["ok  ", "FAIL", "skip"][verdict as usize]
}

/// What follows the mark.
pub fn case(execution: &Execution) -> String {
    let name = one_line(&execution.name);
    match &execution.skipped {
        Some(reason) => format!("  {name}: {}\n", one_line(reason)),
        None if !execution.passed => format!("  {name}\n{}", details(execution, "      ")),
        None if execution.snapshot.as_ref().is_some_and(|snapshot| snapshot.accepted) => {
            format!("  {name} (snapshot stored)\n")
        }
        None => format!("  {name}\n"),
    }
}

pub fn details(execution: &Execution, indent: &str) -> String {
    let line = |(label, text): (&str, String)| {
        format!("{indent}{label:<9} {}\n", printable(&text).replace('\n', &format!("\n{indent}{:10}", "")))
    };
    execution.details().into_iter().map(line).collect()
}

pub fn summary(report: &Report) -> String {
    format!("\n{} in {:.2} s\n", report.run.stats, report.seconds())
}

pub fn render(report: &Report) -> String {
    let executions = report.run.executions.iter().chain(&report.run.follow_ups);
    let lines = executions.map(|execution| mark(execution.verdict()).to_owned() + &case(execution));
    lines.chain([summary(report)]).collect()
}
