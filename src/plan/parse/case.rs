//! Reads a case: its request, what it expects and what it extracts.

use std::path::Path;

use serde_json::Value;

use super::{Parser, check_variable_name, choice, duration, entries, mentions, named_choice, optional};
use crate::input::data::{self, Field, Record};
use crate::input::yaml::{Key, Node};
use crate::plan::criteria::{Criterion, Kind};
use crate::plan::extract::{Extraction, Part, json_path, regex};
use crate::plan::model::{Case, Each};
use crate::{Error, Result};

const KEYS: [&str; 7] = ["name", "skip", "each", "timeout", "given", "expect", "extract"];

impl Parser {
    pub(super) fn case(&self, node: &Node) -> Result<Case> {
        let step = self.step(node, &KEYS)?;
        let name = optional(node, "name", Node::text)?.map_or_else(|| step.request.to_string(), str::to_owned);
        let mut expect = optional(node, "expect", |node| criteria(node, false))?.unwrap_or_default();
        // A case that asks for nothing must still be able to fail.
        if expect.is_empty() {
            expect.push(Criterion { place: Some(node.place.clone()), ..Criterion::new(Kind::Ok, Value::Null) });
        }
        Ok(Case {
            name,
            place: Some(node.place.clone()),
            skip: optional(node, "skip", skip)?.flatten(),
            each: optional(node, "each", |each| Ok(each.placed(self.each(each)?)))?,
            timeout: optional(node, "timeout", duration)?,
            given: optional(node, "given", |given| self.steps(given))?.unwrap_or_default(),
            step,
            expect,
            extract: entries(node, "extract")?.iter().map(extraction).collect::<Result<_>>()?,
            mentions: ["name", "each", "expect"].iter().filter_map(|key| node.get(key)).flat_map(mentions).collect(),
        })
    }

    fn each(&self, node: &Node) -> Result<Each> {
        let items = match node.as_text() {
            Some("users") => return Ok(Each::Rows("auth.users".to_owned())),
            Some(text) if text.starts_with("rows.") && !self.folder.join(text).exists() => {
                return Ok(Each::Rows(text["rows.".len()..].to_owned()));
            }
            Some(file) => records(&self.folder.join(file))?,
            None => node.list()?.iter().map(Node::to_json).collect(),
        };
        if items.is_empty() {
            Err(node.error("there is nothing to repeat the case over"))
        } else {
            Ok(Each::Items(items))
        }
    }
}

/// The rows of a data file in any format.
fn records(path: &Path) -> Result<Vec<Value>> {
    let tables = data::read(path, &data::Options::default())?;
    let [table] = &tables[..] else { return Err(Error::input(format!("{} must hold one table", path.display()))) };
    let item = |record: &Record| {
        let field = |(place, column): (usize, &Key)| match record.field(place) {
            Field::Missing | Field::Null => Ok((column.value.clone(), Value::Null)),
            Field::Text(text) => Ok((column.value.clone(), Value::from(&**text))),
            Field::Typed(value) => Ok((column.value.clone(), (**value).clone())),
            Field::Computed(sql) => Err(Error::input(format!("`{sql}` is not a plain value")).at(&table.place(record))),
        };
        table.columns.iter().enumerate().map(field).collect()
    };
    table.rows.iter().filter(|record| !record.is_blank()).map(item).collect()
}

fn skip(node: &Node) -> Result<Option<String>> {
    match node.boolean() {
        Ok(skips) => Ok(skips.then(|| "the plan skips it".to_owned())),
        Err(_) => Ok(Some(node.text()?.to_owned())),
    }
}

/// Criteria come as a list, a map or one word.
fn criteria(node: &Node, negated: bool) -> Result<Vec<Criterion>> {
    let mut found = Vec::new();
    for item in node.one_or_many() {
        let Some(entries) = item.as_map() else {
            found.push(criterion(&item.name()?, None, negated)?);
            continue;
        };
        for (name, operand) in entries {
            if name.value != "not" {
                found.push(criterion(name, Some(operand), negated)?);
                continue;
            }
            let [inner] = &criteria(operand, !negated)?[..] else {
                return Err(operand.error("`not` takes one criterion").help("give each criterion a `not` of its own"));
            };
            found.push(inner.clone());
        }
    }
    Ok(found)
}

fn criterion(name: &Key, operand: Option<&Node>, negated: bool) -> Result<Criterion> {
    let kind = named_choice(&name.value, "criterion", &Kind::NAMES).map_err(|error| error.at(&name.place))?;
    let mut criterion =
        Criterion { kind, operand: operand.map_or(Value::Null, Node::to_json), negated, place: name.place.clone() };
    // `ok: true` is `ok`, and `ok: false` is `not: ok`.
    if let (Value::Bool(holds), false) = (&criterion.operand, matches!(kind, Kind::Equals | Kind::Contains)) {
        (criterion.negated, criterion.operand) = (negated == *holds, Value::Null);
    }
    if kind == Kind::UnderMs && criterion.negated {
        return Err(Error::input("`under_ms` cannot be turned around").at(&name.place));
    }
    if let (Kind::Snapshot, Some(settings)) = (kind, operand.filter(|operand| operand.as_map().is_some())) {
        settings.check_keys(&["ignore", "ordered"])?;
        optional(settings, "ordered", Node::boolean)?;
    }
    // An operand with variables is checked once they are filled in.
    if operand.is_none_or(|operand| mentions(operand).is_empty()) {
        criterion.check_operand()?;
    }
    Ok(criterion)
}

fn extraction((name, node): &(Key, Node)) -> Result<Extraction> {
    check_variable_name(name)?;
    let path = |node: &Node| json_path(node.text()?).map_err(|error| error.at(&node.place));
    if node.as_list().is_some() {
        return Err(node.expected("a path").help("put a path that starts with `[` in quotes"));
    }
    if node.as_map().is_none() {
        return Ok(Extraction { name: name.clone(), from: Part::Data, path: Some(path(node)?), regex: None });
    }
    node.check_keys(&["from", "path", "regex"])?;
    Ok(Extraction {
        name: name.clone(),
        from: optional(node, "from", |from| choice(from, "part of a response", &Part::NAMES))?.unwrap_or(Part::Data),
        path: optional(node, "path", path)?,
        regex: optional(node, "regex", |pattern| regex(pattern.text()?))?,
    })
}
