//! A keyed permutation of digit strings in any mix of radices: a Feistel network over HMAC-SHA-256.

use hmac::{Hmac, KeyInit, Mac};
use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use sha2::Sha256;

const ROUNDS: u8 = 10;

pub struct Cipher(Hmac<Sha256>);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Digit {
    pub value: u32,
    pub radix: u32,
}

impl Cipher {
    pub fn new(key: &[u8]) -> Self {
        Self(Hmac::new_from_slice(key).expect("HMAC takes a key of any length"))
    }

    /// Moves to the next digit string on a secret cycle through all of them. So no two strings lead to the same one,
    /// none leads to itself, and stepping on until a condition holds permutes the strings that meet it.
    pub fn step(&self, digits: &mut [Digit]) {
        (0..ROUNDS).for_each(|round| self.round(round, digits, true));
        for digit in digits.iter_mut() {
            digit.value = (digit.value + 1) % digit.radix;
            if digit.value != 0 {
                break;
            }
        }
        (0..ROUNDS).rev().for_each(|round| self.round(round, digits, false));
    }

    /// Shifts every other digit by amounts that depend on the rest.
    fn round(&self, round: u8, digits: &mut [Digit], forward: bool) {
        let moves = |index: usize| index % 2 == usize::from(round % 2);
        let mut mac = self.0.clone().chain_update([round]);
        for (index, digit) in digits.iter().enumerate() {
            let value = if moves(index) { 0 } else { digit.value };
            mac.update(&(u64::from(digit.radix) << 32 | u64::from(value)).to_le_bytes());
        }
        let mut shifts = ChaCha20Rng::from_seed(mac.finalize().into_bytes().into());
        for (_, digit) in digits.iter_mut().enumerate().filter(|(index, _)| moves(*index)) {
            let shift = shifts.next_u32() % digit.radix;
            digit.value = (digit.value + if forward { shift } else { digit.radix - shift }) % digit.radix;
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn steps_visit_every_string_once() {
        let cipher = Cipher::new(b"a key");
        let mut digits = [3, 5, 4].map(|radix| Digit { value: 0, radix });
        let step = |_| {
            cipher.step(&mut digits);
            digits
        };
        assert_eq!((0..60).map(step).collect::<HashSet<_>>().len(), 60);
    }
}
