//! Ordered types as lines of whole ticks, so that ranges, steps and distributions need only integers.

use super::spelling::push_number;
use crate::expr::calendar::{self, DAY};
use crate::expr::{Decimal, Interval, Value};
use crate::schema::Type;

/// Digits after the point for the types that set no limit of their own.
const LOOSE_SCALE: i16 = 6;
/// The difference of two numbers of this many digits still fits in an `i128`.
const MOST_DIGITS: i32 = 37;
/// The years 1 to 9999, which every reader of dates can take.
const DAYS: (i128, i128) = (-719_162, 2_932_896);
const DAY_TICKS: i128 = DAY as i128;

/// An ordered type as a line of whole ticks: cents for `numeric(8, 2)`, days for a date, microseconds for a timestamp.
#[derive(Clone, Copy, Debug)]
pub struct Axis {
    pub(super) unit: Unit,
    low: i128,
    high: i128,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Unit {
    /// A tick is 10<sup>-`scale`</sup>.
    Number {
        scale: i16,
        digits: Digits,
    },
    Date,
    Time {
        zoned: bool,
        precision: u8,
    },
    Timestamp {
        zoned: bool,
        precision: u8,
    },
    Interval,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Digits {
    /// All those after the point are written, and then this many zeros that are too fine to be ticks.
    Fixed(u16),
    /// Trailing zeros are dropped, and the type tells numbers apart by this many leading digits.
    Significant(u8),
}

impl Axis {
    /// For numbers, money, dates, times, timestamps and intervals, and for the domains over them.
    pub fn of(ty: &Type) -> Option<Self> {
        let fixed = |scale| Unit::Number { scale, digits: Digits::Fixed(0) };
        let loose = |digits| (Unit::Number { scale: LOOSE_SCALE, digits: Digits::Significant(digits) }, nines(30));
        let last_before = |end: i128, precision: u8| end - power(6 - i32::from(precision.min(6)));
        let (unit, (low, high)) = match *ty.base() {
            Type::Integer { bits, unsigned: true } => (fixed(0), (0, (1 << bits) - 1)),
            Type::Integer { bits, .. } => (fixed(0), (-1 << (bits - 1), (1 << (bits - 1)) - 1)),
            Type::Oid => (fixed(0), (0, u32::MAX.into())),
            Type::Money => (fixed(2), (i64::MIN.into(), i64::MAX.into())),
            Type::Numeric(Some((precision, scale))) => {
                // Where ticks cannot hold every digit, the finest are given up first.
                let excess = (i32::from(precision) - MOST_DIGITS).max(0);
                let zeros = excess.min(i32::from(scale - LOOSE_SCALE)).max(0);
                let unit = Unit::Number { scale: scale - zeros as i16, digits: Digits::Fixed(zeros as u16) };
                (unit, nines(i32::from(precision) - zeros))
            }
            Type::Numeric(None) => loose(30),
            Type::Real => loose(6),
            Type::Double => loose(15),
            Type::Date => (Unit::Date, DAYS),
            Type::Time { zoned, precision } => {
                (Unit::Time { zoned, precision }, (0, last_before(DAY_TICKS, precision)))
            }
            Type::Timestamp { zoned, precision } => {
                let bounds = (DAYS.0 * DAY_TICKS, last_before((DAYS.1 + 1) * DAY_TICKS, precision));
                (Unit::Timestamp { zoned, precision }, bounds)
            }
            Type::Interval => (Unit::Interval, (-DAYS.1 * DAY_TICKS, DAYS.1 * DAY_TICKS)),
            _ => return None,
        };
        Some(Self { unit, low, high })
    }

    /// The lowest and highest ticks that the type holds.
    pub fn bounds(self) -> (i128, i128) {
        (self.low, self.high)
    }

    /// The ticks from one value to the next: 1, except for times that keep fewer than six digits of a second.
    pub fn resolution(self) -> i128 {
        match self.unit {
            Unit::Time { precision, .. } | Unit::Timestamp { precision, .. } => power(6 - i32::from(precision.min(6))),
            _ => 1,
        }
    }

    /// The nearest ticks at or below and at or above a value, which may be of a related type (a timestamp on an axis
    /// of dates, a decimal on one of integers). They are equal when the value is on a tick.
    pub fn around(self, value: &Value<'_>) -> Option<(i128, i128)> {
        let exactly = |ticks: i128| Some((ticks, ticks));
        match (self.unit, value) {
            (Unit::Number { scale, .. }, &Value::Int(number)) => Some(rescale(number.into(), scale.into())),
            (Unit::Number { scale, .. }, &Value::Numeric(number)) => Some(rescale_decimal(number, scale)),
            (Unit::Number { scale, .. }, &Value::Float(number)) => float_ticks(number, scale),
            (Unit::Date, &Value::Date(days)) => exactly(days.into()),
            (Unit::Date, &Value::Timestamp(micros)) => Some(divide(micros.into(), DAY_TICKS)),
            (Unit::Timestamp { .. }, &Value::Date(days)) => exactly(i128::from(days) * DAY_TICKS),
            (Unit::Timestamp { .. }, &Value::Timestamp(micros)) => exactly(micros.into()),
            (Unit::Time { .. } | Unit::Interval, &Value::Time(micros)) => exactly(micros.into()),
            (Unit::Time { .. } | Unit::Interval, &Value::Interval(interval)) => exactly(interval.span()),
            _ => None,
        }
    }

    /// Appends Postgres's text for a tick.
    #[inline(always)]
    pub fn write(self, ticks: i128, out: &mut Vec<u8>) {
        match self.unit {
            Unit::Number { scale, digits } => write_number(ticks, scale, digits, out),
            Unit::Date => calendar::write_date(ticks as i32, out),
            Unit::Time { zoned, .. } => {
                calendar::write_time(ticks as u64, out);
                out.extend_from_slice(if zoned { b"+00" } else { b"" });
            }
            Unit::Timestamp { zoned, .. } => calendar::write_timestamp(ticks as i64, zoned, out),
            Unit::Interval => {
                Interval { months: 0, days: (ticks / DAY_TICKS) as i32, micros: (ticks % DAY_TICKS) as i64 }.write(out);
            }
        }
    }
}

/// Ten to a power, kept between 1 and the most that ticks hold.
pub(super) fn power(exponent: i32) -> i128 {
    10_i128.pow(exponent.clamp(0, MOST_DIGITS) as u32)
}

fn nines(digits: i32) -> (i128, i128) {
    (1 - power(digits), power(digits) - 1)
}

/// `number` × 10<sup>`shift`</sup>, rounded down and up. What is beyond any axis stays just beyond it.
pub(super) fn rescale(number: i128, shift: i32) -> (i128, i128) {
    let beyond = power(MOST_DIGITS);
    let (low, high) = divide(number.saturating_mul(power(shift)), power(-shift));
    (low.clamp(-beyond, beyond), high.clamp(-beyond, beyond))
}

fn rescale_decimal(number: Decimal, scale: i16) -> (i128, i128) {
    rescale(number.units, i32::from(scale) - i32::from(number.scale))
}

/// Goes by the float's shortest text, because 0.1 is meant to be on a tick.
fn float_ticks(number: f64, scale: i16) -> Option<(i128, i128)> {
    let text = format!("{:e}", number.clamp(f64::MIN, f64::MAX));
    let (mantissa, exponent) = text.split_once('e')?;
    let places = mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len() as i32);
    Some(rescale(mantissa.replace('.', "").parse().ok()?, exponent.parse::<i32>().ok()? - places + i32::from(scale)))
}

fn divide(number: i128, divisor: i128) -> (i128, i128) {
    if divisor == 1 {
        return (number, number);
    }
    let floor = number.div_euclid(divisor);
    (floor, floor + i128::from(number.rem_euclid(divisor) != 0))
}

#[inline]
fn write_number(ticks: i128, scale: i16, digits: Digits, out: &mut Vec<u8>) {
    if ticks < 0 {
        out.push(b'-');
    }
    match (u64::try_from(ticks.unsigned_abs()), scale, digits) {
        (Ok(whole), 0, _) => push_number(out, whole),
        (Ok(cents), 2, Digits::Fixed(0)) => {
            push_number(out, cents / 100);
            out.push(b'.');
            calendar::write_padded(cents % 100, 2, out);
        }
        _ => write_any_number(ticks.unsigned_abs(), scale, digits, out),
    }
}

#[inline(never)]
fn write_any_number(ticks: u128, scale: i16, digits: Digits, out: &mut Vec<u8>) {
    let mut buffer = itoa::Buffer::new();
    let text = match u64::try_from(ticks) {
        Ok(small) => buffer.format(small),
        Err(_) => buffer.format(ticks),
    };
    let pad = |out: &mut Vec<u8>, zeros: usize| out.extend(std::iter::repeat_n(b'0', zeros));
    let Ok(places @ 1..) = usize::try_from(scale) else {
        out.extend_from_slice(text.as_bytes());
        return pad(out, if ticks == 0 { 0 } else { scale.unsigned_abs().into() });
    };
    let (whole, fraction) = text.as_bytes().split_at(text.len().saturating_sub(places));
    out.extend_from_slice(if whole.is_empty() { b"0" } else { whole });
    out.push(b'.');
    pad(out, places - fraction.len());
    out.extend_from_slice(fraction);
    match digits {
        Digits::Fixed(zeros) => pad(out, zeros.into()),
        Digits::Significant(_) => {
            while out.pop_if(|last| *last == b'0').is_some() {}
            out.pop_if(|last| *last == b'.');
        }
    }
}
