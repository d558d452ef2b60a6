//! A parsed YAML or JSON document, and typed access to it whose errors point into the file.

use std::collections::HashSet;

use serde_json::{Number, Value};

use crate::error::{Error, Place, Placed, Result};

/// How deeply lists and maps may nest.
pub(super) const DEEPEST: usize = 128;

/// A map's key. It always has a place.
pub type Key = Placed<String>;

#[derive(Clone, Debug)]
pub struct Node {
    pub place: Place,
    pub kind: Kind,
}

#[derive(Clone, Debug)]
pub enum Kind {
    /// Exactly as typed. Whether `no` or `007` is text is for the reader to say.
    Scalar {
        text: String,
        quoted: bool,
    },
    List(Vec<Node>),
    /// In the order written, without repeated keys.
    Map(Vec<(Key, Node)>),
}

impl Node {
    /// An input error that points here.
    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::input(message).at(&self.place)
    }

    /// "expected `what`, found a list".
    pub fn expected(&self, what: &str) -> Error {
        let found = match &self.kind {
            _ if self.is_null() => "nothing".to_owned(),
            Kind::Scalar { text, .. } if text.len() <= 40 => format!("`{text}`"),
            Kind::Scalar { .. } => "text".to_owned(),
            Kind::List(_) => "a list".to_owned(),
            Kind::Map(_) => "a map".to_owned(),
        };
        self.error(format!("expected {what}, found {found}"))
    }

    /// Gives `value` this node's place.
    pub fn placed<T>(&self, value: T) -> Placed<T> {
        Placed { value, place: Some(self.place.clone()) }
    }

    pub fn is_null(&self) -> bool {
        matches!(self.unquoted(), Some("" | "~" | "null" | "Null" | "NULL"))
    }

    fn unquoted(&self) -> Option<&str> {
        match &self.kind {
            Kind::Scalar { text, quoted: false } => Some(text),
            _ => None,
        }
    }

    /// Any scalar but null, as typed.
    pub fn as_text(&self) -> Option<&str> {
        match &self.kind {
            Kind::Scalar { text, .. } if !self.is_null() => Some(text),
            _ => None,
        }
    }

    pub fn as_list(&self) -> Option<&[Node]> {
        match &self.kind {
            Kind::List(items) => Some(items),
            _ => None,
        }
    }

    pub fn as_map(&self) -> Option<&[(Key, Node)]> {
        match &self.kind {
            Kind::Map(entries) => Some(entries),
            _ => None,
        }
    }

    /// The value under `key`, if this is a map that has it.
    pub fn get(&self, key: &str) -> Option<&Node> {
        self.as_map()?.iter().find(|(name, _)| name.value == key).map(|(_, value)| value)
    }

    pub fn require(&self, key: &str) -> Result<&Node> {
        self.map()?;
        self.get(key).ok_or_else(|| self.error(format!("`{key}` is missing")))
    }

    /// Reads the value under `key`, unless it is missing or null.
    pub fn setting<'a, T>(&'a self, key: &str, read: impl FnOnce(&'a Node) -> Result<T>) -> Result<Option<T>> {
        self.get(key).filter(|node| !node.is_null()).map(read).transpose()
    }

    /// Reads each entry of the map under `key`, if there is one.
    pub fn entries<T>(&self, key: &str, mut read: impl FnMut(&Key, &Node) -> Result<T>) -> Result<Vec<T>> {
        let entries = self.setting(key, Self::map)?.unwrap_or_default();
        entries.iter().map(|(key, value)| read(key, value)).collect()
    }

    pub fn text(&self) -> Result<&str> {
        self.as_text().ok_or_else(|| self.expected("text"))
    }

    /// [`Node::text`] with its place.
    pub fn name(&self) -> Result<Placed<String>> {
        Ok(self.placed(self.text()?.to_owned()))
    }

    pub fn boolean(&self) -> Result<bool> {
        match self.as_text().map(str::to_ascii_lowercase).as_deref() {
            Some("true" | "yes" | "on") => Ok(true),
            Some("false" | "no" | "off") => Ok(false),
            _ => Err(self.expected("true or false")),
        }
    }

    /// A whole number that is not negative. `1_000` is allowed.
    pub fn count(&self) -> Result<u64> {
        let count = self.as_text().and_then(|text| text.replace('_', "").parse().ok());
        count.ok_or_else(|| self.expected("a whole number, 0 or more"))
    }

    pub fn number(&self) -> Result<f64> {
        let number = self.as_text().and_then(|text| text.parse().ok());
        number.filter(|number: &f64| number.is_finite()).ok_or_else(|| self.expected("a number"))
    }

    /// Null counts as an empty list.
    pub fn list(&self) -> Result<&[Node]> {
        if self.is_null() { Ok(&[]) } else { self.as_list().ok_or_else(|| self.expected("a list")) }
    }

    /// A list's items, or else this node alone. Null has none.
    pub fn one_or_many(&self) -> &[Node] {
        self.list().unwrap_or(std::slice::from_ref(self))
    }

    /// Null counts as an empty map.
    pub fn map(&self) -> Result<&[(Key, Node)]> {
        if self.is_null() { Ok(&[]) } else { self.as_map().ok_or_else(|| self.expected("a map")) }
    }

    /// Checks that this is a map with no keys but the `known` ones.
    pub fn check_keys(&self, known: &[&str]) -> Result<()> {
        match self.map()?.iter().find(|(key, _)| !known.contains(&key.value.as_str())) {
            Some((key, _)) => Err(Error::unknown("key", &key.value, known).at(&key.place)),
            None => Ok(()),
        }
    }

    /// Unquoted scalars become null, booleans and numbers where JSON spells them so: `no` and `007` stay text.
    pub fn to_json(&self) -> Value {
        match &self.kind {
            _ if self.is_null() => Value::Null,
            Kind::Scalar { text, quoted: true } => Value::String(text.clone()),
            Kind::Scalar { text, quoted: false } => match text.as_str() {
                "true" | "True" | "TRUE" => Value::Bool(true),
                "false" | "False" | "FALSE" => Value::Bool(false),
                _ => text.parse::<Number>().map_or_else(|_| Value::String(text.clone()), Value::Number),
            },
            Kind::List(items) => items.iter().map(Self::to_json).collect(),
            Kind::Map(entries) => entries.iter().map(|(key, value)| (key.value.clone(), value.to_json())).collect(),
        }
    }
}

pub(super) fn refuse_repeated_keys(entries: &[(Key, Node)]) -> Result<()> {
    const QUICKER_WITHOUT_A_SET: usize = 16;
    let mut keys = entries.iter().map(|(key, _)| key);
    let repeated = if entries.len() <= QUICKER_WITHOUT_A_SET {
        let mut indexed = keys.enumerate();
        indexed.find(|(i, key)| entries[..*i].iter().any(|(other, _)| other.value == key.value)).map(|(_, key)| key)
    } else {
        let mut seen = HashSet::with_capacity(entries.len());
        keys.find(|key| !seen.insert(&key.value))
    };
    match repeated {
        Some(key) => Err(Error::input(format!("the key `{}` appears twice", key.value))
            .at(&key.place)
            .help("remove one, or join the two")),
        None => Ok(()),
    }
}

pub(super) fn too_deep(place: &Place) -> Error {
    Error::input(format!("lists and maps are nested deeper than the limit of {DEEPEST}")).at(place)
}
