//! CSV as Postgres and spreadsheets write it. An empty field is NULL and `""` is empty text, which is a difference
//! that CSV libraries do not report.

use std::borrow::Cow;
use std::sync::Arc;

use super::{Collector, Field, Options, Record, Records};
use crate::error::{Error, Place, Result, SourceFile};
use crate::input::yaml::Key;

/// How many rows are looked at to find the delimiter and the header.
const SAMPLE: usize = 30;

pub fn parse(file: &Arc<SourceFile>, options: &Options) -> Result<Records> {
    let mut reader = Reader { file, rest: &file.text, line: 1, delimiter: b',', padded: false };
    let declared = reader.declared_delimiter();
    reader.delimiter = options.delimiter.map(|c| c as u8).or(declared).unwrap_or_else(|| reader.likeliest_delimiter());
    reader.skip_title();
    reader.padded = reader.header_is_padded();

    let mut collector = Collector::new(None, file);
    let positions = header(&mut reader, &mut collector)?;
    let mut records = Records { untyped: true, delimiter: Some(reader.delimiter as char), ..collector.records };
    let mut cells = Vec::new();
    while let Some(line) = reader.row(&mut cells)? {
        // In a file of one column, an empty line is how NULL is written.
        if positions.len() > 1 && cells.len() == 1 && cells[0].is_blank() {
            continue;
        }
        check_width(&cells, &positions).map_err(|error| error.at(&reader.place(line)))?;
        let mut fields = Vec::with_capacity(records.columns.len());
        fields
            .extend(cells.drain(..).zip(&positions).filter(|(_, named)| **named).map(|(cell, _)| cell.field(options)));
        fields.resize(records.columns.len(), Field::Null);
        records.push(Record { line, fields })?;
    }
    Ok(records)
}

/// Reads the columns, and tells for each cell of a row whether it has one.
fn header(reader: &mut Reader<'_>, collector: &mut Collector) -> Result<Vec<bool>> {
    let mut cells = Vec::new();
    let Some(line) = reader.row(&mut cells)? else {
        return Err(Error::input(format!("{} is empty", reader.file.name)).help("its first line names the columns"));
    };
    for cell in cells.iter().filter(|cell| !cell.is_blank()) {
        let name = if cell.quoted { &cell.text } else { cell.text.trim() };
        let (key, next) =
            (Key { value: name.into(), place: Some(reader.place(line)) }, collector.records.columns.len());
        if collector.position(&key, next)? != next {
            return Err(Error::input(format!("the column `{name}` appears twice")).at(&key.place));
        }
    }
    Ok(cells.iter().map(|cell| !cell.is_blank()).collect())
}

fn check_width(cells: &[Cell<'_>], named: &[bool]) -> Result<()> {
    let needed = named.iter().rposition(|&named| named).map_or(0, |last| last + 1);
    let stray = cells.iter().enumerate().find(|(i, cell)| named.get(*i) != Some(&true) && !cell.is_blank());
    match stray {
        Some((i, _)) if i < named.len() => Err(Error::input(format!("column {} has values but no name", i + 1))
            .help("name it in the header, or remove it")),
        None if cells.len() >= needed || cells.iter().all(Cell::is_blank) => Ok(()),
        _ => Err(Error::input(format!("this row has {} fields, but the header has {needed}", cells.len()))
            .help("put a value in double quotes if it holds the delimiter or a line break")),
    }
}

struct Cell<'a> {
    text: Cow<'a, str>,
    quoted: bool,
}

impl Cell<'_> {
    fn is_blank(&self) -> bool {
        self.text.trim().is_empty()
    }

    fn field(self, options: &Options) -> Field {
        let is_listed = options.null_text.as_deref() == Some(&self.text);
        // Some exports quote every field, and so write NULL as `""`.
        let is_null = if self.quoted { is_listed && self.text.is_empty() } else { is_listed || self.text.is_empty() };
        if is_null { Field::Null } else { Field::Text(self.text.into_owned()) }
    }
}

