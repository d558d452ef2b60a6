//! Splits a script into the steps that psql would take.

use super::{Kind, Token, Tokens, contains, starts_with};

#[derive(Debug)]
pub enum Step<'a> {
    Statement(Statement<'a>),
    /// A psql command, such as `\connect shop`.
    Backslash(Token<'a>),
    /// A quote or comment that never ends.
    Unclosed(Token<'a>),
}

#[derive(Debug)]
pub struct Statement<'a> {
    /// From its first token to its last, without the semicolon.
    pub text: &'a str,
    /// Never empty. Their positions count from the start of the script.
    pub tokens: Vec<Token<'a>>,
    /// The lines that follow `COPY ... FROM stdin`.
    pub copy_data: Option<&'a str>,
    /// Ended by `\gexec`: each cell of its answer is a statement to run.
    pub yields_statements: bool,
}

impl Statement<'_> {
    pub fn start(&self) -> usize {
        self.tokens[0].start
    }

    pub fn starts_with(&self, phrase: &str) -> bool {
        starts_with(&self.tokens, phrase)
    }

    pub fn starts_with_any(&self, phrases: &[&str]) -> bool {
        phrases.iter().any(|phrase| self.starts_with(phrase))
    }

    pub fn contains(&self, phrase: &str) -> bool {
        contains(&self.tokens, phrase)
    }
}

pub struct Script<'a> {
    text: &'a str,
    tokens: Tokens<'a>,
}

impl<'a> Script<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, tokens: Tokens::new(text) }
    }

    pub fn statements(self) -> impl Iterator<Item = Statement<'a>> {
        self.filter_map(|step| match step {
            Step::Statement(statement) => Some(statement),
            _ => None,
        })
    }

    fn finish(&mut self, tokens: Vec<Token<'a>>, yields_statements: bool) -> Option<Step<'a>> {
        let text = &self.text[tokens.first()?.start..tokens.last()?.end()];
        let mut statement = Statement { text, tokens, copy_data: None, yields_statements };
        if statement.starts_with("copy") && statement.contains("from stdin") {
            statement.copy_data = Some(self.take_copy_data());
        } else if statement.starts_with("set standard_conforming_strings") {
            self.tokens.backslashes_escape = text.to_ascii_lowercase().trim_end_matches('\'').ends_with("off");
        }
        Some(Step::Statement(statement))
    }

    /// From the next line up to one that holds only `\.`.
    fn take_copy_data(&mut self) -> &'a str {
        let mut lines = self.text[self.tokens.position..].split_inclusive('\n');
        let start = self.tokens.position + lines.next().map_or(0, str::len);
        let end = start + lines.take_while(|line| line.trim_end() != "\\.").map(str::len).sum::<usize>();
        self.tokens.position = end + self.text[end..].find('\n').unwrap_or(self.text.len() - end);
        &self.text[start..end]
    }
}

impl<'a> Iterator for Script<'a> {
    type Item = Step<'a>;

    fn next(&mut self) -> Option<Step<'a>> {
        let mut tokens: Vec<Token<'a>> = Vec::new();
        // Semicolons do not count inside parentheses, or inside a function body in `BEGIN ATOMIC ... END`.
        let (mut parentheses, mut blocks) = (0_usize, 0_usize);
        while let Some(token) = self.tokens.next() {
            let follows = |word| tokens.last().is_some_and(|last| last.is(word));
            match token.kind {
                Kind::Unclosed => return Some(Step::Unclosed(token)),
                Kind::Backslash if tokens.is_empty() => return Some(Step::Backslash(token)),
                Kind::Backslash if token.text.starts_with("\\g") => {
                    return self.finish(tokens, token.text.starts_with("\\gexec"));
                }
                Kind::Symbol if token.is(";") && tokens.is_empty() => continue,
                Kind::Symbol if token.is(";") && parentheses + blocks == 0 => break,
                Kind::Symbol if token.is("(") => parentheses += 1,
                Kind::Symbol if token.is(")") => parentheses = parentheses.saturating_sub(1),
                Kind::Word if parentheses > 0 || follows(".") || follows("as") => {}
                Kind::Word if token.is("atomic") && follows("begin") => blocks += 1,
                Kind::Word if token.is("case") && blocks > 0 => blocks += 1,
                Kind::Word if token.is("end") => blocks = blocks.saturating_sub(1),
                _ => {}
            }
            tokens.push(token);
        }
        self.finish(tokens, false)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn split(sql: &str) -> Vec<&str> {
        Script::new(sql).statements().map(|statement| statement.text).collect()
    }

    #[test]
    fn only_real_semicolons_end_a_statement() {
        let statements = [
            r#"select ';', "a;""b", E'\';', 'it''s;', '\'"#,
            "select $$;$$, $a$ $$; $a$, cost$usd$, $1",
            "select /* ; /* ; */ ; */ 1 -- ;\n + 2",
            "create rule r as on insert to t do (select 1; select 2)",
            "create function f() returns int begin atomic select case when true then 1 end as end; select 2; end",
            "create function atomic_add() returns int as $$ begin return 1; end $$ language plpgsql",
            "begin",
            "end",
        ];
        assert_eq!(split(&statements.join(";;\n")), statements);
    }

    #[test]
    fn old_dumps_escape_with_backslashes() {
        assert_eq!(split(r"SET standard_conforming_strings = off; select 'a\';'; select 2").len(), 3);
    }

    #[test]
    fn copy_data_and_psql_commands_are_not_sql() {
        let steps: Vec<_> = Script::new("\\restrict a'b\nCOPY t FROM stdin;\n1\tit's;\n\\N\n\\.\nselect 1").collect();
        let [Step::Backslash(_), Step::Statement(copy), Step::Statement(select)] = &steps[..] else {
            panic!("{steps:?}")
        };
        assert_eq!((copy.copy_data, select.text), (Some("1\tit's;\n\\N\n"), "select 1"));
    }
}
