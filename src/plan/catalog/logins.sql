-- The roles that PostgREST can take after logging in, if we may pose as its login.
select coalesce(json_agg(r.rolname), '[]')
from pg_roles r, pg_roles login
where login.rolname = 'authenticator' and pg_has_role(login.oid, r.oid, 'member')
  and current_setting('is_superuser')::boolean
