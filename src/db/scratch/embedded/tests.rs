//! The embedded Postgres behaves as a server does, where by itself it would not.

use std::sync::mpsc::RecvTimeoutError;

use super::*;

fn start() -> (Database, Connection) {
    let database = Database::start(&[]).unwrap();
    let db = database.connect().unwrap();
    (database, db)
}

fn value(db: &Connection, sql: &str) -> String {
    db.value(sql).unwrap().unwrap()
}

fn code(db: &Connection, sql: &str) -> String {
    db.attempt(|| db.execute(sql)).unwrap_err().code.clone()
}

#[test]
fn answers_errors_and_copies_are_those_of_a_server() {
    let observe = |db: &Connection| {
        let copy = |statement, data: &str| {
            let mut copy = db.copy_in(statement)?;
            data.as_bytes().chunks(3).try_for_each(|chunk| copy.send(chunk.to_vec()))?;
            copy.finish()
        };
        db.execute("create table t (id int constraint positive check (id > 0), name text)").unwrap();
        let mut copied = Vec::new();
        let seen = format!(
            "{:#?}",
            (
                copy("copy t from stdin", "1\té\n2\t\\N\n"),
                copy("copy t from stdin", "3\tc\n0\td\n4\te\n"),
                db.query_each("select * from t; update t set id = id; select from t where false"),
                db.query_with("select $1::int + 1 as n, $2::text as nothing, true as yes", &[Some("1"), None]),
                db.query_with("select 1 / $1::int", &[Some("0")]),
                db.execute("select nonsense"),
                db.query_each(""),
                db.copy_out("copy t to stdout", |row| {
                    copied.extend_from_slice(row);
                    Ok(())
                })
                .is_ok(),
            )
        );
        (seen, copied)
    };
    let (embedded, server) = (observe(&start().1), observe(&crate::db::Scratch::start().unwrap().connect().unwrap()));
    assert_eq!(embedded.1, "1\té\n2\t\\N\n".as_bytes());
    assert!(embedded == server, "{}\n{}", embedded.0, server.0);
}

#[test]
fn a_transaction_outlasts_the_errors_that_wear_a_backend_out() {
    let (_database, db) = start();
    db.execute("create table t (id int check (id > 0))").unwrap();
    db.execute("set application_name = 'kept'").unwrap();
    db.execute("begin; set local work_mem = '9MB'; insert into t values (1); savepoint a; insert into t values (2)")
        .unwrap();
    db.execute("savepoint b; insert into t values (3); rollback to b").unwrap();
    for _ in 0..2_100 {
        assert_eq!(code(&db, "insert into t values (0)"), "23514");
    }
    let state =
        "select concat_ws(' ', array_agg(id), current_setting('work_mem'), current_setting('application_name')) from t";
    assert_eq!(value(&db, state), "{1,2} 9MB kept");
    db.execute("rollback to a").unwrap();
    assert_eq!(value(&db, state), "{1} 9MB kept");
}

#[test]
fn runaway_recursion_is_an_ordinary_error() {
    let (_database, db) = start();
    db.execute("create sequence s; select nextval('s')").unwrap();
    db.execute(
        "begin; set local check_function_bodies = off;
         create function a() returns int language sql security definer as 'select a()';
         create function b() returns int language plpgsql as 'begin return b(); end'",
    )
    .unwrap();
    assert_eq!(value(&db, "select nextval('s')"), "2");
    for call in ["select a()", "select b()"] {
        assert_eq!(code(&db, call), "54001");
    }
    assert_eq!(value(&db, "select count(*) || ' ' || nextval('s') from pg_proc where proname in ('a', 'b')"), "2 3");
}

#[test]
fn a_statement_that_overruns_is_stopped_and_the_transaction_goes_on() {
    let (database, db) = start();
    db.execute("create table t as select 1 as id; alter database postgres set app.colour = 'red'").unwrap();
    let db = database.connect().unwrap();
    db.execute("begin; insert into t values (2); savepoint a; set local statement_timeout = '2s'").unwrap();
    assert_eq!(db.execute("select pg_sleep(600)").unwrap_err().code, "57014");
    db.execute("rollback to a").unwrap();
    assert_eq!(value(&db, "select concat(array_agg(id), current_setting('app.colour')) from t"), "{1,2}red");

    let (canceller, (running, ended)) = (db.canceller(), std::sync::mpsc::channel::<()>());
    std::thread::spawn(move || {
        while ended.recv_timeout(std::time::Duration::from_millis(50)) == Err(RecvTimeoutError::Timeout) {
            canceller.cancel();
        }
    });
    assert!(db.execute("select pg_sleep(600)").unwrap_err().message.contains("user request"));
    drop(running);
}

#[test]
fn rows_that_cannot_be_made_again_lose_the_session_rather_than_change() {
    let (_database, db) = start();
    db.execute("create table t as select gen_random_uuid()").unwrap();
    db.execute("begin; set local statement_timeout = '2s'").unwrap();
    value(&db, "select * from t");
    let error = db.execute("select pg_sleep(600)").unwrap_err();
    assert!(error.is_fatal && error.message.contains("random keys"), "{error}");
    assert!(db.execute("rollback").unwrap_err().is_fatal);
}

#[test]
fn a_new_connection_starts_afresh_and_ends_the_old_one() {
    let (database, old) = start();
    old.execute("alter role postgres set search_path = mine").unwrap();
    old.execute("begin; create table public.t ()").unwrap();
    let new = database.connect().unwrap();
    assert_eq!(value(&new, "select current_setting('search_path') || (to_regclass('public.t') is null)"), "minetrue");
    assert!(old.execute("select").unwrap_err().is_fatal);
}

#[test]
fn every_listed_extension_can_be_created() {
    let names: Vec<String> = EXTENSIONS.iter().map(|extension| extension.sql_name().to_owned()).collect();
    let db = Database::start(&names).unwrap().connect().unwrap();
    names.iter().for_each(|name| db.execute(&format!("create extension if not exists \"{name}\" cascade")).unwrap());
    assert_eq!(value(&db, "select st_area(st_makeenvelope(0, 0, 2, 3)) + ('[3,4]'::vector <-> '[0,0]')"), "11");
}
