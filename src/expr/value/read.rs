//! Text to values, with the errors that Postgres gives.

use std::borrow::Cow;
use std::num::IntErrorKind;
use std::sync::Arc;

use super::{Decimal, Interval, Network, Range, Value, json, moment, opaque};
use crate::expr::Fault;
use crate::expr::literal::{self, Element, Item, RangeText, trim};
use crate::schema::{Field, Type};

impl<'a> Value<'a> {
    /// Reads text as a column of this type would: lengths, precision and labels are enforced, domains' CHECKs are not.
    /// A `char(n)` loses its trailing spaces, and a multirange is an array of ranges.
    pub fn parse(text: &'a str, ty: &Type) -> Result<Self, Fault> {
        Ok(match ty {
            Type::Text { .. } if text.as_bytes().contains(&0) => return Err(Fault::Raises("22021")),
            Type::Text { max, padded, .. } => Self::Text(Cow::Borrowed(fit_text(text, *max, *padded)?)),
            Type::Bool => Self::Bool(boolean(trim(text))?),
            Type::Integer { .. } | Type::Oid => integer(trim(text), ty)?,
            Type::Numeric(_) => numeric(trim(text), ty)?,
            Type::Money => money(text)?.convert(ty)?,
            Type::Real => Self::Float(float(trim(text), |text| text.parse::<f32>().ok().map(f64::from))?),
            Type::Double => Self::Float(float(trim(text), |text| text.parse().ok())?),
            Type::Uuid => Self::Uuid(uuid(text).ok_or(Fault::BAD_TEXT)?),
            Type::Date => Self::Date(moment::date(text)?),
            Type::Time { zoned: false, precision } => Self::Time(moment::round_time(moment::time(text)?.0, *precision)),
            Type::Timestamp { zoned, precision } => {
                Self::Timestamp(moment::round_timestamp(moment::timestamp(text, *zoned)?, *precision))
            }
            Type::Interval => Self::Interval(Interval::parse(text)?),
            Type::Bytea => Self::Bytes(bytea(text)?),
            Type::Json { binary } => Self::Json(Arc::new(json::parse(text, *binary)?)),
            Type::Inet | Type::Cidr => match Network::parse(text)? {
                network if *ty == Type::Cidr && network != network.network() => return Err(Fault::BAD_TEXT),
                network => Self::Network(network),
            },
            Type::Enum { labels, .. } => {
                let rank = labels.iter().position(|label| label == text).ok_or(Fault::BAD_TEXT)?;
                Self::Enum { rank: rank as u32, label: Cow::Borrowed(text) }
            }
            // Explicit bounds, as in `[0:1]={a,b}`, would shift every subscript.
            Type::Array(_) if text.starts_with('[') && text.contains("]={") => return Err(Fault::Unsupported),
            Type::Array(element) => array(literal::read_array(text).ok_or(Fault::BAD_TEXT)?, element)?,
            Type::Composite { fields, .. } => record(text, fields)?,
            Type::Range(bound) => range(literal::read_range(text).ok_or(Fault::BAD_TEXT)?, bound)?.into(),
            Type::Multirange(bound) => {
                let texts = literal::read_multirange(text).ok_or(Fault::BAD_TEXT)?;
                let ranges = texts.into_iter().map(|text| range(text, bound)).collect::<Result<_, _>>()?;
                Self::Array(Range::merge(ranges).into_iter().map(Self::from).collect())
            }
            Type::Domain(domain) => Self::parse(text, &domain.base)?,
            _ => Self::Text(opaque::parse(text, ty)?),
        })
    }

    pub(super) fn parse_cow(text: Cow<'a, str>, ty: &Type) -> Result<Self, Fault> {
        match text {
            Cow::Borrowed(text) => Self::parse(text, ty),
            Cow::Owned(text) => Value::parse(&text, ty).map(Value::into_owned),
        }
    }
}

/// Spaces past the limit are cut off; anything else there is an error.
fn fit_text(text: &str, max: Option<u32>, padded: bool) -> Result<&str, Fault> {
    let text = if padded { text.trim_end_matches(' ') } else { text };
    let past = max.filter(|&max| text.len() > max as usize).and_then(|max| text.char_indices().nth(max as usize));
    match past {
        Some((end, _)) if text[end..].bytes().all(|byte| byte == b' ') => Ok(&text[..end]),
        Some(_) => Err(Fault::TOO_LONG),
        None => Ok(text),
    }
}

fn boolean(text: &str) -> Result<bool, Fault> {
    let abbreviates = |word: &&str| word.get(..text.len()).is_some_and(|start| start.eq_ignore_ascii_case(text));
    match (["true", "yes", "on", "1"].iter().any(abbreviates), ["false", "no", "off", "0"].iter().any(abbreviates)) {
        (yes, no) if yes != no => Ok(yes),
        _ => Err(Fault::BAD_TEXT),
    }
}

fn integer(text: &str, ty: &Type) -> Result<Value<'static>, Fault> {
    match text.parse::<i64>() {
        Ok(number) => Value::fit_integer(number.into(), ty),
        Err(error) if matches!(error.kind(), IntErrorKind::PosOverflow | IntErrorKind::NegOverflow) => {
            Value::fit_integer(text.parse().map_err(|_| Fault::OUT_OF_RANGE)?, ty)
        }
        Err(_) => Err(Fault::BAD_TEXT),
    }
}

