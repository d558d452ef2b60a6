//! Frozen versions. `seeds/versions/NAME@VERSION/` holds all that a project's rows depend on, with digests that show
//! whether it, or what seed makes of it, has changed.

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::{Options, Project, find};
use crate::format::Format;
use crate::output::{Destination, Digesting, Output, Settings};
use crate::recipe::{GENERATOR, Standalone};
use crate::schema::Dialect;
use crate::source::snapshot::Snapshot;
use crate::{Error, Result, input};

const FOLDER: &str = "versions";
const SEED_FILE: &str = "seed.yaml";
const SNAPSHOT: &str = "schema.snapshot.json";
const SEAL: &str = "digests.json";
const FORMAT_VERSION: u64 = 1;
const THIS_SEED: &str = env!("CARGO_PKG_VERSION");

#[derive(Serialize, Deserialize)]
struct Seal {
    /// The version of this format.
    seed_frozen: u64,
    /// The version of seed that made it.
    frozen_by: String,
    /// The SHA-256 of the rows, as SQL or, for an API schema, as JSON.
    rows: String,
    /// The SHA-256 of each file.
    files: BTreeMap<String, String>,
}

pub struct Frozen {
    /// `NAME@VERSION`.
    pub label: String,
    pub folder: PathBuf,
}

impl Frozen {
    /// `None` if the name is not of the form `NAME@VERSION`.
    pub fn find(start: &Path, label: &str) -> Option<Result<Self>> {
        label.split_once('@').filter(|(name, version)| is_word(name) && is_word(version))?;
        if find::has_yaml_extension(Path::new(label)) {
            return None;
        }
        let mut folders = find::upward(start).map(|up| up.join("seeds").join(FOLDER).join(label));
        Some(match (folders.find(|folder| folder.is_dir()), labels(&find::root(start, None))) {
            (Some(folder), _) => Ok(Self { label: label.to_owned(), folder }),
            (None, known) if known.is_empty() => {
                Err(Error::input(format!("there is no version {label}")).help("`seed freeze NAME VERSION` stores one"))
            }
            (None, known) => Err(Error::unknown("version", label, known)),
        })
    }

    /// Stores a project, which was opened with `options`. Tells too whether the version is new: storing the same
    /// thing twice is no fault.
    pub fn store(project: &Project, options: &Options, version: &str) -> Result<(Self, bool)> {
        let label = format!("{}@{version}", project.name);
        if !is_word(&project.name) || !is_word(version) || find::has_yaml_extension(Path::new(version)) {
            return Err(Error::input(format!("`{label}` cannot name a version"))
                .help("a name and a version have letters, digits, dots, dashes and underscores, as in default@1.2"));
        }
        if project.tuning != Default::default() {
            return Err(Error::input("a frozen version keeps its mode, but not the flags that adjust it")
                .help(format!("freeze without them, and pass them when you use {label}")));
        }
        let (parent, files) = (project.root.join("seeds").join(FOLDER), contents(project, options)?);
        let frozen = Self { folder: parent.join(&label), label };
        let digests: BTreeMap<_, _> = files.iter().map(|(name, bytes)| (name.clone(), sha256(bytes))).collect();
        if frozen.folder.exists() {
            return match frozen.intact_seal()?.files == digests {
                true => Ok((frozen, false)),
                false => Err(Error::input(format!("{} exists, and a frozen version never changes", frozen.label))
                    .help("choose another version")),
            };
        }
        let cannot = |cause: io::Error| Error::input(format!("cannot write {}: {cause}", frozen.folder.display()));
        let seal = Seal {
            seed_frozen: FORMAT_VERSION,
            frozen_by: THIS_SEED.into(),
            rows: rows_digest(project)?,
            files: digests,
        };
        let seal = serde_json::to_string_pretty(&seal).expect("a seal is JSON") + "\n";
        // Git must not change line ends, since that would change the digests.
        let unsealed = [(SEAL.into(), seal.into_bytes()), (".gitattributes".into(), b"* -text\n".into())];
        write_folder(&frozen.folder, files.into_iter().chain(unsealed)).map_err(cannot)?;
        Ok((frozen, true))
    }

    /// Opens it if its files are as they were. After an upgrade of seed, its rows must be so too.
    pub(super) fn open(&self, options: &Options) -> Result<Project> {
        if self.intact_seal()?.frozen_by != THIS_SEED {
            self.check()?;
        }
        self.open_unchecked(options)
    }

    /// Makes the rows, and fails unless they and the files are as they were.
    pub fn check(&self) -> Result<()> {
        let seal = self.intact_seal()?;
        if rows_digest(&self.open_unchecked(&Options::default())?)? == seal.rows {
            return Ok(());
        }
        Err(Error::failed(format!("{} no longer gives the rows that were frozen", self.label))
            .help(format!("seed {} made them; use that version, and report this", seal.frozen_by)))
    }

