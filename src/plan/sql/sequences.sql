-- The sequences that we may put back after each case.
select format('%I.%I', n.nspname, c.relname), c.oid
from pg_class c join pg_namespace n on n.oid = c.relnamespace
where c.relkind = 'S' and c.relpersistence <> 't' and pg_has_role(c.relowner, 'usage')
  and has_schema_privilege(n.oid, 'usage')
order by 1
