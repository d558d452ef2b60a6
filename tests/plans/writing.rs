//! `seed plan`.

use super::{PLAN, migrated, pets, project, tally, tested};
use crate::support::{Database, Sandbox};

#[test]
fn a_written_plan_passes_and_then_fails_under_each_leak() {
    let sandbox = pets();
    sandbox.seed(&["plan"]).exits(2).says("already exists");
    let run = sandbox.seed(&["plan", "--force", "--strict"]).succeeds();
    run.says("pets        - - - -   S I U D   - - - -\nvisits      - - - -   S - - -   - - - -");
    assert_eq!(sandbox.seed(&["plan", "--out", "-"]).stdout, sandbox.read(PLAN));
    sandbox.seed(&["test", "--mutate", "--coverage", "--strict"]).succeeds().prints("(100%)");
    for leak in std::fs::read_dir(sandbox.path("leaks")).unwrap() {
        let (database, leak) = (migrated(&sandbox), leak.unwrap().path());
        let run = tested(&sandbox, &["--db", &database.apply(&leak).url]);
        assert!(tally(&run)[1] > 0, "{} went unnoticed", leak.display());
    }
}

#[test]
fn leaks_are_flagged() {
    let sandbox = pets();
    let recursive = "create policy again on pets for select using (exists (select from pets))";
    for (leak, warning) in [
        (&*sandbox.read("leaks/security_off.sql"), "visits: row-level security is off"),
        (&sandbox.read("leaks/visitor_writes.sql"), "audit_log: a visitor can insert"),
        (&sandbox.read("leaks/any_user_reads.sql"), "pets: a stranger can select an owner's rows"),
        (&sandbox.read("leaks/adds_for_others.sql"), "pets: a stranger can insert an owner's rows"),
        (&sandbox.read("leaks/unfiltered_delete.sql"), "pets: a stranger can delete an owner's rows"),
        ("alter policy owner_edits on pets using (true)", "pets: a stranger can update an owner's rows"),
        ("create view all_pets as select * from pets", "all_pets: this view bypasses the policies of pets"),
        (recursive, "pets: a policy fails with 42P17"),
    ] {
        let database = migrated(&sandbox);
        database.sql(leak);
        sandbox.seed(&["plan", "--db", &database.url, "--force", "--strict"]).exits(1).says(warning);
        assert!(sandbox.read(PLAN).contains("# REVIEW:"));
        sandbox.seed(&["test", "--db", &database.url]).succeeds();
    }
}

/// Writes a plan, and shows that it passes and notices every change to a policy.
#[track_caller]
fn pinned_down(migration: &str) -> Sandbox {
    let sandbox = project(migration);
    sandbox.seed(&["plan"]).succeeds();
    sandbox.seed(&["test", "--mutate"]).succeeds().prints("(100%)");
    sandbox
}

#[test]
fn reading_a_new_row_back_is_a_case_of_its_own() {
    let sandbox = pinned_down(
        "create table notes (id serial primary key, body text not null);
         alter table notes enable row level security;
         create policy adds on notes for insert to authenticated with check (true);",
    );
    let plan = sandbox.read(PLAN);
    assert!(
        plan.contains("a user can insert a row\"") && plan.contains("cannot insert a row and read it back"),
        "{plan}"
    );
}

#[test]
fn rows_and_claims_are_arranged_where_no_seeded_user_passes() {
    pinned_down(
        "create schema private;
         create table teams (id uuid primary key default gen_random_uuid(), name text not null unique);
         create table private.members (
           team_id uuid references teams, user_id uuid references auth.users, rank text not null, left_at timestamptz,
           primary key (team_id, user_id));
         create table reports (id serial primary key, team_id uuid not null references teams, state text not null);
         create table drafts (id serial primary key, written_by text not null);
         alter default privileges revoke execute on functions from public;
         alter table drafts enable row level security;
         create table posts (id serial primary key, is_public boolean not null default true);
         alter table posts enable row level security;
         create policy shown on posts for select using (is_public);
         create policy own on drafts using (written_by = auth.uid()::text);
         create function private.has_rank(team uuid, wanted text) returns boolean language sql security definer as $$
           select exists (select from private.members
                          where team_id = team and user_id = auth.uid() and rank = wanted and left_at is null) $$;
         grant execute on function private.has_rank to authenticated;
         alter table teams enable row level security;
         alter table reports enable row level security;
         create policy auditors on teams for select using (auth.jwt() -> 'app_metadata' ->> 'job' = 'auditor');
         create policy reads on reports for select to authenticated using (private.has_rank(team_id, 'clerk'));
         create policy edits on reports for update to authenticated
           using (private.has_rank(team_id, 'chief') and state = 'draft') with check (state in ('draft', 'sent'));
         insert into storage.buckets (id, name) values ('photos', 'photos');
         create policy own_folder on storage.objects to authenticated
           using (bucket_id = 'photos' and (storage.foldername(name))[1] = auth.uid()::text);",
    );
}

