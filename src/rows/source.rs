//! The ways to get a column's value other than from its style.

use super::bench::Turn;
use super::fill::Fill;
use super::plan::Duty;
use super::search::Obstacle;
use crate::expr::calendar::{DAY, SECOND};
use crate::expr::{Expr, Fault, Value};
use crate::schema::{Cell, Type};
use crate::values::{Axis, Cue, Draw, Maker};

pub enum Source {
    /// Choices, each with the sum of the weights up to and including its own. A fixed value is a list of one.
    Weighted(Vec<(Cell, u64)>),
    Counter(Counter),
    After(After),
    Portion(Portion),
    Derived {
        expr: Expr,
        /// The database computes it, and we do so only to test rules, so what we cannot evaluate is no obstacle.
        generated: bool,
    },
    /// A JSON object about the row's persona.
    Facts(Vec<Fact>),
}

/// Counts up from the first row that is written.
#[derive(Clone)]
pub struct Counter {
    pub axis: Axis,
    pub start: i128,
    pub step: i128,
    pub limits: (i128, i128),
    pub label: Option<Label>,
}

/// The text around a counter's number.
#[derive(Clone)]
pub struct Label {
    pub before: String,
    pub digits: usize,
    pub after: String,
}

/// A time that follows others.
pub struct After {
    pub axis: Axis,
    /// The cells that it follows. Where all are NULL, the column's style decides.
    pub earlier: Vec<(usize, Type)>,
    pub span: Span,
    pub limits: (i128, i128),
}

#[derive(Clone, Copy)]
pub enum Span {
    /// It has happened by this time.
    Until(i64),
    /// It ends something like a meeting or a stay.
    Event,
    /// It ends something like a trial or a subscription.
    Term,
}

/// A count that stays within another, as `uses` does within `max_uses`.
pub struct Portion {
    pub axis: Axis,
    /// Where this cell is NULL, the column's style decides.
    pub whole: usize,
    pub limits: (i128, i128),
}

pub struct Fact {
    /// As JSON, with its quotes.
    pub key: String,
    pub maker: Maker,
    pub is_flag: bool,
}

impl Source {
    #[inline]
    pub(super) fn run(&self, fill: &Fill, turn: &mut Turn<'_>, draw: Draw) -> Result<(), Obstacle> {
        let column = fill.column;
        let no_value = Obstacle::Value { column };
        match self {
            Self::Weighted(choices) => return choose(choices, fill, turn, draw),
            Self::Counter(counter) => {
                let ticks = counter.at(turn.job.position - turn.plan.existing).ok_or(no_value)?;
                turn.claim(column).write(column, |out| counter.write(ticks, out));
                if counter.label.is_some() && !fits(turn, fill) {
                    turn.undo();
                    return Err(no_value);
                }
            }
            Self::After(after) => {
                let ticks = after.choose(turn, draw).filter(|_| turn.duty == Duty::None).ok_or(no_value)?;
                turn.claim(column).write(column, |out| after.axis.write(ticks, out));
            }
            Self::Portion(portion) => {
                let ticks = portion.choose(turn, draw).ok_or(no_value)?;
                turn.claim(column).write(column, |out| portion.axis.write(ticks, out));
            }
            Self::Derived { expr, generated } => match derive(expr, fill, turn) {
                Err(Fault::Unsupported | Fault::Undecided) if *generated => turn.claim(column).set(column, None),
                outcome => outcome.map_err(|_| no_value)?,
            },
            Self::Facts(facts) => write_facts(facts, column, turn, draw),
        }
        turn.keep_if_sound()
    }
}

fn fits(turn: &Turn<'_>, fill: &Fill) -> bool {
    turn.bench.record.row.text(fill.column).is_none_or(|text| Value::parse(text, &fill.ty).is_ok())
}

/// Draws by weight, and if the guards refuse that choice, takes the next one that they accept.
fn choose(choices: &[(Cell, u64)], fill: &Fill, turn: &mut Turn<'_>, mut draw: Draw) -> Result<(), Obstacle> {
    let point = draw.below(choices.last().map_or(0, |(_, total)| *total));
    let (before, from) = choices.split_at(choices.partition_point(|(_, sum)| *sum <= point));
    let mut outcome = Err(Obstacle::Value { column: fill.column });
    for (cell, _) in from.iter().chain(before) {
        turn.claim(fill.column).set(fill.column, cell.as_deref().map(str::as_bytes));
        outcome = turn.keep_if_sound();
        if outcome.is_ok() {
            break;
        }
    }
    outcome
}

