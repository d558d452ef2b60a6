//! `CREATE TABLE`, `CREATE UNIQUE INDEX` and `CREATE TRIGGER`.

use super::draft::{Draft, DraftColumn, Drafts, Key, Part, TextRules};
use super::tokens::{Cursor, Kind, Token};
use crate::Result;
use crate::schema::{Dialect, ForeignKey};

/// Words that end a column's type.
const ATTRIBUTES: [&str; 21] = [
    "after",
    "as",
    "auto_increment",
    "binary",
    "character set",
    "charset",
    "check",
    "collate",
    "comment",
    "constraint",
    "default",
    "first",
    "generated",
    "not",
    "null",
    "on",
    "primary",
    "references",
    "signed",
    "unique",
    "unsigned",
];

pub fn table(drafts: &mut Drafts, sql: &mut Cursor<'_>) -> Result<()> {
    let may_exist = sql.sees("if not exists");
    let mut table = Draft { name: sql.object_name()?, ..Draft::default() };
    if may_exist && drafts.position(&table.name).is_some() {
        return Ok(());
    }
    if sql.eat_any(&["like", "( like"]) {
        let model = &drafts.tables[drafts.require(&sql.object_name()?).map_err(|error| sql.locate(error))?];
        let (columns, keys, checks) = (model.columns.clone(), model.keys.clone(), model.checks.clone());
        table = Draft { columns, keys, checks, text: model.text.clone(), ..table };
    } else if sql.eat_any(&["as", "select"]) {
        drafts.notes.push(format!("{} is made by a query, and is left out", table.name));
        return Ok(());
    } else {
        for mut item in sql.group()?.items() {
            if !constraint(&mut table, &mut item, drafts.dialect)? {
                let column = column(&mut table, &mut item)?;
                table.columns.push(column);
            }
        }
        options(&mut table, sql);
    }
    drafts.tables.retain(|other| other.name != table.name);
    drafts.tables.push(table);
    Ok(())
}

pub fn options(table: &mut Draft, sql: &mut Cursor<'_>) {
    while !sql.is_empty() {
        if sql.eat("auto_increment") {
            table.next_id = setting(sql).and_then(|next| next.parse().ok());
        } else if !text_rule(&mut table.text, sql) {
            sql.skip();
        }
    }
}

fn text_rule(rules: &mut TextRules, sql: &mut Cursor<'_>) -> bool {
    if sql.eat_any(&["character set", "charset"]) {
        *rules = TextRules { charset: setting(sql), collation: None };
    } else if sql.eat("collate") {
        rules.collation = setting(sql);
    } else {
        return false;
    }
    true
}

fn setting(sql: &mut Cursor<'_>) -> Option<String> {
    sql.eat("=");
    sql.take().map(|token| token.text.to_lowercase())
}

/// Reads an item that is not a column. Gives false if it is one.
pub fn constraint(table: &mut Draft, sql: &mut Cursor<'_>, dialect: Dialect) -> Result<bool> {
    let is_unnamed = |sql: &Cursor<'_>| ["primary", "unique", "foreign", "check"].iter().any(|word| sql.sees(word));
    let mut name = if sql.eat("constraint") && !is_unnamed(sql) { Some(sql.object_name()?) } else { None };
    let mut index_name = |sql: &mut Cursor<'_>| -> Result<Option<String>> {
        sql.eat_any(&["key", "index"]);
        let own = if sql.sees("(") || sql.sees("using") { None } else { Some(sql.object_name()?) };
        sql.eat_any(&["using btree", "using hash"]);
        Ok(name.take().or(own))
    };
    if sql.sees("primary key") || sql.sees("unique") {
        let primary = sql.take().is_some_and(|word| word.is("primary"));
        let name = index_name(sql)?;
        add_key(table, name, primary, parts(sql, dialect)?);
    } else if sql.eat("foreign key") {
        let (name, columns) = (index_name(sql)?, names(sql)?);
        if !sql.eat("references") {
            return Err(sql.expected("REFERENCES"));
        }
        add_foreign_key(table, name, columns, sql)?;
    } else if sql.eat("check") {
        let check = check(table, name, sql)?;
        table.checks.extend(check);
    } else {
        let starts_index = ["key", "index", "fulltext", "spatial", "period for"].iter().any(|word| sql.sees(word));
        return Ok(dialect == Dialect::Mysql && starts_index);
    }
    Ok(true)
}

/// Keys that the column declares go straight into `table`.
pub fn column(table: &mut Draft, sql: &mut Cursor<'_>) -> Result<DraftColumn> {
    let mut column = DraftColumn { name: sql.name()?, ..DraftColumn::default() };
    column_type(&mut column, sql)?;
    let whole = vec![Part::Column { name: column.name.clone(), prefix: None, folded: false }];
    if column.type_name == "serial" {
        (column.type_name, column.unsigned, column.not_null, column.is_counted) = ("bigint".into(), true, true, true);
        add_key(table, None, false, whole.clone());
    }
    let mut name = None;
    while !sql.is_empty() && !sql.sees("after") && !sql.sees("first") {
        match () {
            _ if sql.eat("constraint") => name = Some(sql.name()?),
            _ if sql.eat("not null") => column.not_null = true,
            _ if sql.eat_any(&["unsigned", "zerofill"]) => column.unsigned = true,
            _ if sql.eat_any(&["auto_increment", "autoincrement"]) => column.is_counted = true,
            _ if sql.eat_any(&["unique key", "unique"]) => add_key(table, name.take(), false, whole.clone()),
            _ if sql.eat("primary key") => add_key(table, name.take(), true, whole.clone()),
            _ if sql.eat("references") => add_foreign_key(table, name.take(), vec![column.name.clone()], sql)?,
            _ if sql.eat("check") => {
                column.checks.extend(check(table, name.take().or(Some(column.name.clone())), sql)?)
            }
            _ if sql.eat("set default") => {}
            _ if sql.eat("default") => column.default = Some(default(sql)),
            _ if sql.eat("as") && sql.sees("(") => column.generated = Some(sql.group()?.rest.to_vec()),
            _ if text_rule(&mut column.text, sql) => {}
            _ => sql.skip(),
        }
    }
    Ok(column)
}

