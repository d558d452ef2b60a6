//! Carries a demand inwards through the functions and arithmetic around a column, until it becomes limits on the column.

use super::atoms::mirror;
use super::condition::text_of;
use super::meet::{Ways, any_value, is_open, join_ways, meet_ways};
use super::narrow::Narrower;
use super::{NO_CELLS, text};
use crate::expr::{Arithmetic, Comparison, Decimal, Expr, Value};
use crate::schema::Type;
use crate::values::{Axis, Draw, JsonKind, JsonLimits, Limits, Locale, Maker, Style, World};

/// What the value of a term must be.
#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "one lives at a time, on the stack")]
pub(super) enum Demand {
    /// Never for `=` or `<>`, which are lists of one.
    Compare(Comparison, Value<'static>),
    OneOf(Vec<Value<'static>>),
    NoneOf(Vec<Value<'static>>),
    Step {
        modulus: Value<'static>,
        remainder: Value<'static>,
    },
    Within(Limits),
}

const JSON_KINDS: [(&str, JsonKind); 6] = [
    ("object", JsonKind::Object),
    ("array", JsonKind::Array),
    ("string", JsonKind::String),
    ("number", JsonKind::Number),
    ("boolean", JsonKind::Boolean),
    ("null", JsonKind::Null),
];

impl Demand {
    pub fn compared(comparison: Comparison, value: Value<'static>) -> Self {
        match comparison {
            Comparison::Eq => Self::OneOf(vec![value]),
            Comparison::Ne => Self::NoneOf(vec![value]),
            _ => Self::Compare(comparison, value),
        }
    }

    /// The demand on `x`, where this one is on a function of `x` that `undo` inverts, and that may reverse the order.
    fn undone(self, reverses: bool, undo: impl Fn(Value<'static>) -> Option<Value<'static>>) -> Option<Self> {
        Some(match self {
            Self::Compare(side, value) => Self::Compare(if reverses { mirror(side) } else { side }, undo(value)?),
            Self::OneOf(values) => Self::OneOf(values.into_iter().filter_map(undo).collect()),
            Self::NoneOf(values) => Self::NoneOf(values.into_iter().filter_map(undo).collect()),
            Self::Step { .. } | Self::Within(_) => return None,
        })
    }

    /// The ranges of counts that meet it.
    fn counts(&self) -> Option<Vec<(u32, Option<u32>)>> {
        let count = |value: &Value<'_>| Some(Axis::of(&Type::BIGINT)?.around(value)?.0.clamp(-1, u32::MAX.into()));
        let ranges = match self {
            Self::Compare(Comparison::Ge, value) => vec![(count(value)?, None)],
            Self::Compare(Comparison::Gt, value) => vec![(count(value)? + 1, None)],
            Self::Compare(Comparison::Le, value) => vec![(0, Some(count(value)?))],
            Self::Compare(_, value) => vec![(0, Some(count(value)? - 1))],
            Self::OneOf(values) => values.iter().filter_map(count).map(|count| (count, Some(count))).collect(),
            Self::NoneOf(values) => vec![(values.iter().filter_map(count).max()? + 1, None)],
            Self::Step { .. } | Self::Within(_) => return None,
        };
        let narrow = |(min, max): (i128, Option<i128>)| {
            Some((u32::try_from(min.max(0)).ok()?, max.map(u32::try_from).transpose().ok()?))
        };
        Some(ranges.into_iter().filter_map(narrow).collect())
    }
}

impl Narrower<'_> {
    /// The ways for the column to make `term` meet a demand.
    pub(super) fn pursue(&mut self, term: &Expr, demand: Demand) -> Ways {
        if let Expr::Input { slot, ty } = term
            && *slot == self.column
        {
            return self.limits(ty, demand);
        }
        let is_plain_length = matches!(term, Expr::Call(callee, arguments)
            if callee.name() == "length" && matches!(arguments.as_slice(), [Expr::Input { .. }]));
        self.exact &= is_plain_length;
        match term {
            _ if !self.reads(term) => any_value(),
            Expr::Cast(inner, ty) if term.parses_text() && matches!(**inner, Expr::Input { .. }) => {
                let ways = self.limits(ty, demand);
                ways.iter().map(|way| spelled(ty, way)).collect()
            }
            Expr::Cast(inner, _) => self.pursue(inner, demand),
            Expr::Arithmetic(operator, a, b) => self.undo(*operator, a, b, demand).unwrap_or_else(any_value),
            Expr::Case(arms, otherwise) => {
                self.by_cases(arms, otherwise, |this, result| this.pursue(result, demand.clone()))
            }
            Expr::Call(callee, arguments) => {
                self.through(callee.name(), arguments, demand).unwrap_or_else(|| self.unknown())
            }
            _ => any_value(),
        }
    }

    fn through(&mut self, function: &str, arguments: &[Expr], demand: Demand) -> Option<Ways> {
        let (inner, others) = arguments.split_first()?;
        let constant = others.first().and_then(|other| self.value_of(other).ok());
        let within = |limits: Limits| vec![limits];
        let ways = match (function, constant, &demand) {
            ("coalesce" | "padded" | "text", ..) => {
                return Some(self.pursue(arguments.iter().find(|argument| self.reads(argument))?, demand));
            }
            ("abs", _, Demand::Compare(side @ (Comparison::Lt | Comparison::Le), bound)) => {
                let floor =
                    Demand::Compare(mirror(*side), compute(Arithmetic::Subtract, Value::Int(0), bound.clone())?);
                return Some(meet_ways(self.pursue(inner, floor), self.pursue(inner, demand)));
            }
            (
                "lower" | "upper" | "btrim" | "ltrim" | "rtrim" | "nullif" | "abs" | "round" | "trunc" | "timezone",
                ..,
            ) => {
                return Some(self.pursue(arguments.iter().find(|argument| self.reads(argument))?, demand));
            }
            ("length" | "octet_length" | "cardinality" | "array_length" | "nlevel", ..) => lengths(&demand, None)?,
            ("jsonb_array_length" | "json_array_length", ..) => lengths(&demand, Some(JsonKind::Array))?,
            ("jsonb_typeof" | "json_typeof", _, Demand::OneOf(names) | Demand::NoneOf(names)) => {
                let is_named = |name: &str| names.contains(&Value::Text(name.into()));
                let ruled_out =
                    JSON_KINDS.iter().filter(|(name, _)| is_named(name) == matches!(demand, Demand::NoneOf(_)));
                within(json(JsonLimits {
                    not_kinds: ruled_out.map(|(_, kind)| *kind).collect(),
                    ..JsonLimits::default()
                }))
            }
            ("->" | "->>", Some(Value::Text(key)), _) => {
                self.json_values(demand).into_iter().map(|value| json_object(vec![(key.to_string(), value)])).collect()
            }
            ("->" | "->>", Some(Value::Int(place)), _) => {
                let list =
                    lengths(&Demand::Compare(Comparison::Gt, Value::Int(place)), Some(JsonKind::Array))?.pop()?;
                let of = |element| Limits { element: Some(Box::new(element)), ..list.clone() };
                self.json_values(demand).into_iter().map(of).collect()
            }
            // Nothing is left once the known keys are taken away.
            ("-", _, Demand::OneOf(rest)) if matches!(&rest[..], [Value::Json(_)]) => {
                within(json(JsonLimits { closed: true, ..JsonLimits::default() }))
            }
            ("decode", Some(Value::Text(format)), Demand::Within(bytes)) => within(text::encoding(&format, bytes)?),
            ("split_part", Some(Value::Text(separator)), Demand::OneOf(parts)) => {
                let Ok(Value::Int(place)) = self.value_of(others.get(1)?) else { return None };
                let parts = parts.iter().filter_map(|part| text_of(part, &Type::TEXT));
                parts.flat_map(|part| text::with_field(&separator, place, &part)).collect()
            }
            ("#>" | "#>>", Some(Value::Array(path)), _) => {
                let keys: Vec<String> = path.iter().map(|key| text_of(key, &Type::TEXT)).collect::<Option<_>>()?;
                let nest = |value| keys.iter().rev().fold(value, |inner, key| json_object(vec![(key.clone(), inner)]));
                self.json_values(demand).into_iter().map(nest).collect()
            }
            ("substring", Some(Value::Int(1)), Demand::OneOf(_)) => return self.through("left", arguments, demand),
            ("strpos", Some(Value::Text(part)), _) => match demand.counts()?.first()? {
                (1, Some(1)) => within(Limits { prefix: part.into(), ..Limits::default() }),
                (1.., _) => within(Limits { infixes: vec![part.into()], ..Limits::default() }),
                _ => return None,
            },
            ("left" | "right", _, Demand::OneOf(parts)) => {
                let anchored = |part| match function {
                    "left" => Limits { prefix: part, ..Limits::default() },
                    _ => Limits { suffix: part, ..Limits::default() },
                };
                parts.iter().filter_map(|part| text_of(part, &Type::TEXT)).map(anchored).collect()
            }
            ("mod", Some(modulus), Demand::OneOf(remainders)) => {
                return Some(self.pursue(inner, Demand::Step { modulus, remainder: remainders.first()?.clone() }));
            }
            _ => return None,
        };
        Some(
            ways.into_iter()
                .fold(Ways::new(), |ways, limits| join_ways(ways, self.pursue(inner, Demand::Within(limits)))),
        )
    }

    /// Solves `a operator b` for the side that holds the column.
    fn undo(&mut self, operator: Arithmetic, a: &Expr, b: &Expr, demand: Demand) -> Option<Ways> {
        use Arithmetic::{Add, Divide, Multiply, Remainder, Subtract};
        let on_left = self.reads(a);
        let (term, other) = if on_left { (a, b) } else { (b, a) };
        let known = self.value_of(other).ok().filter(|known| *known != Value::Null && !self.reads(other))?;
        let negative = known.compare(&Value::Int(0)).is_some_and(|order| order.is_lt());
        let with_known = |operator| {
            let known = known.clone();
            move |value| compute(operator, value, known.clone())
        };
        let inner = match (operator, on_left, demand) {
            (Remainder, true, Demand::OneOf(values)) => {
                Demand::Step { modulus: known, remainder: values.into_iter().next()? }
            }
            (Add, _, demand) => demand.undone(false, with_known(Subtract))?,
            (Subtract, true, demand) => demand.undone(false, with_known(Add))?,
            (Subtract, false, demand) => demand.undone(true, |value| compute(Subtract, known.clone(), value))?,
            (Multiply, _, demand) if known.compare(&Value::Int(0))?.is_ne() => {
                demand.undone(negative, |value| with_known(Divide)(as_decimal(value)))?
            }
            (Divide, true, demand) => demand.undone(negative, with_known(Multiply))?,
            _ => return None,
        };
        Some(self.pursue(term, inner))
    }

    /// A demand on what `->` or `->>` gives, as limits on a JSON value.
    fn json_values(&mut self, demand: Demand) -> Ways {
        let sample = match &demand {
            Demand::Compare(_, value) | Demand::Step { modulus: value, .. } => Some(value),
            Demand::OneOf(values) | Demand::NoneOf(values) => values.first(),
            Demand::Within(limits) if limits.json.is_some() => return vec![limits.clone()],
            Demand::Within(_) => None,
        };
        let (ty, kind) = match sample {
            Some(Value::Json(value)) if matches!(demand, Demand::OneOf(_)) => return vec![json_like(value)],
            Some(Value::Int(_) | Value::Numeric(_) | Value::Float(_)) => (Type::BIGINT, Some(JsonKind::Number)),
            Some(Value::Bool(_)) => (Type::TEXT, Some(JsonKind::Boolean)),
            _ => (Type::TEXT, None),
        };
        let json = kind.map(|kind| Box::new(json_of_kind(kind)));
        self.limits(&ty, demand).into_iter().map(|limits| Limits { json: json.clone(), ..limits }).collect()
    }

    /// A demand on a value of this type, as limits.
    pub(super) fn limits(&mut self, ty: &Type, demand: Demand) -> Ways {
        let texts = |values: &[Value<'_>]| values.iter().filter_map(|value| held_as(value, ty)).collect::<Vec<_>>();
        let is_text = matches!(ty.base(), Type::Text { .. });
        let limits = match demand {
            Demand::Within(limits) => limits,
            Demand::OneOf(values) => match texts(&values) {
                choices if choices.is_empty() => return Ways::new(),
                choices => Limits { choices: Some(choices), ..Limits::default() },
            },
            Demand::NoneOf(values) if is_text && values == [Value::Text("".into())] => {
                Limits { min_length: 1, ..Limits::default() }
            }
            Demand::NoneOf(values) => Limits { excluded: texts(&values), ..Limits::default() },
            Demand::Compare(side, bound) => return self.bounded(ty, side, &bound).unwrap_or_else(|| self.unknown()),
            Demand::Step { modulus, remainder } => {
                let ticks = |value| Some(Axis::of(ty)?.around(value)?.0);
                let step = ticks(&modulus).filter(|modulus| *modulus > 0).zip(ticks(&remainder));
                Limits {
                    step: step.map(|(modulus, remainder)| (modulus, remainder.rem_euclid(modulus))),
                    ..Limits::default()
                }
            }
        };
        vec![limits]
    }

    fn bounded(&mut self, ty: &Type, side: Comparison, bound: &Value<'_>) -> Option<Ways> {
        let limits = match (ty.base(), bound) {
            (Type::Range(element), _) => {
                self.exact = false;
                Limits { element: self.bounded(element, side, bound)?.pop().map(Box::new), ..Limits::default() }
            }
            (Type::Enum { labels, .. }, Value::Enum { rank, .. }) => {
                let rank = *rank as usize;
                let allowed = match side {
                    Comparison::Lt => &labels[..rank],
                    Comparison::Le => &labels[..=rank],
                    Comparison::Gt => &labels[rank + 1..],
                    _ => &labels[rank..],
                };
                Limits { choices: Some(allowed.to_vec()), ..Limits::default() }
            }
            _ => {
                let (below, above) = Axis::of(ty)?.around(bound)?;
                match side {
                    Comparison::Lt => Limits { max: Some(above - 1), ..Limits::default() },
                    Comparison::Le => Limits { max: Some(below), ..Limits::default() },
                    Comparison::Gt => Limits { min: Some(below + 1), ..Limits::default() },
                    _ => Limits { min: Some(above), ..Limits::default() },
                }
            }
        };
        Some(vec![limits])
    }
}

/// Limits on text that is cast to a type, given those on the result.
pub(super) fn spelled(ty: &Type, limits: &Limits) -> Limits {
    const SAMPLES: u64 = 256;
    let any_value = match ty.base() {
        Type::Uuid => Some("^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$"),
        Type::Integer { bits: 32.., .. } => Some("^[1-9][0-9]{0,7}$"),
        _ => None,
    };
    if let Some(limits) = any_value.filter(|_| is_open(limits)).and_then(text::matching) {
        return limits;
    }
    let world = World { locale: Locale::default(), now: 0, seed: Draw::default() };
    let sample = |maker: &Maker, index| {
        let mut text = Vec::new();
        maker.write_nth(index, &mut text);
        String::from_utf8_lossy(&text).into_owned()
    };
    let maker = Maker::new(ty, &Style::uniform(), limits, world).filter(|maker| maker.size() > 0);
    let choices = maker.map(|maker| (0..maker.size().min(SAMPLES)).map(|index| sample(&maker, index)).collect());
    Limits { choices, ..Limits::default() }
}

/// The text that a column of this type holds for a value, unless it would have to round it.
fn held_as(value: &Value<'_>, ty: &Type) -> Option<String> {
    let is_on_a_tick = Axis::of(ty).and_then(|axis| axis.around(value)).is_none_or(|(below, above)| below == above);
    text_of(value, ty.base())
        .filter(|_| is_on_a_tick || matches!(ty.base(), Type::Numeric(None) | Type::Real | Type::Double))
}

pub fn compute(operator: Arithmetic, a: Value<'static>, b: Value<'static>) -> Option<Value<'static>> {
    let expr = Expr::Arithmetic(operator, Box::new(Expr::Const(a)), Box::new(Expr::Const(b)));
    expr.eval(&NO_CELLS).ok().map(Value::into_owned)
}

/// So that dividing it does not truncate.
fn as_decimal(value: Value<'static>) -> Value<'static> {
    match value {
        Value::Int(units) => Value::Numeric(Decimal { units: units.into(), scale: 0 }),
        _ => value,
    }
}

fn lengths(demand: &Demand, kind: Option<JsonKind>) -> Option<Ways> {
    let json = kind.map(|kind| Box::new(json_of_kind(kind)));
    let limits = |(min_length, max_length)| Limits { min_length, max_length, json: json.clone(), ..Limits::default() };
    Some(demand.counts()?.into_iter().map(limits).collect())
}

fn json(limits: JsonLimits) -> Limits {
    Limits { json: Some(Box::new(limits)), ..Limits::default() }
}

pub(super) fn json_of_kind(kind: JsonKind) -> JsonLimits {
    let not_kinds = JSON_KINDS.iter().map(|(_, other)| *other).filter(|other| *other != kind).collect();
    JsonLimits { not_kinds, ..JsonLimits::default() }
}

pub(super) fn json_object(required: Vec<(String, Limits)>) -> Limits {
    json(JsonLimits { required, ..json_of_kind(JsonKind::Object) })
}

/// Limits for JSON that contains this value.
pub(super) fn json_like(value: &serde_json::Value) -> Limits {
    use serde_json::Value as Json;
    let scalar = |kind, text: String| Limits { choices: Some(vec![text]), ..json(json_of_kind(kind)) };
    match value {
        Json::Object(fields) => {
            json_object(fields.iter().map(|(key, value)| (key.clone(), json_like(value))).collect())
        }
        Json::Array(_) => scalar(JsonKind::Array, value.to_string()),
        Json::String(text) => scalar(JsonKind::String, text.clone()),
        Json::Number(_) => scalar(JsonKind::Number, value.to_string()),
        Json::Bool(_) => scalar(JsonKind::Boolean, value.to_string()),
        Json::Null => json(json_of_kind(JsonKind::Null)),
    }
}
