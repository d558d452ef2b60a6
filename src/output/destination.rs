//! What `--out` means, and the two things to do with it: write it, or check it.

use std::fmt;
use std::path::{Path, PathBuf};

use super::{Compression, Output, file, folder};
use crate::format::Format;
use crate::{Error, Result};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Destination {
    File(PathBuf),
    Folder(PathBuf),
}

/// What a destination's name, or the manifest that it already holds, says about its contents.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Guess {
    pub format: Option<Format>,
    pub compression: Compression,
}

impl Guess {
    /// From the extensions of a name such as `orders.csv.gz`.
    pub fn from_name(path: &Path) -> Self {
        let compression = Compression::of(path);
        let inner = if compression == Compression::None { path.to_owned() } else { path.with_extension("") };
        let format = inner.extension().and_then(|extension| Format::from_extension(extension.to_str()?));
        Self { format, compression }
    }
}

impl Destination {
    /// A path that does not exist yet is a folder if it ends in a slash or has no extension.
    pub fn new(path: PathBuf) -> Self {
        let ends_in_slash = path.to_string_lossy().ends_with(std::path::is_separator);
        let is_folder = if path.exists() { path.is_dir() } else { ends_in_slash || path.extension().is_none() };
        if is_folder { Self::Folder(path) } else { Self::File(path) }
    }

    pub fn path(&self) -> &Path {
        let (Self::File(path) | Self::Folder(path)) = self;
        path
    }

    pub fn guess(&self) -> Guess {
        match self {
            Self::File(path) => Guess::from_name(path),
            Self::Folder(path) => folder::guess(path),
        }
    }

    /// Replaces what is there, all or nothing, and gives warnings. Only `force` replaces what we did not write.
    pub fn write(&self, output: &Output<'_>, force: bool) -> Result<Vec<String>> {
        let output = &self.adapt(output);
        match self {
            Self::File(path) => file::write(path, output, force).map(|()| Vec::new()),
            Self::Folder(path) => folder::write(path, output, force),
        }
    }

    /// Fails, naming the tables and columns, if what is there is not what [`Destination::write`] would leave.
    pub fn check(&self, output: &Output<'_>) -> Result<()> {
        let output = &self.adapt(output);
        let drift = match self {
            _ if !self.path().exists() => vec!["it does not exist".into()],
            Self::File(path) => super::drift::of_file(path, output)?,
            Self::Folder(path) => folder::drift(path, output)?,
        };
        if drift.is_empty() {
            return Ok(());
        }
        Err(Error::failed(format!("{self} is out of date\n  {}", drift.join("\n  ")))
            .help("run the same command without --check, and commit the result"))
    }

    fn adapt<'a>(&self, output: &Output<'a>) -> Output<'a> {
        Output { is_stream: self.path().extension().is_some_and(|extension| extension == "arrows"), ..output.clone() }
    }
}

impl fmt::Display for Destination {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.path().display().fmt(f)
    }
}
