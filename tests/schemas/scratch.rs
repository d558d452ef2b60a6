//! The throwaway cluster is private, and never left behind.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::{project, pull, table};
use crate::support::wait_until;

/// A temporary folder that the server's account can use.
fn open_folder(prefix: &str) -> TempDir {
    let folder = tempfile::Builder::new().prefix(prefix).tempdir_in("/tmp").unwrap();
    fs::set_permissions(folder.path(), Permissions::from_mode(0o1777)).unwrap();
    folder
}

fn cluster_in(temp: &Path) -> Option<PathBuf> {
    Some(temp.read_dir().unwrap().next()?.unwrap().path())
}

fn is_running(process: i32) -> bool {
    let state = std::process::Command::new("ps").args(["-o", "stat=", "-p", &process.to_string()]).output().unwrap();
    !matches!(state.stdout.trim_ascii(), [] | [b'Z', ..])
}

#[test]
fn the_cluster_goes_after_success_and_after_failure() {
    let temp = open_folder("seed test ");
    let sandbox = project("create table t as select current_setting('listen_addresses');").env("TMPDIR", temp.path());
    assert_eq!(table(&pull(&sandbox).0, "t")["existing"]["rows"][0][0], "");
    assert_eq!(cluster_in(temp.path()), None);
    sandbox.write("schema.sql", "nonsense;").seed(&["pull"]).exits(2);
    assert_eq!(cluster_in(temp.path()), None);
}

#[test]
fn the_cluster_goes_when_seed_is_interrupted_or_killed() {
    for (signal, stage) in
        [(libc::SIGINT, "postmaster.opts"), (libc::SIGKILL, "postmaster.opts"), (libc::SIGKILL, "base")]
    {
        let temp = open_folder("seed-test-");
        let sandbox = project("select pg_sleep(600);").env("TMPDIR", temp.path());
        let mut seed = sandbox.command(&["pull"]).process_group(0).spawn().unwrap();
        let data = || Some(cluster_in(temp.path())?.join("data"));
        wait_until("the cluster is under way", || data().is_some_and(|data| data.join(stage).exists()));
        assert_eq!(cluster_in(temp.path()).unwrap().metadata().unwrap().permissions().mode() & 0o077, 0);
        let lock = fs::read_to_string(data().unwrap().join("postmaster.pid")).unwrap_or_default();
        let server = lock.lines().next().and_then(|line| line.parse::<i32>().ok());

        // SAFETY: the group is the one that was made for the child above.
        assert_eq!(unsafe { libc::kill(-(seed.id() as i32), signal) }, 0);
        assert!(!seed.wait().unwrap().success());
        wait_until("the cluster is gone", || cluster_in(temp.path()).is_none());
        wait_until("the server has stopped", || !server.is_some_and(|server| is_running(server.abs())));
    }
}

#[test]
fn without_room_for_a_socket_the_port_needs_a_password() {
    let temp = open_folder(&"long".repeat(25));
    let sandbox = project(
        "create table t as select distinct current_setting('listen_addresses'), auth_method from pg_hba_file_rules;",
    );
    let (schema, _) = pull(&sandbox.env("TMPDIR", temp.path()).env("PGOPTIONS", "-c no_such=1 -X"));
    assert_eq!(table(&schema, "t")["existing"]["rows"], serde_json::json!([["127.0.0.1", "scram-sha-256"]]));
}

#[test]
fn without_postgres_the_error_says_what_to_do() {
    let sandbox = project("create table t ();").env("SEED_PG_BIN", "nowhere");
    sandbox.seed(&["pull"]).exits(3).says("SEED_PG_BIN is nowhere").says("install").says("--schema postgres://");
}

#[test]
fn an_engine_that_is_not_there_is_refused() {
    let with_engine = |name| project("create table t ();").env("SEED_ENGINE", name).seed(&["pull"]);
    with_engine("docker").exits(2).says("`installed` or `embedded`");
    #[cfg(not(feature = "embedded"))]
    with_engine("embedded").exits(2).says("--features embedded");
}
