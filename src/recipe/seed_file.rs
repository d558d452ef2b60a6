//! A seed file as a whole: where its schema is, where its rows go, and the recipe for them.

use std::path::{Path, PathBuf};

use super::{Bucket, Literal, Name, NamedUser, Recipe, Spelling, Users};
use super::{cell_text, column_rule, keys, layers, pieces, storage, table};
use crate::error::Placed;
use crate::expr::Value;
use crate::input::yaml::{Key, Node};
use crate::schema::Type;
use crate::{Error, Result};

/// The version of the step from a recipe to values. A seed file that names it keeps its bytes across upgrades.
pub const GENERATOR: u64 = 1;

#[derive(Clone, Debug, Default)]
pub struct SeedFile {
    pub schema: Option<SchemaSetting>,
    /// Relative to the working folder. It ends in a slash if it was written so.
    pub output: Option<PathBuf>,
    pub format: Option<Name>,
    pub mode: Option<Name>,
    pub dialect: Option<Name>,
    /// The hosts that may be loaded although they are not local.
    pub allow_remote: Vec<String>,
    pub storage: Vec<Bucket>,
    pub recipe: Recipe,
}

#[derive(Clone)]
pub struct SchemaSetting {
    /// As `--schema` takes it, so it may hold a password.
    pub text: Placed<String>,
    /// The folder that a path is relative to.
    pub base: PathBuf,
}

impl std::fmt::Debug for SchemaSetting {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("SchemaSetting").field("base", &self.base).finish_non_exhaustive()
    }
}

impl SeedFile {
    /// Reads a seed file or `template:NAME`, with the files that it extends and its fixtures.
    pub fn read(path: &Path, profile: Option<&str>) -> Result<Self> {
        let document = layers::read(path)?;
        match profile {
            Some(profile) => Self::of(&layers::with_profile(document, profile)?),
            None => Self::of(&document),
        }
    }

    pub(super) fn of(file: &Node) -> Result<Self> {
        // There is one generator, so naming it only needs checking.
        file.setting("generator", generator)?;
        Ok(Self {
            schema: file.setting("schema", schema)?,
            output: file.setting("output", output)?,
            format: file.setting("format", Node::name)?,
            mode: file.setting("mode", Node::name)?,
            dialect: file.setting("dialect", Node::name)?,
            allow_remote: file.setting("allow_remote", hosts)?.unwrap_or_default(),
            storage: file.entries("storage", storage::bucket)?,
            recipe: recipe(file)?,
        })
    }
}

fn recipe(file: &Node) -> Result<Recipe> {
    let default = Recipe::default();
    Ok(Recipe {
        seed: file.setting("seed", Node::text)?.map_or(default.seed, str::to_owned),
        now: file.setting("now", now)?.unwrap_or(default.now),
        locale: file.setting("locale", Node::name)?,
        count: file.setting("count", Node::count)?.unwrap_or(default.count),
        prefix: file.setting("prefix", pieces::with_environment)?,
        users: file.setting("users", users)?.unwrap_or_default(),
        columns: column_rule::rules(file)?,
        tables: file.entries("tables", table::table)?,
    })
}

pub(super) fn generator(node: &Node) -> Result<u64> {
    match node.count()? {
        version @ 1..=GENERATOR => Ok(version),
        0 => Err(node.error("there is no generator 0").help(format!("write `generator: {GENERATOR}`"))),
        version => Err(node
            .error(format!("this file needs generator {version}, and this version of seed has only {GENERATOR}"))
            .help("upgrade seed")),
    }
}

fn schema(node: &Node) -> Result<SchemaSetting> {
    let text = pieces::with_environment(node)?;
    let text = if text.contains("://") { text } else { text.replace('\\', "/") };
    Ok(SchemaSetting { text: node.placed(text), base: layers::folder_of(node).to_owned() })
}

fn output(node: &Node) -> Result<PathBuf> {
    let path = layers::path_of(node)?;
    Ok(if node.text()?.ends_with(['/', '\\']) { path.join("") } else { path })
}

fn hosts(node: &Node) -> Result<Vec<String>> {
    let host = |node: &Node| match node.text()? {
        text if node.boolean().is_ok() || text.contains(['/', '@', '*']) => {
            Err(node.error("`allow_remote` takes the names of hosts").help("write `allow_remote: [db.example.com]`"))
        }
        text => Ok(text.to_ascii_lowercase()),
    };
    node.one_or_many().iter().map(host).collect()
}

fn now(node: &Node) -> Result<i64> {
    let text = cell_text(&Literal::Text(node.text()?.into()), &Type::TIMESTAMPTZ, &Spelling::default());
    match text.ok().flatten().as_deref().map(|text| Value::parse(text, &Type::TIMESTAMPTZ)) {
        Some(Ok(Value::Timestamp(micros))) if (EARLIEST_NOW..LATEST_NOW).contains(&micros) => Ok(micros),
        _ => Err(node.expected("a fixed time from 1970 to 2999").help("write it as 2026-01-01T00:00:00Z")),
    }
}

const EARLIEST_NOW: i64 = 0;
const LATEST_NOW: i64 = 32_503_680_000_000_000;

fn users(node: &Node) -> Result<Users> {
    let node = &layers::spell_out_count(node.clone());
    node.check_keys(keys::USERS)?;
    let users = Users {
        count: node.setting("count", |count| Ok(count.placed(count.count()?)))?,
        password: node.setting("password", password)?,
        named: node.entries("named", user)?,
    };
    match &users.count {
        Some(count) if count.value < users.named.len() as u64 => {
            Err(Error::input(format!("the count of users is {}, but {} are named", count.value, users.named.len()))
                .at(&count.place)
                .help("a count includes the named users"))
        }
        _ => Ok(users),
    }
}

fn user(name: &Key, node: &Node) -> Result<NamedUser> {
    node.check_keys(keys::USER)?;
    let metadata =
        |node: &Node| Ok(node.map()?.iter().map(|(key, value)| (key.value.clone(), value.to_json())).collect());
    Ok(NamedUser {
        name: pieces::referable(name)?,
        id: node.setting("id", Node::name)?,
        email: node.setting("email", Node::name)?,
        password: node.setting("password", password)?,
        app_metadata: node.setting("app_metadata", metadata)?.unwrap_or_default(),
        user_metadata: node.setting("user_metadata", metadata)?.unwrap_or_default(),
    })
}

fn password(node: &Node) -> Result<String> {
    const MOST_THAT_BCRYPT_READS: usize = 72;
    match pieces::with_environment(node)? {
        password if (1..=MOST_THAT_BCRYPT_READS).contains(&password.len()) => Ok(password),
        _ => Err(node.error(format!("a password has from 1 to {MOST_THAT_BCRYPT_READS} bytes"))),
    }
}
