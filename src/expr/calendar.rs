//! The proleptic Gregorian calendar, in days and microseconds since 1970 in UTC.

use super::Interval;

pub const SECOND: i64 = 1_000_000;
pub const MINUTE: i64 = 60 * SECOND;
pub const HOUR: i64 = 60 * MINUTE;
pub const DAY: i64 = 24 * HOUR;

/// Days in the 400 years after which the calendar repeats.
const CYCLE: i64 = 146_097;
/// Days from 1 March of year 0 to 1970. Years that start in March end with their leap day.
const MARCH_ZERO: i64 = 719_468;

/// A day of the calendar. Year 0 is 1 BC.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Civil {
    pub year: i32,
    pub month: u32,
    pub day: u32,
}

impl Civil {
    /// By the method of Neri and Schneider, in which each product gives a quotient and a remainder at once.
    #[inline]
    pub fn from_days(days: i64) -> Self {
        /// Counting from this many cycles back makes every day positive.
        const CYCLES_BACK: i64 = 1 << 24;
        let quarters = 4 * (days + MARCH_ZERO + CYCLES_BACK * CYCLE) as u64 + 3;
        let (century, in_century) = (quarters / CYCLE as u64, quarters % CYCLE as u64);
        let years = (in_century | 3) * 2_939_745;
        let in_year = years as u32 / (2_939_745 * 4);
        let months = 2141 * in_year + 197_913;
        let is_next_year = in_year >= 306;
        Self {
            year: ((century * 100 + (years >> 32)) as i64 - CYCLES_BACK * 400 + i64::from(is_next_year)) as i32,
            month: (months >> 16) - 12 * u32::from(is_next_year),
            day: (months & 0xffff) / 2141 + 1,
        }
    }

    pub fn from_micros(micros: i64) -> Self {
        Self::from_days(micros.div_euclid(DAY))
    }

    /// Days since 1970.
    #[inline]
    pub fn days(self) -> i64 {
        let year = i64::from(self.year) - i64::from(self.month <= 2);
        let (cycle, year) = (year.div_euclid(400), year.rem_euclid(400));
        let in_year = (153 * ((i64::from(self.month) + 9) % 12) + 2) / 5 + i64::from(self.day) - 1;
        cycle * CYCLE + year * 365 + year / 4 - year / 100 + in_year - MARCH_ZERO
    }

    #[inline]
    pub fn is_valid(self) -> bool {
        (1..=12).contains(&self.month)
            && self.day > 0
            && (self.day <= 28 || self.day <= days_in_month(self.year, self.month))
    }

    /// The same day of another month, or that month's last day.
    pub fn add_months(self, months: i32) -> Self {
        let total = i64::from(self.year) * 12 + i64::from(self.month) - 1 + i64::from(months);
        let (year, month) = (total.div_euclid(12) as i32, total.rem_euclid(12) as u32 + 1);
        Self { year, month, day: self.day.min(days_in_month(year, month)) }
    }
}

pub fn days_in_month(year: i32, month: u32) -> u32 {
    // The other months alternate, starting afresh in August; arithmetic is quicker than a branch that cannot be foreseen.
    match month {
        2 => 28 + u32::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)),
        _ => 30 + (month + month / 8) % 2,
    }
}

/// From 1 for Monday to 7 for Sunday.
pub fn weekday(days: i64) -> i64 {
    (days + 3).rem_euclid(7) + 1
}

/// Adds months, then days, then time, as Postgres does. Infinity (`i64::MIN` or `i64::MAX`) stays as it is.
pub fn add_interval(micros: i64, interval: Interval) -> Option<i64> {
    if is_infinite(micros) {
        return Some(micros);
    }
    let days = match interval.months {
        0 => micros.div_euclid(DAY),
        months => Civil::from_micros(micros).add_months(months).days(),
    };
    (days + i64::from(interval.days))
        .checked_mul(DAY)?
        .checked_add(micros.rem_euclid(DAY))?
        .checked_add(interval.micros)
}

pub fn is_infinite(micros: i64) -> bool {
    micros == i64::MIN || micros == i64::MAX
}

/// The start of a day. Infinite dates (`i32::MIN` and `i32::MAX`) give infinite timestamps.
pub fn midnight(days: i32) -> i64 {
    i64::from(days).saturating_mul(DAY)
}

/// The day that holds a timestamp.
pub fn day_of(micros: i64) -> i32 {
    match micros {
        i64::MIN => i32::MIN,
        i64::MAX => i32::MAX,
        _ => micros.div_euclid(DAY) as i32,
    }
}

