//! A real Postgres, spoken to through `psql` so that the product never judges itself.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{LazyLock, Mutex};

use super::{Run, Server, ServerHome, case, free_port, program};

static SHARED: LazyLock<Cluster> = LazyLock::new(Cluster::start);

/// A Postgres program: the newest that Debian's packages installed, or else the one on the search path.
pub fn postgres_program(name: &str) -> PathBuf {
    let versions = fs::read_dir("/usr/lib/postgresql").into_iter().flatten().flatten();
    let newest = versions.map(|version| version.path().join("bin")).filter(|bin| bin.join("initdb").exists()).max();
    newest.map_or_else(|| program(name), |bin| bin.join(name))
}

pub struct Cluster {
    pub server: Server,
    databases: AtomicU32,
    /// Roles belong to the cluster, so two databases must not create the platform's at once.
    platform: Mutex<()>,
}

impl Cluster {
    /// A cluster for one test alone. Most tests want [`Database::new`].
    pub fn start() -> Self {
        Self::start_with(|_| {})
    }

    /// `configure` runs between `initdb`, which made `data/`, and the start.
    pub fn start_with(configure: impl FnOnce(&ServerHome)) -> Self {
        let (home, port) = (ServerHome::unprivileged(), free_port());
        let initdb = ["-D", "data", "-U", "postgres", "-A", "trust", "-E", "UTF8", "--locale=C", "--no-sync"];
        home.run(postgres_program("initdb"), &initdb);
        configure(&home);
        let mut postgres = Command::new(postgres_program("postgres"));
        postgres.args(["-D", "data", "-h", "127.0.0.1", "-p", &port.to_string(), "-k", &home.path("")]);
        postgres.args(["--fsync=off", "--timezone=UTC", "--jit=off", "--max_locks_per_transaction=1024"]);
        let cluster = Self { server: home.start(&postgres, port, "QUIT"), databases: 0.into(), platform: ().into() };
        cluster.server.wait_until(|| cluster.named("postgres").try_sql("select").is_ok());
        cluster
    }

    pub fn database(&self) -> Database {
        let name = format!("test_{}", self.databases.fetch_add(1, Ordering::Relaxed));
        self.named("postgres").sql(&format!("create database {name} template template0"));
        self.named(&name)
    }

    /// A database with the roles, schemas and grants of a fresh Supabase project.
    pub fn supabase(&self) -> Database {
        let database = self.database();
        let _alone = self.platform.lock();
        database.apply(case("platform.sql"));
        database
    }

    fn named(&self, name: &str) -> Database {
        let (port, socket) = (self.server.port, self.server.home.clone());
        Database { url: format!("postgres://postgres@127.0.0.1:{port}/{name}"), name: name.to_owned(), port, socket }
    }
}

pub struct Database {
    /// Connects as the superuser, with no password.
    pub url: String,
    pub name: String,
    pub port: u16,
    /// The folder of the server's Unix socket.
    pub socket: PathBuf,
}

impl Database {
    /// An empty database in the cluster that the whole test process shares.
    pub fn new() -> Self {
        SHARED.database()
    }

    /// Like [`Self::new`], set up as a fresh Supabase project.
    pub fn supabase() -> Self {
        SHARED.supabase()
    }

    pub fn url_as(&self, login: &str) -> String {
        format!("postgres://{login}@127.0.0.1:{}/{}", self.port, self.name)
    }

    /// Runs a script, and gives its rows: a line for each, with `|` between cells and no newline at the end.
    #[track_caller]
    pub fn sql(&self, script: &str) -> String {
        match self.try_sql(script) {
            Ok(rows) => rows,
            Err(error) => panic!("{error}\nin: {script:.2000}"),
        }
    }

    /// The error holds the SQLSTATE as well as the message.
    pub fn try_sql(&self, script: &str) -> Result<String, String> {
        let run = Run::with_input(self.psql(), script.as_bytes());
        if run.code == Some(0) { Ok(run.stdout.trim_end_matches('\n').to_owned()) } else { Err(run.stderr) }
    }

    /// Runs a script in one transaction, as the Supabase CLI runs a seed file.
    #[track_caller]
    pub fn transaction(&self, script: &str) -> String {
        self.sql(&format!("begin;\n{script}\n;commit;"))
    }

    /// Runs a SQL file, or each one in a folder in order of name.
    #[track_caller]
    pub fn apply(&self, path: impl AsRef<Path>) -> &Self {
        let mut files: Vec<PathBuf> = match fs::read_dir(&path) {
            Ok(entries) => entries.map(|entry| entry.unwrap().path()).collect(),
            Err(_) => vec![path.as_ref().to_owned()],
        };
        files.sort();
        for file in files {
            self.sql(&fs::read_to_string(file).unwrap());
        }
        self
    }

    /// `rows` is a table, and may go on with `where`.
    #[track_caller]
    pub fn count(&self, rows: &str) -> u64 {
        self.sql(&format!("select count(*) from {rows}")).parse().unwrap()
    }

    /// Every row of every table, sorted, to compare two databases or two moments.
    pub fn contents(&self) -> String {
        self.sql(
            r"select format('select %L || t::text from only %s t order by 1', oid::regclass || ' ', oid::regclass)
              from pg_class
              where relkind = 'r' and relnamespace::regnamespace::text !~ '^(pg_|information_schema)'
              order by 1 \gexec",
        )
    }

    /// A connection that stays open, to hold a transaction or a lock.
    pub fn session(&self) -> Session {
        Session(self.psql().stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap())
    }

    fn psql(&self) -> Command {
        let mut psql = Command::new(postgres_program("psql"));
        psql.env_clear().env("PGCLIENTENCODING", "UTF8");
        psql.args(["-XqAt", "-v", "ON_ERROR_STOP=1", "-v", "VERBOSITY=verbose", "-U", "postgres", "-f", "-"]);
        psql.arg("-h").arg(&self.socket).args(["-p", &self.port.to_string(), "-d", &self.name]);
        psql
    }
}

/// Dropping it ends the connection, and so rolls back.
pub struct Session(Child);

impl Session {
    /// Returns once the script has run.
    #[track_caller]
    pub fn run(&mut self, script: &str) {
        writeln!(self.0.stdin.as_mut().unwrap(), "{script};\n\\echo finished").unwrap();
        let mut lines = BufReader::new(self.0.stdout.as_mut().unwrap()).lines();
        assert!(lines.any(|line| line.unwrap() == "finished"), "psql stopped at: {script}");
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        let _ = self.0.wait();
    }
}
