//! Postgres's regular expressions, `LIKE` and `SIMILAR TO`, translated for `fancy-regex`.

use std::str::Chars;
use std::sync::OnceLock;

use fancy_regex::{Captures, Regex, RegexBuilder};
use regex_automata::{Anchored, MatchKind, meta};

use super::Fault;

const MAX_PATTERN: usize = 32 << 10;
const MAX_PROGRAM: usize = 32 << 20;
const BAD_REGEX: Fault = Fault::Raises("2201B");
const BAD_ESCAPE: Fault = Fault::Raises("22025");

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

/// A compiled pattern. Its programs are built on first use, since many rules never meet a value.
#[derive(Debug)]
pub struct Matcher {
    ascii: Program,
    /// The reading in a Unicode locale, if that differs.
    unicode: Option<Program>,
    longest: OnceLock<Option<meta::Regex>>,
}

#[derive(Debug)]
struct Program {
    source: String,
    regex: OnceLock<Option<Regex>>,
}

impl Program {
    fn new(source: String) -> Self {
        Self { source, regex: OnceLock::new() }
    }

    fn regex(&self) -> Result<&Regex, Fault> {
        let build = || RegexBuilder::new(&self.source).delegate_size_limit(MAX_PROGRAM).build().ok();
        self.regex.get_or_init(build).as_ref().ok_or(Fault::Unsupported)
    }
}

impl Matcher {
    /// `flags` are those of `regexp_replace`, such as `i`.
    pub fn regex(pattern: &str, flags: &str) -> Result<Self, Fault> {
        if pattern.len() > MAX_PATTERN {
            return Err(Fault::Unsupported);
        }
        let (ascii, unicode) = (translate(pattern, flags, false)?, translate(pattern, flags, true)?);
        fancy_regex::Expr::parse_tree(&ascii).map_err(|_| Fault::Unsupported)?;
        let unicode = (unicode != ascii).then(|| Program::new(unicode));
        Ok(Self { ascii: Program::new(ascii), unicode, longest: OnceLock::new() })
    }

    pub fn like(pattern: &str, flags: &str) -> Result<Self, Fault> {
        let mut regex = String::from("^");
        for piece in like_pieces(pattern)? {
            match piece {
                Like::Many => regex.push_str(".*"),
                Like::One => regex.push('.'),
                Like::Exact(c) => push_literal(c, &mut regex),
            }
        }
        Self::regex(&(regex + "$"), flags)
    }

    /// The pattern in the syntax of the `fancy-regex` crate, flags included. It matches anywhere unless anchored.
    pub fn source(&self) -> &str {
        &self.ascii.source
    }

    /// Gives [`Fault::Unsupported`] where the answer depends on the database's locale.
    pub fn is_match(&self, text: &str) -> Result<bool, Fault> {
        self.agreed(text, |regex| regex.is_match(text).map_err(|_| Fault::Unsupported), PartialEq::eq)
    }

