//! What each `format` asks of a value.

use std::sync::OnceLock;

use base64::engine::GeneralPurpose;
use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE};
use serde_json::{Value, json};

use super::demands::Demands;
use crate::json_schema::{Kinds, Regex};
use crate::schema::Type;
use crate::values::{Generator, Style};
use crate::{Error, Result};

const EMAIL: &str = r"^[A-Za-z0-9_%+-]+(\.[A-Za-z0-9_%+-]+)*@([A-Za-z0-9]+(-[A-Za-z0-9]+)*\.)+[A-Za-z]{2,}$";
const HOST: &str = r"^(?!.{254})([A-Za-z0-9]([A-Za-z0-9-]{0,61}[A-Za-z0-9])?\.)*[A-Za-z]{2,63}$";
const URI: &str = r"^https?://[A-Za-z0-9]+([.-][A-Za-z0-9]+)*(:[0-9]{2,4})?(/([A-Za-z0-9._~/?=&+@-]|%[0-9A-F]{2})*)?$";
const UUID: &str = r"^[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$";
const IPV4: &str = r"^((25[0-5]|2[0-4][0-9]|1[0-9]{2}|[1-9]?[0-9])\.){3}(25[0-5]|2[0-4][0-9]|1[0-9]{2}|[1-9]?[0-9])$";
const DATE: &str = r"^(19|20)[0-9]{2}-(0[1-9]|1[0-2])-(0[1-9]|1[0-9]|2[0-8])$";
const MOMENT: &str = r"^(19|20)[0-9]{2}-(0[1-9]|1[0-2])-(0[1-9]|1[0-9]|2[0-8])T([01][0-9]|2[0-3])(:[0-5][0-9]){2}(\.[0-9]{1,9})?(Z|\+00:00)$";

macro_rules! uuid_of_version {
    ($version:literal) => {
        concat!("^[0-9a-f]{8}-[0-9a-f]{4}-", $version, "[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$")
    };
}

/// Formats of strings: their names, the generator that makes them, and a pattern that only such strings match.
const STRINGS: [(&str, Option<&str>, &str); 31] = [
    ("email idn-email name-email", Some("email"), EMAIL),
    ("hostname idn-hostname", Some("hostname"), HOST),
    ("uri url iri uri-reference iri-reference uri-template", Some("url"), URI),
    ("ipv4 ip ipvanyaddress", Some("ipv4"), IPV4),
    ("uuid guid uuid4", None, UUID),
    ("uuid1", None, uuid_of_version!(1)),
    ("uuid3", None, uuid_of_version!(3)),
    ("uuid5", None, uuid_of_version!(5)),
    ("uuid6", None, uuid_of_version!(6)),
    ("uuid7", Some("uuid_v7"), uuid_of_version!(7)),
    ("uuid8", None, uuid_of_version!(8)),
    ("date", None, DATE),
    ("date-time datetime timestamp", None, MOMENT),
    ("date-time-local partial-date-time", None, r"^20[12][0-9]-0[1-9]-1[0-9]T1[0-9](:[0-5][0-9]){2}$"),
    ("time", None, r"^([01][0-9]|2[0-3]):[0-5][05]:00Z$"),
    ("time-local partial-time", None, r"^([01][0-9]|2[0-3]):[0-5][05]:00$"),
    ("duration", None, r"^P([1-9][0-9]?D|T[1-9]H|T[1-5][05]M)$"),
    ("ipv6", None, r"^2001:db8(:[1-9a-f][0-9a-f]{0,3}){6}$"),
    ("cidrv4 ipv4network ipv4interface ipvanynetwork ipvanyinterface", None, r"^10\.[1-9][0-9]?\.0\.0/(16|24)$"),
    ("cidrv6 ipv6network ipv6interface", None, r"^2001:db8:[1-9a-f][0-9a-f]{3}::/(48|64)$"),
    ("byte base64", None, r"^([A-Za-z0-9]{4}){4,}$"),
    ("base64url", None, r"^([A-Za-z0-9_-]{4}){4,}$"),
    ("json-pointer", None, r"^(/(items|name|tags|[0-9])){1,3}$"),
    ("relative-json-pointer", None, r"^[0-2](/(items|name|tags|[0-9])){0,2}$"),
    ("regex", None, r"^\^\[(a-z|A-Z|0-9)\][+*]\$$"),
    ("int32 int64 uint32 uint64", None, r"^[1-9][0-9]{0,5}$"),
    ("decimal", None, r"^[1-9][0-9]{0,3}\.[0-9]{2}$"),
    ("fraction", None, r"^[1-9]/[1-9][0-9]?$"),
    (
        "zoneinfo timezone",
        Some("time_zone"),
        r"^(America/(Chicago|New_York)|Asia/Tokyo|Europe/(Berlin|London|Paris)|UTC)$",
    ),
    ("path file-path", Some("file_path"), r"^[^\x00]+$"),
    ("jwt", None, r"^eyJhbGciOiJIUzI1NiIsInR5cCI6IkpXVCJ9\.eyJzdWIiOiIxIn0\.[A-Za-z0-9]{42}[AEIM]$"),
];

