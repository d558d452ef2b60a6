//! Drafts the step for a column that no parent supplies, from its type, its rules and its name.

use super::steps::{Draft, Drafter, Stage};
use super::{given, naming, users};
use crate::Result;
use crate::expr::Value;
use crate::rows::parts::{Action, After, Counter, Fill, IF_NEED_BE, Portion, Source, Span, Styled};
use crate::rules::{NO_CELLS, Narrower, Ways, meet_ways, slots_of};
use crate::schema::{Column, Role, Type};
use crate::values::{Axis, Limits, Maker, Style};

impl Drafter<'_> {
    pub(super) fn column(&mut self, at: usize) -> Result<Draft> {
        let rules = &self.problem.rules[self.at];
        let mut fill = Fill {
            column: at,
            ty: self.table.columns[at].ty.clone(),
            nullable: self.problem.allows_null(self.at, at),
            null_rate: 0.0,
            nullness_conditions: self.nullness_conditions(&[at]),
            omen: None,
            source: None,
            styled: None,
            wish: None,
        };
        match (&rules.generated[at], self.settings[at]) {
            (Some(expr), _) => fill.source = Some(Source::Derived { expr: expr.clone(), generated: true }),
            _ if !self.is_written(at) => fill.source = Some(Source::Weighted(vec![(None, 1)])),
            (None, Some(setting)) => self.apply(setting, &mut fill).map_err(|error| error.at(&setting.rule.place))?,
            (None, None) => {
                self.by_default(&mut fill);
                fill.omen = (fill.nullable && fill.null_rate > 0.0).then(|| self.omen(at)).flatten();
            }
        }
        Ok(self.draft(fill))
    }

    /// Of the platform's own tables, only the columns that matter are written, since versions differ in the others.
    pub fn is_written(&self, at: usize) -> bool {
        let column = &self.table.columns[at];
        let matters = || {
            self.settings[at].is_some()
                || self.is_referred_to(at)
                || (column.is_required() && column.default.is_none())
                || given::sets_any(self.problem.settings[self.at].rows.iter().copied(), self.table, &[at])
        };
        column.generated.is_none() && (!matches!(self.table.role, Role::Users | Role::Identities) || matters())
    }

    pub(super) fn nullness_conditions(&self, columns: &[usize]) -> Vec<usize> {
        let conditions = &self.problem.rules[self.at].conditions;
        let is_about_them = |at: &usize| conditions[*at].columns.iter().any(|column| columns.contains(column));
        (0..conditions.len())
            .filter(is_about_them)
            .filter(|&at| columns.iter().all(|&column| conditions[at].asks_only_nullness(column)))
            .collect()
    }

    /// A column that is always filled by habit must still give way to a rule such as "this or that, but not both".
    pub(super) fn least_null_rate(&self, columns: &[usize]) -> f64 {
        let mut rules = columns.iter().flat_map(|&column| self.problem.rules[self.at].conditions_on(column));
        if rules.any(|rule| rule.columns.len() > 1) { IF_NEED_BE } else { 0.0 }
    }

    pub(super) fn is_referred_to(&self, column: usize) -> bool {
        self.problem.referrers(self.at, column).next().is_some()
    }

    fn draft(&self, fill: Fill) -> Draft {
        let (at, column) = (fill.column, &self.table.columns[fill.column]);
        let (mut reads, mut hints) = (Vec::new(), Vec::new());
        match &fill.source {
            Some(Source::Derived { expr, .. }) => reads = slots_of([expr]),
            Some(Source::After(after)) => hints.extend(after.earlier.iter().map(|(slot, _)| *slot)),
            Some(Source::Portion(portion)) => hints.push(portion.whole),
            _ => {}
        }
        hints.extend(fill.omen.as_ref().map(|omen| omen.column));
        if fill.styled.as_ref().is_some_and(|styled| styled.reads_persona) {
            let references = self.problem.references[self.at].iter();
            let identities = references.filter(|reference| {
                self.problem.kinship.is_people(reference.parent) && self.problem.is_unique(self.at, &reference.columns)
            });
            hints.extend(identities.flat_map(|reference| &reference.columns));
        }
        let decides =
            fill.is_choice() && self.problem.rules[self.at].conditions_on(at).any(|rule| rule.columns.len() > 1);
        let is_id =
            self.problem.is_unique(self.at, &[at]) && matches!(column.ty.base(), Type::Uuid | Type::Integer { .. });
        Draft {
            stream: self.problem.stream(self.at).child(&column.name),
            sets: vec![at],
            late: reads.iter().any(|slot| self.extras.aggregates.iter().any(|aggregate| aggregate.slot == *slot)),
            stage: if decides || is_id { Stage::Leading } else { Stage::Other },
            after: Vec::new(),
            action: Action::Fill(Box::new(fill)),
            reads,
            hints,
        }
    }

    pub(super) fn by_default(&self, fill: &mut Fill) {
        let at = fill.column;
        let style = Style::guess(&self.table.name, &self.table.columns[at]);
        // An open-ended period would exclude all later ones.
        let in_exclusion =
            self.problem.rules[self.at].keys.iter().any(|key| key.is_exclusion() && key.columns.contains(&at));
        let usual_rate = if self.is_referred_to(at) || in_exclusion { 0.0 } else { style.null_rate() };
        fill.null_rate = usual_rate.max(self.least_null_rate(&[at]));
        // Rules that we misread must not hide the rule that truly blocks the column.
        let styled = self.styled(at, style.clone(), Limits::default());
        let styled =
            if styled.makers.is_empty() { self.within(at, style, vec![Limits::default()], Vec::new()) } else { styled };
        fill.source = if self.table.role == Role::Users && self.table.columns[at].name == users::METADATA {
            Some(Source::Facts(users::metadata(self.problem.schema, self.problem.world)))
        } else {
            let limits = span(&fill.ty, &styled.ways);
            let counter = limits.and_then(|limits| self.counter(at, limits)).map(Source::Counter);
            counter
                .or_else(|| self.after(at, limits?).map(Source::After))
                .or_else(|| self.portion(at, limits?).map(Source::Portion))
                .or_else(|| self.unlike_companions(at))
        };
        fill.styled = Some(styled);
    }

    /// Values in a style, within the column's rules and some more limits.
    pub(super) fn styled(&self, at: usize, style: Style, wanted: Limits) -> Styled {
        let (mut ways, mut proved) = (vec![wanted], Vec::new());
        let mut narrower = Narrower::new(at, &NO_CELLS, None);
        for (place, condition) in
            self.problem.rules[self.at].conditions.iter().enumerate().filter(|(_, rule)| rule.columns.contains(&at))
        {
            let (allowed, is_exact) = narrower.ways(condition);
            ways = meet_ways(ways, allowed);
            proved.extend((is_exact && condition.columns.len() == 1).then_some(place));
        }
        for preference in self.preferences(at) {
            let preferred = meet_ways(ways.clone(), preference);
            if preferred
                .iter()
                .any(|way| Maker::new(&self.table.columns[at].ty, &style, way, self.problem.world).is_some())
            {
                ways = preferred;
            }
        }
        self.within(at, style, ways, proved)
    }

    fn within(&self, at: usize, style: Style, ways: Ways, mut proved: Vec<usize>) -> Styled {
        let column = &self.table.columns[at];
        // In `code = '' OR code ~ ...`, the first is an escape rather than half of all values.
        let is_escape = |way: &Limits| {
            way.choices.as_ref().is_some_and(|choices| choices.len() == 1)
                && ways.iter().any(|way| way.choices.is_none())
        };
        let make = |way: &Limits| Maker::new(&column.ty, &style, way, self.problem.world);
        let mut makers: Vec<Maker> = ways.iter().filter(|way| !is_escape(way)).filter_map(make).collect();
        if makers.is_empty() {
            makers.extend(ways.iter().filter_map(make));
        }
        proved.retain(|_| makers.iter().all(Maker::is_exact));
        let is_key = self.problem.rules[self.at].keys.iter().any(|key| key.separators.contains(&at));
        let always_tagged =
            is_key && *column.ty.base() == Type::Uuid && makers.iter().all(|maker| maker.takes_tags(u64::MAX >> 16));
        let stream = self.problem.stream(self.at).child(&column.name);
        let column_draw =
            self.problem.recipe.prefix.as_ref().map_or(stream, |prefix| stream.child(prefix)).child("\0column").draw();
        Styled { reads_persona: style.reads_persona(), style, ways, makers, column_draw, always_tagged, proved }
    }

    /// Limits to keep to if the column's own rules allow it: the run's prefix, and what children can hold.
    fn preferences(&self, at: usize) -> Vec<Ways> {
        let mut preferences = Vec::new();
        let is_unique_text = matches!(self.table.columns[at].ty.base(), Type::Text { .. })
            && self.problem.rules[self.at].keys.iter().any(|key| key.separators == [at]);
        if let Some(prefix) = self.problem.recipe.prefix.clone().filter(|_| is_unique_text) {
            preferences.push(vec![Limits { prefix, ..Limits::default() }]);
        }
        for (child, theirs) in self.problem.referrers(self.at, at) {
            let their_type = self.problem.table(child).columns[theirs].ty.base();
            if let Type::Text { max: Some(max), .. } = their_type {
                preferences.push(vec![Limits { max_length: Some(*max), ..Limits::default() }]);
            }
            // A child that wants one kind of parent is no reason to make only that kind.
            preferences.extend(
                self.problem.rules[child].own_ways(theirs).filter(|ways| ways.iter().all(|way| way.choices.is_none())),
            );
        }
        preferences
    }

    /// Ids count up, past those that the table holds or the seed file gives.
    fn counter(&self, at: usize, limits: (i128, i128)) -> Option<Counter> {
        let column = &self.table.columns[at];
        let in_primary_key = self.table.primary_key().is_some_and(|key| key.columns().any(|name| name == column.name));
        let is_id =
            in_primary_key && (self.problem.is_unique(self.at, &[at]) || naming::squashed(&column.name) == "id");
        let axis = Axis::of(&column.ty)
            .filter(|_| matches!(column.ty.base(), Type::Integer { .. } | Type::Numeric(Some((_, 0)))))?;
        let (mut start, step, limits) = match &column.sequence {
            Some(sequence) => (
                sequence.next.into(),
                sequence.increment.into(),
                (limits.0.max(sequence.min.into()), limits.1.min(sequence.max.into())),
            ),
            None if is_id => (1, 1_i128, limits),
            None => return None,
        };
        start = if step > 0 { limits.0.max(start) } else { limits.1.min(start) };
        let existing = self.table.existing.rows.iter().filter_map(|row| row.get(at)?.as_ref()?.parse::<i128>().ok());
        let (given, first_counted) = given::numbers(&self.problem.settings[self.at].rows, self.table, at);
        let starts = existing
            .map(|taken| taken + step)
            .chain(given.into_iter().map(|taken| taken + step - step * i128::from(first_counted)));
        start = starts.fold(start, if step > 0 { i128::max } else { i128::min });
        Some(Counter { axis, start, step, limits, label: None })
    }

    /// A row is made after its parents, things happen to it after that, and a period ends after it starts.
    fn after(&self, at: usize, limits: (i128, i128)) -> Option<After> {
        let column = Some(&self.table.columns[at]).filter(|column| naming::is_time(column))?;
        let created = naming::creation_time(self.table);
        let own = |slot: usize| (slot, self.table.columns[slot].ty.clone());
        let has_happened = naming::names_a_past_event(&column.name);
        let earlier: Vec<(usize, Type)> = if created == Some(at) {
            let parents = self.extras.borrowed.iter().filter(|(_, cell)| cell.is_hint);
            let parent = |reference: usize| self.problem.table(self.problem.references[self.at][reference].parent);
            parents.map(|(reference, cell)| (cell.slot, parent(*reference).columns[cell.column].ty.clone())).collect()
        } else {
            naming::start_of(self.table, column).into_iter().chain(created.filter(|_| has_happened)).map(own).collect()
        };
        let span = match column.ty.base() {
            _ if has_happened || created == Some(at) => Span::Until(self.problem.world.now),
            Type::Timestamp { .. } if !naming::ends_a_term(self.table, &column.name) => Span::Event,
            _ => Span::Term,
        };
        (!earlier.is_empty()).then_some(After { axis: Axis::of(&column.ty)?, earlier, span, limits })
    }

    /// Where a key or a rule across columns has a say, that decides.
    fn portion(&self, at: usize, limits: (i128, i128)) -> Option<Portion> {
        let (rules, column) = (&self.problem.rules[self.at], &self.table.columns[at]);
        let whole = naming::whole_of(self.table, column)?;
        let is_free = rules.keys.iter().all(|key| !key.columns.contains(&at))
            && rules.conditions_on(at).all(|rule| rule.columns.len() == 1);
        is_free.then_some(Portion { axis: Axis::of(&column.ty)?, whole, limits })
    }

    /// A flag that triggers set on the rows that they make, such as `personal`, keeps its default on all others.
    fn unlike_companions(&self, at: usize) -> Option<Source> {
        let default = flag_default(&self.table.columns[at])?;
        let is_marked = self
            .problem
            .companions_of(self.at)
            .any(|(_, companion)| super::companions::flips(companion, &self.table.columns[at]));
        is_marked.then(|| Source::Weighted(vec![(Some(default.into()), 1)]))
    }
}

/// A boolean column's default, as a cell.
pub fn flag_default(column: &Column) -> Option<&'static str> {
    let default =
        Value::parse(column.default.as_deref()?, &Type::Bool).ok().filter(|_| *column.ty.base() == Type::Bool)?;
    Some(if default == Value::Bool(true) { "t" } else { "f" })
}

/// The ticks that a column may hold, if they are one unbroken run.
pub(super) fn span(ty: &Type, ways: &[Limits]) -> Option<(i128, i128)> {
    let [Limits { choices: None, step: None, min, max, excluded, .. }] = ways else { return None };
    let (lowest, highest) = Axis::of(ty)?.bounds();
    // Counting starts at 1, so it keeps clear of an excluded 0.
    let lowest = if excluded.is_empty() { lowest } else { (excluded == &["0"]).then_some(1)? };
    Some((min.map_or(lowest, |min| min.max(lowest)), max.map_or(highest, |max| max.min(highest))))
}
