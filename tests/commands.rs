//! What all commands share: finding the project, flags over the seed file, exit codes; and the commands that explain.

use crate::output::{generate, library, project};
use crate::support::{Run, Sandbox};

fn counts(run: Run) -> Vec<usize> {
    run.succeeds().json().as_object().unwrap().values().map(|rows| rows.as_array().unwrap().len()).collect()
}

#[test]
fn flags_beat_the_profile_which_beats_the_file() {
    let sandbox = library();
    let file = "format: json\ncount: 3\ntables: {books: {per: {author_id: 2}}}\nprofiles: {ci: {count: 5}}";
    sandbox.write("seeds/default.yaml", file);
    assert_eq!(counts(generate(&sandbox, "")), [3, 6]);
    assert_eq!(counts(generate(&sandbox, "--profile ci")), [5, 10]);
    assert_eq!(counts(generate(&sandbox, "--profile ci --count 4 --mode VALID")), [4, 8]);
    assert_eq!(counts(generate(&sandbox, "--count public.books=1_000")), [3, 1000]);
    generate(&sandbox, "--count boks=1").exits(2).says("did you mean `books`?");
    generate(&sandbox, "--count -1").exits(2).says("whole number");
}

#[test]
fn a_seed_is_any_number_or_text() {
    let sandbox = library();
    let with = |seed| generate(&sandbox, &format!("--seed {seed}")).succeeds().stdout;
    assert_eq!(with("042"), generate(&sandbox, "").stdout);
    let all = ["42", "-42", "18446744073709551615", "friday"].map(with);
    assert_eq!(all.iter().collect::<std::collections::HashSet<_>>().len(), all.len());
}

#[test]
fn a_seed_file_is_found_by_name_or_path_from_below() {
    let sandbox = library();
    sandbox.write("seeds/small.yml", "schema: ../schema.sql\ncount: 2\nformat: json").write("src/app/main.ts", "");
    for name in ["small", "small.yml", "../../seeds/small.yml"] {
        let run = sandbox.command(&["generate", name]).current_dir(sandbox.path("src/app")).output().unwrap();
        assert_eq!(counts(run.into()), [2, 2]);
    }
    generate(&sandbox, "smal").exits(2).says("did you mean `small`?");
    generate(&sandbox, "schema.sql").exits(2).says("pass it with --schema");
    generate(&sandbox, "--profile ci").exits(2).says("no seed file");
    generate(&Sandbox::new(), "").exits(2).says("--schema");
}

#[test]
fn the_seed_files_output_takes_only_the_whole_run() {
    let sandbox = library();
    sandbox.write("seeds/default.yaml", "output: ../seed.sql\ntables: {books: 3}");
    assert_eq!(generate(&sandbox, "").succeeds().says("to seed.sql").stdout, "");
    let whole = sandbox.read("seed.sql");
    sandbox.write("other.sql", "create table other (id int);");
    for flags in ["--table books", "--format json", "--shard 1/2", "--out - --seed 1", "--schema other.sql"] {
        assert_ne!(generate(&sandbox, flags).succeeds().stdout, "");
        assert_eq!(sandbox.read("seed.sql"), whole);
    }
}

#[test]
fn strict_fails_on_a_warning_before_writing() {
    let sandbox = project("create table fine (id int); create table never (n int not null check (n > 1 and n < 1));");
    generate(&sandbox, "--quiet").succeeds().says("warning:").says("never").prints("\"fine\"").never_shows("Wrote");
    generate(&sandbox, "--strict --out seed.sql").exits(1);
    assert!(!sandbox.path("seed.sql").exists());
}

#[test]
fn explain_takes_a_seed_file_a_table_or_a_column() {
    let sandbox = library();
    sandbox.write("seeds/priced.yaml", "tables: {books: {columns: {price: {value: 9.99}}}}");
    sandbox.seed(&["explain"]).succeeds().prints("authors: 10 rows").prints("author_id");
    sandbox.seed(&["explain", "authors"]).succeeds().prints("born").never_shows("books");
    sandbox.seed(&["explain", "priced", "books.price"]).succeeds().prints("9.99 | 9.99").never_shows("title");
    sandbox.seed(&["explain", "books.prize"]).exits(2).says("did you mean `price`?");
}

#[test]
fn bash_completes_a_flag() {
    let sandbox = Sandbox::new();
    sandbox.write("seed.bash", sandbox.seed(&["completions", "bash"]).succeeds().stdout);
    let script =
        ". ./seed.bash; COMP_WORDS=(seed generate --spr); COMP_CWORD=2; _seed seed --spr generate; echo $COMPREPLY";
    Run::from(sandbox.program("bash").args(["-c", script]).output().unwrap()).succeeds().prints("--spreadsheet");
    for shell in ["zsh", "fish", "PowerShell", "elvish"] {
        sandbox.seed(&["completions", shell]).succeeds().prints("spreadsheet");
    }
}

#[test]
fn every_command_has_a_manual_page() {
    let sandbox = Sandbox::new();
    sandbox.seed(&["man"]).succeeds().prints(".TH seed 1").prints("seed\\-generate(1)");
    sandbox.seed(&["man", "generate"]).succeeds().prints("\\-\\-shard");
    sandbox.seed(&["man", "--out", "man1"]).succeeds();
    assert!(sandbox.read("man1/seed-explain.1").contains("TABLE"));
}
