//! The probes that every table gets: each command by a visitor, by a row's owner and by a stranger to that row.

use super::grid::{Access, Persona, Rights};
use super::probe::{Draft, Outcome, Person, Probe};
use super::stage::{Stage, Standing};
use super::subject::{Row, Subject};
use crate::Result;
use crate::plan::request::Verb;
use crate::plan::template::escaped;

/// The row that is aimed at, and the people around it.
pub struct Cast<'s> {
    pub row: Option<&'s Row>,
    pub owner: Option<&'s Person>,
    pub stranger: &'s Person,
}

/// What one persona's probes of one command came to.
pub struct Round {
    pub persona: Persona,
    pub verb: Verb,
    /// The probe that was aimed at the row, or else the only one.
    pub aimed: Option<Draft>,
    pub unfiltered: Option<Draft>,
    /// With `returning`, and handing the row over.
    pub variants: Vec<Draft>,
}

impl Round {
    pub fn outcome(&self) -> Option<Outcome> {
        self.aimed.as_ref().or(self.unfiltered.as_ref()).map(|draft| draft.outcome)
    }

    pub fn drafts(&mut self) -> impl Iterator<Item = &mut Draft> {
        self.aimed.iter_mut().chain(&mut self.unfiltered).chain(&mut self.variants)
    }
}

impl<'a> Subject<'a> {
    /// The owner who may do most to a row, and the user with no tie to it who may do least.
    pub fn cast<'s>(&'s self, stage: &'s Stage<'a>) -> Cast<'s> {
        let number = |person: &Person| self.lab.user(&person.id.as_ref()?.value);
        let power = |standing: &Standing<'_>| {
            let may = |verb: &&Verb| self.policies.iter().any(|policy| standing.satisfies(policy, **verb));
            Verb::COMMANDS.iter().filter(may).count()
        };
        let closeness = |it: &Standing<'_>| it.row.owners.iter().position(|owner| Some(*owner) == number(&it.person));
        let stored = || stage.standings.iter().filter(|it| it.is_stored && number(&it.person).is_some());
        // A distant tie counts as owning only where the policies bear it out.
        let owning = stored().filter(|it| closeness(it).is_some_and(|place| place == 0 || power(it) > 0));
        let owner = owning.min_by_key(|it| (std::cmp::Reverse(power(it)), closeness(it)));
        let row = owner.map(|it| &it.row).or(self.rows.first());
        let strangers =
            stored().filter(|it| Some(&it.row.cells) == row.map(|row| &row.cells) && closeness(it).is_none());
        let stranger = match strangers.min_by_key(|it| power(it)) {
            Some(standing) => &*standing.person,
            None if owner.is_none() => self.users.first().copied().unwrap_or(&self.lab.outsider),
            None => &self.lab.outsider,
        };
        Cast { row, owner: owner.map(|it| &*it.person), stranger }
    }

    pub fn rounds(&self, cast: &Cast<'_>) -> Result<Vec<Round>> {
        let people = [
            (Persona::Visitor, Some(&self.lab.visitor)),
            (Persona::Owner, cast.owner),
            (Persona::Stranger, Some(cast.stranger)),
        ];
        let mut rounds = Vec::new();
        for verb in Verb::COMMANDS.into_iter().filter(|verb| !verb.writes() || self.relation.is_writable) {
            for (persona, person) in people {
                rounds.extend(person.map(|person| self.round(cast, persona, person, verb)).transpose()?);
            }
        }
        Ok(rounds)
    }

    fn round(&self, cast: &Cast<'_>, persona: Persona, person: &Person, verb: Verb) -> Result<Round> {
        let (who, whose) = match (persona, cast.owner) {
            (Persona::Visitor, _) => ("a visitor", "a row"),
            (Persona::Owner, _) => ("an owner", "their row"),
            (Persona::Stranger, Some(_)) => ("a stranger", "another's row"),
            (Persona::Stranger, None) => ("a user", "a row"),
        };
        let observe = |probe: Option<Probe>, deed: &str| {
            Ok::<_, crate::Error>(probe.map(|probe| probe.observe(self.lab.runner, who, deed)).transpose()?.flatten())
        };
        let (aimed, unfiltered) = match (verb, cast.row) {
            (Verb::Insert, Some(row)) => (self.insertion(person, row, &[])?, None),
            (Verb::Insert, None) => (None, None),
            _ => (self.probe(person, verb, cast.row, true), self.probe(person, verb, cast.row, false)),
        };
        let deed = format!("{} {whose}", verb.name());
        let mut returning = aimed.clone().filter(|_| verb.writes());
        returning.iter_mut().for_each(|probe| probe.ask.column = self.readable(person));
        let aimed = observe(aimed, &deed)?;
        let unfiltered = unfiltered.map(|probe| probe.observe_reach(self.lab.runner, who)).transpose()?.flatten();
        let outcome = aimed.as_ref().map(|draft| draft.outcome);
        let mut variants = Vec::new();
        if outcome == Some(Outcome::Allowed) {
            variants.extend(
                observe(returning, &format!("{deed} and read it back"))?.filter(|it| Some(it.outcome) != outcome),
            );
        }
        if (persona, verb, outcome) == (Persona::Owner, Verb::Update, Some(Outcome::Allowed)) {
            variants.extend(observe(self.handover(cast, person, true), "hand their row to someone else")?);
            variants.extend(observe(self.handover(cast, person, false), "hand rows over without a filter")?);
        }
        Ok(Round { persona, verb, aimed, unfiltered, variants })
    }

    /// Sets the column that names the owner to the stranger, or else points the row at a parent that is not the owner's.
    fn handover(&self, cast: &Cast<'_>, owner: &Person, is_filtered: bool) -> Option<Probe> {
        let (row, id) = (cast.row?, &owner.id.as_ref()?.value);
        let mut columns: Vec<&str> = self.writable(owner, Verb::Update).map(|column| column.name.as_str()).collect();
        columns.sort_by_key(|column| !self.is_read_by_policy(column));
        let mut probe = self.probe(owner, Verb::Update, Some(row), is_filtered)?;
        probe.ask.values = match columns.iter().find(|&&column| row.cells.get(column) == Some(id)) {
            Some(column) => vec![((*column).to_owned(), cast.stranger.id.clone()?)],
            None => {
                let owner = self.lab.user(id)?;
                let others =
                    self.rows.iter().find(|other| !other.owners.is_empty() && !other.owners.contains(&owner))?;
                self.fields(others, [columns.into_iter().find(|column| self.is_foreign(column))?])?
            }
        };
        Some(probe)
    }

    pub fn access(&self, rounds: &[Round]) -> Access {
        let rights = |persona| {
            let outcome = |verb| rounds.iter().find(|round| (round.persona, round.verb) == (persona, verb))?.outcome();
            rounds.iter().any(|round| round.persona == persona).then(|| Rights::new(outcome))
        };
        let [visitor, owner, stranger] = [Persona::Visitor, Persona::Owner, Persona::Stranger].map(rights);
        Access { table: self.relation.id.to_string(), is_view: self.relation.is_view, visitor, owner, stranger }
    }
}

