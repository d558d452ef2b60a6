//! Past a table's first thousand rows, keys are kept apart by construction rather than by looking.

use super::Subject;

const KEYS: &str = "
create table people (id uuid primary key, email text not null, badge char(3) not null unique,
  code text not null unique check (code ~ '^[A-Z]{2}-[0-9]{5}$'), seat int not null unique check (seat between 1 and 3000),
  initials char(1) unique, boss_id uuid references people, created_at timestamptz not null);
create unique index on people (lower(email));
create table passports (person_id uuid primary key references people, created_at timestamptz not null);
create table follows (a uuid references people, b uuid references people, primary key (a, b), check (a <> b));
create type weekday as enum ('mon', 'tue');
create table shifts (person_id uuid references people, day weekday, primary key (person_id, day));
create table lists (id serial primary key);
create table entries (list_id int references lists, person_id uuid references people, primary key (list_id, person_id));
";

#[test]
fn large_tables_keep_every_key_without_keeping_their_rows() {
    let subject = Subject::with(
        KEYS,
        "tables: {entries: {per: {list_id: 0..3}}, shifts: {count: 4400}, passports: {count: 2200}}",
    );
    let run = subject.generate(&["--count", "2200", "--strict"]).succeeds().never_shows("in memory");
    let database = subject.load(&run);
    let counts = ["people", "passports", "follows", "shifts", "entries"].map(|table| database.count(table));
    assert_eq!(counts, [2200, 2200, 2200, 4400, 3300]);
    assert_eq!(database.count("passports c join people p on p.id = c.person_id where c.created_at < p.created_at"), 0);
}

#[test]
fn profiles_follow_any_number_of_users() {
    let subject = Subject::new(
        "create table profiles (id uuid primary key references auth.users, email text not null unique, name text unique);
         create function welcome() returns trigger language plpgsql as $$ begin
           insert into public.profiles values (new.id, new.email, new.raw_user_meta_data ->> 'full_name'); return new;
         end $$;
         create trigger welcome after insert on auth.users for each row execute function welcome();",
    );
    let run = subject.generate(&["--count", "1100"]).succeeds().never_shows("in memory");
    assert_eq!(subject.load(&run).count("profiles join auth.users using (id, email)"), 1100);
    let last = ["--count", "1000000000", "--shard", "1000000000/1000000000", "--format", "json"];
    let rows = subject.generate(&last).succeeds().json();
    assert_eq!(rows["profiles"][0]["email"].as_str().unwrap(), rows["auth.users"][0]["email"]);
}

#[test]
fn a_rule_that_needs_every_row_is_named() {
    let subject = Subject::new(
        "create table stays (during tstzrange not null, constraint apart exclude using gist (during with &&))",
    );
    let run = subject.generate(&["--count", "stays=1100"]).succeeds().says("kept in memory, because of apart");
    assert_eq!(subject.load(&run).count("stays"), 1100);
}

#[test]
fn the_last_of_ten_billion_rows_need_none_before_them() {
    let subject = Subject::new(
        "create table orders (id bigserial primary key, reference uuid not null unique);
         create table items (order_id bigint references orders, line int, primary key (order_id, line))",
    );
    let shard = ["--count", "10000000000", "--shard", "1000000000/1000000000", "--format", "json"];
    let rows = subject.generate(&shard).succeeds().json();
    assert_eq!(rows["orders"][9]["id"], 10_000_000_000_u64);
    assert_eq!(rows["items"].as_array().unwrap().len(), 10);
}

#[test]
fn relations_agree_through_many_levels() {
    let table = |n: usize| {
        let (a, b) = (n / 2 * 2 - 1, n / 2 * 2 - 2);
        format!(
            "create table t{n} (id serial primary key, a int not null references t{a}, b int not null references t{b});"
        )
    };
    let roots = "create table t0 (id serial primary key); create table t1 (id serial primary key);";
    let subject = Subject::new(&(roots.to_owned() + &(2..9).map(table).collect::<String>()));
    let database = subject.seeded(&["--count", "1100", "--count", "t0=3", "--count", "t1=3"]);
    let agreeing = "t8 join t7 on t7.id = t8.a join t6 on t6.id = t8.b where t7.a = t6.a or t7.b = t6.b";
    assert_eq!(database.count(agreeing), 1100);
}

#[test]
fn unique_text_keeps_its_format() {
    let subject = Subject::new(
        "create table hosts (ip text not null unique, ipv6 text not null unique, subnet text not null unique,
           mac text not null unique, color text not null unique, file_path text not null unique,
           last4 text not null unique, file_name text not null unique, hostname text not null unique)",
    );
    let well_formed = "hosts where family(ip::inet) + family(ipv6::inet) + masklen(subnet::cidr) = 34
        and mac::macaddr::text = mac and color ~ '^#[0-9a-f]{6}$' and file_path ~ '[.][a-z]+$' and last4 ~ '^[0-9]{4}$'
        and file_name ~ '^[^.]+[.][a-z][a-z0-9]+$' and hostname like '%.example.net'";
    assert_eq!(subject.seeded(&["--count", "1100"]).count(well_formed), 1100);
}

#[test]
fn a_named_row_keeps_a_value_that_a_late_row_would_have_had() {
    let subject = Subject::new("create table people (id serial primary key, email text not null unique);");
    let emails = |first: &str| {
        let file = format!("tables: {{people: {{count: 1500, rows: [{{email: {first}}}]}}}}");
        subject.sandbox.write("seeds/default.yaml", file);
        let rows = subject.generate(&["--format", "json"]).succeeds().json();
        rows["people"].as_array().unwrap().iter().map(|row| row["email"].as_str().unwrap().to_owned()).collect()
    };
    let before: Vec<String> = emails("ann@example.com");
    let after: Vec<String> = emails(&before[1400]);
    assert_eq!(after.iter().filter(|email| **email == before[1400]).count(), 1);
}
