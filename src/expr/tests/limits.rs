//! Malformed and oversized input is refused, and never panics.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

use super::{EXPRESSIONS, Table, entries, fields, type_named};
use crate::expr::{CompileError, MAX_DEPTH, MAX_SOURCE, Value, syntax};
use crate::input::fuzz::rounds;
use crate::schema::{Function, Type};

/// Replaces a short stretch of `text` with a stretch of `donor`, or with something awkward.
fn mutate(text: &str, donor: &str, random: &mut ChaCha8Rng) -> String {
    const AWKWARD: [&str; 12] =
        ["", "'", "\"", "\\", "é", "(", "$", "-", "0", "2147483647", "99999999999999999999", "e99"];
    let mut below = |limit: usize| random.next_u32() as usize % limit;
    let graft: String = match below(2) {
        0 => AWKWARD[below(AWKWARD.len())].into(),
        _ => donor.chars().skip(below(donor.len() + 1)).take(below(12)).collect(),
    };
    let start = below(text.len() + 1);
    text.chars().take(start).chain(graft.chars()).chain(text.chars().skip(start + below(3))).collect()
}

#[test]
fn fuzzed_expressions_never_panic() {
    let table = Table::new(
        "i int4;j int4;b int8;n numeric;f float8;t text;u text;v text;d date;tz timestamptz;iv interval;ints int4[];doc jsonb",
    );
    let cells = [
        "2147483647",
        "-2147483648",
        "-9223372036854775808",
        "1e37",
        "NaN",
        "é a",
        "",
        "\\",
        "infinity",
        "4714-11-24 BC",
        "-2147483648 mons",
        "{{1},{2}}",
        "[]",
    ];
    let row: Vec<_> = cells.iter().map(|&cell| Some(cell.to_owned())).collect();
    let sources: Vec<&str> = entries(EXPRESSIONS).flatten().collect();
    let (mut random, mut evaluated) = (ChaCha8Rng::seed_from_u64(1), 0);
    for source in sources.iter().cycle().take(sources.len() * rounds(10)) {
        let donor = sources[random.next_u32() as usize % sources.len()];
        if let Ok(compiled) = table.compile(&mutate(source, donor, &mut random)) {
            evaluated += usize::from(compiled.expr.eval(&row).is_ok());
        }
    }
    assert!(evaluated > 100, "only {evaluated} mutants reached the evaluator");
}

#[test]
fn fuzzed_values_that_are_read_can_be_written_and_read_again() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    for line in entries(include_str!("literals.txt")) {
        let ty = type_named(line[0]);
        for text in line[1..].iter().cycle().take(line.len() * rounds(50)) {
            let mutant = mutate(text, line[1], &mut random);
            if let Ok(value) = Value::parse(&mutant, &ty) {
                let written = value.text(&ty);
                assert_eq!(
                    Value::parse(&written, &ty).map(|again| again.text(&ty)),
                    Ok(written.clone()),
                    "{} {mutant}",
                    line[0]
                );
            }
        }
    }
}

#[test]
fn fuzzed_function_bodies_never_panic() {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    for body in include_str!("schema.sql").split("$$").skip(1).step_by(2) {
        let readable =
            (0..rounds(300)).filter(|_| syntax::parse_plpgsql(&mutate(body, body, &mut random)).is_ok()).count();
        assert!(readable > 0, "{body}");
    }
}

fn refusal(table: &Table, source: &str) -> String {
    match table.compile(source) {
        Err(CompileError::Unsupported(reason)) => reason,
        _ => panic!("not refused: {source:.60}"),
    }
}

#[test]
fn depth_and_size_are_limited() {
    let table = Table::new("a int4;b bool");
    let nest = |open: &str, close: &str, depth: usize| format!("{}a{}", open.repeat(depth), close.repeat(depth));
    for (open, close) in
        [("(", ")"), ("abs(", ")"), ("", " + a"), ("- ", ""), ("case when b then ", " end"), ("", "::int8")]
    {
        let compiled = table.compile(&nest(open, close, MAX_DEPTH - 1)).unwrap();
        assert!(compiled.expr.eval(&vec![Some("1".to_owned()), None]).is_ok());
        assert!(refusal(&table, &nest(open, close, 5000)).contains("deep"));
    }
    assert!(table.compile(&vec!["a > 0"; 2000].join(" or ")).is_ok());
    assert!(refusal(&table, &" ".repeat(MAX_SOURCE + 1)).contains("longer"));
    assert!(refusal(&table, &format!("{}b{}", "(".repeat(40), " between b and b)".repeat(40))).contains("parts"));
}

#[test]
fn functions_cannot_grow_without_limit() {
    let with_body = |language: &str, body: String| {
        let (name, arguments) = ("grow".into(), fields("x int4"));
        let function =
            Function { name, arguments, returns: Type::INT, language: language.into(), body, ..Function::default() };
        refusal(&Table { functions: vec![function], ..Table::new("a int4") }, "grow(a)")
    };
    assert!(with_body("sql", "select grow(x)".into()).contains("deep"));
    assert!(with_body("plpgsql", "begin if x > 0 then return grow(x); end if; end".into()).contains("deep"));
    assert!(with_body("plpgsql", format!("begin {} return x; end", "x := x + x;".repeat(60))).contains("parts"));
}
