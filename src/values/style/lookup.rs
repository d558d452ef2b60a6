//! Finds the generator that a column's name calls for, among the names that the catalog lists.

use std::collections::HashMap;
use std::sync::LazyLock;

use crate::values::generator::{Generator, Kind};

/// The kinds of value that share column names: `state` is one thing as text and another as a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Class {
    Text,
    Number,
    Moment,
    Clock,
    Flag,
    Json,
}

/// Words that mean a thing's name, and words that mean its text.
const NAMING: [&str; 5] = ["name", "title", "label", "headline", "displayname"];
const TELLING: [&str; 8] = ["text", "body", "content", "description", "desc", "summary", "about", "details"];
/// Words at the end of a column's name that say how it is kept, not what it is.
const FORMS: &str = "str string value val json jsonb raw list array md plain normalized lower lowercase canonical \
    encrypted snapshot cached cache override template en de fr es it pt nl ja zh ar new old";
/// Words at the end of a table's name that do not say what its rows are.
const TABLE_FORMS: &str = "translation history version detail info data archive master tbl table v entity model record";

/// By class, owner (or none) and name.
static INDEX: LazyLock<HashMap<(Class, &str, &str), &Generator>> = LazyLock::new(|| {
    let mut index = HashMap::new();
    for generator in Generator::all() {
        let class = match generator.kind {
            Kind::Template(_) | Kind::Code(_) => Class::Text,
            Kind::Number(_) | Kind::Duration(_) => Class::Number,
            Kind::Moment(_) => Class::Moment,
            Kind::Clock(_) => Class::Clock,
            Kind::Flag(_) => Class::Flag,
            Kind::Json(_) => Class::Json,
        };
        for entry in generator.columns.split_whitespace() {
            let (name, owners) = entry.split_once(':').unwrap_or((entry, ""));
            for owner in owners.split(',') {
                let earlier = index.insert((class, owner, name), generator);
                debug_assert!(earlier.is_none(), "two generators claim {name}:{owner}");
            }
        }
    }
    index
});

/// The names of a column and of its table, as lower-case words.
pub struct Names {
    /// In the singular.
    table: Vec<String>,
    pub column: Vec<String>,
}

impl Names {
    pub fn new(table: &str, column: &str) -> Self {
        let table = words(table.rsplit('.').next().unwrap_or(table));
        let mut table: Vec<String> = table.iter().map(|word| singular(word)).collect();
        while table.len() > 1 && table.last().is_some_and(|word| is_among(word, TABLE_FORMS) || is_number(word)) {
            table.pop();
        }
        Self { table, column: words(column) }
    }

    /// What a row of the table is.
    pub fn noun(&self) -> &str {
        self.table.last().map_or("", String::as_str)
    }

    /// The noun with the word before it: `media type`.
    pub fn nouns(&self) -> &[String] {
        &self.table[self.table.len().saturating_sub(2)..]
    }

    pub fn last(&self) -> &str {
        self.column.last().map_or("", String::as_str)
    }

    /// Whether one of the column's words is among these, which have spaces between them.
    pub fn mentions(&self, list: &str) -> bool {
        self.column.iter().any(|word| is_among(word, list))
    }

    /// Whether the column holds the row's own name: `title`, or `category_name` in `categories`.
    pub fn is_own_name(&self) -> bool {
        let Some((last, before)) = self.column.split_last() else { return false };
        let is_own =
            |word: &String| self.table.contains(word) || is_among(word, "display short full friendly internal");
        NAMING.contains(&last.as_str()) && before.iter().all(is_own)
    }

