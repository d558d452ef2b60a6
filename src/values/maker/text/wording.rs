//! A generator's text, fitted to a length, a case and affixes, and given its tag.

use std::sync::Arc;

use crate::schema::Type;
use crate::values::generator::{Generator, Kind, Pen, Tagging, Template, Writer, plain_word};
use crate::values::locale::Country;
use crate::values::maker::Maker;
use crate::values::maker::choice::Choice;
use crate::values::spelling::{Spelling, char_count, cut, digit_count, push_number};
use crate::values::style::{Source, persona_of};
use crate::values::{Case, Cells, Cue, Limits, Style, World};

/// The length of `a@a.test`.
const SHORTEST_EMAIL: u32 = 8;
/// No generator that is written as code makes longer text.
const LONGEST_CODED: u32 = 100;

#[derive(Clone, Debug)]
pub struct Wording {
    body: Body,
    spelling: Spelling,
    tagging: Tagging,
    noun: Option<Arc<str>>,
    /// The prefix, the infixes and the suffix, where the wording adds them.
    affixes: Option<Box<[String; 3]>>,
    /// The characters that are left between the affixes.
    min: u32,
    max: u32,
    /// How many tags a roster can tell apart by its names alone.
    names: u64,
    first_turn: u32,
    party: u64,
    world: World,
    country: &'static Country,
    /// The generator's code, where that is all there is to writing a value without a number after it.
    direct: Option<Writer>,
    is_fact: bool,
    keeps_ending: bool,
}

#[derive(Clone, Debug)]
enum Body {
    Template(&'static Template),
    /// A number, a time or the like, as text.
    Typed(Arc<Maker>),
}

impl Wording {
    /// From the style's generator, or from the first of its alternatives that need not be cut or padded.
    pub fn best(style: &Style, limits: &Limits, world: World) -> Self {
        if let Source::Shape(_) = style.source {
            let json =
                Maker::new(&Type::JSONB, style, &Limits::default(), world).map(|maker| Body::Typed(Arc::new(maker)));
            let ordinary = Self::new(Generator::known("json_metadata"), style, limits, world);
            return Self { body: json.unwrap_or(ordinary.body), ..ordinary };
        }
        let is_short = limits.max_length.is_some_and(|max| max < 12);
        let generator = style.generator().unwrap_or_else(|| Generator::known(if is_short { "word" } else { "phrase" }));
        let is_tight = limits.max_length.is_some_and(|max| max < 60) || limits.min_length > 1;
        let fits = |generator: &&'static Generator| {
            let whole = Self::new(generator, style, &Limits::default(), world);
            (0..32).all(|sample| {
                let mut text = Vec::new();
                whole.write(&Cue::of_index(sample), None, false, &mut text);
                limits.admits_length(char_count(&text) as usize)
            })
        };
        let has_choice = is_tight && generator.and_alternatives().nth(1).is_some();
        let fitting = has_choice.then(|| generator.and_alternatives().find(fits)).flatten();
        Self::new(fitting.unwrap_or(generator), style, limits, world)
    }

    pub fn new(generator: &'static Generator, style: &Style, limits: &Limits, world: World) -> Self {
        let is_own = style.generator().is_some_and(|own| own.name == generator.name);
        // A pattern's lengths are worth meeting, unless they are so short that only stumps of words would be left.
        let roots = || {
            limits
                .patterns
                .iter()
                .map(|pattern| pattern.root())
                .filter(|root| root.longest >= 12 && root.shortest < root.longest)
        };
        let max = roots().map(|root| root.longest).chain(limits.max_length).min().unwrap_or(u32::MAX);
        let wording = Self {
            body: generator.template().map_or_else(|| typed(generator, style, world), Body::Template),
            spelling: style.spelling.in_case(limits.case),
            tagging: generator.tagging,
            noun: style.noun.clone().filter(|_| is_own),
            affixes: None,
            min: limits.min_length,
            max,
            names: 0,
            first_turn: style.table_draw(world.seed).word() as u32,
            party: style.party,
            world,
            country: world.locale.country(),
            direct: None,
            is_fact: generator.is_fact,
            keeps_ending: generator.keeps_ending,
        };
        wording.settled()
    }

    pub fn respelled(&self, spelling: Spelling) -> Self {
        Self { spelling, ..self.clone() }.settled()
    }

