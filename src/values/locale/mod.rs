//! Locales: the names, cities, streets and phone numbers of a country, which a persona picks from.

mod countries;

use std::sync::OnceLock;

use super::Draw;
use super::generator::Template;
use super::spelling::{Snippet, Spelling, as_text};
use countries::COUNTRIES;

/// A language and country.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Locale(usize);

impl Locale {
    /// Takes `de_DE`, `de-de` or `de`. Fails with the nearest known name.
    pub fn named(name: &str) -> crate::Result<Self> {
        let wanted = name.replace('-', "_");
        let is_wanted = |known: &str| known.eq_ignore_ascii_case(&wanted) || known[..2].eq_ignore_ascii_case(&wanted);
        let found = Self::all().find(|locale| is_wanted(locale.name()));
        found.ok_or_else(|| crate::Error::unknown("locale", name, Self::all().map(Self::name)))
    }

    pub fn all() -> impl Iterator<Item = Self> {
        (0..COUNTRIES.len()).map(Self)
    }

    pub fn name(self) -> &'static str {
        COUNTRIES[self.0].name
    }

    #[inline]
    pub(super) fn country(self) -> &'static Country {
        static PREPARED: [OnceLock<Country>; COUNTRIES.len()] = [const { OnceLock::new() }; COUNTRIES.len()];
        PREPARED[self.0].get_or_init(|| Country::new(&COUNTRIES[self.0]))
    }
}

/// A locale as it is written down.
#[derive(Debug)]
pub struct Facts {
    pub name: &'static str,
    pub country: &'static str,
    pub alpha3: &'static str,
    pub currency: &'static str,
    pub calling_code: &'static str,
    /// Names with spaces between them. A `/` starts the Latin spelling of one.
    women: &'static str,
    men: &'static str,
    families: Families,
    pub name_order: NameOrder,
    /// A template for a street and a number in it.
    street: &'static str,
    /// The parts of an address in order: `S`treet, `C`ity, `R`egion, its code `A`, and `P`ostcode.
    pub address: &'static str,
    /// A line each: name; region; its code; postcode template; phone number with `#` for the free digits; latitude;
    /// longitude; time zone.
    cities: &'static str,
}

#[derive(Debug)]
enum Families {
    Written(&'static str),
    Listed(&'static [&'static str]),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NameOrder {
    GivenFirst,
    /// With this between the two.
    FamilyFirst(&'static str),
}

/// A locale made ready for writing.
#[derive(Debug)]
pub struct Country {
    pub facts: &'static Facts,
    pub street: Template,
    /// Women's, then men's.
    given_names: Vec<Name>,
    women: usize,
    family_names: Vec<Name>,
    cities: Vec<City>,
}

#[derive(Debug)]
pub struct Name {
    pub native: Snippet,
    pub latin: Snippet,
    /// Lower-case ASCII letters.
    pub plain: Snippet,
}

#[derive(Clone, Copy)]
pub struct Person {
    pub given: &'static Name,
    pub family: &'static Name,
    pub is_woman: bool,
    /// Random bits for this person's other choices, such as the form of an email address.
    pub habits: u16,
}

#[derive(Debug)]
pub struct City {
    pub name: Name,
    pub region: &'static str,
    pub region_code: &'static str,
    pub postcode: Template,
    /// As dialled within the country, without its last digits, of which there are `free_digits`.
    pub phone: Snippet,
    pub free_digits: usize,
    /// Latitude and longitude, in millionths of a degree.
    position: [i64; 2],
    pub time_zone: &'static str,
}

impl Country {
    fn new(facts: &'static Facts) -> Self {
        let names = |list: &'static str| list.split_whitespace().map(Name::new);
        let family_names = match facts.families {
            Families::Written(list) => names(list).collect(),
            Families::Listed(list) => list.iter().map(|name| Name::new(name.trim())).collect(),
        };
        Self {
            facts,
            street: Template::parse(facts.street),
            given_names: names(facts.women).chain(names(facts.men)).collect(),
            women: facts.women.split_whitespace().count(),
            family_names,
            cities: facts.cities.trim().lines().map(|line| City::new(line).expect("a city has eight fields")).collect(),
        }
    }

    #[inline]
    pub fn person(&'static self, mut persona: Draw) -> Person {
        let word = persona.word();
        let index = |bits: u64, size: usize| (((bits & 0xff_ffff) * size as u64) >> 24) as usize;
        let given = index(word >> 40, self.given_names.len());
        let family = &self.family_names[index(word >> 16, self.family_names.len())];
        Person { given: &self.given_names[given], family, is_woman: given < self.women, habits: word as u16 }
    }

    #[inline]
    pub fn city(&'static self, persona: Draw) -> &'static City {
        persona.fork(CITY).pick(&self.cities)
    }

    /// The latitude and longitude of a spot in the persona's city, in millionths of a degree.
    pub fn position(&'static self, persona: Draw) -> [i64; 2] {
        let mut spot = persona.fork(SPOT);
        self.city(persona).position.map(|centre| centre + spot.between(-20_000, 20_000) as i64)
    }
}

/// Labels for the forks of a persona.
const CITY: u64 = 1;
const SPOT: u64 = 2;
pub const STREET: u64 = 3;
pub const POSTCODE: u64 = 4;
pub const AGE: u64 = 5;
pub const CARD: u64 = 6;
pub const FILE: u64 = 7;
pub const PERIOD: u64 = 9;

impl Name {
    fn new(entry: &'static str) -> Self {
        let (native, latin) = entry.split_once('/').unwrap_or((entry, entry));
        let mut plain = latin.as_bytes().to_vec();
        Spelling::Joined.apply(&mut plain, 0);
        Self { native: Snippet::new(native), latin: Snippet::new(latin), plain: Snippet::new(as_text(&plain)) }
    }
}

impl City {
    fn new(line: &'static str) -> Option<Self> {
        let fields: Vec<&str> = line.split(';').map(str::trim).collect();
        let [name, region, region_code, postcode, number, latitude, longitude, time_zone] = fields[..] else {
            return None;
        };
        let degrees = |text: &str| text.parse::<f64>().ok().map(|degrees| (degrees * 1e6) as i64);
        let phone = number.trim_end_matches('#');
        Some(Self {
            name: Name::new(name),
            region,
            region_code,
            postcode: Template::parse(postcode),
            phone: Snippet::new(phone),
            free_digits: number.len() - phone.len(),
            position: [degrees(latitude)?, degrees(longitude)?],
            time_zone,
        })
    }
}
