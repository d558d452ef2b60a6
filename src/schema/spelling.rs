//! Types as Postgres spells them, for the sources and parts that have no spelling of their own.

use std::fmt;

use super::Type;

/// A type that Postgres lacks is spelled as the smallest one that holds its values.
impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let zone = |zoned: bool| if zoned { " with time zone" } else { " without time zone" };
        let digits = |precision: u8| if precision < 6 { format!("({precision})") } else { String::new() };
        match self {
            Self::Integer { bits, unsigned } => f.write_str(match bits + u8::from(*unsigned) {
                ..=16 => "smallint",
                17..=32 => "integer",
                33..=64 => "bigint",
                _ => "numeric(20,0)",
            }),
            Self::Numeric(Some((precision, scale))) => write!(f, "numeric({precision},{scale})"),
            Self::Text { max: Some(max), padded: true, .. } => write!(f, "character({max})"),
            Self::Text { max: Some(max), .. } => write!(f, "character varying({max})"),
            &Self::Time { zoned, precision } => write!(f, "time{}{}", digits(precision), zone(zoned)),
            &Self::Timestamp { zoned, precision } => write!(f, "timestamp{}{}", digits(precision), zone(zoned)),
            Self::Bit { length: Some(length), varying } => {
                write!(f, "bit{}({length})", if *varying { " varying" } else { "" })
            }
            Self::Postgis { geography, shape, srid } => {
                write!(f, "{}({shape},{srid})", if *geography { "geography" } else { "geometry" })
            }
            Self::Vector { dimensions: Some(dimensions) } => write!(f, "vector({dimensions})"),
            Self::Enum { name, .. } | Self::Composite { name, .. } | Self::Other { name, .. } => f.write_str(name),
            Self::Domain(domain) => f.write_str(&domain.name),
            Self::Array(element) => write!(f, "{element}[]"),
            Self::Range(bound) => write!(f, "{}range", range_prefix(bound)),
            Self::Multirange(bound) => write!(f, "{}multirange", range_prefix(bound)),
            Self::Geometric(shape) => write!(f, "{}", format!("{shape:?}").to_lowercase()),
            Self::Bool => f.write_str("boolean"),
            Self::Numeric(None) => f.write_str("numeric"),
            Self::Double => f.write_str("double precision"),
            Self::Text { .. } => f.write_str("text"),
            Self::Bit { .. } => f.write_str("bit varying"),
            Self::Json { binary } => f.write_str(if *binary { "jsonb" } else { "json" }),
            Self::Vector { .. } => f.write_str("vector"),
            // The rest are named here as they are there.
            plain => f.write_str(&format!("{plain:?}").to_lowercase()),
        }
    }
}

fn range_prefix(bound: &Type) -> &'static str {
    match bound.base() {
        Type::Integer { bits: ..=32, .. } => "int4",
        Type::Integer { .. } => "int8",
        Type::Date => "date",
        Type::Timestamp { zoned: true, .. } => "tstz",
        Type::Timestamp { .. } => "ts",
        _ => "num",
    }
}
