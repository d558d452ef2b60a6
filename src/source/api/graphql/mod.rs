//! Rewrites a GraphQL schema as a JSON Schema.
//!
//! A type with an `id` is an entity, which others refer to: `author: User!` becomes `authorId`. Any other type is
//! a value, and is nested where it is used.

mod directives;
mod syntax;

use std::collections::HashMap;
use std::sync::Arc;

use apollo_parser::{Parser, SyntaxKind, SyntaxNode};
use indexmap::IndexMap;
use serde_json::{Map, Value, json};

use self::syntax::{entries_of, name_of, names_in, offset_of};
use super::Document;
use super::files::Places;
use crate::error::{Place, SourceFile};
use crate::json_schema::REFERENCE_KEYWORD;
use crate::{Error, Result};

/// Where the definitions go that are no tables.
const HELPERS: &str = "/definitions/";
const BUILT_IN: [&str; 5] = ["ID", "String", "Int", "Float", "Boolean"];

/// What the name of a scalar suggests, by how it ends in lower case. The first match wins.
const SCALARS: [(&str, &str, &str); 22] = [
    ("uuid", "string", "uuid"),
    ("guid", "string", "uuid"),
    ("datetime", "string", "date-time"),
    ("datetimeiso", "string", "date-time"),
    ("timestamp", "string", "date-time"),
    ("timestamptz", "string", "date-time"),
    ("date", "string", "date"),
    ("time", "string", "time"),
    ("duration", "string", "duration"),
    ("url", "string", "uri"),
    ("uri", "string", "uri"),
    ("email", "string", "email"),
    ("emailaddress", "string", "email"),
    ("base64string", "string", "byte"),
    ("bigint", "integer", "int64"),
    ("long", "integer", "int64"),
    ("float", "number", ""),
    ("decimal", "number", ""),
    ("numeric", "number", ""),
    ("boolean", "boolean", ""),
    ("json", "object", ""),
    ("jsonobject", "object", ""),
];

#[derive(Clone, Copy, Default, PartialEq)]
enum Sort {
    #[default]
    Scalar,
    Enum,
    Object,
    Input,
    /// An interface or a union.
    Abstract,
}

/// A type with all its extensions.
#[derive(Default)]
struct Definition {
    sort: Sort,
    offset: usize,
    fields: IndexMap<String, Field>,
    /// An enum's values, or the objects that an abstract type stands for.
    members: Vec<String>,
    /// `@oneOf`: exactly one field is given.
    takes_one_field: bool,
}

struct Field {
    offset: usize,
    type_name: String,
    /// For each list from the outside in, and last for the named type, whether it may be null.
    nullable: Vec<bool>,
    /// What its directives ask of it.
    keywords: Map<String, Value>,
}

impl Field {
    fn is_list(&self) -> bool {
        self.nullable.len() > 1
    }
}

struct Sdl<'a> {
    file: &'a Arc<SourceFile>,
    line_starts: Vec<usize>,
    types: IndexMap<String, Definition>,
    /// `Query` and its kin, which hold no data.
    operations: Vec<String>,
}

pub fn translate(file: &Arc<SourceFile>) -> Result<Document> {
    let sdl = Sdl::parse(file)?;
    let (mut tables, mut helpers, mut places) = (Map::new(), Map::new(), HashMap::new());
    for (name, definition) in &sdl.types {
        let (list, path) = if sdl.is_table(name) { (&mut tables, "/$defs/") } else { (&mut helpers, HELPERS) };
        places.insert(format!("{path}{name}"), sdl.place(definition.offset));
        let fields = definition.fields.iter().filter(|(_, field)| !field.keywords.is_empty());
        places.extend(fields.map(|(own, field)| (format!("{path}{name}/properties/{own}"), sdl.place(field.offset))));
        list.insert(name.clone(), sdl.schema(name, definition)?);
    }
    if tables.is_empty() {
        return Err(Error::input(format!("{} defines no object or input type", file.name)));
    }
    Ok(Document { content: json!({"$defs": tables, "definitions": helpers}), places: Places::Listed(places) })
}

