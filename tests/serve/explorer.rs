//! The explorer's routes, and its page in a real browser.

use serde_json::json;

use super::{Served, library, pets};
use crate::support::{Run, program, repository, tool};

#[test]
fn rows_come_from_anywhere_in_a_table_with_their_relatives_and_marks() {
    let sandbox = library();
    let server = Served::start(&sandbox, &[]);
    let rows = |query: &str| server.get(&format!("/explorer/seeds/default/rows?{query}")).json()["rows"].take();
    let last = &rows("table=books&count=3000000&offset=2999999")[0];
    assert_eq!(last["cells"][0], "3000000");
    let author = &rows(&format!("table=authors&count=3000000&offset={}", last["parents"][0]))[0];
    assert_eq!(author["cells"][0], last["cells"][1]);

    let mut books = rows("table=books").as_array().unwrap().clone();
    let parent = books[0]["parents"][0].clone();
    books.retain(|book| book["parents"][0] == parent);
    assert_eq!(rows(&format!("table=books&reference=0&parent={parent}")), json!(books));

    let broken = &rows("table=authors&mode=invalid")[0];
    assert!(broken["violation"].is_string() && broken["marks"][0]["reason"].is_string(), "{broken}");
    for (count, size) in [(0, 0), (7, 7), (1999, 1000), (2001, 1000)] {
        let sample = server.get(&format!("/explorer/seeds/default/sample?table=books&column=id&count={count}")).json();
        assert_eq!(sample.as_array().unwrap().len(), size);
    }
}

#[test]
fn the_plan_runs_and_a_request_is_made_as_a_user() {
    let sandbox = pets();
    let server = Served::start(&sandbox, &[]);
    let run = server.post("/explorer/seeds/default/run", "").json();
    assert!(run["stats"]["failed"] == 0 && run["stats"]["passed"] != 0, "{run}");
    assert_eq!(server.get("/explorer/seeds/default/history").json()[0]["stats"], run["stats"]);
    let request = r#"{"as": "bob", "select": "pets", "columns": "name"}"#;
    assert_eq!(
        server.post("/explorer/seeds/default/ask", request).json()["response"]["data"],
        json!([{"name": "Fin"}])
    );

    let ask = |request| server.post("/explorer/seeds/default/ask", request).json();
    assert_eq!(ask(r#"{"as": "bob", "delete": "pets"}"#)["response"]["count"], 1);
    assert_eq!(ask(request)["response"]["data"], json!([{"name": "Fin"}]));
    sandbox.write("supabase/migrations/29990101000000_close.sql", "drop policy owner_reads on pets");
    assert_eq!(ask(request)["denial"]["cause"], "policy");
}

#[test]
#[ignore = "needs Chromium; run scripts/test"]
fn the_page_works_in_a_browser() {
    let sandbox = pets();
    let server = Served::start(&sandbox, &[]);
    let mut node = sandbox.program(program("node"));
    node.arg(repository("tests/serve/browser.cjs")).arg(&server.url).arg(program("chromium"));
    Run::from(node.env("NODE_PATH", tool("node_modules")).output().unwrap()).succeeds();
    let command = sandbox.read("command.txt");
    sandbox.seed(&command.split(' ').skip(1).collect::<Vec<_>>()).succeeds();
    assert_eq!(sandbox.read("downloaded.csv"), sandbox.read("pets.csv"));
    sandbox.write("seeds/default.test.yaml", format!("cases:\n{}", sandbox.read("case.yaml")));
    sandbox.seed(&["test"]).succeeds().prints("2 passed");
}
