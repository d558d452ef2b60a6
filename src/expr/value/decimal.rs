//! Exact decimals of up to 38 digits. Past that, operations drop the zeros that end a fraction, of which a
//! `numeric(65,30)` has many, and give [`Fault::Unsupported`] if that is not enough.

use std::cmp::Ordering;
use std::fmt;

use crate::expr::Fault;

/// `units` × 10<sup>-`scale`</sup>.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Decimal {
    pub units: i128,
    pub scale: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    /// Halves go away from zero.
    Nearest,
    Floor,
    Ceiling,
    Truncate,
}

fn power(exponent: u32) -> Option<i128> {
    10_i128.checked_pow(exponent)
}

fn exact<T>(result: Option<T>) -> Result<T, Fault> {
    result.ok_or(Fault::Unsupported)
}

impl From<i64> for Decimal {
    fn from(units: i64) -> Self {
        Self { units: units.into(), scale: 0 }
    }
}

impl Decimal {
    /// Reads `-12.50` or `1e3`.
    pub fn parse(text: &str) -> Result<Self, Fault> {
        match Self::parse_exactly(text) {
            Err(Fault::Unsupported) if text.contains('.') && !text.contains(['e', 'E']) => {
                Self::parse_exactly(text.trim_end_matches('0'))
            }
            result => result,
        }
    }

    fn parse_exactly(text: &str) -> Result<Self, Fault> {
        let (digits, exponent) = match text.bytes().position(|byte| byte | 0x20 == b'e') {
            Some(at) => (&text[..at], text[at + 1..].parse::<i32>().map_err(|_| Fault::BAD_TEXT)?),
            None => (text, 0),
        };
        let (mut units, mut fraction, mut any) = (Some(0_i128), None::<i64>, false);
        for byte in digits.strip_prefix(['-', '+']).unwrap_or(digits).bytes() {
            match byte {
                b'0'..=b'9' => {
                    units =
                        units.filter(|&units| units < i128::MAX / 10).map(|units| units * 10 + i128::from(byte - b'0'));
                    fraction = fraction.map(|places| places + 1);
                    any = true;
                }
                b'.' if fraction.is_none() => fraction = Some(0),
                _ => return Err(Fault::BAD_TEXT),
            }
        }
        if !any {
            return Err(Fault::BAD_TEXT);
        }
        let units = if digits.starts_with('-') { -exact(units)? } else { exact(units)? };
        Self::scaled(units, fraction.unwrap_or(0) - i64::from(exponent))
    }

    fn scaled(units: i128, scale: i64) -> Result<Self, Fault> {
        if scale >= 0 {
            return Ok(Self { units, scale: exact(scale.try_into().ok())? });
        }
        let factor = exact(u32::try_from(-scale).ok().and_then(power))?;
        Ok(Self { units: exact(units.checked_mul(factor))?, scale: 0 })
    }

    /// The same number with `places` digits after the point; negative places round to tens, hundreds and so on.
    pub fn round(self, places: i32, rounding: Rounding) -> Result<Self, Fault> {
        let dropped = i64::from(self.scale) - i64::from(places);
        if dropped <= 0 {
            return Self::scaled(Self::scaled(self.units, dropped)?.units, places.into());
        }
        let (kept, rest, past_half) = match u32::try_from(dropped).ok().and_then(power) {
            Some(unit) => (self.units / unit, self.units % unit, (self.units % unit).abs() >= unit / 2),
            None => (0, self.units, false),
        };
        let step = match rounding {
            Rounding::Nearest if past_half => rest.signum(),
            Rounding::Floor if rest < 0 => -1,
            Rounding::Ceiling if rest > 0 => 1,
            _ => 0,
        };
        Self::scaled(kept + step, places.into())
    }

    /// Rounds as a `numeric(precision, scale)` column does.
    pub fn fit(self, precision: u16, scale: i16) -> Result<Self, Fault> {
        let fits = |number: Self| number.units == 0 || number.whole_digits() <= i32::from(precision) - i32::from(scale);
        if !fits(self) {
            return Err(Fault::OUT_OF_RANGE);
        }
        let rounded = match self.round(scale.into(), Rounding::Nearest) {
            Err(_) if scale > self.scale.into() => self,
            result => result?,
        };
        if fits(rounded) { Ok(rounded) } else { Err(Fault::OUT_OF_RANGE) }
    }

    /// The digits before the point; zero or less for a number under 1.
    fn whole_digits(self) -> i32 {
        self.units.unsigned_abs().checked_ilog10().map_or(0, |log| log as i32 + 1) - i32::from(self.scale)
    }

    /// Without trailing zeros after the point.
    pub fn normalized(mut self) -> Self {
        while self.scale > 0 && self.units % 10 == 0 {
            self = Self { units: self.units / 10, scale: self.scale - 1 };
        }
        self
    }

