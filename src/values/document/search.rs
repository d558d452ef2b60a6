//! Looks for one value: merges what is demanded, makes the open choices, builds, validates, and tries again.

use serde_json::Value;

use super::demands::{Demands, Term};
use super::leaves::Leaves;
use crate::json_schema::{JsonSchema, Kinds, Problem, Rule, equal};
use crate::values::Draw;

/// How often one value is tried.
const ATTEMPTS: u32 = 40;
/// How many attempts may fail in a document, and how many inside a part that can be left out.
const PATIENCE: u32 = 1_000;
const PATIENCE_FOR_OPTIONAL: u32 = 48;
/// How many values may be built for one document, kept or not.
pub const MOST_VALUES: u64 = 200_000;
const DEEPEST: u32 = 48;
/// About how many values a document gets beyond those that it must have.
const ROOM: u32 = 96;

/// Why no value was found.
#[derive(Clone, Debug)]
pub struct Dead {
    pub problem: Problem,
    /// No choice led here, so trying again is of no use.
    pub is_certain: bool,
}

impl Dead {
    pub fn at(demands: &Demands<'_>, message: impl Into<String>) -> Self {
        let pointer = demands.nodes.first().map(|node| node.pointer.clone()).unwrap_or_default();
        Self { problem: Problem { pointer, message: message.into() }, is_certain: false }
    }

    pub fn certain(self) -> Self {
        Self { is_certain: true, ..self }
    }
}

pub type Found<T = Value> = Result<T, Dead>;

/// Where in a document a value goes.
#[derive(Clone, Copy)]
pub struct Site<'s> {
    /// The names of the object and of its property, which suggest a style as a table's and a column's do.
    pub owner: &'s str,
    pub name: &'s str,
    /// Shared by the properties of an object.
    pub persona: Draw,
    pub depth: u32,
    /// Halves at each level and is shared out among the parts, which is what ends recursion.
    pub room: u32,
    pub attempt: u32,
}

impl<'s> Site<'s> {
    pub fn root(owner: &'s str, name: &'s str, persona: Draw) -> Self {
        Self { owner, name, persona, depth: 0, room: ROOM, attempt: 0 }
    }

    /// The site of one of `parts` arrays or objects inside this one.
    pub fn inner(self, parts: usize) -> Self {
        let room = self.room / u32::try_from(parts).unwrap_or(u32::MAX).max(2);
        Self { depth: self.depth + 1, room, attempt: 0, ..self }
    }

    pub fn is_cramped(self) -> bool {
        self.room < 2
    }

    /// Believable values keep failing, so any will do.
    pub fn is_desperate(self) -> bool {
        self.attempt >= 6
    }
}

pub struct Search<'a> {
    pub schema: &'a JsonSchema,
    pub leaves: &'a Leaves,
    pub draw: Draw,
    patience: u32,
    built: u64,
}

impl<'a> Search<'a> {
    pub fn new(schema: &'a JsonSchema, leaves: &'a Leaves, draw: Draw) -> Self {
        Self { schema, leaves, draw, patience: PATIENCE, built: 0 }
    }

    /// A value that meets the goal and equals none of those that are `taken`.
    pub fn value(&mut self, goal: &[Term], site: Site<'_>, taken: &[Value]) -> Found {
        let schema = self.schema;
        let meets = |term: &Term, value: &Value| match *term {
            Term::Is(id) => schema.accepts(id, value),
            Term::IsNot(id) => !schema.accepts(id, value),
        };
        let is_wanted = |value: &Value| {
            !taken.iter().any(|other| equal(other, value)) && goal.iter().all(|term| meets(term, value))
        };
        self.satisfy(&Demands::new(schema.graph(), goal), site, &is_wanted)
    }

    /// Gives up early on a part that the document can do without.
    pub fn optional<T>(&mut self, find: impl FnOnce(&mut Self) -> Found<T>) -> Found<T> {
        let before = self.patience;
        self.patience = before.min(PATIENCE_FOR_OPTIONAL);
        let found = find(self);
        self.patience = before.saturating_sub(u32::from(found.is_err()));
        found
    }

