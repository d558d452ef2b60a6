//! Binds the names in a recipe to the schema's tables and columns.

use super::naming;
use crate::error::Placed;
use crate::recipe::{ColumnRule, GivenRow, Name, Per, Recipe, TableRecipe};
use crate::schema::{Role, Schema, Table};
use crate::{Error, Result};

/// What the recipe asks of one table.
#[derive(Clone, Default)]
pub struct Settings<'a> {
    pub count: Option<&'a Placed<u64>>,
    pub per: Option<(usize, &'a Per)>,
    /// One for each column.
    pub columns: Vec<Option<Setting<'a>>>,
    pub unique: Vec<Vec<usize>>,
    pub traits: Vec<(&'a str, Vec<(usize, &'a ColumnRule)>)>,
    pub rows: Vec<&'a GivenRow>,
    pub has_fixtures: bool,
}

#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub rule: &'a ColumnRule,
    /// It is meant for every column with a matching name, so a part that cannot apply to this one is no mistake.
    pub is_broad: bool,
}

impl Settings<'_> {
    /// Whether the user said how many rows the table gets.
    pub fn is_counted(&self) -> bool {
        self.count.is_some() || self.per.is_some() || self.has_fixtures
    }
}

/// Later recipes override earlier ones, and the built-in ones come first.
pub fn bind<'a>(schema: &Schema, recipe: &'a Recipe, built_in: &'a [TableRecipe]) -> Result<Vec<Settings<'a>>> {
    let blank = |table: &Table| Settings { columns: vec![None; table.columns.len()], ..Settings::default() };
    let mut all: Vec<Settings<'a>> = schema.tables.iter().map(blank).collect();
    for (pattern, rule) in &recipe.columns {
        bind_broad_rule(schema, &mut all, pattern, rule)?;
    }
    for wanted in built_in.iter().chain(&recipe.tables) {
        let table = find_table(schema, &wanted.name)?;
        bind_table(&schema.tables[table], &mut all[table], wanted)?;
    }
    for settings in &mut all {
        let unique = settings
            .columns
            .iter()
            .enumerate()
            .filter(|(_, setting)| setting.is_some_and(|setting| setting.rule.unique));
        settings.unique.extend(unique.map(|(column, _)| vec![column]));
    }
    Ok(all)
}

fn bind_broad_rule<'a>(schema: &Schema, all: &mut [Settings<'a>], pattern: &Name, rule: &'a ColumnRule) -> Result<()> {
    let (tables, columns) = pattern.value.rsplit_once('.').unwrap_or(("*", &pattern.value));
    let mut is_used = false;
    for (table, settings) in
        schema.tables.iter().zip(all).filter(|(table, _)| table.role == Role::App && matches(tables, &table.id()))
    {
        for (column, setting) in table.columns.iter().zip(&mut settings.columns) {
            if matches(columns, &column.name) && column.generated.is_none() {
                *setting = Some(Setting { rule, is_broad: true });
                is_used = true;
            }
        }
    }
    // A wildcard may well match nothing in one of the schemas that share a base file.
    if is_used || pattern.value.contains('*') {
        return Ok(());
    }
    let names = schema.tables.iter().flat_map(|table| &table.columns).map(|column| &column.name);
    Err(Error::unknown("column", columns, names).at(&pattern.place))
}

fn bind_table<'a>(table: &Table, settings: &mut Settings<'a>, wanted: &'a TableRecipe) -> Result<()> {
    let bind_rules = |rules: &'a [(Name, ColumnRule)]| -> Result<Vec<(usize, &'a ColumnRule)>> {
        rules.iter().map(|(name, rule)| Ok((find_written_column(table, name)?, rule))).collect()
    };
    if wanted.count.is_some() || wanted.per.is_some() {
        settings.count = wanted.count.as_ref();
        settings.per =
            wanted.per.as_ref().map(|per| find_column(table, &per.column).map(|column| (column, per))).transpose()?;
    }
    for (column, rule) in bind_rules(&wanted.columns)? {
        settings.columns[column] = Some(Setting { rule, is_broad: false });
    }
    for names in &wanted.unique {
        settings.unique.push(names.iter().map(|name| find_column(table, name)).collect::<Result<_>>()?);
    }
    for (name, rules) in &wanted.traits {
        settings.traits.push((&name.value, bind_rules(rules)?));
    }
    settings.rows.extend(&wanted.rows);
    settings.has_fixtures |= wanted.has_fixtures;
    Ok(())
}

pub fn find_table(schema: &Schema, name: &Name) -> Result<usize> {
    // A seed file calls Supabase's users `users`, so a flag may too.
    let users = || schema.tables.iter().position(|table| table.role == Role::Users && table.name == name.value);
    schema
        .position(&name.value)
        .or_else(users)
        .ok_or_else(|| Error::unknown("table", &name.value, schema.tables.iter().map(Table::id)).at(&name.place))
}

/// `First Name` finds `first_name`, as long as it finds nothing else.
pub fn find_column(table: &Table, name: &Name) -> Result<usize> {
    let loosely = || {
        let wanted = naming::squashed(&name.value);
        let mut alike = (0..table.columns.len()).filter(|&at| naming::squashed(&table.columns[at].name) == wanted);
        alike.next().filter(|_| alike.next().is_none())
    };
    table.position(&name.value).or_else(loosely).ok_or_else(|| {
        let names = table.columns.iter().map(|column| &column.name);
        Error::unknown(&format!("column of {}:", table.id()), &name.value, names).at(&name.place)
    })
}

fn find_written_column(table: &Table, name: &Name) -> Result<usize> {
    let column = find_column(table, name)?;
    match table.columns[column].generated {
        None => Ok(column),
        Some(_) => Err(Error::input(format!("{}.{} is computed by the database", table.id(), name.value))
            .at(&name.place)
            .help("set the columns that it is computed from")),
    }
}

/// `*` stands for any run of characters.
fn matches(pattern: &str, name: &str) -> bool {
    let mut parts = pattern.split('*');
    let Some(mut rest) = name.strip_prefix(parts.next().unwrap_or_default()) else { return false };
    let Some(last) = parts.next_back() else { return rest.is_empty() };
    for part in parts {
        let Some((_, after)) = rest.split_once(part) else { return false };
        rest = after;
    }
    rest.ends_with(last)
}
