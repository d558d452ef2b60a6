//! Damages sound files at random: every reader must answer with a result or an error that it can print.
//!
//! `SEED_FUZZ_ROUNDS=200000 cargo test --lib recipe::fuzz` looks harder.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

use super::{Literal, SeedFile, Spelling, cell_text};
use crate::input::data::{self, Syntax};
use crate::input::{decode, source, yaml};
use crate::schema::Type;

const SHRAPNEL: &[&str] = &[
    "\"",
    "'",
    "\\",
    "\\u",
    "\\x",
    "{{",
    "}}",
    "{",
    "}",
    "[",
    "]",
    "(",
    ")",
    ",",
    ";",
    ":",
    "::",
    ".",
    "..",
    "-",
    "$$",
    "/*",
    "`",
    "\n",
    "\r",
    "\t",
    " ",
    "&a ",
    "*a",
    "<<: ",
    "é",
    "日",
    "0",
    "99999999999999999999",
    "e",
    "null",
    "sep=",
];

/// Calls `read` with damaged copies of the samples.
fn fuzz(samples: &[&str], read: impl Fn(&str) -> crate::Result<()>) {
    let rounds = std::env::var("SEED_FUZZ_ROUNDS").map_or(1500, |rounds| rounds.parse().unwrap());
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut below = |limit: usize| random.next_u32() as usize % limit;
    let mut refused = 0;
    for round in 0..rounds {
        let mut text: Vec<char> = samples[round % samples.len()].chars().collect();
        for _ in 0..=below(4) {
            let start = below(text.len() + 1);
            let end = (start + [0, 0, 1, 8, usize::MAX / 2][below(5)]).min(text.len());
            text.splice(start..end, SHRAPNEL[below(SHRAPNEL.len())].chars());
        }
        let text: String = text.into_iter().collect();
        let outcome =
            std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| read(&text).map_err(|it| it.to_string())));
        refused += usize::from(outcome.unwrap_or_else(|_| panic!("panicked on {text:?}")).is_err());
    }
    assert!(0 < refused && refused < rounds, "{refused} of {rounds} were refused");
}

#[test]
fn seed_files() {
    let sample = r#"
now: 2026-01-01
users: {count: 2, named: {ada: &a {email: a@b.c}, bo: {<<: *a}}}
columns: {"*_at": {range: 1..5, nulls: 30%}}
tables:
  t:
    per: {a: [1, 2]}
    unique: [[a, b]]
    traits: {x: {a: 1, b: {sequence: "A{n}"}}}
    rows: {r: {a: ["{{rows.t[0].a}}"], b: "{{users.ada.id}}", $traits: x}}
    columns: {a: {one_of: {x: 1}}, b: {normal: {mean: 1, deviation: 2}}}
"#;
    fuzz(&[sample], |text| {
        let document = yaml::parse(&source("a.yaml", text))?;
        let mut written = String::new();
        document.write_yaml(0, &mut written);
        assert_eq!(yaml::parse(&source("b.yaml", written)).unwrap().to_json(), document.to_json());
        SeedFile::of(&document).map(drop)
    });
}

#[test]
fn data_files() {
    let sql = "create table t (a int, b text[]);\ninsert into t values (-1.5e3::numeric(8, 2), array[E'\\n', $x$'$x$]);\n\
               copy s.\"T\" (a, b) from stdin;\n\\101\t\\N\n\\.\n";
    for (syntax, sample) in [
        (Syntax::Csv, "A title\n\na; b\n1,5; \"x\"\"\ny\"\n;\n"),
        (Syntax::Json, r#"{"t": [{"a": -1.5e3, "b": ["\ud83d\ude00", {"c": null}]}]}"#),
        (Syntax::Ndjson, "{\"table\": \"t\", \"row\": {\"a\": true}}\n{\"b\": \"\"}\n"),
        (Syntax::Sql, sql),
    ] {
        let read = |text: &str| data::parse(&decode("a".into(), text.into())?, syntax, &data::Options::default());
        fuzz(&[sample], |text| read(text).map(drop));
    }
}

#[test]
fn values() {
    let samples =
        ["Sat, 14th March 2026 2:30 PM +01:00", "2026年3月4日", "31/12/2025", "-1.234,50", "1 000", "[1, [\"2\"]]"];
    let types = [Type::TIMESTAMPTZ, Type::Date, Type::Numeric(Some((8, 2))), Type::INT, Type::Array(Type::INT.into())];
    fuzz(&samples, |text| {
        let cells = types.each_ref().map(|ty| cell_text(&Literal::Text(text.into()), ty, &Spelling::default()));
        cells.into_iter().reduce(Result::or).unwrap().map(drop)
    });
}

#[test]
fn rows_that_share_no_columns_cannot_fill_the_memory() {
    let text = (0..4000).map(|n| format!("{{\"{n}\":1}}")).collect::<String>() + &"{}".repeat(100_000);
    let refusal = data::parse(&source("a", text), Syntax::Ndjson, &data::Options::default()).unwrap_err();
    assert!(refusal.message().contains("nearly all cells are missing"));
}
