//! The numbers that satisfy some demands, as a line of evenly spaced ticks.

use super::demands::Demands;
use crate::json_schema::{Bound, Kinds, Number, Rule};
use crate::schema::Type;
use crate::values::Draw;

/// Ticks stay this far from the limits of `i128`, so that sums of them cannot overflow.
const FARTHEST: i128 = 10i128.pow(36);

/// The multiples of `step` from `low` to `high`, which are such multiples, in units of 10<sup>-`scale`</sup>.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Line {
    pub scale: i32,
    pub low: i128,
    pub high: i128,
    pub step: i128,
}

impl Line {
    /// `None` where there is no such number. Cents are fine enough unless the bounds are closer than that.
    pub fn of(demands: &Demands<'_>, kind: Kinds) -> Option<Self> {
        let whole = (kind == Kinds::INTEGER).then(|| Number::from_ticks(1, 0));
        let steps = demands.steps().chain(whole);
        let bounds = demands.low.iter().chain(&demands.high).map(|bound| bound.value);
        // Beyond the reach of ticks, coarser ones serve.
        let is_far = demands.low.is_some_and(|low| low.value > Number::ZERO && low.value.magnitude() > 30)
            || demands.high.is_some_and(|high| high.value < Number::ZERO && high.value.magnitude() > 30);
        if is_far {
            let scale = 20 - bounds.map(Number::magnitude).min()?;
            return Self::at(demands, scale, demands.steps());
        }
        match steps.clone().map(Number::scale).max() {
            Some(finest) => Self::at(demands, finest.max(0), steps),
            None => {
                let missed = demands
                    .broken
                    .iter()
                    .filter_map(|rule| if let Rule::MultipleOf(step) = rule { Some(step) } else { None });
                let usual = missed.map(|step| step.scale() + 1).fold(2, i32::max);
                let finest = bounds.map(Number::scale).fold(usual, i32::max);
                let is_varied = |line: &Self| line.high - line.low >= 10;
                let coarse = [usual, finest.min(6).max(usual)]
                    .into_iter()
                    .find_map(|scale| Self::at(demands, scale, steps.clone()).filter(is_varied));
                coarse.or_else(|| Self::at(demands, finest + 1, steps))
            }
        }
    }

    fn at(demands: &Demands<'_>, scale: i32, mut steps: impl Iterator<Item = Number>) -> Option<Self> {
        let step =
            steps.try_fold(1, |all, step| least_common_multiple(all, step.ticks_around(scale).1.min(FARTHEST)))?;
        let around = |bound: Bound| {
            let (below, above) = bound.value.ticks_around(scale);
            (below.clamp(-FARTHEST, FARTHEST), above.clamp(-FARTHEST, FARTHEST), bound.exclusive)
        };
        let low =
            demands.low.map(around).map_or(-FARTHEST, |(below, above, open)| if open { below + 1 } else { above });
        let high =
            demands.high.map(around).map_or(FARTHEST, |(below, above, open)| if open { above - 1 } else { below });
        Self { scale, low, high, step }.within(low, high)
    }

    /// The part from `low` to `high`, if any.
    pub fn within(self, low: i128, high: i128) -> Option<Self> {
        let low = -(-low.max(self.low)).div_euclid(self.step) * self.step;
        let high = high.min(self.high).div_euclid(self.step) * self.step;
        (low <= high).then_some(Self { low, high, ..self })
    }

    /// The part that a column of this type could hold, if there is such a part.
    pub fn as_in(self, ty: &Type) -> Self {
        let unit = 10i128.saturating_pow(self.scale.max(0) as u32);
        let (low, high) = match *ty {
            Type::Integer { bits, unsigned: true } => (0, ((1i128 << bits) - 1).saturating_mul(unit)),
            Type::Integer { bits, .. } => {
                ((-1i128 << (bits - 1)).saturating_mul(unit), ((1i128 << (bits - 1)) - 1).saturating_mul(unit))
            }
            Type::Numeric(Some((precision, scale))) => {
                let most =
                    Number::from_ticks(1, i32::from(scale) - i32::from(precision)).ticks_around(self.scale).0 - 1;
                let step = Number::from_ticks(1, scale.into()).ticks_around(self.scale).1;
                let step = least_common_multiple(self.step, step).unwrap_or(self.step);
                return Self { step, ..self }.within(-most, most).unwrap_or(self);
            }
            _ => return self,
        };
        self.within(low.max(-FARTHEST), high).unwrap_or(self)
    }

    /// Evenly among the `spread` ticks on each side of the one nearest to zero.
    pub fn draw(self, spread: i128, draw: &mut Draw) -> i128 {
        let (low, high) = (self.low / self.step, self.high / self.step);
        let middle = 0.clamp(low, high);
        draw.between(low.max(middle - spread), high.min(middle + spread)) * self.step
    }

    pub fn number(self, ticks: i128) -> Number {
        Number::from_ticks(ticks, self.scale)
    }
}

fn least_common_multiple(a: i128, b: i128) -> Option<i128> {
    let (mut divisor, mut rest) = (a, b);
    while rest != 0 {
        (divisor, rest) = (rest, divisor % rest);
    }
    (a / divisor).checked_mul(b).filter(|&multiple| (1..=FARTHEST).contains(&multiple))
}
