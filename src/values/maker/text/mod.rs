//! Text: the most believable wording that the limits accept, or failing that, text made from their patterns.

mod wording;

use std::sync::{Arc, OnceLock};

use super::Make;
use crate::values::generator::Generator;
use crate::values::pattern::{Class, Condition, Listing, Node, Walk};
use crate::values::spelling::{Spelling, as_text, cut};
use crate::values::style::{self, Usual};
use crate::values::{Case, Cells, Cue, Limits, Pattern, Style, World};
use wording::Wording;

/// How many values are tried to learn whether a wording suits the limits, and how many of them must pass.
const SAMPLES: u64 = 16;
const ENOUGH: usize = 7;
/// How often a value that misses the limits is made again.
const ATTEMPTS: u64 = 24;
/// Generators that patterns often describe, whatever the column is called.
const COMMON_FORMATS: [&str; 13] = [
    "email",
    "url",
    "phone_digits",
    "phone_e164",
    "color",
    "uuid",
    "sha256",
    "sha1",
    "md5",
    "company_domain",
    "version",
    "ipv4",
    "url_path",
];

#[derive(Debug)]
pub struct Text {
    source: Source,
    /// With the type's own length folded in.
    limits: Limits,
    folded: bool,
    usual: Option<Usual>,
    /// Whether values may miss the limits, and so are tested.
    is_tested: bool,
    /// What goes before a tag; `None` if no tag can.
    joint: OnceLock<Option<&'static str>>,
    lists: OnceLock<Vec<Listing>>,
}

#[derive(Debug)]
enum Source {
    Wording(Wording),
    Pattern(Arc<Pattern>),
    /// Any of the listed values.
    List,
}

impl Text {
    pub fn new(max: Option<u32>, folded: bool, style: &Style, limits: &Limits, world: World) -> Option<Self> {
        let limits = tightened(limits, max)?;
        let usual = style.usual.clone().filter(|usual| limits.admits_text(&usual.text));
        let (joint, lists) = Default::default();
        let mut text = Self { source: Source::List, limits, folded, usual, is_tested: true, joint, lists };
        let own = Wording::best(style, &text.limits, world);
        let has_affixes =
            !text.limits.prefix.is_empty() || !text.limits.suffix.is_empty() || !text.limits.infixes.is_empty();
        if own.is_sure(&text.limits) && !has_affixes && text.limits.patterns.is_empty() {
            let is_tested = !text.limits.excluded.is_empty();
            let source = Source::Wording(own.clone());
            if !is_tested || text.suits(&source) {
                return Some(Self { source, is_tested, ..text });
            }
        }
        text.source = text.search(style, own, world)?;
        let is_simple = text.limits.excluded.is_empty() && text.limits.case.is_none() && !has_affixes;
        if let (Source::Pattern(pattern), [_]) = (&text.source, text.limits.patterns.as_slice()) {
            let lengths = [pattern.root().shortest, pattern.root().longest];
            let fits = lengths.iter().all(|&length| text.limits.admits_length(length as usize));
            text.is_tested = !(is_simple && fits && pattern.is_plain());
        }
        Some(text)
    }

    /// The first source that suits the limits, from the most believable to the least.
    fn search(&self, style: &Style, own: Wording, world: World) -> Option<Source> {
        let limits = &self.limits;
        let of = |generator| Wording::new(generator, style, limits, world);
        let relatives = style.generator().into_iter().flat_map(Generator::and_alternatives).skip(1).map(of);
        let naturals: Vec<Wording> = std::iter::once(own.clone()).chain(relatives).collect();
        let changes = if limits.patterns.is_empty() { &[][..] } else { &Spelling::CHANGES };
        let respelled = changes
            .iter()
            .flat_map(|spelling| naturals.iter().map(|natural| natural.respelled(spelling.in_case(limits.case))));
        let formats = COMMON_FORMATS.iter().take(if limits.patterns.is_empty() { 2 } else { usize::MAX });
        let wordings =
            (naturals.iter().cloned()).chain(respelled).chain(formats.map(|name| of(Generator::known(name)))).chain(
                [own.clone(), of(Generator::known("word"))]
                    .into_iter()
                    .filter_map(|wording| wording.with_affixes(style, limits)),
            );
        // A seed file's pattern says all that is wanted.
        let is_free = !matches!(style.source, style::Source::Uniform) || limits.patterns.is_empty();
        let wordings = wordings.take(if is_free { usize::MAX } else { 0 });
        let mut sources = wordings.map(Source::Wording).chain(limits.patterns.iter().cloned().map(Source::Pattern));
        sources.find(|source| self.suits(source)).or_else(|| {
            let is_listed = (0..ATTEMPTS * 4).any(|sample| self.passes(&Source::List, &Cue::of_index(sample), None, 0));
            // Look-around that the list cannot follow leaves only luck.
            let is_lucky = |source: &Source| {
                (0..ATTEMPTS * 8).any(|sample| self.passes(source, &Cue::of_index(sample), None, sample))
            };
            is_listed
                .then_some(Source::List)
                .or_else(|| limits.patterns.iter().cloned().map(Source::Pattern).find(is_lucky))
        })
    }

