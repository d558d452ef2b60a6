//! Values as a seed file writes them, and the `{{...}}` references inside them.

use super::{Literal, Name, Piece};
use crate::input::yaml::{Kind, Node};
use crate::{Error, Result};

pub fn literal(node: &Node) -> Result<Literal> {
    let literal = match &node.kind {
        _ if node.is_null() => Literal::Null,
        Kind::Scalar { text, .. } => Literal::Text(text.clone()),
        Kind::List(_) | Kind::Map(_) => Literal::Json(node.to_json().into()),
    };
    with_references(literal).map_err(|error| error.at(&node.place))
}

/// Turns a literal that refers to users or rows into a template. Other text in double braces is data, and stays.
pub fn with_references(literal: Literal) -> Result<Literal> {
    let pieces = match &literal {
        Literal::Text(text) if text.contains("{{") => split(text)?,
        Literal::Json(json) if json.is_array() || json.is_object() => split(&json.to_string())?,
        _ => return Ok(literal),
    };
    let is_plain = pieces.iter().all(|piece| matches!(piece, Piece::Text(_)));
    Ok(if is_plain { literal } else { Literal::Template(pieces) })
}

pub fn split(text: &str) -> Result<Vec<Piece>> {
    let (mut pieces, mut start) = (Vec::new(), 0);
    for (span, inside) in braces(text) {
        if let Some(piece) = reference(inside)? {
            pieces.extend([Piece::Text(text[start..span.start].into()), piece]);
            start = span.end;
        }
    }
    pieces.push(Piece::Text(text[start..].into()));
    pieces.retain(|piece| !matches!(piece, Piece::Text(text) if text.is_empty()));
    Ok(pieces)
}

/// Each innermost `{{...}}`: where it is, and what it holds.
fn braces(text: &str) -> impl Iterator<Item = (std::ops::Range<usize>, &str)> {
    let mut from = 0;
    text.match_indices("}}").filter_map(move |(close, _)| {
        let before = std::mem::replace(&mut from, close + 2);
        let open = before + text[before..close].rfind("{{")?;
        Some((open..close + 2, text[open + 2..close].trim()))
    })
}

fn reference(inside: &str) -> Result<Option<Piece>> {
    let (piece, forms) = match inside.split_once('.') {
        Some(("users", path)) => (user(path), "{{users.NAME.COLUMN}}"),
        Some(("rows", path)) => (row(path), "{{rows.TABLE.NAME.COLUMN}} or {{rows.TABLE[0].COLUMN}}"),
        _ => return Ok(None),
    };
    let malformed =
        || Error::input(format!("`{{{{{inside}}}}}` is not a whole reference")).help(format!("write {forms}"));
    piece.map(Some).ok_or_else(malformed)
}

fn user(path: &str) -> Option<Piece> {
    let (name, column) = path.split_once('.')?;
    Some(Piece::User { name: name.into(), column: column.into() })
}

/// Read from the right, because a table's name may hold a dot.
fn row(path: &str) -> Option<Piece> {
    let (row, column) = path.rsplit_once('.')?;
    if let Some((table, index)) = row.strip_suffix(']').and_then(|row| row.rsplit_once('[')) {
        return Some(Piece::Nth { table: table.into(), index: index.parse().ok()?, column: column.into() });
    }
    let (table, name) = row.rsplit_once('.')?;
    Some(Piece::Named { table: table.into(), name: name.into(), column: column.into() })
}

/// Checks that a user's or a row's name can stand in a reference.
pub fn referable(name: &Name) -> Result<Name> {
    if name.value.is_empty() || name.value.contains(['.', '[', ']', '{', '}']) {
        return Err(Error::input(format!("`{}` cannot be a name, because references could not spell it", name.value))
            .at(&name.place)
            .help("use a short name without dots or brackets, such as `alice`"));
    }
    Ok(name.clone())
}

/// A setting's text, with each `{{env.NAME}}` replaced, so that secrets can stay out of the file.
pub fn with_environment(node: &Node) -> Result<String> {
    let text = node.text()?;
    let (mut result, mut start) = (String::new(), 0);
    for (span, inside) in braces(text) {
        let Some(name) = inside.strip_prefix("env.") else { continue };
        let value =
            std::env::var(name).map_err(|_| node.error(format!("the environment variable {name} is not set")))?;
        result.extend([&text[start..span.start], &value]);
        start = span.end;
    }
    Ok(result + &text[start..])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn references_are_found_among_other_braces() {
        let expected = [
            Piece::Text("Hi {{name}}, {".into()),
            Piece::User { name: "ada".into(), column: "id".into() },
            Piece::Named { table: "app.pets".into(), name: "rex".into(), column: "id".into() },
            Piece::Nth { table: "pets".into(), index: 2, column: "id".into() },
            Piece::Text("}".into()),
        ];
        let text = "Hi {{name}}, {{{ users.ada.id }}{{rows.app.pets.rex.id}}{{rows.pets[2].id}}}";
        assert_eq!(split(text).unwrap(), expected);
    }

    #[test]
    fn half_a_reference_is_refused() {
        for text in ["{{users.ada}}", "{{rows.pets.id}}", "{{rows.pets[x].id}}"] {
            assert!(split(text).unwrap_err().message().contains("not a whole reference"), "{text}");
        }
    }
}
