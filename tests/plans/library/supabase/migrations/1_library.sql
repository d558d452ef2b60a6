create table authors (id serial primary key, name text not null unique, mentor_id int references authors);
create table portraits (author_id int primary key references authors, url text not null);
create table books (
  id serial primary key,
  author_id int not null references authors,
  translator_id int references authors,
  title text not null unique,
  price numeric(6, 2) not null default 5 check (price >= 0),
  in_print boolean,
  tags text[] not null default '{}',
  details jsonb,
  added_at timestamptz not null default '2020-01-01Z',
  "Shelf Mark" text
);
create table shelves (id serial primary key, label text not null);
create table placings (book_id int references books, shelf_id int references shelves, primary key (book_id, shelf_id));
create table loans (
  id serial primary key,
  reader_id uuid not null default auth.uid() references auth.users,
  book_id int not null references books deferrable initially deferred
);
create table suggestions (id serial primary key, title text not null, language char(2), flags bit(3));
create table accounts (id serial primary key, balance int not null);
create view cheap_books with (security_invoker) as select id, author_id, title from books where price < 10;

grant all on all tables in schema public to anon, authenticated, service_role;
grant all on all sequences in schema public to anon, authenticated, service_role;
revoke all on accounts from anon, authenticated;

alter table loans enable row level security;
alter table suggestions enable row level security;
alter table accounts enable row level security;
create policy own on loans to authenticated using (reader_id = auth.uid());
create policy staff on loans for select to authenticated using (auth.jwt() -> 'app_metadata' ->> 'role' = 'staff');
create policy anyone_suggests on suggestions for insert with check (true);
create policy anyone_reads on accounts for select using (true);

create function add(a int, b int default 1) returns int language sql immutable return a + b;
create function caller() returns json language sql volatile return json_build_object(
  'is_api', session_user = 'authenticator', 'is_current', (auth.jwt() ->> 'exp')::numeric > extract(epoch from now()));
create function titles() returns setof text language sql stable as 'select title from books order by 1';
create function priced(least_price numeric) returns setof books language sql stable
  as 'select * from books where price >= least_price';
create function first_book() returns books language sql stable as 'select * from books order by id limit 1';
create function totals() returns table (author int, books bigint) language sql stable
  as 'select author_id, count(*) from books group by 1 order by 1';
create function my_loans() returns setof loans language sql stable as 'select * from loans';
create function echo(json) returns json language sql return $1;
create function nothing() returns void language sql as '';
create function whoami() returns text language sql stable return concat_ws(' ', current_user, auth.jwt() ->> 'email');
create function complain(code text) returns void language plpgsql
  as $$ begin raise 'no' using errcode = code, detail = 'why', hint = 'how'; end $$;
create function nap(seconds float) returns void language sql as 'select pg_sleep(seconds)';
