//! Finds each record's key, and the properties that hold another record's: `customerId` is a `Customer`'s `id`.

use std::collections::HashMap;

use super::{Root, parameters};
use crate::json_schema::{Graph, Id, Kinds, Number, Problem, REFERENCE_KEYWORD, Rule, Size};
use crate::schema::{ForeignKey, KeyPart, Table, Type, Unique};
use crate::values::document::Outline;
use crate::values::{singular, words};

struct Key {
    table: String,
    id: Id,
}

/// The keys of the records that others can refer to, by the singular of each record's name, in lower case.
pub struct Keys(HashMap<String, Key>);

impl Keys {
    /// Also notes, on every property of the graph whose name and schema fit a key, which record it refers to.
    pub fn find<'a>(
        graph: &mut Graph,
        roots: impl Iterator<Item = (&'a Root, &'a Option<Outline>)> + Clone,
    ) -> Result<Self, Problem> {
        let (mut keys, mut keyed) = (HashMap::new(), Vec::new());
        for (root, outline) in roots.clone().filter(|(root, _)| root.operation.is_none()) {
            let members = outline.iter().flat_map(|outline| &outline.properties);
            if let Some(member) = members
                .filter(|it| is_key_name(&it.name, &root.name) && can_be_key(graph, it.id))
                .min_by_key(|it| it.name.len())
            {
                keyed.push(root.name.as_str());
                keys.entry(noun(&words(&root.name))).or_insert(Key { table: root.name.clone(), id: member.id });
            }
        }
        for node in graph.ids().map(|id| &graph[id]) {
            if let Some(name) = node.notes.references.as_deref().filter(|name| !keyed.contains(name)) {
                let message = format!("`{name}` is not a record with an `id`, so nothing can refer to it");
                return Err(Problem { pointer: format!("{}/{REFERENCE_KEYWORD}", node.pointer), message });
            }
        }
        let keys = Self(keys);
        let in_paths = roots.filter_map(|(root, outline)| keys.reference_in_path(graph, root, outline.as_ref()?));
        let found: Vec<_> = graph.ids().flat_map(|id| keys.references_in(graph, id)).chain(in_paths).collect();
        for (id, table) in found {
            graph.notes_mut(id).references.get_or_insert(table);
        }
        Ok(keys)
    }

    /// The `id` of `/pets/{id}` is a `Pet`'s.
    fn reference_in_path(&self, graph: &Graph, root: &Root, outline: &Outline) -> Option<(Id, String)> {
        let (before, _) =
            root.operation.as_ref().filter(|_| root.name == parameters::TABLE)?.path.split_once("/{id}")?;
        let key = self.0.get(&noun(&words(before.rsplit('/').next()?)))?;
        let holder = outline.properties.iter().find(|member| member.name == "id")?.id;
        takes_keys(graph, holder, key.id).then(|| (holder, key.table.clone()))
    }

    fn references_in(&self, graph: &Graph, object: Id) -> Vec<(Id, String)> {
        let members = graph[object].rules.iter().filter_map(Rule::members);
        let reference = |(name, &id): (&String, &Id)| {
            let mut stem = words(name);
            let holder = match stem.pop()?.as_str() {
                "id" => id,
                "ids" => items_of(graph, id)?,
                _ => return None,
            };
            let own_name = graph[object].name().filter(|_| stem == ["parent"]).map(|name| words(&name));
            let stem = own_name.unwrap_or(stem);
            let key = (0..stem.len()).find_map(|skipped| self.0.get(&noun(&stem[skipped..])))?;
            let is_the_key = graph.parts(key.id).iter().any(|part| std::ptr::eq(*part, &graph[id]));
            (!is_the_key && takes_keys(graph, holder, key.id)).then(|| (holder, key.table.clone()))
        };
        members.flat_map(|members| &members.named).filter_map(reference).collect()
    }

    /// Gives tables their primary keys, and a foreign key to each column that refers to one.
    pub fn connect(&self, tables: &mut [Table]) {
        let mut parents = HashMap::new();
        // Many requests may name the same record.
        for table in tables.iter_mut().filter(|table| table.schema == "public" || table.name != parameters::TABLE) {
            if let Some((name, ty)) = add_primary_key(table) {
                parents.insert(table.id(), (name, ty));
            }
        }
        for table in tables {
            let id = table.id();
            for column in table.columns.iter_mut().filter(|column| !matches!(column.ty, Type::Json { .. })) {
                let Some(schema) = column.property.as_ref().map(|property| &property.schema) else { continue };
                let named =
                    schema.graph().parts_unless_null(schema.id).iter().find_map(|node| node.notes.references.clone());
                let Some((parent, (key, (ty, sql_type)))) = named.and_then(|name| parents.get_key_value(&name)) else {
                    continue;
                };
                if (parent, key) == (&id, &column.name) {
                    continue;
                }
                (column.ty, column.sql_type) = (ty.clone(), sql_type.clone());
                table.foreign_keys.push(ForeignKey {
                    name: format!("{}_{}_fkey", table.name, column.name),
                    columns: vec![column.name.clone()],
                    parent: parent.clone(),
                    parent_columns: vec![key.clone()],
                    // Records in a file may refer to each other in any order.
                    deferrable: true,
                    match_full: false,
                });
            }
        }
    }
}

