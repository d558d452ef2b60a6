-- pgsodium: keys are recorded, and nothing is encrypted.
create schema if not exists pgsodium;

create table pgsodium.key (
  id uuid primary key default gen_random_uuid(), status text default 'valid', created timestamptz default now(),
  expires timestamptz, key_type text, key_id bigserial, key_context bytea, name text unique, associated_data text,
  raw_key bytea, raw_key_nonce bytea, parent_key uuid, comment text
);
create view pgsodium.valid_key as
  select id, name, status, key_type, key_id, key_context, created, expires, associated_data from pgsodium.key;

create function pgsodium.create_key(key_type text default 'aead-det', name text default null)
  returns pgsodium.valid_key language sql as $$
  insert into pgsodium.key (key_type, name) values ($1, $2)
  returning id, name, status, key_type, key_id, key_context, created, expires, associated_data
$$;
create function pgsodium.randombytes_buf(size integer) returns bytea
  language sql as $$ select substr(decode(repeat(md5(random()::text), size / 16 + 1), 'hex'), 1, size) $$;
create function pgsodium.crypto_aead_det_noncegen() returns bytea language sql as 'select pgsodium.randombytes_buf(16)';
create function pgsodium.crypto_aead_det_encrypt(
  message bytea, additional bytea, key_uuid uuid, nonce bytea default null
) returns bytea language sql as 'select message';
create function pgsodium.crypto_aead_det_decrypt(
  message bytea, additional bytea, key_uuid uuid, nonce bytea default null
) returns bytea language sql as 'select message';
