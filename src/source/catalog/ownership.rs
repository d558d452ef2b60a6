//! Tells the application's tables from those of the platform, of extensions and of migration tools.

use crate::schema::{Role, Table};

const PLATFORM_SCHEMAS: &[&str] = &[
    "_analytics",
    "_realtime",
    "auth",
    "cron",
    "extensions",
    "graphql",
    "graphql_public",
    "net",
    "pgbouncer",
    "pgmq",
    "pgsodium",
    "pgsodium_masks",
    "pgtle",
    "realtime",
    "storage",
    "supabase_functions",
    "supabase_migrations",
    "vault",
];

/// Where extensions make tables as they run, which the catalog does not mark as theirs.
const EXTENSION_SCHEMAS: &[&str] = &["_timescaledb_internal", "hdb_catalog", "pgmq", "sqitch", "tiger_data"];

/// In lower case, and without leading underscores.
const LEDGERS: &[&str] = &[
    "adonis_schema",
    "adonis_schema_versions",
    "alembic_version",
    "ar_internal_metadata",
    "atlas_schema_revisions",
    "databasechangelog",
    "databasechangeloglock",
    "diesel_schema_migrations",
    "django_migrations",
    "doctrine_migration_versions",
    "drizzle_migrations",
    "efmigrationshistory",
    "flyway_schema_history",
    "goose_db_version",
    "gorp_migrations",
    "knex_migrations",
    "knex_migrations_lock",
    "kysely_migration",
    "kysely_migration_lock",
    "mikro_orm_migrations",
    "pgmigrations",
    "phinxlog",
    "play_evolutions",
    "prisma_migrations",
    "refinery_schema_history",
    "schema_migration",
    "schema_migration_details",
    "schema_migrations",
    "seaql_migrations",
    "sequelizemeta",
    "sqlx_migrations",
    "typeorm_metadata",
];

/// Laravel and TypeORM call theirs `migrations`, as an application might too.
const LEDGER_COLUMNS: [[&str; 3]; 2] = [["id", "migration", "batch"], ["id", "timestamp", "name"]];

pub fn is_ledger_name(name: &str) -> bool {
    LEDGERS.contains(&name.trim_start_matches('_').to_lowercase().as_str())
}

/// Whether Supabase keeps this schema for itself.
pub fn is_platform_schema(name: &str) -> bool {
    PLATFORM_SCHEMAS.contains(&name)
}

/// Other products have an `auth.users` too.
pub fn is_supabase_users(table: &Table) -> bool {
    let has_column = |name| table.position(name).is_some();
    table.id() == "auth.users" && ["encrypted_password", "raw_user_meta_data"].into_iter().all(has_column)
}

pub fn role_of(table: &Table, is_extensions: bool, on_supabase: bool) -> Role {
    let names = || table.columns.iter().map(|column| column.name.as_str());
    let is_ledger = is_ledger_name(&table.name)
        || table.name == "migrations" && LEDGER_COLUMNS.into_iter().any(|columns| names().eq(columns));
    match (table.schema.as_str(), table.name.as_str()) {
        ("auth", "users") if on_supabase => Role::Users,
        ("auth", "identities") if on_supabase => Role::Identities,
        (schema, _) if on_supabase && is_platform_schema(schema) => Role::Platform,
        (schema, _) if is_extensions || is_ledger || EXTENSION_SCHEMAS.contains(&schema) => Role::Platform,
        _ => Role::App,
    }
}

/// Drops the platform's tables, except those that another table refers to, directly or not.
pub fn drop_unreferenced(tables: &mut Vec<Table>) {
    let parents = |table: &Table| table.foreign_keys.iter().map(|key| key.parent.clone()).collect::<Vec<_>>();
    let mut needed: std::collections::HashSet<String> =
        tables.iter().filter(|table| table.role != Role::Platform).flat_map(parents).collect();
    loop {
        let reached = tables.iter().filter(|table| table.role == Role::Platform && needed.contains(&table.id()));
        let (reached, known) = (reached.flat_map(parents).collect::<Vec<_>>(), needed.len());
        needed.extend(reached);
        if needed.len() == known {
            return tables.retain(|table| table.role != Role::Platform || needed.contains(&table.id()));
        }
    }
}
