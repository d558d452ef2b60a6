//! The storage buckets of a seed file, and the files to upload into them.

use std::path::PathBuf;

use super::{Name, Piece, keys, layers, pieces};
use crate::Result;
use crate::error::Placed;
use crate::input::yaml::{Key, Node};

#[derive(Clone, Debug)]
pub struct Bucket {
    pub name: Name,
    pub public: bool,
    pub files: Vec<StoredFile>,
}

#[derive(Clone, Debug)]
pub struct StoredFile {
    /// Its path in the bucket, such as `{{users.alice.id}}/avatar.png`.
    pub path: Placed<Vec<Piece>>,
    /// The file to upload, relative to the working folder.
    pub source: PathBuf,
    pub content_type: Option<String>,
}

pub(super) fn bucket(name: &Key, node: &Node) -> Result<Bucket> {
    node.check_keys(keys::BUCKET)?;
    Ok(Bucket {
        name: name.clone(),
        public: node.setting("public", Node::boolean)?.unwrap_or(false),
        files: node.entries("files", stored_file)?,
    })
}

fn stored_file(path: &Key, node: &Node) -> Result<StoredFile> {
    let source = match node.as_map() {
        Some(_) => node.check_keys(keys::STORED_FILE).and_then(|()| node.require("file"))?,
        None => node,
    };
    let pieces = pieces::split(&path.value).map_err(|error| error.at(&path.place))?;
    Ok(StoredFile {
        path: Placed { value: pieces, place: path.place.clone() },
        source: layers::path_of(source)?,
        content_type: node.setting("content_type", Node::text)?.map(str::to_owned),
    })
}
