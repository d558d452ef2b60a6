create table public.profiles (
  id uuid primary key references auth.users on delete cascade,
  full_name text not null,
  bio text
);

create table public.posts (
  id bigint generated always as identity primary key,
  author_id uuid not null default auth.uid() references public.profiles,
  title text not null check (char_length(title) between 3 and 120),
  slug text not null unique check (slug ~ '^[a-z0-9-]+$'),
  body text not null,
  status text not null check (status in ('draft', 'published')),
  created_at timestamptz not null default now(),
  published_at timestamptz check (published_at >= created_at),
  constraint published_posts_have_a_time check ((status = 'published') = (published_at is not null))
);

create table public.comments (
  id bigint generated always as identity primary key,
  post_id bigint not null references public.posts on delete cascade,
  author_id uuid not null default auth.uid() references public.profiles,
  body text not null check (body <> ''),
  created_at timestamptz not null default now()
);

create function public.add_profile() returns trigger language plpgsql security definer set search_path = '' as $$
begin
  insert into public.profiles (id, full_name)
  values (new.id, coalesce(new.raw_user_meta_data ->> 'full_name', 'New user'));
  return new;
end $$;
create trigger add_profile after insert on auth.users for each row execute function public.add_profile();

alter table public.profiles enable row level security;
alter table public.posts enable row level security;
alter table public.comments enable row level security;
grant select on public.profiles, public.posts, public.comments to anon;
grant select, insert, update, delete on public.profiles, public.posts, public.comments to authenticated, service_role;

create policy "Anyone sees profiles" on public.profiles for select using (true);
create policy "Anyone reads what is published" on public.posts for select using (status = 'published');
create policy "Authors keep their own" on public.posts to authenticated using (author_id = auth.uid());
create policy "Follows the post" on public.comments for select using (post_id in (select id from public.posts));
create policy "Readers comment as themselves" on public.comments for insert to authenticated
  with check (author_id = auth.uid() and post_id in (select id from public.posts));
