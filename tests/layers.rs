//! The folders of `src/` are those that `ARCHITECTURE.md` lists, and each imports only from those below it.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::repository;

fn rust_files(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| rust_files(&entry.unwrap().path())).collect(),
        Err(_) => path.extension().filter(|extension| *extension == "rs").map(|_| path.into()).into_iter().collect(),
    }
}

/// The modules that code names with `crate::`, outside comments and unit tests.
fn imports(source: &str) -> Vec<String> {
    let code = source
        .split("#[cfg(test)]\nmod tests {")
        .next()
        .unwrap()
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"));
    let names = |rest: &str| -> Vec<String> {
        let list = rest.strip_prefix('{').unwrap_or_else(|| rest.split(',').next().unwrap());
        list.split(',')
            .map(|item| item.trim().chars().take_while(|c| c.is_alphanumeric() || *c == '_').collect())
            .collect()
    };
    code.flat_map(|line| line.split("crate::").skip(1).flat_map(names)).collect()
}

#[test]
fn imports_point_down_the_table_of_folders() {
    let page = fs::read_to_string(repository("ARCHITECTURE.md")).unwrap();
    let layers: Vec<&str> = page.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next()).collect();
    let mut faults = Vec::new();
    let mut unseen = layers.clone();
    for entry in fs::read_dir(repository("src")).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        unseen.retain(|layer| *layer != name);
        let Some(rank) = layers.iter().position(|layer| *layer == name) else {
            faults.extend((name != "lib" && name != "main").then(|| format!("{name} is not in the table")));
            continue;
        };
        for file in rust_files(&path)
            .into_iter()
            .filter(|file| !file.iter().skip(path.iter().count()).any(|part| part == "tests" || part == "tests.rs"))
        {
            let upward = imports(&fs::read_to_string(&file).unwrap())
                .into_iter()
                .filter(|other| layers[..rank].contains(&other.as_str()));
            faults.extend(upward.map(|other| format!("{} imports {other}", file.display())));
        }
    }
    faults.extend(unseen.iter().map(|layer| format!("{layer} does not exist")));
    faults.dedup();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
