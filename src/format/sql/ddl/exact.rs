//! A Postgres schema's tables as they were defined: with their own types, defaults, indexes and functions, which the
//! [portable statements](super::portable) give up. Policies and triggers are not in the model.

use indexmap::{IndexMap, IndexSet};

use super::clauses::{self, check, constraint, is_plain, list};
use crate::schema::Dialect::Postgres;
use crate::schema::{Column, ForeignKey, Function, Role, Schema, Table, Type, Unique, quote_name, quote_text};

/// Creates `tables` and all that they need.
pub fn definitions(schema: &Schema, tables: &[&Table]) -> String {
    let mut ddl = Ddl { schema, needs: Needs::default() };
    let created: Vec<String> = tables.iter().map(|table| ddl.table(table)).collect();
    let functions: Vec<String> = schema.functions.iter().map(|function| ddl.function(function)).collect();
    let own = tables.iter().filter(|table| table.role == Role::App);
    let keys = own.flat_map(|table| table.foreign_keys.iter().filter_map(|key| foreign_key(table, key, tables)));

    let Needs { schemas, extensions, types, sequences, domain_checks } = ddl.needs;
    let schemas = schemas.iter().map(|name| clauses::create_schema(name));
    let relaxed = if functions.is_empty() { "" } else { "SET check_function_bodies = off;\n" };
    let sections: [String; 8] = [
        schemas.collect(),
        extensions.into_values().collect(),
        types.into_values().collect(),
        relaxed.to_owned() + &functions.join("\n"),
        domain_checks.concat(),
        sequences.into_values().collect(),
        created.join("\n"),
        keys.collect(),
    ];
    sections.into_iter().filter(|section| !section.is_empty()).collect::<Vec<_>>().join("\n")
}

/// The statements that must come first, each once.
#[derive(Default)]
struct Needs {
    schemas: IndexSet<String>,
    extensions: IndexMap<&'static str, String>,
    types: IndexMap<String, String>,
    sequences: IndexMap<String, String>,
    /// These may call functions, which may in turn take the domains.
    domain_checks: Vec<String>,
}

struct Ddl<'a> {
    schema: &'a Schema,
    needs: Needs,
}

