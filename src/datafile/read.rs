//! A file or a folder of files to sheets.

use std::path::{Path, PathBuf};

use super::{FileFormat, Sheet, infer};
use crate::input::data::{self, Field, Records, Syntax};
use crate::input::yaml;
use crate::recipe::{Literal, Spelling, cell_text, is_same_column};
use crate::rows::Row;
use crate::schema::{Column, Schema, Table};
use crate::{Error, Result};

const MANIFEST: &str = "manifest.json";

/// How to read data files.
#[derive(Clone, Default)]
pub struct Reading<'a> {
    pub csv: data::Options,
    /// Gives columns their types. Without it, the values do.
    pub schema: Option<&'a Schema>,
    /// Keeps all of a CSV file as text.
    pub as_text: bool,
    /// The one table to read. It also names the rows of a file that gives them no name.
    pub table: Option<String>,
}

impl Reading<'_> {
    pub fn read(&self, path: &Path) -> Result<Vec<Sheet>> {
        let mut sheets = Vec::new();
        if path.is_dir() {
            for (file, name) in files_in(path)? {
                sheets.extend(self.file(&file, &name)?.into_iter().map(|sheet| Sheet { is_named: true, ..sheet }));
            }
        } else {
            sheets = self.file(path, &self.table.clone().unwrap_or_else(|| stem(path)))?;
        }
        let names: Vec<String> = sheets.iter().map(|sheet| sheet.table.id()).collect();
        if let Some(twice) = names.iter().enumerate().find(|(i, name)| names[..*i].contains(name)) {
            return Err(Error::input(format!("{} holds the table {} twice", path.display(), twice.1)));
        }
        let Some(wanted) = &self.table else { return Ok(sheets) };
        let position = names.iter().position(|name| *name == table_named(wanted).id());
        let sheet = sheets.swap_remove(position.ok_or_else(|| Error::unknown("table", wanted, &names))?);
        Ok(vec![Sheet { is_named: false, ..sheet }])
    }

    fn file(&self, path: &Path, name: &str) -> Result<Vec<Sheet>> {
        if matches!(FileFormat::of(path), Some(FileFormat::Rows(format)) if !format.is_text()) {
            return Ok(vec![columnar(path, table_named(name))?]);
        }
        let tables = data::read(path, &self.csv)?;
        if tables.is_empty() && Syntax::of(path)? == Syntax::Sql {
            return Err(Error::input(format!("{} has no INSERT statement or COPY block", path.display())));
        }
        tables.into_iter().map(|records| self.sheet(records, name)).collect()
    }

    fn sheet(&self, records: Records, name: &str) -> Result<Sheet> {
        refuse_expressions(&records)?;
        let is_named = records.name.is_some();
        let name = records.name.as_deref().unwrap_or(name);
        let (table, rows) = match self.schema {
            Some(schema) => {
                let position = crate::output::find_table(schema, name)?;
                typed(records, &schema.tables[position])?
            }
            None => {
                let columns = infer::columns(&records, !self.as_text);
                let rows = records.rows.iter().map(|record| infer::row(record, &columns, records.untyped)).collect();
                (Table { columns, ..table_named(name) }, rows)
            }
        };
        Ok(Sheet { table, is_named, rows })
    }
}

fn refuse_expressions(records: &Records) -> Result<()> {
    for record in &records.rows {
        if let Some(Field::Computed(sql)) = record.fields.iter().find(|field| matches!(field, Field::Computed(_))) {
            return Err(Error::input(format!("only a database can evaluate `{sql}`"))
                .at(&records.place(record))
                .help("load the file, and export its rows with `pg_dump --data-only`"));
        }
    }
    Ok(())
}

/// Reads each value as its column would.
fn typed(records: Records, declared: &Table) -> Result<(Table, Vec<Row>)> {
    let find = |header: &yaml::Key| {
        let alike = || declared.columns.iter().position(|column| is_same_column(&header.value, &column.name));
        let unknown = || Error::unknown("column", &header.value, declared.columns.iter().map(|column| &column.name));
        let position = declared.position(&header.value).or_else(alike).ok_or_else(|| unknown().at(&header.place))?;
        Ok(Column { property: None, ..declared.columns[position].clone() })
    };
    let columns: Vec<Column> = records.columns.iter().map(find).collect::<Result<_>>()?;
    let spelling = Spelling::of(&records);
    let mut rows = Vec::with_capacity(records.rows.len());
    let may_be_blank = !records.untyped || !columns.iter().any(Column::is_required);
    for record in records.rows.iter().filter(|record| may_be_blank || !record.is_blank()) {
        let mut row = Row::default();
        row.reset(columns.len());
        for (place, (field, column)) in record.fields.iter().zip(&columns).enumerate() {
            let Some(literal) = Literal::of_field(field.clone())? else { continue };
            let cell = cell_text(&literal, &column.ty, &spelling).map_err(|error| error.at(&records.place(record)))?;
            row.set(place, cell.as_deref().map(str::as_bytes));
        }
        rows.push(row);
    }
    let (schema, name, uniques) = (declared.schema.clone(), declared.name.clone(), declared.uniques.clone());
    Ok((Table { schema, name, columns, uniques, ..Table::default() }, rows))
}

#[cfg(feature = "parquet")]
fn columnar(path: &Path, table: Table) -> Result<Sheet> {
    let reader = crate::format::columnar::Reader::new(&path.display().to_string(), crate::input::read_bytes(path)?)?;
    let (table, mut rows) = (Table { columns: reader.columns().to_vec(), ..table }, Vec::new());
    reader.for_each(|row| {
        rows.push(row.clone());
        Ok(())
    })?;
    Ok(Sheet { table, is_named: false, rows })
}

#[cfg(not(feature = "parquet"))]
fn columnar(_path: &Path, _table: Table) -> Result<Sheet> {
    Err(super::needs_parquet())
}

/// A folder's data files with their tables' names: in the order of its manifest, or else by name.
pub fn files_in(folder: &Path) -> Result<Vec<(PathBuf, String)>> {
    let entries =
        folder.read_dir().map_err(|cause| Error::input(format!("cannot read {}: {cause}", folder.display())))?;
    let is_data = |path: &PathBuf| FileFormat::of(path).is_some() || path.extension().is_some_and(|it| it == "tsv");
    let paths = entries.flatten().map(|entry| entry.path()).filter(is_data);
    let mut files: Vec<_> = paths.map(|path| (path.clone(), stem(&path))).collect();
    files.retain(|(path, name)| !path.ends_with(MANIFEST) && !name.starts_with('.'));
    files.sort();
    if files.is_empty() {
        return Err(Error::input(format!("{} holds no data files", folder.display())));
    }
    if !folder.join(MANIFEST).is_file() {
        return Ok(files);
    }
    let listed = |entry: &yaml::Node| {
        let file = entry.require("file")?;
        let name = file.text()?;
        let found = files.iter().find(|(path, _)| path.file_name().is_some_and(|its| its == name));
        let (path, _) = found.ok_or_else(|| file.error(format!("{name} is missing, or is compressed")))?;
        Ok((path.clone(), entry.require("name")?.text()?.to_owned()))
    };
    yaml::read(&folder.join(MANIFEST))?.require("tables")?.list()?.iter().map(listed).collect()
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

fn table_named(id: &str) -> Table {
    let (schema, name) = id.split_once('.').unwrap_or(("public", id));
    Table { schema: schema.into(), name: name.into(), ..Table::default() }
}
