//! Where a Postgres database is: a URL or a libpq `key=value` string, completed from the `PG*` variables.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;

use percent_encoding::percent_decode_str;

use super::is_local_host;
use crate::{Error, Result};

/// The settings that we follow, each with the variable that stands in for it.
const SETTINGS: [(&str, &str); 16] = [
    ("host", "PGHOST"),
    ("hostaddr", "PGHOSTADDR"),
    ("port", "PGPORT"),
    ("user", "PGUSER"),
    ("password", "PGPASSWORD"),
    ("passfile", "PGPASSFILE"),
    ("dbname", "PGDATABASE"),
    ("options", "PGOPTIONS"),
    ("application_name", "PGAPPNAME"),
    ("connect_timeout", "PGCONNECT_TIMEOUT"),
    ("sslmode", "PGSSLMODE"),
    ("sslrootcert", "PGSSLROOTCERT"),
    ("sslcert", "PGSSLCERT"),
    ("sslkey", "PGSSLKEY"),
    ("channel_binding", "PGCHANNELBINDING"),
    ("target_session_attrs", "PGTARGETSESSIONATTRS"),
];
const DEFAULT_PORT: u16 = 5432;

type Settings = BTreeMap<String, String>;

/// It prints without its password, in both `Display` and `Debug`.
#[derive(Clone, PartialEq)]
pub struct Address {
    settings: Settings,
    ports: Vec<u16>,
    home: Option<PathBuf>,
}

impl Address {
    pub fn parse(text: &str) -> Result<Self> {
        Self::parse_with(text, |name| std::env::var(name).ok())
    }

    /// Like [`Self::parse`], with `variable` in place of the environment.
    pub fn parse_with(text: &str, variable: impl Fn(&str) -> Option<String>) -> Result<Self> {
        let text = text.trim();
        let mut settings = match text.split_once("://") {
            Some(("postgres" | "postgresql", rest)) => url_settings(rest),
            Some((scheme, _)) if !scheme.contains('=') => None,
            _ => keyword_settings(text),
        }
        .ok_or_else(malformed)?;
        settings.retain(|_, value| !value.is_empty());
        if settings.contains_key("service") {
            return Err(Error::input("connection services are not supported").help("give the host and database"));
        }
        for (key, name) in SETTINGS {
            if let Some(value) = variable(name).filter(|value| !value.is_empty()) {
                settings.entry(key.into()).or_insert(value);
            }
        }
        let user = variable("USER").or_else(|| variable("USERNAME")).unwrap_or_else(|| "postgres".into());
        let user = settings.entry("user".into()).or_insert(user).clone();
        settings.entry("dbname".into()).or_insert(user);
        let host = settings.get("hostaddr").cloned().unwrap_or_else(|| "localhost".into());
        settings.entry("host".into()).or_insert(host);
        let ports = settings.get("port").map_or("", String::as_str).split(',');
        let ports = ports.map(|port| if port.is_empty() { Some(DEFAULT_PORT) } else { port.parse().ok() });
        let ports = ports.collect::<Option<_>>().ok_or_else(malformed)?;
        Ok(Self { settings, ports, home: variable(if cfg!(windows) { "APPDATA" } else { "HOME" }).map(PathBuf::from) })
    }

    /// Every host that a connection might reach and that is not this machine.
    pub fn remote_hosts(&self) -> Vec<&str> {
        self.list("host").chain(self.list("hostaddr")).filter(|host| !is_local_host(host)).collect()
    }

    pub fn is_local(&self) -> bool {
        self.remote_hosts().is_empty()
    }

    pub fn database(&self) -> &str {
        &self.settings["dbname"]
    }

    pub(super) fn user(&self) -> &str {
        &self.settings["user"]
    }

    pub(super) fn ports(&self) -> &[u16] {
        &self.ports
    }

    pub(super) fn get(&self, key: &str) -> Option<&str> {
        self.settings.get(key).map(String::as_str)
    }

    pub(super) fn list(&self, key: &str) -> impl Iterator<Item = &str> {
        self.get(key).into_iter().flat_map(|list| list.split(','))
    }

    /// The file that a setting names, or else libpq's default under the home folder, if that exists.
    pub(super) fn file(&self, key: &str, default: &str) -> Option<PathBuf> {
        // Windows has the same files without the dot, all in one folder.
        let default = match default {
            ".pgpass" if cfg!(windows) => "postgresql/pgpass.conf",
            _ if cfg!(windows) => default.trim_start_matches('.'),
            _ => default,
        };
        let default = || Some(self.home.as_ref()?.join(default)).filter(|path| path.is_file());
        self.get(key).map(PathBuf::from).or_else(default)
    }

    /// The password that was given, or else the first that matches in `~/.pgpass`.
    pub(super) fn password(&self) -> Option<String> {
        let stored = || self.password_in(&std::fs::read_to_string(self.file("passfile", ".pgpass")?).ok()?);
        self.get("password").map(str::to_owned).or_else(stored)
    }

    fn password_in(&self, passfile: &str) -> Option<String> {
        let host = self.list("host").next().filter(|host| !host.starts_with('/')).unwrap_or("localhost");
        let wanted = [host, &self.ports[0].to_string(), self.database(), self.user()];
        passfile.lines().filter(|line| !line.starts_with('#')).map(passfile_fields).find_map(|fields| {
            let matches = fields.iter().zip(wanted).all(|(field, wanted)| field == "*" || field == wanted);
            fields.get(wanted.len()).filter(|_| matches).cloned()
        })
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}@{}:{}/{}", self.user(), self.settings["host"], self.ports[0], self.database())
    }
}

