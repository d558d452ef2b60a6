//! The tools that are commands. Each runs this program again, so it answers exactly as the command line does, and
//! nothing that it prints can get in among the protocol's messages.

use std::io::{self, Read, Seek};
use std::process::{Command, Stdio};

use serde_json::{Map, Value};

use super::Agent;
use crate::output::find_table;
use crate::{Error, Result};

/// More than an agent can make use of.
const LONGEST_ANSWER: u64 = 256 << 10;
const LARGEST_COUNT: u64 = 100_000;

/// A name, its type in JSON Schema, and its meaning. It becomes the flag of that name.
type Flag = (&'static str, &'static str, &'static str);

const SEED: Flag = ("seed", "string", "Any text; the same seed gives the same rows");
const COUNT: Flag = ("count", "integer", "Rows for each table that sets no count of its own");
const MODE: Flag = ("mode", "string", "valid, boundary, invalid or mixed");
const TABLE: Flag = ("table", "string", "Only this table");

pub struct CommandTool {
    pub name: &'static str,
    pub description: &'static str,
    pub flags: &'static [Flag],
    words: &'static [&'static str],
}

pub const COMMANDS: [CommandTool; 6] = [
    CommandTool {
        name: "describe_schema",
        description: "The schema's tables, with their columns and constraints",
        flags: &[TABLE, ("as", "string", "ddl, json-schema, typescript or spark")],
        words: &["export"],
    },
    CommandTool {
        name: "explain",
        description: "How many rows each table gets, what each column gets, and why",
        flags: &[TABLE, SEED, COUNT],
        words: &["explain"],
    },
    CommandTool {
        name: "generate",
        description: "Rows that satisfy the schema or, in the invalid and mixed modes, break it. Writes no file",
        flags: &[TABLE, SEED, COUNT, MODE, ("format", "string", "sql, json, ndjson or csv")],
        words: &["generate", "--out=-"],
    },
    CommandTool {
        name: "validate",
        description: "Checks rows against the schema, and names each rule that they break",
        flags: &[("table", "string", "The table that they are for"), ("rows", "array", "An object for each row")],
        words: &["validate"],
    },
    CommandTool {
        name: "run_plan",
        description: "Runs the project's test plan on seeded rows, and rolls everything back",
        flags: &[("filter", "string", "Only the cases with this text in their names")],
        words: &["test"],
    },
    CommandTool {
        name: "load",
        description: "Puts rows into the project's database, wholly or not at all",
        flags: &[SEED, COUNT, ("reset", "boolean", "Empty the seeded tables first")],
        words: &["load"],
    },
];

impl CommandTool {
    pub fn writes(&self) -> bool {
        self.name == "load"
    }

    /// The names and types of the arguments must have been checked.
    pub fn run(&self, agent: &Agent, mut arguments: Map<String, Value>) -> Result<String> {
        if arguments.get("count").is_some_and(|count| count.as_u64().is_none_or(|count| count > LARGEST_COUNT)) {
            return Err(Error::input(format!("`count` must be from 0 to {LARGEST_COUNT}")));
        }
        if self.name == "describe_schema" {
            arguments.entry("as").or_insert("ddl".into());
        }
        let folder = tempfile::tempdir().map_err(cannot_run)?;
        let mut command = Command::new(std::env::current_exe().map_err(cannot_run)?);
        command.args(self.words).args(agent.schema.iter().map(|schema| format!("--schema={schema}")));
        if !self.writes() {
            command.env_remove("DATABASE_URL");
        }
        if self.name == "validate" {
            let rows = arguments.remove("rows").ok_or_else(|| Error::input("`rows` is missing"))?;
            let file = folder.path().join("rows.json");
            std::fs::write(&file, rows.to_string()).map_err(cannot_run)?;
            command.arg(file).args(agent.name.iter().map(|name| format!("--seed-file={name}")));
        } else {
            command.args(&agent.name);
        }
        for (name, value) in arguments {
            match value {
                Value::Bool(is_on) => command.args(is_on.then(|| format!("--{name}"))),
                // Here the table is a bare word, which could otherwise name a file.
                Value::String(table) if self.name == "explain" && name == "table" => {
                    find_table(&*agent.project()?.schema()?, &table)?;
                    command.arg(table)
                }
                Value::String(text) => command.arg(format!("--{name}={text}")),
                number => command.arg(format!("--{name}={number}")),
            };
        }
        answer_of(command)
    }
}

/// The data; or, if there is none or the command failed, also what it said about that.
fn answer_of(mut command: Command) -> Result<String> {
    let mut remarks = tempfile::tempfile().map_err(cannot_run)?;
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(remarks.try_clone().map_err(cannot_run)?);
    let (mut child, mut text) = (command.spawn().map_err(cannot_run)?, Vec::new());
    // Past the limit the pipe closes, which ends the command.
    let read = child.stdout.take().expect("it is piped").take(LONGEST_ANSWER).read_to_end(&mut text);
    let status = child.wait().map_err(cannot_run)?;
    if read.map_err(cannot_run)? as u64 == LONGEST_ANSWER {
        return Err(Error::input("the answer is too long").help("ask for one table, or for fewer rows"));
    }
    if text.is_empty() || !status.success() {
        remarks.rewind().and_then(|()| remarks.take(LONGEST_ANSWER).read_to_end(&mut text)).map_err(cannot_run)?;
    }
    let text = String::from_utf8_lossy(&text).into_owned();
    if status.success() { Ok(text) } else { Err(Error::failed(text)) }
}

fn cannot_run(cause: io::Error) -> Error {
    Error::input(format!("cannot run the command: {cause}"))
}
