//! An operation's parameters and a response's headers, as the properties of a record.

use indexmap::IndexMap;
use serde_json::Value;

use super::keys;
use super::openapi::body_schema;
use crate::json_schema::{Compiler, Field, Problem, Spot};

/// The name of the table of an operation's parameters.
pub const TABLE: &str = "parameters";

#[derive(Default)]
pub struct Parameters {
    /// Swagger gives a request's body as one parameter, or as one for each field of a form.
    pub body: Option<Spot>,
    pub form: Vec<Field>,
    /// Those in the path, the query, headers and cookies.
    pub others: Vec<Field>,
}

/// A later owner's parameter replaces an earlier one's. Where two places share a name, the second is `header.NAME` or
/// the like.
pub fn read(compiler: &mut Compiler<'_>, owners: [&Spot; 2]) -> Result<Parameters, Problem> {
    let mut declared = IndexMap::new();
    for owner in owners {
        let (list, count) = compiler.follow(&owner.child("parameters"), |list| list.as_array().map_or(0, Vec::len))?;
        for index in 0..count {
            let identify = |it: &Value| ["in", "name"].map(|key| it[key].as_str().unwrap_or_default().to_owned());
            let (spot, identity) = compiler.follow(&list.child(&index.to_string()), identify)?;
            declared.insert(identity, spot);
        }
    }
    let mut found = Parameters::default();
    for ([place, name], spot) in declared {
        match place.as_str() {
            "body" => found.body = body_schema(compiler, &spot)?,
            "formData" => found.form.push(field(compiler, name, &spot)?),
            _ => {
                let is_taken = found.others.iter().any(|other| other.name == name);
                found.others.push(field(compiler, if is_taken { format!("{place}.{name}") } else { name }, &spot)?);
            }
        }
    }
    Ok(found)
}

/// A response's headers, and where they are listed.
pub fn headers(compiler: &mut Compiler<'_>, response: &Spot) -> Result<(Spot, Vec<Field>), Problem> {
    let (response, ()) = compiler.follow(response, |_| ())?;
    let (list, names) = compiler.follow(&response.child("headers"), keys)?;
    let fields = names.into_iter().map(|name| field(compiler, name.clone(), &list.child(&name)));
    Ok((list.clone(), fields.collect::<Result<_, _>>()?))
}

/// In Swagger a parameter is its own schema.
fn field(compiler: &mut Compiler<'_>, name: String, spot: &Spot) -> Result<Field, Problem> {
    let (spot, (is_required, examples)) = compiler.follow(spot, |it| {
        let named = it["examples"].as_object().into_iter().flatten().map(|(_, example)| &example["value"]);
        let examples = named.chain([&it["example"]]).filter(|value| value.is_string() || value.is_number());
        (it["required"] == true || it["in"] == "path", examples.cloned().collect())
    })?;
    Ok(Field { name, schema: body_schema(compiler, &spot)?.unwrap_or(spot), is_required, examples })
}