#[derive(Clone)]
struct Reader<'a> {
    file: &'a Arc<SourceFile>,
    rest: &'a str,
    line: u32,
    delimiter: u8,
    /// Whether spaces around the delimiter are there for looks: `name, age`.
    padded: bool,
}

impl<'a> Reader<'a> {
    /// Reads a row into `cells`, and gives the line that it starts on.
    fn row(&mut self, cells: &mut Vec<Cell<'a>>) -> Result<Option<u32>> {
        cells.clear();
        if self.rest.is_empty() {
            return Ok(None);
        }
        let line = self.line;
        loop {
            cells.push(self.cell()?);
            let end = self.rest.bytes().next();
            self.rest = self.rest.get(1..).unwrap_or_default();
            if end != Some(self.delimiter) {
                self.line += 1;
                return Ok(Some(line));
            }
        }
    }

    fn cell(&mut self) -> Result<Cell<'a>> {
        let start = if self.padded { self.rest.trim_start_matches(' ') } else { self.rest };
        let Some(inside) = start.strip_prefix('"') else {
            let text = self.up_to_delimiter();
            return Ok(Cell { text: if self.padded { text.trim_matches(' ') } else { text }.into(), quoted: false });
        };
        let place = self.place(self.line);
        let fault = |message| Error::input(message).at(&place).help("inside quotes, write a quote as \"\"");
        let end = closing_quote(inside).ok_or_else(|| fault("a quote opens on this line and never closes"))?;
        let text = &inside[..end];
        self.line += text.bytes().filter(|&byte| byte == b'\n').count() as u32;
        self.rest = &inside[end + 1..];
        if !self.up_to_delimiter().trim().is_empty() {
            return Err(fault("a quoted value is followed by more text"));
        }
        Ok(Cell {
            text: if text.contains('"') { text.replace("\"\"", "\"").into() } else { text.into() },
            quoted: true,
        })
    }

    fn up_to_delimiter(&mut self) -> &'a str {
        let end = self.rest.bytes().position(|byte| byte == self.delimiter || byte == b'\n');
        let (text, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        self.rest = rest;
        text.strip_suffix('\r').unwrap_or(text)
    }

    fn place(&self, line: u32) -> Place {
        Place { file: self.file.clone(), line, column: 0 }
    }

    /// Excel's `sep=;` line.
    fn declared_delimiter(&mut self) -> Option<u8> {
        let (first, rest) = self.rest.split_once('\n')?;
        let &[b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', delimiter, ..] = first.trim_matches('"').as_bytes() else {
            return None;
        };
        (self.rest, self.line) = (rest, 2);
        Some(delimiter).filter(u8::is_ascii)
    }

    /// The first rows, up to any that cannot be read.
    fn sample(&self) -> Vec<Vec<Cell<'a>>> {
        let mut reader = Self { padded: true, ..self.clone() };
        let row = || {
            let mut cells = Vec::new();
            reader.row(&mut cells).ok().flatten().map(|_| cells)
        };
        std::iter::from_fn(row).take(SAMPLE).collect()
    }

    /// The delimiter under which most rows are as wide as the header, and then the one that gives most columns.
    fn likeliest_delimiter(&self) -> u8 {
        let score = |&delimiter: &u8| {
            let rows = Self { delimiter, ..self.clone() }.sample();
            let rows = &rows[title_rows(&rows)..];
            let width = rows.first().map_or(0, Vec::len);
            if width > 1 { (rows.iter().filter(|row| row.len() == width).count(), width) } else { (0, 0) }
        };
        // Among equals the last wins.
        b"|\t;,".iter().copied().max_by_key(score).unwrap_or(b',')
    }

    fn skip_title(&mut self) {
        let mut reader = Self { padded: true, ..self.clone() };
        for _ in 0..title_rows(&self.sample()) {
            reader.row(&mut Vec::new()).expect("the sample holds these rows");
        }
        (self.rest, self.line) = (reader.rest, reader.line);
    }

    fn header_is_padded(&self) -> bool {
        let mut names = self.rest.lines().next().unwrap_or_default().split(self.delimiter as char).skip(1).peekable();
        names.peek().is_some() && names.all(|name| name.starts_with(' '))
    }
}

