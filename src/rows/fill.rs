//! The step that gives one column its value.

use super::Row;
use super::bench::Turn;
use super::plan::Duty;
use super::search::Obstacle;
use super::source::Source;
use crate::rules::{Narrower, Ways, meet_ways};
use crate::schema::Type;
use crate::values::{Axis, Cue, Draw, Limits, Maker, Permutation, Style, World};

/// Values that a step tries before it blames earlier steps.
const ATTEMPTS: u64 = 10;
/// How often a step is made to try again before it also tries small numbers.
const MODEST_AFTER: u64 = 16;

pub struct Fill {
    pub column: usize,
    pub ty: Type,
    pub nullable: bool,
    pub null_rate: f64,
    /// Conditions that ask only whether the column is NULL: where a value fails one, so would any other.
    pub nullness_conditions: Vec<usize>,
    /// Decides in place of the null rate.
    pub omen: Option<Omen>,
    /// Tried first, if there is one.
    pub source: Option<Source>,
    /// Absent where the seed file says exactly what the column gets.
    pub styled: Option<Styled>,
    /// Present where the seed file describes the values, with the range, pattern or choices that it allows.
    pub wish: Option<Limits>,
}

/// Another column, whose `signs` say that this one has a value: `status` is `cancelled` where `cancelled_at` is set.
pub struct Omen {
    pub column: usize,
    pub signs: Vec<String>,
}

impl Omen {
    /// `None` where that column is not set yet.
    fn foretells_null(&self, row: &Row) -> Option<bool> {
        let is_sign = |cell: &[u8]| self.signs.iter().any(|sign| sign.as_bytes() == cell);
        row.is_set(self.column).then(|| !row.bytes(self.column).is_some_and(is_sign))
    }
}

/// Believable values, within the limits that hold in every row.
pub struct Styled {
    pub style: Style,
    pub ways: Ways,
    /// Empty where no value can exist.
    pub makers: Vec<Maker>,
    pub column_draw: Draw,
    pub reads_persona: bool,
    /// Every value carries its row's position, as is invisible in a UUID.
    pub always_tagged: bool,
    /// The conditions that every value of the makers is sure to meet.
    pub proved: Vec<usize>,
}

impl Fill {
    #[inline]
    pub(super) fn run(&self, turn: &mut Turn<'_>, world: World) -> Result<(), Obstacle> {
        if turn.bench.record.row.is_set(self.column) {
            return turn.guard();
        }
        match (turn.duty, self.only_maker()) {
            (Duty::Null, _) => return self.try_null(turn),
            (Duty::Digit { grid, digit }, Some(maker)) => {
                let index = turn.digit(grid, digit);
                turn.claim(self.column).write(self.column, |out| maker.write_nth(index, out));
                return turn.keep_if_sound();
            }
            _ => {}
        }
        let draw = turn.draw();
        // The first row shows every column that is usually filled.
        let may_skip = turn.job.turn > 0 || self.null_rate > 0.5 || turn.retries() > 0;
        let omen = self.omen.as_ref().filter(|_| turn.retries() == 0);
        let foretold = omen.and_then(|omen| omen.foretells_null(&turn.bench.record.row));
        let leans_to_null = || foretold.unwrap_or_else(|| may_skip && turn.leans_to_null(draw, self.null_rate));
        if self.nullable && leans_to_null() && self.try_null(turn).is_ok() {
            return Ok(());
        }
        self.try_values(turn, draw, world).or_else(|obstacle| match obstacle {
            _ if !self.nullable || (self.styled.is_none() && self.null_rate == 0.0) => Err(obstacle),
            _ => self.try_null(turn).map_err(|_| obstacle),
        })
    }

    /// Whether its values come from a list.
    pub fn is_choice(&self) -> bool {
        matches!(self.ty.base(), Type::Bool | Type::Enum { .. })
            || matches!(self.source, Some(Source::Weighted(_)))
            || self.styled.as_ref().is_some_and(|styled| styled.ways.iter().all(|way| way.choices.is_some()))
    }

