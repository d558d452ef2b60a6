//! Tests of the makers, and what they share.

mod limits;
mod meaning;
mod postgres;
mod unique;

use super::*;
use crate::schema::{Column, Field, Shape, Type};

/// The start of 2026.
const NOW: i64 = 1_767_225_600_000_000;
const MONEY: Type = Type::Numeric(Some((10, 2)));

fn world() -> World {
    World { locale: Locale::default(), now: NOW, seed: StreamKey::root("tests").draw() }
}

fn varchar(max: u32) -> Type {
    Type::Text { max: Some(max), padded: false, folded: false }
}

fn guess(table: &str, column: &str, ty: &Type) -> Style {
    Style::guess(table, &Column { name: column.into(), ty: ty.clone(), ..Column::default() })
}

/// The maker for `column` of a table of customers.
fn maker(column: &str, ty: &Type, limits: &Limits) -> Maker {
    let style = guess("customers", column, ty);
    Maker::new(ty, &style, limits, world()).unwrap_or_else(|| panic!("no maker for {column} {ty:?} {limits:?}"))
}

fn matching(patterns: &[&str]) -> Limits {
    Limits { patterns: patterns.iter().map(|source| Pattern::new(source).unwrap()).collect(), ..Limits::default() }
}

fn between(min: Option<i128>, max: Option<i128>) -> Limits {
    Limits { min, max, ..Limits::default() }
}

fn cue(row: u64) -> Cue {
    let column = world().seed.fork(1);
    Cue { draw: column.fork(row), persona: world().seed.fork(2).fork(!row), column, turn: Some(row), tag: None }
}

fn written(write: impl FnOnce(&mut Vec<u8>)) -> String {
    // Makers append, and must leave what is there alone.
    let mut out = b"before 9".to_vec();
    write(&mut out);
    String::from_utf8(out).unwrap().strip_prefix("before 9").unwrap().into()
}

fn values(maker: &Maker, count: u64) -> Vec<String> {
    (0..count).map(|row| written(|out| maker.write(cue(row), out))).collect()
}

fn listed(maker: &Maker, count: u64) -> Vec<String> {
    (0..count.min(maker.size())).map(|index| written(|out| maker.write_nth(index, out))).collect()
}

/// Each type with its name in SQL. `mood` and `pair` must be created first.
fn every_type() -> Vec<(String, Type)> {
    let labels = ["sad", "it's ok", "a,b", "NULL"].map(String::from);
    let field = |name: &str, ty| Field { name: name.into(), ty };
    let fields = vec![field("amount", MONEY), field("address", Type::TEXT), field("extra", Type::JSONB)];
    let range = |bound| Type::Range(Box::new(bound));
    let types = [
        ("boolean", Type::Bool),
        ("smallint", Type::Integer { bits: 16, unsigned: false }),
        ("bigint", Type::BIGINT),
        ("oid", Type::Oid),
        ("numeric", Type::Numeric(None)),
        ("numeric(10,2)", MONEY),
        ("numeric(3,3)", Type::Numeric(Some((3, 3)))),
        ("numeric(2,5)", Type::Numeric(Some((2, 5)))),
        ("numeric(4,-2)", Type::Numeric(Some((4, -2)))),
        ("numeric(65,30)", Type::Numeric(Some((65, 30)))),
        ("numeric(78,0)", Type::Numeric(Some((78, 0)))),
        ("real", Type::Real),
        ("double precision", Type::Double),
        ("money", Type::Money),
        ("text", Type::TEXT),
        ("varchar(1)", varchar(1)),
        ("varchar(12)", varchar(12)),
        ("citext", Type::Text { max: None, padded: false, folded: true }),
        ("uuid", Type::Uuid),
        ("date", Type::Date),
        ("time(0)", Type::Time { zoned: false, precision: 0 }),
        ("timetz", Type::Time { zoned: true, precision: 6 }),
        ("timestamp(3)", Type::Timestamp { zoned: false, precision: 3 }),
        ("timestamptz", Type::TIMESTAMPTZ),
        ("interval", Type::Interval),
        ("bytea", Type::Bytea),
        ("bit(5)", Type::Bit { length: Some(5), varying: false }),
        ("varbit(90)", Type::Bit { length: Some(90), varying: true }),
        ("json", Type::Json { binary: false }),
        ("xml", Type::Xml),
        ("inet", Type::Inet),
        ("cidr", Type::Cidr),
        ("macaddr", Type::MacAddr),
        ("macaddr8", Type::MacAddr8),
        ("tsvector", Type::TsVector),
        ("tsquery", Type::TsQuery),
        ("ltree", Type::Ltree),
        ("hstore", Type::Hstore),
        ("point", Type::Geometric(Shape::Point)),
        ("line", Type::Geometric(Shape::Line)),
        ("lseg", Type::Geometric(Shape::Lseg)),
        ("box", Type::Geometric(Shape::Box)),
        ("path", Type::Geometric(Shape::Path)),
        ("polygon", Type::Geometric(Shape::Polygon)),
        ("circle", Type::Geometric(Shape::Circle)),
        ("mood", Type::Enum { name: "mood".into(), labels: labels.into() }),
        ("pair", Type::Composite { name: "pair".into(), fields }),
        ("int4range", range(Type::INT)),
        ("numrange", range(Type::Numeric(None))),
        ("daterange", range(Type::Date)),
        ("tstzrange", range(Type::TIMESTAMPTZ)),
        ("int8multirange", Type::Multirange(Box::new(Type::BIGINT))),
    ];
    let arrays = types.clone().map(|(name, ty)| (format!("{name}[]"), Type::Array(Box::new(ty))));
    types.into_iter().map(|(name, ty)| (name.into(), ty)).chain(arrays).collect()
}
