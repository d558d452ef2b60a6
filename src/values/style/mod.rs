//! What a column's values should be like: guessed from the schema, or asked for by a seed file.

mod guess;
mod lookup;
mod property;

use std::sync::Arc;

use serde_json::Value as Json;

pub use lookup::{singular, words};

use super::Draw;
use super::generator::{Generator, Kind, Template};
use super::spelling::Spelling;
use crate::json_schema::JsonSchema;
use crate::schema::{Column, Type};
use crate::{Error, Result};

const USUAL_NULL_RATE: f64 = 0.1;

/// What a column's values should be like. Limits always win over it.
#[derive(Clone, Debug, Default)]
pub struct Style {
    pub(super) source: Source,
    /// Takes the place of the source in a share of rows.
    pub(super) usual: Option<Usual>,
    pub(super) spelling: Spelling,
    /// Follows the source's text: the "Warehouse" of "Main Warehouse".
    pub(super) noun: Option<Arc<str>>,
    /// Forks the persona, so that a row's billing address is not its shipping address. 0 is the row's own.
    pub(super) party: u64,
    /// The names that the style was guessed from, which serve again for the parts of a nested value.
    pub(super) table: Option<Arc<str>>,
    pub(super) column: Option<Arc<str>>,
    null_rate: Option<f64>,
    reads_persona: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) enum Source {
    /// Whatever is ordinary for the type.
    #[default]
    Plain,
    Generator(&'static Generator),
    /// A boolean with this chance of being true.
    Odds(f64),
    Uniform,
    Normal {
        mean: i128,
        deviation: i128,
    },
    Zipf(f64),
    /// JSON with `{{generator}}` in its strings.
    Shape(Arc<Json>),
    /// JSON like a column's default.
    Example(Arc<Json>),
    Document(JsonSchema),
}

/// A column's literal default.
#[derive(Clone, Debug)]
pub(super) struct Usual {
    pub text: Arc<str>,
    pub share: f64,
}

impl Style {
    /// The style that a column's name, type and default suggest.
    pub fn guess(table: &str, column: &Column) -> Self {
        let style = guess::guess(table, &column.name, &column.ty, column.default.as_deref());
        match &column.property {
            Some(property) => style.for_property(&property.schema, &column.ty),
            None => style,
        }
    }

    /// The style for a field of this one's values, or with `None` for the same column under another type.
    pub(super) fn guess_part(&self, field: Option<&str>, ty: &Type) -> Self {
        let name = field.or(self.column.as_deref()).unwrap_or_default();
        let part = guess::guess(self.table.as_deref().unwrap_or_default(), name, ty, None);
        Self { party: if part.party == 0 { self.party } else { part.party }, ..part }
    }

    /// A generator of `seed generators`. Fails with the nearest known name, or where it cannot fill this type.
    pub fn named(name: &str, ty: &Type) -> Result<Self> {
        let generator = find(name)?;
        if !generator.can_fill(ty) {
            let message =
                format!("the generator `{name}` makes {}, which this column's type cannot hold", generator.about);
            return Err(Error::input(message).help("`seed generators` lists the others"));
        }
        Ok(Self::of(generator))
    }

    pub(super) fn of(generator: &'static Generator) -> Self {
        let reads_persona = match generator.kind {
            Kind::Number(span) | Kind::Moment(span) => span.spread.reads_persona(),
            Kind::Json(_) => true,
            _ => generator.template().is_some_and(Template::reads_persona),
        };
        Self { null_rate: Some(generator.null_rate), reads_persona, ..Self::from(Source::Generator(generator)) }
    }

    /// Another generator, for the same table and party.
    pub(super) fn with(&self, generator: &'static Generator) -> Self {
        Self { party: self.party, table: self.table.clone(), ..Self::of(generator) }
    }

    /// Evenly over whatever the limits allow, which is what a seed file's `range` asks for.
    pub fn uniform() -> Self {
        Self::from(Source::Uniform)
    }

    /// A bell curve, in ticks of the type's [`Axis`](super::Axis).
    pub fn normal(mean: i128, deviation: i128) -> Self {
        Self::from(Source::Normal { mean, deviation })
    }

    /// Zipf's law over the allowed range or choices: the lowest or first is the most common.
    pub fn zipf(exponent: f64) -> Self {
        Self::from(Source::Zipf(exponent))
    }

    /// JSON like `shape`, in which a string such as `"{{email}}"` names a generator.
    pub fn json(shape: &Json) -> Result<Self> {
        check_shape(shape)?;
        Ok(Self { reads_persona: true, ..Self::from(Source::Shape(Arc::new(shape.clone()))) })
    }

    fn from(source: Source) -> Self {
        Self { source, ..Self::default() }
    }

    /// The share of rows in which an optional column is NULL: high for `deleted_at`, low for most.
    pub fn null_rate(&self) -> f64 {
        self.null_rate.unwrap_or(USUAL_NULL_RATE)
    }

    /// Whether values come from [`Cue::persona`](super::Cue::persona).
    pub fn reads_persona(&self) -> bool {
        self.reads_persona
    }

    /// For `seed explain`: "an email address", "a price".
    pub fn describe(&self) -> String {
        let source = match &self.source {
            Source::Generator(_) if self.spelling == Spelling::Slug => "a slug of the row's name".into(),
            Source::Generator(_) if self.noun.is_some() => "a name made from the table's".into(),
            Source::Generator(generator) => generator.about.into(),
            Source::Plain => "an ordinary value of its type".into(),
            Source::Odds(chance) => format!("true in {:.0}% of rows", chance * 100.0),
            Source::Uniform => "a value spread evenly over its range".into(),
            Source::Normal { .. } => "a value from a bell curve".into(),
            Source::Zipf(exponent) => format!("a value by Zipf's law, with the exponent {exponent}"),
            Source::Shape(_) => "JSON of the given shape".into(),
            Source::Example(_) => "JSON like its default".into(),
            Source::Document(_) => "JSON that satisfies its schema".into(),
        };
        match &self.usual {
            Some(usual) if usual.share == super::document::EXAMPLE_SHARE => format!("{source}, or its example"),
            Some(usual) if usual.share < 1.0 => format!("{source}, most often its default"),
            Some(_) => "its default".into(),
            None => source,
        }
    }

    pub(super) fn generator(&self) -> Option<&'static Generator> {
        match self.source {
            Source::Generator(generator) => Some(generator),
            _ => None,
        }
    }

    /// The chance of `true`, if the style is that of a flag.
    pub(super) fn odds(&self) -> Option<f64> {
        match self.source {
            Source::Odds(chance) | Source::Generator(&Generator { kind: Kind::Flag(chance), .. }) => Some(chance),
            _ => None,
        }
    }

    /// Randomness that the columns of a table share.
    pub(super) fn table_draw(&self, seed: Draw) -> Draw {
        seed.fork(label(self.table.as_deref().unwrap_or_default())).fork(self.party.rotate_left(1))
    }
}

