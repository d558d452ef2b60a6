//! Reads a request and who makes it.

use std::path::Path;

use serde_json::{Map, Value};

use super::{Parser, entries, filter, mentions, named_choice, optional, parameters};
use crate::input::yaml::{Kind, Node};
use crate::plan::columns::{Order, Selection};
use crate::plan::model::{Actor, Step};
use crate::plan::request::{FunctionCall, Request, Rest, Storage, StorageAction, Verb};
use crate::plan::sql::script;
use crate::{Error, Result};

/// Each kind of request with the details that it takes.
const KINDS: [(&str, &[&str]); 9] = [
    ("select", &["columns", "where", "or", "order", "limit", "offset", "single", "count"]),
    ("insert", &["values", "returning", "columns", "order", "single"]),
    ("update", &["values", "where", "or", "returning", "columns", "order", "single"]),
    ("upsert", &["values", "on_conflict", "ignore_duplicates", "returning", "columns", "order", "single"]),
    ("delete", &["where", "or", "returning", "columns", "order", "single"]),
    ("rpc", &["args", "columns", "where", "or", "order", "limit", "offset", "single", "count"]),
    ("sql", &[]),
    ("function", &["args", "body", "method", "headers"]),
    ("storage", &["bucket", "path", "file", "to", "content_type", "overwrite"]),
];

/// Every key that a request may have.
pub fn keys() -> Vec<&'static str> {
    let keys = KINDS.iter().flat_map(|(kind, details)| [kind].into_iter().chain(*details)).copied();
    keys.chain(["as"]).collect::<indexmap::IndexSet<_>>().into_iter().collect()
}

impl Parser {
    /// `other_keys` are those that the caller reads from the same map.
    pub(super) fn step(&self, node: &Node, other_keys: &[&str]) -> Result<Step> {
        if node.as_text().is_some() && other_keys.is_empty() {
            return self.used(node, &Node { kind: Kind::Map(Vec::new()), ..node.clone() });
        }
        node.check_keys(&[&keys(), other_keys, &["use", "with"]].concat())?;
        match (node.get("use"), node.get("with")) {
            (Some(name), _) => self.used(name, node),
            (None, Some(with)) => Err(with.error("`with` gives the parameters of a named request, so it needs `use`")),
            (None, None) => plain_step(node, &self.folder),
        }
    }

    /// A named request, with the keys of `node` laid over its own.
    fn used(&self, name: &Node, node: &Node) -> Result<Step> {
        let unknown =
            || Error::unknown("request", name.as_text().unwrap_or_default(), self.named.keys()).at(&name.place);
        let (named, folder) = self.named.get(name.text()?).ok_or_else(unknown)?;
        let inherited = named.map()?.iter().filter(|(key, _)| node.get(&key.value).is_none());
        let merged = Node { kind: Kind::Map(inherited.chain(node.map()?).cloned().collect()), ..node.clone() };
        let mut step = plain_step(&merged, if node.get("file").is_some() { &self.folder } else { folder })?;
        let arguments =
            entries(node, "with")?.iter().map(|(key, value)| (key.value.clone(), value.to_json())).collect();
        let with = node.get("with");
        step.pass(&parameters(named)?, arguments).map_err(|error| error.at(&with.unwrap_or(name).place))?;
        step.mentions.extend(with.into_iter().flat_map(mentions));
        Ok(step)
    }
}

/// Reads the keys of a request, and passes over any others.
pub fn plain_step(node: &Node, folder: &Path) -> Result<Step> {
    let (kind, details, target) = kind(node)?;
    let known = keys();
    let mut own = node.map()?.iter().filter(|(key, _)| known.contains(&key.value.as_str()));
    let mentions = own.clone().flat_map(|(_, value)| mentions(value)).collect();
    if let Some((key, _)) = own.find(|(key, _)| ![kind, "as"].iter().chain(details).any(|fits| *fits == key.value)) {
        let error = Error::input(format!("`{}` does not go with `{kind}`", key.value)).at(&key.place);
        return Err(if details.is_empty() {
            error
        } else {
            error.help(format!("`{kind}` takes {}", details.join(", ")))
        });
    }
    let request = match Verb::ALL.into_iter().find(|verb| verb.name() == kind) {
        Some(verb) => rest(verb, target.text()?, node)?.into(),
        None if kind == "sql" => Request::Sql(script::parse(target.text()?).map_err(|error| error.at(&target.place))?),
        None if kind == "function" => Request::Function(function(target.text()?, node)?),
        None => Request::Storage(storage(target, node, folder)?),
    };
    let actor = optional(node, "as", |who| Ok(who.placed(actor(who)?)))?;
    Ok(Step { actor, request, place: Some(target.place.clone()), arguments: Vec::new(), mentions })
}

