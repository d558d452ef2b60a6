//! Intervals: their text, their order and their arithmetic.

use super::{Decimal, Rounding};
use crate::expr::calendar::{self, DAY, HOUR, MINUTE, SECOND};
use crate::expr::{Fault, literal};

const FIELD_OVERFLOW: Fault = Fault::Raises("22015");

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Interval {
    pub months: i32,
    pub days: i32,
    pub micros: i64,
}

#[derive(Clone, Copy)]
enum Unit {
    Months(i64),
    Days(i64),
    Micros(i64),
}

impl Unit {
    fn named(word: &str) -> Option<Self> {
        Some(match word {
            "us" | "usec" | "usecs" | "microsecond" | "microseconds" => Self::Micros(1),
            "ms" | "msec" | "msecs" | "millisecond" | "milliseconds" => Self::Micros(1000),
            "s" | "sec" | "secs" | "second" | "seconds" => Self::Micros(SECOND),
            "m" | "min" | "mins" | "minute" | "minutes" => Self::Micros(MINUTE),
            "h" | "hr" | "hrs" | "hour" | "hours" => Self::Micros(HOUR),
            "d" | "day" | "days" => Self::Days(1),
            "w" | "week" | "weeks" => Self::Days(7),
            "mon" | "mons" | "month" | "months" => Self::Months(1),
            "y" | "yr" | "yrs" | "year" | "years" => Self::Months(12),
            "dec" | "decs" | "decade" | "decades" => Self::Months(120),
            "c" | "cent" | "century" | "centuries" => Self::Months(1200),
            "mil" | "mils" | "millennium" | "millennia" => Self::Months(12_000),
            _ => return None,
        })
    }
}

impl Interval {
    /// Reads `1 year 2 mons 3 days 04:05:06`, `90 minutes ago` or `P1DT2H`.
    pub fn parse(text: &str) -> Result<Self, Fault> {
        let text = literal::trim(text);
        if !text.contains(|c: char| c.is_ascii_digit()) {
            return Err(Fault::BAD_DATETIME);
        }
        let iso = text.starts_with('P');
        let text = text.to_ascii_lowercase();
        let ago = text.strip_suffix("ago");
        let mut rest = ago.unwrap_or(&text).trim_start_matches(if iso { 'p' } else { '@' }).trim();
        let (mut total, mut in_time) = (Self::default(), false);
        while !rest.is_empty() {
            let (number, after) = split(rest, |c| c.is_ascii_digit() || "+-.:".contains(c));
            if number.contains(':') {
                total = total.plus(Self { micros: clock(number)?, ..Self::default() })?;
                rest = after;
                continue;
            }
            let (word, after) =
                if iso { after.split_at_checked(1).unwrap_or((after, "")) } else { split(after, char::is_alphabetic) };
            rest = after;
            let unit = match word {
                "t" if iso => {
                    in_time = true;
                    continue;
                }
                "m" if iso && !in_time => Unit::Months(1),
                "" if rest.is_empty() => Unit::Micros(SECOND),
                "" if rest.contains(':') => Unit::Days(1),
                "" => return Err(Fault::Unsupported),
                word => Unit::named(word).ok_or(Fault::BAD_DATETIME)?,
            };
            total = total.plus(Self::of(Decimal::parse(number).map_err(|_| Fault::Unsupported)?, unit)?)?;
        }
        if ago.is_some() { total.negated() } else { Ok(total) }
    }

    /// A fraction of a month spills into days, and one of a day into time.
    fn of(amount: Decimal, unit: Unit) -> Result<Self, Fault> {
        let (Unit::Months(factor) | Unit::Days(factor) | Unit::Micros(factor)) = unit;
        let amount = amount.times(factor.into())?;
        let rounded = matches!(unit, Unit::Micros(_) | Unit::Months(2..));
        let whole = amount.round(0, if rounded { Rounding::Nearest } else { Rounding::Truncate })?;
        let fraction = amount.plus(whole.negated())?;
        let narrow = || i32::try_from(whole.units).map_err(|_| FIELD_OVERFLOW);
        Ok(match unit {
            Unit::Micros(_) => Self { micros: whole.units.try_into().map_err(|_| FIELD_OVERFLOW)?, ..Self::default() },
            Unit::Days(_) => Self { days: narrow()?, ..Self::of(fraction, Unit::Micros(DAY))? },
            Unit::Months(1) => Self { months: narrow()?, ..Self::of(fraction, Unit::Days(30))? },
            Unit::Months(_) => Self { months: narrow()?, ..Self::default() },
        })
    }

