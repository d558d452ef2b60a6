//! What a load leaves, the first time and every time after.

use super::{App, SHOP};
use crate::support::{Database, Sandbox};

#[test]
fn a_fresh_database_gets_exactly_what_the_sql_gives() {
    for name in
        ["schemas/references.sql", "schemas/signup.sql", "schemas/names.sql", "schemas/types.sql", "lookups.sql"]
    {
        let app = App::of_case(name);
        let script = app.folder.seed(&["generate"]).succeeds().stdout;
        app.run("db save fresh").succeeds();
        app.db.transaction(&script);
        let by_sql = app.db.contents();
        app.run("db restore fresh").succeeds();
        app.run("load").succeeds();
        assert_eq!(app.db.contents(), by_sql, "{name}");
        app.run("load").succeeds().says("Nothing to add");
        assert_eq!(app.db.contents(), by_sql, "{name}");
    }
}

#[test]
fn a_seed_file_with_named_users_and_rows_loads_once() {
    let app = App::pets();
    app.run("load").succeeds().says("Sign in as alice@example.com");
    let owner = "select email from auth.users u join pets on owner_id = u.id where name = 'Rex'";
    assert_eq!((app.db.sql(owner), app.db.count("visits")), ("alice@example.com".into(), 6));
    app.run("load").succeeds().says("Nothing to add");
}

#[test]
fn a_count_is_a_total_and_what_is_there_stays() {
    let app = App::new(SHOP);
    app.db.sql("insert into customers (email, name) values ('first@example.com', 'First')");
    app.run("load --count customers=1 --count orders=4").succeeds();
    assert_eq!(app.db.count("orders where customer_id = 1"), 4);
    let before = app.db.contents();
    app.run("load --count 30").succeeds();
    assert_eq!((app.db.count("customers"), app.db.count("orders"), app.db.count("statuses")), (30, 30, 2));
    let after = app.db.contents();
    assert!(before.lines().all(|row| after.lines().any(|kept| kept == row)), "{before}\n{after}");
    app.run("load --count 5").succeeds().says("Nothing to add");
}

#[test]
fn a_table_too_large_to_read_whole_is_topped_up() {
    let app = App::new(SHOP);
    app.run("load --count customers=10500").succeeds();
    app.run("load --count customers=10500 --count orders=20").succeeds().says("Loaded 10 rows");
    app.run("load --count customers=10600").succeeds().says("Loaded 100 rows");
}

#[test]
fn the_app_can_insert_afterwards_and_the_planner_knows_the_rows() {
    let app = App::new(SHOP);
    app.run("load --count 25").succeeds();
    assert_eq!(app.db.sql("insert into customers (email, name) values ('a@example.com', 'A') returning id"), "26");
    assert_eq!(app.db.sql("insert into orders (customer_id, status_id, total) values (1, 1, 1) returning id"), "26");
    assert_eq!(app.db.sql("select reltuples from pg_class where relname = 'orders'"), "25");
}

#[test]
fn with_no_schema_the_databases_own_is_used() {
    let app = App { folder: Sandbox::new(), db: Database::new() };
    app.db.sql(SHOP);
    app.run("load").succeeds();
    assert_eq!((app.db.count("customers"), app.db.count("orders")), (10, 10));
    app.run("load").succeeds().says("Nothing to add");
    app.run("load --reset --count 3").succeeds().says("the reset keeps none");
    assert_eq!(app.db.sql("select min(id), max(id) from orders"), "1|3");
}

#[test]
fn a_migrations_row_that_is_gone_is_not_referred_to() {
    let app = App::new(SHOP);
    app.db.sql("delete from statuses where name = 'open'");
    app.run("load --count 40").succeeds();
    assert_eq!(app.db.count("orders"), 40);
}

#[test]
fn a_dry_run_shows_the_plan_and_changes_nothing() {
    let app = App::new(SHOP);
    app.run("load --count 4").succeeds();
    let before = app.db.contents();
    let plan = |command| app.run(command).succeeds().stdout.split_whitespace().collect::<Vec<_>>().join(" ");
    assert_eq!(plan("load --dry-run"), "table remove keep add customers 0 4 6 orders 0 4 6");
    assert_eq!(plan("load --dry-run --reset"), "table remove keep add customers 4 0 10 orders 4 0 10");
    assert_eq!((app.db.contents(), app.db.sql("select last_value from customers_id_seq")), (before, "4".into()));
}

#[test]
fn strict_stops_before_anything_is_written() {
    let app = App::new(&format!("{SHOP} create table never (n int not null check (n > 1 and n < 0));"));
    app.is_refused("load --strict", 1).says("never");
}
