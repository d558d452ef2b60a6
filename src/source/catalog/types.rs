//! Maps Postgres's types onto the model's.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use serde::Deserialize;

use super::{Oid, fetch};
use crate::Result;
use crate::db::Connection;
use crate::schema::{Check, Domain, Field, Shape, Type};

/// PostGIS's shapes, by the number that a type modifier holds.
const POSTGIS_SHAPES: &[&str] = &[
    "Geometry",
    "Point",
    "LineString",
    "Polygon",
    "MultiPoint",
    "MultiLineString",
    "MultiPolygon",
    "GeometryCollection",
    "CircularString",
    "CompoundCurve",
    "CurvePolygon",
    "MultiCurve",
    "MultiSurface",
    "PolyhedralSurface",
    "Triangle",
    "Tin",
];

#[derive(Deserialize)]
struct TypeRow {
    oid: Oid,
    name: String,
    sql_name: String,
    kind: char,
    inner_oid: Option<Oid>,
    inner_modifier: i32,
    not_null: bool,
    labels: Arc<[String]>,
    fields: Vec<(String, Oid, i32)>,
    checks: Vec<Check>,
}

#[derive(Default)]
pub struct Types(HashMap<Oid, TypeRow>);

impl Types {
    /// Fetches these types, and those that they are made of.
    pub fn load(&mut self, db: &Connection, oids: impl Iterator<Item = Oid>) -> Result<()> {
        let missing: BTreeSet<Oid> = oids.filter(|oid| !self.0.contains_key(oid)).collect();
        if missing.is_empty() {
            return Ok(());
        }
        let list = missing.iter().map(Oid::to_string).collect::<Vec<_>>().join(",");
        let rows: Vec<TypeRow> = fetch(db, &include_str!("queries/types.sql").replace("$1", &format!("'{{{list}}}'")))?;
        let parts = rows.iter().flat_map(|row| row.fields.iter().map(|field| field.1).chain(row.inner_oid));
        let parts: Vec<Oid> = parts.collect();
        self.0.extend(rows.into_iter().map(|row| (row.oid, row)));
        self.load(db, parts.into_iter())
    }

    /// `modifier` is the packed length or precision, or -1.
    pub fn get(&self, oid: Oid, modifier: i32) -> Type {
        let Some(row) = self.0.get(&oid) else { return Type::TEXT };
        let inner = |modifier| self.get(row.inner_oid.unwrap_or_default(), modifier);
        let name = row.sql_name.clone();
        match row.kind {
            'a' => Type::Array(inner(modifier).into()),
            'r' => Type::Range(inner(-1).into()),
            'm' => Type::Multirange(inner(-1).into()),
            'e' => Type::Enum { name, labels: row.labels.clone() },
            'c' => {
                let field = |(name, oid, modifier): &(String, _, _)| Field {
                    name: name.clone(),
                    ty: self.get(*oid, *modifier),
                };
                Type::Composite { name, fields: row.fields.iter().map(field).collect() }
            }
            'd' => {
                let (base, checks) = (inner(row.inner_modifier), row.checks.clone());
                Type::Domain(Arc::new(Domain { name, base, not_null: row.not_null, checks }))
            }
            _ => {
                base_type(&row.name, u32::try_from(modifier).ok()).unwrap_or(Type::Other { name, accepted: Vec::new() })
            }
        }
    }
}

fn base_type(name: &str, modifier: Option<u32>) -> Option<Type> {
    // Lengths and numeric precisions are stored with the size of a value's header added.
    let packed = modifier.and_then(|modifier| modifier.checked_sub(4));
    let precision = modifier.map_or(6, |digits| digits as u8);
    let text = |max, padded, folded| Type::Text { max, padded, folded };
    Some(match name {
        "bool" => Type::Bool,
        "int2" => Type::Integer { bits: 16, unsigned: false },
        "int4" => Type::INT,
        "int8" => Type::BIGINT,
        "oid" => Type::Oid,
        // The scale is eleven bits with a sign.
        "numeric" => {
            Type::Numeric(packed.map(|packed| ((packed >> 16) as u16, ((packed & 0x7ff) ^ 1024) as i16 - 1024)))
        }
        "float4" => Type::Real,
        "float8" => Type::Double,
        "money" => Type::Money,
        "text" | "varchar" => text(packed, false, false),
        "bpchar" => text(packed, true, false),
        "char" => text(Some(1), false, false),
        "name" => text(Some(63), false, false),
        "citext" => text(None, false, true),
        "uuid" => Type::Uuid,
        "date" => Type::Date,
        "time" | "timetz" => Type::Time { zoned: name == "timetz", precision },
        "timestamp" | "timestamptz" => Type::Timestamp { zoned: name == "timestamptz", precision },
        "interval" => Type::Interval,
        "bytea" => Type::Bytea,
        "bit" | "varbit" => Type::Bit { length: modifier, varying: name == "varbit" },
        "json" | "jsonb" => Type::Json { binary: name == "jsonb" },
        "xml" => Type::Xml,
        "inet" => Type::Inet,
        "cidr" => Type::Cidr,
        "macaddr" => Type::MacAddr,
        "macaddr8" => Type::MacAddr8,
        "tsvector" => Type::TsVector,
        "tsquery" => Type::TsQuery,
        "ltree" => Type::Ltree,
        "hstore" => Type::Hstore,
        "point" => Type::Geometric(Shape::Point),
        "line" => Type::Geometric(Shape::Line),
        "lseg" => Type::Geometric(Shape::Lseg),
        "box" => Type::Geometric(Shape::Box),
        "path" => Type::Geometric(Shape::Path),
        "polygon" => Type::Geometric(Shape::Polygon),
        "circle" => Type::Geometric(Shape::Circle),
        "geometry" | "geography" => postgis(name == "geography", modifier.unwrap_or(0))?,
        "vector" | "halfvec" => Type::Vector { dimensions: modifier },
        _ => return None,
    })
}

/// From the top, the modifier holds the SRID, six bits for the shape, and one each for Z and M.
fn postgis(geography: bool, modifier: u32) -> Option<Type> {
    const WGS_84: u32 = 4326;
    let shape = POSTGIS_SHAPES.get((modifier as usize >> 2) & 0x3f)?;
    let srid = match (modifier >> 8) & 0xf_ffff {
        0 if geography => WGS_84,
        srid => srid,
    };
    Some(Type::Postgis { geography, shape: format!("{shape}{}", ["", "M", "Z", "ZM"][modifier as usize & 3]), srid })
}

/// The type as the real database would print it. Our stand-in for PostGIS prints its modifier as a number.
pub fn spelled(printed: String, ty: &Type) -> String {
    match (ty, printed.split_once('(')) {
        (Type::Postgis { shape, srid: 0, .. }, Some((name, _))) => format!("{name}({shape})"),
        (Type::Postgis { shape, srid, .. }, Some((name, _))) => format!("{name}({shape},{srid})"),
        _ => printed,
    }
}
