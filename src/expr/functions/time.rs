//! Functions on dates, times and intervals, in UTC.

use super::{Answer, Arguments, Builtin, strict, string, truth};
use crate::expr::calendar::{self, Civil, DAY, HOUR, MINUTE, SECOND};
use crate::expr::value::moment;
use crate::expr::{Decimal, Fault, Interval, Value};

const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];

pub const FUNCTIONS: &[Builtin] = &[
    strict("extract(option, any) numeric", |a| extract(&a).map(Value::Numeric)),
    strict("date_part(option, any) float8", |a| Ok(Value::Float(extract(&a)?.to_f64()))),
    strict("date_trunc(option, timestamptz) timestamptz", truncate),
    strict("date_trunc(option, timestamp) timestamp", truncate),
    strict("date_trunc(option, timestamptz, option) timestamptz", |a| {
        require_utc(a.text(2)?).and_then(|()| truncate(a))
    }),
    strict("timezone(option, timestamptz) timestamp", |mut a| require_utc(a.text(0)?).map(|()| a.take(1))),
    strict("timezone(option, timestamp) timestamptz", |mut a| require_utc(a.text(0)?).map(|()| a.take(1))),
    strict("isfinite(timestamptz) bool", |a| truth(!calendar::is_infinite(a.timestamp(0)?))),
    strict("age(timestamptz, timestamptz) interval", |a| age(a.finite(0)?, a.finite(1)?).map(Value::Interval)),
    strict("make_date(int4, int4, int4) date", |a| moment::checked_date(make_day(&a)?).map(Value::Date)),
    strict("make_time(int4, int4, float8) time", |a| make_time(&a, 0).map(Value::Time)),
    strict("make_timestamp(int4, int4, int4, int4, int4, float8) timestamp", make_timestamp),
    strict("make_timestamptz(int4, int4, int4, int4, int4, float8) timestamptz", make_timestamp),
    strict("make_interval(int4, int4, int4, int4, int4, int4, float8) interval", |a| {
        let narrow = |number: i64| i32::try_from(number).map_err(|_| Fault::Unsupported);
        let (months, days) = (narrow(a.int(0)? * 12 + a.int(1)?)?, narrow(a.int(2)? * 7 + a.int(3)?)?);
        let micros = (a.int(4)? * HOUR + a.int(5)? * MINUTE).checked_add(micros_of(a.float(6)?)?);
        Ok(Value::Interval(Interval { months, days, micros: micros.ok_or(Fault::Unsupported)? }))
    }),
    strict("to_timestamp(float8) timestamptz", |a| micros_of(a.float(0)?).map(Value::Timestamp)),
    strict("to_char(timestamptz, option) text", |a| string(to_char(a.finite(0)?, a.text(1)?)?)),
];

impl Arguments<'_, '_> {
    fn timestamp(&self, place: usize) -> Result<i64, Fault> {
        self.get(place, |value| if let Value::Timestamp(micros) = value { Some(*micros) } else { None })
    }

    fn finite(&self, place: usize) -> Result<i64, Fault> {
        Some(self.timestamp(place)?).filter(|&micros| !calendar::is_infinite(micros)).ok_or(Fault::Unsupported)
    }

    /// The first argument as the name of a unit, in the singular.
    fn unit(&self) -> Result<String, Fault> {
        Ok(self.text(0)?.to_ascii_lowercase().trim_end_matches('s').to_owned())
    }
}

fn require_utc(zone: &str) -> Result<(), Fault> {
    let known = ["utc", "etc/utc", "gmt", "z"].iter().any(|name| zone.eq_ignore_ascii_case(name));
    if known { Ok(()) } else { Err(Fault::Unsupported) }
}

fn micros_of(seconds: f64) -> Result<i64, Fault> {
    if seconds.abs() < 2e11 { Ok((seconds * 1e6).round_ties_even() as i64) } else { Err(Fault::Unsupported) }
}

