//! A throwaway Postgres cluster, made from the installed binaries.

mod binaries;
mod home;

use std::fs::{self, File};
use std::io::{self, Write};
use std::net::TcpListener;
use std::process::Command;

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use self::binaries::Binaries;
pub use self::binaries::is_chosen;
use self::home::{DATA, Home};
use crate::db::{Address, Connection};
use crate::{Error, Result};

/// Nothing here has to survive a crash, and nothing may happen unasked.
const SETTINGS: &str = "
fsync = off
full_page_writes = off
synchronous_commit = off
autovacuum = off
jit = off
max_connections = 40
max_locks_per_transaction = 4096
max_logical_replication_workers = 0
timezone = 'UTC'
client_min_messages = error
log_min_messages = fatal
";

/// Dropping it stops the server and removes its files. So does the end of the process, by any means.
pub struct Cluster {
    url: String,
    _home: Home,
}

impl Cluster {
    pub fn start() -> Result<Self> {
        let binaries = Binaries::find()?;
        Self::launch(&binaries).map_err(|cause| {
            Error::database(format!("cannot start a throwaway Postgres: {cause}"))
                .help("set SEED_PG_BIN to the bin folder of another installation, or TMPDIR to another folder")
        })
    }

    fn launch(binaries: &Binaries) -> io::Result<Self> {
        let home = Home::new(binaries.program("pg_ctl"))?;
        let door = Door::choose(&home)?;

        let mut initdb = home.command(&binaries.program("initdb"));
        initdb.args(["-D", DATA, "-U", "postgres", "-E", "UTF8", "--locale=C", "--no-sync"]);
        match &door.password {
            Some(password) => {
                write_readable(&home, "password", password)?;
                initdb.args(["-A", "scram-sha-256", "--pwfile=password"])
            }
            None => initdb.args(["-A", "trust"]),
        };
        run(&home, &mut initdb)?;

        let mut settings = File::options().append(true).open(home.path().join(DATA).join("postgresql.conf"))?;
        write!(settings, "{SETTINGS}{}", door.settings)?;
        run(&home, home.command(&binaries.program("pg_ctl")).args(["start", "-D", DATA, "--wait", "--silent"]))?;
        Ok(Self { url: door.url, _home: home })
    }

    /// A new session, which the user's `PG*` variables do not touch.
    pub fn connect(&self) -> Result<Connection> {
        Connection::connect(&Address::parse_with(&self.url, |_| None)?)
    }
}

/// The one way into the server, which other users of the machine cannot take.
struct Door {
    url: String,
    settings: String,
    password: Option<String>,
}

impl Door {
    /// A socket in the private folder where that can be had; otherwise a loopback port and a random password.
    fn choose(home: &Home) -> io::Result<Self> {
        // macOS allows 103 bytes, the socket's own name included.
        const LONGEST_FOLDER: usize = 85;
        let suits = |folder: &&str| folder.len() <= LONGEST_FOLDER && !folder.contains(['\'', '"', '\\', ',']);
        if let Some(folder) = home.path().to_str().filter(suits).filter(|_| cfg!(unix)) {
            let host = utf8_percent_encode(folder, NON_ALPHANUMERIC);
            return Ok(Self {
                url: format!("postgres://postgres@{host}:5432/postgres?sslmode=disable"),
                settings: format!("listen_addresses = ''\nport = 5432\nunix_socket_directories = '\"{folder}\"'\n"),
                password: None,
            });
        }
        let port = TcpListener::bind("127.0.0.1:0")?.local_addr()?.port();
        let mut secret = [0; 16];
        getrandom::fill(&mut secret).map_err(|cause| io::Error::other(cause.to_string()))?;
        let password = format!("{:032x}", u128::from_le_bytes(secret));
        Ok(Self {
            url: format!("postgres://postgres:{password}@127.0.0.1:{port}/postgres?sslmode=disable"),
            settings: format!("listen_addresses = '127.0.0.1'\nport = {port}\nunix_socket_directories = ''\n"),
            password: Some(password),
        })
    }
}

/// The server may run under another account. The folder around the file keeps everyone else out.
fn write_readable(home: &Home, name: &str, text: &str) -> io::Result<()> {
    let path = home.path().join(name);
    fs::write(&path, text)?;
    #[cfg(unix)]
    fs::set_permissions(&path, std::os::unix::fs::PermissionsExt::from_mode(0o644))?;
    Ok(())
}

/// Output goes to a file, because the server inherits it and would hold a pipe open.
fn run(home: &Home, command: &mut Command) -> io::Result<()> {
    let path = home.path().join("log");
    let log = File::create(&path)?;
    let status = command.stdout(log.try_clone()?).stderr(log).status();
    let program = command.get_program().display();
    if status.map_err(|cause| io::Error::other(format!("cannot run {program}: {cause}")))?.success() {
        return Ok(());
    }
    let log = String::from_utf8_lossy(&fs::read(path)?).into_owned();
    let complaint = log.lines().find(|line| line.contains("FATAL") || line.contains("error"));
    Err(io::Error::other(format!("{program} failed: {}", complaint.or(log.lines().last()).unwrap_or("no message"))))
}
