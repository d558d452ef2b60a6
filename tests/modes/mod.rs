//! The Boundary, Invalid and Mixed modes and `seed validate`, judged by a real Postgres.

mod boundary;
mod invalid;
mod random;
mod validate;

use serde_json::Value as Json;

use crate::support::{Database, Run, Sandbox};

const SHOP: &str = "
create type size as enum ('small', 'medium', 'large');
create table shops (id serial primary key, name varchar(30) not null unique, motto text);
create table products (
  id serial primary key,
  shop_id int not null references shops,
  sku text not null check (sku ~ '^[A-Z]{3}-[0-9]{4}$'),
  price numeric(8, 2) not null check (price > 0),
  size size
);
create table tags (shop_id int references shops, product_id int references products, primary key (shop_id, product_id));";

/// Gives the SQLSTATE and the constraint that a statement meets, and takes it back.
const TRY: &str = "
create function pg_temp.try(statement text) returns text language plpgsql as $$
declare name text;
begin
  execute statement;
  raise 'accepted';
exception when others then
  get stacked diagnostics name = constraint_name;
  return sqlstate || ' ' || name;
end $$;";

/// A schema and a seed file, with the schema pulled so that no run needs a database of its own.
struct Subject {
    sandbox: Sandbox,
    schema: String,
}

impl Subject {
    fn new(schema: &str) -> Self {
        Self::with(schema, "")
    }

    fn with(schema: &str, settings: &str) -> Self {
        let sandbox = Sandbox::new();
        sandbox.write("schema.sql", schema).seed(&["pull", "--schema", "schema.sql"]).succeeds();
        sandbox.write("seeds/default.yaml", format!("schema: ../schemas/default.snapshot.json\n{settings}"));
        Self { sandbox, schema: schema.into() }
    }

    fn seed(&self, words: &str) -> Run {
        self.sandbox.seed(&words.split_whitespace().collect::<Vec<_>>())
    }

    #[track_caller]
    fn generate(&self, flags: &str) -> Run {
        self.seed(&format!("generate {flags}")).succeeds()
    }

    fn blank(&self) -> Database {
        let database = Database::new();
        database.sql(&self.schema);
        database
    }

    #[track_caller]
    fn seeded(&self, flags: &str) -> Database {
        let database = self.blank();
        database.transaction(&self.generate(flags).stdout);
        database
    }

    /// Writes the folder that is named after a format, and gives its manifest.
    #[track_caller]
    fn folder(&self, format: &str, flags: &str) -> Json {
        self.generate(&format!("--format {format} --out {format}/ {flags}"));
        self.json(&format!("{format}/manifest.json"))
    }

    fn json(&self, file: &str) -> Json {
        serde_json::from_str(&self.sandbox.read(file)).unwrap()
    }

    /// A database that got its rows from files, with every foreign key checked.
    #[track_caller]
    fn filled_from(&self, format: &str, flags: &str) -> Database {
        let (database, manifest) = (self.blank(), self.folder(format, flags));
        let statement = |table: &Json| {
            let file = format!("{format}/{}", text(&table["file"]));
            let (name, path) = (text(&table["sql_name"]), self.sandbox.path(&file));
            match format {
                "json" => insert(table, &self.sandbox.read(&file)) + ";\n",
                _ => format!("\\copy {name} ({}) from '{}' csv header\n", columns(table), path.display()),
            }
        };
        database.sql(&list(&manifest["tables"]).iter().map(statement).collect::<String>());
        database
    }

    /// Sends each broken row as JSON, compares the error with the promise, and gives the violations.
    #[track_caller]
    fn keeps_its_promises(&self, flags: &str) -> Vec<Json> {
        let manifest = self.folder("json", flags);
        let (mut script, mut promised) = (TRY.to_owned(), Vec::new());
        for table in list(&manifest["tables"]) {
            let rows = self.json(&format!("json/{}", text(&table["file"])));
            let violations = list(&manifest["violations"]).iter().filter(|it| it["table"] == table["name"]);
            for violation in violations.filter(|it| it["sqlstate"].is_string()) {
                let row = &rows[violation["row"].as_u64().unwrap() as usize];
                script += &format!("select pg_temp.try({});\n", literal(&insert(table, &format!("[{row}]"))));
                promised.push((violation, row.clone()));
            }
        }
        let answers = self.blank().sql(&script);
        assert_eq!(answers.lines().count(), promised.len());
        for (answer, (violation, row)) in answers.lines().zip(promised) {
            let constraint = violation["constraint"].as_str().unwrap_or_default();
            assert_eq!(answer, format!("{} {constraint}", text(&violation["sqlstate"])), "{violation}\n{row}");
        }
        list(&manifest["violations"]).to_vec()
    }

    /// Validating a folder finds the rules that its manifest lists, and no others.
    #[track_caller]
    fn validates_as_planted(&self, format: &str, flags: &str) {
        let manifest = self.folder(format, flags);
        let fields = |violation: &Json| -> Vec<(Json, Json)> {
            let address =
                |it: &Json| serde_json::json!([violation["table"], violation["row"], it["rule"], it["constraint"]]);
            list(&violation["fields"]).iter().map(|field| (address(field), field["column"].clone())).collect()
        };
        let planted: Vec<_> = list(&manifest["violations"]).iter().flat_map(fields).collect();
        let run = self.seed(&format!("validate {format} --report json")).exits(i32::from(!planted.is_empty()));
        let report = run.json();
        let mut found = list(&report["violations"]).iter();
        for (address, column) in planted {
            let it = found.next().unwrap_or_else(|| panic!("{address} was not found"));
            assert_eq!(serde_json::json!([it["table"], it["row"], it["rule"], it["constraint"]]), address, "{it}");
            let is_generated = list(&it["columns"]).iter().any(|name| text(name).ends_with("_computed"));
            assert!(is_generated || list(&it["columns"]).contains(&column), "{column} is not in {it}");
        }
        assert_eq!(found.next(), None);
    }
}

#[track_caller]
fn list(json: &Json) -> &[Json] {
    json.as_array().unwrap()
}

#[track_caller]
fn text(json: &Json) -> &str {
    json.as_str().unwrap()
}

fn literal(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}

fn columns(table: &Json) -> String {
    list(&table["columns"]).iter().map(Json::to_string).collect::<Vec<_>>().join(", ")
}

fn insert(table: &Json, rows: &str) -> String {
    let (name, columns, rows) = (text(&table["sql_name"]), columns(table), literal(rows));
    format!("insert into {name} ({columns}) select {columns} from json_populate_recordset(null::{name}, {rows})")
}
