//! Functions on JSON, and on hstore, which shares their operators.

use std::sync::Arc;

use serde_json::Value as Json;

use super::{Answer, Arguments, Builtin, count, strict, string, truth, with_nulls};
use crate::expr::value::{json, written};
use crate::expr::{Fault, Value, literal};
use crate::schema::Type;

pub const FUNCTIONS: &[Builtin] = &[
    strict("jsonb_typeof(jsonb) text", |a| Ok(kind(a.json(0)?).into())),
    strict("jsonb_array_length(jsonb) int4", |a| count(a.json(0)?.as_array().ok_or(Fault::BAD_PARAMETER)?.len())),
    strict("->(jsonb, text) jsonb", |a| as_json(a.json(0)?.get(a.text(1)?))),
    strict("->(jsonb, int4) jsonb", |a| as_json(element(a.json(0)?, a.int(1)?))),
    strict("->>(jsonb, text) text", |a| as_text(a.json(0)?.get(a.text(1)?))),
    strict("->>(jsonb, int4) text", |a| as_text(element(a.json(0)?, a.int(1)?))),
    strict("#>(jsonb, text[]) jsonb", |a| as_json(follow(a.json(0)?, a.items(1)?))),
    strict("#>>(jsonb, text[]) text", |a| as_text(follow(a.json(0)?, a.items(1)?))),
    strict("jsonb_extract_path(jsonb, text...) jsonb", |a| as_json(follow(a.json(0)?, &a.values[1..]))),
    strict("jsonb_extract_path_text(jsonb, text...) text", |a| as_text(follow(a.json(0)?, &a.values[1..]))),
    strict("?(jsonb, text) bool", |a| truth(has(a.json(0)?, a.text(1)?))),
    strict("?|(jsonb, text[]) bool", |a| a.json(0).and_then(|json| truth(keys(&a)?.iter().any(|key| has(json, key))))),
    strict("?&(jsonb, text[]) bool", |a| a.json(0).and_then(|json| truth(keys(&a)?.iter().all(|key| has(json, key))))),
    strict("@>(jsonb, jsonb) bool", |a| a.relates("@>")),
    strict("<@(jsonb, jsonb) bool", |a| a.relates("<@")),
    strict("-(jsonb, text) jsonb", |a| without(a.json(0)?, &[a.text(1)?])),
    strict("-(jsonb, text[]) jsonb", |a| without(a.json(0)?, &keys(&a)?)),
    strict("||(jsonb, jsonb) jsonb", |a| stored(concatenate(a.json(0)?.clone(), a.json(1)?.clone()))),
    strict("jsonb_strip_nulls(jsonb) jsonb", |a| stored(strip_nulls(a.json(0)?))),
    strict("to_jsonb(printed) jsonb", |a| stored(argument(&a, 0)?)),
    with_nulls("jsonb_build_array(printed...) jsonb", |a| {
        stored((0..a.values.len()).map(|place| argument(&a, place)).collect::<Result<_, _>>()?)
    }),
    with_nulls("jsonb_build_object(printed...) jsonb", build_object),
    with_nulls("json_build_object(printed...) json", build_object),
    strict("?(hstore, text) bool", |a| truth(lookup(&a)?.is_some())),
    strict("->(hstore, text) text", |a| lookup(&a)?.flatten().map_or(Ok(Value::Null), string)),
];

/// pg_jsonschema's function, with its schema compiled into the call.
pub const MATCHES_SCHEMA: Builtin = strict("jsonb_matches_schema(jsonb) bool", |a| {
    truth(a.signature.json_schema.as_ref().ok_or(Fault::Unsupported)?.validate(a.json(0)?).is_ok())
});

impl Arguments<'_, '_> {
    pub(super) fn json(&self, place: usize) -> Result<&Json, Fault> {
        self.get(place, |value| if let Value::Json(json) = value { Some(&**json) } else { None })
    }
}

fn kind(json: &Json) -> &'static str {
    match json {
        Json::Null => "null",
        Json::Bool(_) => "boolean",
        Json::Number(_) => "number",
        Json::String(_) => "string",
        Json::Array(_) => "array",
        Json::Object(_) => "object",
    }
}

fn stored(mut value: Json) -> Answer<'static> {
    json::normalize(&mut value)?;
    Ok(Value::Json(Arc::new(value)))
}

fn as_json(found: Option<&Json>) -> Answer<'static> {
    Ok(found.map_or(Value::Null, |json| Value::Json(Arc::new(json.clone()))))
}

fn as_text(found: Option<&Json>) -> Answer<'static> {
    match found {
        None | Some(Json::Null) => Ok(Value::Null),
        Some(Json::String(text)) => string(text),
        Some(other) => string(written(|out| json::write(other, out))),
    }
}