    fn suits(&self, source: &Source) -> bool {
        self.mostly(|cue| self.passes(source, &cue, None, 0))
    }

    fn mostly(&self, passes: impl Fn(Cue) -> bool) -> bool {
        let misses = (0..SAMPLES).filter(|&sample| !passes(Cue::of_index(sample)));
        misses.take(SAMPLES as usize - ENOUGH + 1).count() <= SAMPLES as usize - ENOUGH
    }

    fn passes(&self, source: &Source, cue: &Cue, joint: Option<&str>, attempt: u64) -> bool {
        let mut sample = Vec::new();
        self.attempt(source, cue, joint, attempt, &mut sample);
        self.limits.admits_text(as_text(&sample))
    }

    #[inline(never)]
    fn attempt(&self, source: &Source, cue: &Cue, joint: Option<&str>, attempt: u64, out: &mut Vec<u8>) {
        match source {
            Source::Wording(wording) => wording.write(cue, joint, attempt > 0, out),
            Source::Pattern(pattern) => {
                let (start, longest) = (out.len(), self.limits.max_length.unwrap_or(u32::MAX));
                Walk { draw: cue.draw, varied: attempt > 3, out }.write(
                    pattern.root(),
                    self.limits.min_length.max(1),
                    longest,
                );
                Spelling::Natural.in_case(self.limits.case).apply(out, start);
            }
            Source::List => self.lists().iter().take(1).for_each(|list| list.write_any(&mut cue.draw.fork(0), out)),
        }
    }

    #[inline(never)]
    fn write_tested(&self, cue: &Cue, joint: Option<&str>, out: &mut Vec<u8>) {
        let start = out.len();
        for attempt in 0..ATTEMPTS {
            out.truncate(start);
            let cue = match attempt {
                0 => *cue,
                1..4 => Cue { tag: cue.tag, ..cue.part(attempt) },
                _ => Cue { tag: cue.tag, ..cue.sibling(attempt) },
            };
            let is_late = attempt >= ATTEMPTS - 2 && cue.tag.is_none() && self.size() > 0;
            self.attempt(if is_late { &Source::List } else { &self.source }, &cue, joint, attempt, out);
            if self.limits.admits_text(as_text(&out[start..])) {
                return;
            }
        }
        // The caller tests the value against its rules, but trusts that the type can hold it.
        cut(out, start, 0, self.limits.max_length.unwrap_or(u32::MAX));
    }

