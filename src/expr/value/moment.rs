//! Reads dates and times in ISO order. Postgres's many other spellings are [`Fault::Unsupported`].

use crate::expr::calendar::{self, Civil, DAY, HOUR, MINUTE, SECOND};
use crate::expr::{Fault, literal};

/// 24 November 4714 BC, in days since 1970.
pub const FIRST_DAY: i64 = -2_440_588;
const LAST_DAY: i64 = 2_145_042_905;
/// The first day past Postgres's timestamps, which reach a little further than ours.
const TIMESTAMP_END: i64 = 106_762_940;
/// Postgres counts from 2000, which matters when it rounds.
const POSTGRES_EPOCH: i64 = 10_957 * DAY;

/// Words whose meaning depends on the clock, or that we do not read.
pub const RELATIVE_WORDS: [&str; 5] = ["now", "today", "tomorrow", "yesterday", "allballs"];

pub fn date(text: &str) -> Result<i32, Fault> {
    match special(text) {
        Some(micros) => Ok(calendar::day_of(micros)),
        None => checked_date(read(text)?.0),
    }
}

pub fn checked_date(days: i64) -> Result<i32, Fault> {
    if (FIRST_DAY..=LAST_DAY).contains(&days) { Ok(days as i32) } else { Err(Fault::DATETIME_OVERFLOW) }
}

/// A type without a zone ignores an offset in the text.
pub fn timestamp(text: &str, zoned: bool) -> Result<i64, Fault> {
    if let Some(micros) = usual_timestamp(text.as_bytes()).or_else(|| special(text)) {
        return Ok(micros);
    }
    let (days, time, offset) = read(text)?;
    if !(FIRST_DAY..TIMESTAMP_END).contains(&days) {
        return Err(Fault::DATETIME_OVERFLOW);
    }
    let micros = days.checked_mul(DAY).and_then(|day| day.checked_add(time - if zoned { offset } else { 0 }));
    micros.ok_or(Fault::Unsupported)
}

/// The time of day and its offset east of UTC, in microseconds.
pub fn time(text: &str) -> Result<(i64, i64), Fault> {
    let mut reader = Reader(literal::trim(text).as_bytes());
    let time = reader.time().and_then(|time| Ok((time, reader.offset()?)));
    time.and_then(|time| reader.end(time)).map_err(|fault| judge(text, fault))
}

/// Keeps `precision` digits after the second.
pub fn round_time(micros: i64, precision: u8) -> i64 {
    if precision >= 6 {
        return micros;
    }
    let unit = 10_i64.pow(6 - u32::from(precision));
    micros.saturating_add(micros.signum() * (unit / 2)) / unit * unit
}

pub fn round_timestamp(micros: i64, precision: u8) -> i64 {
    if calendar::is_infinite(micros) {
        return micros;
    }
    round_time(micros.saturating_sub(POSTGRES_EPOCH), precision).saturating_add(POSTGRES_EPOCH)
}

/// Reads `2025-03-04 10:11:12`, perhaps with `+00`, far sooner than [`Reader`] does. Most cells are so.
fn usual_timestamp(text: &[u8]) -> Option<i64> {
    let (text, b"" | b"+00") = text.split_first_chunk::<19>()? else { return None };
    let [y1, y2, y3, y4, b'-', m1, m2, b'-', d1, d2, b' ', h1, h2, b':', n1, n2, b':', s1, s2] = *text else {
        return None;
    };
    let pair = |tens: u8, ones: u8| {
        (tens.is_ascii_digit() && ones.is_ascii_digit()).then(|| u32::from((tens - b'0') * 10 + (ones - b'0')))
    };
    let (century, year, month, day) = (pair(y1, y2)?, pair(y3, y4)?, pair(m1, m2)?, pair(d1, d2)?);
    let (hour, minute, second) = (pair(h1, h2)?, pair(n1, n2)?, pair(s1, s2)?);
    let civil = Civil { year: (century * 100 + year) as i32, month, day };
    let is_valid = civil.year > 0 && civil.is_valid() && hour < 24 && minute < 60 && second < 60;
    is_valid.then(|| civil.days() * DAY + i64::from(hour * 3600 + minute * 60 + second) * SECOND)
}

