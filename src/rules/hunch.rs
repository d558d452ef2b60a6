//! Guesses for a comparison that cannot be read backwards. The constants in it usually say what it wants:
//! `split_part(name, ':', 1) = 'urn'` is met by text that starts with `urn:`.

use super::condition::text_of;
use super::meet::Ways;
use crate::expr::calendar::{Civil, DAY, SECOND};
use crate::expr::{Expr, Value};
use crate::schema::Type;
use crate::values::Limits;

const MOST_CONSTANTS: usize = 3;

/// Ways that might satisfy an atom. The evaluator decides which do.
pub(super) fn hunches(atom: &Expr, column: usize) -> Ways {
    let parts = atom.parts();
    let ty = parts.iter().find_map(|part| match part {
        Expr::Input { slot, ty } if *slot == column => Some(ty.base()),
        _ => None,
    });
    let constants = parts.iter().flat_map(|part| match part {
        Expr::Const(value) => std::slice::from_ref(value),
        Expr::In(_, values) => values,
        _ => &[],
    });
    let spelled = |ty: &Type| -> Vec<String> {
        let suited =
            constants.clone().filter(|value| matches!(value, Value::Text(_)) == matches!(ty.base(), Type::Text { .. }));
        suited.filter_map(|value| text_of(value, ty)).filter(|text| !text.is_empty()).take(MOST_CONSTANTS).collect()
    };
    let one_of = |choices: Vec<String>| Limits { choices: Some(choices), ..Limits::default() };
    match ty {
        Some(Type::Text { .. }) => around(&spelled(&Type::TEXT)),
        Some(Type::Array(element)) => {
            spelled(element).into_iter().map(|member| Limits { members: vec![member], ..Limits::default() }).collect()
        }
        Some(Type::Time { .. }) => round_times().collect(),
        Some(Type::Timestamp { .. }) => round_times().chain(generations(DAY.into())).collect(),
        Some(ty @ Type::Date) => spelled(ty).into_iter().map(|day| one_of(vec![day])).chain(generations(1)).collect(),
        Some(ty @ (Type::Inet | Type::Cidr)) => {
            let networks =
                constants.filter(|value| matches!(value, Value::Network(_))).filter_map(|value| text_of(value, ty));
            let with_hosts =
                networks.flat_map(|network| [network.split('/').next().map(String::from), Some(network)]).flatten();
            vec![one_of(with_hosts.chain(["2001:db8::1", "2001:db8::/64", "192.0.2.1"].map(String::from)).collect())]
        }
        Some(ty) => Some(spelled(ty)).filter(|choices| !choices.is_empty()).map(one_of).into_iter().collect(),
        None => Ways::new(),
    }
}

fn round_times() -> impl Iterator<Item = Limits> {
    let step = |seconds: i64| Limits { step: Some(((seconds * SECOND).into(), 0)), ..Limits::default() };
    [60, 1800, 3600, 86_400].into_iter().map(step)
}

/// Spans of birthdays, for a rule about `age()`. A day is this many ticks.
fn generations(day: i128) -> impl Iterator<Item = Limits> {
    let new_year = move |year| Some(i128::from(Civil { year, month: 1, day: 1 }.days()) * day);
    let span = move |first| Limits { min: new_year(first), max: new_year(first + 20), ..Limits::default() };
    [1930, 1955, 1980].into_iter().map(span)
}

/// Text that is, starts with, ends with or holds one of the constants, or starts or ends with two of them.
fn around(constants: &[String]) -> Ways {
    let pairs =
        constants.iter().flat_map(|a| constants.iter().filter(move |b| *b != a).map(move |b| format!("{a}{b}")));
    let at_an_end = |text: String| {
        [Limits { prefix: text.clone(), ..Limits::default() }, Limits { suffix: text, ..Limits::default() }]
    };
    let whole_or_inside = |text: &String| {
        [
            Limits { choices: Some(vec![text.clone()]), ..Limits::default() },
            Limits { infixes: vec![text.clone()], ..Limits::default() },
        ]
    };
    constants
        .iter()
        .cloned()
        .chain(pairs)
        .flat_map(at_an_end)
        .chain(constants.iter().flat_map(whole_or_inside))
        .collect()
}
