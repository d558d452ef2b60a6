-- Columns, with the sequence behind an identity or behind a default that is a plain nextval.
select
  a.attrelid::int8 as relation,
  a.attname as name,
  a.atttypid::int8 as type_oid,
  a.atttypmod as modifier,
  format_type(a.atttypid, a.atttypmod) as sql_type,
  a.attnotnull as not_null,
  e.expression,
  a.attgenerated <> '' as is_generated,
  a.attidentity = 'a' as is_always,
  a.attcollation in (select oid from pg_collation where not collisdeterministic) as ignores_case,
  case
    when a.attidentity <> '' then (
      select min(objid::int8) from pg_depend
      where refclassid = 'pg_class'::regclass and refobjid = a.attrelid and refobjsubid = a.attnum
        and classid = 'pg_class'::regclass and deptype = 'i')
    when e.expression ~ '^\(?nextval\(''.*''::regclass\)(\)::[a-z]+)?$' then (
      select min(refobjid::int8) from pg_depend join pg_sequence on seqrelid = refobjid
      where refclassid = 'pg_class'::regclass
        and (classid = 'pg_attrdef'::regclass and objid = d.oid or classid = 'pg_type'::regclass and objid = t.oid))
  end as sequence
from pg_class c
join pg_attribute a on a.attrelid = c.oid and a.attnum > 0 and not a.attisdropped
join pg_type t on t.oid = a.atttypid
left join pg_attrdef d on d.adrelid = a.attrelid and d.adnum = a.attnum
cross join coalesce(pg_get_expr(d.adbin, d.adrelid), pg_get_expr(t.typdefaultbin, 0)) as e (expression)
where c.relkind in ('r', 'p') and c.oid >= 16384
order by a.attrelid, a.attnum
