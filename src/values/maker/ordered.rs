//! Numbers, dates, times and intervals.

use super::Make;
use super::window::Window;
use crate::expr::Value;
use crate::expr::calendar::SECOND;
use crate::schema::Type;
use crate::values::axis::{Digits, Unit, power, rescale};
use crate::values::distribution::{Zipf, normal};
use crate::values::generator::Spread;
use crate::values::locale::{AGE, PERIOD};
use crate::values::style::{Source, persona_of};
use crate::values::{Axis, Cells, Cue, Draw, Limits, Locale, Style, World};

/// Evenly spaced ticks, of which there is at least one.
#[derive(Clone, Copy, Debug)]
pub struct Allowed {
    pub first: i128,
    pub last: i128,
    pub step: i128,
}

impl Allowed {
    pub fn new(axis: Axis, limits: &Limits) -> Option<Self> {
        let ((low, high), resolution) = (axis.bounds(), axis.resolution());
        let (low, high) = (limits.min.map_or(low, |min| min.max(low)), limits.max.map_or(high, |max| max.min(high)));
        let Some((modulus @ 1.., remainder)) = limits.step else { return Self::between(low, high, resolution, 0) };
        let (modulus, remainder) = (modulus.min(power(31)), modulo(remainder, modulus));
        // The values on both the step and the type's resolution repeat with the least common multiple of the two.
        let repeats = (1..=resolution).find(|times| modulo(times * modulus, resolution) == 0)?;
        let first =
            (0..repeats).map(|times| remainder + times * modulus).find(|&ticks| modulo(ticks, resolution) == 0)?;
        Self::between(low, high, repeats * modulus, first)
    }

    fn between(low: i128, high: i128, step: i128, remainder: i128) -> Option<Self> {
        if low > high || step == 1 {
            return (low <= high).then_some(Self { first: low, last: high, step });
        }
        let remainder = modulo(remainder, step);
        let (first, last) = (low + modulo(remainder - low, step), high - modulo(high - remainder, step));
        (first <= last).then_some(Self { first, last, step })
    }

    /// Whether limits allow a value that lies between these two ticks.
    pub fn admits(limits: &Limits, below: i128, above: i128) -> bool {
        let on_step = |(modulus, remainder): (i128, i128)| {
            modulus < 1 || below == above && modulo(below - remainder, modulus) == 0
        };
        limits.min.is_none_or(|min| above >= min)
            && limits.max.is_none_or(|max| below <= max)
            && limits.step.is_none_or(on_step)
    }

    pub fn narrowed(self, low: i128, high: i128) -> Option<Self> {
        Self::between(low.max(self.first), high.min(self.last), self.step, self.first)
    }

    /// Those that are `ending` more than a multiple of `grain`.
    pub fn rounded(self, grain: i128, ending: i128) -> Option<Self> {
        let agrees = modulo(grain, self.step) == 0 && modulo(ending - self.first, self.step) == 0;
        Self::between(self.first, self.last, grain, ending).filter(|_| agrees)
    }

    pub fn count(self) -> i128 {
        self.place_of(self.last) + 1
    }

    #[inline]
    pub fn at(self, place: i128) -> i128 {
        self.first + place * self.step
    }

    /// The place of the value at or before a tick.
    fn place_of(self, ticks: i128) -> i128 {
        let offset = ticks.clamp(self.first, self.last) - self.first;
        match (u64::try_from(offset), u64::try_from(self.step)) {
            (Ok(offset), Ok(step)) => (offset / step).into(),
            _ => offset / self.step,
        }
    }

    fn nearest(self, ticks: i128) -> i128 {
        self.at(self.place_of(ticks.saturating_add(self.step / 2)))
    }

    fn holds(self, ticks: i128) -> bool {
        self.nearest(ticks) == ticks
    }
}

/// Dividing in 128 bits is slow, and seldom needed.
fn modulo(number: i128, modulus: i128) -> i128 {
    match (i64::try_from(number), i64::try_from(modulus)) {
        (Ok(number), Ok(modulus)) => number.rem_euclid(modulus).into(),
        _ => number.rem_euclid(modulus),
    }
}

#[derive(Clone, Debug)]
pub struct Ordered {
    axis: Axis,
    allowed: Allowed,
    /// The believable values, and how many there are.
    likely: Allowed,
    count: i128,
    law: Law,
    usual: Option<(i128, f64)>,
    /// In order, and all among the allowed.
    excluded: Vec<i128>,
    list: List,
    party: u64,
}

#[derive(Clone, Copy, Debug)]
enum Law {
    Natural(Spread),
    /// The persona's latitude (0) or longitude (1).
    Coordinate(Locale, usize),
    Flag(f64),
    Normal {
        mean: i128,
        deviation: i128,
    },
    Zipf(Zipf),
}