    /// The first match from `start` on. Postgres takes the longest where we take the first alternative that fits, so
    /// this gives [`Fault::Unsupported`] where the two differ.
    pub fn captures<'t>(&self, text: &'t str, start: usize) -> Result<Option<Captures<'t, str>>, Fault> {
        let span = |found: &Option<Captures<'t, str>>| Some(found.as_ref()?.get(0)?.range());
        let search = |regex: &Regex| regex.captures_from_pos(text, start).map_err(|_| Fault::Unsupported);
        let found = self.agreed(text, search, |a, b| span(a) == span(b))?;
        match span(&found) {
            Some(span) if self.longest_end(text, span.start) != Some(span.end) => Err(Fault::Unsupported),
            _ => Ok(found),
        }
    }

    fn longest_end(&self, text: &str, start: usize) -> Option<usize> {
        let build = || {
            meta::Regex::builder().configure(meta::Config::new().match_kind(MatchKind::All)).build(self.source()).ok()
        };
        let input = regex_automata::Input::new(text).range(start..).anchored(Anchored::Yes);
        Some(self.longest.get_or_init(build).as_ref()?.search_half(&input)?.offset())
    }

    fn agreed<T>(
        &self,
        text: &str,
        run: impl Fn(&Regex) -> Result<T, Fault>,
        same: impl Fn(&T, &T) -> bool,
    ) -> Result<T, Fault> {
        let answer = run(self.ascii.regex()?)?;
        match &self.unicode {
            Some(unicode) if !text.is_ascii() && !same(&answer, &run(unicode.regex()?)?) => Err(Fault::Unsupported),
            _ => Ok(answer),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Like {
    Many,
    One,
    Exact(char),
}

fn like_pieces(pattern: &str) -> Result<Vec<Like>, Fault> {
    let mut characters = pattern.chars();
    std::iter::from_fn(|| {
        Some(match characters.next()? {
            '%' => Ok(Like::Many),
            '_' => Ok(Like::One),
            '\\' => characters.next().map(Like::Exact).ok_or(Fault::Unsupported),
            c => Ok(Like::Exact(c)),
        })
    })
    .collect()
}

/// `LIKE` for a pattern that changes from row to row, where compiling it would cost too much.
pub fn is_like(text: &str, pattern: &str) -> Result<bool, Fault> {
    let pieces = like_pieces(pattern)?;
    let (mut rest, mut at) = (text.chars(), 0);
    let mut last_wildcard = None;
    loop {
        if pieces.get(at) == Some(&Like::Many) {
            last_wildcard = Some((rest.clone(), at + 1));
            at += 1;
            continue;
        }
        match (pieces.get(at), rest.next(), &mut last_wildcard) {
            (piece, None, _) => return Ok(piece.is_none()),
            (Some(&piece), Some(c), _) if piece == Like::One || piece == Like::Exact(c) => at += 1,
            (_, _, Some((skipped, after))) => {
                skipped.next();
                (rest, at) = (skipped.clone(), *after);
            }
            _ => return Ok(false),
        }
    }
}

fn escape_character(escape: &str) -> Result<Option<char>, Fault> {
    if escape.chars().count() > 1 { Err(BAD_ESCAPE) } else { Ok(escape.chars().next()) }
}

/// Rewrites a `LIKE` pattern so that its escape character is the backslash.
pub fn like_escape(pattern: &str, escape: &str) -> Result<String, Fault> {
    let (escape, mut characters, mut out) = (escape_character(escape)?, pattern.chars(), String::new());
    while let Some(c) = characters.next() {
        out.extend((Some(c) == escape || c == '\\').then_some('\\'));
        out.extend(if Some(c) == escape { characters.next() } else { Some(c) });
    }
    Ok(out)
}

/// The regular expression for a `SIMILAR TO` pattern.
pub fn similar_to_regex(pattern: &str, escape: &str) -> Result<String, Fault> {
    let (escape, mut characters) = (escape_character(escape)?, pattern.chars());
    let (mut out, mut in_class) = (String::from("^(?:"), false);
    while let Some(c) = characters.next() {
        match c {
            _ if Some(c) == escape => {
                out.extend(['\\', characters.next().filter(|&c| c != '"').ok_or(Fault::Unsupported)?])
            }
            '\\' => out.push_str(r"\\"),
            '%' if !in_class => out.push_str(".*"),
            '_' if !in_class => out.push('.'),
            '(' if !in_class => out.push_str("(?:"),
            '.' | '^' | '$' if !in_class => out.extend(['\\', c]),
            _ => {
                in_class = c == '[' || in_class && c != ']';
                out.push(c);
            }
        }
    }
    Ok(out + ")$")
}

fn push_literal(c: char, out: &mut String) {
    if c.is_control() {
        return out.push_str(&format!(r"\x{:02X}", u32::from(c)));
    }
    out.extend(regex_syntax::is_meta_character(c).then_some('\\'));
    out.push(c);
}

fn translate(pattern: &str, flags: &str, unicode: bool) -> Result<String, Fault> {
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
            bound.split_terminator(',').map(str::parse).collect::<Result<_, _>>().map_err(|_| BAD_REGEX)?;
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
            '0' => self.code(8, 2).unwrap_or('\0'),
            'x' => self.code(16, 255)?,
            'u' => self.code(16, 4)?,
            'U' => self.code(16, 8)?,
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

    fn code(&mut self, radix: u32, most: usize) -> Result<char, Fault> {
        let length = self.rest.clone().take(most).take_while(|c| c.is_digit(radix)).count();
        let (digits, rest) = self.rest.as_str().split_at(length);
        self.rest = rest.chars();
        u32::from_str_radix(digits, radix).ok().and_then(char::from_u32).ok_or(Fault::Unsupported)
    }
}
