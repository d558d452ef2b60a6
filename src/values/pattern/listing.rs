//! Counts and lists the texts that meet several conditions at once, each text once.
//!
//! The conditions run side by side as one deterministic automaton, in which every text has exactly one path. Knowing
//! how many texts of each length lie behind each state, the text at any index is found without making the others.

use std::collections::{BTreeSet, HashMap};
use std::ops::RangeInclusive;

use super::tree::{Class, ENDLESS, Node, Shape};
use crate::values::spelling::push_char;
use crate::values::{Case, Draw, Permutation};

const MOST_STEPS: usize = 20_000;
const MOST_STATES: usize = 5_000;
/// Bounds the table of counts, which has a cell for each state and length.
const MOST_CELLS: usize = 2_000_000;
/// How far beyond the shortest length the list goes. Two characters to choose from fill 64 bits by then.
const LENGTHS: u32 = 64;
/// The list starts with this length if it can, because very short texts look poor.
const PLEASANT_LENGTH: u32 = 6;

#[derive(Clone, Debug)]
pub enum Condition {
    Matches(Node),
    Avoids(Node),
}

#[derive(Debug, Default)]
pub struct Listing {
    /// For each state, the characters that can come next, in order.
    edges: Vec<Vec<Run>>,
    /// For each length and state, how many endings there are, up to `u64::MAX`.
    counts: Vec<Vec<u64>>,
    /// In the order that they are listed in.
    lengths: Vec<u32>,
}

/// Neighbouring characters that lead to the same state, so that one is chosen by a division.
#[derive(Debug)]
struct Run {
    chars: Vec<char>,
    next: u32,
    /// Where case is ignored: the state that their lower-case twins lead to. If texts lie behind it, these are left out.
    twin: Option<u32>,
}

impl Run {
    fn all(edges: &[(char, u32)], folded: bool) -> Vec<Self> {
        let leads_to = |c: char| edges.binary_search_by_key(&c, |edge| edge.0).ok().map(|at| edges[at].1);
        let twin = |c: char| (folded && c.is_uppercase()).then(|| c.to_lowercase().find_map(leads_to)).flatten();
        let runs = edges.chunk_by(|a, b| a.1 == b.1 && twin(a.0) == twin(b.0));
        runs.map(|run| Self { chars: run.iter().map(|edge| edge.0).collect(), next: run[0].1, twin: twin(run[0].0) })
            .collect()
    }
}

impl Listing {
    /// Empty where the conditions are too involved. With `folded`, no two texts differ only in case.
    pub fn new(conditions: &[Condition], lengths: RangeInclusive<u32>, case: Option<Case>, folded: bool) -> Self {
        Self::build(conditions, lengths, case, folded).unwrap_or_default()
    }

    fn build(conditions: &[Condition], lengths: RangeInclusive<u32>, case: Option<Case>, folded: bool) -> Option<Self> {
        let mut machine = Machine::default();
        let (mut shortest, mut longest) = lengths.into_inner();
        for condition in conditions {
            machine.add(condition)?;
            if let Condition::Matches(node) = condition {
                (shortest, longest) = (shortest.max(node.shortest), longest.min(node.longest));
            }
        }
        let longest = longest.min(shortest.saturating_add(LENGTHS));
        let (edges, accepting) = machine.determinise(&machine.alphabet(case))?;
        if edges.len().saturating_mul(longest as usize) > MOST_CELLS {
            return None;
        }
        let edges = edges.iter().map(|edges| Run::all(edges, folded)).collect();
        let mut listing = Self { edges, counts: vec![accepting], lengths: Vec::new() };
        for length in 1..=longest {
            let behind = |(run, each): (&Run, u64)| each.saturating_mul(run.chars.len() as u64);
            let endings = |state| listing.choices(state, length).map(behind).fold(0, u64::saturating_add);
            let counts = (0..listing.edges.len() as u32).map(endings).collect();
            listing.counts.push(counts);
        }
        let first = PLEASANT_LENGTH.min(longest).max(shortest);
        let lengths = (first..=longest).chain((shortest..first).rev());
        listing.lengths =
            lengths.filter(|&length| length <= longest && listing.counts[length as usize][0] > 0).collect();
        Some(listing)
    }

