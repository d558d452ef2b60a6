//! The wrong values that lie nearest to the right ones. They are guesses: the examiner decides what each breaks.

use super::spell::{Side, Speller};
use super::text;
use crate::expr::Value;
use crate::schema::{Column, Type};
use crate::validate::Rule;
use crate::values::{Axis, Limits};

/// Values that a column's type refuses, by the rule that they break.
pub fn of_type(column: &Column, speller: Speller<'_>) -> Vec<(Rule, String, Vec<String>)> {
    let ty = speller.ty.base();
    let past = |side| {
        let (low, high) = Axis::of(ty)?.bounds();
        speller.ticks(if side == Side::Low { low - 1 } else { high + 1 })
    };
    let longer = |length: u32| speller.of_length(&Limits::default(), length.saturating_add(1));
    let wrong = |rule, name: &str, values: Vec<String>| (rule, name.to_owned(), values);
    let mut wrongs = match ty {
        // These two cut off what is too long, without an error.
        Type::Text { .. } if ["name", "\"char\""].contains(&&*column.sql_type) => Vec::new(),
        &Type::Text { max: Some(max), .. } => {
            let values = marked(Rule::Length, max.saturating_add(1)).into_iter().chain(longer(max));
            vec![wrong(Rule::Length, "one character too long", values.collect())]
        }
        &Type::Bit { length: Some(length), .. } => vec![wrong(Rule::Length, "one bit too long", longer(length))],
        Type::Integer { .. } | Type::Numeric(Some(_)) => vec![
            wrong(Rule::Range, "one above its type", Vec::from_iter(past(Side::High))),
            wrong(Rule::Range, "one below its type", Vec::from_iter(past(Side::Low))),
        ],
        Type::Real => vec![wrong(Rule::Range, "above its type", vec!["3.5e+38".into()])],
        Type::Enum { .. } => vec![wrong(Rule::Enum, "an unknown label", vec![text::marker(Rule::Enum)])],
        Type::Array(element) if !matches!(element.base(), Type::Json { .. }) => {
            let sample = speller.first_element();
            let inner = of_type(column, Speller { ty: element, sample: sample.as_deref(), ..speller });
            let wrap = |values: Vec<String>| values.iter().filter_map(|it| speller.array_of(it, 1)).collect();
            inner.into_iter().map(|(rule, name, values)| (rule, format!("an element {name}"), wrap(values))).collect()
        }
        _ => Vec::new(),
    };
    wrongs.extend(misspelt(ty, speller.sample).map(|value| wrong(Rule::Type, "of the wrong type", vec![value])));
    wrongs.retain(|(.., values)| !values.is_empty());
    wrongs
}

/// JSON is missing, because in a JSON file any text is a good JSON string. So are the types of extensions.
fn misspelt(ty: &Type, sample: Option<&str>) -> Option<String> {
    let year = sample.and_then(|text| text.get(..4)).filter(|year| year.parse::<u16>().is_ok()).unwrap_or("2025");
    Some(match ty {
        Type::Bool => "maybe".into(),
        Type::Integer { .. } => format!("{}.5", sample.unwrap_or("1")),
        Type::Numeric(_) | Type::Real | Type::Double => "1.2.3".into(),
        Type::Uuid => sample.and_then(|text| text.get(..35)).unwrap_or("0").into(),
        Type::Date => format!("{year}-02-30"),
        Type::Timestamp { zoned, .. } => format!("{year}-02-30 12:00:00{}", if *zoned { "+00" } else { "" }),
        Type::Time { zoned, .. } => format!("25:00:00{}", if *zoned { "+00" } else { "" }),
        Type::Interval => "soon".into(),
        Type::Bytea => "\\x0".into(),
        Type::Bit { length, .. } => "2".repeat(length.unwrap_or(1).min(64) as usize),
        Type::Inet | Type::Cidr => "192.0.2.256".into(),
        Type::MacAddr | Type::MacAddr8 => "08:00:2b:01:02".into(),
        Type::Range(_) | Type::Multirange(_) | Type::Geometric(_) => "(".into(),
        _ => return None,
    })
}

