//! An ordinary session, kept up on a backend that is not one.
//!
//! - Each error leaks some of the backend's stack. Before that runs out, a new backend takes over the cluster.
//! - Runaway recursion crashes it, and a new backend takes over likewise.
//! - It heeds neither `statement_timeout` nor a cancel. A backend that overruns is left behind with its cluster.
//! - It ignores `ALTER DATABASE ... SET` and `ALTER ROLE ... SET`, so it is restarted with those settings.
//!
//! The journal brings the new backend to where the old one was. If an answer then differs, the session is lost.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use oliphaunt_wasix::Extension;

use super::backend::{Backend, Failure, Settings};
use super::journal::{Entry, Journal};
use super::wire::{Reply, Request, Status};
use crate::db::DbError;
use crate::schema::quote_text;

/// After this many errors the backend is replaced at a moment when that is sure to work, and then at any.
const ERRORS_UNTIL_WORN: u32 = 1_000;
const ERRORS_UNTIL_SPENT: u32 = 4_000;

/// Leaving a backend costs seconds, so a statement that is cancelled first gets this long to end by itself.
const GRACE: Duration = Duration::from_millis(500);

const TIME_LIMIT: &str = "statement_timeout";

/// The more particular come later, and win.
const DEFAULTS: &str = "
    select pg_catalog.unnest(setconfig) from pg_catalog.pg_db_role_setting
    where setrole in (0, 'postgres'::regrole)
      and setdatabase in (0, (select oid from pg_catalog.pg_database where datname = 'postgres'))
    order by setrole, setdatabase";

/// Statements that put each sequence back where it is, which a rollback does not.
const SEQUENCES: &str = "
    select pg_catalog.format('select pg_catalog.setval(%s, %s, %L);', oid, last_value, is_called)
    from (select oid from pg_catalog.pg_class where relkind = 'S' and relpersistence <> 't' offset 0) as sequences,
      pg_catalog.pg_get_sequence_data(oid)
    where last_value is not null";

pub struct Session {
    backend: Backend,
    extensions: Vec<Extension>,
    defaults: Settings,
    journal: Journal,
    /// What [`SEQUENCES`] gave before the open transaction, and how much had been committed by then.
    sequences: (String, usize),
    status: Status,
    /// How many this backend has raised.
    errors: u32,
    /// Whether `statement_timeout` may be set, and so has to be asked for.
    may_have_limit: bool,
    is_cancelled: Arc<AtomicBool>,
    loss: Option<DbError>,
}

impl Session {
    pub fn start(extensions: Vec<Extension>, is_cancelled: Arc<AtomicBool>) -> Result<Self, String> {
        let backend = Backend::start(extensions.clone())?;
        let (defaults, journal, sequences, status, errors, may_have_limit, loss) = Default::default();
        Ok(Self {
            backend,
            extensions,
            defaults,
            journal,
            sequences,
            status,
            errors,
            may_have_limit,
            is_cancelled,
            loss,
        })
    }

    /// Makes it as good as a new one.
    pub fn reset(&mut self) -> Result<(), DbError> {
        let mut statements = (self.status != Status::Idle).then_some("rollback").into_iter().chain(["discard all"]);
        statements.try_for_each(|sql| self.send(Request::Execute(sql.into())).map(drop))
    }

    pub fn send(&mut self, request: Request) -> Result<Reply, DbError> {
        self.loss.clone().map_or(Ok(()), Err)?;
        let messages = request.encode()?;
        let mut reply =
            self.perform(request, messages).map_err(|cause| self.loss.insert(DbError::lost(&cause)).clone())?;
        reply.error.take().map_or(Ok(reply), Err)
    }

    fn perform(&mut self, request: Request, messages: Vec<u8>) -> Result<Reply, String> {
        if self.status != Status::Failed && self.is_due_for_renewal() {
            self.settle();
            self.renew().map_err(|cause| cannot_go_on("thousands of refused statements", &cause))?;
        }
        if self.status == Status::Idle && request.begins() && self.sequences.1 != self.journal.commits() {
            self.sequences = (self.cells(SEQUENCES)?.collect(), self.journal.commits());
        }
        let limit = self.time_limit()?;
        self.may_have_limit |= request.mentions(TIME_LIMIT);
        self.is_cancelled.store(false, Ordering::Relaxed);
        let is_cancelled = || self.is_cancelled.load(Ordering::Relaxed);
        let gives_up = |spent| limit.is_some_and(|limit| spent > limit) || spent > GRACE && is_cancelled();
        let reply = match self.exchange(messages, gives_up) {
            Ok(reply) => reply,
            Err(failure) => self.recover(failure, is_cancelled())?,
        };
        self.errors += u32::from(reply.error.is_some());
        self.status = reply.status;
        self.journal.record(request, &reply);
        if reply.tags == ["DISCARD ALL"] {
            self.follow_defaults()?;
        }
        Ok(reply)
    }

