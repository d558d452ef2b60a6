//! Turns one comparison, match or containment into a demand on the term that holds the column.

use super::condition::text_of;
use super::hunch::hunches;
use super::meet::{Ways, any_value, is_open, join_ways, meet_ways};
use super::narrow::{Narrower, Want};
use super::terms::{Demand, json_like, json_object, json_of_kind};
use super::text;
use crate::expr::{Comparison, Expr, Fault, Value};
use crate::schema::Type;
use crate::values::{Case, JsonKind, JsonLimits, Limits};

impl Narrower<'_> {
    pub(super) fn atom(&mut self, expr: &Expr, want: Want) -> Ways {
        let mut ways = self.understand(expr, want);
        let is_understood = !matches!(ways.as_slice(), [only] if is_open(only));
        match self.refused.map(|_| expr.test(self)) {
            Some(Ok(Some(truth))) if truth != want.truth && !is_understood => {
                self.exact = false;
                ways.extend(hunches(expr, self.column));
            }
            Some(Err(Fault::Raises(_))) => ways = self.without_error(expr, ways),
            _ => {}
        }
        ways
    }

    fn understand(&mut self, expr: &Expr, want: Want) -> Ways {
        match expr {
            Expr::Input { .. } => self.pursue(expr, Demand::OneOf(vec![Value::Bool(want.truth)])),
            Expr::IsNull(term) if matches!(**term, Expr::Input { .. }) => only_if(!want.truth),
            Expr::IsNull(term) if !want.truth => self.pursue(term, Demand::Within(Limits::default())),
            Expr::In(term, values) if want.truth => self.pursue(term, Demand::OneOf(values.clone())),
            Expr::In(term, values) => self.pursue(term, Demand::NoneOf(values.clone())),
            Expr::Compare(comparison, a, b) => {
                self.compare(if want.truth { *comparison } else { negate(*comparison) }, a, b, want.or_null)
            }
            Expr::Distinct(a, b) => {
                self.compare(if want.truth { Comparison::Ne } else { Comparison::Eq }, a, b, want.truth)
            }
            Expr::Matches(term, matcher) if want.truth => self.matching(term, matcher.source()),
            Expr::Matches(term, matcher) => match text::lacking(matcher.source()) {
                Some(limits) => {
                    self.exact = false;
                    self.pursue(term, Demand::Within(limits))
                }
                None => self.unknown(),
            },
            Expr::Call(callee, arguments) => match arguments.as_slice() {
                [term] if want.truth && callee.json_schema().is_some() => {
                    self.exact = false;
                    let json = JsonLimits { schema: callee.json_schema().cloned(), ..JsonLimits::default() };
                    self.pursue(term, Demand::Within(Limits { json: Some(Box::new(json)), ..Limits::default() }))
                }
                [subject, array, Expr::Const(Value::Text(operator))]
                    if matches!(callee.name(), "any" | "all") && !self.reads(subject) =>
                {
                    self.quantified(subject, operator, array, (callee.name() == "all") == want.truth, want)
                        .unwrap_or_else(|| self.unknown())
                }
                [a, b] if self.reads(a) != self.reads(b) => self.operator(callee.name(), a, b, want),
                _ => self.unknown(),
            },
            _ => self.unknown(),
        }
    }

    pub(super) fn compare(&mut self, comparison: Comparison, a: &Expr, b: &Expr, or_null: bool) -> Ways {
        let turned = !self.reads(a) || (self.reads(b) && matches!(b, Expr::Input { .. }));
        let (comparison, term, other) = if turned { (mirror(comparison), b, a) } else { (comparison, a, b) };
        if self.reads(other) {
            self.exact = false;
            if let (Comparison::Eq, Some(limits)) = (comparison, normal_form(other)) {
                return self.pursue(term, Demand::Within(limits));
            }
        }
        match self.value_of(other) {
            Ok(Value::Null) => only_if(or_null),
            Ok(value) => self.pursue(term, Demand::compared(comparison, value)),
            Err(Fault::Raises(_)) if !self.reads(other) => Ways::new(),
            Err(_) => self.unknown(),
        }
    }

    fn matching(&mut self, term: &Expr, source: &str) -> Ways {
        match text::matching(source) {
            Some(limits) => self.pursue(term, Demand::Within(limits)),
            None => self.unknown(),
        }
    }

    /// `subject operator ANY (array)` or `ALL`, of which `every` element or just one must come to what is wanted.
    fn quantified(&mut self, subject: &Expr, operator: &str, array: &Expr, every: bool, want: Want) -> Option<Ways> {
        self.exact = false;
        let Expr::Input { ty, .. } = array else { return None };
        let Type::Array(element) = ty.base() else { return None };
        let comparison = mirror(Comparison::from_operator(operator)?);
        let comparison = if want.truth { comparison } else { negate(comparison) };
        let value = self.value_of(subject).ok().filter(|value| *value != Value::Null)?;
        if comparison == Comparison::Eq && !every {
            return Some(vec![Limits { members: texts(&value), ..Limits::default() }]);
        }
        Some(self.limits(element, Demand::compared(comparison, value)).into_iter().flat_map(elements).collect())
    }

    /// A binary operator or function, one side of which holds the column.
    fn operator(&mut self, name: &str, a: &Expr, b: &Expr, want: Want) -> Ways {
        self.exact = false;
        let on_left = self.reads(a);
        let (term, other) = if on_left { (a, b) } else { (b, a) };
        let name = match (name, on_left) {
            ("@>", false) => "<@",
            ("<@", false) => "@>",
            ("&&", _) | (_, true) => name,
            _ => return any_value(),
        };
        let ways = match (name, self.value_of(other), want.truth) {
            ("like" | "ilike", Ok(Value::Text(like)), true) => vec![text::like(&like)],
            ("~" | "~*", Ok(Value::Text(regex)), true) => return self.matching(term, &regex),
            ("starts_with" | "^@", Ok(Value::Text(prefix)), true) => {
                vec![Limits { prefix: prefix.into(), ..Limits::default() }]
            }
            ("?" | "?&" | "?|", Ok(keys), truth) => json_keys(&texts(&keys), (name == "?|") != truth, truth),
            ("@>", Ok(Value::Json(part)), true) => vec![json_like(&part)],
            ("@>", Ok(members @ Value::Array(_)), true) => {
                vec![Limits { members: texts(&members), ..Limits::default() }]
            }
            ("<@" | "&&", Ok(allowed @ Value::Array(_)), true) => {
                elements(Limits { choices: Some(texts(&allowed)), ..Limits::default() })
            }
            ("&&", Ok(banned @ Value::Array(_)), false) => {
                elements(Limits { excluded: texts(&banned), ..Limits::default() })
            }
            ("<@" | "@>" | "&&", Ok(same @ Value::Range(_)), true) if is_range(term) && self.refused.is_some() => {
                return self.pursue(term, Demand::OneOf(vec![same]));
            }
            ("<@", Ok(Value::Range(range)), true) => {
                let above = if range.lower_inclusive { Comparison::Ge } else { Comparison::Gt };
                let bounds = [(above, range.lower), (Comparison::Lt, range.upper)].into_iter();
                let finite = bounds.filter(|(_, bound)| *bound != Value::Null);
                return finite.fold(any_value(), |ways, (side, bound)| {
                    meet_ways(ways, self.pursue(term, Demand::Compare(side, bound)))
                });
            }
            _ => return any_value(),
        };
        ways.into_iter().fold(Ways::new(), |ways, limits| join_ways(ways, self.pursue(term, Demand::Within(limits))))
    }
}

