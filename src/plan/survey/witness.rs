//! Adds the cases that the usual probes miss: for each change to a policy, one that the change would fail.

use super::probe::{Ask, Draft, Outcome, Person, Probe, Term};
use super::stage::{Stage, Standing};
use super::subject::{Row, Subject, names};
use crate::Result;
use crate::plan::assess::is_testable;
use crate::plan::catalog::Policy;
use crate::plan::mutant::{Change, Mutant};
use crate::plan::request::Verb;
use crate::plan::response::rows;
use crate::plan::template::escaped;

/// How many likely probes of each command are tried for one change.
const MOST_TRIES: usize = 4;

impl<'a> Subject<'a> {
    pub fn add_witnesses(&self, seeded: &Stage<'a>, drafts: &mut Vec<Draft>) -> Result<()> {
        for policy in self.policies.iter().filter(|policy| is_testable(policy)) {
            let mut arranged = [(true, None), (false, None)];
            for mutant in Mutant::all_of(policy).filter(|mutant| mutant.without_effect(self.lab.catalog).is_none()) {
                if self.first_to_fail(mutant, drafts)?.is_some() {
                    continue;
                }
                let mut witness = self.witness(mutant, seeded)?;
                for (admits, stage) in &mut arranged {
                    if witness.is_none() && (*admits || mutant.change != Change::Tighten) {
                        let found = stage.take().map_or_else(|| self.arrange_for(policy, *admits), Ok)?;
                        witness = found.as_ref().map(|stage| self.witness(mutant, stage)).transpose()?.flatten();
                        *stage = Some(found);
                    }
                }
                drafts.extend(witness);
            }
        }
        Ok(())
    }

    fn first_to_fail(&self, mutant: Mutant<'_>, drafts: &[Draft]) -> Result<Option<usize>> {
        self.lab.runner.with_change(&mutant.sql(), || {
            for (place, draft) in
                drafts.iter().enumerate().filter(|(_, draft)| mutant.policy.covers(draft.probe.ask.verb))
            {
                if !draft.still_holds(self.lab.runner)? {
                    return Ok(Some(place));
                }
            }
            Ok(None)
        })
    }

    fn witness(&self, mutant: Mutant<'_>, stage: &Stage<'a>) -> Result<Option<Draft>> {
        let policy = &mutant.policy.name;
        let who =
            format!("someone whom `{policy}` {}", if mutant.change == Change::Tighten { "admits" } else { "refuses" });
        for verb in mutant.verbs() {
            let mut drafts = Vec::new();
            for probe in self.likely_probes(mutant, verb, stage)? {
                drafts.extend(match verb {
                    Verb::Insert => probe.observe(self.lab.runner, &who, "insert a row")?,
                    _ if probe.ask.filter.is_empty() => probe.observe_reach(self.lab.runner, &who)?,
                    _ => probe.observe(self.lab.runner, &who, &format!("{} a row", verb.name()))?,
                });
            }
            // A plain answer reads better than an error that happens to differ.
            drafts.sort_by_key(|draft| draft.response.error.is_some() && !draft.response.is_refusal());
            if let Some(place) = self.first_to_fail(mutant, &drafts)? {
                return Ok(Some(named_by_limit(mutant, drafts.swap_remove(place))));
            }
        }
        Ok(None)
    }

    fn likely_probes(&self, mutant: Mutant<'_>, verb: Verb, stage: &Stage<'a>) -> Result<Vec<Probe>> {
        let is_update_check = (mutant.change, verb) == (Change::LoosenCheck, Verb::Update);
        let turns = |it: &&Standing<'_>| {
            self.turns_on(mutant.policy, verb, it, mutant.change == Change::Tighten || is_update_check)
        };
        let mut standings: Vec<&Standing<'_>> = stage.standings.iter().filter(turns).collect();
        // Several people say more than several rows.
        standings.dedup_by(|a, b| a.person.actor == b.person.actor);
        let mut probes = Vec::new();
        for Standing { person, row, .. } in
            standings.iter().take(MOST_TRIES - 1).chain(standings.get(MOST_TRIES - 1..).and_then(<[_]>::last))
        {
            match verb {
                Verb::Insert => probes.extend(self.insertion(person, row, &stage.given)?),
                _ if is_update_check => probes.extend(self.spoiling_updates(mutant.policy, stage, person, row)),
                _ => probes.extend(
                    [true, false]
                        .into_iter()
                        .filter_map(|is_filtered| self.probe(person, verb, Some(row), is_filtered)),
                ),
            }
        }
        probes.iter_mut().filter(|_| verb != Verb::Insert).for_each(|probe| probe.given.clone_from(&stage.given));
        Ok(probes)
    }

    /// Whether this policy alone decides the command here, and does so the way that `admits` says.
    pub fn turns_on(&self, policy: &Policy, verb: Verb, standing: &Standing<'_>, admits: bool) -> bool {
        let others =
            Mutant { policy, change: Change::Tighten }.siblings(self.lab.catalog, standing.person.role(), verb);
        let is_admitted = others.iter().any(|other| other.is_permissive && standing.satisfies(other, verb));
        standing.person.is_bound_by(policy)
            && self.relation.allows(standing.person.role(), verb)
            && (standing.is_stored || verb == Verb::Insert)
            && standing.satisfies(policy, verb) == admits
            && is_admitted != policy.is_permissive
            && others.iter().all(|other| other.is_permissive || standing.satisfies(other, verb))
    }

    /// Updates that give a column which the check reads the value that it has in a row which the check refuses.
    fn spoiling_updates(&self, policy: &Policy, stage: &Stage<'a>, person: &Person, row: &Row) -> Vec<Probe> {
        let refused =
            stage.standings.iter().filter(|it| it.person.actor == person.actor && !it.passes(policy.check_or_using()));
        let others = || refused.clone().map(|standing| &standing.row).chain(&self.rows);
        let is_read = |name: &&str| policy.check_or_using().is_some_and(|check| names(check, name));
        let mut probes = Vec::new();
        for column in self.writable(person, Verb::Update).map(|column| column.name.as_str()).filter(is_read) {
            let values = others()
                .filter(|other| other.cells.get(column) != row.cells.get(column))
                .filter_map(|other| self.fields(other, [column]));
            let null = vec![(column.to_owned(), Term::literal(()))];
            for values in values.take(1).chain([null]) {
                let probe = self.probe(person, Verb::Update, Some(row), false);
                probes.extend(probe.map(|probe| Probe { ask: Ask { values, ..probe.ask }, ..probe }));
            }
        }
        probes
    }
}

/// Someone whom a policy refuses one row may reach others without a filter. What the case pins down is how many.
fn named_by_limit(mutant: Mutant<'_>, mut draft: Draft) -> Draft {
    let Ask { verb, table, filter, .. } = &draft.probe.ask;
    let is_limited = mutant.change != Change::Tighten && draft.outcome == Outcome::Allowed;
    if let Some(count) = draft.response.reached().filter(|_| is_limited && *verb != Verb::Insert && filter.is_empty()) {
        let (policy, verb) = (&mutant.policy.name, verb.name());
        draft.name = escaped(&format!("{table}: `{policy}` limits an unfiltered {verb} to {}", rows(count)));
    }
    draft
}
