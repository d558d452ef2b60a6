//! Counts, named rows and each rule for a column.

use super::{assert_all, assert_overall, loaded, project};
use crate::support::{Database, Sandbox, case};

#[test]
fn counts_are_general_by_table_or_per_parent() {
    let database = loaded(&project("count: 7\ntables: {pets: 12}"));
    assert_eq!((database.count("owners"), database.count("pets")), (7, 12));
    let database = loaded(&project("tables: {owners: 50, pets: {per: {owner_id: 2..4}}}"));
    let per_owner = "(select count(*) as n from pets group by owner_id) as sizes";
    assert_overall(&database, per_owner, &["count(*) = 50", "min(n) = 2", "max(n) = 4"]);
}

#[test]
fn values_come_from_where_the_rule_says() {
    let database = loaded(&project(
        r#"
        tables:
          owners:
            count: 400
            columns:
              name: {one_of: {a: 9, b: 1, never: 0}}
              email: {gen: isbn}
              code: {pattern: "[A-C]{2}-[0-9]{3}", nulls: 30%, unique: true}
              born_on: {range: [2001-02-03, 2001-02-05], nulls: 0}
              is_active: {value: no}
              credit: {normal: {mean: 500, deviation: 20}, nulls: 0}
              tags: {one_of: [[x, "y z"], []], nulls: 0}
              settings: {json: {to: "{{email}}", level: 3}, nulls: 0}
          pets:
            count: 400
            columns:
              age: {zipf: 1.5, range: 1..20}
              name: {sequence: {start: 5, step: 5, format: "P{n:4}"}}
              seen_at: {sequence: {start: 2025-01-01, step: 1 hour}}
              kind: {value: 007}
        "#,
    ));
    let every_owner = [
        "name in ('a', 'b')",
        "email ~ '^978[0-9]{10}$'",
        "code is null or code ~ '^[A-C]{2}-[0-9]{3}$'",
        "born_on between '2001-02-03' and '2001-02-05'",
        "not is_active",
        "tags in ('{x,\"y z\"}', '{}')",
        "settings ->> 'to' like '%@%' and settings -> 'level' = '3'",
    ];
    assert_all(&database, "owners", &every_owner);
    let the_owners = [
        "count(*) filter (where name = 'a') between 330 and 385",
        "count(code) between 240 and 320 and count(distinct code) = count(code)",
        "count(distinct born_on) = 3",
        "avg(credit) between 495 and 505 and stddev(credit) between 16 and 24",
    ];
    assert_overall(&database, "owners", &the_owners);
    let every_pet = [
        "age between 1 and 20",
        "name = 'P' || to_char(id * 5, 'FM0000')",
        "seen_at = timestamptz '2025-01-01 00:00+00' + (id - 1) * interval '1 hour'",
        "kind = '007'",
    ];
    assert_all(&database, "pets", &every_pet);
    assert_overall(&database, "pets", &["count(*) filter (where age = 1) > 2 * count(*) filter (where age = 2)"]);
}

#[test]
fn expressions_read_the_row_its_parents_and_its_children() {
    let database = loaded(&project(
        r#"
        tables:
          owners:
            columns:
              credit: {expr: "sum(pets.age * 2)"}
              code: {expr: "count(pets)::text"}
          pets:
            per: {owner_id: 1..3}
            columns:
              kind: {expr: "lower(name) || '-' || id"}
              vet: {expr: owners.email}
        "#,
    ));
    let children =
        "(credit, code) = (select sum(age * 2)::numeric, count(*)::text from pets where owner_id = owners.id)";
    assert_all(&database, "owners", &[children]);
    assert_all(
        &database,
        "pets",
        &["kind = lower(name) || '-' || id", "vet = (select email from owners where id = owner_id)"],
    );
}

#[test]
fn relations_and_unique_sets_that_the_schema_lacks_hold() {
    let database = loaded(&project(
        "
        tables:
          owners: 4
          pets:
            count: 12
            unique: [owner_id, kind]
            columns: {kind: {one_of: [dog, cat, bird]}, vet: {references: owners.email, nulls: 0}}
        ",
    ));
    assert_all(&database, "pets", &["vet in (select email from owners)"]);
    assert_overall(&database, "pets", &["count(distinct (owner_id, kind)) = 12"]);
}

#[test]
fn the_last_matching_pattern_wins_and_a_tables_own_rule_beats_it() {
    let database = loaded(&project(
        r#"
        prefix: run7-
        columns: {"*_at": {nulls: 1}, name: {value: any}, "pets.n*": {value: pet}, kind: {value: general}}
        tables: {pets: {columns: {kind: {value: own}}}}
        "#,
    ));
    assert_all(&database, "owners", &["name = 'any'", "email like 'run7-%'"]);
    assert_all(&database, "pets", &["name = 'pet'", "kind = 'own'", "seen_at is null"]);
}

#[test]
fn named_rows_take_traits_and_refer_to_each_other() {
    let database = loaded(&project(
        r#"
        tables:
          owners:
            rows: {ada: {name: no, code: 1.10, tags: [a, b], settings: {x: [1]}, born_on: null}}
          pets:
            traits: {senior: {age: {range: [25, 26]}, kind: old}}
            rows:
              rex: {name: Rex, owner_id: "{{rows.owners.ada.id}}", vet: "Dr {{rows.owners[3].name}}", $traits: [senior]}
        "#,
    ));
    let rex = "select owners.name, code, tags, settings, born_on, kind, age between 25 and 26,
                 vet = (select 'Dr ' || name from owners where id = 4)
               from pets join owners on owners.id = owner_id where pets.name = 'Rex'";
    assert_eq!(database.sql(rex), r#"no|1.10|{a,b}|{"x": [1]}||old|t|t"#);
    assert_eq!((database.count("pets"), database.count("pets where kind = 'old'")), (10, 1));
}

#[test]
fn now_and_locale_reach_the_values() {
    let database = loaded(&project("now: 2001-06-01\nlocale: ja_JP"));
    assert_overall(&database, "pets", &["max(seen_at) between '1999-01-01' and '2001-06-01'"]);
    assert_all(&database, "owners", &["name !~ '[a-z]'"]);
}

#[test]
fn named_users_get_what_they_are_given_and_secrets_stay_out_of_logs() {
    let (sandbox, database) = (Sandbox::copy_of(case("pets")).env("SECRET", "hunter2hunter2"), Database::supabase());
    sandbox.write(
        "seeds/mine.yaml",
        r#"
        extends: default.yaml
        users:
          password: "{{env.SECRET}}"
          named: {alice: {id: 00000000-0000-4000-8000-00000000000a, app_metadata: {role: admin}}}
        "#,
    );
    database.apply(sandbox.path("supabase/migrations"));
    database.sql(&sandbox.seed(&["generate", "mine", "--strict"]).succeeds().never_shows("hunter2").stdout);
    let alice = "select email, raw_app_meta_data ->> 'role', (select count(*) from pets where owner_id = users.id),
                   extensions.crypt('hunter2hunter2', hash) = hash
                 from auth.users, overlay(encrypted_password placing 'a' from 3) as hash where id::text like '%00a'";
    assert_eq!(database.sql(alice), "alice@example.com|admin|2|t");
}
