//! The files that start a project: a seed file for its own schema, or a copy of some templates.

use std::path::{Path, PathBuf};

use serde_json::Value as Json;

use super::{Options, Project, find};
use crate::Result;
use crate::input::yaml_text;
use crate::recipe::templates::{self, Templates};
use crate::recipe::{DEFAULT_PASSWORD, GENERATOR, JSON_SCHEMA};
use crate::schema::{Column, Role, Schema, Table, Type};
use crate::source::snapshot::{self, Provenance, Snapshot};
use crate::source::{self, Migrations, Source};

const JSON_SCHEMA_FILE: &str = "seed-file.schema.json";
pub const URL_VARIABLE: &str = "DATABASE_URL";

pub struct Starter {
    /// The seed file comes first.
    pub files: Vec<(PathBuf, String)>,
    pub source: Source,
}

impl Starter {
    /// For the schema that `options` names, or else the one that is found.
    pub fn for_schema(name: &str, options: &Options) -> Result<Self> {
        let project = Project::with_seed_file(options, None)?;
        let source = project.source()?;
        if let Source::Template(templates) = &source {
            return Self::from_templates(name, templates, &options.folder);
        }
        let (schema, seeds) = (project.schema()?, project.root.join("seeds"));
        let setting =
            source.path().map_or(format!("{{{{env.{URL_VARIABLE}}}}}"), |path| snapshot::relative(&seeds, path));
        let supabase = source.path().and_then(|path| path.ancestors().take(2).find(|it| it.ends_with("supabase")));
        let output = match supabase {
            Some(folder) => format!("output: {}", path_text(&snapshot::relative(&seeds, &folder.join("seed.sql")))),
            None => "# output: ../seed.sql".to_owned(),
        };
        let today = chrono::Utc::now().date_naive();
        let now = format!("now: {today} # dates are measured from this day, never from the clock\n");
        let text = format!("{}{output}\n{SETTINGS}{now}{}{}", opening(&setting), users(&schema), tables(&schema));
        Ok(Self { files: with_json_schema(&seeds, name, text), source })
    }

    /// Copies the templates' files, so that they can be edited and an upgrade of seed does not change them.
    pub fn from_templates(name: &str, templates: &Templates, folder: &Path) -> Result<Self> {
        let root = find::root(folder, None);
        let (seeds, sql) = (root.join("seeds"), root.join("schemas").join(name));
        let parts: Vec<String> = templates.outermost().iter().map(|it| format!("templates/{}.yaml", it.name)).collect();
        let opening = opening(&format!("../schemas/{name}"));
        let mut files =
            with_json_schema(&seeds, name, format!("{opening}extends: [{}]\n{OVERRIDES}", parts.join(", ")));
        files.push((seeds.join(format!("{name}.test.yaml")), templates.plan().text.clone()));
        for template in templates.all() {
            let lines = template.seed_file.lines().filter(|line| !line.starts_with("schema:"));
            let text = lines.map(|line| match line.split_once(templates::PREFIX) {
                Some((key, base)) => format!("{key}{base}.yaml\n"),
                None => format!("{line}\n"),
            });
            files.push((seeds.join(format!("templates/{}.yaml", template.name)), text.collect()));
        }
        files.extend(templates.migrations().iter().map(|file| (sql.join(&file.name), file.text.clone())));

        let source = Source::Template(templates.clone());
        let path = root.join("schemas").join(format!("{name}{}", snapshot::SUFFIX));
        let made_from = Provenance::new(&sql, Migrations::from_files(templates.migrations()).digest(), &path);
        files.push((
            path,
            Snapshot::new(source::read(&source, &source::Options::default())?, Some(made_from)).to_json(),
        ));
        Ok(Self { files, source })
    }
}

fn with_json_schema(seeds: &Path, name: &str, text: String) -> Vec<(PathBuf, String)> {
    vec![(seeds.join(format!("{name}.yaml")), text), (seeds.join(JSON_SCHEMA_FILE), JSON_SCHEMA.to_owned())]
}

fn opening(schema: &str) -> String {
    format!(
        "# yaml-language-server: $schema={JSON_SCHEMA_FILE}\n\
         # Paths are relative to this file. `seed explain` says what each column gets, and why.\n\
         generator: {GENERATOR} # keeps the rows the same across upgrades\n\
         schema: {}\n",
        path_text(schema)
    )
}

fn path_text(path: &str) -> String {
    let is_plain = path.starts_with('.') && path.chars().all(|c| c.is_alphanumeric() || "./_-".contains(c));
    if is_plain { path.to_owned() } else { Json::from(path).to_string() }
}

const SETTINGS: &str = "
seed: 42 # another seed gives other rows
count: 10 # rows for each table that sets no count of its own
";

const OVERRIDES: &str = "
# What you set here beats the files above.
seed: 42
# users:
#   count: 50
";

fn users(schema: &Schema) -> String {
    if schema.tables.iter().all(|table| table.role != Role::Users) {
        return String::new();
    }
    format!("\nusers: # they sign in with {DEFAULT_PASSWORD}\n  named:\n    alice: {{email: alice@example.com}}\n")
}

/// Settings for a few of the schema's own tables, as comments that work once their `#` is removed.
fn tables(schema: &Schema) -> String {
    const SHOWN: usize = 3;
    let is_companion =
        |table: &Table| schema.tables.iter().flat_map(|it| &it.companions).any(|it| it.table == table.id());
    let is_free = |table: &&Table| table.role == Role::App && table.existing.total == 0 && !is_companion(table);
    let mut tables: Vec<&Table> = schema.tables.iter().filter(is_free).collect();
    tables.sort_by_key(|table| (free_text(table).is_none(), parent_column(table).is_none()));
    let mut lines = Vec::new();
    for table in tables.into_iter().take(SHOWN) {
        lines.push(format!("{}:", yaml_text(&table.id())));
        lines.push(
            parent_column(table).map_or("  count: 10".into(), |it| format!("  per: {{{}: 1..3}}", yaml_text(it))),
        );
        let rule = |column: &Column| format!("    {}: {{one_of: [this, that]}}", yaml_text(&column.name));
        lines.extend(free_text(table).into_iter().flat_map(|column| ["  columns:".into(), rule(column)]));
    }
    format!("\ntables:\n{}", lines.iter().map(|line| format!("  # {line}\n")).collect::<String>())
}

/// A text column that no rule reads.
fn free_text(table: &Table) -> Option<&Column> {
    let is_checked = |name: &String| table.checks.iter().any(|check| check.columns.contains(name));
    let is_foreign = |name: &String| table.foreign_keys.iter().any(|key| key.columns.contains(name));
    let is_bound = |name: &String| is_checked(name) || is_foreign(name) || is_in_a_key(table, name);
    table.columns.iter().find(|it| it.ty == Type::TEXT && it.generated.is_none() && !is_bound(&it.name))
}

/// A required column through which many rows can refer to one parent.
fn parent_column(table: &Table) -> Option<&str> {
    let is_required = |name: &str| table.position(name).is_some_and(|place| table.columns[place].is_required());
    let keys = table.foreign_keys.iter().filter(|key| key.columns.len() == 1 && key.parent != table.id());
    keys.map(|key| key.columns[0].as_str()).find(|name| is_required(name) && !is_in_a_key(table, name))
}

fn is_in_a_key(table: &Table, column: &str) -> bool {
    table.uniques.iter().any(|key| key.columns().count() < key.parts.len() || key.columns().any(|it| it == column))
}
