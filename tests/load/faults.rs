//! Whatever goes wrong, nothing is half loaded.

use std::process::Child;

use super::{App, SHOP};
use crate::support::{Cluster, Run, Session, free_port, wait_until};

/// Starts a load, and returns once it has written every customer and is held up at its first order.
fn paused_load(app: &App) -> (Child, Session) {
    app.db.sql(
        "create function pause() returns trigger language plpgsql
           as $$ begin perform pg_advisory_xact_lock(1); return new; end $$;
         create trigger pause before insert on orders for each row execute function pause();
         alter table orders enable always trigger pause",
    );
    let mut gate = app.db.session();
    gate.run("select pg_advisory_lock(1)");
    (start_and_wait(app, 1), gate)
}

fn start_and_wait(app: &App, waiting: u64) -> Child {
    let load = app.folder.command(&["load", "--db", &app.db.url, "--lock-timeout", "120"]).spawn().unwrap();
    wait_until("the load waits", || loads(app, "wait_event = 'advisory'") == waiting);
    load
}

fn loads(app: &App, condition: &str) -> u64 {
    app.db.count(&format!(
        "pg_stat_activity where datname = current_database() and application_name = 'seed' and {condition}"
    ))
}

fn finish(load: Child) -> Run {
    load.wait_with_output().unwrap().into()
}

#[test]
fn a_refused_row_is_named_with_its_table_and_constraint() {
    let app = App::new(SHOP);
    app.db.sql("alter table orders add constraint few check (id <> 1234)");
    app.is_refused("load --count 2000", 3).says("refused row 1234 of orders").says("\"few\"");
    assert_eq!(app.db.sql("select nextval('customers_id_seq')"), "1");
}

#[test]
fn drift_is_listed_before_anything_is_written() {
    let app = App::new(SHOP);
    app.folder.seed(&["pull"]).succeeds();
    app.db.sql(
        "drop table statuses cascade; alter table orders drop total;
         alter table customers add tier int not null, add note text, alter name type varchar(3)",
    );
    let run = app.is_refused("load", 3).says("drifted").says("no table statuses").says("no column orders.total");
    run.says("required column customers.tier")
        .says("customers.name is character varying(3)")
        .never_shows("customers.note");
}

#[test]
fn an_unreachable_server_is_reported_without_the_password() {
    let app = App::new(SHOP);
    let url = format!("postgres://ann:hunter2@127.0.0.1:{}/shop", free_port());
    for command in ["load", "user add ann@example.com", "db save now"] {
        app.run_at(&url, command).exits(3).says("cannot connect to ann@127.0.0.1").never_shows("hunter2");
    }
}

#[test]
fn a_lock_that_is_never_released_ends_the_wait() {
    let app = App::new(SHOP);
    let mut holder = app.db.session();
    holder.run("begin; lock orders");
    app.run("load --lock-timeout 1").exits(3).says("timed out waiting for a lock: orders by process");
    app.run(&format!("load --lock-timeout 1 --schema {}", app.db.url)).exits(3).says("lock");
    assert_eq!(app.db.count("customers"), 0);
}

#[test]
fn an_interrupted_or_killed_load_leaves_nothing_and_holds_no_lock() {
    for signal in [libc::SIGINT, libc::SIGKILL] {
        let app = App::new(SHOP);
        let (load, _gate) = paused_load(&app);
        // SAFETY: the process is our own child, and has not been waited for.
        unsafe { libc::kill(load.id() as i32, signal) };
        assert_ne!(finish(load).code, Some(0));
        wait_until("the server lets go", || loads(&app, "true") == 0);
        assert_eq!(app.db.count("customers"), 0);
    }
}

#[test]
fn a_server_that_stops_leaves_nothing() {
    let cluster = Cluster::start();
    let app = App::on(cluster.database(), SHOP);
    let (load, _gate) = paused_load(&app);
    // When one backend is killed, Postgres ends all the others, and recovers as it would from a power cut.
    let backend = app.db.sql("select pid from pg_stat_activity where application_name = 'seed'");
    // SAFETY: the process belongs to this test's own cluster.
    unsafe { libc::kill(backend.parse().unwrap(), libc::SIGKILL) };
    finish(load).exits(3).says("connection");
    cluster.server.wait_until(|| cluster.server.log().contains("redo done") && app.db.try_sql("select").is_ok());
    assert_eq!(app.db.count("customers"), 0);
}

#[test]
fn two_loads_at_once_take_turns() {
    let app = App::new(SHOP);
    let (first, gate) = paused_load(&app);
    app.run("load --lock-timeout 1").exits(3).says("another seed command");
    let second = start_and_wait(&app, 2);
    drop(gate);
    finish(first).succeeds().says("Loaded 20 rows");
    finish(second).succeeds().says("Nothing to add");
    assert_eq!((app.db.count("customers"), app.db.count("orders")), (10, 10));
}
