//! Gives each request its project, as the files are now.

use std::collections::HashMap;
use std::fmt::Debug;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{Answer, Refusal};
use crate::output::Digesting;
use crate::project::{Options, Project, frozen_labels, seed_names};
use crate::{Error, Result};

pub struct Projects {
    /// The command line's, which hold for the served seed alone.
    pub options: Options,
    /// The name of the served seed.
    pub served: String,
    pub max_rows: u64,
    root: PathBuf,
    opened: Mutex<HashMap<String, Arc<Opened>>>,
}

pub struct Opened {
    project: Project,
    /// Changes when the seed file, anything that it takes in, or a file of the schema does.
    pub revision: String,
    earlier_links: Vec<PathBuf>,
    schema_digest: Mutex<Option<String>>,
}

/// A project with a request's settings laid over it, and its schema read.
pub struct Chosen {
    pub project: Arc<Project>,
    /// The same only where the rows are.
    pub identity: String,
}

impl Projects {
    pub fn new(options: Options, max_rows: u64) -> Result<Self> {
        let Project { name: served, root, .. } = Project::open(&options)?;
        let projects = Self { options, served, max_rows, root, opened: Mutex::default() };
        // A schema that cannot be read is reported at the start, not to the first client.
        projects.refresh(&projects.served, &projects.options)?.schema_digest()?;
        Ok(projects)
    }

    /// All that a request can name. Nothing else reaches the file system.
    pub fn names(&self) -> Vec<String> {
        let others = seed_names(&self.root).into_iter().chain(frozen_labels(&self.root));
        std::iter::once(self.served.clone()).chain(others.filter(|name| *name != self.served)).collect()
    }

    pub fn open(&self, name: &str) -> Answer<Arc<Opened>> {
        if name == self.served {
            return Ok(self.refresh(name, &self.options)?);
        }
        let names = self.names();
        if !names.iter().any(|known| known == name) {
            return Err(Refusal::not_found(Error::unknown("seed", name, names)));
        }
        Ok(self.refresh(name, &Options { folder: self.root.clone(), name: Some(name.into()), ..Options::default() })?)
    }

    /// The seed file is read each time, since only it knows which files it takes in.
    fn refresh(&self, name: &str, options: &Options) -> Result<Arc<Opened>> {
        let project = Project::open(options)?;
        let source = project.source()?;
        let earlier_links = lock(&self.opened).get(name).map(|it| it.linked_files().to_vec()).unwrap_or_default();
        let files = source.path().into_iter().chain(earlier_links.iter().map(PathBuf::as_path));
        let stamps: Vec<_> = files.map(|path| stamps(path, 4)).collect();
        let settings = (&project.recipe, project.mode, project.format, project.dialect);
        let revision = digest(&(settings, source.to_string(), stamps));
        let mut opened = lock(&self.opened);
        if opened.get(name).is_none_or(|it| it.revision != revision || it.project.named_source != project.named_source)
        {
            opened.insert(
                name.into(),
                Arc::new(Opened { project, revision, earlier_links, schema_digest: Mutex::default() }),
            );
        }
        Ok(opened[name].clone())
    }

    pub fn choose(&self, name: &str, overrides: &Options) -> Answer<Chosen> {
        let counts = overrides.table_counts.iter().map(|(_, count)| *count).chain(overrides.count);
        self.check_rows(counts.max().unwrap_or_default())?;
        let opened = self.open(name)?;
        let schema_digest = opened.schema_digest()?;
        let mut project = opened.project.clone();
        // Only these settings are a request's to change.
        let Options { seed, count, table_counts, mode, .. } = overrides.clone();
        let flags = if name == self.served { self.options.clone() } else { Options::default() };
        project.apply(&Options { seed, count, table_counts, mode, ..flags.clone() });
        let settings = (&project.recipe, project.mode, project.dialect, flags.tuning);
        let identity = digest(&(env!("CARGO_PKG_VERSION"), settings, schema_digest));
        Ok(Chosen { identity, project: Arc::new(project) })
    }

    pub fn check_rows(&self, rows: u64) -> Answer<()> {
        if rows <= self.max_rows {
            return Ok(());
        }
        let most = self.max_rows;
        Err(Refusal::record_limit(format!("a request may ask for at most {most} rows; --max-rows raises that")))
    }
}

impl Opened {
    /// The other files of the schema. While it is unread or has a fault, those that it had before.
    fn linked_files(&self) -> &[PathBuf] {
        self.project.linked_files().unwrap_or(&self.earlier_links)
    }

    /// Reads the schema, once for all who wait. A failure is not kept, since its cause may pass.
    fn schema_digest(&self) -> Result<String> {
        let mut known = lock(&self.schema_digest);
        if known.is_none() {
            *known = Some(digest(&serde_json::to_string(&*self.project.schema()?).expect("a schema is JSON")));
        }
        Ok(known.clone().unwrap_or_default())
    }
}

pub fn digest(value: &impl Debug) -> String {
    let mut digesting = Digesting::new(std::io::sink());
    write!(digesting, "{value:?}").expect("a sink takes anything");
    digesting.finish()
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The name, size and time of a file, or of those in a folder.
fn stamps(path: &Path, depth: u8) -> Vec<String> {
    let Ok(entries) = path.read_dir() else {
        return vec![format!("{path:?} {:?}", path.metadata().ok().map(|file| (file.len(), file.modified().ok())))];
    };
    let shown = entries.flatten().filter(|entry| depth > 0 && !entry.file_name().to_string_lossy().starts_with('.'));
    let mut all: Vec<String> = shown.flat_map(|entry| stamps(&entry.path(), depth - 1)).collect();
    all.sort();
    all
}
