//! Gives each request its project and blueprint, as the files are now, and keeps those that are still current.

use std::collections::{HashMap, VecDeque};
use std::fmt::Debug;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use super::{Answer, Refusal};
use crate::output::Digesting;
use crate::project::{Options, Project, frozen_labels, seed_names};
use crate::rows::Blueprint;
use crate::solve::Target;
use crate::{Error, Result};

const KEPT_BLUEPRINTS: usize = 8;

/// Requests that want the same blueprint wait for the first to solve it.
type Slot = Arc<OnceLock<Result<Arc<Blueprint>>>>;

pub struct Projects {
    /// The command line's, which hold for the served seed alone.
    pub options: Options,
    /// The name of the served seed.
    pub served: String,
    pub max_rows: u64,
    root: PathBuf,
    opened: Mutex<HashMap<String, Arc<Opened>>>,
    /// The most recently used comes last.
    blueprints: Mutex<VecDeque<(String, Slot)>>,
}

pub struct Opened {
    project: Project,
    /// Changes when the seed file, anything that it takes in, or a file of the schema does.
    pub revision: String,
    schema_digest: Mutex<Option<String>>,
}

/// A project with a request's settings laid over it, and its schema read.
pub struct Chosen {
    pub project: Project,
    /// The same only where the rows are.
    pub identity: String,
}

impl Projects {
    pub fn new(options: Options, max_rows: u64) -> Result<Self> {
        let Project { name: served, root, .. } = Project::open(&options)?;
        let projects = Self { options, served, max_rows, root, opened: Mutex::default(), blueprints: Mutex::default() };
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
        let stamps = source.path().map(|path| stamps(path, 4));
        let settings = (&project.recipe, project.mode, project.format, project.dialect);
        let revision = digest(&(settings, source.to_string(), stamps));
        let mut opened = lock(&self.opened);
        if opened.get(name).is_none_or(|it| it.revision != revision || it.project.named_source != project.named_source)
        {
            opened.insert(name.into(), Arc::new(Opened { project, revision, schema_digest: Mutex::default() }));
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
        Ok(Chosen { identity: digest(&(env!("CARGO_PKG_VERSION"), settings, schema_digest)), project })
    }

    pub fn check_rows(&self, rows: u64) -> Answer<()> {
        if rows <= self.max_rows {
            return Ok(());
        }
        let most = self.max_rows;
        Err(Refusal::record_limit(format!("a request may ask for at most {most} rows; --max-rows raises that")))
    }

    pub fn blueprint(&self, chosen: &Chosen, target: Target) -> Result<Arc<Blueprint>> {
        let key = format!("{} {target:?}", chosen.identity);
        let slot = {
            let mut kept = lock(&self.blueprints);
            let known = kept.iter().position(|(other, _)| *other == key).and_then(|place| kept.remove(place));
            let slot = known.map(|(_, slot)| slot).unwrap_or_default();
            if kept.len() == KEPT_BLUEPRINTS {
                kept.pop_front();
            }
            kept.push_back((key, slot.clone()));
            slot
        };
        slot.get_or_init(|| chosen.project.blueprint(target).map(Arc::new)).clone()
    }
}

impl Opened {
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
