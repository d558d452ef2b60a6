//! The generate API.

use super::{SEED_FILE, Served, library, pets};
use crate::support::Sandbox;

const GENERATE: &str = "/api/seeds/default/generate";

#[test]
fn it_sends_the_bytes_that_the_command_writes() {
    let sandbox = pets();
    let server = Served::start(&sandbox, &[]);
    for query in [
        "format=sql",
        "format=json&seed=7&count=3",
        "format=ndjson&mode=Boundary&count=audit_log=2000",
        "format=csv&table=pets&mode=mixed",
        "mode=invalid",
        "dialect=sqlite&table=pets&table=breeds",
    ] {
        let flags: Vec<String> = query.split('&').map(|pair| format!("--{pair}")).collect();
        let arguments: Vec<&str> = ["generate"].into_iter().chain(flags.iter().map(String::as_str)).collect();
        let written = sandbox.seed(&arguments).succeeds().stdout;
        assert!(server.get(&format!("{GENERATE}?{query}")).is(200).body == written, "{query}");
    }
}

#[test]
fn a_tag_holds_until_a_file_changes_and_a_frozen_version_never_does() {
    let sandbox = library();
    sandbox.write("authors.csv", "name\nAda\n");
    sandbox.write("seeds/default.yaml", format!("{SEED_FILE}tables: {{authors: {{from: ../authors.csv}}}}"));
    sandbox.seed(&["freeze", "default", "1"]).succeeds();
    let server = Served::start(&sandbox, &[]);
    let first = server.get(GENERATE).is(200);
    let ask_again = |path: &str, tag: &str| server.send("GET", path, &[("if-none-match", tag)], "");
    ask_again(GENERATE, first.header("etag")).is(304);
    ask_again(&format!("{GENERATE}?seed=1"), first.header("etag")).is(200);

    sandbox.write("authors.csv", "name\nEve\n");
    let second = ask_again(GENERATE, first.header("etag")).is(200);
    assert!(second.body.contains("'Eve'"));
    sandbox.write("schema.sql", sandbox.read("schema.sql").replace("title", "headline"));
    assert!(ask_again(GENERATE, second.header("etag")).is(200).body.contains("headline"));
    assert_eq!(server.get("/api/seeds/default@1/generate").is(200).body, first.body);
}

#[test]
fn a_tag_follows_the_files_that_a_schema_refers_to() {
    let sandbox = Sandbox::new();
    let colour = |name: &str| sandbox.write("shared/colour.json", format!(r#"{{"const": "{name}"}}"#));
    let schema = r#"{"type": "object", "required": ["c"], "properties": {"c": {"$ref": "../shared/colour.json"}}}"#;
    colour("red").write("api/paint.json", schema);
    let server = Served::start(&sandbox, &["--schema", "api/paint.json"]);
    for (path, next) in [(GENERATE, "green"), ("/mock/paint", "ultramarine")] {
        let first = server.get(path).is(200);
        let ask_again = || server.send("GET", path, &[("if-none-match", first.header("etag"))], "");
        ask_again().is(304);
        sandbox.write("shared/colour.json", "{");
        ask_again().refuses(400, "ERR_INPUT");
        colour(next);
        assert!(ask_again().is(200).body.contains(next));
    }
}

#[test]
fn a_bad_request_is_told_its_cause() {
    let sandbox = library();
    let server = Served::start(&sandbox, &[]);
    for (query, status, code, cause) in [
        ("count=-1", 400, "ERR_INPUT", "whole number"),
        ("mode=vaild", 400, "ERR_INPUT", "did you mean `valid`"),
        ("cuont=3", 400, "ERR_INPUT", "did you mean `count`"),
        ("format=csv", 400, "ERR_INPUT", "one table"),
        ("table=boks", 404, "ERR_NOT_FOUND", "did you mean `books`"),
    ] {
        let reply = server.get(&format!("{GENERATE}?{query}")).refuses(status, code);
        assert!(reply.body.contains(cause), "{reply:?}");
    }
    server.post(GENERATE, "").refuses(405, "ERR_METHOD");
    server.get("/api/nothing").refuses(404, "ERR_NOT_FOUND");
    sandbox.write("seeds/default.yaml", format!("{SEED_FILE}cont: 3"));
    assert!(server.get(GENERATE).refuses(400, "ERR_INPUT").body.contains("default.yaml:2"));
}

#[test]
fn clients_that_ask_at_once_each_get_their_own_rows() {
    let sandbox = library();
    let server = Served::start(&sandbox, &["--max-jobs", "64"]);
    let rows = |seed: usize| server.get(&format!("{GENERATE}?seed={}", seed % 12)).is(200).body;
    let expected: Vec<String> = (0..12).map(rows).collect();
    assert_ne!(expected[0], expected[1]);
    std::thread::scope(|scope| {
        for (client, expected) in expected.iter().cycle().take(48).enumerate() {
            scope.spawn(move || assert_eq!(rows(client), *expected));
        }
    });
}