impl Ordered {
    pub fn new(ty: &Type, axis: Axis, style: &Style, limits: &Limits, world: World) -> Option<Self> {
        let allowed = Allowed::new(axis, limits)?;
        let tick = |text: &str| {
            let (below, above) = axis.around(&Value::parse(text, ty).ok()?)?;
            (below == above && allowed.holds(below)).then_some(below)
        };
        let mut excluded: Vec<i128> = limits.excluded.iter().filter_map(|text| tick(text)).collect();
        excluded.sort_unstable();
        excluded.dedup();
        if !excluded.is_empty() && excluded.len() as i128 == allowed.count() {
            return None;
        }
        let natural = Window::natural(axis, style, world.now);
        let (likely, law) = believable(axis, allowed, &natural, style, limits, world.locale);
        let usual = style.usual.as_ref().and_then(|usual| Some((tick(&usual.text)?, usual.share)));
        let list = List::new(axis, allowed, natural.low, &excluded);
        Some(Self { axis, allowed, likely, count: likely.count(), law, usual, excluded, list, party: style.party })
    }

    #[inline(always)]
    fn ticks(&self, cue: &Cue) -> i128 {
        let mut draw = cue.draw;
        let place = |draw: &mut Draw| draw.between(0, self.count - 1);
        let age = || place(&mut persona_of(self.party, cue.persona).fork(AGE));
        if let Some((ticks, _)) = self.usual.filter(|usual| draw.chance(usual.1)) {
            return ticks;
        }
        self.likely.at(match self.law {
            Law::Natural(Spread::MostlyLow) => place(&mut draw).min(place(&mut draw)).min(place(&mut draw)),
            Law::Natural(Spread::MostlyHigh) => place(&mut draw).max(place(&mut draw)).max(place(&mut draw)),
            Law::Natural(Spread::Age) if cue.turn.is_some() => age(),
            Law::Natural(Spread::Birth) if cue.turn.is_some() => self.count - 1 - age(),
            Law::Natural(edge @ (Spread::Start | Spread::End)) if cue.turn.is_some() => {
                let longest = (self.count / 60).max(1).min(self.count - 1);
                let start = persona_of(self.party, cue.persona).fork(PERIOD).between(0, self.count - 1 - longest);
                start + if edge == Spread::End { draw.between(longest.min(1), longest) } else { 0 }
            }
            Law::Natural(_) => place(&mut draw),
            Law::Flag(chance) => i128::from(draw.chance(chance)).min(self.count - 1),
            Law::Zipf(zipf) => zipf.rank(&mut draw).into(),
            Law::Coordinate(locale, which) => {
                let position = locale.country().position(persona_of(self.party, cue.persona));
                let scale = if let Unit::Number { scale, .. } = self.axis.unit { scale.into() } else { 0 };
                let ticks = rescale(position[which].into(), scale - 6).0;
                if self.spans(ticks) { self.likely.place_of(ticks) } else { place(&mut draw) }
            }
            Law::Normal { mean, deviation } => {
                let mut draws = std::iter::repeat_with(|| normal(mean, deviation, &mut draw)).take(16);
                return self.likely.nearest(draws.find(|&ticks| self.spans(ticks)).unwrap_or(mean));
            }
        })
    }

    fn spans(&self, ticks: i128) -> bool {
        (self.likely.first..=self.likely.last).contains(&ticks)
    }

    /// Draws again, and if that does not help, moves on to the next allowed value.
    #[inline(never)]
    fn avoid_excluded(&self, cue: &Cue) -> i128 {
        let is_free = |ticks: &i128| self.excluded.binary_search(ticks).is_err();
        let next = |&ticks: &i128| {
            Some(if ticks == self.allowed.last { self.allowed.first } else { ticks + self.allowed.step })
        };
        let draws = (0..4).map(|attempt| self.ticks(&cue.part(attempt)));
        draws.chain(std::iter::successors(Some(self.likely.first), next)).find(is_free).unwrap_or(self.allowed.first)
    }
}

