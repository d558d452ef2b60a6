//! Writes random text that a pattern's tree describes, aiming at a length.

use super::tree::{Class, ENDLESS, Node, Shape};
use crate::values::Draw;
use crate::values::generator::plain_word;
use crate::values::spelling::push_char;

pub struct Walk<'a> {
    pub draw: Draw,
    /// Uses every readable character and any length, where lower-case words did not satisfy the other rules.
    pub varied: bool,
    pub out: &'a mut Vec<u8>,
}

impl Walk<'_> {
    /// Returns how many characters it wrote, which is from `low` to `high` where the node allows.
    pub fn write(&mut self, node: &Node, low: u32, high: u32) -> u32 {
        match &node.shape {
            Shape::Anchor(_) => 0,
            Shape::One(class) => {
                self.write_member(class);
                1
            }
            Shape::Sequence(nodes) => self.write_sequence(nodes, low, high),
            Shape::Either(nodes) => {
                let fitting = || nodes.iter().filter(|node| node.shortest <= high && node.longest >= low.max(1));
                let chosen = fitting().nth(self.draw.below(fitting().count() as u64) as usize);
                chosen.or(nodes.first()).map_or(0, |node| self.write(node, low, high))
            }
            Shape::Repeat { node, min, max } => {
                let most = high.checked_div(node.shortest).unwrap_or(ENDLESS).clamp(*min, (*max).max(*min));
                let least = if node.longest == 0 { *min } else { low.div_ceil(node.longest).clamp(*min, most) };
                match &node.shape {
                    Shape::One(class) => self.write_run(class, least, most),
                    _ => self.write_repeats(node, (least, most), low, high),
                }
            }
        }
    }

    fn write_member(&mut self, class: &Class) {
        let members = if self.varied { &class.readable } else { &class.favoured };
        // A word starts better with a letter, and letters come after digits.
        let members = if class.spells_words && !self.varied { &members[members.len() - 26..] } else { members };
        if !members.is_empty() {
            push_char(self.out, *self.draw.pick(members));
        }
    }

    fn write_sequence(&mut self, nodes: &[Node], low: u32, high: u32) -> u32 {
        let mut rest_shortest: u64 = nodes.iter().map(|node| u64::from(node.shortest)).sum();
        let mut rest_longest: u64 = nodes.iter().map(|node| u64::from(node.longest)).sum();
        let mut written = 0;
        for node in nodes {
            rest_shortest -= u64::from(node.shortest);
            rest_longest -= u64::from(node.longest);
            let share = |limit: u32, rest: u64| u64::from(limit).saturating_sub(u64::from(written) + rest) as u32;
            let (low, high) = (share(low, rest_longest), share(high, rest_shortest));
            written += self.write(node, low, high);
        }
        written
    }

    fn write_repeats(&mut self, node: &Node, (least, most): (u32, u32), low: u32, high: u32) -> u32 {
        let count = self.between(least, most.min(least.saturating_add(2)));
        let mut written = 0;
        for rest in (0..count).rev() {
            let share = |limit: u32, each: u32| limit.saturating_sub(each.saturating_mul(rest).saturating_add(written));
            let (low, high) = (share(low, node.longest), share(high, node.shortest));
            written += self.write(node, low, high);
        }
        written
    }

    /// From `least` to `most` members of a class: a word if one fits.
    fn write_run(&mut self, class: &Class, least: u32, most: u32) -> u32 {
        if class.spells_words && !self.varied && least < most {
            let fits = |word: &&str| (least..=most).contains(&(word.len() as u32));
            if let Some(word) = (0..4).map(|_| plain_word(&mut self.draw)).find(fits) {
                self.out.extend_from_slice(word.as_bytes());
                return word.len() as u32;
            }
        }
        let count = match most - least {
            _ if self.varied && self.draw.chance(0.5) => least,
            0..=8 => self.between(least, most),
            _ if self.varied || class.favoured.len() < 10 => {
                self.between(least, least + 8 * u32::from(self.varied) + 1)
            }
            _ => self.between(least.max(3), least.max(3) + 4),
        };
        for _ in 0..count {
            let members = if self.varied { &class.readable } else { &class.favoured };
            if !members.is_empty() {
                push_char(self.out, *self.draw.pick(members));
            }
        }
        count
    }

    fn between(&mut self, low: u32, high: u32) -> u32 {
        self.draw.between(low.into(), high.into()) as u32
    }
}
