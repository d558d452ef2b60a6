-- What an insert or an update sets off: triggers, with their functions, and rewrite rules, which have none.
select tgrelid::int8 as relation, tgfoid::int8 as routine, tgtype & 4 <> 0 as on_insert
from pg_trigger
where not tgisinternal and tgtype & (4 | 16) <> 0 and tgenabled in ('O', 'A')
union all
select ev_class::int8, null, true
from pg_rewrite
where ev_type = '3' and ev_enabled in ('O', 'A')
