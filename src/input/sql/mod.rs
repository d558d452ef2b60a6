//! As much understanding of SQL text as running a script takes. Postgres does the real parsing.

mod script;
mod tokens;

pub use script::{Script, Statement, Step};
pub use tokens::{Kind, Token, Tokens};

/// The names, without their schemas, of the functions that `sql` calls.
pub fn called_names(sql: &str) -> impl Iterator<Item = String> {
    let mut previous: Option<Token<'_>> = None;
    Tokens::new(sql).filter_map(move |token| previous.replace(token).filter(|_| token.is("("))?.name())
}

/// The tokens of `sql`, and after each dollar-quoted body the tokens inside it.
pub fn tokens_with_bodies(sql: &str) -> Vec<Token<'_>> {
    const DEEPEST: u8 = 4;
    fn collect<'a>(sql: &'a str, depth: u8, found: &mut Vec<Token<'a>>) {
        for token in Tokens::new(sql) {
            found.push(token);
            if token.kind == Kind::Body && depth < DEEPEST {
                collect(token.body(), depth + 1, found);
            }
        }
    }
    let mut found = Vec::new();
    collect(sql, 0, &mut found);
    found
}

/// Whether `tokens` start with the space-separated words of `phrase`.
pub fn starts_with(tokens: &[Token<'_>], phrase: &str) -> bool {
    let mut tokens = tokens.iter();
    phrase.split(' ').all(|word| tokens.next().is_some_and(|token| token.is(word)))
}

/// The tokens that follow the first occurrence of `phrase`.
pub fn after<'t, 'a>(tokens: &'t [Token<'a>], phrase: &str) -> Option<&'t [Token<'a>]> {
    let start = (0..tokens.len()).find(|&start| starts_with(&tokens[start..], phrase))?;
    Some(&tokens[start + phrase.split(' ').count()..])
}

pub fn contains(tokens: &[Token<'_>], phrase: &str) -> bool {
    after(tokens, phrase).is_some()
}

/// The schema, if given, and the name that `tokens` start with, past any `IF [NOT] EXISTS` and `ONLY`.
pub fn leading_name(tokens: &[Token<'_>]) -> Option<(Option<String>, String)> {
    let is_filler = |token: &&Token<'_>| ["if", "not", "exists", "only"].iter().any(|word| token.is(word));
    match &tokens[tokens.iter().take_while(is_filler).count()..] {
        [schema, dot, name, ..] if dot.is(".") => Some((schema.name(), name.name()?)),
        [name, ..] => Some((None, name.name()?)),
        [] => None,
    }
}
