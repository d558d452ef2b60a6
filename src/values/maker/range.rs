//! Ranges and multiranges: short, never empty, and far enough apart that they seldom overlap.

use super::ordered::Allowed;
use super::window::Window;
use super::{Make, Maker};
use crate::expr::calendar::{DAY, HOUR, MINUTE};
use crate::expr::literal::Container;
use crate::schema::Type;
use crate::values::axis::{Unit, power};
use crate::values::{Axis, Cue, Limits, Style, World};

/// A range covers up to this many steps, and in the list of ranges each starts one step after that.
const LONGEST: i128 = 7;

#[derive(Debug)]
pub struct Range {
    axis: Axis,
    /// The values that bounds may take.
    bounds: Allowed,
    /// The place of the earliest believable bound, and how many places follow that are as believable.
    start: i128,
    spread: i128,
    is_multiple: bool,
    is_exact: bool,
}

impl Range {
    pub fn new(bound: &Type, is_multiple: bool, style: &Style, limits: &Limits, world: World) -> Option<Self> {
        let axis = Axis::of(bound)?;
        let element = limits.element.as_deref().cloned().unwrap_or_default();
        let allowed = Allowed::new(axis, &element)?;
        let (grain, spread) = match axis.unit {
            Unit::Number { scale, .. } => (power(scale.into()), 10_000),
            Unit::Date => (1, 1000),
            Unit::Timestamp { .. } => (HOUR.into(), 1000 * i128::from(DAY / HOUR)),
            Unit::Time { .. } | Unit::Interval => ((15 * MINUTE).into(), 40),
        };
        let bounds = allowed.rounded(grain, 0).filter(|round| round.count() > LONGEST).unwrap_or(allowed);
        let from = Window::natural(axis, style, world.now).low;
        let latest_start = (bounds.count() - 1 - spread).max(0);
        let start = bounds.narrowed(bounds.first, from).map_or(0, |before| before.count() - 1).min(latest_start);
        let is_exact = element.choices.is_none() && element.excluded.is_empty();
        (bounds.count() > 1).then_some(Self { axis, bounds, start, spread, is_multiple, is_exact })
    }

    fn write_between(&self, lower: i128, length: i128, out: &mut Vec<u8>) {
        out.extend_from_slice(if self.is_multiple { b"{[" } else { b"[" });
        for (place, after) in [(lower, b','), ((lower + length).min(self.bounds.count() - 1), b')')] {
            let start = out.len();
            self.axis.write(self.bounds.at(place), out);
            Container::Range.quote(out, start);
            out.push(after);
        }
        out.extend(self.is_multiple.then_some(b'}'));
    }

    /// How far apart the listed ranges start: as far as leaves room for a good number of them.
    fn pitch(&self) -> i128 {
        if self.bounds.count() > 1000 * (LONGEST + 1) { LONGEST + 1 } else { 1 }
    }
}

impl Make for Range {
    fn write(&self, cue: &Cue, out: &mut Vec<u8>) {
        if let Some(tag) = cue.tag {
            return self.write_nth(tag, out);
        }
        let mut draw = cue.draw;
        // A retry means that ranges are crowded, so it looks further afield.
        let spread = if cue.turn.is_some() { self.spread } else { self.spread << draw.below(8) };
        let lower = draw.between(self.start, (self.start + spread).min(self.bounds.count() - 2));
        self.write_between(lower, draw.between(1, LONGEST), out);
    }

    /// No two of the listed ranges overlap.
    fn size(&self) -> u64 {
        u64::try_from((self.bounds.count() - 1) / self.pitch()).unwrap_or(u64::MAX)
    }

    fn write_nth(&self, index: u64, out: &mut Vec<u8>) {
        let (pitch, slots) = (self.pitch(), (self.bounds.count() - 1) / self.pitch());
        let length = Cue::of_index(index).draw.between(1, (pitch - 1).max(1));
        self.write_between((self.start / pitch + i128::from(index)) % slots * pitch, length, out);
    }

    fn is_exact(&self) -> bool {
        self.is_exact
    }

    fn takes_tags(&self, largest: u64) -> bool {
        largest < self.size()
    }
}

/// A range of one value, for bounds such as UUIDs and text, which have no steps to count.
#[derive(Debug)]
pub struct Point {
    pub bound: Maker,
    pub is_multiple: bool,
}

impl Point {
    fn write_around(&self, out: &mut Vec<u8>, write_bound: impl FnOnce(&mut Vec<u8>)) {
        out.extend_from_slice(if self.is_multiple { b"{[" } else { b"[" });
        let start = out.len();
        write_bound(out);
        Container::Range.quote(out, start);
        let end = out.len();
        out.push(b',');
        out.extend_from_within(start..end);
        out.extend_from_slice(if self.is_multiple { b"]}" } else { b"]" });
    }
}

impl Make for Point {
    fn write(&self, cue: &Cue, out: &mut Vec<u8>) {
        self.write_around(out, |out| self.bound.write(*cue, out));
    }

    fn size(&self) -> u64 {
        self.bound.size()
    }

    fn write_nth(&self, index: u64, out: &mut Vec<u8>) {
        self.write_around(out, |out| self.bound.write_nth(index, out));
    }

    fn is_exact(&self) -> bool {
        self.bound.is_exact()
    }
}