/// The values to draw from, and how.
fn believable(
    axis: Axis,
    allowed: Allowed,
    natural: &Window,
    style: &Style,
    limits: &Limits,
    locale: Locale,
) -> (Allowed, Law) {
    let whole = |allowed| Window::whole(axis, allowed).within(allowed, limits);
    let one = if let Unit::Number { scale, .. } = axis.unit { power(scale.into()) } else { 1 };
    if let Some((chance, both)) = style.odds().zip(allowed.narrowed(0, one).and_then(|both| both.rounded(one, 0))) {
        return (both, Law::Flag(chance));
    }
    match style.source {
        Source::Uniform if limits.min.is_some() && limits.max.is_some() => (whole(allowed), Law::Natural(Spread::Even)),
        Source::Normal { mean, deviation } => {
            let (mean, deviation) = (mean.clamp(-power(37), power(37)), deviation.clamp(0, power(36)));
            let near = allowed.narrowed(mean - 6 * deviation, mean + 6 * deviation).unwrap_or(allowed);
            (whole(near), Law::Normal { mean, deviation })
        }
        Source::Zipf(exponent) => {
            let ranks = match limits.max {
                Some(_) => {
                    whole(limits.min.map_or(allowed.narrowed(one, allowed.last).unwrap_or(allowed), |_| allowed))
                }
                None => natural.within(allowed, limits),
            };
            (ranks, Law::Zipf(Zipf::new(exponent, u64::try_from(ranks.count()).unwrap_or(u64::MAX))))
        }
        _ => {
            let law = match natural.spread {
                Spread::Latitude => Law::Coordinate(locale, 0),
                Spread::Longitude => Law::Coordinate(locale, 1),
                spread => Law::Natural(spread),
            };
            (natural.within(allowed, limits), law)
        }
    }
}

impl Make for Ordered {
    #[inline(never)]
    fn write(&self, cue: &Cue, out: &mut Vec<u8>) {
        self.axis.write(if self.excluded.is_empty() { self.ticks(cue) } else { self.avoid_excluded(cue) }, out);
    }

    fn fill(&self, cells: Cells<'_>) {
        match self.excluded.is_empty() {
            true => cells.fill(
                #[inline(always)]
                |cue, out| self.axis.write(self.ticks(cue), out),
            ),
            false => cells.fill(|cue, out| self.write(cue, out)),
        }
    }

    fn size(&self) -> u64 {
        let excluded = self.excluded.iter().filter(|&&ticks| self.list.values.holds(ticks)).count();
        u64::try_from(self.list.count - excluded as i128).unwrap_or(u64::MAX)
    }

    #[inline]
    fn write_nth(&self, index: u64, out: &mut Vec<u8>) {
        self.axis.write(self.list.nth(index.into(), &self.excluded), out);
    }
}

/// An order for all the allowed values.
#[derive(Clone, Copy, Debug)]
struct List {
    values: Allowed,
    count: i128,
    /// The place of the first.
    start: i128,
    /// Every value this many places apart comes before those between them. There are `round` such values.
    stride: i128,
    round: i128,
}

impl List {
    fn new(axis: Axis, allowed: Allowed, natural_start: i128, excluded: &[i128]) -> Self {
        let (values, start, unit) = match axis.unit {
            Unit::Number { scale, digits: Digits::Significant(digits) } => {
                (distinguishable(allowed, digits.into(), scale.into()), power(scale.into()), power(scale.into()))
            }
            Unit::Number { scale, .. } => (allowed, power(scale.into()), power(scale.into())),
            Unit::Date => (allowed, natural_start, 1),
            _ => (allowed, natural_start, SECOND.into()),
        };
        let count = values.count();
        let start = if start > values.last { 0 } else { values.place_of(start + values.step - 1) };
        if unit <= values.step || !excluded.is_empty() {
            return Self { values, count, start, stride: 1, round: count };
        }
        let stride = unit / values.step;
        Self { values, count, start, stride, round: (count - 1) / stride + 1 }
    }

    #[inline]
    fn nth(&self, index: i128, excluded: &[i128]) -> i128 {
        let mut offset = match index - self.round {
            between @ 0.. if self.stride > 1 => {
                between / (self.stride - 1) * self.stride + between % (self.stride - 1) + 1
            }
            _ => index * self.stride,
        };
        if !excluded.is_empty() {
            let (before, after) =
                excluded.split_at(excluded.partition_point(|&ticks| ticks < self.values.at(self.start)));
            for &ticks in after.iter().chain(before).filter(|&&ticks| self.values.holds(ticks)) {
                offset += i128::from(modulo(self.values.place_of(ticks) - self.start, self.count) <= offset);
            }
        }
        let place = self.start + offset;
        self.values.at(if place < self.count { place } else { place % self.count })
    }
}

/// The allowed values near zero that a float with this many digits can tell apart.
fn distinguishable(allowed: Allowed, digits: i32, scale: i32) -> Allowed {
    let nearest = allowed.nearest(0).abs();
    let reach = (power(digits + scale) - 1).max(nearest.saturating_mul(10));
    let near = allowed.narrowed(-reach, reach).unwrap_or(allowed);
    let largest = near.first.abs().max(near.last.abs()).max(1);
    let grain = power(largest.ilog10() as i32 + 1 - digits);
    if grain <= near.step { near } else { near.rounded(grain, 0).unwrap_or(near) }
}
