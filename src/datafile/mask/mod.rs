//! Replaces the personal values in sheets, under a secret key.

mod cipher;
mod personal;
mod scramble;

use serde_json::Value as Json;

use super::{ColumnNames, Sheet};
use crate::recipe::{Literal, Spelling, cell_text};
use crate::schema::{Column, Type};
use crate::{Error, Result};
use cipher::Cipher;

pub struct Mask {
    cipher: Cipher,
    /// To mask although they do not look personal.
    also: ColumnNames,
    /// To leave alone although they do.
    keep: ColumnNames,
}

/// What became of a table's columns.
#[derive(Debug, Default)]
pub struct Masked {
    pub table: String,
    pub whole: Vec<String>,
    /// Those in which only some values, or some parts of values, were personal.
    pub partly: Vec<String>,
    pub left_alone: Vec<String>,
}

impl Mask {
    pub fn new(key: &[u8], also: ColumnNames, keep: ColumnNames) -> Result<Self> {
        const SHORTEST_KEY: usize = 16;
        if key.len() < SHORTEST_KEY {
            return Err(Error::input(format!("the key is shorter than {SHORTEST_KEY} bytes, so it could be guessed"))
                .help("make one with `openssl rand -hex 32`"));
        }
        Ok(Self { cipher: Cipher::new(key), also, keep })
    }

    pub fn apply(&self, sheets: &mut [Sheet]) -> Result<Vec<Masked>> {
        self.also.check(sheets.iter())?;
        self.keep.check(sheets.iter())?;
        sheets.iter_mut().map(|sheet| self.sheet(sheet)).collect()
    }

    fn sheet(&self, sheet: &mut Sheet) -> Result<Masked> {
        let Sheet { table, rows, .. } = sheet;
        let of_people = personal::is_of_people(&table.name, table.columns.iter().map(|column| column.name.as_str()));
        let mut report = Masked { table: table.id(), ..Masked::default() };
        for (place, column) in table.columns.iter().enumerate() {
            let is_asked = self.also.contains(table, &column.name);
            let is_whole = is_asked || (personal::is_personal(&column.name, of_people) && can_mask(&column.ty));
            if is_asked && !can_mask(&column.ty) {
                return Err(Error::input(format!("{}.{} has a type that cannot be masked", table.id(), column.name))
                    .help("text, numbers, UUIDs, dates, addresses, arrays and JSON can"));
            }
            let mut changed = false;
            for row in rows.iter_mut().filter(|_| !self.keep.contains(table, &column.name)) {
                let Some(masked) = row.text(place).and_then(|cell| self.cell(cell, column, is_whole)) else { continue };
                row.set(place, Some(masked.as_bytes()));
                changed = true;
            }
            let list = match (changed, is_whole) {
                (true, true) => &mut report.whole,
                (true, false) => &mut report.partly,
                (false, _) => &mut report.left_alone,
            };
            list.push(column.name.clone());
        }
        Ok(report)
    }

    /// `None` if the cell stays as it is.
    fn cell(&self, cell: &str, column: &Column, is_personal: bool) -> Option<String> {
        let ty = column.ty.base();
        let is_document = matches!(ty, Type::Text { .. }) && cell.starts_with(['{', '[']);
        let mut json = Vec::new();
        match ty {
            _ if is_document => json.extend_from_slice(cell.as_bytes()),
            Type::Json { .. } | Type::Array(_) | Type::Composite { .. } => {
                crate::format::write_json_value(cell.as_bytes(), ty, &mut json);
            }
            _ => {}
        }
        let Ok(mut json) = serde_json::from_slice::<Json>(&json) else {
            return can_mask(ty).then(|| self.text(cell, is_personal)).flatten();
        };
        let changed = self.json(&mut json, is_personal, personal::is_of_people(&column.name, std::iter::empty()));
        changed.then(|| {
            cell_text(&Literal::Json(json.clone().into()), ty, &Spelling::default())
                .ok()
                .flatten()
                .unwrap_or(json.to_string())
        })
    }

    /// Tells whether anything changed.
    fn json(&self, json: &mut Json, is_personal: bool, of_people: bool) -> bool {
        let masked = match json {
            Json::String(text) => self.text(text, is_personal).map(Json::String),
            Json::Number(number) if is_personal => {
                self.text(number.as_str(), true).map(|text| text.parse().map_or(Json::String(text), Json::Number))
            }
            Json::Array(items) => {
                return items.iter_mut().fold(false, |changed, item| self.json(item, is_personal, of_people) | changed);
            }
            Json::Object(map) => {
                let of_people = of_people || personal::is_of_people("", map.keys().map(String::as_str));
                return map.iter_mut().fold(false, |changed, (key, value)| {
                    let is_personal = is_personal || personal::is_personal(key, of_people);
                    self.json(value, is_personal, personal::is_of_people(key, std::iter::empty())) | changed
                });
            }
            _ => None,
        };
        masked.map(|masked| *json = masked).is_some()
    }

    /// An email address is masked wherever it stands.
    fn text(&self, text: &str, is_personal: bool) -> Option<String> {
        if is_personal {
            return Some(scramble::value(text, &self.cipher));
        }
        let is_gap = |c: char| c.is_whitespace() || "<>()[]{},;:\"/=?&".contains(c);
        let piece = |piece: &str| {
            let word = piece.trim_end_matches(|c| is_gap(c) || c == '.' || c == '!');
            match scramble::is_email(word) {
                true => scramble::value(word, &self.cipher) + &piece[word.len()..],
                false => piece.to_owned(),
            }
        };
        text.contains('@').then(|| text.split_inclusive(is_gap).map(piece).collect()).filter(|masked| masked != text)
    }
}

fn can_mask(ty: &Type) -> bool {
    use Type::*;
    match ty.base() {
        Array(element) => can_mask(element),
        Composite { fields, .. } => fields.iter().all(|field| can_mask(&field.ty)),
        Integer { .. } | Numeric(_) | Real | Double | Uuid | Inet | MacAddr => true,
        ty => matches!(ty, Text { .. } | Json { .. } | Date | Timestamp { .. }),
    }
}
