//! Finds and replaces the bytes that a format must escape. Most values hold none, so the search is what must be fast.

use wide::u8x16;

use crate::rows::Row;

/// The bytes to look for.
#[derive(Clone, Copy)]
pub struct Special {
    listed: &'static [u8],
    has_controls: bool,
}

impl Special {
    pub const fn just(listed: &'static [u8]) -> Self {
        Self { listed, has_controls: false }
    }

    /// These, and every byte below the space.
    pub const fn controls_and(listed: &'static [u8]) -> Self {
        Self { listed, has_controls: true }
    }

    #[inline(always)]
    fn includes(self, byte: u8) -> bool {
        (self.has_controls && byte < b' ') || self.listed.iter().fold(false, |found, &it| found | (it == byte))
    }

    #[inline(always)]
    fn lanes(self, block: [u8; 16]) -> u8x16 {
        let block = u8x16::from_array(block);
        let controls = if self.has_controls { block.min(u8x16::splat(b' ' - 1)).simd_eq(block) } else { u8x16::ZERO };
        self.listed.iter().fold(controls, |found, &byte| found | block.simd_eq(u8x16::splat(byte)))
    }
}

/// Whether any byte is `special`.
///
/// Values are too short for a `memchr` to get up to speed. This tests whole blocks, and covers an odd length by letting
/// them overlap.
#[inline(always)]
pub fn contains(bytes: &[u8], special: Special) -> bool {
    if let Some(&last) = bytes.last_chunk() {
        let mut found = special.lanes(last);
        for &block in bytes.as_chunks().0 {
            found |= special.lanes(block);
        }
        return found.any();
    }
    let mut block = [0; 16];
    if let (Some(first), Some(last)) = (bytes.first_chunk::<8>(), bytes.last_chunk::<8>()) {
        block.as_chunks_mut().0.copy_from_slice(&[*first, *last]);
    } else if let (Some(first), Some(last)) = (bytes.first_chunk::<4>(), bytes.last_chunk::<4>()) {
        block.as_chunks_mut().0.copy_from_slice(&[*first, *last, *first, *last]);
    } else {
        return bytes.iter().any(|&byte| special.includes(byte));
    }
    special.lanes(block).any()
}

/// Appends `bytes`, leaving each `special` one to `escape`.
#[inline(never)]
pub fn escaped(bytes: &[u8], out: &mut Vec<u8>, special: Special, escape: impl Fn(u8, &mut Vec<u8>)) {
    let mut rest = bytes;
    while let Some(at) = rest.iter().position(|&byte| special.includes(byte)) {
        out.extend_from_slice(&rest[..at]);
        escape(rest[at], out);
        rest = &rest[at + 1..];
    }
    out.extend_from_slice(rest);
}

/// Appends a cell that needs no escapes, between quotes.
#[inline(always)]
pub fn between(quote: u8, row: &Row, place: usize, out: &mut Vec<u8>) {
    out.push(quote);
    row.append_to(place, out);
    out.push(quote);
}

pub fn hex_digits(byte: u8) -> [u8; 2] {
    [byte >> 4, byte & 15].map(|digit| b"0123456789abcdef"[usize::from(digit)])
}

/// Whether the text is a number by JSON's grammar, which SQL also reads. `NaN` and `Infinity` are not.
pub fn is_number(text: &[u8]) -> bool {
    fn after_digits(text: &[u8]) -> Option<&[u8]> {
        let digits = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
        (digits > 0).then(|| &text[digits..])
    }
    let rest = match text.strip_prefix(b"-").unwrap_or(text) {
        [b'0', rest @ ..] => Some(rest),
        whole => after_digits(whole),
    };
    let rest = match rest {
        Some([b'.', fraction @ ..]) => after_digits(fraction),
        rest => rest,
    };
    let rest = match rest {
        Some([b'e' | b'E', b'+' | b'-', exponent @ ..] | [b'e' | b'E', exponent @ ..]) => after_digits(exponent),
        rest => rest,
    };
    rest.is_some_and(<[u8]>::is_empty)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_special_byte_is_found_at_any_place_in_any_length() {
        for len in 0..70 {
            let clean: Vec<u8> = "a é".bytes().cycle().take(len).collect();
            assert!(!contains(&clean, Special::controls_and(b",")));
            for (at, byte) in (0..len).flat_map(|at| [(at, 0), (at, 0x1f), (at, b',')]) {
                let mut bytes = clean.clone();
                bytes[at] = byte;
                assert!(contains(&bytes, Special::controls_and(b",")), "{at} of {len}");
                assert_eq!(contains(&bytes, Special::just(b"'\",")), byte == b',', "{at} of {len}");
            }
        }
    }

    #[test]
    fn numbers_follow_the_grammar_of_json() {
        for text in ["0", "-0.5", "12", "1e+20", "1.5E7", "", "-", "007", ".5", "1.", "1e", "+1", "NaN", "1;"] {
            assert_eq!(is_number(text.as_bytes()), serde_json::from_str::<f64>(text).is_ok(), "{text}");
        }
    }
}
