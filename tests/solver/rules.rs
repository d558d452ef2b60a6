//! Each kind of rule, in the shapes that real schemas give it.

use super::Subject;

#[test]
fn checks_across_columns_hold_and_every_branch_is_taken() {
    let subject = Subject::new(
        "create table invoices (
           id serial primary key,
           net int not null check (net between 1 and 5000), tax int not null check (tax >= 0),
           fee int not null check (fee >= 0), gross int not null, payout int not null check (payout >= 0),
           check (gross = net + tax), check (payout + fee = gross),
           kind text not null check (kind in ('card', 'bank', 'cash')), card text, iban text,
           check ((kind = 'card') = (card is not null)), check ((kind = 'bank') = (iban is not null)),
           folder uuid not null, path text not null check (path like folder::text || '/%'),
           seats text not null check (seats in ('any', 'none') or seats::int >= 1),
           valid daterange not null, active daterange not null check (active <@ valid),
           issued date not null check (issued = lower(valid) and issued = lower(active)));
         create table owners (a int, b int, c int, d int, e int, f int, g int, h int, i int, j int, k int, l int,
           check (num_nonnulls(a, b, c, d, e, f, g, h, i, j, k, l) = 1));
         create table fields (value jsonb not null check (
           (value ? 'text' and jsonb_typeof(value -> 'text') = 'string' and not value ? 'amount')
           or ((value ->> 'amount')::int between 5 and 9 and value ->> 'currency' ~ '^[A-Z]{3}$')));",
    );
    let database = subject.seeded(&["--count", "60"]);
    assert_eq!(database.sql("select count(*), count(distinct kind) from invoices"), "60|3");
    assert_eq!((database.count("owners"), database.count("fields")), (60, 60));
}

#[test]
fn checks_that_cannot_be_read_backwards_are_met_from_their_constants() {
    let subject = Subject::new(
        "create table odd (
           urn text not null check (split_part(urn, ':', 1) = 'urn' and split_part(urn, ':', 2) <> ''),
           key text not null check (substring(key from 1 for 3) = 'sk_'), last text not null check (last > 'zz'),
           slot timestamptz not null check (extract(minute from slot) in (0, 30) and extract(second from slot) = 0),
           roles text[] not null check ('reader' = any (roles)), sizes int[] not null check (500 < all (sizes)),
           doc jsonb not null check (doc #>> '{owner,name}' is not null), host inet not null check (host << '10.1.0.0/16'),
           quantity int not null check (quantity > 0), price numeric(8, 2) not null check (price > 0),
           total numeric generated always as (quantity * price) stored check (total < 5))",
    );
    assert_eq!(subject.seeded(&["--count", "40"]).count("odd"), 40);
}

#[test]
fn a_column_that_is_usually_filled_gives_way_to_a_rule() {
    let subject = Subject::new(
        "create table users (id serial primary key);
         create table invitations (user_id int references users, email text, code text,
           check ((user_id is null) <> (email is null)), check ((code is null) = (email is null)));
         create table receipts (user_id int not null references users, status int,
           check (user_id < 900 and status is null or user_id >= 900 and status = 1))",
    );
    let database = subject.seeded(&[]);
    assert_eq!((database.count("invitations"), database.count("receipts")), (10, 10));
}

#[test]
fn a_whole_is_built_around_the_part_that_a_check_names() {
    let subject = Subject::new(
        r"create table owners (id uuid primary key);
          create table files (owner uuid not null references owners, zone uuid not null,
            a text not null unique check (split_part(a, '/', 1) = owner::text),
            b text not null check (split_part(b, '/', 2) = zone::text),
            c text not null check (c like owner::text || '/%' and c ~ '\.(jpg|png)$'),
            doc jsonb not null check (doc ? 'zone' and doc ->> 'zone' = zone::text and doc - 'zone' = '{}'),
            digits text not null unique check (digits !~ '[^0-9]' and length(digits) = 11),
            secret text not null check (length(decode(secret, 'base64')) = 32),
            net numeric(9, 2) not null, tax numeric(9, 2) not null, gross numeric(9, 2) not null,
            check (abs(gross - (net + tax)) < 0.01))",
    );
    assert_eq!(subject.seeded(&["--count", "30"]).count("files"), 30);
}