/// The persona of a [party](Style::party).
#[inline]
pub(super) fn persona_of(party: u64, persona: Draw) -> Draw {
    if party == 0 { persona } else { persona.fork(party) }
}

/// A number to fork a draw by: the FNV-1a hash of a name.
pub(super) fn label(name: &str) -> u64 {
    name.bytes().fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}

fn find(name: &str) -> Result<&'static Generator> {
    Generator::find(name).ok_or_else(|| Error::unknown("generator", name, Generator::all().map(|known| known.name)))
}

/// Splits a string of a JSON shape into pieces of text, each with the name in `{{ }}` that follows it.
pub(super) fn placeholders(mut text: &str) -> impl Iterator<Item = (&str, Option<&str>)> {
    std::iter::from_fn(move || {
        let whole = Some(std::mem::take(&mut text)).filter(|text| !text.is_empty())?;
        let found = whole.split_once("{{").and_then(|(before, rest)| Some((before, rest.split_once("}}")?)));
        let Some((before, (name, after))) = found else { return Some((whole, None)) };
        text = after;
        Some((before, Some(name.trim())))
    })
}

fn check_shape(shape: &Json) -> Result<()> {
    match shape {
        Json::String(text) => placeholders(text).filter_map(|piece| piece.1).try_for_each(|name| find(name).map(drop)),
        Json::Array(items) => items.iter().try_for_each(check_shape),
        Json::Object(fields) => fields.values().try_for_each(check_shape),
        _ => Ok(()),
    }
}
