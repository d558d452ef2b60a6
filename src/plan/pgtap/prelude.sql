create type pg_temp.step as (settings json, statement text, shape text);
create type pg_temp.answer as (
  data json, code text, message text, detail text, hint text, count bigint, reached bigint, ms numeric);

create temp table seeded_sequences (id regclass, value bigint, is_called boolean);
do $$
declare
  id regclass;
begin
  for id in select oid from pg_class where relkind = 'S' and relpersistence <> 't' and pg_has_role(relowner, 'usage') loop
    execute format('insert into seeded_sequences select $1, last_value, is_called from %s', id) using id;
  end loop;
end
$$;

-- Runs the steps as PostgREST would, and answers for the last. Unless they are to be kept, it undoes them.
create function pg_temp.ask(steps pg_temp.step[], single boolean, keep boolean) returns pg_temp.answer
language plpgsql as $$
declare
  step pg_temp.step;
  answer pg_temp.answer;
  started timestamptz;
  path text := current_setting('search_path');
  own_login text := session_user;
  may_change_login boolean := current_setting('is_superuser');
begin
  begin
    foreach step in array steps loop
      perform set_config(key, value, true) from json_each_text(step.settings)
      where key <> 'session_authorization' or may_change_login;
      answer := null;
      started := clock_timestamp();
      if step.shape = 'silent' then
        execute step.statement;
      else
        execute step.statement into answer.data, answer.reached, answer.count;
      end if;
      answer.ms := 1000 * extract(epoch from clock_timestamp() - started);
      reset role;
      perform set_config('session_authorization', own_login, true) where may_change_login;
      if step.settings ->> 'session_replication_role' is not null then
        reset session_replication_role;
      end if;
    end loop;
    begin
      set constraints all immediate;
      raise sqlstate 'UNDO0';
    exception when sqlstate 'UNDO0' then
    end;
    if single and answer.reached <> 1 then
      answer := (null, 'PGRST116', 'Cannot coerce the result to a single JSON object',
                 format('The result contains %s rows', answer.reached), null, null, answer.reached, answer.ms);
    elsif step.shape in ('silent', 'void') then
      answer := (null, null, null, null, null, null, 1, answer.ms);
    elsif step.shape = 'count' then
      answer.count := answer.reached;
    elsif single or step.shape = 'one' then
      answer.data := case when json_typeof(answer.data -> 0) <> 'null' then answer.data -> 0 end;
      answer.reached := (answer.data is not null)::int;
    end if;
    if not keep or answer.code is not null then
      raise sqlstate 'UNDO0';
    end if;
    perform set_config('search_path', path, true);
  exception
    when sqlstate 'UNDO0' then
    when others then
      answer := null;
      get stacked diagnostics answer.code = returned_sqlstate, answer.message = message_text,
        answer.detail = pg_exception_detail, answer.hint = pg_exception_hint;
      answer.reached := case answer.code when '42501' then 0 end;
      answer.ms := 1000 * extract(epoch from clock_timestamp() - started);
  end;
  return answer;
end
$$;

create function pg_temp.matches(expected jsonb, actual jsonb) returns boolean language plpgsql as $$
declare
  instant text := '^\d{4}-\d\d-\d\dT[\d:.]+(Z|[+-]\d\d:\d\d)$';
  wanted text := expected #>> '{}';
  given text := actual #>> '{}';
begin
  if jsonb_typeof(expected) = 'object' and jsonb_typeof(actual) = 'object' then
    return not exists (select from jsonb_each(expected) where not pg_temp.matches(value, actual -> key));
  elsif jsonb_typeof(expected) = 'array' and jsonb_typeof(actual) = 'array' then
    return jsonb_array_length(expected) = jsonb_array_length(actual) and not exists (
      select from jsonb_array_elements(expected) with ordinality as item (value, place)
      where not pg_temp.matches(value, actual -> (place::int - 1)));
  elsif jsonb_typeof(actual) = 'number' and wanted ~ '^-?\d+(\.\d+)?$' then
    return wanted::numeric = given::numeric;
  elsif wanted ~ instant and given ~ instant then
    return wanted::timestamptz = given::timestamptz;
  end if;
  return coalesce(expected = actual or wanted = given, false);
end
$$;

create function pg_temp.list(answer pg_temp.answer) returns jsonb language sql as $$
  select case json_typeof(answer.data) when 'array' then answer.data::jsonb end
$$;

create function pg_temp.records(answer pg_temp.answer) returns setof jsonb language sql as $$
  select jsonb_array_elements(
    case json_typeof(answer.data) when 'object' then jsonb_build_array(answer.data) else pg_temp.list(answer) end)
$$;

create function pg_temp.verdict(name text, answer pg_temp.answer, holds boolean, keep boolean) returns text
language plpgsql as $$
begin
  perform setval(id, value, is_called) from seeded_sequences
  where not keep and pg_sequence_last_value(id) is distinct from case when is_called then value end;
  return ok(holds, name) || case when holds then '' else E'\n' || diag(to_json(answer)::text) end;
end
$$;
