-- What the target holds, and what the current role may do with it, as one JSON document.
with relation as (
  select c.*, n.nspname, coalesce(pg_partition_root(c.oid)::oid, c.oid)::int8 as root,
         format('%I.%I', n.nspname, c.relname) as sql_name,
         pg_has_role(c.relowner, 'usage') as is_ours,
         has_schema_privilege(n.oid, 'usage') as is_reachable
  from pg_class c
  join pg_namespace n on n.oid = c.relnamespace
  where c.relkind in ('r', 'p', 'S') and n.nspname !~ '^pg_' and n.nspname <> 'information_schema'
),
tables as (
  select oid::int8, nspname as schema, relname as name, is_ours,
         relkind = 'p' as is_partitioned,
         exists (select from pg_depend where (classid, objid, deptype) = ('pg_class'::regclass, r.oid, 'e'))
           as is_extensions,
         is_reachable and has_table_privilege(oid, 'select') as may_read,
         is_reachable and has_table_privilege(oid, 'update, delete, truncate') as may_lock,
         row_security_active(oid) as has_policies,
         (select coalesce(json_agg(json_build_object(
                   'name', attname,
                   'sql_type', format_type(atttypid, atttypmod),
                   'needs_value', attnotnull and not atthasdef and attidentity = '',
                   'is_generated', attgenerated <> '') order by attnum), '[]')
          from pg_attribute where attrelid = r.oid and attnum > 0 and not attisdropped) as columns
  from relation r
  where relkind <> 'S' and not relispartition
  order by nspname collate "C", relname collate "C"
),
foreign_keys as (
  select k.conname as name, child.nspname as schema, child.root as child, parent.root as parent,
         child.is_ours, child.sql_name as sql_table,
         case child.relkind when 'r' then 'only ' else '' end || child.sql_name as child_rows,
         case parent.relkind when 'r' then 'only ' else '' end || parent.sql_name as parent_rows,
         k.confmatchtype = 'f' as match_full, k.condeferrable as is_deferrable,
         pairs.*
  from pg_constraint k
  join relation child on child.oid = k.conrelid
  join relation parent on parent.oid = k.confrelid
  cross join lateral (
    select array_agg(ca.attname order by place) as columns,
           array_agg(pa.attname order by place) as parent_columns,
           array_agg(format('operator(%s.%s)', o.oprnamespace::regnamespace, o.oprname) order by place) as operators
    from unnest(k.conkey, k.confkey, k.conpfeqop) with ordinality as pair (own, other, operator, place)
    join pg_attribute ca on (ca.attrelid, ca.attnum) = (k.conrelid, own)
    join pg_attribute pa on (pa.attrelid, pa.attnum) = (k.confrelid, other)
    join pg_operator o on o.oid = operator
  ) pairs
  where k.contype = 'f' and k.conparentid = 0
  order by k.oid
),
-- Deferrable unique and exclusion constraints are tested by triggers, so silencing those silences them too.
deferrable_keys as (
  select k.conname as name, r.root as "table", 'only ' || r.sql_name as "rows",
         coalesce(pg_get_expr(i.indpred, i.indrelid), 'true') as predicate,
         array(select pg_get_indexdef(i.indexrelid, part, false) from generate_series(1, i.indnkeyatts) part) as parts,
         array(select coalesce((select format('operator(%s.%s)', oprnamespace::regnamespace, oprname)
                                from pg_operator where oid = k.conexclop[part]), '=')
               from generate_series(1, i.indnkeyatts) part) as operators
  from pg_constraint k
  join relation r on r.oid = k.conrelid and r.relkind = 'r'
  join pg_index i on i.indexrelid = k.conindid
  where k.contype in ('p', 'u', 'x') and k.condeferrable
),
triggers as (
  select 'trigger' as kind, t.tgname as name, r.root as "table", r.sql_name as sql_table, r.is_ours,
         t.tgtype & 4 <> 0 as on_insert, t.tgtype & 8 <> 0 as on_delete
  from pg_trigger t join relation r on r.oid = t.tgrelid
  where not t.tgisinternal and t.tgenabled = 'O'
  union all
  select 'rule', w.rulename, r.root, r.sql_name, r.is_ours, w.ev_type = '3', w.ev_type = '4'
  from pg_rewrite w join relation r on r.oid = w.ev_class
  where w.ev_enabled = 'O'
),
sequences as (
  select nspname as schema, relname as name, is_ours, s.seqstart as start, s.seqincrement as increment,
         is_reachable and has_sequence_privilege(s.seqrelid, 'select') as may_read,
         is_reachable and has_sequence_privilege(s.seqrelid, 'update') as may_set,
         is_reachable and has_sequence_privilege(s.seqrelid, 'usage') as may_draw
  from relation r join pg_sequence s on s.seqrelid = r.oid
  order by nspname collate "C", relname collate "C"
)
select json_build_object(
  'role', current_user,
  'tables', (select coalesce(json_agg(t), '[]') from tables t),
  'foreign_keys', (select coalesce(json_agg(k), '[]') from foreign_keys k),
  'deferrable_keys', (select coalesce(json_agg(k), '[]') from deferrable_keys k),
  'triggers', (select coalesce(json_agg(t), '[]') from triggers t),
  'sequences', (select coalesce(json_agg(s), '[]') from sequences s),
  'initially_deferred', array(select distinct format('%I.%I', nspname, conname)
                              from pg_constraint join relation r on r.oid = conrelid
                              where condeferred and is_reachable))
