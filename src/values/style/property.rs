//! The style of a column that stands for a property in an API schema.

use super::{Source, Style, USUAL_NULL_RATE, Usual};
use crate::json_schema::{JsonSchema, Kinds};
use crate::schema::Type;
use crate::values::Generator;
use crate::values::document::{EXAMPLE_SHARE, Format};

impl Style {
    /// Whether its values are documents that may hold other records' keys.
    #[inline]
    pub fn makes_links(&self) -> bool {
        matches!(&self.source, Source::Document(schema) if schema.graph().leads_to_reference(schema.id))
    }

    /// An API takes a password as it is typed, where a database would hold its hash.
    pub(in crate::values) fn in_api(self) -> Self {
        let is_hash = self.generator().is_some_and(|generator| generator.name == "password_hash");
        match self.column.as_deref().is_some_and(|name| name.to_lowercase().contains("hash")) {
            false if is_hash => Self { source: Source::Generator(Generator::known("password")), ..self },
            _ => self,
        }
    }

    /// What the schema says of its values wins over what their name suggests.
    pub(super) fn for_property(self, schema: &JsonSchema, ty: &Type) -> Self {
        if matches!(ty, Type::Json { .. }) {
            return Self { source: Source::Document(schema.clone()), reads_persona: true, null_rate: None, ..self };
        }
        let (nodes, kinds) =
            (schema.graph().parts_unless_null(schema.id), schema.graph().kinds(schema.id) & !Kinds::NULL);
        let notes = || nodes.iter().map(|node| &node.notes);
        let format = notes().find_map(|notes| Format::of(notes.format.as_deref()?, kinds));
        let asked = notes().find_map(|notes| notes.generator.as_deref());
        let named =
            asked.or_else(|| format.as_ref()?.generator_beside(&self)).and_then(|name| Self::named(name, ty).ok());
        let style = match named {
            Some(named) => Self { party: self.party, table: self.table, column: self.column, ..named },
            None => self.in_api(),
        };
        // Code that reads an API must cope with whatever may be missing, even a name.
        let null_rate = style.null_rate.filter(|rate| *rate > USUAL_NULL_RATE);
        let has_format = |example: &serde_json::Value| format.as_ref().is_none_or(|format| format.admits(example));
        let example =
            notes().flat_map(|notes| &notes.examples).find(|it| schema.validate(it).is_ok() && has_format(it));
        let text =
            example.filter(|_| asked.is_none()).map(|it| it.as_str().map_or_else(|| it.to_string(), String::from));
        Self { usual: text.map(|text| Usual { text: text.into(), share: EXAMPLE_SHARE }), null_rate, ..style }
    }
}
