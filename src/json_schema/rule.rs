//! The rules that a schema can state. Each has one spelling here, whichever draft it came from.

use std::cmp::Ordering;
use std::fmt;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{Id, Kinds, Number, Regex, equal};

/// A rule about one kind of value holds for all values of other kinds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Rule {
    Type(Kinds),
    /// Also `const`.
    Enum(Vec<Value>),
    Minimum(Bound),
    Maximum(Bound),
    MultipleOf(Number),
    AtLeast(Size, u64),
    AtMost(Size, u64),
    Pattern(Regex),
    /// A schema for each of the first items, and one for the rest.
    Items {
        first: Vec<Id>,
        rest: Option<Id>,
    },
    UniqueItems,
    Contains {
        schema: Id,
        min: u64,
        max: Option<u64>,
    },
    Properties(Box<Members>),
    Required(Vec<String>),
    PropertyNames(Id),
    /// An object that has the property must satisfy the schema too. Also `dependentRequired`.
    Dependent(String, Id),
    Ref(Id),
    AllOf(Vec<Id>),
    AnyOf(Vec<Id>),
    OneOf(Vec<Id>),
    Not(Id),
    If {
        condition: Id,
        then: Option<Id>,
        otherwise: Option<Id>,
    },
    UnevaluatedItems(Id),
    UnevaluatedProperties(Id),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Bound {
    pub value: Number,
    pub exclusive: bool,
}

/// What a rule on size counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Size {
    Length,
    Items,
    Properties,
}

impl Size {
    pub const ALL: [Self; 3] = [Self::Length, Self::Items, Self::Properties];

    pub fn kind(self) -> Kinds {
        [Kinds::STRING, Kinds::ARRAY, Kinds::OBJECT][self as usize]
    }

    /// The keywords for the least and the most.
    pub fn keywords(self) -> (&'static str, &'static str) {
        [("minLength", "maxLength"), ("minItems", "maxItems"), ("minProperties", "maxProperties")][self as usize]
    }

    pub fn of(self, value: &Value) -> Option<u64> {
        match (self, value) {
            (Self::Length, Value::String(text)) => Some(text.chars().count() as u64),
            (Self::Items, Value::Array(items)) => Some(items.len() as u64),
            (Self::Properties, Value::Object(members)) => Some(members.len() as u64),
            _ => None,
        }
    }
}

/// `properties`, `patternProperties` and `additionalProperties`, which only mean something together.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Members {
    pub named: IndexMap<String, Id>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub patterns: Vec<(Regex, Id)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rest: Option<Id>,
}

impl Members {
    /// The schemas that the property of this name must satisfy.
    pub fn schemas_for<'a>(&'a self, name: &'a str) -> impl Iterator<Item = Id> {
        let matching = self.patterns.iter().filter(|(pattern, _)| pattern.is_match(name)).map(|(_, id)| *id);
        let mut declared = self.named.get(name).copied().into_iter().chain(matching).peekable();
        let rest = self.rest.filter(|_| declared.peek().is_none());
        declared.chain(rest)
    }
}

