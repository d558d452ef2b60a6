//! Schemas that need what a plain Postgres lacks.

use serde_json::json;

use super::{named, names, project, pull, table};
use crate::support::Sandbox;

#[test]
fn supabases_extensions_have_stand_ins() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "supabase/migrations/1_all.sql",
        r#"create extension if not exists "pg_cron" with schema "pg_catalog";
           create extension http with schema extensions;
           create extension pgjwt with schema extensions;
           create extension pgsodium; create extension pg_graphql with schema graphql; create extension wrappers;
           do $$ begin
             if not exists (select from pg_available_extensions where name = 'pg_jsonschema') then raise 'absent'; end if;
           end $$;
           create extension if not exists pg_jsonschema with schema extensions;
           drop extension if exists pg_net; create extension pg_net with schema extensions;
           do $$ begin create extension if not exists pgmq; perform pgmq.create('jobs'); end $$;
           comment on extension pg_graphql is 'moved';
           select cron.schedule('nightly', '0 0 * * *', 'select 1'), vault.create_secret('s', 'key');
           create table answers as select
             (select count(*) from cron.job) as jobs,
             (select decrypted_secret from vault.decrypted_secrets) as secret,
             (select count(*) from pgmq.q_jobs) as queued,
             (select valid from verify(sign('{"a": 1}', 'k'), 'k')) as signed,
             jsonb_matches_schema('{"required": ["a"], "properties": {"a": {"type": "integer"}}}', '{"a": 1}') as good,
             jsonb_matches_schema('{"items": {"enum": ["x"]}}', '["x", "y"]') as bad;
           create table calls (request http_request, id bigint default net.http_post(url := 'unused'));"#,
    );
    let (schema, run) = pull(&sandbox);
    assert_eq!(names(&schema["tables"]), ["answers", "identities", "users", "calls"]);
    assert_eq!(table(&schema, "answers")["existing"]["rows"], json!([["1", "s", "0", "t", "t", "f"]]));
    run.never_shows("skipped");
}

#[test]
fn vector_columns_keep_their_dimensions() {
    let (schema, run) = pull(&project(
        "create extension vector;
         create table docs (a vector(3), b halfvec(2), c vector);
         create index on docs using hnsw (a vector_cosine_ops);
         create table near as select array[0, 3]::vector <-> '[4,0]' as distance;",
    ));
    let dimensions = |name| named(&table(&schema, "docs")["columns"], name)["type"]["vector"]["dimensions"].clone();
    assert_eq!(["a", "b", "c"].map(dimensions), [json!(3), json!(2), json!(null)]);
    assert_eq!(table(&schema, "near")["existing"]["rows"], json!([["5"]]));
    run.never_shows("skipped");
}

#[test]
fn a_dump_from_a_newer_server_with_other_roles_is_read() {
    let (schema, run) = pull(&project(
        r#"\restrict abc
           SET transaction_timeout = 0;
           CREATE DATABASE shop WITH LOCALE = 'en_US.UTF-8';
           \connect shop
           ALTER ROLE postgres WITH NOSUPERUSER NOLOGIN;
           CREATE SCHEMA public;
           BEGIN;
           CREATE TABLE public.t (
               id uuid DEFAULT uuidv7() CONSTRAINT t_id_not_null NOT NULL,
               name text COLLATE pg_catalog."xx_YY.utf8",
               size integer GENERATED ALWAYS AS (length(name)) VIRTUAL
           ) TABLESPACE fast;
           INSERT INTO public.t (name) SELECT a FROM (SELECT 'é' AS a), (VALUES (1)) WHERE false;
           ALTER TABLE public.t OWNER TO "shop owner";
           GRANT SELECT,MAINTAIN ON TABLE public.t TO reader, writer;
           CREATE POLICY mine ON public.t TO customer USING (true);
           COMMIT;
           \unrestrict abc"#,
    ));
    assert_eq!(named(&table(&schema, "t")["columns"], "size")["generated"], "length(name)");
    run.never_shows("skipped");
}

#[test]
fn rows_for_a_platform_table_that_we_lack_are_passed_over() {
    let (schema, run) = pull(&project(
        "create table t (id uuid references auth.users);\nCOPY auth.newer (id) FROM stdin;\n1\n\\.\ncreate table later ();",
    ));
    table(&schema, "later");
    run.says("skipped a statement");
}

#[test]
fn only_statements_that_shape_no_table_are_skipped() {
    let harmless = "create table t (id int);
        create extension no_such_thing;
        select no_such_setup('t');
        create view v as select no_such_function(id) from t;
        create index on t using no_such_method (id);
        alter table _prisma_migrations enable row level security;
        do $$ begin alter publication missing add table t; end $$;\n";
    let sandbox = project(harmless);
    pull(&sandbox).1.says("skipped 6 statements").says("schema.sql:2");

    for fatal in [
        "create unique index on t using no_such_method (id);",
        "create policy p on t using (no_such_function(id));",
        "do $$ begin alter table t add size hugeint; end $$;",
        "create index on t (id) create table glued (id int);",
    ] {
        sandbox.write("schema.sql", harmless.to_owned() + fatal).seed(&["pull"]).exits(2).says("schema.sql:8");
    }
}
