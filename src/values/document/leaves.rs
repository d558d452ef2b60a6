//! The strings and numbers of a document, which come from the same makers as a column's do.

use std::collections::HashMap;
use std::sync::{Arc, PoisonError, RwLock};

use base64::Engine;
use serde_json::Value;

use super::Format;
use super::demands::{Demands, Term};
use super::number::Line;
use super::search::{Dead, Found, Search, Site};
use crate::json_schema::{Kinds, Number, Regex, Rule, Size};
use crate::schema::{Column, Type};
use crate::values::{Cue, Limits, Maker, Pattern, Style, World};

const LONGEST_STRING: u64 = 1 << 20;
/// After this many attempts, the rules that can reject a value win over its format.
const FORMAT_ATTEMPTS: u32 = 24;

/// All that decides a leaf's maker.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Order {
    owner: String,
    name: String,
    generator: Option<String>,
    format: Option<String>,
    sort: Sort,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Sort {
    Text {
        least: u32,
        most: Option<u32>,
        patterns: Vec<String>,
    },
    /// The column type of the format.
    Formatted,
    Number(Line),
}

impl Sort {
    fn text(demands: &Demands<'_>, patterns: &[Regex]) -> Self {
        let (least, most) = demands.size(Size::Length);
        let patterns = patterns.iter().map(|pattern| pattern.translated().to_owned()).collect();
        Self::Text { least: least.min(LONGEST_STRING) as u32, most: u32::try_from(most).ok(), patterns }
    }
}

impl Default for Sort {
    fn default() -> Self {
        Self::Text { least: 0, most: None, patterns: Vec::new() }
    }
}

/// Keeps the makers that have been needed so far. What it holds never changes a value.
#[derive(Debug)]
pub struct Leaves {
    world: World,
    makers: RwLock<HashMap<Order, Option<Arc<Maker>>>>,
    patterns: RwLock<HashMap<String, Option<Arc<Pattern>>>>,
}

impl Leaves {
    pub fn new(world: World) -> Self {
        Self { world, makers: RwLock::default(), patterns: RwLock::default() }
    }

    /// Whether some string has the format and keeps the rules on length and pattern.
    pub fn can_spell(&self, format: &Format, demands: &Demands<'_>) -> bool {
        let sort = Sort::text(demands, &patterns(demands, Some(format)));
        let order = Order { owner: String::new(), name: String::new(), generator: None, format: None, sort };
        self.make(&order, Cue::default()).is_some()
    }

    fn make(&self, order: &Order, cue: Cue) -> Option<String> {
        let mut text = Vec::new();
        remember(&self.makers, order, || self.maker(order).map(Arc::new))?.write(cue, &mut text);
        String::from_utf8(text).ok()
    }

    fn maker(&self, order: &Order) -> Option<Maker> {
        let kinds = if matches!(order.sort, Sort::Number(_)) { Kinds::NUMBER } else { Kinds::STRING };
        let format = order.format.as_deref().and_then(|name| Format::of(name, kinds));
        let (ty, limits) = match &order.sort {
            Sort::Text { least, most, patterns } => {
                let compile = |source: &String| remember(&self.patterns, source, || Pattern::new(source).ok());
                let patterns = patterns.iter().map(compile).collect::<Option<_>>()?;
                (Type::TEXT, Limits { min_length: *least, max_length: *most, patterns, ..Limits::default() })
            }
            Sort::Formatted => (format.clone()?.column_type?, Limits::default()),
            Sort::Number(line) => {
                let scale = i16::try_from(line.scale).ok().filter(|scale| (0..=12).contains(scale))?;
                let sized = format
                    .as_ref()
                    .and_then(|it| it.column_type.clone())
                    .filter(|ty| matches!(ty, Type::Integer { .. }));
                let ty = if scale == 0 { sized.unwrap_or(Type::BIGINT) } else { Type::Numeric(Some((18, scale))) };
                let step = (line.step > 1).then_some((line.step, 0));
                let reachable = |ticks: i128| Some(ticks).filter(|ticks| ticks.abs() < 10i128.pow(18));
                (ty, Limits { min: reachable(line.low), max: reachable(line.high), step, ..Limits::default() })
            }
        };
        let column = Column { name: order.name.clone(), ty, not_null: true, ..Column::default() };
        let guessed = Style::guess(&order.owner, &column).in_api();
        let generator = order.generator.as_deref().or_else(|| format?.generator_beside(&guessed));
        let named = generator.and_then(|name| Style::named(name, &column.ty).ok());
        Maker::new(&column.ty, &named.unwrap_or(guessed), &limits, self.world)
    }
}

fn patterns(demands: &Demands<'_>, format: Option<&Format>) -> Vec<Regex> {
    let own = demands.held().filter_map(|rule| if let Rule::Pattern(pattern) = rule { Some(pattern) } else { None });
    own.cloned().chain(format.and_then(Format::pattern)).collect()
}

fn remember<K: Clone + Eq + std::hash::Hash, V: Clone>(
    known: &RwLock<HashMap<K, V>>,
    key: &K,
    make: impl FnOnce() -> V,
) -> V {
    if let Some(value) = known.read().unwrap_or_else(PoisonError::into_inner).get(key) {
        return value.clone();
    }
    let value = make();
    known.write().unwrap_or_else(PoisonError::into_inner).insert(key.clone(), value.clone());
    value
}

impl<'a> Search<'a> {
    fn leaf(&mut self, sort: Sort, demands: &Demands<'a>, site: Site<'_>) -> Option<String> {
        let (generator, format) =
            (demands.note(|notes| notes.generator.clone()), demands.note(|notes| notes.format.clone()));
        self.place(&Order { owner: site.owner.into(), name: site.name.into(), generator, format, sort }, site)
    }

