//! Stand-ins for extensions that plain Postgres lacks. They take the real arguments and reach no network.
//!
//! Each is entered in the catalog as an extension, so that migrations can test for it, move it and drop it.

use crate::db::{Connection, DbError};
use crate::input::sql::{self, Statement, Token};
use crate::schema::{quote_name, quote_text};

struct StandIn {
    name: &'static str,
    /// Creates its objects; `@extschema@` is the schema that it was asked into.
    sql: &'static str,
    /// How Postgres's complaints start when a migration assumes that someone has switched it on.
    missed_as: &'static [&'static str],
    /// The real one is better where it is installed, and keeps to itself.
    yields_to_real: bool,
}

const fn always(name: &'static str, sql: &'static str, missed_as: &'static [&'static str]) -> StandIn {
    StandIn { name, sql, missed_as, yields_to_real: false }
}

const fn if_absent(name: &'static str, sql: &'static str, missed_as: &'static [&'static str]) -> StandIn {
    StandIn { name, sql, missed_as, yields_to_real: true }
}

const STAND_INS: &[StandIn] = &[
    always("http", include_str!("stand_ins/http.sql"), &["type \"http_"]),
    always("pg_cron", include_str!("stand_ins/pg_cron.sql"), &["schema \"cron\"", "relation \"cron."]),
    always("pg_graphql", include_str!("stand_ins/pg_graphql.sql"), &["function graphql.resolve"]),
    always("pg_net", include_str!("stand_ins/pg_net.sql"), &["schema \"net\"", "relation \"net."]),
    always("pgjwt", include_str!("stand_ins/pgjwt.sql"), &["function sign(json", "function url_encode("]),
    always("pgmq", include_str!("stand_ins/pgmq.sql"), &["schema \"pgmq\"", "function pgmq."]),
    always("pgsodium", include_str!("stand_ins/pgsodium.sql"), &["schema \"pgsodium\"", "relation \"pgsodium."]),
    always("supabase_vault", include_str!("stand_ins/vault.sql"), &["schema \"vault\"", "relation \"vault."]),
    always("timescaledb", include_str!("stand_ins/timescaledb.sql"), &["function create_hypertable("]),
    if_absent("moddatetime", include_str!("stand_ins/moddatetime.sql"), &[]),
    if_absent("pg_jsonschema", include_str!("stand_ins/pg_jsonschema.sql"), &["function jsonb_matches_schema("]),
    if_absent("pg_stat_statements", "", &[]),
    if_absent("pg_uuidv7", include_str!("stand_ins/pg_uuidv7.sql"), &[]),
    if_absent("postgis", include_str!("stand_ins/postgis.sql"), &["type \"geometry\"", "type \"geography\""]),
    if_absent("vector", include_str!("stand_ins/vector.sql"), &["type \"vector\"", "type \"halfvec\""]),
];

/// Tools for administrators, and links to other servers, which give tables nothing: an empty extension will do.
const HOLLOW: &[&str] = &[
    "adminpack",
    "hypopg",
    "index_advisor",
    "pg_hint_plan",
    "pg_repack",
    "pg_stat_monitor",
    "pg_tle",
    "pgaudit",
    "pgtap",
    "plpgsql_check",
    "supautils",
    "wrappers",
];

/// The extension and schema of a `CREATE EXTENSION` that always gets a stand-in.
pub fn replaced(statement: &Statement<'_>) -> Option<(String, Option<String>)> {
    let (name, schema) = requests(&statement.tokens).next().filter(|_| statement.starts_with("create"))?;
    let is_replaced = STAND_INS.iter().any(|stand_in| stand_in.name == name && !stand_in.yields_to_real);
    (is_replaced || HOLLOW.contains(&name.as_str())).then_some((name, schema))
}

/// Every word of a statement that creates extensions, since a DO block may keep their names in strings or in a list.
pub fn mentioned(statement: &Statement<'_>) -> Vec<String> {
    let may_create = statement.starts_with_any(&["create extension", "do"]);
    let text = may_create.then(|| statement.text.to_ascii_lowercase()).filter(|text| text.contains("extension"));
    let words = text.iter().flat_map(|text| text.split(|c: char| !c.is_alphanumeric() && !"_-".contains(c)));
    words.map(str::to_owned).collect()
}

