//! Rewrites a regular expression from Postgres's syntax to `fancy-regex`'s.

use std::str::Chars;

use crate::expr::Fault;

const BAD_REGEX: Fault = Fault::Raises("2201B");

/// Each class as the C locale reads it, and as a Unicode locale does.
const CLASSES: [(&str, &str, &str); 14] = [
    ("alnum", "0-9A-Za-z", r"\p{Alphabetic}\d"),
    ("alpha", "A-Za-z", r"\p{Alphabetic}"),
    ("ascii", r"\x00-\x7F", r"\x00-\x7F"),
    ("blank", r"\t ", r"\t "),
    ("cntrl", r"\x00-\x1F\x7F-\x9F", r"\x00-\x1F\x7F-\x9F"),
    ("digit", "0-9", "0-9"),
    ("graph", "!-~", r"[^\s\p{Cc}]"),
    ("lower", "a-z", r"\p{Lowercase}"),
    ("print", " -~", r"\P{Cc}"),
    ("punct", r"!-/:-@\[-`\{-~", r"[^\p{Alphabetic}\d\s\p{Cc}]"),
    ("space", r"\t-\r ", r"\s"),
    ("upper", "A-Z", r"\p{Uppercase}"),
    ("word", "0-9A-Z_a-z", r"\p{Alphabetic}\d_"),
    ("xdigit", "0-9A-Fa-f", "0-9A-Fa-f"),
];

pub fn push_literal(c: char, out: &mut String) {
    if c.is_control() {
        return out.push_str(&format!(r"\x{:02X}", u32::from(c)));
    }
    out.extend(regex_syntax::is_meta_character(c).then_some('\\'));
    out.push(c);
}

/// `unicode` picks the reading of the character classes.
pub fn translate(pattern: &str, flags: &str, unicode: bool) -> Result<String, Fault> {
    let pattern = pattern.strip_prefix("***:").unwrap_or(pattern);
    let embedded = pattern.strip_prefix("(?").and_then(|rest| rest.split_once(')'));
    let (embedded, pattern) = match pattern.strip_prefix("***=") {
        Some(literal) => ("q", literal),
        None => {
            embedded.filter(|(flags, _)| flags.bytes().all(|byte| byte.is_ascii_lowercase())).unwrap_or(("", pattern))
        }
    };
    let mut translator = Translator { rest: pattern.chars(), out: String::new(), unicode, options: Options::default() };
    flags.chars().chain(embedded.chars()).try_for_each(|flag| translator.options.set(flag))?;
    translator.run()
}

#[derive(Default)]
struct Options {
    ignore_case: bool,
    /// `.` and negated classes stop at a line break.
    stop_at_lines: bool,
    /// `^` and `$` also match at line breaks.
    anchor_at_lines: bool,
    expanded: bool,
    literal: bool,
}

impl Options {
    fn set(&mut self, flag: char) -> Result<(), Fault> {
        match flag {
            'i' | 'c' => self.ignore_case = flag == 'i',
            'x' | 't' => self.expanded = flag == 'x',
            's' | 'n' | 'm' | 'p' | 'w' => {
                (self.stop_at_lines, self.anchor_at_lines) = ("nmp".contains(flag), "nmw".contains(flag));
            }
            'q' => self.literal = true,
            'g' => {}
            _ => return Err(Fault::Unsupported),
        }
        Ok(())
    }
}

/// What a backslash escape, or an item in brackets, stands for.
enum Atom {
    Character(char),
    Class {
        members: &'static str,
        negated: bool,
    },
    /// An anchor or a back reference.
    Constraint(String),
}

struct Translator<'p> {
    rest: Chars<'p>,
    out: String,
    unicode: bool,
    options: Options,
}

