//! Lists the limits of a column: the values at which its type, its rules or the seed file's wishes end.

use super::spell::{LONGEST, Side, Speller};
use super::{text, times};
use crate::expr::Value;
use crate::schema::{Dialect, Type};
use crate::values::{Axis, Limits};

/// Hard text takes up to four bytes a character, so it must stay shorter than plain text.
const LONGEST_HARD: u32 = 10_000;
const UNBOUNDED_HARD: u32 = 64;

/// One limit, with the values that may stand for it, the nearest first.
pub struct Edge {
    pub name: String,
    pub values: Vec<String>,
    pub weight: Weight,
}

/// Rows take the weightier limits first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Weight {
    /// Someone wrote this limit down, so failing to reach it is worth a report.
    Stated,
    /// It comes with the type, and counts only where the rules allow it.
    Implied,
    /// No maker gives such a value.
    Exotic,
}

pub struct Survey<'a> {
    pub speller: Speller<'a>,
    pub dialect: Dialect,
    pub every_choice: bool,
    pub formulas: bool,
    /// The seed file names a generator or a distribution, whose values should not give way to unrelated ones.
    pub is_styled: bool,
}

fn edge(name: impl Into<String>, weight: Weight, values: impl IntoIterator<Item = impl Into<String>>) -> Edge {
    Edge { name: name.into(), weight, values: values.into_iter().map(Into::into).collect() }
}

