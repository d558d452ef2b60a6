//! Finds what a reference means: documents, their `$id`s and anchors, and URIs relative to them.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use percent_encoding::percent_decode_str;
use serde_json::Value;

/// The dialects that differ in what a keyword means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Draft {
    /// OpenAPI 3.0 and Swagger 2: draft 4 with `nullable`, and without `id`.
    OpenApi,
    Four,
    /// Also draft 6.
    Seven,
    /// 2019-09, 2020-12 and OpenAPI 3.1, where `$ref` may have siblings.
    Modern,
}

impl Draft {
    pub const LATEST: Self = Self::Modern;

    /// The draft that a `$schema` names.
    pub(super) fn named(uri: &str) -> Option<Self> {
        let signs = [
            ("draft-04", Self::Four),
            ("draft-06", Self::Seven),
            ("draft-07", Self::Seven),
            ("json-schema.org/draft/", Self::Modern),
            ("json-schema.org/schema", Self::Modern),
            ("spec.openapis.org/oas/3.", Self::Modern),
        ];
        signs.into_iter().find(|(sign, _)| uri.contains(sign)).map(|(_, draft)| draft)
    }
}

/// Reads the documents that references lead to.
pub trait Loader {
    /// The name to show for the document at `uri` and its content, or the reason why it cannot be had.
    fn load(&mut self, uri: &str) -> Result<(String, Value), String>;
}

/// For a schema that must stand alone.
pub struct NoFiles;

impl Loader for NoFiles {
    fn load(&mut self, _uri: &str) -> Result<(String, Value), String> {
        Err("this schema cannot refer to other documents".into())
    }
}

/// A JSON pointer into one of the documents.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Location {
    pub document: usize,
    pub path: String,
}

impl Location {
    pub fn child(&self, step: &str) -> Self {
        Self { document: self.document, path: format!("{}/{}", self.path, escape_step(step)) }
    }
}

struct Document {
    uri: String,
    /// Empty for the first document.
    name: String,
    root: Rc<Value>,
    /// The root, and each schema with an `$id`, by its path.
    resources: HashMap<String, Resource>,
}

pub(super) struct Resource {
    uri: String,
    pub draft: Draft,
    anchors: HashMap<String, Location>,
    /// `$recursiveAnchor` is the one with the empty name.
    pub dynamic_anchors: BTreeMap<String, Location>,
}

pub(super) struct Resources<'a> {
    documents: Vec<Document>,
    by_uri: HashMap<String, Location>,
    loader: &'a mut dyn Loader,
}

impl<'a> Resources<'a> {
    pub fn new(uri: &str, root: Value, draft: Draft, loader: &'a mut dyn Loader) -> Self {
        let mut resources = Self { documents: Vec::new(), by_uri: HashMap::new(), loader };
        resources.add(uri, String::new(), root, draft);
        resources
    }

    pub fn root(&self, location: &Location) -> Rc<Value> {
        Rc::clone(&self.documents[location.document].root)
    }

    /// The location as users see it.
    pub fn pointer(&self, location: &Location) -> String {
        format!("{}#{}", self.documents[location.document].name, location.path)
    }

    /// The innermost resource around a location.
    pub fn around(&self, location: &Location) -> &Resource {
        let resources = &self.documents[location.document].resources;
        let mut outer = std::iter::successors(Some(location.path.as_str()), |path| Some(path.rsplit_once('/')?.0));
        outer.find_map(|path| resources.get(path)).expect("a document's root is a resource")
    }

    pub fn resolve(&mut self, from: &Location, reference: &str) -> Result<Location, String> {
        let (address, fragment) = reference.split_once('#').unwrap_or((reference, ""));
        let uri = join(&self.around(from).uri, address);
        let resource = match self.by_uri.get(&uri) {
            Some(known) => known.clone(),
            None => self.load(from, &uri)?,
        };
        let fragment = percent_decode_str(fragment).decode_utf8_lossy();
        if !fragment.is_empty() && !fragment.starts_with('/') {
            let anchor = self.around(&resource).anchors.get(&*fragment);
            return anchor.cloned().ok_or_else(|| format!("there is no anchor `{fragment}`"));
        }
        let target = Location { path: resource.path + &fragment, ..resource };
        match self.documents[target.document].root.pointer(&target.path) {
            Some(_) => Ok(target),
            None => Err("nothing is there".into()),
        }
    }

