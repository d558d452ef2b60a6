//! As much of SQL's lexical grammar as finding rows takes.

use std::borrow::Cow;
use std::sync::Arc;

use crate::error::{Error, Place, Result, SourceFile};

#[derive(Clone, Debug, PartialEq)]
pub enum Token<'a> {
    Word(&'a str),
    /// In double quotes or backticks.
    Name(Cow<'a, str>),
    Text(Cow<'a, str>),
    Number(&'a str),
    Sign(char),
    End,
}

impl Token<'_> {
    pub fn is(&self, keyword: &str) -> bool {
        matches!(self, Self::Word(word) if word.eq_ignore_ascii_case(keyword))
    }
}

#[derive(Clone)]
pub struct Tokens<'a> {
    file: &'a Arc<SourceFile>,
    /// The text from the end of the current token.
    rest: &'a str,
    rest_line: u32,
    /// MySQL reads `\'` and `\n` in any string. Its files give themselves away by their backticks.
    backslashes: bool,
    pub current: Token<'a>,
    /// Where the current token starts.
    pub offset: usize,
    pub line: u32,
}

impl<'a> Tokens<'a> {
    pub fn new(file: &'a Arc<SourceFile>) -> Result<Self> {
        let mut tokens =
            Self { file, rest: &file.text, rest_line: 1, backslashes: false, current: Token::End, offset: 0, line: 1 };
        tokens.advance()?;
        Ok(tokens)
    }

    /// Gives the current token, and moves to the next.
    pub fn advance(&mut self) -> Result<Token<'a>> {
        self.skip_blanks()?;
        (self.offset, self.line) = (self.file.text.len() - self.rest.len(), self.rest_line);
        let next = self.scan()?;
        Ok(std::mem::replace(&mut self.current, next))
    }

    pub fn eat(&mut self, sign: char) -> Result<bool> {
        Ok(self.current == Token::Sign(sign) && self.advance().map(|_| true)?)
    }

    pub fn eat_word(&mut self, keyword: &str) -> Result<bool> {
        Ok(self.current.is(keyword) && self.advance().map(|_| true)?)
    }

    pub fn expect(&mut self, sign: char) -> Result<()> {
        if self.eat(sign)? { Ok(()) } else { Err(self.error(format!("invalid SQL: expected `{sign}`"))) }
    }

    /// The text from `offset` up to the current token.
    pub fn since(&self, offset: usize) -> &'a str {
        self.file.text[offset..self.offset].trim_end()
    }

    /// The next line after the current token, as it is, and its number.
    pub fn raw_line(&mut self) -> Option<(u32, &'a str)> {
        let line = self.rest_line;
        let text = self.take(self.rest.find('\n').map_or(self.rest.len(), |end| end + 1));
        (!text.is_empty()).then(|| (line, text.trim_end_matches(['\n', '\r'])))
    }

    pub fn place(&self, line: u32) -> Place {
        Place { file: self.file.clone(), line, column: 0 }
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::input(message).at(&self.place(self.line))
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        self.rest_line += taken.bytes().filter(|&byte| byte == b'\n').count() as u32;
        taken
    }

    fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(|c| !belongs(c)).unwrap_or(self.rest.len()))
    }

    /// Skips white space, comments and psql's own commands.
    fn skip_blanks(&mut self) -> Result<()> {
        loop {
            self.take_while(char::is_whitespace);
            match self.rest.as_bytes() {
                [b'-', b'-', ..] | [b'\\', ..] => self.take_while(|c| c != '\n'),
                [b'/', b'*', ..] => {
                    self.line = self.rest_line;
                    let end = comment_end(self.rest).ok_or_else(|| self.error("this comment never closes"))?;
                    self.take(end)
                }
                _ => return Ok(()),
            };
        }
    }

    fn scan(&mut self) -> Result<Token<'a>> {
        let is_word = |c: char| c.is_alphanumeric() || c == '_';
        let Some(first) = self.rest.chars().next() else { return Ok(Token::End) };
        Ok(match self.rest.as_bytes() {
            [b'\'', ..] => Token::Text(self.quoted(b'\'', self.backslashes)?),
            [prefix @ (b'e' | b'E' | b'n' | b'N'), b'\'', ..] => {
                self.take(1);
                Token::Text(self.quoted(b'\'', self.backslashes || prefix.eq_ignore_ascii_case(&b'e'))?)
            }
            [quote @ (b'"' | b'`'), ..] => {
                self.backslashes |= *quote == b'`';
                Token::Name(self.quoted(*quote, false)?)
            }
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => Token::Number(self.take(number_length(self.rest))),
            [b'$', ..] if self.rest[1..].trim_start_matches(is_word).starts_with('$') => self.dollar_quoted()?,
            _ if is_word(first) => Token::Word(self.take_while(|c| is_word(c) || c == '$')),
            _ => {
                self.take(first.len_utf8());
                Token::Sign(first)
            }
        })
    }

    fn quoted(&mut self, quote: u8, backslashes: bool) -> Result<Cow<'a, str>> {
        let (bytes, mut end, mut plain) = (self.rest.as_bytes(), 1, true);
        loop {
            match bytes.get(end) {
                None => return Err(self.error("a quote opens on this line and never closes")),
                Some(&byte) if byte == quote && bytes.get(end + 1) != Some(&quote) => break,
                Some(&byte) if byte == quote || (backslashes && byte == b'\\') => (end, plain) = (end + 2, false),
                Some(_) => end += 1,
            }
        }
        let inside = &self.take(end + 1)[1..end];
        if plain {
            return Ok(inside.into());
        }
        let text = unescape(inside, Some(quote as char), backslashes);
        text.map(Cow::from).ok_or_else(|| self.error("the escapes in this string are not valid text"))
    }

    fn dollar_quoted(&mut self) -> Result<Token<'a>> {
        let tag = self.take(self.rest[1..].find('$').map_or(1, |end| end + 2));
        let end =
            self.rest.find(tag).ok_or_else(|| self.error(format!("{tag} opens on this line and never closes")))?;
        Ok(Token::Text(self.take(end + tag.len())[..end].into()))
    }
}

