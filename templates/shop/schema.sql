-- An online shop. Visitors browse the catalogue, and customers see their own orders.

create type public.order_status as enum ('pending', 'paid', 'shipped', 'delivered', 'cancelled');

create table public.categories (
  id integer generated always as identity primary key,
  name text not null unique,
  slug text not null unique check (slug ~ '^[a-z0-9-]+$')
);

create table public.products (
  id bigint generated always as identity primary key,
  category_id integer not null references public.categories,
  sku text not null unique check (sku ~ '^[A-Z]{3}-[0-9]{5}$'),
  name text not null,
  description text,
  price numeric(8, 2) not null check (price > 0),
  stock integer not null default 0 check (stock >= 0),
  is_published boolean not null default true,
  created_at timestamptz not null default now()
);
create index on public.products (category_id);

create table public.addresses (
  id bigint generated always as identity primary key,
  user_id uuid not null default auth.uid() references public.profiles on delete cascade,
  street_address text not null,
  city text not null,
  region text not null,
  postcode text not null,
  country_code char(2) not null,
  phone text
);
create index on public.addresses (user_id);

create table public.orders (
  id bigint generated always as identity primary key,
  number text not null unique,
  user_id uuid not null references public.profiles,
  address_id bigint not null references public.addresses,
  status public.order_status not null default 'pending',
  total numeric(10, 2) not null check (total >= 0),
  created_at timestamptz not null default now(),
  shipped_at timestamptz check (shipped_at >= created_at),
  constraint shipped_orders_have_a_time check ((status in ('shipped', 'delivered')) = (shipped_at is not null))
);
create index on public.orders (user_id);

create table public.order_items (
  order_id bigint not null references public.orders on delete cascade,
  product_id bigint not null references public.products,
  quantity integer not null check (quantity between 1 and 99),
  unit_price numeric(8, 2) not null check (unit_price > 0),
  primary key (order_id, product_id)
);

create table public.reviews (
  id bigint generated always as identity primary key,
  product_id bigint not null references public.products on delete cascade,
  user_id uuid not null default auth.uid() references public.profiles on delete cascade,
  rating smallint not null check (rating between 1 and 5),
  body text,
  created_at timestamptz not null default now(),
  unique (product_id, user_id)
);

alter table public.categories enable row level security;
alter table public.products enable row level security;
alter table public.addresses enable row level security;
alter table public.orders enable row level security;
alter table public.order_items enable row level security;
alter table public.reviews enable row level security;

revoke all on public.categories, public.products, public.addresses, public.orders, public.order_items, public.reviews
  from anon, authenticated;
grant all on public.categories, public.products, public.addresses, public.orders, public.order_items, public.reviews
  to service_role;
grant select on public.categories, public.products, public.reviews to anon, authenticated;
-- Orders are placed by the server, which sets the prices.
grant select on public.orders, public.order_items to authenticated;
grant select, insert, update, delete on public.addresses, public.reviews to authenticated;

create policy "Anyone browses" on public.categories for select using (true);
create policy "Anyone sees what is published" on public.products for select using (is_published);
create policy "Customers keep their own" on public.addresses to authenticated using (user_id = auth.uid());
create policy "Customers see their own" on public.orders for select to authenticated using (user_id = auth.uid());
create policy "Follows the order" on public.order_items for select to authenticated
  using (order_id in (select id from public.orders));
create policy "Anyone reads them" on public.reviews for select using (true);
create policy "Customers write their own" on public.reviews to authenticated using (user_id = auth.uid());
