-- Sequences. Only the sequence itself knows where it stands, and it may be closed to us.
select
  s.seqrelid::int8 as oid,
  n.nspname as schema,
  c.relname as name,
  s.seqstart as start,
  s.seqincrement as increment,
  s.seqmin as min,
  s.seqmax as max,
  has_schema_privilege(n.oid, 'usage') and has_sequence_privilege(s.seqrelid, 'select') as is_readable
from pg_sequence s
join pg_class c on c.oid = s.seqrelid
join pg_namespace n on n.oid = c.relnamespace
where c.relpersistence <> 't'
