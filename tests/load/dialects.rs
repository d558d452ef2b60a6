//! MySQL and SQLite, judged by a real MariaDB and the `sqlite3` shell.

use std::fs;
use std::process::Command;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU32, Ordering};

use crate::support::{Database, Run, Sandbox, Server, ServerHome, case, free_port, program};

const DIALECTS: [&str; 2] = ["mysql", "sqlite"];
const TABLES: [&str; 4] = ["plans", "accounts", "posts", "views"];

static MARIADB: LazyLock<Server> = LazyLock::new(|| {
    let (home, port) = (ServerHome::unprivileged(), free_port());
    let data = format!("--datadir={}", home.path("data"));
    let settings = ["--no-defaults", &data, "--innodb-log-file-size=8M", "--innodb-flush-log-at-trx-commit=0"];
    home.run(
        program("mariadb-install-db"),
        &[&settings[..], &["--auth-root-authentication-method=normal", "--skip-test-db"]].concat(),
    );
    let mut server = Command::new(program("mariadbd"));
    server.args(settings).args([
        "--bind-address=127.0.0.1",
        &format!("--port={port}"),
        "--character-set-server=utf8mb4",
    ]);
    server.arg(format!("--socket={}", home.path("socket")));
    home.start(&server, port, "KILL")
});

/// An empty database of either dialect, and a folder to work in.
struct Other {
    folder: Sandbox,
    dialect: &'static str,
    name: String,
}

impl Other {
    fn empty(dialect: &'static str) -> Self {
        static DATABASES: AtomicU32 = AtomicU32::new(0);
        let mut other = Self { folder: Sandbox::new(), dialect, name: "mysql".into() };
        let name = format!("test_{}", DATABASES.fetch_add(1, Ordering::Relaxed));
        if dialect == "mysql" {
            other.sql(&format!("create database {name}"));
        }
        other.name = name;
        other
    }

    fn migrated(dialect: &'static str) -> Self {
        let (other, schema) =
            (Self::empty(dialect), fs::read_to_string(case(&format!("dialects/{dialect}.sql"))).unwrap());
        other.folder.write("schema.sql", &schema);
        other.sql(&schema);
        other
    }

    #[track_caller]
    fn sql(&self, script: &str) -> String {
        let mut client = self.folder.program(program(if self.dialect == "mysql" { "mariadb" } else { "sqlite3" }));
        match self.dialect {
            "mysql" => client.args(["--no-defaults", "-NB", "-uroot", "-h127.0.0.1", &format!("-P{}", MARIADB.port)]),
            _ => client.args(["-bail", "-cmd", "pragma foreign_keys = on"]),
        };
        client.arg(&self.name);
        Run::with_input(client, script.as_bytes()).succeeds().stdout.trim_end().to_owned()
    }

    fn counts(&self) -> String {
        self.sql(&TABLES.map(|table| format!("select count(*) from {table};")).concat()).replace('\n', " ")
    }

    fn generate(&self, flags: &str) -> String {
        self.folder.seed(&format!("generate --strict {flags}").split_whitespace().collect::<Vec<_>>()).succeeds().stdout
    }
}

#[test]
#[ignore = "needs MariaDB and sqlite3; run scripts/test"]
fn ddl_gives_sql_that_its_own_database_takes() {
    for (dialect, flags) in
        DIALECTS.into_iter().flat_map(|it| [(it, "--count 300"), (it, "--count 300 --seed 7 --rerunnable")])
    {
        let other = Other::migrated(dialect);
        let script = other.generate(flags);
        other.sql(&script.repeat(if flags.contains("rerunnable") { 2 } else { 1 }));
        assert_eq!(other.counts(), "2 300 300 300", "{dialect}");
        assert_eq!(
            other.sql("select count(*) from accounts where favourite_post_id not in (select id from posts)"),
            "0"
        );
    }
}

#[test]
#[ignore = "needs MariaDB and sqlite3; run scripts/test"]
fn any_postgres_schema_can_be_created_and_filled_twice_over() {
    for (dialect, name) in
        DIALECTS.into_iter().flat_map(|it| ["types", "references", "uniques", "signup"].map(|name| (it, name)))
    {
        let other = Other::empty(dialect);
        other.folder.copy(case(&format!("schemas/{name}.sql")), "schema.sql");
        let script = other.generate(&format!("--dialect {dialect} --create-tables --rerunnable"));
        let table = script.rsplit("INSERT INTO ").next().unwrap().split(" (").next().unwrap();
        let count = || other.sql(&format!("{script}select count(*) from {table}"));
        let first = count();
        assert!(first != "0" && first == count(), "{dialect} {name}");
    }
}

