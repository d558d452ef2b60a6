//! Where candidate values come from: the column's own style first, then the rule's literals, then every generator.

use indexmap::IndexSet;

use super::documents;
use super::trial::Trial;
use crate::input::sql::{self, Kind};
use crate::recipe::Recipe;
use crate::schema::{Cell, Column, Type};
use crate::values::{Cue, Draw, Generator, Limits, Locale, Maker, Pattern, StreamKey, Style, World};

/// How many values of each maker are tried before the search settles on the most promising.
const TASTE: u64 = 24;
const BATCH: u64 = 500;
const MOST_BATCHES: u64 = 12;

/// The notations of extensions' types and of Postgres's rarer ones: `cube`, `seg`, `isn`, `pg_lsn`, `jsonpath`, ...
const NOTATIONS: &[&str] = &[
    r"^[1-9][0-9]{0,5}$",
    r"^[1-9][0-9]?\.[0-9]{2}$",
    r"^[0-9]\.[0-9]\.[0-9]$",
    r"^\([1-9], [1-9], [1-9]\)$",
    r"^\([1-9],[1-9]\)$",
    r"^[1-9] [1-9]$",
    r"^[1-9A-F]/[1-9A-F][0-9A-F]{5}$",
    r"^\$\.[a-z]{4}$",
    r"^[a-z]{5,10}$",
    r"^[A-Z]{2,3}$",
    r"^[a-z]{4}\.[a-z]{4}$",
    r"^[0-9a-f]{32}$",
    r"^[0-9a-f]{64}$",
    r"^[0-7][0-9A-HJKMNP-TV-Z]{25}$",
    r"^\{[1-9]:[1-9]\}/9$",
    r"^9780[0-9]{9}$",
    r"^977[0-9]{8}00[0-9]$",
    r"^9790[0-9]{9}$",
];

/// Names that the catalog's own types, such as `regclass`, resolve in every database, and other plain values.
const WORDS: &[&str] =
    &["pg_class", "integer", "now", "now()", "pg_catalog", "english", "simple", "UTC", "{}", "[]", "0", "1"];

pub struct Candidates {
    own: Option<Maker>,
    others: Vec<Maker>,
    literals: Vec<String>,
    is_json: bool,
    draw: Draw,
}

impl Candidates {
    /// `code` is the rule, and the functions that it calls.
    pub fn new(table: &str, column: &Column, code: &[&str]) -> Self {
        let world =
            World { locale: Locale::default(), now: Recipe::default().now, seed: StreamKey::root("probe").draw() };
        let is_unknown = matches!(column.ty.base(), Type::Other { accepted, .. } if accepted.is_empty());
        let ty = if is_unknown { &Type::TEXT } else { column.ty.base() };
        let maker = |style: &Style, limits: &Limits| Maker::new(ty, style, limits, world);
        let style = Style::guess(table, &Column { ty: ty.clone(), ..column.clone() });

        let tokens = code.iter().copied().chain(column.default.as_deref()).flat_map(sql::tokens_with_bodies);
        let literals: IndexSet<String> = tokens
            .filter_map(|token| match token.kind {
                Kind::Word if token.text.parse::<u64>().is_ok() => Some(token.text.to_owned()),
                _ => token.string(),
            })
            .collect();
        let matching = |pattern: &str| {
            let limits = Limits { patterns: vec![Pattern::new(pattern).ok()?], ..Limits::default() };
            Maker::new(&Type::TEXT, &Style::default(), &limits, world)
        };
        let mut others: Vec<Maker> =
            literals.iter().filter(|it| it.starts_with('^')).filter_map(|it| matching(it)).collect();
        let generators = Generator::topics().flat_map(|(_, generators)| generators);
        let styles = generators.filter_map(|generator| Style::named(generator.name, ty).ok());
        others.extend(styles.chain([Style::uniform()]).filter_map(|style| maker(&style, &Limits::default())));
        // Numbers with a check digit come in many lengths, and one in ten of each is right by chance.
        let numbers = (3..=20).map(|length| format!("^[1-9][0-9]{{{}}}$", length - 1));
        others.extend(NOTATIONS.iter().map(|&it| it.to_owned()).chain(numbers).filter_map(|it| matching(&it)));

        Self {
            own: maker(&style, &Limits::default()).filter(|_| !is_unknown),
            others,
            literals: literals.into_iter().collect(),
            is_json: matches!(ty, Type::Json { .. }),
            draw: StreamKey::root("probe").child(table).child(&column.name).draw(),
        }
    }

