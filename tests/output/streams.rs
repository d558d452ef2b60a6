//! What must not change the bytes, and how a stream ends.

use std::io::Read;

use super::{generate, library, project};
use crate::support::{Run, case};

#[test]
fn threads_change_no_byte() {
    let sandbox = library();
    for format in ["sql", "json"] {
        let with = |threads| generate(&sandbox, &format!("-f {format} --count 20000 --threads {threads}")).succeeds();
        assert!(with(1).stdout == with(5).stdout, "{format} depends on the threads");
    }
}

#[test]
fn the_time_zone_and_the_language_change_no_byte() {
    let schema = std::fs::read_to_string(case("schemas/types.sql")).unwrap();
    let elsewhere = project(&schema).env("TZ", "Asia/Kathmandu").env("LANG", "tr_TR.UTF-8").env("LC_ALL", "de_DE");
    // Its own cache makes it read the schema under these settings too.
    let cache = elsewhere.path("cache");
    let elsewhere = elsewhere.env("XDG_CACHE_HOME", cache).env("PGTZ", "Pacific/Apia").env("PGDATESTYLE", "German");
    assert_eq!(generate(&elsewhere, "").succeeds().stdout, generate(&project(&schema), "").stdout);
}

#[test]
fn shards_join_into_the_full_run() {
    let sandbox = library();
    let flags = "--table books --count 1000";
    let shards = |format| (1..=3).map(move |n| format!("{flags} -f {format} --shard {n}/3"));
    let joined: String = shards("ndjson").map(|flags| generate(&sandbox, &flags).succeeds().stdout).collect();
    assert_eq!(joined, generate(&sandbox, &format!("{flags} -f ndjson")).stdout);

    let rows = |flags: String| generate(&sandbox, &flags).json().as_array().unwrap().clone();
    assert_eq!(shards("json").flat_map(rows).collect::<Vec<_>>(), rows(format!("{flags} -f json")));
    generate(&sandbox, "--shard 0/3").exits(2).says("from 1 to N");
}

#[test]
fn a_far_shard_costs_no_more_than_its_own_rows() {
    let sandbox =
        project("create table events (id bigint generated always as identity primary key, at date not null);");
    let run = generate(&sandbox, "-f csv --count 10000000000 --shard 5000000000/5000000000").succeeds();
    let ids: Vec<&str> = run.stdout.lines().map(|line| line.split(',').next().unwrap()).collect();
    assert_eq!(ids, ["id", "9999999999", "10000000000"]);
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let sandbox = library();
    let mut child = sandbox.command(&["generate", "--count", "1000000000"]).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
    assert_eq!(Run::from(child.wait_with_output().unwrap()).succeeds().stderr, "");
}

#[test]
fn gzip_reads_our_gzip() {
    let sandbox = library();
    generate(&sandbox, "--count 5000 --out seed.sql.gz").succeeds();
    let unpacked = Run::from(sandbox.program("gzip").args(["-dc", "seed.sql.gz"]).output().unwrap()).succeeds();
    assert!(unpacked.stdout == generate(&sandbox, "--count 5000").stdout);
}

#[test]
fn a_folder_can_be_compressed() {
    let sandbox = library();
    generate(&sandbox, "--format csv --compress zstd --out data").succeeds();
    let packed = std::fs::read(sandbox.path("data/books.csv.zst")).unwrap();
    assert_eq!(zstd::decode_all(&packed[..]).unwrap(), generate(&sandbox, "-f csv -t books").stdout.as_bytes());
    generate(&sandbox, "--out data --check").succeeds();
    generate(&sandbox, "--out data --check --seed 1").exits(1).says("title differs");
}
