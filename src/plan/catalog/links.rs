//! The ways from one table to another that an embedded select can take.

use super::{Catalog, ForeignKey, Name, Relation};
use crate::plan::columns::Embed;

/// Columns that are equal in a join.
pub type Pairs = Vec<(String, String)>;

pub struct Link<'a> {
    pub target: &'a Relation,
    pub is_to_many: bool,
    /// The outer table's columns with the target's, or with the junction's if there is one.
    pub pairs: Pairs,
    /// The table in the middle of a many-to-many relation, and its columns with the target's.
    pub junction: Option<(&'a Name, Pairs)>,
}

impl Catalog {
    /// Every way that fits. A request needs exactly one.
    pub fn links(&self, outer: &Relation, embed: &Embed) -> Vec<Link<'_>> {
        let target = self.get(&Name(outer.id.0.clone(), embed.name.clone()));
        let is_hinted = |key: &ForeignKey| embed.hint.as_ref().is_none_or(|hint| key.is_called(hint));
        let mut links = Vec::new();
        for key in self.foreign_keys.iter().filter(|key| key.leaves(outer) && is_hinted(key)) {
            // A table that refers to itself names its parent by the column, and its children by its own name.
            let by_table = target.filter(|target| key.enters(target) && key.child != key.parent);
            let by_key = key.name == embed.name || matches!(&key.pairs[..], [(own, _)] if *own == embed.name);
            if let Some(target) = by_table.or_else(|| self.get(&key.parent).filter(|_| by_key)) {
                links.push(Link { target, is_to_many: false, pairs: key.pairs.clone(), junction: None });
            }
        }
        let Some(target) = target else { return links };
        for key in self.foreign_keys.iter().filter(|key| key.enters(outer)) {
            let pairs: Pairs = key.pairs.iter().map(|(own, referred)| (referred.clone(), own.clone())).collect();
            if key.leaves(target) && is_hinted(key) {
                links.push(Link { target, is_to_many: !key.is_one_to_one, pairs, junction: None });
            } else if embed.hint.as_ref().is_none_or(|hint| *hint == key.child.1) {
                for onward in self.keys_beside(key).filter(|onward| onward.enters(target)) {
                    let junction = Some((&key.child, onward.pairs.clone()));
                    links.push(Link { target, is_to_many: true, pairs: pairs.clone(), junction });
                }
            }
        }
        links
    }

    /// The keys that make a table a junction together with `key`: both lie within its primary key.
    fn keys_beside<'a>(&'a self, key: &'a ForeignKey) -> impl Iterator<Item = &'a ForeignKey> {
        let primary = self.get(&key.child).map_or(&[][..], |junction| &junction.primary_key);
        let is_primary = |key: &ForeignKey| key.pairs.iter().all(|(own, _)| primary.contains(own));
        let siblings = self.keys_of(&key.child).iter().filter(|other| other.name != key.name);
        siblings.filter(move |other| is_primary(key) && is_primary(other))
    }
}

impl ForeignKey {
    fn is_called(&self, hint: &str) -> bool {
        self.name == hint || matches!(&self.pairs[..], [(own, referred)] if own == hint || referred == hint)
    }

    fn leaves(&self, relation: &Relation) -> bool {
        relation.stands_for(&self.child, self.pairs.iter().map(|(own, _)| own))
    }

    fn enters(&self, relation: &Relation) -> bool {
        relation.stands_for(&self.parent, self.pairs.iter().map(|(_, referred)| referred))
    }
}

impl Relation {
    /// A view has its table's keys where it keeps the columns' names.
    fn stands_for<'a>(&self, table: &Name, mut columns: impl Iterator<Item = &'a String>) -> bool {
        self.id == *table || self.reads.contains(table) && columns.all(|column| self.column(column).is_some())
    }
}