#[test]
fn indexes_and_generated_columns_can_compute_their_values() {
    let subject = Subject::new(
        "create function total(doc jsonb) returns int immutable language sql
           as 'select sum(value::int)::int from jsonb_each(doc)';
         create table t (
           title text not null, notes text not null, low int not null, high int not null, kind bool not null,
           label text not null, number int generated always as (label::int) stored,
           doc jsonb not null, name text not null generated always as (doc ->> 'nickname') stored,
           metadata jsonb not null, total int generated always as (total(metadata)) stored);
         create index on t ((title::uuid)) where kind;
         create index on t ((title::int)) where not kind;
         create index on t ((notes::jsonb -> 'a'));
         create index on t using gist (int4range(low, high))",
    );
    assert_eq!(subject.seeded(&["--count", "30"]).sql("select count(*), count(distinct kind) from t"), "30|2");
}

#[test]
fn the_database_is_asked_for_values_that_the_solver_cannot_find() {
    let schema = r"
        create function is_plan(plan jsonb) returns bool immutable language sql as $$
          select jsonb_typeof(plan -> 'steps') = 'number' and plan ->> 'mode' in ('auto', 'manual')
            and not exists (select from jsonb_object_keys(plan) k where k not in ('steps', 'mode')) $$;
        create table t (id uuid primary key check (substr(id::text, 15, 1) = '7'),
          phone text not null check (regexp_replace(phone, '\D', '', 'g') = phone and length(phone) = 14),
          plan jsonb not null check (is_plan(plan) is true) check (jsonb_typeof(plan) = 'object'),
          doc jsonb not null check (pg_column_size(doc) < 4096 and doc ?& array['kind', 'size']));";
    assert_eq!(Subject::new(schema).seeded(&["--count", "30"]).count("t"), 30);

    let settings = "tables: {t: {columns: {phone: {value: '00000000000001'}}, rows: {a: {doc: {kind: 1, size: 2}}}}}";
    let database = Subject::with(schema, settings).seeded(&[]);
    assert_eq!(database.count("t where phone = '00000000000001'"), 10);
    assert_eq!(database.count("t where doc -> 'kind' = '1'"), 1);
}

#[test]
fn samples_do_not_tie_a_row_to_the_parents_of_one_seed() {
    let subject = Subject::new(
        "create table users (id uuid primary key);
         create function has_room(uuid) returns bool language sql as 'select count(*) < 900 from public.users';
         create function slugged(text) returns text immutable language sql as 'select min(lower($1)) from pg_class';
         create table notes (owner uuid not null references users check (has_room(owner)), editor uuid references users,
           doc jsonb, check (editor is null or (doc is not null and pg_column_size(doc) < 900)),
           status text not null, slug text generated always as (slugged(status)) stored unique)",
    );
    let database = subject.seeded(&["--seed", "7", "--count", "30"]);
    assert_eq!(database.count("notes"), 30);
    assert!(database.count("notes where editor is not null") > 15);
}

#[test]
fn rows_whose_keys_the_migrations_drew_are_found_again() {
    let subject = Subject::new(
        "create function fresh_id() returns text language sql
           as $$ select string_agg(chr(97 + (random() * 25)::int), '') from generate_series(1, 10) $$;
         create table themes (id text primary key);
         create table teams (id text primary key, slug text not null unique, theme text not null unique references themes);
         insert into themes values (fresh_id()), (fresh_id());
         insert into teams select fresh_id(), 'team' || row_number() over (), id from themes;
         create table projects (team text not null references teams, theme text not null references themes);
         create table flags (id uuid primary key default gen_random_uuid(), is_on bool not null, team text references teams);
         insert into flags (is_on) values (true);
         create table uses (flag uuid primary key references flags);",
    );
    let database = subject.seeded(&["--count", "flags=10"]);
    assert_eq!((database.count("projects"), database.count("uses")), (10, 10));
}

#[test]
fn a_parent_has_the_values_that_its_children_insist_on() {
    let subject = Subject::new(
        "create table vehicles (id int primary key, kind text not null, unique (id, kind));
         create table cars (id int primary key, kind text not null check (kind = 'car'),
           foreign key (id, kind) references vehicles (id, kind));
         create table bikes (id int primary key, kind text generated always as ('bike') stored,
           foreign key (id, kind) references vehicles (id, kind));
         create table media (code text primary key);
         create table items (id int primary key, medium text not null references media, unique (id, medium));
         create table books (id int not null, medium text not null check (medium = 'print'),
           foreign key (id, medium) references items (id, medium));",
    );
    let database = subject.seeded(&["--count", "vehicles=20"]);
    assert_eq!(["cars", "bikes", "media", "books"].map(|table| database.count(table)), [10; 4]);
}

