-- People, and the organisations that they belong to. Every other template builds on this one.

create type public.member_role as enum ('owner', 'admin', 'member');

create table public.profiles (
  id uuid primary key references auth.users on delete cascade,
  full_name text not null check (char_length(full_name) between 1 and 100),
  username text unique check (username ~ '^[a-z0-9._]{3,40}$'),
  avatar_url text,
  bio text,
  created_at timestamptz not null default now()
);

create table public.organizations (
  id uuid primary key default gen_random_uuid(),
  name text not null check (char_length(name) between 1 and 100),
  slug text not null unique check (slug ~ '^[a-z0-9-]{2,60}$'),
  website text,
  created_by uuid not null default auth.uid() references public.profiles,
  created_at timestamptz not null default now()
);

create table public.memberships (
  organization_id uuid not null references public.organizations on delete cascade,
  user_id uuid not null references public.profiles on delete cascade,
  role public.member_role not null default 'member',
  created_at timestamptz not null default now(),
  primary key (organization_id, user_id)
);
create index on public.memberships (user_id);

-- The API does not expose this schema.
create schema private;
grant usage on schema private to authenticated;

create function private.add_profile() returns trigger language plpgsql security definer set search_path = '' as $$
begin
  insert into public.profiles (id, full_name)
  values (new.id, coalesce(new.raw_user_meta_data ->> 'full_name', 'New user'));
  return new;
end $$;
create trigger add_profile after insert on auth.users for each row execute function private.add_profile();

create function private.add_owner() returns trigger language plpgsql security definer set search_path = '' as $$
begin
  insert into public.memberships (organization_id, user_id, role) values (new.id, new.created_by, 'owner');
  return new;
end $$;
create trigger add_owner after insert on public.organizations for each row execute function private.add_owner();

-- These run as their owner, because a policy on memberships cannot itself read memberships.
create function private.is_member(organization uuid) returns boolean
language sql stable security definer set search_path = '' as $$
  select exists (select from public.memberships where organization_id = organization and user_id = auth.uid())
$$;

create function private.is_admin(organization uuid) returns boolean
language sql stable security definer set search_path = '' as $$
  select exists (
    select from public.memberships
    where organization_id = organization and user_id = auth.uid() and role in ('owner', 'admin')
  )
$$;

alter table public.profiles enable row level security;
alter table public.organizations enable row level security;
alter table public.memberships enable row level security;

revoke all on public.profiles, public.organizations, public.memberships from anon, authenticated;
grant all on public.profiles, public.organizations, public.memberships to service_role;
grant select, update on public.profiles to authenticated;
grant select, insert, update (name, slug, website) on public.organizations to authenticated;
grant select, insert, delete on public.memberships to authenticated;

create policy "Users see each other" on public.profiles for select to authenticated using (true);
create policy "Users edit their own" on public.profiles for update to authenticated using (id = auth.uid());

create policy "Members see theirs" on public.organizations for select to authenticated
  using (created_by = auth.uid() or private.is_member(id));
create policy "Anyone founds one" on public.organizations for insert to authenticated with check (created_by = auth.uid());
create policy "Admins edit theirs" on public.organizations for update to authenticated using (private.is_admin(id));

create policy "Members see each other" on public.memberships for select to authenticated
  using (private.is_member(organization_id));
create policy "Admins add members" on public.memberships for insert to authenticated
  with check (role <> 'owner' and private.is_admin(organization_id));
create policy "Members leave or are removed" on public.memberships for delete to authenticated
  using (role <> 'owner' and (user_id = auth.uid() or private.is_admin(organization_id)));