#[test]
fn odd_names_column_grants_and_keys_from_migrations_survive_in_a_plan() {
    pinned_down(
        r#"create table kinds (id uuid primary key default gen_random_uuid(), code text not null unique);
           insert into kinds (code) values ('a: {{b}}'), ('no');
           create table "Odd: table" (
             "user id" uuid not null references auth.users, kind uuid not null references kinds, "a.b" text, secret text);
           revoke all on "Odd: table" from anon, authenticated;
           grant select ("user id", kind), insert, update ("a.b"), delete on "Odd: table" to authenticated;
           alter table kinds enable row level security;
           alter table "Odd: table" enable row level security;
           create policy "it's {{open}}" on kinds for select using (code <> 'no');
           create policy own on "Odd: table" using ("user id" = auth.uid());
           create policy narrow on "Odd: table" as restrictive for insert with check (length(secret) % 2 = 0);"#,
    );
}

#[test]
fn each_constraint_gets_a_case_that_fails_without_it() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "schema.sql",
        "create table makers (id int primary key);
         create table parts (
           id int primary key, maker_id int not null constraint made references makers,
           code text constraint distinct_code unique constraint shaped check (code ~ '^[A-Z]{4}$'),
           low int not null, high int not null, constraint ordered check (low < high));",
    );
    sandbox.seed(&["plan"]).succeeds();
    sandbox.seed(&["test"]).succeeds().prints("parts: breaking low gives 23502");
    for constraint in ["made", "distinct_code", "shaped", "ordered"] {
        let database = Database::new();
        database.apply(sandbox.path("schema.sql")).sql(&format!("alter table parts drop constraint {constraint}"));
        sandbox
            .seed(&["test", "--db", &database.url])
            .exits(1)
            .prints(&format!("FAIL  parts: breaking {constraint} gives"));
    }
}

#[test]
fn a_policy_that_casts_text_or_reads_the_whole_row_is_pinned_down() {
    pinned_down(
        "create table agents (id text primary key, region char(2) not null);
         create table leads (id serial primary key, region char(2) not null, is_open boolean not null);
         create function is_shown(lead leads) returns boolean language sql return lead.is_open;
         alter table leads enable row level security;
         create policy shown on leads for select using (is_shown(leads));
         create policy local on leads for delete to authenticated
           using (region in (select region from agents where id::uuid = auth.uid()));",
    );
}

#[test]
fn files_are_put_where_rows_would_have_them() {
    pinned_down(
        "create table teams (id uuid primary key);
         create table members (team_id uuid references teams, user_id uuid references auth.users, primary key (team_id, user_id));
         create table scans (id serial primary key, storage_path text not null unique, user_id uuid not null references auth.users);
         insert into storage.buckets (id, name) values ('teams', 'teams'), ('scans', 'scans');
         create policy team_folder on storage.objects to authenticated using (bucket_id = 'teams'
           and (storage.foldername(name))[1] in (select team_id::text from members where user_id = auth.uid()));
         create policy registered on storage.objects for select to authenticated using (bucket_id = 'scans'
           and exists (select from scans where storage_path = name and user_id = auth.uid()));",
    );
}

#[test]
fn a_policy_that_trusts_every_login_but_the_apis_is_no_leak() {
    let sandbox = pinned_down(
        "create table settings (id serial primary key, value text);
         alter table settings enable row level security;
         create policy admins on settings
           using (session_user <> 'authenticator' or auth.jwt() -> 'app_metadata' ->> 'job' = 'admin');",
    );
    sandbox.seed(&["plan", "--grid", "--strict"]).succeeds().prints("settings   - - - -");
}
