//! Servers that never outlive the test process.

use std::ffi::OsStr;
use std::fs;
use std::net::{TcpListener, TcpStream};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;

use super::Run;

const NOBODY: u32 = 65534;

/// The shell outlives us and sees its input close, however we end. It then stops the server and removes its folder.
const WATCHDOG: &str = r#"
    home=$1 signal=$2; shift 2
    "$@" </dev/null >"$home/log" 2>&1 &
    read -r _
    kill -s "$signal" $! 2>/dev/null
    wait
    cd / && rm -rf "$home"
"#;

/// A folder for a server's files, and the account that it runs as.
pub struct ServerHome {
    folder: TempDir,
    account: Option<u32>,
}

impl ServerHome {
    pub fn new() -> Self {
        Self { folder: tempfile::Builder::new().prefix("seed-server-").tempdir().unwrap(), account: None }
    }

    /// For servers that refuse to run as root.
    pub fn unprivileged() -> Self {
        // SAFETY: `geteuid` takes nothing and cannot fail.
        let home = Self { account: (unsafe { libc::geteuid() } == 0).then_some(NOBODY), ..Self::new() };
        std::os::unix::fs::chown(home.folder.path(), home.account, home.account).unwrap();
        home
    }

    pub fn path(&self, name: &str) -> String {
        self.folder.path().join(name).to_str().unwrap().to_owned()
    }

    pub fn write(&self, name: &str, contents: &str) -> String {
        fs::write(self.path(name), contents).unwrap();
        self.path(name)
    }

    /// Runs a step of the setup here, as the server's account.
    #[track_caller]
    pub fn run(&self, program: impl AsRef<OsStr>, arguments: &[&str]) {
        Run::from(self.command(program).args(arguments).output().unwrap()).succeeds();
    }

    /// Starts `server` with its arguments, variables and folder, and waits until it listens on `port`. `signal` is the
    /// name of the one that stops it at once.
    pub fn start(self, server: &Command, port: u16, signal: &str) -> Server {
        let mut shell = self.command("sh");
        shell.args(["-c", WATCHDOG, "sh", &self.path(""), signal]).arg(server.get_program()).args(server.get_args());
        shell.envs(server.get_envs().filter_map(|(name, value)| Some((name, value?))));
        shell.current_dir(server.get_current_dir().unwrap_or(self.folder.path()));
        // A group of its own keeps Ctrl-C from ending the shell before it has tidied up.
        shell.process_group(0).stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        let server = Server { watchdog: shell.spawn().unwrap(), home: self.folder.keep(), port };
        server.wait_until(|| TcpStream::connect(("127.0.0.1", port)).is_ok());
        server
    }

    fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.folder.path()).env_clear().env("HOME", self.folder.path());
        command.envs(std::env::var_os("PATH").map(|path| ("PATH", path)));
        if let Some(account) = self.account {
            command.uid(account).gid(account);
        }
        command
    }
}

/// A running server. Dropping it stops it.
pub struct Server {
    watchdog: Child,
    pub home: PathBuf,
    pub port: u16,
}

impl Server {
    pub fn log(&self) -> String {
        String::from_utf8_lossy(&fs::read(self.home.join("log")).unwrap_or_default()).into_owned()
    }

    #[track_caller]
    pub fn wait_until(&self, ready: impl FnMut() -> bool) {
        assert!(comes_true(ready), "the server did not get ready:\n{}", self.log());
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // Waiting closes the shell's input first.
        let _ = self.watchdog.wait();
    }
}

pub fn free_port() -> u16 {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

#[track_caller]
pub fn wait_until(what: &str, condition: impl FnMut() -> bool) {
    assert!(comes_true(condition), "gave up waiting until {what}");
}

fn comes_true(mut condition: impl FnMut() -> bool) -> bool {
    let deadline = Instant::now() + Duration::from_secs(120);
    while Instant::now() < deadline {
        if condition() {
            return true;
        }
        std::thread::sleep(Duration::from_millis(50));
    }
    false
}