    /// The maker of all its values, if there is just one.
    #[inline]
    pub fn only_maker(&self) -> Option<&Maker> {
        match self.styled.as_ref()?.makers.as_slice() {
            [maker] => Some(maker),
            _ => None,
        }
    }

    #[inline]
    fn try_values(&self, turn: &mut Turn<'_>, mut draw: Draw, world: World) -> Result<(), Obstacle> {
        let mut obstacle = Obstacle::Value { column: self.column };
        if let Some(source) = &self.source {
            match source.run(self, turn, draw) {
                Ok(()) => return Ok(()),
                Err(refusal) if turn.duty == Duty::Count => return Err(refusal),
                Err(refusal) => obstacle = refusal,
            }
        }
        let Some(styled) =
            self.styled.as_ref().filter(|styled| !styled.makers.is_empty() && !self.wants_null(obstacle))
        else {
            return Err(obstacle);
        };
        let maker = if let [only] = styled.makers.as_slice() { only } else { draw.pick(&styled.makers) };
        if styled.style.makes_links() {
            turn.bench.record.unlinked.push(self.column);
        }
        let position = turn.job.position;
        if turn.retries() >= MODEST_AFTER && self.try_modest(turn, maker, draw) {
            return Ok(());
        }
        let cue = Cue {
            draw,
            persona: if styled.reads_persona { turn.bench.persona(turn.job) } else { Draw::default() },
            column: styled.column_draw,
            turn: (turn.retries() == 0).then_some(position),
            tag: (styled.always_tagged || turn.duty == Duty::Tag).then_some(position),
        };
        turn.claim(self.column).write(self.column, |out| maker.write(cue, out));
        turn.guard().or_else(|obstacle| self.persist(turn, styled, cue, obstacle, world))
    }

    #[inline]
    fn wants_null(&self, obstacle: Obstacle) -> bool {
        matches!(obstacle, Obstacle::Condition(condition) if self.nullness_conditions.contains(&condition))
    }

    /// A product or sum with a low ceiling may be out of reach of believable numbers, so this tries a small one.
    #[cold]
    fn try_modest(&self, turn: &mut Turn<'_>, maker: &Maker, draw: Draw) -> bool {
        let mut draw = draw.fork(ATTEMPTS);
        if turn.duty != Duty::None || Axis::of(&self.ty).is_none() || maker.size() == 0 || draw.chance(0.5) {
            return false;
        }
        let reach = 1 << draw.below(8);
        let index = draw.below(maker.size().min(reach));
        turn.claim(self.column).write(self.column, |out| maker.write_nth(index, out));
        turn.keep_if_sound().is_ok()
    }

