//! Sign-up triggers, which read whatever the app's form puts in the user's metadata.

use serde_json::{Map, Value};

use super::Script;
use super::stage::{Stage, Take};
use crate::db::DbError;
use crate::input::sql::{self, Kind, Token};
use crate::source::samples::Row;

const METADATA: &str = "raw_user_meta_data";

/// The keys that the code reads from the metadata, directly or through a variable that holds all of it. Sorted.
pub fn metadata_keys(code: &str) -> Vec<String> {
    let tokens = sql::tokens_with_bodies(code);
    let (mut holders, mut keys) = (vec![METADATA.to_owned()], Vec::new());
    for statement in tokens.split(|token| token.is(";") || token.is("declare") || token.is("begin") || token.is("then"))
    {
        for (at, token) in statement.iter().enumerate() {
            if token.name().is_some_and(|name| holders.contains(&name)) {
                match key_read(&statement[at + 1..]) {
                    Some(key) => keys.push(key),
                    None => holders.extend(assigned_variable(statement)),
                }
            }
        }
    }
    keys.sort();
    keys.dedup();
    keys
}

/// The key in `->> 'key'`, `-> 'key'`, `? 'key'`, `#>> '{key,...}'` or `['key']`, past any cast or parenthesis.
fn key_read(tokens: &[Token<'_>]) -> Option<String> {
    let is_wrapping = |token: &&Token<'_>| [")", ":", "json", "jsonb", "text"].iter().any(|word| token.is(word));
    let tokens = &tokens[tokens.iter().take_while(is_wrapping).count()..];
    let operator: String = tokens.iter().take_while(|token| token.kind == Kind::Symbol).map(|it| it.text).collect();
    let operand = tokens.get(operator.len())?.string()?;
    match operator.as_str() {
        "->>" | "->" | "?" | "[" => Some(operand),
        "#>>" | "#>" => operand.split(['{', ',', '}']).nth(1).map(|key| key.trim().to_owned()),
        _ => None,
    }
}

fn assigned_variable(statement: &[Token<'_>]) -> Option<String> {
    let is_assignment = sql::contains(statement, ": =") || statement.iter().take(3).any(|token| token.is("="));
    let starts_with_keyword = ["if", "elsif", "insert", "update", "select"].iter().any(|word| statement[0].is(word));
    statement[0].name().filter(|_| is_assignment && !starts_with_keyword)
}

/// Signs users up. A key whose made-up value the triggers refuse, as in `(metadata ->> 'plan')::plan`, is dropped from
/// `keys` if they can do without it.
pub fn rehearse(stage: &Stage<'_>, script: &Script, keys: &mut Vec<String>) -> Result<Vec<Take>, DbError> {
    let with_keys = |keys: &[String], dropped: &[String]| {
        let column = stage.schema.tables[script.table].position(METADATA);
        let unwanted: Vec<&String> = dropped.iter().filter(|key| !keys.contains(key)).collect();
        let rows: Vec<Row> = stage.rows(script.table).iter().map(|row| without_keys(row, column, &unwanted)).collect();
        stage.perform(script, &rows)
    };
    let refusal = match with_keys(keys, &[]) {
        Err(refusal) if !refusal.is_fatal => refusal,
        outcome => return outcome,
    };
    // Start from all keys but one, or else from none, and then put back each that does no harm.
    let all = keys.clone();
    let all_but = |key: &String| all.iter().filter(|other| *other != key).cloned().collect::<Vec<_>>();
    let mut starts = all.iter().map(all_but).chain([Vec::new()]);
    let Some((mut takes, mut kept)) = starts.find_map(|start| Some((with_keys(&start, &all).ok()?, start))) else {
        // That one of our made-up values cannot be cast says little about what the triggers want.
        return if refusal.code == "22P02" { with_keys(&[], &all) } else { Err(refusal) };
    };
    for key in &all {
        let more: Vec<String> = all.iter().filter(|other| *other == key || kept.contains(other)).cloned().collect();
        if let Some(Ok(better)) = (more != kept).then(|| with_keys(&more, &all)) {
            (takes, kept) = (better, more);
        }
    }
    *keys = kept;
    Ok(takes)
}

fn without_keys(user: &Row, column: Option<usize>, keys: &[&String]) -> Row {
    let mut user = user.clone();
    if let Some(text) = column.and_then(|column| user[column].as_mut()) {
        let mut metadata: Map<String, Value> = serde_json::from_str(text).unwrap_or_default();
        metadata.retain(|key, _| !keys.contains(&key));
        *text = Value::Object(metadata).to_string();
    }
    user
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_are_found_however_they_are_read() {
        let code = "declare meta jsonb := coalesce(NEW.raw_user_meta_data, '{}'); other jsonb := new.raw_app_meta_data;
            begin
              if new.raw_user_meta_data ? 'team' then title := meta ->> 'title'; end if;
              insert into t values ((new.\"raw_user_meta_data\"::jsonb)->>'name', meta #>> '{address,city}', other ->> 'x');
              -- new.raw_user_meta_data ->> 'old'
            end";
        assert_eq!(metadata_keys(code), ["address", "name", "team", "title"]);
    }
}
