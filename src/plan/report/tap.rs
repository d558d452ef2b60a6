//! The Test Anything Protocol.

use super::{Execution, Report, one_line, text};

pub fn render(report: &Report) -> String {
    let cases = report.run.executions.iter().zip(1..).map(|(execution, number)| case(execution, number));
    format!("TAP version 13\n1..{}\n{}", report.run.stats.total, cases.collect::<String>())
}

fn case(execution: &Execution, number: usize) -> String {
    // A bare `#` would start a directive, and `# TODO` excuses a failure.
    let name = one_line(&execution.name).replace('\\', r"\\").replace('#', r"\#");
    match &execution.skipped {
        Some(reason) => format!("ok {number} - {name} # SKIP {}\n", one_line(reason)),
        None if execution.passed => format!("ok {number} - {name}\n"),
        None => format!("not ok {number} - {name}\n{}", text::details(execution, "# ")),
    }
}
