//! Values to Postgres's canonical text.

use std::fmt::{Display, LowerExp};
use std::io::Write;

use super::{Decimal, Range, Value, json};
use crate::expr::literal::Container;
use crate::expr::{Fault, calendar};
use crate::schema::Type;

impl Value<'_> {
    /// Converts the value as an assignment to a column of this type would, and appends Postgres's text for it.
    /// The value is not NULL.
    pub fn write(&self, ty: &Type, out: &mut Vec<u8>) -> Result<(), Fault> {
        match self {
            Self::Text(text) | Self::Enum { label: text, .. } => Value::parse(text, ty)?.print(ty, out),
            _ => self.clone().convert(ty)?.print(ty, out),
        }
        Ok(())
    }

    /// Appends the text of a value that already has this type.
    pub(super) fn print(&self, ty: &Type, out: &mut Vec<u8>) {
        match (self, ty.base()) {
            (Self::Null, _) => {}
            (Self::Bool(truth), _) => out.push(if *truth { b't' } else { b'f' }),
            (Self::Int(number), _) => out.extend_from_slice(itoa::Buffer::new().format(*number).as_bytes()),
            (Self::Numeric(number), Type::Money) => write_money(*number, out),
            (Self::Numeric(number), Type::Numeric(Some((_, scale)))) if *scale > number.scale.into() => {
                number.write(out);
                out.extend((number.scale == 0).then_some(b'.'));
                out.resize(out.len() + *scale as usize - usize::from(number.scale), b'0');
            }
            (Self::Numeric(number), _) => number.write(out),
            (Self::Float(number), Type::Real) => write_float(*number as f32, 1e6, out),
            (Self::Float(number), _) => write_float(*number, 1e15, out),
            (Self::Text(text), Type::Text { max: Some(width), padded: true, .. }) => {
                out.extend_from_slice(text.as_bytes());
                out.resize(out.len() + (*width as usize).saturating_sub(text.chars().count()), b' ');
            }
            (Self::Text(text) | Self::Enum { label: text, .. }, _) => out.extend_from_slice(text.as_bytes()),
            (Self::Uuid(number), _) => write_uuid(*number, out),
            (Self::Date(days), _) => calendar::write_date(*days, out),
            (Self::Time(micros), _) => calendar::write_time(micros.unsigned_abs(), out),
            (Self::Timestamp(micros), ty) => {
                calendar::write_timestamp(*micros, !matches!(ty, Type::Timestamp { zoned: false, .. }), out);
            }
            (Self::Interval(interval), _) => interval.write(out),
            (Self::Bytes(bytes), _) => {
                out.extend_from_slice(b"\\x");
                write_hex(bytes, out);
            }
            (Self::Json(value), _) => json::write(value, out),
            (Self::Network(network), ty) => out.extend_from_slice(network.text(*ty == Type::Cidr).as_bytes()),
            (Self::Array(items), ty) => write_array(items, ty, out),
            (Self::Record(values), ty) => write_record(values, ty, out),
            (Self::Range(range), Type::Range(bound) | Type::Multirange(bound)) => write_range(range, bound, out),
            (Self::Range(range), ty) => write_range(range, ty, out),
        }
    }

    fn print_item(&self, ty: &Type, container: Container, out: &mut Vec<u8>) {
        if self.is_null() {
            return container.write_item(None, out);
        }
        let start = out.len();
        self.print(ty, out);
        container.quote(out, start);
    }
}

fn write_array(items: &[Value<'_>], ty: &Type, out: &mut Vec<u8>) {
    let element = if let Type::Array(element) = ty { element } else { ty };
    out.push(b'{');
    for (place, item) in items.iter().enumerate() {
        out.extend((place > 0).then_some(b','));
        if item.is_dimension(element) || matches!(ty, Type::Multirange(_)) {
            item.print(ty, out);
        } else {
            item.print_item(element, Container::Array, out);
        }
    }
    out.push(b'}');
}

fn write_record(values: &[Value<'_>], ty: &Type, out: &mut Vec<u8>) {
    let fields = if let Type::Composite { fields, .. } = ty { fields.as_slice() } else { &[] };
    out.push(b'(');
    for (place, value) in values.iter().enumerate() {
        out.extend((place > 0).then_some(b','));
        value.print_item(fields.get(place).map_or(ty, |field| &field.ty), Container::Record, out);
    }
    out.push(b')');
}

fn write_range(range: &Range<'_>, bound: &Type, out: &mut Vec<u8>) {
    if range.empty {
        return out.extend_from_slice(b"empty");
    }
    out.push(if range.lower_inclusive { b'[' } else { b'(' });
    range.lower.print_item(bound, Container::Range, out);
    out.push(b',');
    range.upper.print_item(bound, Container::Range, out);
    out.push(if range.upper_inclusive { b']' } else { b')' });
}

/// As in the C locale: `-$1,234.50`.
fn write_money(amount: Decimal, out: &mut Vec<u8>) {
    out.extend_from_slice(if amount.units < 0 { b"-$" } else { b"$" });
    let start = out.len();
    Decimal { units: amount.units.saturating_abs(), ..amount }.write(out);
    let point = out.len() - usize::from(amount.scale) - usize::from(amount.scale > 0);
    for at in (start + 1..point).rev().skip(2).step_by(3) {
        out.insert(at, b',');
    }
}

/// The shortest text that reads back as the same number, with an exponent from `plain_below` up.
fn write_float<F: Copy + Display + LowerExp + Into<f64>>(number: F, plain_below: f64, out: &mut Vec<u8>) {
    let size = number.into().abs();
    if size.is_infinite() {
        return out.extend_from_slice(if number.into() < 0.0 { b"-Infinity" } else { b"Infinity" });
    }
    if size.is_nan() || size == 0.0 || (1e-4..plain_below).contains(&size) {
        _ = write!(out, "{number}");
        return;
    }
    let text = format!("{number:e}");
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    match exponent.parse::<i32>().unwrap_or(0) {
        // The nearest `real` to 0.0001 lies just under it.
        -4 => _ = write!(out, "{number}"),
        exponent => _ = write!(out, "{digits}e{exponent:+03}"),
    }
}

/// Appends a UUID in its usual five groups.
pub fn write_uuid(number: u128, out: &mut Vec<u8>) {
    const PLACES: [usize; 16] = [0, 2, 4, 6, 9, 11, 14, 16, 19, 21, 24, 26, 28, 30, 32, 34];
    let start = out.len();
    out.extend_from_slice(&[b'-'; 36]);
    let text = &mut out[start..start + 36];
    for (byte, place) in number.to_be_bytes().into_iter().zip(PLACES) {
        text[place..place + 2].copy_from_slice(&HEX_PAIRS[usize::from(byte)]);
    }
}

static HEX_PAIRS: [[u8; 2]; 256] = {
    const DIGITS: &[u8; 16] = b"0123456789abcdef";
    let (mut pairs, mut byte) = ([[0; 2]; 256], 0);
    while byte < 256 {
        pairs[byte] = [DIGITS[byte >> 4], DIGITS[byte & 15]];
        byte += 1;
    }
    pairs
};

/// Appends two lower-case hex digits a byte.
pub fn write_hex(bytes: &[u8], out: &mut Vec<u8>) {
    out.extend(bytes.iter().flat_map(|&byte| HEX_PAIRS[usize::from(byte)]));
}
