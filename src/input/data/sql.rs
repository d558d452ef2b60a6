//! Rows in SQL: `INSERT ... VALUES` statements and `COPY ... FROM stdin` blocks. Nothing is executed.

use std::sync::Arc;

use indexmap::IndexMap;
use serde_json::Value as Json;

use super::sql_tokens::{Token, Tokens, unescape};
use super::{Collector, Field, Records};
use crate::error::{Error, Result, SourceFile};
use crate::input::yaml::Key;

/// Postgres's own limit.
const MOST_DIMENSIONS: usize = 6;

pub fn parse(file: &Arc<SourceFile>) -> Result<Vec<Records>> {
    let mut script = Script { file, tokens: Tokens::new(file)?, tables: IndexMap::new(), declared: IndexMap::new() };
    while script.tokens.current != Token::End {
        script.statement()?;
    }
    Ok(script.tables.into_values().map(|rows| rows.records).collect())
}

struct Script<'a> {
    file: &'a Arc<SourceFile>,
    tokens: Tokens<'a>,
    tables: IndexMap<String, Collector>,
    /// The columns of the tables that the file creates, for inserts that name none.
    declared: IndexMap<String, Vec<Key>>,
}

/// A table's place in [`Script::tables`], and the places of the columns that a statement names.
struct Target {
    table: usize,
    positions: Vec<usize>,
}

