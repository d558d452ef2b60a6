//! A request that is tried on the database, and the case that records what came of it.

use serde_json::{Map, Value, json};

use crate::Result;
use crate::plan::catalog::{ANON, Policy};
use crate::plan::columns::{Field, Item, Selection};
use crate::plan::criteria::{Criterion, Kind};
use crate::plan::identity::Identity;
use crate::plan::model::Actor;
use crate::plan::request::{Comparison, Condition, Operator, Rest, Verb};
use crate::plan::response::{Response, rows};
use crate::plan::runner::{Control, Runner, TIMED_OUT};
use crate::plan::template;
use crate::plan::trial::{Call, DEFAULT_TIMEOUT, Trial};

/// Part of what Postgres says when a policy refuses a new row.
const POLICY_REFUSAL: &str = "row-level security";

/// The code of a plain `raise exception`.
const RAISED: &str = "P0001";

/// A value, and how a plan writes it.
#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    pub value: Value,
    pub written: Value,
}

impl Term {
    pub fn literal(value: impl Into<Value>) -> Self {
        let value = value.into();
        let mut written = value.clone();
        template::escape(&mut written);
        Self { value, written }
    }

    pub fn reference(value: Value, reference: &str) -> Self {
        Self { value, written: json!(format!("{{{{{reference}}}}}")) }
    }
}

/// Columns with their values.
pub type Fields = Vec<(String, Term)>;

#[derive(Clone, Debug, PartialEq)]
pub struct Ask {
    pub verb: Verb,
    pub table: String,
    pub values: Fields,
    pub filter: Fields,
    /// Whether the filter, of one column, picks the row to leave alone.
    pub spares: bool,
    /// What is read or returned, unless that is everything or nothing.
    pub column: Option<String>,
}

impl Ask {
    pub fn new(verb: Verb, table: String) -> Self {
        Self { verb, table, values: Vec::new(), filter: Vec::new(), spares: false, column: None }
    }

    pub fn by(&self, who: Identity) -> Call {
        let equal = |(column, term): &(String, Term)| {
            let (field, value) = (Field::named(column), term.value.clone());
            Condition::Compare(Comparison { field, negated: self.spares, operator: Operator::Eq, value })
        };
        let read =
            |column: &String| Selection(vec![Item::Column { alias: None, field: Field::named(column), cast: None }]);
        let rest = Rest {
            body: self.values.iter().map(|(column, term)| (column.clone(), term.value.clone())).collect(),
            filters: self.filter.iter().map(equal).collect(),
            columns: self.column.as_ref().map(read),
            ..Rest::new(self.verb, &self.table)
        };
        Call { who, request: rest.into() }
    }
}

#[derive(Clone)]
pub struct Person {
    pub actor: Actor,
    pub identity: Identity,
    /// `None` for a visitor.
    pub id: Option<Term>,
}

impl Person {
    pub fn role(&self) -> &str {
        self.identity.role.as_deref().unwrap_or_default()
    }

    pub fn is_visitor(&self) -> bool {
        self.role() == ANON
    }

    pub fn is_bound_by(&self, policy: &Policy) -> bool {
        policy.binds.iter().any(|role| role == self.role())
    }

    /// The same user, with more in their token.
    pub fn claiming(&self, more: &Map<String, Value>) -> Self {
        let mut person = self.clone();
        if !more.is_empty() && !self.is_visitor() {
            person.identity.claims.extend(more.clone());
            person.actor = match person.actor {
                Actor::Named(name) => Actor::Claims { role: None, user: Some(name), claims: more.clone() },
                Actor::Claims { role, user, claims } => {
                    Actor::Claims { role, user, claims: claims.into_iter().chain(more.clone()).collect() }
                }
            };
        }
        person
    }
}

#[derive(Clone)]
pub struct Probe {
    pub person: Person,
    pub given: Vec<Ask>,
    pub ask: Ask,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Allowed,
    Denied,
    /// The policies let it pass, and then a constraint or a trigger objected.
    Objected,
    /// Some other error, most often a policy's own.
    Broken,
}

impl Outcome {
    pub fn passes_policies(self) -> bool {
        matches!(self, Self::Allowed | Self::Objected)
    }
}

/// A case for the plan.
#[derive(Clone)]
pub struct Draft {
    pub name: String,
    pub probe: Probe,
    /// Others for whom the case holds just the same.
    pub also: Vec<Actor>,
    pub response: Response,
    pub outcome: Outcome,
    pub expect: Vec<Criterion>,
    /// Why a reviewer should look twice.
    pub doubt: Option<String>,
}

impl Probe {
    fn trial(&self, expect: Vec<Criterion>) -> Trial {
        let given = self.given.iter().map(|ask| ask.by(Identity::arranger())).collect();
        Trial { given, ..Trial::new(String::new(), self.ask.by(self.person.identity.clone()), expect) }
    }

    /// Arranges the rows, does `work`, and undoes both. `None` if the rows cannot be arranged.
    fn within<T>(&self, runner: &dyn Runner, work: impl FnOnce(&Call) -> Result<T>) -> Result<Option<T>> {
        given(runner, &self.given, || work(&self.ask.by(self.person.identity.clone())))
    }

    /// Whether the request would work if no policy stood in its way.
    pub fn is_sound(&self, runner: &dyn Runner) -> Result<bool> {
        let control =
            |Call { who, request }: &Call| runner.control(who, request, &Response::default(), DEFAULT_TIMEOUT);
        Ok(self.within(runner, control)? == Some(Control::Reaches))
    }

