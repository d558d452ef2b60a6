//! A regular expression reduced to what writing text needs: characters, order, choice, repetition and lengths.

use std::sync::Arc;

use fancy_regex::{Assertion, Expr, LookAround};
use regex_syntax::hir::{self, HirKind};

use super::Condition;

pub const ENDLESS: u32 = u32::MAX;

#[derive(Debug)]
pub struct Tree {
    pub root: Node,
    pub ahead: Vec<Condition>,
    /// Whether nothing was left out of `root`.
    pub plain: bool,
}

impl Tree {
    pub fn new(expr: &Expr) -> Result<Self, String> {
        let mut reader = Reader { groups: Vec::new(), ahead: Vec::new(), plain: true, back_references: 0 };
        let root = reader.read(expr, true)?.opened(Side::Start).opened(Side::End);
        let anchored = first_anchor(expr);
        let plain = reader.plain && !root.has_anchor();
        Ok(Self { root, ahead: if anchored { reader.ahead } else { Vec::new() }, plain })
    }
}

fn first_anchor(expr: &Expr) -> bool {
    match expr {
        Expr::Assertion(assertion) => side_of(assertion) == Some(Side::Start),
        Expr::Concat(parts) => {
            parts.iter().find(|part| !matches!(part, Expr::LookAround(..))).is_some_and(first_anchor)
        }
        Expr::Group(inner) => first_anchor(inner),
        _ => false,
    }
}

#[derive(Clone, Debug)]
pub struct Node {
    pub shape: Shape,
    /// In characters.
    pub shortest: u32,
    pub longest: u32,
}

#[derive(Clone, Debug)]
pub enum Shape {
    One(Arc<Class>),
    Sequence(Vec<Node>),
    Either(Vec<Node>),
    Repeat { node: Arc<Node>, min: u32, max: u32 },
    Anchor(Side),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side {
    Start,
    End,
}

impl Node {
    pub fn one(class: Class) -> Self {
        Self { shape: Shape::One(Arc::new(class)), shortest: 1, longest: 1 }
    }

    pub fn literal(text: &str) -> Self {
        Self::sequence(text.chars().map(|c| Self::one(Class::new(vec![(c, c)]))).collect())
    }

    /// Any text, or none.
    pub fn anything() -> Self {
        Self::one(Class::new(vec![('\0', char::MAX)])).repeated(0, ENDLESS)
    }

    pub fn sequence(nodes: Vec<Self>) -> Self {
        let total = |length: fn(&Self) -> u32| nodes.iter().map(length).fold(0, u32::saturating_add);
        let (shortest, longest) = (total(|node| node.shortest), total(|node| node.longest));
        Self { shape: Shape::Sequence(nodes), shortest, longest }
    }

    pub fn either(nodes: Vec<Self>) -> Self {
        let shortest = nodes.iter().map(|node| node.shortest).min().unwrap_or(0);
        let longest = nodes.iter().map(|node| node.longest).max().unwrap_or(0);
        Self { shape: Shape::Either(nodes), shortest, longest }
    }

    pub fn repeated(self, min: u32, max: u32) -> Self {
        let (shortest, longest) = (self.shortest.saturating_mul(min), self.longest.saturating_mul(max));
        // Repeating what may be empty gets nowhere, however often.
        let min = if shortest == 0 { min.min(1) } else { min };
        Self { shape: Shape::Repeat { node: Arc::new(self), min, max }, shortest, longest }
    }

    pub fn any_length(self) -> Self {
        self.repeated(0, ENDLESS)
    }

    fn empty() -> Self {
        Self::sequence(Vec::new())
    }

    /// Drops the anchor on one side, or where there is none, lets any text stand there.
    fn opened(self, side: Side) -> Self {
        match self.shape {
            Shape::Anchor(anchor) if anchor == side => Self::empty(),
            Shape::Either(nodes) => Self::either(nodes.into_iter().map(|node| node.opened(side)).collect()),
            Shape::Sequence(mut nodes) if nodes.iter().any(Self::has_anchor) => {
                let counts = |node: &Self| node.longest > 0 || node.has_anchor();
                let edge =
                    if side == Side::Start { nodes.iter().position(counts) } else { nodes.iter().rposition(counts) };
                if let Some(edge) = edge {
                    nodes[edge] = std::mem::replace(&mut nodes[edge], Self::empty()).opened(side);
                }
                Self::sequence(nodes)
            }
            _ if side == Side::Start => Self::sequence(vec![Self::anything(), self]),
            _ => Self::sequence(vec![self, Self::anything()]),
        }
    }

