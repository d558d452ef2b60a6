//! Finds the records of an OpenAPI or Swagger document: its components, and each operation's request and responses.

use std::collections::HashSet;

use serde_json::Value;

use super::{Root, keys};
use crate::json_schema::{Compiler, Direction, Draft, Problem, Spot};
use crate::schema::Operation;

const METHODS: [&str; 9] = ["get", "put", "post", "delete", "options", "head", "patch", "trace", "query"];

/// How the schemas of a document are to be read, if it is an OpenAPI one.
pub fn draft(document: &Value) -> Option<Draft> {
    let version = document.get("openapi").or(document.get("swagger"))?;
    let version = version.as_str().map_or_else(|| version.to_string(), String::from);
    Some(if version.starts_with('2') || version == "3" || version.starts_with("3.0") {
        Draft::OpenApi
    } else {
        Draft::LATEST
    })
}

pub fn roots(compiler: &mut Compiler<'_>) -> Result<Vec<Root>, Problem> {
    let mut roots = Vec::new();
    for list in [Spot::TOP.child("components").child("schemas"), Spot::TOP.child("definitions")] {
        let (list, names) = compiler.follow(&list, keys)?;
        for name in names {
            roots.push(Root::named(&name, compiler.add(&list.child(&name))?));
        }
    }
    let (paths, templates) = compiler.follow(&Spot::TOP.child("paths"), keys)?;
    let mut taken = HashSet::from(["public".to_owned()]);
    for path in templates.iter().filter(|path| path.starts_with('/')) {
        let (item, methods) = compiler.follow(&paths.child(path), keys)?;
        for method in methods.iter().filter(|method| METHODS.contains(&method.as_str())) {
            let (spot, id) = compiler.follow(&item.child(method), |it| it["operationId"].as_str().map(String::from))?;
            let route = Operation { method: method.to_uppercase(), path: path.clone(), status: None };
            let group = id.filter(|id| taken.insert(id.clone())).unwrap_or_else(|| format!("{} {path}", route.method));
            roots.extend(operation_roots(compiler, &group, &route, [&spot, &item])?);
        }
    }
    Ok(roots)
}

/// `request`; `response` for the first success; and `response_404` and so on for the others.
fn operation_roots(
    compiler: &mut Compiler<'_>,
    group: &str,
    route: &Operation,
    [spot, path_item]: [&Spot; 2],
) -> Result<Vec<Root>, Problem> {
    let mut bodies = Vec::new();
    let request = match body_schema(compiler, &spot.child("requestBody"))? {
        Some(schema) => Some(schema),
        None => body_parameter(compiler, spot)?.or(body_parameter(compiler, path_item)?),
    };
    bodies.extend(request.map(|schema| ("request".to_owned(), None, schema)));
    let (responses, mut statuses) = compiler.follow(&spot.child("responses"), keys)?;
    statuses.sort();
    for status in statuses.into_iter().filter(|status| !status.starts_with("x-")) {
        if let Some(schema) = body_schema(compiler, &responses.child(&status))? {
            let is_main = status.starts_with('2') && bodies.iter().all(|(name, ..)| name != "response");
            bodies.push((if is_main { "response".into() } else { format!("response_{status}") }, Some(status), schema));
        }
    }
    let root = |(name, status, schema): (String, Option<String>, Spot)| {
        let direction = if status.is_some() { Direction::Response } else { Direction::Request };
        let operation = Some(Operation { status, ..route.clone() });
        Ok(Root { group: group.into(), name, id: compiler.add(&schema)?, direction, operation })
    };
    bodies.into_iter().map(root).collect()
}

/// The schema of a request body or a response: that of its JSON, or else of its form.
fn body_schema(compiler: &mut Compiler<'_>, body: &Spot) -> Result<Option<Spot>, Problem> {
    let (body, (is_direct, media_type)) = compiler.follow(body, |body| {
        let offered =
            || keys(&body["content"]).into_iter().filter(|name| body["content"][name].get("schema").is_some());
        let preferred = ["application/json", "json", "form", "*/*"];
        (body.get("schema").is_some(), preferred.iter().find_map(|sign| offered().find(|name| name.contains(sign))))
    })?;
    let holder = media_type.map(|media_type| body.child("content").child(&media_type));
    Ok(holder.or(is_direct.then_some(body)).map(|holder| holder.child("schema")))
}

/// Swagger gives a request's body as one of its parameters.
fn body_parameter(compiler: &mut Compiler<'_>, owner: &Spot) -> Result<Option<Spot>, Problem> {
    let (list, count) = compiler.follow(&owner.child("parameters"), |list| list.as_array().map_or(0, Vec::len))?;
    for index in 0..count {
        let is_body = |parameter: &Value| parameter["in"] == "body" && parameter.get("schema").is_some();
        if let (parameter, true) = compiler.follow(&list.child(&index.to_string()), is_body)? {
            return Ok(Some(parameter.child("schema")));
        }
    }
    Ok(None)
}