    pub fn compare(self, other: Self) -> Ordering {
        match self.align(other) {
            Ok((a, b, _)) => a.cmp(&b),
            // The one that overflowed is the further from zero.
            Err(_) if self.scale < other.scale => self.units.cmp(&0).then(0.cmp(&other.units)),
            Err(_) => 0.cmp(&other.units).then(self.units.cmp(&0)),
        }
    }

    fn align(self, other: Self) -> Result<(i128, i128, u8), Fault> {
        if self.scale == other.scale {
            return Ok((self.units, other.units, self.scale));
        }
        let scale = self.scale.max(other.scale);
        let widen =
            |number: Self| exact(power((scale - number.scale).into()).and_then(|by| number.units.checked_mul(by)));
        Ok((widen(self)?, widen(other)?, scale))
    }

    pub fn negated(self) -> Self {
        Self { units: self.units.saturating_neg(), ..self }
    }

    pub fn plus(self, other: Self) -> Result<Self, Fault> {
        self.combine(other, |a, b| {
            let (a, b, scale) = a.align(b)?;
            Ok(Self { units: exact(a.checked_add(b))?, scale })
        })
    }

    pub fn times(self, other: Self) -> Result<Self, Fault> {
        self.combine(other, |a, b| {
            Self::scaled(exact(a.units.checked_mul(b.units))?, i64::from(a.scale) + i64::from(b.scale))
        })
    }

    fn combine(self, other: Self, operation: impl Fn(Self, Self) -> Result<Self, Fault>) -> Result<Self, Fault> {
        operation(self, other).or_else(|_| operation(self.normalized(), other.normalized()))
    }

    pub fn remainder(self, other: Self) -> Result<Self, Fault> {
        let (a, b, scale) = self.align(other)?;
        Ok(Self { units: a.checked_rem(b).ok_or(Fault::DIVISION_BY_ZERO)?, scale })
    }

    /// Divides to the scale that Postgres picks, which gives at least 16 significant digits.
    pub fn divided_by(self, other: Self) -> Result<Self, Fault> {
        if other.units == 0 {
            return Err(Fault::DIVISION_BY_ZERO);
        }
        let ((weight, first), (other_weight, other_first)) = (self.leading_group(), other.leading_group());
        let weight = weight - other_weight - i32::from(first <= other_first);
        let scale = (16 - weight * 4).max(self.scale.into()).max(other.scale.into());
        let (dividend, divisor) = (self.units.unsigned_abs(), other.units.unsigned_abs());
        let (mut quotient, mut rest) = (dividend / divisor, dividend % divisor);
        for _ in 0..scale - i32::from(self.scale) + i32::from(other.scale) {
            rest = exact(rest.checked_mul(10))?;
            quotient = exact(quotient.checked_mul(10).and_then(|tens| tens.checked_add(rest / divisor)))?;
            rest %= divisor;
        }
        let units = exact(i128::try_from(quotient.saturating_add(u128::from(rest >= divisor - rest))).ok())?;
        Self::scaled(units * self.units.signum() * other.units.signum(), scale.into())
    }

    /// The place and value of the first digit in base 10,000, which is how Postgres stores a number.
    fn leading_group(self) -> (i32, i128) {
        if self.units == 0 {
            return (0, 0);
        }
        let weight = (self.whole_digits() - 1).div_euclid(4);
        let shift = weight * 4 + i32::from(self.scale);
        let (units, factor) = (self.units.saturating_abs(), power(shift.unsigned_abs()).unwrap_or(i128::MAX));
        (weight, if shift >= 0 { units / factor } else { units * factor })
    }

    pub fn to_f64(self) -> f64 {
        // Both sides of this division are exact, so its one rounding is the right one.
        if self.units.unsigned_abs() < 1 << 53 && self.scale <= 18 {
            return self.units as f64 / 10_u64.pow(self.scale.into()) as f64;
        }
        self.to_string().parse().unwrap_or(f64::NAN)
    }

    pub fn write(self, out: &mut Vec<u8>) {
        let mut buffer = itoa::Buffer::new();
        let digits = buffer.format(self.units.unsigned_abs()).as_bytes();
        let (whole, fraction) = digits.split_at(digits.len().saturating_sub(self.scale.into()));
        if self.units < 0 {
            out.push(b'-');
        }
        out.extend_from_slice(if whole.is_empty() { b"0" } else { whole });
        if self.scale > 0 {
            out.push(b'.');
            out.resize(out.len() + usize::from(self.scale) - fraction.len(), b'0');
            out.extend_from_slice(fraction);
        }
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = Vec::new();
        self.write(&mut text);
        formatter.write_str(&String::from_utf8_lossy(&text))
    }
}
