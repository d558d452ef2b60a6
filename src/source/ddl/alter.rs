//! The statements by which migrations change and remove what earlier ones made.

use super::create;
use super::draft::{Draft, Drafts, Part, same};
use super::tokens::{Cursor, Kind, Token};
use crate::Result;

pub fn table(drafts: &mut Drafts, sql: &mut Cursor<'_>) -> Result<()> {
    let (may_be_missing, at_name) = (sql.sees("if exists"), *sql);
    let place = match drafts.require(&sql.object_name()?) {
        Err(_) if may_be_missing => return Ok(()),
        found => found.map_err(|error| at_name.locate(error))?,
    };
    sql.items().iter_mut().try_for_each(|change| apply(drafts, place, change).map_err(|error| change.locate(error)))
}

fn apply(drafts: &mut Drafts, place: usize, sql: &mut Cursor<'_>) -> Result<()> {
    let (table, dialect) = (&mut drafts.tables[place], drafts.dialect);
    if sql.eat_any(&["add partition", "drop partition", "alter index", "alter check", "alter constraint"]) {
        return Ok(());
    } else if sql.eat("add") {
        let is_column = sql.eat("column");
        let may_exist = sql.eat("if not exists");
        let items = if sql.sees("(") { sql.group()?.items() } else { vec![*sql] };
        for mut item in items {
            let exists = may_exist && table.position(&item.clone().name()?).is_some();
            if !exists && (is_column || !create::constraint(table, &mut item, dialect)?) {
                define(table, None, &mut item)?;
            }
        }
    } else if sql.eat("drop") {
        drop_part(table, sql)?;
    } else if sql.eat_any(&["modify column", "modify"]) {
        define(table, Some(table.require(&sql.clone().name()?)?), sql)?;
    } else if sql.eat_any(&["change column", "change"]) {
        let (old, new) = (sql.object_name()?, sql.clone().name()?);
        let column = rename_column(drafts, place, &old, &new)?;
        define(&mut drafts.tables[place], Some(column), sql)?;
    } else if sql.eat_any(&["alter column", "alter"]) {
        let column = table.require(&sql.object_name()?)?;
        table.columns[column].default = sql.eat("set default").then(|| create::default(sql));
    } else if sql.eat("rename") {
        rename(drafts, place, sql)?;
    } else {
        if sql.eat("convert to") {
            table.columns.iter_mut().for_each(|column| column.text = Default::default());
        }
        create::options(table, sql);
    }
    Ok(())
}

/// Reads a column's definition, in place of the one at `old` if there is one.
fn define(table: &mut Draft, old: Option<usize>, sql: &mut Cursor<'_>) -> Result<()> {
    let column = create::column(table, sql)?;
    old.map(|old| table.columns.remove(old));
    let place = match () {
        _ if sql.eat("first") => 0,
        _ if sql.eat("after") => table.require(&sql.name()?)? + 1,
        _ => old.unwrap_or(table.columns.len()),
    };
    table.columns.insert(place, column);
    Ok(())
}

fn drop_part(table: &mut Draft, sql: &mut Cursor<'_>) -> Result<()> {
    if sql.eat("primary key") {
        table.keys.retain(|key| !key.primary);
    } else if sql.eat_any(&["index", "key"]) {
        let name = sql.object_name()?;
        table.keys.retain(|key| !same(&key.name, &name));
    } else if sql.eat("foreign key") {
        let name = sql.object_name()?;
        table.foreign_keys.retain(|key| !same(&key.name, &name));
    } else if sql.eat_any(&["constraint", "check"]) {
        let name = sql.object_name()?;
        table.keys.retain(|key| !same(&key.name, &name));
        table.foreign_keys.retain(|key| !same(&key.name, &name));
        let checks = table.columns.iter_mut().map(|column| &mut column.checks).chain([&mut table.checks]);
        checks.for_each(|checks| checks.retain(|(check, _)| !same(check, &name)));
    } else {
        sql.eat("column");
        let name = sql.object_name()?;
        table.columns.retain(|column| !same(&column.name, &name));
        table.foreign_keys.retain(|key| !key.columns.iter().any(|column| same(column, &name)));
        table.checks.retain(|(_, tokens)| !tokens.iter().any(|token| names(token, &name)));
        for key in &mut table.keys {
            key.parts.retain(|part| !matches!(part, Part::Column { name: column, .. } if same(column, &name)));
        }
        table.keys.retain(|key| !key.parts.is_empty());
    }
    Ok(())
}

