//! Sheets to a file, a folder or bytes.

use std::path::{Path, PathBuf};

use serde_json::{Value as Json, json};

use super::{FileFormat, Sheet};
use crate::error::Place;
use crate::format::sql::Inserts;
use crate::format::{Csv, Encoder, Format, Layout, write_json_string, write_json_value};
use crate::input::yaml::Node;
use crate::output::{self, Destination};
use crate::rows::Row;
use crate::schema::Type;
use crate::{Error, Result, input};

/// Writes all files or none. Only `force` replaces one that we did not write.
pub fn write(sheets: &[Sheet], format: FileFormat, destination: &Destination, force: bool) -> Result<()> {
    let files: Vec<(PathBuf, Vec<u8>)> = match destination {
        Destination::File(path) => vec![(path.clone(), render(sheets, format)?)],
        Destination::Folder(folder) => {
            let tables: Vec<_> = sheets.iter().map(|sheet| sheet.table.clone()).collect();
            let file = |(sheet, stem): (&Sheet, String)| {
                Ok((folder.join(format!("{stem}.{}", format.name())), render_one(sheet, format)?))
            };
            sheets.iter().zip(output::file_stems(&tables)).map(file).collect::<Result<_>>()?
        }
    };
    let mut existing = files.iter().filter(|(path, _)| !force && path.is_file());
    existing.try_for_each(|(path, _)| output::guard(path))?;
    files.iter().try_for_each(|(path, bytes)| put(path, bytes))
}

fn put(path: &Path, bytes: &[u8]) -> Result<()> {
    output::write_guarded(path, true, |out| out.write_all(bytes).map_err(|cause| Error::input(cause.to_string())))
}

/// The sheets as one file.
pub fn render(sheets: &[Sheet], format: FileFormat) -> Result<Vec<u8>> {
    use FileFormat::{Rows, Yaml};
    match (sheets, format) {
        ([sheet], Rows(Format::Json) | Yaml) if !sheet.is_named => render_one(sheet, format),
        (_, Rows(Format::Json)) => Ok(json_tables(sheets)),
        (_, Yaml) => Ok(yaml(&sheets.iter().map(|sheet| (sheet.table.id(), json_rows(sheet))).collect())),
        ([sheet], _) => render_one(sheet, format),
        (_, Rows(Format::Sql)) => Ok(sheets.iter().flat_map(sql).collect()),
        (_, Rows(Format::Ndjson)) => Ok(sheets.iter().flat_map(tagged_lines).collect()),
        _ => Err(Error::input(format!("a {} file holds one table, and there are {}", format.name(), sheets.len()))
            .help("write to a folder, or choose one with --table")),
    }
}

fn render_one(sheet: &Sheet, format: FileFormat) -> Result<Vec<u8>> {
    Ok(match format {
        FileFormat::Yaml => yaml(&json_rows(sheet)),
        FileFormat::Rows(Format::Json) => [json_array(sheet, ""), b"\n".into()].concat(),
        FileFormat::Rows(Format::Ndjson) => objects(sheet).flat_map(|line| line.into_iter().chain(*b"\n")).collect(),
        FileFormat::Rows(Format::Csv) => csv(sheet),
        FileFormat::Rows(Format::Sql) => sql(sheet),
        FileFormat::Rows(format @ (Format::Parquet | Format::Arrow)) => columnar(sheet, format)?,
    })
}

/// Each row as a JSON object, without the keys that it lacked.
fn objects(sheet: &Sheet) -> impl Iterator<Item = Vec<u8>> {
    sheet.rows.iter().map(|row| {
        let mut out = vec![b'{'];
        for (place, column) in sheet.table.columns.iter().enumerate().filter(|(place, _)| row.is_set(*place)) {
            if out.len() > 1 {
                out.push(b',');
            }
            write_json_string(column.name.as_bytes(), &mut out);
            out.push(b':');
            match row.bytes(place) {
                Some(cell) => write_json_value(cell, &column.ty, &mut out),
                None => out.extend_from_slice(b"null"),
            }
        }
        out.push(b'}');
        out
    })
}

fn json_array(sheet: &Sheet, margin: &str) -> Vec<u8> {
    if sheet.rows.is_empty() {
        return b"[]".into();
    }
    let rows = objects(sheet).collect::<Vec<_>>().join(format!(",\n{margin}  ").as_bytes());
    [format!("[\n{margin}  ").into_bytes(), rows, format!("\n{margin}]").into_bytes()].concat()
}

fn json_tables(sheets: &[Sheet]) -> Vec<u8> {
    let member =
        |sheet: &Sheet| [format!("\n  {}: ", json!(sheet.table.id())).into(), json_array(sheet, "  ")].concat();
    [b"{".into(), sheets.iter().map(member).collect::<Vec<_>>().join(&b','), b"\n}\n".into()].concat()
}

