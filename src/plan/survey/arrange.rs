//! Where no seeded user passes a policy, or none fails it, finds the few rows or claims to change so that one does.

use indexmap::IndexMap;
use serde_json::{Map, Value, json};

use super::files::{OBJECTS, uploads};
use super::hints::{Hints, Knob};
use super::probe::{self, Ask, Person, Term};
use super::stage::Stage;
use super::subject::Subject;
use crate::Result;
use crate::plan::catalog::Policy;
use crate::plan::request::Verb;

/// How many arrangements are tried for one policy.
const MOST_ATTEMPTS: usize = 30;

type Setting = (Knob, Value);

/// One search, for one policy.
struct Search<'s, 'a> {
    subject: &'s Subject<'a>,
    policy: &'a Policy,
    /// Whether somebody is to pass it, or to fail it.
    admits: bool,
    /// What to try for each knob, the likeliest first. `None` leaves it alone.
    choices: IndexMap<Knob, Vec<Option<Value>>>,
    /// The part of the token where claims go.
    group: Option<&'static str>,
    files: Vec<Ask>,
}

impl<'a> Subject<'a> {
    pub fn arrange_for(&self, policy: &'a Policy, admits: bool) -> Result<Option<Stage<'a>>> {
        let search = Search::new(self, policy, admits)?;
        let Some((mut settings, person)) = search.find()? else {
            return search.stage(&[], &self.policies, &self.everybody());
        };
        for place in (0..settings.len()).rev() {
            let dropped = settings.remove(place);
            if search.decided(&settings, &[person])?.is_none() {
                settings.insert(place, dropped);
            }
        }
        search.stage(&settings, &self.policies, &[person, &self.lab.outsider])
    }
}

impl<'s, 'a> Search<'s, 'a> {
    fn new(subject: &'s Subject<'a>, policy: &'a Policy, admits: bool) -> Result<Self> {
        let Hints { mut knobs, literals, group, user_columns } = Hints::of(policy, subject.lab.catalog);
        let [me, other] = [subject.users.first(), subject.users.last()].map(|user| user?.id.as_ref());
        let mut files = Vec::new();
        if let Some(user) = me.filter(|_| policy.table.to_string() == OBJECTS) {
            let buckets =
                knobs.shift_remove(&Knob::Column { table: policy.table.clone(), column: "bucket_id".to_owned() });
            files = uploads(user, buckets.unwrap_or_default().first().unwrap_or(&json!("files")), &literals);
        }
        let mut choices = IndexMap::new();
        for (knob, values) in knobs {
            let mut values: Vec<_> = values.into_iter().map(Some).collect();
            values.insert(1, None);
            choices.insert(knob, values);
        }
        let [me, other] = [me, other].map(|user| user.map(|id| id.value.clone()));
        for ((table, column), is_compared) in user_columns {
            let Some(relation) = subject.lab.catalog.get(&table).filter(|_| !table.is_platforms()) else { continue };
            let holds_users = subject.lab.sample(relation)?.iter().any(|row| subject.lab.user(&row[&column]).is_some());
            let values = match (holds_users, is_compared) {
                (true, _) => vec![None, other.clone(), me.clone()],
                (false, true) => vec![me.clone(), None],
                (false, false) => continue,
            };
            choices.insert(Knob::Column { table, column }, values);
        }
        Ok(Self { subject, policy, admits, choices, group, files })
    }

    /// Starts with every knob at its likeliest value, and then varies one at a time.
    fn find(&self) -> Result<Option<(Vec<Setting>, &'a Person)>> {
        let longest = self.choices.values().map(Vec::len).max().unwrap_or(0);
        let at_rank = |rank| {
            self.choices.iter().filter(move |(_, values)| rank < values.len()).map(move |(knob, _)| Some((knob, rank)))
        };
        let people = [&self.subject.users[..], &[&self.subject.lab.visitor]].concat();
        for varied in [None].into_iter().chain((1..longest).flat_map(at_rank)).take(MOST_ATTEMPTS) {
            let rank = |knob| varied.filter(|(chosen, _)| *chosen == knob).map_or(0, |(_, rank)| rank);
            let settings =
                self.choices.iter().filter_map(|(knob, values)| Some((knob.clone(), values[rank(knob)].clone()?)));
            let settings: Vec<Setting> = settings.collect();
            if let Some(person) = self.decided(&settings, &people)? {
                return Ok(Some((settings, person)));
            }
        }
        Ok(None)
    }

    /// Somebody for whom this policy alone decides, in the way that is sought.
    fn decided(&self, settings: &[Setting], people: &[&'a Person]) -> Result<Option<&'a Person>> {
        let (subject, policy) = (self.subject, self.policy);
        let verbs = || Verb::COMMANDS.into_iter().filter(|&verb| policy.covers(verb));
        let is_rival = |other: &&Policy| verbs().any(|verb| other.covers(verb));
        let rivals: Vec<&Policy> = subject.policies.iter().copied().filter(is_rival).collect();
        let Some(stage) = self.stage(settings, &rivals, people)? else { return Ok(None) };
        let decided =
            stage.standings.iter().find(|it| verbs().any(|verb| subject.turns_on(policy, verb, it, self.admits)));
        Ok(decided.and_then(|decided| people.iter().copied().find(|person| person.id == decided.person.id)))
    }

    fn stage(&self, settings: &[Setting], policies: &[&Policy], people: &[&Person]) -> Result<Option<Stage<'a>>> {
        let given = probe::given(self.subject.lab.runner, &self.files, || self.updates(settings))?.unwrap_or_default();
        self.subject.stage(&[&self.files[..], &given].concat(), &self.claims(settings), policies, people)
    }

    /// Sets each column in every row; or in the first alone, where a constraint refuses that; or not at all.
    fn updates(&self, settings: &[Setting]) -> Result<Vec<Ask>> {
        let (lab, mut updates) = (self.subject.lab, Vec::new());
        for (knob, value) in settings {
            let Knob::Column { table, column } = knob else { continue };
            let term = lab.user(value).and_then(|user| lab.users[user].id.clone());
            let values = vec![(column.clone(), term.unwrap_or_else(|| Term::literal(value.clone())))];
            let mut update = Ask { values, ..Ask::new(Verb::Update, table.to_string()) };
            if !probe::arranges(lab.runner, &update)? {
                let other = lab.catalog.get(table).map(|relation| Subject::new(lab, relation)).transpose()?;
                update.filter = other.and_then(|other| other.aim(other.rows.first()?)).unwrap_or_default();
                if !probe::arranges(lab.runner, &update)? {
                    continue;
                }
            }
            updates.push(update);
        }
        Ok(updates)
    }

    fn claims(&self, settings: &[Setting]) -> Map<String, Value> {
        let claim = |(knob, value): &Setting| {
            if let Knob::Claim(name) = knob { Some((name.clone(), value.clone())) } else { None }
        };
        let mut claims: Map<String, Value> = settings.iter().filter_map(claim).collect();
        if let Some(group) = self.group.filter(|_| !claims.is_empty()) {
            return Map::from_iter([(group.to_owned(), claims.into())]);
        }
        // These say who the caller is, which the search must not change.
        claims.retain(|name, _| name != "role" && name != "sub");
        claims
    }
}
