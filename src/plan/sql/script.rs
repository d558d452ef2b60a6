//! The SQL that a user wrote: split into statements, with its variables taken out to be bound.

use serde_json::Value;

use super::statement::{Binder, Shape, Statement};
use crate::input::sql::{Kind, Token, Tokens};
use crate::plan::request::SqlStatement;
use crate::plan::template;
use crate::{Error, Result};

/// These would end the transaction that lets everything be rolled back.
const TRANSACTION_WORDS: [&str; 9] =
    ["abort", "begin", "commit", "end", "prepare", "release", "rollback", "savepoint", "start"];
const READING_WORDS: [&str; 3] = ["select", "values", "table"];
const WRITING_WORDS: [&str; 3] = ["insert", "update", "delete"];

pub fn parse(sql: &str) -> Result<Vec<SqlStatement>> {
    let tokens: Vec<Token<'_>> = Tokens::new(sql).collect();
    let statements = tokens.split(|token| token.is(";")).filter(|tokens| !tokens.is_empty());
    let statements = statements.map(|tokens| statement(sql, tokens)).collect::<Result<Vec<_>>>()?;
    if statements.is_empty() { Err(Error::input("`sql` holds no statement")) } else { Ok(statements) }
}

fn statement(sql: &str, tokens: &[Token<'_>]) -> Result<SqlStatement> {
    if is_any(&tokens[0], &TRANSACTION_WORDS) {
        return Err(Error::input(format!("a plan cannot run `{}`", tokens[0].text))
            .help("every case is rolled back; for cases that build on each other, set `isolation: plan`"));
    }
    let (mut pieces, mut values) = (Vec::new(), Vec::new());
    let (mut copied, end) = (tokens[0].start, tokens[tokens.len() - 1].end());
    for token in tokens {
        let rest = &sql[token.start..end];
        let bare = rest.starts_with("{{").then(|| rest.find("}}")).flatten().map(|close| &rest[..close + 2]);
        let written = bare.unwrap_or(token.text);
        if token.start < copied || template::mentions(written).is_empty() {
            continue;
        }
        let is_plain_text = token.kind == Kind::Text && token.text.starts_with('\'');
        let Some(value) = bare.map(str::to_owned).or_else(|| token.string().filter(|_| is_plain_text)) else {
            return Err(Error::input("a variable cannot stand in a quoted name, a dollar-quoted block or an E-string")
                .help("variables are bound as values; write one bare, or inside plain single quotes"));
        };
        pieces.push(&sql[copied..token.start]);
        values.push(Value::String(value));
        copied = token.start + written.len();
    }
    pieces.push(&sql[copied..end]);
    Ok(SqlStatement { pieces: pieces.iter().map(|piece| piece.replace(template::ESCAPED, "{{")).collect(), values })
}

fn is_any(token: &Token<'_>, words: &[&str]) -> bool {
    words.iter().any(|word| token.is(word))
}

/// Wraps a statement so that it answers as a request's does.
pub fn wrap(statement: &SqlStatement, binder: &mut Binder) -> Statement {
    let sql = statement.text(|value| binder.bind_json(value));
    let outer = outside_brackets(&sql);
    let has = |word: &str| outer.iter().any(|token| token.is(word));
    // A `with` that writes must stay at the top, so the main statement joins its list.
    let has_with = outer[0].is("with");
    let starts_main = |token: &&Token<'_>| has_with && (is_any(token, &READING_WORDS) || is_any(token, &WRITING_WORDS));
    let verb = outer.iter().find(starts_main).unwrap_or(&outer[0]);
    let (head, main) = sql.split_at(verb.start);
    let head = if has_with { format!("{head},") } else { "with".to_owned() };
    let listed = |total: &str| {
        format!("{head} answer as ({main}) select coalesce(json_agg(answer.*), '[]'), count(*), {total} from answer")
    };
    let (sql, shape) = if (is_any(verb, &READING_WORDS) || verb.is("(")) && !has("into") {
        (listed("null"), Shape::List)
    } else if !is_any(verb, &WRITING_WORDS) {
        (sql.clone(), Shape::Silent)
    } else if has("returning") {
        (listed("count(*)"), Shape::List)
    } else {
        (format!("{head} answer as ({main} returning 1) select null, count(*), null from answer"), Shape::Count)
    };
    Statement { sql, shape, is_read_only: false, schema: None }
}

fn outside_brackets(sql: &str) -> Vec<Token<'_>> {
    let mut depth = 0;
    let is_outside = |token: &Token<'_>| {
        let was_outside = depth == 0;
        depth += i32::from(token.is("(")) - i32::from(token.is(")"));
        was_outside
    };
    Tokens::new(sql).filter(is_outside).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn variables_leave_the_text() {
        let [statement] = &parse("select {{a}}, 'it''s {{b}}', '{{1,2}}' -- {{c}};\n;").unwrap()[..] else { panic!() };
        assert_eq!(statement.pieces, ["select ", ", ", ", '{{1,2}}'"]);
        assert_eq!(statement.values, ["{{a}}", "it's {{b}}"]);
    }

    #[test]
    fn semicolons_in_quotes_and_comments_do_not_split() {
        let sql = r#"do $x$ begin perform 1; end $x$; select ';', E'\';', "a;" /* ; /* ; */ commit; */"#;
        assert_eq!(parse(sql).unwrap().len(), 2);
    }

    #[test]
    fn what_cannot_be_rolled_back_or_bound_is_refused() {
        for sql in ["delete from a; /**/ COMMIT", "end", "do $$ {{a}} $$", "select \"{{a}}\"", " -- none"] {
            assert!(parse(sql).is_err(), "{sql}");
        }
    }
}
