//! Runs migrations a statement at a time, as `psql -f` would run each file.

use std::sync::Arc;

use super::{Migration, Migrations, extensions, harmless, included_name, place, repair, supabase};
use crate::db::{Connection, DbError, Fields, Scratch};
use crate::error::{Place, SourceFile};
use crate::input::sql::{Script, Statement, Step, Token};
use crate::{Error, Result};

const OPENS_TRANSACTION: &[&str] = &["begin", "start transaction"];
const CLOSES_TRANSACTION: &[&str] = &["commit", "end", "rollback", "abort"];

/// A throwaway database that holds a schema. Dropping it removes the database.
pub struct Migrated {
    /// What was skipped or stood in for.
    pub notes: Vec<String>,
    scratch: Scratch,
}

impl Migrated {
    pub fn connect(&self) -> Result<Connection> {
        self.scratch.connect()
    }
}

impl Migrations {
    pub fn apply(&self) -> Result<Migrated> {
        let mut wanted: Vec<String> = self.statements().flat_map(|it| extensions::mentioned(&it)).collect();
        wanted.extend(self.supabase.iter().flat_map(|_| supabase::EXTENSIONS).map(|name| name.to_string()));
        let (note, scratch) = Scratch::run(&wanted, |scratch| self.apply_to(scratch))?;
        Ok(Migrated { notes: note.into_iter().collect(), scratch })
    }

    /// Gives a note on what was skipped.
    fn apply_to(&self, scratch: &Scratch) -> Result<Option<String>> {
        if let Some(supabase) = &self.supabase {
            supabase.prepare(&scratch.connect()?)?;
        }
        let mut session = Session { db: scratch.connect()?, in_transaction: false, skipped: Vec::new() };
        for migration in &self.scripts {
            session.run_file(migration)?;
            // What is set on a database or a role reaches only new sessions, and those are slow to warm up.
            let text = migration.file.text.to_ascii_lowercase();
            if ["alter database", "alter role", "alter user"].iter().any(|phrase| text.contains(phrase)) {
                drop(session.db);
                session.db = scratch.connect()?;
            } else {
                session.db.execute("discard all")?;
            }
        }
        Ok(session.note())
    }
}

struct Session {
    db: Connection,
    in_transaction: bool,
    /// The statements that were passed over, and why.
    skipped: Vec<(Place, String)>,
}

impl Session {
    fn run_file(&mut self, migration: &Migration) -> Result<()> {
        if assumes_a_transaction(&migration.file.text) {
            self.db.execute("begin")?;
            self.in_transaction = true;
        }
        self.run_script(migration)?;
        if std::mem::take(&mut self.in_transaction) {
            let end = place(&migration.file, migration.file.text.trim_end().len());
            self.db.execute("commit").map_err(|error| self.failure(&error, &end))?;
        }
        Ok(())
    }

    fn run_script(&mut self, migration: &Migration) -> Result<()> {
        let (file, mut includes) = (&migration.file, migration.includes.iter());
        for step in Script::new(&file.text) {
            match step {
                Step::Statement(statement) => self.run_statement(file, &statement)?,
                Step::Backslash(command) if included_name(command.text).is_some() => {
                    includes.next().map_or(Ok(()), |included| self.run_script(included))?;
                }
                Step::Backslash(command) => self.pass_over(file, command)?,
                Step::Unclosed(token) => {
                    return Err(Error::input("this quote or comment is never closed").at(&place(file, token.start)));
                }
            }
        }
        Ok(())
    }

    /// Most psql commands concern its own output. Those that reach outside the database are never run.
    fn pass_over(&mut self, file: &Arc<SourceFile>, command: Token<'_>) -> Result<()> {
        match command.text.split_whitespace().next().unwrap_or_default() {
            "\\if" => {
                let error = Error::input("psql's \\if is not supported").at(&place(file, command.start));
                return Err(error.help("use a DO block, or read a dump or a running database instead"));
            }
            name @ ("\\copy" | "\\!") => self.skipped.push((place(file, command.start), format!("{name} is not run"))),
            _ => {}
        }
        Ok(())
    }

    fn run_statement(&mut self, file: &Arc<SourceFile>, statement: &Statement<'_>) -> Result<()> {
        if harmless::concerns_the_server(statement) {
            return Ok(());
        }
        match self.run_with_repairs(statement) {
            Ok(()) => Ok(()),
            Err(error) if error.is_fatal => Err(Error::from(error).at(&place(file, statement.start()))),
            Err(error) if harmless::is_noise(statement, &error) => Ok(()),
            Err(error) if harmless::may_skip(statement, &error, !self.skipped.is_empty()) => {
                self.skipped.push((place(file, statement.start()), error.message.clone()));
                Ok(())
            }
            Err(error) => Err(self.failure(&error, &place(file, repair::fault_offset(statement, &error)))),
        }
    }