impl Survey<'_> {
    /// `is_allowed` tells whether the column's own rules take a value.
    pub fn edges(&self, way: &Limits, is_allowed: &dyn Fn(&str) -> bool) -> Vec<Edge> {
        let mut edges = match (&way.choices, self.speller.ty.base()) {
            (Some(choices), _) => self.choices(choices, is_allowed),
            (None, Type::Enum { labels, .. }) => self.choices(labels, is_allowed),
            (None, Type::Bool) => self.choices(&["t".into(), "f".into()], is_allowed),
            (None, Type::Array(element)) => self.of_array(element, way, is_allowed),
            (None, &Type::Text { max, .. }) => self.of_text(max, way),
            (None, &Type::Bit { length, varying: true }) => self.lengths(length, way),
            (None, Type::Bytea) => self.lengths(None, way),
            (None, Type::Json { .. }) => self.of_json(way),
            (None, ty) => Axis::of(ty).map_or_else(|| extremes(ty), |axis| self.of_axis(axis, way)),
        };
        for edge in &mut edges {
            edge.values = std::mem::take(&mut edge.values).into_iter().filter(|it| is_allowed(it)).take(7).collect();
        }
        edges.retain(|edge| edge.weight == Weight::Stated || !(edge.values.is_empty() || self.is_styled));
        edges
    }

    fn choices(&self, choices: &[String], is_allowed: &dyn Fn(&str) -> bool) -> Vec<Edge> {
        let allowed: Vec<&String> = choices.iter().filter(|choice| is_allowed(choice)).collect();
        let is_wanted = |at: &usize| self.every_choice || *at == 0 || at + 1 == allowed.len();
        let name = |choice: &str| match (self.speller.ty.base(), choice) {
            (Type::Bool, "t") => "true".to_owned(),
            (Type::Bool, _) => "false".to_owned(),
            _ => format!("the choice {choice}"),
        };
        (0..allowed.len()).filter(is_wanted).map(|at| edge(name(allowed[at]), Weight::Stated, [allowed[at]])).collect()
    }

    fn of_axis(&self, axis: Axis, way: &Limits) -> Vec<Edge> {
        let ty = self.speller.ty.base();
        let mut edges = Vec::new();
        for (side, name, bound) in [(Side::High, "highest", way.max), (Side::Low, "lowest", way.min)] {
            let sign = if side == Side::Low { "-" } else { "" };
            let values = match ty {
                _ if bound.is_some() => self.speller.end(way, side),
                Type::Real => vec![format!("{sign}3.4028235e+38")],
                Type::Double => vec![format!("{sign}1.7976931348623157e+308")],
                Type::Numeric(None) | Type::Interval => Vec::new(),
                Type::Timestamp { .. } if self.dialect == Dialect::Mysql => Vec::new(),
                _ => self.speller.end(way, side),
            };
            let name = values.first().map_or(name.into(), |value| format!("{name} ({value})"));
            edges.push(edge(
                format!("the {name}"),
                if bound.is_some() { Weight::Stated } else { Weight::Implied },
                values,
            ));
        }
        let ticks_of = |text: &str| Some(axis.around(&Value::parse(text, ty).ok()?)?.0);
        for excluded in way.excluded.iter().take(2).filter_map(|text| ticks_of(text)) {
            let neighbours = [1, -1].map(|side| self.speller.ticks(excluded + side * axis.resolution()));
            edges.extend(neighbours.into_iter().flatten().map(|it| edge(it.clone(), Weight::Implied, [it])));
        }
        let is_within = |ticks: i128| way.min.is_none_or(|min| ticks >= min) && way.max.is_none_or(|max| ticks <= max);
        let awkward =
            times::awkward(ty).into_iter().filter(|(name, _)| self.dialect != Dialect::Mysql || !name.contains("32"));
        for (name, values) in awkward {
            let values = values.into_iter().filter(|text| ticks_of(text).is_some_and(is_within));
            edges.push(edge(name, Weight::Implied, values.take(4)));
        }
        if is_within(0) && !(self.dialect == Dialect::Mysql && matches!(ty, Type::Timestamp { .. })) {
            let name = if matches!(ty, Type::Date | Type::Timestamp { .. }) { "the start of 1970" } else { "zero" };
            edges.push(edge(name, Weight::Implied, self.speller.ticks(0)));
        }
        edges
    }

    fn lengths(&self, declared: Option<u32>, way: &Limits) -> Vec<Edge> {
        let longest = way.max_length.into_iter().chain(declared).min().filter(|length| *length <= LONGEST);
        let weight = |is_stated| if is_stated { Weight::Stated } else { Weight::Implied };
        // A pattern may end well before the type does.
        let is_stated = way.patterns.is_empty() || longest == way.max_length;
        let longest = longest.map(|length| {
            edge(format!("the longest ({length})"), weight(is_stated), self.speller.of_length(way, length))
        });
        let name = if way.min_length == 0 { "empty".into() } else { format!("the shortest ({})", way.min_length) };
        let is_stated = way.min_length > 0 && way.patterns.is_empty();
        longest
            .into_iter()
            .chain([edge(name, weight(is_stated), self.speller.of_length(way, way.min_length))])
            .collect()
    }

    fn of_text(&self, declared: Option<u32>, way: &Limits) -> Vec<Edge> {
        let mut edges = self.lengths(declared, way);
        for pattern in way.patterns.iter().take(1) {
            let (shortest, longest) = pattern.lengths();
            for length in [longest, Some(shortest)].into_iter().flatten().filter(|_| longest != Some(shortest)) {
                let name = format!("{length} characters, a limit of its pattern");
                let values = self.speller.of_length(way, length);
                edges.extend((!values.is_empty()).then(|| edge(name, Weight::Implied, values)));
            }
        }
        let longest = way.max_length.into_iter().chain(declared).min();
        let length = longest.map_or(UNBOUNDED_HARD, |length| length.min(LONGEST_HARD)).max(way.min_length);
        for (name, sample) in text::HARD.into_iter().chain(self.formulas.then_some(text::FORMULA)) {
            let (before, after) = (&way.prefix, &way.suffix);
            let room = (length as usize).saturating_sub(before.chars().count() + after.chars().count());
            let room = if name == text::FORMULA.0 { room.min(sample.len()) } else { room };
            edges.push(edge(name, Weight::Exotic, [format!("{before}{}{after}", text::repeated(sample, room))]));
        }
        edges
    }

    fn of_array(&self, element: &Type, way: &Limits, is_allowed: &dyn Fn(&str) -> bool) -> Vec<Edge> {
        let sample = self.speller.first_element();
        let inner = Survey { speller: Speller { ty: element, sample: sample.as_deref(), ..self.speller }, ..*self };
        let wrap = |text: &str| self.speller.array_of(text, way.min_length.max(1));
        let limits = way.element.as_deref().cloned().unwrap_or_default();
        let mut edges = self.lengths(None, way);
        if !matches!(element.base(), Type::Json { .. } | Type::Array(_)) {
            let of_elements = inner.edges(&limits, &|text| wrap(text).is_some_and(|array| is_allowed(&array)));
            edges.extend(of_elements.into_iter().map(|it| {
                edge(format!("an element: {}", it.name), it.weight, it.values.iter().filter_map(|text| wrap(text)))
            }));
        }
        edges
    }

    /// A document stays of its kind, which indexes and policies may take for granted.
    fn of_json(&self, way: &Limits) -> Vec<Edge> {
        let hard = serde_json::Value::from(text::HARD.map(|(_, sample)| sample).concat());
        let (empty, hard) = match self.speller.sample.and_then(|sample| sample.trim_start().chars().next()) {
            Some('{') => ("{}", serde_json::json!({ "text": hard })),
            Some('[') => ("[]", serde_json::json!([hard])),
            _ => return Vec::new(),
        };
        let mut edges =
            vec![edge("empty", Weight::Implied, [empty]), edge("hard text", Weight::Exotic, [hard.to_string()])];
        edges.extend(self.lengths(None, way).into_iter().filter(|edge| edge.weight == Weight::Stated));
        edges
    }
}

fn extremes(ty: &Type) -> Vec<Edge> {
    let named: &[(&str, &str)] = match ty {
        Type::Uuid => &[
            ("the lowest", "00000000-0000-0000-0000-000000000000"),
            ("the highest", "ffffffff-ffff-ffff-ffff-ffffffffffff"),
        ],
        Type::Inet | Type::Cidr => {
            &[("the lowest", "0.0.0.0/0"), ("the highest", "ffff:ffff:ffff:ffff:ffff:ffff:ffff:ffff")]
        }
        Type::MacAddr => &[("the lowest", "00:00:00:00:00:00"), ("the highest", "ff:ff:ff:ff:ff:ff")],
        Type::Range(_) => &[("empty", "empty"), ("unbounded", "(,)")],
        Type::Multirange(_) => &[("empty", "{}"), ("unbounded", "{(,)}")],
        Type::TsVector | Type::Hstore => &[("empty", "")],
        _ => &[],
    };
    named.iter().map(|(name, value)| edge(*name, Weight::Implied, [*value])).collect()
}
