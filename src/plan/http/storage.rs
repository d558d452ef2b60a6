//! Spells a request to Supabase Storage.

use serde_json::{Value, json};

use super::Outgoing;
use crate::db::{content_type_of, encode_path, encode_segment};
use crate::plan::json::text;
use crate::plan::request::{Storage, StorageAction};
use crate::{Error, Result};

const OBJECTS: &str = "/storage/v1/object";

pub fn outgoing(storage: &Storage) -> Result<Outgoing> {
    let (bucket_name, path) = (text(&storage.bucket), text(&storage.path));
    let bucket = encode_segment(&bucket_name);
    let object = format!("{OBJECTS}/{bucket}/{}", encode_path(&path));
    Ok(match &storage.action {
        StorageAction::Upload { file, content_type, overwrite } => {
            let body = std::fs::read(file)
                .map_err(|cause| Error::input(format!("cannot read {}: {cause}", file.display())))?;
            let content_type = content_type.as_deref().unwrap_or_else(|| content_type_of(file));
            let outgoing = Outgoing::new("POST", object).header("content-type", content_type);
            Outgoing { body: Some(body), ..outgoing.header("x-upsert", &overwrite.to_string()) }
        }
        StorageAction::Download => Outgoing::new("GET", object),
        StorageAction::List => Outgoing::new("POST", format!("{OBJECTS}/list/{bucket}"))
            .json(&json!({"prefix": path, "limit": 1000, "offset": 0, "sortBy": {"column": "name", "order": "asc"}})),
        action @ (StorageAction::Copy { to } | StorageAction::Move { to }) => {
            Outgoing::new("POST", format!("{OBJECTS}/{}", action.name()))
                .json(&json!({"bucketId": bucket_name, "sourceKey": path, "destinationKey": text(to)}))
        }
        StorageAction::Remove => {
            Outgoing::new("DELETE", format!("{OBJECTS}/{bucket}")).json(&json!({"prefixes": paths(storage)}))
        }
    })
}

pub fn is_download(storage: &Storage) -> bool {
    matches!(storage.action, StorageAction::Download)
}

/// A read that shows whether the request had anything to reach.
pub fn harmless_twin(storage: &Storage) -> Result<Option<Outgoing>> {
    let path = paths(storage).first().cloned().unwrap_or_default();
    match storage.action {
        StorageAction::Upload { .. } => Ok(None),
        StorageAction::List => outgoing(storage).map(Some),
        _ => {
            let download =
                outgoing(&Storage { action: StorageAction::Download, bucket: storage.bucket.clone(), path })?;
            Ok(Some(Outgoing::new("HEAD", download.path)))
        }
    }
}

fn paths(storage: &Storage) -> &[Value] {
    storage.path.as_array().map_or(std::slice::from_ref(&storage.path), Vec::as_slice)
}
