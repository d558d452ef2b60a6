//! Triggers: silenced by default, and merged with when they are on.

use super::{App, SHOP};

const WITHOUT_GATE: &str = "drop trigger require_sign_in on notes";

#[test]
fn live_triggers_make_their_rows_once() {
    let app = App::of_case("schemas/signup.sql");
    app.db.sql(WITHOUT_GATE);
    app.run("load --triggers on").succeeds();
    assert_eq!(
        (app.db.count("profiles"), app.db.count("workspaces where personal"), app.db.count("notes")),
        (10, 10, 10)
    );
    assert_eq!(
        app.db.count("memberships m join workspaces w on (w.id, owner_id) = (workspace_id, user_id)"),
        app.db.count("workspaces")
    );
    assert!(app.db.count("profiles where username is not null") > 0);
    app.run("load --triggers on").succeeds().says("Nothing to add");
}

#[test]
fn a_trigger_that_raises_is_shown_with_its_row_and_a_user_gets_past_it() {
    let app = App::of_case("schemas/signup.sql");
    app.is_refused("load --triggers on", 3).says("row 1 of notes").says("sign in first");
    app.seed_file("users: {named: {alice: {}}}").run("load --triggers on --as alice").succeeds();
    assert_eq!(app.db.count("notes"), 10);
}

#[test]
fn a_trigger_can_draw_from_the_sequence_of_a_seeded_table() {
    let app = App::new(SHOP);
    app.db.sql(
        "create function refer() returns trigger language plpgsql
           as $$ begin insert into customers (email, name) values (new.id, 'Referred'); return null; end $$;
         create trigger refer after insert on orders for each row execute function refer()",
    );
    app.run("load").succeeds();
    assert_eq!(app.db.count("customers where name = 'Referred'"), 0);
    app.run("load --reset --triggers on").succeeds();
    assert_eq!(app.db.count("customers where name = 'Referred'"), 10);
}

#[test]
fn a_foreign_key_is_verified_although_triggers_are_silent() {
    let app = App::new(SHOP);
    app.db.sql(
        "create table vips (id int primary key); insert into vips values (1), (2);
         alter table customers add constraint only_vips foreign key (id) references vips",
    );
    app.is_refused("load", 3).says("row 3 of customers").says("only_vips");
    app.is_refused("load --triggers on", 3).says("row 3 of customers").says("only_vips");
}

#[test]
fn a_deferrable_key_is_verified_too() {
    for rule in ["unique (status_id)", "exclude (status_id with =)"] {
        let app = App::new(SHOP);
        app.db.sql(&format!("alter table orders add constraint one_each {rule} deferrable initially deferred"));
        app.is_refused("load", 3).says("of orders").says("one_each");
    }
}

#[test]
fn rows_that_dangled_before_are_not_held_against_the_load() {
    let app = App::new(SHOP);
    app.db.sql(
        "set session_replication_role = replica; insert into orders (customer_id, status_id, total) values (99, 1, 1)",
    );
    app.run("load").succeeds();
    assert_eq!(app.db.count("orders"), 10);
}
