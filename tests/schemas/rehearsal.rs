//! What is learned by trying rows on the throwaway database: what triggers add, and what opaque rules accept.

use serde_json::{Value, json};

use super::{SNAPSHOT, named, project, pull, table};
use crate::support::{Database, case};

fn on_signup(tables: &str, body: &str) -> String {
    format!(
        "{tables}
         create function welcome() returns trigger language plpgsql as $$ {body} $$;
         create trigger welcome after insert on auth.users for each row execute function welcome();"
    )
}

fn companion<'a>(schema: &'a Value, source: &str, target: &str) -> &'a Value {
    let companions = table(schema, source)["companions"].as_array();
    &companions.into_iter().flatten().find(|it| it["table"] == target).expect("no such companion")["values"]
}

#[test]
fn a_seeded_user_has_what_signing_up_gives() {
    let sql = std::fs::read_to_string(case("schemas/signup.sql")).unwrap();
    let (sandbox, twin) = (project(&sql), project(&sql));
    let (schema, _) = pull(&sandbox);
    pull(&twin);
    assert_eq!(sandbox.read(SNAPSHOT), twin.read(SNAPSHOT));

    assert_eq!(schema["signup_keys"], json!(["full_name"]));
    let full_name = json!({"computed": "(\"raw_user_meta_data\" ->> 'full_name')"});
    let profile = json!({"id": {"copied": "id"}, "email": {"copied": "email"}, "full_name": full_name, "username": {"constant": null}});
    assert_eq!(*companion(&schema, "users", "profiles"), profile);
    let workspace =
        json!({"owner_id": {"copied": "id"}, "name": {"constant": "Personal"}, "personal": {"constant": "t"}});
    assert_eq!(*companion(&schema, "users", "workspaces"), workspace);
    assert_eq!(companion(&schema, "workspaces", "memberships")["user_id"], json!({"copied": "owner_id"}));

    let database = Database::supabase();
    database.sql(&sql);
    database.transaction(&sandbox.seed(&["generate"]).succeeds().stdout);
    let complete = "auth.users u join profiles p on (p.id, p.email) = (u.id, u.email)
        join workspaces w on w.owner_id = u.id and w.personal
        join memberships m on (m.workspace_id, m.user_id, m.role) = (w.id, u.id, 'owner')";
    assert_eq!(database.count(complete), 10);
}

