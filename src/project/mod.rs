//! Opens a project: finds the seed file and the schema, and lays the flags over them.

mod find;
mod frozen;
mod starter;

use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::{Arc, OnceLock};

use crate::format::Format;
use crate::modes::{self, Mode, Tuning};
use crate::recipe::{Bucket, Name, Recipe, SchemaSetting, SeedFile, TableRecipe, templates};
use crate::rows::Blueprint;
use crate::schema::{Dialect, Role, Schema};
use crate::solve::Target;
use crate::source::{self, Source};
use crate::{Error, Result};

pub use find::seed_names;
pub use frozen::{Frozen, labels as frozen_labels, pack};
pub use starter::{Starter, URL_VARIABLE};

pub const DEFAULT_NAME: &str = "default";

/// Which project to open, and the settings that beat its seed file.
#[derive(Clone, Default)]
pub struct Options {
    /// Where the search starts, and what paths here are relative to. Empty for the current folder.
    pub folder: PathBuf,
    /// A name under `seeds/`, or the path of a seed file. Without one, `seeds/default.yaml` is used if it exists.
    pub name: Option<String>,
    pub profile: Option<String>,
    pub schema: Option<String>,
    pub seed: Option<String>,
    pub count: Option<u64>,
    pub table_counts: Vec<(String, u64)>,
    pub mode: Option<Mode>,
    pub tuning: Tuning,
    pub remote_refs: bool,
    /// The tables that will be asked for by name, where that is known. It spares the work on a large API's operations.
    pub named_tables: Option<Vec<String>>,
}

impl Options {
    fn frozen(&self) -> Option<Result<Frozen>> {
        Frozen::find(&self.folder, self.name.as_deref()?)
    }
}

/// A recipe, and the place of its schema. The schema is read when it is first needed, and clones made after that
/// share it.
#[derive(Clone)]
pub struct Project {
    /// The seed file's name, without its folder or extension.
    pub name: String,
    /// The folder that holds, or would hold, `seeds/` and `schemas/`.
    pub root: PathBuf,
    pub seed_file: Option<PathBuf>,
    pub recipe: Recipe,
    pub mode: Mode,
    pub tuning: Tuning,
    /// Where the seed file sends its rows.
    pub output: Option<PathBuf>,
    pub format: Option<Format>,
    pub dialect: Option<Dialect>,
    /// The hosts that may be loaded although they are not local.
    pub allow_remote: Vec<String>,
    pub storage: Vec<Bucket>,
    /// The schema that `--schema` or the seed file names. Without one, [`Project::source`] looks for it.
    pub named_source: Option<Source>,
    /// How long reading a running database's schema may wait for a lock.
    pub lock_timeout: Option<std::time::Duration>,
    remote_refs: bool,
    named_tables: Option<Vec<String>>,
    folder: PathBuf,
    notes: Vec<String>,
    read: OnceLock<Read>,
}

/// A [`source::Reading`] whose schema can be shared.
#[derive(Clone)]
struct Read {
    schema: Arc<Schema>,
    notes: Vec<String>,
    warnings: Vec<String>,
    linked_files: Vec<PathBuf>,
}

impl From<source::Reading> for Read {
    fn from(source::Reading { schema, notes, warnings, linked_files }: source::Reading) -> Self {
        Self { schema: Arc::new(schema), notes, warnings, linked_files }
    }
}

impl Project {
    pub fn open(options: &Options) -> Result<Self> {
        if let Some(frozen) = options.frozen() {
            return frozen?.open(options);
        }
        let seed_file = find::seed_file(&options.folder, options.name.as_deref())?;
        let project = Self::with_seed_file(options, seed_file)?;
        // Someone who only said `--schema other.sql` did not ask for the rules of this project's tables.
        let was_found = options.name.is_none() && options.schema.is_some() && options.profile.is_none();
        match &project.seed_file {
            Some(path) if was_found && project.is_for_another_schema(options)? => {
                let notes = vec![format!("{} is for another schema, and was not used", path.display())];
                Ok(Self { notes, read: project.read, ..Self::with_seed_file(options, None)? })
            }
            _ => Ok(project),
        }
    }

    /// A schema with no seed file, whatever is near.
    pub fn of_schema(source: &str) -> Result<Self> {
        Self::with_seed_file(&Options { schema: Some(source.into()), ..Options::default() }, None)
    }

    /// A schema that is kept nowhere.
    #[cfg(feature = "schemars")]
    pub fn of_reading(reading: source::Reading) -> Result<Self> {
        let read = Read::from(reading).into();
        Ok(Self { read, ..Self::with_seed_file(&Options::default(), None)? })
    }

    /// Whether [`Options::name`] is a seed file's.
    pub fn is_seed_file(options: &Options) -> bool {
        options.frozen().is_some() || find::seed_file(&options.folder, options.name.as_deref()).is_ok()
    }

    fn with_seed_file(options: &Options, seed_file: Option<PathBuf>) -> Result<Self> {
        let file = read_seed_file(options, seed_file.as_deref())?;
        let named_source = match (&options.schema, &file.schema) {
            (Some(flag), _) => Some(Source::parse(flag, &options.folder)?),
            (None, Some(SchemaSetting { text, base })) => {
                Some(Source::parse(&text.value, base).map_err(|error| error.at(&text.place))?)
            }
            (None, None) => None,
        };
        let mut project = Self {
            name: seed_file.as_deref().map_or(DEFAULT_NAME.into(), find::name_of),
            root: find::root(&options.folder, seed_file.as_deref()),
            seed_file,
            recipe: file.recipe,
            mode: parse_setting(file.mode)?.unwrap_or_default(),
            tuning: Tuning::default(),
            output: file.output,
            format: parse_setting(file.format)?,
            dialect: parse_setting(file.dialect)?,
            allow_remote: file.allow_remote,
            storage: file.storage,
            named_source,
            lock_timeout: None,
            remote_refs: options.remote_refs,
            named_tables: options.named_tables.clone(),
            folder: options.folder.clone(),
            notes: Vec::new(),
            read: OnceLock::new(),
        };
        project.apply(options);
        Ok(project)
    }

