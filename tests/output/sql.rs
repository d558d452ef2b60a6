//! The SQL script, as psql and the Supabase CLI run it.

use super::{generate, library, project};
use crate::support::{Cluster, Database, Run, Sandbox, case, tool};

fn blank(sandbox: &Sandbox) -> Database {
    let database = Database::new();
    database.apply(sandbox.path("schema.sql"));
    database
}

#[test]
fn statements_are_plain_and_bounded() {
    let script = generate(&library(), "--count 250").succeeds().stdout;
    assert_eq!(script.matches("INSERT INTO \"public\".\"books\"").count(), 3);
    let starts = ["--", "SET client_encoding", "RESET", "INSERT INTO", "  (", "SELECT pg_catalog.setval"];
    let unexpected = script.lines().find(|line| !line.is_empty() && !starts.iter().any(|it| line.starts_with(it)));
    assert_eq!(unexpected, None);
}

#[test]
fn an_owner_who_is_no_superuser_can_load_a_schema_without_triggers() {
    let (sandbox, database) = (library(), Database::new());
    let (owner, script) = (format!("{}_owner", database.name), generate(&sandbox, "").succeeds().stdout);
    let become_owner = format!("create role {owner}; grant create on schema public to {owner}; set role {owner};");
    database
        .sql(&format!("{become_owner} {} set standard_conforming_strings = off; {script}", sandbox.read("schema.sql")));
    assert_eq!(database.sql("insert into authors (name) values ('next') returning id"), "11");
}

#[test]
fn sequences_move_past_the_rows_and_never_back() {
    let sandbox = project(
        "create sequence shared;
         create table few (id int primary key default nextval('shared'));
         create table many (id int primary key default nextval('shared'));
         create table down (id int generated always as identity (increment -1) primary key);
         create table ahead (id serial primary key);",
    );
    let database = blank(&sandbox);
    database.sql("select setval('ahead_id_seq', 500)");
    database.sql(&generate(&sandbox, "--count few=3 --count many=20").succeeds().stdout);
    let checks = "select nextval('shared') > greatest((select max(id) from few), (select max(id) from many)),
                         nextval('down_id_seq') < (select min(id) from down), nextval('ahead_id_seq')";
    assert_eq!(database.sql(checks), "t|t|501");
}

#[test]
fn cycles_and_tables_with_nothing_to_write_load_with_or_without_a_transaction() {
    let sandbox = project(
        "create table hens (id int primary key, egg int not null);
         create table eggs (id int primary key, hen int not null references hens deferrable initially deferred);
         alter table hens add foreign key (egg) references eggs;
         create table bare ();
         create table derived (one int generated always as (1) stored);",
    );
    let script = generate(&sandbox, "--count 150 --strict").succeeds().stdout + "show session_replication_role;";
    for run in [Database::sql, Database::transaction] {
        let database = blank(&sandbox);
        assert_eq!(run(&database, &script), "origin");
        let joined = ["hens join eggs on eggs.id = egg", "eggs join hens on hens.id = hen", "bare", "derived"];
        assert_eq!(joined.map(|rows| database.count(rows)), [150; 4]);
    }
}

#[test]
fn keys_that_migrations_made_at_random_are_looked_up() {
    let sandbox = project(
        "create table plans (id uuid primary key default gen_random_uuid(), code text not null unique);
         insert into plans (code) values ('free'), ('it''s pro');
         create table teams (id serial primary key, plan_id uuid not null references plans);",
    );
    let database = blank(&sandbox);
    database.sql(&generate(&sandbox, "--strict").succeeds().prints("(select ").stdout);
    assert_eq!(database.count("teams join plans on plans.id = plan_id"), 10);
}

#[test]
fn triggers_are_silent_unless_asked_for() {
    let sandbox = project(
        "create table people (id int primary key);
         create table profiles (id int primary key references people, bio text not null default 'from the trigger');
         create function welcome() returns trigger language plpgsql as
           $$ begin insert into profiles (id) values (new.id); perform nextval('fired'); return new; end $$;
         create sequence fired;
         create trigger welcome after insert on people for each row execute function welcome();",
    );
    for (flags, fired) in [("", "1"), ("--triggers on", "11")] {
        let database = blank(&sandbox);
        database.sql(&generate(&sandbox, flags).succeeds().stdout);
        assert_eq!((database.count("profiles"), database.sql("select nextval('fired')")), (10, fired.into()));
    }
}

#[test]
fn live_triggers_that_pick_their_own_keys_are_warned_of() {
    let sandbox = project(&std::fs::read_to_string(case("schemas/signup.sql")).unwrap());
    generate(&sandbox, "--triggers on --strict").exits(1).says("rows of their own to").says("workspaces");
}

#[test]
fn the_summary_says_whom_to_sign_in_as_and_how_to_load() {
    let sandbox = Sandbox::copy_of(case("pets"));
    let run = generate(&sandbox, "--out supabase/seed.sql").succeeds();
    run.says("Sign in as alice@example.com with password password123").says("supabase db reset");
    sandbox.write("seeds/default.yaml", "users: {password: correct-horse}");
    generate(&sandbox, "--out supabase/seed.sql").succeeds().says("Sign in as").never_shows("correct-horse");
}

#[test]
#[ignore = "needs the Supabase CLI; run scripts/test"]
fn the_supabase_cli_resets_a_database_with_our_file() {
    let sandbox = Sandbox::new().env("DO_NOT_TRACK", "1").env("SUPABASE_TELEMETRY_DISABLED", "1");
    let sandbox = sandbox.env("SUPABASE_NO_UPDATE_NOTIFIER", "1");
    let supabase = |arguments: &[&str]| {
        let mut command = sandbox.program(tool("node_modules/@supabase/cli-linux-x64/bin/supabase"));
        Run::from(command.args(arguments).output().unwrap()).succeeds()
    };
    supabase(&["init"]);
    sandbox.copy(case("schemas/signup.sql"), "supabase/migrations/20260101000000_signup.sql");
    sandbox.copy(case("schemas/names.sql"), "supabase/migrations/20260102000000_names.sql");
    sandbox.write("seeds/default.yaml", r"tables: {notes: {columns: {body: {value: 'it''s; a \ and \''; $$ \'}}}}");
    generate(&sandbox, "--seed 42 --out supabase/seed.sql --strict").succeeds();

    let cluster = Cluster::start();
    let database = cluster.supabase();
    // As on the platform, where this is what spares them from a reset.
    database.sql("alter schema auth owner to supabase_admin; alter schema extensions owner to supabase_admin");
    for _ in 0..2 {
        supabase(&["db", "reset", "--db-url", &format!("{}?sslmode=disable", database.url), "--yes"]);
        assert_eq!(database.count("auth.users join public.profiles using (id)"), 10);
        assert_eq!(database.sql("select distinct body from public.notes"), r"it's; a \ and \'; $$ \");
    }
}