    /// The length in microseconds by which intervals are ordered, with 30 days to the month.
    pub fn span(self) -> i128 {
        (i128::from(self.months) * 30 + i128::from(self.days)) * i128::from(DAY) + i128::from(self.micros)
    }

    pub fn plus(self, other: Self) -> Result<Self, Fault> {
        Self::checked(
            self.months.checked_add(other.months),
            self.days.checked_add(other.days),
            self.micros.checked_add(other.micros),
        )
    }

    pub fn negated(self) -> Result<Self, Fault> {
        Self::checked(self.months.checked_neg(), self.days.checked_neg(), self.micros.checked_neg())
    }

    /// Multiplies or divides each field by way of `scale`; fractions spill into the next smaller field.
    pub fn scaled(self, scale: impl Fn(f64) -> f64) -> Result<Self, Fault> {
        let tidy = |number: f64| (number * 1e6).round_ties_even() / 1e6;
        let (months, days) = (scale(self.months.into()), scale(self.days.into()));
        let spilled_days = tidy(months.fract() * 30.0);
        let seconds = tidy((days.fract() + spilled_days.fract()) * 86_400.0);
        let carried = (seconds / 86_400.0).trunc();
        let days = days.trunc() + carried + spilled_days.trunc();
        let micros = (scale(self.micros as f64) + (seconds - carried * 86_400.0) * 1e6).round_ties_even();
        let narrow = |number: f64| (number.abs() <= i32::MAX.into()).then_some(number as i32);
        Self::checked(narrow(months), narrow(days), (micros.abs() < i64::MAX as f64).then_some(micros as i64))
    }

    fn checked(months: Option<i32>, days: Option<i32>, micros: Option<i64>) -> Result<Self, Fault> {
        match (months, days, micros) {
            (Some(months), Some(days), Some(micros)) => Ok(Self { months, days, micros }),
            _ => Err(Fault::DATETIME_OVERFLOW),
        }
    }

    pub fn write(self, out: &mut Vec<u8>) {
        let start = out.len();
        let mut after_negative = false;
        let mut write_sign = |amount: i64, out: &mut Vec<u8>| {
            out.extend((out.len() > start).then_some(b' '));
            out.extend(if amount < 0 { Some(b'-') } else { after_negative.then_some(b'+') });
            after_negative = amount < 0;
        };
        for (amount, unit) in [(self.months / 12, " year"), (self.months % 12, " mon"), (self.days, " day")] {
            if amount != 0 {
                write_sign(amount.into(), out);
                calendar::write_padded(amount.unsigned_abs().into(), 1, out);
                out.extend_from_slice(unit.as_bytes());
                out.extend((amount != 1).then_some(b's'));
            }
        }
        if self.micros != 0 || out.len() == start {
            write_sign(self.micros, out);
            calendar::write_time(self.micros.unsigned_abs(), out);
        }
    }
}

fn split(text: &str, takes: impl Fn(char) -> bool) -> (&str, &str) {
    let (taken, rest) = text.split_at(text.find(|c| !takes(c)).unwrap_or(text.len()));
    (taken, rest.trim_start_matches([' ', ',']))
}

/// Reads `-100:05:06.5`.
fn clock(text: &str) -> Result<i64, Fault> {
    let mut parts = text.trim_start_matches(['+', '-']).splitn(3, ':');
    let mut whole = || parts.next().and_then(|part| part.parse::<u32>().ok()).map(i64::from).ok_or(Fault::Unsupported);
    let (hours, minutes) = (whole()?, whole()?);
    let seconds = Decimal::parse(parts.next().unwrap_or("0")).map_err(|_| Fault::BAD_DATETIME)?;
    let micros = seconds.round(6, Rounding::Nearest)?.units;
    if minutes > 59 || !(0..=MINUTE.into()).contains(&micros) {
        return Err(FIELD_OVERFLOW);
    }
    let total = hours.checked_mul(HOUR).and_then(|time| time.checked_add(minutes * MINUTE + micros as i64));
    total.map(|total| if text.starts_with('-') { -total } else { total }).ok_or(FIELD_OVERFLOW)
}
