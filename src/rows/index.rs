//! Finds a parent's rows by what they hold or where they lead. Indexes are built on first use and shared by threads.

use std::collections::HashMap;
use std::sync::{Arc, PoisonError, RwLock};

use super::Row;
use super::search::Search;

/// Relations agree among this many rows of a table. The limit keeps memory flat, and validity does not depend on it.
pub(super) const MOST_TIED_ROWS: u64 = 100_000;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum IndexBy {
    Columns(Vec<usize>),
    /// The same for the head alone, where nearly every row that is named by its key is found.
    ColumnsOfHead(Vec<usize>),
    /// The position of the ancestor at the end of a path of references.
    Path(Vec<usize>),
    PathOfHead(Vec<usize>),
}

#[derive(Clone, Default)]
pub struct Index {
    covered: u64,
    is_capped: bool,
    positions: HashMap<Box<[u8]>, Vec<u64>>,
}

impl Index {
    /// In ascending order.
    pub fn get(&self, key: &[u8]) -> &[u64] {
        self.positions.get(key).map_or(&[], Vec::as_slice)
    }

    pub(super) fn is_capped(&self) -> bool {
        self.is_capped
    }
}

#[derive(Default)]
pub struct Indexes(RwLock<HashMap<(usize, IndexBy), Arc<Index>>>);

impl Clone for Indexes {
    fn clone(&self) -> Self {
        Self(RwLock::new(self.0.read().unwrap_or_else(PoisonError::into_inner).clone()))
    }
}

impl Indexes {
    /// For when a table's rows have changed, rather than grown.
    pub fn forget(&mut self, table: usize) {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner).retain(|(indexed, _), _| *indexed != table);
    }
}

/// The key of some cells in an index by columns, unless one is NULL.
pub fn key_of(row: &Row, columns: impl Iterator<Item = usize>) -> Option<Vec<u8>> {
    let mut key = Vec::new();
    for column in columns {
        key.extend_from_slice(row.bytes(column)?.trim_ascii_end());
        key.push(0);
    }
    Some(key)
}

impl Search<'_> {
    pub fn index(&mut self, table: usize, by: IndexBy) -> Arc<Index> {
        let (plan, indexes) = (&self.blueprint.plans[table], &self.blueprint.indexes.0);
        let wanted = match &by {
            IndexBy::Columns(_) => plan.len,
            IndexBy::ColumnsOfHead(_) | IndexBy::PathOfHead(_) => plan.head.len() as u64,
            // A row of a tree could not be computed without the index that is being built from it.
            IndexBy::Path(_) if plan.references.iter().any(|reference| reference.parent == table) => {
                plan.head.len() as u64
            }
            IndexBy::Path(_) => plan.len.min(MOST_TIED_ROWS),
        };
        let name = (table, by);
        let is_current = |index: &&Arc<Index>| index.covered == wanted && index.is_capped == (wanted < plan.len);
        if let Some(index) = indexes.read().unwrap_or_else(PoisonError::into_inner).get(&name).filter(is_current) {
            return Arc::clone(index);
        }
        // The lock is not held while rows are computed, since they may need other indexes.
        let mut shared = indexes.write().unwrap_or_else(PoisonError::into_inner).remove(&name).unwrap_or_default();
        let index = Arc::make_mut(&mut shared);
        self.extend(index, table, &name.1, wanted);
        index.is_capped = wanted < plan.len;
        indexes.write().unwrap_or_else(PoisonError::into_inner).insert(name, Arc::clone(&shared));
        shared
    }

    fn extend(&mut self, index: &mut Index, table: usize, by: &IndexBy, wanted: u64) {
        let steps = match by {
            IndexBy::Columns(columns) | IndexBy::ColumnsOfHead(columns) => self.blueprint.plans[table]
                .program
                .steps_behind(|_, step| step.sets.iter().any(|slot| columns.contains(slot))),
            IndexBy::Path(_) | IndexBy::PathOfHead(_) => Vec::new(),
        };
        for position in index.covered..wanted {
            let key = match by {
                IndexBy::Columns(columns) | IndexBy::ColumnsOfHead(columns) => self
                    .visit(table, position, |_| &steps, |record, _| key_of(&record.row, columns.iter().copied()))
                    .flatten(),
                IndexBy::Path(path) | IndexBy::PathOfHead(path) => {
                    self.ancestor(table, position, path).map(|ancestor| ancestor.to_le_bytes().to_vec())
                }
            };
            if let Some(key) = key {
                index.positions.entry(key.into()).or_default().push(position);
            }
        }
        index.covered = wanted;
    }
}
