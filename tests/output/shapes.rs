//! `--shape`.

use serde_json::Value;

use super::{LIBRARY, generate, project};
use crate::support::{Database, Run, tool};

#[test]
fn nesting_puts_every_row_inside_its_parent_once() {
    let more = "create table reviews (id serial primary key, book_id int not null references books);
                create table quotes (id serial primary key, book_id int references books);";
    let sandbox = project(&format!("{LIBRARY} {more}"));
    let (flat, nested) = (generate(&sandbox, "-f json").json(), generate(&sandbox, "--shape nested").succeeds().json());
    assert_eq!(nested.as_object().unwrap().keys().collect::<Vec<_>>(), ["authors", "quotes"]);

    let belonging = |table: &str, column: &str, parent: &Value| -> Vec<Value> {
        flat[table].as_array().unwrap().iter().filter(|row| row[column] == parent["id"]).cloned().collect()
    };
    let mut expected = flat["authors"].clone();
    for author in expected.as_array_mut().unwrap() {
        let mut books = belonging("books", "author_id", author);
        books.iter_mut().for_each(|book| book["reviews"] = belonging("reviews", "book_id", book).into());
        author["books"] = books.into();
    }
    assert_eq!(nested["authors"], expected);
    assert_eq!(generate(&sandbox, "--shape nested --table authors").json(), expected);
    generate(&sandbox, "--shape nested --out data/").exits(2).says("one document");
}

#[test]
fn prisma_gets_model_names_and_no_null_for_json_or_lists() {
    let sandbox = project(r#"create table "BlogPost" ("publishedOn" date, tags text[], meta jsonb, title text);"#);
    let row = "{publishedOn: 2025-03-04, tags: null, meta: null, title: null}";
    sandbox.write("seeds/default.yaml", format!("tables: {{BlogPost: {{count: 1, rows: {{a: {row}}}}}}}"));
    let expected = serde_json::json!({"blogPost": [{"publishedOn": "2025-03-04T00:00:00Z", "title": null}]});
    assert_eq!(generate(&sandbox, "--shape prisma").succeeds().json(), expected);
}

const INSERT_WITH_DRIZZLE: &str = r#"
    import { readFileSync } from "node:fs";
    import { drizzle } from "drizzle-orm/node-postgres";
    import * as schema from "./drizzle/schema";

    const db = drizzle(process.argv[2]);
    (async () => {
      for (const [name, rows] of Object.entries(JSON.parse(readFileSync("rows.json", "utf8")))) {
        await db.insert(schema[name]).overridingSystemValue().values(rows);
      }
      await db.$client.end();
    })();"#;

#[test]
#[ignore = "needs Drizzle; run scripts/test"]
fn drizzle_inserts_what_the_sql_would() {
    let sandbox = project(
        r#"create schema billing;
           create type mood as enum ('sad', 'glad');
           create table team_members (
             id bigint generated always as identity primary key, first_name text, "lastName" text, address_line_1 text,
             joined_at timestamptz, born_on date, balance numeric(10, 2), tags text[], settings jsonb, feeling mood,
             is_active bool, spot point, public_id uuid);
           create table billing.line_items (id serial primary key, member_id bigint references team_members);"#,
    );
    let [ours, theirs] = [Database::new(), Database::new()];
    ours.apply(sandbox.path("schema.sql")).sql(&generate(&sandbox, "").succeeds().stdout);
    theirs.apply(sandbox.path("schema.sql"));
    generate(&sandbox, "--shape drizzle --out rows.json").succeeds();

    std::os::unix::fs::symlink(tool("node_modules"), sandbox.path("node_modules")).unwrap();
    let config = serde_json::json!({
        "dialect": "postgresql", "schemaFilter": ["public", "billing"], "dbCredentials": {"url": theirs.url},
    });
    sandbox.write("drizzle.config.json", config.to_string()).write("insert.ts", INSERT_WITH_DRIZZLE);
    for (program, arguments) in [("drizzle-kit", &["pull"][..]), ("tsx", &["insert.ts", &theirs.url])] {
        let mut command = sandbox.program(tool(&format!("node_modules/.bin/{program}")));
        Run::from(command.args(arguments).output().unwrap()).succeeds();
    }
    assert_eq!(theirs.contents(), ours.contents());
}
