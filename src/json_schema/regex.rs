//! JSON Schema's regular expressions, which are JavaScript's.

use std::fmt::Write;
use std::iter::Peekable;
use std::str::Chars;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

const LONGEST: usize = 20_000;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Regex(Arc<(String, fancy_regex::Regex)>);

impl Regex {
    /// As the schema spells it.
    pub fn source(&self) -> &str {
        &self.0.0
    }

    /// In the syntax of the `fancy-regex` crate.
    pub fn translated(&self) -> &str {
        self.0.1.as_str()
    }

    /// Whether it matches anywhere in `text`. A search that backtracks too long counts as no match.
    pub fn is_match(&self, text: &str) -> bool {
        self.0.1.is_match(text).unwrap_or(false)
    }
}

impl TryFrom<String> for Regex {
    type Error = String;

    fn try_from(source: String) -> Result<Self, String> {
        if source.len() > LONGEST {
            return Err(format!("it is longer than {LONGEST} bytes"));
        }
        let compiled = fancy_regex::Regex::new(&translate(&source)).map_err(|error| error.to_string())?;
        Ok(Self(Arc::new((source, compiled))))
    }
}

impl From<Regex> for String {
    fn from(regex: Regex) -> Self {
        regex.source().into()
    }
}

impl PartialEq for Regex {
    fn eq(&self, other: &Self) -> bool {
        self.source() == other.source()
    }
}

/// In JavaScript `\d` and `\w` are ASCII, any punctuation may be escaped, and classes do not nest.
fn translate(source: &str) -> String {
    let (mut out, mut rest) = (String::new(), source.chars().peekable());
    while let Some(next) = rest.next() {
        match next {
            '\\' => out.push_str(&escape(&mut rest, false).text),
            '[' => class(&mut rest, &mut out),
            other => out.push(other),
        }
    }
    out
}

struct Atom {
    text: String,
    /// Whether it stands for one character, and so may end a range.
    is_single: bool,
}

impl Atom {
    fn single(character: char) -> Self {
        let mut text = String::new();
        match character {
            ' ' => text.push(' '),
            _ if regex_syntax::is_meta_character(character) => text.extend(['\\', character]),
            _ if character.is_control() => drop(write!(text, "\\x{{{:x}}}", u32::from(character))),
            _ => text.push(character),
        }
        Self { text, is_single: true }
    }

    fn set(text: impl Into<String>) -> Self {
        Self { text: text.into(), is_single: false }
    }
}

fn escape(rest: &mut Peekable<Chars<'_>>, in_class: bool) -> Atom {
    match rest.next() {
        None => Atom::set("\\"),
        Some('d') => Atom::set("[0-9]"),
        Some('D') => Atom::set("[^0-9]"),
        Some('w') => Atom::set("[0-9A-Za-z_]"),
        Some('W') => Atom::set("[^0-9A-Za-z_]"),
        Some('b') if in_class => Atom::single('\u{8}'),
        Some('0') => Atom::single('\0'),
        Some('n') => Atom::single('\n'),
        Some('r') => Atom::single('\r'),
        Some('t') => Atom::single('\t'),
        Some('f') => Atom::single('\u{c}'),
        Some('v') => Atom::single('\u{b}'),
        Some('c') => Atom::single(rest.next().map_or('c', |letter| char::from(letter as u8 % 32))),
        Some(letter @ ('x' | 'u')) => code_point(rest, if letter == 'x' { 2 } else { 4 }),
        Some(letter @ ('p' | 'P')) if rest.peek() == Some(&'{') => {
            Atom::set(format!("\\{letter}{}}}", rest.take_while(|&next| next != '}').collect::<String>()))
        }
        Some(letter) if letter.is_ascii_alphanumeric() => Atom::set(format!("\\{letter}")),
        Some(other) => Atom::single(other),
    }
}

fn code_point(rest: &mut Peekable<Chars<'_>>, width: usize) -> Atom {
    let digits: String = match rest.next_if_eq(&'{') {
        Some(_) => rest.take_while(|&next| next != '}').collect(),
        None => rest.take(width).collect(),
    };
    match u32::from_str_radix(&digits, 16) {
        // Text never holds half of a surrogate pair, so the character before them all serves as a range's end.
        Ok(code) => Atom::single(char::from_u32(code).unwrap_or('\u{d7ff}')),
        Err(_) => Atom::set(format!("\\x{{{digits}}}")),
    }
}

fn class(rest: &mut Peekable<Chars<'_>>, out: &mut String) {
    let is_negated = rest.next_if_eq(&'^').is_some();
    if rest.next_if_eq(&']').is_some() {
        return out.push_str(if is_negated { "[\\s\\S]" } else { "[^\\s\\S]" });
    }
    out.push_str(if is_negated { "[^" } else { "[" });
    let (mut can_start_range, mut in_range) = (false, false);
    while let Some(next) = rest.next() {
        let atom = match next {
            ']' => return out.push_str(if in_range { "\\-]" } else { "]" }),
            '-' if can_start_range && !in_range => {
                in_range = true;
                continue;
            }
            '\\' => escape(rest, true),
            other => Atom::single(other),
        };
        if in_range {
            out.push_str(if atom.is_single { "-" } else { "\\-" });
        }
        out.push_str(&atom.text);
        can_start_range = atom.is_single && !in_range;
        in_range = false;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_mean_what_they_do_in_javascript() {
        for (pattern, text, expected) in [
            (r"^\d+$", "١٢", false),
            (r"^[\w-.]+$", "a-b.c", true),
            (r"^[a-]$", "-", true),
            (r"^[+--]$", ",", true),
            (r"^[[a&&~]+$", "[&~", true),
            (r"^\/\_\<\u00e9$", "/_<é", true),
            (r"^[^]$", "\n", true),
            (r"^\p{Letter}+$", "π", true),
            (r"^(?!\.)[a-z.]+$", ".a", false),
        ] {
            assert_eq!(Regex::try_from(pattern.to_owned()).unwrap().is_match(text), expected, "{pattern}");
        }
        assert!(Regex::try_from("[a".to_owned()).is_err());
    }
}
