//! What a client may ask of a seeded database.

use serde_json::Value;

use crate::load::guard::Permission;
use crate::plan::{Destination, Session};
use crate::project::Project;
use crate::{Error, Result};

/// What the API of a Supabase project would take. `sql` is not among them, because it could reach the machine's files.
const REQUEST_KEYS: [&str; 18] = [
    "as",
    "select",
    "insert",
    "update",
    "upsert",
    "delete",
    "rpc",
    "columns",
    "where",
    "or",
    "order",
    "limit",
    "offset",
    "single",
    "values",
    "on_conflict",
    "returning",
    "args",
];

/// A session whose changes are all rolled back, in a database that only the project can name.
pub fn open_session(project: &Project) -> Result<Session> {
    let permission = Permission { any: false, hosts: project.allow_remote.clone() };
    Session::open(project, &Destination { permission, ..Destination::default() })
}

/// A plan is its author's own file, and may do more than a request from a client.
pub fn check_request(project: &Project, request: &Value) -> Result<()> {
    let members = request.as_object().ok_or_else(|| Error::input("a request is a JSON object"))?;
    if let Some(key) = members.keys().find(|key| !REQUEST_KEYS.contains(&key.as_str())) {
        return Err(Error::input(format!("`{key}` works in a plan, but not here")));
    }
    let is_user = |name: &str| {
        name.starts_with("users[") || project.recipe.users.named.iter().any(|user| user.name.value == name)
    };
    match &request["as"] {
        Value::String(name) if name == "anon" || name == "service_role" || is_user(name) => {}
        Value::Object(actor) if actor.get("role").is_some_and(|role| role == "authenticated") => {}
        _ => return Err(Error::input("`as` must be anon, service_role, a user's name, users[N] or a signed-in role")),
    }
    let text = request.to_string();
    let mut variables = text.match_indices("{{").map(|(at, _)| text[at + 2..].trim_start());
    match variables.all(|variable| variable.starts_with("users.") || variable.starts_with("rows.")) {
        true => Ok(()),
        false => Err(Error::input("only {{users...}} and {{rows...}} can be used here")),
    }
}