    fn has_anchor(&self) -> bool {
        match &self.shape {
            Shape::One(_) => false,
            Shape::Sequence(nodes) | Shape::Either(nodes) => nodes.iter().any(Self::has_anchor),
            Shape::Repeat { node, .. } => node.has_anchor(),
            Shape::Anchor(_) => true,
        }
    }
}

/// A set of characters.
#[derive(Debug)]
pub struct Class {
    ranges: Vec<(char, char)>,
    /// The members that look best: lower-case letters and digits, if it has them. Empty only if the class is.
    pub favoured: Vec<char>,
    /// The members that anyone can read and type.
    pub readable: Vec<char>,
    /// Whether any lower-case word can be spelled with it.
    pub spells_words: bool,
}

impl Class {
    /// `ranges` are in order, and include both ends.
    pub fn new(ranges: Vec<(char, char)>) -> Self {
        let within = |low: char, high: char| ranges.iter().flat_map(move |range| range.0.max(low)..=range.1.min(high));
        let mut readable: Vec<char> = within('!', '~').collect();
        for (low, high) in [('\u{c0}', char::MAX), (' ', ' '), ('\u{1}', '\u{bf}')] {
            if readable.is_empty() {
                readable.extend(within(low, high).take(64));
            }
        }
        let spells_words = within('a', 'z').count() == 26;
        let pleasing = |c: &char| c.is_ascii_alphanumeric() && !(spells_words && c.is_ascii_uppercase());
        let favoured: Vec<char> = readable.iter().copied().filter(pleasing).collect();
        let favoured = if favoured.len() >= 10 { favoured } else { readable.clone() };
        Self { ranges, favoured, readable, spells_words }
    }

    pub fn contains(&self, c: char) -> bool {
        self.ranges.get(self.ranges.partition_point(|range| range.1 < c)).is_some_and(|range| range.0 <= c)
    }

    /// Whether it is `.` or the like, which says nothing of what the text should look like.
    pub fn is_wild(&self) -> bool {
        self.readable.len() > 80
    }
}

struct Reader {
    groups: Vec<Node>,
    ahead: Vec<Condition>,
    plain: bool,
    back_references: u32,
}

impl Reader {
    /// `leading` says that no character comes before this part, in any match.
    fn read(&mut self, expr: &Expr, leading: bool) -> Result<Node, String> {
        // Each one copies its group, so a chain of them could double the tree again and again.
        const MOST_BACK_REFERENCES: u32 = 8;
        Ok(match expr {
            Expr::Empty => Node::empty(),
            Expr::Any { .. } => Node::one(Class::new(vec![('\0', char::MAX)])),
            Expr::Literal { val, .. } => Node::literal(val),
            Expr::GeneralNewline { .. } => Node::literal("\n"),
            Expr::Delegate { inner, casei } => read_class(inner, *casei)?,
            Expr::Concat(parts) => {
                let mut nodes: Vec<Node> = Vec::new();
                let mut leading = leading;
                for part in parts {
                    let node = self.read(part, leading)?;
                    leading &= node.longest == 0;
                    nodes.push(node);
                }
                Node::sequence(nodes)
            }
            Expr::Alt(parts) => {
                Node::either(parts.iter().map(|part| self.read(part, false)).collect::<Result<_, _>>()?)
            }
            Expr::Group(inner) => {
                let group = self.groups.len();
                self.groups.push(Node::empty());
                self.groups[group] = self.read(inner, leading)?;
                self.groups[group].clone()
            }
            Expr::Repeat { child, lo, hi, .. } => {
                let count = |count: usize| u32::try_from(count).unwrap_or(ENDLESS);
                self.read(child, false)?.repeated(count(*lo), count(*hi))
            }
            Expr::Assertion(assertion) => match side_of(assertion) {
                Some(side) => Node { shape: Shape::Anchor(side), shortest: 0, longest: 0 },
                None => self.roughly(Node::empty()),
            },
            Expr::LookAround(inner, direction) => {
                let node = self.read(inner, false)?.opened(Side::End);
                match direction {
                    LookAround::LookAhead if leading => self.ahead.push(Condition::Matches(node)),
                    LookAround::LookAheadNeg if leading => self.ahead.push(Condition::Avoids(node)),
                    _ => {}
                }
                self.roughly(Node::empty())
            }
            Expr::AtomicGroup(inner) => {
                let node = self.read(inner, leading)?;
                self.roughly(node)
            }
            Expr::Backref { group, .. } if self.back_references < MOST_BACK_REFERENCES => {
                self.back_references += 1;
                let node = self.groups.get(group.wrapping_sub(1)).cloned().unwrap_or_else(Node::empty);
                self.roughly(node)
            }
            _ => self.roughly(Node::empty()),
        })
    }

    /// Stands `node` in for something that it only resembles.
    fn roughly(&mut self, node: Node) -> Node {
        self.plain = false;
        node
    }
}

fn side_of(assertion: &Assertion) -> Option<Side> {
    match assertion {
        Assertion::StartText | Assertion::StartLine { .. } | Assertion::StartLineOniguruma { .. } => Some(Side::Start),
        Assertion::EndText | Assertion::EndLine { .. } | Assertion::EndTextIgnoreTrailingNewlines { .. } => {
            Some(Side::End)
        }
        _ => None,
    }
}

fn read_class(source: &str, ignore_case: bool) -> Result<Node, String> {
    let parsed = regex_syntax::ParserBuilder::new().case_insensitive(ignore_case).build().parse(source);
    let ranges = match parsed.map_err(|error| error.to_string())?.into_kind() {
        HirKind::Literal(literal) => return Ok(Node::literal(&String::from_utf8_lossy(&literal.0))),
        HirKind::Class(hir::Class::Unicode(class)) => class.iter().map(|range| (range.start(), range.end())).collect(),
        HirKind::Class(hir::Class::Bytes(class)) => {
            class.iter().map(|range| (range.start().into(), range.end().into())).collect()
        }
        _ => return Err(format!("cannot make text for `{source}`")),
    };
    Ok(Node::one(Class::new(ranges)))
}