    /// The generator for the names of the table's rows.
    pub fn subject(&self) -> Option<&'static Generator> {
        let get = |owner: &str| INDEX.get(&(Class::Text, owner, "name")).copied().filter(|_| !owner.is_empty());
        // `mediatype` is a kind of type, but `campus` is no kind of `us`.
        get(self.noun()).or_else(|| tails(self.noun(), 5).find_map(get))
    }

    /// Goes by the end of the name, where English puts the noun: `billing_email` is an email.
    pub fn find(&self, class: Class) -> Option<&'static Generator> {
        let mut words = self.column.as_slice();
        while let Some((last, before)) = words.split_last() {
            let is_form = !before.is_empty() && (is_number(last) || is_among(last, FORMS));
            let found = if is_form { self.find_whole(class, words) } else { self.find_ending(class, words) };
            // `email_frequency` is no email, but `price_usd` is a price.
            if found.is_some() || (!is_form && matches!(class, Class::Text | Class::Json)) {
                return found.or_else(|| self.find_joined(class));
            }
            words = before;
        }
        self.find_joined(class)
    }

    /// For `address_2` and `shipping_address_line_2`, where the last word alone means nothing.
    fn find_whole(&self, class: Class, words: &[String]) -> Option<&'static Generator> {
        (0..words.len() - 1).find_map(|start| get(class, "", &words[start..].concat()))
    }

    fn find_ending(&self, class: Class, words: &[String]) -> Option<&'static Generator> {
        (0..words.len()).find_map(|start| {
            let name = words[start..].concat();
            let owner = start.checked_sub(1).map(|before| singular(&words[before]));
            self.find_name(class, owner.as_deref(), &name)
                .or_else(|| self.find_name(class, owner.as_deref(), &singular(&name)))
        })
    }

    /// `owner` is the word before the name, if there is one.
    fn find_name(&self, class: Class, owner: Option<&str>, name: &str) -> Option<&'static Generator> {
        let is_naming = class == Class::Text && NAMING.contains(&name);
        let general = if is_naming {
            "name"
        } else if TELLING.contains(&name) {
            "text"
        } else {
            name
        };
        let owned_by = |owner: &str| get(class, owner, name).or_else(|| get(class, owner, general));
        let in_table = || match owner {
            // `city_name` is a city, whatever the table.
            Some(owner) if is_naming && !self.is_own_name() => get(class, "", owner),
            _ if is_naming => owned_by(self.noun()).or_else(|| self.subject()),
            _ if general == "text" => owned_by(self.noun()),
            _ => self.table.iter().rev().find_map(|word| owned_by(word)),
        };
        // `country_name` is the row's country, unless the table lists countries.
        let plain_owner =
            owner.filter(|_| is_naming && !self.is_own_name()).filter(|owner| is_among(owner, "country region"));
        let by_owner =
            || owner.and_then(|owner| if plain_owner.is_some() { get(class, "", owner) } else { owned_by(owner) });
        by_owner().or_else(in_table).or_else(|| get(class, "", name))
    }

    /// For names without marks between their words, such as `billingcity`.
    fn find_joined(&self, class: Class) -> Option<&'static Generator> {
        let name = self.last();
        tails(name, 4).find_map(|tail| self.find_name(class, Some(&name[..name.len() - tail.len()]), tail))
    }
}

fn get(class: Class, owner: &str, name: &str) -> Option<&'static Generator> {
    INDEX.get(&(class, owner, name)).copied()
}

/// The endings of a word that leave room for a word before them, longest first.
fn tails(word: &str, shortest: usize) -> impl Iterator<Item = &str> {
    (3..=word.len().saturating_sub(shortest)).filter_map(|start| word.get(start..))
}

pub fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

fn is_number(word: &str) -> bool {
    word.bytes().all(|byte| byte.is_ascii_digit())
}

/// Splits `snake_case`, `camelCase`, `HTTPStatus` and `line2`.
pub fn words(name: &str) -> Vec<String> {
    let chars: Vec<char> = name.chars().collect();
    let mut words = vec![String::new()];
    for (at, &c) in chars.iter().enumerate() {
        let before = if at == 0 { ' ' } else { chars[at - 1] };
        let ends_capitals = before.is_uppercase() && chars.get(at + 1).is_some_and(|next| next.is_lowercase());
        let starts_word = c.is_uppercase() && (before.is_lowercase() || ends_capitals);
        if starts_word || !before.is_alphanumeric() || c.is_numeric() != before.is_numeric() {
            words.push(String::new());
        }
        if let Some(word) = words.last_mut().filter(|_| c.is_alphanumeric()) {
            word.extend(c.to_lowercase());
        }
    }
    words.retain(|word| !word.is_empty());
    words
}

pub fn singular(word: &str) -> String {
    const ENDINGS: [(&str, &str); 15] = [
        ("people", "person"),
        ("movies", "movie"),
        ("series", "series"),
        ("species", "species"),
        ("news", "news"),
        ("statuses", "status"),
        ("ies", "y"),
        ("sses", "ss"),
        ("xes", "x"),
        ("ches", "ch"),
        ("shes", "sh"),
        ("ss", "ss"),
        ("us", "us"),
        ("is", "is"),
        ("s", ""),
    ];
    let changed = ENDINGS.iter().find_map(|(plural, singular)| Some([word.strip_suffix(plural)?, singular].concat()));
    changed.filter(|singular| singular.len() > 1).unwrap_or_else(|| word.into())
}
