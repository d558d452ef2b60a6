//! Functions on text.

use std::sync::Arc;

use super::{Answer, Arguments, Builtin, MAX_TEXT, count, strict, string, truth, with_nulls};
use crate::expr::{Fault, Matcher, Value, pattern};
use crate::schema::Type;

pub const FUNCTIONS: &[Builtin] = &[
    strict("length(text) int4", |a| count(a.text(0)?.chars().count())),
    strict("octet_length(text) int4", |a| count(a.text(0)?.len())),
    strict("octet_length(printed) int4", |a| match a.signature.arguments[0] {
        Type::Text { .. } => count(a.printed(0).unwrap_or_default().len()),
        _ => Err(Fault::Unsupported),
    }),
    strict("bit_length(text) int4", |a| count(a.text(0)?.len() * 8)),
    strict("lower(text) text", |a| recase(a, lower)),
    strict("upper(text) text", |a| recase(a, upper)),
    strict("initcap(text) text", |a| string(initcap(a.text(0)?))),
    strict("btrim(text, text?) text", |a| a.part(|text, a| Ok(text.trim_matches(|c| a.text_or(1, " ").contains(c))))),
    strict("ltrim(text, text?) text", |a| {
        a.part(|text, a| Ok(text.trim_start_matches(|c| a.text_or(1, " ").contains(c))))
    }),
    strict("rtrim(text, text?) text", |a| {
        a.part(|text, a| Ok(text.trim_end_matches(|c| a.text_or(1, " ").contains(c))))
    }),
    strict("left(text, int4) text", |a| a.part(|text, a| Ok(cut(text, a.int(1)?).0))),
    strict("right(text, int4) text", |a| {
        a.part(|text, a| Ok(if a.int(1)? == 0 { "" } else { cut(text, -a.int(1)?).1 }))
    }),
    strict("substring(text, int4, int4?) text", |a| a.part(|text, a| substring(text, a.int(1)?, a.int(2).ok()))),
    strict("split_part(text, text, int4) text", |a| a.part(|text, a| split_part(text, a.text(1)?, a.int(2)?))),
    strict("overlay(text, text, int4, int4?) text", overlay),
    strict("strpos(text, text) int4", |a| {
        let text = a.text(0)?;
        count(text.find(a.text(1)?).map_or(0, |at| text[..at].chars().count() + 1))
    }),
    strict("starts_with(text, text) bool", |a| truth(a.text(0)?.starts_with(a.text(1)?))),
    strict("||(text, text) text", |a| string([a.text(0)?, a.text(1)?].concat())),
    with_nulls("concat(printed, printed...) text", |a| string(join(&a, 0, ""))),
    with_nulls("concat_ws(text, printed...) text", |a| {
        a.text(0).map_or(Ok(Value::Null), |separator| string(join(&a, 1, separator)))
    }),
    with_nulls("format(option, printed...) text", format),
    strict("replace(text, text, text) text", |a| match (a.text(0)?, a.text(1)?, a.text(2)?) {
        (text, "", _) => string(text),
        (text, from, to) if text.matches(from).count().saturating_mul(to.len()) <= MAX_TEXT => {
            string(text.replace(from, to))
        }
        _ => Err(Fault::Unsupported),
    }),
    strict("translate(text, text, text) text", |a| {
        let (from, to) = (a.text(1)?, a.text(2)?);
        let translate = |c| from.chars().position(|known| known == c).map_or(Some(c), |at| to.chars().nth(at));
        string(a.text(0)?.chars().filter_map(translate).collect::<String>())
    }),
    strict("reverse(text) text", |a| string(a.text(0)?.chars().rev().collect::<String>())),
    strict("repeat(text, int4) text", |a| {
        let text = a.text(0)?;
        string(text.chars().cycle().take(bounded(a.int(1)? * text.chars().count() as i64)?).collect::<String>())
    }),
    strict("lpad(text, int4, text?) text", |a| padding(&a).and_then(|(text, fill)| string(fill + text))),
    strict("rpad(text, int4, text?) text", |a| padding(&a).and_then(|(text, fill)| string([text, &fill].concat()))),
    strict("ascii(text) int4", |a| count(a.text(0)?.chars().next().map_or(0, |c| c as usize))),
    strict("chr(int4) text", |a| {
        let code = u32::try_from(a.int(0)?).map_err(|_| Fault::BAD_PARAMETER)?;
        string(char::from_u32(code).filter(|&c| c != '\0').ok_or(Fault::Raises("54000"))?)
    }),
    strict("like(text, text) bool", |a| truth(pattern::is_like(a.text(0)?, a.text(1)?)?)),
    strict("like_escape(text, text) text", |a| string(pattern::like_escape(a.text(0)?, a.text(1)?)?)),
    strict("similar_to_escape(text, text?) text", |a| {
        string(pattern::similar_to_regex(a.text(0)?, a.text_or(1, "\\"))?)
    }),
    strict("~(text, text) bool", |a| truth(matcher(&a, "")?.is_match(a.text(0)?)?)),
    strict("~*(text, text) bool", |a| truth(matcher(&a, "i")?.is_match(a.text(0)?)?)),
    strict("regexp_like(text, pattern, flags) bool", |a| truth(matcher(&a, a.text(2)?)?.is_match(a.text(0)?)?)),
    strict("substring(text, pattern) text", |a| {
        Ok(groups(&a)?.and_then(|groups| groups.into_iter().next()).unwrap_or(Value::Null))
    }),
    strict("regexp_match(text, pattern, flags?) text[]", |a| Ok(groups(&a)?.map_or(Value::Null, Value::Array))),
    strict("regexp_count(text, pattern) int4", |a| count(all_matches(&*matcher(&a, "")?, a.text(0)?, true)?.len())),
    strict("regexp_replace(text, pattern, text, flags?) text", regexp_replace),
    strict("regexp_split_to_array(text, pattern, flags?) text[]", regexp_split),
];

