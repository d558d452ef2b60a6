//! Functions on arrays.

use super::{Answer, Arguments, Builtin, count, strict, string, with_nulls};
use crate::expr::Comparison::Eq;
use crate::expr::{Fault, Value};
use crate::schema::Type;

pub const FUNCTIONS: &[Builtin] = &[
    strict("cardinality(T[]) int4", |a| count(a.values[0].elements().len())),
    strict("array_length(T[], int4) int4", |a| Ok(or_null(dimension(&a)?))),
    strict("array_upper(T[], int4) int4", |a| Ok(or_null(dimension(&a)?))),
    strict("array_lower(T[], int4) int4", |a| Ok(or_null(dimension(&a)?.map(|_| 1)))),
    strict("array_ndims(T[]) int4", |a| Ok(or_null(Some(dimensions(&a.values[0]).count()).filter(|&count| count > 0)))),
    strict("[](T[], int4) T", |a| {
        let item = usize::try_from(a.int(1)? - 1).ok().and_then(|place| a.items(0).ok()?.get(place));
        Ok(item.filter(|item| !matches!(item, Value::Array(_))).cloned().unwrap_or(Value::Null))
    }),
    strict("[](T[], int4, int4) T[]", |a| {
        let (first, last) = (a.int(1)?.max(1) as usize, a.int(2)?.max(0) as usize);
        Ok(Value::Array(a.items(0)?.iter().take(last).skip(first - 1).cloned().collect()))
    }),
    strict("@>(T[], T[]) bool", |a| a.relates("@>")).comparing(Eq),
    strict("<@(T[], T[]) bool", |a| a.relates("<@")).comparing(Eq),
    strict("&&(T[], T[]) bool", |a| a.relates("&&")).comparing(Eq),
    with_nulls("||(T[], T[]) T[]", concatenate),
    with_nulls("||(T[], T) T[]", append),
    with_nulls("||(T, T[]) T[]", prepend),
    with_nulls("array_cat(T[], T[]) T[]", concatenate),
    with_nulls("array_append(T[], T) T[]", append),
    with_nulls("array_prepend(T, T[]) T[]", prepend),
    with_nulls("array_position(T[], T) int4", |a| {
        Ok(or_null(flat(&a, 0)?.iter().position(|item| same(item, &a.values[1])).map(|place| place + 1)))
    })
    .comparing(Eq),
    with_nulls("array_remove(T[], T) T[]", |a| {
        let kept = flat(&a, 0)?.iter().filter(|item| !same(item, &a.values[1]));
        Ok(if a.values[0].is_null() { Value::Null } else { Value::Array(kept.cloned().collect()) })
    })
    .comparing(Eq),
    with_nulls("array_to_string(printed, text, text?) text", to_string),
    with_nulls("string_to_array(text, text) text[]", |a| {
        let Ok(text) = a.text(0) else { return Ok(Value::Null) };
        let parts: Vec<String> = match a.text(1) {
            _ if text.is_empty() => Vec::new(),
            Ok("") => vec![text.into()],
            Ok(separator) => text.split(separator).map(String::from).collect(),
            Err(_) => text.chars().map(String::from).collect(),
        };
        Ok(Value::Array(parts.into_iter().map(Value::from).collect()))
    }),
];

fn or_null(number: Option<usize>) -> Value<'static> {
    number.map_or(Value::Null, |number| Value::Int(number as i64))
}

fn same(a: &Value<'_>, b: &Value<'_>) -> bool {
    a.equals(b) || a.is_null() && b.is_null()
}

/// The length of each dimension. An empty array has none.
fn dimensions<'v>(mut array: &'v Value<'v>) -> impl Iterator<Item = usize> + 'v {
    std::iter::from_fn(move || {
        let Value::Array(items) = array else { return None };
        array = items.first()?;
        Some(items.len())
    })
}

fn dimension(arguments: &Arguments<'_, '_>) -> Result<Option<usize>, Fault> {
    Ok(usize::try_from(arguments.int(1)? - 1).ok().and_then(|place| dimensions(&arguments.values[0]).nth(place)))
}

/// The items of an array of one dimension; none for NULL.
fn flat<'s, 'a>(arguments: &'s Arguments<'_, 'a>, place: usize) -> Result<&'s [Value<'a>], Fault> {
    match arguments.items(place).unwrap_or_default() {
        [Value::Array(_), ..] => Err(Fault::Unsupported),
        items => Ok(items),
    }
}

fn concatenate<'a>(arguments: Arguments<'_, 'a>) -> Answer<'a> {
    if arguments.values.iter().all(Value::is_null) {
        return Ok(Value::Null);
    }
    Ok(Value::Array([flat(&arguments, 0)?, flat(&arguments, 1)?].concat()))
}

fn append<'a>(arguments: Arguments<'_, 'a>) -> Answer<'a> {
    Ok(Value::Array([flat(&arguments, 0)?, &arguments.values[1..]].concat()))
}

fn prepend<'a>(arguments: Arguments<'_, 'a>) -> Answer<'a> {
    Ok(Value::Array([&arguments.values[..1], flat(&arguments, 1)?].concat()))
}

fn to_string<'a>(arguments: Arguments<'_, 'a>) -> Answer<'a> {
    let (Value::Array(_), Ok(separator)) = (&arguments.values[0], arguments.text(1)) else { return Ok(Value::Null) };
    let Type::Array(element) = &arguments.signature.arguments[0] else { return Err(Fault::Unsupported) };
    let print = |item: &Value<'_>| if item.is_null() { arguments.printed(2) } else { Some(item.text(element)) };
    string(arguments.values[0].elements().into_iter().filter_map(print).collect::<Vec<_>>().join(separator))
}
