-- pgjwt: tokens have the usual three parts, and no real signature.
create function @extschema@.url_encode(data bytea) returns text language sql immutable as $$
  select translate(encode(data, 'base64'), E'+/=\n', '-_')
$$;
create function @extschema@.url_decode(data text) returns bytea language sql immutable as $$
  select decode(translate(data, '-_', '+/') || repeat('=', (4 - length(data) % 4) % 4), 'base64')
$$;
create function @extschema@.sign(payload json, secret text, algorithm text default 'HS256') returns text
  language sql immutable as $$
  select 'e30.' || @extschema@.url_encode(convert_to(payload::text, 'utf8')) || '.' || md5(secret || payload::text)
$$;
create function @extschema@.verify(token text, secret text, algorithm text default 'HS256')
  returns table (header json, payload json, valid boolean) language sql immutable as $$
  select '{}'::json, claims, token = @extschema@.sign(claims, secret)
  from cast(convert_from(@extschema@.url_decode(split_part(token, '.', 2)), 'utf8') as json) as claims
$$;
