-- Enters a stand-in in the catalog as an extension. Its members are the objects made after its own entry.
do $register$
begin
  if to_regnamespace(@extschema_text@) is null then
    create schema @extschema@;
  end if;
end
$register$;

insert into pg_catalog.pg_extension (oid, extname, extowner, extnamespace, extrelocatable, extversion)
values (pg_nextoid('pg_extension', 'oid', 'pg_extension_oid_index'), @name@, current_user::regrole,
        @extschema_text@::regnamespace, true, 'stand-in');

@objects@

insert into pg_catalog.pg_depend
select member.class, member.oid, 0, 'pg_extension'::regclass, extension.oid, 0, 'e'
from pg_catalog.pg_extension extension
join (
  select tableoid as class, oid from pg_catalog.pg_class where relkind in ('r', 'v', 'S')
  union all select tableoid, oid from pg_catalog.pg_proc
  union all select tableoid, oid from pg_catalog.pg_operator
  union all select tableoid, oid from pg_catalog.pg_cast
  union all select tableoid, oid from pg_catalog.pg_type t
    where typcategory <> 'A' and not exists (select from pg_catalog.pg_class where oid = t.typrelid and relkind <> 'c')
) member on member.oid > extension.oid
where extension.extname = @name@;
