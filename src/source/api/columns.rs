//! Gives a property a column: a real type with CHECKs where those can say all that its schema does, and else JSON.

use serde_json::Value;

use super::conditions::{check, on_scalar};
use crate::json_schema::{JsonSchema, Kinds, Node, Number, Rule};
use crate::schema::{Column, Property, Table, Type};
use crate::values::document::{Format, Member, Prover};

/// The column types count in ticks, which cannot be very fine or very many.
const MOST_DECIMALS: i32 = 6;
const MOST_DIGITS: i32 = 15;
/// Unlike `jsonb`, it keeps properties in their order.
const JSON: Type = Type::Json { binary: false };
const RANDOM_UUID: &str = "4d5f65a8-4b1d-4095-b753-d75272ee69fd";

pub fn add(table: &mut Table, member: &Member, schema: JsonSchema, prover: &Prover) {
    let Some((column, conditions)) = scalar(&table.name, member, &schema, prover) else {
        return table.columns.push(column(member, &schema, JSON));
    };
    for (keyword, expression) in conditions {
        table.checks.push(check(table, &format!("{}_{keyword}", member.name), expression, vec![member.name.clone()]));
    }
    table.columns.push(column);
}

/// The one column of a table whose records are not split into properties.
pub fn whole(schema: JsonSchema) -> Column {
    let member = Member { name: "value".into(), id: schema.id, is_required: true, tag: None };
    Column { not_null: true, ..column(&member, &schema, JSON) }
}

fn column(member: &Member, schema: &JsonSchema, ty: Type) -> Column {
    let is_nullable = schema.accepts(schema.id, &Value::Null);
    Column {
        name: member.name.clone(),
        sql_type: if matches!(ty, Type::Enum { .. }) { "text".into() } else { ty.to_string() },
        ty,
        not_null: member.is_required && !is_nullable,
        property: Some(Property { schema: schema.clone(), omits_null: !member.is_required && !is_nullable }),
        ..Column::default()
    }
}

/// The column, and the condition for each keyword that its type does not cover.
fn scalar(
    table: &str,
    member: &Member,
    schema: &JsonSchema,
    prover: &Prover,
) -> Option<(Column, Vec<(&'static str, String)>)> {
    let graph = schema.graph();
    let nodes = graph.parts_unless_null(schema.id);
    let is_link = |rule: &Rule| {
        matches!(rule, Rule::Type(_) | Rule::Ref(_) | Rule::AllOf(_)) || graph.only_branch(rule).is_some()
    };
    let kinds = graph.kinds(schema.id) & !Kinds::NULL;
    let applies = |rule: &&Rule| !is_link(rule) && (rule.subject().is_empty() || rule.subject().has(kinds));
    let mut rules: Vec<&Rule> = nodes.iter().flat_map(|node| &node.rules).filter(applies).collect();
    let format =
        nodes.iter().find_map(|node| Format::of(node.notes.format.as_deref()?, kinds)).filter(|it| it.kinds.has(kinds));

    let labels = labels(member, schema, &nodes).filter(|_| kinds == Kinds::STRING);
    let ty = match (labels, kinds) {
        (Some(labels), _) => {
            rules.clear();
            Type::Enum { name: format!("{table}_{}", member.name), labels: labels.into() }
        }
        (None, Kinds::BOOLEAN) => Type::Bool,
        (None, Kinds::STRING) if nodes.iter().any(|node| node.notes.content.is_some()) => return None,
        (None, Kinds::STRING) => text_type(format.as_ref(), &rules)?,
        (None, Kinds::INTEGER | Kinds::NUMBER | Kinds::FRACTION) => number_type(kinds, format.as_ref(), &rules)?,
        _ => return None,
    };
    let column = column(member, schema, ty);
    let mut conditions: Vec<_> =
        rules.iter().map(|rule| Some((rule.keyword(), on_scalar(graph, rule, &column)?))).collect::<Option<_>>()?;
    // A style gives way to limits, so beside any the format must be a limit too.
    let is_limited = column.ty == Type::TEXT && !conditions.is_empty();
    if let Some(format) = format.filter(|format| is_limited && prover.can_spell(graph, format, &rules)) {
        conditions.push(("format", on_scalar(graph, &Rule::Pattern(format.pattern()?), &column)?));
    }
    conditions.retain(|(_, condition)| condition != "true");
    Some((column, conditions))
}

/// The strings that an `enum` allows, or the tag of a subtype.
fn labels(member: &Member, schema: &JsonSchema, nodes: &[&Node]) -> Option<Vec<String>> {
    let allowed = |values: &[Value]| {
        let valid = values.iter().filter(|value| schema.accepts(schema.id, value)).filter_map(Value::as_str);
        let labels: indexmap::IndexSet<String> = valid.map(String::from).collect();
        (!labels.is_empty()).then(|| labels.into_iter().collect())
    };
    let listed = |rule: &Rule| if let Rule::Enum(values) = rule { allowed(values) } else { None };
    let tagged = member.tag.as_deref().and_then(|tag| allowed(&[tag.into()]));
    tagged.or_else(|| nodes.iter().flat_map(|node| &node.rules).find_map(listed))
}

fn text_type(format: Option<&Format>, rules: &[&Rule]) -> Option<Type> {
    match format.map_or(Some(Type::TEXT), |format| format.column_type.clone())? {
        // The type's own values are of version 4, and a pattern may ask for another.
        Type::Uuid if !rules.iter().all(|rule| rule.admits(&RANDOM_UUID.into())) => Some(Type::TEXT),
        ty @ (Type::Text { .. } | Type::Uuid) => Some(ty),
        // A time is not spelled in a column as it is in JSON, so rules about its text would test the wrong thing.
        ty => rules.is_empty().then_some(ty),
    }
}

fn number_type(kinds: Kinds, format: Option<&Format>, rules: &[&Rule]) -> Option<Type> {
    let (mut decimals, mut is_exact) = (0, false);
    for rule in rules {
        let (numbers, is_reached) = match rule {
            Rule::Minimum(bound) => (vec![bound.value], bound.value > Number::ZERO),
            Rule::Maximum(bound) => (vec![bound.value], bound.value < Number::ZERO),
            Rule::MultipleOf(step) => (vec![*step], true),
            Rule::Enum(values) => (values.iter().filter_map(Number::of).collect(), true),
            _ => continue,
        };
        is_exact |= matches!(rule, Rule::MultipleOf(_) | Rule::Enum(_));
        decimals = numbers.iter().map(|number| number.scale()).fold(decimals, i32::max);
        if decimals > MOST_DECIMALS
            || is_reached && numbers.iter().any(|number| number.magnitude() > MOST_DIGITS - decimals)
        {
            return None;
        }
    }
    match format.map(|format| format.column_type.clone()) {
        Some(ty @ Some(Type::Integer { .. })) => ty,
        Some(ty @ Some(Type::Numeric(Some((_, scale))))) => {
            ty.filter(|_| kinds != Kinds::INTEGER && i32::from(scale) >= decimals)
        }
        _ if kinds == Kinds::INTEGER => Some(Type::BIGINT),
        _ if is_exact => Some(Type::Numeric(Some((MOST_DIGITS as u16, decimals as i16)))),
        Some(Some(Type::Real)) if rules.is_empty() => Some(Type::Real),
        _ => Some(Type::Double),
    }
}
