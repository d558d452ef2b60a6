//! Replaces a value by another of the same form. The form comes from the value alone, never from its column, so
//! equal values stay equal everywhere; and forms never mix, so different values stay different.

use std::net::{Ipv4Addr, Ipv6Addr};

use chrono::{Datelike, NaiveDate};

use super::cipher::{Cipher, Digit};

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Email,
    Date,
    Ipv4,
    /// A UUID, a digest, a MAC address or an IPv6 address.
    Hex,
    Coordinate,
    Card,
    Iban,
    /// A number with an exponent, whose `e` is no word.
    Scientific,
    Other,
}

pub fn value(text: &str, cipher: &Cipher) -> String {
    let form = form_of(text);
    let mut masked = step(text, form, cipher);
    while form_of(&masked) != form {
        masked = step(&masked, form, cipher);
    }
    masked
}

fn form_of(text: &str) -> Form {
    let is_hex = |c: char| c.is_ascii_hexdigit() || c == '-' || c == ':';
    let is_long_hex = text.len() >= 17 && text.chars().all(is_hex) && text.contains(|c: char| c.is_ascii_alphabetic());
    let is_coordinate = text.split_once('.').is_some_and(|(_, fraction)| fraction.len() >= 3)
        && !text.contains(['e', 'E'])
        && text.parse::<f64>().is_ok_and(|degrees| degrees.abs() < 180.0);
    match () {
        () if is_email(text) => Form::Email,
        () if date_of(text).is_some() => Form::Date,
        () if text.parse::<Ipv4Addr>().is_ok() => Form::Ipv4,
        () if is_iban(text) => Form::Iban,
        () if is_long_hex || text.parse::<Ipv6Addr>().is_ok() => Form::Hex,
        () if is_coordinate => Form::Coordinate,
        () if is_card(text) => Form::Card,
        () if text.contains(['e', 'E']) && text.parse::<f64>().is_ok() => Form::Scientific,
        () => Form::Other,
    }
}

fn step(text: &str, form: Form, cipher: &Cipher) -> String {
    let keeping_start = |length: usize| text[..length].to_owned() + &together(&text[length..], cipher, digit);
    match form {
        Form::Email => {
            let (rest, ending) = text.rsplit_once('.').unwrap_or((text, ""));
            format!("{}.{ending}", words_and_digits(rest, cipher))
        }
        Form::Date => date_of(text).map_or_else(String::new, |date| other_day(date, cipher).to_string() + &text[10..]),
        Form::Ipv4 => {
            let octets = text.split('.').map(|octet| Digit { value: octet.parse().unwrap_or(0), radix: 256 });
            let mut octets: Vec<Digit> = octets.collect();
            cipher.step(&mut octets);
            octets.iter().map(|octet| octet.value.to_string()).collect::<Vec<_>>().join(".")
        }
        Form::Hex => hex(text, cipher),
        Form::Coordinate => keeping_start(text.find('.').unwrap_or(0)),
        Form::Card => keeping_start(1),
        Form::Iban => keeping_start(2),
        // Keeps the start of a country's calling code.
        Form::Other if text.starts_with('+') && text.len() > 8 && text.is_char_boundary(2) => {
            text[..2].to_owned() + &words_and_digits(&text[2..], cipher)
        }
        Form::Scientific => digits(text, cipher),
        Form::Other => words_and_digits(text, cipher),
    }
}

/// Each word is masked alone, so that a name still agrees with a full name and an email address.
fn words_and_digits(text: &str, cipher: &Cipher) -> String {
    let words = text.split_inclusive(|c: char| !c.is_alphabetic()).map(|word| together(word, cipher, letter));
    digits(&words.collect::<String>(), cipher)
}

/// A number gains no leading zero, and a code loses none.
fn digits(text: &str, cipher: &Cipher) -> String {
    let mut is_first = true;
    together(text, cipher, |c| match (c, c.is_ascii_digit() && std::mem::take(&mut is_first)) {
        ('0', true) => None,
        (_, true) => Some(('1'..='9').collect()),
        (_, false) => digit(c),
    })
}

/// Replaces, all at once, each character that has an alphabet by another of that alphabet. Letter case is kept and
/// plays no part, so values that are equal but for their case stay so.
fn together(text: &str, cipher: &Cipher, mut alphabet_of: impl FnMut(char) -> Option<Vec<char>>) -> String {
    let mut characters: Vec<char> = text.chars().collect();
    let (mut alphabets, mut digits) = (Vec::new(), Vec::new());
    for (index, &c) in characters.iter().enumerate() {
        let folded = lower_of(c).unwrap_or(c);
        let Some(alphabet) = alphabet_of(folded) else { continue };
        let value = alphabet.iter().position(|&other| other == folded).expect("a character is in its own alphabet");
        digits.push(Digit { value: value as u32, radix: alphabet.len() as u32 });
        alphabets.push((index, alphabet, folded != c));
    }
    if !digits.is_empty() {
        cipher.step(&mut digits);
    }
    for ((index, alphabet, is_upper), digit) in alphabets.into_iter().zip(digits) {
        let c = alphabet[digit.value as usize];
        characters[index] = upper_of(c).filter(|_| is_upper).unwrap_or(c);
    }
    characters.into_iter().collect()
}

fn digit(c: char) -> Option<Vec<char>> {
    c.is_ascii_digit().then(|| ('0'..='9').collect())
}

