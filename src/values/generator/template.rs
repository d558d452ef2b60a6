//! The small language that most generators are written in.
//!
//! | Source | Gives |
//! | --- | --- |
//! | `a\|b`, `{a\|b}c` | One of the choices. Repeating a choice makes it more common |
//! | `#`, `^`, `~` | A digit, a capital, a hexadecimal digit |
//! | `%%%` | The digits of the [serial](Pen::serial) |
//! | `<1..99>` | A number |
//! | `<city>`, `<city:slug>` | Another generator's text, perhaps respelled |
//! | `\#` | The character itself |

use std::collections::HashSet;

use super::{Generator, Pen, Writer};
use crate::expr::calendar::write_padded;
use crate::values::spelling::{CAPITALS, DIGITS, HEX, Spelling, push_number};
use crate::values::{Draw, Permutation};

#[derive(Debug)]
pub enum Template {
    Text(&'static str),
    Sequence(Vec<Self>),
    Either(Vec<Self>),
    Chars(&'static [u8], usize),
    Serial(usize),
    Number(u64, u64),
    Call(&'static Self, Spelling),
    Code(Writer),
    /// Names that differ in more than case and punctuation, and that do not end in a digit.
    Roster(Vec<String>),
}

impl Template {
    /// Templates are part of the program, so a mistake in one panics; a test compiles them all.
    pub fn parse(source: &'static str) -> Self {
        let mut rest = source;
        let template = read_choices(&mut rest);
        assert!(rest.is_empty(), "unbalanced braces in {source}");
        template
    }

    pub fn roster(source: &'static str) -> Self {
        let mut names = Self::parse(source).expand();
        let mut seen = HashSet::new();
        names.retain(|name| seen.insert(name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "")));
        // Plain lists keep their order, so that those of codes and of names stay in step.
        if source.contains('{') {
            let shuffle = Permutation::new(names.len() as u64, Draw::default().fork(1));
            names = (0..names.len() as u64).map(|at| std::mem::take(&mut names[shuffle.apply(at) as usize])).collect();
        }
        Self::Roster(names)
    }

    fn expand(&self) -> Vec<String> {
        match self {
            Self::Text(text) => vec![(*text).into()],
            Self::Either(choices) => choices.iter().flat_map(Self::expand).collect(),
            Self::Sequence(parts) => parts.iter().map(Self::expand).fold(vec![String::new()], |heads, tails| {
                heads.iter().flat_map(|head| tails.iter().map(move |tail| [head.as_str(), tail].concat())).collect()
            }),
            _ => panic!("a roster holds only text and choices"),
        }
    }

    pub fn write(&self, pen: &mut Pen<'_>) {
        match self {
            Self::Text(text) => pen.text(text),
            Self::Sequence(parts) => parts.iter().for_each(|part| part.write(pen)),
            Self::Either(choices) => pen.draw.pick(choices).write(pen),
            Self::Chars(alphabet, count) => pen.chars(alphabet, *count),
            Self::Serial(digits) => write_padded(pen.serial(10_u64.pow(*digits as u32)), *digits, pen.out),
            Self::Number(low, high) => push_number(pen.out, low + pen.draw.below(high - low + 1)),
            Self::Call(template, spelling) => pen.spelled(*spelling, |pen| template.write(pen)),
            Self::Code(writer) => writer(pen),
            Self::Roster(names) => pen.text(&names[pen.place_in_roster(names.len())]),
        }
    }

    /// Whether it may read the persona. Code is taken to.
    pub fn reads_persona(&self) -> bool {
        match self {
            Self::Sequence(parts) | Self::Either(parts) => parts.iter().any(Self::reads_persona),
            Self::Call(template, _) => template.reads_persona(),
            Self::Code(_) | Self::Roster(_) => true,
            Self::Text(_) | Self::Chars(..) | Self::Serial(_) | Self::Number(..) => false,
        }
    }
}

fn read_choices(rest: &mut &'static str) -> Template {
    let mut choices = vec![read_sequence(rest)];
    while let Some(after) = rest.strip_prefix('|') {
        *rest = after;
        choices.push(read_sequence(rest));
    }
    if choices.len() == 1 { choices.remove(0) } else { Template::Either(choices) }
}

fn read_sequence(rest: &mut &'static str) -> Template {
    let mut parts: Vec<Template> = std::iter::from_fn(|| read_part(rest)).collect();
    if parts.len() == 1 { parts.remove(0) } else { Template::Sequence(parts) }
}

fn read_part(rest: &mut &'static str) -> Option<Template> {
    let source = *rest;
    let first = source.chars().next()?;
    let run = source.len() - source.trim_start_matches(first).len();
    let (part, length) = match first {
        '|' | '}' => return None,
        '{' => {
            *rest = &source[1..];
            (read_choices(rest), source.len() - rest.len() + 1)
        }
        '<' => {
            let end = source.find('>')?;
            (read_call(&source[1..end]), end + 1)
        }
        '\\' => (Template::Text(&source[1..2]), 2),
        '#' => (Template::Chars(DIGITS, run), run),
        '^' => (Template::Chars(CAPITALS, run), run),
        '~' => (Template::Chars(HEX, run), run),
        '%' => (Template::Serial(run), run),
        _ => {
            let end = source.find(['|', '{', '}', '<', '\\', '#', '^', '~', '%']).unwrap_or(source.len());
            (Template::Text(&source[..end]), end)
        }
    };
    *rest = &source[length..];
    Some(part)
}

fn read_call(call: &str) -> Template {
    if let Some((Ok(low), Ok(high))) = call.split_once("..").map(|(low, high)| (low.parse(), high.parse())) {
        return Template::Number(low, high);
    }
    let (name, spelling) = match call.split_once(':') {
        None => (call, Spelling::Natural),
        Some((name, "lower")) => (name, Spelling::Lower),
        Some((name, "slug")) => (name, Spelling::Slug),
        Some((name, "snake")) => (name, Spelling::Snake),
        Some((name, "joined")) => (name, Spelling::Joined),
        Some(_) => panic!("unknown spelling in <{call}>"),
    };
    Template::Call(Generator::known(name).template().expect("templates call only generators of text"), spelling)
}