    fn load(&mut self, from: &Location, uri: &str) -> Result<Location, String> {
        let referrer = &self.documents[from.document];
        if uri.starts_with("file:") && !referrer.uri.starts_with("file:") {
            return Err("a remote document cannot refer to a local file".into());
        }
        // Schemas often carry the `$id` under which they are published, while their neighbours lie beside them.
        let published_in = join(&referrer.resources[""].uri, ".");
        let beside = uri.strip_prefix(&published_in).map(|name| join(&referrer.uri, name));
        let draft = self.around(from).draft;
        let mut reason = String::new();
        for candidate in beside.as_deref().filter(|&beside| beside != uri).into_iter().chain([uri]) {
            let known = self.by_uri.get(candidate).cloned();
            match known.map_or_else(|| self.fetch(candidate, draft), Ok) {
                Ok(root) => return Ok(self.by_uri.entry(uri.into()).or_insert(root).clone()),
                Err(failure) => reason = failure,
            }
        }
        Err(reason)
    }

    fn fetch(&mut self, uri: &str, draft: Draft) -> Result<Location, String> {
        const MOST_DOCUMENTS: usize = 10_000;
        if self.documents.len() >= MOST_DOCUMENTS {
            return Err(format!("the schema refers to more than {MOST_DOCUMENTS} documents"));
        }
        let (name, root) = self.loader.load(uri)?;
        Ok(self.add(uri, name, root, draft))
    }

    fn add(&mut self, uri: &str, name: String, root: Value, draft: Draft) -> Location {
        let (root, location) = (Rc::new(root), Location { document: self.documents.len(), path: String::new() });
        self.documents.push(Document { uri: uri.into(), name, root: Rc::clone(&root), resources: HashMap::new() });
        self.open_resource(&location, uri.into(), declared_draft(&root).unwrap_or(draft));
        if self.around(&location).draft != Draft::OpenApi {
            self.index(&root, &location, "");
        }
        location
    }

    fn open_resource(&mut self, location: &Location, uri: String, draft: Draft) {
        self.by_uri.entry(uri.clone()).or_insert_with(|| location.clone());
        let resource = Resource { uri, draft, anchors: HashMap::new(), dynamic_anchors: BTreeMap::new() };
        self.documents[location.document].resources.insert(location.path.clone(), resource);
    }

    /// Records the `$id`s and anchors at and under a location, whose resource has the path `owner`.
    fn index(&mut self, value: &Value, location: &Location, owner: &str) {
        const DATA: [&str; 5] = ["const", "default", "enum", "example", "examples"];
        const MAPS: [&str; 6] =
            ["$defs", "definitions", "dependentSchemas", "patternProperties", "properties", "schemas"];
        let owner = if value.is_object() && self.identify(value, location, owner) { &location.path } else { owner };
        for (keyword, child) in children(value).filter(|(keyword, _)| !DATA.contains(&keyword.as_str())) {
            let place = location.child(&keyword);
            if MAPS.contains(&keyword.as_str()) {
                children(child).for_each(|(name, schema)| self.index(schema, &place.child(&name), owner));
            } else {
                self.index(child, &place, owner);
            }
        }
    }

