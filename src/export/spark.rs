//! A table as the JSON that Spark's `StructType.fromJson` reads. What Spark has no type for is a string.

use indexmap::IndexMap;
use serde_json::{Value, json};

use crate::json_schema::{Graph, Id, Kinds, Rule};
use crate::schema::{Column, Table, Type};
use crate::values::document::Format;

/// Spark's types cannot refer to themselves, so a recursive schema ends in a string here.
const DEEPEST: usize = 6;

pub fn of_table(table: &Table) -> Value {
    let field = |column: &Column| match (&column.ty, &column.property) {
        (Type::Json { .. }, Some(property)) => {
            let (graph, id) = (property.schema.graph(), property.schema.id);
            field(&column.name, of_schema(graph, id, &mut Vec::new()), !column.not_null || is_nullable(graph, id))
        }
        _ => field(&column.name, of_type(&column.ty), !column.is_required()),
    };
    structure(table.columns.iter().map(field))
}

fn structure(fields: impl Iterator<Item = Value>) -> Value {
    json!({"type": "struct", "fields": fields.collect::<Value>()})
}

fn field(name: &str, ty: Value, is_nullable: bool) -> Value {
    json!({"name": name, "type": ty, "nullable": is_nullable, "metadata": {}})
}

fn of_type(ty: &Type) -> Value {
    match ty.base() {
        Type::Bool => "boolean",
        Type::Integer { bits, unsigned } => match bits + u8::from(*unsigned) {
            ..=8 => "byte",
            9..=16 => "short",
            17..=32 => "integer",
            33..=64 => "long",
            _ => "decimal(20,0)",
        },
        &Type::Numeric(Some((precision @ ..=38, scale @ 0..))) if scale as u16 <= precision => {
            return format!("decimal({precision},{scale})").into();
        }
        Type::Numeric(_) => "decimal(38,18)",
        Type::Real => "float",
        Type::Double => "double",
        Type::Date => "date",
        Type::Timestamp { zoned: true, .. } => "timestamp",
        Type::Timestamp { .. } => "timestamp_ntz",
        Type::Bytea => "binary",
        Type::Array(element) => return json!({"type": "array", "elementType": of_type(element), "containsNull": true}),
        Type::Composite { fields, .. } => {
            return structure(fields.iter().map(|it| field(&it.name, of_type(&it.ty), true)));
        }
        _ => "string",
    }
    .into()
}

fn is_nullable(graph: &Graph, id: Id) -> bool {
    graph.kinds(id).has(Kinds::NULL)
}

fn of_schema(graph: &Graph, id: Id, trail: &mut Vec<Id>) -> Value {
    let kinds = graph.kinds(id) & !Kinds::NULL;
    let format = || {
        graph
            .parts_unless_null(id)
            .iter()
            .find_map(|node| Format::of(node.notes.format.as_deref()?, kinds)?.column_type)
    };
    match kinds {
        Kinds::BOOLEAN => of_type(&Type::Bool),
        Kinds::INTEGER => of_type(&format().unwrap_or(Type::BIGINT)),
        Kinds::NUMBER | Kinds::FRACTION => of_type(&format().unwrap_or(Type::Double)),
        Kinds::STRING => of_type(&format().unwrap_or_default()),
        Kinds::ARRAY | Kinds::OBJECT if trail.len() < DEEPEST && !trail.contains(&id) => {
            trail.push(id);
            let container = of_container(graph, id, kinds, trail);
            trail.pop();
            container
        }
        _ => of_type(&Type::TEXT),
    }
}

fn of_container(graph: &Graph, id: Id, kinds: Kinds, trail: &mut Vec<Id>) -> Value {
    let (mut named, mut required, mut inner) = (IndexMap::new(), Vec::new(), None);
    for rule in graph.parts_unless_null(id).into_iter().flat_map(|node| &node.rules) {
        match rule {
            Rule::Items { first, rest } if first.is_empty() => inner = inner.or(*rest),
            Rule::Properties(members) => {
                named.extend(&members.named);
                inner = inner.or(members.rest);
            }
            Rule::Required(names) => required.extend(names),
            _ => {}
        }
    }
    let mut part =
        |id: Option<Id>| id.map_or((json!("string"), true), |id| (of_schema(graph, id, trail), is_nullable(graph, id)));
    if kinds == Kinds::OBJECT && !named.is_empty() {
        return structure(named.into_iter().map(|(name, &id)| {
            let (ty, may_be_null) = part(Some(id));
            field(name, ty, may_be_null || !required.contains(&name))
        }));
    }
    match (kinds, part(inner)) {
        (Kinds::ARRAY, (ty, nulls)) => json!({"type": "array", "elementType": ty, "containsNull": nulls}),
        (_, (ty, nulls)) => json!({"type": "map", "keyType": "string", "valueType": ty, "valueContainsNull": nulls}),
    }
}
