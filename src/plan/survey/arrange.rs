//! Where no seeded user passes a policy, or none fails it, finds the few rows or claims to change so that one does.

use indexmap::IndexMap;
use serde_json::{Map, Value, json};

use super::files::{OBJECTS, Uploader};
use super::hints::{Hints, Knob};
use super::probe::{self, Ask, Person, Term};
use super::stage::{Stage, Standing};
use super::subject::Subject;
use crate::Result;
use crate::plan::catalog::{Name, Policy};
use crate::plan::request::Verb;

/// How many arrangements are tried for one policy.
const MOST_ATTEMPTS: usize = 30;
/// How many rows are offered a value that the table as a whole cannot take.
const MOST_TAKERS: usize = 5;

type Setting = (Knob, Value);

/// One search, for one policy.
struct Search<'s, 'a> {
    subject: &'s Subject<'a>,
    policy: &'a Policy,
    /// Whether somebody is to pass it, or to fail it.
    admits: bool,
    /// The app's tables that the policy reads.
    tables: IndexMap<Name, Subject<'a>>,
    /// What to try for each knob, the likeliest first. `None` leaves it alone.
    choices: IndexMap<Knob, Vec<Option<Value>>>,
    /// The part of the token where claims go.
    group: Option<&'static str>,
    /// The stored files that every arrangement has, and those that a knob adds.
    files: Vec<Ask>,
    further_files: Vec<Ask>,
}

impl<'a> Subject<'a> {
    pub fn arrange_for(&self, policy: &'a Policy, admits: bool) -> Result<Option<Stage<'a>>> {
        let search = Search::new(self, policy, admits)?;
        let Some((mut settings, person)) = search.find()? else { return search.stage(&[], &self.everybody()) };
        for place in (0..settings.len()).rev() {
            let dropped = settings.remove(place);
            if search.decided(&settings, &[person])?.is_none() {
                settings.insert(place, dropped);
            }
        }
        search.stage(&settings, &[person, &self.lab.outsider])
    }
}

impl<'s, 'a> Search<'s, 'a> {
    fn new(subject: &'s Subject<'a>, policy: &'a Policy, admits: bool) -> Result<Self> {
        let (lab, mut hints) = (subject.lab, Hints::of(policy, subject.lab.catalog));
        let (tables, choices, files, further_files) = Default::default();
        let mut search = Self { subject, policy, admits, tables, choices, group: hints.group, files, further_files };
        for (table, _) in hints.mentioned.iter().chain(hints.user_columns.keys()) {
            let is_new = !table.is_platforms() && !search.tables.contains_key(table);
            if let Some(relation) = lab.catalog.get(table).filter(|_| is_new) {
                search.tables.insert(table.clone(), Subject::new(lab, relation)?);
            }
        }
        search.make_up_files(&mut hints);
        search.offer_choices(hints);
        Ok(search)
    }

    fn make_up_files(&mut self, hints: &mut Hints) {
        let user = self.subject.users.first().and_then(|user| user.id.as_ref());
        let Some(user) = user.filter(|_| self.policy.table.to_string() == OBJECTS) else { return };
        let bucket = Knob::Column { table: self.policy.table.clone(), column: "bucket_id".to_owned() };
        let bucket = hints.knobs.shift_remove(&bucket).and_then(|buckets| buckets.into_iter().next());
        let uploader = Uploader::new(user, bucket.unwrap_or(json!("files")), &hints.literals);
        let columns = hints.mentioned.iter().map(|(table, column)| (&self.tables[table], column.as_str()));
        (self.files, self.further_files) = (uploader.usual(), uploader.for_rows(columns));
    }

