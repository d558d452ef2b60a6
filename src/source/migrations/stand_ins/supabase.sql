-- What a fresh Supabase project holds before its first migration.
--
-- Names, types, defaults and unique keys follow the hosted platform, because migrations and seeded rows depend on
-- them. No service runs behind these objects.

create role anon noinherit;
create role authenticated noinherit;
create role service_role noinherit bypassrls;
create role authenticator noinherit login in role anon, authenticated, service_role;
create role supabase_admin superuser;
create role supabase_auth_admin noinherit createrole;
create role supabase_storage_admin noinherit createrole;

alter database postgres set search_path = "$user", public, extensions;

create schema auth;
create schema extensions;
create schema graphql;
create schema graphql_public;
create schema realtime;
create schema storage;
create schema supabase_functions;
create schema supabase_migrations;

create publication supabase_realtime;

create table supabase_migrations.schema_migrations (
  version    text primary key,
  statements text[],
  name       text
);

------------------------------------------------------------------------ auth

create table auth.users (
  instance_id                 uuid,
  id                          uuid primary key,
  aud                         varchar(255),
  role                        varchar(255),
  email                       varchar(255),
  encrypted_password          varchar(255),
  email_confirmed_at          timestamptz,
  invited_at                  timestamptz,
  confirmation_token          varchar(255),
  confirmation_sent_at        timestamptz,
  recovery_token              varchar(255),
  recovery_sent_at            timestamptz,
  email_change_token_new      varchar(255),
  email_change                varchar(255),
  email_change_sent_at        timestamptz,
  last_sign_in_at             timestamptz,
  raw_app_meta_data           jsonb,
  raw_user_meta_data          jsonb,
  is_super_admin              boolean,
  created_at                  timestamptz,
  updated_at                  timestamptz,
  phone                       text unique default null,
  phone_confirmed_at          timestamptz,
  phone_change                text default '',
  phone_change_token          varchar(255) default '',
  phone_change_sent_at        timestamptz,
  confirmed_at                timestamptz
    generated always as (least(email_confirmed_at, phone_confirmed_at)) stored,
  email_change_token_current  varchar(255) default '',
  email_change_confirm_status smallint default 0
    check (email_change_confirm_status between 0 and 2),
  banned_until                timestamptz,
  reauthentication_token      varchar(255) default '',
  reauthentication_sent_at    timestamptz,
  is_sso_user                 boolean not null default false,
  deleted_at                  timestamptz,
  is_anonymous                boolean not null default false
);

create unique index users_email_partial_key on auth.users (email) where is_sso_user = false;

-- A token may repeat only while it is empty or holds nothing but digits and spaces.
do $$
declare
  token text;
begin
  foreach token in array array['confirmation_token', 'recovery_token', 'reauthentication_token',
                               'email_change_token_current', 'email_change_token_new']
  loop
    execute format('create unique index %I on auth.users (%I) where %2$I !~ %L',
                   token || '_idx', token, '^[0-9 ]*$');
  end loop;
end
$$;

create table auth.identities (
  provider_id     text not null,
  user_id         uuid not null references auth.users on delete cascade,
  identity_data   jsonb not null,
  provider        text not null,
  last_sign_in_at timestamptz,
  created_at      timestamptz,
  updated_at      timestamptz,
  email           text generated always as (lower(identity_data ->> 'email')) stored,
  id              uuid primary key default gen_random_uuid(),
  constraint identities_provider_id_provider_unique unique (provider_id, provider)
);

-- The next two are trimmed to the columns that app policies and functions read.
create type auth.aal_level as enum ('aal1', 'aal2', 'aal3');
create type auth.factor_type as enum ('totp', 'webauthn', 'phone');
create type auth.factor_status as enum ('unverified', 'verified');

create table auth.sessions (
  id           uuid primary key,
  user_id      uuid not null references auth.users on delete cascade,
  created_at   timestamptz,
  updated_at   timestamptz,
  factor_id    uuid,
  aal          auth.aal_level,
  not_after    timestamptz,
  refreshed_at timestamp,
  user_agent   text,
  ip           inet,
  tag          text
);

create table auth.mfa_factors (
  id            uuid primary key,
  user_id       uuid not null references auth.users on delete cascade,
  friendly_name text,
  factor_type   auth.factor_type not null,
  status        auth.factor_status not null,
  created_at    timestamptz not null,
  updated_at    timestamptz not null,
  secret        text,
  phone         text
);

create table auth.refresh_tokens (
  instance_id uuid,
  id          bigserial primary key,
  token       varchar(255) unique,
  user_id     varchar(255),
  revoked     boolean,
  created_at  timestamptz,
  updated_at  timestamptz,
  parent      varchar(255),
  session_id  uuid references auth.sessions on delete cascade
);

create table auth.audit_log_entries (
  instance_id uuid,
  id          uuid primary key,
  payload     json,
  created_at  timestamptz,
  ip_address  varchar(64) not null default ''
);

