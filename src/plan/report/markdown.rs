//! A comment for a pull request: the failures in full, and the rest folded away.

use super::{Execution, Report, Verdict, one_line, text};

/// GitHub refuses a comment of more than 65,536 characters.
const LONGEST_SECTION: usize = 20_000;

pub fn render(report: &Report) -> String {
    let run = &report.run;
    let mut page = format!("### {}: {}\n", plain(&run.plan), run.stats);
    page += &fitted(run.failures.iter().map(failure));
    for (verdict, title) in [(Verdict::Skipped, "Skipped"), (Verdict::Passed, "Passed")] {
        let items = fitted(run.executions.iter().filter(|execution| execution.verdict() == verdict).map(item));
        if !items.is_empty() {
            page += &format!("\n<details><summary>{title}</summary>\n\n{items}\n</details>\n");
        }
    }
    page
}

fn failure(execution: &Execution) -> String {
    let details = text::details(execution, "");
    let longest_run = details.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest_run.max(2) + 1);
    format!("\n**Failed: {}**\n\n{fence}text\n{details}{fence}\n", plain(&execution.name))
}

fn item(execution: &Execution) -> String {
    let reason = execution.skipped.as_ref().map_or_else(String::new, |reason| format!(": {}", plain(reason)));
    format!("- {}{reason}\n", plain(&execution.name))
}

fn fitted(mut parts: impl Iterator<Item = String>) -> String {
    let mut section = String::new();
    while let Some(part) = parts.next() {
        if section.len() + part.len() > LONGEST_SECTION {
            return format!("{section}\nand {} more\n", parts.count() + 1);
        }
        section += &part;
    }
    section
}

fn plain(text: &str) -> String {
    let marked = |c: char| r"\`*_[]<>&|~#".contains(c).then_some('\\').into_iter().chain([c]);
    one_line(text).chars().flat_map(marked).collect()
}
