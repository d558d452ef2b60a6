//! What looks like a leak. A plan records what the database does, so these must not pass without a word.

use std::fmt;

use serde::Serialize;

use super::grid::Persona;
use super::probe::{Draft, Outcome};
use super::rounds::{Cast, Round};
use super::stage::Stage;
use super::subject::Subject;
use crate::Result;
use crate::input::sql::called_names;
use crate::plan::catalog::{Policy, Relation};
use crate::plan::request::{Verb, joined};
use crate::plan::response::ApiError;

#[derive(Clone, Debug, Serialize)]
pub struct Finding {
    pub table: String,
    pub kind: Concern,
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Concern {
    SecurityOff,
    VisitorWrites,
    StrangerReaches,
    /// A stranger reads an owner's rows because a policy says that everyone may.
    PublicRead,
    ViewBypasses,
    PolicyErrors,
    NoRows,
}

impl Finding {
    /// Whether the schema plainly asks for it, so that it is worth a note and no warning.
    pub fn is_intended(&self) -> bool {
        self.kind == Concern::PublicRead
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.table, self.message)
    }
}

impl Subject<'_> {
    /// Also marks the cases that show each finding.
    pub fn findings(&self, stage: &Stage<'_>, cast: &Cast<'_>, rounds: &mut [Round]) -> Result<Vec<Finding>> {
        let mut found: Vec<(Concern, String)> = self.unguarded().into_iter().collect();
        if self.rows.is_empty() && !self.relation.is_view {
            found.push((Concern::NoRows, "it has no rows, so its policies could not be tried".to_owned()));
        }
        found.extend(errors(self.relation, rounds).map(|message| (Concern::PolicyErrors, message)));
        let visitors =
            flagged(rounds, "a visitor can write", |round| round.persona == Persona::Visitor && round.verb.writes());
        found.extend(visitors.map(|verbs| (Concern::VisitorWrites, format!("a visitor can {verbs}"))));
        if cast.owner.is_some() && self.relation.row_security {
            self.try_outsider(cast, rounds)?;
            found.extend(self.reach_of_strangers(stage, cast, rounds));
        }
        Ok(found
            .into_iter()
            .map(|(kind, message)| Finding { table: self.relation.id.to_string(), kind, message })
            .collect())
    }

    fn reach_of_strangers(&self, stage: &Stage<'_>, cast: &Cast<'_>, rounds: &mut [Round]) -> Vec<(Concern, String)> {
        let is_public = self.is_read_publicly(stage, cast);
        let mut reach = |is_intended: bool| {
            let is_chosen = |round: &Round| {
                round.persona == Persona::Stranger && is_intended == (is_public && round.verb == Verb::Select)
            };
            let verbs = flagged(rounds, "this row is somebody else's", is_chosen)?;
            Some(format!("a stranger can {verbs} an owner's rows"))
        };
        let intended = reach(true).map(|reach| (Concern::PublicRead, format!("{reach}, as `using (true)` asks")));
        intended.into_iter().chain(reach(false).map(|reach| (Concern::StrangerReaches, reach))).collect()
    }

    /// Whether each policy that shows the row to the stranger is `for select using (true)`.
    fn is_read_publicly(&self, stage: &Stage<'_>, cast: &Cast<'_>) -> bool {
        let standing = stage.standings.iter().find(|it| {
            it.is_stored
                && it.person.actor == cast.stranger.actor
                && cast.row.is_some_and(|row| row.cells == it.row.cells)
        });
        let admits = |policy: &&Policy| {
            policy.is_permissive
                && policy.covers(Verb::Select)
                && cast.stranger.is_bound_by(policy)
                && standing.is_none_or(|it| it.satisfies(policy, Verb::Select))
        };
        let mut admitting = self.policies.iter().copied().filter(admits).peekable();
        admitting.peek().is_some()
            && admitting.all(|policy| policy.verb == Some(Verb::Select) && policy.using.as_deref() == Some("true"))
    }

    fn unguarded(&self) -> Option<(Concern, String)> {
        if !self.relation.is_view {
            return self.relation.lack_of_security().map(|message| (Concern::SecurityOff, message));
        }
        let roles = self.relation.grantees()?;
        let behind = self.lab.catalog.tables_behind(self.relation).into_iter().filter(|table| table.row_security);
        let guarded = Some(joined(behind.map(|table| &table.id), ", ")).filter(|tables| !tables.is_empty())?;
        let message =
            format!("this view bypasses the policies of {guarded} for {roles}; set security_invoker, or revoke it");
        (!self.relation.runs_as_caller).then_some((Concern::ViewBypasses, message))
    }

    /// A filter brings the select policies in, which can hide that a write without one reaches everybody's rows. The
    /// stranger may have rows of their own, so this is asked of someone who has none.
    fn try_outsider(&self, cast: &Cast<'_>, rounds: &mut [Round]) -> Result<()> {
        let is_blocked =
            |round: &&mut Round| round.persona == Persona::Stranger && round.outcome() == Some(Outcome::Denied);
        for round in
            rounds.iter_mut().filter(is_blocked).filter(|round| matches!(round.verb, Verb::Update | Verb::Delete))
        {
            let Some(probe) = self.probe(&self.lab.outsider, round.verb, cast.row, false) else { continue };
            let draft = probe.observe_reach(self.lab.runner, "a user with no rows")?;
            // Where only the check refuses, they could still take the rows over by naming themselves.
            let reached = draft.filter(|draft| draft.outcome.passes_policies() || draft.is_policy_refusal());
            round.variants.extend(reached);
        }
        Ok(())
    }
}

