//! Spells the values that lie at a given tick or have a given length.

use super::text;
use crate::expr::Value;
use crate::rules::text_of;
use crate::schema::Type;
use crate::values::{Axis, Cue, Limits, Maker, Style, World};

/// Longer values would outgrow an index's entry even when compressed, and nobody wants them in a fixture.
pub const LONGEST: u32 = 100_000;
const LONGEST_ARRAY: u32 = 1_000;
/// Up to here a value may be made of words, which compress too little for more.
const LONGEST_MADE: u32 = 300;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side {
    Low,
    High,
}

#[derive(Clone, Copy)]
pub struct Speller<'a> {
    pub ty: &'a Type,
    /// A valid value, which others may resemble.
    pub sample: Option<&'a str>,
    pub world: World,
}

impl Speller<'_> {
    pub fn ticks(&self, ticks: i128) -> Option<String> {
        let mut text = Vec::new();
        Axis::of(self.ty)?.write(ticks, &mut text);
        String::from_utf8(text).ok()
    }

    /// The value at one end of a range, then a few further in, for a float that rounds or a value that is excluded.
    pub fn end(&self, way: &Limits, side: Side) -> Vec<String> {
        let Some(axis) = Axis::of(self.ty) else { return Vec::new() };
        let (low, high) =
            (way.min.unwrap_or(i128::MIN).max(axis.bounds().0), way.max.unwrap_or(i128::MAX).min(axis.bounds().1));
        let (step, remainder) = way.step.unwrap_or((axis.resolution(), 0));
        let (first, step) = match side {
            Side::Low => (low + (remainder - low).rem_euclid(step), step),
            Side::High => (high - (high - remainder).rem_euclid(step), -step),
        };
        let is_float = matches!(self.ty.base(), Type::Real | Type::Double);
        let distances: &[i128] = if is_float { &[0, 1, 10, 100, 1_000, 100_000, 1_000_000] } else { &[0, 1] };
        let ticks = distances.iter().filter_map(|distance| first.checked_add(step.checked_mul(*distance)?));
        ticks.filter(|ticks| (low..=high).contains(ticks)).filter_map(|ticks| self.ticks(ticks)).collect()
    }

    /// Values of exactly this length, which try to keep within the other limits.
    pub fn of_length(&self, way: &Limits, length: u32) -> Vec<String> {
        let exact = Limits { min_length: length, max_length: Some(length), ..way.clone() };
        let made = || self.made(&exact).into_iter().filter(|text| !text::is_formula(text));
        let size = length as usize;
        match self.ty.base() {
            _ if length > LONGEST => Vec::new(),
            Type::Text { .. } => {
                let mut values = text::resized(self.sample.unwrap_or_default(), size);
                values.extend((length <= LONGEST_MADE).then(made).into_iter().flatten());
                values.extend(["x", "X", "1"].map(|letter| letter.repeat(size)));
                values.retain(|text| !text.ends_with(' ') && !text::is_formula(text));
                values
            }
            Type::Bytea => vec![format!("\\x{}", "ff".repeat(size))],
            Type::Bit { .. } => vec!["1".repeat(size)],
            Type::Array(_) if length == 0 => vec!["{}".into()],
            Type::Array(_) if length <= LONGEST_ARRAY => {
                let element = self.first_element().and_then(|element| self.array_of(&element, length));
                (length <= 20).then(made).into_iter().flatten().chain(element).collect()
            }
            Type::Json { .. } if way.json.is_some() && length <= LONGEST_ARRAY => made().collect(),
            _ => Vec::new(),
        }
    }

    /// A few values within some limits.
    pub fn made(&self, way: &Limits) -> Vec<String> {
        let Some(maker) = Maker::new(self.ty, &Style::uniform(), way, self.world) else { return Vec::new() };
        let make = |label| {
            let (draw, mut text) = (self.world.seed.fork(label), Vec::new());
            maker.write(Cue { draw, persona: draw.fork(1), ..Cue::default() }, &mut text);
            String::from_utf8(text).ok()
        };
        (0..2).filter_map(make).collect()
    }

    pub fn first_element(&self) -> Option<String> {
        let Type::Array(element) = self.ty.base() else { return None };
        text_of(Value::parse(self.sample?, self.ty).ok()?.elements().first()?, element)
    }

    /// An array that repeats one element, which need not be valid.
    pub fn array_of(&self, element: &str, length: u32) -> Option<String> {
        let elements = Value::Array(vec![Value::from(element); length as usize]);
        text_of(&elements, &Type::Array(Box::new(Type::TEXT)))
    }
}
