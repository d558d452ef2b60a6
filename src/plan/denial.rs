//! Says why a caller was turned away, since Postgres gives a missing grant and a policy the same code.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::catalog::Catalog;
use super::request::Verb;
use super::response::Response;
use super::trial::Call;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Denial {
    pub cause: Cause,
    pub explanation: String,
    pub table: Option<String>,
    /// All of that table's.
    pub policies: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Cause {
    Grant,
    Policy,
}

impl Denial {
    /// `None` where it was neither, as when a function raises the error itself.
    pub fn explain(call: &Call, response: &Response, catalog: Option<&Catalog>) -> Option<Self> {
        let message = response.error.as_ref().filter(|_| response.is_refusal()).map(|error| error.message.as_str());
        let role = call.who.role.as_deref().unwrap_or(&call.who.label);
        let (cause, explanation) =
            match (message, message.and_then(|message| message.strip_prefix("permission denied for "))) {
                (_, Some(object)) => {
                    (Cause::Grant, format!("a grant is missing: {role} may not do this with {object}"))
                }
                (Some(message), _) if message.contains("row-level security") => {
                    (Cause::Policy, format!("no policy lets {role} write this row"))
                }
                (Some(_), _) => return None,
                (None, _) => (Cause::Policy, format!("the rows exist, and no policy lets {role} reach them")),
            };
        let target = call.request.rest().filter(|rest| rest.verb != Verb::Rpc).map(|rest| rest.target.as_str());
        let named =
            message.and_then(|message| message.split_once("for table ")).map(|(_, name)| name.trim_matches('"'));
        let is_target = |name: &&str| call.request.rest().is_some_and(|rest| rest.split_target().1 == *name);
        let table = named.filter(|name| !is_target(name)).or(target);
        let mut policies = Vec::new();
        if let Some((catalog, relation)) = catalog.and_then(|catalog| Some((catalog, catalog.relation(table?)?))) {
            let tables = catalog.tables_behind(relation);
            policies.extend(tables.iter().flat_map(|table| catalog.policies_on(&table.id)).map(ToString::to_string));
        }
        Some(Self { cause, explanation, table: table.map(str::to_owned), policies })
    }
}

impl fmt::Display for Denial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.explanation)?;
        if let Some(table) = self.table.as_ref().filter(|_| !self.policies.is_empty()) {
            write!(f, "\npolicies on {table}:")?;
        }
        self.policies.iter().try_for_each(|policy| write!(f, "\n  {policy}"))
    }
}
