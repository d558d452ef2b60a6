//! Tables as the statements so far have left them. Rules stay tokens until the end, because columns can still change.

use std::collections::BTreeMap;

use super::tokens::Token;
use super::{condition, insert, types};
use crate::schema::{
    Cell, Check, Column, Dialect, ForeignKey, KeyPart, Schema, Sequence, Table, Type, Unique, quote_name,
};
use crate::source::Reading;
use crate::source::catalog::is_ledger_name;
use crate::{Error, Result};

pub struct Drafts {
    pub dialect: Dialect,
    pub tables: Vec<Draft>,
    pub notes: Vec<String>,
}

#[derive(Clone, Default)]
pub struct Draft {
    pub name: String,
    pub columns: Vec<DraftColumn>,
    pub keys: Vec<Key>,
    pub foreign_keys: Vec<ForeignKey>,
    pub checks: Vec<(String, Vec<Token>)>,
    pub text: TextRules,
    pub next_id: Option<i64>,
    pub has_triggers: bool,
    /// Each row's cells by column name, as this dialect spells them. One that is missing has the column's default.
    pub rows: Vec<BTreeMap<String, Cell>>,
    /// Rows that are there, but that we do not know.
    pub unknown_rows: u64,
}

#[derive(Clone, Default)]
pub struct DraftColumn {
    pub name: String,
    /// In lower case, without `unsigned` or arguments.
    pub type_name: String,
    pub arguments: Vec<String>,
    pub unsigned: bool,
    pub text: TextRules,
    pub not_null: bool,
    pub is_counted: bool,
    pub default: Option<Vec<Token>>,
    pub generated: Option<Vec<Token>>,
    pub checks: Vec<(String, Vec<Token>)>,
}

#[derive(Clone, Default)]
pub struct TextRules {
    pub charset: Option<String>,
    pub collation: Option<String>,
}

#[derive(Clone, Default)]
pub struct Key {
    pub name: String,
    pub primary: bool,
    pub parts: Vec<Part>,
    pub predicate: Option<Vec<Token>>,
}

#[derive(Clone)]
pub enum Part {
    /// MySQL may index only a `prefix`; SQLite may compare with `NOCASE` in one index alone.
    Column {
        name: String,
        prefix: Option<u32>,
        folded: bool,
    },
    Expression(Vec<Token>),
}

/// Both dialects ignore the case of names.
pub fn same(a: &str, b: &str) -> bool {
    a.eq_ignore_ascii_case(b)
}

impl Drafts {
    pub fn new(dialect: Dialect) -> Self {
        Self { dialect, tables: Vec::new(), notes: Vec::new() }
    }

    /// MySQL may hold both `Tags` and `tags`.
    pub fn position(&self, name: &str) -> Option<usize> {
        let exact = self.tables.iter().position(|table| table.name == name);
        exact.or_else(|| self.tables.iter().position(|table| same(&table.name, name)))
    }

    pub fn require(&self, name: &str) -> Result<usize> {
        self.position(name).ok_or_else(|| Error::unknown("table", name, self.tables.iter().map(|table| &table.name)))
    }

    pub fn finish(mut self) -> Result<Reading> {
        self.tables.retain(|table| !is_ledger_name(&table.name) && !table.name.starts_with("sqlite_"));
        self.tables.sort_by(|a, b| a.name.cmp(&b.name));
        let mut tables = self.tables.iter().map(|draft| draft.finish(self.dialect)).collect::<Result<Vec<_>>>()?;
        for (place, draft) in self.tables.iter().enumerate() {
            for key in &draft.foreign_keys {
                let parent = self.position(&key.parent).map(|parent| &tables[parent]);
                match parent.and_then(|parent| linked(key, &tables[place], parent)) {
                    Some(key) => tables[place].foreign_keys.push(key),
                    None => {
                        self.notes.push(format!("{} refers to a key that {} does not have", draft.name, key.parent))
                    }
                }
            }
        }
        let schema = Schema { dialect: self.dialect, tables, ..Schema::default() };
        Ok(Reading { notes: self.notes, ..schema.into() })
    }
}

/// The key with each name spelled as its table does. With no columns named, it refers to the primary key.
fn linked(key: &ForeignKey, child: &Table, parent: &Table) -> Option<ForeignKey> {
    let spelled = |names: &[String], table: &Table| -> Option<Vec<String>> {
        names.iter().map(|name| Some(table.columns.iter().find(|it| same(&it.name, name))?.name.clone())).collect()
    };
    let parent_columns = match key.parent_columns.is_empty() {
        true => parent.primary_key()?.columns().map(str::to_owned).collect(),
        false => spelled(&key.parent_columns, parent)?,
    };
    let columns = spelled(&key.columns, child).filter(|columns| columns.len() == parent_columns.len())?;
    Some(ForeignKey { columns, parent: parent.id(), parent_columns, ..key.clone() })
}

impl Draft {
    pub fn position(&self, column: &str) -> Option<usize> {
        self.columns.iter().position(|it| same(&it.name, column))
    }

    pub fn require(&self, column: &str) -> Result<usize> {
        self.position(column).ok_or_else(|| Error::unknown("column", column, self.columns.iter().map(|it| &it.name)))
    }

