-- The functions and procedures that are not Postgres's own or an extension's.
select
  p.oid::int8 as oid,
  n.nspname as schema,
  p.proname as name,
  l.lanname as language,
  p.proisstrict as is_strict,
  p.prorettype::int8 as returns,
  p.proargtypes::oid[]::int8[] as argument_types,
  array(
    select name from unnest(p.proargnames, p.proargmodes) with ordinality as argument (name, mode, place)
    where name is not null and coalesce(mode, 'i') in ('i', 'b', 'v') order by place) as argument_names,
  case
    when p.prosrc = '' and l.lanname = 'sql'
      then coalesce(substring(pg_get_functiondef(p.oid) from '\n((?:RETURN |BEGIN ATOMIC).*)$'), '')
    else p.prosrc
  end as body
from pg_proc p
join pg_namespace n on n.oid = p.pronamespace
join pg_language l on l.oid = p.prolang
where p.prokind in ('f', 'p') and n.nspname !~ '^pg_' and n.nspname <> 'information_schema'
  and not exists (select from pg_depend where classid = 'pg_proc'::regclass and objid = p.oid and deptype = 'e')
order by n.nspname, p.proname, oidvectortypes(p.proargtypes) collate "C"
