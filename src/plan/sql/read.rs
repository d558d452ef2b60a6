//! The reading half of a statement: columns, embedded tables, filters and order.

use serde_json::Value;

use super::statement::{Builder, Rejection, rejection, where_clause};
use crate::plan::catalog::{Link, Pairs, Relation};
use crate::plan::columns::{Embed, Field, Item, Order, Selection};
use crate::plan::json::text;
use crate::plan::request::{Comparison, Condition, Operator, joined, operand};
use crate::schema::{quote_name, quote_text};

/// The table that one level of a select reads.
pub struct Scope<'a> {
    /// `None` for the result of a function that returns no table's rows.
    relation: Option<&'a Relation>,
    /// Quoted.
    pub alias: String,
    /// The labels of the embeds that lead here.
    path: Vec<String>,
}

impl<'a> Scope<'a> {
    pub fn top(relation: Option<&'a Relation>, alias: &str) -> Self {
        Self { relation, alias: quote_name(alias), path: Vec::new() }
    }

    fn field(&self, field: &Field) -> String {
        let column = format!("{}.{}", self.alias, quote_name(&field.column));
        let step = |(arrow, key): &(&str, String)| match key.parse::<i32>() {
            Ok(index) => format!(" {arrow} {index}"),
            Err(_) => format!(" {arrow} {}", quote_text(key)),
        };
        match &field.json_path[..] {
            [] => column,
            path => format!("(to_jsonb({column}){})", joined(path.iter().map(step), "")),
        }
    }

    fn order(&self, order: &Order) -> String {
        let nulls = order.nulls_first.map_or("", |first| if first { " nulls first" } else { " nulls last" });
        format!("{}{}{nulls}", self.field(&order.field), if order.descending { " desc" } else { "" })
    }
}

impl<'a> Builder<'a> {
    pub fn select(
        &mut self,
        scope: &Scope<'a>,
        selection: &Selection,
        source: &str,
        mut conditions: Vec<String>,
    ) -> Result<String, Rejection> {
        let mut outputs = Vec::new();
        for item in &selection.0 {
            match item {
                Item::All => outputs.push(format!("{}.*", scope.alias)),
                // `visits(count)` needs nothing more: lacking such a column, Postgres reads `t.count` as `count(t)`.
                Item::Column { alias, field, cast } => {
                    let cast = cast.as_ref().map_or_else(String::new, |cast| format!("::{cast}"));
                    let label = quote_name(alias.as_deref().unwrap_or(field.label()));
                    outputs.push(format!("{}{cast} as {label}", scope.field(field)));
                }
                Item::Embed(embed) => {
                    let (rows, is_to_many) = self.embedded(scope, embed)?;
                    let value = if is_to_many { "coalesce(json_agg(item.*), '[]')" } else { "to_json(item.*)" };
                    if !embed.selection.0.is_empty() {
                        outputs.push(format!("(select {value} from ({rows}) item) as {}", quote_name(embed.label())));
                    }
                    if embed.inner {
                        conditions.push(format!("exists ({rows})"));
                    }
                }
            }
        }
        let orders = self.rest.order.iter().filter(|order| order.field.embeds == scope.path);
        let order = joined(orders.map(|order| scope.order(order)), ", ");
        let order = if order.is_empty() { order } else { format!(" order by {order}") };
        Ok(format!("select {} from {source} {}{}{order}", outputs.join(", "), scope.alias, where_clause(&conditions)))
    }

    pub fn link(&self, scope: &Scope<'a>, embed: &Embed) -> Result<Link<'a>, Rejection> {
        let mut links = scope.relation.map(|outer| self.catalog.links(outer, embed)).unwrap_or_default();
        let both = format!("'{}' and '{}'", scope.relation.map_or(&self.rest.target, |outer| &outer.id.1), embed.name);
        match (links.pop(), links.is_empty()) {
            (Some(link), true) => Ok(link),
            (Some(_), false) => {
                let message = format!("Could not embed because more than one relationship was found for {both}");
                Err(rejection(300, "PGRST201", message))
            }
            (None, _) => Err(rejection(
                400,
                "PGRST200",
                format!("Could not find a relationship between {both} in the schema cache"),
            )),
        }
    }

    /// The rows that belong to one outer row, and whether there may be several.
    fn embedded(&mut self, outer: &Scope<'a>, embed: &Embed) -> Result<(String, bool), Rejection> {
        let link = self.link(outer, embed)?;
        let path = [&outer.path[..], &[embed.label().to_owned()]].concat();
        let alias = quote_name(&format!("{}_{}", link.target.id.1, path.len()));
        let scope = Scope { relation: Some(link.target), alias, path };
        let equal = |left: &str, pairs: &Pairs, right: &str| {
            let pair = |(a, b): &(String, String)| format!("{left}.{} = {right}.{}", quote_name(a), quote_name(b));
            joined(pairs.iter().map(pair), " and ")
        };
        let join = match &link.junction {
            None => equal(&outer.alias, &link.pairs, &scope.alias),
            Some((table, onward)) => {
                let (near, far) =
                    (equal(&outer.alias, &link.pairs, "junction"), equal("junction", onward, &scope.alias));
                format!("exists (select from {} junction where {near} and {far})", table.sql())
            }
        };
        let conditions = [vec![join], self.conditions(&scope)].concat();
        Ok((self.select(&scope, &embed.selection, &link.target.id.sql(), conditions)?, link.is_to_many))
    }

    /// The request's filters that apply to this table.
    pub fn conditions(&mut self, scope: &Scope<'_>) -> Vec<String> {
        let own = self.rest.filters.iter().filter(|condition| condition.embeds() == scope.path);
        own.map(|condition| self.condition(scope, condition)).collect()
    }

    fn condition(&mut self, scope: &Scope<'_>, condition: &Condition) -> String {
        let (parts, separator) = match condition {
            Condition::Compare(comparison) => return self.comparison(scope, comparison),
            Condition::Any(parts) => (parts, " or "),
            Condition::All(parts) => (parts, " and "),
        };
        format!("({})", joined(parts.iter().map(|part| self.condition(scope, part)), separator))
    }

    fn comparison(&mut self, scope: &Scope<'_>, comparison: &Comparison) -> String {
        let (operator, negated) = comparison.effective_operator();
        let right = match (operator, &comparison.value) {
            (Operator::Is, value) => match &*text(value) {
                "true" => "true".to_owned(),
                "false" => "false".to_owned(),
                _ => "null".to_owned(),
            },
            (Operator::In, _) => format!("({})", self.binder.bind(Some(&operand(&comparison.value)))),
            (Operator::Like | Operator::Ilike, Value::String(pattern)) => {
                self.binder.bind(Some(&pattern.replace('*', "%")))
            }
            _ => self.binder.bind(Some(&operand(&comparison.value))),
        };
        let not = if negated { "not " } else { "" };
        format!("{not}{} {} {right}", scope.field(&comparison.field), operator.spelling().sql)
    }
}