    /// Up to `enough` distinct values that pass a trial of this one column, the most believable first. NULL comes
    /// last, if it passes. `solved` are the solver's values, which meet the rules that it can read.
    pub fn search(&self, trial: &Trial<'_>, solved: Vec<String>, enough: usize) -> Vec<Cell> {
        let try_all = |values: Vec<String>| {
            let verdicts = trial.run(&values.into_iter().map(|value| vec![Some(value)]).collect::<Vec<_>>());
            verdicts.into_iter().map(|cells| cells?.pop()?).collect::<Vec<Cell>>()
        };
        let exhaust = |maker: &Maker, accepted: &mut IndexSet<String>| {
            for batch in 0..MOST_BATCHES {
                let known = accepted.len();
                if known < enough {
                    accepted.extend(try_all(self.make(maker, batch * BATCH, BATCH)).into_iter().flatten());
                }
                if accepted.len() == known {
                    break;
                }
            }
        };
        let mut accepted: IndexSet<String> = try_all(solved).into_iter().flatten().collect();
        self.own.iter().for_each(|maker| exhaust(maker, &mut accepted));

        // A handful of values that suit the column beat hundreds that do not, unless each row needs its own.
        if accepted.len() < if enough > super::ENOUGH { enough } else { 10 } {
            accepted.extend(try_all(self.constants().collect()).into_iter().flatten().filter(|it| !it.is_empty()));
            let tastes = try_all(self.others.iter().flat_map(|maker| self.make(maker, 0, TASTE)).collect());
            let hits = tastes.chunks(TASTE as usize).map(|taste| taste.iter().flatten().count());
            let mut promising: Vec<_> = hits.zip(&self.others).filter(|&(hits, _)| hits > 0).collect();
            promising.sort_by_key(|&(hits, _)| std::cmp::Reverse(hits));
            promising.into_iter().take(8).for_each(|(_, maker)| exhaust(maker, &mut accepted));
        }
        if self.is_json && accepted.is_empty() {
            let guesses = documents::guesses(&self.literals, BATCH * MOST_BATCHES, self.draw);
            accepted.extend(try_all(guesses).into_iter().flatten());
        }
        let null = trial.run(&[vec![None]]).into_iter().flatten().flatten();
        accepted.into_iter().take(enough).map(Some).chain(null).collect()
    }

    fn constants(&self) -> impl Iterator<Item = String> {
        self.literals.iter().cloned().chain(WORDS.iter().map(|&word| word.into()))
    }

    fn make(&self, maker: &Maker, first: u64, count: u64) -> Vec<String> {
        let value = |number: u64| {
            let (draw, mut text) = (self.draw.fork(number), Vec::new());
            let tag = (number >= BATCH && maker.takes_tags(BATCH * MOST_BATCHES)).then_some(number);
            maker.write(Cue { draw, persona: draw.fork(0), column: self.draw, turn: None, tag }, &mut text);
            String::from_utf8_lossy(&text).into_owned()
        };
        (first..first + count).map(value).collect()
    }

    /// Any of the column's candidates, NULL among them.
    fn pick(&self, draw: &mut Draw) -> Cell {
        let maker = match (draw.below(8), &self.own) {
            (0, _) => return None,
            (1..=3, _) => return self.constants().nth(draw.below((self.literals.len() + WORDS.len()) as u64) as usize),
            (4..=5, Some(own)) => own,
            _ => self.others.get(draw.below(self.others.len() as u64) as usize)?,
        };
        self.make(maker, draw.below(BATCH), 1).pop()
    }
}

/// Up to `enough` combinations for several columns: those of the `solved` rows that pass, and if they are few, the same
/// rows with some cells replaced.
pub fn search_combinations(
    columns: &[Candidates],
    solved: &[Vec<Cell>],
    trial: &Trial<'_>,
    enough: usize,
) -> Vec<Vec<Cell>> {
    let mut accepted: IndexSet<Vec<Cell>> = trial.run(solved).into_iter().flatten().collect();
    let mut draw = StreamKey::root("probe").draw();
    for _ in 0..2 * MOST_BATCHES {
        if accepted.len() >= enough / 4 || columns.is_empty() {
            break;
        }
        let mut vary = |number: usize| {
            let base = solved.get(number % solved.len().max(1));
            let cell = |(at, column): (usize, &Candidates)| match base {
                Some(base) if draw.chance(0.5) => base[at].clone(),
                _ => column.pick(&mut draw),
            };
            columns.iter().enumerate().map(cell).collect()
        };
        let batch: Vec<Vec<Cell>> = (0..BATCH as usize).map(&mut vary).collect();
        accepted.extend(trial.run(&batch).into_iter().flatten());
    }
    accepted.into_iter().take(enough).collect()
}
