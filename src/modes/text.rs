//! Text that is hard to handle, text of an exact length, and text that is nearly right.

use crate::validate::Rule;

/// Each kind with a sample. None starts or ends with a blank, which many rules would refuse.
/// None has a line of just `\.`, which psql takes for the end of a CSV file even between quotes.
pub const HARD: [(&str, &str); 6] = [
    ("quotes", "O'Neil \"Jr\", 100% <b>&amp;</b>; $$ -- ''"),
    ("emoji", "\u{1f600}\u{1f469}\u{200d}\u{1f469}\u{200d}\u{1f467}\u{1f1ef}\u{1f1f5}\u{1f44d}\u{1f3fd}"),
    ("line breaks", "a\nb\r\nc\td\n\ne"),
    ("backslashes", "\\N\\n\\\\ C:\\temp\\"),
    ("combining marks", "Z\u{351}\u{36b}a\u{300}\u{301}e\u{301}n\u{303}o\u{308}"),
    ("right-to-left text", "\u{645}\u{631}\u{62d}\u{628}\u{627} abc \u{200f}\u{5e9}\u{5dc}\u{5d5}\u{5dd}"),
];

pub const FORMULA: (&str, &str) = ("a spreadsheet formula", "=1+1");

pub fn marker(rule: Rule) -> String {
    format!("__invalid:{}__", rule.name())
}

/// A sample, repeated or cut to so many characters. Repetition compresses, which keeps long text within an index's limit.
pub fn repeated(sample: &str, length: usize) -> String {
    let mut text: String = sample.chars().cycle().take(length).collect();
    if text.ends_with(char::is_whitespace) {
        text.pop();
        text.push('x');
    }
    text
}

/// Text of this length that keeps the start and the end of `text`, and so most patterns that it matches.
pub fn resized(text: &str, length: usize) -> Vec<String> {
    let letters: Vec<char> = text.chars().collect();
    let Some(missing) = length.checked_sub(letters.len()) else {
        let (start, end) = (&letters[..length], &letters[letters.len() - length..]);
        return vec![start.iter().collect(), end.iter().collect()];
    };
    let mut places = (0..letters.len()).filter(|&at| letters[at].is_alphanumeric());
    let widened = |at: usize| {
        letters[..at].iter().chain(std::iter::repeat_n(&letters[at], missing)).chain(&letters[at..]).collect()
    };
    [places.next_back(), places.next()].into_iter().flatten().map(widened).collect()
}

/// Slips that people make, the smallest first.
pub fn near_misses(text: &str) -> Vec<String> {
    let without = |at: Option<(usize, char)>| {
        at.map(|(at, letter)| [&text[..at], &text[at + letter.len_utf8()..]].concat()).unwrap_or_default()
    };
    let (first, last) = (text.char_indices().next(), text.char_indices().next_back());
    let mut misses = vec![
        without(text.char_indices().find(|(_, letter)| letter.is_ascii_punctuation())),
        without(last) + "!",
        without(last),
        without(first),
        text.to_ascii_uppercase(),
        text.to_ascii_lowercase(),
        format!("{text} "),
        format!("{text}x"),
        format!("!{}", without(first)),
    ];
    misses.retain(|miss| miss != text && !miss.is_empty() && !is_formula(miss));
    misses
}

/// Whether a spreadsheet would run it.
pub fn is_formula(text: &str) -> bool {
    text.trim_start().starts_with(['=', '+', '-', '@']) && text.parse::<f64>().is_err()
}