    /// Lays the seed, the counts and the mode of `options` over the recipe.
    pub fn apply(&mut self, options: &Options) {
        let seed = options.seed.as_ref().unwrap_or(&self.recipe.seed);
        self.recipe.seed = seed.parse::<i128>().map_or_else(|_| seed.clone(), |number| number.to_string());
        self.recipe.count = options.count.unwrap_or(self.recipe.count);
        self.mode = options.mode.unwrap_or(self.mode);
        self.tuning.clone_from(&options.tuning);
        for (name, count) in &options.table_counts {
            let tables = &mut self.recipe.tables;
            let place = tables.iter().position(|table| is_same_table(&table.name.value, name)).unwrap_or_else(|| {
                tables.push(TableRecipe::new(name.clone().into()));
                tables.len() - 1
            });
            (tables[place].count, tables[place].per) = (Some((*count).into()), None);
        }
    }

    fn is_for_another_schema(&self, options: &Options) -> Result<bool> {
        let is_flag = |name: &str| options.table_counts.iter().any(|(flagged, _)| flagged == name);
        let mut names = self.recipe.tables.iter().map(|table| &table.name.value).filter(|name| !is_flag(name));
        let has_users = self.recipe.users.count.is_some() || !self.recipe.users.named.is_empty();
        if names.clone().next().is_none() && !has_users {
            return Ok(false);
        }
        let schema = self.schema()?;
        let lacks_users = has_users && schema.tables.iter().all(|table| table.role != Role::Users);
        Ok(lacks_users || names.any(|name| schema.position(name).is_none()))
    }

    /// The schema that was named, or else the one that is found near the project.
    pub fn source(&self) -> Result<Source> {
        let start = if self.seed_file.is_some() { &self.root } else { &self.folder };
        self.named_source.clone().map_or_else(|| Source::discover(start), Ok)
    }

    pub fn source_options(&self) -> source::Options {
        let names = self.recipe.tables.iter().map(|table| without_public(&table.name.value).to_owned());
        source::Options {
            copy_rows_of: names.clone().collect(),
            snapshots: Some(self.root.join("schemas")),
            lock_timeout: self.lock_timeout,
            remote_refs: self.remote_refs,
            operations: self.named_tables.as_ref().map(|tables| tables.iter().cloned().chain(names).collect()),
        }
    }

    pub fn schema(&self) -> Result<Arc<Schema>> {
        Ok(self.read()?.schema.clone())
    }

    /// The format when nothing names one: SQL, but JSON for an API schema unless a dialect is asked for.
    pub fn usual_format(&self, dialect: Option<Dialect>) -> Result<Format> {
        Ok(if dialect.is_none() && self.schema()?.dialect == Dialect::Api { Format::Json } else { Format::Sql })
    }

    /// What fell short in reading the schema.
    pub fn warnings(&self) -> Result<&[String]> {
        Ok(&self.read()?.warnings)
    }

    /// [`source::Reading::linked_files`], if the schema has been read.
    pub fn linked_files(&self) -> Option<&[PathBuf]> {
        Some(&self.read.get()?.linked_files)
    }

    fn read(&self) -> Result<&Read> {
        if let Some(read) = self.read.get() {
            return Ok(read);
        }
        let reading = source::read(&self.source()?, &self.source_options())?;
        Ok(self.read.get_or_init(|| reading.into()))
    }

    /// Reads the schema and solves. The blueprint's notes and warnings include those of the reading.
    pub fn blueprint(&self, target: Target) -> Result<Blueprint> {
        self.blueprint_for(self.schema()?, target)
    }

    /// Solves for a schema that the caller has read or changed, such as one with a live database's rows.
    pub fn blueprint_for(&self, schema: Arc<Schema>, target: Target) -> Result<Blueprint> {
        let mut blueprint = modes::solve(schema, &self.recipe, target, self.mode, &self.tuning)?;
        if let Some(read) = self.read.get() {
            blueprint.notes.splice(..0, read.notes.iter().cloned());
            blueprint.warnings.splice(..0, read.warnings.iter().cloned());
        }
        blueprint.notes.splice(..0, self.notes.iter().cloned());
        Ok(blueprint)
    }
}

/// A template brings its own seed file.
fn template_seed_file(options: &Options) -> Option<&Path> {
    options.schema.as_deref().filter(|schema| schema.starts_with(templates::PREFIX)).map(Path::new)
}

fn read_seed_file(options: &Options, path: Option<&Path>) -> Result<SeedFile> {
    match (path.or(template_seed_file(options)), options.profile.as_deref()) {
        (Some(path), profile) => SeedFile::read(path, profile),
        (None, None) => Ok(SeedFile::default()),
        (None, Some(profile)) => Err(Error::input(format!("there is no seed file to hold the profile `{profile}`"))
            .help("`seed init` writes one")),
    }
}

fn parse_setting<T: FromStr<Err = Error>>(setting: Option<Name>) -> Result<Option<T>> {
    setting.map(|name| name.value.parse().map_err(|error: Error| error.at(&name.place))).transpose()
}

fn is_same_table(a: &str, b: &str) -> bool {
    without_public(a) == without_public(b)
}

fn without_public(table: &str) -> &str {
    table.strip_prefix("public.").unwrap_or(table)
}