#[test]
fn values_are_traced_to_their_origins() {
    let (schema, _) = pull(&project(&on_signup(
        "create table plans (id uuid primary key default gen_random_uuid(), name text unique);
         insert into plans (name) values ('free');
         create table teams (id serial primary key, name text, plan uuid references plans, ends date, is_first bool);
         create table seats (team int references teams, holder uuid references auth.users, label text);
         create table founders (id uuid);",
        "declare team int; is_first bool := not exists (select from teams);
         begin
           insert into teams (name, plan, ends, is_first)
           select split_part(new.email, '@', 1) || '''s team', id, current_date + 14, is_first from plans where name = 'free'
           returning id into team;
           insert into seats values (team, new.id, 'main'), (team, new.id, 'spare');
           if is_first then insert into founders values (new.id); end if;
           return new;
         end",
    )));
    let free = &table(&schema, "plans")["existing"]["rows"][0][0];
    let seat = |label| {
        let team = json!({"sibling": {"companion": 0, "column": "id"}});
        json!({"table": "seats", "values": {"team": team, "holder": {"copied": "id"}, "label": {"constant": label}}})
    };
    let name = json!({"computed": "split_part(\"email\", '@', 1) || '''s team'"});
    let team = json!({"table": "teams", "values": {"name": name, "plan": {"constant": free}}});
    assert_eq!(table(&schema, "users")["companions"], json!([team, seat("main"), seat("spare")]));
}

#[test]
fn triggers_see_the_rows_user_and_the_confirmed_address() {
    let (schema, _) = pull(&project(
        "create table profiles (id uuid primary key references auth.users, clubs int not null default 0);
         create table clubs (id serial primary key, created_by uuid not null references profiles);
         create table members (club int references clubs, member uuid references profiles, primary key (club, member));
         create function enrol() returns trigger language plpgsql as $$ begin
           insert into members values (new.id, auth.uid());
           insert into profiles values (auth.uid(), 1) on conflict (id) do update set clubs = 1;
           return new;
         end $$;
         create trigger enrol after insert on clubs for each row execute function enrol();
         create function confirm() returns trigger language plpgsql as $$ begin
           insert into profiles values (new.id); return new;
         end $$;
         create trigger confirm after update of email_confirmed_at on auth.users for each row execute function confirm();",
    ));
    let member = json!({"table": "members", "values": {"club": {"copied": "id"}, "member": {"copied": "created_by"}}});
    assert_eq!(table(&schema, "clubs")["companions"], json!([member]));
    assert_eq!(companion(&schema, "users", "profiles")["id"], json!({"copied": "id"}));
}

#[test]
fn a_trigger_may_count_on_what_its_parents_triggers_added() {
    let (schema, run) = pull(&project(
        "create table circles (id uuid primary key, within uuid references circles);
         create table regions (id uuid primary key);
         create table towns (id uuid primary key, region uuid not null references regions);
         create function encircle() returns trigger language plpgsql as $$ begin
           insert into circles values (new.id, (to_jsonb(new) ->> 'region')::uuid); return new;
         end $$;
         create trigger encircle after insert on regions for each row execute function encircle();
         create trigger encircle after insert on towns for each row execute function encircle();",
    ));
    assert_eq!(
        *companion(&schema, "towns", "circles"),
        json!({"id": {"copied": "id"}, "within": {"copied": "region"}})
    );
    run.never_shows("could not rehearse");
}

#[test]
fn supertypes_that_a_trigger_adds_are_parents_and_not_companions() {
    let (schema, run) = pull(&project(
        "create table things (id uuid primary key);
         create table animals (id uuid primary key references things);
         create table cats (id uuid primary key references animals);
         create function declare_kind() returns trigger language plpgsql as $$ begin
           insert into things values (new.id); insert into animals values (new.id); return new;
         end $$;
         create trigger declare_kind before insert on cats for each row execute function declare_kind();",
    ));
    assert!(table(&schema, "cats")["companions"].is_null());
    run.never_shows("could not rehearse");
}

#[test]
fn a_metadata_key_that_the_trigger_cannot_digest_is_left_out() {
    let (schema, run) = pull(&project(&on_signup(
        "create type tier as enum ('tin', 'lead'); create table profiles (id uuid, name text not null, tier tier);",
        "begin
           insert into profiles values (new.id, new.raw_user_meta_data ->> 'name', (new.raw_user_meta_data ->> 'tier')::tier);
           return new;
         end",
    )));
    assert_eq!(schema["signup_keys"], json!(["name"]));
    assert_eq!(companion(&schema, "users", "profiles")["id"], json!({"copied": "id"}));
    run.never_shows("could not rehearse");
}

#[test]
fn a_failed_rehearsal_is_a_note_that_the_snapshot_keeps() {
    let sandbox = project(&on_signup(
        "create table profiles (id uuid primary key references auth.users);",
        "begin raise 'no invitation at %', now(); insert into profiles values (new.id); end",
    ));
    pull(&sandbox).1.says("could not rehearse the triggers of auth.users").says("no invitation at ... ...)");
    sandbox.seed(&["generate", "--schema", SNAPSHOT, "--strict"]).succeeds().says("no invitation").prints("profiles");
}

#[test]
fn rules_that_only_postgres_can_evaluate_get_accepted_values() {
    let sql = "
        create function digit_sum(digits text) returns int immutable strict language plpgsql as $$
        declare total int := 0;
        begin
          for i in 1..length(digits) loop total := total + substr(digits, i, 1)::int; end loop;
          return total;
        end $$;
        create function is_known(word text) returns bool immutable language plpgsql as $$
        declare known text;
        begin
          foreach known in array array['ebb', 'flow'] loop if known = word then return true; end if; end loop;
          return false;
        end $$;
        create domain tide as text check (is_known(value));
        create table t (
          card text not null unique check (length(card) = 12 and digit_sum(card) % 10 = 0),
          tides tide[] not null, position pg_lsn not null, path jsonpath not null,
          a int not null check (a >= 0), b int not null check (b >= 0),
          constraint pair check (digit_sum(a::text) > digit_sum(b::text)));";
    let sandbox = project(sql);
    let (schema, _) = pull(&sandbox);
    let tide = &named(&table(&schema, "t")["columns"], "tides")["type"]["array"]["domain"];
    assert_eq!(tide["checks"][0]["accepted"], json!([["ebb"], ["flow"]]));

    let database = Database::new();
    database.sql(sql);
    database.transaction(&sandbox.seed(&["generate", "--count", "100", "--strict"]).succeeds().stdout);
    assert_eq!(database.count("t"), 100);
}
