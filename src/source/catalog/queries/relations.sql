-- Tables and their partitions. A foreign table matters only as a partition that takes no rows from us.
select
  c.oid::int8 as oid,
  n.nspname as schema,
  c.relname as name,
  c.relkind = 'p' as is_partitioned,
  c.relkind = 'f' as is_foreign,
  case when c.relispartition then (select inhparent::int8 from pg_inherits where inhrelid = c.oid) end as parent,
  pg_get_expr(c.relpartbound, c.oid) as bound,
  case when c.relispartition then pg_get_partition_constraintdef(c.oid) end as condition,
  exists (
    select from pg_depend where classid = 'pg_class'::regclass and objid = c.oid and deptype = 'e'
  ) as is_extensions
from pg_class c
join pg_namespace n on n.oid = c.relnamespace
where (c.relkind in ('r', 'p') or c.relkind = 'f' and c.relispartition)
  and n.nspname !~ '^pg_' and n.nspname <> 'information_schema'
order by n.nspname, c.relname