impl Rule {
    pub fn keyword(&self) -> &'static str {
        match self {
            Self::Type(_) => "type",
            Self::Enum(values) if values.len() == 1 => "const",
            Self::Enum(_) => "enum",
            Self::Minimum(Bound { exclusive: true, .. }) => "exclusiveMinimum",
            Self::Minimum(_) => "minimum",
            Self::Maximum(Bound { exclusive: true, .. }) => "exclusiveMaximum",
            Self::Maximum(_) => "maximum",
            Self::MultipleOf(_) => "multipleOf",
            Self::AtLeast(size, _) => size.keywords().0,
            Self::AtMost(size, _) => size.keywords().1,
            Self::Pattern(_) => "pattern",
            Self::Items { .. } => "items",
            Self::UniqueItems => "uniqueItems",
            Self::Contains { .. } => "contains",
            Self::Properties(_) => "additionalProperties",
            Self::Required(_) => "required",
            Self::PropertyNames(_) => "propertyNames",
            Self::Dependent(..) => "dependentSchemas",
            Self::Ref(_) => "$ref",
            Self::AllOf(_) => "allOf",
            Self::AnyOf(_) => "anyOf",
            Self::OneOf(_) => "oneOf",
            Self::Not(_) => "not",
            Self::If { .. } => "if",
            Self::UnevaluatedItems(_) => "unevaluatedItems",
            Self::UnevaluatedProperties(_) => "unevaluatedProperties",
        }
    }

    /// Tests a rule that needs no other schema and does not look inside arrays and objects. Any other admits all.
    pub fn admits(&self, value: &Value) -> bool {
        let is_within = |bound: &Bound, inside: Ordering| {
            let order = Number::of(value).map_or(inside, |number| number.cmp(&bound.value));
            order == inside || order.is_eq() && !bound.exclusive
        };
        match self {
            Self::Type(kinds) => kinds.has(Kinds::of(value)),
            Self::Enum(values) => values.iter().any(|allowed| equal(allowed, value)),
            Self::Minimum(bound) => is_within(bound, Ordering::Greater),
            Self::Maximum(bound) => is_within(bound, Ordering::Less),
            Self::MultipleOf(step) => Number::of(value).is_none_or(|number| number.is_multiple_of(*step)),
            Self::AtLeast(size, least) => size.of(value).is_none_or(|size| size >= *least),
            Self::AtMost(size, most) => size.of(value).is_none_or(|size| size <= *most),
            Self::Pattern(pattern) => value.as_str().is_none_or(|text| pattern.is_match(text)),
            _ => true,
        }
    }

    pub fn members(&self) -> Option<&Members> {
        if let Self::Properties(members) = self { Some(members) } else { None }
    }

    pub fn schema_of_item(&self, index: usize) -> Option<Id> {
        if let Self::Items { first, rest } = self { first.get(index).copied().or(*rest) } else { None }
    }

    /// The kinds of value that the rule is about; none where it is about all.
    pub fn subject(&self) -> Kinds {
        match self {
            Self::Minimum(_) | Self::Maximum(_) | Self::MultipleOf(_) => Kinds::NUMBER,
            Self::AtLeast(size, _) | Self::AtMost(size, _) => size.kind(),
            Self::Pattern(_) => Kinds::STRING,
            Self::Items { .. } | Self::UniqueItems | Self::Contains { .. } | Self::UnevaluatedItems(_) => Kinds::ARRAY,
            Self::Properties(_)
            | Self::Required(_)
            | Self::PropertyNames(_)
            | Self::Dependent(..)
            | Self::UnevaluatedProperties(_) => Kinds::OBJECT,
            _ => Kinds::NONE,
        }
    }

    /// The schemas that the rule applies to the value itself.
    pub fn in_place(&self) -> Vec<Id> {
        match self {
            Self::Ref(id) | Self::Not(id) | Self::Dependent(_, id) => vec![*id],
            Self::AllOf(ids) | Self::AnyOf(ids) | Self::OneOf(ids) => ids.clone(),
            Self::If { condition, then, otherwise } => {
                [Some(*condition), *then, *otherwise].into_iter().flatten().collect()
            }
            _ => Vec::new(),
        }
    }

    /// The schemas that the rule applies to the value's items, properties or their names.
    pub fn inner(&self) -> Vec<Id> {
        match self {
            Self::Items { first, rest } => first.iter().chain(rest).copied().collect(),
            Self::Properties(members) => {
                let patterned = members.patterns.iter().map(|(_, id)| id);
                members.named.values().chain(patterned).chain(&members.rest).copied().collect()
            }
            Self::Contains { schema: id, .. }
            | Self::PropertyNames(id)
            | Self::UnevaluatedItems(id)
            | Self::UnevaluatedProperties(id) => vec![*id],
            _ => Vec::new(),
        }
    }
}

/// `maxLength 10`, or the keyword alone where its value is a schema.
impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.keyword())?;
        match self {
            Self::Type(kinds) if !kinds.is_empty() => write!(f, " {kinds}"),
            Self::Minimum(bound) | Self::Maximum(bound) => write!(f, " {}", bound.value),
            Self::MultipleOf(step) => write!(f, " {step}"),
            Self::AtLeast(_, count) | Self::AtMost(_, count) => write!(f, " {count}"),
            Self::Pattern(pattern) => write!(f, " {}", pattern.source()),
            _ => Ok(()),
        }
    }
}
