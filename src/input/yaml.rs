//! YAML and JSON to a tree in which every node knows its place.

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use saphyr_parser::{Event, Marker, Parser, ScalarStyle, ScanError, StrInput};

use super::json;
use super::node::{DEEPEST, refuse_repeated_keys, too_deep};
pub use super::node::{Key, Kind, Node};
use crate::error::{Error, Place, Result, SourceFile};

/// Roughly the memory that anchors and aliases may copy. A few lines can otherwise ask for terabytes.
const MOST_COPIED_BYTES: usize = 64 << 20;

/// Reads and parses a YAML or JSON file.
pub fn read(path: &Path) -> Result<Node> {
    parse(&super::read_text(path)?)
}

/// Parses one YAML or JSON document. An empty one is null.
pub fn parse(file: &Arc<SourceFile>) -> Result<Node> {
    if !["{", "[", "//", "/*"].iter().any(|start| file.text.trim_start().starts_with(start)) {
        return Builder::new(file).document();
    }
    let name = file.name.to_lowercase();
    json::Reader::new(file).document().or_else(|error| match name.ends_with(".json") || name.ends_with(".jsonc") {
        true => Err(error),
        false => Builder::new(file).document(),
    })
}

struct Builder<'a> {
    file: &'a Arc<SourceFile>,
    events: Parser<'a, StrInput<'a>>,
    anchors: HashMap<usize, (Node, Extent)>,
    copied: usize,
}

impl<'a> Builder<'a> {
    fn new(file: &'a Arc<SourceFile>) -> Self {
        Self { file, events: Parser::new_from_str(&file.text), anchors: HashMap::new(), copied: 0 }
    }

    fn document(mut self) -> Result<Node> {
        let mut root: Option<Node> = None;
        loop {
            match self.next()? {
                (Event::StreamStart | Event::DocumentStart(_) | Event::DocumentEnd, _) => {}
                (Event::StreamEnd, place) => {
                    return Ok(
                        root.unwrap_or(Node { place, kind: Kind::Scalar { text: String::new(), quoted: false } })
                    );
                }
                (event, place) => match self.node(event, place, 0)? {
                    node if node.is_null() => {}
                    node if root.is_none() => root = Some(node),
                    node => return Err(node.error("a second YAML document starts here").help("remove the `---`")),
                },
            }
        }
    }

    fn next(&mut self) -> Result<(Event<'a>, Place)> {
        match self.events.next_event() {
            Some(Ok((event, span))) => Ok((event, self.place(span.start))),
            Some(Err(error)) => Err(self.syntax_error(&error)),
            None => Ok((Event::StreamEnd, self.place(Marker::new(0, 1, 0)))),
        }
    }

    fn place(&self, marker: Marker) -> Place {
        Place { file: self.file.clone(), line: marker.line() as u32, column: marker.col() as u32 + 1 }
    }

    fn syntax_error(&self, cause: &ScanError) -> Error {
        let place = self.place(*cause.marker());
        if cause.info().contains("recursion limit") {
            return too_deep(&place);
        }
        let error = Error::input(format!("invalid YAML: {}", cause.info())).at(&place);
        if let Some(line) = self.file.text.lines().take(place.line as usize + 1).position(has_false_space) {
            return error.help(format!("line {} has a no-break space where YAML needs a plain one", line + 1));
        }
        match self.file.text.lines().nth(cause.marker().line().saturating_sub(1)).unwrap_or_default() {
            line if line.trim_start_matches(' ').starts_with('\t') => error.help("indent with spaces, not tabs"),
            line if line.contains("{{") => error.help(QUOTE_TEMPLATES),
            _ if cause.info().contains("anchor") => error.help("put text that starts with `*` or `&` in quotes"),
            _ if cause.info().contains("escape") => error.help("in single quotes, a `\\` stands for itself"),
            _ => error,
        }
    }

    fn node(&mut self, event: Event<'a>, place: Place, depth: usize) -> Result<Node> {
        let (kind, anchor) = match event {
            Event::Alias(anchor) => return self.alias(anchor, &place, depth),
            Event::Scalar(text, style, anchor, tag) => {
                let quoted = style != ScalarStyle::Plain || tag.is_some_and(|tag| tag.suffix == "str");
                (Kind::Scalar { text: text.into_owned(), quoted }, anchor)
            }
            _ if depth >= DEEPEST => return Err(too_deep(&place)),
            Event::SequenceStart(anchor, _) => (Kind::List(self.items(depth + 1)?), anchor),
            Event::MappingStart(anchor, _) => (Kind::Map(self.entries(depth + 1)?), anchor),
            _ => return Err(Error::input("invalid YAML: a value is missing").at(&place)),
        };
        let node = Node { place, kind };
        if anchor != 0 {
            let extent = Extent::of(&node);
            self.charge(extent, &node.place)?;
            self.anchors.insert(anchor, (node.clone(), extent));
        }
        Ok(node)
    }

    fn items(&mut self, depth: usize) -> Result<Vec<Node>> {
        let mut items = Vec::new();
        loop {
            match self.next()? {
                (Event::SequenceEnd | Event::MappingEnd, _) => return Ok(items),
                (event, place) => items.push(self.node(event, place, depth)?),
            }
        }
    }