/// Appends `2025-03-04`.
pub fn write_date(days: i32, out: &mut Vec<u8>) {
    match days {
        i32::MIN => out.extend_from_slice(b"-infinity"),
        i32::MAX => out.extend_from_slice(b"infinity"),
        _ => {
            let civil = Civil::from_days(days.into());
            write_civil(civil, out);
            write_era(civil, out);
        }
    }
}

/// Appends `10:11:12`, and a fraction if there is one. The hours may pass 24.
pub fn write_time(micros: u64, out: &mut Vec<u8>) {
    let (seconds, fraction) = (micros / 1_000_000, micros % 1_000_000);
    write_padded(seconds / 3600, 2, out);
    write_pairs(b':', (seconds % 3600) as u32 / 60, (seconds % 60) as u32, out);
    if fraction != 0 {
        out.push(b'.');
        write_padded(fraction, 6, out);
        while out.last() == Some(&b'0') {
            out.pop();
        }
    }
}

/// Appends `2025-03-04 10:11:12`, and `+00` if it is `zoned`.
pub fn write_timestamp(micros: i64, zoned: bool, out: &mut Vec<u8>) {
    if is_infinite(micros) {
        return write_date(day_of(micros), out);
    }
    let civil = Civil::from_micros(micros);
    if micros % SECOND == 0 && (1..10_000).contains(&civil.year) {
        return write_whole_second(civil, (micros.rem_euclid(DAY) / SECOND) as u32, zoned, out);
    }
    write_civil(civil, out);
    out.push(b' ');
    write_time(micros.rem_euclid(DAY) as u64, out);
    if zoned {
        out.extend_from_slice(b"+00");
    }
    write_era(civil, out);
}

/// The usual timestamp has a fixed shape, whose digits are filled in where they stand.
#[inline]
fn write_whole_second(Civil { year, month, day }: Civil, second: u32, zoned: bool, out: &mut Vec<u8>) {
    let (start, year) = (out.len(), year as u32);
    out.extend_from_slice(b"0000-00-00 00:00:00+00");
    let text = &mut out[start..start + 19];
    let fields = [year / 100, year % 100, month, day, second / 3600, second / 60 % 60, second % 60];
    for (field, place) in fields.into_iter().zip([0, 2, 5, 8, 11, 14, 17]) {
        text[place..place + 2].copy_from_slice(&PAIRS[field as usize]);
    }
    out.truncate(start + if zoned { 22 } else { 19 });
}

fn write_civil(civil: Civil, out: &mut Vec<u8>) {
    write_padded(if civil.year > 0 { civil.year } else { 1 - civil.year } as u64, 4, out);
    write_pairs(b'-', civil.month, civil.day, out);
}

/// Appends two numbers of two digits, each after the mark.
#[inline]
fn write_pairs(mark: u8, first: u32, second: u32, out: &mut Vec<u8>) {
    let ([a, b], [c, d]) = (PAIRS[first as usize], PAIRS[second as usize]);
    out.extend_from_slice(&[mark, a, b, mark, c, d]);
}

static PAIRS: [[u8; 2]; 100] = {
    let (mut pairs, mut number) = ([[0; 2]; 100], 0);
    while number < 100 {
        pairs[number as usize] = [b'0' + number / 10, b'0' + number % 10];
        number += 1;
    }
    pairs
};

fn write_era(civil: Civil, out: &mut Vec<u8>) {
    if civil.year <= 0 {
        out.extend_from_slice(b" BC");
    }
}

/// Appends a number with leading zeros up to `width` digits.
#[inline(always)]
pub fn write_padded(number: u64, width: usize, out: &mut Vec<u8>) {
    // The parts of dates and times have fixed widths, and copying a fixed number of bytes needs no call.
    match (width, number) {
        (2, ..100) => out.extend_from_slice(&PAIRS[number as usize]),
        (4, ..10_000) => {
            out.extend_from_slice([PAIRS[number as usize / 100], PAIRS[number as usize % 100]].as_flattened())
        }
        _ => write_any_width(number, width, out),
    }
}

fn write_any_width(number: u64, width: usize, out: &mut Vec<u8>) {
    let mut buffer = itoa::Buffer::new();
    let digits = buffer.format(number);
    out.resize(out.len() + width.saturating_sub(digits.len()), b'0');
    out.extend_from_slice(digits.as_bytes());
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_day_of_a_cycle_converts_both_ways_in_any_era() {
        for start in [i32::MIN.into(), -MARCH_ZERO - 1000, 0, i64::from(i32::MAX) - CYCLE] {
            for days in start..=start + CYCLE {
                let civil = Civil::from_days(days);
                assert!(civil.is_valid() && civil.days() == days, "{days} gave {civil:?}");
            }
        }
    }
}