/// The marker, filled out to a length that holds it.
fn marked(rule: Rule, length: u32) -> Option<String> {
    let (marker, length) = (text::marker(rule), length as usize);
    (marker.len()..=super::spell::LONGEST as usize + 1)
        .contains(&length)
        .then(|| format!("{marker}{}", "x".repeat(length - marker.len())))
}

/// Values at the edges of `outside`, which describes what breaks a rule.
pub fn within(outside: &Limits, rule: Rule, speller: Speller<'_>) -> Vec<String> {
    let mut values = outside.choices.clone().unwrap_or_default();
    let sides = [(outside.max, Side::High), (outside.min, Side::Low)];
    values.extend(
        sides.into_iter().filter(|(bound, _)| bound.is_some()).flat_map(|(_, side)| speller.end(outside, side)),
    );
    for length in outside.max_length.into_iter().chain(Some(outside.min_length).filter(|length| *length > 0)) {
        values.extend(marked(rule, length).filter(|_| is_text(speller.ty)));
        values.extend(speller.of_length(outside, length));
    }
    if let (Some(limits), Type::Array(element)) = (&outside.element, speller.ty.base()) {
        let sample = speller.first_element();
        let inner = Speller { ty: element, sample: sample.as_deref(), ..speller };
        let elements = within(limits, rule, inner).into_iter().chain(around(rule, inner));
        values.extend(elements.filter_map(|text| speller.array_of(&text, 1)));
    }
    if outside.json.is_some() || !outside.patterns.is_empty() || !outside.members.is_empty() {
        values.extend(speller.made(outside));
    }
    let neighbours = outside.excluded.iter().rev().take(1).chain(outside.excluded.first());
    values.extend(neighbours.flat_map(|text| neighbours_of(Speller { sample: Some(text), ..speller })));
    values
}

/// Values near the sample, for a rule that cannot be read backwards. Text starts with its marker.
pub fn around(rule: Rule, speller: Speller<'_>) -> Vec<String> {
    let listed = |values: &[&str]| values.iter().map(|&value| value.to_owned()).collect();
    match speller.ty.base() {
        Type::Text { .. } => {
            let misses = text::near_misses(speller.sample.unwrap_or("a"));
            [text::marker(rule)].into_iter().chain(misses).chain([String::new(), "?".into(), " ".into()]).collect()
        }
        Type::Bool => listed(&["t", "f"]),
        Type::Enum { labels, .. } => labels.to_vec(),
        Type::Json { .. } => listed(&["{}", "[]", "0", &format!("\"{}\"", text::marker(rule))]),
        Type::Range(_) => listed(&["empty", "(,)"]),
        Type::Array(element) if !matches!(element.base(), Type::Json { .. }) => {
            let sample = speller.first_element();
            let elements = around(rule, Speller { ty: element, sample: sample.as_deref(), ..speller });
            elements.iter().filter_map(|text| speller.array_of(text, 1)).chain(listed(&["{}", "{NULL}"])).collect()
        }
        _ => {
            let near_zero = [0, -1].into_iter().filter_map(|ticks| speller.ticks(ticks));
            neighbours_of(speller).into_iter().chain(near_zero).chain(speller.made(&Limits::default())).collect()
        }
    }
}

fn neighbours_of(speller: Speller<'_>) -> Vec<String> {
    let neighbours = || {
        let axis = Axis::of(speller.ty)?;
        let (ticks, _) = axis.around(&Value::parse(speller.sample?, speller.ty).ok()?)?;
        Some([1, -1].into_iter().filter_map(|side| speller.ticks(ticks + side * axis.resolution())).collect())
    };
    neighbours().unwrap_or_default()
}

pub fn is_text(ty: &Type) -> bool {
    matches!(ty.base(), Type::Text { .. })
}
