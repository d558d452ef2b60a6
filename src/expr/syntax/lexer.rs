//! Splits source text into tokens.

use std::ops::Range;

use crate::expr::CompileError;

const OPERATOR_CHARACTERS: &str = "+-*/<>=~!@#%^&|?";

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    /// A keyword or an unquoted name, in lower case.
    Word(String),
    Quoted(String),
    String(String),
    Number(String),
    Parameter(usize),
    Operator(String),
    Mark(&'static str),
}

/// Each token with its place in the source.
pub fn tokens(source: &str) -> Result<Vec<(Token, Range<usize>)>, CompileError> {
    let mut tokens = Vec::new();
    let mut rest = skip_blanks(source);
    while !rest.is_empty() {
        let start = source.len() - rest.len();
        let (token, length) = token(rest).ok_or_else(|| {
            let excerpt: String = rest.chars().take(20).collect();
            CompileError::Unsupported(format!("cannot read the text from `{excerpt}`; is a quote left open?"))
        })?;
        tokens.push((token, start..start + length));
        rest = skip_blanks(&rest[length..]);
    }
    Ok(tokens)
}

fn skip_blanks(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        if text.starts_with("--") {
            text = text.split_once('\n').map_or("", |(_, rest)| rest);
        } else if let Some((_, rest)) = text.strip_prefix("/*").and_then(|comment| comment.split_once("*/")) {
            text = rest;
        } else {
            return text;
        }
    }
}

/// The first token and its length.
fn token(text: &str) -> Option<(Token, usize)> {
    let wrap = |make: fn(String) -> Token, (content, length)| (make(content), length);
    Some(match text.as_bytes() {
        [b'\'', ..] => wrap(Token::String, quoted(text, '\'')?),
        [quote @ (b'"' | b'`'), ..] => wrap(Token::Quoted, quoted(text, char::from(*quote))?),
        [b'e' | b'E', b'\'', ..] => wrap(Token::String, escaped(text)?),
        [b'u' | b'U', b'&', b'\'', ..] => wrap(Token::String, unicode_escaped(text)?),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => wrap(Token::Number, number(text)),
        [b'$', b'0'..=b'9', ..] => {
            let digits = prefix(&text[1..], |c| c.is_ascii_digit());
            (Token::Parameter(digits.parse().ok()?), digits.len() + 1)
        }
        [b'$', ..] => {
            let tag = text.get(..prefix(&text[1..], is_word_character).len() + 2).filter(|tag| tag.ends_with('$'))?;
            let (content, _) = text[tag.len()..].split_once(tag)?;
            (Token::String(content.into()), content.len() + 2 * tag.len())
        }
        _ if text.starts_with(is_word_character) => {
            let word = prefix(text, |c| is_word_character(c) || c == '$');
            (Token::Word(word.to_ascii_lowercase()), word.len())
        }
        _ if text.starts_with(|c| OPERATOR_CHARACTERS.contains(c)) => wrap(Token::Operator, operator(text)?),
        _ => {
            let mark =
                ["::", ":=", ":", "(", ")", "[", "]", ",", ".", ";"].into_iter().find(|mark| text.starts_with(mark))?;
            (Token::Mark(mark), mark.len())
        }
    })
}

fn is_word_character(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn prefix(text: &str, takes: impl Fn(char) -> bool) -> &str {
    &text[..text.find(|c| !takes(c)).unwrap_or(text.len())]
}

/// Inside, a doubled quote stands for one.
fn quoted(text: &str, quote: char) -> Option<(String, usize)> {
    let (mut content, mut rest) = (String::new(), text);
    loop {
        let (part, after) = rest[1..].split_once(quote)?;
        content.push_str(part);
        if !after.starts_with(quote) {
            return Some((content, text.len() - after.len()));
        }
        content.push(quote);
        rest = after;
    }
}

/// `E'a\n'`.
fn escaped(text: &str) -> Option<(String, usize)> {
    let (mut content, mut characters) = (String::new(), text[2..].chars());
    loop {
        content.push(match characters.next()? {
            '\'' if characters.as_str().starts_with('\'') => characters.next()?,
            '\'' => return Some((content, text.len() - characters.as_str().len())),
            '\\' => {
                let (c, rest) = escape(characters.as_str())?;
                characters = rest.chars();
                c
            }
            other => other,
        });
    }
}

/// `U&'caf\00e9'`.
fn unicode_escaped(text: &str) -> Option<(String, usize)> {
    let (raw, length) = quoted(&text[2..], '\'')?;
    let (mut content, mut rest) = (String::new(), raw.as_str());
    while let Some((plain, after)) = rest.split_once('\\') {
        let (code, after) = match after.as_bytes().first()? {
            b'\\' => ("5c", &after[1..]),
            b'+' => after[1..].split_at_checked(6)?,
            _ => after.split_at_checked(4)?,
        };
        content.push_str(plain);
        content.push(char::from_u32(u32::from_str_radix(code, 16).ok()?)?);
        rest = after;
    }
    Some((content + rest, length + 2))
}

/// The character that the text after a backslash stands for, and the rest.
fn escape(text: &str) -> Option<(char, &str)> {
    let code = |skip: usize, radix: u32, most: usize| {
        let length = text[skip..].chars().take(most).take_while(|c| c.is_digit(radix)).count();
        let c = char::from_u32(u32::from_str_radix(&text[skip..skip + length], radix).ok()?)?;
        Some((c, &text[skip + length..]))
    };
    let first = text.chars().next()?;
    let c = match first {
        'x' => return code(1, 16, 2).filter(|(c, _)| c.is_ascii()),
        '0'..='7' => return code(0, 8, 3).filter(|(c, _)| c.is_ascii()),
        'u' => return code(1, 16, 4),
        'U' => return code(1, 16, 8),
        'b' => '\x08',
        'f' => '\x0c',
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        other => other,
    };
    Some((c, &text[first.len_utf8()..]))
}

fn number(text: &str) -> (String, usize) {
    let mut length = prefix(text, |c| c.is_ascii_digit() || c == '.').len();
    if let Some(exponent) = text[length..].strip_prefix(['e', 'E']) {
        let unsigned = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
        let digits = prefix(unsigned, |c| c.is_ascii_digit()).len();
        if digits > 0 {
            length = text.len() - unsigned.len() + digits;
        }
    }
    (text[..length].into(), length)
}

/// As in Postgres, `a<-1` is `a < -1`, while `-|-` is one operator.
fn operator(text: &str) -> Option<(String, usize)> {
    const LONGEST: usize = 8;
    let mut name = &text[..text.chars().take(LONGEST).take_while(|&c| OPERATOR_CHARACTERS.contains(c)).count()];
    for comment in ["--", "/*"] {
        name = name.split(comment).next().filter(|name| !name.is_empty())?;
    }
    if !name.contains(|c| "~!@#%^&|?".contains(c)) {
        name = &name[..name.trim_end_matches(['+', '-']).len().max(1)];
    }
    Some((name.into(), name.len()))
}
