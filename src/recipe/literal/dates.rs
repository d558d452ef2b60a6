//! Dates and times in the spellings of spreadsheets and people, to ISO.

use std::borrow::Cow;

use crate::{Error, Result};

/// How to read `03/04/2026`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

impl DateOrder {
    /// The order of those dates that allow only one, if they agree.
    pub(super) fn shown_by<'a>(texts: impl Iterator<Item = &'a str>) -> Option<Self> {
        let mut orders = texts.filter(|text| text.starts_with(|c: char| c.is_ascii_digit())).filter_map(|text| {
            match parts(text)?.0 {
                [Part::Small(13..=31), Part::Small(1..=12), Part::Year(_)] => Some(Self::DayFirst),
                [Part::Small(1..=12), Part::Small(13..=31), Part::Year(_)] => Some(Self::MonthFirst),
                _ => None,
            }
        });
        orders.next().filter(|first| orders.all(|order| order == *first))
    }
}

#[derive(Clone, Copy)]
enum Part {
    Small(u32),
    Year(u32),
    Month(u32),
}

/// Respells a date, with or without a time. Text in no spelling that we know is returned as it is.
pub fn moment(text: &str, order: Option<DateOrder>) -> Result<Cow<'_, str>> {
    use Part::{Month, Small, Year};
    let Some((parts, rest)) = parts(text) else { return Ok(text.into()) };
    let (year, month, day) = match parts {
        [Year(year), Small(month) | Month(month), Small(day)]
        | [Small(day), Month(month), Year(year)]
        | [Month(month), Small(day), Year(year)] => (year, month, day),
        [Small(first), Small(second), Year(year)] => match order_of(text, first, second, order)? {
            DateOrder::DayFirst => (year, second, first),
            DateOrder::MonthFirst => (year, first, second),
        },
        [Small(_) | Month(_), Small(_) | Month(_), Small(_)] => {
            return Err(Error::input(format!("`{text}` does not say its century")).help("write years with four digits"));
        }
        _ => return Ok(text.into()),
    };
    let clock = time(rest.trim_start_matches([' ', ',', 'T', 't', '日']).trim_start_matches("at "));
    Ok(format!("{year:04}-{month:02}-{day:02} {clock}").trim_end().to_owned().into())
}

fn order_of(text: &str, first: u32, second: u32, order: Option<DateOrder>) -> Result<DateOrder> {
    let is_dotted = text.trim_start_matches(|c: char| c.is_ascii_digit()).starts_with('.');
    match order {
        Some(order) => Ok(order),
        None if second > 12 => Ok(DateOrder::MonthFirst),
        // No country that writes dots puts the month first.
        None if first > 12 || first == second || is_dotted => Ok(DateOrder::DayFirst),
        None => Err(Error::input(format!("`{text}` is ambiguous: the day or the month may come first"))
            .help("say which, as in `from: {file: data.csv, dates: dmy}` (or `mdy`), or write dates as 2026-03-04")),
    }
}

/// The three parts of the date that the text starts with, and what follows them.
fn parts(text: &str) -> Option<([Part; 3], &str)> {
    let mut rest = text;
    let mut parts = [Part::Small(0); 3];
    let mut found = 0;
    while found < 3 {
        let is_number = rest.starts_with(|c: char| c.is_ascii_digit());
        let ends = |c: char| if is_number { !c.is_ascii_digit() } else { !c.is_ascii_alphabetic() };
        let (word, after) = rest.split_at(rest.find(ends).unwrap_or(rest.len()));
        let part = match (is_number, word.len()) {
            (true, 1 | 2) => Some(Part::Small(word.parse().ok()?)),
            (true, 4) => Some(Part::Year(word.parse().ok()?)),
            (false, 2..) if is_filler(word) => None,
            _ => Some(Part::Month(month(word)?)),
        };
        if let Some(part) = part {
            parts[found] = part;
            found += 1;
        }
        rest = if found < 3 { after.trim_start_matches([' ', '/', '-', '.', ',', '年', '月']) } else { after };
    }
    Some((parts, rest))
}

fn month(word: &str) -> Option<u32> {
    const MONTHS: &str = "january february march april may june july august september october november december";
    position(word, MONTHS).map(|index| index as u32 + 1)
}

fn is_filler(word: &str) -> bool {
    matches!(word, "st" | "nd" | "rd" | "th" | "of")
        || position(word, "monday tuesday wednesday thursday friday saturday sunday").is_some()
}

/// Which of the names a word spells or abbreviates.
fn position(word: &str, names: &str) -> Option<usize> {
    let starts = |name: &str| name.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
    names.split(' ').position(starts).filter(|_| word.len() >= 3)
}

/// Respells `9:05`, `2:30 PM` and `10:00 UTC`.
pub fn time(text: &str) -> Cow<'_, str> {
    respelled_time(text).map_or(text.into(), Cow::from)
}

fn respelled_time(text: &str) -> Option<String> {
    let (clock, rest) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit() && !":.,".contains(c)).unwrap_or(text.len()));
    let rest = rest.trim_start().to_ascii_uppercase().replace('.', "");
    let mut fields = clock.splitn(3, ':');
    let (hour, minute, second) = (fields.next()?.parse::<u32>().ok()?, fields.next(), fields.next().unwrap_or("00"));
    let (hour, zone) = match (rest.strip_prefix("AM"), rest.strip_prefix("PM")) {
        (Some(zone), _) if hour <= 12 => (hour % 12, zone),
        (_, Some(zone)) if hour <= 12 => (hour % 12 + 12, zone),
        _ => (minute.map(|_| hour)?, rest.as_str()),
    };
    let zone = match zone.trim() {
        "UTC" | "GMT" | "Z" => "+00",
        zone if zone.is_empty() || zone.starts_with(['+', '-']) => zone,
        _ => return None,
    };
    Some(format!("{hour:02}:{}:{}{zone}", minute.unwrap_or("00"), second.replace(',', ".")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_with_one_meaning_need_no_setting() {
        for text in [
            "2026-03-14",
            "2026/3/14",
            "2026年3月14日",
            "14.03.2026",
            "14/3/2026",
            "3/14/2026",
            "14-Mar-2026",
            "March 14th, 2026",
            "Sat, 14 March 2026",
        ] {
            assert_eq!(moment(text, None).unwrap(), "2026-03-14", "{text}");
        }
        assert_eq!(moment("3/14/2026 12:05 am", None).unwrap(), "2026-03-14 00:05:00");
        assert_eq!(moment("2026-03-14T09:05:01.5Z", None).unwrap(), "2026-03-14 09:05:01.5+00");
        assert_eq!(moment("Sat, 14 Mar 2026 2:30 PM -0500", None).unwrap(), "2026-03-14 14:30:00-0500");
    }

    #[test]
    fn an_ambiguous_date_follows_the_order_or_names_the_setting() {
        assert_eq!(moment("03/04/2026", Some(DateOrder::DayFirst)).unwrap(), "2026-04-03");
        assert_eq!(moment("03/04/2026", Some(DateOrder::MonthFirst)).unwrap(), "2026-03-04");
        assert!(moment("03/04/2026", None).unwrap_err().to_string().contains("dates: dmy"));
        assert!(moment("13/04/26", None).unwrap_err().message().contains("century"));
    }

    #[test]
    fn a_file_shows_its_order_unless_it_disagrees_with_itself() {
        let order = |texts: &[&str]| DateOrder::shown_by(texts.iter().copied());
        assert_eq!(order(&["03/04/2026", "31/12/2025"]), Some(DateOrder::DayFirst));
        assert_eq!(order(&["12/31/2025", "31/12/2025"]), None);
    }
}