    /// The runs that can come next with `length` to go, each with the number of endings behind one of its characters.
    #[inline]
    fn choices(&self, state: u32, length: u32) -> impl Iterator<Item = (&Run, u64)> {
        let counts = &self.counts[length as usize - 1];
        let runs =
            self.edges[state as usize].iter().filter(|run| run.twin.is_none_or(|twin| counts[twin as usize] == 0));
        runs.map(|run| (run, counts[run.next as usize])).filter(|(_, each)| *each > 0)
    }

    pub fn size(&self) -> u64 {
        self.lengths.iter().map(|&length| self.counts[length as usize][0]).fold(0, u64::saturating_add)
    }

    pub fn write_nth(&self, mut index: u64, out: &mut Vec<u8>) {
        for &length in &self.lengths {
            let count = self.counts[length as usize][0];
            if index < count {
                return self.spell(length, Permutation::new(count, Draw::default().fork(count)).apply(index), out);
            }
            index -= count;
        }
    }

    /// Any text of the first length.
    pub fn write_any(&self, draw: &mut Draw, out: &mut Vec<u8>) {
        let count = self.lengths.first().map_or(0, |&length| self.counts[length as usize][0]);
        self.write_nth(draw.below(if count < 1000 { self.size().min(1000) } else { count }), out);
    }

    fn spell(&self, length: u32, mut index: u64, out: &mut Vec<u8>) {
        let mut filler = Draw::default().fork(index);
        let mut state = 0;
        for left in (1..=length).rev() {
            // Where a choice alone has room for every index, any such choice will do. Always taking the first would
            // start long texts with a run of one character.
            let roomy = || self.choices(state, left).filter(|(_, each)| *each == u64::MAX).map(|(run, _)| (run, 1));
            let mut any = filler.below(roomy().map(|(run, _)| run.chars.len() as u64).sum());
            let chosen = locate(roomy(), &mut any).or_else(|| locate(self.choices(state, left), &mut index));
            let Some((c, next)) = chosen else { return };
            push_char(out, c);
            state = next;
        }
    }
}

/// The character that the text at `index` goes on with, and its state. `index` becomes one among the endings there.
#[inline]
fn locate<'a>(runs: impl Iterator<Item = (&'a Run, u64)>, index: &mut u64) -> Option<(char, u32)> {
    for (run, each) in runs {
        if let Some(&c) = usize::try_from(*index / each).ok().and_then(|place| run.chars.get(place)) {
            *index %= each;
            return Some((c, run.next));
        }
        *index -= each * run.chars.len() as u64;
    }
    None
}

/// The conditions as a nondeterministic automaton.
#[derive(Default)]
struct Machine<'a> {
    steps: Vec<Step<'a>>,
    starts: Vec<u32>,
    /// For each condition: the steps that are its own, of which the first is its end, and whether it must match.
    parts: Vec<(std::ops::Range<u32>, bool)>,
}

enum Step<'a> {
    Take(&'a Class, u32),
    Fork(Vec<u32>),
    End,
}

impl<'a> Machine<'a> {
    fn add(&mut self, condition: &'a Condition) -> Option<()> {
        let (Condition::Matches(node) | Condition::Avoids(node)) = condition;
        let end = self.push(Step::End)?;
        let start = self.compile(node, end)?;
        self.starts.push(start);
        self.parts.push((end..self.steps.len() as u32, matches!(condition, Condition::Matches(_))));
        Some(())
    }

    fn push(&mut self, step: Step<'a>) -> Option<u32> {
        self.steps.push(step);
        (self.steps.len() <= MOST_STEPS).then(|| self.steps.len() as u32 - 1)
    }