#[test]
fn a_mysql_or_sqlite_schema_can_be_created_in_postgres() {
    for dialect in DIALECTS {
        let (folder, db) = (Sandbox::new(), Database::new());
        folder.copy(case(&format!("dialects/{dialect}.sql")), "schema.sql");
        let script =
            folder.seed(&["generate", "--dialect", "postgres", "--create-tables", "--rerunnable"]).succeeds().stdout;
        db.sql(&script.repeat(2));
        assert_eq!(TABLES.map(|table| db.count(table)), [2, 10, 10, 10]);
        assert_eq!(db.sql("insert into plans (name) values ('New') returning id"), "3");
    }
}

#[test]
#[ignore = "needs MariaDB and sqlite3; run scripts/test"]
fn awkward_text_arrives_as_it_was_written() {
    for dialect in DIALECTS {
        let other = Other::empty(dialect);
        other.folder.write("schema.sql", "create table t (id int primary key, body text)");
        other.folder.write(
            "seeds/default.yaml",
            r#"{schema: ../schema.sql, tables: {t: {count: 1, columns: {body: {value: "a'\\\r\n;🙂"}}}}}"#,
        );
        let script = other.generate(&format!("--dialect {dialect} --create-tables"));
        assert_eq!(other.sql(&format!("{script}select hex(body) from t")), "61275C0D0A3BF09F9982");
    }
}

#[cfg(all(feature = "mysql", feature = "sqlite"))]
mod loading {
    use super::*;

    impl Other {
        fn url(&self) -> String {
            match self.dialect {
                "mysql" => format!("mysql://root@127.0.0.1:{}/{}", MARIADB.port, self.name),
                _ => format!("sqlite:{}", self.name),
            }
        }

        fn load(&self, flags: &str) -> Run {
            self.folder.seed(&format!("load --db {} {flags}", self.url()).split_whitespace().collect::<Vec<_>>())
        }

        fn contents(&self) -> String {
            self.sql(&TABLES.map(|table| format!("select * from {table} order by 1, 2;")).concat())
        }
    }

    #[test]
    #[ignore = "needs MariaDB and sqlite3; run scripts/test"]
    fn a_load_equals_the_sql_and_can_be_repeated_topped_up_and_reset() {
        for dialect in DIALECTS {
            let (other, by_sql) = (Other::migrated(dialect), Other::migrated(dialect));
            by_sql.sql(&by_sql.generate(""));
            other.load("--dry-run").succeeds().says("add 30 rows");
            other.load("").succeeds();
            other.load("").succeeds().says("Nothing to add");
            assert_eq!(other.contents(), by_sql.contents());
            other.load("--count 200 --seed other").succeeds();
            assert_eq!(other.counts(), "2 200 200 200");
            other.load("--reset --count views=0").exits(3).says("views (refers to posts)");
            other.load("--reset").succeeds();
            assert_eq!(other.contents(), by_sql.contents());
        }
    }

    #[test]
    #[ignore = "needs MariaDB and sqlite3; run scripts/test"]
    fn the_database_can_be_its_own_schema() {
        for dialect in DIALECTS {
            let other = Other::migrated(dialect);
            fs::remove_file(other.folder.path("schema.sql")).unwrap();
            other.load("--strict --count 50").succeeds();
            assert_eq!(other.counts(), "50 50 50 50");
            let source = if dialect == "mysql" { other.url() } else { other.name.clone() };
            assert!(other.generate(&format!("--schema {source} --table posts")).contains("\n  (51, "));
        }
    }

    #[test]
    #[ignore = "needs MariaDB and sqlite3; run scripts/test"]
    fn a_refused_row_or_drift_leaves_nothing() {
        for dialect in DIALECTS {
            let other = Other::migrated(dialect);
            other.sql(match dialect {
                "mysql" => "delimiter //\ncreate trigger no before insert on posts for each row
                    if new.id = 25 then signal sqlstate '45000' set message_text = 'not that one'; end if //",
                _ => "create trigger no before insert on posts when new.id = 25 begin select raise(rollback, 'not that one'); end",
            });
            other.load("--count 40").exits(3).says("row 25 of posts: not that one");
            other.sql("alter table views drop column seen_on");
            other.load("").exits(3).says("no column views.seen_on");
            assert_eq!(other.counts(), "2 0 0 0");
        }
    }

    #[test]
    #[ignore = "needs MariaDB; run scripts/test"]
    fn mysql_refuses_a_wrong_password_and_a_table_that_cannot_roll_back() {
        let other = Other::migrated("mysql");
        let wrong = other.url().replace("root@", "root:hunter2@");
        other.folder.seed(&["load", "--db", &wrong]).exits(3).says("Access denied").never_shows("hunter2");
        other.sql("drop table views; create table views (post_id int, seen_on date) engine = MyISAM");
        other.load("").exits(3).says("engine of views cannot roll back");
        assert_eq!(other.counts(), "2 0 0 0");
    }
}
