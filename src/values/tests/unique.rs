//! Lists and tags never give one value twice.

use std::collections::HashSet;

use super::*;
use crate::expr::Value;

fn assert_distinct(texts: impl IntoIterator<Item = String>, what: &str) {
    let mut seen = HashSet::new();
    texts.into_iter().for_each(|text| assert!(seen.insert(text.clone()), "{what} gave {text} twice"));
}

/// With one draw and one persona, nothing but the tag can tell the values apart.
fn tagged(maker: &Maker, tags: impl Iterator<Item = u64>) -> Vec<String> {
    tags.map(|tag| written(|out| maker.write(Cue { tag: Some(tag), ..cue(tag % 2) }, out))).collect()
}

#[test]
fn every_type_lists_distinct_values() {
    for (sql, ty) in every_type() {
        let maker = maker("thing", &ty, &Limits::default());
        assert!(maker.size() >= 2, "{sql}");
        let far =
            (1..50).filter(|_| maker.size() > 400).map(|back| written(|out| maker.write_nth(maker.size() - back, out)));
        let key = |text: String| {
            let mut key = Vec::new();
            if let Ok(value) = Value::parse(&text, &ty) {
                value.write_key(&mut key);
            }
            if key.is_empty() { text } else { format!("{key:?}") }
        };
        assert_distinct(listed(&maker, 300).into_iter().chain(far).map(key), &sql);
    }
}

#[test]
fn small_domains_are_listed_whole() {
    let sorted = |ty: &Type, limits: &Limits| {
        let mut all = listed(&maker("thing", ty, limits), 10_000);
        all.sort();
        all
    };
    assert_eq!(sorted(&Type::TEXT, &matching(&["^[ABC]$"])), ["A", "B", "C"]);
    assert_eq!(sorted(&Type::TEXT, &matching(&["^(a|ab)(b|)$"])), ["a", "ab", "abb"]);
    assert_eq!(sorted(&Type::TEXT, &matching(&["^(?!.*aa)[ab]{2}$", "b$"])), ["ab", "bb"]);
    assert_eq!(sorted(&Type::TEXT, &Limits { excluded: vec!["B".into()], ..matching(&["^[ABC]$"]) }), ["A", "C"]);
    assert_eq!(sorted(&Type::Text { max: None, padded: false, folded: true }, &matching(&["^[aAB]$"])), ["B", "a"]);
    let codes = sorted(&varchar(2), &Limits::default());
    assert_eq!(codes.len(), 62 * 62 + 62);
    assert_distinct(codes, "varchar(2)");
    let cents = sorted(&MONEY, &between(Some(-150), Some(349)));
    assert_eq!(cents.len(), 500);
    assert_distinct(cents, "numeric");
}

#[test]
fn numbers_are_listed_from_one_and_wrap_around() {
    let limits = Limits { excluded: vec!["2".into(), "-1".into()], ..between(Some(-2), Some(3)) };
    assert_eq!(listed(&maker("thing", &Type::INT, &limits), 9), ["1", "3", "-2", "0"]);
    assert_eq!(listed(&maker("thing", &MONEY, &Limits::default()), 3), ["1.00", "2.00", "3.00"]);
    let odd = Limits { step: Some((2, 1)), ..between(Some(10), None) };
    assert_eq!(listed(&maker("thing", &Type::INT, &odd), 3), ["11", "13", "15"]);
}

#[test]
fn tags_keep_the_text_of_every_generator_apart() {
    let upper = Limits { case: Some(Case::Upper), ..Limits::default() };
    let cases = [(Type::TEXT, Limits::default()), (varchar(14), upper), (varchar(24), matching(&["^[a-z0-9]+$"]))];
    for generator in Generator::all() {
        for (ty, limits) in &cases {
            let maker = Maker::new(ty, &Style::of(generator), limits, world()).unwrap();
            assert!(maker.takes_tags(u64::MAX) || *ty != Type::TEXT, "{}", generator.name);
            if maker.takes_tags(1130) {
                let texts = tagged(&maker, (0..130).chain(1100..1130));
                let longest = if let Type::Text { max: Some(max), .. } = ty { *max as usize } else { usize::MAX };
                let misfit = texts
                    .iter()
                    .find(|text| text.chars().count() > longest || (maker.is_exact() && !limits.admits_text(text)));
                assert_eq!(misfit, None, "{}", generator.name);
                assert!(!maker.spells_tags() || texts[130].contains("1100"), "{}", generator.name);
                assert_distinct(texts.iter().map(|text| text.to_lowercase()), generator.name);
            }
        }
    }
}

#[test]
fn a_tagged_uuid_depends_on_its_tag_and_column_alone() {
    let maker = maker("id", &Type::Uuid, &Limits::default());
    let uuid = |cue| written(|out| maker.write(cue, out));
    let first = Cue { tag: Some(7), ..cue(0) };
    assert_eq!(uuid(first), uuid(Cue { tag: Some(7), ..cue(1) }));
    assert_ne!(uuid(first), uuid(Cue { column: first.draw, ..first }));
    let uuids = tagged(&maker, (0..2000).chain([1 << 62, 1 << 63, u64::MAX]));
    assert!(uuids.iter().all(|uuid| &uuid[14..15] == "4" && "89ab".contains(&uuid[19..20])));
    assert_distinct(uuids.iter().map(|uuid| uuid[..13].to_owned()), "the start of a UUID");
}

#[test]
fn tagged_ranges_do_not_overlap() {
    let ty = Type::Range(Box::new(Type::Date));
    let texts = tagged(&maker("stay", &ty, &Limits::default()), 0..200);
    let ranges: Vec<Value<'_>> = texts.iter().map(|text| Value::parse(text, &ty).unwrap()).collect();
    assert!((1..200).all(|at| ranges[..at].iter().all(|earlier| !earlier.relates("&&", &ranges[at]).unwrap())));
}
