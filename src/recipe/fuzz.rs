//! Damaged seed files, data files, values and patterns are read or refused.

use super::{Literal, SeedFile, Spelling, cell_text};
use crate::expr::Matcher;
use crate::input::data::{self, Syntax};
use crate::input::fuzz::fuzz;
use crate::input::{decode, source, yaml};
use crate::json_schema::Regex;
use crate::schema::Type;
use crate::values::Pattern;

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
    fuzz(1500, &[sample], |text| {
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
        (Syntax::Json, r#"/* a */ {"t": [{"a": -1.5e3, "b": ["\ud83d\ude00", {"c": null}]}]}"#),
        (Syntax::Ndjson, "{\"table\": \"t\", \"row\": {\"a\": true}}\n{\"b\": \"\"}\n"),
        (Syntax::Yaml, "t:\n  - &a {a: 007, b: [no, ~]}\n  - <<: *a\n    c: |\n      x\n"),
        (Syntax::Sql, sql),
    ] {
        let read = |text: &str| data::parse(&decode("a".into(), text.into())?, syntax, &data::Options::default());
        fuzz(1500, &[sample], |text| read(text).map(drop));
    }
}

#[test]
fn values() {
    let samples =
        ["Sat, 14th March 2026 2:30 PM +01:00", "2026年3月4日", "31/12/2025", "-1.234,50", "1 000", "[[1], [\"2\"]]"];
    let types = [Type::TIMESTAMPTZ, Type::Date, Type::Numeric(Some((8, 2))), Type::INT, Type::Array(Type::INT.into())];
    fuzz(1500, &samples, |text| {
        let cells = types.each_ref().map(|ty| cell_text(&Literal::Text(text.into()), ty, &Spelling::default()));
        cells.into_iter().reduce(Result::or).unwrap().map(drop)
    });
}

#[test]
fn patterns_in_each_dialect() {
    let shared = r"^(?:[a-c\d-]{1,3}|(é+?))\.[^]x]*(?=\w)\S$";
    let postgres = r"(?i)\m[[:alpha:]_]\y(a)\1\x41\Z";
    fuzz(300, &[shared, postgres], |text| {
        let matcher = Matcher::regex(text, "").map_err(|_| "refused")?;
        let _ = (matcher.is_match("aé.1x"), Pattern::new(matcher.source()));
        Matcher::like(text, "i").map(drop).map_err(|_| "refused")
    });
    fuzz(300, &[shared, r"\p{L}\u00e9[\b\-\W]\/(?<n>a)\k<n>{,"], |text| {
        Pattern::new(Regex::try_from(text.to_owned())?.translated()).map(drop)
    });
}

#[test]
fn rows_that_share_no_columns_cannot_fill_the_memory() {
    let text = (0..4000).map(|n| format!("{{\"{n}\":1}}")).collect::<String>() + &"{}".repeat(100_000);
    let refusal = data::parse(&source("a", text), Syntax::Ndjson, &data::Options::default()).unwrap_err();
    assert!(refusal.message().contains("nearly all cells are missing"));
}
