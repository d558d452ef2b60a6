//! The requests whose effects still stand, from which a new backend can be brought to where the old one was.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use super::wire::{Reply, Request, Status};
use crate::input::sql::{Script, Statement};

const TRANSACTION_TAGS: &[&str] = &["BEGIN", "START TRANSACTION", "COMMIT", "ROLLBACK", "SAVEPOINT", "RELEASE"];

#[derive(Default)]
pub struct Journal {
    committed: Vec<Entry>,
    /// What the transaction under way has done and not undone, from its `BEGIN` on.
    open: Vec<Entry>,
    /// Each savepoint's name, and the length of `open` just after it was made.
    savepoints: Vec<(Option<String>, usize)>,
}

#[derive(Clone)]
pub struct Entry {
    pub request: Arc<Request>,
    /// The digest of the answer, if somebody has read it and may count on it.
    seen: Option<u64>,
    tag: String,
}

impl Entry {
    fn unseen(sql: &str, tag: &str) -> Self {
        Self { request: Request::Execute(sql.into()).into(), seen: None, tag: tag.into() }
    }

    pub fn is_repeated_by(&self, reply: &Reply) -> bool {
        reply.error.is_none() && self.seen.is_none_or(|seen| seen == digest(reply))
    }

    pub fn resets_the_session(&self) -> bool {
        self.tag == "DISCARD ALL"
    }

    fn changes_a_setting(&self) -> bool {
        ["SET", "RESET"].contains(&self.tag.as_str()) || self.request.sql().contains("pg_catalog.set_config('")
    }
}

impl Journal {
    pub fn record(&mut self, request: Request, reply: &Reply) {
        if reply.tags.iter().any(|tag| TRANSACTION_TAGS.contains(&tag.as_str())) {
            let statements = Script::new(request.sql()).statements();
            statements.zip(&reply.tags).for_each(|(statement, tag)| self.record_statement(&statement, tag));
        } else if reply.error.is_none() {
            let is_read = matches!(request, Request::Query(_) | Request::QueryWith(..));
            let seen = (is_read && reply.status != Status::Idle).then(|| digest(reply));
            let tag = if let [tag] = &reply.tags[..] { tag.clone() } else { String::new() };
            self.open.push(Entry { request: request.into(), seen, tag });
        }
        if reply.status == Status::Idle {
            self.close(reply.error.is_none());
        }
    }

    fn record_statement(&mut self, statement: &Statement<'_>, tag: &str) {
        let name = statement.tokens.last().and_then(|token| token.name());
        let savepoint = self.savepoints.iter().rposition(|(other, _)| *other == name);
        match (tag, savepoint) {
            ("ROLLBACK", Some(at)) if statement.contains("to") => {
                self.open.truncate(self.savepoints[at].1);
                self.savepoints.truncate(at + 1);
            }
            ("COMMIT" | "ROLLBACK", _) => {
                self.open.push(Entry::unseen("commit", tag));
                self.close(tag == "COMMIT");
                self.open.extend(statement.contains("and chain").then(|| Entry::unseen("begin", "BEGIN")));
            }
            _ => self.open.push(Entry::unseen(statement.text, tag)),
        }
        match (tag, savepoint) {
            ("SAVEPOINT", _) => self.savepoints.push((name, self.open.len())),
            ("RELEASE", Some(at)) => self.savepoints.truncate(at),
            _ => {}
        }
    }

    fn close(&mut self, is_committed: bool) {
        self.savepoints.clear();
        let entries = self.open.drain(..).filter(|_| is_committed);
        self.committed.extend(entries.map(|entry| Entry { seen: None, ..entry }));
    }

    /// A number that grows with each commit.
    pub fn commits(&self) -> usize {
        self.committed.len()
    }

    /// For an empty cluster.
    pub fn everything(&self) -> Vec<Entry> {
        self.committed.iter().chain(&self.open).cloned().collect()
    }

    /// For a new backend in the same cluster: the session's settings, and the open transaction.
    pub fn uncommitted(&self) -> Vec<Entry> {
        let session = self.committed.rsplit(Entry::resets_the_session).next().unwrap_or_default();
        session.iter().filter(|entry| entry.changes_a_setting()).chain(&self.open).cloned().collect()
    }

    /// Whether an answer from past the first savepoint still stands. In a plan that is a write which was kept, and its
    /// random keys and clock readings would not come again.
    pub fn holds_kept_answers(&self) -> bool {
        self.savepoints.first().is_some_and(|&(_, start)| self.open[start..].iter().any(|entry| entry.seen.is_some()))
    }
}

fn digest(reply: &Reply) -> u64 {
    let mut hasher = DefaultHasher::new();
    reply.answers.iter().for_each(|answer| answer.rows.hash(&mut hasher));
    hasher.finish()
}
