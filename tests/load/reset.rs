//! `--reset`.

use super::{App, SHOP};

#[test]
fn a_reset_gives_the_first_loads_rows_again() {
    for app in [App::new(SHOP), App::of_case("lookups.sql"), App::of_case("schemas/references.sql"), App::pets()] {
        app.run("load").succeeds();
        let first = app.db.contents();
        app.run("load --count 20 --seed other").succeeds();
        app.run("load --reset").succeeds();
        assert_eq!(app.db.contents(), first);
    }
}

#[test]
fn what_migrations_inserted_stays_and_sequences_start_over() {
    let app = App::new(&format!("{SHOP} insert into customers (email, name) values ('system@example.com', 'System');"));
    app.run("load --count customers=30").succeeds();
    app.db.sql("update customers set name = 'Renamed' where id = 1");
    app.run("load --reset --count customers=3").succeeds();
    assert_eq!(app.db.sql("select name from customers where id = 1"), "Renamed");
    assert!(app.db.count("customers") <= 4);
    assert_eq!(app.db.sql("select nextval('customers_id_seq') - max(id) from customers"), "1");
}

#[test]
fn another_table_is_named_and_never_cascaded_into() {
    let app = App::new(SHOP);
    app.run("load").succeeds();
    app.db.sql("create table reviews (customer_id int references customers on delete cascade)");
    app.run("load --reset").succeeds();
    app.db.sql("insert into reviews values (1)");
    app.is_refused("load --reset", 3).says("reviews (refers to customers)");
    app.is_refused("load --reset --dry-run --count orders=0", 3).says("orders (refers to customers)");
}

#[test]
fn sessions_go_with_their_users() {
    let app = App::pets();
    app.run("load").succeeds();
    app.db.sql("insert into auth.sessions (id, user_id) select gen_random_uuid(), id from auth.users");
    app.run("load --reset").succeeds();
    assert_eq!((app.db.count("auth.sessions"), app.db.count("auth.users")), (0, 6));
}

#[test]
fn a_reset_that_fails_keeps_the_rows_and_the_sequences() {
    let app = App::new(SHOP);
    app.run("load").succeeds();
    app.db.sql("alter table orders add constraint frozen check (false) not valid");
    app.is_refused("load --reset --count 3", 3).says("frozen");
    assert_eq!(app.db.sql("select nextval('customers_id_seq')"), "11");
}
