//! Writes a survey's cases as a plan file.

use std::collections::HashSet;

use serde_json::{Map, Value, json};

use super::Section;
use super::constraints::Breach;
use super::probe::{Ask, Draft, Fields};
use crate::plan::columns::spelt;
use crate::plan::criteria::Criterion;
use crate::plan::model::{Actor, VERSION};
use crate::plan::report::one_line;
use crate::plan::request::{Verb, joined};
use crate::plan::template::escaped;

const INTRODUCTION: &str = "\
# Each case records what the database did when `seed plan` asked, which may not be what it should do.
# Read them, above all those marked REVIEW, and then commit the file.";

pub fn plan(sections: &[Section]) -> String {
    let mut text = format!("{INTRODUCTION}\nversion: {VERSION}\ncases:\n");
    let mut names = HashSet::new();
    for (number, section) in sections.iter().filter(|section| !section.is_empty()).enumerate() {
        text += &format!("{}  # {}\n", if number == 0 { "" } else { "\n" }, one_line(&section.table));
        for finding in &section.findings {
            text += &format!("  # REVIEW: {}\n", one_line(&finding.to_string()));
        }
        // Findings are about the table, not about the case that happens to come first.
        if !section.findings.is_empty() && section.cases() > 0 {
            text.push('\n');
        }
        for draft in &section.drafts {
            let mut candidates =
                (1..).map(|n| if n == 1 { draft.name.clone() } else { format!("{} ({n})", draft.name) });
            text += &case(draft, &candidates.find(|name| names.insert(name.clone())).unwrap_or_default());
        }
        let mut breaches: Vec<&Breach> = section.breaches.iter().collect();
        breaches.sort_by_cached_key(|breach| (breach.actor.clone(), request(&breach.ask)["where"].to_string()));
        text.extend(
            breaches.chunk_by(|a, b| (&a.actor, &a.ask.filter) == (&b.actor, &b.ask.filter)).map(breaches_of_a_row),
        );
    }
    text
}

fn case(draft: &Draft, name: &str) -> String {
    let doubt = draft.doubt.as_ref().map_or_else(String::new, |doubt| format!("  # REVIEW: {}", one_line(doubt)));
    let mut lines = vec![format!("name: {}{doubt}", flow(&json!(name)))];
    let first = &draft.probe.person.actor;
    if draft.also.is_empty() {
        lines.push(format!("as: {}", flow(&actor(first))));
    } else {
        let all: Value = [first].into_iter().chain(&draft.also).map(actor).collect();
        lines.extend([format!("each: {}", flow(&all)), r#"as: "{{each}}""#.to_owned()]);
    }
    if !draft.probe.given.is_empty() {
        lines.push("given:".to_owned());
        lines.extend(draft.probe.given.iter().map(|ask| format!("  - {}", flow(&request(ask).into()))));
    }
    ending(lines, &request(&draft.probe.ask), &draft.expect.iter().map(criterion).collect())
}

/// One case, repeated with a line for each constraint.
fn breaches_of_a_row(breaches: &[&Breach]) -> String {
    let Breach { actor, ask, .. } = breaches[0];
    let item = |Breach { rule, code, ask, .. }: &&Breach| {
        format!("  - {}", flow(&json!({"rule": escaped(rule), "code": code, "values": request(ask)["values"]})))
    };
    let name = format!("{}: breaking {{{{each.rule}}}} gives {{{{each.code}}}}", escaped(&ask.table));
    let mut lines = vec![format!("name: {}", flow(&json!(name))), "each:".to_owned()];
    lines.extend(breaches.iter().map(item).chain([format!("as: {actor}")]));
    let mut request = request(ask);
    request["values"] = json!("{{each.values}}");
    let expect = json!([{"error_code": "{{each.code}}"}, {"error": "{{each.rule}}"}]);
    ending(lines, &request, &expect)
}

fn ending(mut lines: Vec<String>, request: &Map<String, Value>, expect: &Value) -> String {
    lines.extend(request.iter().map(|(key, value)| format!("{key}: {}", flow(value))));
    format!("  - {}\n    expect: {}\n", lines.join("\n    "), flow(expect))
}

fn actor(actor: &Actor) -> Value {
    match actor {
        Actor::Named(name) => json!(name),
        Actor::Claims { user: Some(user), claims, .. } => json!({"user": user, "claims": claims}),
        Actor::Claims { role, claims, .. } => json!({"role": role, "claims": claims}),
    }
}

fn request(ask: &Ask) -> Map<String, Value> {
    let written = |fields: &Fields, name: fn(&str) -> String| -> Value {
        fields.iter().map(|(column, term)| (name(column), term.written.clone())).collect()
    };
    let mut filter = written(&ask.filter, spelt);
    for value in filter.as_object_mut().into_iter().flat_map(Map::values_mut).filter(|_| ask.spares) {
        *value = json!({"not": value});
    }
    let entries = [
        (ask.verb.name(), Some(json!(ask.table))),
        ("values", matches!(ask.verb, Verb::Insert | Verb::Update).then(|| written(&ask.values, str::to_owned))),
        ("where", (!ask.filter.is_empty()).then_some(filter)),
        (
            if ask.verb.writes() { "returning" } else { "columns" },
            ask.column.as_deref().map(|column| json!(spelt(column))),
        ),
    ];
    entries.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?))).collect()
}

fn criterion(criterion: &Criterion) -> Value {
    let name = criterion.kind.name();
    if criterion.operand.is_null() { json!(name) } else { json!({name: criterion.operand}) }
}

/// A value on one line of YAML, with quotes only where they are needed.
fn flow(value: &Value) -> String {
    match value {
        Value::String(text) if is_plain(text) => text.clone(),
        // JSON leaves bare some characters that YAML takes for line ends, or forbids.
        Value::String(_) => joined(value.to_string().chars().map(yaml_character), ""),
        Value::Array(items) => format!("[{}]", joined(items.iter().map(flow), ", ")),
        Value::Object(fields) => {
            let entry = |(name, field): (&String, &Value)| format!("{}: {}", flow(&json!(name)), flow(field));
            format!("{{{}}}", joined(fields.iter().map(entry), ", "))
        }
        other => other.to_string(),
    }
}

fn is_plain(text: &str) -> bool {
    const KEYWORDS: [&str; 9] = ["null", "true", "false", "yes", "no", "on", "off", "y", "n"];
    text.starts_with(|c: char| c.is_ascii_alphabetic())
        && !text.ends_with(' ')
        && text.chars().all(|c| c.is_ascii_alphanumeric() || " _.-@/".contains(c))
        && !KEYWORDS.iter().any(|keyword| text.eq_ignore_ascii_case(keyword))
}

fn yaml_character(c: char) -> String {
    let is_special = c.is_control() || matches!(c, '\u{2028}' | '\u{2029}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}');
    if is_special { format!("\\u{:04x}", c as u32) } else { c.to_string() }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::{source, yaml};

    #[test]
    fn any_value_reads_back_as_itself() {
        let value = json!({"a b": ["no", "007", "1e3", "", " x", "a: b", "a #b", "é\u{85}\u{2028}\n\"", 1.5, null, true], "null": {}});
        assert_eq!(yaml::parse(&source("plan", format!("key: {}", flow(&value)))).unwrap().to_json()["key"], value);
    }
}