fn names(token: &Token, column: &str) -> bool {
    token.is_name() && same(&token.text, column)
}

fn rename(drafts: &mut Drafts, place: usize, sql: &mut Cursor<'_>) -> Result<()> {
    let is_key = sql.eat_any(&["index", "key"]);
    let is_table = !is_key && !sql.eat("column") && sql.eat_any(&["to", "as"]);
    let old = sql.object_name()?;
    if is_table || !sql.eat("to") {
        rename_table(drafts, place, old);
    } else if is_key {
        let new = sql.name()?;
        drafts.tables[place]
            .keys
            .iter_mut()
            .filter(|key| same(&key.name, &old))
            .for_each(|key| key.name.clone_from(&new));
    } else {
        rename_column(drafts, place, &old, &sql.name()?)?;
    }
    Ok(())
}

fn rename_table(drafts: &mut Drafts, place: usize, new: String) {
    let old = std::mem::replace(&mut drafts.tables[place].name, new.clone());
    let keys = drafts.tables.iter_mut().flat_map(|table| &mut table.foreign_keys);
    keys.filter(|key| same(&key.parent, &old)).for_each(|key| key.parent.clone_from(&new));
}

/// Gives the column's place.
fn rename_column(drafts: &mut Drafts, place: usize, old: &str, new: &str) -> Result<usize> {
    let rename = |name: &mut String| {
        if same(name, old) {
            new.clone_into(name);
        }
    };
    let rewrite = |tokens: &mut Vec<Token>| {
        for token in tokens.iter_mut().filter(|token| names(token, old)) {
            (token.kind, token.text) = (Kind::Name, new.to_owned());
        }
    };
    let table = &mut drafts.tables[place];
    let (column, table_name) = (table.require(old)?, table.name.clone());
    for row in &mut table.rows {
        row.remove(&table.columns[column].name).map(|cell| row.insert(new.to_owned(), cell));
    }
    for column in &mut table.columns {
        rename(&mut column.name);
        column.checks.iter_mut().map(|(_, tokens)| tokens).chain(&mut column.generated).for_each(rewrite);
    }
    table.checks.iter_mut().for_each(|(_, tokens)| rewrite(tokens));
    table.keys.iter_mut().flat_map(|key| &mut key.predicate).for_each(rewrite);
    for part in table.keys.iter_mut().flat_map(|key| &mut key.parts) {
        match part {
            Part::Column { name, .. } => rename(name),
            Part::Expression(tokens) => rewrite(tokens),
        }
    }
    table.foreign_keys.iter_mut().flat_map(|key| &mut key.columns).for_each(rename);
    let incoming = drafts.tables.iter_mut().flat_map(|table| &mut table.foreign_keys);
    incoming.filter(|key| same(&key.parent, &table_name)).flat_map(|key| &mut key.parent_columns).for_each(rename);
    Ok(column)
}

pub fn rename_tables(drafts: &mut Drafts, sql: &mut Cursor<'_>) -> Result<()> {
    for mut item in sql.items() {
        let place = drafts.require(&item.object_name()?).map_err(|error| item.locate(error))?;
        item.eat("to");
        rename_table(drafts, place, item.object_name()?);
    }
    Ok(())
}

pub fn drop_tables(drafts: &mut Drafts, sql: &mut Cursor<'_>) -> Result<()> {
    for mut item in sql.items() {
        drafts.position(&item.object_name()?).map(|place| drafts.tables.remove(place));
    }
    Ok(())
}

/// SQLite does not say whose index it is.
pub fn drop_index(drafts: &mut Drafts, sql: &mut Cursor<'_>) -> Result<()> {
    let name = sql.object_name()?;
    let owner = sql.eat("on").then(|| sql.object_name()).transpose()?;
    for table in drafts.tables.iter_mut().filter(|table| owner.as_ref().is_none_or(|owner| same(owner, &table.name))) {
        table.keys.retain(|key| !same(&key.name, &name));
    }
    Ok(())
}
