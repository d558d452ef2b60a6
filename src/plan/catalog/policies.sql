-- Row-level security policies, and which of the API's roles each one binds.
select coalesce(json_agg(json_build_object(
  'name', p.policyname,
  'table', json_build_array(p.schemaname, p.tablename),
  'verb', nullif(lower(p.cmd), 'all'),
  'is_permissive', p.permissive = 'PERMISSIVE',
  'roles', p.roles,
  'binds', array(
    select r.rolname from pg_roles r
    where r.rolname in ('anon', 'authenticated') and exists (
      select from unnest(p.roles) named
      where case named when 'public' then true else pg_has_role(r.oid, named, 'usage') end)
    order by 1),
  'using', p.qual,
  'check', p.with_check
) order by p.schemaname, p.tablename, p.policyname), '[]')
from pg_policies p