/// One character for one, as in a UTF-8 locale of the C library.
fn lower(c: char) -> char {
    c.to_lowercase().next().unwrap_or(c)
}

fn upper(c: char) -> char {
    let mut mapped = c.to_uppercase();
    if mapped.len() == 1 { mapped.next().unwrap_or(c) } else { c }
}

fn recase<'a>(mut arguments: Arguments<'_, 'a>, map: impl Fn(char) -> char) -> Answer<'a> {
    let text = arguments.text(0)?;
    if text.chars().all(|c| map(c) == c) {
        Ok(arguments.take(0))
    } else {
        Ok(text.chars().map(map).collect::<String>().into())
    }
}

fn initcap(text: &str) -> String {
    let before = std::iter::once(' ').chain(text.chars());
    text.chars().zip(before).map(|(c, before)| if before.is_alphanumeric() { lower(c) } else { upper(c) }).collect()
}

/// Splits after so many characters, or that many before the end if the number is negative.
fn cut(text: &str, characters: i64) -> (&str, &str) {
    let steps = usize::try_from(characters.unsigned_abs()).unwrap_or(usize::MAX);
    let mut starts = text.char_indices().map(|(at, _)| at);
    text.split_at(if characters < 0 {
        starts.nth_back(steps - 1).unwrap_or(0)
    } else {
        starts.nth(steps).unwrap_or(text.len())
    })
}

fn substring(text: &str, start: i64, length: Option<i64>) -> Result<&str, Fault> {
    let text = match length {
        Some(..0) => return Err(Fault::Raises("22011")),
        Some(length) => cut(text, (start + length - 1).max(0)).0,
        None => text,
    };
    Ok(cut(text, (start - 1).max(0)).1)
}

fn overlay<'a>(arguments: Arguments<'_, 'a>) -> Answer<'a> {
    let (text, insert, start) = (arguments.text(0)?, arguments.text(1)?, arguments.int(2)?);
    let length = arguments.int(3).unwrap_or(insert.chars().count() as i64);
    string([substring(text, 1, Some(start - 1))?, insert, substring(text, start + length, None)?].concat())
}

fn split_part<'t>(text: &'t str, separator: &str, place: i64) -> Result<&'t str, Fault> {
    let index = (place.unsigned_abs() as usize).checked_sub(1).ok_or(Fault::BAD_PARAMETER)?;
    let parts: Vec<&str> = if separator.is_empty() { vec![text] } else { text.split(separator).collect() };
    Ok(if place > 0 { parts.get(index) } else { parts.iter().nth_back(index) }.unwrap_or(&""))
}

fn bounded(length: i64) -> Result<usize, Fault> {
    usize::try_from(length.max(0)).ok().filter(|&length| length <= MAX_TEXT).ok_or(Fault::Unsupported)
}