    fn offer_choices(&mut self, hints: Hints) {
        let switch = || vec![Some(json!(true)), None];
        let holds_users = |table: &Name, column: &str| {
            let mut cells = self.tables.get(table)?.rows.iter().filter_map(|row| row.cells.get(column));
            Some(cells.any(|cell| self.subject.lab.user(cell).is_some()))
        };
        let miscast =
            hints.cast_to_uuid.into_iter().filter(|(table, column)| holds_users(table, column) == Some(false));
        self.choices.extend(miscast.map(|(table, _)| (Knob::Lone(table), switch())));
        for (knob, values) in hints.knobs {
            let mut values: Vec<_> = values.into_iter().map(Some).collect();
            values.insert(1, None);
            self.choices.insert(knob, values);
        }
        let users = &self.subject.users;
        let [me, other] = [users.first(), users.last()].map(|user| Some(user?.id.as_ref()?.value.clone()));
        for ((table, column), is_compared) in hints.user_columns {
            let values = match (holds_users(&table, &column), is_compared) {
                (Some(true), _) => vec![None, other.clone(), me.clone()],
                (Some(false), true) => vec![me.clone(), None],
                _ => continue,
            };
            self.choices.insert(Knob::Column { table, column }, values);
        }
        self.choices.extend((0..self.further_files.len()).map(|place| (Knob::File(place), switch())));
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

    /// Somebody for whom this policy alone decides, in the way that is sought. Most arrangements fail on the policy
    /// itself, so its rivals are asked only about those who get past that.
    fn decided(&self, settings: &[Setting], people: &[&'a Person]) -> Result<Option<&'a Person>> {
        let (subject, policy, claims) = (self.subject, self.policy, self.claims(settings));
        let verbs = || Verb::COMMANDS.into_iter().filter(|&verb| policy.covers(verb));
        let is_rival = |other: &&Policy| verbs().any(|verb| other.covers(verb));
        let rivals: Vec<&Policy> = subject.policies.iter().copied().filter(is_rival).collect();
        let is_hopeful = |it: &&Standing<'_>| {
            it.person.is_bound_by(policy) && verbs().any(|verb| it.satisfies(policy, verb) == self.admits)
        };
        let decides = |it: &Standing<'_>| verbs().any(|verb| subject.turns_on(policy, verb, it, self.admits));
        let found = self.arranged(settings, |given| {
            let stored = subject.rows_after(&given)?;
            let alone = subject.standings(people, &claims, &stored, &[policy])?;
            for &person in people {
                if alone.iter().filter(is_hopeful).any(|it| it.person.id == person.id)
                    && subject.standings(&[person], &claims, &stored, &rivals)?.iter().any(decides)
                {
                    return Ok(Some(person));
                }
            }
            Ok(None)
        })?;
        Ok(found.flatten())
    }

    fn stage(&self, settings: &[Setting], people: &[&Person]) -> Result<Option<Stage<'a>>> {
        let (subject, claims) = (self.subject, self.claims(settings));
        self.arranged(settings, |given| {
            let standings = subject.standings(people, &claims, &subject.rows_after(&given)?, &subject.policies)?;
            Ok(Stage { given, standings })
        })
    }

    /// Does `work` with every setting made that can be, tells it the requests that made them, and undoes all.
    fn arranged<T>(&self, settings: &[Setting], work: impl FnOnce(Vec<Ask>) -> Result<T>) -> Result<Option<T>> {
        let runner = self.subject.lab.runner;
        probe::given(runner, &self.files, || {
            let mut given = self.files.clone();
            for setting in settings {
                for ask in self.ways_to(setting) {
                    if probe::arranges(runner, &ask)? {
                        given.push(ask);
                        break;
                    }
                }
            }
            work(given)
        })
    }

    /// The requests that would each make a setting. A column is set in every row, or else in one that can take it.
    fn ways_to(&self, (knob, value): &Setting) -> Vec<Ask> {
        let lab = self.subject.lab;
        let aims = |table: &Name| {
            let table = self.tables.get(table).into_iter();
            table.flat_map(|table| table.rows.iter().filter_map(|row| table.aim(row))).take(MOST_TAKERS)
        };
        match knob {
            Knob::Claim(_) => Vec::new(),
            Knob::File(place) => vec![self.further_files[*place].clone()],
            Knob::Lone(table) => {
                let removal = |filter| Ask { filter, spares: true, ..Ask::new(Verb::Delete, table.to_string()) };
                aims(table).take(1).map(|aim| removal(aim[..1].to_vec())).collect()
            }
            Knob::Column { table, column } => {
                let term = lab.user(value).and_then(|user| lab.users[user].id.clone());
                let values = vec![(column.clone(), term.unwrap_or_else(|| Term::literal(value.clone())))];
                let update = Ask { values, ..Ask::new(Verb::Update, table.to_string()) };
                [Vec::new()].into_iter().chain(aims(table)).map(|filter| Ask { filter, ..update.clone() }).collect()
            }
        }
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
        claims.retain(|name, _| !["role", "sub", "exp"].contains(&name.as_str()));
        claims
    }
}
