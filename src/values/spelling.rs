//! Changes to the text at the end of a buffer, made in place so that a value needs no buffer of its own.

pub const DIGITS: &[u8] = b"0123456789";
pub const HEX: &[u8] = b"0123456789abcdef";
pub const CAPITALS: &[u8] = b"ABCDEFGHJKLMNPQRSTUVWXYZ";
pub const LOWER_AND_DIGITS: &[u8] = b"abcdefghijklmnopqrstuvwxyz0123456789";

/// Appends the first `length` of `bytes`. Copying all and taking some back is quicker than a copy of varying length.
#[inline]
pub fn push_start<const N: usize>(out: &mut Vec<u8>, bytes: &[u8; N], length: usize) {
    let end = out.len() + length;
    out.extend_from_slice(bytes);
    out.truncate(end);
}

/// Text that is kept ready for quick copying.
#[derive(Debug)]
pub struct Snippet {
    text: Box<str>,
    padded: [u8; 16],
}

impl Snippet {
    pub fn new(text: &str) -> Self {
        Self { text: text.into(), padded: std::array::from_fn(|at| text.as_bytes().get(at).copied().unwrap_or(0)) }
    }

    pub fn as_bytes(&self) -> &[u8] {
        self.text.as_bytes()
    }

    #[inline]
    pub fn write(&self, out: &mut Vec<u8>) {
        match self.text.len() {
            length @ ..=16 => push_start(out, &self.padded, length),
            _ => out.extend_from_slice(self.as_bytes()),
        }
    }
}

#[inline]
pub fn push_number(out: &mut Vec<u8>, number: u64) {
    if number >= 100_000_000 {
        return out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
    }
    // Splits the number into halves, quarters and digits, each time for all lanes of one word at once.
    let halves = (number / 10_000) | (number % 10_000) << 32;
    let hundreds = ((halves * 10_486) >> 20) & 0x7f_0000_007f;
    let quarters = hundreds | (halves - hundreds * 100) << 16;
    let tens = ((quarters * 103) >> 10) & 0x000f_000f_000f_000f;
    let digits = tens | (quarters - tens * 10) << 8;
    let zeros = (digits | 1 << 56).trailing_zeros() / 8;
    push_start(out, &((digits | 0x3030_3030_3030_3030) >> (8 * zeros)).to_le_bytes(), 8 - zeros as usize);
}

#[inline]
pub fn push_char(out: &mut Vec<u8>, c: char) {
    match u8::try_from(c) {
        Ok(byte @ ..0x80) => out.push(byte),
        _ => out.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes()),
    }
}

#[inline]
pub fn digit_count(number: u64) -> u32 {
    number.checked_ilog10().unwrap_or(0) + 1
}

fn starts_char(byte: u8) -> bool {
    byte & 0xc0 != 0x80
}

pub fn char_count(text: &[u8]) -> u32 {
    text.iter().filter(|&&byte| starts_char(byte)).count() as u32
}

/// Makers write nothing but UTF-8.
pub fn as_text(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).unwrap_or_default()
}

/// Cuts `out[start..]` to `max` characters: at the end of a word, if that leaves at least `min` and most of the room.
#[inline]
pub fn cut(out: &mut Vec<u8>, start: usize, min: u32, max: u32) {
    if out.len() - start <= max as usize {
        return;
    }
    let Some(end) = (start..out.len()).filter(|&at| starts_char(out[at])).nth(max as usize) else { return };
    let is_gap = |at: usize| b" -_.,:\n".contains(&out[at]);
    let word_end = (start + 1..=end).rev().find(|&at| is_gap(at) && !is_gap(at - 1));
    let end = word_end.filter(|&at| char_count(&out[start..at]) >= min.max(max / 3)).unwrap_or(end);
    let ends_badly = end > start && is_gap(end - 1);
    out.truncate(end);
    if ends_badly {
        // Something in the case of the text takes the gap's place, so that the length stays.
        let last_letter = out[start..].iter().rfind(|byte| byte.is_ascii_alphabetic());
        out[end - 1] = last_letter.map_or(b'0', |letter| if letter.is_ascii_uppercase() { b'S' } else { b's' });
    }
}

/// A way to write the same words.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Spelling {
    #[default]
    Natural,
    Lower,
    Upper,
    /// `lower-case-ascii`
    Slug,
    /// `lower_case_ascii`
    Snake,
    /// `lowercaseascii`
    Joined,
    UpperSlug,
    UpperSnake,
    UpperJoined,
}

impl Spelling {
    /// From the mildest change to the strongest.
    pub const CHANGES: [Self; 8] = [
        Self::Lower,
        Self::Slug,
        Self::Snake,
        Self::Joined,
        Self::Upper,
        Self::UpperSnake,
        Self::UpperSlug,
        Self::UpperJoined,
    ];

