//! Types that hold words in a syntax of their own: XML, text search, `ltree` and `hstore`.

use super::Make;
use crate::schema::Type;
use crate::values::Cue;
use crate::values::generator::plain_word;
use crate::values::spelling::push_number;

/// The text before, between and after two words.
#[derive(Debug)]
pub struct Markup([&'static str; 3]);

impl Markup {
    pub fn new(ty: &Type) -> Self {
        Self(match ty {
            Type::Xml => ["<note><topic>", "</topic><body>", "</body></note>"],
            Type::TsVector => ["'", "' '", "'"],
            Type::TsQuery => ["'", "' & '", "'"],
            Type::Hstore => ["\"tag\"=>\"", "\", \"name\"=>\"", "\""],
            _ => ["top.", ".", ""],
        })
    }
}

impl Make for Markup {
    fn write(&self, cue: &Cue, out: &mut Vec<u8>) {
        let mut draw = cue.draw;
        let first = plain_word(&mut draw);
        let second = (0..8).map(|_| plain_word(&mut draw)).find(|&word| word != first).unwrap_or("zinc");
        // Postgres keeps the words of a `tsvector` in order.
        let [before, between, after] = self.0;
        for part in [before, first.min(second), between, first.max(second)] {
            out.extend_from_slice(part.as_bytes());
        }
        if let Some(tag) = cue.tag {
            push_number(out, tag);
        }
        out.extend_from_slice(after.as_bytes());
    }

    fn size(&self) -> u64 {
        u64::MAX
    }

    fn write_nth(&self, index: u64, out: &mut Vec<u8>) {
        self.write(&Cue { tag: Some(index), ..Cue::of_index(index) }, out);
    }

    fn takes_tags(&self, _largest: u64) -> bool {
        true
    }
}
