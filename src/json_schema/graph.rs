//! Schemas as nodes that refer to each other, and what can be told of them without a value.

use std::ops::Index;
use std::sync::OnceLock;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{Direction, Kinds, Problem, Rule, Size, compile, is_keyword, unescape_step};

/// A node's place in its [`Graph`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Id(pub(super) u32);

impl Id {
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// Schemas that refer to each other. Every cycle passes through a property or an item.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(try_from = "Vec<Node>", into = "Vec<Node>")]
pub struct Graph {
    nodes: Vec<Node>,
    depths: OnceLock<Vec<u8>>,
    leads_to_references: OnceLock<Vec<bool>>,
}

impl Graph {
    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    pub fn ids(&self) -> impl ExactSizeIterator<Item = Id> + use<> {
        (0..self.nodes.len() as u32).map(Id)
    }

    /// Adds a schema that holds where all of `parts` do.
    pub fn join(&mut self, parts: Vec<Id>) -> Id {
        if let [only] = parts[..] {
            return only;
        }
        let pointer = parts.first().map(|&first| self[first].pointer.clone()).unwrap_or_default();
        self.nodes_mut().push(Node { pointer, rules: vec![Rule::AllOf(parts)], notes: Notes::default() });
        Id(self.nodes.len() as u32 - 1)
    }

    pub fn notes_mut(&mut self, id: Id) -> &mut Notes {
        &mut self.nodes_mut()[id.index()].notes
    }

    fn nodes_mut(&mut self) -> &mut Vec<Node> {
        (self.depths, self.leads_to_references) = Default::default();
        &mut self.nodes
    }

    /// Whether a schema is written to take nothing: `false`, or `not: {}`.
    pub fn is_false(&self, id: Id) -> bool {
        let denies_all = |rule: &Rule| matches!(rule, Rule::Not(banned) if self[*banned].rules.is_empty());
        self.parts(id).iter().any(|node| node.is_false() || node.rules.iter().any(denies_all))
    }

    /// Whether a rule refuses every property that is not declared.
    pub fn forbids_strangers(&self, rule: &Rule) -> bool {
        match rule {
            Rule::Properties(members) => members.rest.is_some_and(|id| self.is_false(id)),
            Rule::UnevaluatedProperties(id) => self.is_false(*id),
            _ => false,
        }
    }

    /// The node and those that always apply with it, through `$ref` and `allOf`, outermost first.
    pub fn parts(&self, id: Id) -> Vec<&Node> {
        let (mut found, mut waiting) = (Vec::new(), vec![id]);
        while let Some(id) = waiting.pop() {
            if found.contains(&id) {
                continue;
            }
            found.push(id);
            for rule in self[id].rules.iter().rev() {
                match rule {
                    Rule::Ref(target) => waiting.push(*target),
                    Rule::AllOf(parts) => waiting.extend(parts.iter().rev()),
                    _ => {}
                }
            }
        }
        found.into_iter().map(|id| &self[id]).collect()
    }

    /// The [`parts`](Self::parts) that apply to any value but `null`: also those of `X` in "`X` or null".
    pub fn parts_unless_null(&self, id: Id) -> Vec<&Node> {
        let mut parts = self.parts(id);
        let branches: Vec<Id> =
            parts.iter().flat_map(|node| &node.rules).filter_map(|rule| self.only_branch(rule)).collect();
        parts.extend(branches.into_iter().flat_map(|branch| self.parts_unless_null(branch)));
        parts
    }

    /// For an `anyOf` or `oneOf`, the one branch that takes more than `null`, if there is just one.
    pub fn only_branch(&self, rule: &Rule) -> Option<Id> {
        let (Rule::AnyOf(branches) | Rule::OneOf(branches)) = rule else { return None };
        let mut others = branches.iter().filter(|&&branch| self.kinds(branch).has(!Kinds::NULL));
        others.next().copied().filter(|_| others.next().is_none())
    }

    /// For "a number or any string", which is how pydantic writes a decimal, the branch for the number.
    pub fn number_of_decimal(&self, rule: &Rule) -> Option<Id> {
        let Rule::AnyOf(branches) = rule else { return None };
        let &[number, text, ref rest @ ..] = &branches[..] else { return None };
        let kinds_fit = (self.kinds(number), self.kinds(text)) == (Kinds::NUMBER, Kinds::STRING)
            && rest.iter().all(|&id| self.kinds(id) == Kinds::NULL);
        (kinds_fit && self[text].notes.format.is_none()).then_some(number)
    }

    /// Whether a property of this schema is left out in `direction`.
    pub fn is_hidden(&self, property: Id, direction: Direction) -> bool {
        match direction {
            Direction::Both => false,
            Direction::Request => self.parts(property).iter().any(|node| node.notes.read_only),
            Direction::Response => self.parts(property).iter().any(|node| node.notes.write_only),
        }
    }

    /// The kinds of value that the schema may take, judged by its `type`s and `enum`s alone.
    pub fn kinds(&self, id: Id) -> Kinds {
        let allowed = |rule: &Rule| match rule {
            Rule::Type(kinds) => *kinds,
            Rule::Enum(values) => values.iter().map(Kinds::of).collect(),
            Rule::Ref(target) => self.kinds(*target),
            Rule::AllOf(parts) => parts.iter().fold(Kinds::ALL, |kinds, &part| kinds & self.kinds(part)),
            Rule::AnyOf(branches) | Rule::OneOf(branches) => branches.iter().map(|&id| self.kinds(id)).collect(),
            _ => Kinds::ALL,
        };
        self[id].rules.iter().fold(Kinds::ALL, |kinds, rule| kinds & allowed(rule))
    }

