//! Finds the seed file and the project's folder, from anywhere inside the project.

use std::path::{Path, PathBuf};

use super::DEFAULT_NAME;
use crate::{Error, Result};

const EXTENSIONS: [&str; 2] = ["yaml", "yml"];

/// The seed file that `name` stands for. Only the default one may be missing.
pub fn seed_file(folder: &Path, name: Option<&str>) -> Result<Option<PathBuf>> {
    let Some(name) = name else { return Ok(in_seeds(folder, DEFAULT_NAME)) };
    let path = folder.join(name);
    let is_yaml = has_yaml_extension(&path);
    match in_seeds(folder, name) {
        _ if is_yaml && path.is_file() => Ok(Some(path)),
        None if name != DEFAULT_NAME => Err(missing(folder, name, is_yaml)),
        found => Ok(found),
    }
}

fn in_seeds(folder: &Path, name: &str) -> Option<PathBuf> {
    let files = match has_yaml_extension(Path::new(name)) {
        true => vec![name.to_owned()],
        false => EXTENSIONS.map(|extension| format!("{name}.{extension}")).into(),
    };
    upward(folder).find_map(|up| files.iter().map(|file| up.join("seeds").join(file)).find(|path| path.is_file()))
}

fn missing(folder: &Path, name: &str, is_yaml: bool) -> Error {
    let known = seed_names(&root(folder, None));
    if !is_yaml && (folder.join(name).exists() || name.contains("://")) {
        // A URL may hold a password, so it is not repeated.
        Error::input("NAME is a seed file, and this looks like a schema").help("pass it with --schema")
    } else if is_yaml || known.is_empty() {
        let path = if is_yaml { name.to_owned() } else { format!("seeds/{name}.yaml") };
        Error::input(format!("there is no seed file {path}")).help("`seed init` writes one; --schema needs none")
    } else {
        Error::unknown("seed file", name, known)
    }
}

/// The names of the seed files in a project, sorted.
pub fn seed_names(root: &Path) -> Vec<String> {
    let paths = root.join("seeds").read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let mut names: Vec<String> = paths.filter(|path| has_yaml_extension(path)).map(|path| name_of(&path)).collect();
    names.retain(|name| !name.ends_with(".test"));
    names.sort();
    names
}

pub fn name_of(seed_file: &Path) -> String {
    seed_file.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// The folder above the seed file's `seeds/`; with no seed file, the nearest that looks like a project's.
pub fn root(folder: &Path, seed_file: Option<&Path>) -> PathBuf {
    match seed_file.and_then(Path::parent) {
        Some(seeds) if seeds.ends_with("seeds") => seeds.parent().unwrap_or(seeds).to_owned(),
        Some(beside) if beside != folder => beside.to_owned(),
        _ => {
            let is_project = |up: &PathBuf| ["seeds", "supabase"].iter().any(|sign| up.join(sign).is_dir());
            upward(folder).find(is_project).unwrap_or_else(|| folder.to_owned())
        }
    }
}

/// `folder` as it was given, then the folders above it, up to the top of the repository.
pub fn upward(folder: &Path) -> impl Iterator<Item = PathBuf> {
    std::iter::successors(Some(folder.to_owned()), |below| {
        // On Windows the standard library would give `\\?\C:\`, which suits neither a message nor a URI.
        let below = dunce::canonicalize(below.join(".")).ok()?;
        below.parent().filter(|_| !below.join(".git").exists()).map(Path::to_owned)
    })
}

pub fn has_yaml_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| EXTENSIONS.iter().any(|yaml| extension.eq_ignore_ascii_case(yaml)))
}