    /// `None` where the affixes leave no room, or there are none.
    pub fn with_affixes(self, style: &Style, limits: &Limits) -> Option<Self> {
        let is_email = self.tagging == Tagging::Mailbox || limits.suffix.contains('@');
        let stand_in = if is_email { Some("username") } else { limits.prefix.contains("://").then_some("slug") };
        let mut wording =
            stand_in.map_or(self.clone(), |name| Self::new(Generator::known(name), style, limits, self.world));
        // `sk_` and `.pdf` belong to names without spaces.
        let is_joined =
            limits.prefix.ends_with(['_', '-', '/', '.', ':']) || limits.suffix.starts_with(['_', '-', '/', '.']);
        if is_joined && wording.tagging == Tagging::After(" ") && wording.spelling.separator().is_none() {
            wording.spelling =
                if limits.prefix.ends_with('_') { Spelling::Snake } else { Spelling::Slug }.in_case(limits.case);
        }
        let is_missing = |infix: &&String| !limits.prefix.contains(*infix) && !limits.suffix.contains(*infix);
        let infixes: String = limits.infixes.iter().filter(is_missing).map(|infix| format!("{infix}x")).collect();
        let domain = if is_email && !limits.suffix.contains('@') { "@example" } else { "" };
        let affixes = [limits.prefix.clone(), infixes, [domain, &limits.suffix].concat()];
        let length: u32 = affixes.iter().map(|affix| char_count(affix.as_bytes())).sum();
        let (min, max) = (wording.min.saturating_sub(length), wording.max.checked_sub(length).filter(|_| length > 0)?);
        Some(Self { affixes: Some(Box::new(affixes)), min, max, ..wording }.settled())
    }

    /// Works out how tags can be shown, now that the room is known.
    fn settled(mut self) -> Self {
        if matches!(self.tagging, Tagging::Within { length, .. } if length > self.max || length < self.min) {
            self.tagging = Tagging::After("");
        }
        self.names = match self.body {
            Body::Template(Template::Roster(names)) => {
                let noun = self.noun.as_ref().map_or(0, |noun| noun.len() + 1);
                let letters = |name: &String| name.bytes().filter(u8::is_ascii_alphanumeric).count();
                let fits = |name: &String| name.len() + noun <= self.max as usize && letters(name) >= self.min as usize;
                let is_roomy = self.max >= 100 && self.min <= 2;
                if is_roomy || names.iter().all(fits) { names.len() as u64 } else { 0 }
            }
            _ => 0,
        };
        let is_bare = self.spelling == Spelling::Natural && self.noun.is_none() && self.affixes.is_none();
        self.direct = match self.body {
            Body::Template(&Template::Code(writer)) if is_bare && self.min <= 1 && self.max >= LONGEST_CODED => {
                Some(writer)
            }
            _ => None,
        };
        self
    }

    /// Whether its text always has an allowed length.
    pub fn is_sure(&self, limits: &Limits) -> bool {
        match self.tagging {
            Tagging::After(_) => true,
            Tagging::Mailbox => self.max >= SHORTEST_EMAIL && limits.min_length <= SHORTEST_EMAIL,
            Tagging::Within { .. } => limits.min_length <= 1,
        }
    }

    pub fn draws(&self) -> bool {
        !self.is_fact || self.direct.is_none()
    }

    pub fn spells_tags(&self) -> bool {
        self.names == 0 && matches!(self.tagging, Tagging::After(_) | Tagging::Mailbox)
    }

