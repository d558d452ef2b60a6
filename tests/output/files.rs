//! Nothing of the user's is lost, and nothing half-written looks whole.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use sha2::{Digest, Sha256};

use super::{generate, library, listing, project, read_json};
use crate::support::{Run, Sandbox, case, wait_until};

#[test]
fn a_file_of_the_users_needs_force() {
    let sandbox = library();
    let ours = generate(&sandbox, "-f csv -t authors").stdout;
    let look_alike = ours.lines().take(3).collect::<Vec<_>>().join("\n");
    for (name, text) in [("seed.sql", "insert into authors values (1);"), ("authors.csv", &look_alike)] {
        sandbox.write(name, text);
        generate(&sandbox, &format!("-t authors --out {name}"))
            .exits(2)
            .says("was not written by seed")
            .says("--force");
        assert_eq!(sandbox.read(name), text);
        generate(&sandbox, &format!("-t authors --out {name} --force")).succeeds();
        assert_ne!(sandbox.read(name), text);
    }
}

#[test]
fn an_empty_file_or_one_with_the_same_rows_needs_none() {
    let sandbox = library();
    sandbox.write("seed.sql", "").write("data.json", generate(&sandbox, "-f json").stdout);
    generate(&sandbox, "--out seed.sql").succeeds();
    generate(&sandbox, "--out data.json").succeeds();
    assert_eq!(listing(&sandbox, ""), [".data.json.seed", "data.json", "schema.sql", "seed.sql"]);
}

#[test]
fn our_files_are_replaced_in_a_fresh_clone_even_with_crlf() {
    let (first, outs) = (library(), ["seed.sql", "data.json", "folder"]);
    outs.iter().for_each(|out| drop(generate(&first, &format!("--out {out}")).succeeds()));
    generate(&first, "--out folder --format csv").succeeds();
    let clone = library();
    clone.copy(first.path(""), "");
    for name in ["seed.sql", "data.json", "folder/books.csv", "folder/manifest.json"] {
        clone.write(name, clone.read(name).replace('\n', "\r\n"));
    }
    for out in outs {
        generate(&clone, &format!("--out {out} --check")).succeeds();
        generate(&clone, &format!("--out {out} --seed 7")).succeeds();
    }
    assert_eq!(clone.read("folder/books.csv"), generate(&clone, "-f csv -t books --seed 7").stdout);
}

#[test]
fn an_edited_file_stops_the_whole_folder() {
    let sandbox = library();
    generate(&sandbox, "-f csv --out data").succeeds();
    let authors = sandbox.read("data/authors.csv");
    sandbox.write("data/books.csv", sandbox.read("data/books.csv") + "11,1,Mine,1.00\n");
    generate(&sandbox, "--out data --seed 7").exits(2).says("books.csv has changed since seed wrote it");
    assert_eq!(sandbox.read("data/authors.csv"), authors);
}