    /// The value in the cell was refused: looks for one that suits this row's other cells and is not taken.
    fn persist(
        &self,
        turn: &mut Turn<'_>,
        styled: &Styled,
        first: Cue,
        mut obstacle: Obstacle,
        world: World,
    ) -> Result<(), Obstacle> {
        if self.wants_null(obstacle) {
            turn.undo();
            return Err(obstacle);
        }
        let (mut narrowed, mut own_tag): (Option<Vec<Maker>>, _) = (None, turn.job.position);
        for attempt in 1..ATTEMPTS {
            let mut draw = first.draw.fork(attempt);
            let collided = matches!(obstacle, Obstacle::Key { .. });
            // Tags keep apart only the values of one maker.
            if !collided && turn.duty != Duty::Tag && (narrowed.is_none() || attempt == ATTEMPTS / 2) {
                narrowed = Some(self.narrow(turn, styled, draw, world));
            }
            turn.undo();
            let makers = narrowed.as_ref().unwrap_or(&styled.makers);
            if makers.is_empty() {
                return Err(obstacle);
            }
            let maker = draw.pick(makers);
            // A name that is taken keeps its person and gains a number; other values are first drawn again.
            let wants_tag = first.tag.is_some() || (collided && attempt > 2 * u64::from(!styled.reads_persona));
            // Where a row of the head drew this tag's value by chance, its tag is free, and no other row can ask for it.
            if let Obstacle::Key { key, holder: Some(holder) } = obstacle
                && (turn.duty == Duty::Tag || attempt > ATTEMPTS / 2)
                && turn.plan.rules.keys[key].separators.contains(&self.column)
                && !turn.plan.rules.keys[key].is_exclusion()
            {
                own_tag = holder;
            }
            let tag = Some(own_tag).filter(|tag| wants_tag && maker.takes_tags(*tag));
            let keeps_persona = attempt <= 2 && (tag.is_some() || !collided) && turn.retries() == 0;
            let persona = if keeps_persona { first.persona } else { draw.fork(0) };
            let cue = Cue { draw, persona, tag, turn: None, ..first };
            turn.claim(self.column).write(self.column, |out| maker.write(cue, out));
            match turn.pass(&turn.step.guards) {
                Ok(()) => return Ok(()),
                Err(refusal) => obstacle = refusal,
            }
        }
        turn.undo();
        match obstacle {
            Obstacle::Key { key, .. } if turn.duty == Duty::None && turn.plan.rules.keys[key].is_exclusion() => {
                Err(obstacle)
            }
            Obstacle::Key { .. } if turn.duty == Duty::None => {
                let mut makers = narrowed.as_ref().unwrap_or(&styled.makers).iter();
                makers.any(|maker| self.scan(turn, maker, styled.column_draw)).then_some(()).ok_or(obstacle)
            }
            _ => Err(obstacle),
        }
    }

    /// Makers for a few of the ways to satisfy the guards, given the cells that are set.
    fn narrow(&self, turn: &mut Turn<'_>, styled: &Styled, mut draw: Draw, world: World) -> Vec<Maker> {
        const ENOUGH: usize = 2;
        let refused = turn.bench.record.row.text(self.column).map(String::from);
        turn.undo();
        let row: &Row = &turn.bench.record.row;
        let mut narrower = Narrower::new(self.column, row, refused.as_deref());
        let conditions = turn.step.guards.conditions.iter().map(|&at| &turn.plan.rules.conditions[at]);
        let mut ways =
            conditions.fold(styled.ways.clone(), |ways, condition| meet_ways(ways, narrower.ways(condition).0));
        let mut makers = Vec::new();
        while !ways.is_empty() && makers.len() < ENOUGH {
            let way = ways.swap_remove(draw.below(ways.len() as u64) as usize);
            makers.extend(Maker::new(&self.ty, &styled.style, &way, world));
        }
        makers
    }

    /// Goes through a maker's list of values, far enough to pass all that earlier rows can have taken.
    fn scan(&self, turn: &mut Turn<'_>, maker: &Maker, column_draw: Draw) -> bool {
        let (size, position) = (maker.size(), turn.job.position);
        let shuffle = self.shuffle(size, column_draw);
        (0..size.min(position + ATTEMPTS)).any(|offset| {
            let index = (position + offset) % size;
            let index = shuffle.map_or(index, |shuffle| shuffle.apply(index));
            turn.claim(self.column).write(self.column, |out| maker.write_nth(index, out));
            turn.pass(&turn.step.guards).inspect_err(|_| turn.undo()).is_ok()
        })
    }

    /// Numbers and dates read well in order, but `aaa`, `aab`, `aac` do not.
    pub fn shuffle(&self, size: u64, column_draw: Draw) -> Option<Permutation> {
        Axis::of(&self.ty).is_none().then(|| Permutation::new(size, column_draw))
    }

    fn try_null(&self, turn: &mut Turn<'_>) -> Result<(), Obstacle> {
        turn.claim(self.column).set(self.column, None);
        turn.keep_if_sound()
    }
}
