//! Limits always win, and values stay believable within them.

use super::*;
use crate::expr::calendar::DAY;

fn numbers(column: &str, ty: &Type, limits: &Limits) -> (f64, f64) {
    let numbers = values(&maker(column, ty, limits), 300).into_iter().map(|text| text.parse::<f64>().unwrap());
    numbers.fold((f64::MAX, f64::MIN), |(low, high), number| (low.min(number), high.max(number)))
}

fn assert_within(column: &str, ty: &Type, limits: &Limits) -> Vec<String> {
    let maker = maker(column, ty, limits);
    let texts = values(&maker, 40);
    for text in &texts {
        assert!(limits.admits_text(text) && text.trim() == text, "{column} gave {text:?}");
    }
    texts
}

#[test]
fn numbers_keep_to_the_believable_part_of_their_limits() {
    assert_eq!(numbers("age", &Type::INT, &between(Some(21), Some(200))), (21.0, 69.0));
    let (low, high) = numbers("price", &MONEY, &between(Some(100_000), None));
    assert!(low >= 1000.0 && high <= 1500.0 && high > low, "{low} {high}");
    let (low, high) = numbers("price", &MONEY, &between(None, Some(-1)));
    assert!(low >= -300.0 && high < 0.0, "{low} {high}");
    let (low, high) = numbers("thing", &Type::Numeric(Some((3, 3))), &Limits::default());
    assert!((0.0..0.1).contains(&low) && high > 0.9, "{low} {high}");
    let fives = Limits { step: Some((5, 2)), excluded: vec!["7".into()], ..between(Some(0), Some(12)) };
    assert!(values(&maker("thing", &Type::INT, &fives), 50).iter().all(|text| text == "2" || text == "12"));
}

#[test]
fn times_land_near_their_limits() {
    let day = |days: i64| Some(i128::from(NOW + days * DAY));
    for (limits, first, last) in [
        (Limits::default(), "2024-01-02", "2026-01-01"),
        (between(day(-3), None), "2025-12-29", "2026-01-01"),
        (between(day(365), None), "2027-01-01", "2027-02-01"),
        (between(None, day(-3653)), "2015-12-01", "2016-01-02"),
    ] {
        for text in values(&maker("created_at", &Type::TIMESTAMPTZ, &limits), 100) {
            assert!((first..last).contains(&text.as_str()) && !text.contains('.'), "{text}");
        }
    }
}

#[test]
fn impossible_limits_give_no_maker() {
    let lengths = Limits { min_length: 5, ..Limits::default() };
    let choices = Limits { choices: Some(vec!["1".into()]), ..between(Some(2), None) };
    for (ty, limits) in [
        (Type::INT, between(Some(2), Some(1))),
        (Type::INT, between(Some(1 << 40), None)),
        (Type::INT, Limits { excluded: vec!["1".into()], ..between(Some(1), Some(1)) }),
        (Type::INT, choices),
        (varchar(4), lengths),
        (varchar(4), matching(&["^a{5}$"])),
        (Type::TEXT, matching(&["^a+$", "b"])),
        (Type::Other { name: "odd".into(), accepted: Vec::new() }, Limits::default()),
    ] {
        assert!(Maker::new(&ty, &Style::default(), &limits, world()).is_none(), "{ty:?} {limits:?}");
    }
}

#[test]
fn every_generator_fits_any_length_in_every_script() {
    for locale in ["en_US", "de_DE", "ja_JP"] {
        let world = World { locale: Locale::named(locale).unwrap(), ..world() };
        for generator in Generator::all() {
            for (min_length, max) in [(0, 1), (2, 2), (3, 9), (20, 20), (150, 160)] {
                let limits = Limits { min_length, max_length: Some(max), case: Some(Case::Upper), ..Limits::default() };
                let maker = Maker::new(&Type::TEXT, &Style::of(generator), &limits, world).unwrap();
                for text in values(&maker, 4) {
                    assert!(limits.admits_text(&text) && text.trim() == text, "{} gave {text:?}", generator.name);
                }
            }
        }
    }
}

#[test]
fn text_matches_its_patterns() {
    for patterns in [
        &[r"^[A-Z]{3}-\d{4}$"][..],
        &[r"^(?=.*[A-Z])(?=.*\d)(?=.*[!@#])\S{12,}$"],
        &[r"^(?!-)(?!.*--)[a-z0-9-]{3,8}(?<!-)$"],
        &[r"^([a-c])x\1$"],
        &["[A-Z]{2}", r"\d{3}", "^.{6,9}$"],
        &[r"^\p{Han}{2}$"],
        &[r"(?i)^ab(cd|ef)*$"],
        &[r"\bfoo\b"],
        &[r"^$|^[xyz]+$"],
        &[r"^(\d{1,3}\.){3}\d{1,3}/\d\d$"],
        &[r"^(a*)*b{0,1000}$"],
    ] {
        assert_within("thing", &Type::TEXT, &matching(patterns));
    }
    assert_within(
        "thing",
        &Type::TEXT,
        &Limits { min_length: 30, max_length: Some(31), ..matching(&["^(ab)+-[0-9]+$"]) },
    );
    assert!(Pattern::new("(").is_err() && Pattern::new("(a{1000}){1000}").is_err());
}

