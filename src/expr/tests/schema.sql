-- The rows and functions that `expressions.txt` is evaluated on.
create extension citext;
create extension ltree;
create extension hstore;
create type mood as enum ('sad', 'ok', 'happy');
create domain positive as integer check (value > 0);

create table sample (
  s int2, i int4, j int4, b int8, n numeric, price numeric(8, 2), r float4, f float8, yes bool, maybe bool,
  t text, u text, v varchar(12), c char(5), ci citext, "Mixed" text, id uuid, m mood,
  d date, tm time, ts timestamp, tz timestamptz, iv interval,
  bytes bytea, doc jsonb, ints int4[], tags text[], span int4range, during tstzrange, ip inet, path ltree, attrs hstore
);
insert into sample values
  (1, 7, 2, 10, 1.50, 19.99, 0.1, 2.5, true, false,
   'Hello World', 'o', 'abc-123', 'ab', 'Ann@Example.com', 'x', 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', 'ok',
   '2024-02-29', '10:11:12.5', '2024-01-31 23:59:59.999', '2025-03-04 10:11:12+00', '1 year 2 mons 3 days 04:05:06',
   '\x00ff10', '{"a": 1, "bb": {"c": [1, 2.50, "x"]}, "s": "text", "z": null}', '{1,2,3}', '{a,"b c",NULL}',
   '[1,10)', '[2025-01-01,2026-01-01)', '192.168.1.5/24', 'top.science.stars', 'a=>1, b=>NULL'),
  (32767, 2147483647, -3, 9223372036854775807, -12345.6789, -0.05, 1e10, -1e-7, false, null,
   '  padded  ', '', '42', 'abcde', 'BOB', '', '00000000-0000-0000-0000-000000000000', 'happy',
   '1999-12-31', '00:00', '1969-07-20 20:17:40', '2020-12-31 23:59:59.5+00', '-1 days +02:00',
   '\x', '[1, "a", [2], {"k": true}]', '{}', '{}', 'empty', '(,2025-06-01]', '::1', 'top', ''),
  (-32768, 0, 0, -5, 0, 0, 0, 0, true, true,
   E'two\nlines\n', '%i_e%', 'A_b%c', '', '', 'it''s', 'ffffffff-ffff-ffff-ffff-ffffffffffff', 'sad',
   '2021-01-03', '23:59:59', '2000-01-01', '1999-02-28 00:00+00', '36 hours',
   'abc', '"a"', '{5,NULL}', '{x}', '[10,)', '[2025-03-04 10:11:12,2025-03-04 10:11:12]', '10.0.0.1', 'a.b', 'k=>"v w"'),
  (12, -40, 7, 3000000000, 100000.005, 999999.99, -3.25, 1e15, null, true,
   '日本 text', 'text', 'true', '日本', 'bob', 'Y', '123e4567-e89b-12d3-a456-426614174000', 'ok',
   '2030-08-31', '12:00', '2030-08-31 12:00', '2030-08-31 12:00+00', '0',
   '\x616263', '12.5', '{3,3,1}', '{b,a}', '(,5)', 'empty', '2001:db8::/32', 'top.science', 'a=>2');
insert into sample default values;

create function is_short(text) returns bool language sql strict as 'select length($1) < 8';
create function is_set(value text) returns bool language sql strict return coalesce(value, '') <> '';
create function add_tax(amount numeric, rate numeric) returns numeric language sql
  begin atomic select round(amount * (1 + rate), 2); end;
create function is_slug(value text) returns bool language plpgsql as $$
declare
  trimmed text := btrim(value);
  size integer;
begin
  -- An absent value is allowed.
  if value is null then return true; end if;
  size := length(trimmed);
  if size < 2 then
    return false;
  elsif size > 5 then
    trimmed = left(trimmed, 5);
  else
    raise notice 'short: %', trimmed;
  end if;
  return trimmed ~ '^[a-z0-9-]+$' and public.is_short(value);
end $$;
create function must_be_positive(number int) returns bool language plpgsql as $$
begin
  if number = 0 then raise exception 'zero' using errcode = 'check_violation'; end if;
  if number < 0 then raise exception 'negative: %', number; end if;
  return true;
end $$;
create function is_integer(value text) returns bool language plpgsql as $$
begin
  perform value::integer;
  return true;
exception when others then
  return false;
end $$;
create function is_boolean(value text) returns bool language plpgsql as $$
declare parsed bool;
begin
  parsed := value::bool;
  return true;
exception when invalid_text_representation then
  return false;
end $$;
create function size_of(number int) returns text language plpgsql as $$
begin
  if number > 5 then return 'large'; elsif number >= 0 then return 'small'; end if;
end $$;
