//! Finds `{{variables}}` in text, and fills them in.

use serde_json::Value;

use super::json::{for_each_text, text};
use crate::Result;

/// Stands for two braces that open no variable.
pub const ESCAPED: &str = r"\{{";

enum Piece<'a> {
    Text(&'a str),
    Variable(&'a str),
}

/// A variable starts with a letter, `_` or `$`, so that the array `{{1,2},{3,4}}` is left alone.
fn pieces(mut rest: &str) -> Vec<Piece<'_>> {
    let mut pieces = Vec::new();
    while let Some(open) = rest.find("{{") {
        let (before, after) = (&rest[..open], &rest[open + 2..]);
        let variable = after.split_once("}}").filter(|(inside, _)| {
            inside.trim().starts_with(|c: char| c.is_alphabetic() || "_$".contains(c)) && !inside.contains(['{', '}'])
        });
        rest = match (before.strip_suffix('\\'), variable) {
            (Some(before), _) => {
                pieces.extend([Piece::Text(before), Piece::Text("{{")]);
                after
            }
            (None, Some((inside, after))) => {
                pieces.extend([Piece::Text(before), Piece::Variable(inside.trim())]);
                after
            }
            (None, None) => {
                pieces.push(Piece::Text(&rest[..=open]));
                &rest[open + 1..]
            }
        };
    }
    pieces.push(Piece::Text(rest));
    pieces.retain(|piece| !matches!(piece, Piece::Text("")));
    pieces
}

pub fn mentions(text: &str) -> Vec<&str> {
    pieces(text)
        .into_iter()
        .filter_map(|piece| if let Piece::Variable(name) = piece { Some(name) } else { None })
        .collect()
}

/// Fills in every variable, however deep. One that stands alone keeps its type. What is filled in is not read again.
pub fn fill(value: &mut Value, look_up: &mut impl FnMut(&str) -> Result<Value>) -> Result<()> {
    match value {
        Value::String(written) if written.contains("{{") => {
            *value = match &pieces(written)[..] {
                [Piece::Variable(name)] => look_up(name)?,
                pieces => {
                    let filled = pieces.iter().map(|piece| match piece {
                        Piece::Text(plain) => Ok((*plain).to_owned()),
                        Piece::Variable(name) => Ok(text(&look_up(name)?).into_owned()),
                    });
                    Value::String(filled.collect::<Result<_>>()?)
                }
            };
            Ok(())
        }
        Value::Array(items) => items.iter_mut().try_for_each(|item| fill(item, look_up)),
        Value::Object(fields) => fields.values_mut().try_for_each(|field| fill(field, look_up)),
        _ => Ok(()),
    }
}

/// Makes a value fill in as itself.
pub fn escape(value: &mut Value) {
    for_each_text(value, &mut |text| *text = escaped(text));
}

pub fn escaped(text: &str) -> String {
    text.replace("{{", ESCAPED)
}

/// Splits `pet.tags[0]` into `pet` and `.tags[0]`.
pub fn split_root(reference: &str) -> (&str, &str) {
    reference.split_at(reference.find(['.', '[']).unwrap_or(reference.len()))
}

/// Follows a path such as `.tags[0]` into a value.
pub fn descend<'a>(value: &'a Value, path: &str) -> Option<&'a Value> {
    if let Some((index, rest)) = path.strip_prefix('[').and_then(|path| path.split_once(']')) {
        return descend(value.get(index.parse::<usize>().ok()?)?, rest);
    }
    let Some(path) = path.strip_prefix('.') else { return path.is_empty().then_some(value) };
    let (field, rest) = split_root(path);
    value.get(path).or_else(|| descend(value.get(field)?, rest))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn filled(mut value: Value) -> Value {
        fill(&mut value, &mut |name| Ok(if name == "n" { json!(7) } else { json!("{{n}}") })).unwrap();
        value
    }

    #[test]
    fn a_lone_variable_keeps_its_type() {
        assert_eq!(filled(json!({"a": ["{{ n }}", "n={{n}}", "{{{n}}}"]})), json!({"a": [7, "n=7", "{7}"]}));
    }

    #[test]
    fn arrays_escapes_and_filled_text_are_left_alone() {
        assert_eq!(
            filled(json!(["{{1,2},{3,4}}", r"\{{n}}", "{{other}}!"])),
            json!(["{{1,2},{3,4}}", "{{n}}", "{{n}}!"])
        );
    }

    #[test]
    fn a_path_leads_into_a_value() {
        let value = json!({"tags": [{"a.b": 1}]});
        assert_eq!(descend(&value, ".tags[0].a.b"), Some(&json!(1)));
        assert_eq!(descend(&value, ".tags[1]"), None);
    }
}
