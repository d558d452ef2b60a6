//! Where a project's local Supabase listens, according to its own configuration.

use std::path::Path;

use crate::Result;
use crate::source::supabase_config;

const DEFAULT_DATABASE_PORT: u16 = 54322;
const DEFAULT_API_PORT: u16 = 54321;

#[derive(Debug, PartialEq)]
pub struct LocalSupabase {
    database_port: u16,
    api_port: u16,
}

impl LocalSupabase {
    pub fn of_project(root: &Path) -> Result<Self> {
        let config = supabase_config(&root.join("supabase"))?;
        let port = |section: &str| u16::try_from(config[section]["port"].as_u64()?).ok();
        Ok(Self {
            database_port: port("db").unwrap_or(DEFAULT_DATABASE_PORT),
            api_port: port("api").unwrap_or(DEFAULT_API_PORT),
        })
    }

    pub fn database_url(&self) -> String {
        format!("postgres://postgres:postgres@127.0.0.1:{}/postgres", self.database_port)
    }

    pub fn serves(&self, api: &crate::db::Api) -> bool {
        api.is_local() && api.url().ends_with(&format!(":{}", self.api_port))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn configured(name: &str, text: &str) -> LocalSupabase {
        let root = tempfile::tempdir().unwrap();
        std::fs::create_dir(root.path().join("supabase")).unwrap();
        std::fs::write(root.path().join("supabase").join(name), text).unwrap();
        LocalSupabase::of_project(root.path()).unwrap()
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
