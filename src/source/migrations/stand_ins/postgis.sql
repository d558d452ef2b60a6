-- PostGIS: a shape is kept as its text. That is enough to declare columns and to read points, not to compute.
create table @extschema@.spatial_ref_sys (
  srid integer primary key, auth_name varchar(256), auth_srid integer, srtext varchar(2048), proj4text varchar(2048)
);

-- Packs `(PointZ, 4326)` into a number the way PostGIS does: the SRID, the shape, then a bit each for Z and M.
create function @extschema@.geometry_typmod_in(cstring[]) returns integer language sql immutable strict as $$
  select coalesce(given[2]::integer, 0) * 256
       + (array_position(
            '{geometry,point,linestring,polygon,multipoint,multilinestring,multipolygon,geometrycollection}',
            rtrim(shape, 'zm')) - 1) * 4
       + (shape ~ 'zm?$')::integer * 2 + (shape ~ 'm$')::integer
  from cast($1::text as text[]) as given, lower(given[1]) as shape
$$;

do $types$
declare
  kind text;
begin
  foreach kind in array array['geometry', 'geography'] loop
    execute format($sql$
      create type %1$s;
      create function %1$s_in(cstring) returns %1$s language internal immutable strict as 'textin';
      create function %1$s_out(%1$s) returns cstring language internal immutable strict as 'textout';
      create type %1$s (input = %1$s_in, output = %1$s_out, typmod_in = %2$s.geometry_typmod_in, like = text)
    $sql$, @extschema_text@ || '.' || kind, @extschema_text@);
  end loop;
end
$types$;
create cast (@extschema@.geometry as @extschema@.geography) without function as implicit;
create cast (@extschema@.geography as @extschema@.geometry) without function;

create function @extschema@.st_makepoint(float8, float8) returns @extschema@.geometry language sql immutable strict
  as $$ select format('POINT(%s %s)', $1, $2)::@extschema@.geometry $$;
create function @extschema@.st_point(float8, float8) returns @extschema@.geometry language sql immutable strict
  as 'select @extschema@.st_makepoint($1, $2)';
create function @extschema@.st_astext(@extschema@.geometry) returns text language sql immutable strict
  as $$ select regexp_replace($1::text, '^SRID=\d+;', '') $$;
create function @extschema@.st_setsrid(@extschema@.geometry, integer) returns @extschema@.geometry
  language sql immutable strict
  as $$ select format('SRID=%s;%s', $2, @extschema@.st_astext($1))::@extschema@.geometry $$;
create function @extschema@.st_geomfromtext(text, integer default 0) returns @extschema@.geometry
  language sql immutable strict as 'select @extschema@.st_setsrid($1::@extschema@.geometry, $2)';
create function @extschema@.st_x(@extschema@.geometry) returns float8 language sql immutable strict
  as $$ select substring($1::text from '\((\S+) ')::float8 $$;
create function @extschema@.st_y(@extschema@.geometry) returns float8 language sql immutable strict
  as $$ select substring($1::text from ' ([^ )]+)\)')::float8 $$;
