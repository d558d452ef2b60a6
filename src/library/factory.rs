//! Builds rows of one table into the caller's own types.

use std::fmt;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::deserialize;
use crate::format::{JsonObject, Layout};
use crate::modes::Mode;
use crate::output::find_table;
use crate::project::{Options, Project};
use crate::recipe::{ColumnRule, Literal, Name, Per, Source, TableRecipe};
use crate::rows::{Blueprint, Row, TableRows};
use crate::schema::{ForeignKey, Schema, Table};
use crate::solve::Target;
use crate::{Error, Result};

/// Describes rows of one table, and builds them into any type that serde can read from their JSON.
///
/// Columns that are not set are generated, and satisfy the schema together with those that are. A mistake in any
/// setting is reported when the rows are built.
///
/// ```
/// #[derive(serde::Deserialize)]
/// struct Customer {
///     name: String,
///     tier: String,
/// }
///
/// let seed = seedbed::Seed::open("tests/cases/api/seeds/shop.yaml")?;
/// let ada: Customer = seed.factory("Customer").set("name", "Ada").with_trait("paying").build()?;
/// assert_eq!((ada.name.as_str(), ada.tier.as_str()), ("Ada", "pro"));
/// # Ok::<(), seedbed::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Factory {
    project: Project,
    table: String,
    settings: Vec<Setting>,
}

#[derive(Clone, Debug)]
enum Setting {
    Value(String, Result<Value>),
    Trait(String),
    Children(String, u64),
    Parent(String),
}

impl Factory {
    pub(super) fn new(project: Project, table: &str) -> Self {
        Self { project, table: table.into(), settings: Vec::new() }
    }

    /// Builds from a Rust type alone, with the rules of its `schemars` attributes. Needs the `schemars` feature.
    ///
    /// ```
    /// #[derive(serde::Deserialize, schemars::JsonSchema)]
    /// struct Signup {
    ///     email: String,
    ///     #[schemars(range(min = 18, max = 99))]
    ///     age: u8,
    /// }
    ///
    /// let signups: Vec<Signup> = seedbed::Factory::of::<Signup>()?.build_many(20)?;
    /// assert!(signups.iter().all(|signup| signup.email.contains('@') && signup.age >= 18));
    /// # Ok::<(), seedbed::Error>(())
    /// ```
    #[cfg(feature = "schemars")]
    pub fn of<T: schemars::JsonSchema>() -> Result<Self> {
        let reading = crate::source::api::read_value(schemars::schema_for!(T).to_value(), &T::schema_name())?;
        let table = reading.schema.tables.first().map(Table::id).unwrap_or_default();
        Ok(Self::new(Project::of_reading(reading)?, &table))
    }

    /// Gives a column this value in every row.
    pub fn set(self, column: &str, value: impl Serialize) -> Self {
        let value =
            serde_json::to_value(value).map_err(|cause| Error::input(format!("cannot set `{column}`: {cause}")));
        self.and(Setting::Value(column.into(), value))
    }

    /// Applies one of the table's `traits` in the seed file. Where settings meet, the later one wins.
    pub fn with_trait(self, name: &str) -> Self {
        self.and(Setting::Trait(name.into()))
    }

    /// Gives each row this many rows of a table that refers to it, as a list under that table's name.
    ///
    /// ```
    /// let seed = seedbed::Seed::from_schema("tests/cases/api/shop.yaml")?;
    /// let customer: serde_json::Value = seed.factory("Customer").with_children("Order", 3).build()?;
    /// assert_eq!(customer["Order"][2]["customerId"], customer["id"]);
    /// # Ok::<(), seedbed::Error>(())
    /// ```
    pub fn with_children(self, table: &str, count: u64) -> Self {
        self.and(Setting::Children(table.into(), count))
    }

    /// Adds the row that a column refers to, under the column's name without its `_id` or `Id`.
    ///
    /// ```
    /// let seed = seedbed::Seed::from_schema("tests/cases/api/shop.yaml")?;
    /// let order: serde_json::Value = seed.factory("Order").with_parent("customerId").build()?;
    /// assert_eq!(order["customer"]["id"], order["customerId"]);
    /// # Ok::<(), seedbed::Error>(())
    /// ```
    pub fn with_parent(self, column: &str) -> Self {
        self.and(Setting::Parent(column.into()))
    }

    /// Makes rows at the edges of the rules, or past them. An invalid row may fit no type but [`serde_json::Value`].
    pub fn with_mode(mut self, mode: Mode) -> Self {
        self.project.mode = mode;
        self
    }

    /// Chooses other values. The same seed always gives the same rows.
    pub fn with_seed(mut self, seed: impl fmt::Display) -> Self {
        self.project.apply(&Options { seed: Some(seed.to_string()), ..Options::default() });
        self
    }

    fn and(mut self, setting: Setting) -> Self {
        self.settings.push(setting);
        self
    }

    /// Builds one row, the same one each time.
    pub fn build<T: DeserializeOwned>(&self) -> Result<T> {
        Ok(self.build_many(1)?.remove(0))
    }

    /// Builds rows that also satisfy the unique keys among themselves. The seed file's named rows are not among them.
    pub fn build_many<T: DeserializeOwned>(&self, count: u64) -> Result<Vec<T>> {
        let (mut project, schema) = (self.project.clone(), self.project.schema()?);
        let place = find_table(&schema, &self.table)?;
        project.recipe.count = project.recipe.count.max(count);
        let own = recipe_of(&mut project, &schema, place);
        (own.count, own.per) = (Some((own.rows.len() as u64 + count).into()), None);
        for setting in &self.settings {
            setting.apply(&mut project, &schema, place)?;
        }
        let blueprint = project.blueprint(Target { resolves_stand_ins: false })?;
        let mut rows = values_of(blueprint.table(place).broken())?;
        let Some(first) = rows.len().checked_sub(count as usize) else {
            let reasons = blueprint.warnings.join("; ");
            return Err(Error::input(format!("only {} rows of {} can be made: {reasons}", rows.len(), self.table)));
        };
        rows.drain(..first);
        self.settings.iter().try_for_each(|setting| setting.attach(&mut rows, &blueprint, place))?;
        rows.into_iter().map(deserialize).collect()
    }

