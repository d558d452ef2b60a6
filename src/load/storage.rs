//! Creates the buckets that a seed file names, and uploads its files, through Supabase Storage's API.

use std::fs::{self, File};
use std::path::Path;

use serde_json::json;

use super::admin::Created;
use crate::db::{Api, ApiResponse, Caller, content_type_of, encode_path, encode_segment};
use crate::recipe::{Bucket, Piece, StoredFile};
use crate::rows::Blueprint;
use crate::schema::Role;
use crate::{Error, Result};

/// Every file to upload with its name in the bucket, checked before anything is sent.
pub struct Uploads<'a> {
    buckets: Vec<(&'a Bucket, Vec<(String, &'a StoredFile)>)>,
}

impl<'a> Uploads<'a> {
    /// Names refer to the rows of `fresh`, the plan for a database that was never seeded.
    pub fn find(buckets: &'a [Bucket], fresh: &Blueprint) -> Result<Self> {
        let object = |file: &'a StoredFile| Ok((object_name(file, fresh).map_err(|it| it.at(&file.path.place))?, file));
        let objects = |bucket: &'a Bucket| Ok((bucket, bucket.files.iter().map(object).collect::<Result<_>>()?));
        Ok(Self { buckets: buckets.iter().map(objects).collect::<Result<_>>()? })
    }

    pub fn files(&self) -> u64 {
        self.buckets.iter().map(|(_, objects)| objects.len() as u64).sum()
    }

    /// Buckets that exist are kept, and so are files unless `overwrite` is set.
    pub fn send(&self, api: &Api, overwrite: bool) -> Result<Created> {
        let mut files = Created::default();
        for (bucket, objects) in &self.buckets {
            let (public, bucket) = (bucket.public, &bucket.name.value);
            let settings = json!({"id": bucket, "name": bucket, "public": public});
            was_created(
                &api.post_json(Caller::Service, "/storage/v1/bucket", &settings)?,
                &format!("bucket {bucket}"),
            )?;
            for (name, file) in objects {
                let bytes = fs::read(&file.source).map_err(|error| unreadable(&file.source, error))?;
                let route = format!("/storage/v1/object/{}/{}", encode_segment(bucket), encode_path(name));
                let content_type = file.content_type.as_deref().unwrap_or_else(|| content_type_of(&file.source));
                let headers = [("content-type", content_type), ("x-upsert", if overwrite { "true" } else { "false" })];
                let response = api.send_patiently(Caller::Service, "POST", &route, &headers, Some(&bytes))?;
                let is_new = was_created(&response, &format!("{bucket}/{name}"))?;
                *if is_new { &mut files.added } else { &mut files.kept } += 1;
            }
        }
        Ok(files)
    }
}

fn object_name(file: &StoredFile, fresh: &Blueprint) -> Result<String> {
    match File::open(&file.source).and_then(|opened| opened.metadata()) {
        Ok(found) if found.is_dir() => return Err(Error::input(format!("{} is a folder", file.source.display()))),
        found => found.map_err(|error| unreadable(&file.source, error))?,
    };
    let name = file.path.value.iter().map(|piece| spell(piece, fresh)).collect::<Result<String>>()?;
    if name.split('/').any(|segment| matches!(segment, "" | "." | "..")) {
        return Err(Error::input(format!("`{name}` cannot name a file in a bucket")).help("write it like a/b.png"));
    }
    Ok(name)
}

fn spell(piece: &Piece, fresh: &Blueprint) -> Result<String> {
    let tables = &fresh.schema.tables;
    let rows = |place: Option<usize>| place.map(|place| fresh.table(place));
    let (rows, number, column) = match piece {
        Piece::Text(text) => return Ok(text.clone()),
        Piece::User { name, column } => {
            let users = rows(tables.iter().position(|table| table.role == Role::Users));
            (users, users.and_then(|users| users.named(name)), column)
        }
        Piece::Named { table, name, column } => {
            let rows = rows(fresh.schema.position(table));
            (rows, rows.and_then(|rows| rows.named(name)), column)
        }
        Piece::Nth { table, index, column } => (rows(fresh.schema.position(table)), Some(*index), column),
    };
    let Some((rows, number)) = rows.zip(number).filter(|(rows, number)| *number < rows.len()) else {
        return Err(Error::input("this refers to a user or row that the seed file does not make"));
    };
    let unknown = || Error::unknown("column", column, rows.table().columns.iter().map(|column| &column.name));
    let place = rows.table().position(column).ok_or_else(unknown)?;
    Ok(rows.cursor().row(number)?.text(place).unwrap_or_default().to_owned())
}

/// False if it was already there. Storage answers most errors with 400, and puts the true status in the body.
fn was_created(response: &ApiResponse, what: &str) -> Result<bool> {
    match response.status {
        200..300 => Ok(true),
        status if status == 409 || response.json()["statusCode"] == "409" => Ok(false),
        _ => Err(Error::database(format!("Storage refused {what}: {}", response.complaint()))
            .help("the rows, users and files stored so far stay; running this again resumes after them")),
    }
}

fn unreadable(path: &Path, error: std::io::Error) -> Error {
    Error::input(format!("cannot read {}: {error}", path.display()))
}
