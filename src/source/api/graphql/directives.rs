//! Turns a field's directives into JSON Schema keywords.

use apollo_parser::{SyntaxKind, SyntaxNode};
use serde_json::{Map, Value};

use super::syntax::{entries_of, name_of};

/// These say nothing of a field's values: GraphQL's own, and those of Apollo's federation.
const DESCRIPTIVE: [&str; 10] = [
    "authenticated",
    "cacheControl",
    "deprecated",
    "external",
    "inaccessible",
    "override",
    "provides",
    "requires",
    "shareable",
    "tag",
];

/// The arguments of `@constraint` that JSON Schema spells differently.
const RENAMED: [(&str, &str); 4] = [
    ("min", "minimum"),
    ("max", "maximum"),
    ("exclusiveMin", "exclusiveMinimum"),
    ("exclusiveMax", "exclusiveMaximum"),
];

/// Any directive that is not known becomes the keyword `@name`, which is reported as not honoured.
pub fn keywords(field: &SyntaxNode) -> Map<String, Value> {
    let mut keywords = Map::new();
    for directive in entries_of(field, SyntaxKind::DIRECTIVES) {
        match name_of(&directive).as_str() {
            "constraint" => keywords.extend(entries_of(&directive, SyntaxKind::ARGUMENTS).map(|it| keyword(&it))),
            name if DESCRIPTIVE.contains(&name) => {}
            name => drop(keywords.insert(format!("@{name}"), true.into())),
        }
    }
    keywords
}

/// GraphQL writes numbers and strings as JSON does.
fn keyword(argument: &SyntaxNode) -> (String, Value) {
    let name = name_of(argument);
    let text = argument.last_child().and_then(|value| value.first_token()).map(|token| token.text().to_owned());
    let value = text.map_or(Value::Null, |text| text.parse().unwrap_or_else(|_| text.into()));
    (RENAMED.iter().find(|(own, _)| *own == name).map_or(name, |(_, keyword)| (*keyword).into()), value)
}
