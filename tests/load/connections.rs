//! The ways to reach a server: passwords, variables, sockets, TLS and a pooler.

use std::process::Command;

use super::{App, SHOP};
use crate::support::{Cluster, ServerHome, free_port, program};

#[test]
fn a_password_comes_from_anywhere_and_shows_nowhere() {
    let cluster = Cluster::start_with(|home| {
        home.write("data/pg_hba.conf", "local all all trust\nhost all all all scram-sha-256\n");
    });
    let app = App::on(cluster.database(), SHOP);
    app.db.sql("alter role postgres password 'p@ss/word'");
    let wrong = app.run_at(&app.db.url_as("postgres:hunter2"), "load");
    wrong.exits(3).says("password authentication failed").never_shows("hunter2");
    app.run("load").exits(3).says("PGPASSWORD");
    assert_eq!(app.db.count("customers"), 0);

    app.run_at(&app.db.url_as("postgres:p%40ss%2Fword"), "load --count 1").succeeds().never_shows("word");
    let (port, name) = (app.db.port.to_string(), &app.db.name);
    let variables = [
        ("PGHOST", "127.0.0.1"),
        ("PGPORT", &port),
        ("PGUSER", "postgres"),
        ("PGDATABASE", name),
        ("PGPASSWORD", "p@ss/word"),
    ];
    assert!(app.folder.command(&["load", "--count", "2"]).envs(variables).output().unwrap().status.success());
    app.folder.write("passwords", format!("127.0.0.1:{port}:*:postgres:p@ss/word\n"));
    app.run_at(&format!("{}?passfile=passwords", app.db.url), "load --count 3").succeeds();
    app.run_at(&format!("host={} port={port} user=postgres dbname={name}", app.db.socket.display()), "load --count 4")
        .succeeds();
    assert_eq!(app.db.count("customers"), 4);
}

#[test]
fn the_default_is_the_projects_own_supabase() {
    let cluster = Cluster::start();
    let (folder, mut db) = (crate::support::Sandbox::new(), cluster.database());
    db.name = "postgres".into();
    db.sql(SHOP);
    folder.write("supabase/config.toml", format!("[db]\nport = {}\n", db.port)).write("schema.sql", SHOP);
    folder.seed(&["load"]).succeeds();
    assert_eq!(db.count("orders"), 10);
}

#[test]
fn the_servers_own_settings_change_nothing() {
    let (app, plain) = (App::of_case("schemas/types.sql"), App::of_case("schemas/types.sql"));
    let settings = [
        "datestyle = 'German'",
        "timezone = 'Asia/Tokyo'",
        "standard_conforming_strings = off",
        "statement_timeout = 1",
    ];
    let role = app.role("superuser");
    app.db.sql(&settings.map(|setting| format!("alter role {role} set {setting};")).concat());
    for count in [5, 10] {
        app.run_at(&app.db.url_as(&role), &format!("load --count {count}")).succeeds();
        plain.run(&format!("load --count {count}")).succeeds();
    }
    assert_eq!(app.db.contents(), plain.db.contents());
}

fn make_certificates(home: &ServerHome) {
    let openssl = |words: &str| home.run(program("openssl"), &words.split(' ').collect::<Vec<_>>());
    let new = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes";
    openssl(&format!("{new} -subj /CN=root -keyout root.key -out root.crt"));
    openssl(&format!("{new} -subj /CN=stranger -keyout stranger.key -out stranger.crt"));
    let signed = "-CA root.crt -CAkey root.key -addext basicConstraints=CA:FALSE";
    openssl(&format!(
        "{new} {signed} -subj /CN=db -addext subjectAltName=DNS:localhost -keyout data/server.key -out data/server.crt"
    ));
    openssl(&format!("{new} {signed} -subj /CN=holder -keyout client.key -out client.crt"));
}

#[test]
#[ignore = "needs openssl; run scripts/test"]
fn each_sslmode_means_what_it_does_in_libpq() {
    let cluster = Cluster::start_with(|home| {
        make_certificates(home);
        home.write("data/postgresql.auto.conf", "ssl = on\nssl_ca_file = '../root.crt'\n");
        home.write("data/pg_hba.conf", "local all all trust\nhostssl all holder all cert\nhostssl all all all trust\n");
    });
    let app = App::on(cluster.database(), SHOP);
    app.db.sql("create role holder superuser login");
    for (host, settings, connects) in [
        ("127.0.0.1", "", true),
        ("127.0.0.1", "sslmode=disable", false),
        ("127.0.0.1", "sslmode=allow", true),
        ("127.0.0.1", "sslmode=require", true),
        ("127.0.0.1", "sslmode=require sslrootcert=HOME/stranger.crt", false),
        ("127.0.0.1", "sslmode=verify-ca sslrootcert=HOME/root.crt", true),
        ("127.0.0.1", "sslmode=verify-ca sslrootcert=HOME/stranger.crt", false),
        ("127.0.0.1", "sslmode=verify-full sslrootcert=HOME/root.crt", false),
        ("localhost", "sslmode=verify-full sslrootcert=HOME/root.crt", true),
        ("localhost", "sslmode=verify-full", false),
        ("localhost", "user=holder", false),
        ("localhost", "user=holder sslcert=HOME/client.crt sslkey=HOME/client.key", true),
    ] {
        let settings = settings.replace("HOME", cluster.server.home.to_str().unwrap());
        let address = format!("host={host} port={} dbname={} user=postgres {settings}", app.db.port, app.db.name);
        let run = app.run_at(&address, "load --reset");
        assert_eq!(run.code, Some(if connects { 0 } else { 3 }), "{address}: {}", run.stderr);
    }
    assert_eq!(app.db.count("orders"), 10);
}

#[test]
fn a_server_without_tls_is_refused_when_tls_is_required() {
    let app = App::new(SHOP);
    app.run_at(&format!("{}?sslmode=require", app.db.url), "load").exits(3).says("TLS");
    let url = format!("{}?sslmode=disable", app.db.url);
    App { folder: app.folder.env("PGSSLMODE", "require"), db: app.db }.run_at(&url, "load").succeeds();
}

#[test]
#[ignore = "needs PgBouncer; run scripts/test"]
fn a_pooler_in_transaction_mode_is_left_as_it_was_found() {
    let app = App::of_case("schemas/signup.sql");
    let (home, port) = (ServerHome::unprivileged(), free_port());
    let config = format!(
        "[databases]\n* = host=127.0.0.1 port={} user=postgres\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\n\
         unix_socket_dir = .\nauth_type = any\npool_mode = transaction\ndefault_pool_size = 1\n",
        app.db.port
    );
    let mut pgbouncer = Command::new(program("pgbouncer"));
    pgbouncer.arg(home.write("pgbouncer.ini", &config));
    let pooler = home.start(&pgbouncer, port, "KILL");
    let url = format!("postgres://postgres@127.0.0.1:{port}/{}", app.db.name);
    let own_schema = format!("load --count 12 --schema {url}");
    for command in
        ["load", "db save seeded", "load --reset", &own_schema, "db restore seeded", "user add ann@example.com"]
    {
        app.run_at(&url, command).succeeds();
    }
    assert_eq!((app.db.count("notes"), app.db.count("profiles")), (10, 11));
    let pooled = crate::support::Database { port, socket: pooler.home.clone(), ..app.db };
    let leftovers = "select name from pg_prepared_statements union all select locktype from pg_locks
        where locktype = 'advisory' and pid = pg_backend_pid() union all select current_setting('session_replication_role')";
    assert_eq!(pooled.sql(leftovers), "origin");
}
