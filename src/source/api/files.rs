//! The files of one schema: loads those that references name, and finds the line of a JSON pointer in any of them.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};
use serde_json::Value;

use crate::db::http_client;
use crate::error::Place;
use crate::input::yaml::{self, Node};
use crate::json_schema::{Loader, Problem, unescape_step};
use crate::{Error, input};

const LARGEST_DOWNLOAD: u64 = 64 << 20;
const DOWNLOAD_TIME: Duration = Duration::from_secs(30);

/// Where the parts of a document were written.
pub enum Places {
    Tree(Node),
    /// For a document that was rewritten, whose pointers would mean nothing to its author.
    Listed(HashMap<String, Place>),
}

impl Default for Places {
    fn default() -> Self {
        Self::Listed(HashMap::new())
    }
}

impl Places {
    /// The place of whatever is at `path`, or of the nearest thing around it.
    fn find(&self, path: &str) -> Option<Place> {
        match self {
            Self::Listed(places) => std::iter::successors(Some(path), |path| Some(path.rsplit_once('/')?.0))
                .find_map(|path| places.get(path).cloned()),
            Self::Tree(root) => {
                let (mut node, mut place) = (root, Some(&root.place));
                for step in path.split('/').skip(1).map(unescape_step) {
                    let entry = node.as_map().and_then(|entries| entries.iter().find(|(key, _)| key.value == step));
                    let item = || node.as_list()?.get(step.parse::<usize>().ok()?);
                    (node, place) = match (entry, item()) {
                        (Some((key, value)), _) => (value, key.place.as_ref()),
                        (None, Some(item)) => (item, Some(&item.place)),
                        (None, None) => break,
                    };
                }
                place.cloned()
            }
        }
    }
}

pub struct Files {
    main: PathBuf,
    allows_remote: bool,
    /// By the name that pointers start with, which is empty for the main file.
    places: HashMap<String, Places>,
    /// Why the last file that was asked for could not be read, with its line.
    unreadable: Option<Error>,
    /// Those that references have named.
    pub opened: Vec<PathBuf>,
}

impl Files {
    pub fn beside(main: &Path, allows_remote: bool) -> Self {
        Self { main: main.into(), allows_remote, places: HashMap::new(), unreadable: None, opened: Vec::new() }
    }

    pub fn set_main(&mut self, places: Places) {
        self.places.insert(String::new(), places);
    }

    pub fn main_name(&self) -> String {
        self.main.display().to_string()
    }

    pub fn main_uri(&self) -> String {
        const RESERVED: &AsciiSet = &CONTROLS.add(b'%').add(b'#').add(b'?').add(b' ');
        let path = absolute(&self.main).to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
        format!("file:///{}", utf8_percent_encode(path.trim_start_matches('/'), RESERVED))
    }

    pub fn error(&self, problem: &Problem) -> Error {
        self.unreadable.clone().unwrap_or_else(|| Error::input(self.describe(problem)).at(&self.place(problem)))
    }

    /// The message, with the pointer where that helps.
    pub fn describe(&self, problem: &Problem) -> String {
        match &self.places[""] {
            Places::Listed(places) if !places.is_empty() => problem.message.clone(),
            _ => problem.to_string(),
        }
    }

    pub fn place(&self, problem: &Problem) -> Option<Place> {
        let (name, path) = problem.pointer.split_once('#')?;
        self.places.get(name)?.find(path)
    }

    /// A file under the main file's folder is named from there, so that pointers are the same on every machine.
    fn open(&mut self, uri_path: &str) -> Result<(String, Node), String> {
        let decoded = percent_decode_str(uri_path).decode_utf8_lossy();
        let path = Path::new(if cfg!(windows) { decoded.trim_start_matches('/') } else { &decoded });
        let main = absolute(&self.main);
        let (up, shared) = main.ancestors().skip(1).enumerate().find(|(_, folder)| path.starts_with(folder)).unzip();
        let rest = shared.and_then(|shared| path.strip_prefix(shared).ok()).unwrap_or(path);
        let name = "../".repeat(up.unwrap_or(0)) + &rest.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
        let shown = self.main.with_file_name(&name);
        if !shown.is_file() {
            return Err(format!("there is no file {}", shown.display()));
        }
        let tree = yaml::read(&shown).map_err(|error| self.unreadable.insert(error).message().to_owned())?;
        self.opened.push(shown);
        Ok((name, tree))
    }

    fn download(&self, url: &str) -> Result<(String, Node), String> {
        if !self.allows_remote {
            return Err(
                "remote references are not followed; save the file beside this one, or add --remote-refs".into()
            );
        }
        let agent = http_client().timeout_global(Some(DOWNLOAD_TIME)).build().new_agent();
        let read = || agent.get(url).call()?.body_mut().with_config().limit(LARGEST_DOWNLOAD).read_to_vec();
        let bytes = read().map_err(|error| error.to_string())?;
        let tree = input::decode(url.into(), bytes).and_then(|file| yaml::parse(&file));
        Ok((url.into(), tree.map_err(|error| error.message().to_owned())?))
    }
}

impl Loader for Files {
    fn load(&mut self, uri: &str) -> Result<(String, Value), String> {
        let (name, tree) = match uri.split_once("://") {
            Some(("file", path)) => self.open(path)?,
            Some(("http" | "https", _)) => self.download(uri)?,
            _ => return Err("no schema has that `$id`".into()),
        };
        let content = tree.to_json();
        self.places.insert(name.clone(), Places::Tree(tree));
        Ok((name, content))
    }
}

/// Without `.` and `..`, as in a resolved URI.
fn absolute(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in std::path::absolute(path).unwrap_or_else(|_| path.into()).components() {
        match part {
            std::path::Component::ParentDir => drop(plain.pop()),
            part => plain.push(part),
        }
    }
    plain
}
