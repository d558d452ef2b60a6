//! One page that needs nothing else: no script, and no request.

use super::{Execution, Report, Verdict, escaped};

pub fn render(report: &Report) -> String {
    let run = &report.run;
    let (plan, stats, style) = (escaped(&run.plan), run.stats, include_str!("page.css"));
    let when = format!(
        "{}, over {}, in {:.2} s",
        escaped(&run.started_at),
        escaped(&run.runner).to_uppercase(),
        report.seconds()
    );
    let warnings: String =
        run.warnings.iter().map(|warning| format!("<pre class=\"warning\">{}</pre>\n", escaped(warning))).collect();
    let others = run.executions.iter().filter(|execution| execution.verdict() != Verdict::Failed);
    let cases: String = run.failures.iter().chain(others).chain(&run.follow_ups).map(case).collect();
    format!(
        r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{plan}: {stats}</title>
<style>
{style}</style>
<h1>{stats}</h1>
<p>{plan}, {when}</p>
{warnings}{cases}</html>
"#
    )
}

fn case(execution: &Execution) -> String {
    let mut details = execution.details();
    details.extend(execution.skipped.clone().map(|reason| ("skipped", reason)));
    let response = execution.response.as_ref().and_then(|response| serde_json::to_string_pretty(response).ok());
    details.extend(response.map(|response| ("response", response)));
    let row = |(label, text): (&str, String)| format!("<dt>{label}</dt><dd><pre>{}</pre></dd>", escaped(&text));
    let rows: String = details.into_iter().map(row).collect();
    let (verdict, name) = (execution.verdict().word(), escaped(&execution.name));
    let open = if execution.verdict() == Verdict::Failed { " open" } else { "" };
    let summary = format!("<b>{verdict}</b> {name} <small>{:.1} ms</small>", execution.duration_ms);
    format!("<details class=\"{verdict}\"{open}><summary>{summary}</summary><dl>{rows}</dl></details>\n")
}