/// Installs a stand-in for the extension that `error` misses, and says whether there was one to install.
pub fn supply(db: &Connection, statement: &Statement<'_>, error: &DbError) -> Result<bool, DbError> {
    // Postgres 15 changed the words from "could not open extension control file".
    if ["0A000", "58P01"].contains(&error.code.as_str()) && error.message.contains("extension") {
        let tokens = sql::tokens_with_bodies(statement.text);
        let mut requests = requests(&tokens).filter(|(name, _)| error.message.contains(name) && has_stand_in(name));
        return requests
            .next()
            .map_or(Ok(false), |(name, schema)| install(db, &name, schema.as_deref()).map(|()| true));
    }
    if error.code == "P0001" && statement.text.contains("pg_available_extensions") {
        return make_available(db, statement);
    }
    let message = error.message.replacen("extensions.", "", 1).replacen("public.", "", 1);
    let is_missed = |stand_in: &&StandIn| stand_in.missed_as.iter().any(|start| message.starts_with(start));
    let Some(stand_in) = STAND_INS.iter().find(is_missed).filter(|_| message.ends_with("does not exist")) else {
        return Ok(false);
    };
    let schema = if error.message.contains("extensions.") { "extensions" } else { "public" };
    let real = format!("select from pg_catalog.pg_available_extensions where name = '{}'", stand_in.name);
    match stand_in.yields_to_real && db.query(&real)?.affected > 0 {
        true => db.execute(&format!("create extension {} schema {schema}", stand_in.name))?,
        false => install(db, stand_in.name, Some(schema))?,
    }
    Ok(true)
}

/// For a block that raises unless the server lists an extension. A temporary view hides the catalog's, until the file ends.
fn make_available(db: &Connection, statement: &Statement<'_>) -> Result<bool, DbError> {
    let strings = sql::tokens_with_bodies(statement.text).into_iter().filter_map(|token| token.string());
    let names: Vec<String> = strings.filter(|name| has_stand_in(name)).collect();
    let schema = statement.text.contains("extensions.") || statement.text.contains("schema extensions");
    names.iter().try_for_each(|name| install(db, name, schema.then_some("extensions")))?;
    db.execute(
        "create or replace temporary view pg_available_extensions as
         select * from pg_catalog.pg_available_extensions
         union all select extname, extversion, extversion, '' from pg_catalog.pg_extension
         where extname not in (select name from pg_catalog.pg_available_extensions)",
    )?;
    Ok(!names.is_empty())
}

fn has_stand_in(name: &str) -> bool {
    HOLLOW.contains(&name) || STAND_INS.iter().any(|stand_in| stand_in.name == name)
}

/// The name and schema of each `CREATE EXTENSION` among the tokens.
fn requests(mut tokens: &[Token<'_>]) -> impl Iterator<Item = (String, Option<String>)> {
    std::iter::from_fn(move || {
        tokens = sql::after(tokens, "create extension")?;
        let clause = tokens.split(|token| token.is(";")).next()?;
        Some((sql::leading_name(clause)?.1, sql::after(clause, "schema").and_then(|rest| rest.first()?.name())))
    })
}

/// Does nothing if the extension is there already.
pub fn install(db: &Connection, name: &str, schema: Option<&str>) -> Result<(), DbError> {
    let quoted = quote_text(name);
    if db.query(&format!("select from pg_catalog.pg_extension where extname = {quoted}"))?.affected > 0 {
        return Ok(());
    }
    let current = db.value("select pg_catalog.current_schema()")?;
    let schema = quote_name(schema.or(current.as_deref()).unwrap_or("public"));
    let objects = STAND_INS.iter().find(|stand_in| stand_in.name == name).map_or("", |stand_in| stand_in.sql);
    let script = include_str!("stand_ins/register.sql").replace("@objects@", objects).replace("@name@", &quoted);
    db.execute(&script.replace("@extschema_text@", &quote_text(&schema)).replace("@extschema@", &schema))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::db::Scratch;
    use crate::schema::Type;
    use crate::source::catalog;

    /// Migrations would get the real PostGIS where it is installed, so the stand-in is put in directly.
    #[test]
    fn the_stand_in_for_postgis_reads_like_the_real_one() {
        let scratch = Scratch::start().unwrap();
        let db = scratch.connect().unwrap();
        install(&db, "postgis", None).unwrap();
        db.execute(
            "create table t (a geometry(MultiPolygonZ, 3857), b geography(point), c geometry);
             insert into t (b) values (st_setsrid(st_makepoint(1.5, 2), 4326))",
        )
        .unwrap();
        assert_eq!(db.value("select st_x(b::geometry) from t").unwrap().unwrap(), "1.5");

        let [table] = &catalog::read(&db, &|_| false).unwrap().schema.tables[..] else { panic!("only t is the app's") };
        let types: Vec<_> = table.columns.iter().map(|column| (column.ty.clone(), column.sql_type.as_str())).collect();
        let postgis = |geography, shape: &str, srid| Type::Postgis { geography, shape: shape.into(), srid };
        let expected = [
            (postgis(false, "MultiPolygonZ", 3857), "public.geometry(MultiPolygonZ,3857)"),
            (postgis(true, "Point", 4326), "public.geography(Point,4326)"),
            (postgis(false, "Geometry", 0), "public.geometry"),
        ];
        assert_eq!(types, expected);
    }
}
