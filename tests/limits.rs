//! Input past the limits in `docs/limits.md` is refused, in little time and memory and in few words.

use std::os::unix::process::CommandExt;

use serde_json::{Map, json};

use crate::support::{Run, Sandbox};

const SEED_FILE: &str = "seeds/default.yaml";
const MANY: usize = 100_000;

/// A MySQL schema needs no database, which would not fit under the caps.
fn project() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("schema.sql", "create table t (a text) engine = InnoDB");
    sandbox
}

#[track_caller]
fn assert_refused(sandbox: &Sandbox, arguments: &[&str], limit: &str) {
    let mut command = sandbox.command(arguments);
    // SAFETY: `setrlimit` may be called between fork and exec.
    unsafe {
        command.pre_exec(|| {
            for (resource, most) in [(libc::RLIMIT_CPU, 10), (libc::RLIMIT_DATA, 512 << 20)] {
                libc::setrlimit(resource, &libc::rlimit { rlim_cur: most, rlim_max: most });
            }
            Ok(())
        });
    }
    let run = Run::from(command.output().unwrap()).exits(2).says(limit);
    assert!(run.stderr.len() < 1000 && run.stdout.is_empty());
}

fn nested(open: &str, inside: &str, close: &str) -> String {
    format!("{}{inside}{}", open.repeat(MANY), close.repeat(MANY))
}

#[test]
fn in_seed_files() {
    let rule = |key: &str, value: &str| format!("tables: {{t: {{columns: {{a: {{{key}: '{value}'}}}}}}}}");
    let doubling: String = (1..60).map(|n| format!("a{n}: &a{n} [*a{0}, *a{0}]\n", n - 1)).collect();
    for (text, limit) in [
        (format!("tables: {}", nested("[", "", "]")), "limit of 128"),
        (format!("a0: &a0 x\n{doubling}"), "limit of 64 MiB"),
        (rule("pattern", &"a".repeat(MANY)), "16384 bytes"),
        (rule("pattern", "((a{1000}){1000}){1000}"), "100000 characters"),
        (rule("expr", &nested("(", "1", ")")), "128 deep"),
        (rule("expr", &format!("1{}", " + 1".repeat(3 * MANY))), "1048576 bytes"),
    ] {
        assert_refused(project().write(SEED_FILE, text), &["generate"], limit);
    }
    let sandbox = project();
    for number in 0..40 {
        sandbox.write(&format!("seeds/{number}.yaml"), format!("extends: {}.yaml", number + 1));
    }
    assert_refused(&sandbox, &["generate", "0"], "limit of 32 files");
}

#[test]
fn in_data_files() {
    for (name, text, limit) in [
        ("a.csv", (0..MANY).map(|number| format!("c{number},")).collect(), "limit of 4096"),
        ("a.json", nested("[{\"a\":", "1", "}]"), "limit of 128"),
        ("a.sql", format!("insert into t (a) values ({})", nested("f(", "1", ")")), "not a plain value"),
    ] {
        let sandbox = project();
        sandbox.write(SEED_FILE, format!("tables: {{t: {{from: ../{name}}}}}")).write(name, text);
        assert_refused(&sandbox, &["generate"], limit);
    }
}

#[test]
fn in_schemas() {
    let step = |number: usize| json!({"$ref": format!("#/$defs/{number}")});
    let chain = |length: usize, width: usize| {
        let link = |number: usize| (number.to_string(), json!({"allOf": vec![step(number + 1); width]}));
        let links: Map<_, _> = (0..length).map(link).chain([(length.to_string(), json!({}))]).collect();
        json!({"type": "object", "properties": {"a": step(0)}, "$defs": links}).to_string()
    };
    let pattern = json!({"type": "object", "properties": {"a": {"pattern": "a".repeat(MANY)}}});
    for (name, text, limit) in [
        ("a.sql", "\\i a.sql\n".into(), "500 files"),
        ("a.graphql", format!("type A {{ a: {} }}", nested("[", "Int", "]")), "recursion limit"),
        ("a.json", pattern.to_string(), "20000 bytes"),
        ("a.json", chain(500, 1), "100 deep"),
        ("a.json", chain(40, 2), "100000 times"),
    ] {
        assert_refused(Sandbox::new().write(name, text), &["generate", "--schema", name], limit);
    }
}

#[test]
fn in_plans() {
    let plan = format!("cases: [{{select: t, columns: '{}'}}]", nested("a(", "b", ")"));
    assert_refused(project().write("seeds/default.test.yaml", plan), &["test"], "12 deep");
}