-- The caller's token arrives as JSON in request.jwt.claims. Older clients set one
-- request.jwt.claim.<name> per claim instead, and that form wins when both exist.
create function auth.jwt() returns jsonb language sql stable as $$
  select setting::jsonb
  from unnest(array[current_setting('request.jwt.claim', true),
                    current_setting('request.jwt.claims', true)]) as setting
  where setting <> ''
  limit 1
$$;

do $$
declare
  f record;
begin
  for f in
    select * from (values ('uid', 'sub', 'uuid'), ('role', 'role', 'text'), ('email', 'email', 'text'))
      as t (name, claim, result)
  loop
    execute format(
      'create function auth.%I() returns %s language sql stable as %L', f.name, f.result,
      format('select (case when current_setting(%1$L, true) <> '''' then current_setting(%1$L, true)'
             ' else auth.jwt() ->> %2$L end)::%3$s',
             'request.jwt.claim.' || f.claim, f.claim, f.result));
  end loop;
end
$$;

--------------------------------------------------------------------- storage

create type storage.buckettype as enum ('STANDARD', 'ANALYTICS', 'VECTOR');

create table storage.buckets (
  id                 text primary key,
  name               text not null,
  owner              uuid,
  created_at         timestamptz default now(),
  updated_at         timestamptz default now(),
  public             boolean default false,
  avif_autodetection boolean default false,
  file_size_limit    bigint,
  allowed_mime_types text[],
  owner_id           text,
  type               storage.buckettype not null default 'STANDARD'
);
create unique index bname on storage.buckets (name);

create table storage.objects (
  id               uuid primary key default gen_random_uuid(),
  bucket_id        text constraint "objects_bucketId_fkey" references storage.buckets,
  name             text,
  owner            uuid,
  created_at       timestamptz default now(),
  updated_at       timestamptz default now(),
  last_accessed_at timestamptz default now(),
  metadata         jsonb,
  path_tokens      text[] generated always as (string_to_array(name, '/')) stored,
  version          text,
  owner_id         text,
  user_metadata    jsonb
);
create unique index bucketid_objname on storage.objects (bucket_id, name);

-- For 'a/b/c.tar.gz' these give {a,b}, 'c.tar.gz' and 'gz'.
create function storage.foldername(name text) returns text[] language sql immutable as $$
  select parts[:cardinality(parts) - 1] from string_to_array(name, '/') as parts
$$;
create function storage.filename(name text) returns text language sql immutable as $$
  select substring(name from '[^/]*$')
$$;
create function storage.extension(name text) returns text language sql immutable as $$
  select substring(name from '[^/.]*$')
$$;

------------------------------------------------------- realtime and webhooks

-- Apps attach channel policies to this table. The hosted one is partitioned by day.
create table realtime.messages (
  topic       text not null,
  extension   text not null,
  payload     jsonb,
  event       text,
  private     boolean default false,
  updated_at  timestamp not null default now(),
  inserted_at timestamp not null default now(),
  id          uuid not null default gen_random_uuid(),
  primary key (id, inserted_at)
);

create function realtime.topic() returns text language sql stable as $$
  select case when t <> '' then t end from current_setting('realtime.topic', true) as t
$$;

create table supabase_functions.hooks (
  id            bigserial primary key,
  hook_table_id integer not null,
  hook_name     text not null,
  created_at    timestamptz not null default now(),
  request_id    bigint
);

-- App triggers call these three. They accept the real arguments and send nothing.
create function realtime.send(payload jsonb, event text, topic text, private boolean default true)
  returns void language sql as '';
create function realtime.broadcast_changes(
  topic_name text, event_name text, operation text, table_name text, table_schema text,
  new record, old record, level text default 'ROW')
  returns void language plpgsql as 'begin end';
create function supabase_functions.http_request()
  returns trigger language plpgsql as 'begin return new; end';

---------------------------------------------------------------------- access

alter table auth.users enable row level security;
alter table auth.identities enable row level security;
alter table auth.sessions enable row level security;
alter table auth.mfa_factors enable row level security;
alter table storage.buckets enable row level security;
alter table storage.objects enable row level security;
alter table realtime.messages enable row level security;

alter table auth.users owner to supabase_auth_admin;
alter table auth.identities owner to supabase_auth_admin;
alter table auth.sessions owner to supabase_auth_admin;
alter table auth.mfa_factors owner to supabase_auth_admin;
alter table storage.buckets owner to supabase_storage_admin;
alter table storage.objects owner to supabase_storage_admin;

grant all on schema auth to supabase_auth_admin;
grant all on schema storage to supabase_storage_admin;
grant usage on schema public, auth, extensions, graphql_public, realtime, storage, supabase_functions
  to anon, authenticated, service_role;
grant all on storage.buckets, storage.objects to anon, authenticated, service_role;
grant select, insert, update on realtime.messages to anon, authenticated, service_role;
