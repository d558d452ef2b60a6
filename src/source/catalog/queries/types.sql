-- The types whose oids are in $1. `inner_oid` is a domain's base, an array's element or a range's bound.
select
  t.oid::int8 as oid,
  t.typname as name,
  format_type(t.oid, null) as sql_name,
  case when t.typelem <> 0 and t.typlen = -1 and t.typname ~ '^_' then 'a' else t.typtype::text end as kind,
  case
    when t.typtype = 'd' then t.typbasetype
    when t.typtype in ('r', 'm') then (
      select rngsubtype from pg_range r where t.oid in (rngtypid, (to_jsonb(r) ->> 'rngmultitypid')::oid))
    when t.typlen = -1 then nullif(t.typelem, 0)
  end::int8 as inner_oid,
  t.typtypmod as inner_modifier,
  t.typnotnull as not_null,
  array(select enumlabel from pg_enum where enumtypid = t.oid order by enumsortorder) as labels,
  array(
    select json_build_array(attname, atttypid::int8, atttypmod) from pg_attribute
    where attrelid = t.typrelid and attnum > 0 and not attisdropped order by attnum) as fields,
  array(
    select json_build_object('name', conname, 'expression', pg_get_expr(conbin, 0)) from pg_constraint
    where contypid = t.oid and contype = 'c' order by conname) as checks
from pg_type t
where t.oid = any ($1::oid[])
