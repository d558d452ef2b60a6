//! Where a project's local Supabase listens, according to its own configuration.

use std::path::Path;

use crate::input::read_text;

const DEFAULT_DATABASE_PORT: u16 = 54322;
const DEFAULT_API_PORT: u16 = 54321;

#[derive(Debug, PartialEq)]
pub struct LocalSupabase {
    database_port: u16,
    api_port: u16,
}

impl LocalSupabase {
    pub fn of_project(root: &Path) -> Self {
        let read = |name| read_text(&root.join("supabase").join(name)).ok();
        let from_json = || serde_json::from_str(&without_comments(&read("config.jsonc")?.text)).ok();
        let from_toml = || serde_json::to_value(toml::from_str::<toml::Table>(&read("config.toml")?.text).ok()?).ok();
        let config: serde_json::Value = from_json().or_else(from_toml).unwrap_or_default();
        let port = |section: &str| u16::try_from(config[section]["port"].as_u64()?).ok();
        Self {
            database_port: port("db").unwrap_or(DEFAULT_DATABASE_PORT),
            api_port: port("api").unwrap_or(DEFAULT_API_PORT),
        }
    }

    pub fn database_url(&self) -> String {
        format!("postgres://postgres:postgres@127.0.0.1:{}/postgres", self.database_port)
    }

    pub fn serves(&self, api: &crate::db::Api) -> bool {
        api.is_local() && api.url().ends_with(&format!(":{}", self.api_port))
    }
}

/// JSON from JSONC, which also allows a comma after the last item.
fn without_comments(mut jsonc: &str) -> String {
    let (mut json, mut in_string) = (String::new(), false);
    while let Some(c) = jsonc.chars().next() {
        let end_of = |mark: &str| jsonc[2..].find(mark).map_or(jsonc.len(), |end| end + 2 + mark.len());
        let (length, is_kept) = match c {
            '\\' => (jsonc.chars().take(2).map(char::len_utf8).sum(), true),
            '/' if !in_string && jsonc.starts_with("//") => (end_of("\n"), false),
            '/' if !in_string && jsonc.starts_with("/*") => (end_of("*/"), false),
            _ => (c.len_utf8(), true),
        };
        in_string ^= c == '"';
        if !in_string && matches!(c, '}' | ']') {
            json.truncate(json.trim_end().trim_end_matches(',').len());
        }
        json.push_str(if is_kept { &jsonc[..length] } else { "" });
        jsonc = &jsonc[length..];
    }
    json
}

#[cfg(test)]
mod tests {
    use super::*;

    fn configured(name: &str, text: &str) -> LocalSupabase {
        let root = tempfile::tempdir().unwrap();
        std::fs::create_dir(root.path().join("supabase")).unwrap();
        std::fs::write(root.path().join("supabase").join(name), text).unwrap();
        LocalSupabase::of_project(root.path())
    }

    #[test]
    fn ports_come_from_either_kind_of_configuration() {
        let toml = "\u{feff}[api]\r\nport = 1\r\n[db]\r\nport = 2\r\n[db.pooler]\r\nport = 3\r\n";
        let jsonc = r#"{"url": "http://a\"//", // "db": 9
            "api": {"port": 1,}, /* , */ "db": {"pooler": {"port": 3}, "port": 2}, }"#;
        assert_eq!(configured("config.toml", toml), LocalSupabase { api_port: 1, database_port: 2 });
        assert_eq!(configured("config.jsonc", jsonc), LocalSupabase { api_port: 1, database_port: 2 });
        assert_eq!(configured("other", "").database_url(), "postgres://postgres:postgres@127.0.0.1:54322/postgres");
    }
}