/// The cases worth writing down. A denial without a filter implies the one with it, and a command that is denied to
/// everybody takes one case.
pub fn condensed(mut rounds: Vec<Round>) -> Vec<Draft> {
    let mut drafts = Vec::new();
    for rounds in rounds.chunk_by_mut(|a, b| a.verb == b.verb) {
        let is_closed = rounds.iter_mut().flat_map(Round::drafts).all(|draft| draft.outcome == Outcome::Denied);
        let first = drafts.len();
        for round in rounds {
            let (aimed, unfiltered) = (round.aimed.take(), round.unfiltered.take());
            let agree = aimed.as_ref().map(|draft| draft.outcome) == unfiltered.as_ref().map(|draft| draft.outcome);
            let kept = match round.persona {
                Persona::Stranger if is_closed && drafts.len() > first + 1 => [None, None],
                _ if aimed.is_none() || unfiltered.is_none() => [aimed, unfiltered],
                Persona::Stranger if !is_closed => [aimed, unfiltered.filter(|draft| draft.doubt.is_some())],
                Persona::Owner if !is_closed && round.verb.writes() => [aimed, unfiltered],
                _ => [aimed.filter(|_| !agree), unfiltered],
            };
            drafts.extend(kept.into_iter().flatten().chain(round.variants.drain(..)));
        }
        if let [one, other] = &mut drafts[first..]
            && is_closed
            && one.says_the_same_as(other)
        {
            one.name = format!("{}: {{{{each}}}} cannot {}", escaped(&one.probe.ask.table), one.probe.ask.verb.name());
            one.also.push(other.probe.person.actor.clone());
            drafts.pop();
        }
    }
    drafts
}
