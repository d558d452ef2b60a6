//! Combining limits: what two rules allow together, and what either allows.

use std::sync::Arc;

use crate::values::{JsonLimits, Limits};

/// The ways in which a value can satisfy some rules: it must be within any one of these. None means that it cannot.
pub type Ways = Vec<Limits>;

/// More ways add variety but no correctness.
const MOST_WAYS: usize = 96;

pub(super) fn any_value() -> Ways {
    vec![Limits::default()]
}

/// The ways to satisfy both.
pub fn meet_ways(ours: Ways, theirs: Ways) -> Ways {
    match (ours.as_slice(), theirs.as_slice()) {
        ([only], _) if is_open(only) => theirs,
        (_, [only]) if is_open(only) => ours,
        _ => ours.iter().flat_map(|a| theirs.iter().filter_map(move |b| meet(a, b))).take(MOST_WAYS).collect(),
    }
}

/// The ways to satisfy either. Lists of choices are joined, so that each choice is as likely as the next.
pub(super) fn join_ways(mut ours: Ways, theirs: Ways) -> Ways {
    for way in theirs {
        if is_open(&way) || ours.first().is_some_and(is_open) {
            return any_value();
        }
        let list = ours.iter_mut().find(|ours| is_only_choices(ours) && is_only_choices(&way));
        match (list.and_then(|list| list.choices.as_mut()), &way.choices) {
            (Some(known), Some(more)) => extend_distinct(known, more),
            _ => ours.push(way),
        }
    }
    ours.truncate(MOST_WAYS);
    ours
}

pub(super) fn is_open(limits: &Limits) -> bool {
    limits.choices.is_none() && asks_nothing_else(limits)
}

fn is_only_choices(limits: &Limits) -> bool {
    limits.choices.is_some() && asks_nothing_else(limits)
}

fn asks_nothing_else(limits: &Limits) -> bool {
    let Limits {
        choices: _,
        min: None,
        max: None,
        step: None,
        min_length: 0,
        max_length: None,
        case: None,
        element: None,
        json: None,
        excluded,
        patterns,
        prefix,
        suffix,
        infixes,
        members,
        fields,
    } = limits
    else {
        return false;
    };
    [excluded.len(), patterns.len(), prefix.len(), suffix.len(), infixes.len(), members.len(), fields.len()] == [0; 7]
}

/// `None` where the two plainly contradict each other.
pub(super) fn meet(a: &Limits, b: &Limits) -> Option<Limits> {
    let mut both = a.clone();
    extend_distinct(&mut both.excluded, &b.excluded);
    extend_distinct(&mut both.infixes, &b.infixes);
    extend_distinct(&mut both.members, &b.members);
    both.patterns.extend(b.patterns.iter().filter(|new| !a.patterns.iter().any(|old| Arc::ptr_eq(old, new))).cloned());
    both.choices = either(&a.choices, &b.choices, |a, b| Some(a.iter().filter(|c| b.contains(c)).cloned().collect()))?;
    if let Some(choices) = &mut both.choices {
        choices.retain(|choice| !both.excluded.contains(choice));
    }
    both.min = a.min.max(b.min);
    both.max = either(&a.max, &b.max, |a, b| Some(*a.min(b)))?;
    both.step = either(&a.step, &b.step, |a, b| meet_steps(*a, *b))?;
    both.min_length = a.min_length.max(b.min_length);
    both.max_length = either(&a.max_length, &b.max_length, |a, b| Some(*a.min(b)))?;
    both.prefix = longer(&a.prefix, &b.prefix, |long, short| long.starts_with(short))?;
    both.suffix = longer(&a.suffix, &b.suffix, |long, short| long.ends_with(short))?;
    both.case = a.case.or(b.case);
    both.element = either(&a.element, &b.element, |a, b| meet(a, b).map(Box::new))?;
    both.json = either(&a.json, &b.json, |a, b| meet_json(a, b).map(Box::new))?;
    both.fields.resize(a.fields.len().max(b.fields.len()), Limits::default());
    for (field, theirs) in both.fields.iter_mut().zip(&b.fields) {
        *field = meet(field, theirs)?;
    }
    let is_empty = both.choices.as_ref().is_some_and(Vec::is_empty)
        || both.min.zip(both.max).is_some_and(|(min, max)| min > max)
        || both.max_length.is_some_and(|max| both.min_length > max);
    (!is_empty).then_some(both)
}

fn meet_json(a: &JsonLimits, b: &JsonLimits) -> Option<JsonLimits> {
    const KINDS: usize = 6;
    let mut both = a.clone();
    extend_distinct(&mut both.not_kinds, &b.not_kinds);
    extend_distinct(&mut both.forbidden, &b.forbidden);
    both.closed |= b.closed;
    both.schema = both.schema.or_else(|| b.schema.clone());
    for (key, theirs) in &b.required {
        match both.required.iter_mut().find(|(known, _)| known == key) {
            Some((_, ours)) => *ours = meet(ours, theirs)?,
            None => both.required.push((key.clone(), theirs.clone())),
        }
    }
    let is_empty = both.not_kinds.len() == KINDS || both.required.iter().any(|(key, _)| both.forbidden.contains(key));
    (!is_empty).then_some(both)
}

/// One modulus and remainder for two, by search: real moduli are tiny.
fn meet_steps(a: (i128, i128), b: (i128, i128)) -> Option<(i128, i128)> {
    let ((wide, first), (narrow, remainder)) = (a.max(b), a.min(b));
    let turns = (1..=narrow.min(10_000)).find(|turns| wide * turns % narrow == 0)?;
    (0..turns)
        .map(|turn| first + turn * wide)
        .find(|ticks| ticks % narrow == remainder)
        .map(|ticks| (wide * turns, ticks))
}

/// Whichever is set, or their combination. The outer `None` is a contradiction.
fn either<T: Clone>(a: &Option<T>, b: &Option<T>, combine: impl FnOnce(&T, &T) -> Option<T>) -> Option<Option<T>> {
    match (a, b) {
        (Some(a), Some(b)) => combine(a, b).map(Some),
        _ => Some(a.as_ref().or(b.as_ref()).cloned()),
    }
}

fn longer(a: &str, b: &str, covers: impl Fn(&str, &str) -> bool) -> Option<String> {
    let (long, short) = if a.len() >= b.len() { (a, b) } else { (b, a) };
    covers(long, short).then(|| long.into())
}

fn extend_distinct<T: Clone + PartialEq>(known: &mut Vec<T>, more: &[T]) {
    for item in more {
        if !known.contains(item) {
            known.push(item.clone());
        }
    }
}
