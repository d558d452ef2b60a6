-- pg_graphql: every query is answered with no data.
create schema if not exists graphql;

create function graphql.resolve(
  query text, variables jsonb default '{}', "operationName" text default null, extensions jsonb default null
) returns jsonb language sql as $$ select '{"data": null}'::jsonb $$;
create function graphql.rebuild_schema() returns void language sql as '';
