//! `seed db`.

use super::{App, SHOP};

fn seeded_shop() -> App {
    let app = App::new(SHOP);
    app.run("load").succeeds();
    app.run("db save seeded").succeeds().says("22 rows in 3 tables");
    app
}

#[test]
fn a_restore_brings_back_rows_and_sequences() {
    let app = seeded_shop();
    let saved = app.db.contents();
    app.db.sql("delete from customers where id < 5; insert into customers (email, name) values ('new', 'New')");
    app.run("db restore seeded").succeeds();
    assert_eq!((app.db.contents(), app.db.sql("select nextval('customers_id_seq')")), (saved, "11".into()));
    app.folder.seed(&["db", "list"]).succeeds().prints("seeded").prints("22 rows");
}

#[test]
fn an_owner_restores_cycles_without_firing_triggers() {
    let app = App::new(
        "create table a (id int primary key, b_id int not null, twice int generated always as (id * 2) stored);
         create table b (id int primary key, a_id int not null references a, note text);
         create table parts (n int) partition by list (n); create table part partition of parts default;
         insert into a values (1, 1); insert into b values (1, 1, E'\\\\.\\n\\t'); insert into parts values (7);
         alter table a add foreign key (b_id) references b;
         create function refuse() returns trigger language plpgsql as $$ begin raise 'fired'; end $$;
         create trigger refuse before insert or delete on b execute function refuse();",
    );
    let (url, saved) = (app.db.url_as(&app.owner("")), app.db.contents());
    app.run_at(&url, "db save one").succeeds();
    app.db.sql("update b set note = null; insert into parts values (8)");
    app.run_at(&url, "db restore one").succeeds();
    assert_eq!(app.db.contents(), saved);
    app.run_at(&url, "db diff one").succeeds();
}

#[test]
fn a_diff_names_keys_and_columns_but_no_values() {
    let app = seeded_shop();
    app.run("db diff seeded").succeeds().says("No differences");
    app.db.sql("update customers set name = 'Secret' where id = 2; delete from orders where id = 3; insert into statuses values (default, 'lost')");
    app.run("db save later").succeeds();
    let expected = "customers: 0 added, 0 removed, 1 changed\n  ~ 2 (name)\nstatuses: 1 added, 0 removed, 0 changed\n  + 3\n\
                    orders: 0 added, 1 removed, 0 changed\n  - 3\nsequence statuses_id_seq: 2 -> 3\n";
    assert_eq!(app.run("db diff seeded").exits(1).stdout, expected);
    assert_eq!(app.folder.seed(&["db", "diff", "seeded", "later"]).exits(1).stdout, expected);
}

#[test]
fn a_state_of_another_schema_is_refused() {
    let app = seeded_shop();
    app.db.sql("delete from orders; alter table customers add nick text; create table extra ()");
    app.is_refused("db restore seeded", 2).says("customers gained column nick text").says("table extra is new");
    app.run("db diff seeded").exits(1).prints("schema: table extra is new").prints("orders: 0 added, 10 removed");
}

#[test]
fn a_restore_that_fails_midway_changes_nothing() {
    let app = seeded_shop();
    app.db.sql(
        "insert into customers (email, name) values ('new', 'New');
         create function refuse() returns trigger language plpgsql as $$ begin raise 'no'; end $$;
         create trigger refuse before insert on orders execute function refuse();
         alter table orders enable always trigger refuse",
    );
    app.is_refused("db restore seeded", 3).says("cannot restore orders");
    assert_eq!(app.db.sql("select nextval('customers_id_seq')"), "12");
}

#[test]
fn a_bad_name_or_file_is_refused() {
    let app = seeded_shop();
    let saved = app.folder.read(".seed/states/seeded.state");
    app.is_refused("db restore seedd", 2).says("did you mean `seeded`");
    app.is_refused("db save ../up", 2).says("cannot name a state");
    for (text, complaint) in [
        (saved[..saved.len() - 100].to_owned(), "damaged"),
        (saved.replace('\n', "\r\n"), "damaged"),
        (String::new(), "damaged"),
        (saved.replacen("\"version\":1", "\"version\":2", 1), "newer seed"),
    ] {
        app.folder.write(".seed/states/seeded.state", text);
        app.is_refused("db restore seeded", 2).says(complaint);
    }
}