    fn exchange(&self, messages: Vec<u8>, gives_up: impl Fn(Duration) -> bool) -> Result<Reply, Failure> {
        let reply = Reply::decode(&self.backend.exchange(messages, gives_up)?);
        reply.ok_or_else(|| Failure::Crashed("its answer broke off".into()))
    }

    /// A request of our own, which has no time limit and no place in the journal.
    fn ask(&self, request: &Request) -> Result<Reply, String> {
        let messages = request.encode().map_err(|error| error.to_string())?;
        self.exchange(messages, |_| false).map_err(|_| "crashed".to_owned())
    }

    fn cells(&self, query: &str) -> Result<impl Iterator<Item = String> + use<>, String> {
        let answers = self.ask(&Request::Query(query.into()))?.answers;
        Ok(answers.into_iter().flat_map(|answer| answer.rows).flatten().flatten())
    }

    /// `SHOW` takes no snapshot, so it may come between any two statements.
    fn time_limit(&mut self) -> Result<Option<Duration>, String> {
        if !self.may_have_limit || self.status == Status::Failed {
            return Ok(None);
        }
        let limit = self.cells(&format!("show {TIME_LIMIT}"))?.next().and_then(|shown| duration(&shown));
        // Inside a transaction, a rollback may bring a limit back.
        self.may_have_limit = limit.is_some() || self.status != Status::Idle;
        Ok(limit)
    }

    fn is_due_for_renewal(&self) -> bool {
        self.errors >= ERRORS_UNTIL_SPENT || self.errors >= ERRORS_UNTIL_WORN && !self.journal.holds_kept_answers()
    }

    /// A backend never shuts down cleanly. Unless its work is written out, the next finds sequences that have skipped.
    fn settle(&self) {
        let _ = self.ask(&Request::Execute("rollback; reset session authorization; reset role; checkpoint".into()));
    }

    fn restart(&mut self) -> Result<(), String> {
        (self.errors, self.may_have_limit) = (0, true);
        self.backend.restart(self.defaults.clone())
    }

    /// Goes on with a new backend in the same cluster.
    fn renew(&mut self) -> Result<(), String> {
        self.restart()?;
        if self.status != Status::Idle {
            self.ask(&Request::Execute(self.sequences.0.clone()))?;
        }
        self.replay(self.journal.uncommitted())
    }

    /// Goes on in a new cluster.
    fn rebuild(&mut self) -> Result<(), String> {
        (self.backend, self.defaults, self.errors) = (Backend::start(self.extensions.clone())?, Settings::new(), 0);
        self.replay(self.journal.everything())
    }

    fn follow_defaults(&mut self) -> Result<(), String> {
        let split = |setting: String| setting.split_once('=').map(|(name, value)| (name.into(), value.into()));
        let defaults: Settings = self.cells(DEFAULTS)?.filter_map(split).collect();
        if defaults == self.defaults {
            return Ok(());
        }
        self.defaults = defaults;
        self.settle();
        self.restart().map_err(|cause| format!("cannot start with the database's settings: {cause}"))
    }

    /// Replaces the backend, and has the new one raise the error that a server would have.
    fn recover(&mut self, failure: Failure, is_cancelled: bool) -> Result<Reply, String> {
        let (code, message, outcome) = match &failure {
            Failure::Abandoned if is_cancelled => ("57014", "canceling statement due to user request", self.rebuild()),
            Failure::Abandoned => ("57014", "canceling statement due to statement timeout", self.rebuild()),
            Failure::Trapped => ("54001", "stack depth limit exceeded", self.renew()),
            Failure::Crashed(cause) => ("XX000", cause.as_str(), self.renew()),
        };
        outcome.map_err(|cause| cannot_go_on(&format!("\"{message}\""), &cause))?;
        let body = format!("begin raise sqlstate '{code}' using message = {}; end", quote_text(message));
        self.ask(&Request::Execute(format!("do {}", quote_text(&body))))
    }

    fn replay(&mut self, entries: Vec<Entry>) -> Result<(), String> {
        for entry in entries {
            let reply = self.ask(&entry.request)?;
            if !entry.is_repeated_by(&reply) {
                let differs = || "random keys or clock readings came out differently".to_owned();
                return Err(reply.error.map_or_else(differs, |error| error.to_string()));
            }
            if entry.resets_the_session() {
                self.follow_defaults()?;
            }
        }
        Ok(())
    }
}

fn cannot_go_on(event: &str, cause: &str) -> String {
    format!("had to restart after {event}, and could not go on: {cause}")
}

/// A time as `SHOW` gives it. Zero has no unit, and means no limit.
fn duration(shown: &str) -> Option<Duration> {
    const MILLISECONDS: &[(&str, u64)] =
        &[("ms", 1), ("s", 1_000), ("min", 60_000), ("h", 3_600_000), ("d", 86_400_000)];
    let (number, unit) = shown.split_at(shown.find(char::is_alphabetic)?);
    let (_, factor) = MILLISECONDS.iter().find(|(name, _)| *name == unit)?;
    Some(Duration::from_millis(number.parse::<u64>().ok()? * factor))
}
