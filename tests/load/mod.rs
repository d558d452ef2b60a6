//! `seed load`, `seed user` and `seed db`, judged by real databases.

mod api;
mod connections;
mod dialects;
mod faults;
mod reset;
mod roles;
mod rows;
mod states;
mod triggers;
mod users;

use std::fs;
use std::sync::atomic::{AtomicU32, Ordering};

use crate::support::{Database, Run, Sandbox, case};

const SHOP: &str = "
    create table statuses (id serial primary key, name text not null unique);
    insert into statuses (name) values ('open'), ('paid');
    create table customers (id serial primary key, email text not null unique, name text not null);
    create table orders (
      id bigint generated always as identity primary key,
      customer_id int not null references customers on delete cascade,
      status_id int not null references statuses,
      total numeric(8, 2) not null check (total > 0)
    );";

/// A project whose schema is one SQL file, and a database that it was applied to.
struct App {
    folder: Sandbox,
    db: Database,
}

impl App {
    fn new(schema: &str) -> Self {
        Self::on(Database::new(), schema)
    }

    fn on(db: Database, schema: &str) -> Self {
        db.sql(schema);
        let app = Self::with_shared_cache(Sandbox::new(), db);
        app.folder.write("schema.sql", schema);
        app
    }

    /// These tests use a few schemas many times, and reading one is the slow part. The cache goes with the server.
    fn with_shared_cache(folder: Sandbox, db: Database) -> Self {
        Self { folder: folder.env("XDG_CACHE_HOME", db.socket.join("cache")), db }
    }

    /// One of the shared schemas, on a Supabase database.
    fn of_case(name: &str) -> Self {
        Self::on(Database::supabase(), &fs::read_to_string(case(name)).unwrap())
    }

    fn pets() -> Self {
        let db = Database::supabase();
        db.apply(case("pets/supabase/migrations"));
        Self::with_shared_cache(Sandbox::copy_of(case("pets")), db)
    }

    fn seed_file(&self, settings: &str) -> &Self {
        self.folder.write("seeds/default.yaml", format!("schema: ../schema.sql\n{settings}\n"));
        self
    }

    /// Runs `seed` against the database, with the space-separated words of `command`.
    fn run(&self, command: &str) -> Run {
        self.run_at(&self.db.url, command)
    }

    fn run_at(&self, url: &str, command: &str) -> Run {
        self.folder.seed(&[command.split(' ').collect(), vec!["--db", url]].concat())
    }

    /// Runs a command that must fail with `code` and leave every row as it was.
    #[track_caller]
    fn is_refused(&self, command: &str, code: i32) -> Run {
        let before = self.db.contents();
        let run = self.run(command).exits(code);
        assert_eq!(self.db.contents(), before);
        run
    }

    /// Creates a role with no attributes but those given. Roles belong to the cluster, so each gets its own name.
    fn role(&self, attributes: &str) -> String {
        static ROLES: AtomicU32 = AtomicU32::new(0);
        let name = format!("loader_{}", ROLES.fetch_add(1, Ordering::Relaxed));
        self.db.sql(&format!("create role {name} login {attributes}"));
        name
    }

    /// A role that owns every table in `public`.
    fn owner(&self, attributes: &str) -> String {
        let role = self.role(attributes);
        self.db.sql(&format!(
            r"select format('alter table %I owner to {role}', tablename) from pg_tables where schemaname = 'public' \gexec"
        ));
        role
    }
}
