//! What a seed file says about one column.

use super::pieces::literal;
use super::{ColumnRule, Literal, Name, Source, keys};
use crate::input::yaml::{Key, Kind, Node};
use crate::{Error, Result};

/// The rules under a file's or a table's `columns`. An empty one cancels what an extended file said.
pub fn rules(parent: &Node) -> Result<Vec<(Name, ColumnRule)>> {
    parent.entries("columns", |name, node| Ok((name.clone(), rule(node)?)))
}

/// In a trait, a bare value is a fixed one.
pub fn rule_or_value(node: &Node) -> Result<ColumnRule> {
    if node.as_map().is_some() {
        return rule(node);
    }
    Ok(ColumnRule {
        place: Some(node.place.clone()),
        source: Some(Source::Value(literal(node)?)),
        ..Default::default()
    })
}

fn rule(node: &Node) -> Result<ColumnRule> {
    let entries = node.map().map_err(|_| {
        node.expected("a rule").help(match node.as_text() {
            Some(text) => format!("write {{value: {text}}} for a fixed value, or {{gen: {text}}} for a generator"),
            None => "write {one_of: [...]} for a choice, or {value: [...]} for a fixed list".to_owned(),
        })
    })?;
    node.check_keys(keys::RULE)?;
    let mut sources = entries.iter().filter(|(key, _)| keys::SOURCES.contains(&key.value.as_str()));
    let first = sources.next();
    if let (Some((first, _)), Some((second, _))) = (first, sources.next()) {
        return Err(conflict(&first.value, second));
    }
    let rule = ColumnRule {
        place: Some(node.place.clone()),
        source: first.map(|(key, value)| source(&key.value, value)).transpose()?,
        range: node.setting("range", range)?,
        nulls: node.setting("nulls", share)?,
        unique: node.setting("unique", Node::boolean)?.unwrap_or(false),
    };
    match first {
        Some((key, _)) if rule.range.is_some() && !matches!(key.value.as_str(), "gen" | "normal" | "zipf") => {
            Err(conflict("range", key))
        }
        _ => Ok(rule),
    }
}

fn conflict(first: &str, second: &Key) -> Error {
    Error::input(format!("`{first}` and `{}` both say what this column gets", second.value))
        .at(&second.place)
        .help("keep one of them")
}

fn source(key: &str, node: &Node) -> Result<Source> {
    Ok(match key {
        "value" => Source::Value(literal(node)?),
        "one_of" => Source::OneOf(choices(node)?),
        "pattern" => Source::Pattern(quoted_text(node)?),
        "gen" => Source::Generator(node.name()?),
        "expr" => Source::Expression(quoted_text(node)?),
        "normal" => normal(node)?,
        "zipf" => Source::Zipf { exponent: exponent(node)? },
        "sequence" => sequence(node)?,
        "json" => Source::Json(node.to_json()),
        _ => Source::References(node.name()?),
    })
}

/// Patterns and expressions are full of the characters that YAML reads as its own.
fn quoted_text(node: &Node) -> Result<String> {
    node.text().map(str::to_owned).map_err(|error| error.help("put it in quotes"))
}

fn choices(node: &Node) -> Result<Vec<(Literal, f64)>> {
    let weighted = |(key, weight): &(Key, Node)| {
        let choice = super::pieces::with_references(Literal::Text(key.value.clone())).map_err(|e| e.at(&key.place))?;
        match percent(weight).map_or_else(|| weight.number(), Ok) {
            Ok(number) if number >= 0.0 => Ok((choice, number)),
            _ => Err(weight.expected("a weight, 0 or more").help("for equal chances, write a list: [a, b]")),
        }
    };
    let mut choices: Vec<(Literal, f64)> = match &node.kind {
        Kind::List(items) => items.iter().map(|item| Ok((literal(item)?, 1.0))).collect::<Result<_>>()?,
        Kind::Map(entries) => entries.iter().map(weighted).collect::<Result<_>>()?,
        Kind::Scalar { .. } => return Err(node.expected("a list of choices, or a map of choices to weights")),
    };
    choices.retain(|&(_, weight)| weight > 0.0);
    if choices.is_empty() { Err(node.error("`one_of` has nothing to choose from")) } else { Ok(choices) }
}

fn normal(node: &Node) -> Result<Source> {
    node.check_keys(keys::NORMAL).map_err(|error| error.help("write {mean: 50, deviation: 10}"))?;
    let (mean, deviation) = (node.require("mean")?, node.require("deviation")?);
    if deviation.text()?.starts_with('-') {
        return Err(deviation.expected("a deviation, 0 or more"));
    }
    Ok(Source::Normal { mean: scalar(mean)?, deviation: scalar(deviation)? })
}

fn exponent(node: &Node) -> Result<f64> {
    const STEEPEST: f64 = 10.0;
    match node.number() {
        Ok(exponent) if exponent > 0.0 && exponent <= STEEPEST => Ok(exponent),
        _ if node.boolean().is_ok_and(|on| on) => Ok(1.0),
        _ => Err(node.expected(&format!("an exponent above 0 and up to {STEEPEST}")).help("1 is the usual one")),
    }
}

fn sequence(node: &Node) -> Result<Source> {
    let format = |node: &Node| match node.text()? {
        text if text.contains("{n}") || text.contains("{n:") => Ok(text.to_owned()),
        _ => {
            Err(node.expected("a format with {n} in it").help("write \"INV-{n}\", or \"INV-{n:4}\" to pad with zeros"))
        }
    };
    let (start, step, format) = match &node.kind {
        Kind::Scalar { .. } if node.number().is_ok() => (Some(scalar(node)?), None, None),
        Kind::Scalar { .. } if node.is_null() || node.boolean().is_ok_and(|on| on) => (None, None, None),
        Kind::Scalar { .. } => (None, None, Some(format(node)?)),
        _ => {
            node.check_keys(keys::SEQUENCE)?;
            (node.setting("start", scalar)?, node.setting("step", scalar)?, node.setting("format", format)?)
        }
    };
    Ok(Source::Sequence { start, step, format })
}

fn scalar(node: &Node) -> Result<Literal> {
    Ok(Literal::Text(node.text()?.to_owned()))
}

fn range(node: &Node) -> Result<(Literal, Literal)> {
    let (low, high) = ends(node).ok_or_else(|| node.expected("two ends, as in [1, 5] or 1..5"))?;
    if matches!((low.parse::<f64>(), high.parse::<f64>()), (Ok(low), Ok(high)) if low > high) {
        return Err(node.error(format!("this range is empty: {low} is above {high}")).help("put the lower end first"));
    }
    Ok((Literal::Text(low.into()), Literal::Text(high.into())))
}

/// The ends of `[1, 5]` or `1..5`.
pub fn ends(node: &Node) -> Option<(&str, &str)> {
    let (low, high) = match node.as_list() {
        Some([low, high]) => (low.as_text()?, high.as_text()?),
        _ => node.as_text()?.split_once("..")?,
    };
    Some((low.trim(), high.trim_start_matches('=').trim())).filter(|(low, high)| !low.is_empty() && !high.is_empty())
}

fn share(node: &Node) -> Result<f64> {
    let share = percent(node).map(|percent| percent / 100.0).or_else(|| node.number().ok());
    share.filter(|share| (0.0..=1.0).contains(share)).ok_or_else(|| node.expected("a share from 0 to 1, or as in 30%"))
}

fn percent(node: &Node) -> Option<f64> {
    node.as_text()?.strip_suffix('%')?.trim().parse().ok().filter(|percent: &f64| percent.is_finite())
}
