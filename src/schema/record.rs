//! How a table of an API schema stands for JSON records.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{Schema, Table, Type, is_default};
use crate::json_schema::JsonSchema;

/// The JSON value that each row of a table is.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Record {
    pub schema: JsonSchema,
    /// The record is no plain object, so the table's one column holds all of it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_whole: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub operation: Option<Operation>,
}

/// The OpenAPI operation whose request or response a table's records are.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Operation {
    /// In capitals.
    pub method: String,
    /// As the document spells it: `/pets/{petId}`.
    pub path: String,
    /// `200`, `4XX` or `default`; none for anything but a response's body.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub status: Option<String>,
}

/// The part of a record that a column holds. A JSON column is made from `schema`; for any other, its type and the
/// table's CHECKs say the same, and `schema` only lends its format and examples.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Property {
    pub schema: JsonSchema,
    /// NULL means that the record lacks the property, rather than that it is `null`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub omits_null: bool,
}

impl Type {
    /// The JSON for a cell, for the types that properties have.
    pub fn property_value(&self, cell: &str) -> Value {
        match self {
            Self::Bool => (cell == "t").into(),
            Self::Timestamp { .. } => cell.replacen(' ', "T", 1).replace("+00", "Z").into(),
            Self::Integer { .. } | Self::Numeric(_) | Self::Real | Self::Double | Self::Json { .. } => {
                cell.parse().unwrap_or_else(|_| cell.into())
            }
            _ => cell.into(),
        }
    }

    /// The cell for a property's JSON, which is no value of this type if the JSON is of the wrong kind.
    pub fn property_cell(&self, value: &Value) -> String {
        match (self, value) {
            (Self::Json { .. }, _) => value.to_string(),
            (Self::Bool, Value::Bool(flag)) => if *flag { "t" } else { "f" }.into(),
            (Self::Timestamp { .. }, Value::String(text)) => text.replacen('T', " ", 1).replace('Z', "+00"),
            (_, Value::String(text)) => text.clone(),
            _ => value.to_string(),
        }
    }
}

impl Schema {
    /// Whether a table is written without being asked for by name. An operation's is only where there is no other.
    pub fn is_usual(&self, table: &Table) -> bool {
        let is_operation = |table: &Table| table.record.as_ref().is_some_and(|record| record.operation.is_some());
        !is_operation(table) || self.tables.iter().all(is_operation)
    }

    pub fn usual_tables(&self) -> impl Iterator<Item = &Table> {
        self.tables.iter().filter(|table| self.is_usual(table))
    }

    /// Gives records and properties the definitions that they share, which a snapshot stores once.
    pub(super) fn link_definitions(&mut self) -> Result<(), String> {
        for table in &mut self.tables {
            let properties = table.columns.iter_mut().flat_map(|column| &mut column.property);
            let records = table.record.iter_mut().map(|record| &mut record.schema);
            for schema in records.chain(properties.map(|property| &mut property.schema)) {
                schema.link(&self.definitions)?;
            }
        }
        Ok(())
    }
}