#[test]
fn an_age_is_met_whatever_the_column_is_called() {
    let subject = Subject::new(
        "create table people (d date not null check (extract(year from age(d)) between 13 and 120),
           t timestamptz not null check (date_part('year', age(t)) >= 65))",
    );
    assert_eq!(subject.seeded(&[]).count("people"), 10);
}

#[test]
fn a_rule_that_reads_the_clock_holds_for_years() {
    let subject = Subject::new(
        "create table passes (expires_at timestamptz not null check (expires_at > now()),
           born_on date not null check (born_on < current_date - interval '21 years'))",
    );
    assert_eq!(subject.seeded(&[]).count("passes where expires_at > '2046-01-01'"), 10);
}

#[test]
fn a_junction_takes_every_pair_once_and_refuses_one_more() {
    let subject = Subject::new(
        "create table a (id serial primary key); create table b (id serial primary key);
         create table m (a int not null references a, b int not null references b, unique (a, b))",
    );
    assert_eq!(subject.seeded(&["--count", "m=100"]).count("m"), 100);
    let refused =
        subject.generate(&["--count", "m=101"]).exits(2).says("101 rows of m").says("only 100").says("m_a_b_key");
    assert_eq!(refused.stdout, "");
}

#[test]
fn the_first_insert_after_seeding_gets_a_free_id() {
    let subject = Subject::new("create table t (id serial primary key); insert into t values (7)");
    assert_eq!(subject.seeded(&[]).sql("insert into t default values returning id"), "17");
}

#[test]
fn tables_of_one_name_stay_apart_and_each_user_has_one_row() {
    let subject = Subject::new("create table users (id uuid primary key references auth.users)");
    let database = subject.seeded(&["--count", "7"]);
    assert_eq!((database.count("public.users"), database.count("auth.users")), (7, 7));
}

#[test]
fn a_relation_that_is_declared_twice_is_one() {
    let subject = Subject::with(
        "create table p (id serial primary key); create table c (p int not null references p)",
        "tables: {c: {columns: {p: {references: p}}}}",
    );
    assert_eq!(subject.seeded(&[]).count("c"), 10);
}

#[test]
fn cycles_are_filled_whether_or_not_a_column_may_be_null() {
    let subject = Subject::new(
        "create table methods (id uuid primary key, config_id uuid not null);
         create table configs (id uuid primary key, method_id uuid not null references methods, unique (id, method_id));
         alter table methods add foreign key (config_id, id) references configs (id, method_id) deferrable initially deferred;
         create table requests (id serial primary key, flow text not null check (flow in ('new', 'redo')),
           quote_id int, redo_of int references requests,
           check ((flow = 'redo') = (redo_of is not null)), check (flow = 'new' or quote_id is not null));
         create table quotes (id serial primary key, request_id int not null references requests);
         alter table requests add foreign key (quote_id) references quotes;
         create table nodes (id serial primary key, parent_id int not null references nodes);",
    );
    let database = subject.seeded(&["--count", "20"]);
    for table in ["methods", "configs", "requests", "quotes", "nodes"] {
        assert_eq!(database.count(table), 20, "{table}");
    }
    assert!(database.count("requests where quote_id is not null") > 10);
}

#[test]
fn a_parent_key_fits_the_narrower_column_of_its_child() {
    let subject = Subject::new(
        "create table p (name text primary key);
         create table c (name varchar(4) not null references p check (name ~ '^[a-z]+$'))",
    );
    assert_eq!(subject.seeded(&[]).count("c"), 10);
}

#[test]
fn a_lookup_table_gets_no_rows_but_one_with_a_system_row_does() {
    let subject = Subject::new(&std::fs::read_to_string(crate::support::case("lookups.sql")).unwrap());
    let database = subject.seeded(&[]);
    assert_eq!(["roles", "accounts", "grants"].map(|table| database.count(table)), [2, 10, 10]);
}
