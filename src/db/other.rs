//! MySQL, MariaDB and SQLite: where such a database is, and a blocking connection in which every value is text.

use std::fmt;
use std::io::Read;
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;

use super::is_local_host;
use crate::schema::{Cell, Dialect};
use crate::{Error, Result};

/// It prints without its password.
#[derive(Clone, PartialEq, Eq)]
pub enum OtherAddress {
    Mysql(String),
    Sqlite(PathBuf),
}

impl OtherAddress {
    /// Reads `mysql://`, `mariadb://`, `sqlite:` or `file:` and a path, or the bare path of a SQLite database.
    pub fn parse(text: &str, base: &Path) -> Option<Self> {
        let (scheme, rest) = text.trim().split_once(':').unwrap_or_default();
        match scheme.to_ascii_lowercase().as_str() {
            "mysql" | "mariadb" if rest.starts_with("//") => Some(Self::Mysql(format!("mysql:{rest}"))),
            "sqlite" | "sqlite3" | "file" => {
                let path = rest.strip_prefix("//").unwrap_or(rest).split('?').next()?;
                // `sqlite:///C:/a.db` has a slash before the drive.
                let has_drive = cfg!(windows) && path.get(2..3) == Some(":");
                let path = if has_drive { path.trim_start_matches('/') } else { path };
                Some(Self::Sqlite(base.join(&*percent_decode_str(path).decode_utf8_lossy())))
            }
            _ => Some(base.join(text)).filter(|path| is_sqlite_file(path)).map(Self::Sqlite),
        }
    }

    pub fn dialect(&self) -> Dialect {
        match self {
            Self::Mysql(_) => Dialect::Mysql,
            Self::Sqlite(_) => Dialect::Sqlite,
        }
    }

    pub fn remote_host(&self) -> Option<&str> {
        let Self::Mysql(url) = self else { return None };
        let server = after_login(url).split('/').next()?;
        let host = server.rsplit_once(':').filter(|(_, port)| !port.contains(']')).map_or(server, |(host, _)| host);
        Some(host).filter(|host| !host.is_empty() && !is_local_host(host))
    }
}

/// `host:port/database`.
fn after_login(url: &str) -> &str {
    let rest = url.trim_start_matches("mysql://");
    rest.rsplit('@').next().unwrap_or_default().split(['?', '#']).next().unwrap_or_default()
}

impl fmt::Display for OtherAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Mysql(url) => f.write_str(after_login(url)),
            Self::Sqlite(path) => path.display().fmt(f),
        }
    }
}

fn is_sqlite_file(path: &Path) -> bool {
    let mut start = [0; 16];
    let is_read = path.is_file() && std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok();
    is_read && &start == b"SQLite format 3\0"
}

/// Runs any number of statements, and gives the rows that they return.
pub(super) type Driver = Box<dyn Fn(&str) -> Result<Vec<Vec<Cell>>>>;

pub struct OtherConnection {
    driver: Driver,
    dialect: Dialect,
}

impl OtherConnection {
    pub fn connect(address: &OtherAddress) -> Result<Self> {
        let driver = match address {
            OtherAddress::Mysql(url) => {
                // The host that the guard saw must be the one that the driver finds.
                let login = url.trim_start_matches("mysql://").rsplit_once('@').unwrap_or_default().0;
                if login.contains(['/', '?', '#']) {
                    return Err(malformed());
                }
                mysql(url)
            }
            OtherAddress::Sqlite(path) if !path.is_file() => {
                return Err(Error::input(format!("there is no SQLite database at {}", path.display())).help(
                    "run the migrations, or pipe `seed generate --dialect sqlite --create-tables` into sqlite3",
                ));
            }
            OtherAddress::Sqlite(path) => sqlite(path),
        };
        let explain = |error: Error| match error.kind() {
            crate::ErrorKind::Database => Error::database(format!("cannot connect to {address}: {error}")),
            _ => error,
        };
        Ok(Self { driver: driver.map_err(explain)?, dialect: address.dialect() })
    }

    pub fn dialect(&self) -> Dialect {
        self.dialect
    }

    pub fn query(&self, sql: &str) -> Result<Vec<Vec<Cell>>> {
        (self.driver)(sql)
    }

    pub fn execute(&self, sql: &str) -> Result<()> {
        self.query(sql).map(drop)
    }

    /// The first cell of the answer; `None` for NULL and for no rows.
    pub fn value(&self, sql: &str) -> Result<Cell> {
        Ok(self.query(sql)?.into_iter().flatten().next().flatten())
    }
}

pub(super) fn malformed() -> Error {
    Error::input("the database address is not a MySQL URL")
        .help("write mysql://USER:PASSWORD@HOST:PORT/DATABASE, and percent-encode any / ? # or % in the password")
}

#[cfg(feature = "mysql")]
use super::drivers::mysql;
#[cfg(feature = "sqlite")]
use super::drivers::sqlite;

#[cfg(not(feature = "mysql"))]
fn mysql(_: &str) -> Result<Driver> {
    Err(not_built("MySQL", "mysql"))
}

#[cfg(not(feature = "sqlite"))]
fn sqlite(_: &Path) -> Result<Driver> {
    Err(not_built("SQLite", "sqlite"))
}

#[cfg(not(all(feature = "mysql", feature = "sqlite")))]
fn not_built(name: &str, feature: &str) -> Error {
    Error::input(format!("this build of seed cannot open a {name} database")).help(format!(
        "build it with `--features {feature}`; without that, `seed generate` still reads DDL and writes SQL"
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> OtherAddress {
        OtherAddress::parse(text, Path::new("")).unwrap()
    }

    #[test]
    fn a_mysql_url_gives_its_host_and_hides_its_password() {
        let address = parse("mariadb://ann:p@localhost@db.example.com:3306/shop?ssl-mode=required");
        assert_eq!(
            (address.remote_host(), &*address.to_string()),
            (Some("db.example.com"), "db.example.com:3306/shop")
        );
        for local in ["mysql://root@localhost/x", "mysql://[::1]/x", "mysql://a:b@[::1]:3306/x", "sqlite:x.db"] {
            assert_eq!(parse(local).remote_host(), None);
        }
    }

    #[test]
    fn sqlite_paths_are_written_in_many_ways() {
        for text in ["sqlite:a b.db", "sqlite://a%20b.db?mode=rw", "file:a b.db"] {
            assert_eq!(parse(text).to_string(), "a b.db");
        }
        assert_eq!(parse("sqlite:///var/a.db").to_string(), "/var/a.db");
    }
}
