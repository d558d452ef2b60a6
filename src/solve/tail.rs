//! Shows that the rest of a table's rows can be computed from their positions alone.
//!
//! Every key needs something that keeps it apart in the tail without a record of what was used: a counter, a value
//! that carries its position, a cell of a grid, or a NULL. Clashes with the head are still looked up.

use std::collections::HashMap;

use crate::rows::Blueprint;
use crate::rows::parts::{
    Action, Allotment, Duty, Fill, Grid, Manner, Mirror, Obstacle, Refer, Shortcut, Source, Step, TablePlan, Tail,
    TailStep, Take,
};
use crate::rules::{Key, OneCell, preserved_column};
use crate::values::{Maker, Permutation};

/// Rows of the tail that are tried before it is trusted.
const TRIAL_ROWS: u64 = 256;
/// Each level of ties needs an index of the level above, so without a limit one row could cost a whole schema.
const DEEPEST_TIES: usize = 16;

/// Extends a table to `total` rows, or to as many as one of its keys allows, which is then the obstacle.
/// The error names the rule that needs every row to be settled in order instead.
pub fn open(
    blueprint: &mut Blueprint,
    at: usize,
    total: u64,
    first_turn: u64,
    mirror: Option<Mirror>,
) -> Result<Option<Obstacle>, String> {
    let plan = &blueprint.plans[at];
    let steps =
        plan.program.steps.iter().map(|step| TailStep { guards: step.guards.clone(), ..TailStep::default() }).collect();
    let mut planner =
        Planner { blueprint, at, plan, total, tail: Tail { first_turn, steps, mirror, ..Tail::default() }, full: None };
    planner.assign_duties()?;
    let Planner { mut tail, total, full, .. } = planner;
    for (step, in_tail) in plan.program.steps.iter().zip(&mut tail.steps) {
        in_tail.shortcut = Shortcut::of(step, in_tail, plan.existing);
    }
    let tied_depth = tied_depth(blueprint, at);
    let plan = &mut blueprint.plans[at];
    (plan.tail, plan.len) = (Tail { tied_depth, ..tail }, total);
    let held = plan.head.len() as u64;
    let is_sound = without_ties(blueprint, |blueprint| {
        let rows = blueprint.table(at);
        let (first, mut cursor) = (held - rows.plan().existing, rows.cursor());
        let mut trial = (first..rows.len()).take(TRIAL_ROWS as usize).chain(rows.len().checked_sub(1));
        trial.all(|number| cursor.row(number).is_ok())
    });
    blueprint.indexes.forget(at);
    let plan = &mut blueprint.plans[at];
    if !is_sound {
        (plan.tail, plan.len) = (Tail::default(), held);
        return Err("its rules taken together".into());
    }
    plan.tail.is_relaxed = tied_depth > DEEPEST_TIES;
    if plan.program.has_ties() && !plan.tail.is_relaxed {
        plan.tail.known_parents.resize_with(plan.references.len(), Default::default);
    }
    Ok(full)
}

/// A row whose ties cannot be kept is made without them, so a trial need not pay for their indexes. Its rows are not
/// the true ones, so what it indexes is thrown away.
fn without_ties(blueprint: &mut Blueprint, trial: impl FnOnce(&Blueprint) -> bool) -> bool {
    let indexes = blueprint.indexes.clone();
    let relax = |plan: &mut TablePlan| std::mem::replace(&mut plan.tail.is_relaxed, true);
    let were_relaxed: Vec<bool> = blueprint.plans.iter_mut().map(relax).collect();
    let outcome = trial(blueprint);
    blueprint.plans.iter_mut().zip(were_relaxed).for_each(|(plan, was)| plan.tail.is_relaxed = was);
    if blueprint.plans.iter().any(|plan| plan.tail.tied_depth > 0) {
        blueprint.indexes = indexes;
    }
    outcome
}

fn tied_depth(blueprint: &Blueprint, at: usize) -> usize {
    let plan = &blueprint.plans[at];
    let above = plan.references.iter().map(|reference| blueprint.plans[reference.parent].tail.tied_depth).max();
    above.unwrap_or(0) + usize::from(plan.program.has_ties())
}

struct Planner<'a> {
    blueprint: &'a Blueprint,
    at: usize,
    plan: &'a TablePlan,
    total: u64,
    tail: Tail,
    full: Option<Obstacle>,
}

