//! JSON Schema, compiled: every draft and dialect becomes one graph of rules, which validates values.
//!
//! References are resolved while compiling, so nothing after that knows of drafts, URIs or files.

mod compile;
mod discriminator;
mod graph;
mod keywords;
mod kinds;
mod number;
mod regex;
mod resources;
mod rule;
mod validate;
mod walk;

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::Value;

pub use compile::{Compiler, Field, Problem, Spot};
pub use graph::{Graph, Id, Node, Notes};
pub use keywords::is_keyword;
pub use kinds::Kinds;
pub use number::Number;
pub use regex::Regex;
pub use resources::{Draft, Loader, NoFiles, escape_step, unescape_step};
pub use rule::{Bound, Members, Rule, Size};
pub use validate::equal;
pub use walk::Part;

/// The extension keyword that names a generator for a value.
pub const GENERATOR_KEYWORD: &str = "x-seed-gen";
/// The extension keyword that names the table whose key a value is.
pub const REFERENCE_KEYWORD: &str = "x-seed-references";

/// One schema of a graph. Clones are cheap.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct JsonSchema {
    /// Many schemas share it, so it is stored apart from them, and [`JsonSchema::link`] puts it back.
    #[serde(skip)]
    graph: Arc<Graph>,
    pub id: Id,
    #[serde(default, skip_serializing_if = "Direction::is_both")]
    pub direction: Direction,
}

impl JsonSchema {
    pub fn new(graph: Arc<Graph>, id: Id, direction: Direction) -> Self {
        Self { graph, id, direction }
    }

    /// Compiles a schema that refers to no other file.
    pub fn standalone(document: Value) -> Result<Self, Problem> {
        let mut files = NoFiles;
        let mut compiler = Compiler::new("seed:/schema", document, Draft::LATEST, &mut files);
        let id = compiler.add(&Spot::TOP)?;
        Ok(Self::new(Arc::new(compiler.finish()?.0), id, Direction::Both))
    }

    /// Fails if the graph does not hold this schema.
    pub fn link(&mut self, graph: &Arc<Graph>) -> Result<(), String> {
        self.graph = Arc::clone(graph);
        if self.id.index() < graph.ids().len() {
            Ok(())
        } else {
            Err(format!("there is no definition {}", self.id.index()))
        }
    }

    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// Another schema of the same graph.
    pub fn at(&self, id: Id) -> Self {
        Self { id, ..self.clone() }
    }
}

impl PartialEq for JsonSchema {
    fn eq(&self, other: &Self) -> bool {
        (self.id, self.direction) == (other.id, other.direction)
    }
}

impl fmt::Debug for JsonSchema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "JsonSchema({})", self.id.index())
    }
}

/// Which way a value travels. Requests leave out `readOnly` properties, and responses `writeOnly` ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Direction {
    #[default]
    Both,
    Request,
    Response,
}

impl Direction {
    fn is_both(&self) -> bool {
        *self == Self::Both
    }
}
