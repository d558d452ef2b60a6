//! JUnit XML, which CI services read.

use super::{Execution, Report, Stats, escaped, one_line, text};

pub fn render(report: &Report) -> String {
    let Stats { total, failed, skipped, .. } = report.run.stats;
    let (plan, started, seconds) = (escaped(&report.run.plan), &report.run.started_at, report.seconds());
    let counts = format!(r#"tests="{total}" failures="{failed}" errors="0" skipped="{skipped}" time="{seconds:.3}""#);
    let cases: String = report.run.executions.iter().map(|execution| case(execution, &plan)).collect();
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="seed test" {counts}>
  <testsuite name="{plan}" timestamp="{started}" {counts}>
{cases}  </testsuite>
</testsuites>
"#
    )
}

fn case(execution: &Execution, plan: &str) -> String {
    let (name, file, line) = (escaped(&one_line(&execution.name)), escaped(&execution.file), execution.line);
    let seconds = execution.duration_ms / 1000.0;
    let start =
        format!(r#"    <testcase name="{name}" classname="{plan}" file="{file}" line="{line}" time="{seconds:.3}""#);
    let inside = match (&execution.skipped, execution.failed_checks().next()) {
        (Some(reason), _) => format!(r#"<skipped message="{}"/>"#, escaped(reason)),
        (None, Some(check)) => {
            let message = escaped(&one_line(&format!("expected {}, got {}", check.expected, check.actual)));
            format!(r#"<failure message="{message}">{}</failure>"#, escaped(&text::details(execution, "")))
        }
        (None, None) => return format!("{start}/>\n"),
    };
    format!("{start}>\n      {inside}\n    </testcase>\n")
}
