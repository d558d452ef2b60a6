//! Nothing seeds `storage.objects`, so its policies are tried on files with the kinds of path that apps use.

use indexmap::IndexMap;
use serde_json::{Value, json};

use super::probe::{Ask, Term};
use super::subject::Subject;
use crate::plan::json::text;
use crate::plan::request::Verb;

pub const OBJECTS: &str = "storage.objects";
const ENDINGS: [&str; 4] = ["png", "jpg", "jpeg", "pdf"];
/// A column with one of these in its name may hold a file's path.
const PATH_WORDS: [&str; 2] = ["path", "object"];
const MOST_FROM_ROWS: usize = 5;

/// Makes up one user's files for one policy.
pub struct Uploader<'a> {
    user: &'a Term,
    bucket: Value,
    ending: &'static str,
    folders: Vec<String>,
}

impl<'a> Uploader<'a> {
    /// `literals` are the policy's strings, which may name folders and endings.
    pub fn new(user: &'a Term, bucket: Value, literals: &[String]) -> Self {
        let is_word =
            |word: &&String| bucket != **word && word.chars().all(|c| c.is_alphanumeric() || "-_".contains(c));
        let (endings, folders): (Vec<_>, Vec<_>) = literals.iter().filter(is_word).partition(|word| word.len() <= 4);
        let ending = ENDINGS.into_iter().find(|it| endings.iter().any(|word| word == it)).unwrap_or(ENDINGS[0]);
        Self { user, ending, folders: folders.into_iter().take(2).cloned().collect(), bucket }
    }

    /// In the user's folder, below the policy's own folders, and in another bucket.
    pub fn usual(&self) -> Vec<Ask> {
        let named = self.folders.iter().map(|folder| self.path(&[&Term::literal(&**folder), self.user]));
        let paths = [self.path(&[self.user]), self.path(&[self.user, self.user])].into_iter().chain(named);
        let elsewhere = self.upload(&json!("elsewhere"), self.path(&[]));
        paths.map(|path| self.upload(&self.bucket, path)).chain([elsewhere]).collect()
    }

    /// Files that belong to rows: at the path that a row holds, or in a folder that is named by a row's key.
    pub fn for_rows<'s>(&self, columns: impl Iterator<Item = (&'s Subject<'s>, &'s str)>) -> Vec<Ask> {
        let path = |(table, column): (&Subject<'_>, &str)| {
            let row = table.rows.iter().find(|row| row.cells.get(column).is_some_and(|cell| !cell.is_null()))?;
            let cell = table.term(row, column).filter(|cell| table.lab.user(&cell.value).is_none())?;
            if cell.value.is_string() && PATH_WORDS.iter().any(|word| column.to_lowercase().contains(word)) {
                return Some(cell);
            }
            (table.relation.primary_key == [column] || table.is_foreign(column)).then(|| self.path(&[&cell, self.user]))
        };
        let paths: IndexMap<Value, Term> = columns.filter_map(path).map(|path| (path.value.clone(), path)).collect();
        paths.into_values().take(MOST_FROM_ROWS).map(|path| self.upload(&self.bucket, path)).collect()
    }

    /// The file itself is named after the user.
    fn path(&self, folders: &[&Term]) -> Term {
        let spelt = |form: fn(&Term) -> &Value| {
            let steps: Vec<_> = folders.iter().chain([&self.user]).map(|step| text(form(step))).collect();
            json!(format!("{}.{}", steps.join("/"), self.ending))
        };
        Term { value: spelt(|term| &term.value), written: spelt(|term| &term.written) }
    }

    fn upload(&self, bucket: &Value, path: Term) -> Ask {
        let (bucket, user) = (Term::literal(bucket.clone()), self.user.clone());
        let values = [("bucket_id", bucket), ("name", path), ("owner", user.clone()), ("owner_id", user)];
        let values = values.map(|(column, term)| (column.to_owned(), term)).into();
        Ask { values, ..Ask::new(Verb::Insert, OBJECTS.to_owned()) }
    }
}
