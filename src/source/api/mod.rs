//! Schemas beyond databases: JSON Schema, OpenAPI, GraphQL, Spark and our own short form.
//!
//! The last three are first rewritten as JSON Schema, so that one path leads from all of them to tables.

mod columns;
mod conditions;
mod files;
mod graphql;
mod openapi;
mod parameters;
mod relations;
mod remarks;
mod short_form;
mod spark;
mod tables;

use std::path::Path;

use serde_json::Value;

use super::{Options, Reading};
use crate::input::yaml::{self, Node};
use crate::json_schema::{Compiler, Direction, Draft, Id, Problem, Spot};
use crate::schema::Operation;
use crate::{Error, Result, input};
use files::{Files, Places};

const GRAPHQL_EXTENSIONS: [&str; 4] = ["graphql", "graphqls", "gql", "sdl"];

/// Whether a file with this extension, in lower case, is read here.
pub fn reads_extension(extension: &str) -> bool {
    ["json", "yaml", "yml"].contains(&extension) || GRAPHQL_EXTENSIONS.contains(&extension)
}

/// A schema that is to be a table.
struct Root {
    /// `public`, or the name of an operation.
    group: String,
    name: String,
    id: Id,
    direction: Direction,
    operation: Option<Operation>,
}

impl Root {
    fn named(name: &str, id: Id) -> Self {
        Self { group: "public".into(), name: name.into(), id, direction: Direction::Both, operation: None }
    }

    /// The name by which its table is asked for.
    fn table(&self) -> String {
        if self.operation.is_some() { format!("{}.{}", self.group, self.name) } else { self.name.clone() }
    }
}

/// A JSON Schema or an OpenAPI document, and where its parts were written.
struct Document {
    content: Value,
    places: Places,
}

pub fn read(path: &Path, options: &Options) -> Result<Reading> {
    let file_name = path.file_name().unwrap_or_default().to_string_lossy();
    let stem = file_name.split('.').find(|part| !part.is_empty()).unwrap_or("record");
    let extension = file_name.rsplit('.').next().unwrap_or_default().to_lowercase();
    let document = match GRAPHQL_EXTENSIONS.contains(&extension.as_str()) {
        true => graphql::translate(&input::read_text(path)?)?,
        false => translate(yaml::read(path)?, stem)?,
    };
    compile(document, stem, Files::beside(path, options.remote_refs), options.operations.as_deref())
}

/// Reads a JSON Schema that is in no file. Its table is called `name` unless it has a title.
#[cfg_attr(not(feature = "schemars"), allow(dead_code))]
pub fn read_value(schema: Value, name: &str) -> Result<Reading> {
    compile(Document { content: schema, places: Places::default() }, name, Files::beside(Path::new(name), false), None)
}

fn translate(tree: Node, stem: &str) -> Result<Document> {
    if spark::is_spark(&tree) {
        return spark::translate(&tree, stem);
    }
    if tree.get(short_form::KEY).is_some() {
        return short_form::translate(&tree);
    }
    let content = tree.to_json();
    if content.get("__schema").or(content["data"].get("__schema")).is_some() {
        return Err(tree
            .error("this is the answer to a GraphQL introspection query, not a schema in SDL")
            .help("save it as a .graphql file, with `printSchema(buildClientSchema(data))` from graphql-js"));
    }
    let is_schema = |keywords: &serde_json::Map<_, _>| {
        keywords.is_empty() || keywords.keys().any(|keyword: &String| crate::json_schema::is_keyword(keyword))
    };
    if !content.is_boolean() && !content.as_object().is_some_and(is_schema) && openapi::draft(&content).is_none() {
        return Err(tree.error("this is not a JSON Schema, an OpenAPI document, a Spark schema or a snapshot").help(
            format!(
                "a schema in the short form starts with `{}:`; a seed file is named without --schema",
                short_form::KEY
            ),
        ));
    }
    Ok(Document { content, places: Places::Tree(tree) })
}

fn compile(
    Document { content, places }: Document,
    stem: &str,
    mut files: Files,
    operations: Option<&[String]>,
) -> Result<Reading> {
    files.set_main(places);
    let (uri, openapi_draft) = (files.main_uri(), openapi::draft(&content));
    let mut compiler = Compiler::new(&uri, content, openapi_draft.unwrap_or(Draft::LATEST), &mut files);
    let roots = if openapi_draft.is_some() {
        openapi::roots(&mut compiler, operations)
    } else {
        schema_roots(&mut compiler, stem)
    };
    let compiled = roots.and_then(|roots| Ok((roots, compiler.finish()?)));
    let (roots, (graph, unhonoured)) = compiled.map_err(|problem| files.error(&problem))?;
    if roots.is_empty() {
        return Err(Error::input(format!("{} describes no record", files.main_name()))
            .help("add a schema under components.schemas, or a body to an operation"));
    }
    let (schema, mut faults) = tables::build(graph, roots).map_err(|problem| files.error(&problem))?;
    faults.extend(unhonoured);
    Ok(Reading { warnings: remarks::summarize(faults, &files), linked_files: files.opened, ..schema.into() })
}

/// The root, named by its title. A document that holds nothing but definitions gives a table for each.
fn schema_roots(compiler: &mut Compiler<'_>, stem: &str) -> Result<Vec<Root>, Problem> {
    let (title, list, names) = compiler.look(&Spot::TOP, |root| {
        let list = if root.get("$defs").is_some() { "$defs" } else { "definitions" };
        let referred = root["$ref"].as_str().and_then(|reference| reference.strip_prefix(&format!("#/{list}/")));
        let title = root["title"].as_str().or(referred).map(str::trim).filter(|title| !title.is_empty());
        (title.map(String::from), list, keys(&root[list]))
    });
    let root = compiler.add(&Spot::TOP)?;
    if names.is_empty() || !compiler.node(root).rules.is_empty() {
        return Ok(vec![Root::named(title.as_deref().unwrap_or(stem), root)]);
    }
    names.iter().map(|name| Ok(Root::named(name, compiler.add(&Spot::TOP.child(list).child(name))?))).collect()
}

fn keys(object: &Value) -> Vec<String> {
    object.as_object().map_or_else(Vec::new, |members| members.keys().cloned().collect())
}
