//! Asks the throwaway database for values that pass the rules which we cannot evaluate, or cannot meet, ourselves.

mod candidates;
mod documents;
mod tables;
mod trial;

use std::collections::HashMap;
use std::sync::Arc;

use self::candidates::Candidates;
use self::trial::Trial;
use super::catalog::{Catalog, Routines, TEXT_FORMS};
use crate::Result;
use crate::db::Connection;
use crate::expr::{self, Context, Scope};
use crate::recipe::Recipe;
use crate::schema::{Cell, Column, Domain, Field, Table, Type};

/// How many accepted values to keep. A unique column needs one for each row, so it gets more.
const ENOUGH: usize = 200;
const ENOUGH_FOR_A_KEY: usize = 1200;

/// Fills in `accepted` for each check that does not compile, and for each type that we do not know.
pub fn probe(db: &Connection, catalog: &mut Catalog) -> Result<()> {
    let (types, functions) = (expr::named_types(&catalog.schema), catalog.schema.functions.clone());
    let context = Context { functions: &functions, types: &types, now: Recipe::default().now };
    let mut prober = Prober { db, context, routines: &catalog.routines, probed: HashMap::new() };
    db.execute(&format!("begin; {TEXT_FORMS} set local statement_timeout = '20s'"))?;
    for table in &mut catalog.schema.tables {
        for at in 0..table.columns.len() {
            let (column, enough) = (&table.columns[at], enough_for(table, &[table.columns[at].name.clone()]));
            table.columns[at].ty = prober.probe_type(&column.ty, &table.name, &column.name, enough);
        }
    }
    prober.probe_opaque_rules(&mut catalog.schema)?;
    prober.probe_unmet_rules(&mut catalog.schema)?;
    Ok(db.execute("rollback")?)
}

fn enough_for(table: &Table, columns: &[String]) -> usize {
    let mut keys = table.uniques.iter().flat_map(|unique| unique.columns());
    if keys.any(|name| columns.iter().any(|column| column == name)) { ENOUGH_FOR_A_KEY } else { ENOUGH }
}

struct Prober<'a> {
    db: &'a Connection,
    context: Context<'a>,
    routines: &'a Routines,
    /// By name, and by how many values were wanted.
    probed: HashMap<(String, usize), Vec<Cell>>,
}

impl Prober<'_> {
    /// The type with accepted values wherever it needs them. `table` and `column` are its first user's.
    fn probe_type(&mut self, ty: &Type, table: &str, column: &str, enough: usize) -> Type {
        let mut inner = |ty: &Type| self.probe_type(ty, table, column, enough);
        match ty {
            Type::Array(element) => Type::Array(inner(element).into()),
            Type::Composite { name, fields } => {
                let field = |field: &Field| Field { name: field.name.clone(), ty: inner(&field.ty) };
                Type::Composite { name: name.clone(), fields: fields.iter().map(field).collect() }
            }
            Type::Other { name, .. } => {
                let column =
                    Column { name: column.into(), ty: ty.clone(), sql_type: name.clone(), ..Column::default() };
                Type::Other {
                    name: name.clone(),
                    accepted: self.cells_of(table, &column, enough).into_iter().flatten().collect(),
                }
            }
            Type::Domain(domain) => {
                let mut domain = Domain { base: inner(&domain.base), ..Domain::clone(domain) };
                let (ty, sql_type) = (Type::Domain(Arc::new(domain.clone())), domain.name.clone());
                let column = Column { name: column.into(), ty, sql_type, ..Column::default() };
                let value = [Column { name: "value".into(), ty: domain.base.clone(), ..Column::default() }];
                for check in &mut domain.checks {
                    if !self.compiles(&check.expression, &value) {
                        check.accepted =
                            self.cells_of(table, &column, enough).into_iter().map(|cell| vec![cell]).collect();
                    }
                }
                Type::Domain(Arc::new(domain))
            }
            _ => ty.clone(),
        }
    }

    /// Values that the column's type takes.
    fn cells_of(&mut self, table: &str, column: &Column, enough: usize) -> Vec<Cell> {
        let key = (column.sql_type.clone(), enough);
        if !self.probed.contains_key(&key) {
            let rules = column.ty.domains().flat_map(|domain| &domain.checks).map(|check| check.expression.as_str());
            let candidates = Candidates::new(table, column, &self.routines.with_callees(rules));
            let accepted = candidates.search(&Trial::new(self.db, &[column], &[]), Vec::new(), enough);
            self.probed.insert(key.clone(), accepted);
        }
        self.probed[&key].clone()
    }

    fn compiles(&self, expression: &str, columns: &[Column]) -> bool {
        struct Columns<'a>(&'a [Column]);
        impl Scope for Columns<'_> {
            fn input(&mut self, path: &[String]) -> Option<(usize, Type)> {
                let slot = self.0.iter().position(|column| Some(&column.name) == path.last())?;
                Some((slot, self.0[slot].ty.clone()))
            }
        }
        expr::compile(expression, &mut Columns(columns), self.context).is_ok()
    }
}
