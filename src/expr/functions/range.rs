//! Functions on ranges.

use super::{Answer, Arguments, Builtin, strict, truth, with_nulls};
use crate::expr::{Fault, Range, Value};

pub const FUNCTIONS: &[Builtin] = &[
    strict("lower(range<T>) T", |a| Ok(a.range()?.lower.clone())),
    strict("upper(range<T>) T", |a| Ok(a.range()?.upper.clone())),
    strict("isempty(range<T>) bool", |a| truth(a.range()?.empty)),
    strict("lower_inc(range<T>) bool", |a| truth(a.range()?.lower_inclusive)),
    strict("upper_inc(range<T>) bool", |a| truth(a.range()?.upper_inclusive)),
    strict("lower_inf(range<T>) bool", |a| truth(!a.range()?.empty && a.range()?.lower.is_null())),
    strict("upper_inf(range<T>) bool", |a| truth(!a.range()?.empty && a.range()?.upper.is_null())),
    strict("@>(range<T>, range<T>) bool", |a| a.relates("@>")),
    strict("@>(range<T>, T) bool", |a| a.relates("@>")),
    strict("<@(range<T>, range<T>) bool", |a| a.relates("<@")),
    strict("<@(T, range<T>) bool", |a| a.relates("<@")),
    strict("&&(range<T>, range<T>) bool", |a| a.relates("&&")),
    strict("-|-(range<T>, range<T>) bool", |a| a.relates("-|-")),
    strict("<<(range<T>, range<T>) bool", |a| a.relates("<<")),
    strict(">>(range<T>, range<T>) bool", |a| a.relates(">>")),
    strict("&<(range<T>, range<T>) bool", |a| a.relates("&<")),
    strict("&>(range<T>, range<T>) bool", |a| a.relates("&>")),
];

impl<'a> Arguments<'_, 'a> {
    fn range(&self) -> Result<&Range<'a>, Fault> {
        self.get(0, |value| if let Value::Range(range) = value { Some(&**range) } else { None })
    }
}

/// Takes the bounds and their brackets, such as `[)`. The constructor of a schema's own range type is named `range`.
pub fn range_constructor(name: &str) -> Builtin {
    let names = ["int4range", "int8range", "numrange", "daterange", "tsrange", "tstzrange"];
    with_nulls(names.into_iter().find(|known| *known == name).unwrap_or("range"), construct)
}

fn construct<'a>(mut arguments: Arguments<'_, 'a>) -> Answer<'a> {
    let &[open @ (b'[' | b'('), close @ (b']' | b')')] = arguments.text(2).map_err(|_| Fault::BAD_DATA)?.as_bytes()
    else {
        return Err(Fault::BAD_SYNTAX);
    };
    let range = Range::new(arguments.take(0), arguments.take(1), open == b'[', close == b']')?;
    Value::from(range).convert(&arguments.signature.returns)
}