fn closing_quote(inside: &str) -> Option<usize> {
    let mut from = 0;
    loop {
        let quote = from + inside[from..].find('"')?;
        if inside.as_bytes().get(quote + 1) != Some(&b'"') {
            return Some(quote);
        }
        from = quote + 2;
    }
}

/// How many rows stand above the header: blank ones, and those far narrower than a table that starts below them.
fn title_rows(rows: &[Vec<Cell<'_>>]) -> usize {
    let filled = |row: &Vec<Cell<'_>>| row.iter().filter(|cell| !cell.is_blank()).count();
    let Some(first) = rows.iter().position(|row| filled(row) > 0) else { return rows.len() };
    // A lone word with rows right below it is the header of a file with one column, whatever those rows hold.
    let is_lone_word = matches!(&rows[first][..], [cell] if !cell.text.contains(' '));
    if is_lone_word && rows.get(first + 1).is_some_and(|row| filled(row) > 0) {
        return first;
    }
    let is_header = |i: usize| {
        let (width, names) = (rows[i].len(), filled(&rows[i]));
        let mut below = rows[i + 1..].iter().filter(|row| filled(row) > 0).peekable();
        let looks_like_names =
            rows[i].iter().all(|cell| !cell.text.trim_start().starts_with(|c: char| c.is_ascii_digit()));
        rows[..i].iter().all(|above| filled(above) * 2 <= names)
            && looks_like_names
            && below.peek().is_some()
            && below.all(|row| row.len() == width)
    };
    (first + 1..rows.len()).find(|&i| is_header(i)).unwrap_or(first)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::source;

    fn read(text: &str) -> Result<(Vec<String>, Vec<Vec<Field>>)> {
        let records = parse(&source("a.csv", text), &Options::default())?;
        let rows = records.rows.into_iter().filter(|row| !row.is_blank()).map(|row| row.fields);
        Ok((records.columns.into_iter().map(|column| column.value).collect(), rows.collect()))
    }

    #[test]
    fn an_empty_field_is_null_and_empty_quotes_are_text() {
        let text = |text: &str| Field::Text(text.into());
        let (_, rows) = read("a,b,c,d\n,\"\",\"x\"\"\n,y\", 007\n").unwrap();
        assert_eq!(rows, [[Field::Null, text(""), text("x\"\n,y"), text(" 007")]]);
        let options = Options { null_text: Some(String::new()), ..Options::default() };
        assert_eq!(parse(&source("a.csv", "a\n\"\""), &options).unwrap().rows[0].fields, [Field::Null]);
    }

    #[test]
    fn files_as_spreadsheets_save_them_give_the_same_rows() {
        let clean = read("name,price\nTea,\"1,5\"\nJam,\"2,5\"\n").unwrap();
        for text in [
            "name;price\nTea;1,5\nJam;2,5",
            "name\tprice\nTea\t1,5\nJam\t2,5\n\n",
            "sep=|\nname|price\nTea|1,5\nJam|2,5\n",
            "Prices, by item\n\nname;price\nTea;1,5\n;\nJam;2,5\n",
            "Prices;\n;\nname;price\nTea;1,5\nJam;2,5\n",
            "name, price\nTea, \"1,5\"\nJam , \"2,5\"\n",
            ";name;price;\n;Tea;1,5;\n;Jam;2,5;\n",
        ] {
            assert_eq!(read(text).unwrap(), clean, "{text}");
        }
    }

    #[test]
    fn broken_rows_are_shown_at_their_lines() {
        for (text, parts) in [
            ("a,b\n\"x\ny\",2\n1,2,3\n", ["3 fields", "a.csv:4"]),
            ("a,b\n1,2\n1\n", ["1 fields", "a.csv:3"]),
            ("a,b\n1,\"x\n2,y\n", ["never closes", "a.csv:2"]),
            ("a,a\n1,2\n", ["appears twice", "a.csv:1"]),
        ] {
            let refusal = read(text).unwrap_err().to_string();
            assert!(parts.iter().all(|part| refusal.contains(part)), "{refusal}");
        }
    }
}