    fn finish(&self, dialect: Dialect) -> Result<Table> {
        let mut table = Table { schema: "public".into(), name: self.name.clone(), ..Table::default() };
        table.has_triggers = self.has_triggers;
        for draft in &self.columns {
            let (column, limit) = self.column(draft, dialect);
            let check = |expression| Check {
                name: format!("{}_type", draft.name),
                expression,
                columns: vec![draft.name.clone()],
                ..Check::default()
            };
            table.checks.extend(limit.map(check));
            table.columns.push(column);
        }
        for (place, draft) in self.columns.iter().enumerate() {
            let translate = |tokens: &Vec<Token>| condition::value(tokens, &table, dialect).text;
            let default =
                draft.default.as_ref().map(|tokens| condition::default(tokens, &table.columns[place].ty, dialect));
            let generated = draft.generated.as_ref().map(translate);
            (table.columns[place].default, table.columns[place].generated) = (default.flatten(), generated);
        }
        for (name, tokens) in self.all_checks().filter(|(_, tokens)| json_column(tokens).is_none()) {
            let rule = condition::test(tokens, &table, dialect);
            table.checks.push(Check {
                name: name.clone(),
                expression: rule.text,
                columns: rule.columns,
                ..Check::default()
            });
        }
        table.checks.sort_by(|a, b| a.name.cmp(&b.name));
        table.uniques = self.keys.iter().map(|key| self.unique(key, &table, dialect)).collect::<Result<_>>()?;
        insert::fill_existing(self, &mut table);
        Ok(table)
    }

    fn all_checks(&self) -> impl Iterator<Item = &(String, Vec<Token>)> + Clone {
        self.columns.iter().flat_map(|column| &column.checks).chain(&self.checks)
    }

    /// The column, and the CHECK that says whatever its Postgres type does not.
    fn column(&self, draft: &DraftColumn, dialect: Dialect) -> (Column, Option<String>) {
        let is_about_it = |tokens: &&Vec<Token>| json_column(tokens).is_some_and(|name| same(name, &draft.name));
        let json_checks = self.all_checks().map(|(_, tokens)| tokens).filter(is_about_it);
        // Before 3.45, SQLite's `json_valid` is false for NULL.
        let refuses_null =
            dialect == Dialect::Sqlite && json_checks.clone().any(|tokens| !tokens.iter().any(|it| it.is("null")));
        let (ty, limit) = match dialect {
            _ if json_checks.count() > 0 => (Type::JSONB, None),
            Dialect::Mysql => types::mysql(draft, &self.text),
            _ => (types::sqlite(draft, self.all_checks().map(|(_, tokens)| tokens.as_slice())), None),
        };
        let names_it = |part: &Part| matches!(part, Part::Column { name, .. } if same(name, &draft.name));
        let key = self.keys.iter().find(|key| key.primary && key.parts.iter().any(names_it));
        let is_rowid =
            dialect == Dialect::Sqlite && draft.type_name == "integer" && key.is_some_and(|it| it.parts.len() == 1);
        let refers = self.foreign_keys.iter().flat_map(|key| &key.columns).any(|name| same(name, &draft.name));
        let sequence = match ty {
            Type::Integer { bits, unsigned } if draft.is_counted || (is_rowid && !refers) => {
                let max = i64::MAX >> (64 - (bits + u8::from(unsigned)).min(64));
                Some(Sequence {
                    sql_name: String::new(),
                    next: self.next_id.unwrap_or(1),
                    increment: 1,
                    min: 1,
                    max,
                    always: false,
                })
            }
            _ => None,
        };
        let (name, sql_type, not_null) =
            (draft.name.clone(), draft.sql_type(), draft.not_null || key.is_some() || refuses_null);
        let limit = limit.map(|limit| limit.replace("VALUE", &quote_name(&name)));
        (Column { name, ty, sql_type, not_null, sequence, ..Column::default() }, limit)
    }

    fn unique(&self, key: &Key, table: &Table, dialect: Dialect) -> Result<Unique> {
        let part = |part: &Part| match part {
            Part::Expression(tokens) => {
                let value = condition::value(tokens, table, dialect);
                Ok(KeyPart::Expression { expression: value.text, columns: value.columns })
            }
            Part::Column { name, prefix, folded } => {
                let column = &table.columns[self.require(name)?];
                let &Type::Text { max, folded: always_folded, .. } = &column.ty else {
                    return Ok(KeyPart::Column(column.name.clone()));
                };
                let (quoted, columns) = (quote_name(&column.name), vec![column.name.clone()]);
                let cut = prefix
                    .filter(|&prefix| max.is_none_or(|max| prefix < max))
                    .map(|prefix| format!("left({quoted}, {prefix})"));
                Ok(match cut {
                    Some(cut) if always_folded => KeyPart::Expression { expression: format!("lower({cut})"), columns },
                    Some(expression) => KeyPart::Expression { expression, columns },
                    None if *folded && !always_folded => {
                        KeyPart::Expression { expression: format!("lower({quoted})"), columns }
                    }
                    None => KeyPart::Column(column.name.clone()),
                })
            }
        };
        let parts = key.parts.iter().map(part).collect::<Result<_>>()?;
        let predicate = key.predicate.as_ref().map(|tokens| condition::test(tokens, table, dialect).text);
        Ok(Unique { name: key.name.clone(), parts, primary: key.primary, predicate, nulls_not_distinct: false })
    }
}

impl DraftColumn {
    fn sql_type(&self) -> String {
        let arguments =
            if self.arguments.is_empty() { String::new() } else { format!("({})", self.arguments.join(",")) };
        format!("{}{arguments}{}", self.type_name, if self.unsigned { " unsigned" } else { "" })
    }
}

/// `CHECK (json_valid(x))` is how MariaDB and SQLite say that a column is JSON.
fn json_column(tokens: &[Token]) -> Option<&str> {
    let bare: Vec<&Token> = tokens.iter().filter(|token| !token.is("(") && !token.is(")")).collect();
    match bare[..] {
        [function, column] if function.is("json_valid") => Some(&column.text),
        [nullable, is, null, or, function, column]
            if function.is("json_valid") && same(&nullable.text, &column.text) =>
        {
            (is.is("is") && null.is("null") && or.is("or")).then_some(&column.text)
        }
        _ => None,
    }
}
