//! Describes the JSON of a database's rows as JSON Schema.

use serde_json::{Map, Value, json};

use crate::expr::{self, Comparison, Context, Expr};
use crate::rules::{self, TableRules};
use crate::schema::{Column, Schema, Table, Type};

pub fn definitions(schema: &Schema, tables: &[&Table]) -> Map<String, Value> {
    let types = expr::named_types(schema);
    let context = Context { functions: &schema.functions, types: &types, now: 0 };
    tables.iter().map(|table| (table.id(), row(table, context))).collect()
}

/// The CHECKs that keywords cannot say are named in a comment.
fn row(table: &Table, context: Context<'_>) -> Value {
    let mut properties: Vec<Value> = table.columns.iter().map(|column| of_type(&column.ty)).collect();
    let rules = TableRules::compile(table, context);
    let mut unsaid: Vec<&str> = rules.unreadable.iter().map(|rule| rule.name.as_str()).collect();
    for condition in &rules.conditions {
        let is_said = match condition.columns[..] {
            [column] if condition.nested.is_none() => {
                say(&condition.expr, &table.columns[column], &mut properties[column])
            }
            _ => false,
        };
        unsaid.extend((!is_said).then_some(condition.name.as_str()));
    }
    let required: Vec<_> = table.columns.iter().filter(|it| it.generated.is_none()).map(|it| &it.name).collect();
    let properties: Map<_, _> =
        table.columns.iter().zip(properties).map(|(column, schema)| property(column, schema)).collect();
    let mut row =
        json!({"type": "object", "properties": properties, "required": required, "additionalProperties": false});
    if !unsaid.is_empty() {
        row["$comment"] = format!("The database also checks {}.", unsaid.join(", ")).into();
    }
    row
}

fn property(column: &Column, schema: Value) -> (String, Value) {
    let mut schema = if column.is_required() { schema } else { or_null(schema) };
    if column.generated.is_some() {
        schema["readOnly"] = true.into();
    }
    (column.name.clone(), schema)
}

fn or_null(mut schema: Value) -> Value {
    if let Some(kind) = schema.get_mut("type") {
        *kind = json!([kind.take(), "null"]);
    }
    if let Some(Value::Array(choices)) = schema.get_mut("enum") {
        choices.push(Value::Null);
    }
    schema
}

fn of_type(ty: &Type) -> Value {
    let formatted = |kind: &str, format: &str| json!({"type": kind, "format": format});
    match ty.base() {
        Type::Bool => json!({"type": "boolean"}),
        &Type::Integer { bits, unsigned } => {
            let (low, high) =
                if unsigned { (0, (1i128 << bits) - 1) } else { (-1i128 << (bits - 1), (1i128 << (bits - 1)) - 1) };
            json!({"type": "integer", "minimum": low, "maximum": high})
        }
        &Type::Numeric(Some((precision, scale))) => {
            let limit = |sign| {
                Value::from(crate::json_schema::Number::from_ticks(sign, i32::from(scale) - i32::from(precision)))
            };
            json!({"type": if scale > 0 { "number" } else { "integer" }, "exclusiveMinimum": limit(-1), "exclusiveMaximum": limit(1)})
        }
        Type::Numeric(None) | Type::Real | Type::Double => json!({"type": "number"}),
        Type::Text { max: Some(max), .. } => json!({"type": "string", "maxLength": max}),
        Type::Uuid => formatted("string", "uuid"),
        Type::Date => formatted("string", "date"),
        Type::Timestamp { zoned, .. } => formatted("string", if *zoned { "date-time" } else { "date-time-local" }),
        Type::Time { zoned: false, .. } => formatted("string", "time-local"),
        Type::Json { .. } => json!({}),
        Type::Enum { labels, .. } => json!({"type": "string", "enum": labels[..]}),
        Type::Array(element) => json!({"type": "array", "items": of_type(element)}),
        Type::Composite { fields, .. } => {
            let properties: Map<_, _> =
                fields.iter().map(|field| (field.name.clone(), or_null(of_type(&field.ty)))).collect();
            let required: Vec<_> = properties.keys().collect();
            json!({"type": "object", "properties": properties, "required": required, "additionalProperties": false})
        }
        _ => json!({"type": "string"}),
    }
}

