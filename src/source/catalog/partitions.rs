//! Folds a tree of partitions into its root: which rows have a place, and what binds them there.

use std::collections::HashMap;

use super::Oid;
use super::tables::{Relation, columns_in};
use crate::schema::{Check, ForeignKey, Table, Unique, quote_text};

const HASH_TEST: &str = "satisfies_hash_partition('";

pub struct Tree<'a> {
    relations: HashMap<Oid, &'a Relation>,
    children: HashMap<Oid, Vec<&'a Relation>>,
}

impl<'a> Tree<'a> {
    pub fn new(relations: &'a [Relation]) -> Self {
        let mut children: HashMap<Oid, Vec<&Relation>> = HashMap::new();
        for relation in relations.iter().filter(|relation| relation.parent.is_some()) {
            children.entry(relation.parent.unwrap_or_default()).or_default().push(relation);
        }
        Self { relations: relations.iter().map(|relation| (relation.oid, relation)).collect(), children }
    }

    pub fn root(&self, oid: Oid) -> Oid {
        self.relations.get(&oid).and_then(|relation| relation.parent).map_or(oid, |parent| self.root(parent))
    }

    fn children(&self, relation: &Relation) -> &[&'a Relation] {
        self.children.get(&relation.oid).map_or(&[], Vec::as_slice)
    }

    /// Gives `table` its partitions' conditions and constraints. A key of one partition then binds every row, which
    /// is stricter than need be and never wrong.
    pub fn lift(&self, root: &Relation, own: &HashMap<Oid, Table>, table: &mut Table) {
        let mut places: Vec<Check> = Vec::new();
        for place in self.places(root) {
            let expression = self.condition(place);
            if !places.iter().any(|known| known.expression == expression) {
                let columns = columns_in(&expression, table);
                places.push(Check { name: place.name.clone(), expression, columns, accepted: Vec::new() });
            }
        }
        table.partitions = Some(places);

        let mut pending = self.children(root).to_vec();
        pending.reverse();
        while let Some(relation) = pending.pop() {
            pending.extend(self.children(relation).iter().rev());
            lift_keys(&own[&relation.oid], table);
            for check in &own[&relation.oid].checks {
                let expression = match self.condition(relation) {
                    condition if condition == "true" || condition.contains(HASH_TEST) => check.expression.clone(),
                    condition => format!("((NOT ({condition})) OR {})", check.expression),
                };
                if !table.checks.iter().any(|known| known.expression == expression) {
                    table.checks.push(Check { columns: columns_in(&expression, table), expression, ..check.clone() });
                }
            }
        }
        table.checks.sort_by(|a, b| a.name.cmp(&b.name));
    }

    /// The highest relations that store any row which reaches them.
    fn places<'r>(&'r self, relation: &'r Relation) -> Vec<&'r Relation> {
        match self.stores_any_row(relation) {
            true => vec![relation],
            false => self.children(relation).iter().flat_map(|child| self.places(child)).collect(),
        }
    }

    fn stores_any_row(&self, relation: &Relation) -> bool {
        if !relation.is_partitioned {
            return !relation.is_foreign;
        }
        let children = self.children(relation);
        let has_default = children.iter().any(|child| child.bound.as_deref() == Some("DEFAULT"));
        (has_default || self.covers_every_hash(relation)) && children.iter().all(|child| self.stores_any_row(child))
    }

    /// Each modulus divides the next larger one, so the shares add up exactly.
    fn covers_every_hash(&self, relation: &Relation) -> bool {
        let modulus =
            |child: &&Relation| child.bound.as_ref()?.split_once("(modulus ")?.1.split(',').next()?.parse().ok();
        let moduli: Vec<u64> = self.children(relation).iter().filter_map(modulus).collect();
        moduli
            .iter()
            .max()
            .is_some_and(|largest| moduli.iter().map(|modulus| largest / modulus).sum::<u64>() == *largest)
    }

    /// Postgres names the table in a hash test by its oid, which differs in every database.
    fn condition(&self, relation: &Relation) -> String {
        let mut condition = relation.condition.clone().unwrap_or_else(|| "true".into());
        let mut ancestor = relation.parent;
        while let Some(oid) = ancestor {
            let name = self.relations[&oid].empty_table().sql_name();
            let by_name = format!("satisfies_hash_partition({}::regclass", quote_text(&name));
            condition = condition.replace(&format!("{HASH_TEST}{oid}'::oid"), &by_name);
            ancestor = self.relations[&oid].parent;
        }
        condition
    }
}

fn lift_keys(partition: &Table, table: &mut Table) {
    for column in partition.columns.iter().filter(|column| column.not_null) {
        table.columns.iter_mut().filter(|own| own.name == column.name).for_each(|own| own.not_null = true);
    }
    for unique in &partition.uniques {
        if !table.uniques.iter().any(|known| known.parts == unique.parts && known.predicate == unique.predicate) {
            let primary = unique.primary && table.primary_key().is_none();
            table.uniques.push(Unique { primary, ..unique.clone() });
        }
    }
    for exclusion in &partition.exclusions {
        if !table
            .exclusions
            .iter()
            .any(|known| known.parts == exclusion.parts && known.predicate == exclusion.predicate)
        {
            table.exclusions.push(exclusion.clone());
        }
    }
    for key in &partition.foreign_keys {
        if !table.foreign_keys.iter().any(|known| *known == ForeignKey { name: known.name.clone(), ..key.clone() }) {
            table.foreign_keys.push(key.clone());
        }
    }
}
