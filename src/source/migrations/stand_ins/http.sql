-- http: every request is answered with an empty 200, and none is sent.
create domain @extschema@.http_method as text;
create type @extschema@.http_header as (field varchar, value varchar);
create type @extschema@.http_request as (
  method @extschema@.http_method, uri varchar, headers @extschema@.http_header[], content_type varchar, content varchar
);
create type @extschema@.http_response as (
  status integer, content_type varchar, headers @extschema@.http_header[], content varchar
);

create function @extschema@.http_header(field varchar, value varchar) returns @extschema@.http_header
  language sql as 'select field, value';
create function @extschema@.http_set_curlopt(curlopt varchar, value varchar) returns boolean
  language sql as 'select true';
create function @extschema@.urlencode(string varchar) returns text language sql as 'select string';

do $$
declare
  signature text;
begin
  foreach signature in array array[
    format('http(request %s.http_request)', @extschema_text@),
    'http_get(uri varchar)', 'http_get(uri varchar, data jsonb)',
    'http_head(uri varchar)', 'http_delete(uri varchar)', 'http_post(uri varchar, data jsonb)',
    'http_post(uri varchar, content varchar, content_type varchar)',
    'http_put(uri varchar, content varchar, content_type varchar)',
    'http_patch(uri varchar, content varchar, content_type varchar)']
  loop
    execute format(
      'create function %1$s.%2$s returns %1$s.http_response language sql as %3$L', @extschema_text@, signature,
      format('select 200, ''application/json''::varchar, null::%s.http_header[], ''{}''::varchar', @extschema_text@));
  end loop;
end
$$;
