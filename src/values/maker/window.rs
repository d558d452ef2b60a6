//! The believable part of an ordered type's allowed values.

use super::ordered::Allowed;
use crate::expr::calendar::{DAY, SECOND};
use crate::values::axis::{Digits, Unit, power, rescale};
use crate::values::generator::{Generator, Kind, Span, Spread};
use crate::values::{Axis, Limits, Style};

/// A natural [`Span`], in ticks.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    pub low: i128,
    pub high: i128,
    pub grain: i128,
    ending: i128,
    pub spread: Spread,
    reach: Option<i128>,
    /// For points in time, the ticks in a month.
    month: Option<i128>,
}

impl Window {
    /// The style's own window, or the type's where the style has none for this axis.
    pub fn natural(axis: Axis, style: &Style, now: i64) -> Self {
        let of = |generator: &Generator| Self::of(generator.kind, axis, now);
        style.generator().and_then(of).unwrap_or_else(|| {
            let ordinary = match axis.unit {
                Unit::Number { scale: ..=0, .. } => "integer",
                Unit::Number { .. } => "decimal",
                Unit::Date | Unit::Timestamp { .. } => "timestamp",
                Unit::Time { .. } => "time",
                Unit::Interval => "duration",
            };
            of(Generator::known(ordinary)).expect("each axis has an ordinary generator")
        })
    }

    fn of(kind: Kind, axis: Axis, now: i64) -> Option<Self> {
        Some(match (kind, axis.unit) {
            (Kind::Number(span), Unit::Number { scale, .. }) => {
                Self::new(span, 0, |millionths| rescale(millionths.into(), i32::from(scale) - 6).0)
            }
            (Kind::Moment(span), Unit::Timestamp { .. }) => Self::moment(span, now, i128::from),
            (Kind::Moment(span), Unit::Date) => Self::moment(span, now, |micros| micros.div_euclid(DAY).into()),
            // Since 1970: in milliseconds where the type has room, as JavaScript counts, and otherwise in seconds.
            (Kind::Moment(span), Unit::Number { scale, .. }) => {
                let shift = if scale == 0 && axis.bounds().1 > power(14) { -3 } else { i32::from(scale) - 6 };
                Self::moment(span, now, |micros| rescale(micros.into(), shift).0)
            }
            (Kind::Clock(span), Unit::Time { .. }) | (Kind::Duration(span), Unit::Interval) => {
                Self::new(span, 0, i128::from)
            }
            _ => return None,
        })
    }

    fn new(span: Span, origin: i64, ticks: impl Fn(i64) -> i128) -> Self {
        Self {
            low: ticks(origin.saturating_add(span.low)),
            high: ticks(origin.saturating_add(span.high)),
            grain: ticks(span.grain).max(1),
            ending: ticks(span.ending),
            spread: span.spread,
            reach: span.reach.map(&ticks),
            month: None,
        }
    }

    fn moment(span: Span, now: i64, ticks: impl Fn(i64) -> i128) -> Self {
        Self { month: Some(ticks(30 * DAY)), ..Self::new(span, now, ticks) }
    }

    /// Everything that is allowed, in round values where there are plenty of them.
    pub fn whole(axis: Axis, allowed: Allowed) -> Self {
        let grain = match axis.unit {
            Unit::Number { digits: Digits::Significant(_), .. } => {
                power((allowed.last - allowed.first).max(1).ilog10() as i32 - 2).min(power(4))
            }
            Unit::Number { .. } | Unit::Date => 1,
            _ => SECOND.into(),
        };
        Self {
            low: allowed.first,
            high: allowed.last,
            grain,
            ending: 0,
            spread: Spread::Even,
            reach: None,
            month: None,
        }
    }

    /// The round values of the window that are allowed, or if there are none, those just beyond the nearest limit.
    pub fn within(&self, allowed: Allowed, limits: &Limits) -> Allowed {
        let (low, high) = match self.month {
            Some(month) => self.times_within(allowed, limits, month),
            None => self.numbers_within(allowed),
        };
        let near = allowed.narrowed(low, high).unwrap_or(allowed);
        let round = |grain: i128, ending: i128| near.rounded(grain, ending).filter(|round| round.count() > 2);
        let finer = std::iter::successors(Some(self.grain), |grain| Some(grain / 10).filter(|&finer| finer > 1));
        round(self.grain, self.ending).or_else(|| finer.filter_map(|grain| round(grain, 0)).next()).unwrap_or(near)
    }

    fn times_within(&self, Allowed { first, last, .. }: Allowed, limits: &Limits, month: i128) -> (i128, i128) {
        // Something that is done is done by now, if its start leaves room for that.
        let end_by = |reach: i128| {
            if first < self.high && self.low < first { self.high.min(first + reach) } else { first + reach }
        };
        let is_closed = limits.min.is_some() && limits.max.is_some();
        match self.reach {
            Some(reach) if limits.min.is_some() && first > self.low - 60 * month => (first, end_by(reach)),
            _ if first <= self.high && last >= self.low => (self.low, self.high),
            _ if first > self.high => (first, first + month * if is_closed { 12 } else { 1 }),
            _ => (last - month * if is_closed { 12 } else { 1 }, last),
        }
    }

    fn numbers_within(&self, Allowed { first, last, step }: Allowed) -> (i128, i128) {
        let width = (self.high - self.low).max(step.saturating_mul(4).min(power(36)));
        let overlap = last.min(self.high) - first.max(self.low);
        match () {
            // A sliver at the edge of the window would make every value nearly the same.
            () if overlap >= width / 25 && overlap >= step => (self.low, self.high),
            () if last < self.high => ((last - width).max(if last > 0 { 0 } else { first }), last),
            () => (first.max(self.low), first.max(self.low) + width.max(first.max(0) / 2)),
        }
    }
}
