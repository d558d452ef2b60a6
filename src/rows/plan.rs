//! The blueprint of one table: the rows that are settled already, and the steps that compute the others.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use super::fill::Fill;
use super::memo::ParentMemo;
use super::mirror::Mirror;
use super::refer::Refer;
use super::search::Obstacle;
use super::shortcut::Shortcut;
use super::spread::{Grid, Slots};
use super::{Explanation, Row};
use crate::rules::{TableRules, Taken};
use crate::values::{Draw, StreamKey};

/// A table's rows have positions: first those that it already holds, then the ones to write.
///
/// The *head* is made in order while solving, with each row tested against all before it, so any rule can be met
/// there. The *tail* is computed from a position alone, and keeps its keys apart by construction.
#[derive(Default)]
pub struct TablePlan {
    pub rules: Arc<TableRules>,
    pub references: Vec<Reference>,
    pub program: Arc<Program>,
    pub head: Vec<Record>,
    /// The head's keys, one set for each of [`TableRules::keys`].
    pub taken: Vec<Taken>,
    /// Head and tail together.
    pub len: u64,
    /// How many rows are there already, and are not written.
    pub existing: u64,
    /// How many of those the migrations made.
    pub migrated: u64,
    /// How many of the first rows to write are the user's own.
    pub given: u64,
    /// The columns that a parent's aggregates read.
    pub aggregated: Vec<usize>,
    /// How many rows are companions of rows elsewhere.
    pub companions: u64,
    /// The parent of each generated row, where the seed file asks for so many rows per parent.
    pub slots: Option<Slots>,
    pub tail: Tail,
    pub written: Vec<usize>,
    pub names: HashMap<String, u64>,
    pub explanations: Vec<Explanation>,
    pub count_reason: String,
    /// What kept it from having more rows.
    pub obstacle: Option<Obstacle>,
}

#[derive(Default)]
pub struct Tail {
    /// The [turn](super::Job::turn) of its first row.
    pub first_turn: u64,
    /// One for each step.
    pub steps: Vec<TailStep>,
    pub grids: Vec<Grid>,
    pub mirror: Option<Mirror>,
    /// Whether its rows are all [relaxed](super::Job::relaxed).
    pub is_relaxed: bool,
    /// The longest chain of tails whose ties must be worked out for one of its rows, its own included.
    pub tied_depth: usize,
    /// One for each reference, where its rows have ties.
    pub known_parents: Vec<ParentMemo>,
}

/// What a step does differently in the tail.
#[derive(Clone, Default)]
pub struct TailStep {
    pub duty: Duty,
    /// Those of the step's guards that its values are not already sure to pass.
    pub guards: Guards,
    pub shortcut: Option<Shortcut>,
}

/// How a step keeps a key apart from that of every other row in the tail.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Duty {
    #[default]
    None,
    /// It counts.
    Count,
    /// It works the row's position into the value.
    Tag,
    /// It takes one digit of a cell that no other row has in a grid.
    Digit {
        grid: usize,
        digit: usize,
    },
    Null,
    /// It takes the row that this one [mirrors](Mirror).
    Source,
}

/// A foreign key, or a relation that is treated as one.
#[derive(Clone, Debug)]
pub struct Reference {
    pub name: String,
    pub basis: Basis,
    pub columns: Vec<usize>,
    pub parent: usize,
    pub parent_columns: Vec<usize>,
    pub match_full: bool,
    /// It is filled in after its parent, which comes later, has been made.
    pub late: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis {
    ForeignKey,
    SeedFile,
    /// The column's name, such as `user_id`.
    Guess,
}

/// A row, with what its children need to know about it.
#[derive(Clone, Debug, Default)]
pub struct Record {
    /// The table's columns, then the cells that steps borrow from parents or children.
    pub row: Row,
    /// The parent's position, for each reference.
    pub parents: Vec<Option<u64>>,
    /// Who or what the row is about. A profile takes its user's.
    pub persona: Option<Draw>,
    /// The columns whose JSON was generated, and still holds made-up keys in place of other records'.
    pub unlinked: Vec<usize>,
}

/// How to make a row: each step sets some cells and is then tested by its guards.
#[derive(Default)]
pub struct Program {
    pub width: usize,
    pub steps: Vec<Step>,
    /// The steps from here on need tables that are made later.
    pub first_late: usize,
    pub persona: Option<StreamKey>,
}

pub struct Step {
    pub action: Action,
    pub stream: StreamKey,
    /// The cells that it sets, unless they are set already.
    pub sets: Vec<usize>,
    pub guards: Guards,
    /// The earlier steps whose results it uses, if only as a suggestion.
    pub follows: Vec<usize>,
    /// The earlier steps that are the likeliest cause when it finds no value.
    pub suspects: Vec<usize>,
    /// Steps that can make each other try again share this number. Those of other circles never affect its value.
    pub circle: usize,
    pub prerequisites: OnceLock<Vec<usize>>,
}

pub enum Action {
    Fill(Box<Fill>),
    Refer(Box<Refer>),
}

/// Places in [`TableRules::conditions`] and [`TableRules::keys`].
#[derive(Clone, Default)]
pub struct Guards {
    pub conditions: Vec<usize>,
    pub keys: Vec<usize>,
}

impl Guards {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.conditions.is_empty() && self.keys.is_empty()
    }
}

impl Step {
    pub fn fill(&self) -> Option<&Fill> {
        match &self.action {
            Action::Fill(fill) => Some(fill),
            Action::Refer(_) => None,
        }
    }

    pub fn refer(&self) -> Option<&Refer> {
        match &self.action {
            Action::Refer(refer) => Some(refer),
            Action::Fill(_) => None,
        }
    }
}

impl Program {
    /// The first step that may set a cell.
    pub fn setter(&self, slot: usize) -> Option<usize> {
        self.steps.iter().position(|step| step.sets.contains(&slot))
    }

    pub fn has_ties(&self) -> bool {
        self.steps.iter().filter_map(Step::refer).any(|refer| !refer.ties.is_empty())
    }

    pub fn step_of_reference(&self, reference: usize) -> Option<usize> {
        self.steps.iter().position(|step| step.refer().is_some_and(|refer| refer.reference == reference))
    }

    /// The steps to run, in order, for the `wanted` ones to give what they give in a whole row.
    pub fn steps_behind(&self, wanted: impl Fn(usize, &Step) -> bool) -> Vec<usize> {
        let all = || self.steps.iter().enumerate();
        let mut pending: Vec<usize> =
            all().filter(|(at, step)| wanted(*at, step)).map(|(_, step)| step.circle).collect();
        let mut circles = Vec::new();
        while let Some(circle) = pending.pop() {
            if !circles.contains(&circle) {
                circles.push(circle);
                let members = self.steps.iter().filter(|step| step.circle == circle);
                pending.extend(members.flat_map(|step| &step.follows).map(|earlier| self.steps[*earlier].circle));
            }
        }
        all().filter(|(_, step)| circles.contains(&step.circle)).map(|(at, _)| at).collect()
    }

    /// [`Program::steps_behind`] one step.
    pub fn prerequisites(&self, step: usize) -> &[usize] {
        self.steps[step].prerequisites.get_or_init(|| self.steps_behind(|at, _| at == step))
    }
}
