//! Damaged plans, and damaged pieces of plans, are read or refused.

use std::path::Path;

use serde_json::{Value, json};

use super::columns::{Field, Order, Selection};
use super::model::Step;
use super::sql::{Binder, script};
use super::{Plan, template};
use crate::Error;
use crate::input::fuzz::fuzz;
use crate::input::{source, yaml};

#[test]
fn plans() {
    let sample = r#"
isolation: plan
timeout: 2s
vars: {a: "{{$uuid}}"}
requests: {r: {params: {n: {type: number, default: 0}}, rpc: f, args: {n: "{{n}}"}}}
cases:
  - {name: a, as: {role: x, claims: {}}, use: r, with: {n: 1}, extract: {id: "[0].id", b: {from: http, regex: "(a)"}}}
  - name: "{{each}}"
    each: [1, 2]
    upsert: s.t
    values: [{a: "{{id}}"}]
    on_conflict: a
    expect: [ok, {not: {count: 1}}, {status: 200|201}, {error_matches: "a+"}, {snapshot: {ignore: [a]}}, {under_ms: 5}]
"#;
    fuzz(1500, &[sample], |text| Plan::parse(&yaml::parse(&source("a.yaml", text))?, Path::new("a.yaml")).map(drop));
}

#[test]
fn filters() {
    let samples = [
        "where: {a: {gte: 3, not: {in: [5, 'a,b']}}, b.c->>d: null, e: {contains: {f: [1]}, like: 'x%'}}",
        "or: [{a: {is: true}}, {b: [1, 2], c: {overlaps: [x]}}]\norder: a desc\nlimit: 2",
    ];
    fuzz(1500, &samples, |text| {
        let request = format!("select: t\ncolumns: '*, b(c)'\n{text}");
        Step::parse(&yaml::parse(&source("a.yaml", request))?).map(drop)
    });
}

#[test]
fn select_lists_can_be_written_and_read_again() {
    fuzz(3000, &[r#"id, t:"a b"::text, data->a->>0, o:users!fk!inner(*, pets(name))"#], |text| {
        let selection = Selection::parse(text)?;
        assert_eq!(Selection::parse(&selection.to_string()).ok(), Some(selection));
        Ok::<_, Error>(())
    });
    fuzz(1500, &["a.b->c desc nulls last, \"d e\".asc"], |text| Order::parse_list(text).map(drop));
    fuzz(1500, &["a.\"b c\"->0->>d"], |text| Field::parse(text).map(drop));
}

#[test]
fn templates_are_filled_and_escaped_text_stays_as_it_is() {
    let known = json!({"a": {"b": [1, "é"]}});
    let look_up = |reference: &str| {
        let (root, path) = template::split_root(reference);
        known.get(root).and_then(|value| template::descend(value, path)).cloned().ok_or(Error::input("unknown"))
    };
    fuzz(3000, &[r"x {{ a.b[1] }} \{{y}} {{a}}", "{{a.b[0]}}"], |text| {
        let mut escaped = Value::from(template::escaped(text));
        template::fill(&mut escaped, &mut { look_up }).unwrap();
        assert_eq!(escaped, text);
        template::fill(&mut text.into(), &mut { look_up })
    });
}

#[test]
fn sql_steps() {
    let sample =
        "update t set a = {{a}}, b = 'x{{b}}''' returning *; with w as (select $$;{$$) select \"c\" from w -- d";
    fuzz(3000, &[sample], |text| {
        let mut binder = Binder::Parameters(Vec::new());
        script::parse(text).map(|statements| statements.iter().for_each(|it| drop(script::wrap(it, &mut binder))))
    });
}
