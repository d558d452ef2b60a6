//! Nothing seeds `storage.objects`, so its policies are tried on files with the kinds of path that apps use.

use serde_json::{Value, json};

use super::probe::{Ask, Term};
use crate::plan::json::text;
use crate::plan::request::Verb;

pub const OBJECTS: &str = "storage.objects";
const ENDINGS: [&str; 4] = ["png", "jpg", "jpeg", "pdf"];

/// Files of one user. `literals` are the policy's strings, which may name folders and endings.
pub fn uploads(user: &Term, bucket: &Value, literals: &[String]) -> Vec<Ask> {
    let is_word = |word: &&String| bucket != *word && word.chars().all(|c| c.is_alphanumeric() || "-_".contains(c));
    let (endings, folders): (Vec<_>, Vec<_>) = literals.iter().filter(is_word).partition(|word| word.len() <= 4);
    let ending = ENDINGS.into_iter().find(|ending| endings.iter().any(|word| word == ending)).unwrap_or(ENDINGS[0]);
    let upload = |bucket: &Value, folder: &str| {
        let spelt = |id: &Value| json!(format!("{folder}USER.{ending}").replace("USER", &text(id)));
        let name = Term { value: spelt(&user.value), written: spelt(&user.written) };
        let values = [
            ("bucket_id", Term::literal(bucket.clone())),
            ("name", name),
            ("owner", user.clone()),
            ("owner_id", user.clone()),
        ];
        Ask {
            values: values.map(|(column, term)| (column.to_owned(), term)).into(),
            ..Ask::new(Verb::Insert, OBJECTS.to_owned())
        }
    };
    let named = folders.iter().take(2).map(|folder| format!("{folder}/USER/"));
    let folders = ["USER/", "USER/USER/"].map(str::to_owned).into_iter().chain(named);
    folders.map(|folder| upload(bucket, &folder)).chain([upload(&json!("elsewhere"), "")]).collect()
}
