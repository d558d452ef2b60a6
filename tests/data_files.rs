//! `seed convert`, `seed diff` and `seed mask`.

use serde_json::{Value, json};

use crate::support::{Database, Sandbox};

const AWKWARD: &str = r#"[
  {"id":1,"code":"007","big":12345678901234567890123456789012345678901234567890,"price":1.10,"note":"","ok":true,"doc":{"a":[1,"2"]}},
  {"id":2,"code":"no","big":1,"price":2.25,"note":null,"ok":false,"doc":[]},
  {"id":3,"code":"1.10","big":-2,"price":null,"note":"it's \"é\", \\.\r\n\t😀","ok":null,"doc":null}
]
"#;

fn round_trip(format: &str, flags: &[&str]) -> String {
    let (sandbox, file) = (Sandbox::new(), format!("items.{format}"));
    sandbox.write("items.json", AWKWARD).seed(&["convert", "items.json", &file]).succeeds();
    sandbox.seed(&[&["convert", &file, "--format", "json"], flags].concat()).succeeds().stdout
}

#[test]
fn nothing_is_lost_through_formats_that_have_types() {
    assert_eq!(round_trip("ndjson", &[]), AWKWARD);
    assert_eq!(round_trip("yaml", &[]), AWKWARD);
    #[cfg(feature = "parquet")]
    assert_eq!(round_trip("parquet", &[]), AWKWARD);
}

