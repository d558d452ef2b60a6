//! What a count of policies cannot show: tables that no policy guards, and tables that no case asks for.

use std::collections::BTreeSet;

use super::catalog::{Catalog, Name, Relation, SERVICE_ROLE};
use super::columns::Selection;
use super::request::{Request, Verb, joined};
use super::trial::Call;
use crate::input::sql::Tokens;

/// One for each table that is open to the API's roles, and has security off or is touched by none of `calls`.
pub fn warnings<'a>(catalog: &Catalog, calls: impl Iterator<Item = &'a Call>) -> Vec<String> {
    let touched: BTreeSet<&Name> = calls.flat_map(|call| tables_of(catalog, call)).map(|table| &table.id).collect();
    let warning = |table: &Relation| {
        let untouched = (!touched.contains(&table.id)).then(|| "no case touches it as a visitor or a user".to_owned());
        let faults: Vec<String> = table.lack_of_security().into_iter().chain(untouched).collect();
        (!faults.is_empty()).then(|| format!("{}: {}", table.id, faults.join("; ")))
    };
    let tables = catalog.relations.iter().filter(|it| !it.is_view && it.is_exposed() && it.grantees().is_some());
    tables.filter_map(warning).collect()
}

/// For a case that failed: names the tables with security off that it asked for, or that their policies read.
pub fn hint(catalog: &Catalog, call: &Call) -> Option<String> {
    let asked = tables_of(catalog, call);
    let is_asked = |table: &Relation| asked.iter().any(|it| it.id == table.id);
    let matters = |table: &&Relation| match catalog.policies_on(&table.id).next() {
        Some(_) => is_asked(table) || catalog.may_depend_on(&table.id).into_iter().any(is_asked),
        None => is_asked(table) && table.is_exposed(),
    };
    let open = catalog.relations.iter().filter(|table| table.lack_of_security().is_some()).filter(matters);
    let names = Some(joined(open.map(|table| &table.id), ", ")).filter(|names| !names.is_empty())?;
    Some(format!("row-level security is off on {names}, so no policy applies there"))
}

/// The tables that a request names, embeds, or reaches through views and functions. None if policies do not bind it.
fn tables_of<'c>(catalog: &'c Catalog, call: &Call) -> Vec<&'c Relation> {
    let relations = match &call.request {
        _ if call.who.role.as_deref().is_none_or(|role| role == SERVICE_ROLE) => Vec::new(),
        Request::Rest(rest) if rest.verb == Verb::Rpc => {
            catalog.overloads(&rest.target).flat_map(|function| named_in(catalog, &function.body)).collect()
        }
        Request::Rest(rest) => catalog
            .relation(&rest.target)
            .map_or_else(Vec::new, |target| with_embedded(catalog, target, rest.columns.as_ref())),
        Request::Sql(script) => script.iter().flat_map(|it| named_in(catalog, &it.pieces.join(" "))).collect(),
        Request::Function(_) | Request::Storage(_) => Vec::new(),
    };
    relations.into_iter().flat_map(|relation| catalog.tables_behind(relation)).collect()
}

fn with_embedded<'c>(catalog: &'c Catalog, outer: &'c Relation, columns: Option<&Selection>) -> Vec<&'c Relation> {
    let mut found = vec![outer];
    for embed in columns.into_iter().flat_map(Selection::embeds) {
        for link in catalog.links(outer, embed) {
            found.extend(link.junction.and_then(|(junction, _)| catalog.get(junction)));
            found.extend(with_embedded(catalog, link.target, Some(&embed.selection)));
        }
    }
    found
}

fn named_in<'c>(catalog: &'c Catalog, sql: &str) -> Vec<&'c Relation> {
    let bodies = catalog.called_by(sql, |_| true).into_iter().map(|function| function.body.as_str());
    let names: BTreeSet<String> = bodies.chain([sql]).flat_map(Tokens::new).filter_map(|token| token.name()).collect();
    catalog.relations.iter().filter(|relation| names.contains(&relation.id.1)).collect()
}
