//! Type names, and the rules by which types meet.

use super::syntax::TypeName;
use crate::schema::{Schema, Type};

pub const NUMERIC: Type = Type::Numeric(None);
pub const TIMESTAMP: Type = Type::Timestamp { zoned: false, precision: 6 };

/// Every enum, domain and composite that the schema's columns and functions use, for
/// [`Context::types`](super::Context::types).
pub fn named_types(schema: &Schema) -> Vec<Type> {
    let columns = schema.tables.iter().flat_map(|table| &table.columns).map(|column| &column.ty);
    let arguments = schema.functions.iter().flat_map(|function| &function.arguments).map(|argument| &argument.ty);
    let mut pending: Vec<&Type> =
        columns.chain(arguments).chain(schema.functions.iter().map(|function| &function.returns)).collect();
    let mut found = std::collections::BTreeMap::new();
    while let Some(ty) = pending.pop() {
        if name_of(ty).is_some_and(|name| found.insert(name, ty).is_some()) {
            continue;
        }
        match ty {
            Type::Array(inner) | Type::Range(inner) | Type::Multirange(inner) => pending.push(inner),
            Type::Composite { fields, .. } => pending.extend(fields.iter().map(|field| &field.ty)),
            Type::Domain(domain) => pending.push(&domain.base),
            _ => {}
        }
    }
    found.into_values().cloned().collect()
}

fn name_of(ty: &Type) -> Option<&str> {
    match ty {
        Type::Enum { name, .. } | Type::Composite { name, .. } => Some(name),
        Type::Domain(domain) => Some(&domain.name),
        _ => None,
    }
}

/// The type that a cast names: one of Postgres's, of a common extension's, or of the schema's `own`.
pub fn resolve(wanted: &TypeName, own: &[Type]) -> Option<Type> {
    let find = |fits: &dyn Fn(&str) -> bool| {
        own.iter().find(|ty| name_of(ty).is_some_and(|name| fits(&name.replace('"', "")))).cloned()
    };
    let qualified = format!("{}.{}", wanted.schema.as_deref().unwrap_or("public"), wanted.name);
    let exact = || find(&|name| name == qualified).or_else(|| find(&|name| name == wanted.name));
    let built_in = || built_in(&wanted.name, &wanted.modifiers);
    let ty = match wanted.schema {
        Some(_) => exact().or_else(built_in),
        None => built_in().or_else(exact).or_else(|| find(&|name| name.rsplit('.').next() == Some(&wanted.name))),
    }?;
    Some(if wanted.array { Type::Array(Box::new(ty)) } else { ty })
}

pub fn built_in(name: &str, modifiers: &[i32]) -> Option<Type> {
    let first = modifiers.first().map(|&number| u32::try_from(number)).transpose().ok()?;
    let precision = first.map_or(6, |digits| digits.min(6) as u8);
    Some(match name {
        "bool" | "boolean" => Type::Bool,
        "int2" | "smallint" => Type::Integer { bits: 16, unsigned: false },
        "int4" | "int" | "integer" => Type::INT,
        "int8" | "bigint" => Type::BIGINT,
        "oid" => Type::Oid,
        "numeric" | "decimal" => match first {
            Some(digits) => {
                Type::Numeric(Some((digits.try_into().ok()?, (*modifiers.get(1).unwrap_or(&0)).try_into().ok()?)))
            }
            None => NUMERIC,
        },
        "float4" | "real" => Type::Real,
        "float8" | "float" => Type::Double,
        "money" => Type::Money,
        "text" | "varchar" | "name" => Type::Text { max: first, padded: false, folded: false },
        "bpchar" | "char" | "character" => Type::Text { max: first, padded: true, folded: false },
        "citext" => Type::Text { max: None, padded: false, folded: true },
        "uuid" => Type::Uuid,
        "date" => Type::Date,
        "time" | "timetz" => Type::Time { zoned: name == "timetz", precision },
        "timestamp" | "timestamptz" => Type::Timestamp { zoned: name == "timestamptz", precision },
        "interval" if first.is_none() => Type::Interval,
        "bytea" => Type::Bytea,
        "bit" | "varbit" if first.is_none() => Type::Bit { length: None, varying: true },
        "json" | "jsonb" => Type::Json { binary: name == "jsonb" },
        "inet" => Type::Inet,
        "cidr" => Type::Cidr,
        "macaddr" => Type::MacAddr,
        "macaddr8" => Type::MacAddr8,
        "ltree" => Type::Ltree,
        "hstore" => Type::Hstore,
        _ => {
            let bound = match name.strip_suffix("multirange").or(name.strip_suffix("range"))? {
                "int4" => Type::INT,
                "int8" => Type::BIGINT,
                "num" => NUMERIC,
                "date" => Type::Date,
                "ts" => TIMESTAMP,
                "tstz" => Type::TIMESTAMPTZ,
                _ => return None,
            };
            if name.ends_with("multirange") { Type::Multirange(Box::new(bound)) } else { Type::Range(Box::new(bound)) }
        }
    })
}