    fn entries(&mut self, depth: usize) -> Result<Vec<(Key, Node)>> {
        let mut items = self.items(depth)?.into_iter();
        let (mut entries, mut merged) = (Vec::with_capacity(items.len() / 2), Vec::new());
        while let (Some(key), Some(mut value)) = (items.next(), items.next()) {
            if value.is_null() {
                // The parser places a missing value at whatever follows it.
                value.place = key.place.clone();
            }
            match key.kind {
                Kind::Scalar { text, quoted: false } if text == "<<" => {
                    for map in value.one_or_many() {
                        merged.extend_from_slice(map.map()?);
                    }
                }
                Kind::Scalar { text, .. } => entries.push((Key { value: text, place: Some(key.place) }, value)),
                Kind::Map(_) => return Err(key.expected("a key").help(QUOTE_TEMPLATES)),
                Kind::List(_) => return Err(key.expected("a key")),
            }
        }
        refuse_repeated_keys(&entries)?;
        if merged.is_empty() {
            return Ok(entries);
        }
        let mut taken: HashSet<String> = entries.iter().map(|(key, _)| key.value.clone()).collect();
        merged.retain(|(key, _)| taken.insert(key.value.clone()));
        merged.append(&mut entries);
        Ok(merged)
    }

    fn alias(&mut self, anchor: usize, place: &Place, depth: usize) -> Result<Node> {
        let Some(&(_, extent)) = self.anchors.get(&anchor) else {
            return Err(Error::input("this alias stands inside the value that it refers to").at(place));
        };
        if depth + extent.depth > DEEPEST {
            return Err(too_deep(place));
        }
        self.charge(extent, place)?;
        Ok(self.anchors[&anchor].0.clone())
    }

    fn charge(&mut self, extent: Extent, place: &Place) -> Result<()> {
        self.copied += extent.bytes;
        if self.copied <= MOST_COPIED_BYTES {
            return Ok(());
        }
        Err(Error::input(format!("aliases expand past the limit of {} MiB", MOST_COPIED_BYTES >> 20)).at(place))
    }
}

/// Text that was copied from a web page has these, and they look like any other space.
fn has_false_space(line: &str) -> bool {
    line.trim_start_matches([' ', '-']).starts_with('\u{a0}') || line.contains(":\u{a0}")
}

const QUOTE_TEMPLATES: &str = "put text that starts with `{{` in quotes";

#[derive(Clone, Copy)]
struct Extent {
    bytes: usize,
    depth: usize,
}

impl Extent {
    fn of(node: &Node) -> Self {
        const BYTES_OF_A_NODE: usize = 64;
        let around = |whole: Self, (key, child): (&str, &Node)| {
            let part = Self::of(child);
            Self { bytes: whole.bytes + key.len() + part.bytes, depth: whole.depth.max(part.depth + 1) }
        };
        let empty = Self { bytes: BYTES_OF_A_NODE, depth: 1 };
        match &node.kind {
            Kind::Scalar { text, .. } => Self { bytes: BYTES_OF_A_NODE + text.len(), depth: 0 },
            Kind::List(items) => items.iter().map(|item| ("", item)).fold(empty, around),
            Kind::Map(entries) => entries.iter().map(|(key, value)| (key.value.as_str(), value)).fold(empty, around),
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::input::source;

    fn parsed(text: &str) -> serde_json::Value {
        parse(&source("a.yaml", text)).unwrap().to_json()
    }

    fn refusal(name: &str, text: &str) -> String {
        parse(&source(name, text)).unwrap_err().to_string()
    }

    #[test]
    fn scalars_stay_as_typed() {
        let expected = r#"["no","007",1.10,"1",true,null,"null","0x1F"]"#;
        assert_eq!(parsed("[no, 007, 1.10, '1', true, ~, 'null', 0x1F]").to_string(), expected);
    }

    #[test]
    fn own_keys_beat_merged_ones() {
        let document = parsed("a: &a {x: 1, y: 2}\nb: {y: 3, <<: *a}");
        assert_eq!(document["b"], json!({"x": 1, "y": 3}));
    }

    #[test]
    fn json_may_hold_surrogate_pairs_and_tabs() {
        assert_eq!(parsed("{\n\t\"a\":\"\\ud83d\\ude00\"}"), json!({"a": "😀"}));
    }

    #[test]
    fn faults_are_shown_at_their_lines() {
        for (name, text, parts) in [
            ("a.yaml", "a: 1\nb: 2\na: 3", ["appears twice", "a.yaml:3:1"]),
            ("a.yaml", "a: {{users.ada.id}}", ["in quotes", "a.yaml:1"]),
            ("a.yaml", "a:\n\tb: 1\n\tc: 2", ["not tabs", "a.yaml:2"]),
            ("a.yaml", "a: 1\n---\nb: 2", ["second YAML document", "a.yaml:3"]),
            ("a.yaml", "a: &a [*a]", ["inside the value", "a.yaml:1"]),
            ("a.yaml", "a:\u{a0}1\nb: 2", ["line 1 has a no-break space", "a.yaml:2"]),
            ("a.json", "// a\n{/* b\n */ \"a\" 1}", ["expected `:`", "a.json:3:9"]),
            ("a.json", "{\"a\": 1\n \"b\": 2}", ["expected `,` or `}`", "a.json:2:2"]),
        ] {
            let refusal = refusal(name, text);
            assert!(parts.iter().all(|part| refusal.contains(part)), "{refusal}");
        }
    }

    #[test]
    fn nesting_and_aliases_have_limits() {
        for (name, text) in [("a.json", "["), ("a.yaml", "["), ("a.yaml", "- ")] {
            assert!(refusal(name, &text.repeat(10_000)).contains("deeper than the limit"));
        }
        let doubling: String = (1..40).map(|i| format!("a{i}: &a{i} [*a{0}, *a{0}]\n", i - 1)).collect();
        let text = format!("a0: &a0 {}\n{doubling}", "x".repeat(10_000));
        assert!(refusal("a.yaml", &text).contains("aliases expand past the limit"));
    }
}
