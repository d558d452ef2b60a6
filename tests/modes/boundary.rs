//! Rows on the limits, which stay valid.

use super::{SHOP, Subject, list};
use crate::support::Database;

#[track_caller]
fn has_rows(database: &Database, table: &str, conditions: &[&str]) {
    for condition in conditions {
        assert!(database.count(&format!("{table} where {condition}")) > 0, "no row of {table} has {condition}");
    }
}

#[test]
fn each_limit_is_reached_exactly_and_loads_alike_by_every_route() {
    let subject = Subject::new(
        "create type size as enum ('small', 'medium', 'large');
         create table things (
           id serial primary key,
           price numeric(8, 2) not null check (price > 0),
           rate numeric(18, 4),
           score smallint not null check (score <= 99),
           code varchar(10) not null unique,
           essay varchar(9000) not null unique,
           size size not null,
           tags text[] not null check (cardinality(tags) between 1 and 3),
           starts date not null,
           ends date not null check (ends > starts),
           seen timestamptz not null
         );",
    );
    let flags = "--mode boundary --count 60";
    let database = subject.seeded(flags);
    has_rows(&database, "things", &["price = 0.01", "price = 999999.99", "score = 99", "score = -32768"]);
    has_rows(&database, "things", &["rate = 99999999999999.9999", "rate = -99999999999999.9999", "rate is null"]);
    has_rows(&database, "things", &["length(code) = 10", "code = ''", "length(essay) = 9000 and essay ~ '😀'"]);
    has_rows(&database, "things", &["code ~ ''''", r"code ~ '\\'", r"code ~ '\n'", "size = 'small'", "size = 'large'"]);
    has_rows(&database, "things", &["cardinality(tags) = 1", "cardinality(tags) = 3", "ends = starts + 1"]);
    has_rows(&database, "things", &["starts = '2024-02-29'", "seen = '2025-03-09 03:00 America/New_York'"]);
    for format in ["csv", "json"] {
        assert!(subject.filled_from(format, flags).contents() == database.contents(), "{format} differs from SQL");
    }
    let loaded = subject.blank();
    subject.seed(&format!("load {flags} --db {}", loaded.url)).succeeds();
    assert!(loaded.contents() == database.contents(), "a load differs from SQL");
}

#[test]
fn a_row_differs_from_its_valid_form_in_two_fields_at_most_and_never_in_its_keys() {
    let subject = Subject::new(SHOP);
    let rows = |mode: &str| subject.generate(&format!("--mode {mode} --count 40 -f json -t products")).json();
    let valid = rows("valid");
    for (mode, fewest) in [("boundary", 0), ("invalid", 1)] {
        let changed = rows(mode);
        assert_ne!(changed, valid);
        for (before, after) in list(&valid).iter().zip(list(&changed)) {
            let differing = before.as_object().unwrap().iter().filter(|(name, value)| after[name] != **value);
            assert!((fewest..=2).contains(&differing.count()), "{before} became {after}");
            assert_eq!((&before["id"], &before["shop_id"]), (&after["id"], &after["shop_id"]));
        }
    }
}

#[test]
fn the_seed_file_sets_limits_its_derived_columns_follow_and_its_rows_stay() {
    let subject = Subject::with(
        "create table lines (id serial primary key, quantity int not null, twice int not null, note text not null);",
        "tables:
           lines:
             columns: {quantity: {range: [3, 700]}, twice: {expr: quantity * 2}, note: {value: same}}
             rows: {first: {quantity: 50}}",
    );
    let database = subject.seeded("--mode boundary");
    has_rows(&database, "lines", &["quantity = 3", "quantity = 700", "id = 1 and quantity = 50"]);
    assert_eq!(
        database.count("lines where twice <> quantity * 2 or note <> 'same' or quantity not between 3 and 700"),
        0
    );
}

#[test]
fn the_edges_of_neighbouring_partitions_are_limits() {
    let subject = Subject::new(
        "create table events (day date not null) partition by range (day);
         create table early partition of events for values from ('2024-01-01') to ('2024-07-01');
         create table late partition of events for values from ('2024-07-01') to ('2025-01-01');",
    );
    let edges = ["day = '2024-01-01'", "day = '2024-06-30'", "day = '2024-07-01'", "day = '2024-12-31'"];
    has_rows(&subject.seeded("--mode boundary"), "events", &edges);
}

#[test]
fn no_limit_is_one_that_an_index_cannot_compute() {
    let subject = Subject::new(
        "create table files (name text not null, blocks smallint not null check (blocks >= 0));
         create index on files (sha256(name::bytea));
         create index on files ((blocks * 100000));",
    );
    has_rows(&subject.seeded("--mode boundary --count 20"), "files", &["blocks = 0"]);
}

#[test]
fn threads_and_shards_change_nothing_and_a_large_table_keeps_its_keys() {
    let subject = Subject::new(SHOP);
    for mode in ["boundary", "invalid"] {
        let rows =
            |flags: &str| subject.generate(&format!("--mode {mode} --count shops=2500 -t shops -f ndjson {flags}"));
        assert!(rows("--threads 1").stdout == rows("--shard 1/2").stdout + &rows("--shard 2/2 --threads 3").stdout);
    }
    assert_eq!(subject.seeded("--mode boundary --count shops=2500").count("shops"), 2500);
}

#[test]
fn cover_reaches_every_choice_in_few_rows_and_says_what_it_missed() {
    let subject = Subject::new(&format!("{SHOP} alter table products add check (shop_id > 0);"));
    let database = subject.seeded("--cover");
    has_rows(&database, "products", &["size = 'medium'", "size is null", "price = 0.01", "price = 999999.99"]);
    assert_eq!(database.count("products"), 4);
    subject.generate("--cover --mode invalid -f json").says("not reached: products: breaks products_shop_id_check");
    let manifest = subject.folder("json", "--cover --mode mixed");
    let is_listed =
        |target: &str| list(&manifest["coverage"]).iter().any(|it| it["target"] == target && it["reached"] == true);
    assert!(is_listed("the choice medium") && is_listed("breaks products_price_check"), "{manifest}");
}

#[test]
fn formulas_are_written_only_on_request() {
    let subject = Subject::new(SHOP);
    let flags = "--mode boundary --count 40 -t shops -f csv";
    subject.generate(flags).never_shows(",=");
    subject.generate(&format!("{flags} --formulas")).prints(",=1+1");
    subject.generate(&format!("{flags} --formulas --spreadsheet")).prints("'=1+1").never_shows(",=");
}
