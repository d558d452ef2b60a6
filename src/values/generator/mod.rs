//! Named generators: what an email address, a price or a birthday looks like, before any limits apply.

mod catalog;
mod pen;
mod template;

use std::collections::HashMap;
use std::sync::{LazyLock, OnceLock};

pub(super) use pen::{Pen, Writer};
pub(super) use template::Template;

use super::axis::Unit;
use super::{Axis, Draw};
use crate::expr::calendar::{DAY, MINUTE, SECOND};
use crate::schema::Type;

/// One of the entries that `seed generators` lists.
#[derive(Debug)]
pub struct Generator {
    pub name: &'static str,
    /// What it makes, as a noun phrase.
    pub about: &'static str,
    pub(super) kind: Kind,
    /// The columns that it is guessed for, without underscores: `zip`, or `name:company,vendor` for the name of a
    /// company or vendor, be that the table or the word before.
    pub(super) columns: &'static str,
    pub(super) tagging: Tagging,
    pub(super) null_rate: f64,
    /// The generator to try where this one does not fit the limits.
    alternative: Option<&'static str>,
    /// Whether rows take turns through its values, and the columns of a row agree on one.
    is_roster: bool,
    /// Whether its text follows from the persona alone.
    pub(super) is_fact: bool,
    /// Whether a tag goes before the first dot, so that a file keeps its extension and a host its domain.
    pub(super) keeps_ending: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Kind {
    /// In the language of [`Template`].
    Template(&'static str),
    Code(Writer),
    /// In millionths.
    Number(Span),
    /// In microseconds from now.
    Moment(Span),
    /// In microseconds from midnight.
    Clock(Span),
    Duration(Span),
    /// The chance of being true.
    Flag(f64),
    /// A shape as for [`Style::json`](super::Style::json).
    Json(&'static str),
}

/// The values that are natural for something ordered.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    pub low: i64,
    pub high: i64,
    /// Values are round: `ending` more than a multiple of `grain`.
    pub grain: i64,
    pub ending: i64,
    pub spread: Spread,
    /// For the end of something, how far it lies beyond a lower limit, which is its start.
    pub reach: Option<i64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Spread {
    Even,
    MostlyLow,
    MostlyHigh,
    /// Higher for an older persona.
    Age,
    /// Lower for an older persona.
    Birth,
    /// When the persona's period starts, and a little after that, for two spans that are the same.
    Start,
    End,
    Latitude,
    Longitude,
}

/// How a text shows its [tag](super::Cue::tag).
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Tagging {
    /// At the end, after this.
    After(&'static str),
    /// Before the `@`.
    Mailbox,
    /// Scrambled into a text of at most `length` characters, which has room for `capacity` tags. What a greater tag
    /// has beyond that goes at the end, after `joint`.
    Within { capacity: u64, length: u32, joint: &'static str },
}

impl Generator {
    /// Every generator, under the name of its topic.
    pub fn topics() -> impl Iterator<Item = (&'static str, &'static [Self])> {
        catalog::TOPICS.iter().copied()
    }

    pub fn all() -> impl Iterator<Item = &'static Self> {
        Self::topics().flat_map(|(_, generators)| generators)
    }

    pub(super) fn find(name: &str) -> Option<&'static Self> {
        ENTRIES.get(name).map(|entry| entry.0)
    }

    /// For names that this crate spells out.
    pub(super) fn known(name: &str) -> &'static Self {
        Self::find(name).unwrap_or_else(|| panic!("the catalog has no `{name}`"))
    }

    /// This generator, then its alternative, then that one's.
    pub(super) fn and_alternatives(&'static self) -> impl Iterator<Item = &'static Self> {
        std::iter::successors(Some(self), |generator| generator.alternative.map(Self::known))
    }

    /// `None` unless it makes text.
    pub(super) fn template(&self) -> Option<&'static Template> {
        let compiled = &ENTRIES.get(self.name)?.1;
        match self.kind {
            Kind::Template(source) if self.is_roster => Some(compiled.get_or_init(|| Template::roster(source))),
            Kind::Template(source) => Some(compiled.get_or_init(|| Template::parse(source))),
            Kind::Code(writer) => Some(compiled.get_or_init(|| Template::Code(writer))),
            _ => None,
        }
    }

    /// Whether it tells of the row's person, place or locale.
    pub(super) fn is_personal(&self) -> bool {
        !self.is_roster && self.template().is_some_and(Template::reads_persona)
    }

    /// The type that suits its values best.
    pub fn natural_type(&self) -> Type {
        match self.kind {
            Kind::Template(_) | Kind::Code(_) => Type::TEXT,
            Kind::Number(span) if span.grain == MILLION / 100 || span.ending != 0 => Type::Numeric(Some((18, 2))),
            Kind::Number(span) if span.grain % MILLION == 0 => Type::BIGINT,
            Kind::Number(_) => Type::Double,
            Kind::Moment(span) if span.grain == DAY => Type::Date,
            Kind::Moment(_) => Type::TIMESTAMPTZ,
            Kind::Clock(_) => Type::Time { zoned: false, precision: 6 },
            Kind::Duration(_) => Type::Interval,
            Kind::Flag(_) => Type::Bool,
            Kind::Json(_) => Type::JSONB,
        }
    }

    pub(super) fn can_fill(&self, ty: &Type) -> bool {
        let is_number = |ty: &Type| Axis::of(ty).is_some_and(|axis| matches!(axis.unit, Unit::Number { .. }));
        match (self.kind, ty.base()) {
            (_, Type::Text { .. } | Type::Json { .. }) => true,
            (_, Type::Array(inner) | Type::Range(inner) | Type::Multirange(inner)) => self.can_fill(inner),
            (Kind::Flag(_), Type::Bool)
            | (Kind::Moment(_), Type::Date | Type::Timestamp { .. })
            | (Kind::Clock(_), Type::Time { .. })
            | (Kind::Duration(_), Type::Interval) => true,
            (Kind::Number(_) | Kind::Moment(_) | Kind::Flag(_), ty) => is_number(ty),
            (_, Type::Uuid) => self.name.starts_with("uuid"),
            (_, Type::Inet | Type::Cidr) => matches!(self.name, "ipv4" | "ipv6" | "cidr"),
            (_, Type::MacAddr | Type::MacAddr8) => self.name == "mac_address",
            _ => false,
        }
    }
}

static ENTRIES: LazyLock<HashMap<&str, (&Generator, OnceLock<Template>)>> =
    LazyLock::new(|| Generator::all().map(|generator| (generator.name, (generator, OnceLock::new()))).collect());

/// A common English noun in lower case.
pub(super) fn plain_word(draw: &mut Draw) -> &'static str {
    static WORDS: LazyLock<Vec<&str>> = LazyLock::new(|| catalog::WORDS.split('|').collect());
    draw.pick::<&str>(&WORDS)
}

const MILLION: i64 = 1_000_000;

/// The vocabulary that the catalog is written in.
impl Generator {
    const fn new(name: &'static str, about: &'static str, kind: Kind) -> Self {
        let tagging = Tagging::After(" ");
        Self {
            name,
            about,
            kind,
            columns: "",
            tagging,
            null_rate: 0.1,
            alternative: None,
            is_roster: false,
            is_fact: false,
            keeps_ending: false,
        }
    }