    /// How deeply the shallowest value of a schema must nest. It is `u8::MAX` where recursion has no way out.
    pub fn least_depth(&self, id: Id) -> u8 {
        self.depths.get_or_init(|| self.settle(u8::MAX, Node::least_depth))[id.index()]
    }

    /// Whether a value of the schema, or any part of it, may be another record's key.
    pub fn leads_to_reference(&self, id: Id) -> bool {
        let leads = |node: &Node, known: &[bool]| {
            let mut children = node.rules.iter().flat_map(|rule| rule.in_place().into_iter().chain(rule.inner()));
            node.notes.references.is_some() || children.any(|child| known[child.index()])
        };
        self.leads_to_references.get_or_init(|| self.settle(false, leads))[id.index()]
    }

    /// Computes a fact about each node from those about the others, until none changes.
    fn settle<T: Copy + PartialEq>(&self, first_guess: T, compute: impl Fn(&Node, &[T]) -> T) -> Vec<T> {
        let (mut facts, mut is_settled) = (vec![first_guess; self.nodes.len()], false);
        while !std::mem::replace(&mut is_settled, true) {
            for (index, node) in self.nodes.iter().enumerate().rev() {
                let fact = compute(node, &facts);
                is_settled &= std::mem::replace(&mut facts[index], fact) == fact;
            }
        }
        facts
    }
}

impl Index<Id> for Graph {
    type Output = Node;

    fn index(&self, id: Id) -> &Node {
        &self.nodes[id.index()]
    }
}

impl PartialEq for Graph {
    fn eq(&self, other: &Self) -> bool {
        self.nodes == other.nodes
    }
}

impl From<Graph> for Vec<Node> {
    fn from(graph: Graph) -> Self {
        graph.nodes
    }
}

impl TryFrom<Vec<Node>> for Graph {
    type Error = Problem;

    fn try_from(nodes: Vec<Node>) -> Result<Self, Problem> {
        compile::check_structure(&nodes)?;
        Ok(Self { nodes, ..Self::default() })
    }
}

/// A schema. With no rules it takes any value.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Node {
    /// Where it was written: `#/$defs/pet`, or `other.json#/properties/id`.
    pub pointer: String,
    /// `unevaluatedItems` and `unevaluatedProperties` come last.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub rules: Vec<Rule>,
    #[serde(skip_serializing_if = "Notes::is_empty")]
    pub notes: Notes,
}

impl Node {
    /// Whether this is the schema `false`.
    pub fn is_false(&self) -> bool {
        self.rules == [Rule::Type(Kinds::NONE)]
    }

    /// The name of the definition that this is, if it is one.
    pub fn name(&self) -> Option<String> {
        let (file, path) = self.pointer.split_once('#')?;
        let Some((parent, last)) = path.rsplit_once('/') else {
            return file.rsplit(['/', '\\']).next()?.split('.').next().filter(|stem| !stem.is_empty()).map(Into::into);
        };
        let is_listed = ["/$defs", "/definitions", "/components/schemas"].contains(&parent);
        (is_listed || parent.is_empty() && !is_keyword(last)).then(|| unescape_step(last))
    }

    fn least_depth(&self, depths: &[u8]) -> u8 {
        let of = |id: &Id| depths[id.index()];
        let is_nullable = self.rules.iter().any(|rule| matches!(rule, Rule::Type(kinds) if kinds.has(Kinds::NULL)));
        let needs = |name: &String| self.rules.iter().any(|r| matches!(r, Rule::Required(all) if all.contains(name)));
        let needs_items = self.rules.iter().any(|rule| matches!(rule, Rule::AtLeast(Size::Items, 1..)));
        let depth = |rule: &Rule| match rule {
            Rule::Ref(target) => Some(of(target)),
            Rule::AllOf(parts) => parts.iter().map(of).max(),
            Rule::AnyOf(branches) | Rule::OneOf(branches) => branches.iter().map(of).min(),
            _ if is_nullable => None,
            Rule::Properties(members) => {
                let needed = members.named.iter().filter(|(name, _)| needs(name));
                Some(needed.map(|(_, id)| of(id)).max().unwrap_or(0).saturating_add(1))
            }
            Rule::Items { first, rest } if needs_items => {
                first.iter().chain(rest).map(|id| of(id).saturating_add(1)).max()
            }
            _ => None,
        };
        self.rules.iter().filter_map(depth).max().unwrap_or(0)
    }
}

/// What a schema says that guides the making of values, but rejects none.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Notes {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub format: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub generator: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub references: Option<String>,
    /// For a string that holds JSON, the schema of that JSON.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub content: Option<Id>,
    /// Only those that are no array or object.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub examples: Vec<Value>,
    /// For a subtype, its discriminator's property and the value that names it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tag: Option<Box<(String, String)>>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub read_only: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub write_only: bool,
}

impl Notes {
    fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}
