//! The thread that runs Postgres. Nothing can interrupt it, so whoever tires of waiting leaves it behind.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use oliphaunt_wasix::session::{self, PostgresConfig, PreparedDatabase, ProtocolSession, StartupConfig};
use oliphaunt_wasix::{DatabaseStorage, Extension};

/// Names and values that a backend starts with, and that `RESET` returns to.
pub type Settings = Vec<(String, String)>;

const SETTINGS: &[(&str, &str)] = &[
    ("full_page_writes", "off"),
    ("shared_buffers", "32MB"),
    ("max_locks_per_transaction", "4096"),
    // Of the 8 MB that there are.
    ("max_stack_depth", "7MB"),
    ("search_path", "\"$user\", public"),
    ("allow_system_table_mods", "off"),
    ("timezone", "UTC"),
    ("client_min_messages", "error"),
    ("log_min_messages", "fatal"),
    ("log_min_error_statement", "fatal"),
];

/// A cluster, and the backend that serves it. Dropping it frees both, once the backend is idle.
pub struct Backend {
    jobs: Sender<Job>,
    outcomes: Receiver<Result<Vec<u8>, String>>,
}

enum Job {
    Start(Settings),
    Send(Vec<u8>),
}

pub enum Failure {
    Abandoned,
    /// The runtime stopped it, which it does when the machine's stack overflows.
    Trapped,
    Crashed(String),
}

impl Backend {
    /// Makes an empty cluster.
    pub fn start(extensions: Vec<Extension>) -> Result<Self, String> {
        let ((jobs, inbox), (outbox, outcomes)) = (mpsc::channel(), mpsc::channel());
        let run = move || drop(serve(&extensions, inbox, &outbox).map_err(|cause| outbox.send(Err(cause))));
        thread::Builder::new().name("postgres".into()).spawn(run).map_err(describe)?;
        let backend = Self { jobs, outcomes };
        backend.restart(Settings::new()).map(|()| backend)
    }

    /// Replaces the backend. What was committed stays.
    pub fn restart(&self, settings: Settings) -> Result<(), String> {
        let _ = self.jobs.send(Job::Start(settings));
        self.outcomes.recv().map_err(describe)?.map(drop)
    }

    /// Trades protocol messages. `gives_up` is asked now and then, with the time that has passed.
    pub fn exchange(&self, messages: Vec<u8>, gives_up: impl Fn(Duration) -> bool) -> Result<Vec<u8>, Failure> {
        let start = Instant::now();
        let _ = self.jobs.send(Job::Send(messages));
        loop {
            match self.outcomes.recv_timeout(Duration::from_millis(20)) {
                Ok(Err(cause)) if cause.contains("protocol trap") => return Err(Failure::Trapped),
                Ok(outcome) => return outcome.map_err(Failure::Crashed),
                Err(RecvTimeoutError::Timeout) if gives_up(start.elapsed()) => return Err(Failure::Abandoned),
                Err(RecvTimeoutError::Timeout) => {}
                Err(ended) => return Err(Failure::Crashed(describe(ended))),
            }
        }
    }
}

fn serve(
    extensions: &[Extension],
    jobs: Receiver<Job>,
    outcomes: &Sender<Result<Vec<u8>, String>>,
) -> Result<(), String> {
    let extensions = session::resolve_extension_set(extensions).map_err(describe)?;
    let profile = session::default_catalog_profile();
    let mut cluster = PreparedDatabase::prepare(DatabaseStorage::Memory, profile, "postgres").map_err(describe)?;
    let mut backend: Option<ProtocolSession> = None;
    for job in jobs {
        let outcome = match (job, &mut backend) {
            (Job::Start(settings), backend) => {
                // One that has crashed may not stop well, and the next recovers from that.
                drop(backend.take().map(|mut old| old.shutdown()));
                *backend = Some(open(&cluster, &extensions, &settings)?);
                Ok(Vec::new())
            }
            (Job::Send(messages), Some(backend)) => backend.send_buffered(&messages).map_err(describe),
            (Job::Send(_), None) => Err("it has not started".into()),
        };
        let _ = outcomes.send(outcome);
    }
    backend.map_or(Ok(()), |mut last| last.shutdown()).map_err(describe)?;
    cluster.release().map_err(describe)
}

fn open(cluster: &PreparedDatabase, extensions: &[Extension], settings: &Settings) -> Result<ProtocolSession, String> {
    let mut config = PostgresConfig::default();
    SETTINGS.iter().for_each(|&(name, value)| config.insert(name, value));
    for (name, value) in settings {
        // The runtime keeps a few settings to itself.
        let mut trial = config.clone();
        trial.insert(name, value);
        config = if trial.validate().is_ok() { trial } else { config };
    }
    let config = session::postgres_config_with_extension_startup(config, extensions).map_err(describe)?;
    let runtime = cluster.runtime().map_err(describe)?;
    runtime.open_with_extensions(config, StartupConfig::default(), extensions).map_err(describe)
}

fn describe(cause: impl std::fmt::Display) -> String {
    format!("{cause:#}").lines().next().unwrap_or_default().to_owned()
}
