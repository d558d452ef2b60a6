//! Values from a closed list: booleans, enums, and whatever a rule lists.

use std::collections::HashSet;

use super::ordered::Allowed;
use super::{Make, Maker};
use crate::expr::Value;
use crate::schema::Type;
use crate::values::distribution::Zipf;
use crate::values::generator::Generator;
use crate::values::style::Source;
use crate::values::{Axis, Cue, Limits, Style, World};

const FLAGS: [[&str; 2]; 3] = [["f", "t"], ["0", "1"], ["false", "true"]];

/// Most rows of a working app are in one of these states.
const HEALTHY: [&str; 9] =
    ["active", "enabled", "published", "paid", "approved", "confirmed", "available", "open", "completed"];

#[derive(Debug)]
pub struct Choice {
    values: Vec<String>,
    odds: Odds,
}

#[derive(Debug)]
enum Odds {
    Even,
    /// The chance of `true`, where the values are `false` and `true`.
    Flag(f64),
    /// One value takes a share of the rows, besides its even part of the rest.
    Favouring(usize, f64),
    Zipf(Zipf),
    /// The value that the persona would have, if it is among them.
    Personal(Box<Maker>),
}

impl Choice {
    pub fn new(ty: &Type, style: &Style, limits: &Limits, world: World) -> Option<Self> {
        let all = match (&limits.choices, ty) {
            (Some(choices), _) => choices,
            (None, Type::Enum { labels, .. }) => &labels[..],
            (None, Type::Other { accepted, .. }) => accepted,
            (None, _) => &["f".into(), "t".into()][..],
        };
        let folded = matches!(ty, Type::Text { folded: true, .. });
        let mut seen = HashSet::new();
        let is_new = |value: &&String| seen.insert(if folded { value.to_lowercase() } else { (*value).clone() });
        let choice =
            Self::among(all.iter().filter(|value| admits(ty, limits, value)).filter(is_new).cloned().collect(), style)?;
        let is_personal =
            matches!(choice.odds, Odds::Even) && style.generator().is_some_and(|generator| generator.is_personal());
        let is_named = |maker: &Maker| {
            (0..8).any(|sample| choice.place_of(maker, &Cue::of_index(sample), &mut Vec::new()).is_some())
        };
        let alternatives = style.generator().filter(|_| is_personal).into_iter().flat_map(Generator::and_alternatives);
        let personal = alternatives
            .filter_map(|generator| Maker::new(&Type::TEXT, &style.with(generator), &Limits::default(), world))
            .find(is_named);
        Some(Self { odds: personal.map(Box::new).map_or(choice.odds, Odds::Personal), ..choice })
    }

    /// Where the value of another maker is among these, in any case. `scratch` is left as it was.
    fn place_of(&self, maker: &Maker, cue: &Cue, scratch: &mut Vec<u8>) -> Option<usize> {
        let start = scratch.len();
        maker.write(*cue, scratch);
        let place = self.values.iter().position(|value| value.as_bytes().eq_ignore_ascii_case(&scratch[start..]));
        scratch.truncate(start);
        place
    }

    pub fn among(values: Vec<String>, style: &Style) -> Option<Self> {
        let place = |text: &str| values.iter().position(|value| value == text);
        let usual = style.usual.as_ref().and_then(|usual| place(&usual.text));
        let is_healthy = |value: &String| HEALTHY.iter().any(|word| value.eq_ignore_ascii_case(word));
        let usual = usual.or_else(|| values.iter().position(is_healthy));
        let odds = match (&style.source, style.odds(), usual) {
            (&Source::Zipf(exponent), ..) => Odds::Zipf(Zipf::new(exponent, values.len() as u64)),
            (_, Some(chance), _) if FLAGS.iter().any(|pair| values == pair) => Odds::Flag(chance),
            (.., Some(usual)) => Odds::Favouring(usual, 0.35),
            _ => Odds::Even,
        };
        (!values.is_empty()).then_some(Self { values, odds })
    }
}

fn admits(ty: &Type, limits: &Limits, text: &str) -> bool {
    let is_excluded = || limits.excluded.iter().any(|excluded| excluded == text);
    match (ty, Axis::of(ty)) {
        (Type::Enum { labels, .. }, _) => labels.iter().any(|label| label == text) && limits.admits_text(text),
        (Type::Text { max, .. }, _) => {
            max.is_none_or(|max| text.chars().count() <= max as usize) && limits.admits_text(text)
        }
        (_, Some(axis)) => Value::parse(text, ty).is_ok_and(|value| {
            // Infinity and NaN are on no tick, and are left to the caller's test.
            let ticks = axis.around(&value).filter(|_| limits.min.or(limits.max).is_some() || limits.step.is_some());
            !is_excluded() && ticks.is_none_or(|(below, above)| Allowed::admits(limits, below, above))
        }),
        (Type::Array(_), _) => {
            Value::parse(text, ty).is_ok_and(|value| !is_excluded() && limits.admits_length(value.elements().len()))
        }
        _ => !is_excluded(),
    }
}

impl Make for Choice {
    #[inline(always)]
    fn write(&self, cue: &Cue, out: &mut Vec<u8>) {
        let mut draw = cue.draw;
        let index = match self.odds {
            Odds::Flag(chance) => usize::from(draw.chance(chance)),
            Odds::Favouring(index, share) if draw.chance(share) => index,
            Odds::Zipf(zipf) => zipf.rank(&mut draw) as usize,
            Odds::Personal(ref maker) if cue.turn.is_some() => {
                self.place_of(maker, cue, out).unwrap_or_else(|| draw.below(self.size()) as usize)
            }
            Odds::Even | Odds::Favouring(..) | Odds::Personal(_) => draw.below(self.size()) as usize,
        };
        match self.values[index].as_bytes() {
            &[byte] => out.push(byte),
            text => out.extend_from_slice(text),
        }
    }

    fn size(&self) -> u64 {
        self.values.len() as u64
    }

    fn write_nth(&self, index: u64, out: &mut Vec<u8>) {
        out.extend_from_slice(self.values[(index % self.size()) as usize].as_bytes());
    }
}