/// Negative places count from the end. Postgres keeps a lone scalar as an array of one, and that shows here.
fn element(json: &Json, place: i64) -> Option<&Json> {
    let items = match json {
        Json::Object(_) => return None,
        Json::Array(items) => items,
        scalar => std::slice::from_ref(scalar),
    };
    items.get(usize::try_from(if place < 0 { place + items.len() as i64 } else { place }).ok()?)
}

fn follow<'j>(json: &'j Json, path: &[Value<'_>]) -> Option<&'j Json> {
    path.iter().try_fold(json, |json, step| match json {
        Json::Array(_) => element(json, step.as_str()?.parse::<i32>().ok()?.into()),
        _ => json.get(step.as_str()?),
    })
}

fn has(json: &Json, key: &str) -> bool {
    match json {
        Json::Object(object) => object.contains_key(key),
        Json::Array(items) => items.iter().any(|item| item.as_str() == Some(key)),
        scalar => scalar.as_str() == Some(key),
    }
}

fn keys<'s>(arguments: &'s Arguments<'_, '_>) -> Result<Vec<&'s str>, Fault> {
    Ok(arguments.items(1)?.iter().filter_map(Value::as_str).collect())
}

fn without(json: &Json, keys: &[&str]) -> Answer<'static> {
    let mut json = json.clone();
    match &mut json {
        Json::Object(object) => object.retain(|key, _| !keys.contains(&key.as_str())),
        Json::Array(items) => items.retain(|item| item.as_str().is_none_or(|text| !keys.contains(&text))),
        _ => return Err(Fault::BAD_PARAMETER),
    }
    stored(json)
}

fn concatenate(a: Json, b: Json) -> Json {
    let items = |json| if let Json::Array(items) = json { items } else { vec![json] };
    match (a, b) {
        (Json::Object(a), Json::Object(b)) => a.into_iter().chain(b).collect(),
        (a, b) => items(a).into_iter().chain(items(b)).collect(),
    }
}

fn strip_nulls(json: &Json) -> Json {
    match json {
        Json::Object(object) => {
            object.iter().filter(|(_, value)| !value.is_null()).map(|(key, value)| (key, strip_nulls(value))).collect()
        }
        Json::Array(items) => items.iter().map(strip_nulls).collect(),
        scalar => scalar.clone(),
    }
}

fn argument(arguments: &Arguments<'_, '_>, place: usize) -> Result<Json, Fault> {
    to_json(&arguments.values[place], &arguments.signature.arguments[place])
}

fn to_json(value: &Value<'_>, ty: &Type) -> Result<Json, Fault> {
    Ok(match (value, ty.base()) {
        (Value::Null, _) => Json::Null,
        (Value::Bool(truth), _) => Json::Bool(*truth),
        (Value::Json(json), _) => (**json).clone(),
        (Value::Int(_) | Value::Numeric(_) | Value::Float(_), _) => {
            json::parse(&value.text(ty), false).unwrap_or_else(|_| value.text(ty).into())
        }
        (Value::Timestamp(_), _) => value.text(ty).replacen(' ', "T", 1).replace("+00", "+00:00").into(),
        (Value::Array(items), Type::Array(element)) => items
            .iter()
            .map(|item| to_json(item, if matches!(item, Value::Array(_)) { ty } else { element }))
            .collect::<Result<_, _>>()?,
        (Value::Record(values), Type::Composite { fields, .. }) => {
            let entries = values.iter().zip(fields).map(|(value, field)| Ok((&field.name, to_json(value, &field.ty)?)));
            entries.collect::<Result<_, Fault>>()?
        }
        (_, Type::Hstore) => return Err(Fault::Unsupported),
        _ => value.text(ty).into(),
    })
}

fn build_object<'a>(arguments: Arguments<'_, 'a>) -> Answer<'a> {
    let entry = |place: usize| {
        let key =
            arguments.printed(place).filter(|_| place + 1 < arguments.values.len()).ok_or(Fault::BAD_PARAMETER)?;
        Ok((key, argument(&arguments, place + 1)?))
    };
    stored((0..arguments.values.len()).step_by(2).map(entry).collect::<Result<_, Fault>>()?)
}

/// The value of an hstore's key, which may be there and NULL.
fn lookup<'s>(arguments: &'s Arguments<'_, '_>) -> Result<Option<literal::Item<'s>>, Fault> {
    let (pairs, wanted) = (literal::read_hstore(arguments.text(0)?).ok_or(Fault::Unsupported)?, arguments.text(1)?);
    Ok(pairs.into_iter().find(|(key, _)| key == wanted).map(|(_, value)| value))
}
