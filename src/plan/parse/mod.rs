//! Reads a plan file, and points at the line that is wrong.

mod case;
mod filter;
mod request;

use std::path::{Path, PathBuf};
use std::time::Duration;

use indexmap::IndexMap;

use super::model::{
    Isolation, Mention, NamedRequest, OnFailure, Parameter, ParameterKind, Plan, Step, VERSION, Variable,
};
use super::template;
use crate::input::yaml::{self, Key, Kind, Node};
use crate::{Error, Result};

const PLAN_KEYS: [&str; 10] =
    ["version", "isolation", "timeout", "history", "include", "vars", "requests", "cases", "on_failure", "on_complete"];

/// What the parts of a plan are read against.
#[derive(Default)]
struct Parser {
    /// Paths are relative to it.
    folder: PathBuf,
    /// Each named request as written, with the folder of its file.
    named: IndexMap<String, (Node, PathBuf)>,
}

impl Plan {
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(&yaml::read(path)?, path)
    }

    pub fn parse(root: &Node, path: &Path) -> Result<Self> {
        check_version(root)?;
        root.check_keys(&PLAN_KEYS)?;
        let mut parser = Parser { folder: folder_of(path), ..Parser::default() };
        let mut plan = Self { path: path.to_owned(), ..Self::default() };
        parser.gather(root, &folder_of(path), &mut plan.vars, &mut vec![canonical(path)])?;
        plan.requests =
            parser.named.iter().map(|(name, (node, _))| parser.named_request(name, node)).collect::<Result<_>>()?;
        plan.cases = items(root, "cases")?.iter().map(|node| parser.case(node)).collect::<Result<_>>()?;
        let isolations = [("case", Isolation::Case), ("plan", Isolation::Plan)];
        plan.isolation =
            optional(root, "isolation", |node| choice(node, "isolation", &isolations))?.unwrap_or_default();
        plan.timeout = optional(root, "timeout", duration)?;
        plan.history = optional(root, "history", Node::count)?.map(|length| length as usize);
        plan.on_failure = optional(root, "on_failure", |node| parser.on_failure(node))?.unwrap_or_default();
        plan.on_complete = optional(root, "on_complete", |node| parser.steps(node))?.unwrap_or_default();
        Ok(plan)
    }
}

impl Step {
    /// One request, written as in a plan.
    pub fn parse(node: &Node) -> Result<Self> {
        Parser::default().step(node, &[])
    }
}

impl Parser {
    /// Collects the variables and requests of a file, after those of the files that it includes.
    fn gather(&mut self, root: &Node, folder: &Path, vars: &mut Vec<Variable>, open: &mut Vec<PathBuf>) -> Result<()> {
        for name in root.get("include").map_or(&[][..], Node::one_or_many) {
            let path = folder.join(name.text()?);
            if open.contains(&canonical(&path)) {
                return Err(name.error(format!("{} includes itself", path.display())));
            }
            let included = yaml::read(&path).map_err(|error| error.at(&name.place))?;
            check_version(&included)?;
            included.check_keys(&PLAN_KEYS)?;
            open.push(canonical(&path));
            self.gather(&included, &folder_of(&path), vars, open)?;
            open.pop();
        }
        for (name, value) in entries(root, "vars")? {
            check_variable_name(name)?;
            vars.retain(|earlier| earlier.name.value != name.value);
            let (mentions, included) = (mentions(value), open.len() > 1);
            vars.push(Variable { name: name.clone(), value: value.to_json(), mentions, included });
        }
        for (name, request) in entries(root, "requests")? {
            self.named.insert(name.value.clone(), (request.clone(), folder.to_owned()));
        }
        Ok(())
    }

    fn named_request(&self, name: &str, node: &Node) -> Result<NamedRequest> {
        if let Some(other) = node.get("use") {
            return Err(other.error("a named request cannot use another").help("write the request out"));
        }
        node.check_keys(&[&request::keys()[..], &["description", "params"]].concat())?;
        Ok(NamedRequest {
            name: name.to_owned(),
            description: optional(node, "description", Node::text)?.map(str::to_owned),
            params: parameters(node)?,
            step: request::plain_step(node, &self.named[name].1)?,
        })
    }

    fn steps(&self, node: &Node) -> Result<Vec<Step>> {
        node.one_or_many().iter().map(|node| self.step(node, &[])).collect()
    }

