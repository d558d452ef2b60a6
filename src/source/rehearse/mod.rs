//! Learns which rows triggers add, by letting them fire in the throwaway database.
//!
//! Rows are loaded with triggers off, because triggers collide with them and read the clock. What an app needs of
//! their work, such as each user's profile, is recorded here as companions, which the blueprint then makes itself.

mod origins;
mod signup;
mod stage;
mod templates;

use std::collections::{BTreeSet, HashMap};

use self::stage::Stage;
use super::catalog::Catalog;
use super::samples;
use crate::Result;
use crate::db::{Connection, DbError};
use crate::input::sql;
use crate::schema::{Role, Schema, Table};

/// Enough rows that values which merely happen to agree are rare.
const PROBES: u64 = 8;
const MOST_ROUNDS: u8 = 3;

/// Fills in the schema's `signup_keys` and `companions`, and adds a note about what could not be rehearsed.
pub fn rehearse(db: &Connection, catalog: &mut Catalog) -> Result<()> {
    let scripts = Script::all(catalog);
    let is_users = |script: &&Script| catalog.schema.tables[script.table].role == Role::Users;
    let keys = scripts.iter().find(is_users).map(|script| signup::metadata_keys(&script.code)).unwrap_or_default();
    catalog.schema.signup_keys = keys;
    let mut pending: Vec<&Script> = scripts.iter().filter(|script| script.may_insert).collect();
    let mut failures = Vec::new();
    // A trigger may count on what the triggers of its parents add, so what fails is tried again with that in place.
    for round in 0..MOST_ROUNDS {
        if pending.is_empty() {
            break;
        }
        let learned;
        (learned, failures) = run_round(db, &mut catalog.schema, &pending, round == 0)?;
        pending.retain(|script| learned && failures.iter().any(|(table, _)| *table == script.table));
    }
    catalog.notes.extend(note(&catalog.schema, failures));
    Ok(())
}

/// Records the companions that the scripts give. Says whether there were any, and which tables failed.
fn run_round(
    db: &Connection,
    schema: &mut Schema,
    scripts: &[&Script],
    clears_targets: bool,
) -> Result<(bool, Vec<(usize, DbError)>)> {
    let stage = Stage::set(db, schema, samples::rows(schema.clone(), PROBES, |_| true)?, clears_targets)?;
    let (mut learned, mut failures, mut keys) = (Vec::new(), Vec::new(), schema.signup_keys.clone());
    for script in scripts {
        let takes = match schema.tables[script.table].role {
            Role::Users => signup::rehearse(&stage, script, &mut keys),
            _ => stage.perform(script, stage.rows(script.table)),
        };
        match takes {
            Ok(takes) => learned.push((script.table, origins::companions(&stage, script, &takes))),
            Err(error) if error.is_fatal => return Err(error.into()),
            Err(error) => failures.push((script.table, error)),
        }
    }
    stage.strike()?;
    schema.signup_keys = keys;
    let has_news = learned.iter().any(|(_, companions)| !companions.is_empty());
    for (table, companions) in learned {
        schema.tables[table].companions = companions;
    }
    Ok((has_news, failures))
}

/// What the text of one table's triggers gives away.
struct Script {
    table: usize,
    /// The bodies of its triggers, of what they call, and of the triggers that those set off.
    code: String,
    /// The app's tables that the code inserts into by name.
    targets: BTreeSet<usize>,
    /// Whether there are targets, or statements that are put together at run time.
    may_insert: bool,
}

impl Script {
    fn all(catalog: &Catalog) -> Vec<Self> {
        let tables = &catalog.schema.tables;
        let mut by_name: HashMap<&str, Vec<usize>> = HashMap::new();
        for (index, table) in tables.iter().enumerate().filter(|(_, table)| table.role == Role::App) {
            by_name.entry(&table.name).or_default().push(index);
        }
        let own = |(index, table): (usize, &Table)| {
            let mut bodies: Vec<&str> = catalog.triggers.get(&table.id())?.iter().map(String::as_str).collect();
            bodies.sort_unstable();
            Some((index, Self::of(index, catalog.routines.with_callees(bodies).join(";\n"), &by_name)))
        };
        let own: HashMap<usize, Self> = tables.iter().enumerate().filter_map(own).collect();
        let is_seeded = |index: &usize| matches!(tables[*index].role, Role::App | Role::Users);
        (0..tables.len()).filter(is_seeded).filter_map(|index| Some(own.get(&index)?.with_knock_on(&own))).collect()
    }

    fn of(table: usize, code: String, by_name: &HashMap<&str, Vec<usize>>) -> Self {
        let tokens = sql::tokens_with_bodies(&code);
        let inserts = (1..tokens.len()).filter(|&at| tokens[at].is("into"));
        let inserts = inserts.filter(|&at| tokens[at - 1].is("insert") || tokens[at - 1].is("merge"));
        let names = inserts.filter_map(|at| sql::leading_name(&tokens[at + 1..]));
        let targets: BTreeSet<usize> =
            names.filter_map(|(_, name)| by_name.get(name.as_str())).flatten().copied().collect();
        let builds_inserts = sql::contains(&tokens, "execute") && code.to_ascii_lowercase().contains("insert into");
        Self { table, may_insert: builds_inserts || !targets.is_empty(), targets, code }
    }

    fn with_knock_on(&self, own: &HashMap<usize, Self>) -> Self {
        let mut whole = Self { code: self.code.clone(), targets: self.targets.clone(), ..*self };
        let mut pending: Vec<usize> = self.targets.iter().copied().collect();
        while let Some(target) = pending.pop() {
            let Some(next) = own.get(&target) else { continue };
            whole.code += &format!(";\n{}", next.code);
            pending.extend(next.targets.iter().filter(|&&target| whole.targets.insert(target)));
        }
        whole
    }
}

/// One line, which puts sign-up first and leaves out whatever differs between runs.
fn note(schema: &Schema, mut failures: Vec<(usize, DbError)>) -> Option<String> {
    failures.sort_by_key(|&(table, _)| schema.tables[table].role != Role::Users);
    let (table, error) = failures.first()?;
    let is_value = |word: &str| word.chars().filter(char::is_ascii_digit).count() > 3;
    let words = error.message.lines().next()?.split(' ').map(|word| if is_value(word) { "..." } else { word });
    let others = match failures.len() - 1 {
        0 => String::new(),
        1 => " and 1 other table".to_owned(),
        more => format!(" and {more} other tables"),
    };
    Some(format!(
        "could not rehearse the triggers of {}{others}, so the rows that they add may be missing ({})",
        schema.tables[*table].id(),
        words.collect::<Vec<_>>().join(" "),
    ))
}
