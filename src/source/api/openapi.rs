//! Finds the records of an OpenAPI or Swagger document: its components, and what each operation takes and gives.

use std::collections::HashSet;

use serde_json::Value;

use super::parameters::{self, Parameters};
use super::{Root, keys};
use crate::json_schema::{Compiler, Direction, Draft, Field, Id, Problem, Spot};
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

/// `wanted` are the tables that will be asked for by name, where that is known.
pub fn roots(compiler: &mut Compiler<'_>, wanted: Option<&[String]>) -> Result<Vec<Root>, Problem> {
    let mut roots = Vec::new();
    for list in [Spot::TOP.child("components").child("schemas"), Spot::TOP.child("definitions")] {
        let (list, names) = compiler.follow(&list, keys)?;
        for name in names {
            roots.push(Root::named(&name, compiler.add(&list.child(&name))?));
        }
    }
    // All stay if there is nothing else, or if a name is unknown and may be a slip for one of theirs.
    let wanted = wanted.filter(|_| !roots.is_empty());
    let is_among =
        |roots: &[Root], names: &[String]| names.iter().all(|name| roots.iter().any(|it| it.table() == *name));
    let has_fields = wanted.is_none_or(|names| !is_among(&roots, names));
    for endpoint in endpoints(compiler)? {
        roots.extend(endpoint.roots(compiler, has_fields)?);
    }
    if let Some(names) = wanted.filter(|names| is_among(&roots, names)) {
        roots.retain(|root| root.operation.is_none() || names.contains(&root.table()));
    }
    Ok(roots)
}

/// An operation, of a path or of a webhook.
struct Endpoint {
    /// Its `operationId`, or else its method and path.
    name: String,
    route: Operation,
    spot: Spot,
    path_item: Spot,
}

fn endpoints(compiler: &mut Compiler<'_>) -> Result<Vec<Endpoint>, Problem> {
    let (mut endpoints, mut taken) = (Vec::new(), HashSet::from(["public".to_owned()]));
    for list in ["paths", "webhooks"] {
        let (paths, templates) = compiler.follow(&Spot::TOP.child(list), keys)?;
        for path in templates.iter().filter(|path| !path.starts_with("x-")) {
            let (path_item, methods) = compiler.follow(&paths.child(path), keys)?;
            for method in methods.iter().filter(|method| METHODS.contains(&method.as_str())) {
                let read_id = |operation: &Value| operation["operationId"].as_str().map(String::from);
                let (spot, id) = compiler.follow(&path_item.child(method), read_id)?;
                let route = Operation { method: method.to_uppercase(), path: path.clone(), status: None };
                let name =
                    id.filter(|id| taken.insert(id.clone())).unwrap_or_else(|| format!("{} {path}", route.method));
                endpoints.push(Endpoint { name, route, spot, path_item: path_item.clone() });
            }
        }
    }
    Ok(endpoints)
}

impl Endpoint {
    /// `parameters` and `request`; `response` for the first success, and `response_404` and so on for the others, each
    /// with its `_headers`. Without `has_fields` only bodies are read, so that a fault elsewhere stops no component.
    fn roots(&self, compiler: &mut Compiler<'_>, has_fields: bool) -> Result<Vec<Root>, Problem> {
        let mut roots = Vec::new();
        let mut add = |name: &str, direction, status: Option<&String>, id: Option<Id>| {
            let operation = Some(Operation { status: status.cloned(), ..self.route.clone() });
            roots.extend(id.map(|id| Root { group: self.name.clone(), name: name.into(), id, direction, operation }));
        };
        let object = |compiler: &mut Compiler<'_>, spot: Spot, fields: Vec<Field>| {
            (has_fields && !fields.is_empty()).then(|| compiler.add_object(&spot, fields)).transpose()
        };
        let Parameters { body, form, others } = parameters::read(compiler, [&self.path_item, &self.spot])?;
        add(parameters::TABLE, Direction::Request, None, object(compiler, self.spot.child("parameters"), others)?);
        let request = match body_schema(compiler, &self.spot.child("requestBody"))?.or(body) {
            Some(schema) => Some(compiler.add(&schema)?),
            None => object(compiler, self.spot.child("parameters"), form)?,
        };
        add("request", Direction::Request, None, request);

        let (responses, mut statuses) = compiler.follow(&self.spot.child("responses"), keys)?;
        statuses.retain(|status| !status.starts_with("x-"));
        statuses.sort();
        let bodies = statuses.iter().map(|status| body_schema(compiler, &responses.child(status)));
        let bodies = bodies.collect::<Result<Vec<_>, _>>()?;
        let successes = || (0..statuses.len()).filter(|&place| statuses[place].starts_with('2'));
        let main = successes().find(|&place| bodies[place].is_some()).or(successes().next());
        for (place, (status, body)) in statuses.iter().zip(&bodies).enumerate() {
            let name = if main == Some(place) { "response".into() } else { format!("response_{status}") };
            add(&name, Direction::Response, Some(status), body.as_ref().map(|body| compiler.add(body)).transpose()?);
            if has_fields {
                let (spot, headers) = parameters::headers(compiler, &responses.child(status))?;
                add(&format!("{name}_headers"), Direction::Response, None, object(compiler, spot, headers)?);
            }
        }
        Ok(roots)
    }
}

/// The schema of a body or a parameter: that of its JSON, or else of its form, or else of whatever it is sent as.
pub fn body_schema(compiler: &mut Compiler<'_>, body: &Spot) -> Result<Option<Spot>, Problem> {
    let (body, (is_direct, media_type)) = compiler.follow(body, |body| {
        let offered =
            || keys(&body["content"]).into_iter().filter(|name| body["content"][name].get("schema").is_some());
        let preferred = ["application/json", "json", "form", ""];
        (body.get("schema").is_some(), preferred.iter().find_map(|sign| offered().find(|name| name.contains(sign))))
    })?;
    let holder = media_type.map(|media_type| body.child("content").child(&media_type));
    Ok(holder.or(is_direct.then_some(body)).map(|holder| holder.child("schema")))
}