fn extract(arguments: &Arguments<'_, '_>) -> Result<Decimal, Fault> {
    let unit = arguments.unit()?;
    let seconds = |units: i128| Ok(Decimal { units, scale: 6 });
    match (&arguments.values[1], unit.as_str()) {
        (Value::Date(i32::MIN | i32::MAX) | Value::Timestamp(i64::MIN | i64::MAX), _) => Err(Fault::Unsupported),
        (Value::Date(days), "epoch") => Ok((i64::from(*days) * 86_400).into()),
        (Value::Date(days), unit) => day_field((*days).into(), unit),
        (Value::Timestamp(micros) | Value::Time(micros), "epoch") => seconds((*micros).into()),
        (Value::Timestamp(micros), unit) => {
            time_field(micros.rem_euclid(DAY), unit).or_else(|_| day_field(micros.div_euclid(DAY), unit))
        }
        // Here a year has 365.25 days, where the span gives it 360.
        (Value::Interval(interval), "epoch") => {
            seconds(interval.span() + i128::from(interval.months / 12) * i128::from(5 * DAY + 6 * HOUR))
        }
        (Value::Interval(interval), "year") => Ok(i64::from(interval.months / 12).into()),
        (Value::Interval(interval), "month") => Ok(i64::from(interval.months % 12).into()),
        (Value::Interval(interval), "day") => Ok(i64::from(interval.days).into()),
        (Value::Time(micros) | Value::Interval(Interval { micros, .. }), unit) => time_field(*micros, unit),
        _ => Err(Fault::Unsupported),
    }
}

fn time_field(micros: i64, unit: &str) -> Result<Decimal, Fault> {
    let (units, scale) = match unit {
        "hour" => (micros / HOUR, 0),
        "minute" => (micros % HOUR / MINUTE, 0),
        "second" => (micros % MINUTE, 6),
        "millisecond" => (micros % MINUTE, 3),
        "microsecond" => (micros % MINUTE, 0),
        "timezone" | "timezone_hour" | "timezone_minute" => (0, 0),
        _ => return Err(Fault::Unsupported),
    };
    Ok(Decimal { units: units.into(), scale })
}

fn day_field(days: i64, unit: &str) -> Result<Decimal, Fault> {
    let in_year = |days: i64| days - Civil { month: 1, day: 1, ..Civil::from_days(days) }.days();
    let era_year = |days: i64| match i64::from(Civil::from_days(days).year) {
        year @ ..=0 => year - 1,
        year => year,
    };
    // An ISO week belongs to the year of its Thursday.
    let (civil, thursday) = (Civil::from_days(days), days - calendar::weekday(days) + 4);
    Ok(Decimal::from(match unit {
        "year" => era_year(days),
        "isoyear" => era_year(thursday),
        "quarter" => civil.month.div_ceil(3).into(),
        "month" => civil.month.into(),
        "week" => in_year(thursday) / 7 + 1,
        "day" => civil.day.into(),
        "doy" => in_year(days) + 1,
        "dow" => calendar::weekday(days) % 7,
        "isodow" => calendar::weekday(days),
        _ => return Err(Fault::Unsupported),
    }))
}

fn truncate<'a>(arguments: Arguments<'_, 'a>) -> Answer<'a> {
    let micros = arguments.timestamp(1)?;
    if calendar::is_infinite(micros) {
        return Ok(Value::Timestamp(micros));
    }
    let (days, civil) = (micros.div_euclid(DAY), Civil::from_micros(micros));
    let floor = |step: i64| micros - micros.rem_euclid(step);
    let first_of = |month: u32| Civil { month, day: 1, ..civil }.days() * DAY;
    Ok(Value::Timestamp(match arguments.unit()?.as_str() {
        "microsecond" => micros,
        "millisecond" => floor(1000),
        "second" => floor(SECOND),
        "minute" => floor(MINUTE),
        "hour" => floor(HOUR),
        "day" => floor(DAY),
        "week" => (days - calendar::weekday(days) + 1) * DAY,
        "month" => first_of(civil.month),
        "quarter" => first_of((civil.month - 1) / 3 * 3 + 1),
        "year" => first_of(1),
        _ => return Err(Fault::Unsupported),
    }))
}

