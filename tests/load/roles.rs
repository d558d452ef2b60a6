//! Roles that may do less than a superuser.

use super::{App, SHOP};

const AUDITED: &str = "
    create table log (entry text);
    create function record() returns trigger language plpgsql security definer
      as $$ begin insert into log values (tg_op); return null; end $$;
    create trigger record after insert or delete on customers for each row execute function record();";
const DEFINITIONS: &str = "
    select tgname, tgenabled from pg_trigger where not tgisinternal order by 1;
    select conname, condeferrable from pg_constraint where contype = 'f' order by 1";

/// As Supabase's `postgres` is: it writes into `auth`, and owns nothing there.
fn supabase_role(app: &App) -> String {
    let role = app.owner("bypassrls createrole in role anon, authenticated");
    app.db.sql(&format!("grant all on all tables in schema auth, storage to {role}"));
    role
}

#[test]
fn supabases_own_role_loads_and_resets() {
    let (app, by_superuser) = (App::of_case("schemas/signup.sql"), App::of_case("schemas/signup.sql"));
    let role = supabase_role(&app);
    app.db.sql(&format!("grant set on parameter session_replication_role to {role}"));
    by_superuser.run("load").succeeds();
    for command in ["load", "load --reset"] {
        app.run_at(&app.db.url_as(&role), command).succeeds().never_shows("silence");
        assert_eq!(app.db.contents(), by_superuser.db.contents());
    }
}

#[test]
fn a_signup_trigger_that_cannot_be_silenced_still_leaves_one_seeded_profile_each() {
    let app = App::of_case("schemas/signup.sql");
    app.run_at(&app.db.url_as(&supabase_role(&app)), "load").succeeds().says("triggers on auth.users, so they fired");
    assert_eq!((app.db.count("auth.users"), app.db.count("profiles"), app.db.count("notes")), (10, 10, 10));
    assert_eq!(app.db.count("workspaces where personal"), 10);
    assert!(app.db.count("profiles where username is not null") > 0);
}

#[test]
fn an_owner_disables_triggers_and_puts_them_back() {
    let app = App::new(&format!("{SHOP}{AUDITED}"));
    let (url, before) = (app.db.url_as(&app.owner("")), app.db.sql(DEFINITIONS));
    app.folder.write("schema.sql", SHOP);
    for command in ["load", "load --reset"] {
        app.run_at(&url, command).succeeds().says("disabled table by table");
        assert_eq!((app.db.count("orders"), app.db.count("log"), app.db.sql(DEFINITIONS)), (10, 0, before.clone()));
    }
}

#[test]
fn cycles_load_for_an_owner_and_for_a_mere_writer() {
    let by_superuser = App::of_case("schemas/references.sql");
    by_superuser.run("load").succeeds();
    for is_owner in [true, false] {
        let app = App::of_case("schemas/references.sql");
        let role = if is_owner { app.owner("") } else { app.role("in role authenticated") };
        let before = app.db.sql(DEFINITIONS);
        for command in ["load", "load --reset"] {
            app.run_at(&app.db.url_as(&role), command).succeeds();
            assert_eq!((app.db.contents(), app.db.sql(DEFINITIONS)), (by_superuser.db.contents(), before.clone()));
        }
    }
}

#[test]
fn a_role_under_policies_inserts_and_draws_its_sequences_forward() {
    let app = App::new(SHOP);
    let role = app.role("");
    app.db.sql(&format!(
        "grant select, insert on all tables in schema public to {role}; grant usage on customers_id_seq to {role};
         alter table customers enable row level security; create policy open on customers using (true)"
    ));
    let run = app.run_at(&app.db.url_as(&role), "load --count 600").succeeds();
    run.says("INSERT was used for customers").says("may not advance orders_id_seq");
    assert_eq!((app.db.count("orders"), app.db.sql("select nextval('customers_id_seq')")), (600, "601".into()));
}

#[test]
fn a_missing_grant_names_the_table() {
    let app = App::new(SHOP);
    let role = app.role("");
    app.db.sql(&format!("grant all on customers, statuses to {role}"));
    app.run_at(&app.db.url_as(&role), "load").exits(3).says("cannot load orders: permission denied");
    assert_eq!(app.db.count("customers"), 0);
}

const NOTES: &str = "
    create table notes (id serial primary key, author uuid not null references auth.users, body text not null);
    alter table notes enable row level security;
    create policy own on notes to authenticated using (author = (select auth.uid()));";
const USERS: &str = "users: {count: 4, named: {alice: {email: alice@example.com}, bob: {email: bob@example.com}}}";

#[test]
fn rows_loaded_as_a_user_are_that_users() {
    let app = App::on(crate::support::Database::supabase(), NOTES);
    app.seed_file(USERS).run("load --as alice").succeeds();
    app.run("load --as bob@example.com --count notes=12").succeeds();
    let by_author = "select email, count(*) from notes join auth.users u on u.id = author group by 1 order by 1";
    assert_eq!(app.db.sql(by_author), "alice@example.com|10\nbob@example.com|2");
}

#[test]
fn a_users_policies_refuse_anothers_row() {
    let app = App::on(crate::support::Database::supabase(), NOTES);
    let rows = "{mine: {author: '{{users.alice.id}}'}, his: {author: '{{users.bob.id}}'}}";
    app.seed_file(&format!("{USERS}\ntables: {{notes: {{rows: {rows}}}}}"));
    app.is_refused("load --as alice", 3).says("row 2 of notes").says("row-level security");
    app.is_refused("load --as alise", 2).says("did you mean `alice`");
}
