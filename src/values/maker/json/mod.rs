//! JSON, written compactly from a tree of makers.

mod plan;

use super::nested::Elements;
use super::{Make, Maker};
use crate::values::spelling::{push_number, quote_json};
use crate::values::{Cue, Limits, Style, World};

/// The key that is added to an object to tell it from others, where nothing forbids it.
const SERIAL_KEY: &str = "ref";

#[derive(Debug)]
pub enum Node {
    /// Text as it stands.
    Literal(String),
    /// A number, or any JSON that its maker writes whole.
    Bare(Maker),
    /// A string made of these pieces.
    String(Vec<Node>),
    Array(Elements),
    Tuple(Vec<Node>),
    /// Each key is quoted and has its colon. `open` allows the [`SERIAL_KEY`].
    Object {
        fields: Vec<(String, Node)>,
        open: bool,
    },
}

pub fn new(style: &Style, limits: &Limits, world: World) -> Option<Node> {
    plan::Planner { world }.column(style, limits)
}

impl Node {
    /// With an `index`, writes the value at that place in the list.
    fn write_with(&self, cue: &Cue, index: Option<u64>, out: &mut Vec<u8>) {
        match self {
            Self::Literal(text) => out.extend_from_slice(text.as_bytes()),
            Self::Bare(maker) => match index {
                Some(index) => maker.write_nth(index, out),
                None => maker.write(*cue, out),
            },
            Self::String(pieces) => {
                let start = out.len();
                write_parts(pieces.iter().map(|piece| ("", piece)), "", cue, index, out);
                quote_json(out, start);
            }
            Self::Array(elements) => {
                out.push(b'[');
                elements.write(cue, index.filter(|_| elements.varying().is_some()), b',', |_, _| {}, out);
                out.push(b']');
            }
            Self::Tuple(items) => {
                out.push(b'[');
                write_parts(items.iter().map(|item| ("", item)), ",", cue, index, out);
                out.push(b']');
            }
            Self::Object { fields, open } => {
                out.push(b'{');
                write_parts(
                    fields.iter().map(|(key, node)| (key.as_str(), node)),
                    ",",
                    cue,
                    index.filter(|_| !open),
                    out,
                );
                if let Some(serial) = index.or(cue.tag).filter(|_| *open) {
                    for part in [if fields.is_empty() { "\"" } else { ",\"" }, SERIAL_KEY, "\":"] {
                        out.extend_from_slice(part.as_bytes());
                    }
                    push_number(out, serial);
                }
                out.push(b'}');
            }
        }
    }

    fn parts(&self) -> impl Iterator<Item = &Self> {
        let (items, fields) = match self {
            Self::String(items) | Self::Tuple(items) => (items.as_slice(), &[][..]),
            Self::Object { fields, .. } => (&[][..], fields.as_slice()),
            _ => (&[][..], &[][..]),
        };
        items.iter().chain(fields.iter().map(|field| &field.1))
    }
}

/// The index goes to the part with the most values.
fn write_parts<'a>(
    parts: impl Iterator<Item = (&'a str, &'a Node)> + Clone,
    separator: &str,
    cue: &Cue,
    index: Option<u64>,
    out: &mut Vec<u8>,
) {
    let largest =
        index.and_then(|_| parts.clone().enumerate().max_by_key(|(_, part)| part.1.size())).map(|found| found.0);
    for (place, (key, node)) in parts.enumerate() {
        out.extend_from_slice(if place > 0 { separator.as_bytes() } else { b"" });
        out.extend_from_slice(key.as_bytes());
        // Adding keeps the labels of nested parts from cancelling out.
        let label = cue.draw.fork(0).word().wrapping_add(place as u64);
        node.write_with(&cue.part(label), index.filter(|_| largest == Some(place)), out);
    }
}

impl Make for Node {
    fn write(&self, cue: &Cue, out: &mut Vec<u8>) {
        self.write_with(cue, None, out);
    }

    fn size(&self) -> u64 {
        match self {
            Self::Object { open: true, .. } => u64::MAX,
            Self::Bare(maker) => maker.size(),
            Self::Array(elements) => elements.varying().map_or(1, Maker::size),
            _ => self.parts().map(Self::size).max().unwrap_or(1),
        }
    }

    fn write_nth(&self, index: u64, out: &mut Vec<u8>) {
        self.write_with(&Cue::of_index(index), Some(index), out);
    }

    fn is_exact(&self) -> bool {
        match self {
            Self::Bare(maker) => maker.is_exact(),
            Self::Array(elements) => elements.is_exact(),
            _ => self.parts().all(Self::is_exact),
        }
    }

    fn takes_tags(&self, _largest: u64) -> bool {
        matches!(self, Self::Object { open: true, .. })
    }
}