fn derive(expr: &Expr, fill: &Fill, turn: &mut Turn<'_>) -> Result<(), Fault> {
    let bench = &mut *turn.bench;
    bench.scratch.clear();
    let is_null = match expr.eval(&bench.record.row)? {
        Value::Null if fill.nullable => true,
        Value::Null => return Err(Fault::Raises("23502")),
        value => value.write(&fill.ty, &mut bench.scratch).map(|()| false)?,
    };
    let text = std::mem::take(&mut bench.scratch);
    turn.claim(fill.column).set(fill.column, (!is_null).then_some(&text));
    turn.bench.scratch = text;
    Ok(())
}

fn write_facts(facts: &[Fact], column: usize, turn: &mut Turn<'_>, draw: Draw) {
    let persona = turn.bench.persona(turn.job);
    let mut value = std::mem::take(&mut turn.bench.scratch);
    turn.claim(column).write(column, |out| {
        for (rank, fact) in facts.iter().enumerate() {
            out.push(if rank == 0 { b'{' } else { b',' });
            out.extend_from_slice(fact.key.as_bytes());
            out.push(b':');
            value.clear();
            fact.maker.write(Cue { draw: draw.fork(rank as u64), persona, ..Cue::default() }, &mut value);
            match fact.is_flag {
                true => serde_json::to_writer(&mut *out, &(value == b"t")),
                false => serde_json::to_writer(&mut *out, &String::from_utf8_lossy(&value)),
            }
            .expect("a vector takes any bytes");
        }
        out.push(b'}');
    });
    turn.bench.scratch = value;
}

impl Counter {
    /// The ticks of the `nth` written row, unless they are past the limits.
    #[inline]
    pub fn at(&self, nth: u64) -> Option<i128> {
        let ticks = self.start.checked_add(self.step.checked_mul(nth.into())?)?;
        (self.limits.0..=self.limits.1).contains(&ticks).then_some(ticks)
    }

    #[inline]
    fn write(&self, ticks: i128, out: &mut Vec<u8>) {
        let Some(label) = &self.label else { return self.axis.write(ticks, out) };
        let mut buffer = itoa::Buffer::new();
        let number = buffer.format(ticks);
        out.extend_from_slice(label.before.as_bytes());
        out.extend(std::iter::repeat_n(b'0', label.digits.saturating_sub(number.len())));
        out.extend_from_slice(number.as_bytes());
        out.extend_from_slice(label.after.as_bytes());
    }
}

impl Portion {
    fn choose(&self, turn: &Turn<'_>, mut draw: Draw) -> Option<i128> {
        let whole = turn.bench.record.row.text(self.whole)?.parse().ok()?;
        let (least, most) = (self.limits.0.max(0), self.limits.1.min(whole));
        (least <= most).then(|| draw.between(least, most))
    }
}

impl After {
    fn choose(&self, turn: &Turn<'_>, mut draw: Draw) -> Option<i128> {
        let micros = |(slot, ty): &(usize, Type)| match Value::parse(turn.bench.record.row.text(*slot)?, ty).ok()? {
            Value::Timestamp(micros) => Some(micros),
            Value::Date(days) => i64::from(days).checked_mul(DAY),
            _ => None,
        };
        let floor = self.earlier.iter().filter_map(micros).max()?;
        let (gap, span) = match self.span {
            Span::Until(until) => (0, until.saturating_sub(floor).max(0)),
            Span::Event => (1800 * SECOND * *draw.pick(&[1, 2, 2, 3, 4, 6, 16, 48, 144, 336]), 0),
            Span::Term => (DAY * *draw.pick(&[14, 30, 30, 30, 90, 365]), 0),
        };
        // Leaning early leaves time for the children's children.
        let longest = draw.below((span / SECOND) as u64 + 1);
        let seconds = draw.below(longest + 1) as i64;
        let (_, ticks) = self.axis.around(&Value::Timestamp(floor.checked_add(gap + seconds * SECOND)?))?;
        (self.limits.0..=self.limits.1).contains(&ticks).then_some(ticks)
    }
}
