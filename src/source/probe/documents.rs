//! Guesses at JSON that a validating function accepts. Its strings name the keys that it wants, and some of the values.

use indexmap::IndexSet;
use serde_json::{Value as Json, json};

use crate::values::Draw;

const KIND_NAMES: [&str; 6] = ["object", "array", "string", "number", "boolean", "null"];

pub fn guesses(literals: &[String], count: u64, draw: Draw) -> Vec<String> {
    let words = literals.iter().flat_map(|text| text.split(|c: char| !c.is_alphanumeric() && c != '_'));
    let words: IndexSet<&str> =
        words.filter(|word| word.starts_with(char::is_alphabetic) && !KIND_NAMES.contains(word)).collect();
    let words: Vec<&str> = words.into_iter().collect();
    let guess = |number| Guesser { words: &words, draw: draw.fork(number) }.document(2).to_string();
    (0..if words.is_empty() { 0 } else { count }).map(guess).collect()
}

struct Guesser<'a> {
    words: &'a [&'a str],
    draw: Draw,
}

impl Guesser<'_> {
    fn document(&mut self, depth: u8) -> Json {
        match self.draw.below(8) {
            0 => json!([self.value(0)]),
            1..=3 => json!([self.object(depth)]),
            _ => self.object(depth),
        }
    }

    /// Most of an object's values are of one kind, as in a map of flags.
    fn object(&mut self, depth: u8) -> Json {
        let (share, usual, words) = (*self.draw.pick(&[0.2, 0.5, 0.9, 1.0]), self.value(0), self.words);
        let entry = |word: &&str| {
            let value = if self.draw.chance(0.3) { self.value(depth) } else { usual.clone() };
            self.draw.chance(share).then_some((word.to_string(), value))
        };
        words.iter().filter_map(entry).collect()
    }

    fn value(&mut self, depth: u8) -> Json {
        match self.draw.below(5) {
            0 => self.draw.chance(0.5).into(),
            1 => (1 + self.draw.below(9)).into(),
            2 if depth > 0 && self.words.len() < 16 => self.document(depth - 1),
            _ => (*self.draw.pick(self.words)).into(),
        }
    }
}
