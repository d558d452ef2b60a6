//! `seed mcp`, through the official client.

use serde_json::{Value, json};

use super::pets;
use crate::support::{Database, Run, Sandbox, program, repository, tool};

const PLAN: &str = r#"
requests:
  heavy_pets: {params: {kg: {type: number}}, rpc: heavier_than, args: {kg: "{{kg}}"}}
cases:
  - {name: a visitor reads breeds, as: anon, select: breeds, expect: [any_rows]}
"#;

/// Makes each call, and gives the tools, the answers and the resources.
fn talk(sandbox: &Sandbox, flags: &[&str], calls: Value) -> Value {
    let mut node = sandbox.program(program("node"));
    node.arg(repository("tests/serve/agent.cjs")).arg(calls.to_string()).arg(env!("CARGO_BIN_EXE_seed")).arg("mcp");
    Run::from(node.args(flags).env("NODE_PATH", tool("node_modules")).output().unwrap()).succeeds().json()
}

#[test]
#[ignore = "needs the MCP client; run scripts/test"]
fn an_agent_reads_generates_checks_and_asks() {
    let sandbox = pets();
    sandbox.write("seeds/default.test.yaml", PLAN);
    let cases = [
        ("describe_schema", json!({"table": "pets"}), false, "weight_kg"),
        ("explain", json!({"table": "pets"}), false, "3 rows"),
        ("generate", json!({"table": "pets", "format": "csv"}), false, "Rex"),
        ("generate", json!({"out": "rows.sql"}), true, "unknown argument"),
        ("generate", json!({"count": 50_000}), true, "too long"),
        ("validate", json!({"table": "breeds", "rows": [{"id": 1, "name": "Pug"}]}), false, "No violation"),
        ("validate", json!({"table": "breeds", "rows": [{"id": 1, "name": null}]}), true, "not_null"),
        ("run_plan", json!({}), false, "1 passed"),
        ("query", json!({"as": "bob", "select": "pets", "columns": "name"}), false, r#"[{"name":"Fin"}]"#),
        ("query", json!({"as": "bob", "sql": "select 1"}), true, "not here"),
        ("request_heavy_pets", json!({"as": "alice", "kg": 10}), false, "Rex"),
        ("request_heavy_pets", json!({"kg": "ten"}), true, "must be of type number"),
    ];
    let talk = talk(&sandbox, &[], cases.iter().map(|(name, arguments, ..)| json!([name, arguments])).collect());
    for (place, (name, _, is_error, text)) in cases.iter().enumerate() {
        let answer = &talk["answers"][place];
        assert!(answer["isError"] == *is_error && answer["text"].as_str().unwrap().contains(text), "{name}: {answer}");
    }
    assert_eq!(talk["tools"]["request_heavy_pets"]["required"], json!(["kg"]));
    assert!(talk["resources"]["seed://schema"].as_str().unwrap().contains("visits"));
    assert!(talk["resources"]["seed://reports/1"].as_str().unwrap().contains("a visitor reads breeds"));
}

#[test]
#[ignore = "needs the MCP client; run scripts/test"]
fn a_database_changes_only_with_allow_write() {
    let database = Database::supabase();
    let sandbox = pets().env("DATABASE_URL", &database.url);
    database.apply(sandbox.path("supabase/migrations"));
    let refused = talk(&sandbox, &[], json!([["load", {}]]));
    assert!(refused["tools"]["load"].is_null() && refused["answers"][0]["isError"] == true, "{refused}");
    assert_eq!(database.count("pets"), 0);
    let allowed = talk(&sandbox, &["--allow-write"], json!([["load", {}]]));
    assert_eq!(database.count("pets"), 3, "{allowed}");
}
