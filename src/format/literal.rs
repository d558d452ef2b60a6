//! Takes Postgres's text for arrays and composites apart. Unlike `expr::literal`, it builds no list, and copies a
//! value only to remove escapes from it, because it runs for every row.

use std::borrow::Cow;

use crate::schema::{Shape, Type};

pub enum Token<'a> {
    Open,
    Close,
    Item(Option<Cow<'a, [u8]>>),
}

/// Calls `visit` with each token of an array such as `{{1,2},{3,NULL}}`. Gives `None`, perhaps after some tokens, if
/// `visit` does, if the text is no array, or if it states its bounds.
pub fn array<'a>(text: &'a [u8], element: &Type, mut visit: impl FnMut(Token<'a>) -> Option<()>) -> Option<()> {
    let delimiter = match element.base() {
        Type::Geometric(Shape::Box) => b';',
        Type::Postgis { .. } => b':',
        _ => b',',
    };
    let (mut rest, mut depth) = (text.strip_prefix(b"{")?, 1_u32);
    visit(Token::Open)?;
    while depth > 0 {
        rest = rest.trim_ascii_start();
        match *rest.first()? {
            b'{' => {
                (rest, depth) = (&rest[1..], depth + 1);
                visit(Token::Open)?;
            }
            b'}' => {
                (rest, depth) = (&rest[1..], depth - 1);
                visit(Token::Close)?;
            }
            b'"' => visit(Token::Item(Some(quoted(&mut rest)?)))?,
            byte if byte == delimiter => rest = &rest[1..],
            _ => {
                let item = bare(&mut rest, [delimiter, b'}'])?.trim_ascii_end();
                visit(Token::Item((!item.eq_ignore_ascii_case(b"NULL")).then_some(Cow::Borrowed(item))))?;
            }
        }
    }
    rest.is_empty().then_some(())
}

/// Calls `visit` with the place and value of each of the `width` fields of a composite such as `(1,,"a b")`.
pub fn record<'a>(
    text: &'a [u8],
    width: usize,
    mut visit: impl FnMut(usize, Option<Cow<'a, [u8]>>) -> Option<()>,
) -> Option<()> {
    let mut rest = text.strip_prefix(b"(")?;
    for place in 0..width {
        if place > 0 {
            rest = rest.strip_prefix(b",")?;
        }
        let field = match rest.first()? {
            b',' | b')' => None,
            b'"' => Some(quoted(&mut rest)?),
            _ => Some(Cow::Borrowed(bare(&mut rest, *b",)")?)),
        };
        visit(place, field)?;
    }
    (rest == b")").then_some(())
}

fn bare<'a>(rest: &mut &'a [u8], ends: [u8; 2]) -> Option<&'a [u8]> {
    let end = rest.iter().position(|byte| ends.contains(byte))?;
    rest.split_off(..end).filter(|item| !item.iter().any(|byte| b"\\\"".contains(byte)))
}

/// Reads from an opening quote to its closing one.
fn quoted<'a>(rest: &mut &'a [u8]) -> Option<Cow<'a, [u8]>> {
    let mut text = rest.strip_prefix(b"\"")?;
    let mut unescaped = Vec::new();
    loop {
        let (before, special) = text.split_at(memchr::memchr2(b'"', b'\\', text)?);
        match special {
            [b'\\', escaped, after @ ..] | [b'"', escaped @ b'"', after @ ..] => {
                unescaped.extend(before.iter().chain([escaped]));
                text = after;
            }
            [b'"', after @ ..] => {
                *rest = after;
                return Some(if unescaped.is_empty() { before.into() } else { [&unescaped, before].concat().into() });
            }
            _ => return None,
        }
    }
}
