//! JSON numbers as exact decimals, since `19.99` is a multiple of `0.01` and its nearest float is not.

use std::cmp::Ordering;
use std::fmt;

use serde::{Deserialize, Serialize};
use serde_json::Value;

/// Significant digits that are kept. Ten times such a number still fits an `i128`.
const PRECISION: u32 = 37;

/// `digits` × 10<sup>`exponent`</sup>, where `digits` does not end in 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(from = "serde_json::Number", into = "serde_json::Number")]
pub struct Number {
    digits: i128,
    exponent: i32,
}

impl Number {
    pub const ZERO: Self = Self { digits: 0, exponent: 0 };

    /// `ticks` × 10<sup>-`scale`</sup>.
    pub fn from_ticks(mut ticks: i128, scale: i32) -> Self {
        let mut exponent = -scale;
        while ticks != 0 && (ticks % 10 == 0 || ticks.unsigned_abs() >= 10u128.pow(PRECISION)) {
            ticks /= 10;
            exponent += 1;
        }
        if ticks == 0 { Self::ZERO } else { Self { digits: ticks, exponent } }
    }

    pub fn of(value: &Value) -> Option<Self> {
        value.as_number().map(Self::from)
    }

    pub fn is_whole(self) -> bool {
        self.exponent >= 0
    }

    /// The digits after the point; negative where the number ends in zeros.
    pub fn scale(self) -> i32 {
        -self.exponent
    }

    /// The digits before the point; negative where zeros follow the point.
    pub fn magnitude(self) -> i32 {
        self.digits.unsigned_abs().checked_ilog10().map_or(0, |log| log as i32 + 1 + self.exponent)
    }

    /// The nearest counts of 10<sup>-`scale`</sup> at or below and at or above this, saturating.
    pub fn ticks_around(self, scale: i32) -> (i128, i128) {
        let shift = self.exponent + scale;
        let power = 10i128.saturating_pow(shift.unsigned_abs());
        if shift >= 0 {
            let ticks = self.digits.saturating_mul(power);
            return (ticks, ticks);
        }
        let below = self.digits.div_euclid(power);
        (below, below + i128::from(self.digits != 0))
    }

    pub fn is_multiple_of(self, step: Self) -> bool {
        if self.digits == 0 || step.digits == 0 || self.exponent < step.exponent {
            return self.digits == 0;
        }
        // Past 128 powers of ten, no factor of 2 or 5 is left in any divisor.
        let shift = (self.exponent - step.exponent).min(128);
        (0..shift).fold(self.digits % step.digits, |rest, _| rest * 10 % step.digits) == 0
    }

    /// The nearest float, which is what most other programs read.
    pub fn to_f64(self) -> f64 {
        self.to_string().parse().unwrap_or(f64::NAN)
    }
}

impl From<&serde_json::Number> for Number {
    fn from(number: &serde_json::Number) -> Self {
        const FARTHEST: i32 = 1_000_000;
        let (mantissa, power) = number.as_str().split_once(['e', 'E']).unwrap_or((number.as_str(), "0"));
        let beyond = if power.starts_with('-') { -FARTHEST } else { FARTHEST };
        let mut exponent = power.parse().unwrap_or(beyond).clamp(-FARTHEST, FARTHEST);
        exponent -= mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len() as i32);
        let mut digits = 0i128;
        for digit in mantissa.bytes().filter(u8::is_ascii_digit) {
            if digits < 10i128.pow(PRECISION - 1) {
                digits = digits * 10 + i128::from(digit - b'0');
            } else {
                exponent += 1;
            }
        }
        Self::from_ticks(if mantissa.starts_with('-') { -digits } else { digits }, -exponent)
    }
}

impl From<serde_json::Number> for Number {
    fn from(number: serde_json::Number) -> Self {
        Self::from(&number)
    }
}

impl From<Number> for serde_json::Number {
    fn from(number: Number) -> Self {
        number.to_string().parse().expect("a decimal is written as a JSON number")
    }
}

impl From<Number> for Value {
    fn from(number: Number) -> Self {
        Self::Number(number.into())
    }
}

impl Ord for Number {
    fn cmp(&self, other: &Self) -> Ordering {
        let sign = self.digits.signum();
        sign.cmp(&other.digits.signum()).then_with(|| {
            let by_magnitude = (sign * i128::from(self.magnitude())).cmp(&(sign * i128::from(other.magnitude())));
            let scale = self.scale().max(other.scale());
            by_magnitude.then_with(|| self.ticks_around(scale).cmp(&other.ticks_around(scale)))
        })
    }
}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let zeros = self.exponent.unsigned_abs() as usize;
        if zeros > PRECISION as usize {
            return write!(f, "{}e{}", self.digits, self.exponent);
        }
        if self.is_whole() {
            return write!(f, "{}{:0<zeros$}", self.digits, "");
        }
        let padded = format!("{:0>width$}", self.digits.unsigned_abs(), width = zeros + 1);
        let (whole, fraction) = padded.split_at(padded.len() - zeros);
        write!(f, "{}{whole}.{fraction}", if self.digits < 0 { "-" } else { "" })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn number(text: &str) -> Number {
        text.parse::<serde_json::Number>().unwrap().into()
    }

    #[test]
    fn numbers_are_ordered_by_value_whatever_their_spelling() {
        let rising = ["-1e308", "-10", "-9.5", "-0.001", "0", "1e-400", "0.1", "1", "1.0000001", "99", "1e2", "1e308"];
        assert!(rising.windows(2).all(|pair| number(pair[0]) < number(pair[1])));
        assert_eq!(number("1.50e1"), number("15"));
        assert_eq!(number("-0.0"), Number::ZERO);
        assert_eq!(["-0.050", "12e2", "1e308"].map(|text| number(text).to_string()), ["-0.05", "1200", "1e308"]);
    }

    #[test]
    fn multiples_are_exact() {
        for (value, step, expected) in
            [("19.99", "0.01", true), ("0.00751", "0.0001", false), ("1e308", "0.5", true), ("1e308", "3", false)]
        {
            assert_eq!(number(value).is_multiple_of(number(step)), expected, "{value} by {step}");
        }
    }
}
