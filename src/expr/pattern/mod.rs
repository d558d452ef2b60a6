//! Postgres's regular expressions, `LIKE` and `SIMILAR TO`, translated for `fancy-regex`.

mod like;
mod translate;

use std::sync::OnceLock;

use fancy_regex::{Captures, Regex, RegexBuilder};
use regex_automata::{Anchored, MatchKind, meta};

use super::Fault;
pub use like::{is_like, like_escape, similar_to_regex};
use translate::translate;

const MAX_PATTERN: usize = 32 << 10;
const MAX_PROGRAM: usize = 32 << 20;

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
        Self::regex(&like::to_regex(pattern)?, flags)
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
