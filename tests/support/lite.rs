//! `@supabase/lite`, which serves Auth, REST and Storage from a Postgres database. It has no admin API.

use std::process::Command;

use super::{Database, Server, ServerHome, free_port, tool};

pub struct Lite {
    pub db: Database,
    pub url: String,
    _server: Server,
}

impl Lite {
    pub const PUBLISHABLE_KEY: &str = "sb_publishable_for_tests_0123456789abcd";
    pub const SECRET_KEY: &str = "sb_secret_for_tests_0123456789abcdefghi";

    /// Starts on `db`, which is empty, after applying `migration` to it.
    pub fn start(db: Database, migration: &str) -> Self {
        let (home, port) = (ServerHome::new(), free_port());
        std::fs::create_dir_all(home.path("supabase/migrations")).unwrap();
        home.write("supabase/migrations/20260101000000_app.sql", migration);
        let config = format!(
            "[api]\nport = {port}\n[db]\ndriver = \"postgres\"\nurl = \"{}\"\n[storage]\nenabled = true\n\
             [auth]\nenabled = true\njwt_secret = \"{:x<32}\"\npublishable_key = \"{}\"\nsecret_key = \"{}\"\n",
            db.url,
            "",
            Self::PUBLISHABLE_KEY,
            Self::SECRET_KEY
        );
        home.write("supabase/config.toml", &config);
        let mut lite = Command::new("sh");
        lite.args(["-c", r#""$0" migration up && exec "$0" start --no-admin --host 127.0.0.1"#]);
        lite.arg(tool("node_modules/.bin/lite")).env("LITE_TELEMETRY", "0").env("EXPERIMENTAL_STORAGE", "1");
        Self { _server: home.start(&lite, port, "KILL"), url: format!("http://127.0.0.1:{port}"), db }
    }
}
