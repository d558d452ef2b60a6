//! Cuts MySQL's and SQLite's SQL into statements and tokens, and walks over them.

use std::sync::Arc;

use crate::error::SourceFile;
use crate::schema::Dialect;
use crate::source::migrations::place;
use crate::{Error, Result};

const OPERATORS: [&str; 12] = ["<=>", "->>", "<=", ">=", "<>", "!=", "==", "||", "&&", "->", "<<", ">>"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Word,
    Number,
    /// In backticks or brackets.
    Name,
    /// A name if there is such a column, and otherwise a string.
    DoubleQuoted,
    Text,
    Symbol,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    /// Without quotes and escapes.
    pub text: String,
    pub start: usize,
}

impl Token {
    pub fn is(&self, word: &str) -> bool {
        matches!(self.kind, Kind::Word | Kind::Symbol) && self.text.eq_ignore_ascii_case(word)
    }

    pub fn is_name(&self) -> bool {
        matches!(self.kind, Kind::Word | Kind::Name | Kind::DoubleQuoted)
    }
}

/// Follows the `DELIMITER` command of MySQL's client. Without it, a trigger's body ends at `; END`.
pub fn statements(file: &Arc<SourceFile>, dialect: Dialect) -> Result<Vec<Vec<Token>>> {
    let (mut statements, mut tokens) = (Vec::new(), Vec::<Token>::new());
    let (mut rest, mut delimiter) = (file.text.trim_start(), ";");
    while !rest.is_empty() {
        let start = file.text.len() - rest.len();
        let unclosed = || Error::input("this quote or comment never ends").at(&place(file, start));
        let line = || rest.lines().next().unwrap_or_default();
        let length = if tokens.is_empty() && rest.get(..10).is_some_and(|it| it.eq_ignore_ascii_case("delimiter ")) {
            delimiter = line().split_whitespace().nth(1).unwrap_or(";");
            line().len()
        } else if rest.starts_with(delimiter) && !(delimiter == ";" && is_inside_body(&tokens)) {
            statements.push(std::mem::take(&mut tokens));
            delimiter.len()
        } else if rest.starts_with("--") || rest.starts_with('#') {
            line().len()
        } else if let Some(versioned) = rest.strip_prefix("/*!").filter(|_| dialect == Dialect::Mysql) {
            // MySQL runs what such a comment holds.
            rest.len() - versioned.trim_start_matches(|c: char| c.is_ascii_digit()).len()
        } else if let Some(comment) = rest.strip_prefix("/*") {
            comment.find("*/").ok_or_else(unclosed)? + 4
        } else if rest.starts_with("*/") {
            2
        } else {
            let (kind, text, length) = token(rest, dialect, delimiter).ok_or_else(unclosed)?;
            tokens.push(Token { kind, text, start });
            length
        };
        rest = rest[length..].trim_start();
    }
    statements.push(tokens);
    Ok(statements)
}

fn is_inside_body(tokens: &[Token]) -> bool {
    let kind = tokens
        .iter()
        .take(12)
        .find(|token| ["table", "trigger", "procedure", "function"].iter().any(|it| token.is(it)));
    if !tokens.first().is_some_and(|first| first.is("create")) || kind.is_none_or(|kind| kind.is("table")) {
        return false;
    }
    let ends = |pair: &&[Token]| pair[0].is(";") && pair[1].is("end");
    let is_inner_end = |three: &&[Token]| {
        ends(&&three[..2]) && ["if", "case", "loop", "while", "repeat"].iter().any(|it| three[2].is(it))
    };
    let closed = tokens.windows(2).filter(ends).count() - tokens.windows(3).filter(is_inner_end).count();
    tokens.iter().filter(|token| token.is("begin")).count() > closed
}

/// The kind, the meaning and the length of the token that `sql` starts with.
fn token(sql: &str, dialect: Dialect, delimiter: &str) -> Option<(Kind, String, usize)> {
    let has_escapes = dialect == Dialect::Mysql;
    let plain = |kind, length: usize| Some((kind, sql[..length].to_owned(), length));
    let is_word = |c: char| c.is_alphanumeric() || c == '_' || (c == '$' && !delimiter.starts_with('$'));
    let word = sql.find(|c| !is_word(c)).unwrap_or(sql.len());
    match sql.chars().next()? {
        '\'' => quoted(sql, Kind::Text, '\'', has_escapes),
        '"' => quoted(sql, Kind::DoubleQuoted, '"', has_escapes),
        '`' => quoted(sql, Kind::Name, '`', false),
        '[' => quoted(sql, Kind::Name, ']', false),
        _ if number_length(sql) >= word.max(1) => plain(Kind::Number, number_length(sql)),
        _ if word > 0 => plain(Kind::Word, word),
        c => plain(Kind::Symbol, OPERATORS.iter().find(|it| sql.starts_with(*it)).map_or(c.len_utf8(), |it| it.len())),
    }
}

