//! When two cells are the same value, although two formats spell it differently.

use serde_json::Value as Json;

use super::Sheet;
use crate::recipe::{Literal, Spelling, cell_text};
use crate::schema::Type;

/// How the cells of a column are compared.
#[derive(Clone, Debug, PartialEq)]
pub enum Likeness {
    Text,
    Number,
    Json,
    /// As a column of this type reads them.
    Typed(Type),
}

impl Likeness {
    /// For a column of each of two sheets. One that is only known as text is read as the other is.
    pub fn between(columns: [(&Sheet, usize); 2]) -> Self {
        let firsts =
            columns.map(|(sheet, place)| sheet.rows.iter().find_map(|row| row.text(place)).unwrap_or_default());
        let types = columns.map(|(sheet, place)| sheet.table.columns[place].ty.base());
        let is_postgres_array = |text: &str| text.starts_with('{') && serde_json::from_str::<Json>(text).is_err();
        let is_timestamp =
            |text: &str| matches!(text.as_bytes(), [_, _, _, _, b'-', _, _, b'-', _, _, b' ' | b'T', ..]);
        let known = types.into_iter().filter(|ty| !matches!(ty, Type::Text { .. }));
        match known.min_by_key(|ty| matches!(ty, Type::Json { .. })) {
            Some(Type::Integer { .. } | Type::Numeric(_) | Type::Real | Type::Double) => Self::Number,
            Some(Type::Json { .. }) if firsts.into_iter().any(is_postgres_array) => {
                Self::Typed(Type::Array(Type::TEXT.into()))
            }
            Some(Type::Json { .. }) if firsts.iter().all(|text| text.parse::<f64>().is_ok()) => Self::Number,
            Some(Type::Json { .. }) => Self::Json,
            Some(ty) => Self::Typed(ty.clone()),
            None if firsts.into_iter().all(is_timestamp) => Self::Typed(Type::TIMESTAMPTZ),
            None => Self::Text,
        }
    }

    /// One spelling for all equal values. What cannot be read as the column's kind stays as it is.
    pub fn normal(&self, text: &str) -> String {
        let normal = match self {
            Self::Text => None,
            Self::Number => text.parse().ok().map(|number| normal_json(Json::Number(number)).to_string()),
            Self::Json => serde_json::from_str(text).ok().map(|json| normal_json(json).to_string()),
            Self::Typed(ty) => cell_text(&Literal::Text(text.into()), ty, &Spelling::default()).ok().flatten(),
        };
        normal.unwrap_or_else(|| text.to_owned())
    }

    pub fn is_equal(&self, old: &str, new: &str, tolerance: f64) -> bool {
        let is_near = || match (old.parse::<f64>(), new.parse::<f64>()) {
            // Without the allowance for rounding, 1.01 would not be within 0.01 of 1.
            (Ok(old), Ok(new)) => (old - new).abs() <= tolerance * (1.0 + 1e-6),
            _ => false,
        };
        old == new || (*self == Self::Number && tolerance > 0.0 && is_near()) || self.normal(old) == self.normal(new)
    }
}

/// Sorts keys, and spells each number as its significant digits and an exponent.
fn normal_json(json: Json) -> Json {
    match json {
        Json::Number(number) => normal_number(number.as_str()).map_or(Json::Number(number), Json::Number),
        Json::Array(items) => items.into_iter().map(normal_json).collect(),
        Json::Object(mut map) => {
            map.sort_keys();
            map.into_iter().map(|(key, value)| (key, normal_json(value))).collect()
        }
        other => other,
    }
}

fn normal_number(text: &str) -> Option<serde_json::Number> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = format!("{}{fraction}", whole.trim_start_matches('-'));
    let trimmed = digits.trim_end_matches('0');
    let exponent =
        i64::from(exponent.parse::<i32>().ok()?) + (digits.len() - trimmed.len()) as i64 - fraction.len() as i64;
    match trimmed.trim_start_matches('0') {
        "" => Some(0.into()),
        significant => {
            format!("{}{significant}e{exponent}", if whole.starts_with('-') { "-" } else { "" }).parse().ok()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_compared_exactly_unless_there_is_a_tolerance() {
        let equal = |old, new, tolerance| Likeness::Number.is_equal(old, new, tolerance);
        assert!(equal("1.50", "15e-1", 0.0) && equal("-0.0", "0", 0.0) && equal("100", "1e2", 0.0));
        assert!(!equal("9007199254740993", "9007199254740992", 0.0) && !equal("007", "7", 0.0));
        assert!(equal("1", "1.01", 0.01) && !equal("1", "1.011", 0.01));
    }
}
