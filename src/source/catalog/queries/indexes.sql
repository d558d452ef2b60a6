-- Unique and exclusion indexes, in the order that an insert tests them. A partition's copies are left out.
select
  i.indrelid::int8 as relation,
  c.relname as name,
  i.indisprimary as is_primary,
  pg_get_expr(i.indpred, i.indrelid) as predicate,
  coalesce((to_jsonb(i) ->> 'indnullsnotdistinct')::boolean, false) as nulls_not_distinct,
  array(
    select json_build_array(a.attname, case when a.attname is null then pg_get_indexdef(i.indexrelid, k, false) end)
    from generate_series(1, i.indnkeyatts) as k
    left join pg_attribute a on a.attrelid = i.indrelid and a.attnum = i.indkey[k - 1]
    order by k) as parts,
  array(
    select o.oprname
    from pg_constraint k
    cross join unnest(k.conexclop) with ordinality as used (oid, place)
    join pg_operator o on o.oid = used.oid
    where i.indisexclusion and k.conrelid = i.indrelid and k.conindid = i.indexrelid
    order by used.place) as operators
from pg_index i
join pg_class c on c.oid = i.indexrelid
where (i.indisunique or i.indisexclusion) and i.indisready and not c.relispartition and i.indrelid >= 16384
order by i.indexrelid