/// Gives the key's name and type.
fn add_primary_key(table: &mut Table) -> Option<(String, (Type, String))> {
    let candidates = table.columns.iter_mut().filter(|column| {
        let is_plain = matches!(column.ty, Type::Integer { .. } | Type::Text { .. } | Type::Uuid | Type::Double);
        let schema = column.property.as_ref().map(|property| &property.schema);
        is_plain && is_key_name(&column.name, &table.name) && schema.is_some_and(|it| can_be_key(it.graph(), it.id))
    });
    let column = candidates.min_by_key(|column| column.name.len())?;
    column.not_null = true;
    let parts = vec![KeyPart::Column(column.name.clone())];
    table.uniques.push(Unique { name: format!("{}_pkey", table.name), parts, primary: true, ..Unique::default() });
    Some((column.name.clone(), (column.ty.clone(), column.sql_type.clone())))
}

/// `id`, `_id`, or `petId` in `Pet`.
fn is_key_name(property: &str, record: &str) -> bool {
    words(property)
        .split_last()
        .is_some_and(|(last, stem)| last == "id" && (stem.is_empty() || noun(stem) == noun(&words(record))))
}

fn can_be_key(graph: &Graph, id: Id) -> bool {
    [Kinds::STRING, Kinds::INTEGER, Kinds::NUMBER].contains(&(graph.kinds(id) & !Kinds::NULL))
        && !limits(graph, id).any(|rule| matches!(rule, Rule::Enum(_) | Rule::AnyOf(_) | Rule::OneOf(_)))
}

fn noun(words: &[String]) -> String {
    singular(&words.concat())
}

fn items_of(graph: &Graph, list: Id) -> Option<Id> {
    limits(graph, list).find_map(|rule| if let Rule::Items { rest, .. } = rule { *rest } else { None })
}

/// The rules that say more than which type a value has.
fn limits(graph: &Graph, id: Id) -> impl Iterator<Item = &Rule> {
    let rules = graph.parts_unless_null(id).into_iter().flat_map(|node| &node.rules);
    rules.filter(|rule| {
        !matches!(rule, Rule::Type(_) | Rule::Ref(_) | Rule::AllOf(_)) && graph.only_branch(rule).is_none()
    })
}

/// Whether a property can hold the keys that will be made, which for integers count up from 1.
fn takes_keys(graph: &Graph, holder: Id, key: Id) -> bool {
    let format = |id| graph.parts_unless_null(id).into_iter().find_map(|node| node.notes.format.as_deref());
    let (kinds, key_kinds) = (graph.kinds(holder) & !Kinds::NULL, graph.kinds(key) & !Kinds::NULL);
    let counts_up = key_kinds == Kinds::INTEGER && !limits(graph, key).any(|rule| !is_loose(rule));
    let is_kept = |rule: &Rule| {
        limits(graph, key).any(|own| own == rule) || is_loose(rule) && (counts_up || key_kinds == Kinds::STRING)
    };
    let has_format = key_kinds != Kinds::STRING || format(holder).is_none_or(|own| format(key) == Some(own));
    (kinds == key_kinds || (kinds, key_kinds) == (Kinds::NUMBER, Kinds::INTEGER))
        && has_format
        && limits(graph, holder).all(is_kept)
}

/// Whether any ordinary key keeps a rule.
fn is_loose(rule: &Rule) -> bool {
    match rule {
        Rule::Minimum(_) => rule.admits(&1.into()),
        Rule::Maximum(bound) => bound.value >= Number::from_ticks(i32::MAX.into(), 0),
        Rule::AtLeast(Size::Length, least) => *least <= 1,
        Rule::AtMost(Size::Length, most) => *most >= 64,
        _ => false,
    }
}
