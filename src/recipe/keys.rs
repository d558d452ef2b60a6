//! The keys that each part of a seed file takes. `schemas/seed-file.schema.json` tells editors the same.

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
pub const FIXTURE: &[&str] = &["file", "table", "dates", "decimal", "delimiter", "null_text"];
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
