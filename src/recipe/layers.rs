//! Folds a seed file, the files that it extends and a profile into one document.
//!
//! Nodes keep their places, so errors point into the right file and paths stay relative to it.

use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};

use super::{keys, templates};
use crate::input::yaml::{self, Key, Kind, Node};
use crate::{Error, Result};

const LONGEST_CHAIN: usize = 32;

/// Reads a seed file or `template:NAME`, laid over everything that it extends.
pub fn read(path: &Path) -> Result<Node> {
    let mut layers = Layers::default();
    layers.add(path)?;
    Ok(layers.document.expect("the file itself is a layer"))
}

/// Lays one of the document's profiles over it.
pub fn with_profile(document: Node, name: &str) -> Result<Node> {
    let profiles = document.setting("profiles", Node::map)?.unwrap_or_default();
    match profiles.iter().find(|(key, _)| key.value == name) {
        Some((_, profile)) => {
            let profile = profile.clone();
            Ok(with_settings(document, profile))
        }
        None if profiles.is_empty() => Err(Error::input(format!("unknown profile `{name}`"))
            .help(format!("{} has no `profiles`", document.place.file.name))),
        None => Err(Error::unknown("profile", name, profiles.iter().map(|(key, _)| &key.value))),
    }
}

/// Lays keys of a seed file over the document.
pub fn with_settings(document: Node, settings: Node) -> Node {
    merge(document, settings, Part::File)
}

/// The folder of the file in which a node was written.
pub fn folder_of(node: &Node) -> &Path {
    Path::new(&node.place.file.name).parent().unwrap_or(Path::new(""))
}

/// The path that a node names, which is relative to its file. Either slash works on any system.
pub fn path_of(node: &Node) -> Result<PathBuf> {
    let mut path = folder_of(node).to_owned();
    for part in Path::new(&node.text()?.replace('\\', "/")).components() {
        // `seeds/../out.sql` is shown as `out.sql`, unless a link makes that another place.
        let undoes = part == Component::ParentDir && path.file_name().is_some() && !path.is_symlink();
        if !(undoes && path.pop()) {
            path.push(part);
        }
    }
    Ok(if path.as_os_str().is_empty() { ".".into() } else { path })
}

#[derive(Default)]
struct Layers {
    document: Option<Node>,
    /// The files that are being read, outermost first.
    chain: Vec<PathBuf>,
    done: Vec<PathBuf>,
}

impl Layers {
    fn add(&mut self, path: &Path) -> Result<()> {
        let identity = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        if self.chain.contains(&identity) {
            return Err(Error::input(format!("`extends` goes in a circle, back to {}", path.display())));
        }
        if self.chain.len() > LONGEST_CHAIN {
            return Err(Error::input(format!("`extends` goes deeper than the limit of {LONGEST_CHAIN} files")));
        }
        // A file that two others extend is laid down once, or it would undo the first one's changes.
        if self.done.contains(&identity) {
            return Ok(());
        }
        let layer = match path.to_str().and_then(templates::named).transpose()? {
            Some(templates) => yaml::parse(&templates.seed_file())?,
            None => yaml::read(path)?,
        };
        check_outline(&layer)?;
        self.chain.push(identity);
        for base in layer.get("extends").map_or(&[][..], Node::one_or_many) {
            let is_template = base.text()?.starts_with(templates::PREFIX);
            let path = if is_template { base.text()?.into() } else { path_of(base)? };
            self.add(&path).map_err(|error| error.at(&base.place))?;
        }
        self.done.extend(self.chain.pop());
        self.document = Some(match self.document.take() {
            Some(below) => with_settings(below, layer),
            None => layer,
        });
        Ok(())
    }
}