    /// `None` if the answer proves nothing. The name reads "`who` cannot `deed`".
    pub fn observe(self, runner: &dyn Runner, who: &str, deed: &str) -> Result<Option<Draft>> {
        let answer = self.within(runner, |call| {
            let response = runner.send(&call.who, &call.request, DEFAULT_TIMEOUT)?;
            let outcome = self.outcome(runner, call, &response)?;
            let control = || runner.control(&call.who, &call.request, &response, DEFAULT_TIMEOUT);
            let had_something = response.reached() == Some(0) && control()? == Control::Reaches;
            Ok(expectation(&response, had_something).map(|expect| (response, outcome, expect)))
        })?;
        let Some((response, outcome, expect)) = answer.flatten() else { return Ok(None) };
        let name = match (outcome, response.code()) {
            (Outcome::Denied, _) => format!("{}: {who} cannot {deed}", self.ask.table),
            (_, Some(code)) => format!("{}: {who} gets error {code} on trying to {deed}", self.ask.table),
            (_, None) => format!("{}: {who} can {deed}", self.ask.table),
        };
        let name = template::escaped(&name);
        Ok(Some(Draft { name, probe: self, also: Vec::new(), response, outcome, expect, doubt: None }))
    }

    /// For a probe without a filter, whose name says how far it got.
    pub fn observe_reach(self, runner: &dyn Runner, who: &str) -> Result<Option<Draft>> {
        let verb = self.ask.verb.name();
        let mut draft = self.observe(runner, who, &format!("{verb} any row"))?;
        if let Some(draft) = draft.as_mut().filter(|draft| draft.outcome != Outcome::Denied) {
            let reach = draft.response.reached().map_or_else(|| "without a filter".to_owned(), rows);
            draft.name = format!("{}{reach}", draft.name.trim_end_matches("any row"));
        }
        Ok(draft)
    }

    fn outcome(&self, runner: &dyn Runner, call: &Call, response: &Response) -> Result<Outcome> {
        let code = match (response.reached(), response.code()) {
            (Some(0), _) => return Ok(Outcome::Denied),
            (_, None) => return Ok(Outcome::Allowed),
            (_, Some(code)) if code.starts_with("23") => return Ok(Outcome::Objected),
            (_, code) => code,
        };
        // An error that comes without the policies too is a trigger's. On an insert, triggers go before policies.
        let unbound = Identity { role: None, ..call.who.clone() };
        let is_triggers = runner.send(&unbound, &call.request, DEFAULT_TIMEOUT)?.code() == code;
        Ok(match self.ask.verb {
            Verb::Insert if is_triggers => Outcome::Denied,
            Verb::Update | Verb::Delete if is_triggers || code == Some(RAISED) => Outcome::Objected,
            _ => Outcome::Broken,
        })
    }
}

impl Draft {
    pub fn still_holds(&self, runner: &dyn Runner) -> Result<bool> {
        let execution = self.probe.trial(self.expect.clone()).attempt(runner, None)?;
        runner.restore()?;
        Ok(execution.passed)
    }

    /// Whether one case, repeated over two names, can stand for both.
    pub fn says_the_same_as(&self, other: &Self) -> bool {
        let expected = |draft: &Self| draft.expect.iter().map(ToString::to_string).collect::<Vec<_>>();
        (&self.probe.ask, &self.probe.given) == (&other.probe.ask, &other.probe.given)
            && expected(self) == expected(other)
            && matches!(other.probe.person.actor, Actor::Named(_))
    }

    pub fn is_policy_refusal(&self) -> bool {
        self.response.error.as_ref().is_some_and(|error| error.message.contains(POLICY_REFUSAL))
    }
}

/// Arranges rows, does `work`, and undoes both. `None` if the rows cannot be arranged.
pub fn given<T>(runner: &dyn Runner, asks: &[Ask], work: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
    let mut is_arranged = true;
    for ask in asks {
        is_arranged = is_arranged && arranges(runner, ask)?;
    }
    let outcome = is_arranged.then(work).transpose()?;
    runner.restore()?;
    Ok(outcome)
}

pub fn arranges(runner: &dyn Runner, ask: &Ask) -> Result<bool> {
    let Call { who, request } = ask.by(Identity::arranger());
    Ok(runner.send(&who, &request, DEFAULT_TIMEOUT)?.error.is_none())
}

/// The criteria that pin a response down. `denied` alone would not tell a hidden row from a refused one.
fn expectation(response: &Response, had_something: bool) -> Option<Vec<Criterion>> {
    let denied = had_something.then(|| Criterion::new(Kind::Denied, Value::Null));
    let Some(error) = &response.error else {
        let reached = response.reached()?;
        return Some(match (reached, response.data.is_null()) {
            (0, true) => vec![denied?, Criterion::new(Kind::Affected, 0)],
            (0, false) => vec![denied?],
            (_, true) => vec![Criterion::new(Kind::Affected, reached)],
            (_, false) => vec![Criterion::new(Kind::Count, reached)],
        });
    };
    let cause = error.message.contains(POLICY_REFUSAL).then(|| Criterion::new(Kind::Error, POLICY_REFUSAL));
    let refusal = denied.unwrap_or_else(|| Criterion::new(Kind::ErrorCode, &*error.code));
    (error.code != TIMED_OUT).then(|| [refusal].into_iter().chain(cause).collect())
}
