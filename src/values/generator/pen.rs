//! What a generator writes with: the buffer, the randomness, and the person and place of the row.

use crate::values::locale::{City, Country, Name, Person};
use crate::values::spelling::Spelling;
use crate::values::{Cue, Draw, Permutation};

pub type Writer = fn(&mut Pen<'_>);

pub struct Pen<'a> {
    pub out: &'a mut Vec<u8>,
    pub draw: Draw,
    pub persona: Draw,
    pub column: Draw,
    pub turn: Option<u64>,
    /// Set only for generators that place the tag themselves.
    pub tag: Option<u64>,
    /// Where this table starts in each roster.
    pub first_turn: u32,
    /// The most characters that the value may have, for generators that can shorten it well.
    pub room: u32,
    /// Asks for names in the Latin alphabet.
    pub latin: bool,
    pub country: &'static Country,
    /// Microseconds since 1970.
    pub now: i64,
}

impl<'a> Pen<'a> {
    #[inline]
    pub fn new(cue: &Cue, country: &'static Country, now: i64, out: &'a mut Vec<u8>) -> Self {
        let Cue { draw, persona, column, turn, .. } = *cue;
        Self { out, draw, persona, column, turn, tag: None, first_turn: 0, room: u32::MAX, latin: false, country, now }
    }

    #[inline]
    pub fn text(&mut self, text: &str) {
        self.out.extend_from_slice(text.as_bytes());
    }

    #[inline]
    pub fn chars(&mut self, alphabet: &[u8], count: usize) {
        spell(self.out, &mut self.draw, alphabet, count);
    }

    /// A number below `size`. Different tags give different ones, so long as they too are below it.
    #[inline]
    pub fn serial(&mut self, size: u64) -> u64 {
        match self.tag {
            Some(tag) => Permutation::new(size, self.column).apply(tag % size),
            None => self.draw.below(size),
        }
    }

    /// Random characters, of which the last `serial_length` spell the serial.
    pub fn token(&mut self, alphabet: &[u8], length: usize, serial_length: usize) {
        let radix = alphabet.len() as u64;
        let serial = self.serial(radix.pow(serial_length as u32));
        self.chars(alphabet, length - serial_length);
        let places = std::iter::successors(Some(serial), |rest| Some(rest / radix)).take(serial_length);
        self.out.extend(places.map(|rest| alphabet[(rest % radix) as usize]));
    }

    /// Respells what `write` writes. Text of which nothing is left in ASCII is replaced by a word.
    #[inline]
    pub fn spelled(&mut self, spelling: Spelling, write: impl FnOnce(&mut Self)) {
        if spelling == Spelling::Natural {
            return write(self);
        }
        let (start, latin) = (self.out.len(), self.latin);
        self.latin |= spelling.separator().is_some();
        write(self);
        self.latin = latin;
        spelling.apply(self.out, start);
        if self.out.len() == start {
            let word = super::plain_word(&mut self.draw);
            self.text(word);
            spelling.apply(self.out, start);
        }
    }

    pub fn place_in_roster(&self, size: usize) -> usize {
        let size = size as u64;
        let turn = self.turn.map(|turn| (turn % size + u64::from(self.first_turn)) % size);
        turn.unwrap_or_else(|| self.persona.fork(size).below(size)) as usize
    }

    #[inline]
    pub fn person(&self) -> Person {
        self.country.person(self.persona)
    }

    #[inline]
    pub fn city(&self) -> &'static City {
        self.country.city(self.persona)
    }

    #[inline]
    pub fn name(&mut self, name: &Name) {
        (if self.latin { &name.latin } else { &name.native }).write(self.out);
    }

    /// Writes with the persona's randomness, so that every column of the row gets the same text.
    pub fn as_persona(&mut self, topic: u64, write: impl FnOnce(&mut Self)) {
        let own = std::mem::replace(&mut self.draw, self.persona.fork(topic));
        write(self);
        self.draw = own;
    }
}

/// Each random word gives eight characters, for an alphabet of up to 64.
#[inline]
fn spell(out: &mut Vec<u8>, draw: &mut Draw, alphabet: &[u8], count: usize) {
    let mut word = 0;
    out.extend((0..count).map(|at| {
        if at % 8 == 0 {
            word = draw.word();
        }
        let product = u128::from(word) * alphabet.len() as u128;
        word = product as u64;
        alphabet[(product >> 64) as usize]
    }));
}