fn kind(node: &Node) -> Result<(&'static str, &'static [&'static str], &Node)> {
    let mut present = KINDS.iter().filter_map(|&(kind, details)| Some((kind, details, node.get(kind)?)));
    match (present.next(), present.next()) {
        (Some(only), None) => Ok(only),
        (Some((one, ..)), Some((other, _, second))) => {
            Err(second.error(format!("`{one}` and `{other}` are two requests")).help("give each a case of its own"))
        }
        (None, _) => {
            let help = format!("add one of {}, or use", KINDS.map(|(kind, _)| kind).join(", "));
            Err(node.error("a request is missing").help(help))
        }
    }
}

fn actor(node: &Node) -> Result<Actor> {
    if node.as_map().is_none() {
        return Ok(Actor::Named(node.text()?.to_owned()));
    }
    node.check_keys(&["role", "user", "claims"])?;
    let text = |key| Ok::<_, Error>(optional(node, key, Node::text)?.map(str::to_owned));
    let claims = entries(node, "claims")?.iter().map(|(name, value)| (name.value.clone(), value.to_json())).collect();
    Ok(Actor::Claims { role: text("role")?, user: text("user")?, claims })
}

fn rest(verb: Verb, target: &str, node: &Node) -> Result<Rest> {
    let flag = |key| Ok::<_, Error>(optional(node, key, Node::boolean)?.unwrap_or(false));
    let mut rest = Rest::new(verb, target);
    (rest.single, rest.ignore_duplicates) = (flag("single")?, flag("ignore_duplicates")?);
    rest.count = node.get("count").and_then(Node::as_text) == Some("exact") || flag("count")?;
    rest.columns = optional(node, "returning", selection)?.or(optional(node, "columns", selection)?).flatten();
    if rest.single && verb.writes() {
        rest.columns.get_or_insert_with(Selection::all);
    }
    rest.filters = optional(node, "where", filter::all)?.unwrap_or_default();
    rest.filters.extend(optional(node, "or", filter::any)?);
    rest.order = optional(node, "order", order)?.unwrap_or_default();
    (rest.limit, rest.offset) = (optional(node, "limit", whole_number)?, optional(node, "offset", whole_number)?);
    let key = optional(node, "on_conflict", listed)?.unwrap_or_default();
    rest.on_conflict = key.split_terminator(',').map(|column| column.trim().to_owned()).collect();
    rest.body = match verb {
        Verb::Insert | Verb::Upsert | Verb::Update => values(verb, node.require("values")?)?,
        _ => optional(node, "args", object)?.unwrap_or(rest.body),
    };
    let paths =
        rest.filters.iter().map(|filter| filter.embeds()).chain(rest.order.iter().map(|order| &order.field.embeds[..]));
    let selection = rest.columns.clone().unwrap_or_else(Selection::all);
    match paths.into_iter().find(|path| !selection.reaches(path)) {
        Some(path) => Err(node
            .error(format!("`{}` is filtered or ordered, but not embedded", path.join(".")))
            .help("add it to `columns`, as in `*, owner(email)`")),
        None => Ok(rest),
    }
}

/// A list of words, or one text, as text with commas.
fn listed(node: &Node) -> Result<String> {
    Ok(node.one_or_many().iter().map(Node::text).collect::<Result<Vec<_>>>()?.join(","))
}

fn selection(node: &Node) -> Result<Option<Selection>> {
    match node.to_json() {
        Value::Bool(wanted) => Ok(wanted.then(Selection::all)),
        _ => Selection::parse(&listed(node)?).map(Some),
    }
}

fn order(node: &Node) -> Result<Vec<Order>> {
    let Some(entries) = node.as_map() else { return Order::parse_list(&listed(node)?) };
    let terms = entries.iter().map(|(column, way)| Ok(format!("{} {}", column.value, way.text()?)));
    Order::parse_list(&terms.collect::<Result<Vec<_>>>()?.join(","))
}

fn whole_number(node: &Node) -> Result<Value> {
    if mentions(node).is_empty() { node.count().map(Value::from) } else { Ok(node.to_json()) }
}

/// A map, or a variable that will be one.
fn object(node: &Node) -> Result<Value> {
    match node.as_text() {
        Some(_) if !mentions(node).is_empty() => Ok(node.to_json()),
        _ => Ok(node.map()?.iter().map(|(name, value)| (name.value.clone(), value.to_json())).collect()),
    }
}

fn values(verb: Verb, node: &Node) -> Result<Value> {
    match (verb, node.as_list()) {
        (Verb::Update, _) if node.is_null() || node.as_map().is_some_and(<[_]>::is_empty) => {
            Err(node.error("an update needs a value to set"))
        }
        (Verb::Insert | Verb::Upsert, Some(rows)) => rows.iter().map(object).collect(),
        _ => object(node),
    }
}

fn function(name: &str, node: &Node) -> Result<FunctionCall> {
    let methods = ["GET", "POST", "PUT", "PATCH", "DELETE"].map(|method| (method, method));
    let method = optional(node, "method", |method| named_choice(&method.text()?.to_uppercase(), "method", &methods))?;
    Ok(FunctionCall {
        name: name.to_owned(),
        method: method.unwrap_or("POST").to_owned(),
        headers: optional(node, "headers", object)?.unwrap_or_else(|| Map::new().into()),
        body: node.get("body").or(node.get("args")).map(Node::to_json),
    })
}

fn storage(action: &Node, node: &Node, folder: &Path) -> Result<Storage> {
    let text = |key| Ok::<_, Error>(Value::from(node.require(key)?.text()?));
    let action = match action.text()? {
        "upload" => {
            let written = node.require("file")?;
            let file = folder.join(written.text()?);
            if !file.is_file() {
                return Err(written.error(format!("there is no file at {}", file.display())));
            }
            let content_type = optional(node, "content_type", Node::text)?.map(str::to_owned);
            StorageAction::Upload {
                file,
                content_type,
                overwrite: optional(node, "overwrite", Node::boolean)? == Some(true),
            }
        }
        "download" => StorageAction::Download,
        "list" => StorageAction::List,
        "copy" => StorageAction::Copy { to: text("to")? },
        "move" => StorageAction::Move { to: text("to")? },
        "remove" => StorageAction::Remove,
        other => {
            let known = ["upload", "download", "list", "copy", "move", "remove"];
            return Err(Error::unknown("storage action", other, known).at(&action.place));
        }
    };
    let path = match (&action, node.get("path")) {
        (StorageAction::List, None) => Value::from(""),
        (StorageAction::Remove, Some(paths)) if paths.as_list().is_some() => paths.to_json(),
        _ => text("path")?,
    };
    Ok(Storage { action, bucket: text("bucket")?, path })
}