/// The text cut to its width, and what fills the rest.
fn padding<'s>(arguments: &'s Arguments<'_, '_>) -> Result<(&'s str, String), Fault> {
    let width = bounded(arguments.int(1)?)?;
    let text = cut(arguments.text(0)?, width as i64).0;
    Ok((text, arguments.text_or(2, " ").chars().cycle().take(width - text.chars().count()).collect()))
}

fn join(arguments: &Arguments<'_, '_>, first: usize, separator: &str) -> String {
    (first..arguments.values.len()).filter_map(|place| arguments.printed(place)).collect::<Vec<_>>().join(separator)
}

/// Knows `%s` and `%%`.
fn format<'a>(arguments: Arguments<'_, 'a>) -> Answer<'a> {
    let Ok(template) = arguments.text(0) else { return Ok(Value::Null) };
    let (mut characters, mut places, mut out) = (template.chars(), 1..arguments.values.len(), String::new());
    while let Some(c) = characters.next() {
        match (c == '%').then(|| characters.next()) {
            None | Some(Some('%')) => out.push(c),
            Some(Some('s')) => out.extend(arguments.printed(places.next().ok_or(Fault::BAD_PARAMETER)?)),
            Some(_) => return Err(Fault::Unsupported),
        }
    }
    string(out)
}

/// The second argument as a regular expression.
fn matcher(arguments: &Arguments<'_, '_>, flags: &str) -> Result<Arc<Matcher>, Fault> {
    arguments.signature.matcher.clone().map_or_else(|| Matcher::regex(arguments.text(1)?, flags).map(Arc::new), Ok)
}

/// The groups of the first match, or the whole of it if the pattern has none.
fn groups(arguments: &Arguments<'_, '_>) -> Result<Option<Vec<Value<'static>>>, Fault> {
    let found = matcher(arguments, arguments.text_or(2, ""))?.captures(arguments.text(0)?, 0)?;
    Ok(found.map(|found| {
        let groups = found.iter().skip(usize::from(found.len() > 1));
        groups.map(|group| group.map_or(Value::Null, |group| group.as_str().to_owned().into())).collect()
    }))
}

type Found<'t> = (std::ops::Range<usize>, fancy_regex::Captures<'t, str>);

fn all_matches<'t>(matcher: &Matcher, text: &'t str, global: bool) -> Result<Vec<Found<'t>>, Fault> {
    let (mut matches, mut start) = (Vec::new(), 0);
    while start <= text.len() && (global || matches.is_empty()) {
        let Some(found) = matcher.captures(text, start)? else { break };
        let span = found.get(0).ok_or(Fault::Unsupported)?.range();
        start = span.end + if span.is_empty() { text[span.end..].chars().next().map_or(1, char::len_utf8) } else { 0 };
        matches.push((span, found));
    }
    Ok(matches)
}

fn regexp_replace<'a>(arguments: Arguments<'_, 'a>) -> Answer<'a> {
    let (text, replacement, flags) = (arguments.text(0)?, arguments.text(2)?, arguments.text_or(3, ""));
    let (mut out, mut copied) = (String::new(), 0);
    for (span, found) in all_matches(&*matcher(&arguments, flags)?, text, flags.contains('g'))? {
        out.push_str(&text[copied..span.start]);
        copied = span.end;
        let mut characters = replacement.chars().peekable();
        while let Some(c) = characters.next() {
            match characters.next_if(|next| c == '\\' && matches!(next, '1'..='9' | '&' | '\\')) {
                None | Some('\\') => out.push(c),
                Some(group) => {
                    out.extend(found.get(group.to_digit(10).unwrap_or(0) as usize).map(|group| group.as_str()))
                }
            }
        }
        bounded(out.len() as i64)?;
    }
    string(out + &text[copied..])
}

/// An empty match at either end, or straight after another match, splits nothing.
fn regexp_split<'a>(arguments: Arguments<'_, 'a>) -> Answer<'a> {
    let text = arguments.text(0)?;
    let (mut parts, mut start) = (Vec::new(), 0);
    for (span, _) in all_matches(&*matcher(&arguments, arguments.text_or(2, ""))?, text, true)? {
        if span.start < text.len() && span.end > start {
            parts.push(text[start..span.start].to_owned().into());
            start = span.end;
        }
    }
    parts.push(text[start..].to_owned().into());
    Ok(Value::Array(parts))
}
