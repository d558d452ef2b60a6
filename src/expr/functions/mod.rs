//! The built-in functions and operators, each listed with its signature.

mod array;
mod binary;
mod internal;
mod json;
mod math;
mod network;
mod range;
mod text;
mod time;

use std::borrow::Cow;
use std::sync::Arc;

use super::{Comparison, Decimal, Expr, Fault, Inputs, Matcher, Value, types};
use crate::json_schema::JsonSchema;
use crate::schema::Type;
pub use internal::*;
pub use json::MATCHES_SCHEMA;
pub use range::range_constructor;

/// Text that functions build is at most this long, in bytes.
const MAX_TEXT: usize = 1 << 20;

type Answer<'a> = Result<Value<'a>, Fault>;
type Run = for<'c, 'a> fn(Arguments<'c, 'a>) -> Answer<'a>;

#[derive(Clone, Copy, Debug)]
pub enum Evaluation {
    /// NULL if any argument is.
    Strict(Run),
    WithNulls(Run),
    /// Evaluates only the arguments that it needs.
    Lazy(for<'a> fn(&'a [Expr], &'a dyn Inputs) -> Answer<'a>),
    Raise(&'static str),
}

pub struct Builtin {
    /// Such as `lpad(text, int4, text?) text`. `?` marks an optional parameter and `...` one that repeats. The types
    /// are Postgres's, or else those of [`Parameter`].
    signature: &'static str,
    pub evaluation: Evaluation,
    compares: Option<Comparison>,
}

const fn strict(signature: &'static str, run: Run) -> Builtin {
    Builtin { signature, evaluation: Evaluation::Strict(run), compares: None }
}

const fn with_nulls(signature: &'static str, run: Run) -> Builtin {
    Builtin { signature, evaluation: Evaluation::WithNulls(run), compares: None }
}

fn all() -> impl Iterator<Item = &'static Builtin> {
    [
        text::FUNCTIONS,
        math::FUNCTIONS,
        time::FUNCTIONS,
        array::FUNCTIONS,
        json::FUNCTIONS,
        range::FUNCTIONS,
        network::FUNCTIONS,
        binary::FUNCTIONS,
        GENERAL,
    ]
    .into_iter()
    .flatten()
}

/// The versions of a function, by its canonical name.
pub fn named(name: &str) -> impl Iterator<Item = &'static Builtin> {
    all().filter(move |builtin| builtin.signature.strip_prefix(name).is_some_and(|rest| rest.starts_with('(')))
}

/// The one name for all of a function's spellings.
pub fn canonical(name: &str) -> &str {
    match name {
        "char_length" | "character_length" => "length",
        "trim" => "btrim",
        "position" => "strpos",
        "substr" => "substring",
        "^@" => "starts_with",
        "ceiling" => "ceil",
        "pow" | "^" => "power",
        "ifnull" => "coalesce",
        "similar_escape" => "similar_to_escape",
        "json_typeof" => "jsonb_typeof",
        "json_array_length" => "jsonb_array_length",
        "json_extract_path" => "jsonb_extract_path",
        "json_extract_path_text" => "jsonb_extract_path_text",
        "jsonb_exists" | "exist" => "?",
        "jsonb_exists_any" => "?|",
        "jsonb_exists_all" => "?&",
        name => name,
    }
}

impl Builtin {
    /// Marks a function that needs this comparison between values of its `T`.
    const fn comparing(self, comparison: Comparison) -> Self {
        Self { compares: Some(comparison), ..self }
    }

    pub fn compares(&self) -> Option<Comparison> {
        self.compares
    }

    pub fn name(&self) -> &'static str {
        self.signature.split('(').next().unwrap_or_default()
    }

    pub fn is_operator(&self) -> bool {
        !self.signature.starts_with(char::is_alphabetic)
    }

    fn parameter_names(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.signature.split(['(', ')']).nth(1).unwrap_or_default().split_terminator(", ")
    }

    pub fn parameters(&self) -> impl Iterator<Item = Parameter<'static>> + use<> {
        self.parameter_names().map(Parameter::named)
    }

    pub fn has_options(&self) -> bool {
        self.parameters().any(|parameter| parameter == Parameter::Option)
    }

    /// One parameter for each of so many arguments, if the function takes that many.
    pub fn parameters_for(&self, count: usize) -> Option<Vec<Parameter<'static>>> {
        let required = self.parameter_names().filter(|name| !name.ends_with(['?', '.'])).count();
        let repeated = self.parameter_names().last().filter(|name| name.ends_with("...")).map(Parameter::named);
        let parameters: Vec<_> = self.parameters().chain(repeated.into_iter().cycle()).take(count).collect();
        (count >= required && parameters.len() == count).then_some(parameters)
    }

    pub fn returns(&self) -> Parameter<'static> {
        Parameter::named(self.signature.rsplit(' ').next().unwrap_or_default())
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Parameter<'s> {
    Named(&'s str),
    /// `T`: any type, but the same throughout the signature.
    Element,
    /// `T[]`.
    Array,
    /// `range<T>`.
    Range,
    /// `any`. As a result, `first` is the type of the first argument.
    Any,
    /// `printed`: any type whose text we know.
    Printed,
    /// `option`: text that names a unit, zone or format, of which we may know only some.
    Option,
    /// `pattern`: a regular expression.
    Pattern,
    /// `flags`: those of a regular expression.
    Flags,
}

