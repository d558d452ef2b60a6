//! Spells a request as PostgREST's address, headers and body.

use indexmap::IndexMap;
use serde_json::Value;

use super::Outgoing;
use crate::db::{encode_path, encode_segment};
use crate::plan::columns::{Order, spelt};
use crate::plan::json::text;
use crate::plan::request::{Comparison, Condition, Operator, Rest, Verb, double_quoted, joined, operand};

pub fn outgoing(rest: &Rest) -> Outgoing {
    let outgoing = addressed(rest, rest.method(), Vec::new());
    if matches!(rest.verb, Verb::Select | Verb::Delete) { outgoing } else { outgoing.json(&rest.body) }
}

/// A read that shows whether the request had anything to reach. PostgREST runs a GET in a read-only transaction.
pub fn harmless_twin(rest: &Rest) -> Option<Outgoing> {
    match rest.verb {
        Verb::Select => Some(outgoing(rest)),
        Verb::Update | Verb::Delete => Some(outgoing(&rest.rows_aimed_at())),
        Verb::Rpc => {
            // An address cannot spell null.
            let arguments = rest.body.as_object()?.iter();
            let arguments = arguments.map(|(name, value)| (!value.is_null()).then(|| (name.clone(), operand(value))));
            Some(addressed(rest, "GET", arguments.collect::<Option<_>>()?))
        }
        Verb::Insert | Verb::Upsert => None,
    }
}

fn addressed(rest: &Rest, method: &str, mut query: Vec<(String, String)>) -> Outgoing {
    query.extend(parameters(rest));
    let query =
        joined(query.iter().map(|(name, value)| format!("{}={}", encode_segment(name), encode_segment(value))), "&");
    let path = format!("/rest/v1{}{}{query}", encode_path(&rest.path()), if query.is_empty() { "" } else { "?" });
    let profile = if method == "GET" { "accept-profile" } else { "content-profile" };
    let headers = [
        (profile, rest.split_target().0.map(str::to_owned)),
        ("accept", rest.single.then(|| "application/vnd.pgrst.object+json".to_owned())),
        ("prefer", Some(preferences(rest).join(",")).filter(|preferences| !preferences.is_empty())),
    ];
    let headers = headers.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?))).collect();
    Outgoing { headers, ..Outgoing::new(method, path) }
}

fn preferences(rest: &Rest) -> Vec<&'static str> {
    let is_upsert = rest.verb == Verb::Upsert;
    let wishes = [
        (rest.verb.writes() || rest.count, "count=exact"),
        (rest.verb.writes() && rest.columns.is_some(), "return=representation"),
        (is_upsert && rest.ignore_duplicates, "resolution=ignore-duplicates"),
        (is_upsert && !rest.ignore_duplicates, "resolution=merge-duplicates"),
    ];
    wishes.into_iter().filter_map(|(wanted, wish)| wanted.then_some(wish)).collect()
}

fn parameters(rest: &Rest) -> Vec<(String, String)> {
    let within = |embeds: &[String], name: &str| joined(embeds.iter().map(|embed| spelt(embed) + "."), "") + name;
    let mut parameters: Vec<(String, String)> = Vec::new();
    for condition in &rest.filters {
        let (name, value) = match condition {
            Condition::Compare(comparison) => (comparison.field.to_string(), test(comparison, str::to_owned)),
            Condition::Any(parts) => ("or".to_owned(), list(parts)),
            Condition::All(parts) => ("and".to_owned(), list(parts)),
        };
        parameters.push((within(condition.embeds(), &name), value));
    }
    let mut orders: IndexMap<String, Vec<String>> = IndexMap::new();
    for order in &rest.order {
        orders.entry(within(&order.field.embeds, "order")).or_default().push(ordering(order));
    }
    parameters.extend(orders.into_iter().map(|(name, terms)| (name, terms.join(","))));
    let has_rows = rest.verb.writes() && rest.body.is_array();
    let plain = [
        ("select", rest.columns.as_ref().map(ToString::to_string)),
        ("limit", rest.limit.as_ref().map(|limit| text(limit).into_owned())),
        ("offset", rest.offset.as_ref().map(|offset| text(offset).into_owned())),
        ("on_conflict", Some(joined(rest.on_conflict.iter().map(|column| spelt(column)), ","))),
        // Without it, PostgREST wants every row to have the same keys.
        ("columns", has_rows.then(|| joined(rest.body_names().into_iter().map(spelt), ","))),
    ];
    let given =
        plain.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value.filter(|value| !value.is_empty())?)));
    parameters.extend(given);
    parameters
}

fn ordering(order: &Order) -> String {
    let nulls = order.nulls_first.map_or("", |first| if first { ".nullsfirst" } else { ".nullslast" });
    format!("{}{}{nulls}", order.field, if order.descending { ".desc" } else { ".asc" })
}

fn list(conditions: &[Condition]) -> String {
    let term = |condition: &Condition| match condition {
        Condition::Compare(comparison) => format!("{}.{}", comparison.field, test(comparison, double_quoted)),
        Condition::Any(parts) => format!("or{}", list(parts)),
        Condition::All(parts) => format!("and{}", list(parts)),
    };
    format!("({})", joined(conditions.iter().map(term), ","))
}

/// Inside a list a value needs quotes, and outside one it must have none.
fn test(comparison: &Comparison, quote: fn(&str) -> String) -> String {
    let (operator, negated) = comparison.effective_operator();
    let right = match (operator, &comparison.value) {
        (Operator::Is, value) => text(value).into_owned(),
        (Operator::In, Value::Array(items)) => {
            format!("({})", joined(items.iter().map(|item| double_quoted(&text(item))), ","))
        }
        _ => quote(&operand(&comparison.value)),
    };
    format!("{}{}.{right}", if negated { "not." } else { "" }, operator.spelling().http)
}
