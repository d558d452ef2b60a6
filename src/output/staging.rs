//! Files are written under a hidden folder beside their destination, and moved into place only when all are whole.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};
use tempfile::TempDir;

use crate::{Error, Result};

const PREFIX: &str = ".seed-partial-";
const LOCK: &str = "lock";

/// Dropping it removes whatever was not moved into place.
pub struct Staging {
    /// Held while this process lives, so that a later run can tell the remains of a killed one from work in progress.
    _lock: File,
    folder: TempDir,
    files: usize,
}

/// A whole file that is not yet in place.
pub struct Staged {
    temporary: PathBuf,
    target: PathBuf,
    pub sha256: String,
}

impl Staging {
    /// Creates `parent` if need be.
    pub fn new(parent: &Path) -> Result<Self> {
        let parent = if parent.as_os_str().is_empty() { Path::new(".") } else { parent };
        let create = || -> io::Result<Self> {
            fs::create_dir_all(parent)?;
            remove_abandoned(parent);
            let folder = tempfile::Builder::new().prefix(PREFIX).tempdir_in(parent)?;
            let mut lock = File::create(folder.path().join(LOCK))?;
            // It stays empty, and so is never taken for abandoned, until it is locked; some file systems have no locks.
            if lock.try_lock().is_ok() {
                lock.write_all(b"\n")?;
            }
            Ok(Self { _lock: lock, folder, files: 0 })
        };
        create().map_err(|cause| cannot("write into", parent, &cause))
    }

    pub fn stage(&mut self, target: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<Staged> {
        self.files += 1;
        let temporary = self.folder.path().join(self.files.to_string());
        let file = File::create(&temporary).map_err(|cause| cannot("write", target, &cause))?;
        let mut writer = Digesting::new(file);
        fill(&mut writer).map_err(|error| match &writer.failure {
            Some(cause) => cannot("write", target, cause).help("nothing was changed"),
            None => error,
        })?;
        Ok(Staged { temporary, target: target.to_owned(), sha256: writer.finish() })
    }
}

impl Staged {
    /// Takes the place, and the permissions, of any file that is there.
    pub fn commit(self) -> Result<()> {
        if let Ok(old) = fs::metadata(&self.target) {
            let _ = fs::set_permissions(&self.temporary, old.permissions());
        }
        fs::rename(&self.temporary, &self.target).map_err(|cause| cannot("replace", &self.target, &cause))
    }
}

fn remove_abandoned(parent: &Path) {
    let entries = fs::read_dir(parent).into_iter().flatten().flatten();
    for entry in entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(PREFIX)) {
        let was_locked = |lock: &File| lock.metadata().is_ok_and(|metadata| metadata.len() > 0);
        if File::open(entry.path().join(LOCK)).is_ok_and(|lock| was_locked(&lock) && lock.try_lock().is_ok()) {
            let _ = fs::remove_dir_all(entry.path());
        }
    }
}

pub fn cannot(verb: &str, path: &Path, cause: &dyn std::fmt::Display) -> Error {
    Error::input(format!("cannot {verb} {}: {cause}", path.display()))
}

/// Takes the SHA-256 of what passes through it.
pub struct Digesting<W> {
    inner: W,
    digest: Sha256,
    failure: Option<String>,
}

impl<W: Write> Digesting<W> {
    pub fn new(inner: W) -> Self {
        Self { inner, digest: Sha256::new(), failure: None }
    }

    pub fn finish(self) -> String {
        self.digest.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
    }
}

impl<W: Write> Write for Digesting<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.inner.write_all(bytes).inspect_err(|cause| self.failure = Some(cause.to_string()))?;
        self.digest.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}
