//! Remembers the parents of a tail's first rows. Where tables agree level upon level, finding one row's parent would
//! otherwise mean finding those of many rows in every level above.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use super::index::MOST_TIED_ROWS;

const UNKNOWN: u64 = u64::MAX;
const NO_PARENT: u64 = u64::MAX - 1;

/// For one reference. Threads may race to fill it, since they all find the same.
#[derive(Default)]
pub struct ParentMemo(OnceLock<Box<[AtomicU64]>>);

impl ParentMemo {
    /// The parent of the row at a position among `rows`.
    pub(super) fn get_or_find(&self, position: u64, rows: u64, find: impl FnOnce() -> Option<u64>) -> Option<u64> {
        let slots = self.0.get_or_init(|| (0..rows.min(MOST_TIED_ROWS)).map(|_| AtomicU64::new(UNKNOWN)).collect());
        let Some(slot) = usize::try_from(position).ok().and_then(|position| slots.get(position)) else { return find() };
        match slot.load(Ordering::Relaxed) {
            NO_PARENT => None,
            UNKNOWN => {
                let parent = find();
                slot.store(parent.unwrap_or(NO_PARENT), Ordering::Relaxed);
                parent
            }
            parent => Some(parent),
        }
    }
}
