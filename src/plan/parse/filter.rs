//! Reads `where` and `or`.

use serde_json::Value;

use super::{mentions, named_choice};
use crate::input::yaml::{Key, Node};
use crate::plan::columns::Field;
use crate::plan::request::{Comparison, Condition, Operator};
use crate::{Error, Result};

/// A map of columns to tests, all of which must hold.
pub fn all(node: &Node) -> Result<Vec<Condition>> {
    let mut conditions = Vec::new();
    for (column, test) in node.map()? {
        match column.value.as_str() {
            "or" if test.as_list().is_some() => conditions.push(any(test)?),
            name => {
                conditions.extend(tests(&Field::parse(name).map_err(|error| error.at(&column.place))?, test, false)?)
            }
        }
    }
    Ok(conditions)
}

/// A list of maps like `where`'s, or one map whose entries are the alternatives.
pub fn any(node: &Node) -> Result<Condition> {
    let alternatives = match (node.as_list(), node.as_map()) {
        (Some(items), _) => items.iter().map(|item| group(item, all(item)?, Condition::All)).collect::<Result<_>>()?,
        (_, Some(_)) => all(node)?,
        _ => return Err(node.expected("a list of filters").help("write it like `or: [{name: Rex}, {age: {gt: 3}}]`")),
    };
    group(node, alternatives, Condition::Any)
}

fn group(node: &Node, mut parts: Vec<Condition>, join: fn(Vec<Condition>) -> Condition) -> Result<Condition> {
    match &parts[..] {
        [] => Err(node.expected("at least one filter")),
        [_] => Ok(parts.remove(0)),
        [first, ..] if parts.iter().all(|part| part.embeds() == first.embeds()) => Ok(join(parts)),
        _ => Err(node.error("the filters under one `or` must all be on the same table")),
    }
}

fn tests(field: &Field, node: &Node, negated: bool) -> Result<Vec<Condition>> {
    let compare = |operator, value: &Node| {
        check_value(operator, value)?;
        Ok(Condition::Compare(Comparison { field: field.clone(), negated, operator, value: value.to_json() }))
    };
    let test = |(name, value): &(Key, Node)| {
        if name.value != "not" {
            let names = Operator::SPELLINGS.map(|spelling| (spelling.plan, spelling.operator));
            return compare(named_choice(&name.value, "filter", &names).map_err(|error| error.at(&name.place))?, value);
        }
        let [inner] = &tests(field, value, !negated)?[..] else { return Err(value.error("`not` takes one filter")) };
        Ok(inner.clone())
    };
    match node.as_map() {
        Some([]) => Err(node.error("a filter is missing")),
        Some(entries) => entries.iter().map(test).collect(),
        None => Ok(vec![compare(if node.as_list().is_some() { Operator::In } else { Operator::Eq }, node)?]),
    }
}

fn check_value(operator: Operator, node: &Node) -> Result<(), Error> {
    match (operator, node.to_json()) {
        (Operator::Is, Value::Null | Value::Bool(_)) | (Operator::In, Value::Array(_)) => Ok(()),
        (Operator::Is, _) => Err(node.expected("null, true or false")),
        (Operator::In, _) if mentions(node).is_empty() => Err(node.expected("a list")),
        _ => Ok(()),
    }
}