fn numeric(text: &str, ty: &Type) -> Result<Value<'static>, Fault> {
    match (Decimal::parse(text), ty) {
        (Ok(number), _) => Value::Numeric(number).convert(ty),
        (Err(Fault::BAD_TEXT), _) => match text.parse::<f64>() {
            Ok(number) if !number.is_finite() => Value::Float(number).convert(ty),
            _ => Err(Fault::BAD_TEXT),
        },
        (Err(fault), Type::Numeric(Some((precision, scale)))) if !text.contains(['e', 'E']) => {
            let whole = text.trim_start_matches(['+', '-', '0']).bytes().take_while(u8::is_ascii_digit).count();
            Err(if whole as i64 > i64::from(*precision) - i64::from(*scale) { Fault::OUT_OF_RANGE } else { fault })
        }
        (Err(fault), _) => Err(fault),
    }
}

fn money(text: &str) -> Result<Value<'static>, Fault> {
    let digits = trim(text).trim_end_matches(')').replace(['$', ','], "").replace('(', "-");
    Decimal::parse(&digits).map(Value::Numeric)
}

fn float(text: &str, parse: impl Fn(&str) -> Option<f64>) -> Result<f64, Fault> {
    let number = parse(text).ok_or(Fault::BAD_TEXT)?;
    let has_digits = || text.bytes().take_while(|byte| byte | 0x20 != b'e').any(|byte| matches!(byte, b'1'..=b'9'));
    if (number.is_infinite() || number == 0.0) && has_digits() { Err(Fault::OUT_OF_RANGE) } else { Ok(number) }
}

/// A hyphen may follow any group of four digits.
fn uuid(text: &str) -> Option<u128> {
    let text = text.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')).unwrap_or(text);
    let (mut rest, mut number) = (text.as_bytes(), 0);
    for group in 0..8 {
        if group > 0 {
            rest = rest.strip_prefix(b"-").unwrap_or(rest);
        }
        let (digits, after) = rest.split_at_checked(4)?;
        let part = digits.iter().try_fold(0, |part, &digit| Some(part << 4 | char::from(digit).to_digit(16)?))?;
        (rest, number) = (after, number << 16 | u128::from(part));
    }
    rest.is_empty().then_some(number)
}

fn bytea(text: &str) -> Result<Vec<u8>, Fault> {
    if let Some(digits) = text.strip_prefix("\\x") {
        return read_hex(digits);
    }
    let (mut rest, mut bytes) = (text.as_bytes(), Vec::new());
    loop {
        let (byte, length) = match *rest {
            [] => return Ok(bytes),
            [b'\\', b'\\', ..] => (b'\\', 2),
            [b'\\', a @ b'0'..=b'3', b @ b'0'..=b'7', c @ b'0'..=b'7', ..] => ((a & 7) << 6 | (b & 7) << 3 | c & 7, 4),
            [b'\\', ..] => return Err(Fault::BAD_TEXT),
            [byte, ..] => (byte, 1),
        };
        bytes.push(byte);
        rest = &rest[length..];
    }
}

/// Reads pairs of hex digits, which white space may separate.
pub fn read_hex(text: &str) -> Result<Vec<u8>, Fault> {
    let pairs = text.split(literal::is_space).flat_map(|run| run.as_bytes().chunks(2));
    let digit = |pair: &[u8], at: usize| char::from(*pair.get(at)?).to_digit(16);
    pairs
        .map(|pair| Some((digit(pair, 0)? << 4 | digit(pair, 1)?) as u8))
        .collect::<Option<_>>()
        .ok_or(Fault::BAD_PARAMETER)
}

fn item<'a>(text: Item<'a>, ty: &Type) -> Result<Value<'a>, Fault> {
    text.map_or(Ok(Value::Null), |text| Value::parse_cow(text, ty))
}

fn array<'a>(elements: Vec<Element<'a>>, ty: &Type) -> Result<Value<'a>, Fault> {
    let values = elements.into_iter().map(|element| match element {
        Element::Item(text) => item(text, ty),
        Element::Nested(inner) if inner.is_empty() => Err(Fault::Unsupported),
        Element::Nested(inner) => array(inner, ty),
    });
    values.collect::<Result<_, _>>().map(Value::Array)
}

fn record<'a>(text: &'a str, fields: &[Field]) -> Result<Value<'a>, Fault> {
    let items = literal::read_record(text).filter(|items| items.len() == fields.len().max(1)).ok_or(Fault::BAD_TEXT)?;
    items
        .into_iter()
        .zip(fields)
        .map(|(text, field)| item(text, &field.ty))
        .collect::<Result<_, _>>()
        .map(Value::Record)
}

fn range<'a>(text: RangeText<'a>, bound: &Type) -> Result<Range<'a>, Fault> {
    if text.empty {
        return Ok(Range::EMPTY);
    }
    let range =
        Range::new(item(text.lower, bound)?, item(text.upper, bound)?, text.lower_inclusive, text.upper_inclusive)?;
    // The canonical form may have pushed a bound past the end of its type.
    for value in [&range.lower, &range.upper] {
        if let Value::Int(number) = value {
            Value::fit_integer((*number).into(), bound.base())?;
        }
    }
    Ok(range)
}
