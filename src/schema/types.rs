//! Column types. They are Postgres's; other sources map theirs onto these.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Check, is_default};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Type {
    Bool,
    Integer {
        bits: u8,
        #[serde(default, skip_serializing_if = "is_default")]
        unsigned: bool,
    },
    Oid,
    /// Precision and scale, or neither.
    Numeric(Option<(u16, i16)>),
    Real,
    Double,
    Money,
    /// `text`, `varchar`, `char`, `name` and `citext`.
    Text {
        /// In characters.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        max: Option<u32>,
        /// `char(n)`: trailing spaces do not count.
        #[serde(default, skip_serializing_if = "is_default")]
        padded: bool,
        /// Comparisons and unique keys ignore letter case.
        #[serde(default, skip_serializing_if = "is_default")]
        folded: bool,
    },
    Uuid,
    Date,
    /// `precision` counts the digits after the second.
    Time {
        zoned: bool,
        precision: u8,
    },
    Timestamp {
        zoned: bool,
        precision: u8,
    },
    Interval,
    Bytea,
    Bit {
        length: Option<u32>,
        varying: bool,
    },
    Json {
        binary: bool,
    },
    Xml,
    Inet,
    Cidr,
    MacAddr,
    MacAddr8,
    TsVector,
    TsQuery,
    Ltree,
    Hstore,
    /// One of Postgres's own geometric types.
    Geometric(Shape),
    /// `shape` is PostGIS's name, such as `Point`, `MultiPolygonZ` or `Geometry`.
    Postgis {
        geography: bool,
        shape: String,
        srid: u32,
    },
    /// pgvector's `vector` and `halfvec`.
    Vector {
        dimensions: Option<u32>,
    },
    Enum {
        name: String,
        labels: Arc<[String]>,
    },
    Array(Box<Type>),
    Composite {
        name: String,
        fields: Vec<Field>,
    },
    Range(Box<Type>),
    /// Holds the type of the bounds, as `Range` does.
    Multirange(Box<Type>),
    Domain(Arc<Domain>),
    /// A type that we do not know, with values that the database accepted for it.
    Other {
        name: String,
        accepted: Vec<String>,
    },
}

impl Type {
    pub const TEXT: Self = Self::Text { max: None, padded: false, folded: false };
    pub const INT: Self = Self::Integer { bits: 32, unsigned: false };
    pub const BIGINT: Self = Self::Integer { bits: 64, unsigned: false };
    pub const TIMESTAMPTZ: Self = Self::Timestamp { zoned: true, precision: 6 };
    pub const JSONB: Self = Self::Json { binary: true };

    /// The type under any domains.
    pub fn base(&self) -> &Self {
        self.domains().last().map_or(self, |domain| &domain.base)
    }

    /// The domains around the base type, outermost first.
    pub fn domains(&self) -> impl Iterator<Item = &Domain> {
        std::iter::successors(self.as_domain(), |domain| domain.base.as_domain())
    }

    fn as_domain(&self) -> Option<&Domain> {
        match self {
            Self::Domain(domain) => Some(domain),
            _ => None,
        }
    }
}

impl Default for Type {
    fn default() -> Self {
        Self::TEXT
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Domain {
    pub name: String,
    pub base: Type,
    #[serde(default, skip_serializing_if = "is_default")]
    pub not_null: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub checks: Vec<Check>,
}

/// A field of a composite type, or an argument of a function.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Field {
    pub name: String,
    #[serde(rename = "type")]
    pub ty: Type,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Shape {
    Point,
    Line,
    Lseg,
    Box,
    Path,
    Polygon,
    Circle,
}
