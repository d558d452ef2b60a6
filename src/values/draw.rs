//! Randomness by address: a ChaCha stream for each name, which can jump to any row.
//!
//! Only integer arithmetic turns its words into values, so the bytes are the same on every processor.

use std::ops::Range;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use sha2::{Digest, Sha256};

/// Rows whose words one call of the cipher gives: four blocks of 64 bytes, at 16 bytes a row.
const BATCH: u64 = 16;
const WORDS_PER_ROW: u128 = 4;
/// How many rows [`Stream::run`] gives.
pub const RUN: usize = 2 * BATCH as usize;

/// Names a stream: the hash of the seed and of a path such as table and column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StreamKey([u8; 32]);

impl StreamKey {
    pub fn root(seed: &str) -> Self {
        Self([0; 32]).child("generator 1").child(seed)
    }

    pub fn child(self, name: &str) -> Self {
        Self(Sha256::new().chain_update(self.0).chain_update(name).finalize().into())
    }

    /// For randomness that a whole column shares.
    pub fn draw(self) -> Draw {
        Draw::from_bytes(&self.0[..16])
    }
}

/// Gives each row its [`Draw`]. Reading rows in order costs one call of the cipher for every [`BATCH`].
#[derive(Debug)]
pub struct Stream {
    cipher: ChaCha8Rng,
    /// The rows whose draws are held. The cipher stands at the end of them.
    held: Range<u64>,
    draws: [Draw; BATCH as usize],
}

impl Stream {
    pub fn new(key: StreamKey) -> Self {
        Self { cipher: ChaCha8Rng::from_seed(key.0), held: 0..0, draws: Default::default() }
    }

    #[inline(always)]
    pub fn at(&mut self, row: u64) -> Draw {
        if !self.held.contains(&row) {
            self.fetch(row);
        }
        self.draws[(row % BATCH) as usize]
    }

    /// The draws of [`RUN`] rows, from `first` on.
    pub fn run(&mut self, first: u64) -> [Draw; RUN] {
        if first != self.held.end {
            self.cipher.set_word_pos(u128::from(first) * WORDS_PER_ROW);
        }
        let mut bytes = [[0; 16]; RUN];
        self.cipher.fill_bytes(bytes.as_flattened_mut());
        let end = first.saturating_add(RUN as u64);
        self.held = end..end;
        bytes.map(|bytes| Draw::from_bytes(&bytes))
    }

    /// A reader that jumps about, as a child does among its parents, gets just the row that it asked for.
    #[inline(never)]
    fn fetch(&mut self, row: u64) {
        let next = self.held.end;
        if row.checked_sub(next).is_some_and(|skipped| skipped < BATCH) {
            self.held = next..next.saturating_add(BATCH);
        } else {
            self.cipher.set_word_pos(u128::from(row) * WORDS_PER_ROW);
            self.held = row..row + 1;
        }
        for row in self.held.clone() {
            self.draws[(row % BATCH) as usize] = Draw { state: self.cipher.next_u64(), key: self.cipher.next_u64() };
        }
    }
}

/// The 128 random bits of one cell, stretched into as many words as its value needs.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Draw {
    state: u64,
    key: u64,
}

impl Draw {
    /// For a value that no draw affects.
    pub const NONE: Self = Self { state: 0, key: 0 };

    #[inline]
    fn from_bytes(bytes: &[u8]) -> Self {
        let word = |at: usize| u64::from_le_bytes(std::array::from_fn(|i| bytes[at + i]));
        Self { state: word(0), key: word(8) }
    }

    #[inline]
    pub fn word(&mut self) -> u64 {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        fold(self.state ^ self.key.rotate_left(32), self.state ^ self.key ^ 0xe703_7ed1_a0b4_28db)
    }

    /// An independent draw for each label. This one stays as it is.
    #[inline]
    pub fn fork(self, label: u64) -> Self {
        let label = fold(label ^ 0xa076_1d64_78bd_642f, 0x8ebc_6af0_9c88_c6e3);
        Self { state: self.state ^ label, key: self.key.wrapping_add(label.rotate_left(29)) }
    }

    /// From 0 up to, but not including, `bound`. Gives 0 for a bound of 0.
    #[inline]
    pub fn below(&mut self, bound: u64) -> u64 {
        ((u128::from(self.word()) * u128::from(bound)) >> 64) as u64
    }