impl Script<'_> {
    fn statement(&mut self) -> Result<()> {
        if self.tokens.eat_word("insert")? {
            self.insert()?;
        } else if self.tokens.eat_word("copy")? {
            self.copy()?;
        } else if self.tokens.eat_word("create")? && self.tokens.eat_word("table")? {
            self.create_table()?;
        }
        while !matches!(self.tokens.current, Token::Sign(';') | Token::End) {
            let is_inner_insert = self.tokens.advance()?.is("insert") && self.tokens.current.is("into");
            if is_inner_insert {
                return Err(self.not_plain());
            }
        }
        self.tokens.advance().map(drop)
    }

    fn not_plain(&self) -> Error {
        self.tokens
            .error("only a database can tell which rows this statement inserts")
            .help("rows are read from INSERT ... VALUES and COPY ... FROM stdin; `pg_dump --data-only` writes those")
    }

    fn insert(&mut self) -> Result<()> {
        // MySQL's IGNORE and SQLite's OR REPLACE.
        while matches!(self.tokens.current, Token::Word(_)) && !self.tokens.advance()?.is("into") {}
        let target = self.target()?;
        while ["overriding", "system", "user", "value"].iter().any(|word| self.tokens.current.is(word)) {
            self.tokens.advance()?;
        }
        if !self.tokens.eat_word("values")? {
            return Err(self.not_plain());
        }
        loop {
            let line = self.tokens.line;
            self.tokens.expect('(')?;
            let fields = self.list(')', |script| script.value(0))?;
            self.push(&target, line, fields)?;
            if !self.tokens.eat(',')? {
                break;
            }
        }
        match self.tokens.current {
            Token::Sign('(') => Err(self.tokens.error("invalid SQL: expected `,` before this row")),
            _ if self.tokens.current.is("insert") => {
                Err(self.tokens.error("invalid SQL: expected `;` before this line"))
            }
            _ => Ok(()),
        }
    }

    fn copy(&mut self) -> Result<()> {
        let target = self.target()?;
        if !(self.tokens.eat_word("from")? && self.tokens.eat_word("stdin")? && self.tokens.current == Token::Sign(';'))
        {
            return Err(self.not_plain());
        }
        let unfinished = self.tokens.error("this COPY block has no closing `\\.`").help("the file may be cut short");
        self.tokens.raw_line();
        loop {
            let (line, text) = self.tokens.raw_line().ok_or_else(|| unfinished.clone())?;
            if text == "\\." {
                return Ok(());
            }
            let field =
                |text| if text == "\\N" { Some(Field::Null) } else { unescape(text, None, true).map(Field::Text) };
            let fields = text.split('\t').map(field).collect::<Option<_>>();
            let broken = || Error::input("the escapes in this row are not valid text").at(&self.tokens.place(line));
            self.push(&target, line, fields.ok_or_else(broken)?)?;
        }
    }

    fn create_table(&mut self) -> Result<()> {
        const NOT_COLUMNS: &[&str] = &["constraint", "primary", "unique", "foreign", "check", "exclude"];
        while ["if", "not", "exists"].iter().any(|word| self.tokens.current.is(word)) {
            self.tokens.advance()?;
        }
        let name = self.table_name()?;
        if self.tokens.eat('(')? {
            let entries = self.list(')', |script| {
                let is_column = !NOT_COLUMNS.iter().any(|word| script.tokens.current.is(word));
                let name = script.name()?;
                script.skip_expression()?;
                Ok(is_column.then_some(name))
            })?;
            self.declared.insert(name, entries.into_iter().flatten().collect());
        }
        Ok(())
    }

    fn target(&mut self) -> Result<Target> {
        let name = self.table_name()?;
        let columns = match self.tokens.eat('(')? {
            true => self.list(')', Self::name)?,
            false if self.tokens.current.is("default") => return Err(self.not_plain()),
            false => self.declared.get(&name).cloned().ok_or_else(|| {
                let error = self.tokens.error(format!("this statement does not name the columns of {name}"));
                error.help("list them after the table's name; `pg_dump --column-inserts` does")
            })?,
        };
        let entry = self.tables.entry(name.clone());
        let table = entry.index();
        let rows = entry.or_insert_with(|| Collector::new(Some(name), self.file));
        let positions = columns.iter().enumerate().map(|(guess, column)| rows.position(column, guess));
        Ok(Target { table, positions: positions.collect::<Result<_>>()? })
    }

    fn push(&mut self, target: &Target, line: u32, fields: Vec<Field>) -> Result<()> {
        let (found, named) = (fields.len(), target.positions.len());
        if found != named {
            return Err(
                Error::input(format!("this row has {found} values for {named} columns")).at(&self.tokens.place(line))
            );
        }
        self.tables[target.table].push(line, target.positions.iter().copied().zip(fields))
    }

    fn table_name(&mut self) -> Result<String> {
        let first = self.name()?.value;
        if !self.tokens.eat('.')? {
            return Ok(first);
        }
        let table = self.name()?.value;
        Ok(if first == "public" { table } else { format!("{first}.{table}") })
    }

    fn name(&mut self) -> Result<Key> {
        let place = self.tokens.place(self.tokens.line);
        match self.tokens.advance()? {
            Token::Word(word) => Ok(Key { value: word.to_ascii_lowercase(), place: Some(place) }),
            Token::Name(name) => Ok(Key { value: name.into_owned(), place: Some(place) }),
            _ => Err(Error::input("invalid SQL: expected a name").at(&place)),
        }
    }

    /// After an opening bracket: the items up to the one that closes it.
    fn list<T>(&mut self, close: char, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.tokens.eat(close)? {
            if !items.is_empty() {
                self.tokens.expect(',')?;
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn value(&mut self, depth: usize) -> Result<Field> {
        if self.is_at_end_of_item() {
            return Err(self.tokens.error("invalid SQL: expected a value"));
        }
        let start = self.tokens.offset;
        let constant = self.constant(depth)?;
        if constant.is_some() {
            self.skip_casts()?;
        }
        match constant.filter(|_| self.is_at_end_of_item()) {
            Some(field) => Ok(field),
            None => self.skip_expression().map(|()| Field::Computed(self.tokens.since(start).to_owned())),
        }
    }

    fn is_at_end_of_item(&self) -> bool {
        matches!(self.tokens.current, Token::Sign(',' | ')' | ']' | ';') | Token::End)
    }

    /// Reads a constant if one comes next. It never stops inside brackets.
    fn constant(&mut self, depth: usize) -> Result<Option<Field>> {
        const TYPED_LITERALS: &[&str] =
            &["date", "time", "timestamp", "timestamptz", "interval", "uuid", "json", "jsonb"];
        let typed = |json: Json| Some(Field::Typed(Box::new(json)));
        let may_be_array = self.tokens.eat_word("array")? || depth > 0;
        if may_be_array && depth < MOST_DIMENSIONS && self.tokens.eat('[')? {
            let items = self.list(']', |script| script.value(depth + 1))?;
            return Ok(items.into_iter().map(element).collect::<Option<Json>>().and_then(typed));
        }
        let sign = if self.tokens.eat('-')? { "-" } else { "" };
        if matches!(self.tokens.current, Token::Sign(_)) {
            return Ok(None);
        }
        Ok(match self.tokens.advance()? {
            Token::Number(digits) => {
                let text = format!("{sign}{digits}");
                text.parse().ok().map(Json::Number).map_or(Some(Field::Text(text)), typed)
            }
            _ if !sign.is_empty() => None,
            Token::Text(text) => Some(Field::Text(text.into_owned())),
            word if word.is("null") => Some(Field::Null),
            word if word.is("default") => Some(Field::Missing),
            word if word.is("true") || word.is("false") => typed(word.is("true").into()),
            word if TYPED_LITERALS.iter().any(|name| word.is(name))
                && matches!(self.tokens.current, Token::Text(_)) =>
            {
                self.constant(0)?
            }
            _ => None,
        })
    }

    /// Skips `::numeric(8, 2)[]` and the like.
    fn skip_casts(&mut self) -> Result<()> {
        const LATER_WORDS: &[&str] = &["varying", "precision", "with", "without", "time", "zone"];
        while self.tokens.eat(':')? {
            self.tokens.expect(':')?;
            self.table_name()?;
            loop {
                match &self.tokens.current {
                    Token::Sign('(' | '[') => self.skip_item()?,
                    word if LATER_WORDS.iter().any(|later| word.is(later)) => self.skip_item()?,
                    _ => break,
                }
            }
        }
        Ok(())
    }

    fn skip_expression(&mut self) -> Result<()> {
        while !self.is_at_end_of_item() {
            self.skip_item()?;
        }
        Ok(())
    }

    /// Skips a token, or a bracket with all that it holds.
    fn skip_item(&mut self) -> Result<()> {
        let mut depth = 0_usize;
        loop {
            match self.tokens.advance()? {
                Token::Sign('(' | '[') => depth += 1,
                Token::Sign(')' | ']') => depth = depth.saturating_sub(1),
                Token::End => return Err(self.tokens.error("invalid SQL: a bracket never closes")),
                _ => {}
            }
            if depth == 0 {
                return Ok(());
            }
        }
    }
}

fn element(field: Field) -> Option<Json> {
    match field {
        Field::Null => Some(Json::Null),
        Field::Text(text) => Some(Json::String(text)),
        Field::Typed(json) => Some(*json),
        Field::Missing | Field::Computed(_) => None,
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::input::source;

    fn text(text: &str) -> Field {
        Field::Text(text.into())
    }

    fn only_row(sql: &str) -> Vec<Field> {
        parse(&source("a.sql", sql)).unwrap().remove(0).rows.remove(0).fields
    }

    #[test]
    fn constants_are_read_and_expressions_kept() {
        let row = only_row(
            "set x = 'insert into'; /* a /* nested */ comment */
             insert into t (a, b, c, d, e, f, g, h) overriding system value values
             ('it''s; \\', E'a\\n\\'\\u00e9', $x$'$x$::character varying(3), -1.50, default,
              array[['a', null]]::text[], date '2026-01-02', 1 + f(2, ')')) on conflict do nothing;",
        );
        let typed = |json: &str| Field::of_json(json.parse().unwrap());
        let expected = [
            text("it's; \\"),
            text("a\n'é"),
            text("'"),
            typed("-1.50"),
            Field::Missing,
            Field::of_json(json!([["a", null]])),
            text("2026-01-02"),
            Field::Computed("1 + f(2, ')')".into()),
        ];
        assert_eq!(row, expected);
    }

    #[test]
    fn a_dump_gives_each_table_its_rows() {
        let dump = "\\restrict x\nCREATE TABLE app.t (a int, \"B\" numeric(4, 2), primary key (a));\n\
                    COPY public.u (a, b) FROM stdin;\nit's\\ta\t\\N\n\\.\nINSERT INTO app.t VALUES ('1', NULL);";
        let tables = parse(&source("a.sql", dump)).unwrap();
        assert_eq!(tables[0].name.as_deref(), Some("u"));
        assert_eq!((tables[0].rows[0].line, &tables[0].rows[0].fields), (4, &vec![text("it's\ta"), Field::Null]));
        assert_eq!((tables[1].name.as_deref(), tables[1].columns[1].value.as_str()), (Some("app.t"), "B"));
    }

    #[test]
    fn mysql_strings_have_backslash_escapes() {
        assert_eq!(only_row("INSERT IGNORE INTO `t` (`a`) VALUES ('it\\'s');"), [text("it's")]);
    }

    #[test]
    fn rows_are_never_passed_over_in_silence() {
        for (sql, cause) in [
            ("insert into t (a) select 1;", "only a database"),
            ("with x as (select 1) insert into t (a) values (1);", "only a database"),
            ("insert into t (a) values (1)\ninsert into t (a) values (2);", "expected `;`"),
            ("insert into t (a) values (1)\n(2);", "expected `,`"),
            ("insert into t values (1);", "does not name the columns"),
            ("insert into t (a) values (1, 2);", "2 values for 1 columns"),
            ("copy t (a) from stdin;\n1\n", "no closing"),
        ] {
            let refusal = parse(&source("a.sql", sql)).unwrap_err();
            assert!(refusal.message().contains(cause), "{sql}: {refusal}");
        }
    }
}