    const fn text(name: &'static str, about: &'static str, template: &'static str) -> Self {
        Self::new(name, about, Kind::Template(template))
    }

    /// Text without spaces.
    const fn token(name: &'static str, about: &'static str, template: &'static str) -> Self {
        Self::text(name, about, template).tag_after("-")
    }

    /// The names of things. The template holds nothing but text and choices.
    const fn roster(name: &'static str, about: &'static str, template: &'static str) -> Self {
        Self { is_roster: true, ..Self::text(name, about, template).always() }
    }

    const fn code(name: &'static str, about: &'static str, writer: Writer) -> Self {
        Self::new(name, about, Kind::Code(writer))
    }

    /// Code that reads the persona, and draws nothing of its own.
    const fn fact(name: &'static str, about: &'static str, writer: Writer) -> Self {
        Self { is_fact: true, ..Self::code(name, about, writer) }
    }

    const fn number(name: &'static str, about: &'static str, low: f64, high: f64, grain: f64) -> Self {
        const fn millionths(number: f64) -> i64 {
            (number * 1e6 + 0.5_f64.copysign(number)) as i64
        }
        Self::new(name, about, Kind::Number(Span::new(millionths(low), millionths(high), millionths(grain))))
    }

    const fn moment(name: &'static str, about: &'static str, first_day: i64, last_day: i64) -> Self {
        Self::new(name, about, Kind::Moment(Span::new(first_day * DAY, last_day * DAY, SECOND)))
    }

    const fn clock(name: &'static str, about: &'static str, first_hour: i64, last_hour: i64) -> Self {
        Self::new(name, about, Kind::Clock(Span::new(first_hour * 60 * MINUTE, last_hour * 60 * MINUTE, 15 * MINUTE)))
    }

    const fn flag(name: &'static str, about: &'static str, chance: f64) -> Self {
        Self::new(name, about, Kind::Flag(chance)).always()
    }

    const fn json(name: &'static str, about: &'static str, shape: &'static str) -> Self {
        Self::new(name, about, Kind::Json(shape))
    }

    const fn on(self, columns: &'static str) -> Self {
        Self { columns, ..self }
    }

    const fn nulls(self, null_rate: f64) -> Self {
        Self { null_rate, ..self }
    }

    const fn always(self) -> Self {
        self.nulls(0.0)
    }

    const fn or(self, alternative: &'static str) -> Self {
        Self { alternative: Some(alternative), ..self }
    }

    const fn tagged(self, tagging: Tagging) -> Self {
        Self { tagging, ..self }
    }

    const fn tag_after(self, joint: &'static str) -> Self {
        self.tagged(Tagging::After(joint))
    }

    const fn tag_before_dot(self) -> Self {
        Self { keeps_ending: true, ..self.tag_after("-") }
    }

    /// For text of a fixed length whose [serial](Pen::serial) has this many values.
    const fn serial(self, capacity: u64, length: u32) -> Self {
        self.tagged(Tagging::Within { capacity, length, joint: "-" })
    }

    const fn span(&mut self) -> &mut Span {
        match &mut self.kind {
            Kind::Number(span) | Kind::Moment(span) | Kind::Clock(span) | Kind::Duration(span) => span,
            _ => panic!("only ordered values have a span"),
        }
    }

    const fn spread(mut self, spread: Spread) -> Self {
        self.span().spread = spread;
        self
    }

    const fn mostly_low(self) -> Self {
        self.spread(Spread::MostlyLow)
    }

    const fn rounded(mut self, grain: i64, ending: i64) -> Self {
        (self.span().grain, self.span().ending) = (grain, ending);
        self
    }

    const fn reaching(mut self, reach: i64) -> Self {
        self.span().reach = Some(reach);
        self
    }
}

impl Span {
    const fn new(low: i64, high: i64, grain: i64) -> Self {
        Self { low, high, grain, ending: 0, spread: Spread::Even, reach: None }
    }
}

impl Spread {
    pub(super) fn reads_persona(self) -> bool {
        !matches!(self, Self::Even | Self::MostlyLow | Self::MostlyHigh)
    }
}
