//! Regular expressions, run backwards: from a pattern to text that matches it.

mod listing;
mod tree;
mod walk;

use std::sync::Arc;

use fancy_regex::{Expr, Regex};

pub(super) use listing::{Condition, Listing};
pub(super) use tree::{Class, Node};
pub(super) use walk::Walk;

/// The longest source that we take, in bytes.
const LONGEST_SOURCE: usize = 16_384;
/// The most characters that a pattern may demand of every value.
const LONGEST_VALUE: u32 = 100_000;

/// A regular expression that values must match.
#[derive(Debug)]
pub struct Pattern {
    regex: Regex,
    tree: tree::Tree,
}

impl Pattern {
    /// `source` is in the syntax of the `fancy-regex` crate, and matches anywhere unless anchored.
    pub fn new(source: &str) -> Result<Arc<Self>, String> {
        if source.len() > LONGEST_SOURCE {
            return Err(format!("the pattern is longer than {LONGEST_SOURCE} bytes"));
        }
        let parsed = Expr::parse_tree(source).map_err(|error| error.to_string())?;
        let tree = tree::Tree::new(&parsed.expr)?;
        if tree.root.shortest > LONGEST_VALUE {
            return Err(format!("the pattern matches nothing shorter than {LONGEST_VALUE} characters"));
        }
        let regex = Regex::new(source).map_err(|error| error.to_string())?;
        Ok(Arc::new(Self { regex, tree }))
    }

    pub fn matches(&self, text: &str) -> bool {
        self.regex.is_match(text).unwrap_or(false)
    }

    /// The fewest characters in a matching value, and the most, if there is a limit.
    pub fn lengths(&self) -> (u32, Option<u32>) {
        (self.tree.root.shortest, Some(self.tree.root.longest).filter(|longest| *longest != tree::ENDLESS))
    }

    /// The whole of a matching value, without look-around.
    pub(super) fn root(&self) -> &Node {
        &self.tree.root
    }

    /// Whether whatever [`Pattern::root`] describes is sure to match.
    pub(super) fn is_plain(&self) -> bool {
        self.tree.plain
    }

    /// The root, and the look-aheads that stand at the start of the text.
    pub(super) fn conditions(&self) -> impl Iterator<Item = Condition> {
        std::iter::once(Condition::Matches(self.tree.root.clone())).chain(self.tree.ahead.iter().cloned())
    }
}
