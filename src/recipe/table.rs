//! What a seed file says about one table.

use std::sync::Arc;

use super::{ColumnRule, GivenRow, Name, Per, TableRecipe, column_rule, fixtures, keys, layers, pieces};
use crate::input::yaml::{Key, Kind, Node};
use crate::{Error, Result};

type Trait = (Name, Vec<(Name, ColumnRule)>);

pub fn table(name: &Key, node: &Node) -> Result<TableRecipe> {
    if node.as_text().is_some() {
        return table(name, &layers::spell_out_count(node.clone()));
    }
    node.check_keys(keys::TABLE)?;
    let traits = node.entries("traits", |name, rules| Ok((name.clone(), trait_rules(rules)?)))?;
    let mut rows = node.setting("rows", |rows| given_rows(rows, &traits))?.unwrap_or_default();
    let files = node.get("from").map_or(&[][..], Node::one_or_many);
    for file in files {
        fixtures::read(file, &name.value, &mut rows)?;
    }
    let table = TableRecipe {
        name: name.clone(),
        count: node.setting("count", |count| Ok(count.placed(count.count()?)))?,
        per: node.setting("per", per)?,
        columns: column_rule::rules(node)?,
        unique: node.setting("unique", unique_sets)?.unwrap_or_default(),
        traits,
        rows,
        has_fixtures: !files.is_empty(),
    };
    check_count(&table)?;
    Ok(table)
}

fn check_count(table: &TableRecipe) -> Result<()> {
    let Some(count) = &table.count else { return Ok(()) };
    let (name, given) = (&table.name.value, table.rows.len() as u64);
    let error = if table.per.is_some() {
        Error::input(format!("`count` and `per` both say how many rows {name} gets")).help("keep one of them")
    } else if count.value < given {
        Error::input(format!("the count of {name} is {}, but {given} rows are given", count.value))
            .help("a count includes named rows and fixtures")
    } else {
        return Ok(());
    };
    Err(error.at(&count.place))
}

fn per(node: &Node) -> Result<Per> {
    let Some([(column, amount)]) = node.as_map() else {
        return Err(node.expected("one column and a number of rows").help("write per: {owner_id: 1..5}"));
    };
    let ends = column_rule::ends(amount).and_then(|(min, max)| Some((min.parse().ok()?, max.parse().ok()?)));
    match ends.or_else(|| amount.count().ok().map(|count| (count, count))) {
        Some((min, max)) if min <= max => Ok(Per { column: column.clone(), min, max }),
        _ => Err(amount.expected("a number of rows, or a rising range such as 1..5")),
    }
}

/// `[a, b]` is one set of columns, and `[[a, b], [c]]` is two.
fn unique_sets(node: &Node) -> Result<Vec<Vec<Name>>> {
    let set = |node: &Node| match node.one_or_many() {
        [] => Err(node.expected("at least one column")),
        columns => columns.iter().map(Node::name).collect(),
    };
    match node.one_or_many() {
        items if items.is_empty() || items.iter().any(|item| item.as_list().is_some()) => {
            items.iter().map(set).collect()
        }
        _ => Ok(vec![set(node)?]),
    }
}

fn trait_rules(node: &Node) -> Result<Vec<(Name, ColumnRule)>> {
    node.map()?.iter().map(|(column, rule)| Ok((column.clone(), column_rule::rule_or_value(rule)?))).collect()
}

fn given_rows(node: &Node, traits: &[Trait]) -> Result<Vec<GivenRow>> {
    let named = |(name, row): &(Key, Node)| {
        let name = pieces::referable(name)?;
        Ok(GivenRow { name: Some(name.value), place: name.place, ..given_row(row, traits)? })
    };
    match &node.kind {
        Kind::Map(rows) => rows.iter().map(named).collect(),
        Kind::List(rows) => rows.iter().map(|row| given_row(row, traits)).collect(),
        Kind::Scalar { .. } => Err(node.expected("a map or a list of rows").help("a number of rows is `count`")),
    }
}

fn given_row(node: &Node, traits: &[Trait]) -> Result<GivenRow> {
    let known_trait = |node: &Node| match node.name()? {
        name if traits.iter().any(|(known, _)| known.value == name.value) => Ok(name),
        name => Err(Error::unknown("trait", &name.value, traits.iter().map(|(known, _)| &known.value)).at(&name.place)),
    };
    let mut row = GivenRow { place: Some(node.place.clone()), ..GivenRow::default() };
    for (key, value) in node.map()? {
        match key.value.as_str() {
            "$traits" => row.traits = value.one_or_many().iter().map(known_trait).collect::<Result<_>>()?,
            "$trait" => return Err(Error::unknown("key", &key.value, ["$traits"]).at(&key.place)),
            _ => row.values.push((Arc::new(key.clone()), pieces::literal(value)?)),
        }
    }
    Ok(row)
}