fn number_length(sql: &str) -> usize {
    let digits = |from: usize| sql.bytes().skip(from).take_while(u8::is_ascii_digit).count();
    let whole = digits(0);
    let end =
        if sql[whole..].starts_with('.') && digits(whole + 1) > 0 { whole + 1 + digits(whole + 1) } else { whole };
    let exponent = end + if matches!(sql.as_bytes().get(end + 1), Some(b'+' | b'-')) { 2 } else { 1 };
    if end > 0 && sql[end..].starts_with(['e', 'E']) && digits(exponent) > 0 {
        exponent + digits(exponent)
    } else {
        end
    }
}

fn quoted(sql: &str, kind: Kind, closing: char, has_escapes: bool) -> Option<(Kind, String, usize)> {
    let (mut text, mut chars) = (String::new(), sql[1..].chars());
    loop {
        match chars.next()? {
            '\\' if has_escapes => match chars.next()? {
                'n' => text.push('\n'),
                'r' => text.push('\r'),
                't' => text.push('\t'),
                '0' => {}
                wildcard @ ('%' | '_') => text.extend(['\\', wildcard]),
                other => text.push(other),
            },
            c if c == closing && chars.as_str().starts_with(closing) => text.extend(chars.next()),
            c if c == closing => return Some((kind, text, sql.len() - chars.as_str().len())),
            c => text.push(c),
        }
    }
}

/// The tokens that are left of a statement, or of a part of one.
#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    pub rest: &'a [Token],
    file: &'a Arc<SourceFile>,
    /// Where the last token that was taken starts.
    position: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(tokens: &'a [Token], file: &'a Arc<SourceFile>) -> Self {
        Self { rest: tokens, file, position: tokens.first().map_or(0, |token| token.start) }
    }

    pub fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn take(&mut self) -> Option<&'a Token> {
        self.rest.split_off_first().inspect(|token| self.position = token.start)
    }

    /// Whether the space-separated words of `phrase` come next.
    pub fn sees(&self, phrase: &str) -> bool {
        let mut tokens = self.rest.iter();
        phrase.split(' ').all(|word| tokens.next().is_some_and(|token| token.is(word)))
    }

    pub fn eat(&mut self, phrase: &str) -> bool {
        self.sees(phrase) && phrase.split(' ').all(|_| self.take().is_some())
    }

    pub fn eat_any(&mut self, phrases: &[&str]) -> bool {
        phrases.iter().any(|phrase| self.eat(phrase))
    }

    /// Moves past the next `phrase` outside parentheses, or to the end.
    pub fn skip_past(&mut self, phrase: &str) -> bool {
        while !self.is_empty() {
            if self.eat(phrase) {
                return true;
            }
            self.skip();
        }
        false
    }

    /// Moves past a token, or past a whole group in parentheses.
    pub fn skip(&mut self) {
        // Making an error costs a pass over the file, to find its line.
        if !self.sees("(") || self.group().is_err() {
            self.take();
        }
    }

    pub fn name(&mut self) -> Result<String> {
        let name = self.rest.first().filter(|token| token.is_name() || token.kind == Kind::Text);
        let name = name.ok_or_else(|| self.expected("a name"))?;
        self.take();
        Ok(name.text.clone())
    }

    /// A name, without any `IF [NOT] EXISTS` or database before it.
    pub fn object_name(&mut self) -> Result<String> {
        self.eat_any(&["if not exists", "if exists"]);
        let name = self.name()?;
        if self.eat(".") { self.name() } else { Ok(name) }
    }

    /// What the parentheses that come next hold.
    pub fn group(&mut self) -> Result<Self> {
        let mut depth = 0;
        let closes = |token: &Token| {
            depth += i32::from(token.is("(")) - i32::from(token.is(")"));
            depth == 0
        };
        if !self.sees("(") {
            return Err(self.expected("`(`"));
        }
        let end = self.rest.iter().position(closes).ok_or_else(|| self.error("this `(` is never closed"))?;
        let inner = Self { rest: &self.rest[1..end], position: self.rest[0].start, ..*self };
        (self.position, self.rest) = (self.rest[end].start, &self.rest[end + 1..]);
        Ok(inner)
    }

    /// Parts the rest at its commas outside parentheses.
    pub fn items(mut self) -> Vec<Self> {
        let mut items = Vec::new();
        while !self.is_empty() {
            let item = self;
            let comma = usize::from(self.skip_past(","));
            items.push(Self { rest: &item.rest[..item.rest.len() - self.rest.len() - comma], ..item });
        }
        items
    }

    pub fn expected(&self, what: &str) -> Error {
        self.error(format!("expected {what}"))
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        self.locate(Error::input(message))
    }

    pub fn locate(&self, error: Error) -> Error {
        error.at(&place(self.file, self.rest.first().map_or(self.position, |token| token.start)))
    }
}