impl<'a> Sdl<'a> {
    fn parse(file: &'a Arc<SourceFile>) -> Result<Self> {
        let line_starts = [0].into_iter().chain(file.text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        let types = BUILT_IN.iter().map(|&name| (name.into(), Definition::default())).collect();
        let mut sdl = Self { file, line_starts, types, operations: Vec::new() };
        let tree = Parser::new(&file.text).recursion_limit(100).parse();
        if let Some(error) = tree.errors().next() {
            return Err(Error::input(format!("invalid GraphQL: {}", error.message())).at(&sdl.place(error.index())));
        }
        let root = apollo_parser::cst::CstNode::syntax(&tree.document()).clone();
        root.children().for_each(|node| sdl.define(&node));
        if !root.children().any(|node| node.kind() == SyntaxKind::SCHEMA_DEFINITION) {
            sdl.operations.extend(["Query", "Mutation", "Subscription"].map(String::from));
        }
        Ok(sdl)
    }

    fn define(&mut self, node: &SyntaxNode) {
        use SyntaxKind::*;
        let sort = match node.kind() {
            SCALAR_TYPE_DEFINITION => Sort::Scalar,
            ENUM_TYPE_DEFINITION | ENUM_TYPE_EXTENSION => Sort::Enum,
            OBJECT_TYPE_DEFINITION | OBJECT_TYPE_EXTENSION => Sort::Object,
            INPUT_OBJECT_TYPE_DEFINITION | INPUT_OBJECT_TYPE_EXTENSION => Sort::Input,
            INTERFACE_TYPE_DEFINITION | UNION_TYPE_DEFINITION | UNION_TYPE_EXTENSION => Sort::Abstract,
            SCHEMA_DEFINITION | SCHEMA_EXTENSION => {
                return self.operations.extend(names_in(node, ROOT_OPERATION_TYPE_DEFINITION));
            }
            _ => return,
        };
        let name = name_of(node);
        for interface in names_in(node, IMPLEMENTS_INTERFACES).filter(|_| sort == Sort::Object) {
            let definition = self.types.entry(interface).or_default();
            definition.sort = Sort::Abstract;
            definition.members.push(name.clone());
        }
        let definition = self.types.entry(name).or_default();
        (definition.sort, definition.offset) = (sort, offset_of(node));
        definition.takes_one_field |= names_in(node, DIRECTIVES).any(|directive| directive == "oneOf");
        definition.members.extend(names_in(node, UNION_MEMBER_TYPES).chain(names_in(node, ENUM_VALUES_DEFINITION)));
        let fields = entries_of(node, FIELDS_DEFINITION).chain(entries_of(node, INPUT_FIELDS_DEFINITION));
        definition.fields.extend(fields.map(|field| (name_of(&field), read_field(&field))));
    }

    fn place(&self, offset: usize) -> Place {
        let line = self.line_starts.partition_point(|&start| start <= offset);
        let before = self.file.text.get(self.line_starts[line - 1]..offset).unwrap_or_default();
        Place { file: self.file.clone(), line: line as u32, column: before.chars().count() as u32 + 1 }
    }

    fn is_table(&self, name: &str) -> bool {
        matches!(self.types[name].sort, Sort::Object | Sort::Input) && !self.operations.iter().any(|root| root == name)
    }

    fn is_entity(&self, name: &str) -> bool {
        let is_key =
            |id: &Field| !id.is_list() && self.types.get(&id.type_name).is_some_and(|it| it.sort == Sort::Scalar);
        self.types[name].sort == Sort::Object
            && self.is_table(name)
            && self.types[name].fields.get("id").is_some_and(is_key)
    }

    fn find(&self, name: &str, offset: usize) -> Result<&Definition> {
        self.types.get(name).ok_or_else(|| Error::unknown("type", name, self.types.keys()).at(&self.place(offset)))
    }

    fn schema(&self, name: &str, definition: &Definition) -> Result<Value> {
        Ok(match definition.sort {
            Sort::Scalar => scalar(name),
            Sort::Enum => json!({"type": "string", "enum": definition.members}),
            Sort::Object | Sort::Input if self.is_table(name) => self.object(name, definition)?,
            Sort::Abstract if !definition.members.is_empty() => {
                let member = |member: &String| self.find(member, definition.offset).map(|_| self.member(member));
                json!({"anyOf": definition.members.iter().map(member).collect::<Result<Vec<_>>>()?})
            }
            _ => json!({"type": "object"}),
        })
    }

    fn object(&self, name: &str, definition: &Definition) -> Result<Value> {
        let (mut properties, mut required) = (Map::new(), Vec::new());
        if self.types.values().any(|other| other.sort == Sort::Abstract && other.members.iter().any(|m| m == name)) {
            properties.insert("__typename".into(), json!({"const": name}));
            required.push("__typename".to_owned());
        }
        for (field_name, field) in &definition.fields {
            let target = self.find(&field.type_name, field.offset)?;
            let (property, named) = match self.is_entity(&field.type_name) {
                true if self.is_far_side(name, field, target) => continue,
                true => (key_name(field_name, field, definition), self.key_of(&field.type_name)),
                false => (field_name.clone(), self.reference(&field.type_name)),
            };
            let is_optional = definition.sort == Sort::Input && field.nullable[0];
            let is_key = field_name == "id" && self.is_entity(name);
            required.extend((!is_optional && !required.contains(&property)).then(|| property.clone()));
            let schema = wrap(named, &field.nullable, &field.keywords, is_key || definition.takes_one_field);
            if property != *field_name || !properties.contains_key(&property) {
                properties.insert(property, schema);
            }
        }
        let mut object =
            json!({"type": "object", "properties": properties, "required": required, "additionalProperties": false});
        if definition.takes_one_field {
            (object["minProperties"], object["maxProperties"]) = (1.into(), 1.into());
        }
        Ok(object)
    }

    /// Whether a list only mirrors a field of its items that points back here, as `User.posts` does `Post.author`.
    fn is_far_side(&self, owner: &str, field: &Field, target: &Definition) -> bool {
        field.is_list()
            && self.is_entity(owner)
            && target.fields.values().any(|back| back.type_name == owner && !back.is_list())
    }

    fn reference(&self, name: &str) -> Value {
        json!({"$ref": format!("#{}{name}", if self.is_table(name) { "/$defs/" } else { HELPERS })})
    }

    fn key_of(&self, entity: &str) -> Value {
        json!({"$ref": format!("#/$defs/{entity}/properties/id"), REFERENCE_KEYWORD: entity})
    }

    /// One of the types that an abstract one stands for. Of an entity there is only its name and its key.
    fn member(&self, name: &str) -> Value {
        if !self.is_entity(name) {
            return self.reference(name);
        }
        let properties = json!({"__typename": {"const": name}, "id": self.key_of(name)});
        json!({"type": "object", "properties": properties, "required": ["__typename", "id"], "additionalProperties": false})
    }
}

/// `author` becomes `authorId` and `tags` becomes `tagIds`, unless the type has `author_id` already.
fn key_name(name: &str, field: &Field, owner: &Definition) -> String {
    let (stem, plural) = if field.is_list() { (crate::values::singular(name), "s") } else { (name.into(), "") };
    let snake = format!("{stem}_id{plural}");
    if name.contains('_') || owner.fields.contains_key(&snake) { snake } else { format!("{stem}Id{plural}") }
}

/// Keywords that count items go to a list, and the others to the named type.
fn wrap(named: Value, nullable: &[bool], keywords: &Map<String, Value>, is_never_null: bool) -> Value {
    let (mut inner, is_list) = match nullable {
        [_, items @ ..] if !items.is_empty() => {
            (json!({"type": "array", "items": wrap(named, items, keywords, false)}), true)
        }
        _ => (named, false),
    };
    for (keyword, value) in keywords.iter().filter(|(keyword, _)| keyword.ends_with("Items") == is_list) {
        inner[keyword] = value.clone();
    }
    if nullable[0] && !is_never_null { json!({"anyOf": [inner, {"type": "null"}]}) } else { inner }
}

fn scalar(name: &str) -> Value {
    let lower = name.to_lowercase();
    match SCALARS.iter().find(|(ending, ..)| lower.ends_with(ending)) {
        None if name == "Int" => {
            json!({"type": "integer", "format": "int32", "minimum": i32::MIN, "maximum": i32::MAX})
        }
        None if name.ends_with("Int") => json!({"type": "integer", "format": "int32"}),
        None => json!({"type": "string"}),
        Some((_, kind, "")) => json!({"type": kind}),
        Some((_, kind, format)) => json!({"type": kind, "format": format}),
    }
}

fn read_field(field: &SyntaxNode) -> Field {
    use SyntaxKind::*;
    let type_in = |node: &SyntaxNode| {
        node.children().find(|child| matches!(child.kind(), NAMED_TYPE | LIST_TYPE | NON_NULL_TYPE))
    };
    let (mut type_name, mut nullable, mut may_be_null) = (String::new(), Vec::new(), true);
    for node in std::iter::successors(type_in(field), type_in) {
        if node.kind() != NON_NULL_TYPE {
            nullable.push(may_be_null);
            type_name = name_of(&node);
        }
        may_be_null = node.kind() != NON_NULL_TYPE;
    }
    Field { offset: offset_of(field), type_name, nullable, keywords: directives::keywords(field) }
}