    /// What might go before a tag, best first.
    pub fn joints(&self) -> impl Iterator<Item = &'static str> {
        let own = match self.tagging {
            Tagging::After(joint) | Tagging::Within { joint, .. } => joint,
            Tagging::Mailbox => "",
        };
        let own = if self.spelling == Spelling::Upper && own.contains(char::is_lowercase) { "-" } else { own };
        let is_apart = matches!(self.tagging, Tagging::Within { .. });
        let best = self.spelling.separator().unwrap_or(own);
        [best, "_", "-", ""].into_iter().filter(move |joint| !(is_apart && joint.is_empty()))
    }

    pub fn takes_tags(&self, largest: u64, joint: Option<&str>, is_tested: bool) -> bool {
        let room_for = |length: u32, number| {
            joint.is_some_and(|joint| length + joint.len() as u32 + digit_count(number) <= self.max)
        };
        match self.tagging {
            Tagging::After(_) => (largest < self.names && !is_tested) || room_for(3, largest),
            Tagging::Mailbox => room_for(SHORTEST_EMAIL, largest),
            Tagging::Within { capacity, length, .. } => largest < capacity || room_for(length, largest / capacity),
        }
    }

    /// `is_retry` gives a number to a name that needed none the first time, so that another name can be drawn.
    #[inline(always)]
    pub fn write(&self, cue: &Cue, joint: Option<&str>, is_retry: bool, out: &mut Vec<u8>) {
        let mut pen = self.pen(cue, out);
        let number = match (cue.tag, self.tagging) {
            (None, _) => None,
            (Some(tag), Tagging::After(_)) if tag < self.names && !(is_retry && joint.is_some()) => {
                pen.turn = Some(tag);
                None
            }
            (Some(tag), Tagging::After(_)) => Some(tag),
            (Some(tag), Tagging::Mailbox) => {
                pen.tag = Some(tag);
                None
            }
            (Some(tag), Tagging::Within { capacity, .. }) => {
                pen.tag = Some(tag);
                (tag >= capacity).then(|| tag / capacity)
            }
        };
        match (self.direct, number.map(|number| (joint.unwrap_or_default(), number)), self.affixes.as_deref()) {
            (Some(writer), None, _) => writer(&mut pen),
            (_, number, None) => self.write_body(cue, &mut pen, number, ""),
            (_, number, Some([prefix, infixes, suffix])) => {
                pen.text(prefix);
                self.write_body(cue, &mut pen, number, infixes);
                pen.text(suffix);
            }
        }
    }

    pub fn fill(&self, cells: Cells<'_>, joint: Option<&str>) {
        match self.direct {
            Some(writer) if !cells.are_tagged => cells.fill(|cue, out| writer(&mut self.pen(cue, out))),
            _ => cells.fill(|cue, out| self.write(cue, joint, false, out)),
        }
    }

    #[inline(always)]
    fn pen<'a>(&self, cue: &Cue, out: &'a mut Vec<u8>) -> Pen<'a> {
        let mut pen = Pen::new(cue, self.country, self.world.now, out);
        (pen.persona, pen.first_turn, pen.room) = (persona_of(self.party, cue.persona), self.first_turn, self.max);
        pen
    }

    #[inline(never)]
    fn write_body(&self, cue: &Cue, pen: &mut Pen<'_>, number: Option<(&str, u64)>, infixes: &str) {
        let start = pen.out.len();
        pen.spelled(self.spelling, |pen| self.write_words(cue, pen));
        if let Tagging::After(own_joint) = self.tagging {
            let taken = number.map_or(0, |(joint, number)| joint.len() as u32 + digit_count(number));
            let min = self.min.saturating_sub(taken);
            if min > 1 {
                self.pad(cue, pen, start, min, own_joint);
            }
            cut(pen.out, start, min, self.max.saturating_sub(taken));
        }
        if !infixes.is_empty() {
            pen.text(infixes);
        }
        if let Some((joint, number)) = number {
            // Digits before the tag would run into it, and `a1` with 23 would equal `a12` with 3.
            if let Some(last) = pen.out[start..].last_mut().filter(|last| joint.is_empty() && last.is_ascii_digit()) {
                *last +=
                    if self.spelling.in_case(Some(Case::Upper)) == self.spelling { b'A' - b'0' } else { b'a' - b'0' };
            }
            let end = pen.out.len();
            pen.text(joint);
            push_number(pen.out, number);
            if self.keeps_ending
                && !joint.is_empty()
                && let Some(dot) = (start..end).find(|&at| pen.out[at] == b'.')
            {
                pen.out[dot..].rotate_left(end - dot);
            }
        }
    }

    #[inline]
    fn write_words(&self, cue: &Cue, pen: &mut Pen<'_>) {
        match &self.body {
            Body::Template(template) => template.write(pen),
            Body::Typed(maker) => maker.write(Cue { tag: None, ..*cue }, pen.out),
        }
        if let Some(noun) = &self.noun {
            pen.text(" ");
            pen.text(noun);
        }
    }

    /// Adds more of the same to sentences and to tokens, and words to anything else.
    fn pad(&self, cue: &Cue, pen: &mut Pen<'_>, start: usize, min: u32, own_joint: &str) {
        let joint = self.spelling.separator().unwrap_or(if own_joint.len() > 1 { "-" } else { own_joint });
        let repeats = pen.out.ends_with(b".") || (joint.is_empty() && pen.out.len() - start >= 16);
        let mut length = char_count(&pen.out[start..]);
        while length < min {
            let end = pen.out.len();
            pen.text(joint);
            pen.spelled(self.spelling, |pen| match repeats {
                true => self.write_words(cue, pen),
                false => {
                    let word = plain_word(&mut pen.draw);
                    pen.text(word);
                }
            });
            length += char_count(&pen.out[end..]);
        }
    }
}

fn typed(generator: &'static Generator, style: &Style, world: World) -> Body {
    let own = style.with(generator);
    let maker = match generator.kind {
        Kind::Flag(_) => Choice::among(vec!["false".into(), "true".into()], &own).map(Maker::of),
        _ => Maker::new(&generator.natural_type(), &own, &Limits::default(), world),
    };
    Body::Typed(Arc::new(maker.expect("without limits, every generator has values")))
}
