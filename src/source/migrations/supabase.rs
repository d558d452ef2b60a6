//! Recognises a Supabase project, and gives its migrations what the platform would.

use std::path::{Path, PathBuf};

use super::{config, extensions};
use crate::Result;
use crate::db::{Connection, DbError};
use crate::input::sql::{self, Statement};

/// The real extensions that every project starts with.
pub const EXTENSIONS: &[&str] = &["pgcrypto", "uuid-ossp"];

/// What only the platform provides.
const PLATFORM_NAMES: &[(&str, &[&str])] = &[
    ("auth", &["users", "uid", "jwt", "role", "email", "identities"]),
    ("storage", &["buckets", "objects", "foldername"]),
    ("supabase_functions", &["http_request"]),
];

/// Unless a project opts out, what it creates in `public` is open to the API roles, and only policies narrow that.
const EXPOSE_NEW_TABLES: &str = "
    alter default privileges in schema public grant all on tables to anon, authenticated, service_role;
    alter default privileges in schema public grant all on sequences to anon, authenticated, service_role;
    alter default privileges in schema public grant all on functions to anon, authenticated, service_role";

pub struct Supabase {
    exposes_new_tables: bool,
}

impl Supabase {
    /// By where the SQL at `path` lies, or else by what it uses.
    pub fn detect<'a>(path: &Path, statements: impl Iterator<Item = Statement<'a>>) -> Result<Option<Self>> {
        let Some(folder) = project_folder(path) else { return Ok(Self::used_by(statements)) };
        Ok(Some(Self { exposes_new_tables: config::read(&folder)?["api"]["auto_expose_new_tables"] != false }))
    }

    /// SQL that makes its own `auth.users` is a full dump, or another product. `IF NOT EXISTS` beside other uses of
    /// the platform is there to let the same SQL run elsewhere.
    pub fn used_by<'a>(statements: impl Iterator<Item = Statement<'a>>) -> Option<Self> {
        let (mut used, mut created) = (Vec::new(), Vec::new());
        for statement in statements {
            let tokens = sql::tokens_with_bodies(statement.text);
            let names = tokens.windows(3).filter(|three| three[1].is(".")).filter_map(platform_name);
            let defines = statement.starts_with_any(&["create table", "create function", "create or replace function"]);
            let subject = sql::after(&tokens, "table").or_else(|| sql::after(&tokens, "function"));
            match subject.filter(|_| defines).and_then(platform_name) {
                Some(("auth", "users")) if !statement.starts_with("create table if") => return None,
                Some(name) => created.push(name),
                None => used.extend(names),
            }
            let grants_to_api = statement.starts_with_any(&["grant", "create policy"])
                && tokens.iter().any(|token| token.name().is_some_and(|name| name == "service_role"));
            used.extend(grants_to_api.then_some(("role", "service_role")));
        }
        used.iter().any(|name| !created.contains(name)).then_some(Self { exposes_new_tables: true })
    }

    pub fn prepare(&self, db: &Connection) -> Result<(), DbError> {
        db.execute(include_str!("stand_ins/supabase.sql"))?;
        for name in EXTENSIONS {
            // A build without them serves every project that does not call them.
            let _ = db.execute(&format!("create extension \"{name}\" schema extensions"));
        }
        for name in ["pg_net", "supabase_vault"] {
            extensions::install(db, name, Some("extensions"))?;
        }
        db.execute(if self.exposes_new_tables { EXPOSE_NEW_TABLES } else { "" })
    }
}

fn platform_name(tokens: &[sql::Token<'_>]) -> Option<(&'static str, &'static str)> {
    let (Some(schema), name) = sql::leading_name(tokens)? else { return None };
    let (schema, names) = PLATFORM_NAMES.iter().find(|(known, _)| *known == schema)?;
    Some((schema, names.iter().find(|known| **known == name)?))
}

/// The `supabase` folder that `path` is in. One of another name counts if the CLI's configuration is in it.
fn project_folder(path: &Path) -> Option<PathBuf> {
    let is_configured = |folder: &Path| {
        let config = config::read(folder).unwrap_or_default();
        !config["project_id"].is_null() && !config["db"]["major_version"].is_null()
    };
    let path = path.canonicalize().ok()?;
    let mut nearby = path.ancestors().filter(|folder| folder.is_dir()).take(2);
    nearby.find(|folder| folder.ends_with("supabase") || is_configured(folder)).map(Path::to_owned)
}

/// `supabase/roles.sql`, which the CLI runs before the folder of migrations.
pub fn roles_file(migrations: &Path) -> Option<PathBuf> {
    Some(migrations.parent()?.join("roles.sql"))
        .filter(|file| migrations.is_dir() && file.is_file() && project_folder(migrations).is_some())
}

/// Puts the files of a declarative `supabase/schemas` folder in the order that `schema_paths` gives, if it gives one.
pub fn order_declared(folder: &Path, files: &mut [PathBuf]) -> Result<()> {
    let Some(project) = folder.parent().filter(|_| folder.ends_with("schemas")) else { return Ok(()) };
    let config = config::read(project)?;
    let list = config["db"]["migrations"]["schema_paths"].as_array().into_iter().flatten();
    let patterns: Vec<&str> = list.filter_map(|pattern| Some(pattern.as_str()?.trim_start_matches("./"))).collect();
    files.sort_by_cached_key(|file| {
        let name = file.strip_prefix(project).unwrap_or(file).to_string_lossy().replace('\\', "/");
        patterns.iter().position(|pattern| is_matched(pattern, &name)).unwrap_or(usize::MAX)
    });
    Ok(())
}

/// A pattern with `*` in it, which may also name a folder around the file.
fn is_matched(pattern: &str, name: &str) -> bool {
    let mut pieces = pattern.split('*');
    let start = pieces.next().and_then(|piece| name.strip_prefix(piece));
    start.and_then(|rest| pieces.try_fold(rest, |rest, piece| Some(rest.split_once(piece)?.1))).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::sql::Script;

    #[test]
    fn the_platform_is_recognised_by_its_use() {
        let uses = |sql| Supabase::used_by(Script::new(sql).statements()).is_some();
        assert!(uses(r#"create table t (id uuid references "auth"."users")"#));
        assert!(uses("create function f() returns uuid as $$ select AUTH.uid() $$"));
        assert!(uses("create table if not exists auth.users (); create policy p on t using (id = auth.uid())"));
        assert!(!uses("-- auth.users\nselect 'auth.uid()'"));
        assert!(!uses("create table auth.users (id int); create table t (id int references auth.users)"));
        assert!(!uses("create table storage.objects (id int); create index on storage.objects (id)"));
    }

    #[test]
    fn the_configuration_can_withhold_grants() {
        let root = tempfile::tempdir().unwrap();
        let folder = root.path().join("supabase");
        std::fs::create_dir(&folder).unwrap();
        for (config, exposes) in [
            ("[api]\nauto_expose_new_tables\t= false", false),
            ("[api]\nport = 1 # auto_expose_new_tables = false", true),
            ("[remotes.staging.api]\nauto_expose_new_tables = false", true),
        ] {
            std::fs::write(folder.join("config.toml"), config).unwrap();
            let supabase = Supabase::detect(&folder, std::iter::empty()).unwrap().unwrap();
            assert_eq!(supabase.exposes_new_tables, exposes, "{config}");
        }
    }
}
