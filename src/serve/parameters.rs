//! Reads a request's query, and the name of the seed in its path.

use std::str::FromStr;

use axum::extract::{FromRequestParts, Path, Query};
use axum::http::request::Parts;

use super::{Answer, Refusal};
use crate::Error;
use crate::project::Options;

pub struct SeedName(pub String);

impl<S: Send + Sync> FromRequestParts<S> for SeedName {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Answer<Self> {
        let Path(name) = Path::<String>::from_request_parts(parts, state).await.map_err(Refusal::input)?;
        Ok(Self(name))
    }
}

/// One that is empty counts as left out, as a form would send it.
pub struct Parameters(Vec<(String, String)>);

impl<S: Send + Sync> FromRequestParts<S> for Parameters {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Answer<Self> {
        let Query(pairs) = Query::<Vec<(String, String)>>::try_from_uri(&parts.uri).map_err(Refusal::input)?;
        Ok(Self(pairs.into_iter().filter(|(_, value)| !value.is_empty()).collect()))
    }
}

impl Parameters {
    /// Refuses any other name, since a misspelt one would silently give other rows.
    pub fn allow_only(&self, known: &[&str]) -> Answer<()> {
        let unknown = self.0.iter().find(|(name, _)| !known.contains(&name.as_str()));
        unknown.map_or(Ok(()), |(name, _)| Err(Error::unknown("parameter", name, known).into()))
    }

    pub fn all(&self, name: &str) -> Vec<&str> {
        self.0.iter().filter(|(key, _)| key == name).map(|(_, value)| value.as_str()).collect()
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        self.all(name).pop()
    }

    pub fn number(&self, name: &str) -> Answer<Option<u64>> {
        self.text(name).map(|text| whole_number(name, text)).transpose()
    }

    pub fn choice<T: FromStr<Err = Error>>(&self, name: &str) -> Answer<Option<T>> {
        Ok(self.text(name).map(str::parse).transpose()?)
    }

    /// `seed`, `mode` and `count`, each after the prefix. They are all that a request can change in a project.
    pub fn overrides(&self, prefix: &str) -> Answer<Options> {
        let seed = self.text(&format!("{prefix}seed")).map(String::from);
        let mut options = Options { seed, mode: self.choice(&format!("{prefix}mode"))?, ..Options::default() };
        for count in self.all(&format!("{prefix}count")) {
            match count.rsplit_once('=') {
                Some((table, rows)) => options.table_counts.push((table.into(), whole_number("count", rows)?)),
                None => options.count = Some(whole_number("count", count)?),
            }
        }
        Ok(options)
    }
}

/// A number that is too large to hold is over every limit, and is refused as such.
fn whole_number(name: &str, text: &str) -> Answer<u64> {
    match text.parse() {
        Ok(number) => Ok(number),
        Err(_) if !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit()) => Ok(u64::MAX),
        Err(_) => Err(Refusal::input(format!("`{name}` must be a whole number, not `{text}`"))),
    }
}
