//! Checks the text of the types that expressions do not look into. Where Postgres's grammar is large, only what is
//! plainly wrong is refused.

use std::borrow::Cow;

use super::{moment, network, written};
use crate::expr::calendar::{self, HOUR, MINUTE, SECOND};
use crate::expr::{Fault, literal};
use crate::schema::{Shape, Type};

/// The canonical text where we know it, and otherwise the text as given.
pub fn parse<'a>(text: &'a str, ty: &Type) -> Result<Cow<'a, str>, Fault> {
    match ty {
        Type::Time { precision, .. } => return zoned_time(text, *precision).map(Cow::Owned),
        Type::MacAddr => return network::mac_address(text, 6).map(Cow::Owned),
        Type::MacAddr8 => return network::mac_address(text, 8).map(Cow::Owned),
        Type::Hstore => return hstore(text).map(Cow::Owned),
        Type::Bit { length, varying } => bits(text, *length, *varying)?,
        // Which letters a label may hold depends on the locale.
        Type::Ltree if !text.is_ascii() && is_label_path(text) => return Err(Fault::Unsupported),
        Type::Ltree => require(is_label_path(text), Fault::BAD_SYNTAX)?,
        Type::Vector { dimensions } => vector(text, *dimensions)?,
        Type::Geometric(shape) => require(is_shape(text, *shape), Fault::BAD_TEXT)?,
        Type::Postgis { .. } => require(may_be_geometry(text), Fault::Raises("XX000"))?,
        _ => {}
    }
    Ok(Cow::Borrowed(text))
}

fn require(holds: bool, fault: Fault) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(fault) }
}

fn zoned_time(text: &str, precision: u8) -> Result<String, Fault> {
    let (time, offset) = moment::time(text)?;
    Ok(written(|out| {
        calendar::write_time(moment::round_time(time, precision).unsigned_abs(), out);
        out.push(if offset < 0 { b'-' } else { b'+' });
        calendar::write_time((offset / SECOND * SECOND).unsigned_abs(), out);
        let unneeded = [MINUTE, HOUR].iter().filter(|&unit| offset % unit == 0).count();
        out.truncate(out.len() - unneeded * ":00".len());
    }))
}

fn hstore(text: &str) -> Result<String, Fault> {
    let mut pairs = literal::read_hstore(text).ok_or(Fault::BAD_SYNTAX)?;
    pairs.sort_by(|(a, _), (b, _)| (a.len(), a).cmp(&(b.len(), b)));
    pairs.dedup_by(|(a, _), (b, _)| a == b);
    Ok(written(|out| {
        literal::write_hstore(pairs.iter().map(|(key, value)| (key.as_ref(), value.as_deref())), out);
    }))
}

fn bits(text: &str, length: Option<u32>, varying: bool) -> Result<(), Fault> {
    require(!text.starts_with(['b', 'B', 'x', 'X']), Fault::Unsupported)?;
    require(text.bytes().all(|byte| byte == b'0' || byte == b'1'), Fault::BAD_TEXT)?;
    match length {
        Some(length) if varying => require(text.len() <= length as usize, Fault::TOO_LONG),
        Some(length) => require(text.len() == length as usize, Fault::Raises("22026")),
        None => Ok(()),
    }
}

/// Hyphens are refused, as they are before Postgres 16.
fn is_label_path(text: &str) -> bool {
    let is_label = |label: &str| !label.is_empty() && label.chars().all(|c| c.is_alphanumeric() || c == '_');
    text.is_empty() || text.split('.').all(is_label)
}

fn vector(text: &str, dimensions: Option<u32>) -> Result<(), Fault> {
    let inner = text.trim().strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).ok_or(Fault::BAD_TEXT)?;
    require(!inner.trim().is_empty(), Fault::BAD_DATA)?;
    for number in inner.split(',') {
        require(number.trim().parse::<f32>().map_err(|_| Fault::BAD_TEXT)?.is_finite(), Fault::BAD_DATA)?;
    }
    require(dimensions.is_none_or(|wanted| inner.split(',').count() == wanted as usize), Fault::BAD_DATA)
}

fn is_shape(text: &str, shape: Shape) -> bool {
    let mut numbers =
        text.split(|c: char| "()[]{}<>,".contains(c) || c.is_whitespace()).filter(|part| !part.is_empty());
    let count = numbers.try_fold(0_usize, |count, number| number.parse::<f64>().ok().map(|_| count + 1));
    count.is_some_and(|count| match shape {
        Shape::Point => count == 2,
        Shape::Circle => count == 3,
        Shape::Line => count == 3 || count == 4,
        Shape::Lseg | Shape::Box => count == 4,
        Shape::Path | Shape::Polygon => count > 0 && count.is_multiple_of(2),
    })
}

/// Well-known text, GeoJSON, or well-known binary in hex.
fn may_be_geometry(text: &str) -> bool {
    let text = text.trim();
    text.ends_with([')', '}'])
        || text.to_ascii_uppercase().ends_with("EMPTY")
        || text.starts_with('0') && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}
