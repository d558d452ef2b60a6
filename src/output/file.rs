//! One file, and the rule that we replace only what we wrote.
//!
//! SQL says so in its first line. JSON and CSV have no place for a comment, and a file that merely looks like ours may
//! be someone's own work, so their digests are kept in a receipt: a hidden file beside them, or a folder's manifest.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::staging::{Digesting, Staging, cannot};
use super::stream::put;
use super::{Compression, Output, drift};
use crate::format::sql::MARK;
use crate::{Error, Result};

#[derive(Serialize, Deserialize)]
struct Receipt {
    written_by: String,
    version: u32,
    sha256: String,
}

pub fn write(path: &Path, output: &Output<'_>, force: bool) -> Result<()> {
    // A file that already holds these very rows has nothing to lose.
    match (!force && path.is_file()).then(|| guard(path)) {
        Some(Err(refusal)) if !drift::is_current(path, output)? => Err(refusal),
        _ => write_guarded(path, true, |out| output.write(out)),
    }
}

/// Replaces a file with what `fill` writes, all or nothing. Only `force` replaces one that we did not write.
pub fn write_guarded(path: &Path, force: bool, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
        // A pipe or a device, such as /dev/null, cannot be replaced.
        return fill(&mut File::options().write(true).open(path).map_err(|cause| cannot("write", path, &cause))?);
    }
    if !force {
        guard(path)?;
    }
    let path = &through_links(path);
    let mut staging = Staging::new(path.parent().unwrap_or(path))?;
    let staged = staging.stage(path, fill)?;
    let receipt = Receipt { written_by: "seed".into(), version: 1, sha256: staged.sha256.clone() };
    let receipt = serde_json::to_string(&receipt).expect("a receipt is JSON") + "\n";
    let receipt = staging.stage(&receipt_path(path), |out| put(out, receipt))?;
    staged.commit()?;
    if has_mark(path) { Ok(()) } else { receipt.commit() }
}

/// Replaces a file that needs no receipt, because its own text shows whose it is. All or nothing.
pub fn replace(path: &Path, text: &str) -> Result<()> {
    let path = &through_links(path);
    Staging::new(path.parent().unwrap_or(path))?.stage(path, |out| put(out, text))?.commit()
}

/// Refuses a file that we did not write.
pub fn guard(path: &Path) -> Result<()> {
    let receipt = fs::read(receipt_path(&through_links(path))).ok();
    let receipt = receipt.and_then(|bytes| serde_json::from_slice::<Receipt>(&bytes).ok());
    may_replace(path, receipt.as_ref().map(|receipt| receipt.sha256.as_str()))
}

/// Refuses a file unless it is missing, empty, marked as ours, or still has the digest that we `recorded`.
pub fn may_replace(path: &Path, recorded: Option<&str>) -> Result<()> {
    let Ok(metadata) = fs::metadata(path) else { return Ok(()) };
    if !metadata.is_file() {
        return Err(Error::input(format!("{} is in the way, and is not a file", path.display())));
    }
    let is_blank = metadata.len() < 8 && fs::read(path).is_ok_and(|bytes| bytes.trim_ascii().is_empty());
    if is_blank || has_mark(path) || recorded.is_some_and(|sha256| has_digest(path, sha256)) {
        return Ok(());
    }
    let why = if recorded.is_some() { "has changed since seed wrote it" } else { "was not written by seed" };
    Err(Error::input(format!("{} {why}", path.display())).help("pass --force to replace it, or choose another --out"))
}

fn has_mark(path: &Path) -> bool {
    let mut start = Vec::new();
    let _ = open(path).and_then(|reader| reader.take(MARK.len() as u64 + 3).read_to_end(&mut start));
    start.strip_prefix(drift::BYTE_ORDER_MARK).unwrap_or(&start).starts_with(MARK.as_bytes())
}

/// Also holds where git has turned the line ends into CRLF.
fn has_digest(path: &Path, sha256: &str) -> bool {
    let digest = |without_returns: bool| -> io::Result<String> {
        let (mut reader, mut digesting) = (BufReader::new(File::open(path)?), Digesting::new(io::sink()));
        if without_returns {
            reader.split(b'\r').try_for_each(|piece| digesting.write_all(&piece?))?;
        } else {
            io::copy(&mut reader, &mut digesting)?;
        }
        Ok(digesting.finish())
    };
    let has_crlf = || open(path).is_ok_and(|mut file| file.fill_buf().is_ok_and(|start| start.contains(&b'\r')));
    digest(false).is_ok_and(|it| it == sha256) || (has_crlf() && digest(true).is_ok_and(|it| it == sha256))
}

/// Reads a file, decompressing it if its name says so.
pub fn open(path: &Path) -> io::Result<Box<dyn BufRead>> {
    Compression::of(path).reader(File::open(path)?)
}

fn receipt_path(path: &Path) -> PathBuf {
    path.with_file_name(format!(".{}.seed", path.file_name().unwrap_or_default().to_string_lossy()))
}

/// Replacing a link would leave the file that it names as it was.
fn through_links(path: &Path) -> PathBuf {
    let followed = || path.canonicalize().ok().or_else(|| Some(path.parent()?.join(path.read_link().ok()?)));
    path.is_symlink().then(followed).flatten().unwrap_or_else(|| path.to_owned())
}
