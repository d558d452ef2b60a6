-- A bookshop with a public catalogue, and private purchases and shelves.

create type public.book_format as enum ('paperback', 'hardcover', 'ebook', 'audiobook');
create type public.shelf as enum ('want_to_read', 'reading', 'finished');

create table public.publishers (
  id integer generated always as identity primary key,
  name text not null unique,
  city text
);

create table public.authors (
  id bigint generated always as identity primary key,
  first_name text not null,
  last_name text not null,
  born_on date
);

create table public.books (
  id bigint generated always as identity primary key,
  isbn char(13) not null unique check (isbn ~ '^97[89][0-9]{10}$'),
  title text not null,
  author_id bigint not null references public.authors,
  publisher_id integer not null references public.publishers,
  genre text not null,
  synopsis text,
  format public.book_format not null default 'paperback',
  pages integer check (pages between 1 and 5000),
  price numeric(6, 2) not null check (price > 0),
  published_on date not null,
  constraint audiobooks_have_no_pages check ((format = 'audiobook') = (pages is null))
);
create index on public.books (author_id);

create table public.purchases (
  id bigint generated always as identity primary key,
  user_id uuid not null references public.profiles,
  book_id bigint not null references public.books,
  price_paid numeric(6, 2) not null check (price_paid >= 0),
  created_at timestamptz not null default now()
);
create index on public.purchases (user_id);

create table public.shelved_books (
  user_id uuid not null default auth.uid() references public.profiles on delete cascade,
  book_id bigint not null references public.books on delete cascade,
  shelf public.shelf not null default 'want_to_read',
  rating smallint check (rating between 1 and 5),
  updated_at timestamptz not null default now(),
  primary key (user_id, book_id),
  constraint only_finished_books_are_rated check (rating is null or shelf = 'finished')
);

alter table public.publishers enable row level security;
alter table public.authors enable row level security;
alter table public.books enable row level security;
alter table public.purchases enable row level security;
alter table public.shelved_books enable row level security;

revoke all on public.publishers, public.authors, public.books, public.purchases, public.shelved_books
  from anon, authenticated;
grant all on public.publishers, public.authors, public.books, public.purchases, public.shelved_books to service_role;
grant select on public.publishers, public.authors, public.books to anon, authenticated;
grant select on public.purchases to authenticated;
grant select, insert, update, delete on public.shelved_books to authenticated;

create policy "Anyone browses" on public.publishers for select using (true);
create policy "Anyone browses" on public.authors for select using (true);
create policy "Anyone browses" on public.books for select using (true);
create policy "Readers see their own" on public.purchases for select to authenticated using (user_id = auth.uid());
create policy "Readers keep their own" on public.shelved_books to authenticated using (user_id = auth.uid());