#[test]
fn another_tools_manifest_is_kept_and_a_newer_one_is_refused() {
    let sandbox = library();
    sandbox.write("public/manifest.json", r#"{"name": "My app"}"#);
    generate(&sandbox, "-f json --out public").exits(2).says("manifest.json was not written by seed");
    assert_eq!(listing(&sandbox, "public"), ["manifest.json"]);
    sandbox.write("data/manifest.json", r#"{"written_by": "seed", "version": 2}"#);
    generate(&sandbox, "-f json --out data").exits(2).says("newer version");
}

#[test]
fn stale_files_of_ours_go_and_others_stay() {
    let sandbox = library();
    generate(&sandbox, "-f json --out data").succeeds();
    sandbox.write("data/notes.json", "[]").write("data/books.json", "[\"edited\"]");
    generate(&sandbox, "-f csv --out data").succeeds().says("books.json is no longer written");
    assert_eq!(listing(&sandbox, "data"), ["authors.csv", "books.csv", "books.json", "manifest.json", "notes.json"]);
}

#[test]
fn a_manifest_cannot_point_outside_its_folder() {
    let sandbox = library();
    generate(&sandbox, "--out seed.sql").succeeds();
    sandbox.write("data/manifest.json", r#"{"written_by": "seed", "version": 1, "tables": [{"file": "../seed.sql"}]}"#);
    generate(&sandbox, "--out data --force").succeeds();
    assert!(sandbox.path("seed.sql").exists());
}

#[test]
fn one_table_or_shard_does_not_clear_a_folder() {
    let sandbox = library();
    generate(&sandbox, "-f csv --out data").succeeds();
    let manifest = sandbox.read("data/manifest.json");
    generate(&sandbox, "--out data --table authors").succeeds();
    assert_eq!(sandbox.read("data/manifest.json"), manifest);
    generate(&sandbox, "--out part --shard 1/2").succeeds();
    generate(&sandbox, "--out part --shard 2/2").exits(2).says("holds shard 1/2");
}

#[test]
fn the_manifest_describes_files_with_safe_names() {
    let sandbox = project(&fs::read_to_string(case("schemas/names.sql")).unwrap());
    generate(&sandbox, "-f ndjson --out deep/data --count 4").succeeds();
    assert_eq!((listing(&sandbox, "deep"), listing(&sandbox, "deep/data").len()), (vec!["data".into()], 5));
    for table in read_json(&sandbox, "deep/data/manifest.json")["tables"].as_array().unwrap() {
        let text = sandbox.read(&format!("deep/data/{}", table["file"].as_str().unwrap()));
        let digest: String = Sha256::digest(&text).iter().map(|byte| format!("{byte:02x}")).collect();
        assert_eq!((&table["sha256"], &table["rows"]), (&digest.into(), &text.lines().count().into()));
    }
}

#[test]
fn links_permissions_and_devices_are_respected() {
    let sandbox = library();
    sandbox.write("real.sql", "");
    fs::set_permissions(sandbox.path("real.sql"), fs::Permissions::from_mode(0o640)).unwrap();
    std::os::unix::fs::symlink("real.sql", sandbox.path("link.sql")).unwrap();
    generate(&sandbox, "--out link.sql").succeeds();
    assert!(sandbox.path("link.sql").is_symlink() && sandbox.read("real.sql").contains("INSERT"));
    assert_eq!(fs::metadata(sandbox.path("real.sql")).unwrap().permissions().mode() & 0o777, 0o640);
    generate(&sandbox, "--out /dev/null").succeeds();
}

#[test]
fn a_write_that_fails_changes_nothing() {
    let sandbox = library();
    for (out, file) in [("seed.sql", "seed.sql"), ("data", "data/authors.sql")] {
        generate(&sandbox, &format!("--out {out}")).succeeds();
        let (before, names) = (sandbox.read(file), [listing(&sandbox, "")]);
        // A limit on the size of files stands in for a full disk.
        let script = format!("trap '' XFSZ; ulimit -f 64; \"$0\" generate --seed 7 --count books=50000 --out {out}");
        let output = sandbox.program("sh").args(["-c", &script, env!("CARGO_BIN_EXE_seed")]).output().unwrap();
        Run::from(output).exits(2).says("cannot write").says("nothing was changed");
        assert_eq!((sandbox.read(file), [listing(&sandbox, "")]), (before, names));
    }
    assert_eq!(listing(&sandbox, "data"), ["authors.sql", "books.sql", "manifest.json"]);
}

/// Starts a run that would take hours, and sends it a signal once it is writing.
fn stop_midway(sandbox: &Sandbox, signal: i32) -> Run {
    let child = sandbox.command(&["generate", "-f", "csv", "--out", "data", "--count", "1000000000"]).spawn().unwrap();
    let entries = || sandbox.path("data").read_dir().into_iter().flatten().flatten();
    wait_until("rows are being written", || entries().any(|entry| entry.path().join("1").exists()));
    // SAFETY: the process is our child, and has not been waited for.
    unsafe { libc::kill(child.id() as i32, signal) };
    child.wait_with_output().unwrap().into()
}

#[test]
fn an_interrupted_run_leaves_nothing() {
    let sandbox = library();
    stop_midway(&sandbox, libc::SIGTERM).exits(130);
    assert!(listing(&sandbox, "data").is_empty());
}

#[test]
fn a_killed_run_leaves_only_what_the_next_one_clears() {
    let sandbox = library();
    stop_midway(&sandbox, libc::SIGKILL);
    assert!(matches!(&listing(&sandbox, "data")[..], [only] if only.starts_with(".seed-partial-")));
    generate(&sandbox, "-f csv --out data").succeeds();
    assert_eq!(listing(&sandbox, "data"), ["authors.csv", "books.csv", "manifest.json"]);
}
