-- A line for each column, constraint and unique index: what saved rows depend on. Keys also give their columns.
select attrelid::int8, format('column %I %s', attname, format_type(atttypid, atttypmod))
         || case when attnotnull then ' not null' else '' end
         || coalesce((select ' (' || string_agg(enumlabel, ', ' order by enumsortorder) || ')'
                      from pg_enum where enumtypid = atttypid), ''),
       null::json
from pg_attribute join pg_class on pg_class.oid = attrelid
where relkind in ('r', 'p') and attnum > 0 and not attisdropped
union all
select conrelid::int8, format('constraint %I %s', conname, pg_get_constraintdef(oid)),
       (select json_agg(attname order by attnum) from pg_attribute
        where contype = 'p' and attrelid = conrelid and attnum = any (conkey))
from pg_constraint
where conrelid <> 0 and contype <> 'n' and connamespace <> 'pg_catalog'::regnamespace
union all
select indrelid::int8, pg_get_indexdef(indexrelid), null
from pg_index
where indisunique and not exists (select from pg_constraint where conindid = indexrelid and conrelid = indrelid)
