//! Turns the fields of a file into cells, mending nothing: what Postgres would refuse must stay wrong.

use serde_json::Value as Json;

use crate::expr::{Fault, Value};
use crate::input::data::Field;
use crate::recipe::{Literal, Spelling, cell_text};
use crate::rules::text_of;
use crate::schema::{Cell, Type};

/// `None` where the field leaves the value to the database.
pub fn cell(field: &Field, ty: &Type, is_untyped: bool, spelling: &Spelling) -> Option<Cell> {
    let text = match field {
        Field::Missing | Field::Computed(_) => return None,
        Field::Null => return Some(None),
        Field::Text(text) if !is_untyped && matches!(ty.base(), Type::Json { .. }) => Json::from(&**text).to_string(),
        Field::Text(text) => text.clone(),
        Field::Typed(json) => literal(json, ty),
    };
    // Keys are compared by their text, so each value needs its one spelling.
    let respelled = match Value::parse(&text, ty) {
        Ok(value) => text_of(&value, ty),
        Err(Fault::Unsupported) => cell_text(&Literal::Text(text.clone()), ty, spelling).ok().flatten(),
        Err(_) => None,
    };
    Some(respelled.or(Some(text)))
}

fn literal(json: &Json, ty: &Type) -> String {
    let list = |parts: &mut dyn Iterator<Item = String>| parts.collect::<Vec<_>>().join(",");
    match (json, ty.base()) {
        (_, Type::Json { .. }) => json.to_string(),
        (Json::String(text), _) => text.clone(),
        (Json::Array(items), Type::Array(element)) => {
            let item = |item: &Json| match item {
                Json::Null => "NULL".into(),
                Json::Array(_) if !matches!(element.base(), Type::Json { .. }) => literal(item, ty),
                _ => quoted(&literal(item, element)),
            };
            format!("{{{}}}", list(&mut items.iter().map(item)))
        }
        (Json::Object(members), Type::Composite { fields, .. }) => {
            let values = fields.iter().map(|field| (members.get(&field.name).filter(|it| !it.is_null()), &field.ty));
            let mut texts = values.map(|(value, ty)| value.map(|it| quoted(&literal(it, ty))).unwrap_or_default());
            format!("({})", list(&mut texts))
        }
        (Json::Object(_), Type::Hstore) => {
            let text = cell_text(&Literal::Json(json.clone().into()), ty, &Spelling::default());
            text.ok().flatten().unwrap_or_else(|| json.to_string())
        }
        _ => json.to_string(),
    }
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}