    fn word_of(&mut self, sort: Sort, site: Site<'_>) -> Option<String> {
        self.place(
            &Order { owner: String::new(), name: String::new(), generator: Some("word".into()), format: None, sort },
            site,
        )
    }

    fn place(&mut self, order: &Order, site: Site<'_>) -> Option<String> {
        let label = self.draw.word();
        let draw = self.draw.fork(label);
        // A value that comes from the persona would be the same on every attempt.
        let persona = if site.attempt == 0 { site.persona } else { draw.fork(1) };
        self.leaves.make(order, Cue { draw, persona, ..Cue::default() })
    }

    pub fn string(&mut self, demands: &Demands<'a>, site: Site<'_>) -> Found {
        let (least, most) = demands.size(Size::Length);
        if least > LONGEST_STRING {
            return Err(Dead::at(demands, format!("`minLength` is above the limit of {LONGEST_STRING}")).certain());
        }
        let format = demands.format(Kinds::STRING).filter(|_| site.attempt < FORMAT_ATTEMPTS);
        let wrapped = (!site.is_desperate()).then(|| self.wrapped(demands, site)).flatten();
        if let Some(value) = wrapped.map(Value::from).filter(|value| demands.admits(value)) {
            return Ok(value);
        }
        let is_typed =
            format.as_ref().is_some_and(|format| !matches!(format.column_type, None | Some(Type::Text { .. })));
        if is_typed && site.attempt < 2 {
            let cell = self.leaf(Sort::Formatted, demands, site);
            let value = cell
                .zip(format.as_ref().and_then(|it| it.column_type.as_ref()))
                .map(|(cell, ty)| ty.property_value(&cell));
            if let Some(value) = value.filter(|value| demands.admits(value)) {
                return Ok(value);
            }
        }
        let patterns = patterns(demands, format.as_ref());
        if patterns.is_empty() && site.is_desperate() && site.attempt % 2 == 1 {
            return Ok(self.noise(least, most).into());
        }
        let sort = Sort::text(demands, &patterns);
        let text = self.leaf(sort, demands, site).filter(|text| patterns.iter().all(|pattern| pattern.is_match(text)));
        let rules = || demands.quote(|rule| rule.subject() == Kinds::STRING);
        text.map(Value::from).ok_or_else(|| Dead::at(demands, format!("found no string that satisfies {}", rules())))
    }

    /// A string that stands for another value: JSON or a number as text, or text in Base64.
    fn wrapped(&mut self, demands: &Demands<'a>, site: Site<'_>) -> Option<String> {
        let encoding = demands.format(Kinds::STRING).and_then(|format| format.encoding());
        let text = match demands.content() {
            Some(id) => self.optional(|search| search.value(&[Term::Is(id)], site.inner(1), &[])).ok()?.to_string(),
            None if encoding.is_some() => [(); 3].map(|()| self.word(0)).join(" "),
            None => return None,
        };
        // Readers disagree on padding, and whole groups of three bytes need none.
        let filler = " ".repeat(text.len().next_multiple_of(3) - text.len());
        Some(encoding.map(|encoding| encoding.encode(format!("{text}{filler}"))).unwrap_or(text))
    }

    /// Characters of every sort, for a string that must differ from what is usual.
    fn noise(&mut self, least: u64, most: u64) -> String {
        let alphabet = *self.draw.pick(&[&b"abcdefghijklmnopqrstuvwxyz"[..], b"0123456789", b"QXZ", b"!#~ _-"]);
        let length = (least + self.draw.below(9)).min(most);
        (0..length).map(|_| char::from(*self.draw.pick(alphabet))).collect()
    }

    /// A key for a map, with a number after it unless that is 0.
    pub fn word(&mut self, number: usize) -> String {
        let word = self.word_of(Sort::default(), Site::root("", "", self.draw)).unwrap_or_default();
        if number == 0 { word } else { format!("{word}{number}") }
    }

    pub fn name_matching(&mut self, pattern: &Regex, site: Site<'_>) -> Option<String> {
        // Keys that are numbers are often read into a small integer type.
        let number = (1 + self.draw.below(99 << site.attempt.min(20))).to_string();
        if pattern.is_match(&number) && !pattern.is_match("word") {
            return Some(number);
        }
        let sort = Sort::Text { least: 1, most: None, patterns: vec![pattern.translated().into()] };
        self.word_of(sort, site)
    }

    pub fn number(&mut self, demands: &Demands<'a>, kind: Kinds, site: Site<'_>) -> Found {
        let format = demands.format(Kinds::NUMBER);
        let ty = format.as_ref().and_then(|format| format.column_type.clone()).unwrap_or(Type::Double);
        let kind = if matches!(ty, Type::Integer { .. }) && kind.has(Kinds::INTEGER) { Kinds::INTEGER } else { kind };
        let line =
            Line::of(demands, kind).ok_or_else(|| Dead::at(demands, "found no number within the bounds"))?.as_in(&ty);
        let believable = (!site.is_desperate()).then(|| self.leaf(Sort::Number(line), demands, site)).flatten();
        let believable = believable.and_then(|text| text.parse::<serde_json::Number>().ok()).map(Number::from);
        let mut number = believable.filter(|&number| demands.admits(&number.into()));
        // Most validators divide floats, and so reject 19.99 as a multiple of 0.01.
        let survives_floats =
            |number: &Number| demands.steps().all(|step| (number.to_f64() / step.to_f64()).fract() == 0.0);
        for _ in 0..8 {
            if !number.as_ref().is_some_and(survives_floats) {
                number = Some(line.number(line.draw(100 << site.attempt.min(20), &mut self.draw)));
            }
        }
        Ok(number.unwrap_or_default().into())
    }
}
