//! Which files of a folder are the "up" migrations, and in what order each tool applies them.

use std::fs;
use std::path::{Path, PathBuf};

use crate::source::locate::is_sql;
use crate::{Error, Result};

const DEEPEST_FOLDER: usize = 8;
const FOLDERS_LEFT_OUT: &[&str] = &["down", "rollback", "rollbacks", "revert", "undo", "verify", "node_modules"];

/// The comments that start and end the "down" part of a file: dbmate, goose, sql-migrate, tern, MyBatis and Play.
const DOWN_MARKERS: &[&str] =
    &["migrate:down", "+goose down", "+migrate down", "create above / drop below", "//@undo", "!downs"];
const UP_MARKERS: &[&str] = &["migrate:up", "+goose up", "+migrate up", "!ups"];

/// The files to apply, in order.
pub fn files(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut names = Vec::new();
    list(folder, "", &mut names)?;
    names.sort();
    let downs: Vec<bool> = names.iter().map(|name| is_down(name, &names)).collect();
    let mut names: Vec<String> = names.into_iter().zip(downs).filter(|(_, down)| !down).map(|(name, _)| name).collect();

    if let Some(journal) = drizzle_journal(folder).filter(|journal| journal.iter().all(|it| names.contains(it))) {
        names = journal;
    } else if folder.ends_with("supabase/migrations") && names.iter().any(|name| is_supabase_migration(name)) {
        names.retain(|name| is_supabase_migration(name));
    } else if names.iter().any(|name| matches!(Flyway::parse(name), Some(Flyway::Versioned(_)))) {
        names = flyway_order(names);
    } else if 2 * names.iter().filter(|name| name.ends_with("/up.sql")).count() > names.len() {
        names.retain(|name| name.ends_with("/up.sql"));
        // Diesel ignores the dashes in a date, and has written versions both ways.
        names.sort_by_cached_key(|name| natural_key(&name.replace('-', "")));
    } else if !names.iter().all(|name| name.ends_with("/migration.sql")) {
        // Prisma goes by bytes, as the names are sorted already. Most other tools go by number.
        names.sort_by_cached_key(|name| natural_key(name));
    }
    Ok(names.iter().map(|name| folder.join(name)).collect())
}

/// Adds the SQL files below `root`/`prefix`, by their paths from `root`.
fn list(root: &Path, prefix: &str, names: &mut Vec<String>) -> Result<()> {
    let folder = root.join(prefix);
    let unreadable = |cause| Error::input(format!("cannot read {}: {cause}", folder.display()));
    for entry in fs::read_dir(&folder).map_err(unreadable)? {
        let entry = entry.map_err(unreadable)?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if name.starts_with('.') {
            continue;
        }
        if !entry.path().is_dir() {
            names.extend(is_sql(&entry.path()).then(|| format!("{prefix}{name}")));
        } else if prefix.matches('/').count() < DEEPEST_FOLDER && !FOLDERS_LEFT_OUT.contains(&&*name.to_lowercase()) {
            list(root, &format!("{prefix}{name}/"), names)?;
        }
    }
    Ok(())
}

fn is_down(name: &str, sorted_names: &[String]) -> bool {
    let stem = &name[..name.len() - ".sql".len()];
    let last_word = stem.rsplit(['/', '.']).next().unwrap_or_default().to_lowercase();
    // `3_scale_down.sql` is a down migration only beside `3_scale_up.sql`.
    let has_twin = |start: &str| sorted_names.binary_search(&format!("{start}up.sql")).is_ok();
    ["down", "undo", "rollback"].contains(&last_word.as_str()) || stem.strip_suffix("down").is_some_and(has_twin)
}

/// The Supabase CLI takes only `DIGITS_NAME.sql`, and only from the folder itself.
fn is_supabase_migration(name: &str) -> bool {
    let version = name.split_once('_').map_or("", |(version, _)| version);
    !version.is_empty() && version.bytes().all(|byte| byte.is_ascii_digit()) && !name.contains('/')
}

/// Drizzle applies what its journal lists. Inside `supabase/`, the Supabase CLI applies the files instead.
fn drizzle_journal(folder: &Path) -> Option<Vec<String>> {
    let text = crate::input::read_text(&folder.join("meta/_journal.json")).ok()?;
    let journal: serde_json::Value = serde_json::from_str(&text.text).ok()?;
    let entries = journal["entries"].as_array().filter(|_| !folder.ends_with("supabase/migrations"))?;
    entries.iter().map(|entry| Some(format!("{}.sql", entry["tag"].as_str()?))).collect()
}

/// In the order that Flyway applies them.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Flyway {
    Baseline(Vec<u128>),
    Versioned(Vec<u128>),
    Repeatable(String),
}

