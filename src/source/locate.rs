//! Tells what kind of source `--schema` names, and finds one when it names none.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::db::OtherAddress;
use crate::recipe::templates::{self, Templates};
use crate::schema::Dialect;
use crate::{Error, Result};

/// Where frameworks keep the schema, most telling first.
const USUAL_PLACES: &[&str] = &[
    "supabase/migrations",
    "supabase/schemas",
    "prisma/migrations",
    "drizzle",
    "db/structure.sql",
    "db/migrations",
    "migrations",
    "database/migrations",
    "sql/migrations",
    "src/main/resources/db/migration",
    "db/migration",
    "db/schema.sql",
    "schema.sql",
];

/// Where a schema is kept. A new kind needs a variant here, a line in [`Source::parse`], and an arm in
/// [`read`](super::read).
#[derive(Clone, PartialEq, Eq)]
pub enum Source {
    /// Postgres SQL: one file, a dump, or a folder of migrations.
    Migrations(PathBuf),
    /// A file that `seed pull` wrote.
    Snapshot(PathBuf),
    /// Schemas that are built in.
    Template(Templates),
    /// A JSON Schema, an OpenAPI document, a GraphQL or Spark schema, or our short form.
    Api(PathBuf),
    /// The URL of a running database, which may hold a password.
    Postgres(String),
    /// A running MySQL or MariaDB database, or a SQLite file.
    Other(OtherAddress),
    /// DDL whose dialect was named, as in `mysql:schema.sql`.
    Ddl(Dialect, PathBuf),
}

impl Source {
    /// Reads the value of `--schema`, or of `schema:` in a seed file. A path is relative to `base`.
    pub fn parse(text: &str, base: &Path) -> Result<Self> {
        if let Some(templates) = templates::named(text) {
            return templates.map(Self::Template);
        }
        match (OtherAddress::parse(text, base), text.strip_prefix("mysql:")) {
            (Some(OtherAddress::Sqlite(path)), _) if path.is_dir() || is_sql(&path) => {
                return Ok(Self::Ddl(Dialect::Sqlite, path));
            }
            (Some(address), _) => return Ok(Self::Other(address)),
            (None, Some(path)) => return Ok(Self::Ddl(Dialect::Mysql, base.join(path))),
            (None, None) => {}
        }
        match text.split_once("://").map(|(scheme, _)| scheme.to_ascii_lowercase()).as_deref() {
            Some("postgres" | "postgresql") => Ok(Self::Postgres(text.to_owned())),
            Some(scheme) => Err(Error::input(format!("cannot read a schema from a `{scheme}://` URL")).help(
                "a database URL starts with postgres://, mysql:// or sqlite:; save any other schema as a file first",
            )),
            None => Self::at(base.join(text)),
        }
    }

    fn at(path: PathBuf) -> Result<Self> {
        if path.is_dir() {
            return Ok(Self::Migrations(migrations_in(&path)));
        }
        if !path.exists() {
            return Err(Error::input(format!("there is no schema at {}", path.display()))
                .help("name a SQL file, a folder of migrations, a snapshot or a database URL"));
        }
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        match name.rsplit('.').next() {
            _ if super::snapshot::is_snapshot(&path) => Ok(Self::Snapshot(path)),
            Some(extension) if super::api::reads_extension(extension) => Ok(Self::Api(path)),
            Some("prisma") => Err(Error::input(format!("{} is a Prisma model, not SQL", path.display()))
                .help("name the prisma/migrations folder, or the URL of a database that has this schema")),
            _ => Ok(Self::Migrations(path)),
        }
    }

    /// Finds the schema of the project that `start` is in: the nearest of the usual places, here or above, up to the
    /// top of the repository. Outside a repository, only a `supabase` folder counts above `start`.
    pub fn discover(start: &Path) -> Result<Self> {
        let absolute = std::path::absolute(start.join(".")).unwrap_or_else(|_| start.to_owned());
        let top = absolute.ancestors().position(|folder| folder.join(".git").exists());
        for (height, folder) in absolute.ancestors().enumerate().take(top.map_or(usize::MAX, |top| top + 1)) {
            let counts = |place: &&&str| height == 0 || top.is_some() || place.starts_with("supabase/");
            if let Some(place) = USUAL_PLACES.iter().filter(counts).find(|place| holds_sql(&folder.join(place), 2)) {
                return Ok(Self::Migrations(if height == 0 { start } else { folder }.join(place)));
            }
        }
        Err(Error::input("found no schema here: no supabase/ folder, and no migrations in the usual places")
            .help("pass --schema with a SQL file, a folder of migrations or a database URL"))
    }

    /// Whether it is a running database, whose rows are not all the migrations'.
    pub fn is_database(&self) -> bool {
        matches!(self, Self::Postgres(_) | Self::Other(_))
    }

    /// The file or folder, for the sources that are one.
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::Migrations(path) | Self::Snapshot(path) | Self::Api(path) | Self::Ddl(_, path) => Some(path),
            Self::Template(_) | Self::Postgres(_) | Self::Other(_) => None,
        }
    }
}

/// People also name the project, or its `supabase` or `prisma` folder, when they mean the migrations inside.
fn migrations_in(folder: &Path) -> PathBuf {
    let is_tool_folder = folder.ends_with("supabase")
        || ["config.toml", "config.jsonc", "schema.prisma"].iter().any(|name| folder.join(name).is_file());
    let places = match is_tool_folder {
        true => &["migrations", "schemas"],
        false if holds_sql(folder, 0) => return folder.to_owned(),
        false => USUAL_PLACES,
    };
    places.iter().map(|place| folder.join(place)).find(|path| holds_sql(path, 2)).unwrap_or_else(|| folder.to_owned())
}

/// Whether `path` is a SQL file, or a folder with one at most `depth` folders further down.
fn holds_sql(path: &Path, depth: u8) -> bool {
    let Ok(entries) = path.read_dir() else { return path.is_file() && is_sql(path) };
    entries.flatten().map(|entry| entry.path()).any(|path| match path.is_dir() {
        true => depth > 0 && holds_sql(&path, depth - 1),
        false => is_sql(&path),
    })
}

pub(super) fn is_sql(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("sql"))
}

/// Never shows a URL, which may hold a password.
impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self, self.path()) {
            (Self::Template(templates), _) => write!(f, "{templates}"),
            (_, Some(path)) => write!(f, "{}", path.display()),
            (_, None) => f.write_str("the database"),
        }
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
