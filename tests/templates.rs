//! The built-in templates, and the example at the top of the repository.

use crate::support::{Database, Sandbox, repository};

const ALL: &str = "template:saas+shop+bookstore+fintech+healthcare";

fn names() -> Vec<String> {
    repository("templates").read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
}

/// A run that tried to start Postgres would fail.
fn without_postgres(sandbox: Sandbox) -> Sandbox {
    sandbox.env("SEED_PG_BIN", "nowhere")
}

fn example() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.copy(repository("schemas"), "schemas").copy(repository("seeds"), "seeds");
    sandbox
}

#[test]
fn the_snapshots_are_fresh() {
    let sandbox = example();
    let mut runs = vec![sandbox.seed(&["pull", "--check"])];
    for name in names() {
        let (schema, snapshot) = (format!("template:{name}"), repository(&format!("templates/{name}/snapshot.json")));
        runs.push(Sandbox::new().seed(&["pull", "--check", "--schema", &schema, "--out", snapshot.to_str().unwrap()]));
    }
    for run in runs {
        assert_eq!(run.code, Some(0), "{}\nscripts/update-snapshots writes them all anew", run.stderr);
    }
}

#[test]
fn each_template_generates_with_no_database_and_passes_its_plan() {
    for schema in names().iter().map(|name| format!("template:{name}")) {
        let run = without_postgres(Sandbox::new()).seed(&["generate", "--strict", "--schema", &schema]);
        run.succeeds().says("Sign in as alice@example.com");
        Sandbox::new().seed(&["test", "--strict", "--schema", &schema]).succeeds();
    }
}

#[test]
fn combined_snapshots_give_the_rows_that_the_combined_sql_does() {
    let sandbox = Sandbox::new();
    sandbox.seed(&["pull", "--schema", ALL, "--out", "all.snapshot.json"]).succeeds();
    sandbox.write("all.yaml", format!("extends: {ALL}\nschema: all.snapshot.json"));
    let combined = sandbox.seed(&["generate", "--strict", "--schema", ALL]).succeeds().stdout;
    assert!(combined == sandbox.seed(&["generate", "all.yaml"]).succeeds().stdout);
}

#[test]
fn copied_templates_load_at_other_seeds_and_can_be_extended() {
    let (sandbox, database) = (Sandbox::new(), Database::supabase());
    sandbox.seed(&["init", "--template", ALL]).succeeds();
    sandbox.write(
        "schemas/default/0099_mine.sql",
        "create table coupons (product_id bigint not null references products);",
    );
    sandbox.seed(&["pull"]).succeeds();
    database.apply(sandbox.path("schemas/default"));
    for seed in ["1", "2", "3"] {
        sandbox.seed(&["load", "--strict", "--reset", "--seed", seed, "--db", &database.url]).succeeds();
        assert_eq!((database.count("coupons"), database.count("products")), (10, 30));
    }
    sandbox.seed(&["test"]).succeeds();
}

#[test]
fn a_seed_file_extends_several_templates() {
    let sandbox = without_postgres(Sandbox::new());
    sandbox.write("seeds/default.yaml", "extends: [template:healthcare, template:shop]\ntables: {products: 5}");
    let tables = sandbox.seed(&["generate", "--format", "json"]).succeeds().json();
    assert_eq!(tables["products"].as_array().unwrap().len(), 5);
    assert_eq!(tables["patients"][0]["first_name"], "Maya");
    sandbox.seed(&["generate", "--schema", "template:shopp"]).exits(2).says("did you mean `shop`");
}

#[test]
fn the_example_generates_with_no_database_and_passes_its_plan() {
    without_postgres(example()).seed(&["generate", "--strict", "--seed", "42"]).succeeds().prints("hello-world");
    example().seed(&["test", "--strict"]).succeeds();
}
