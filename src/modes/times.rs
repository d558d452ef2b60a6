//! The dates and times that calendar code gets wrong.

use crate::expr::Value;
use crate::schema::Type;

/// Each kind with its instances, those nearest to the present first, so that one may lie within a column's range.
pub fn awkward(ty: &Type) -> Vec<(&'static str, Vec<String>)> {
    let zone = match ty {
        Type::Date => return vec![("a leap day", leap_days("")), ("the last day of a year", year_ends(""))],
        Type::Timestamp { zoned: true, .. } => "+00",
        Type::Timestamp { .. } => "",
        _ => return Vec::new(),
    };
    // New York's clocks skip from 2:00 to 3:00, and later repeat the hour before 2:00.
    let (forward, back) = if zone.is_empty() { ("02:30:00", "01:30:00") } else { ("07:00:00+00", "06:00:00+00") };
    vec![
        ("a leap day", leap_days(&format!(" 12:00:00{zone}"))),
        ("the start of daylight saving", sundays(3, 8, forward)),
        ("the end of daylight saving", sundays(11, 1, back)),
        ("the last second of a year", year_ends(&format!(" 23:59:59{zone}"))),
        ("the first second past 32 bits", vec![format!("2038-01-19 03:14:08{zone}")]),
    ]
}

fn years(first: i32, last: i32) -> impl Iterator<Item = i32> {
    let mut years: Vec<i32> = (first..=last).collect();
    years.sort_by_key(|year| year.abs_diff(2025));
    years.into_iter()
}

fn leap_days(time: &str) -> Vec<String> {
    years(1904, 2096).filter(|year| year % 4 == 0).map(|year| format!("{year}-02-29{time}")).collect()
}

fn year_ends(time: &str) -> Vec<String> {
    years(1990, 2060).map(|year| format!("{year}-12-31{time}")).collect()
}

/// The first Sunday on or after a day of a month, in the years of the present rule.
fn sundays(month: u8, earliest: i32, time: &str) -> Vec<String> {
    let in_year = |year| {
        let date = format!("{year}-{month:02}-{earliest:02}");
        let Ok(Value::Date(days)) = Value::parse(&date, &Type::Date) else { return None };
        // 4 January 1970 was a Sunday.
        Some(format!("{year}-{month:02}-{:02} {time}", earliest + (3 - days).rem_euclid(7)))
    };
    years(2007, 2060).filter_map(in_year).collect()
}
