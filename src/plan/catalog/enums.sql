-- The labels of each enum, by the name of its type.
select coalesce(json_object_agg(t.typname, array(
  select enumlabel from pg_enum where enumtypid = t.oid order by enumsortorder)), '{}')
from pg_type t where t.typtype = 'e'