impl<'s> Parameter<'s> {
    fn named(name: &'s str) -> Self {
        match name.trim_end_matches(['?', '.']) {
            "T" => Self::Element,
            "T[]" => Self::Array,
            "range<T>" => Self::Range,
            "any" | "first" => Self::Any,
            "printed" => Self::Printed,
            "option" => Self::Option,
            "pattern" => Self::Pattern,
            "flags" => Self::Flags,
            name => Self::Named(name),
        }
    }

    /// The type, given what `T` is; `None` if any will do.
    pub fn instantiate(self, element: &Type) -> Option<Type> {
        match self {
            Self::Named("text[]") => Some(Type::Array(Box::default())),
            Self::Named(name) => types::built_in(name, &[]),
            Self::Element => Some(element.clone()),
            Self::Array => Some(Type::Array(Box::new(element.clone()))),
            Self::Range => Some(Type::Range(Box::new(element.clone()))),
            Self::Any | Self::Printed => None,
            Self::Option | Self::Pattern | Self::Flags => Some(Type::TEXT),
        }
    }
}

/// What is known of one call before any row is seen.
#[derive(Debug)]
pub struct Signature {
    pub arguments: Vec<Type>,
    pub returns: Type,
    /// The regular expression, if it is constant.
    pub matcher: Option<Arc<Matcher>>,
    /// The schema of a `jsonb_matches_schema`.
    pub json_schema: Option<JsonSchema>,
}

/// The evaluated arguments of a call. One that is missing or of an unexpected kind gives [`Fault::Unsupported`].
pub struct Arguments<'c, 'a> {
    pub values: &'c mut [Value<'a>],
    pub signature: &'c Signature,
}

impl<'a> Arguments<'_, 'a> {
    fn get<'s, T>(&'s self, place: usize, read: impl FnOnce(&'s Value<'a>) -> Option<T>) -> Result<T, Fault> {
        self.values.get(place).and_then(read).ok_or(Fault::Unsupported)
    }

    fn take(&mut self, place: usize) -> Value<'a> {
        self.values.get_mut(place).map_or(Value::Null, |value| std::mem::replace(value, Value::Null))
    }

    fn text(&self, place: usize) -> Result<&str, Fault> {
        self.get(place, Value::as_str)
    }

    fn text_or<'s>(&'s self, place: usize, default: &'s str) -> &'s str {
        self.text(place).unwrap_or(default)
    }

    fn int(&self, place: usize) -> Result<i64, Fault> {
        self.get(place, |value| if let Value::Int(number) = value { Some(*number) } else { None })
    }

    fn decimal(&self, place: usize) -> Result<Decimal, Fault> {
        self.get(place, Value::as_decimal)
    }

    fn float(&self, place: usize) -> Result<f64, Fault> {
        self.get(place, Value::as_f64)
    }

    fn items(&self, place: usize) -> Result<&[Value<'a>], Fault> {
        self.get(place, |value| if let Value::Array(items) = value { Some(items.as_slice()) } else { None })
    }

    /// The text that Postgres prints for an argument; `None` for NULL.
    fn printed(&self, place: usize) -> Option<String> {
        self.values
            .get(place)
            .filter(|value| !value.is_null())
            .map(|value| value.text(&self.signature.arguments[place]))
    }

    /// A part of the first argument, which is not copied if it can be borrowed.
    fn part(mut self, select: impl for<'t> FnOnce(&'t str, &Self) -> Result<&'t str, Fault>) -> Answer<'a> {
        match self.take(0) {
            Value::Text(Cow::Borrowed(text)) => Ok(select(text, &self)?.into()),
            Value::Text(Cow::Owned(text)) => Ok(select(&text, &self)?.to_owned().into()),
            _ => Err(Fault::Unsupported),
        }
    }

    /// Applies an operator that [`Value::relates`] knows.
    fn relates(&self, operator: &str) -> Answer<'a> {
        self.values[0].relates(operator, &self.values[1]).map(Value::Bool)
    }
}

fn count(number: usize) -> Answer<'static> {
    Ok(Value::Int(number as i64))
}

fn truth(truth: bool) -> Answer<'static> {
    Ok(Value::Bool(truth))
}

fn string(text: impl Into<String>) -> Answer<'static> {
    Some(text.into()).filter(|text| text.len() <= MAX_TEXT).map(Value::from).ok_or(Fault::Unsupported)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_signature_names_known_types() {
        for builtin in all() {
            for parameter in builtin.parameters().chain([builtin.returns()]) {
                let known = !matches!(parameter, Parameter::Named(_)) || parameter.instantiate(&Type::TEXT).is_some();
                assert!(known, "{}", builtin.signature);
            }
        }
    }
}
