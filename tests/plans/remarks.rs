//! The warnings, notes and hints around a plan's verdict.

use super::{PLAN, migrated, pets, pets_with, project, with_database};

#[test]
fn coverage_warns_of_tables_that_came_after_the_plan() {
    let sandbox = pets();
    sandbox.seed(&["plan", "--force"]).succeeds();
    let database = migrated(&sandbox);
    database.sql(
        "create table secrets (id serial primary key, user_id uuid references auth.users, token text);
         create table guarded (id int primary key);
         alter table guarded enable row level security;
         create table closed (id int primary key);
         revoke all on closed from anon, authenticated;",
    );
    sandbox.seed(&["test", "--db", &database.url, "--coverage"]).succeeds().says("warning: secrets:");
    sandbox
        .seed(&["test", "-q", "--db", &database.url, "--coverage", "--strict"])
        .exits(1)
        .prints("covers 6 of 6 policies")
        .says("warning: secrets: row-level security is off, so every row is open to anon and authenticated; no case")
        .says("warning: guarded: no case touches it")
        .never_shows("closed")
        .never_shows("pets:");
}

#[test]
fn a_table_is_touched_through_an_embedding_a_function_or_sql_but_not_by_an_administrator() {
    let plan = "cases:
      - {as: alice, rpc: heavier_than, args: {kg: 1}}
      - {as: alice, sql: select count(*) from visits}
      - {as: service_role, select: audit_log}";
    let run = pets_with(plan).seed(&["test", "--coverage"]).succeeds();
    run.says("audit_log: no case").says("breeds: no case").never_shows("pets: no case").never_shows("visits: no case");
    let run =
        pets_with("cases: [{as: alice, select: visits, columns: 'pets(breeds(name))'}]").seed(&["test", "--coverage"]);
    run.succeeds().says("audit_log: no case").never_shows("breeds: no case");
}

#[test]
fn a_failure_says_where_security_is_off_and_quiet_shows_only_failures() {
    let sandbox = pets_with(
        "cases:
          - {name: passing, select: breeds}
          - {name: idle, select: breeds, skip: true}
          - {name: hidden, as: bob, select: pets, where: {name: Rex}, expect: [denied]}
          - {name: unrelated, select: breeds, expect: [empty]}",
    );
    let database = migrated(&sandbox);
    database.sql("alter table pets disable row level security");
    let run = sandbox.seed(&["test", "-q", "--db", &database.url]).exits(1);
    assert_eq!(run.stdout.matches("hint      row-level security is off on pets").count(), 1, "{}", run.stdout);
    run.prints("FAIL  hidden").prints("1 passed, 2 failed, 1 skipped").never_shows("passing").never_shows("idle");
}

#[test]
fn a_failure_on_other_rows_names_the_flags_that_changed_them() {
    let sandbox = pets_with("cases: [{select: breeds, expect: [empty]}]");
    sandbox.seed(&["test"]).exits(1).never_shows("other rows");
    let run = sandbox.seed(&["test", "--seed", "7", "--count", "3"]).exits(1);
    run.says("written for other rows than you get with --seed and --count;");
}

#[test]
fn definer_functions_that_a_visitor_may_call_are_named() {
    let sandbox = pets();
    sandbox.seed(&["plan", "--grid"]).succeeds().never_shows("security definer");
    let database = migrated(&sandbox);
    database.sql(
        "create function emails() returns setof text language sql security definer as 'select email from auth.users';
         create function emails(n int) returns int language sql security definer as 'select n';
         create function stamp() returns trigger language plpgsql security definer as 'begin return new; end';
         create function revoked() returns int language sql security definer as 'select 1';
         revoke execute on function revoked from public, anon;
         create function adopted() returns int language sql security definer as 'select 1';
         alter extension plpgsql add function adopted();
         create schema private;
         create function private.hidden() returns int language sql security definer as 'select 1';",
    );
    sandbox.seed(&["plan", "--grid", "--strict", "--db", &database.url]).succeeds().says("are not probed: emails\n");
}

#[test]
fn a_read_that_is_public_on_purpose_is_a_note() {
    let sandbox = pets();
    let database = migrated(&sandbox);
    let plan = || sandbox.seed(&["plan", "--force", "--strict", "--db", &database.url]);
    database.sql("create policy shown on pets for select using (true)");
    plan().succeeds().says("note: pets: a stranger can select an owner's rows");
    let text = sandbox.read(PLAN);
    assert!(
        text.contains("# REVIEW: pets: a stranger can select an owner's rows, as `using (true)` asks\n\n"),
        "{text}"
    );
    assert!(text.contains("# REVIEW: this row is somebody else's"), "{text}");
    database.sql(&sandbox.read("leaks/unfiltered_delete.sql"));
    plan().exits(1).says("note: pets: a stranger can select").says("warning: pets: a stranger can delete an");
    database.sql(&sandbox.read("leaks/any_user_reads.sql"));
    plan().exits(1).says("warning: pets: a stranger can select, delete an");
}

#[test]
fn a_triggers_error_is_not_laid_on_a_policy() {
    let sandbox = pets();
    let database = migrated(&sandbox);
    database.sql(
        "create function needs_pet() returns trigger language plpgsql as $$ begin
           if not exists (select from pets where id = new.pet_id) then raise 'no such pet' using errcode = '55000'; end if;
           return new; end $$;
         create trigger needs_pet before insert on visits for each row execute function needs_pet();",
    );
    let run = sandbox.seed(&["plan", "--grid", "--db", &database.url]).succeeds();
    run.says("visits: the trigger function needs_pet raises 55000: no such pet").never_shows("a policy fails");
}

#[test]
fn a_case_that_counts_what_a_policy_leaves_is_named_for_that() {
    let sandbox = with_database(project(
        "insert into storage.buckets (id, name) values ('files', 'files');
         create policy reads on storage.objects for select to authenticated using (bucket_id = 'files');
         create policy removes on storage.objects for delete to authenticated using (bucket_id = 'files');",
    ));
    let run = sandbox.seed(&["plan", "--out", "-"]).succeeds();
    run.prints("`removes` limits an unfiltered delete to 2 rows").never_shows("refuses can ");
}
