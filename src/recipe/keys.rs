//! The keys that each part of a seed file takes. The JSON Schema tells editors the same.

pub const JSON_SCHEMA: &str = include_str!("../../schemas/seed-file.schema.json");

pub const FILE: &[&str] = &[
    "$schema",
    "extends",
    "profiles",
    "generator",
    "schema",
    "output",
    "format",
    "mode",
    "dialect",
    "allow_remote",
    "seed",
    "now",
    "locale",
    "count",
    "prefix",
    "users",
    "columns",
    "tables",
    "storage",
];
/// All of a file's but the first three.
pub const PROFILE: &[&str] = FILE.split_at(3).1;
pub const USERS: &[&str] = &["count", "password", "named"];
pub const USER: &[&str] = &["id", "email", "password", "app_metadata", "user_metadata"];
pub const TABLE: &[&str] = &["count", "per", "from", "columns", "unique", "traits", "rows"];
pub const FIXTURE: &[&str] = &["file", "table", "ignore", "dates", "decimal", "delimiter", "null_text"];
pub const RULE: &[&str] = &[
    "range",
    "nulls",
    "unique",
    "value",
    "one_of",
    "pattern",
    "gen",
    "expr",
    "normal",
    "zipf",
    "sequence",
    "json",
    "references",
];
/// The keys of a rule that say where values come from. A rule has at most one.
pub const SOURCES: &[&str] = RULE.split_at(3).1;
pub const NORMAL: &[&str] = &["mean", "deviation"];
pub const SEQUENCE: &[&str] = &["start", "step", "format"];
pub const BUCKET: &[&str] = &["public", "files"];
pub const STORED_FILE: &[&str] = &["file", "content_type"];

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_json_schema_knows_the_same_keys() {
        let schema: serde_json::Value = serde_json::from_str(JSON_SCHEMA).unwrap();
        let keys =
            |part: &serde_json::Value| part["properties"].as_object().unwrap().keys().cloned().collect::<Vec<_>>();
        assert_eq!(keys(&schema), FILE);
        for (name, expected) in [
            ("profile", PROFILE),
            ("users", USERS),
            ("user", USER),
            ("table", TABLE),
            ("fixture", FIXTURE),
            ("rule", RULE),
            ("normal", NORMAL),
            ("sequence", SEQUENCE),
            ("bucket", BUCKET),
            ("stored_file", STORED_FILE),
        ] {
            assert_eq!(keys(&schema["definitions"][name]), expected, "{name}");
        }
    }
}
