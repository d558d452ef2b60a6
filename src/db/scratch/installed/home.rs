//! The private folder of a throwaway cluster, which goes away however this process ends.

use std::io;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use tempfile::TempDir;

pub const DATA: &str = "data";

/// The watchdog is a shell that waits for its input to close, which happens even when we are killed outright, and
/// then stops the server and removes the folder.
pub struct Home {
    folder: TempDir,
    pg_ctl: PathBuf,
    watchdog: Child,
}

impl Home {
    pub fn new(pg_ctl: PathBuf) -> io::Result<Self> {
        let folder = system::private_folder()?;
        let mut watchdog = system::watchdog(folder.path(), &pg_ctl);
        let watchdog = watchdog.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
        Ok(Self { folder, pg_ctl, watchdog })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    /// Runs a Postgres program here, free of the user's `PG*` settings and language.
    pub fn command(&self, program: &Path) -> Command {
        let mut command = Command::new(program);
        for (name, _) in std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("PG")) {
            command.env_remove(name);
        }
        command.current_dir(self.path()).env("LC_ALL", "C").stdin(Stdio::null());
        system::supervise(&mut command, &self.watchdog);
        command
    }
}

impl Drop for Home {
    fn drop(&mut self) {
        let _ = self.command(&self.pg_ctl).args(["stop", "-D", DATA, "-m", "immediate"]).output();
        if std::fs::remove_dir_all(self.path()).is_ok() {
            let _ = self.watchdog.kill();
        }
        // Waiting closes the watchdog's input, so if anything is left, it has a go.
        let _ = self.watchdog.wait();
    }
}

#[cfg(unix)]
mod system {
    use std::fs::Permissions;
    use std::os::unix::fs::PermissionsExt;
    use std::os::unix::process::CommandExt;

    use super::*;

    const NOBODY: u32 = 65534;

    /// `kill 0` reaches an `initdb` or `pg_ctl` that is still at work, and the second round whatever they left.
    const WATCHDOG: &str = r#"
        trap '' HUP INT TERM
        PATH=$PATH:/usr/bin:/bin
        read -r _
        kill -s TERM 0
        for pause in 1 0; do
            "$2" stop -D "$1/data" -m immediate -t 5
            rm -rf "$1"
            sleep $pause
        done"#;

    /// Postgres refuses to run as root.
    fn other_account() -> Option<u32> {
        // SAFETY: `geteuid` takes nothing and cannot fail.
        (unsafe { libc::geteuid() } == 0).then_some(NOBODY)
    }

    pub fn private_folder() -> io::Result<TempDir> {
        let account = other_account();
        let temp = std::path::absolute(std::env::temp_dir())?;
        // The other account must be able to reach the folder, and in the end to remove it.
        let allows = |folder: &Path, bits| folder.metadata().is_ok_and(|about| about.permissions().mode() & bits != 0);
        let is_shared = allows(&temp, 0o002) && temp.ancestors().all(|folder| allows(folder, 0o001));
        let parent = if account.is_none() || is_shared { temp } else { "/tmp".into() };
        let private = Permissions::from_mode(0o700);
        let folder = tempfile::Builder::new().prefix("seed-pg-").permissions(private).tempdir_in(parent)?;
        std::os::unix::fs::chown(folder.path(), account, account)?;
        Ok(folder)
    }

    pub fn watchdog(folder: &Path, pg_ctl: &Path) -> Command {
        let mut shell = Command::new("/bin/sh");
        // A group of its own keeps Ctrl-C from ending it before it has tidied up.
        shell.args(["-c", WATCHDOG, "seed-watchdog"]).arg(folder).arg(pg_ctl).current_dir("/").process_group(0);
        leave_root(&mut shell);
        shell
    }

    pub fn supervise(command: &mut Command, watchdog: &Child) {
        leave_root(command.process_group(watchdog.id() as i32));
    }

    fn leave_root(command: &mut Command) {
        if let Some(account) = other_account() {
            command.uid(account).gid(account);
        }
    }
}

#[cfg(windows)]
mod system {
    use std::os::windows::process::CommandExt;

    use super::*;

    /// With a console of its own, a process gets neither our Ctrl-C nor the closing of our window.
    const CREATE_NO_WINDOW: u32 = 0x0800_0000;

    const WATCHDOG: &str =
        r#"/d /s /c "set /p _= & "%SEED_PG_CTL%" stop -D "%SEED_HOME%\data" -m immediate & rmdir /s /q "%SEED_HOME%"""#;

    pub fn private_folder() -> io::Result<TempDir> {
        tempfile::Builder::new().prefix("seed-pg-").tempdir()
    }

    pub fn watchdog(folder: &Path, pg_ctl: &Path) -> Command {
        let mut shell = Command::new("cmd");
        shell.raw_arg(WATCHDOG).env("SEED_HOME", folder).env("SEED_PG_CTL", pg_ctl).creation_flags(CREATE_NO_WINDOW);
        shell
    }

    pub fn supervise(command: &mut Command, _watchdog: &Child) {
        command.creation_flags(CREATE_NO_WINDOW);
    }
}