impl Ddl<'_> {
    /// A platform's table is created only where the platform has not done so.
    fn table(&mut self, table: &Table) -> String {
        self.need_schema_of(&table.sql_name());
        let mut lines: Vec<String> = table.columns.iter().map(|column| self.column(column)).collect();
        let (plain, indexed): (Vec<_>, Vec<_>) = table.uniques.iter().partition(|key| is_plain(key));
        lines.extend(plain.iter().map(|key| constraint(&key.name, &clauses::key(key, nulls(key), Postgres))));
        lines.extend(table.checks.iter().map(check));
        for exclusion in &table.exclusions {
            self.need_extension("btree_gist", "");
            let parts =
                list(&exclusion.parts, |(key, operator)| format!("{} WITH {operator}", clauses::part(key, Postgres)));
            let clause = format!("EXCLUDE USING gist ({parts}){}", filter(&exclusion.predicate));
            lines.push(constraint(&exclusion.name, &clause));
        }
        let is_own = table.role == Role::App;
        let indexes: String = indexed.iter().filter(|_| is_own).map(|key| index(table, key)).collect();
        clauses::create_table(table, &lines, !is_own, Postgres) + &indexes
    }

    fn column(&mut self, column: &Column) -> String {
        self.need_type(&column.ty, &column.sql_type);
        let not_null = if column.not_null { " NOT NULL" } else { "" };
        format!(
            "{} {}{not_null}{}",
            quote_name(&column.name),
            column.sql_type,
            self.filling(column).unwrap_or_default()
        )
    }

    /// What the database puts into a column that an insert leaves out.
    fn filling(&mut self, column: &Column) -> Option<String> {
        if let Some(expression) = &column.generated {
            return Some(format!(" GENERATED ALWAYS AS ({expression}) STORED"));
        }
        let default = column.default.as_deref();
        if let Some(sequence) = &column.sequence {
            let (name, start) = (&sequence.sql_name, sequence.next);
            let options = format!(
                "START {start} INCREMENT {} MINVALUE {} MAXVALUE {}",
                sequence.increment, sequence.min, sequence.max
            );
            if default.is_none() {
                let when = if sequence.always { "ALWAYS" } else { "BY DEFAULT" };
                return Some(format!(" GENERATED {when} AS IDENTITY (SEQUENCE NAME {name} {options})"));
            }
            self.need_schema_of(name);
            self.needs.sequences.insert(name.clone(), format!("CREATE SEQUENCE IF NOT EXISTS {name} {options};\n"));
            return default.map(|default| format!(" DEFAULT {default}"));
        }
        default.filter(|default| self.has_all_that_it_calls(default)).map(|default| format!(" DEFAULT {default}"))
    }

    /// A function that is not built in has its schema's name before it, as in `auth.uid()`.
    fn has_all_that_it_calls(&self, expression: &str) -> bool {
        let is_ours = |call: &str| {
            self.schema.functions.iter().any(|it| call.replace('"', "") == format!("{}.{}", it.schema, it.name))
        };
        let is_name = |c: char| c.is_alphanumeric() || "_.\"".contains(c);
        let mut calls =
            expression.match_indices('(').filter_map(|(at, _)| expression[..at].rsplit(|c| !is_name(c)).next());
        calls.all(|call| call != "nextval" && (!call.contains('.') || is_ours(call)))
    }

    fn function(&mut self, function: &Function) -> String {
        let name = format!("{}.{}", quote_name(&function.schema), quote_name(&function.name));
        self.need_schema_of(&name);
        for ty in function.arguments.iter().map(|argument| &argument.ty).chain([&function.returns]) {
            self.need_type(ty, &ty.to_string());
        }
        let named = |name: &str| if name.is_empty() { String::new() } else { quote_name(name) + " " };
        let arguments: Vec<_> = function.arguments.iter().map(|it| format!("{}{}", named(&it.name), it.ty)).collect();
        let is_standard =
            function.language == "sql" && ["RETURN ", "BEGIN ATOMIC"].iter().any(|it| function.body.starts_with(it));
        let body = if is_standard { function.body.clone() } else { format!("AS {}", quote_text(&function.body)) };
        let (returns, language, strict) =
            (&function.returns, &function.language, if function.strict { " STRICT" } else { "" });
        // Only an immutable function may stand in an index or a generated column.
        format!(
            "CREATE FUNCTION {name}({}) RETURNS {returns} LANGUAGE {language} IMMUTABLE{strict}\n{body};\n",
            arguments.join(", ")
        )
    }

    fn need_type(&mut self, ty: &Type, spelled: &str) {
        let name = spelled.trim_end_matches("[]");
        if self.needs.types.contains_key(name) {
            return;
        }
        let statement = match ty {
            Type::Array(element) => return self.need_type(element, name),
            Type::Text { folded: true, .. } => return self.need_extension("citext", name),
            Type::Hstore => return self.need_extension("hstore", name),
            Type::Ltree => return self.need_extension("ltree", name),
            Type::Vector { .. } => return self.need_extension("vector", name),
            Type::Postgis { .. } => return self.need_extension("postgis", name),
            Type::Enum { labels, .. } => {
                format!("CREATE TYPE {name} AS ENUM ({});\n", list(labels, |label| quote_text(label)))
            }
            Type::Range(bound) if name.contains('.') => format!("CREATE TYPE {name} AS RANGE (subtype = {bound});\n"),
            Type::Composite { fields, .. } => {
                fields.iter().for_each(|field| self.need_type(&field.ty, &field.ty.to_string()));
                let fields: Vec<_> =
                    fields.iter().map(|field| format!("{} {}", quote_name(&field.name), field.ty)).collect();
                format!("CREATE TYPE {name} AS ({});\n", fields.join(", "))
            }
            Type::Domain(domain) => {
                self.need_type(&domain.base, &domain.base.to_string());
                let checks = domain.checks.iter().map(|it| format!("ALTER DOMAIN {name} ADD {};\n", check(it)));
                self.needs.domain_checks.extend(checks);
                format!("CREATE DOMAIN {name} AS {}{};\n", domain.base, if domain.not_null { " NOT NULL" } else { "" })
            }
            _ => return,
        };
        self.need_schema_of(name);
        self.needs.types.insert(name.into(), statement);
    }

    /// `type_name` tells which schema the extension is in.
    fn need_extension(&mut self, extension: &'static str, type_name: &str) {
        let place = self.need_schema_of(type_name).map_or_else(String::new, |schema| format!(" SCHEMA {schema}"));
        let statement = format!("CREATE EXTENSION IF NOT EXISTS {extension}{place};\n");
        if !place.is_empty() || !self.needs.extensions.contains_key(extension) {
            self.needs.extensions.insert(extension, statement);
        }
    }

    /// Gives the schema of a qualified name, quoted, unless it is `public`.
    fn need_schema_of(&mut self, name: &str) -> Option<String> {
        let schema = match name.strip_prefix('"') {
            Some(rest) => format!("\"{}\"", rest.split_once("\".")?.0),
            None => quote_name(name.split_once('.')?.0),
        };
        let schema = Some(schema).filter(|schema| schema != "\"public\"")?;
        self.needs.schemas.insert(schema.clone());
        Some(schema)
    }
}

/// `None` if the parent is not among the `tables`.
fn foreign_key(table: &Table, key: &ForeignKey, tables: &[&Table]) -> Option<String> {
    let clause = clauses::foreign_key(key, tables.iter().find(|parent| parent.id() == key.parent)?, Postgres);
    let matching = if key.match_full { " MATCH FULL" } else { "" };
    let timing = if key.deferrable { " DEFERRABLE" } else { "" };
    Some(format!("{}{matching}{timing};\n", clauses::add_constraint(table, &key.name, &clause)))
}

fn index(table: &Table, key: &Unique) -> String {
    let (name, on, parts) = (quote_name(&key.name), table.sql_name(), clauses::parts(&key.parts, Postgres));
    format!("CREATE UNIQUE INDEX {name} ON {on} ({parts}){}{};\n", nulls(key), filter(&key.predicate))
}

fn nulls(unique: &Unique) -> &'static str {
    if unique.nulls_not_distinct { " NULLS NOT DISTINCT" } else { "" }
}

fn filter(predicate: &Option<String>) -> String {
    predicate.as_ref().map_or_else(String::new, |predicate| format!(" WHERE ({predicate})"))
}
