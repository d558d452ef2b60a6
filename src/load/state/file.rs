//! A state on disk: a line of JSON with the outline, each table's rows as COPY writes them, and a SHA-256 of all that.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use tempfile::NamedTempFile;

use super::Outline;
use crate::{Error, Result};

const VERSION: u64 = 1;
const EXTENSION: &str = "state";
const LONGEST_HEADER: u64 = 256 << 20;
/// Sixty-four hex digits and a line end.
const DIGEST_BYTES: u64 = 65;

#[derive(Serialize, Deserialize)]
struct Header<T> {
    version: u64,
    outline: T,
}

/// The folder of a project's states.
pub struct States(PathBuf);

impl States {
    pub fn of_project(root: &Path) -> Self {
        Self(root.join(".seed").join("states"))
    }

    /// Sorted, each with when it was saved.
    pub fn list(&self) -> Vec<(String, SystemTime)> {
        let describe = |path: PathBuf| {
            path.extension().filter(|extension| *extension == EXTENSION)?;
            Some((path.file_stem()?.to_str()?.to_owned(), path.metadata().and_then(|it| it.modified()).ok()?))
        };
        let entries = fs::read_dir(&self.0).into_iter().flatten().flatten();
        let mut states: Vec<_> = entries.filter_map(|entry| describe(entry.path())).collect();
        states.sort();
        states
    }

    pub fn path(&self, name: &str) -> Result<PathBuf> {
        let is_allowed = |c: char| c.is_alphanumeric() || "-_.".contains(c);
        if name.is_empty() || name.starts_with('.') || !name.chars().all(is_allowed) {
            return Err(Error::input(format!("`{name}` cannot name a state")).help("use letters, digits, - and _"));
        }
        Ok(self.0.join(format!("{name}.{EXTENSION}")))
    }

    pub fn open(&self, name: &str) -> Result<State> {
        match File::open(self.path(name)?) {
            Ok(file) => State::read(name, file),
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                Err(Error::unknown("state", name, self.list().into_iter().map(|(name, _)| name)))
            }
            Err(error) => Err(unreadable(name, error)),
        }
    }

    pub(super) fn draft(&self, outline: &Outline) -> Result<Draft> {
        let create = || {
            if !self.0.exists() {
                fs::create_dir_all(&self.0)?;
                // A state holds whatever the database did, which may not be fit to publish.
                fs::write(self.0.join(".gitignore"), "*\n")?;
            }
            NamedTempFile::new_in(&self.0)
        };
        let mut draft = Draft { file: BufWriter::new(create().map_err(unwritable)?), digest: Sha256::new() };
        let header = serde_json::to_string(&Header { version: VERSION, outline }).expect("an outline is plain data");
        draft.write(format!("{header}\n").as_bytes())?;
        Ok(draft)
    }
}

/// A state with no name yet. Dropping it removes its file.
pub struct Draft {
    file: BufWriter<NamedTempFile>,
    digest: Sha256,
}

impl Draft {
    pub(super) fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.digest.update(bytes);
        self.file.write_all(bytes).map_err(unwritable)
    }

    pub(super) fn finish(mut self) -> Result<Self> {
        let last_line = digest_line(self.digest.clone());
        self.file.write_all(last_line.as_bytes()).and_then(|()| self.file.flush()).map_err(unwritable)?;
        Ok(self)
    }

    pub fn open(&self, name: &str) -> Result<State> {
        State::read(name, self.file.get_ref().reopen().map_err(|error| unreadable(name, error))?)
    }

    /// Replaces any file at `path` in one step.
    pub fn keep(self, path: &Path) -> Result<()> {
        let file = self.file.into_inner().map_err(|error| unwritable(error.into_error()))?;
        file.as_file().sync_all().map_err(unwritable)?;
        file.persist(path).map(drop).map_err(|error| unwritable(error.error))
    }
}

/// A state, open at its first row.
pub struct State {
    pub name: String,
    pub outline: Outline,
    file: BufReader<File>,
}

impl State {
    fn read(name: &str, file: File) -> Result<Self> {
        let (mut file, mut line) = (BufReader::new(file), Vec::new());
        file.by_ref().take(LONGEST_HEADER).read_until(b'\n', &mut line).map_err(|error| unreadable(name, error))?;
        let header: Header<serde_json::Value> = serde_json::from_slice(&line).map_err(|_| damaged(name))?;
        if header.version > VERSION {
            return Err(Error::input(format!("state `{name}` was saved by a newer seed")).help("upgrade seed"));
        }
        let outline = serde_json::from_value(header.outline).map_err(|_| damaged(name))?;
        Ok(Self { name: name.to_owned(), outline, file })
    }

    /// Fails unless the file is exactly as it was saved, which is what lets a restore skip checking foreign keys.
    pub fn verify(mut self) -> Result<Self> {
        match is_intact(&mut self.file) {
            Ok(true) => Ok(self),
            Ok(false) => Err(damaged(&self.name)),
            Err(error) => Err(unreadable(&self.name, error)),
        }
    }

    /// Appends the next row, with its line end.
    pub(super) fn read_row(&mut self, out: &mut Vec<u8>) -> Result<()> {
        match self.file.read_until(b'\n', out) {
            Ok(0) => Err(damaged(&self.name)),
            Ok(_) => Ok(()),
            Err(error) => Err(unreadable(&self.name, error)),
        }
    }
}

fn is_intact(file: &mut BufReader<File>) -> io::Result<bool> {
    let (place, mut digest, mut last_line) = (file.stream_position()?, Sha256::new(), Vec::new());
    let length = file.get_ref().metadata()?.len();
    file.rewind()?;
    let mut body = file.by_ref().take(length.saturating_sub(DIGEST_BYTES));
    while let bytes @ [_, ..] = body.fill_buf()? {
        let read = bytes.len();
        digest.update(bytes);
        body.consume(read);
    }
    file.read_to_end(&mut last_line)?;
    file.seek(io::SeekFrom::Start(place))?;
    Ok(last_line == digest_line(digest).as_bytes())
}

fn digest_line(digest: Sha256) -> String {
    crate::format::hex(&digest.finalize()) + "\n"
}

fn damaged(name: &str) -> Error {
    Error::input(format!("state `{name}` is damaged: its file was cut short, edited or re-encoded"))
        .help("save it again")
}

fn unreadable(name: &str, error: io::Error) -> Error {
    Error::input(format!("cannot read state `{name}`: {error}"))
}

fn unwritable(error: io::Error) -> Error {
    Error::input(format!("cannot write into .seed/states: {error}"))
}
