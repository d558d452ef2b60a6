//! `seed generate`: formats, files, and the programs that read them.

mod check;
#[cfg(feature = "parquet")]
mod columnar;
mod files;
mod formats;
mod shapes;
mod sql;
mod streams;

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use serde_json::Value;

use crate::support::{Database, Run, Sandbox};

const LIBRARY: &str = "
    create table authors (id serial primary key, name text not null, born date);
    create table books (id serial primary key, author_id int not null references authors, title text not null,
                        price numeric(6, 2) not null);";

/// A project with this schema and no seed file. All share one cache, so that a schema is read once in a test run.
pub fn project(schema: &str) -> Sandbox {
    static CACHE: LazyLock<PathBuf> = LazyLock::new(|| {
        let cache = Path::new(env!("CARGO_TARGET_TMPDIR")).join("output-cache");
        let _ = std::fs::remove_dir_all(&cache);
        cache
    });
    let sandbox = Sandbox::new().env("XDG_CACHE_HOME", &*CACHE);
    sandbox.write("schema.sql", schema);
    sandbox
}

pub fn library() -> Sandbox {
    project(LIBRARY)
}

/// Runs `seed generate` with flags that hold no spaces.
pub fn generate(sandbox: &Sandbox, flags: &str) -> Run {
    sandbox.seed(&["generate"].into_iter().chain(flags.split_whitespace()).collect::<Vec<_>>())
}

fn read_json(sandbox: &Sandbox, path: &str) -> Value {
    serde_json::from_str(&sandbox.read(path)).unwrap()
}

/// The names in a folder, hidden ones too, sorted.
fn listing(sandbox: &Sandbox, folder: &str) -> Vec<String> {
    let entries = sandbox.path(folder).read_dir().unwrap();
    let mut names: Vec<String> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

/// Loads a folder of CSV, JSON or NDJSON as a stranger would, from its manifest alone.
fn load_folder(sandbox: &Sandbox, folder: &str, database: &Database) {
    let manifest = read_json(sandbox, &format!("{folder}/manifest.json"));
    let mut script = String::from("set session_replication_role = replica;\n");
    for table in manifest["tables"].as_array().unwrap() {
        let (name, file) = (table["sql_name"].as_str().unwrap(), table["file"].as_str().unwrap());
        let quoted = |column: &Value| format!("\"{}\"", column.as_str().unwrap().replace('"', "\"\""));
        let columns = table["columns"].as_array().unwrap().iter().map(quoted).collect::<Vec<_>>().join(", ");
        let text = sandbox.read(&format!("{folder}/{file}"));
        let insert = |rows: &str| {
            let source = format!("json_populate_recordset(null::{name}, '{}')", rows.replace('\'', "''"));
            format!("insert into {name} ({columns}) overriding system value select {columns} from {source};\n")
        };
        script += &match manifest["format"].as_str().unwrap() {
            "json" => insert(&text),
            "ndjson" => insert(&format!("[{}]", text.lines().collect::<Vec<_>>().join(","))),
            _ => format!("\\copy {name} ({columns}) from '{}' csv header\n", sandbox.path(folder).join(file).display()),
        };
    }
    database.sql(&script);
}