fn comment_end(text: &str) -> Option<usize> {
    let (mut depth, mut at) = (0, 0);
    loop {
        match text.as_bytes().get(at..at + 2)? {
            b"/*" => (depth, at) = (depth + 1, at + 2),
            b"*/" if depth == 1 => return Some(at + 2),
            b"*/" => (depth, at) = (depth - 1, at + 2),
            _ => at += 1,
        }
    }
}

fn number_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let belongs = |&i: &usize| match bytes[i] {
        b'+' | b'-' => bytes[i - 1].eq_ignore_ascii_case(&b'e'),
        byte => byte.is_ascii_alphanumeric() || byte == b'.' || byte == b'_',
    };
    (0..bytes.len()).take_while(belongs).count()
}

/// Undoes doubled quotes, and the backslash escapes of `E'...'` and of COPY.
pub fn unescape(text: &str, quote: Option<char>, backslashes: bool) -> Option<String> {
    let (mut bytes, mut rest) = (Vec::with_capacity(text.len()), text);
    while let Some(at) = rest.find(|c| Some(c) == quote || (backslashes && c == '\\')) {
        bytes.extend_from_slice(&rest.as_bytes()[..at]);
        rest = &rest[at + 1..];
        let first = rest.chars().next()?;
        let digits = |skip: usize, most: usize, radix: u32| {
            let length = rest[skip..].chars().take(most).take_while(|c| c.is_digit(radix)).count();
            u32::from_str_radix(&rest[skip..skip + length], radix).ok().map(|code| (code, skip + length))
        };
        let byte = match first {
            '0'..='7' => digits(0, 3, 8),
            'x' => digits(1, 2, 16),
            _ => "bfnrtv".find(first).map(|i| (u32::from(b"\x08\x0c\n\r\t\x0b"[i]), 1)),
        };
        let (character, length) = match (first, byte) {
            (_, Some((code, length))) => {
                bytes.push(code as u8);
                rest = &rest[length..];
                continue;
            }
            ('u' | 'U', _) if quote.is_some() => {
                let (code, length) = digits(1, if first == 'u' { 4 } else { 8 }, 16)?;
                (char::from_u32(code)?, length)
            }
            _ => (first, first.len_utf8()),
        };
        bytes.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
        rest = &rest[length..];
    }
    bytes.extend_from_slice(rest.as_bytes());
    String::from_utf8(bytes).ok()
}
