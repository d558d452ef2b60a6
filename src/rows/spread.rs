//! Arithmetic that hands out parents and key values by position, with no memory of who got what.

use crate::values::{Draw, Permutation};

/// A key's possible values as cells of a grid, with one dimension for each step that contributes to the key.
pub struct Grid {
    /// Each step, with the number of values that it can take.
    pub digits: Vec<(usize, u64)>,
    pub shuffle: Option<Permutation>,
    pub allotment: Allotment,
}

/// Which cells a row may take. No two rows may take the same one.
pub enum Allotment {
    /// The grid is large, so each row has [`Grid::LANES`] cells to try.
    Lanes { stride: u64 },
    /// Rows take, in order, the cells that the head left free.
    Dense { first_position: u64, used: Vec<u64> },
    /// The key includes the parent that [`Slots`] hands out, so only the rows of one parent must differ.
    PerParent { key: Draw, most: u64 },
}

impl Grid {
    pub const LANES: u64 = 64;

    pub fn size(digits: &[(usize, u64)]) -> Option<u64> {
        digits.iter().try_fold(1_u64, |size, (_, radix)| size.checked_mul(*radix))
    }

    /// One digit of the cell that a row takes on its `attempt`. `slot` is its parent and its rank among siblings.
    #[inline]
    pub fn digit(&self, digit: usize, position: u64, attempt: u64, slot: impl FnOnce() -> (u64, u64)) -> u64 {
        let ordinal = match &self.allotment {
            Allotment::Lanes { stride } => position + attempt % Self::LANES * stride,
            Allotment::Dense { first_position, used } => nth_free(used, position - first_position),
            Allotment::PerParent { key, most } => {
                let ((parent, rank), size) = (slot(), self.digits[0].1);
                return (key.fork(parent).below(size) + rank + attempt % (size / most) * most) % size;
            }
        };
        let cell = self.shuffle.map_or(ordinal, |shuffle| shuffle.apply(ordinal));
        self.digits[..digit].iter().fold(cell, |rest, (_, radix)| rest / radix) % self.digits[digit].1
    }

    /// The ordinal that gives these digits.
    pub fn ordinal(&self, digits: &[u64]) -> u64 {
        let cell = digits.iter().zip(&self.digits).rev().fold(0, |cell, (digit, (_, radix))| cell * radix + digit);
        self.shuffle.map_or(cell, |shuffle| shuffle.invert(cell))
    }
}

/// From `min` to `max` places for each parent, in the parents' order.
///
/// Each pair of parents has `min + max` places between them, so a place's parent is found by division.
pub struct Slots {
    pub parents: u64,
    pub min: u64,
    pub max: u64,
    pub key: Draw,
    /// The places that existing and given rows have filled, sorted.
    pub filled: Vec<u64>,
}

impl Slots {
    /// How many places are left for generated rows.
    pub fn free(&self) -> u64 {
        self.places_of(self.parents).start - self.filled.len() as u64
    }

    pub fn places_of(&self, parent: u64) -> std::ops::Range<u64> {
        let start = (parent / 2).saturating_mul(self.min + self.max);
        let middle = start.saturating_add(self.share_of_first(parent / 2));
        if parent.is_multiple_of(2) { start..middle } else { middle..start.saturating_add(self.min + self.max) }
    }

    /// The parent of a generated row, and the row's rank among that parent's.
    pub fn slot(&self, turn: u64) -> (u64, u64) {
        let place = nth_free(&self.filled, turn);
        let (pair, rank) = (place / (self.min + self.max), place % (self.min + self.max));
        let first = self.share_of_first(pair);
        if rank < first { (2 * pair, rank) } else { (2 * pair + 1, rank - first) }
    }

    fn share_of_first(&self, pair: u64) -> u64 {
        self.min + self.key.fork(pair).below(self.max - self.min + 1)
    }
}

/// The `n`th number, from 0, that is not in the sorted list.
fn nth_free(used: &[u64], n: u64) -> u64 {
    let (mut low, mut high) = (0, used.len());
    while low < high {
        let middle = (low + high) / 2;
        if used[middle] - middle as u64 <= n { low = middle + 1 } else { high = middle }
    }
    n + low as u64
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::values::StreamKey;

    #[test]
    fn slots_give_each_parent_its_share_and_skip_filled_places() {
        let slots = Slots { parents: 7, min: 1, max: 5, key: StreamKey::root("1").draw(), filled: vec![0] };
        let mut children = [0; 7];
        children[0] = 1;
        for turn in 0..slots.free() {
            children[slots.slot(turn).0 as usize] += 1;
        }
        for (parent, count) in children.into_iter().enumerate() {
            assert_eq!(count, slots.places_of(parent as u64).count());
            assert!((1..=5).contains(&count));
        }
    }

    #[test]
    fn a_dense_grid_gives_every_cell_that_the_head_left() {
        let shuffle = Some(Permutation::new(12, StreamKey::root("1").draw()));
        let mut grid = Grid { digits: vec![(0, 3), (1, 4)], shuffle, allotment: Allotment::Lanes { stride: 1 } };
        let mut used = vec![grid.ordinal(&[0, 0]), grid.ordinal(&[2, 1])];
        used.sort_unstable();
        grid.allotment = Allotment::Dense { first_position: 2, used };
        let cell = |position| [0, 1].map(|digit| grid.digit(digit, position, 0, || unreachable!()));
        let cells: std::collections::BTreeSet<_> = (2..12).map(cell).chain([[0, 0], [2, 1]]).collect();
        assert_eq!(cells.len(), 12);
    }
}