    /// Records a schema's own names, and says whether it starts a resource.
    fn identify(&mut self, schema: &Value, location: &Location, owner: &str) -> bool {
        let outer = &self.documents[location.document].resources[owner];
        let draft = declared_draft(schema).unwrap_or(outer.draft);
        let is_only_reference = draft < Draft::Modern && schema.get("$ref").is_some();
        let id = schema[if draft == Draft::Four { "id" } else { "$id" }].as_str().filter(|_| !is_only_reference);
        let (address, fragment) = id.map_or(("", ""), |id| id.split_once('#').unwrap_or((id, "")));
        if !address.is_empty() {
            self.open_resource(location, join(&outer.uri, address), draft);
        }
        let owner = if address.is_empty() { owner } else { &location.path };
        if let Some(resource) = self.documents[location.document].resources.get_mut(owner) {
            let dynamic = schema["$dynamicAnchor"].as_str().or((schema["$recursiveAnchor"] == true).then_some(""));
            let names = [Some(fragment), schema["$anchor"].as_str(), dynamic].into_iter().flatten();
            resource.anchors.extend(names.filter(|name| !name.is_empty()).map(|name| (name.into(), location.clone())));
            resource.dynamic_anchors.extend(dynamic.map(|name| (name.into(), location.clone())));
        }
        !address.is_empty()
    }
}

fn declared_draft(schema: &Value) -> Option<Draft> {
    Draft::named(schema.get("$schema")?.as_str()?)
}

/// The arrays and objects directly inside a value, each with its step.
fn children(value: &Value) -> impl Iterator<Item = (String, &Value)> {
    let is_container = |child: &Value| child.is_object() || child.is_array();
    let members = value.as_object().into_iter().flatten().filter(move |(_, child)| is_container(child));
    let items = value.as_array().into_iter().flatten().enumerate().filter(move |(_, child)| is_container(child));
    members.map(|(name, child)| (name.clone(), child)).chain(items.map(|(index, child)| (index.to_string(), child)))
}

/// A name as a step of a JSON pointer.
pub fn escape_step(name: &str) -> String {
    name.replace('~', "~0").replace('/', "~1")
}

pub fn unescape_step(step: &str) -> String {
    step.replace("~1", "/").replace("~0", "~")
}

/// Resolves a reference against an absolute URI, as RFC 3986 does. Neither has a fragment.
fn join(base: &str, reference: &str) -> String {
    let has_scheme = reference.split_once(':').is_some_and(|(scheme, _)| !scheme.contains('/'));
    if has_scheme || reference.is_empty() {
        return if has_scheme { reference } else { base }.into();
    }
    let (scheme, rest) = base.split_once(':').unwrap_or(("", base));
    if reference.starts_with("//") {
        return format!("{scheme}:{reference}");
    }
    let rest = rest.split('?').next().unwrap_or(rest);
    let authority = rest.strip_prefix("//").map_or(0, |after| 2 + after.find('/').unwrap_or(after.len()));
    let (authority, path) = rest.split_at(authority);
    let folder = if reference.starts_with('/') { "" } else { path.rsplit_once('/').map_or("", |(folder, _)| folder) };
    let mut steps = Vec::new();
    for step in folder.split('/').filter(|step| !step.is_empty()).chain(reference.trim_start_matches('/').split('/')) {
        match step {
            "." => {}
            ".." => drop(steps.pop()),
            step => steps.push(step),
        }
    }
    if matches!(reference.rsplit('/').next(), Some("." | "..")) {
        steps.push("");
    }
    format!("{scheme}:{authority}/{}", steps.join("/"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn references_are_relative_to_their_base() {
        for (base, reference, expected) in [
            ("https://example.com/a/b.json", "c.json", "https://example.com/a/c.json"),
            ("https://example.com/a/b.json", "../c/./d.json", "https://example.com/c/d.json"),
            ("https://example.com/a/b.json?x=/y", "/c", "https://example.com/c"),
            ("https://example.com/a/b.json", ".", "https://example.com/a/"),
            ("file:///specs/api.yaml", "./pets/pet.yaml", "file:///specs/pets/pet.yaml"),
            ("urn:example:a", "", "urn:example:a"),
            ("urn:example:a", "urn:example:b", "urn:example:b"),
        ] {
            assert_eq!(join(base, reference), expected);
        }
    }
}
