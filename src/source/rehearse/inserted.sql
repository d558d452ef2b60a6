-- A count for each table that grows with every row that this transaction puts into it.
select n.nspname, root.relname, sum(pg_stat_get_xact_tuples_inserted(c.oid))
from pg_class c
join pg_class root on root.oid = coalesce(pg_partition_root(c.oid), c.oid)
join pg_namespace n on n.oid = root.relnamespace
where c.relkind = 'r' and c.oid >= 16384 and pg_stat_get_xact_tuples_inserted(c.oid) > 0
group by 1, 2