    /// From `low` to `high`, both included.
    #[inline(always)]
    pub fn between(&mut self, low: i128, high: i128) -> i128 {
        let span = high.abs_diff(low);
        let offset = match u64::try_from(span) {
            Ok(span) if span < u64::MAX => u128::from(self.below(span + 1)),
            _ => self.wide_up_to(span),
        };
        low.wrapping_add_unsigned(offset)
    }

    #[cold]
    fn wide_up_to(&mut self, most: u128) -> u128 {
        (u128::from(self.word()) << 64 | u128::from(self.word())) % most.saturating_add(1)
    }

    /// True in this share of draws. Scaling by a power of two is exact, so floating point adds no drift.
    #[inline]
    pub fn chance(&mut self, share: f64) -> bool {
        self.word() >> 32 < (share * 4_294_967_296.0) as u64
    }

    /// Whether the cell is among the share that are NULL. Its value is drawn as if this had not been asked.
    #[inline]
    pub fn is_null(self, share: f64) -> bool {
        self.fork(u64::MAX).chance(share)
    }

    /// One of `items`, which is not empty.
    #[inline]
    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len() as u64) as usize]
    }
}

#[inline]
fn fold(a: u64, b: u64) -> u64 {
    let product = u128::from(a) * u128::from(b);
    (product >> 64) as u64 ^ product as u64
}

/// A keyed shuffle of `0..size` that needs no memory: a Feistel network, repeated until it lands inside the range.
#[derive(Clone, Copy, Debug)]
pub struct Permutation {
    size: u64,
    low_bits: u32,
    high_bits: u32,
    keys: [u64; 4],
}

impl Permutation {
    pub fn new(size: u64, mut draw: Draw) -> Self {
        let bits = (u64::BITS - size.saturating_sub(1).leading_zeros()).max(2);
        Self { size, low_bits: bits / 2, high_bits: bits - bits / 2, keys: std::array::from_fn(|_| draw.word()) }
    }

    /// Where `index`, which is below the size, goes.
    #[inline]
    pub fn apply(&self, index: u64) -> u64 {
        self.walk(index, [0, 1, 2, 3])
    }

    /// The index that goes to `image`.
    pub fn invert(&self, image: u64) -> u64 {
        self.walk(image, [3, 2, 1, 0])
    }

    #[inline]
    fn walk(&self, mut value: u64, rounds: [usize; 4]) -> u64 {
        let (low_mask, high_mask) = ((1 << self.low_bits) - 1, (1 << self.high_bits) - 1);
        loop {
            let (mut high, mut low) = (value >> self.low_bits, value & low_mask);
            for round in rounds {
                let mix = |half: u64| fold(half ^ self.keys[round], 0x9e37_79b9_7f4a_7c15);
                if round % 2 == 0 { high ^= mix(low) & high_mask } else { low ^= mix(high) & low_mask }
            }
            value = high << self.low_bits | low;
            if value < self.size.max(1) {
                return value;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_draws_the_same_in_any_order() {
        let key = StreamKey::root("42").child("people").child("email");
        let mut in_order = Stream::new(key);
        let expected: Vec<Draw> = (0..100).map(|row| in_order.at(row)).collect();
        let mut jumping = Stream::new(key);
        for row in [99, 0, 17, 16, 32, 15, 48, 64] {
            assert_eq!(jumping.at(row), expected[row as usize]);
        }
        for first in [3, 3 + RUN, 0] {
            assert_eq!(jumping.run(first as u64), expected[first..first + RUN]);
        }
        assert_eq!(jumping.at(RUN as u64 + 1), expected[RUN + 1]);
        assert_ne!(expected[0], expected[1]);
    }

    #[test]
    fn a_permutation_reaches_every_index_once_and_inverts() {
        for size in [1, 2, 3, 10, 64, 1000] {
            let shuffle = Permutation::new(size, StreamKey::root("7").draw());
            let mut images: Vec<u64> = (0..size).map(|index| shuffle.apply(index)).collect();
            assert!((0..size).all(|index| shuffle.invert(images[index as usize]) == index));
            images.sort_unstable();
            assert_eq!(images, (0..size).collect::<Vec<_>>());
        }
    }
}
