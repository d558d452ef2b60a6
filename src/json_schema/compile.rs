//! Walks documents and their references, and gives each schema that is reached a node.

use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::rc::Rc;

use serde_json::Value;

use super::keywords::Keywords;
use super::resources::{Location, Resources};
use super::{Draft, Graph, Id, Kinds, Loader, Members, Node, Notes, Regex, Rule};

const MOST_NODES: usize = 2_000_000;
/// How many `$ref`s, `allOf`s and the like may follow each other without entering a property or an item.
const LONGEST_CHAIN: usize = 100;
/// How many schemas may apply to one value, counting each way by which a schema is reached.
const MOST_APPLIED: u64 = 100_000;

/// Something wrong in a schema, or something in it that is not honoured.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    /// As in [`Node::pointer`].
    pub pointer: String,
    pub message: String,
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} (at {})", self.message, self.pointer)
    }
}

/// For each dynamic anchor, the outermost schema on the way here that has it. A schema that is reached with different
/// anchors gets a node for each, which settles every `$dynamicRef` before any value is seen.
pub(super) type Anchors = Rc<BTreeMap<String, Location>>;

pub struct Compiler<'a> {
    pub(super) resources: Resources<'a>,
    pub(super) remarks: Vec<Problem>,
    /// The tags that discriminators give to their branches' definitions.
    pub(super) tags: Vec<(Id, (String, String))>,
    nodes: Vec<Node>,
    known: HashMap<(Location, Anchors), Id>,
    waiting: Vec<(Id, Location, Anchors)>,
    patterns: HashMap<String, Regex>,
}

impl<'a> Compiler<'a> {
    /// `uri` is where `document` came from, and `draft` applies unless it names another.
    pub fn new(uri: &str, document: Value, draft: Draft, loader: &'a mut dyn Loader) -> Self {
        let (remarks, tags, nodes, known, waiting, patterns) = Default::default();
        Self { resources: Resources::new(uri, document, draft, loader), remarks, tags, nodes, known, waiting, patterns }
    }

    /// Compiles the schema at a spot, and all that it refers to.
    pub fn add(&mut self, spot: &Spot) -> Result<Id, Problem> {
        let added = self.reserve(spot.0.clone(), &Anchors::default());
        while let Some((id, location, anchors)) = self.waiting.pop() {
            if self.nodes.len() > MOST_NODES {
                return Err(self.problem(&location, format!("there are more than {MOST_NODES} schemas")));
            }
            let root = self.resources.root(&location);
            let schema = root.pointer(&location.path).unwrap_or(&Value::Null);
            self.nodes[id.index()] = Keywords::read(self, schema, &location, &anchors)?;
        }
        Ok(added)
    }

    /// Adds the schema of an object whose properties are described in several places, as an operation's parameters are.
    pub fn add_object(&mut self, spot: &Spot, fields: Vec<Field>) -> Result<Id, Problem> {
        let (mut members, mut required) = (Members::default(), Vec::new());
        for Field { name, schema, is_required, examples } in fields {
            let (pointer, rules) = (self.resources.pointer(&schema.0), vec![Rule::Ref(self.add(&schema)?)]);
            required.extend(is_required.then(|| name.clone()));
            let id = self.push(Node { pointer, rules, notes: Notes { examples, ..Notes::default() } });
            members.named.insert(name, id);
        }
        let mut rules = vec![Rule::Type(Kinds::OBJECT), Rule::Properties(Box::new(members))];
        rules.extend((!required.is_empty()).then_some(Rule::Required(required)));
        Ok(self.push(Node { pointer: self.resources.pointer(&spot.0), rules, notes: Notes::default() }))
    }

    pub fn node(&self, id: Id) -> &Node {
        &self.nodes[id.index()]
    }

    pub fn look<T>(&self, spot: &Spot, look: impl FnOnce(&Value) -> T) -> T {
        look(self.resources.root(&spot.0).pointer(&spot.0.path).unwrap_or(&Value::Null))
    }

    /// Follows `$ref`s from something that is not a schema, such as an OpenAPI response, and looks at what is there.
    pub fn follow<T>(&mut self, spot: &Spot, look: impl FnOnce(&Value) -> T) -> Result<(Spot, T), Problem> {
        let mut location = spot.0.clone();
        for _ in 0..LONGEST_CHAIN {
            let root = self.resources.root(&location);
            let value = root.pointer(&location.path).unwrap_or(&Value::Null);
            match value.get("$ref").and_then(Value::as_str) {
                Some(reference) => location = self.resolve(&location, "$ref", reference)?,
                None => return Ok((Spot(location), look(value))),
            }
        }
        Err(self.problem(&spot.0, "these references go round in a circle"))
    }