fn check_outline(layer: &Node) -> Result<()> {
    // A newer file may well have keys that we do not know, and its version is the better thing to report.
    layer.setting("generator", super::seed_file::generator)?;
    if layer.get("cases").is_some() {
        return Err(layer.error("this is a test plan, not a seed file").help("run it with `seed test --plan FILE`"));
    }
    layer.check_keys(keys::FILE)?;
    let profiles = layer.setting("profiles", Node::map)?.unwrap_or_default();
    profiles.iter().try_for_each(|(_, profile)| profile.check_keys(keys::PROFILE))
}

/// The part of a seed file that a node is, which decides how two of them combine.
#[derive(Clone, Copy, PartialEq)]
enum Part {
    File,
    Profiles,
    Schema,
    Users,
    Tables,
    Table,
    /// Rules by name pattern, whose order matters.
    Patterns,
    /// Maps that combine to this depth.
    Maps(u8),
}

impl Part {
    const REPLACED: Self = Self::Maps(0);

    fn child(self, key: &str) -> Self {
        match (self, key) {
            (Self::File, "profiles") => Self::Profiles,
            (Self::File, "schema") => Self::Schema,
            (Self::File, "users") => Self::Users,
            (Self::File, "tables") => Self::Tables,
            (Self::File, "columns") => Self::Patterns,
            (Self::File, "storage") => Self::Maps(3),
            (Self::Profiles, _) => Self::File,
            (Self::Tables, _) => Self::Table,
            (Self::Table, "columns") => Self::Maps(1),
            (Self::Table, "traits" | "rows") | (Self::Users, "named") => Self::Maps(2),
            (Self::Maps(depth), _) => Self::Maps(depth.saturating_sub(1)),
            _ => Self::REPLACED,
        }
    }
}

fn merge(below: Node, above: Node, part: Part) -> Node {
    let (below, above) = match part {
        Part::REPLACED => return above,
        Part::Schema => return combine_schemas(&below, above),
        Part::File | Part::Tables | Part::Table if above.is_null() => return below,
        Part::Table | Part::Users => (spell_out_count(below), spell_out_count(above)),
        _ => (below, above),
    };
    match (below.kind, above.kind) {
        (Kind::Map(below), Kind::Map(entries)) => {
            Node { place: above.place, kind: Kind::Map(merge_entries(below, entries, part)) }
        }
        (_, kind) => Node { place: above.place, kind },
    }
}

fn merge_entries(mut below: Vec<(Key, Node)>, above: Vec<(Key, Node)>, part: Part) -> Vec<(Key, Node)> {
    let is_size = |(key, _): &(Key, Node)| key.value == "count" || key.value == "per";
    if part == Part::Table && above.iter().any(is_size) {
        below.retain(|entry| !is_size(entry));
    }
    if part == Part::Patterns {
        below.retain(|(key, _)| above.iter().all(|(other, _)| other.value != key.value));
    }
    let positions: HashMap<String, usize> =
        below.iter().enumerate().map(|(i, (key, _))| (key.value.clone(), i)).collect();
    for (key, value) in above {
        match positions.get(&key.value) {
            Some(&i) => {
                let old =
                    std::mem::replace(&mut below[i].1, Node { place: value.place.clone(), kind: Kind::List(vec![]) });
                below[i] = (key.clone(), merge(old, value, part.child(&key.value)));
            }
            None => below.push((key, value)),
        }
    }
    below
}

/// `pets: 20` is short for `pets: {count: 20}`.
pub fn spell_out_count(node: Node) -> Node {
    match node.as_text() {
        Some(_) => Node { place: node.place.clone(), kind: Kind::Map(vec![(node.placed("count".into()), node)]) },
        None => node,
    }
}

/// Templates add up. Any other schema replaces what was below it.
fn combine_schemas(below: &Node, mut above: Node) -> Node {
    let names = |node: &Node| Some(node.as_text()?.strip_prefix(templates::PREFIX)?.to_owned());
    if let (Some(first), Some(second)) = (names(below), names(&above)) {
        above.kind = Kind::Scalar { text: format!("{}{first}+{second}", templates::PREFIX), quoted: true };
    }
    above
}