impl Planner<'_> {
    fn assign_duties(&mut self) -> Result<(), String> {
        let program = &self.plan.program;
        for (at, step) in program.steps.iter().enumerate() {
            match &step.action {
                Action::Refer(refer)
                    if self.plan.references[refer.reference].late || self.looks_up_its_own_rows(refer) =>
                {
                    if refer.nullable.is_empty() {
                        return Err(self.plan.references[refer.reference].name.clone());
                    }
                    self.tail.steps[at].duty = Duty::Null;
                }
                Action::Refer(_) => {}
                Action::Fill(fill) if matches!(&fill.source, Some(Source::Weighted(only)) if only == &[(None, 1)]) => {
                    self.tail.steps[at].duty = Duty::Null;
                }
                Action::Fill(fill) => {
                    let proved = fill.styled.iter().flat_map(|styled| &styled.proved);
                    self.tail.steps[at]
                        .guards
                        .conditions
                        .retain(|condition| !proved.clone().any(|proved| proved == condition));
                    self.limit_to_counter(fill);
                }
            }
        }
        let copied_keys = self.follow_the_mirror();
        let is_copied = |key: &Key| key.separators.iter().any(|column| copied_keys.contains(column));
        let mut keys: Vec<usize> =
            (0..self.plan.rules.keys.len()).filter(|&key| !is_copied(&self.plan.rules.keys[key])).collect();
        keys.sort_by_key(|&key| self.plan.rules.keys[key].separators.len());
        for key in keys {
            if !self.keep_apart(key) {
                return Err(self.plan.rules.keys[key].name.clone());
            }
        }
        let Tail { mirror, steps, .. } = &mut self.tail;
        let has_no_duty = |column| program.setter(column).is_none_or(|step| steps[step].duty == Duty::None);
        mirror.iter_mut().for_each(|mirror| mirror.transfers.retain(|cell| cell.is_bound || has_no_duty(cell.column)));
        Ok(())
    }

    /// Binds the cells that a mirror copies from unique columns of its source, and gives their columns.
    fn follow_the_mirror(&mut self) -> Vec<usize> {
        let Some(mirror) = &mut self.tail.mirror else { return Vec::new() };
        let source_keys = &self.blueprint.plans[mirror.source].rules.keys;
        let mut copied_keys = Vec::new();
        for transfer in &mut mirror.transfers {
            let Some(at) = self.plan.program.setter(transfer.column) else { continue };
            let step = &self.plan.program.steps[at];
            // Copies were not made by the column's maker, so nothing is proved of them.
            self.tail.steps[at].guards = step.guards.clone();
            let Take::Copied(theirs) = transfer.take else { continue };
            if source_keys.iter().any(|key| key.is_plain() && key.columns == [theirs]) {
                transfer.is_bound = true;
                copied_keys.push(transfer.column);
                let reference = step.refer().map(|refer| &self.plan.references[refer.reference]);
                if reference
                    .is_some_and(|reference| reference.parent == mirror.source && reference.parent_columns == [theirs])
                {
                    self.tail.steps[at].duty = Duty::Source;
                }
            }
        }
        copied_keys
    }

    /// Whether a mirror sets the column, so that its step has no say.
    fn is_bound(&self, column: usize) -> bool {
        self.tail.mirror.iter().flat_map(|mirror| &mirror.transfers).any(|cell| cell.is_bound && cell.column == column)
    }

    /// Finding a parent by a shared column needs an index, which cannot be built from the rows that use it.
    fn looks_up_its_own_rows(&self, refer: &Refer) -> bool {
        let reference = &self.plan.references[refer.reference];
        reference.parent == self.at && reference.columns.len() > 1
    }

    fn limit_to_counter(&mut self, fill: &Fill) {
        let Some(Source::Counter(counter)) = &fill.source else { return };
        let room = if counter.step > 0 { counter.limits.1 - counter.start } else { counter.start - counter.limits.0 };
        let most = room
            .checked_div(counter.step.abs())
            .and_then(|steps| u64::try_from(steps).ok())
            .map(|steps| self.plan.existing.saturating_add(steps).saturating_add(1));
        if let Some(most) = most.filter(|most| (self.held()..self.total).contains(most)) {
            (self.total, self.full) = (most, Some(Obstacle::Value { column: fill.column }));
        }
    }

    fn held(&self) -> u64 {
        self.plan.head.len() as u64
    }

    fn steps(&self) -> impl Iterator<Item = (usize, &Step)> {
        self.plan.program.steps.iter().enumerate()
    }

    /// The step that alone sets a column, unless a parent may set it first.
    fn fill_of(&self, column: usize) -> Option<(usize, &Fill)> {
        let at = self.plan.program.setter(column).filter(|_| !self.is_bound(column))?;
        Some((at, self.plan.program.steps[at].fill()?))
    }

    /// The key's separators, and the columns that they are plain copies of.
    fn separators(&self, key: &Key) -> Vec<usize> {
        let original = |column: usize| match &self.fill_of(column)?.1.source {
            Some(Source::Derived { expr, .. }) => preserved_column(expr),
            _ => None,
        };
        key.separators.iter().flat_map(|&column| [Some(column), original(column)]).flatten().collect()
    }

    fn keep_apart(&mut self, at: usize) -> bool {
        let key = &self.plan.rules.keys[at];
        let columns = self.separators(key);
        let is_nulled = |(step, of): (usize, &Step)| {
            let nulled = of.refer().map_or(&of.sets, |refer| &refer.nullable);
            self.tail.steps[step].duty == Duty::Null && nulled.iter().any(|&column| key.is_escaped_by_null(column))
        };
        let is_in_grid = |grid: &Grid| {
            let is_whole =
                !matches!(grid.allotment, Allotment::PerParent { .. }) || self.per_parent(&columns).is_some();
            is_whole && grid.digits.iter().all(|(step, _)| self.is_within(*step, &columns))
        };
        if self.never_applies(key)
            || self.steps().any(is_nulled)
            || self.tail.grids.iter().any(is_in_grid)
            || self.per_parent(&columns) == Some(1)
        {
            return true;
        }
        self.by_one_column(at, &columns) || self.by_grid(at, &columns) || self.by_null(key)
    }

    /// Whether a column's fixed value keeps every row out of a partial key, as an empty token does.
    fn never_applies(&self, key: &Key) -> bool {
        let mut fills = key.columns.iter().filter_map(|&column| self.fill_of(column));
        fills.any(|(_, fill)| match (&key.predicate, &fill.source) {
            (Some(predicate), Some(Source::Weighted(choices))) if fill.styled.is_none() && fill.null_rate == 0.0 => {
                let outcome =
                    |cell: &Option<String>| predicate.test(&OneCell { slot: fill.column, cell: cell.as_deref() });
                choices.iter().all(|(cell, _)| matches!(outcome(cell), Ok(None | Some(false))))
            }
            _ => false,
        })
    }

    /// Whether everything that a step chooses shows in these columns.
    fn is_within(&self, step: usize, columns: &[usize]) -> bool {
        let step = &self.plan.program.steps[step];
        let own = step.refer().map_or(&step.sets, |refer| &self.plan.references[refer.reference].columns);
        own.iter().all(|column| columns.contains(column))
    }

    /// The most rows that a parent gets, if the columns hold the parent that `per` hands out.
    fn per_parent(&self, columns: &[usize]) -> Option<u64> {
        let (step, _) = self
            .steps()
            .find(|(_, step)| step.refer().is_some_and(|refer| matches!(refer.manner, Manner::PerParent)))?;
        self.plan.slots.as_ref().filter(|_| self.is_within(step, columns)).map(|slots| slots.max)
    }

    fn by_one_column(&mut self, key: usize, columns: &[usize]) -> bool {
        let rule = &self.plan.rules.keys[key];
        let offers = columns.iter().filter_map(|&column| self.fill_of(column)).filter_map(|(step, fill)| {
            let is_tagged = fill.styled.as_ref().is_some_and(|styled| styled.always_tagged);
            let duty = match (&fill.source, fill.only_maker()) {
                _ if fill.nullable
                    && !rule.is_escaped_by_null(fill.column)
                    && !is_tagged
                    && rule.separators.len() > 1 =>
                {
                    return None;
                }
                (Some(Source::Counter(counter)), _)
                    if counter.step != 0 && counter.at(self.total - self.plan.existing - 1).is_some() =>
                {
                    Duty::Count
                }
                (None, Some(maker)) if maker.takes_tags(self.total) => Duty::Tag,
                _ => return None,
            };
            let held = self.tail.steps[step].duty;
            let is_invisible = duty == Duty::Count || is_tagged;
            (held == Duty::None || held == duty).then_some((held != duty, !is_invisible, step, duty, fill))
        });
        let Some((_, is_visible, step, duty, fill)) = offers.min_by_key(|offer| (offer.0, offer.1, offer.2)) else {
            return false;
        };
        // A head that was made by the same counter or tags cannot hold a value of the tail's.
        let is_all_ours = self.held() == self.tail.first_turn && self.plan.existing == 0;
        let duty_is_total = !fill.nullable || rule.is_escaped_by_null(fill.column);
        let is_apart =
            (!is_visible && is_all_ours) || (rule.separators.contains(&fill.column) && self.outnumbers_head(fill));
        if is_apart && duty_is_total && self.plan.program.steps[step].guards.conditions.is_empty() {
            self.drop_guard(key);
        }
        self.tail.steps[step].duty = duty;
        true
    }

    /// Whether each value of the tail will spell a greater number than any that the head has in this column.
    fn outnumbers_head(&self, fill: &Fill) -> bool {
        let is_low = |digits: &str| digits.is_empty() || digits.parse().is_ok_and(|number: u64| number < self.held());
        let mut cells = self.plan.head.iter().filter_map(|record| record.row.text(fill.column));
        fill.source.is_none()
            && fill.only_maker().is_some_and(Maker::spells_tags)
            && cells.all(|cell| cell.split(|c: char| !c.is_ascii_digit()).all(is_low))
    }

    fn drop_guard(&mut self, key: usize) {
        self.tail.steps.iter_mut().for_each(|step| step.guards.keys.retain(|other| *other != key));
    }

    fn by_null(&mut self, key: &Key) -> bool {
        let can_be_null = |(at, step): &(usize, &Step)| {
            let is_escape = match &step.action {
                Action::Fill(fill) => {
                    fill.nullable
                        && fill.styled.is_some()
                        && key.is_escaped_by_null(fill.column)
                        && self.fill_of(fill.column).is_some()
                }
                Action::Refer(refer) => refer
                    .nullable
                    .iter()
                    .any(|&column| key.is_escaped_by_null(column) && self.plan.program.setter(column) == Some(*at)),
            };
            is_escape && self.tail.steps[*at].duty == Duty::None && !step.sets.iter().any(|&cell| self.is_bound(cell))
        };
        let Some((step, _)) = self.steps().find(can_be_null) else { return false };
        self.tail.steps[step].duty = Duty::Null;
        true
    }

    /// How many different values a step can be told to take, if it is free to take any of them.
    fn radix(&self, at: usize, step: &Step) -> Option<u64> {
        let radix = match &step.action {
            _ if self.tail.steps[at].duty != Duty::None || step.sets.iter().any(|&cell| self.is_bound(cell)) => {
                return None;
            }
            Action::Fill(fill) if matches!(fill.source, None | Some(Source::After(_))) => {
                self.fill_of(fill.column).and(fill.only_maker())?.size()
            }
            Action::Fill(_) => return None,
            Action::Refer(refer) => {
                let reference = &self.plan.references[refer.reference];
                let parent = &self.blueprint.plans[reference.parent];
                let is_its_own = reference.columns.iter().all(|&column| self.plan.program.setter(column) == Some(at));
                let is_keyed = parent.rules.keys.iter().any(|key| {
                    key.is_plain() && key.columns.iter().all(|column| reference.parent_columns.contains(column))
                });
                let is_free =
                    refer.ties.is_empty() && reference.parent != self.at && !matches!(refer.manner, Manner::PerParent);
                (is_its_own && is_keyed && is_free).then_some(parent.len)?
            }
        };
        (radix > 0).then_some(radix)
    }

    fn by_grid(&mut self, key: usize, columns: &[usize]) -> bool {
        let within = self.steps().filter(|(at, _)| self.is_within(*at, columns));
        let mut offers: Vec<(usize, u64)> = within.filter_map(|(at, step)| Some((at, self.radix(at, step)?))).collect();
        offers.sort_by_key(|&(at, radix)| (self.plan.program.steps[at].refer().is_none(), radix));
        let Some(mut grid) = self.grid_per_parent(columns, &offers).or_else(|| self.grid(key, offers)) else {
            return false;
        };
        if matches!(grid.allotment, Allotment::Dense { .. }) {
            let used = self.used_cells(&grid);
            let most = self.held() + Grid::size(&grid.digits).unwrap_or(u64::MAX) - used.len() as u64;
            if most < self.total {
                let rule = &self.plan.rules.keys[key];
                let is_digit = |column: &usize| {
                    grid.digits.iter().any(|(step, _)| self.plan.program.steps[*step].sets.contains(column))
                };
                let is_required = |column: &usize| self.blueprint.schema.tables[self.at].columns[*column].is_required();
                if !rule.is_plain() || !rule.columns.iter().all(|column| is_digit(column) && is_required(column)) {
                    return false;
                }
                (self.total, self.full) = (most, Some(Obstacle::Key { key, holder: None }));
            }
            grid.allotment = Allotment::Dense { first_position: self.held(), used };
        }
        for (digit, (step, _)) in grid.digits.iter().enumerate() {
            self.tail.steps[*step].duty = Duty::Digit { grid: self.tail.grids.len(), digit };
        }
        self.tail.grids.push(grid);
        true
    }

    fn grid_per_parent(&self, columns: &[usize], offers: &[(usize, u64)]) -> Option<Grid> {
        const SPARE_LANES: u64 = 8;
        let most = self.per_parent(columns)?;
        let &(step, radix) = offers.iter().find(|(_, radix)| radix / most >= SPARE_LANES)?;
        let step_of = &self.plan.program.steps[step];
        let radix = if step_of.fill().is_some() { radix.min(most.saturating_mul(Grid::LANES)) } else { radix };
        let key = step_of.stream.child("\0grid").draw();
        Some(Grid { digits: vec![(step, radix)], shuffle: None, allotment: Allotment::PerParent { key, most } })
    }

    /// Takes parents first, then as much of the other columns as leaves each row its lanes.
    fn grid(&self, key: usize, offers: Vec<(usize, u64)>) -> Option<Grid> {
        let steps = &self.plan.program.steps;
        let wanted = self.total.saturating_mul(Grid::LANES);
        let (mut digits, mut size) = (Vec::new(), 1_u64);
        for &(step, radix) in &offers {
            let is_parent = steps[step].refer().is_some();
            let room = if is_parent || offers.len() == 1 {
                u64::MAX / size
            } else {
                wanted.div_ceil(size).min(u64::MAX / size)
            };
            if is_parent || size < wanted {
                digits.push((step, radix.min(room)));
                size *= radix.min(room);
            }
        }
        digits.sort_unstable();
        let draw = steps[digits.first()?.0].stream.child("\0grid").draw();
        let (shuffle, is_one_to_one) = match (digits.len(), &steps[digits[0].0].action) {
            (1, Action::Fill(fill)) => (fill.shuffle(size, fill.styled.as_ref()?.column_draw), false),
            (1, Action::Refer(_)) => (None, true),
            _ => (Some(Permutation::new(size, draw)), false),
        };
        // A row of a dense grid has one cell, so no rule may be able to refuse it.
        let is_unconditional = digits.iter().all(|(step, _)| {
            let mut conditions = self.tail.steps[*step]
                .guards
                .conditions
                .iter()
                .map(|&condition| &self.plan.rules.conditions[condition]);
            conditions.all(|rule| rule.columns.iter().any(|column| !self.plan.rules.keys[key].columns.contains(column)))
        });
        let allotment = match size >= wanted {
            true if !(is_one_to_one && is_unconditional) => Allotment::Lanes { stride: size / Grid::LANES },
            _ if is_unconditional => Allotment::Dense { first_position: 0, used: Vec::new() },
            _ => return None,
        };
        Some(Grid { digits, shuffle, allotment })
    }

    /// The ordinals of the cells that the head's rows hold, sorted.
    fn used_cells(&self, grid: &Grid) -> Vec<u64> {
        let digits_of = |&(step, radix): &(usize, u64)| -> Vec<Option<u64>> {
            let fill = match &self.plan.program.steps[step].action {
                Action::Refer(refer) => {
                    return self
                        .plan
                        .head
                        .iter()
                        .map(|record| record.parents[refer.reference].filter(|parent| *parent < radix))
                        .collect();
                }
                Action::Fill(fill) => fill,
            };
            let cells = || self.plan.head.iter().map(|record| record.row.bytes(fill.column));
            let mut indexes: HashMap<&[u8], Option<u64>> = cells().flatten().map(|cell| (cell, None)).collect();
            let mut text = Vec::new();
            for (maker, index) in
                fill.only_maker().into_iter().flat_map(|maker| (0..radix).map(move |index| (maker, index)))
            {
                text.clear();
                maker.write_nth(index, &mut text);
                indexes.get_mut(text.as_slice()).into_iter().for_each(|found| *found = Some(index));
            }
            cells().map(|cell| indexes[cell?]).collect()
        };
        let columns: Vec<Vec<Option<u64>>> = grid.digits.iter().map(digits_of).collect();
        let cell = |row: usize| columns.iter().map(|digits| digits[row]).collect::<Option<Vec<u64>>>();
        let mut used: Vec<u64> =
            (0..self.plan.head.len()).filter_map(cell).map(|digits| grid.ordinal(&digits)).collect();
        used.sort_unstable();
        used.dedup();
        used
    }
}
