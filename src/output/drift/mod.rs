//! `--check`: whether a file holds what we would write, and if not, which tables and columns differ.

mod outline;

use std::io::{self, BufRead, Read, Write};
use std::path::Path;

use outline::{Outline, TableOutline};

use super::Output;
use super::file::open;
use super::staging::cannot;
use crate::Result;

pub const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// Finding the columns that differ takes both versions in memory. Fixtures that people commit are far smaller.
const LARGEST_TO_EXPLAIN: usize = 64 << 20;

/// Whether the file holds the output, apart from line ends and a byte-order mark. Stops at the first difference.
pub fn is_current(path: &Path, output: &Output<'_>) -> Result<bool> {
    let file = open(path).map_err(|cause| cannot("read", path, &cause))?;
    let mut comparison = Comparison { file, is_text: output.settings.format.is_text(), at_start: true, differs: false };
    match output.write_uncompressed(&mut comparison) {
        _ if comparison.differs => Ok(false),
        written => written.map(|()| comparison.file.fill_buf().is_ok_and(<[u8]>::is_empty)),
    }
}

/// A line for each table in which the file differs from the output; none if the file is current.
pub fn of_file(path: &Path, output: &Output<'_>) -> Result<Vec<String>> {
    if is_current(path, output)? {
        return Ok(Vec::new());
    }
    let subject = match output.tables[..] {
        [rows] => rows.table().id(),
        _ => path.display().to_string(),
    };
    let lines = match outlines(path, output) {
        Some((old, new)) => compare(&old, &new),
        None => return Ok(vec![format!("{subject}: the contents differ")]),
    };
    Ok(if lines.is_empty() {
        vec![format!("{subject}: the rows are the same, but the text around them is not")]
    } else {
        lines
    })
}

fn outlines(path: &Path, output: &Output<'_>) -> Option<(Outline, Outline)> {
    let mut old = String::new();
    open(path)
        .ok()?
        .take(LARGEST_TO_EXPLAIN as u64)
        .read_to_string(&mut old)
        .ok()
        .filter(|&len| len < LARGEST_TO_EXPLAIN)?;
    let mut new = io::Cursor::new(vec![0; LARGEST_TO_EXPLAIN].into_boxed_slice());
    output.clone().with_progress(&|_, _| Ok(())).write_uncompressed(&mut new).ok()?;
    let new = str::from_utf8(&new.get_ref()[..new.position() as usize]).ok()?;
    Some((outline::read(&old, output)?, outline::read(new, output)?))
}

fn compare(old: &Outline, new: &Outline) -> Vec<String> {
    let changed = new.iter().filter_map(|(name, table)| match old.get(name).map(|old| changes(old, table)) {
        None => Some(format!("{name}: new table")),
        Some(changes) => (!changes.is_empty()).then(|| format!("{name}: {}", changes.join("; "))),
    });
    let removed = old.keys().filter(|name| !new.contains_key(*name)).map(|name| format!("{name}: no longer written"));
    changed.chain(removed).collect()
}

fn changes(old: &TableOutline, new: &TableOutline) -> Vec<String> {
    let mut changes = Vec::new();
    if old.rows != new.rows {
        changes.push(format!("the number of rows goes from {} to {}", old.rows, new.rows));
    }
    let shared = old.rows.min(new.rows);
    for (name, cells) in &new.columns {
        let differing = |old: &Vec<u64>| (0..shared).filter(|&row| old.get(row) != cells.get(row)).count();
        match old.columns.get(name).map(differing) {
            None if shared > 0 => changes.push(format!("{name} is new")),
            None | Some(0) => {}
            Some(count) => changes.push(format!("{name} differs in {count} of {shared} rows")),
        }
    }
    let removed = old.columns.keys().filter(|name| shared > 0 && !new.columns.contains_key(*name));
    changes.extend(removed.map(|name| format!("{name} is gone")));
    changes
}

/// A writer that fails as soon as it is given something other than the file's next bytes.
struct Comparison {
    file: Box<dyn BufRead>,
    is_text: bool,
    at_start: bool,
    differs: bool,
}

impl Comparison {
    fn matches(&mut self, mut ours: &[u8]) -> io::Result<bool> {
        if std::mem::take(&mut self.at_start) && self.is_text {
            ours = ours.strip_prefix(BYTE_ORDER_MARK).unwrap_or(ours);
            if self.file.fill_buf()?.starts_with(BYTE_ORDER_MARK) {
                self.file.consume(BYTE_ORDER_MARK.len());
            }
        }
        while !ours.is_empty() {
            let theirs = self.file.fill_buf()?;
            let same = ours.iter().zip(theirs).take_while(|(a, b)| a == b).count();
            let (from_ours, from_theirs) = match (same, ours[0], theirs.first()) {
                (1.., _, _) => (same, same),
                (0, b'\n', Some(b'\r')) if self.is_text => (0, 1),
                (0, b'\r', Some(b'\n')) if self.is_text => (1, 0),
                _ => return Ok(false),
            };
            ours = &ours[from_ours..];
            self.file.consume(from_theirs);
        }
        Ok(true)
    }
}

impl Write for Comparison {
    fn write(&mut self, ours: &[u8]) -> io::Result<usize> {
        // A file that cannot be decompressed differs too.
        self.differs = self.differs || !self.matches(ours).unwrap_or(false);
        if self.differs { Err(io::Error::other("the file differs")) } else { Ok(ours.len()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
