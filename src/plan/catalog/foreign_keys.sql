-- Foreign keys, which embedded selects follow.
select coalesce(json_agg(json_build_object(
  'name', k.conname,
  'child', json_build_array(child_schema.nspname, child.relname),
  'parent', json_build_array(parent_schema.nspname, parent.relname),
  'pairs', array(
    select json_build_array(own.attname, referred.attname)
    from unnest(k.conkey, k.confkey) with ordinality as pair (own, referred, place)
    join pg_attribute own on own.attrelid = k.conrelid and own.attnum = pair.own
    join pg_attribute referred on referred.attrelid = k.confrelid and referred.attnum = pair.referred
    order by pair.place),
  'is_one_to_one', exists (
    select from pg_constraint u
    where u.conrelid = k.conrelid and u.contype in ('p', 'u') and u.conkey <@ k.conkey and u.conkey @> k.conkey)
) order by child_schema.nspname, child.relname, k.conname), '[]')
from pg_constraint k
join pg_class child on child.oid = k.conrelid
join pg_namespace child_schema on child_schema.oid = child.relnamespace
join pg_class parent on parent.oid = k.confrelid
join pg_namespace parent_schema on parent_schema.oid = parent.relnamespace
where k.contype = 'f' and k.conparentid = 0
