-- Foreign keys, without the copies that Postgres makes for partitions on either side.
select
  k.conrelid::int8 as relation,
  k.conname as name,
  k.confrelid::int8 as parent,
  array(
    select attname from unnest(k.conkey) with ordinality as key (number, place)
    join pg_attribute on attrelid = k.conrelid and attnum = key.number order by key.place) as columns,
  array(
    select attname from unnest(k.confkey) with ordinality as key (number, place)
    join pg_attribute on attrelid = k.confrelid and attnum = key.number order by key.place) as parent_columns,
  k.condeferrable as is_deferrable,
  k.confmatchtype = 'f' as match_full
from pg_constraint k
join pg_class c on c.oid = k.conrelid
where k.contype = 'f' and k.conparentid = 0
order by k.conname, c.relname