/// Adds the keywords for a condition on one column, and tells whether they say all of it.
fn say(condition: &Expr, column: &Column, schema: &mut Value) -> bool {
    let is_column = |expr: &Expr| matches!(uncast(expr), Expr::Input { .. });
    let is_text = matches!(column.ty.base(), Type::Text { folded: false, .. } | Type::Enum { .. });
    match condition {
        Expr::And(terms) => terms.iter().filter(|term| !say(term, column, schema)).count() == 0,
        Expr::Or(terms) => match &terms[..] {
            [Expr::IsNull(subject), rest] if is_column(subject) => say(rest, column, schema),
            _ => false,
        },
        Expr::In(subject, values) if is_column(subject) => {
            let json =
                |value| if is_text { rules::text_of(value, &Type::TEXT).map(Value::from) } else { number(value) };
            values.iter().map(json).collect::<Option<Value>>().map(|choices| schema["enum"] = choices).is_some()
        }
        Expr::Matches(subject, matcher) if is_text && is_column(subject) => {
            let source = matcher.source().trim_start_matches("(?s)");
            let is_plain = !source.replace("(?:", "").contains("(?")
                && !["\\A", "\\z", "\\x{", "[[", "[:", "\\p"].iter().any(|it| source.contains(it));
            is_plain
                && schema
                    .as_object_mut()
                    .is_some_and(|schema| schema.entry("pattern").or_insert(source.into()) == source)
        }
        Expr::Compare(comparison, subject, limit) => match (&**subject, &**limit) {
            (subject, Expr::Const(limit)) if is_column(subject) => {
                number(limit).is_some_and(|it| bound(*comparison, it, schema))
            }
            (Expr::Call(callee, arguments), Expr::Const(expr::Value::Int(length)))
                if arguments.iter().all(is_column) =>
            {
                is_text && callee.name() == "length" && limit_length(*comparison, *length, schema)
            }
            _ => false,
        },
        _ => false,
    }
}

fn uncast(expr: &Expr) -> &Expr {
    match expr {
        Expr::Cast(inner, Type::Text { max: None, .. } | Type::Numeric(None) | Type::Double) => uncast(inner),
        other => other,
    }
}

fn number(value: &expr::Value<'_>) -> Option<Value> {
    let is_number = matches!(value, expr::Value::Int(_) | expr::Value::Numeric(_) | expr::Value::Float(_));
    rules::text_of(value, &Type::Numeric(None)).filter(|_| is_number)?.parse().ok().map(Value::Number)
}

fn bound(comparison: Comparison, limit: Value, schema: &mut Value) -> bool {
    let (keyword, is_tighter): (_, fn(f64, f64) -> bool) = match comparison {
        Comparison::Ge => ("minimum", |new, old| new > old),
        Comparison::Gt => ("exclusiveMinimum", |new, old| new > old),
        Comparison::Le => ("maximum", |new, old| new < old),
        Comparison::Lt => ("exclusiveMaximum", |new, old| new < old),
        Comparison::Eq | Comparison::Ne => return false,
    };
    if limit.as_f64().zip(schema[keyword].as_f64()).is_none_or(|(new, old)| is_tighter(new, old)) {
        schema[keyword] = limit;
    }
    true
}

fn limit_length(comparison: Comparison, length: i64, schema: &mut Value) -> bool {
    let (least, most) = match comparison {
        Comparison::Ge => (Some(length), None),
        Comparison::Gt => (Some(length.saturating_add(1)), None),
        Comparison::Le => (None, Some(length)),
        Comparison::Lt => (None, Some(length.saturating_sub(1))),
        Comparison::Eq => (Some(length), Some(length)),
        Comparison::Ne => return false,
    };
    if let Some(least) = least {
        schema["minLength"] = least.max(schema["minLength"].as_i64().unwrap_or(0)).into();
    }
    if let Some(most) = most {
        schema["maxLength"] = most.clamp(0, schema["maxLength"].as_i64().unwrap_or(i64::MAX)).into();
    }
    true
}
