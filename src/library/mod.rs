//! The public Rust API: a thin front, as the command line is.

mod factory;
mod transaction;

use std::fmt;
use std::path::Path;

use serde::de::DeserializeOwned;
use serde_json::Value;

pub use factory::Factory;
pub use transaction::Transaction;

use crate::project::{Options, Project};
use crate::{Error, Result};

/// A schema, with the rules of its seed file if it has one. Opening it reads the schema, and clones share that, so
/// open it once for all tests.
#[derive(Clone)]
pub struct Seed {
    project: Project,
}

impl Seed {
    /// Opens a seed file: a path, or the name of one under `seeds/`.
    ///
    /// ```
    /// let seed = seedbed::Seed::open("tests/cases/api/seeds/shop.yaml")?;
    /// # Ok::<(), seedbed::Error>(())
    /// ```
    pub fn open(seed_file: impl AsRef<Path>) -> Result<Self> {
        Self::read(Project::open(&Options { name: Some(text_of(seed_file.as_ref())?), ..Options::default() })?)
    }

    /// Opens a schema alone: whatever `--schema` takes, such as a folder of migrations or an OpenAPI document.
    pub fn from_schema(source: impl AsRef<Path>) -> Result<Self> {
        Self::read(Project::of_schema(&text_of(source.as_ref())?)?)
    }

    fn read(project: Project) -> Result<Self> {
        project.schema()?;
        Ok(Self { project })
    }

    /// Chooses other values. The same seed always gives the same rows.
    #[must_use]
    pub fn with_seed(mut self, seed: impl fmt::Display) -> Self {
        self.project.apply(&Options { seed: Some(seed.to_string()), ..Options::default() });
        self
    }

    /// Sets the number of rows for each table that sets no count of its own.
    #[must_use]
    pub fn with_count(mut self, rows: u64) -> Self {
        self.project.recipe.count = rows;
        self
    }

    /// Starts to describe rows of a table.
    pub fn factory(&self, table: &str) -> Factory {
        Factory::new(self.project.clone(), table)
    }

    /// The rows that `seed generate` writes for a table, and that [`Transaction::load`] puts into it.
    ///
    /// ```
    /// use serde_json::Value;
    ///
    /// let seed = seedbed::Seed::from_schema("tests/cases/api/shop.yaml")?.with_count(3);
    /// let (customers, orders) = (seed.rows::<Value>("Customer")?, seed.rows::<Value>("Order")?);
    /// assert!(customers.iter().any(|customer| customer["id"] == orders[0]["customerId"]));
    /// # Ok::<(), seedbed::Error>(())
    /// ```
    pub fn rows<T: DeserializeOwned>(&self, table: &str) -> Result<Vec<T>> {
        self.factory(table).all()
    }
}

impl fmt::Debug for Seed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Seed").field("name", &self.project.name).finish_non_exhaustive()
    }
}

fn text_of(path: &Path) -> Result<String> {
    path.to_str().map(String::from).ok_or_else(|| Error::input(format!("the path {} is not Unicode", path.display())))
}

fn deserialize<T: DeserializeOwned>(mut row: Value) -> Result<T> {
    shorten_numbers(&mut row);
    T::deserialize(&row)
        .map_err(|cause| Error::input(format!("a row does not fit `{}`: {cause}", std::any::type_name::<T>())))
}

/// Untagged enums and flattened fields take a number only in its shortest spelling: `12.5`, and not `12.50`.
fn shorten_numbers(value: &mut Value) {
    match value {
        Value::Number(number) if number.as_str().ends_with('0') && number.as_str().contains('.') => {
            let exact = crate::json_schema::Number::from(&*number);
            let float = serde_json::Number::from_f64(exact.to_f64());
            *number = float.filter(|float| exact == float.into()).unwrap_or_else(|| number.clone());
        }
        Value::Array(items) => items.iter_mut().for_each(shorten_numbers),
        Value::Object(members) => members.values_mut().for_each(shorten_numbers),
        _ => {}
    }
}
