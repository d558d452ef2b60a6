//! JSON to a tree with places. A YAML parser reads most JSON, but not surrogate pairs, and far more slowly.

use std::sync::Arc;

use super::node::{DEEPEST, Kind, Node, refuse_repeated_keys, too_deep};
use crate::error::{Error, Place, Result, SourceFile};

/// Reads the values of a file one after another.
pub struct Reader<'a> {
    file: &'a Arc<SourceFile>,
    rest: &'a str,
    line: u32,
    column: u32,
}

impl<'a> Reader<'a> {
    pub fn new(file: &'a Arc<SourceFile>) -> Self {
        Self { file, rest: &file.text, line: 1, column: 1 }
    }

    /// Reads a file that holds one value.
    pub fn document(mut self) -> Result<Node> {
        let node = self.value(0)?;
        if self.peek().is_some() { Err(self.expected("the end of the file")) } else { Ok(node) }
    }

    /// The next byte that is neither white space nor in a comment.
    pub fn peek(&mut self) -> Option<u8> {
        loop {
            match *self.rest.as_bytes().first()? {
                b'\n' => (self.line, self.column) = (self.line + 1, 1),
                b' ' | b'\t' | b'\r' => self.column += 1,
                b'/' if self.skip_comment() => continue,
                byte => return Some(byte),
            }
            self.rest = &self.rest[1..];
        }
    }

    /// Editors allow comments in JSON, and so does Supabase's `config.jsonc`.
    fn skip_comment(&mut self) -> bool {
        let length = match self.rest.split_at_checked(2) {
            Some(("//", rest)) => Some(2 + rest.find('\n').unwrap_or(rest.len())),
            Some(("/*", rest)) => rest.find("*/").map(|end| end + 4),
            _ => None,
        };
        let Some(comment) = length.map(|length| self.take(length)) else { return false };
        if let Some((_, last_line)) = comment.rsplit_once('\n') {
            self.line += comment.matches('\n').count() as u32;
            self.column = last_line.chars().count() as u32 + 1;
        }
        true
    }

    /// Reads a value that stands inside `depth` lists and maps.
    pub fn value(&mut self, depth: usize) -> Result<Node> {
        let first = self.peek();
        let place = self.place();
        let kind = match first {
            Some(b'[' | b'{') if depth >= DEEPEST => return Err(too_deep(&place)),
            Some(b'[') => {
                let mut items = Vec::new();
                self.each(b']', |reader| reader.value(depth + 1).map(|item| items.push(item)))?;
                Kind::List(items)
            }
            Some(b'{') => {
                let mut entries = Vec::new();
                self.each(b'}', |reader| {
                    entries.push((reader.key()?, reader.value(depth + 1)?));
                    Ok(())
                })?;
                refuse_repeated_keys(&entries)?;
                Kind::Map(entries)
            }
            Some(b'"') => Kind::Scalar { text: self.string()?, quoted: true },
            _ => Kind::Scalar { text: self.word()?.to_owned(), quoted: false },
        };
        Ok(Node { place, kind })
    }

    /// At an opening bracket: calls `item` before each item or entry, up to the bracket that closes it.
    pub fn each(&mut self, close: u8, mut item: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        self.take(1);
        while !self.eat(close) {
            item(self)?;
            if !self.eat(b',') && self.peek() != Some(close) {
                return Err(self.expected(&format!("`,` or `{}`", close as char)));
            }
        }
        Ok(())
    }

    /// Reads a key and its colon.
    pub fn key(&mut self) -> Result<super::node::Key> {
        if self.peek() != Some(b'"') {
            return Err(self.expected("a key in double quotes"));
        }
        let key = super::node::Key { place: Some(self.place()), value: self.string()? };
        if self.eat(b':') { Ok(key) } else { Err(self.expected("`:`")) }
    }

    fn string(&mut self) -> Result<String> {
        let (bytes, mut end, mut escaped) = (self.rest.as_bytes(), 1, false);
        loop {
            match bytes.get(end) {
                Some(b'"') => break,
                Some(b'\\') => (end, escaped) = (end + 2, true),
                Some(b'\n') | None => return Err(self.expected("a closing `\"` on this line")),
                Some(_) => end += 1,
            }
        }
        let text = match escaped {
            false => self.rest[1..end].to_owned(),
            true => serde_json::from_str(&self.rest[..=end]).map_err(|_| self.expected("valid `\\` escapes"))?,
        };
        self.take(end + 1);
        Ok(text)
    }

    fn word(&mut self) -> Result<&'a str> {
        let length = self.rest.bytes().take_while(|b| b.is_ascii_alphanumeric() || b"+-.".contains(b)).count();
        let word = &self.rest[..length];
        if !matches!(word, "true" | "false" | "null") && word.parse::<serde_json::Number>().is_err() {
            return Err(self.expected("a value"));
        }
        Ok(self.take(length))
    }

    fn eat(&mut self, byte: u8) -> bool {
        self.peek() == Some(byte) && !self.take(1).is_empty()
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        self.column += taken.chars().count() as u32;
        taken
    }

    pub fn place(&self) -> Place {
        Place { file: self.file.clone(), line: self.line, column: self.column }
    }

    fn expected(&self, what: &str) -> Error {
        Error::input(format!("invalid JSON: expected {what}")).at(&self.place())
    }
}
