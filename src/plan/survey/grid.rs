//! Who may do what to each table.

use std::fmt;

use serde::Serialize;

use super::probe::Outcome;
use crate::plan::report::one_line;
use crate::plan::request::Verb;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Persona {
    Visitor,
    Owner,
    Stranger,
}

/// One line of the grid.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Access {
    pub table: String,
    pub is_view: bool,
    pub visitor: Option<Rights>,
    /// `None` where rows belong to nobody.
    pub owner: Option<Rights>,
    /// A signed-in user who has no tie to the row.
    pub stranger: Option<Rights>,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Rights {
    pub select: Right,
    pub insert: Right,
    pub update: Right,
    pub delete: Right,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Right {
    Allowed,
    Denied,
    Error,
    /// There was no row to try it on, or the view cannot be written.
    Untried,
}

impl Rights {
    pub(super) fn new(outcome: impl Fn(Verb) -> Option<Outcome>) -> Self {
        let [select, insert, update, delete] = Verb::COMMANDS.map(|verb| match outcome(verb) {
            None => Right::Untried,
            Some(Outcome::Denied) => Right::Denied,

            Some(Outcome::Allowed | Outcome::Objected) => Right::Allowed,
            Some(Outcome::Broken) => Right::Error,
        });
        Self { select, insert, update, delete }
    }

    fn letters(self) -> String {
        let letter = |(right, allowed)| match right {
            Right::Allowed => allowed,
            Right::Denied => "-",
            Right::Error => "!",
            Right::Untried => "?",
        };
        [(self.select, "S"), (self.insert, "I"), (self.update, "U"), (self.delete, "D")].map(letter).join(" ")
    }
}

/// The grid, for a terminal.
pub struct Grid<'a>(pub &'a [Access]);

impl fmt::Display for Grid<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = self.0.iter().map(|access| access.table.chars().count()).max().unwrap_or(0);
        writeln!(f, "{:width$}   visitor   owner     stranger", "")?;
        for Access { table, visitor, owner, stranger, .. } in self.0 {
            let [visitor, owner, stranger] =
                [visitor, owner, stranger].map(|rights| rights.map(Rights::letters).unwrap_or_default());
            writeln!(f, "{:width$}   {visitor:7}   {owner:7}   {stranger}", one_line(table))?;
        }
        writeln!(f, "\nS select, I insert, U update, D delete; - denied, ! error, ? not tried")
    }
}