    fn open_unchecked(&self, options: &Options) -> Result<Project> {
        let root = self.folder.ancestors().nth(3).unwrap_or(&self.folder).to_owned();
        let project = Project::with_seed_file(options, Some(self.folder.join(SEED_FILE)))?;
        Ok(Project { name: self.label.clone(), root, ..project })
    }

    fn intact_seal(&self) -> Result<Seal> {
        let changed = |name: &str| {
            Error::failed(format!("{} has changed since it was frozen", self.folder.join(name).display()))
                .help("restore it from version control; to change the rows, freeze a new version")
        };
        let seal = input::yaml::read(&self.folder.join(SEAL)).map_err(|_| changed(SEAL))?.to_json();
        if seal["seed_frozen"].as_u64().is_some_and(|version| version > FORMAT_VERSION) {
            return Err(Error::input(format!("{} was frozen by a newer seed", self.label)).help("upgrade seed"));
        }
        let seal =
            serde_json::from_str(&seal.to_string()).ok().filter(|seal: &Seal| seal.files.contains_key(SEED_FILE));
        let seal = seal.ok_or_else(|| changed(SEAL))?;
        let is_intact =
            |name: &str, digest: &str| input::read_bytes(&self.folder.join(name)).is_ok_and(|it| sha256(&it) == digest);
        match seal.files.iter().find(|(name, digest)| !is_intact(name, digest)) {
            Some((name, _)) => Err(changed(name)),
            None => Ok(seal),
        }
    }
}

/// The frozen versions of a project, as `NAME@VERSION`, sorted.
pub fn labels(root: &Path) -> Vec<String> {
    let entries = root.join("seeds").join(FOLDER).read_dir().into_iter().flatten().flatten();
    let mut labels: Vec<String> = entries.filter_map(|entry| entry.file_name().into_string().ok()).collect();
    labels.retain(|label| label.contains('@'));
    labels.sort();
    labels
}

/// Writes what a version would hold into a new folder. There is no seal, whose digest takes making every row.
pub fn pack(project: &Project, options: &Options, folder: &Path) -> Result<()> {
    write_folder(folder, contents(project, options)?.into_iter())
        .map_err(|cause| Error::input(format!("cannot write {}: {cause}", folder.display())))
}

fn is_word(text: &str) -> bool {
    text.starts_with(char::is_alphanumeric) && text.chars().all(|c| c.is_alphanumeric() || "._-+".contains(c))
}

/// The files of a version, by their paths in its folder.
fn contents(project: &Project, options: &Options) -> Result<Vec<(String, Vec<u8>)>> {
    let (recipe, mode) = (&project.recipe, project.mode.name());
    let mut settings =
        json!({"generator": GENERATOR, "schema": SNAPSHOT, "seed": recipe.seed, "count": recipe.count, "mode": mode});
    let format = project.format.or_else(|| Destination::new(project.output.clone()?).guess().format);
    if let Some(format) = format {
        settings["format"] = format.name().into();
    }
    // The flags' counts are the only ones that have no place in a file.
    for table in &recipe.tables {
        if let Some(count) = table.count.as_ref().filter(|count| count.place.is_none()) {
            settings["tables"][&table.name.value] = json!({"count": count.value});
        }
    }
    let seed_file = project.seed_file.as_deref().or_else(|| super::template_seed_file(options));
    let standalone = Standalone::of(seed_file, options.profile.as_deref(), &settings)?;
    let snapshot = Snapshot::new(project.schema()?.as_ref().clone().into(), None).to_json();
    let copies = standalone.files.into_iter().map(|(source, name)| Ok((name, input::read_bytes(&source)?)));
    let own = [(SEED_FILE, standalone.text), (SNAPSHOT, snapshot)].map(|(name, text)| Ok((name.into(), text.into())));
    own.into_iter().chain(copies).collect()
}

/// All or nothing.
fn write_folder(folder: &Path, files: impl Iterator<Item = (String, Vec<u8>)>) -> io::Result<()> {
    let parent = folder.parent().unwrap_or(folder);
    fs::create_dir_all(parent)?;
    let staging = tempfile::Builder::new().prefix(".partial-").tempdir_in(parent)?;
    let whole = staging.path().join("whole");
    for (name, bytes) in files {
        let path = whole.join(name);
        fs::create_dir_all(path.parent().unwrap_or(&whole))?;
        fs::write(path, bytes)?;
    }
    fs::rename(whole, folder)
}

fn rows_digest(project: &Project) -> Result<String> {
    let format = if project.schema()?.dialect == Dialect::Api { Format::Json } else { Format::Sql };
    let settings = Settings { mode: project.mode, ..Settings::new(format) };
    let mut digesting = Digesting::new(io::sink());
    Output::new(&project.blueprint(settings.target())?, &settings)?.write(&mut digesting)?;
    Ok(digesting.finish())
}

fn sha256(bytes: &[u8]) -> String {
    let mut digesting = Digesting::new(io::sink());
    digesting.write_all(bytes).expect("a sink takes anything");
    digesting.finish()
}