    fn on_failure(&self, node: &Node) -> Result<OnFailure> {
        let stops = |node: &Node| choice(node, "way to go on", &[("continue", false), ("stop", true)]);
        if node.as_text().is_some() {
            return Ok(OnFailure { run: Vec::new(), stop: stops(node)? });
        }
        let Some(run) = node.get("run") else { return Ok(OnFailure { run: self.steps(node)?, stop: false }) };
        node.check_keys(&["run", "then"])?;
        Ok(OnFailure { run: self.steps(run)?, stop: optional(node, "then", stops)?.unwrap_or(false) })
    }
}

fn parameters(request: &Node) -> Result<Vec<Parameter>> {
    let parameter = |(name, node): &(Key, Node)| {
        check_variable_name(name)?;
        let kind = |node: &Node| choice(node, "type", &ParameterKind::NAMES);
        if node.as_text().is_some() {
            return Ok(Parameter {
                name: name.value.clone(),
                kind: Some(kind(node)?),
                description: None,
                default: None,
            });
        }
        node.check_keys(&["type", "description", "default"])?;
        Ok(Parameter {
            name: name.value.clone(),
            kind: optional(node, "type", kind)?,
            description: optional(node, "description", Node::text)?.map(str::to_owned),
            default: node.get("default").map(Node::to_json),
        })
    };
    entries(request, "params")?.iter().map(parameter).collect()
}

fn check_version(root: &Node) -> Result<()> {
    match root.get("version") {
        Some(node) if node.count()? > VERSION => Err(node
            .error(format!("this plan has version {}, and this build reads up to {VERSION}", node.count()?))
            .help("upgrade seed")),
        _ => Ok(()),
    }
}

fn check_variable_name(name: &Key) -> Result<()> {
    let mut letters = name.value.chars();
    let is_plain = letters.next().is_some_and(|first| first.is_alphabetic() || first == '_')
        && letters.all(|c| c.is_alphanumeric() || "_-".contains(c));
    if is_plain && !super::variables::RESERVED.contains(&name.value.as_str()) {
        return Ok(());
    }
    let help = format!("use letters, digits and `_`, and none of {}", super::variables::RESERVED.join(", "));
    Err(Error::input(format!("`{}` cannot name a variable", name.value)).at(&name.place).help(help))
}

/// Every variable that a part of the file mentions.
fn mentions(node: &Node) -> Vec<Mention> {
    match &node.kind {
        Kind::Scalar { text, .. } => {
            template::mentions(text).into_iter().map(|name| node.placed(name.to_owned())).collect()
        }
        Kind::List(items) => items.iter().flat_map(mentions).collect(),
        Kind::Map(entries) => entries.iter().flat_map(|(_, value)| mentions(value)).collect(),
    }
}

/// Reads the value under `key`, if there is one. Any error points at it.
fn optional<'a, T>(node: &'a Node, key: &str, read: impl FnOnce(&'a Node) -> Result<T>) -> Result<Option<T>> {
    node.get(key).map(|value| read(value).map_err(|error| error.at(&value.place))).transpose()
}

fn items<'a>(node: &'a Node, key: &str) -> Result<&'a [Node]> {
    Ok(optional(node, key, Node::list)?.unwrap_or_default())
}

fn entries<'a>(node: &'a Node, key: &str) -> Result<&'a [(Key, Node)]> {
    Ok(optional(node, key, Node::map)?.unwrap_or_default())
}

fn choice<T: Copy>(node: &Node, what: &str, choices: &[(&str, T)]) -> Result<T> {
    named_choice(node.text()?, what, choices).map_err(|error| error.at(&node.place))
}

fn named_choice<T: Copy>(name: &str, what: &str, choices: &[(&str, T)]) -> Result<T> {
    let found = choices.iter().find(|(known, _)| *known == name).map(|(_, choice)| *choice);
    found.ok_or_else(|| Error::unknown(what, name, choices.iter().map(|(known, _)| known)))
}

fn duration(node: &Node) -> Result<Duration> {
    parse_duration(node.text()?)
}

/// Reads `500ms`, `5s` or `2m`.
pub fn parse_duration(text: &str) -> Result<Duration> {
    const LONGEST_SECONDS: f64 = 86_400.0;
    let units = [("ms", 0.001), ("s", 1.0), ("m", 60.0)];
    let seconds =
        units.iter().find_map(|(unit, scale)| Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? * scale));
    let seconds = seconds.filter(|seconds| (0.001..=LONGEST_SECONDS).contains(seconds));
    let invalid = || Error::input(format!("`{text}` is not a time limit")).help("write it like 500ms, 5s or 2m");
    seconds.map(Duration::from_secs_f64).ok_or_else(invalid)
}

fn folder_of(path: &Path) -> PathBuf {
    path.parent().unwrap_or(Path::new("")).to_owned()
}

fn canonical(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}
