//! `seed serve`, through its port.

mod explorer;
mod generate;
mod guards;
#[cfg(feature = "mcp")]
mod mcp;
mod mock;

use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};

use serde_json::Value;
use ureq::http::{HeaderMap, Request};

use crate::support::{Sandbox, case};

const SCHEMA: &str = "
    create table authors (id integer primary key autoincrement, name text not null, age integer check (age between 18 and 90));
    create table books (id integer primary key autoincrement, author_id integer not null references authors (id), title text not null);
";
const SEED_FILE: &str = "schema: sqlite:../schema.sql\n";

/// A project that needs no database.
fn library() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("schema.sql", SCHEMA).write("seeds/default.yaml", SEED_FILE);
    sandbox
}

fn pets() -> Sandbox {
    Sandbox::copy_of(case("pets"))
}

/// A running server. Dropping it stops it.
struct Served {
    process: Child,
    url: String,
}

impl Served {
    fn start(sandbox: &Sandbox, arguments: &[&str]) -> Self {
        let mut command = sandbox.command(&["serve", "--port", "0", "--quiet"]);
        let mut served =
            Self { process: command.args(arguments).stderr(Stdio::inherit()).spawn().unwrap(), url: "".into() };
        BufReader::new(served.process.stdout.take().unwrap()).read_line(&mut served.url).unwrap();
        assert_eq!(served.url.pop(), Some('\n'), "the server did not start");
        served
    }

    fn get(&self, path: &str) -> Reply {
        self.send("GET", path, &[], "")
    }

    fn post(&self, path: &str, body: &str) -> Reply {
        self.send("POST", path, &[], body)
    }

    fn send(&self, method: &str, path: &str, headers: &[(&str, &str)], body: &str) -> Reply {
        let request = Request::builder().method(method).uri(format!("{}{path}", self.url));
        let request = headers.iter().fold(request, |request, (name, value)| request.header(*name, *value));
        let agent = ureq::Agent::config_builder().http_status_as_error(false).proxy(None).build().new_agent();
        let response = match method {
            "POST" => agent.run(request.body(body).unwrap()),
            _ => agent.run(request.body(()).unwrap()),
        };
        let (head, mut body) = response.unwrap().into_parts();
        Reply { status: head.status.as_u16(), headers: head.headers, body: body.read_to_string().unwrap() }
    }
}

impl Drop for Served {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

#[derive(Debug)]
struct Reply {
    status: u16,
    headers: HeaderMap,
    body: String,
}

impl Reply {
    #[track_caller]
    fn is(self, status: u16) -> Self {
        assert_eq!(self.status, status, "{:.2000}", self.body);
        self
    }

    #[track_caller]
    fn refuses(self, status: u16, code: &str) -> Self {
        let reply = self.is(status);
        let error: Value = serde_json::from_str(&reply.body).unwrap();
        assert!(error["error"] == code && error["message"].is_string(), "{error}");
        reply
    }

    /// The body of a 200.
    #[track_caller]
    fn json(self) -> Value {
        serde_json::from_str(&self.is(200).body).unwrap()
    }

    #[track_caller]
    fn header(&self, name: &str) -> &str {
        self.headers[name].to_str().unwrap()
    }
}
