//! Everything that is known about the job before any row exists.

use std::sync::Arc;

use super::order::{self, Component};
use super::settings::{self, Settings};
use super::{Target, agreement, relations};
use crate::Result;
use crate::expr::{self, Context};
use crate::recipe::{Recipe, TableRecipe};
use crate::rows::parts::Reference;
use crate::rules::{Key, TableRules};
use crate::schema::{Companion, KeyPart, Schema, Table, Type, Unique};
use crate::values::{Locale, StreamKey, World};

/// Each list has an entry for every table of the schema.
pub struct Problem<'a> {
    pub schema: &'a Arc<Schema>,
    pub recipe: &'a Recipe,
    pub target: Target,
    pub world: World,
    pub root: StreamKey,
    types: Vec<Type>,
    pub settings: Vec<Settings<'a>>,
    pub rules: Vec<Arc<TableRules>>,
    pub references: Vec<Vec<Reference>>,
    /// The references that lead to each table: the child, and the reference's place among the child's.
    pub children: Vec<Vec<(usize, usize)>>,
    /// The companions that land in each table: the source table, and the companion's place among the source's.
    companions: Vec<Vec<(usize, usize)>>,
    pub kinship: agreement::Kinship,
    /// Groups of tables that need each other, parents first.
    pub components: Vec<Component>,
    pub component_of: Vec<usize>,
}

impl<'a> Problem<'a> {
    pub fn new(
        schema: &'a Arc<Schema>,
        recipe: &'a Recipe,
        built_in: &'a [TableRecipe],
        target: Target,
    ) -> Result<Self> {
        let root = StreamKey::root(&recipe.seed);
        let locale =
            recipe.locale.as_ref().map(|name| Locale::named(&name.value).map_err(|error| error.at(&name.place)));
        let mut problem = Self {
            schema,
            recipe,
            target,
            world: World { locale: locale.transpose()?.unwrap_or_default(), now: recipe.now, seed: root.draw() },
            root,
            types: expr::named_types(schema),
            settings: settings::bind(schema, recipe, built_in)?,
            rules: Vec::new(),
            references: Vec::new(),
            children: vec![Vec::new(); schema.tables.len()],
            companions: vec![Vec::new(); schema.tables.len()],
            kinship: agreement::Kinship::default(),
            components: Vec::new(),
            component_of: vec![0; schema.tables.len()],
        };
        problem.rules = (0..schema.tables.len()).map(|table| Arc::new(problem.compile_rules(table))).collect();
        problem.references = relations::find(&problem)?;
        for (child, references) in problem.references.iter().enumerate() {
            references
                .iter()
                .enumerate()
                .for_each(|(at, reference)| problem.children[reference.parent].push((child, at)));
        }
        for (source, table) in schema.tables.iter().enumerate() {
            for (rule, companion) in table.companions.iter().enumerate() {
                schema
                    .position(&companion.table)
                    .into_iter()
                    .for_each(|at| problem.companions[at].push((source, rule)));
            }
        }
        problem.kinship = agreement::Kinship::new(&problem);
        order::arrange(&mut problem)?;
        Ok(problem)
    }

    pub fn table(&self, table: usize) -> &'a Table {
        &self.schema.tables[table]
    }

    pub fn context(&self) -> Context<'_> {
        Context { functions: &self.schema.functions, types: &self.types, now: self.recipe.now }
    }

    /// Streams are keyed by name, so that adding or moving a table or column changes no other.
    pub fn stream(&self, table: usize) -> StreamKey {
        self.root.child(&self.table(table).schema).child(&self.table(table).name)
    }

    pub fn companions_of(&self, table: usize) -> impl Iterator<Item = ((usize, usize), &'a Companion)> {
        self.companions[table].iter().map(|&(source, rule)| ((source, rule), &self.table(source).companions[rule]))
    }

    /// Whether a column is the whole primary key.
    pub fn is_identifier(&self, table: usize, column: usize) -> bool {
        relations::identifier(self.table(table)) == Some(column)
    }

    /// Whether a reference can be left NULL.
    pub fn is_optional(&self, table: usize, reference: &Reference) -> bool {
        reference.columns.iter().any(|&column| self.allows_null(table, column))
    }

    /// Whether neither the column nor a condition refuses NULL outright.
    pub fn allows_null(&self, table: usize, column: usize) -> bool {
        let null = crate::rules::OneCell { slot: column, cell: None };
        !self.table(table).columns[column].is_required()
            && self.rules[table].conditions_on(column).all(|rule| rule.may_hold(&null))
    }

    /// Whether no two rows can hold the same values in these columns.
    pub fn is_unique(&self, table: usize, columns: &[usize]) -> bool {
        let keys = &self.rules[table].keys;
        keys.iter().any(|key| {
            key.is_plain() && !key.columns.is_empty() && key.columns.iter().all(|column| columns.contains(column))
        })
    }

    /// Each child, with its column, that refers to this column.
    pub fn referrers(&self, table: usize, column: usize) -> impl Iterator<Item = (usize, usize)> {
        self.children[table].iter().filter_map(move |&(child, at)| {
            let reference = &self.references[child][at];
            let part = reference.parent_columns.iter().position(|&it| it == column)?;
            Some((child, reference.columns[part]))
        })
    }

    /// Whether the table already holds random keys that the destination cannot look up.
    pub fn has_unusable_keys(&self, table: usize) -> bool {
        let mut cells = self.table(table).existing.rows.iter().flatten().flatten();
        !self.target.resolves_stand_ins && cells.any(|cell| self.schema.stand_ins.contains_key(cell))
    }

    fn compile_rules(&self, at: usize) -> TableRules {
        let table = self.table(at);
        let mut rules = TableRules::compile(table, self.context());
        let is_set = |&column: &usize| self.settings[at].columns[column].is_some_and(|it| it.rule.source.is_some());
        rules.forget_samples(|columns| !columns.is_empty() && columns.iter().all(is_set));
        for columns in &self.settings[at].unique {
            let names: Vec<String> = columns.iter().map(|&column| table.columns[column].name.clone()).collect();
            let name = format!("`unique` on {}", names.join(", "));
            let unique = Unique { name, parts: names.into_iter().map(KeyPart::Column).collect(), ..Unique::default() };
            rules.keys.push(Key::unique(table, &unique, self.context()));
        }
        rules
    }
}