impl Translator<'_> {
    fn run(mut self) -> Result<String, Fault> {
        let Options { ignore_case, stop_at_lines, anchor_at_lines, expanded, literal } = self.options;
        for (set, flag) in [(ignore_case, "(?i)"), (anchor_at_lines, "(?m)"), (!stop_at_lines, "(?s)")] {
            self.out.push_str(if set { flag } else { "" });
        }
        while let Some(c) = self.rest.next() {
            match c {
                _ if literal => push_literal(c, &mut self.out),
                _ if expanded && c.is_whitespace() => {}
                '#' if expanded => _ = self.rest.find(|&c| c == '\n'),
                '(' if self.eat("?#") => _ = self.rest.find(|&c| c == ')'),
                '(' => {
                    let kind = ["?:", "?=", "?!", "?<=", "?<!"].into_iter().find(|kind| self.eat(kind));
                    if self.rest.as_str().starts_with(['?', '*', '+']) {
                        return Err(BAD_REGEX);
                    }
                    self.out.extend(["(", kind.unwrap_or("")]);
                }
                '[' => self.brackets()?,
                '{' if self.rest.as_str().starts_with(|c: char| c.is_ascii_digit()) => self.bound()?,
                '*' | '+' | '?' if self.rest.as_str().starts_with(['*', '+']) => return Err(BAD_REGEX),
                '.' | '^' | '$' | '|' | ')' | '*' | '+' | '?' => self.out.push(c),
                '\\' => match self.escape()? {
                    Atom::Character(c) => push_literal(c, &mut self.out),
                    Atom::Class { members, negated } => {
                        self.out.extend([if negated { "[^" } else { "[" }, members, "]"])
                    }
                    Atom::Constraint(text) => self.out.push_str(&text),
                },
                _ => push_literal(c, &mut self.out),
            }
        }
        Ok(self.out)
    }

    fn eat(&mut self, text: &str) -> bool {
        self.rest.as_str().strip_prefix(text).map(|rest| self.rest = rest.chars()).is_some()
    }

    /// `{2,5}`, whose numbers Postgres limits to 255.
    fn bound(&mut self) -> Result<(), Fault> {
        let (bound, rest) = self.rest.as_str().split_once('}').ok_or(BAD_REGEX)?;
        let numbers: Vec<u8> =
            bound.split_terminator(',').map(str::parse::<u8>).collect::<Result<_, _>>().map_err(|_| BAD_REGEX)?;
        if numbers.len() > 2 || !numbers.is_sorted() {
            return Err(BAD_REGEX);
        }
        self.out.extend(["{", bound, "}"]);
        self.rest = rest.chars();
        Ok(())
    }

    fn brackets(&mut self) -> Result<(), Fault> {
        let negated = self.eat("^");
        self.out.push_str(if negated { "[^" } else { "[" });
        loop {
            match self.member()? {
                Atom::Character(low) => {
                    push_literal(low, &mut self.out);
                    if !self.rest.as_str().starts_with("-]") && self.eat("-") {
                        self.out.push('-');
                        match self.member()? {
                            Atom::Character(high) if high >= low => push_literal(high, &mut self.out),
                            _ => return Err(BAD_REGEX),
                        }
                    }
                }
                Atom::Class { .. } if self.rest.as_str().starts_with('-') && !self.rest.as_str().starts_with("-]") => {
                    return Err(BAD_REGEX);
                }
                Atom::Class { members, negated: false } => self.out.push_str(members),
                Atom::Class { members, negated: true } => self.out.extend(["[^", members, "]"]),
                Atom::Constraint(_) => return Err(BAD_REGEX),
            }
            if self.eat("]") {
                self.out.push_str(if negated && self.options.stop_at_lines { r"\n]" } else { "]" });
                return Ok(());
            }
        }
    }

    fn member(&mut self) -> Result<Atom, Fault> {
        match self.rest.next().ok_or(BAD_REGEX)? {
            '[' if self.eat(":") => {
                let (name, rest) = self.rest.as_str().split_once(":]").ok_or(BAD_REGEX)?;
                self.rest = rest.chars();
                self.class(name, false)
            }
            '[' if self.eat(".") || self.eat("=") => Err(Fault::Unsupported),
            '\\' => self.escape(),
            c => Ok(Atom::Character(c)),
        }
    }

    fn class(&self, name: &str, negated: bool) -> Result<Atom, Fault> {
        let (_, ascii, unicode) = CLASSES.iter().find(|(known, ..)| *known == name).ok_or(Fault::Unsupported)?;
        Ok(Atom::Class { members: if self.unicode { unicode } else { ascii }, negated })
    }

    fn escape(&mut self) -> Result<Atom, Fault> {
        let c = self.rest.next().ok_or(BAD_REGEX)?;
        let constraint = |text: &str| Ok(Atom::Constraint(text.into()));
        Ok(Atom::Character(match c {
            'd' | 'D' => return self.class("digit", c == 'D'),
            's' | 'S' => return self.class("space", c == 'S'),
            'w' | 'W' => return self.class("word", c == 'W'),
            'A' => return constraint(r"\A"),
            'Z' => return constraint(r"\z"),
            'm' => return constraint(r"\<"),
            'M' => return constraint(r"\>"),
            'y' => return constraint(r"\b"),
            'Y' => return constraint(r"\B"),
            '1'..='9' if self.rest.as_str().starts_with(|c: char| c.is_ascii_digit()) => {
                return Err(Fault::Unsupported);
            }
            '1'..='9' => return constraint(&format!(r"\{c}")),
            '0' => self.code(8, 1, 2).unwrap_or('\0'),
            'x' => self.code(16, 1, 255)?,
            'u' => self.code(16, 4, 4)?,
            'U' => self.code(16, 8, 8)?,
            'a' => '\x07',
            'b' => '\x08',
            'B' => '\\',
            'e' => '\x1b',
            'f' => '\x0c',
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            'v' => '\x0b',
            'c' => return Err(Fault::Unsupported),
            _ if c.is_ascii_alphanumeric() => return Err(BAD_REGEX),
            _ => c,
        }))
    }

    fn code(&mut self, radix: u32, fewest: usize, most: usize) -> Result<char, Fault> {
        let length = self.rest.clone().take(most).take_while(|c| c.is_digit(radix)).count();
        if length < fewest {
            return Err(BAD_REGEX);
        }
        let (digits, rest) = self.rest.as_str().split_at(length);
        self.rest = rest.chars();
        u32::from_str_radix(digits, radix).ok().and_then(char::from_u32).ok_or(Fault::Unsupported)
    }
}