impl fmt::Debug for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The text is never quoted, because any part of it may be a password.
fn malformed() -> Error {
    Error::input("the database address is not a Postgres URL or connection string")
        .help("write postgres://USER:PASSWORD@HOST:PORT/DATABASE, and percent-encode any / ? or % in the password")
}

fn url_settings(url: &str) -> Option<Settings> {
    let (authority, rest) = url.split_at(url.find(['/', '?']).unwrap_or(url.len()));
    let (path, query) = rest.split_once('?').unwrap_or((rest, ""));
    let (login, servers) = authority.rsplit_once('@').unwrap_or(("", authority));
    // A password with a bare slash would be taken for a port and a database, and then printed.
    if login.is_empty() && path.contains('@') {
        return None;
    }
    let (user, password) = login.split_once(':').unwrap_or((login, ""));
    let (hosts, ports): (Vec<_>, Vec<_>) = servers.split(',').map(host_and_port).unzip();
    let (hosts, ports) = (hosts.join(","), ports.join(","));
    let database = path.trim_start_matches('/');
    let parts = [("user", user), ("password", password), ("host", &hosts), ("port", &ports), ("dbname", database)];
    let parameters = query.split('&').filter(|pair| !pair.is_empty()).map(|pair| pair.split_once('='));
    let decode = |text| Some(percent_decode_str(text).decode_utf8().ok()?.into_owned());
    let pairs = parts.into_iter().map(Some).chain(parameters);
    pairs.map(|pair| pair.and_then(|(key, value)| Some((decode(key)?, decode(value)?)))).collect()
}

fn host_and_port(server: &str) -> (&str, &str) {
    match server.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
        Some((host, rest)) => (host, rest.trim_start_matches(':')),
        None => server.split_once(':').unwrap_or((server, "")),
    }
}

fn keyword_settings(mut text: &str) -> Option<Settings> {
    let mut settings = Settings::new();
    while !text.is_empty() {
        let (key, rest) = text.split_once('=')?;
        let key = Some(key.trim()).filter(|key| key.chars().all(|c| c.is_ascii_lowercase() || c == '_'))?;
        let rest = rest.trim_start();
        let (value, rest) = match rest.strip_prefix('\'') {
            Some(quoted) => unescape_until(quoted, |c| c == '\''),
            None => unescape_until(rest, char::is_whitespace),
        };
        settings.insert(key.into(), value);
        text = rest.unwrap_or("").trim_start();
    }
    Some(settings)
}

fn passfile_fields(line: &str) -> Vec<String> {
    let (mut fields, mut rest) = (Vec::new(), Some(line));
    while let Some(text) = rest {
        let field;
        (field, rest) = unescape_until(text, |c| c == ':');
        fields.push(field);
    }
    fields
}

/// The text before the first end mark that no backslash escapes, and what follows that mark.
fn unescape_until(text: &str, is_end: impl Fn(char) -> bool) -> (String, Option<&str>) {
    let (mut value, mut chars) = (String::new(), text.chars());
    while let Some(c) = chars.next() {
        match c {
            '\\' => value.extend(chars.next()),
            c if is_end(c) => return (value, Some(chars.as_str())),
            c => value.push(c),
        }
    }
    (value, None)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Address {
        Address::parse_with(text, |_| None).unwrap()
    }

    #[test]
    fn urls_and_keywords_agree() {
        let url = parse("postgresql://ann:it%27s%20a@b@[::1]:6543/shop?sslmode=require");
        assert_eq!(url, parse(r"host=::1 port = 6543 user=ann password='it\'s a@b' dbname=shop sslmode=require"));
        assert_eq!(url.password().unwrap(), "it's a@b");
        assert_eq!(format!("{url} {url:?}"), "ann@::1:6543/shop ann@::1:6543/shop");
    }

    #[test]
    fn variables_fill_only_the_gaps() {
        let variable = |name: &str| matches!(name, "PGHOST" | "PGUSER" | "PGDATABASE").then(|| name.to_lowercase());
        let address = Address::parse_with("postgres:///shop", variable).unwrap();
        assert_eq!(address.to_string(), "pguser@pghost:5432/shop");
        assert!(!address.is_local());
    }

    #[test]
    fn every_way_to_name_a_host_counts() {
        assert!(parse("postgres://localhost,127.0.0.1:1/x").is_local());
        assert!(parse("postgres://%2Ftmp/x").is_local());
        for text in [
            "postgres://localhost,db.example.com/x",
            "postgres://localhost/x?host=db.example.com",
            "postgres://localhost@db.example.com/x",
            "host=localhost hostaddr=192.0.2.1",
        ] {
            assert!(!parse(text).is_local(), "{text}");
        }
    }

    #[test]
    fn a_malformed_address_is_not_quoted() {
        for text in ["postgres://ann:12/hunter2@h/x", "postgres://ann:hunter2", "http://ann:hunter2@h", "hunter2"] {
            let error = Address::parse_with(text, |_| None).unwrap_err();
            assert!(!error.to_string().contains("hunter2"), "{error}");
        }
    }

    #[test]
    fn the_first_matching_stored_password_wins() {
        let passfile = "# note\nother:*:*:*:no\nlocalhost:5432:*:ann:a\\:b\n*:*:*:*:late\n";
        assert_eq!(parse("user=ann").password_in(passfile).unwrap(), "a:b");
        assert_eq!(parse("user=bob").password_in(passfile).unwrap(), "late");
    }
}
