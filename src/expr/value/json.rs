//! JSON as `jsonb` stores, compares and prints it.

use serde_json::Value as Json;

use super::Decimal;
use crate::expr::Fault;

pub fn parse(text: &str, binary: bool) -> Result<Json, Fault> {
    let mut json = serde_json::from_str(text).map_err(|error: serde_json::Error| {
        if error.to_string().starts_with("recursion limit") { Fault::Unsupported } else { Fault::BAD_TEXT }
    })?;
    if binary {
        normalize(&mut json)?;
    }
    Ok(json)
}

/// Puts keys in `jsonb`'s order, shortest first, and refuses the NUL that it cannot store.
pub fn normalize(json: &mut Json) -> Result<(), Fault> {
    let storable = |text: &str| if text.contains('\0') { Err(Fault::Raises("22P05")) } else { Ok(()) };
    match json {
        Json::String(text) => storable(text),
        Json::Array(items) => items.iter_mut().try_for_each(normalize),
        Json::Object(object) => {
            if !object.keys().is_sorted_by_key(|key| (key.len(), key)) {
                let mut entries: Vec<_> = std::mem::take(object).into_iter().collect();
                entries.sort_by(|(a, _), (b, _)| (a.len(), a).cmp(&(b.len(), b)));
                object.extend(entries);
            }
            object.iter_mut().try_for_each(|(key, value)| storable(key).and_then(|()| normalize(value)))
        }
        _ => Ok(()),
    }
}

pub fn write(json: &Json, out: &mut Vec<u8>) {
    write_with(json, |number| number, out);
}

/// Text that is the same for equal values, such as `1.0` and `1`.
pub fn key(json: &Json) -> Vec<u8> {
    let mut out = Vec::new();
    write_with(json, Decimal::normalized, &mut out);
    out
}

fn write_with(json: &Json, adjust: fn(Decimal) -> Decimal, out: &mut Vec<u8>) {
    const INFALLIBLE: &str = "a scalar can always be written to memory";
    match json {
        Json::Number(number) => match Decimal::parse(number.as_str()) {
            Ok(number) => adjust(number).write(out),
            Err(_) => out.extend_from_slice(number.as_str().as_bytes()),
        },
        Json::Array(items) => {
            out.push(b'[');
            for (place, item) in items.iter().enumerate() {
                out.extend_from_slice(if place > 0 { b", " } else { b"" });
                write_with(item, adjust, out);
            }
            out.push(b']');
        }
        Json::Object(object) => {
            out.push(b'{');
            for (place, (key, value)) in object.iter().enumerate() {
                out.extend_from_slice(if place > 0 { b", " } else { b"" });
                serde_json::to_writer(&mut *out, key).expect(INFALLIBLE);
                out.extend_from_slice(b": ");
                write_with(value, adjust, out);
            }
            out.push(b'}');
        }
        scalar => serde_json::to_writer(out, scalar).expect(INFALLIBLE),
    }
}

/// The operator `@>`. Only at the top does an array contain a bare scalar.
pub fn contains(whole: &Json, part: &Json) -> bool {
    match whole {
        Json::Array(items) if !part.is_array() && !part.is_object() => items.iter().any(|item| covers(item, part)),
        _ => covers(whole, part),
    }
}

fn covers(whole: &Json, part: &Json) -> bool {
    match (whole, part) {
        (Json::Object(whole), Json::Object(part)) => {
            part.iter().all(|(key, part)| whole.get(key).is_some_and(|whole| covers(whole, part)))
        }
        (Json::Array(whole), Json::Array(part)) => {
            part.iter().all(|part| whole.iter().any(|whole| covers(whole, part)))
        }
        (Json::Number(_), Json::Number(_)) => key(whole) == key(part),
        _ => whole == part,
    }
}
