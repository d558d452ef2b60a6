//! Damages sound text at random. Every parser must answer with a result, or with an error that it can print.
//!
//! `SEED_FUZZ_FACTOR=100 cargo test --lib fuzz` looks a hundred times as hard.

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

/// Parted by `¦`.
const SHRAPNEL: &str = "¦\"¦'¦\\¦\\u¦\\x¦{{¦}}¦{¦}¦[¦]¦(¦)¦,¦;¦:¦::¦.¦..¦-¦$¦$$¦/*¦//¦`¦\n¦\r¦\t¦ ¦\u{a0}¦&a ¦*a¦<<: ¦é¦日¦0¦\
                        2147483647¦99999999999999999999¦e¦e99¦null¦sep=";

/// The rounds that keep a test quick, times the factor that was asked for.
pub fn rounds(quick: usize) -> usize {
    quick * std::env::var("SEED_FUZZ_FACTOR").map_or(1, |factor| factor.parse().unwrap())
}

/// Calls `read` with the samples, which it must accept, and with damaged copies, some of which it must refuse.
#[track_caller]
pub fn fuzz<E: Display>(quick_rounds: usize, samples: &[&str], read: impl Fn(&str) -> Result<(), E>) {
    let read = |text: &str| {
        let outcome = catch_unwind(AssertUnwindSafe(|| read(text).map_err(|error| error.to_string())));
        outcome.unwrap_or_else(|_| panic!("panicked on {text:?}"))
    };
    samples.iter().for_each(|sample| assert_eq!(read(sample), Ok(()), "{sample}"));
    let (mut random, rounds) = (ChaCha8Rng::seed_from_u64(1), rounds(quick_rounds));
    let refused = samples.iter().cycle().take(rounds).filter(|it| read(&damaged(it, &mut random)).is_err()).count();
    assert!(0 < refused && refused < rounds, "{refused} of {rounds} were refused");
}

/// A few stretches give way to shrapnel, or to other stretches of the same text.
fn damaged(sample: &str, random: &mut ChaCha8Rng) -> String {
    let mut below = |limit: usize| random.next_u32() as usize % limit;
    let shrapnel: Vec<&str> = SHRAPNEL.split('¦').collect();
    let mut text: Vec<char> = sample.chars().collect();
    for _ in 0..=below(4) {
        let graft: Vec<char> = match below(3) {
            0 => text.iter().copied().skip(below(text.len() + 1)).take(below(16)).collect(),
            _ => shrapnel[below(shrapnel.len())].chars().collect(),
        };
        let start = below(text.len() + 1);
        let end = (start + [0, 0, 1, 1, 3, 8, usize::MAX / 2][below(7)]).min(text.len());
        text.splice(start..end, graft);
    }
    text.into_iter().collect()
}