fn is_range(term: &Expr) -> bool {
    matches!(term, Expr::Input { ty, .. } if matches!(ty.base(), Type::Range(_)))
}

fn only_if(possible: bool) -> Ways {
    if possible { any_value() } else { Ways::new() }
}

/// The limits under which `x = expr(x)`, for the functions that normalise text or round a time.
fn normal_form(expr: &Expr) -> Option<Limits> {
    let Expr::Call(callee, arguments) = expr else {
        return matches!(expr, Expr::Input { .. }).then(Limits::default);
    };
    let every = |seconds: i128| Some(Limits { step: Some((seconds * 1_000_000, 0)), ..Limits::default() });
    match (callee.name(), arguments.as_slice()) {
        ("lower", [inner]) => Some(Limits { case: Some(Case::Lower), ..normal_form(inner)? }),
        ("upper", [inner]) => Some(Limits { case: Some(Case::Upper), ..normal_form(inner)? }),
        ("btrim" | "ltrim" | "rtrim", [inner]) => normal_form(inner),
        ("date_trunc", [Expr::Const(Value::Text(unit)), Expr::Input { ty: Type::Timestamp { .. }, .. }]) => {
            match &**unit {
                "minute" => every(60),
                "hour" => every(3600),
                "day" => every(86_400),
                _ => None,
            }
        }
        _ => None,
    }
}

/// An object that has (or lacks) all of the keys, or any one.
fn json_keys(keys: &[String], all: bool, present: bool) -> Ways {
    let with = |keys: &[String]| match present {
        true => json_object(keys.iter().map(|key| (key.clone(), Limits::default())).collect()),
        false => {
            let json = JsonLimits { forbidden: keys.to_vec(), ..json_of_kind(JsonKind::Object) };
            Limits { json: Some(Box::new(json)), ..Limits::default() }
        }
    };
    if all { vec![with(keys)] } else { keys.chunks(1).map(with).collect() }
}

fn elements(element: Limits) -> Ways {
    vec![Limits { element: Some(Box::new(element)), ..Limits::default() }]
}

fn texts(value: &Value<'_>) -> Vec<String> {
    match value {
        Value::Array(elements) => elements.iter().flat_map(texts).collect(),
        _ => text_of(value, &Type::TEXT).into_iter().collect(),
    }
}

fn negate(comparison: Comparison) -> Comparison {
    match comparison {
        Comparison::Eq => Comparison::Ne,
        Comparison::Ne => Comparison::Eq,
        Comparison::Lt => Comparison::Ge,
        Comparison::Le => Comparison::Gt,
        Comparison::Gt => Comparison::Le,
        Comparison::Ge => Comparison::Lt,
    }
}

/// The same comparison with its sides swapped.
pub(super) fn mirror(comparison: Comparison) -> Comparison {
    match comparison {
        Comparison::Eq | Comparison::Ne => comparison,
        Comparison::Lt => Comparison::Gt,
        Comparison::Le => Comparison::Ge,
        Comparison::Gt => Comparison::Lt,
        Comparison::Ge => Comparison::Le,
    }
}
