//! Broken rows, and the errors that they promise.

use serde_json::{Value as Json, json};

use super::{SHOP, Subject, list};

fn rules(violations: &[Json]) -> Vec<&str> {
    let fields = violations.iter().flat_map(|violation| list(&violation["fields"]));
    let mut rules: Vec<&str> = fields.map(|field| super::text(&field["rule"])).collect();
    rules.sort_unstable();
    rules.dedup();
    rules
}

#[test]
fn each_rule_is_broken_by_the_nearest_wrong_value() {
    let subject = Subject::new(SHOP);
    let violations = subject.keeps_its_promises("--mode invalid --count 20");
    assert_eq!(rules(&violations), ["enum", "format", "length", "not_null", "range", "type"]);
    assert_eq!(violations.len(), 40);
    let run = subject.generate("--mode invalid -f json").says("rows with nothing to break stay valid in tags");
    let run = run.prints("\"price\":0.00,").prints("\"price\":1000000.00,").prints("\"sku\":\"__invalid:format__\"");
    run.prints("\"__invalid:length__xxxxxxxxxxxxx\"").never_shows("__invalid:range__");
    subject.generate("--mode invalid -f json --markers").prints("\"price\":\"__invalid:range__\"");
    subject.keeps_its_promises("--mode invalid --markers");
}

#[test]
fn break_picks_the_rules_and_keys_are_broken_only_on_request() {
    let subject = Subject::new(SHOP);
    assert_eq!(
        rules(&subject.keeps_its_promises("--mode invalid --break not-null,products_sku_check")),
        ["format", "not_null"]
    );
    let flags = "--mode invalid --break unique,foreign_key";
    assert_eq!(rules(list(&subject.folder("csv", flags)["violations"])), ["foreign_key", "unique"]);
    subject.validates_as_planted("csv", flags);
    assert_eq!(subject.seeded(flags).contents(), subject.seeded("").contents());
    let database = subject.blank();
    database.sql("alter table products drop constraint products_shop_id_fkey");
    let error = database.try_sql(&subject.generate(flags).stdout).unwrap_err();
    assert!(error.contains("does not enforce products_shop_id_fkey"), "{error}");
    subject.seed("generate --mode invalid --break lenght").exits(2).says("length");
    subject.seed("generate --break length").exits(2).says("add --mode invalid");
}

#[test]
fn mixed_breaks_the_first_row_and_leaves_the_valid_rows_in() {
    let subject = Subject::new(SHOP);
    let violations = subject.keeps_its_promises("--mode mixed");
    let addresses: Vec<Json> = violations.iter().map(|it| json!([it["table"], it["row"]])).collect();
    assert_eq!(addresses, [json!(["shops", 0]), json!(["products", 0])]);
    let spread = subject.keeps_its_promises("--mode mixed --invalid-rate 25% --count 200").len();
    assert!((70..130).contains(&spread), "{spread} of 400 rows are broken");
    let (valid, loaded) = (subject.seeded("").contents(), subject.blank());
    assert_eq!(subject.seeded("--mode mixed --invalid-rate 0.5").contents(), valid);
    subject.seed(&format!("load --mode mixed --db {}", loaded.url)).succeeds().says("as promised (2 tried)");
    assert_eq!(loaded.contents(), valid);
}

#[test]
fn a_rule_that_the_database_has_lost_fails_the_run_by_name() {
    let subject = Subject::new(SHOP);
    let database = subject.blank();
    subject.seed(&format!("load --mode invalid --db {}", database.url)).succeeds().says("(20 tried)");
    database.transaction(&subject.generate("--mode invalid").stdout);
    assert_eq!(database.contents(), "");
    database.sql("alter table products drop constraint products_price_check");
    let lost = "does not enforce products_price_check on price: row 0 of products";
    subject.seed(&format!("load --mode mixed --db {}", database.url)).exits(1).says(lost).says("it was accepted");
    assert_eq!(database.contents(), "");
    let error = database.try_sql(&subject.generate("--mode invalid").stdout).unwrap_err();
    assert!(error.contains(lost), "{error}");
}

#[test]
fn annotations_say_what_the_manifest_does() {
    let subject = Subject::new(SHOP);
    let manifest = subject.folder("json", "--mode mixed --annotate");
    let (rows, violation) = (subject.json("json/products.json"), &manifest["violations"][1]);
    for field in ["fields", "sqlstate", "constraint"] {
        assert_eq!(rows[0]["_expected"][field], violation[field]);
    }
    assert_eq!((&violation["sqlstate"], rows[1].get("_expected")), (&json!("23514"), Some(&Json::Null)));
    subject.validates_as_planted("csv", "--mode invalid --annotate");
    subject.seed("generate --mode invalid --annotate").exits(2).says("--format json");
}

#[test]
fn a_rule_of_the_seed_file_has_no_sqlstate() {
    let subject = Subject::with(
        "create table pets (id serial primary key, age int, kind text);",
        "tables: {pets: {columns: {age: {range: [1, 20]}, kind: {one_of: [cat, dog]}}}}",
    );
    let flags = "--mode invalid --count 3";
    let violations = subject.keeps_its_promises(flags);
    assert!(violations.len() == 3 && violations.iter().all(|it| it["sqlstate"].is_null()), "{violations:?}");
    subject.generate(&format!("{flags} -f json")).prints("\"age\":21,").prints("\"age\":0,").prints("__invalid:enum__");
    subject.validates_as_planted("json", flags);
}

#[test]
fn nothing_is_promised_that_depends_on_the_day_or_on_a_rule_we_cannot_evaluate() {
    let subject = Subject::new(
        "create function is_short(t text) returns boolean language plpgsql immutable as $$
           declare n int := 0; begin while n < length(t) loop n := n + 1; end loop; return n < 15; end $$;
         create table people (
           born date not null check (born <= current_date),
           nick text not null constraint a_short check (is_short(nick)) constraint b_plain check (nick !~ '_')
         );",
    );
    let violations = subject.keeps_its_promises("--mode invalid");
    assert!(violations.iter().any(|it| it["constraint"] == "people_born_check"));
    assert!(violations.iter().all(|it| it["constraint"] != "a_short"));
}

#[test]
fn a_limit_on_length_is_broken_however_high_it_is() {
    let subject = Subject::new("create table notes (body text not null check (char_length(body) <= 100000));");
    assert_eq!(rules(&subject.keeps_its_promises("--mode invalid --break length --count 2")), ["length"]);
}
