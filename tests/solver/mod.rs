//! Rows that the solver makes, judged by a real Postgres.

mod agreement;
mod determinism;
mod large;
mod rules;
mod shortfalls;

use crate::support::{Database, Run, Sandbox};

/// A schema in a file, to generate from and to load into.
struct Subject {
    sandbox: Sandbox,
    is_supabase: bool,
}

impl Subject {
    fn new(schema: &str) -> Self {
        let sandbox = Sandbox::new();
        sandbox.write("schema.sql", schema);
        Self { sandbox, is_supabase: schema.contains("auth.") }
    }

    /// With a seed file, of which `settings` is all but the line that names the schema.
    fn with(schema: &str, settings: &str) -> Self {
        let subject = Self::new(schema);
        subject.sandbox.write("seeds/default.yaml", format!("schema: ../schema.sql\n{settings}"));
        subject
    }

    fn generate(&self, flags: &[&str]) -> Run {
        self.sandbox.seed(&[&["generate", "--schema", "schema.sql"], flags].concat())
    }

    /// A database with the rows in it, in which every foreign key has been checked.
    #[track_caller]
    fn seeded(&self, flags: &[&str]) -> Database {
        self.load(&self.generate(&[flags, &["--strict"]].concat()).succeeds())
    }

    #[track_caller]
    fn load(&self, run: &Run) -> Database {
        let database = if self.is_supabase { Database::supabase() } else { Database::new() };
        database.apply(self.sandbox.path("schema.sql")).transaction(&run.stdout);
        database.sql(RECHECK_FOREIGN_KEYS);
        database
    }
}

/// Rows may have gone in with triggers off, and adding a key anew makes Postgres look at all of them.
const RECHECK_FOREIGN_KEYS: &str = "
do $$
declare key record;
begin
  for key in select conrelid::regclass as child, pg_get_constraintdef(oid) as definition
             from pg_constraint where contype = 'f' and conparentid = 0
  loop
    execute format('alter table %s add %s', key.child, key.definition);
  end loop;
end $$";
