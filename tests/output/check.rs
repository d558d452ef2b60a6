//! `--check`.

use super::{LIBRARY, generate, library};

#[test]
fn drift_names_its_table_and_column_in_every_format() {
    let sandbox = library();
    let outs = ["seed.sql", "all.json", "all.ndjson", "csv --format csv", "json --format json", "books.csv -t books"];
    for out in outs {
        generate(&sandbox, &format!("--out {out} --check")).exits(1).says("does not exist");
        generate(&sandbox, &format!("--out {out}")).succeeds();
        generate(&sandbox, &format!("--out {out} --check")).succeeds().says("is up to date");
    }
    let before = sandbox.read("seed.sql");
    sandbox.write("seeds/default.yaml", "tables: {books: {columns: {title: {value: 'a, (b'}}}}");
    for out in outs {
        let run = generate(&sandbox, &format!("--out {out} --check")).exits(1);
        run.says("books: title differs in 10 of 10 rows\n").never_shows("authors");
    }
    assert_eq!(sandbox.read("seed.sql"), before);
}

#[test]
fn changes_of_shape_are_named() {
    let sandbox = library();
    generate(&sandbox, "--out seed.sql").succeeds();
    let changes = "alter table authors drop born, add email text; drop table books; create table shelves (id int);";
    sandbox.write("schema.sql", format!("{LIBRARY} {changes}"));
    generate(&sandbox, "--out seed.sql --check --count authors=12")
        .exits(1)
        .says("authors: the number of rows goes from 10 to 12; email is new; born is gone")
        .says("books: no longer written")
        .says("shelves: new table");
}

#[test]
fn a_file_that_is_cut_short_lengthened_or_missing_has_drifted() {
    let sandbox = library();
    generate(&sandbox, "--out data -f json").succeeds();
    let books = sandbox.read("data/books.json");
    for damaged in [&books[..books.len() / 2], &format!("{books}[]"), ""] {
        sandbox.write("data/books.json", damaged);
        generate(&sandbox, "--out data --check").exits(1).says("books: the contents differ");
    }
    std::fs::remove_file(sandbox.path("data/books.json")).unwrap();
    generate(&sandbox, "--out data --check").exits(1).says("books.json is missing");
    generate(&sandbox, "--out data --check --table authors").succeeds();
    generate(&sandbox, "--out data --check --count books=0").exits(1).says("books.json is no longer written");
    generate(&sandbox, "--check").exits(2).says("--out");
}
