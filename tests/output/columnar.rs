//! Parquet and Arrow, as pyarrow and DuckDB read them.

use super::{generate, library, project, read_json};
use crate::support::{Run, Sandbox, case, repository, tool};

fn read_back(sandbox: &Sandbox, arguments: &[&str]) -> Run {
    let mut python = sandbox.program(tool("venv/bin/python"));
    Run::from(python.arg(repository("tests/output/read_back.py")).args(arguments).output().unwrap()).succeeds()
}

#[test]
#[ignore = "needs pyarrow and DuckDB; run scripts/test"]
fn every_type_is_read_back_with_the_values_that_json_has() {
    let sandbox = project(&std::fs::read_to_string(case("schemas/types.sql")).unwrap());
    for format in ["json", "parquet", "arrow"] {
        generate(&sandbox, &format!("--count 3000 --format {format} --out {format}")).succeeds();
    }
    assert_eq!(read_json(&sandbox, "parquet/manifest.json")["tables"][0]["rows"], 3000);
    read_back(&sandbox, &["compare", "moments", "nested", "numbers", "places", "words"])
        .prints("moments.id UUID\n")
        .prints("moments.day DATE\n")
        .prints("moments.created_at TIMESTAMP WITH TIME ZONE\n")
        .prints("numbers.exact DECIMAL(30,10)\n")
        .prints("numbers.tiny SMALLINT\n")
        .prints("nested.tags VARCHAR[]\n")
        .prints("nested.indexed JSON\n")
        .prints("nested.prices STRUCT(amount DECIMAL(12,2), currency VARCHAR)[]\n")
        .prints("nested.pairs MAP(VARCHAR, VARCHAR)\n")
        .prints("words.raw BLOB\n");
}

#[test]
#[ignore = "needs pyarrow; run scripts/test"]
fn standard_output_is_an_arrow_stream() {
    let sandbox = library();
    let stream = sandbox.command(&["generate", "-f", "arrow", "-t", "books", "--count", "50000"]).output().unwrap();
    sandbox.write("books.arrows", stream.stdout);
    read_back(&sandbox, &["count", "books.arrows"]).prints("50000");
}

#[test]
fn parquet_is_the_same_with_any_threads_and_can_be_checked() {
    let sandbox = library();
    let flags = "--table books --count 50000 --out books.parquet";
    generate(&sandbox, &format!("{flags} --threads 1")).succeeds();
    generate(&sandbox, &format!("{flags} --threads 4 --check")).succeeds();
    generate(&sandbox, &format!("{flags} --seed 1 --check")).exits(1).says("books: the contents differ");
}