    /// Each repair supplies one missing thing, and a statement may need several.
    fn run_with_repairs(&mut self, statement: &Statement<'_>) -> Result<(), DbError> {
        const MOST_REPAIRS: usize = 20;
        if self.run_transaction_control(statement)? {
            return Ok(());
        }
        if let Some((name, schema)) = extensions::replaced(statement) {
            return self.guarded(|db| extensions::install(db, &name, schema.as_deref()));
        }
        let mut outcome = self.guarded(|db| send(db, statement));
        let mut last_fault = String::new();
        for _ in 0..MOST_REPAIRS {
            let Some(error) = outcome.as_ref().err().filter(|error| error.message != last_fault) else { break };
            last_fault.clone_from(&error.message);
            if self.guarded(|db| repair::supply(db, statement, error)).unwrap_or(false) {
                outcome = self.guarded(|db| send(db, statement));
            } else if let Some(sql) = repair::reword(statement, error) {
                return Script::new(&sql).statements().try_for_each(|reworded| self.run_with_repairs(&reworded));
            }
        }
        outcome
    }

    /// Runs the statement if it starts or ends a transaction or a savepoint, and says whether it did.
    fn run_transaction_control(&mut self, statement: &Statement<'_>) -> Result<bool, DbError> {
        if statement.starts_with_any(OPENS_TRANSACTION) {
            self.in_transaction = true;
        } else if statement.starts_with_any(CLOSES_TRANSACTION) {
            self.in_transaction &= statement.contains("to") || statement.contains("and chain");
        } else if !statement.starts_with_any(&["savepoint", "release", "set transaction"]) {
            return Ok(false);
        }
        self.db.execute(statement.text).map(|()| true)
    }

    /// Keeps a failure from spoiling the script's own transaction.
    fn guarded<T>(&self, work: impl FnOnce(&Connection) -> Result<T, DbError>) -> Result<T, DbError> {
        if self.in_transaction { self.db.attempt(|| work(&self.db)) } else { work(&self.db) }
    }

    fn failure(&self, error: &DbError, place: &Place) -> Error {
        let context = error.context.as_deref().and_then(|context| context.lines().last());
        let context = context.map(|context| format!("\n  in: {context}")).unwrap_or_default();
        let failure = Error::input(format!("a migration failed: {error}{context}")).at(place);
        match (self.note().filter(|_| harmless::is_missing_object(error)), &error.hint) {
            (Some(note), _) => failure.help(format!("it may need something that was passed over: {note}")),
            (None, Some(hint)) => failure.help(hint),
            (None, None) => failure,
        }
    }

    fn note(&self) -> Option<String> {
        let (place, cause) = self.skipped.first()?;
        let name = place.file.name.rsplit(['/', '\\']).next().unwrap_or_default();
        let first = format!("{name}:{}: {cause}", place.line);
        Some(match self.skipped.len() {
            1 => format!("skipped a statement that shapes no table ({first})"),
            count => format!("skipped {count} statements that shape no table (the first, {first})"),
        })
    }
}

fn send(db: &Connection, statement: &Statement<'_>) -> Result<(), DbError> {
    if let Some(data) = statement.copy_data {
        // The driver loses the connection if a COPY is refused before it starts, so its target is tried first.
        let trial = copy_target(statement).map(|rows| format!("select {rows} limit 0")).unwrap_or_default();
        db.execute(&trial).map_err(|error| Fields { position: None, ..Fields::clone(&error) })?;
        let mut copy = db.copy_in(statement.text)?;
        data.as_bytes().chunks(1 << 16).try_for_each(|chunk| copy.send(chunk.to_vec()))?;
        copy.finish().map(drop)
    } else if statement.yields_statements {
        db.query(statement.text)?.rows.iter().flatten().flatten().try_for_each(|sql| db.execute(sql))
    } else {
        db.execute(statement.text)
    }
}

/// `a, b from t`, for `COPY t (a, b) FROM stdin`.
fn copy_target(statement: &Statement<'_>) -> Option<String> {
    let tokens = &statement.tokens[1..statement.tokens.iter().position(|token| token.is("from"))?];
    let mut parts = tokens.split(|token| token.is("(") || token.is(")"));
    let mut text = || parts.next().unwrap_or_default().iter().map(|token| token.text).collect::<String>();
    let (table, columns) = (text(), text());
    Some(format!("{columns} from {table}"))
}

/// Most migration tools put a transaction around each file, and some statements make sense only inside one.
fn assumes_a_transaction(text: &str) -> bool {
    let mut assumes = false;
    for statement in Script::new(text).statements() {
        if statement.starts_with_any(OPENS_TRANSACTION) || statement.contains("concurrently") {
            return false;
        }
        assumes |= statement.starts_with_any(&["set local", "set constraints", "lock", "savepoint"])
            || statement.contains("on commit drop")
            || statement.starts_with("commit and chain");
    }
    assumes
}