    pub(super) fn all<T: DeserializeOwned>(&self) -> Result<Vec<T>> {
        let blueprint = self.project.blueprint(Target { resolves_stand_ins: false })?;
        values_of(blueprint.table(find_table(&blueprint.schema, &self.table)?))?.into_iter().map(deserialize).collect()
    }
}

impl fmt::Debug for Factory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Factory").field("table", &self.table).finish_non_exhaustive()
    }
}

impl Setting {
    /// Says the same in the recipe.
    fn apply(&self, project: &mut Project, schema: &Schema, place: usize) -> Result<()> {
        let own = recipe_of(project, schema, place);
        let rules = match self {
            Self::Value(column, value) => {
                let source = Some(Source::Value(Literal::Json(value.clone()?.into())));
                vec![(Name::from(column.clone()), ColumnRule { source, ..ColumnRule::default() })]
            }
            Self::Trait(name) => match own.traits.iter().find(|(known, _)| known.value == *name) {
                Some((_, rules)) => rules.clone(),
                None => return Err(Error::unknown("trait", name, own.traits.iter().map(|(known, _)| &known.value))),
            },
            Self::Parent(column) if own.columns.iter().any(|(name, _)| name.value == *column) => Vec::new(),
            Self::Parent(column) => {
                vec![(column.clone().into(), ColumnRule { nulls: Some(0.0), ..ColumnRule::default() })]
            }
            Self::Children(table, count) => {
                let (child, key) = key_to(schema, table, place)?;
                let per = Per { column: key.columns[0].clone().into(), min: *count, max: *count };
                let children = recipe_of(project, schema, child);
                (children.count, children.per) = (None, Some(per));
                return Ok(());
            }
        };
        own.columns.retain(|(name, _)| rules.iter().all(|(newer, _)| newer.value != name.value));
        own.columns.extend(rules);
        Ok(())
    }

    /// Puts the related rows into those that were built.
    fn attach(&self, rows: &mut [Value], blueprint: &Blueprint, place: usize) -> Result<()> {
        let schema = &blueprint.schema;
        let is_child = |key: &ForeignKey, child: &Value, parent: &Value| {
            key.columns.iter().zip(&key.parent_columns).all(|(ours, theirs)| child[ours] == parent[theirs])
        };
        match self {
            Self::Children(table, _) => {
                let (child, key) = key_to(schema, table, place)?;
                let children = values_of(blueprint.table(child))?;
                for row in rows {
                    row[&schema.tables[child].name] =
                        children.iter().filter(|it| is_child(key, it, row)).cloned().collect();
                }
            }
            Self::Parent(column) => {
                let keys = &schema.tables[place].foreign_keys;
                let unknown = || Error::unknown("foreign key", column, keys.iter().flat_map(|key| &key.columns));
                let key = keys.iter().find(|key| key.columns.contains(column)).ok_or_else(unknown)?;
                let parent = find_table(schema, &key.parent)?;
                let parents = [existing_rows(&schema.tables[parent])?, values_of(blueprint.table(parent))?].concat();
                let name = ["_id", "Id"].iter().find_map(|suffix| column.strip_suffix(suffix)).unwrap_or(column);
                for row in rows {
                    row[name] = parents.iter().find(|it| is_child(key, row, it)).cloned().unwrap_or_default();
                }
            }
            Self::Value(..) | Self::Trait(_) => {}
        }
        Ok(())
    }
}

fn recipe_of<'a>(project: &'a mut Project, schema: &Schema, place: usize) -> &'a mut TableRecipe {
    let tables = &mut project.recipe.tables;
    let known = tables.iter().position(|table| schema.position(&table.name.value) == Some(place));
    let known = known.unwrap_or_else(|| {
        tables.push(TableRecipe::new(schema.tables[place].id().into()));
        tables.len() - 1
    });
    &mut tables[known]
}

/// The place of the table `child`, and its first foreign key to the table at `parent`.
fn key_to<'a>(schema: &'a Schema, child: &str, parent: usize) -> Result<(usize, &'a ForeignKey)> {
    let (place, parent) = (find_table(schema, child)?, schema.tables[parent].id());
    let key = schema.tables[place].foreign_keys.iter().find(|key| key.parent == parent);
    key.map(|key| (place, key)).ok_or_else(|| Error::input(format!("no column of {child} refers to {parent}")))
}

fn values_of(rows: TableRows<'_>) -> Result<Vec<Value>> {
    let (object, mut cursor) = (JsonObject::new(&Layout { well_typed: false, ..Layout::of(rows) }), rows.cursor());
    (0..rows.len()).map(|number| object.to_value(cursor.row(number)?)).collect()
}

/// The rows that migrations insert.
fn existing_rows(table: &Table) -> Result<Vec<Value>> {
    let columns: Vec<usize> = (0..table.columns.len()).collect();
    let object = JsonObject::new(&Layout { table, columns: &columns, rows: 0..0, well_typed: false });
    let row = |cells: &Vec<Option<String>>| Row::from_cells(cells.iter().map(Option::as_deref));
    table.existing.rows.iter().map(|cells| object.to_value(&row(cells))).collect()
}