fn column_type(column: &mut DraftColumn, sql: &mut Cursor<'_>) -> Result<()> {
    let mut words = Vec::new();
    while let Some(word) = sql.rest.first().filter(|token| token.is_name()) {
        // `binary` is a type too, and SQLite has a type `unsigned big int`.
        let is_type = words.is_empty() && (word.is("binary") || word.is("unsigned"));
        if !is_type
            && (ATTRIBUTES.iter().any(|attribute| sql.sees(attribute)) || word.is("zerofill") || word.is("invisible"))
        {
            break;
        }
        words.push(word.text.to_lowercase());
        sql.take();
    }
    column.type_name = words.join(" ");
    if sql.sees("(") {
        let argument = |item: &Cursor<'_>| item.rest.last().map(|token| token.text.clone());
        column.arguments = sql.group()?.items().iter().filter_map(argument).collect();
    }
    Ok(())
}

/// A literal with any sign or prefix, a call, or an expression in parentheses.
pub fn default(sql: &mut Cursor<'_>) -> Vec<Token> {
    let start = sql.rest;
    sql.eat_any(&["-", "+"]);
    let is_word = sql.rest.first().is_some_and(|token| token.kind == Kind::Word);
    sql.skip();
    if is_word && (sql.sees("(") || sql.rest.first().is_some_and(|token| token.kind == Kind::Text)) {
        sql.skip();
    }
    start[..start.len() - sql.rest.len()].to_vec()
}

fn check(table: &Draft, name: Option<String>, sql: &mut Cursor<'_>) -> Result<Option<(String, Vec<Token>)>> {
    let name = name.unwrap_or_else(|| format!("{}_chk_{}", table.name, table.checks.len() + 1));
    let condition = sql.group()?.rest.to_vec();
    Ok((!sql.eat("not enforced")).then_some((name, condition)))
}

fn add_key(table: &mut Draft, name: Option<String>, primary: bool, parts: Vec<Part>) {
    let name = match (name, parts.first()) {
        _ if primary => "PRIMARY".to_owned(),
        (Some(name), _) => name,
        (None, Some(Part::Column { name, .. })) => name.clone(),
        (None, _) => "functional_index".to_owned(),
    };
    table.keys.insert(if primary { 0 } else { table.keys.len() }, Key { name, primary, parts, predicate: None });
}

fn add_foreign_key(table: &mut Draft, name: Option<String>, columns: Vec<String>, sql: &mut Cursor<'_>) -> Result<()> {
    let name = name.unwrap_or_else(|| format!("{}_ibfk_{}", table.name, table.foreign_keys.len() + 1));
    let parent = sql.object_name()?;
    let parent_columns = if sql.sees("(") { names(sql)? } else { Vec::new() };
    // Both can put off checking any key until all rows are in.
    table.foreign_keys.push(ForeignKey { name, columns, parent, parent_columns, deferrable: true, match_full: false });
    Ok(())
}

pub fn names(sql: &mut Cursor<'_>) -> Result<Vec<String>> {
    sql.group()?.items().iter_mut().map(Cursor::name).collect()
}

fn parts(sql: &mut Cursor<'_>, dialect: Dialect) -> Result<Vec<Part>> {
    let part = |item: &Cursor<'_>| {
        let is_filler = |token: &Token| ["asc", "desc", "autoincrement"].iter().any(|word| token.is(word));
        let tokens = &item.rest[..item.rest.iter().rposition(|token| !is_filler(token)).map_or(0, |last| last + 1)];
        let column = |name: &Token, prefix, folded| Part::Column { name: name.text.clone(), prefix, folded };
        match tokens {
            [name] => column(name, None, false),
            [name, collate, collation] if collate.is("collate") => {
                column(name, None, collation.text.eq_ignore_ascii_case("nocase"))
            }
            [name, open, length, _] if dialect == Dialect::Mysql && open.is("(") => {
                column(name, length.text.parse().ok(), false)
            }
            _ => Part::Expression(tokens.to_vec()),
        }
    };
    let parts: Vec<Part> = sql.group()?.items().iter().map(part).collect();
    if parts.is_empty() { Err(sql.expected("the columns of the key")) } else { Ok(parts) }
}

pub fn unique_index(drafts: &mut Drafts, sql: &mut Cursor<'_>) -> Result<()> {
    let name = sql.object_name()?;
    sql.skip_past("on");
    let table = drafts.require(&sql.object_name()?).map_err(|error| sql.locate(error))?;
    let parts = parts(sql, drafts.dialect)?;
    let predicate = sql.skip_past("where").then(|| sql.rest.to_vec());
    drafts.tables[table].keys.push(Key { name, primary: false, parts, predicate });
    Ok(())
}

pub fn maybe_trigger(drafts: &mut Drafts, sql: &mut Cursor<'_>) -> Result<()> {
    let is_trigger = sql.rest.iter().take(12).any(|token| token.is("trigger"));
    let table = (is_trigger && sql.skip_past("insert on")).then(|| sql.object_name()).transpose()?;
    if let Some(table) = table.and_then(|name| drafts.position(&name)) {
        drafts.tables[table].has_triggers = true;
    }
    Ok(())
}