    fn joint(&self) -> Option<&'static str> {
        *self.joint.get_or_init(|| {
            let Source::Wording(wording) = &self.source else { return None };
            let passes = |joint, cue| self.passes(&self.source, &Cue { tag: Some(1007), ..cue }, Some(joint), 1);
            let mut joints = wording.joints();
            if self.is_tested { joints.find(|&joint| self.mostly(|cue| passes(joint, cue))) } else { joints.next() }
        })
    }

    fn lists(&self) -> &[Listing] {
        self.lists.get_or_init(|| {
            let limits = &self.limits;
            let mut conditions: Vec<Condition> =
                limits.patterns.iter().flat_map(|pattern| pattern.conditions()).collect();
            conditions.extend(limits.excluded.iter().map(|text| Condition::Avoids(Node::literal(text))));
            let parts = [
                vec![Node::literal(&limits.prefix), Node::anything()],
                vec![Node::anything(), Node::literal(&limits.suffix)],
            ];
            let infixes =
                limits.infixes.iter().map(|infix| vec![Node::anything(), Node::literal(infix), Node::anything()]);
            let affixes = parts.into_iter().chain(infixes).map(Node::sequence).filter(|node| node.shortest > 0);
            conditions.extend(affixes.map(Condition::Matches));
            let longest = limits.max_length.unwrap_or(u32::MAX);
            let list = |more: &[Condition]| {
                let lengths = limits.min_length.max(1).min(longest)..=longest;
                Listing::new(&[&conditions, more].concat(), lengths, limits.case, self.folded)
            };
            let only = |ranges: &[(char, char)]| Node::one(Class::new(ranges.into())).any_length();
            let capitals = only(&[('0', '9'), ('A', 'Z')]);
            match (conditions.iter().any(|condition| matches!(condition, Condition::Matches(_))), longest, limits.case)
            {
                (true, ..) => vec![list(&[])],
                // Short codes are capitals. They are so few that lower case is needed too, once those run out.
                (_, ..=3, None) if !self.folded => {
                    let mixed = Condition::Matches(only(&[('0', '9'), ('A', 'Z'), ('a', 'z')]));
                    vec![list(&[Condition::Matches(capitals.clone())]), list(&[mixed, Condition::Avoids(capitals)])]
                }
                (.., Some(Case::Upper)) => vec![list(&[Condition::Matches(capitals)])],
                _ => vec![list(&[Condition::Matches(Node::anything())])],
            }
        })
    }
}

/// The limits, with the length that the type implies. `None` if no length is left.
fn tightened(limits: &Limits, max: Option<u32>) -> Option<Limits> {
    let mut limits = limits.clone();
    limits.max_length = limits.max_length.into_iter().chain(max).min();
    if limits.excluded.iter().any(String::is_empty) {
        limits.excluded.retain(|text| !text.is_empty());
        limits.min_length = limits.min_length.max(1);
    }
    limits.lengths_near(0, 0).map(|_| limits)
}

impl Make for Text {
    fn write(&self, cue: &Cue, out: &mut Vec<u8>) {
        // A retry must be able to give something else.
        if let Some(usual) = self.usual.as_ref().filter(|_| cue.tag.is_none() && cue.turn.is_some())
            && cue.draw.fork(0).chance(usual.share)
        {
            return out.extend_from_slice(usual.text.as_bytes());
        }
        let joint = cue.tag.and_then(|_| self.joint());
        match &self.source {
            _ if self.is_tested => self.write_tested(cue, joint, out),
            Source::Wording(wording) => wording.write(cue, joint, false, out),
            source => self.attempt(source, cue, joint, 0, out),
        }
    }

    fn fill(&self, cells: Cells<'_>) {
        match &self.source {
            Source::Wording(wording) if !self.is_tested && self.usual.is_none() => {
                let joint = cells.are_tagged.then(|| self.joint()).flatten();
                wording.fill(cells, joint);
            }
            _ => cells.fill(|cue, out| self.write(cue, out)),
        }
    }

    fn size(&self) -> u64 {
        self.lists().iter().map(Listing::size).fold(0, u64::saturating_add)
    }

    fn write_nth(&self, mut index: u64, out: &mut Vec<u8>) {
        for list in self.lists() {
            let Some(rest) = index.checked_sub(list.size()) else { return list.write_nth(index, out) };
            index = rest;
        }
    }

    fn is_exact(&self) -> bool {
        !self.is_tested
    }

    fn draws(&self) -> bool {
        self.is_tested || self.usual.is_some() || !matches!(&self.source, Source::Wording(wording) if !wording.draws())
    }

    fn spells_tags(&self) -> bool {
        !self.is_tested && matches!(&self.source, Source::Wording(wording) if wording.spells_tags())
    }

    fn takes_tags(&self, largest: u64) -> bool {
        let Source::Wording(wording) = &self.source else { return false };
        wording.takes_tags(largest, self.joint(), self.is_tested)
    }
}