#[test]
fn a_pattern_gets_the_natural_wording_where_that_matches() {
    for (column, pattern, shape) in [
        ("email", r"^[^@\s]+@[^@\s]+\.[a-z]+$", "@example."),
        ("contact", r"^\S+@\S+$", "@example."),
        ("name", "^[a-z]+(-[a-z]+)*$", "-"),
        ("phone", r"^\+[1-9]\d{7,14}$", "55501"),
        ("thing", "^https://", "example."),
        ("country", "^[A-Z]{2}$", "US"),
        ("currency", "^[a-z]{3}$", "usd"),
    ] {
        let texts = assert_within(column, &Type::TEXT, &matching(&[pattern]));
        assert!(texts.iter().all(|text| text.contains(shape)), "{texts:?}");
    }
}

#[test]
fn text_carries_its_affixes() {
    let affixed = |prefix: &str, infix: &[&str], suffix: &str| Limits {
        prefix: prefix.into(),
        infixes: infix.iter().map(|infix| (*infix).into()).collect(),
        suffix: suffix.into(),
        max_length: Some(40),
        ..Limits::default()
    };
    assert_within("token", &Type::TEXT, &affixed("sk_", &[], ""));
    assert_within("name", &Type::TEXT, &affixed("Dr ", &["%"], ".pdf"));
    let emails = assert_within("email", &Type::TEXT, &affixed("", &["@"], "@corp.test"));
    assert!(emails.iter().all(|email| email.matches('@').count() == 1), "{emails:?}");
    let urls = assert_within("url", &Type::TEXT, &affixed("https://files.test/", &[], ""));
    assert!(urls.iter().all(|url| url.matches("://").count() == 1), "{urls:?}");
}

#[test]
fn arrays_hold_their_members_and_keep_their_lengths() {
    let element = Some(Box::new(between(Some(500), Some(599))));
    let limits =
        Limits { members: vec!["555".into()], min_length: 4, max_length: Some(4), element, ..Limits::default() };
    for text in values(&maker("things", &Type::Array(Box::new(Type::INT)), &limits), 20) {
        assert!(Pattern::new(r"^\{555(,5\d\d){3}\}$").unwrap().matches(&text), "{text}");
    }
}

#[test]
fn distributions_keep_to_their_limits() {
    let limits = between(Some(10), Some(19));
    let counts = |style: Style| {
        let mut counts = [0; 10];
        for text in values(&Maker::new(&Type::INT, &style, &limits, world()).unwrap(), 2000) {
            counts[text.parse::<usize>().unwrap() - 10] += 1;
        }
        counts
    };
    let (even, zipf, bell) = (counts(Style::uniform()), counts(Style::zipf(1.0)), counts(Style::normal(18, 1)));
    assert!(even.iter().all(|count| (150..250).contains(count)), "{even:?}");
    assert!(zipf[0] > zipf[1] && zipf[1] > zipf[4] && zipf[9] > 0, "{zipf:?}");
    assert!(bell[8] > bell[7] && bell[7] > bell[6] && bell[0] == 0, "{bell:?}");
}

/// Limits come from users' constraints, so none may overflow, however far out.
#[test]
fn ordered_values_stay_within_any_limits() {
    use crate::expr::Value;
    let mut draw = world().seed;
    for (sql, ty) in every_type() {
        let Some(axis) = Axis::of(&ty).filter(|_| !matches!(ty, Type::Real | Type::Double)) else { continue };
        let (low, high) = axis.bounds();
        for generator in
            ["price", "latitude", "ends_at", "birth_date", "boolean", "time"].map(Generator::known).repeat(10)
        {
            let mut tick = || Some(draw.between(low, high) >> draw.below(100)).filter(|_| draw.chance(0.7));
            let limits = Limits { step: tick().map(|step| (step.abs() % 50 + 1, 1)), ..between(tick(), tick()) };
            for style in [Style::of(generator), Style::uniform(), Style::zipf(1.5), Style::normal(high, high)] {
                let Some(maker) = Maker::new(&ty, &style, &limits, world()) else { continue };
                for text in [values(&maker, 2), listed(&maker, 2)].concat() {
                    let Some((ticks, _)) = Value::parse(&text, &ty).ok().and_then(|value| axis.around(&value)) else {
                        continue;
                    };
                    let is_on_step = limits.step.is_none_or(|(step, remainder)| (ticks - remainder) % step == 0);
                    let is_between = (limits.min.unwrap_or(low)..=limits.max.unwrap_or(high)).contains(&ticks);
                    assert!(is_on_step && is_between, "{sql} gave {text} for {limits:?}");
                }
            }
        }
    }
}

#[test]
fn an_axis_finds_the_ticks_around_a_value() {
    use crate::expr::Value;
    let around = |ty: &Type, text, of: &Type| Axis::of(ty).unwrap().around(&Value::parse(text, of).unwrap());
    assert_eq!(around(&Type::INT, "-2.5", &MONEY), Some((-3, -2)));
    assert_eq!(around(&MONEY, "0.1", &Type::Double), Some((10, 10)));
    assert_eq!(around(&MONEY, "1e-300", &Type::Double), Some((0, 1)));
    assert_eq!(around(&Type::Date, "1970-01-02 12:00:00+00", &Type::TIMESTAMPTZ), Some((1, 2)));
    assert!(around(&MONEY, "Infinity", &Type::Double).unwrap().0 > Axis::of(&MONEY).unwrap().bounds().1);
}
