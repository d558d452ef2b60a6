-- The expressions of the indexes that enforce nothing. An insert computes them all the same, and fails if one does.
select
  i.indrelid::int8 as relation,
  c.relname as name,
  coalesce('CASE WHEN ' || pg_get_expr(i.indpred, i.indrelid) || ' THEN ' || part || ' END', part) as expression,
  array[]::text[] as columns
from pg_index i
join pg_class c on c.oid = i.indexrelid
cross join generate_series(1, i.indnkeyatts) as k
cross join pg_get_indexdef(i.indexrelid, k, false) as part
where not (i.indisunique or i.indisexclusion) and i.indisready and not c.relispartition and i.indrelid >= 16384
  and i.indkey[k - 1] = 0
order by c.relname, k
