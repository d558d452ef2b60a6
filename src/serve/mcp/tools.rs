//! Lists the tools, checks a call's arguments, and makes the requests that go to a seeded database.

use rmcp::model::Tool;
use serde_json::{Map, Value, json};

use super::Agent;
use super::commands::{COMMANDS, CommandTool};
use crate::plan::Plan;
use crate::plan::report::Execution;
use crate::serve::requests::{check_request, open_session};
use crate::{Error, Result};

const QUERY: &str = "query";
/// Starts the name of a plan's request, so that it cannot hide another tool.
const REQUEST: &str = "request_";

impl Agent {
    pub(super) fn tools(&self) -> Vec<Tool> {
        let commands = COMMANDS.iter().filter(|tool| self.allows_writes || !tool.writes()).map(command_tool);
        // A project need have no plan, and `run_plan` tells what is wrong with one.
        let plan = self.project().and_then(|project| Plan::of(&project, None)).unwrap_or_default();
        let requests = plan.requests.iter().map(|request| {
            let properties = request.params.iter().map(|parameter| {
                let mut schema =
                    json!({"type": parameter.kind, "description": parameter.description, "default": parameter.default});
                schema.as_object_mut().expect("it is an object").retain(|_, value| !value.is_null());
                (parameter.name.clone(), schema)
            });
            let required = request.params.iter().filter(|it| it.default.is_none()).map(|it| it.name.as_str());
            let description = request.description.as_deref().unwrap_or("A named request of the test plan");
            let actor =
                ("as".to_owned(), json!({"type": "string", "description": "anon, service_role or a named user"}));
            tool(&tool_name(&request.name), description, properties.chain([actor]).collect(), required.collect())
        });
        commands.chain([query_tool()]).chain(requests).collect()
    }

    pub(super) fn call(&self, name: &str, arguments: Map<String, Value>) -> Result<String> {
        if let Some(command) = COMMANDS.iter().find(|command| command.name == name) {
            if command.writes() && !self.allows_writes {
                return Err(Error::input("this server changes no database").help("start it with --allow-write"));
            }
            check_flags(command, &arguments)?;
            return command.run(self, arguments);
        }
        let (project, mut arguments) = (self.project()?, Value::Object(arguments));
        if name == QUERY {
            check_request(&project, &arguments)?;
            return response(open_session(&project)?.ask(&arguments)?);
        }
        let plan = Plan::of(&project, None).unwrap_or_default();
        let Some(request) = plan.requests.iter().find(|request| tool_name(&request.name) == name) else {
            return Err(Error::unknown("tool", name, self.tools().iter().map(|tool| &tool.name)));
        };
        let actor = arguments.as_object_mut().and_then(|arguments| arguments.remove("as"));
        let actor = actor.as_ref().map(|actor| actor.as_str().unwrap_or_default());
        actor.map(|actor| check_request(&project, &json!({"as": actor}))).transpose()?;
        response(open_session(&project)?.ask_named(&plan, &request.name, &arguments, actor)?)
    }
}

/// A refusal by the database is an answer too. Only a request that could not be made is an error.
fn response(execution: Execution) -> Result<String> {
    let faults = || execution.checks.iter().map(|check| check.actual.as_str()).collect::<Vec<_>>().join("\n");
    execution.response.as_ref().map(|response| json!(response).to_string()).ok_or_else(|| Error::failed(faults()))
}

fn check_flags(command: &CommandTool, arguments: &Map<String, Value>) -> Result<()> {
    arguments.iter().try_for_each(|(name, value)| {
        let unknown = || Error::unknown("argument", name, command.flags.iter().map(|flag| flag.0));
        let &(_, kind, _) = command.flags.iter().find(|flag| flag.0 == name).ok_or_else(unknown)?;
        match (kind, value) {
            ("string", Value::String(_)) | ("integer", Value::Number(_)) => Ok(()),
            ("boolean", Value::Bool(_)) | ("array", Value::Array(_)) => Ok(()),
            _ => Err(Error::input(format!("`{name}` must be of type {kind}"))),
        }
    })
}

fn command_tool(command: &CommandTool) -> Tool {
    let flags = command.flags.iter();
    let properties = flags.map(|&(name, kind, meaning)| (name, json!({"type": kind, "description": meaning})));
    tool(command.name, command.description, properties.collect(), Vec::new())
}

fn query_tool() -> Tool {
    let description = "Makes one request on seeded rows as a given user, under row-level security, and rolls it back. \
        Besides `as`, give one of select, insert, update, upsert, delete or rpc with a table's or function's name, \
        and any of columns, where, order, limit, values, returning and args, as in \
        {\"as\": \"anon\", \"select\": \"posts\", \"where\": {\"id\": {\"gt\": 2}}}";
    let actor = json!({"description": "anon, service_role, a named user, or {role: authenticated, claims: {sub: ID}}"});
    tool(QUERY, description, json!({"as": actor}), vec!["as"])
}

fn tool(name: &str, description: &str, properties: Value, required: Vec<&str>) -> Tool {
    let schema = [("type", json!("object")), ("properties", properties), ("required", json!(required))];
    let schema: Map<String, Value> = schema.into_iter().map(|(key, value)| (key.to_owned(), value)).collect();
    Tool::new(name.to_owned(), description.to_owned(), schema)
}

fn tool_name(request: &str) -> String {
    format!("{REQUEST}{}", request.replace(|c: char| !c.is_ascii_alphanumeric() && c != '-', "_"))
}
