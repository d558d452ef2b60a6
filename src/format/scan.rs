//! Finds and replaces the bytes that a format must escape. Most values hold none, so the search is what must be fast.

use crate::rows::Row;

/// Whether any byte is `special`, which should be comparisons joined by `|`, without branches.
///
/// Values are too short for a `memchr` to get up to speed. This tests whole blocks, which the compiler turns into vector
/// instructions, and covers an odd length by letting blocks overlap.
#[inline(always)]
pub fn contains(bytes: &[u8], special: impl Fn(u8) -> bool) -> bool {
    if let Some(last) = bytes.last_chunk() {
        for block in bytes[..bytes.len() - 1].as_chunks().0 {
            if in_block(block, &special) {
                return true;
            }
        }
        return in_block(last, &special);
    }
    let mut block = [0; 16];
    if let (Some(first), Some(last)) = (bytes.first_chunk::<8>(), bytes.last_chunk::<8>()) {
        block.as_chunks_mut().0.copy_from_slice(&[*first, *last]);
    } else if let (Some(first), Some(last)) = (bytes.first_chunk::<4>(), bytes.last_chunk::<4>()) {
        block.as_chunks_mut().0.copy_from_slice(&[*first, *last, *first, *last]);
    } else {
        return bytes.iter().any(|&byte| special(byte));
    }
    in_block(&block, &special)
}

#[inline(always)]
fn in_block(block: &[u8; 16], special: &impl Fn(u8) -> bool) -> bool {
    block.iter().fold(0, |found, &byte| found | u8::from(special(byte))) != 0
}

/// Appends `bytes`, leaving each `special` one to `escape`.
#[inline(never)]
pub fn escaped(bytes: &[u8], out: &mut Vec<u8>, special: impl Fn(u8) -> bool, escape: impl Fn(u8, &mut Vec<u8>)) {
    let mut rest = bytes;
    while let Some(at) = rest.iter().position(|&byte| special(byte)) {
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
            let clean = vec![b'a'; len];
            assert!(!contains(&clean, |byte| byte < b' '));
            for at in 0..len {
                let mut bytes = clean.clone();
                bytes[at] = b'\n';
                assert!(contains(&bytes, |byte| byte < b' '), "{at} of {len}");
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