/// The commands that got past the policies in the chosen rounds.
fn flagged(rounds: &mut [Round], doubt: &str, is_chosen: impl Fn(&Round) -> bool) -> Option<String> {
    let mut verbs = Vec::new();
    for round in rounds.iter_mut().filter(|round| is_chosen(round)) {
        let is_visitor = round.persona == Persona::Visitor;
        let shows = |draft: &&mut Draft| {
            draft.outcome.passes_policies() && (draft.outcome == Outcome::Allowed || draft.probe.ask.verb.writes())
        };
        let direct = round.aimed.iter_mut().chain(round.unfiltered.iter_mut().filter(|_| is_visitor)).filter(shows);
        let unfiltered = round
            .variants
            .iter_mut()
            .filter(|draft| draft.probe.ask.filter.is_empty() && draft.probe.ask.column.is_none());
        if direct.chain(unfiltered).map(|draft| draft.doubt = Some(doubt.to_owned())).count() > 0 {
            verbs.push(round.verb.name());
        }
    }
    Some(verbs.join(", ")).filter(|verbs| !verbs.is_empty())
}

fn errors(relation: &Relation, rounds: &mut [Round]) -> Option<String> {
    let mut first = None;
    for draft in rounds.iter_mut().flat_map(Round::drafts) {
        let Some(error) = &draft.response.error else { continue };
        let is_read = draft.probe.ask.verb == Verb::Select;
        // A policy that reads what its caller may not is broken for that caller, which a visitor is often meant to be.
        let lacks_grant = error.message.starts_with("permission denied for")
            && !error.message.ends_with(draft.probe.ask.table.rsplit('.').next().unwrap_or_default());
        let is_unusable =
            lacks_grant && is_read && !draft.probe.person.is_visitor() && !error.message.contains(" schema ");
        if draft.outcome == Outcome::Broken || is_unusable {
            draft.doubt = Some(error.message.clone());
            first.get_or_insert(format!("{} {}: {}", culprit(relation, error), error.code, error.message));
        }
    }
    first
}

/// A trigger that reads with the caller's rights can raise an error for one caller alone, just as a policy can.
fn culprit(relation: &Relation, error: &ApiError) -> String {
    let outermost = error.context.as_deref().and_then(|context| context.lines().last()).unwrap_or_default();
    let trigger = called_names(outermost).find_map(|name| relation.triggers.iter().find(|it| it.1 == name));
    trigger.map_or_else(|| "a policy fails with".to_owned(), |name| format!("the trigger function {name} raises"))
}