impl Flyway {
    fn parse(path: &str) -> Option<Self> {
        let (head, description) = path.rsplit('/').next()?.split_once("__")?;
        let version = || head.get(1..)?.split(['.', '_']).map(|part| part.parse().ok()).collect::<Option<Vec<_>>>();
        match head.chars().next()? {
            'B' => version().map(Self::Baseline),
            'V' => version().map(Self::Versioned),
            'R' => Some(Self::Repeatable(description.to_owned())),
            _ => None,
        }
    }
}

/// The newest baseline stands for every version up to its own.
fn flyway_order(names: Vec<String>) -> Vec<String> {
    let mut files: Vec<_> = names.into_iter().filter_map(|name| Some((Flyway::parse(&name)?, name))).collect();
    files.sort();
    let baseline = files.iter().rev().find_map(|(kind, _)| match kind {
        Flyway::Baseline(version) => Some(version.clone()),
        _ => None,
    });
    files.retain(|(kind, _)| match kind {
        Flyway::Baseline(version) => Some(version) == baseline.as_ref(),
        Flyway::Versioned(version) => Some(version) > baseline.as_ref(),
        Flyway::Repeatable(_) => true,
    });
    files.into_iter().map(|(_, name)| name).collect()
}

/// Sorts `2_b` before `10_a`, by padding every number.
fn natural_key(name: &str) -> Vec<u8> {
    const WIDTH: usize = 32;
    let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let padding = |run: &[u8]| if run[0].is_ascii_digit() { WIDTH.saturating_sub(run.len()) } else { 0 };
    runs.flat_map(|run| std::iter::repeat_n(b'0', padding(run)).chain(run.iter().copied())).collect()
}

/// The text with its "down" parts blanked, so that lines keep their numbers; `None` if it has no such part.
pub fn without_down_parts(text: &str) -> Option<String> {
    let marks = |line: &str, markers: &[&str]| {
        let comment = line.trim_start().starts_with(['-', '#']).then(|| line.trim_start_matches(['-', '#', ' ', '\t']));
        comment.is_some_and(|comment| markers.iter().any(|marker| comment.to_lowercase().starts_with(marker)))
    };
    text.lines().find(|line| marks(line, DOWN_MARKERS))?;
    let mut is_down = false;
    let lines = text.lines().map(|line| {
        let (starts_up, starts_down) = (marks(line, UP_MARKERS), marks(line, DOWN_MARKERS));
        is_down = starts_down || is_down && !starts_up;
        if is_down || starts_up { "" } else { line }
    });
    Some(lines.collect::<Vec<_>>().join("\n"))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `expected` are applied in this order, and `others` not at all.
    #[track_caller]
    fn applies(folder: &str, expected: &[&str], others: &[&str]) {
        let root = tempfile::tempdir().unwrap();
        let folder = root.path().join(folder);
        for name in expected.iter().chain(others) {
            fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
            fs::write(folder.join(name), r#"{"entries": [{"tag": "0001_b"}, {"tag": "0001_a"}]}"#).unwrap();
        }
        assert_eq!(files(&folder).unwrap(), expected.iter().map(|name| folder.join(name)).collect::<Vec<_>>());
    }

    #[test]
    fn each_tool_has_its_order() {
        applies("supabase/migrations", &["10_a.sql", "2_scale_down.sql"], &["draft.sql", "old/1_a.sql"]);
        applies("prisma", &["0_init/migration.sql", "10_a/migration.sql", "2_b/migration.sql"], &["lock.toml"]);
        applies("diesel", &["20190101000000_a/up.sql", "2020-01-01-000000_b/up.sql"], &["1_a/down.sql", "x.sql"]);
        applies("sqlx", &["2_a.up.sql", "3_b_up.sql", "10_c.SQL"], &["2_a.down.sql", "3_b_down.sql", "._2_a.up.sql"]);
        applies("flyway", &["V1__a.sql", "x/V1.2__b.sql", "V1_10__c.sql", "V2__d.sql", "R__e.sql"], &["U2__d.sql"]);
        applies("flyway", &["B2__all.sql", "V3__c.sql"], &["B1__all.sql", "V1__a.sql", "V2__b.sql"]);
        applies("drizzle", &["0001_b.sql", "0001_a.sql"], &["0002_stray.sql", "meta/_journal.json"]);
    }

    #[test]
    fn down_parts_are_blanked() {
        let dbmate = "-- migrate:up\ncreate\n-- migrate:down transaction:false\ndrop\n-- migrate:up\nalter";
        assert_eq!(without_down_parts(dbmate).unwrap(), "\ncreate\n\n\n\nalter");
        assert_eq!(without_down_parts("-- +goose Up\ncreate\n-- +goose Down\ndrop").unwrap().trim(), "create");
        assert_eq!(without_down_parts("-- count down\ncreate"), None);
    }
}
