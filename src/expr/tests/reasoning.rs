//! What the solver and seed files rely on: the normal form, partial answers, names and keys.

use super::{Table, type_named};
use crate::expr::{Comparison, CompileError, Expr, Fault, Value};

#[test]
fn rules_compile_to_the_normal_form() {
    let table = Table::new("a int4;v varchar(9);price numeric(8,2);email citext");
    let expr = |source| table.compile(source).unwrap().expr;
    let is_bound = |expr: &Expr| matches!(expr, Expr::Compare(_, left, right) if matches!((&**left, &**right), (Expr::Input { .. }, Expr::Const(_))));
    assert!(is_bound(&expr("(price > (0)::numeric)")) && is_bound(&expr("((a)::numeric <= 2 * 1.5)")));
    assert!(
        matches!(expr("a between 1 and 5 and (v)::text <> ''::text"), Expr::And(parts) if parts.len() == 3 && parts.iter().all(is_bound))
    );
    let list = expr("((v)::text = ANY ((ARRAY['a'::character varying, 'b'::character varying])::text[]))");
    assert!(matches!(list, Expr::In(subject, list) if matches!(*subject, Expr::Input { .. }) && list.len() == 2));
    assert!(matches!(expr("a <> ALL (ARRAY[1, 2])"), Expr::Not(inner) if matches!(*inner, Expr::In(..))));
    assert!(matches!(expr("v like 'a_%'"), Expr::Matches(_, matcher) if matcher.source() == "(?s)^a..*$"));
    assert!(matches!(expr("char_length(v)"), Expr::Call(callee, _) if callee.name() == "length"));
    let Expr::Compare(Comparison::Eq, left, right) = expr("email = 'A'") else { panic!("not a comparison") };
    assert!(
        matches!((*left, *right), (Expr::Call(callee, _), Expr::Const(value)) if callee.name() == "lower" && value == "a".into())
    );
}

#[test]
fn set_inputs_decide_what_they_can() {
    let table = Table::new("one int4;nothing int4;later int4");
    let row = vec![Some("1".to_owned()), None];
    for (source, expected) in [
        ("later > 0 and one = 2", Ok(Some(false))),
        ("later > 0 or one = 1", Ok(Some(true))),
        ("later > 0 and one = 1", Err(Fault::Undecided)),
        ("later > 0 and nothing > 0", Err(Fault::Undecided)),
        ("later > 0 and 1 / (one - 1) > 0", Err(Fault::Undecided)),
        ("later > nothing", Ok(None)),
        ("later + nothing > 0", Ok(None)),
        ("later is null", Err(Fault::Undecided)),
        ("coalesce(one, later) = 1", Ok(Some(true))),
        ("case when one = 1 then true else later > 0 end", Ok(Some(true))),
    ] {
        assert_eq!(table.compile(source).unwrap().expr.test(&row), expected, "{source}");
    }
}

#[test]
fn names_reach_the_scope() {
    let table = Table::new("firstName text;customer.name text;sum(items.price*(items.quantity)) numeric;count(*) int8");
    let source = "firstName || `customer`.name || sum(items.price * (items.quantity)) || COUNT(*)";
    let mut slots = Vec::new();
    table.compile(source).unwrap().expr.visit_slots(&mut |slot| slots.push(slot));
    assert_eq!(slots, [0, 1, 2, 3]);
    assert_eq!(table.compile("customer.nmae").unwrap_err(), CompileError::UnknownName("customer.nmae".into()));
}

#[test]
fn the_clock_is_a_constant_that_is_noted() {
    let compiled = Table::default().compile("CURRENT_DATE + 1").unwrap();
    assert!(compiled.reads_clock && matches!(compiled.expr, Expr::Const(Value::Date(1))));
    assert!(!Table::default().compile("date '2020-01-01' + 1").unwrap().reads_clock);
}

#[test]
fn what_we_cannot_evaluate_is_refused() {
    let table = Table::new("t text;tz timestamptz;doc jsonb");
    for source in [
        "random() < 1",
        "tz at time zone 'Europe/Paris' > '2020-01-01'",
        "date_trunc('decade', tz) = tz",
        "doc > '1'",
        "t collate \"de_DE\" > 'a'",
        "t in (select 'a')",
        "tz > 'today'",
        "t = 1",
        "sqrt(2.0) > 1",
        r"t ~ '\u65'",
    ] {
        assert!(matches!(table.compile(source), Err(CompileError::Unsupported(_))), "{source}");
    }
}

#[test]
fn keys_are_equal_when_values_are() {
    let key = |text: &str, ty: &str| {
        let mut key = Vec::new();
        Value::parse(text, &type_named(ty)).unwrap().write_key(&mut key);
        key
    };
    for (ty, a, same, other) in [
        ("numeric", "1.50", "1.5", "15"),
        ("float8", "0", "-0", "1"),
        ("char(3)", "a", "a  ", " a"),
        ("interval", "1 day", "24 hours", "1 hour"),
        ("jsonb", r#"{"a": 1, "b": 2}"#, r#"{"b":2.0,"a":1}"#, "{}"),
        ("text[]", "{ab,c}", r#"{"ab", c}"#, "{a,bc}"),
        ("int4range", "[1,2]", "[1,3)", "[1,2)"),
    ] {
        assert_eq!(key(a, ty), key(same, ty), "{ty}");
        assert_ne!(key(a, ty), key(other, ty), "{ty}");
    }
}