/// Vowels stay vowels, which keeps names easy to read. Other letters stay near their place in Unicode, and so mostly
/// in their script.
fn letter(c: char) -> Option<Vec<char>> {
    let latin = ["aeiou", "bcdfghjklmnpqrstvwxyz"].into_iter().find(|alphabet| alphabet.contains(c));
    let is_alike = |&other: &char| {
        other.is_alphabetic() && lower_of(other).is_none() && upper_of(other).is_some() == upper_of(c).is_some()
    };
    let neighbours = || (c as u32 & !63..=c as u32 | 63).filter_map(char::from_u32).filter(is_alike).collect();
    latin.map(|alphabet| alphabet.chars().collect()).or_else(|| c.is_alphabetic().then(neighbours))
}

/// The capital of a small letter, where each leads back to the other.
fn upper_of(c: char) -> Option<char> {
    c.to_uppercase().next().filter(|&upper| upper != c && c.to_uppercase().len() == 1 && upper.to_lowercase().eq([c]))
}

fn lower_of(c: char) -> Option<char> {
    c.to_lowercase().next().filter(|&lower| upper_of(lower) == Some(c))
}

/// Digits stay digits, so that letter case can be kept. A UUID keeps its version and variant.
fn hex(text: &str, cipher: &Cipher) -> String {
    let is_uuid = text.len() == 36 && text.matches('-').count() == 4;
    let mut indices = 0..;
    together(text, cipher, |c| match indices.next() {
        Some(14 | 19) if is_uuid => None,
        _ => digit(c).or_else(|| c.is_ascii_hexdigit().then(|| ('a'..='f').collect())),
    })
}

fn date_of(text: &str) -> Option<NaiveDate> {
    text.get(..10)?.parse::<NaiveDate>().ok().filter(|date| text.starts_with(&date.to_string()) && date.year() >= 0)
}

/// Another day of the same year, so that ages stay about right.
fn other_day(date: NaiveDate, cipher: &Cipher) -> NaiveDate {
    const RADIX: u32 = 20;
    let mut digits = [date.ordinal() / RADIX, date.ordinal() % RADIX].map(|value| Digit { value, radix: RADIX });
    loop {
        cipher.step(&mut digits);
        if let Some(other) = date.with_ordinal(digits[0].value * RADIX + digits[1].value) {
            return other;
        }
    }
}

pub fn is_email(text: &str) -> bool {
    let Some((local, domain)) = text.split_once('@') else { return false };
    let has_ending = domain.rsplit_once('.').is_some_and(|(host, ending)| {
        !host.is_empty() && ending.len() >= 2 && ending.chars().all(|c| c.is_ascii_alphabetic())
    });
    !local.is_empty() && has_ending && !text.contains(char::is_whitespace) && !domain.contains('@')
}

fn is_card(text: &str) -> bool {
    let digits: Option<Vec<u32>> = text.chars().filter(|c| !matches!(c, ' ' | '-')).map(|c| c.to_digit(10)).collect();
    let weighted =
        |(index, digit): (usize, &u32)| if index % 2 == 0 { *digit } else { digit * 2 / 10 + digit * 2 % 10 };
    text.starts_with(|c: char| c.is_ascii_digit())
        && digits.is_some_and(|digits| {
            (13..=19).contains(&digits.len()) && digits.iter().rev().enumerate().map(weighted).sum::<u32>() % 10 == 0
        })
}

fn is_iban(text: &str) -> bool {
    if !matches!(text.as_bytes(), [b'A'..=b'Z', b'A'..=b'Z', b'0'..=b'9', b'0'..=b'9', ..]) || text.len() < 15 {
        return false;
    }
    let mut rotated = text[4..].chars().chain(text[..4].chars()).filter(|&c| c != ' ');
    let remainder =
        rotated.try_fold(0, |sum, c| c.to_digit(36).map(|n| (sum * if n < 10 { 10 } else { 100 } + n) % 97));
    remainder == Some(1) && text.len() <= 42 && ("02"..="98").contains(&&text[2..4])
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    fn masked(text: &str) -> String {
        value(text, &Cipher::new(b"a key"))
    }

    #[test]
    fn a_value_keeps_its_form_and_nothing_else() {
        for text in [
            "Ada.King7@example.com",
            "1984-02-29",
            "203.0.113.9",
            "2001:db8::1",
            "0b6f3c1e-8d2a-4f57-9c3b-5e7a1d2f4b60",
            "-0.12765",
            "4242 4242 4242 4242",
            "GB82 WEST 1234 5698 7654 32",
            "+1 (202) 555-0143",
            "Zoë İnce-Straße",
            "山田 はなこ",
        ] {
            let masked = masked(text);
            assert!(masked != text && form_of(&masked) == form_of(text), "{text} became {masked}");
            assert!(form_of(text) == Form::Ipv4 || masked.chars().count() == text.chars().count(), "{masked}");
        }
    }

    #[test]
    fn different_values_stay_different() {
        let numbers = (0..300).map(|n| n.to_string());
        let days = (1..=366).map(|day| NaiveDate::from_yo_opt(1984, day).unwrap().to_string());
        let letters = ('A'..='ž').map(String::from);
        let values: HashSet<String> = numbers.chain(days).chain(letters).collect();
        assert_eq!(values.iter().map(|text| masked(text)).collect::<HashSet<_>>().len(), values.len());
    }

    #[test]
    fn a_name_agrees_with_its_email_address_and_depends_on_the_key() {
        let name = masked("Ada King");
        assert!(masked("ada.king@example.com").starts_with(&name.to_lowercase().replace(' ', ".")));
        assert_ne!(value("Ada King", &Cipher::new(b"another key")), name);
    }
}
