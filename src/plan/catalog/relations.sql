-- Tables and views, with their columns and what the API's roles may do to them.
select coalesce(json_agg(json_build_object(
  'id', json_build_array(n.nspname, c.relname),
  'is_view', c.relkind in ('v', 'm'),
  'is_partition', c.relispartition,
  'is_extensions', exists (
    select from pg_depend d where d.classid = 'pg_class'::regclass and d.objid = c.oid and d.deptype = 'e'),
  'row_security', c.relrowsecurity,
  'runs_as_caller', coalesce((
    select option_value::boolean from pg_options_to_table(c.reloptions) where option_name = 'security_invoker'), false),
  'is_writable', c.relkind in ('r', 'p') or c.relkind = 'v' and pg_relation_is_updatable(c.oid, true) <> 0,
  'columns', (
    select coalesce(json_agg(json_build_object(
      'name', a.attname,
      -- With -1, `char(3)` is `bpchar`. With null it would be `character`, which holds one.
      'sql_type', format_type(a.atttypid, -1),
      'is_required', a.attnotnull or t.typnotnull,
      'has_default', a.atthasdef or a.attidentity <> '' or t.typdefault is not null,
      'is_writable', a.attgenerated = '' and a.attidentity <> 'a'
        and (c.relkind <> 'v' or pg_column_is_updatable(c.oid, a.attnum, true)),
      'grants', case when a.attacl is not null then (
        select json_object_agg(r.rolname, array(
          select verb from unnest('{select,insert,update}'::text[]) verb
          where has_column_privilege(r.oid, c.oid, a.attnum, verb)))
        from pg_roles r where r.rolname in ('anon', 'authenticated')) end
    ) order by a.attnum), '[]')
    from pg_attribute a join pg_type t on t.oid = a.atttypid
    where a.attrelid = c.oid and a.attnum > 0 and not a.attisdropped),
  'primary_key', array(
    select a.attname
    from pg_constraint k, unnest(k.conkey) with ordinality as part (attnum, place), pg_attribute a
    where k.conrelid = c.oid and k.contype = 'p' and a.attrelid = c.oid and a.attnum = part.attnum
    order by part.place),
  'grants', (
    select coalesce(json_object_agg(r.rolname, array(
      select verb from unnest('{select,insert,update,delete}'::text[]) verb
      where case verb when 'delete' then has_table_privilege(r.oid, c.oid, verb)
                      else has_any_column_privilege(r.oid, c.oid, verb) end)), '{}')
    from pg_roles r
    where r.rolname in ('anon', 'authenticated') and has_schema_privilege(r.oid, n.oid, 'usage')),
  'whole_grants', (
    select coalesce(json_object_agg(r.rolname, array(
      select verb from unnest('{select,insert,update}'::text[]) verb where has_table_privilege(r.oid, c.oid, verb))), '{}')
    from pg_roles r where r.rolname in ('anon', 'authenticated')),
  'triggers', array(
    select json_build_array(s.nspname, p.proname)
    from pg_trigger g join pg_proc p on p.oid = g.tgfoid join pg_namespace s on s.oid = p.pronamespace
    where g.tgrelid = c.oid and not g.tgisinternal),
  'reads', array(
    select distinct json_build_array(source_schema.nspname, source.relname)::jsonb
    from pg_rewrite w
    join pg_depend d on d.classid = 'pg_rewrite'::regclass and d.objid = w.oid and d.refclassid = 'pg_class'::regclass
    join pg_class source on source.oid = d.refobjid and source.oid <> c.oid
    join pg_namespace source_schema on source_schema.oid = source.relnamespace
    where w.ev_class = c.oid and c.relkind in ('v', 'm'))
) order by n.nspname, c.relname), '[]')
from pg_class c join pg_namespace n on n.oid = c.relnamespace
where c.relkind in ('r', 'p', 'v', 'm', 'f') and n.nspname !~ '^(pg_|information_schema$)'
