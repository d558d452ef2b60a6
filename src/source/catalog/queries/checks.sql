-- CHECK constraints. Those that are NOT VALID bind new rows all the same; a partition's copies are left out.
select
  k.conrelid::int8 as relation,
  k.conname as name,
  pg_get_expr(k.conbin, k.conrelid) as expression,
  array(
    select attname from pg_attribute
    where attrelid = k.conrelid and attnum > 0 and not attisdropped and (attnum = any (k.conkey) or 0 = any (k.conkey))
    order by attnum) as columns
from pg_constraint k
join pg_class c on c.oid = k.conrelid
where k.contype = 'c' and not (c.relispartition and k.coninhcount > 0)
  and pg_get_constraintdef(k.oid) !~ 'NOT ENFORCED$'
order by k.conname, c.relname
