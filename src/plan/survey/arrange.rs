//! Where no seeded user passes a policy, finds the few rows or claims to change so that one does.

use serde_json::{Map, Value, json};

use super::hints::{Hints, Knob};
use super::probe::{self, Ask, Person, Term};
use super::stage::Stage;
use super::subject::Subject;
use crate::Result;
use crate::plan::catalog::Policy;
use crate::plan::identity::Identity;
use crate::plan::json::text;
use crate::plan::request::Verb;

/// How many arrangements are tried for one policy.
const MOST_ATTEMPTS: usize = 24;

type Setting = (Knob, Value);

/// One search, for one policy.
struct Search<'s, 'a> {
    subject: &'s Subject<'a>,
    policy: &'a Policy,
    hints: Hints,
}

impl<'a> Subject<'a> {
    pub fn arrange_for(&self, policy: &'a Policy) -> Result<Option<Stage<'a>>> {
        let sql = "select typname as type, enumlabel as label from pg_enum join pg_type t on t.oid = enumtypid order by enumsortorder";
        let enums = self.lab.query(&Identity::administrator(), vec![sql.to_owned()], Vec::new())?;
        let labels = |name: &str| {
            enums.iter().filter(|row| row["type"] == name).map(|row| text(&row["label"]).into_owned()).collect()
        };
        let search = Search { subject: self, policy, hints: Hints::of(policy, self.lab.catalog, labels) };
        let Some((mut settings, person)) = search.find()? else {
            return search.stage(&[], &self.policies, &self.everybody());
        };
        for place in (0..settings.len()).rev() {
            let dropped = settings.remove(place);
            if search.admitted(&settings, &[person])?.is_none() {
                settings.insert(place, dropped);
            }
        }
        search.stage(&settings, &self.policies, &self.everybody())
    }
}

impl<'a> Search<'_, 'a> {
    /// Starts with every knob at its likeliest value, and then varies one at a time.
    fn find(&self) -> Result<Option<(Vec<Setting>, &'a Person)>> {
        let knobs = &self.hints.knobs;
        let with = |varied: Option<(&Knob, Option<&Value>)>| {
            let value = |knob, values: &'_ indexmap::IndexSet<Value>| match varied {
                Some((chosen, value)) if chosen == knob => value.cloned(),
                _ => values.first().cloned(),
            };
            knobs.iter().filter_map(|(knob, values)| Some((knob.clone(), value(knob, values)?))).collect::<Vec<_>>()
        };
        let longest = knobs.values().map(|values| values.len()).max().unwrap_or(0);
        let others = (1..longest).flat_map(|rank| {
            knobs.iter().filter_map(move |(knob, values)| Some((knob, Some(values.get_index(rank)?))))
        });
        let variations = knobs.keys().map(|knob| (knob, None)).chain(others).map(Some);
        let users = &self.subject.users;
        for varied in [None].into_iter().chain(variations).take(MOST_ATTEMPTS) {
            let settings = with(varied);
            if let Some(person) = self.admitted(&settings, &[&users[..], &[&self.subject.lab.visitor]].concat())? {
                return Ok(Some((settings, person)));
            }
        }
        Ok(None)
    }

    /// Somebody whom this policy alone lets through.
    fn admitted(&self, settings: &[Setting], people: &[&'a Person]) -> Result<Option<&'a Person>> {
        let (subject, policy) = (self.subject, self.policy);
        let verbs = || Verb::COMMANDS.into_iter().filter(|&verb| policy.covers(verb));
        let rivals: Vec<&Policy> =
            subject.policies.iter().copied().filter(|other| verbs().any(|verb| other.covers(verb))).collect();
        let Some(stage) = self.stage(settings, &rivals, people)? else { return Ok(None) };
        let admitted = stage.standings.iter().find(|it| verbs().any(|verb| subject.turns_on(policy, verb, it, true)));
        Ok(admitted.and_then(|admitted| people.iter().copied().find(|person| person.id == admitted.person.id)))
    }

    fn stage(&self, settings: &[Setting], policies: &[&Policy], people: &[&Person]) -> Result<Option<Stage<'a>>> {
        let runner = self.subject.lab.runner;
        let (mut given, mut claims) = (Vec::new(), Map::new());
        // A setting that a constraint refuses is left out.
        probe::given(runner, &[], || {
            for ask in self.files().into_iter().chain(settings.iter().filter_map(update)) {
                if probe::arranges(runner, &ask)? {
                    given.push(ask);
                }
            }
            Ok(())
        })?;
        for (knob, value) in settings {
            match (knob, self.hints.groups.first()) {
                (Knob::Claim(name), Some(&group)) => claims.entry(group).or_insert(json!({}))[name] = value.clone(),
                (Knob::Claim(name), None) if name != "role" && name != "sub" => {
                    drop(claims.insert(name.clone(), value.clone()))
                }
                _ => {}
            }
        }
        self.subject.stage(&given, &claims, policies, people)
    }

    /// Nothing seeds `storage.objects`, so its policies get files with the kinds of path that apps use.
    fn files(&self) -> Vec<Ask> {
        let table = self.subject.relation.id.to_string();
        let user = self.subject.users.first().and_then(|user| user.id.clone());
        let Some(user) = user.filter(|_| table == "storage.objects") else { return Vec::new() };
        let wanted = self.hints.knobs.get(&Knob::Column { table: table.clone(), column: "bucket_id".to_owned() });
        let bucket = wanted.and_then(|buckets| buckets.first()).cloned().unwrap_or(json!("files"));
        let words = self
            .hints
            .literals
            .iter()
            .filter(|word| bucket != **word && word.chars().all(|c| c.is_alphanumeric() || "-_".contains(c)));
        let ending = words
            .clone()
            .find(|word| ["png", "jpg", "jpeg", "pdf"].contains(&word.as_str()))
            .map_or("png", String::as_str);
        let folders = words.filter(|word| word.len() > 4).take(2).map(|word| format!("{word}/USER/"));
        let paths = ["USER/", "USER/USER/", ""].map(str::to_owned).into_iter().chain(folders);
        let file = |folder: String| {
            let spelt = |id: &Value| json!(format!("{folder}USER.{ending}").replace("USER", &text(id)));
            let name = Term { value: spelt(&user.value), written: spelt(&user.written) };
            let values = [
                ("bucket_id", Term::literal(bucket.clone())),
                ("name", name),
                ("owner", user.clone()),
                ("owner_id", user.clone()),
            ];
            Ask {
                values: values.map(|(column, term)| (column.to_owned(), term)).into(),
                ..Ask::new(Verb::Insert, table.clone())
            }
        };
        paths.map(file).collect()
    }
}

fn update((knob, value): &Setting) -> Option<Ask> {
    let Knob::Column { table, column } = knob else { return None };
    Some(Ask { values: vec![(column.clone(), Term::literal(value.clone()))], ..Ask::new(Verb::Update, table.clone()) })
}
