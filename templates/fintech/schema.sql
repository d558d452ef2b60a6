-- A bank. Customers read their accounts and freeze their cards; only the server moves money.

create type public.account_kind as enum ('checking', 'savings');
create type public.transaction_kind as enum ('deposit', 'card_payment', 'withdrawal');
create type public.transfer_status as enum ('scheduled', 'cancelled');

create table public.accounts (
  id uuid primary key default gen_random_uuid(),
  user_id uuid not null references public.profiles,
  kind public.account_kind not null default 'checking',
  iban text not null unique check (iban ~ '^[A-Z]{2}[0-9]{2}[A-Z0-9]{11,30}$'),
  currency char(3) not null default 'EUR' check (currency in ('EUR', 'GBP', 'USD')),
  balance numeric(14, 2) not null default 0,
  created_at timestamptz not null default now()
);
create index on public.accounts (user_id);

create table public.cards (
  id uuid primary key default gen_random_uuid(),
  account_id uuid not null references public.accounts on delete cascade,
  brand text not null check (brand in ('visa', 'mastercard')),
  last4 char(4) not null check (last4 ~ '^[0-9]{4}$'),
  expires_on date not null,
  is_frozen boolean not null default false
);
create index on public.cards (account_id);

create table public.transactions (
  id bigint generated always as identity primary key,
  account_id uuid not null references public.accounts,
  kind public.transaction_kind not null,
  amount numeric(12, 2) not null check (amount > 0),
  counterparty text not null,
  created_at timestamptz not null default now()
);
create index on public.transactions (account_id, created_at);

create table public.transfers (
  id uuid primary key default gen_random_uuid(),
  account_id uuid not null references public.accounts,
  payee_name text not null,
  payee_iban text not null check (payee_iban ~ '^[A-Z]{2}[0-9]{2}[A-Z0-9]{11,30}$'),
  amount numeric(12, 2) not null check (amount between 0.01 and 10000),
  reference text,
  status public.transfer_status not null default 'scheduled',
  due_on date not null
);
create index on public.transfers (account_id);

alter table public.accounts enable row level security;
alter table public.cards enable row level security;
alter table public.transactions enable row level security;
alter table public.transfers enable row level security;

revoke all on public.accounts, public.cards, public.transactions, public.transfers from anon, authenticated;
grant all on public.accounts, public.cards, public.transactions, public.transfers to service_role;
grant select on public.accounts, public.transactions to authenticated;
grant select, update (is_frozen) on public.cards to authenticated;
grant select, insert, update (status) on public.transfers to authenticated;

create policy "Customers see their own" on public.accounts for select to authenticated using (user_id = auth.uid());
create policy "Follows the account" on public.cards to authenticated using (account_id in (select id from public.accounts));
create policy "Follows the account" on public.transactions for select to authenticated
  using (account_id in (select id from public.accounts));
create policy "Follows the account" on public.transfers to authenticated
  using (account_id in (select id from public.accounts));
