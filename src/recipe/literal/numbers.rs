//! Numbers with decimal commas and thousands separators.

use std::borrow::Cow;

use crate::{Error, Result};

/// How to read `1.234` and `1,234`, the only spellings that can mean two things.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum DecimalMark {
    /// `1.234` is what it is in any program, and `1,234` is refused.
    #[default]
    Usual,
    Point,
    Comma,
    /// There are signs of decimal commas, but no proof. Both are refused.
    Doubtful,
}

impl DecimalMark {
    pub(super) fn shown_by<'a>(texts: impl Iterator<Item = &'a str>, delimiter: Option<char>) -> Self {
        let (mut points, mut commas) = (false, false);
        for text in texts.filter(|text| looks_numeric(text)) {
            let (as_point, as_comma) = (read(text, '.').is_some(), read(text, ',').is_some());
            // Dots between groups of three are also how an IP address may look.
            points |= as_point && !as_comma;
            commas |= as_comma && !as_point && text.contains(',');
        }
        // Spreadsheets separate with semicolons exactly where the comma is the decimal mark.
        match (points, commas, delimiter == Some(';')) {
            (true, false, _) => Self::Point,
            (false, true, true) => Self::Comma,
            (false, false, false) => Self::Usual,
            _ => Self::Doubtful,
        }
    }
}

/// Respells a number for Postgres. Text that is no number in any spelling is returned as it is.
pub fn decimal(text: &str, mark: DecimalMark) -> Result<Cow<'_, str>> {
    if !looks_numeric(text) {
        return Ok(text.into());
    }
    match (read(text, '.'), read(text, ','), mark) {
        (Some(point), Some(comma), _) if point == comma => Ok(point.into()),
        (Some(point), None, _) | (Some(point), _, DecimalMark::Point) => Ok(point.into()),
        (None, Some(comma), _) | (_, Some(comma), DecimalMark::Comma) => Ok(comma.into()),
        (Some(point), _, DecimalMark::Usual) if text.contains('.') => Ok(point.into()),
        (Some(point), Some(comma), _) => Err(Error::input(format!("`{text}` may mean {point} or {comma}")).help(
            "say which mark the file's decimals use, as in `from: {file: data.csv, decimal: \",\"}`, \
             or write numbers as 1234.5",
        )),
        (None, None, _) => Ok(text.into()),
    }
}

/// As [`decimal`], and drops the `.0` that spreadsheets and data frames add.
pub fn whole(text: &str, mark: DecimalMark) -> Result<Cow<'_, str>> {
    // Nobody writes a whole number with a decimal comma and three more digits, unless the whole file does.
    let number = decimal(text, if mark == DecimalMark::Usual { DecimalMark::Point } else { mark })?;
    Ok(match number.split_once('.') {
        Some((whole, fraction)) if fraction.bytes().all(|digit| digit == b'0') => whole.to_owned().into(),
        _ => number,
    })
}

fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\u{a0}' | '\u{202f}' | '\u{2009}' | '\'' | '’')
}

/// Whether the text has digits and something that Postgres might not read, and nothing else.
fn looks_numeric(text: &str) -> bool {
    let is_mark = |c: char| matches!(c, '.' | ',' | '−') || is_space(c);
    text.chars().all(|c| c.is_ascii_digit() || is_mark(c) || matches!(c, '+' | '-'))
        && text.contains(is_mark)
        && text.contains(|c: char| c.is_ascii_digit())
}

/// The number in plain digits, if it is well formed with this decimal mark.
fn read(text: &str, mark: char) -> Option<String> {
    let (sign, digits) = match text.strip_prefix(['-', '−']) {
        Some(digits) => ("-", digits),
        None => ("", text.strip_prefix('+').unwrap_or(text)),
    };
    let (whole, fraction) = digits.split_once(mark).unwrap_or((digits, ""));
    let groups: Vec<&str> = whole.split(|c| matches!(c, '.' | ',') || is_space(c)).collect();
    let well_grouped = match groups[..] {
        [first, ref middle @ .., last] => {
            // Indian grouping has pairs in the middle: 12,34,567.
            let is_even = |size| middle.iter().all(|group| group.len() == size);
            (1..=3).contains(&first.len())
                && !first.starts_with('0')
                && (is_even(3) || (is_even(2) && mark == '.'))
                && last.len() == 3
        }
        _ => true,
    };
    let whole = groups.concat();
    let point = if fraction.is_empty() { "" } else { "." };
    let is_digits = whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit());
    (well_grouped && is_digits).then(|| format!("{sign}{whole}{point}{fraction}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_with_one_meaning_need_no_setting() {
        for (text, expected) in [
            ("12,5", "12.5"),
            ("0,125", "0.125"),
            ("1234,567", "1234.567"),
            ("1.234,5", "1234.5"),
            ("-1,234.50", "-1234.50"),
            ("1\u{a0}234,5", "1234.5"),
            ("1'234.5", "1234.5"),
            ("1,234,567", "1234567"),
            ("12,34,567.8", "1234567.8"),
            ("−4", "-4"),
            ("1e-3", "1e-3"),
            ("1,2,3", "1,2,3"),
        ] {
            assert_eq!(decimal(text, DecimalMark::Doubtful).unwrap(), expected);
        }
    }

    #[test]
    fn spellings_with_two_meanings_follow_the_mark_or_are_refused() {
        let both = |mark| ["1.234", "1,234"].map(|text| decimal(text, mark).ok().map(String::from));
        assert_eq!(both(DecimalMark::Point), [Some("1.234".into()), Some("1234".into())]);
        assert_eq!(both(DecimalMark::Comma), [Some("1234".into()), Some("1.234".into())]);
        assert_eq!(both(DecimalMark::Usual), [Some("1.234".into()), None]);
        assert_eq!(both(DecimalMark::Doubtful), [None, None]);
    }

    #[test]
    fn a_file_shows_its_mark() {
        let mark = |texts: &[&str], delimiter| DecimalMark::shown_by(texts.iter().copied(), Some(delimiter));
        assert_eq!(mark(&["1.234", "2,5"], ';'), DecimalMark::Comma);
        assert_eq!(mark(&["1.234", "2,5"], ','), DecimalMark::Doubtful);
        assert_eq!(mark(&["1.234"], ';'), DecimalMark::Doubtful);
        assert_eq!(mark(&["1,234", "2.5"], ';'), DecimalMark::Point);
    }
}