/// For each format whose meaning is agreed on, by the first name in its row, a string that just misses it.
const MISSES: [(&str, &str); 15] = [
    ("email", "ada.example.com"),
    ("hostname", "-shop.example.com"),
    ("uri", "https://example .com/{"),
    ("ipv4", "192.0.2.256"),
    ("ipv6", "2001:db8::1::2"),
    ("uuid", "4d5f65a8-4b1d-4095-b753-d75272ee69fg"),
    ("date", "2025-02-30"),
    ("date-time", "2025-02-30T12:00:00Z"),
    ("time", "25:00:00Z"),
    ("duration", "PT1D"),
    ("cidrv4", "10.1.0.0/33"),
    ("byte", "c2VlZA!?"),
    ("json-pointer", "items/0"),
    ("relative-json-pointer", "/items/0"),
    ("regex", "^[a-z+$"),
];

/// These say how a string is to be shown or sent, and take any.
const FREE_TEXT: [&str; 7] = ["password", "binary", "string", "text", "textarea", "markdown", "html"];

#[derive(Clone, Debug)]
pub struct Format {
    pub kinds: Kinds,
    /// The column type whose values, in this format's style, all have the format.
    pub column_type: Option<Type>,
    generator: Option<&'static str>,
    /// The row of [`STRINGS`].
    row: Option<usize>,
}

impl Format {
    /// Some names mean one thing for a string and another for a number.
    pub fn of(name: &str, kinds: Kinds) -> Option<Self> {
        let name = name.to_ascii_lowercase();
        if kinds.has(Kinds::NUMBER) { Self::for_numbers(&name) } else { Self::for_strings(&name) }
    }

    pub fn is_known(name: &str) -> bool {
        Self::of(name, Kinds::STRING).or(Self::of(name, Kinds::NUMBER)).is_some() || FREE_TEXT.contains(&name)
    }

    fn for_strings(name: &str) -> Option<Self> {
        let row = STRINGS.iter().position(|(names, ..)| names.split(' ').any(|known| known == name))?;
        let (names, generator, _) = STRINGS[row];
        let column_type = match names.split(' ').next()? {
            "uuid" => Some(Type::Uuid),
            "date" => Some(Type::Date),
            "date-time" => Some(Type::Timestamp { zoned: true, precision: 3 }),
            "date-time-local" => Some(Type::Timestamp { zoned: false, precision: 3 }),
            _ => generator.map(|_| Type::TEXT),
        };
        Some(Self { kinds: Kinds::STRING, column_type, generator, row: Some(row) })
    }

