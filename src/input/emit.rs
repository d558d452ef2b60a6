//! A tree to YAML text that reads back as the same tree.

use std::fmt::Write;

use serde_json::Value as Json;

use super::node::{Key, Kind, Node};
use crate::error::Place;

impl Node {
    /// The tree of a JSON value, with every node at `place`.
    pub fn of_json(json: &Json, place: &Place) -> Self {
        let key = |key: &String| Key { value: key.clone(), place: Some(place.clone()) };
        let kind = match json {
            Json::String(text) => Kind::Scalar { text: text.clone(), quoted: true },
            Json::Array(items) => Kind::List(items.iter().map(|item| Self::of_json(item, place)).collect()),
            Json::Object(map) => {
                Kind::Map(map.iter().map(|(k, value)| (key(k), Self::of_json(value, place))).collect())
            }
            _ => Kind::Scalar { text: json.to_string(), quoted: false },
        };
        Self { place: place.clone(), kind }
    }

    /// Appends the node in block style. Its first line continues the current one, and the rest have `indent` spaces.
    pub fn write_yaml(&self, indent: usize, out: &mut String) {
        let margin = |index: usize| " ".repeat(if index == 0 { 0 } else { indent });
        match &self.kind {
            _ if self.is_null() => out.push_str("null\n"),
            Kind::Scalar { text, quoted } => {
                let is_bare = !quoted && !text.contains('\n');
                if is_bare {
                    out.push_str(text)
                } else {
                    out.push_str(&yaml_text(text))
                }
                out.push('\n');
            }
            Kind::List(items) if items.is_empty() => out.push_str("[]\n"),
            Kind::Map(entries) if entries.is_empty() => out.push_str("{}\n"),
            Kind::List(items) => {
                for (index, item) in items.iter().enumerate() {
                    out.extend([&margin(index), "- "]);
                    item.write_yaml(indent + 2, out);
                }
            }
            Kind::Map(entries) => {
                for (index, (key, value)) in entries.iter().enumerate() {
                    out.push_str(&margin(index));
                    out.push_str(&yaml_text(&key.value));
                    let is_block = value.as_list().is_some_and(|it| !it.is_empty())
                        || value.as_map().is_some_and(|it| !it.is_empty());
                    let _ = if is_block { write!(out, ":\n{:1$}", "", indent + 2) } else { write!(out, ": ") };
                    value.write_yaml(indent + 2, out);
                }
            }
        }
    }
}

/// Text, in quotes unless every version of YAML would read it as that text.
pub fn yaml_text(text: &str) -> String {
    const KEYWORDS: &[&str] = &["null", "true", "false", "yes", "no", "on", "off", "y", "n"];
    let is_plain = text.starts_with(char::is_alphabetic)
        && !text.ends_with(' ')
        && text.chars().all(|c| c.is_alphanumeric() || " _-./@".contains(c))
        && !KEYWORDS.iter().any(|keyword| keyword.eq_ignore_ascii_case(text));
    if is_plain {
        return text.to_owned();
    }
    let mut out = String::new();
    for c in Json::from(text).to_string().chars() {
        // JSON allows these as they are, and YAML does not.
        match c.is_control() || matches!(c, '\u{2028}' | '\u{2029}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}') {
            true => out.push_str(&format!("\\u{:04x}", c as u32)),
            false => out.push(c),
        }
    }
    out
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use crate::input::{source, yaml};

    #[test]
    fn what_is_written_reads_back_the_same() {
        let json = json!([{
            "no": ["no", "007", "1.10", "", " a", "a: b", "# c", "x\ny\u{85}\u{7f}😀", "Ada King", null, 1, true],
            "<<": {"a": [[1], [], {}], "b": {"c": null}},
        }]);
        let place = yaml::parse(&source("a.yaml", "")).unwrap().place;
        let mut text = String::new();
        yaml::Node::of_json(&json, &place).write_yaml(0, &mut text);
        assert_eq!(yaml::parse(&source("a.yaml", &text)).unwrap().to_json(), json, "{text}");
    }
}
