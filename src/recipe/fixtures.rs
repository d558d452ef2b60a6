//! Rows that a table takes `from` data files.

use std::sync::Arc;

use super::literal::{DateOrder, DecimalMark, shown};
use super::{GivenRow, Literal, Name, Spelling, keys, layers, pieces};
use crate::error::Place;
use crate::input::data::{self, Field, Records};
use crate::input::yaml::Node;
use crate::{Error, Result};

/// Appends the rows of one entry under `from`: a path, or a map with the path and how to read it.
pub fn read(entry: &Node, table: &str, rows: &mut Vec<GivenRow>) -> Result<()> {
    let file = file_of(entry)?;
    let options = data::Options {
        delimiter: entry.setting("delimiter", |node| data::delimiter(node.text()?).map_err(|e| e.at(&node.place)))?,
        null_text: entry.setting("null_text", Node::text)?.map(str::to_owned),
    };
    let wanted = entry.setting("table", Node::text)?.unwrap_or(table);
    let mut records = data::read(&layers::path_of(file)?, &options)
        .and_then(|tables| data::pick(tables, wanted))
        .map_err(|error| error.at(&file.place))?;
    for header in entry.get("ignore").map_or(&[][..], Node::one_or_many) {
        ignore(&mut records, header.text()?).map_err(|error| error.at(&header.place))?;
    }
    let found = Spelling::of(&records);
    let spelling = Spelling {
        dates: entry.setting("dates", date_order)?.or(found.dates),
        decimal: entry.setting("decimal", decimal_mark)?.unwrap_or(found.decimal),
    };
    append(records, spelling, rows)
}

/// The node that holds an entry's path.
fn file_of(entry: &Node) -> Result<&Node> {
    match entry.as_map() {
        Some(_) => entry.check_keys(keys::FIXTURE).and_then(|()| entry.require("file")),
        None => Ok(entry),
    }
}

/// Whether a file's header, such as `First Name`, means a column such as `first_name` or `firstName`.
pub fn is_same_column(header: &str, column: &str) -> bool {
    let letters = |name: &str| name.to_lowercase().replace([' ', '_', '-', '\u{a0}'], "");
    letters(header) == letters(column)
}

fn ignore(records: &mut Records, header: &str) -> Result<()> {
    let position = records.columns.iter().position(|column| is_same_column(&column.value, header));
    let position =
        position.ok_or_else(|| Error::unknown("column", header, records.columns.iter().map(|it| &it.value)))?;
    records.columns.remove(position);
    for record in records.rows.iter_mut().filter(|record| position < record.fields.len()) {
        record.fields.remove(position);
    }
    Ok(())
}

fn date_order(node: &Node) -> Result<DateOrder> {
    match node.text()?.to_ascii_lowercase().as_str() {
        "dmy" => Ok(DateOrder::DayFirst),
        "mdy" => Ok(DateOrder::MonthFirst),
        _ => Err(node.expected("dmy or mdy")),
    }
}

fn decimal_mark(node: &Node) -> Result<DecimalMark> {
    match node.text()? {
        "." => Ok(DecimalMark::Point),
        "," => Ok(DecimalMark::Comma),
        _ => Err(node.expected("\".\" or \",\"")),
    }
}

fn append(records: Records, spelling: Spelling, rows: &mut Vec<GivenRow>) -> Result<()> {
    let columns: Vec<Arc<Name>> = records.columns.into_iter().map(Arc::new).collect();
    rows.reserve(records.rows.len());
    for record in records.rows.into_iter().filter(|record| !(records.untyped && record.is_blank())) {
        let place = Place { file: records.file.clone(), line: record.line, column: 0 };
        let mut values = Vec::with_capacity(columns.len());
        for (column, field) in columns.iter().zip(record.fields) {
            let literal = Literal::of_field(field).and_then(|literal| literal.map(pieces::with_references).transpose());
            values.extend(literal.map_err(|error| error.at(&place))?.map(|literal| (column.clone(), literal)));
        }
        rows.push(GivenRow { place: Some(place), values, spelling, ..GivenRow::default() });
    }
    Ok(())
}

impl Literal {
    /// A field of a data file. `None` where the file leaves the value open, as `DEFAULT` and `now()` do.
    pub fn of_field(field: Field) -> Result<Option<Self>> {
        Ok(match field {
            Field::Missing => None,
            Field::Null => Some(Self::Null),
            Field::Text(text) => Some(Self::Text(text)),
            Field::Typed(json) => Some(Self::Json(json)),
            Field::Computed(sql) if is_fresh_each_time(&sql) => None,
            Field::Computed(sql) => {
                return Err(Error::input(format!("{} is not a plain value", shown(&sql)))
                    .help("write the value itself, or DEFAULT to have one generated"));
            }
        })
    }
}

/// Any believable value will do for these, and a generated one is the same in every run.
fn is_fresh_each_time(sql: &str) -> bool {
    const CALLS: &[&str] = &[
        "now",
        "current_timestamp",
        "current_date",
        "localtimestamp",
        "clock_timestamp",
        "gen_random_uuid",
        "uuid_generate_v4",
        "uuid",
        "uuidv4",
        "uuidv7",
    ];
    let name = sql.trim_end_matches("()").rsplit('.').next().unwrap_or_default();
    CALLS.iter().any(|call| call.eq_ignore_ascii_case(name))
}