    /// The graph, and remarks on whatever was not honoured.
    pub fn finish(mut self) -> Result<(Graph, Vec<Problem>), Problem> {
        for (id, tag) in self.tags {
            self.nodes[id.index()].notes.tag.get_or_insert(Box::new(tag));
        }
        Ok((self.nodes.try_into()?, self.remarks))
    }

    /// The node that a location has, or will have once its turn comes.
    pub(super) fn reserve(&mut self, location: Location, outer: &Anchors) -> Id {
        let mut anchors = Rc::clone(outer);
        for (name, anchor) in &self.resources.around(&location).dynamic_anchors {
            if !anchors.contains_key(name) {
                Rc::make_mut(&mut anchors).insert(name.clone(), anchor.clone());
            }
        }
        let key = (location, anchors);
        if let Some(&id) = self.known.get(&key) {
            return id;
        }
        let id = self.push(Node::default());
        self.waiting.push((id, key.0.clone(), Rc::clone(&key.1)));
        self.known.insert(key, id);
        id
    }

    /// Adds a node that no document spells out.
    pub(super) fn push(&mut self, node: Node) -> Id {
        self.nodes.push(node);
        Id(self.nodes.len() as u32 - 1)
    }

    pub(super) fn resolve(&mut self, from: &Location, keyword: &str, reference: &str) -> Result<Location, Problem> {
        let resolved = self.resources.resolve(from, reference);
        resolved.map_err(|reason| self.problem(&from.child(keyword), format!("cannot follow `{reference}`: {reason}")))
    }

    pub(super) fn pattern(&mut self, source: &str, at: &Location) -> Result<Regex, Problem> {
        if let Some(known) = self.patterns.get(source) {
            return Ok(known.clone());
        }
        let pattern = Regex::try_from(source.to_owned())
            .map_err(|reason| self.problem(at, format!("this is not a regular expression: {reason}")))?;
        self.patterns.insert(source.into(), pattern.clone());
        Ok(pattern)
    }

    pub(super) fn problem(&self, at: &Location, message: impl Into<String>) -> Problem {
        Problem { pointer: self.resources.pointer(at), message: message.into() }
    }
}

/// A property for [`Compiler::add_object`].
pub struct Field {
    pub name: String,
    pub schema: Spot,
    pub is_required: bool,
    pub examples: Vec<Value>,
}

/// A place in one of a [`Compiler`]'s documents.
#[derive(Clone, Debug)]
pub struct Spot(Location);

impl Spot {
    /// The whole of the first document.
    pub const TOP: Self = Self(Location { document: 0, path: String::new() });

    pub fn child(&self, step: &str) -> Self {
        Self(self.0.child(step))
    }
}

/// Makes sure that whatever walks the graph ends, and soon.
pub(super) fn check_structure(nodes: &[Node]) -> Result<(), Problem> {
    let mut reaches = vec![None; nodes.len()];
    for (index, node) in nodes.iter().enumerate() {
        let children = node.rules.iter().flat_map(|rule| rule.in_place().into_iter().chain(rule.inner()));
        if children.chain(node.notes.content).any(|id| id.index() >= nodes.len()) {
            return Err(Problem { pointer: node.pointer.clone(), message: format!("definition {index} is damaged") });
        }
    }
    (0..nodes.len()).try_for_each(|index| reach(nodes, index, &mut Vec::new(), &mut reaches).map(drop))
}

/// The longest chain of schemas that apply in place from a node, and how many apply in all.
type Reach = (usize, u64);

fn reach(nodes: &[Node], index: usize, trail: &mut Vec<usize>, known: &mut [Option<Reach>]) -> Result<Reach, Problem> {
    if let Some(reach) = known[index] {
        return Ok(reach);
    }
    let problem = |message: String| Err(Problem { pointer: nodes[index].pointer.clone(), message });
    if trail.contains(&index) {
        return problem("this schema refers to itself without entering a property or an item".into());
    }
    let (mut chain, mut applied) = (0, 1);
    if trail.len() <= LONGEST_CHAIN {
        trail.push(index);
        for child in nodes[index].rules.iter().flat_map(Rule::in_place) {
            let below = reach(nodes, child.index(), trail, known)?;
            (chain, applied) = (chain.max(below.0 + 1), applied + below.1);
        }
        trail.pop();
    }
    if chain.max(trail.len()) > LONGEST_CHAIN || applied > MOST_APPLIED {
        return problem(format!("schemas are combined more than {LONGEST_CHAIN} deep or {MOST_APPLIED} times here"));
    }
    known[index] = Some((chain, applied));
    Ok((chain, applied))
}
