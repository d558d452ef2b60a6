-- Functions that a request can call, or that a policy or a trigger may.
select coalesce(json_agg(json_build_object(
  'id', json_build_array(n.nspname, p.proname),
  'arguments', array(
    select json_build_object(
      'name', coalesce(input.name, ''),
      'sql_type', format_type(input.type, -1),
      'is_variadic', input.mode is not distinct from 'v',
      'is_optional', row_number() over (order by input.place) > p.pronargs - p.pronargdefaults)
    from unnest(coalesce(p.proallargtypes, p.proargtypes::oid[]), p.proargnames, p.proargmodes)
      with ordinality as input (type, name, mode, place)
    where coalesce(input.mode, 'i') in ('i', 'b', 'v')
    order by input.place),
  'returns', case
    when p.prorettype = 'void'::regtype then 'nothing'
    when t.typtype = 'c' or p.proargmodes && '{o,b,t}' then 'row'
    else 'value' end,
  'returns_set', p.proretset,
  'returns_table', (
    select json_build_array(s.nspname, c.relname)
    from pg_class c join pg_namespace s on s.oid = c.relnamespace where c.oid = t.typrelid),
  'is_volatile', p.provolatile = 'v',
  'runs_as_caller', not p.prosecdef,
  'is_extensions', exists (
    select from pg_depend d where d.classid = 'pg_proc'::regclass and d.objid = p.oid and d.deptype = 'e'),
  'visitor_may_call', t.typname not in ('trigger', 'event_trigger') and exists (
    select from pg_roles r
    where r.rolname = 'anon' and has_schema_privilege(r.oid, n.oid, 'usage')
      and has_function_privilege(r.oid, p.oid, 'execute')),
  'body', case when l.lanname in ('sql', 'plpgsql') then coalesce(nullif(p.prosrc, ''), pg_get_functiondef(p.oid))
               else '' end
) order by n.nspname, p.proname, p.pronargs), '[]')
from pg_proc p
join pg_namespace n on n.oid = p.pronamespace
join pg_type t on t.oid = p.prorettype
join pg_language l on l.oid = p.prolang
where p.prokind = 'f' and n.nspname !~ '^(pg_|information_schema$)'