/// The type without its domains, lengths and precisions, which is what operators see.
pub fn plain(ty: &Type) -> Type {
    match ty.base() {
        Type::Integer { bits: bits @ (16 | 32), unsigned: false } => Type::Integer { bits: *bits, unsigned: false },
        Type::Integer { .. } | Type::Oid => Type::BIGINT,
        Type::Numeric(_) => NUMERIC,
        Type::Text { padded, folded, .. } => Type::Text { max: None, padded: *padded, folded: *folded },
        Type::Time { zoned, .. } => Type::Time { zoned: *zoned, precision: 6 },
        Type::Timestamp { zoned, .. } => Type::Timestamp { zoned: *zoned, precision: 6 },
        Type::Bit { .. } => Type::Bit { length: None, varying: true },
        Type::Array(element) => Type::Array(Box::new(plain(element))),
        Type::Range(bound) => Type::Range(Box::new(plain(bound))),
        other => other.clone(),
    }
}

/// Types that convert of their own accord form ladders. This is a plain type's ladder and its rung.
fn rung(ty: &Type) -> Option<(u8, u8)> {
    Some(match ty {
        Type::Integer { bits, .. } => (0, bits / 32),
        Type::Numeric(_) => (0, 3),
        Type::Real => (0, 4),
        Type::Double => (0, 5),
        Type::Text { padded, folded, .. } => (1, u8::from(!padded) + u8::from(!padded && !folded)),
        Type::Date => (2, 0),
        Type::Timestamp { zoned, .. } => (2, 1 + u8::from(*zoned)),
        Type::Cidr => (3, 0),
        Type::Inet => (3, 1),
        Type::Json { binary } => (4, u8::from(*binary)),
        Type::Array(element) => rung(element).map(|(ladder, rung)| (ladder + 8, rung))?,
        _ => return None,
    })
}

/// Whether a value of one plain type serves as the other without a cast being written.
pub fn widens(from: &Type, to: &Type) -> bool {
    from == to || rung(from).zip(rung(to)).is_some_and(|(from, to)| from.0 == to.0 && from.1 <= to.1)
}

/// The wider of two plain types.
pub fn common(a: Type, b: Type) -> Option<Type> {
    if widens(&a, &b) { Some(b) } else { widens(&b, &a).then_some(a) }
}

pub fn is_number(ty: &Type) -> bool {
    rung(ty).is_some_and(|(ladder, _)| ladder == 0)
}

/// A short name for messages.
pub fn describe(ty: &Type) -> String {
    match ty {
        Type::Array(element) => format!("{}[]", describe(element)),
        _ => name_of(ty).map(str::to_owned).unwrap_or_else(|| {
            format!("{ty:?}").chars().take_while(char::is_ascii_alphanumeric).collect::<String>().to_lowercase()
        }),
    }
}