    fn for_numbers(name: &str) -> Option<Self> {
        let (unsigned, signed_name) = name.strip_prefix('u').map_or((false, name), |rest| (true, rest));
        let ty = match (name, signed_name) {
            ("float", _) => Type::Real,
            ("double" | "decimal", _) => Type::Double,
            ("unix-time", _) => Type::INT,
            ("timestamp", _) => Type::BIGINT,
            (_, "int" | "int128" | "integer") => Type::Integer { bits: 64, unsigned },
            (_, "int8" | "int16" | "int32" | "int64") => {
                Type::Integer { bits: signed_name[3..].parse().ok()?, unsigned }
            }
            _ => {
                let (precision, scale) = name.strip_prefix("decimal(")?.strip_suffix(')')?.split_once(',')?;
                let (precision, scale) = (precision.parse().ok()?, scale.parse().ok()?);
                Type::Numeric(
                    Some((precision, scale)).filter(|_| (1..=38).contains(&precision) && (0..=38).contains(&scale)),
                )
            }
        };
        let generator = matches!(name, "unix-time" | "timestamp").then_some("timestamp");
        Some(Self { kinds: Kinds::NUMBER, column_type: Some(ty), generator, row: None })
    }

    /// The generator to use, unless the style that a name suggests makes such values too, as `avatar_url` makes URLs.
    pub fn generator_beside(&self, guessed: &Style) -> Option<&'static str> {
        let is_kind_of =
            |general: &&str| guessed.generator().is_some_and(|it| it.name.ends_with(&format!("_{general}")));
        self.generator.filter(|general| !is_kind_of(general))
    }

    /// Whether a value that came from elsewhere, such as an example, is sure to have the format.
    pub fn admits(&self, value: &Value) -> bool {
        self.pattern().zip(value.as_str()).is_none_or(|(pattern, text)| pattern.is_match(text))
    }

    /// The nearest value that plainly lacks the format.
    pub fn miss(&self) -> Option<Value> {
        match self.column_type {
            Some(Type::Integer { bits: bits @ ..=32, unsigned }) if self.generator.is_none() => {
                Some((1u64 << (bits - u8::from(!unsigned))).into())
            }
            _ => MISSES.iter().find(|(name, _)| Some(*name) == self.first_name()).map(|(_, miss)| (*miss).into()),
        }
    }

    /// How text is encoded to have this format.
    pub fn encoding(&self) -> Option<GeneralPurpose> {
        match self.first_name()? {
            "byte" => Some(BASE64_STANDARD),
            "base64url" => Some(BASE64_URL_SAFE),
            _ => None,
        }
    }

    fn first_name(&self) -> Option<&'static str> {
        STRINGS[self.row?].0.split(' ').next()
    }

    /// Matches only strings of this format, though not all of them.
    pub fn pattern(&self) -> Option<Regex> {
        static COMPILED: [OnceLock<Regex>; STRINGS.len()] = [const { OnceLock::new() }; STRINGS.len()];
        let compile = |row: usize| Regex::try_from(STRINGS[row].2.to_owned()).expect("the formats' patterns are valid");
        self.row.map(|row| COMPILED[row].get_or_init(|| compile(row)).clone())
    }
}

impl Demands<'_> {
    pub fn format(&self, kinds: Kinds) -> Option<Format> {
        self.note(|notes| Format::of(notes.format.as_deref()?, kinds))
    }

    pub fn has_format(&self, value: &Value) -> bool {
        self.format(Kinds::STRING).is_none_or(|format| format.admits(value))
    }
}

/// The JSON Schema of what a generator makes. Fails with the nearest among the generators and the `other` names.
pub fn generator_schema<'a>(name: &str, other: impl IntoIterator<Item = &'a str>) -> Result<Value> {
    let Some(generator) = Generator::find(name) else {
        return Err(Error::unknown(
            "type or generator",
            name,
            other.into_iter().chain(Generator::all().map(|it| it.name)),
        ));
    };
    Ok(match generator.natural_type() {
        Type::Bool => json!({"type": "boolean"}),
        Type::Integer { .. } => json!({"type": "integer"}),
        Type::Numeric(_) | Type::Double => json!({"type": "number"}),
        Type::Date => json!({"type": "string", "format": "date"}),
        Type::Timestamp { .. } => json!({"type": "string", "format": "date-time"}),
        _ => json!({"type": "string"}),
    })
}