    pub fn satisfy(&mut self, demands: &Demands<'a>, site: Site<'_>, is_wanted: &dyn Fn(&Value) -> bool) -> Found {
        let kinds = demands.possible_kinds().map_err(|reason| Dead::at(demands, reason).certain())?;
        if site.depth > DEEPEST {
            let message = format!("every value holds another, more than {DEEPEST} deep, so the recursion never ends");
            return Err(Dead::at(demands, message).certain());
        }
        let leaves_no_choice = demands.open.is_empty() && kinds.types().count() == 1;
        let mut first_fault = None;
        for attempt in 0..ATTEMPTS {
            match self.attempt(demands.clone(), Site { attempt, ..site }, is_wanted) {
                Ok(value) if is_wanted(&value) => return Ok(value),
                Ok(_) => {}
                Err(dead) if dead.is_certain && leaves_no_choice && demands.avoided.is_empty() => return Err(dead),
                Err(dead) => first_fault = first_fault.or(Some(Dead { is_certain: false, ..dead })),
            }
            self.patience = self.patience.saturating_sub(1);
            if self.patience == 0 || self.built > MOST_VALUES {
                break;
            }
        }
        Err(first_fault
            .unwrap_or_else(|| Dead::at(demands, "found no value that satisfies all of these rules together")))
    }

    /// Builds values until one misses every avoided schema, each time ruling out one that the last value hit.
    fn attempt(&mut self, mut demands: Demands<'a>, site: Site<'_>, is_wanted: &dyn Fn(&Value) -> bool) -> Found {
        loop {
            self.choose(&mut demands, site);
            let value = self.build(&demands, site, is_wanted)?;
            let hit = demands.avoided.iter().position(|&id| self.schema.accepts(id, &value));
            let Some(hit) = hit.filter(|_| site.attempt > 0) else { return Ok(value) };
            let id = demands.avoided.remove(hit);
            let Some(narrowed) = self.deny(&demands, id, site) else {
                let other = &self.schema.graph()[id].pointer;
                return Err(Dead::at(&demands, format!("every value also satisfies {other}, which it must not")));
            };
            demands = narrowed;
        }
    }

    fn build(&mut self, demands: &Demands<'a>, site: Site<'_>, is_wanted: &dyn Fn(&Value) -> bool) -> Found {
        self.built += 1;
        if self.built > MOST_VALUES {
            return Err(Dead::at(demands, format!("the smallest document has more than {MOST_VALUES} values")));
        }
        let kinds = demands.possible_kinds().map_err(|reason| Dead::at(demands, reason).certain())?;
        if let Some(choices) = demands.choices() {
            let (before, after) = choices.split_at(self.draw.below(choices.len() as u64) as usize);
            let choice = after.iter().chain(before).find(|value| demands.admits(value) && is_wanted(value));
            let none = || Dead::at(demands, "no value of `enum` or `const` satisfies the other rules").certain();
            return choice.cloned().ok_or_else(none);
        }
        match self.pick_kind(demands, kinds, site) {
            Kinds::NULL => Ok(Value::Null),
            Kinds::BOOLEAN => Ok(self.draw.chance(0.5).into()),
            Kinds::ARRAY => self.array(demands, site),
            Kinds::OBJECT => self.object(demands, site),
            Kinds::STRING => self.example(demands, site).map_or_else(|| self.string(demands, site), Ok),
            kind => self.example(demands, site).map_or_else(|| self.number(demands, kind, site), Ok),
        }
    }

    /// Without a `type`, the other rules tell which kind the author had in mind.
    fn pick_kind(&mut self, demands: &Demands<'a>, possible: Kinds, site: Site<'_>) -> Kinds {
        let containers = Kinds::ARRAY | Kinds::OBJECT;
        let is_typed = demands.held().any(|rule| matches!(rule, Rule::Type(_)));
        let mut wishes = Vec::new();
        if !site.is_desperate() {
            if !is_typed {
                wishes.push(demands.nodes.iter().flat_map(|node| &node.rules).map(Rule::subject).collect());
                wishes.push(demands.note(|notes| notes.examples.first()).map_or(Kinds::STRING, Kinds::of));
            }
            wishes.push(if site.is_cramped() { !containers } else { Kinds::ALL });
            wishes.push(if self.wants_null(site) { Kinds::NULL } else { !Kinds::NULL });
        }
        let liked = wishes.into_iter().fold(possible, |kinds, wish| if kinds.has(wish) { kinds & wish } else { kinds });
        self.draw.pick(&liked.types().collect::<Vec<_>>()).1
    }

    /// A whole record that is `null` is of little use as test data.
    pub fn wants_null(&mut self, site: Site<'_>) -> bool {
        site.depth > 0 && self.draw.chance(0.12) || site.is_desperate() && self.draw.chance(0.3)
    }

    /// An author's example says more than a name does, but a column of nothing else would be dull.
    fn example(&mut self, demands: &Demands<'a>, site: Site<'_>) -> Option<Value> {
        let examples = demands.note(|notes| Some(&notes.examples).filter(|examples| !examples.is_empty()))?;
        let is_turn = site.attempt == 0 && self.draw.chance(super::EXAMPLE_SHARE);
        Some(self.draw.pick(examples)).filter(|example| is_turn && demands.has_format(example)).cloned()
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.draw.below(last as u64 + 1) as usize);
        }
    }
}
