-- A project tracker that organisations subscribe to.

create type public.subscription_status as enum ('trialing', 'active', 'past_due', 'canceled');
create type public.task_status as enum ('todo', 'in_progress', 'done');

create table public.plans (
  id text primary key,
  name text not null,
  monthly_cents integer not null check (monthly_cents >= 0),
  max_projects integer check (max_projects > 0)
);

create table public.subscriptions (
  id uuid primary key default gen_random_uuid(),
  organization_id uuid not null unique references public.organizations on delete cascade,
  plan_id text not null references public.plans,
  status public.subscription_status not null default 'trialing',
  seats integer not null check (seats between 1 and 500),
  created_at timestamptz not null default now(),
  renews_on date not null
);

create table public.invoices (
  id bigint generated always as identity primary key,
  subscription_id uuid not null references public.subscriptions on delete cascade,
  number text not null unique,
  amount_cents integer not null check (amount_cents >= 0),
  created_at timestamptz not null default now(),
  paid_at timestamptz check (paid_at >= created_at)
);
create index on public.invoices (subscription_id);

create table public.projects (
  id uuid primary key default gen_random_uuid(),
  organization_id uuid not null references public.organizations on delete cascade,
  name text not null check (char_length(name) between 1 and 100),
  description text,
  created_at timestamptz not null default now(),
  archived_at timestamptz,
  unique (organization_id, name)
);

create table public.tasks (
  id bigint generated always as identity primary key,
  project_id uuid not null references public.projects on delete cascade,
  title text not null check (char_length(title) between 1 and 200),
  status public.task_status not null default 'todo',
  priority smallint not null default 2 check (priority between 1 and 4),
  assignee_id uuid references public.profiles on delete set null,
  due_on date,
  created_at timestamptz not null default now()
);
create index on public.tasks (project_id);

create table public.task_comments (
  id bigint generated always as identity primary key,
  task_id bigint not null references public.tasks on delete cascade,
  author_id uuid not null default auth.uid() references public.profiles,
  body text not null check (char_length(body) between 1 and 2000),
  created_at timestamptz not null default now()
);
create index on public.task_comments (task_id);

alter table public.plans enable row level security;
alter table public.subscriptions enable row level security;
alter table public.invoices enable row level security;
alter table public.projects enable row level security;
alter table public.tasks enable row level security;
alter table public.task_comments enable row level security;

revoke all on public.plans, public.subscriptions, public.invoices, public.projects, public.tasks, public.task_comments
  from anon, authenticated;
grant all on public.plans, public.subscriptions, public.invoices, public.projects, public.tasks, public.task_comments
  to service_role;
grant select on public.plans to anon, authenticated;
grant select on public.subscriptions, public.invoices to authenticated;
grant select, insert, update, delete on public.projects, public.tasks to authenticated;
grant select, insert, delete on public.task_comments to authenticated;

create policy "Anyone sees the plans" on public.plans for select using (true);
create policy "Admins see theirs" on public.subscriptions for select to authenticated
  using (private.is_admin(organization_id));
create policy "Follows the subscription" on public.invoices for select to authenticated
  using (subscription_id in (select id from public.subscriptions));
create policy "Members work on theirs" on public.projects to authenticated using (private.is_member(organization_id));
create policy "Follows the project" on public.tasks to authenticated using (project_id in (select id from public.projects));
create policy "Follows the task" on public.task_comments for select to authenticated
  using (task_id in (select id from public.tasks));
create policy "Members comment as themselves" on public.task_comments for insert to authenticated
  with check (author_id = auth.uid() and task_id in (select id from public.tasks));
create policy "Authors remove their own" on public.task_comments for delete to authenticated using (author_id = auth.uid());
