//! Postgres takes every value, and prints it back as it was written.

use super::*;
use crate::db::Scratch;
use crate::schema::quote_text;

/// Columns whose styles differ widely, for each type to cope with.
const COLUMNS: [&str; 7] = ["thing", "email", "price", "latitude", "expires_at", "ipv6", "is_active"];

#[test]
fn every_type_is_read_and_printed_back_unchanged() {
    let scratch = Scratch::start().unwrap();
    let db = scratch.connect().unwrap();
    db.execute(
        "create extension citext; create extension hstore; create extension ltree; set timezone = 'UTC';
         create type mood as enum ('sad', 'it''s ok', 'a,b', 'NULL');
         create type pair as (amount numeric(10, 2), address text, extra json)",
    )
    .unwrap();
    for (sql, ty) in every_type() {
        let makers = COLUMNS.map(|column| maker(column, &ty, &Limits::default()));
        let mut texts: Vec<String> =
            makers.iter().flat_map(|maker| [values(maker, 20), listed(maker, 20)]).flatten().collect();
        let is_float = matches!(ty, Type::Real | Type::Double);
        if let Some(axis) = Axis::of(&ty).filter(|_| !is_float) {
            texts.extend([axis.bounds().0, axis.bounds().1].map(|ticks| written(|out| axis.write(ticks, out))));
        }
        let rows: Vec<String> = texts.iter().map(|text| format!("({0}, {0})", quote_text(text))).collect();
        // An insert refuses what a cast would cut short. Money is printed with its currency's sign.
        let printed = if sql.starts_with("money") { sql.replace("money", "value::numeric") } else { "value".into() };
        let changed = db.value(&format!(
            "drop table if exists t; create table t (value {sql}, written text); insert into t values {};
             select min(written || ' became ' || format('%s', {printed})) from t where format('%s', {printed}) <> written",
            rows.join(", ")
        ));
        assert_eq!(changed.unwrap_or_else(|error| panic!("{sql}: {error}")), None, "{sql}");
    }
}

#[test]
fn json_meets_its_limits_in_postgres() {
    let only = |kind| {
        let mut not_kinds =
            vec![JsonKind::Object, JsonKind::Array, JsonKind::String, JsonKind::Number, JsonKind::Boolean];
        not_kinds.retain(|other| *other != kind);
        Limits { json: Some(Box::new(JsonLimits { not_kinds, ..JsonLimits::default() })), ..Limits::default() }
    };
    let object = |json| Limits { json: Some(Box::new(json)), ..Limits::default() };
    let required = vec![
        ("kind".into(), Limits { choices: Some(vec!["a\"b".into(), "c".into()]), ..Limits::default() }),
        ("size".into(), between(Some(500), Some(600))),
        ("code".into(), matching(&["^[A-Z]{3}$"])),
        ("on".into(), only(JsonKind::Boolean)),
    ];
    let cases = [
        (Limits { min_length: 4, ..only(JsonKind::Array) }, "jsonb_array_length(v) >= 4"),
        (only(JsonKind::String), "jsonb_typeof(v) = 'string'"),
        (
            object(JsonLimits { forbidden: vec!["theme".into()], ..JsonLimits::default() }),
            "v ? 'language' and not v ? 'theme'",
        ),
        (
            object(JsonLimits { required, closed: true, ..JsonLimits::default() }),
            "v->>'kind' in ('a\"b', 'c') and (v->'size')::int between 500 and 600 and v->>'code' ~ '^[A-Z]{3}$' \
             and jsonb_typeof(v->'on') = 'boolean' and v - array['kind', 'size', 'code', 'on'] = '{}'",
        ),
    ];
    let scratch = Scratch::start().unwrap();
    let db = scratch.connect().unwrap();
    for (limits, check) in cases {
        let maker = maker("settings", &Type::JSONB, &limits);
        let texts = [values(&maker, 30), listed(&maker, 30)].concat();
        let rows: Vec<String> = texts.iter().map(|text| format!("({}::jsonb)", quote_text(text))).collect();
        let sql = format!("select min(v::text) from (values {}) t (v) where ({check}) is not true", rows.join(", "));
        assert_eq!(db.value(&sql).unwrap(), None, "{check}");
    }
}

#[test]
#[ignore = "needs PostGIS; run scripts/test"]
fn postgis_takes_every_shape() {
    let scratch = Scratch::start().unwrap();
    let db = scratch.connect().unwrap();
    db.execute("create extension postgis").unwrap();
    let simple = "Geometry Point LineString Polygon MultiPoint MultiLineString MultiPolygon GeometryCollection";
    let rare = "CircularString CompoundCurve CurvePolygon MultiCurve MultiSurface Triangle Tin PolyhedralSurface";
    for (kinds, column, srid) in [(simple, "geography", 4326), (simple, "geometry", 0), (rare, "geometry", 3857)] {
        for shape in kinds.split(' ').flat_map(|kind| ["", "Z", "M", "ZM"].map(|extra| format!("{kind}{extra}"))) {
            let ty = Type::Postgis { geography: column == "geography", shape: shape.clone(), srid };
            let maker = maker("place", &ty, &Limits::default());
            let rows = [values(&maker, 3), listed(&maker, 3)].concat().join("'), ('");
            let sql = format!(
                "drop table if exists t; create table t (place {column}({shape}, {srid})); insert into t values ('{rows}')"
            );
            db.execute(&sql).unwrap_or_else(|error| panic!("{shape}: {error}"));
        }
    }
}
