-- The expressions of the indexes that enforce nothing. An insert computes them all the same, and fails if one does.
select
  i.indrelid::int8 as relation,
  c.relname as name,
  pg_get_indexdef(i.indexrelid, k, false) as expression,
  array[]::text[] as columns
from pg_index i
join pg_class c on c.oid = i.indexrelid
cross join generate_series(1, i.indnkeyatts) as k
where not (i.indisunique or i.indisexclusion) and i.indisready and not c.relispartition and i.indrelid >= 16384
  and i.indkey[k - 1] = 0
order by c.relname, k
