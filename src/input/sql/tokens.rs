//! Cuts SQL into tokens the way Postgres does, dropping spaces and comments.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A keyword, a bare name or a number.
    Word,
    QuotedName,
    /// `'...'`, with or without a leading `E`.
    Text,
    /// `$tag$...$tag$`.
    Body,
    /// One character of punctuation, or of an operator.
    Symbol,
    /// A psql command: from a backslash to the end of its line.
    Backslash,
    /// A quote or comment that is still open at the end of the text.
    Unclosed,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    /// In bytes.
    pub start: usize,
}

impl<'a> Token<'a> {
    /// Whether it is this keyword or symbol.
    pub fn is(&self, word: &str) -> bool {
        self.text.eq_ignore_ascii_case(word)
    }

    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    /// The name that it stands for, as the catalog would hold it.
    pub fn name(&self) -> Option<String> {
        match self.kind {
            Kind::Word => Some(self.text.to_ascii_lowercase()),
            Kind::QuotedName => Some(self.text[1..self.text.len() - 1].replace("\"\"", "\"")),
            _ => None,
        }
    }

    /// What a string holds. Backslash escapes stay as written.
    pub fn string(&self) -> Option<String> {
        match self.kind {
            Kind::Text => Some(self.text[self.text.find('\'')? + 1..self.text.len() - 1].replace("''", "'")),
            Kind::Body => Some(self.body().to_owned()),
            _ => None,
        }
    }

    /// What lies between the tags of a [`Kind::Body`].
    pub(super) fn body(&self) -> &'a str {
        let tag = dollar_tag(self.text).map_or(0, str::len);
        &self.text[tag..self.text.len() - tag]
    }
}

#[derive(Clone)]
pub struct Tokens<'a> {
    sql: &'a str,
    pub(super) position: usize,
    /// Whether a backslash escapes in every string, as under `standard_conforming_strings = off`.
    pub(super) backslashes_escape: bool,
}

impl<'a> Tokens<'a> {
    pub fn new(sql: &'a str) -> Self {
        Self { sql, position: 0, backslashes_escape: false }
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        loop {
            let rest = &self.sql[self.position..];
            let line = || rest.find('\n').unwrap_or(rest.len());
            let (kind, length) = match rest.as_bytes() {
                [] => return None,
                [byte, ..] if byte.is_ascii_whitespace() => (None, Some(1)),
                [b'-', b'-', ..] => (None, Some(line())),
                [b'/', b'*', ..] => (None, comment_length(rest.as_bytes())),
                [b'\\', ..] => (Some(Kind::Backslash), Some(line())),
                [b'"', ..] => (Some(Kind::QuotedName), quoted_length(rest.as_bytes(), 0, false)),
                [b'\'', ..] => (Some(Kind::Text), quoted_length(rest.as_bytes(), 0, self.backslashes_escape)),
                [b'e' | b'E', b'\'', ..] => (Some(Kind::Text), quoted_length(rest.as_bytes(), 1, true)),
                [b'$', ..] => match dollar_tag(rest) {
                    Some(tag) => (Some(Kind::Body), rest[tag.len()..].find(tag).map(|body| body + 2 * tag.len())),
                    None => (Some(Kind::Symbol), Some(1)),
                },
                [byte, ..] if is_word_byte(*byte) => {
                    (Some(Kind::Word), Some(rest.bytes().take_while(|&b| is_word_byte(b) || b == b'$').count()))
                }
                _ => (Some(Kind::Symbol), Some(1)),
            };
            let (kind, length) = length.map_or((Some(Kind::Unclosed), rest.len()), |length| (kind, length));
            let start = self.position;
            self.position += length;
            if let Some(kind) = kind {
                return Some(Token { kind, text: &rest[..length], start });
            }
        }
    }
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii()
}

/// The `$tag$` that `text` starts with. `$1` is a parameter.
fn dollar_tag(text: &str) -> Option<&str> {
    let name = text.bytes().skip(1).take_while(|&byte| is_word_byte(byte)).count();
    let is_tag = text[1 + name..].starts_with('$') && !text.as_bytes()[1].is_ascii_digit();
    is_tag.then(|| &text[..name + 2])
}

fn quoted_length(bytes: &[u8], opening: usize, backslashes_escape: bool) -> Option<usize> {
    let quote = bytes[opening];
    let mut at = opening + 1;
    loop {
        at += match *bytes.get(at)? {
            b'\\' if backslashes_escape => 2,
            byte if byte != quote => 1,
            _ if bytes.get(at + 1) == Some(&quote) => 2,
            _ => return Some(at + 1),
        };
    }
}

/// Block comments nest.
fn comment_length(bytes: &[u8]) -> Option<usize> {
    let (mut depth, mut at) = (1_usize, 2);
    while depth > 0 {
        (depth, at) = match bytes.get(at..at + 2)? {
            b"/*" => (depth + 1, at + 2),
            b"*/" => (depth - 1, at + 2),
            _ => (depth, at + 1),
        };
    }
    Some(at)
}
