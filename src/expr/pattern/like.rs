//! `LIKE` and `SIMILAR TO`.

use super::translate::push_literal;
use crate::expr::Fault;

const BAD_ESCAPE: Fault = Fault::Raises("22025");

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

/// The regular expression for a `LIKE` pattern.
pub fn to_regex(pattern: &str) -> Result<String, Fault> {
    let mut regex = String::from("^");
    for piece in like_pieces(pattern)? {
        match piece {
            Like::Many => regex.push_str(".*"),
            Like::One => regex.push('.'),
            Like::Exact(c) => push_literal(c, &mut regex),
        }
    }
    Ok(regex + "$")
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
