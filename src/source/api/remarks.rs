//! Turns a schema's problems into warnings that a person can read to the end.

use indexmap::IndexMap;

use super::files::Files;
use crate::json_schema::Problem;

/// One warning for each message, with its first place and the number of others.
pub fn summarize(problems: Vec<Problem>, files: &Files) -> Vec<String> {
    let mut groups: IndexMap<String, Vec<Problem>> = IndexMap::new();
    for problem in problems {
        let group = groups.entry(problem.message.clone()).or_default();
        if !group.contains(&problem) {
            group.push(problem);
        }
    }
    let warning = |group: Vec<Problem>| {
        let place = files.place(&group[0]).map_or_else(String::new, |place| format!("{place}: "));
        let others = if group.len() > 1 { format!(", and {} more like it", group.len() - 1) } else { String::new() };
        format!("{place}{}{others}", files.describe(&group[0]))
    };
    groups.into_values().map(warning).collect()
}