#[test]
fn csv_keeps_zeros_digits_and_null_against_empty() {
    let rows: Value = serde_json::from_str(&round_trip("csv", &[])).unwrap();
    let mut expected: Value = serde_json::from_str(AWKWARD).unwrap();
    for row in expected.as_array_mut().unwrap() {
        row["big"] = row["big"].to_string().into();
    }
    assert_eq!(rows, expected);
    assert!(round_trip("csv", &["--text"]).contains(r#"{"id":"2","code":"no","big":"1","price":"2.25","note":null"#));
}

#[test]
fn postgres_loads_converted_sql_and_its_dump_compares_equal() {
    let (sandbox, database) = (Sandbox::new(), Database::new());
    let table = "create table items (id int, code text, big numeric, price numeric, note text, ok bool, doc jsonb)";
    let sql = sandbox.write("items.json", AWKWARD).seed(&["convert", "items.json", "--to", "sql"]).succeeds().stdout;
    database.sql(&format!("{table}; {sql}"));
    let copy = database.sql("copy items to stdout");
    sandbox.write("dump.sql", format!("COPY items (id, code, big, price, note, ok, doc) FROM stdin;\n{copy}\n\\.\n"));
    sandbox.seed(&["diff", "items.json", "dump.sql"]).succeeds().says("No differences");
}

#[test]
fn a_missing_key_stays_missing_or_is_reported() {
    let sandbox = Sandbox::new();
    sandbox.write("t.ndjson", "{\"a\":1,\"b\":null}\n{\"a\":2}\n");
    sandbox.seed(&["convert", "t.ndjson", "--to", "sql"]).succeeds().prints("(\"a\") VALUES\n  (2);");
    sandbox.seed(&["convert", "t.ndjson", "--to", "csv"]).succeeds().says("some rows of t lack b");
}

#[test]
fn a_schema_gives_types_to_what_people_wrote() {
    let sandbox = Sandbox::new();
    sandbox.write("schema.sql", "create table t (born_on date, price numeric(6, 2), ok bool, tags text[]);");
    sandbox.write("t.csv", "Born On;Price;OK;Tags\n31.12.1999;1.234,5;Yes;{a,b}\n");
    let rows = sandbox.seed(&["convert", "t.csv", "--to", "ndjson", "--schema", "schema.sql"]).succeeds().stdout;
    assert_eq!(rows, "{\"born_on\":\"1999-12-31\",\"price\":1234.50,\"ok\":true,\"tags\":[\"a\",\"b\"]}\n");
}

#[test]
fn several_tables_go_through_a_folder_and_replace_nothing_of_the_users() {
    let sandbox = Sandbox::new();
    sandbox.write("all.json", r#"{"app.a": [{"x": 1}], "../b": [{"y": "z"}]}"#).write("out/app.a.csv", "my own work\n");
    sandbox.seed(&["convert", "all.json", "one.csv"]).exits(2).says("holds one table");
    sandbox.seed(&["convert", "all.json", "out", "--to", "csv"]).exits(2).says("--force");
    assert_eq!(sandbox.path("out").read_dir().unwrap().count(), 1);
    sandbox.seed(&["convert", "all.json", "out", "--to", "csv", "--force"]).succeeds().says("2 rows in 2 tables");
    assert_eq!(sandbox.read("out/app.a.csv"), "x\n1\n");
    sandbox.seed(&["convert", "all.json", "all.ndjson"]).succeeds();
    sandbox.seed(&["diff", "all.json", "all.ndjson"]).succeeds();
}

#[test]
fn diff_matches_rows_by_key_in_any_order_and_format() {
    let sandbox = Sandbox::new();
    sandbox.write("old.csv", "id,price,at,seen\n1,1.50,2026-01-01 10:00:00+00,1\n2,2.00,,1\n3,3.00,,1\n");
    let new = json!([
        {"id": 4, "price": 4, "at": null, "seen": 2},
        {"id": 2, "price": 2.01, "at": null, "seen": 2},
        {"id": 1, "price": 1.5, "at": "2026-01-01T11:00:00+01:00", "seen": 2},
    ]);
    sandbox.write("new.json", new.to_string());
    let diff = |flags: &[&str]| sandbox.seed(&[&["diff", "old.csv", "new.json"], flags].concat());
    diff(&[]).exits(1).prints("1 added, 1 removed, 2 changed");
    diff(&["--ignore", "seen"]).exits(1).prints("1 changed").prints("~ id=2: price 2.00 -> 2.01\n");
    diff(&["--ignore", "seen", "--tolerance", "0.01"]).exits(1).prints("0 changed");
    diff(&["--ignore", "seen,id", "--tolerance", "1"]).succeeds();
    assert_eq!(diff(&["--report", "json"]).exits(1).json()["tables"][0]["removed"][0]["id"], 3);
    diff(&["--key", "seen"]).exits(2).says("two rows of old have the key");
    diff(&["--ignore", "sen"]).exits(2).says("did you mean `seen`");
}

#[test]
fn diff_counts_repeated_rows_and_tells_null_from_empty() {
    let sandbox = Sandbox::new();
    sandbox.write("a.csv", "x,y\na,\na,\n").write("b.csv", "x,y,z\na,,1\na,\"\",1\n");
    sandbox.seed(&["diff", "a.csv", "b.csv"]).exits(1).prints("1 added, 1 removed").prints("+ column z");
}

const KEY: &str = "a key that is long enough";

#[test]
fn masked_files_still_join_and_pass_their_rules() {
    let (sandbox, database) = (Sandbox::new().env("SEED_MASK_KEY", KEY), Database::new());
    let person =
        |n: u8| format!("{n},Ada Kin{0},ada{n}@example.com,555-01{n:02},1990-05-17,gold\n", (b'a' + n % 26) as char);
    sandbox
        .write("people.csv", format!("id,name,email,phone,born_on,tier\n{}", (0..100).map(person).collect::<String>()));
    sandbox.write("orders.json", r#"[{"contact": "ada7@example.com", "meta": {"phone": "555-0107", "n": 1}}]"#);
    let people = sandbox.seed(&["mask", "people.csv", "--to", "sql"]).succeeds().never_shows("ada").never_shows(KEY);
    let people = people.says("masked: name, email, phone, born_on").says("left alone: id, tier");
    let orders = sandbox.seed(&["mask", "orders.json", "--to", "sql"]).succeeds().never_shows("555-0107");
    database.sql(
        "create table people (id int, name varchar(8), email text unique check (email ~ '^[a-z]+[0-9]+@[a-z]+\\.com$'),
           phone char(8) unique check (phone ~ '^[0-9]{3}-[0-9]{4}$'), born_on date check (born_on < '1991-01-01'), tier text);
         create table orders (contact text references people (email), meta jsonb)",
    );
    database.sql(&(people.stdout + &orders.stdout));
    assert_eq!(
        database.sql("select id, meta -> 'n' from orders join people on email = contact and phone = meta ->> 'phone'"),
        "7|1"
    );
}

#[test]
fn masking_depends_on_the_key_and_obeys_also_and_keep() {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", "email,pet,note\nada@example.com,Rex,Ask bob@example.com.\n").write("short", "abc");
    sandbox.write("one", KEY).write("two", KEY.to_uppercase());
    let mask = |flags: &[&str]| sandbox.seed(&[&["mask", "t.csv", "--key-file"], flags].concat());
    let masked =
        mask(&["one"]).succeeds().prints(",Rex,Ask ").never_shows("example").says("masked in part: note").stdout;
    assert_eq!(mask(&["one"]).stdout, masked);
    assert_ne!(mask(&["two"]).succeeds().stdout, masked);
    mask(&["one", "--also", "pet", "--keep", "t.email"]).succeeds().prints("ada@example.com").never_shows("Rex");
    mask(&["one", "--also", "pets"]).exits(2).says("did you mean `pet`");
    mask(&["short"]).exits(2).says("could be guessed");
    sandbox.seed(&["mask", "t.csv"]).exits(2).says("SEED_MASK_KEY");
}
