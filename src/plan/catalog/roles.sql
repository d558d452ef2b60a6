-- Each role with the settings that PostgREST applies when it takes that role, such as its time limit.
select json_object_agg(r.rolname, array(
  select json_build_array(known.name, substr(entry, strpos(entry, '=') + 1))
  from unnest(r.rolconfig) entry
  join pg_settings known on lower(known.name) = lower(split_part(entry, '=', 1))
  where known.context = 'user' and known.name <> 'search_path'))
from pg_roles r