    /// Returns the step that matches `node` and goes on to `next`.
    fn compile(&mut self, node: &'a Node, next: u32) -> Option<u32> {
        match &node.shape {
            _ if node.longest == 0 => Some(next),
            Shape::Anchor(_) => Some(next),
            Shape::One(class) => self.push(Step::Take(class, next)),
            Shape::Sequence(nodes) => nodes.iter().rev().try_fold(next, |next, node| self.compile(node, next)),
            Shape::Either(nodes) => {
                let starts = nodes.iter().map(|node| self.compile(node, next)).collect::<Option<_>>()?;
                self.push(Step::Fork(starts))
            }
            Shape::Repeat { node, min, max } => {
                let mut start = next;
                if *max == ENDLESS {
                    start = self.push(Step::End)?;
                    self.steps[start as usize] = Step::Fork(vec![self.compile(node, start)?, next]);
                } else {
                    for _ in 0..max.saturating_sub(*min).min(LENGTHS) {
                        let more = self.compile(node, start)?;
                        start = self.push(Step::Fork(vec![more, next]))?;
                    }
                }
                (0..*min).try_fold(start, |next, _| self.compile(node, next))
            }
        }
    }

    fn alphabet(&self, case: Option<Case>) -> BTreeSet<char> {
        let wanted = self.parts.iter().filter(|part| part.1).flat_map(|part| part.0.clone());
        let mut alphabet = BTreeSet::new();
        for step in wanted {
            if let Step::Take(class, _) = self.steps[step as usize] {
                let capitals = class.readable.iter().filter(|c| c.is_ascii_uppercase());
                alphabet.extend(&class.favoured);
                alphabet.extend(capitals.filter(|_| !class.is_wild() || case == Some(Case::Upper)));
            }
        }
        alphabet.retain(|&c: &char| case.is_none_or(|case| case.allows(c)));
        alphabet
    }

    /// The steps that `from` leads to without taking a character.
    fn closure(&self, mut from: Vec<u32>) -> Vec<u32> {
        let mut seen = BTreeSet::new();
        while let Some(step) = from.pop() {
            if let (true, Step::Fork(next)) = (seen.insert(step), &self.steps[step as usize]) {
                from.extend(next);
            }
        }
        seen.into_iter().filter(|&step| !matches!(self.steps[step as usize], Step::Fork(_))).collect()
    }

    /// The edges of each state, and 1 for each state in which a text may end.
    #[expect(clippy::type_complexity)]
    fn determinise(&self, alphabet: &BTreeSet<char>) -> Option<(Vec<Vec<(char, u32)>>, Vec<u64>)> {
        let mut states = vec![self.closure(self.starts.clone())];
        let mut numbers = HashMap::from([(states[0].clone(), 0)]);
        let mut edges: Vec<Vec<(char, u32)>> = Vec::new();
        while let Some(state) = states.get(edges.len()).cloned() {
            let mut row = Vec::new();
            let mut last: Option<(Vec<u32>, u32)> = None;
            for &c in alphabet {
                let taken = self.take(&state, c);
                if !self.parts.iter().all(|(own, wanted)| !wanted || taken.iter().any(|step| own.contains(step))) {
                    continue;
                }
                // Neighbouring characters mostly lead to the same place.
                let next = last.filter(|last| last.0 == taken).map(|last| last.1).unwrap_or_else(|| {
                    *numbers.entry(self.closure(taken.clone())).or_insert_with_key(|next| {
                        states.push(next.clone());
                        states.len() as u32 - 1
                    })
                });
                row.push((c, next));
                last = Some((taken, next));
            }
            edges.push(row);
            if states.len() > MOST_STATES {
                return None;
            }
        }
        let accepts = |state: &Vec<u32>| self.parts.iter().all(|(own, wanted)| state.contains(&own.start) == *wanted);
        Some((edges, states.iter().map(|state| u64::from(accepts(state))).collect()))
    }

    fn take(&self, state: &[u32], c: char) -> Vec<u32> {
        let next = |&step: &u32| match self.steps[step as usize] {
            Step::Take(class, next) if class.contains(c) => Some(next),
            _ => None,
        };
        state.iter().filter_map(next).collect()
    }
}