fn special(text: &str) -> Option<i64> {
    let words = [("infinity", i64::MAX), ("-infinity", i64::MIN), ("epoch", 0)];
    let text = literal::trim(text);
    words.iter().find(|(word, _)| text.eq_ignore_ascii_case(word)).map(|&(_, micros)| micros)
}

/// The day, the time of day and the offset.
fn read(text: &str) -> Result<(i64, i64, i64), Fault> {
    Reader(literal::trim(text).as_bytes()).moment().map_err(|fault| judge(text, fault))
}

/// Text without a digit is no date in any spelling.
fn judge(text: &str, fault: Fault) -> Fault {
    let relative = || RELATIVE_WORDS.iter().any(|word| literal::trim(text).eq_ignore_ascii_case(word));
    if text.bytes().any(|byte| byte.is_ascii_digit()) || relative() { fault } else { Fault::BAD_DATETIME }
}

struct Reader<'a>(&'a [u8]);

impl Reader<'_> {
    fn moment(&mut self) -> Result<(i64, i64, i64), Fault> {
        let year = self.number(4, 9)?;
        let (month, day) = (self.field(b"-")?, self.field(b"-")?);
        let has_time = matches!(self.0, [b' ' | b'T' | b't', b'0'..=b'9', ..]);
        self.0 = &self.0[usize::from(has_time)..];
        let (time, offset) = if has_time { (self.time()?, self.offset()?) } else { (0, 0) };
        let before_christ = self.eat(b"bc") || self.eat(b" bc");
        let civil =
            Civil { year: if before_christ { 1 - year } else { year } as i32, month: month as u32, day: day as u32 };
        self.end(())?;
        if year == 0 || !civil.is_valid() {
            return Err(Fault::DATETIME_OVERFLOW);
        }
        Ok((civil.days(), time, offset))
    }

    fn time(&mut self) -> Result<i64, Fault> {
        let (hour, minute) = (self.number(1, 2)?, self.field(b":")?);
        let has_seconds = self.0.starts_with(b":");
        let second = if has_seconds { self.field(b":")? } else { 0 };
        let mut fraction = 0;
        if has_seconds && self.eat(b".") {
            let before = self.0.len();
            let digits = self.number(1, 15)?;
            fraction = match (before - self.0.len()) as u32 {
                places @ ..=6 => digits * 10_i64.pow(6 - places),
                places => (digits as f64 / 10_i64.pow(places) as f64 * 1e6).round_ties_even() as i64,
            };
        }
        let time = hour * HOUR + minute * MINUTE + second * SECOND + fraction;
        if minute > 59 || second > 60 || time > DAY { Err(Fault::DATETIME_OVERFLOW) } else { Ok(time) }
    }

    fn offset(&mut self) -> Result<i64, Fault> {
        self.eat(b" ");
        let west = self.eat(b"-");
        if !west && !self.eat(b"+") {
            _ = self.eat(b"z") || self.eat(b"utc") || self.eat(b"gmt");
            return Ok(0);
        }
        let hours = self.number(1, 2)?;
        let mut part =
            || if self.eat(b":") || self.0.first().is_some_and(u8::is_ascii_digit) { self.number(2, 2) } else { Ok(0) };
        let (minutes, seconds) = (part()?, part()?);
        if hours > 15 || minutes > 59 || seconds > 59 {
            return Err(Fault::Raises("22009"));
        }
        Ok((hours * HOUR + minutes * MINUTE + seconds * SECOND) * if west { -1 } else { 1 })
    }

    fn field(&mut self, separator: &[u8]) -> Result<i64, Fault> {
        if self.eat(separator) { self.number(1, 2) } else { Err(Fault::Unsupported) }
    }

    fn number(&mut self, fewest: usize, most: usize) -> Result<i64, Fault> {
        let length = self.0.iter().take(most).take_while(|byte| byte.is_ascii_digit()).count();
        if length < fewest {
            return Err(Fault::Unsupported);
        }
        let (digits, rest) = self.0.split_at(length);
        self.0 = rest;
        Ok(digits.iter().fold(0, |number, digit| number * 10 + i64::from(digit - b'0')))
    }

    fn eat(&mut self, word: &[u8]) -> bool {
        let found = self.0.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
        self.0 = &self.0[if found { word.len() } else { 0 }..];
        found
    }

    fn end<T>(&self, result: T) -> Result<T, Fault> {
        if self.0.is_empty() { Ok(result) } else { Err(Fault::Unsupported) }
    }
}
