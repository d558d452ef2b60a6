//! Lists and maps to Postgres's text for arrays, composites, ranges, vectors and hstore.

use serde_json::{Map, Value as Json};

use super::{Spelling, expectation, of_json};
use crate::schema::{Cell, Field, Type};
use crate::{Error, Result};

pub fn text(json: &Json, ty: &Type, spelling: &Spelling) -> Result<String> {
    match (json, ty) {
        (Json::Array(items), Type::Array(element)) => array(items, element, spelling),
        (Json::Array(ends), Type::Range(bound)) if ends.len() == 2 => {
            let end = |json| of_json(json, bound, spelling).map(|cell| quoted(cell, ""));
            Ok(format!("[{},{}]", end(&ends[0])?, end(&ends[1])?))
        }
        (Json::Object(entries), Type::Composite { fields, .. }) => composite(entries, fields, spelling),
        (Json::Object(entries), Type::Hstore) => {
            let pair = |(key, value): (&String, &Json)| {
                let value = of_json(value, &Type::TEXT, spelling)?;
                Ok(format!("{}=>{}", quoted(Some(key.clone()), ""), quoted(value, "NULL")))
            };
            Ok(entries.iter().map(pair).collect::<Result<Vec<_>>>()?.join(", "))
        }
        // Applications often keep JSON in a text column, and PostGIS reads GeoJSON.
        (Json::Array(_), Type::Vector { .. }) | (Json::Object(_), Type::Postgis { .. }) | (_, Type::Text { .. }) => {
            Ok(json.to_string())
        }
        (Json::Array(_), _) => Err(Error::input(format!("a list is not {}", expectation(ty)))),
        _ => Err(Error::input(format!("a map is not {}", expectation(ty)))),
    }
}

fn array(items: &[Json], element: &Type, spelling: &Spelling) -> Result<String> {
    let holds_lists =
        matches!(element.base(), Type::Json { .. } | Type::Array(_) | Type::Range(_) | Type::Vector { .. });
    let item = |item: &Json| match item {
        Json::Array(inner) if !holds_lists => array(inner, element, spelling),
        _ => Ok(quoted(of_json(item, element, spelling)?, "NULL")),
    };
    Ok(format!("{{{}}}", items.iter().map(item).collect::<Result<Vec<_>>>()?.join(",")))
}

fn composite(entries: &Map<String, Json>, fields: &[Field], spelling: &Spelling) -> Result<String> {
    if let Some(key) = entries.keys().find(|key| fields.iter().all(|field| field.name != **key)) {
        return Err(Error::unknown("field", key, fields.iter().map(|field| &field.name)));
    }
    let value = |field: &Field| {
        let json = entries.get(&field.name).unwrap_or(&Json::Null);
        Ok(quoted(of_json(json, &field.ty, spelling)?, ""))
    };
    Ok(format!("({})", fields.iter().map(value).collect::<Result<Vec<_>>>()?.join(",")))
}

/// Every container reads this quoting.
fn quoted(cell: Cell, null: &str) -> String {
    cell.map_or_else(|| null.to_owned(), |text| format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"")))
}