    pub fn in_case(self, case: Option<super::Case>) -> Self {
        use super::Case::{Lower, Upper};
        match (case, self) {
            (Some(Lower), Self::Natural | Self::Upper) => Self::Lower,
            (Some(Lower), Self::UpperSlug) => Self::Slug,
            (Some(Lower), Self::UpperSnake) => Self::Snake,
            (Some(Lower), Self::UpperJoined) => Self::Joined,
            (Some(Upper), Self::Natural | Self::Lower) => Self::Upper,
            (Some(Upper), Self::Slug) => Self::UpperSlug,
            (Some(Upper), Self::Snake) => Self::UpperSnake,
            (Some(Upper), Self::Joined) => Self::UpperJoined,
            _ => self,
        }
    }

    /// What stands between words, or `None` where the text keeps its own punctuation and script.
    pub fn separator(self) -> Option<&'static str> {
        match self {
            Self::Natural | Self::Lower | Self::Upper => None,
            Self::Slug | Self::UpperSlug => Some("-"),
            Self::Snake | Self::UpperSnake => Some("_"),
            Self::Joined | Self::UpperJoined => Some(""),
        }
    }

    #[inline]
    pub fn apply(self, out: &mut Vec<u8>, start: usize) {
        if self != Self::Natural {
            self.respell(out, start);
        }
    }

    fn respell(self, out: &mut Vec<u8>, start: usize) {
        let upper = matches!(self, Self::Upper | Self::UpperSlug | Self::UpperSnake | Self::UpperJoined);
        if let Some(separator) = self.separator() {
            let (mut any, mut gap) = (false, false);
            rewrite(out, start, |c, out| match plain_letters(c, &mut [0; 4]) {
                "" => gap |= c != '\'',
                letters => {
                    out.extend_from_slice(if any && gap { separator.as_bytes() } else { b"" });
                    out.extend_from_slice(letters.as_bytes());
                    (any, gap) = (true, false);
                }
            });
        } else if !out[start..].is_ascii() {
            rewrite(out, start, |c, out| match upper {
                true => c.to_uppercase().for_each(|c| push_char(out, c)),
                false => c.to_lowercase().for_each(|c| push_char(out, c)),
            });
        }
        if upper { out[start..].make_ascii_uppercase() } else { out[start..].make_ascii_lowercase() }
    }
}

/// A letter or digit in ASCII, or nothing for any other character.
fn plain_letters(c: char, buffer: &mut [u8; 4]) -> &str {
    if c.is_ascii_alphanumeric() {
        return c.encode_utf8(buffer);
    }
    match c.to_lowercase().next().unwrap_or(c) {
        'à'..='ã' | 'å' => "a",
        'ä' | 'æ' => "ae",
        'ç' => "c",
        'è'..='ë' => "e",
        'ì'..='ï' => "i",
        'ñ' => "n",
        'ò'..='õ' | 'ø' => "o",
        'ö' | 'œ' => "oe",
        'ù'..='û' => "u",
        'ü' => "ue",
        'ÿ' => "y",
        'ß' => "ss",
        _ => "",
    }
}

/// Replaces each character of `out[start..]` with whatever `replace` appends for it.
fn rewrite(out: &mut Vec<u8>, start: usize, mut replace: impl FnMut(char, &mut Vec<u8>)) {
    let end = out.len();
    let mut at = start;
    while at < end {
        let width = (out[at].leading_ones() as usize).max(1);
        let c = if width == 1 { Some(out[at].into()) } else { as_text(&out[at..at + width]).chars().next() };
        replace(c.unwrap_or(' '), out);
        at += width;
    }
    out.drain(start..end);
}

/// Turns `out[start..]` into a JSON string.
pub fn quote_json(out: &mut Vec<u8>, start: usize) {
    if out[start..].iter().any(|&byte| byte < b' ' || byte == b'"' || byte == b'\\') {
        rewrite(out, start, |c, out| match c {
            '"' | '\\' => out.extend([b'\\', c as u8]),
            '\n' => out.extend_from_slice(b"\\n"),
            ..' ' => out.extend([b'\\', b'u', b'0', b'0', HEX[c as usize >> 4], HEX[c as usize & 15]]),
            _ => push_char(out, c),
        });
    }
    out.insert(start, b'"');
    out.push(b'"');
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_of_every_length_are_spelled_in_full() {
        let around_powers = (1..20).flat_map(|power| [10_u64.pow(power) - 1, 10_u64.pow(power)]);
        for number in (0..10_000).map(|half| half * 10_001).chain(0..1000).chain(around_powers) {
            let mut out = b"#".to_vec();
            push_number(&mut out, number);
            assert_eq!(as_text(&out), format!("#{number}"));
        }
    }
}
