//! JSON that a JSON Schema describes.

use super::Make;
use crate::json_schema::JsonSchema;
use crate::values::document::Documents;
use crate::values::style::Source;
use crate::values::{Cue, Limits, Style, World};

#[derive(Debug)]
pub struct Document {
    documents: Documents,
    /// Whether the schema is all that is asked of the values.
    is_exact: bool,
}

impl Document {
    /// The schema that a rule demands, or else the one that the column came with.
    pub fn schema<'a>(style: &'a Style, limits: &'a Limits) -> Option<&'a JsonSchema> {
        let own = if let Source::Document(schema) = &style.source { Some(schema) } else { None };
        limits.json.as_ref().and_then(|json| json.schema.as_ref()).or(own).filter(|_| limits.choices.is_none())
    }

    pub fn new(schema: &JsonSchema, style: &Style, limits: &Limits, world: World) -> Option<Self> {
        let [table, column] = [&style.table, &style.column].map(|name| name.as_deref().unwrap_or_default());
        Some(Self { documents: Documents::new(schema, table, column, world).ok()?, is_exact: limits.json.is_none() })
    }
}

impl Make for Document {
    fn write(&self, cue: &Cue, out: &mut Vec<u8>) {
        serde_json::to_writer(out, &self.documents.make(*cue)).expect("JSON can be written to memory");
    }

    fn size(&self) -> u64 {
        0
    }

    fn write_nth(&self, index: u64, out: &mut Vec<u8>) {
        self.write(&Cue::of_index(index), out);
    }

    fn is_exact(&self) -> bool {
        self.is_exact
    }
}