/// Subtracts field by field, borrowing the days of the earlier month.
fn age(later: i64, earlier: i64) -> Result<Interval, Fault> {
    if later < earlier {
        return age(earlier, later)?.negated();
    }
    let (to, from) = (Civil::from_micros(later), Civil::from_micros(earlier));
    let micros = later.rem_euclid(DAY) - earlier.rem_euclid(DAY);
    let days = to.day as i32 - from.day as i32 - i32::from(micros < 0);
    let months = (to.year - from.year) * 12 + to.month as i32 - from.month as i32 - i32::from(days < 0);
    let borrowed = if days < 0 { calendar::days_in_month(from.year, from.month) as i32 } else { 0 };
    Ok(Interval { months, days: days + borrowed, micros: micros.rem_euclid(DAY) })
}

fn make_day(arguments: &Arguments<'_, '_>) -> Result<i64, Fault> {
    let year = arguments.int(0)? as i32;
    let civil =
        Civil { year: year + i32::from(year < 0), month: arguments.int(1)? as u32, day: arguments.int(2)? as u32 };
    if year != 0 && civil.is_valid() { Ok(civil.days()) } else { Err(Fault::DATETIME_OVERFLOW) }
}

fn make_time(arguments: &Arguments<'_, '_>, first: usize) -> Result<i64, Fault> {
    let (hour, minute, micros) =
        (arguments.int(first)?, arguments.int(first + 1)?, micros_of(arguments.float(first + 2)?)?);
    let valid = (0..=24).contains(&hour) && (0..60).contains(&minute) && (0..=MINUTE).contains(&micros);
    valid.then(|| hour * HOUR + minute * MINUTE + micros).filter(|&time| time <= DAY).ok_or(Fault::DATETIME_OVERFLOW)
}

fn make_timestamp<'a>(arguments: Arguments<'_, 'a>) -> Answer<'a> {
    let midnight = calendar::midnight(moment::checked_date(make_day(&arguments)?)?);
    midnight.checked_add(make_time(&arguments, 3)?).map(Value::Timestamp).ok_or(Fault::DATETIME_OVERFLOW)
}

/// Knows the common numeric fields, month names and quoted text.
fn to_char(micros: i64, mut template: &str) -> Result<String, Fault> {
    let (civil, time) = (Civil::from_micros(micros), micros.rem_euclid(DAY));
    let (year, month) = (if civil.year > 0 { civil.year } else { 1 - civil.year }, MONTHS[civil.month as usize - 1]);
    let fields = [
        ("YYYY", format!("{year:04}")),
        ("YY", format!("{:02}", year % 100)),
        ("FMMonth", month.into()),
        ("Month", format!("{month:9}")),
        ("Mon", month[..3].into()),
        ("MM", format!("{:02}", civil.month)),
        ("DD", format!("{:02}", civil.day)),
        ("HH24", format!("{:02}", time / HOUR)),
        ("MI", format!("{:02}", time / MINUTE % 60)),
        ("SS", format!("{:02}", time / SECOND % 60)),
        ("MS", format!("{:03}", time / 1000 % 1000)),
        ("US", format!("{:06}", time % SECOND)),
    ];
    if ["SSSS", "DDD", "YYYYY"].iter().any(|longer| template.contains(longer)) {
        return Err(Fault::Unsupported);
    }
    let mut out = String::new();
    while !template.is_empty() {
        let field = || fields.iter().find_map(|(name, text)| Some((text.as_str(), template.strip_prefix(name)?)));
        let quoted = || template.strip_prefix('"')?.split_once('"');
        let plain = || template.starts_with(|c| " -/:.,_#()".contains(c)).then(|| template.split_at(1));
        let (text, rest) = field().or_else(quoted).or_else(plain).ok_or(Fault::Unsupported)?;
        out.push_str(text);
        template = rest;
    }
    Ok(out)
}
