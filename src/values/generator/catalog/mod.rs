//! Every named generator, by topic, with the column names that it is guessed for.

mod business;
mod codes;
mod flags;
mod internet;
mod json;
mod labels;
mod names;
mod numbers;
mod people;
mod places;
mod prose;
mod times;

pub use prose::WORDS;

use super::Generator;

pub const TOPICS: &[(&str, &[Generator])] = &[
    ("People", people::ALL),
    ("Places", places::ALL),
    ("Business", business::ALL),
    ("Names of things", names::ALL),
    ("Text", prose::ALL),
    ("Labels", labels::ALL),
    ("Internet and files", internet::ALL),
    ("Codes", codes::ALL),
    ("Numbers", numbers::ALL),
    ("Times", times::ALL),
    ("Flags", flags::ALL),
    ("JSON", json::ALL),
];
