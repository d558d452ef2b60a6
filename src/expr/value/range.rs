//! Ranges, and the ways in which two of them can lie.

use std::cmp::Ordering;

use super::Value;
use crate::expr::Fault;

/// A bound that is `Value::Null` is infinite.
#[derive(Clone, Debug, PartialEq)]
pub struct Range<'a> {
    pub empty: bool,
    pub lower: Value<'a>,
    pub upper: Value<'a>,
    pub lower_inclusive: bool,
    pub upper_inclusive: bool,
}

/// A bound as a place on the line: just before its value (-1), on it (0) or just after it (1).
#[derive(Clone, Copy)]
struct Edge<'v>(&'v Value<'v>, i8);

impl Edge<'_> {
    fn compare(self, other: Edge<'_>) -> Ordering {
        match (self.0.is_null(), other.0.is_null()) {
            (true, true) => other.1.cmp(&self.1),
            (true, false) => 0.cmp(&self.1),
            (false, true) => other.1.cmp(&0),
            (false, false) => self.0.compare(other.0).unwrap_or(Ordering::Equal).then(self.1.cmp(&other.1)),
        }
    }
}

impl<'a> Range<'a> {
    pub const EMPTY: Self =
        Self { empty: true, lower: Value::Null, upper: Value::Null, lower_inclusive: false, upper_inclusive: false };

    /// Puts the range in canonical form, which is `[a,b)` for integers and dates.
    pub fn new(
        lower: Value<'a>,
        upper: Value<'a>,
        lower_inclusive: bool,
        upper_inclusive: bool,
    ) -> Result<Self, Fault> {
        let (lower_inclusive, upper_inclusive) =
            (lower_inclusive && !lower.is_null(), upper_inclusive && !upper.is_null());
        let mut range = Self { empty: false, lower, upper, lower_inclusive, upper_inclusive };
        if range.lower.compare(&range.upper) == Some(Ordering::Greater) {
            return Err(Fault::BAD_DATA);
        }
        if !lower_inclusive && let Some(next) = successor(&range.lower)? {
            (range.lower, range.lower_inclusive) = (next, true);
        }
        if upper_inclusive && let Some(next) = successor(&range.upper)? {
            (range.upper, range.upper_inclusive) = (next, false);
        }
        Ok(if range.start().compare(range.end()).is_gt() { Self::EMPTY } else { range })
    }

    fn start(&self) -> Edge<'_> {
        Edge(&self.lower, i8::from(!self.lower_inclusive))
    }

    fn end(&self) -> Edge<'_> {
        Edge(&self.upper, -i8::from(!self.upper_inclusive))
    }

    pub fn compare(&self, other: &Range<'_>) -> Ordering {
        let bounds = || self.start().compare(other.start()).then_with(|| self.end().compare(other.end()));
        other.empty.cmp(&self.empty).then_with(bounds)
    }

    pub fn holds(&self, value: &Value<'_>) -> bool {
        !self.empty && self.start().compare(Edge(value, 0)).is_le() && self.end().compare(Edge(value, 0)).is_ge()
    }

    /// Applies `&&`, `@>`, `<@`, `-|-`, `<<`, `>>`, `&<` or `&>`.
    pub fn relates(&self, operator: &str, other: &Range<'_>) -> Result<bool, Fault> {
        let both = !self.empty && !other.empty;
        let (starts, ends) = (|| self.start().compare(other.start()), || self.end().compare(other.end()));
        Ok(match operator {
            "&&" => both && !self.precedes(other) && !other.precedes(self),
            "@>" => other.empty || both && starts().is_le() && ends().is_ge(),
            "<@" => other.relates("@>", self)?,
            "-|-" => both && (self.meets(other) || other.meets(self)),
            "<<" => both && self.precedes(other),
            ">>" => both && other.precedes(self),
            "&<" => both && ends().is_le(),
            "&>" => both && starts().is_ge(),
            _ => return Err(Fault::Unsupported),
        })
    }

    fn precedes(&self, other: &Range<'_>) -> bool {
        self.end().compare(other.start()).is_lt()
    }

    fn meets(&self, other: &Range<'_>) -> bool {
        self.upper.compare(&other.lower) == Some(Ordering::Equal) && self.upper_inclusive != other.lower_inclusive
    }

    /// Sorts ranges and joins those that touch, as a multirange does.
    pub fn merge(mut ranges: Vec<Self>) -> Vec<Self> {
        ranges.retain(|range| !range.empty);
        ranges.sort_by(|a, b| a.compare(b));
        ranges.dedup_by(|next, last| {
            let joins = !last.precedes(next) || last.meets(next);
            if joins && last.end().compare(next.end()).is_lt() {
                (last.upper, last.upper_inclusive) = (next.upper.clone(), next.upper_inclusive);
            }
            joins
        });
        ranges
    }
}

fn successor(bound: &Value<'_>) -> Result<Option<Value<'static>>, Fault> {
    Ok(match *bound {
        Value::Int(number) => Some(Value::Int(number.checked_add(1).ok_or(Fault::OUT_OF_RANGE)?)),
        Value::Date(days) if days != i32::MIN && days != i32::MAX => Some(Value::Date(days + 1)),
        _ => None,
    })
}