fn tagged_lines(sheet: &Sheet) -> impl Iterator<Item = u8> {
    let start = format!("{{\"table\":{},\"row\":", json!(sheet.table.id()));
    objects(sheet).flat_map(move |object| [start.as_bytes(), &object, b"}\n"].concat())
}

fn json_rows(sheet: &Sheet) -> Json {
    // Only a row that is nested past serde_json's limit fails, and its text is then the best that can be kept.
    let parse =
        |object: Vec<u8>| serde_json::from_slice(&object).unwrap_or_else(|_| json!(String::from_utf8_lossy(&object)));
    objects(sheet).map(parse).collect()
}

fn yaml(json: &Json) -> Vec<u8> {
    let mut text = String::new();
    Node::of_json(json, &Place { file: input::source("", ""), line: 0, column: 0 }).write_yaml(0, &mut text);
    text.into_bytes()
}

fn layout<'a>(sheet: &'a Sheet, columns: &'a [usize], rows: usize) -> Layout<'a> {
    Layout { table: &sheet.table, columns, rows: 0..rows as u64, well_typed: true }
}

fn every_column(sheet: &Sheet) -> Vec<usize> {
    (0..sheet.table.columns.len()).collect()
}

fn csv(sheet: &Sheet) -> Vec<u8> {
    let columns = every_column(sheet);
    let encoder = Csv::new(&Layout { well_typed: false, ..layout(sheet, &columns, sheet.rows.len()) }, false);
    let booleans: Vec<usize> =
        columns.iter().copied().filter(|&it| *sheet.table.columns[it].ty.base() == Type::Bool).collect();
    let mut out = Vec::new();
    encoder.begin(&mut out);
    for (number, mut row) in (0..).zip(sheet.rows.iter().cloned()) {
        // Read back with no schema, `t` would be text.
        for &place in &booleans {
            let word = row.bytes(place).map(|cell| if cell == b"t" { "true" } else { "false" });
            row.set(place, word.map(str::as_bytes));
        }
        encoder.row(number, &row, &mut out);
    }
    out
}

/// Each run of rows that have the same columns gets its own statements, so that the others take their defaults.
fn sql(sheet: &Sheet) -> Vec<u8> {
    const ROWS_PER_STATEMENT: u64 = 100;
    let present = |row: &Row| every_column(sheet).into_iter().filter(|&place| row.is_set(place)).collect::<Vec<_>>();
    let mut out = Vec::new();
    for run in sheet.rows.chunk_by(|a, b| present(a) == present(b)) {
        let columns = present(&run[0]);
        let encoder = Inserts::postgres(&layout(sheet, &columns, run.len()), ROWS_PER_STATEMENT);
        (0..).zip(run).for_each(|(number, row)| encoder.row(number, row, &mut out));
    }
    out
}

#[cfg(feature = "parquet")]
fn columnar(sheet: &Sheet, format: Format) -> Result<Vec<u8>> {
    use crate::format::columnar::{Columns, Container, Writer};
    const BATCH_ROWS: usize = 4096;
    let (places, mut out) = (every_column(sheet), Vec::new());
    let columns =
        Columns::fitting(&Layout { well_typed: false, ..layout(sheet, &places, sheet.rows.len()) }, &sheet.rows);
    let container = if format == Format::Parquet { Container::Parquet } else { Container::ArrowFile };
    let (mut writer, mut batch) = (Writer::new(container, &columns, &mut out)?, columns.batch());
    for rows in sheet.rows.chunks(BATCH_ROWS) {
        rows.iter().try_for_each(|row| batch.push(row))?;
        writer.write(&batch.finish()?)?;
    }
    writer.finish()?;
    Ok(out)
}

#[cfg(not(feature = "parquet"))]
fn columnar(_sheet: &Sheet, _format: Format) -> Result<Vec<u8>> {
    Err(super::needs_parquet())
}

/// What the format cannot hold of these sheets.
pub fn losses(sheets: &[Sheet], format: FileFormat) -> Vec<String> {
    let fills_gaps = matches!(format, FileFormat::Rows(Format::Csv | Format::Parquet | Format::Arrow));
    let loss = |sheet: &Sheet| {
        let columns = sheet.table.columns.iter().enumerate();
        let gapped = columns.filter(|(place, _)| sheet.rows.iter().any(|row| !row.is_set(*place)));
        let names = gapped.map(|(_, column)| column.name.as_str()).collect::<Vec<_>>().join(", ");
        let (table, format) = (sheet.table.id(), format.name());
        (!names.is_empty()).then(|| format!("some rows of {table} lack {names}, which {format} can only write as NULL"))
    };
    sheets.iter().filter(|_| fills_gaps).filter_map(loss).collect()
}
