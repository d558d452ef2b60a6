//! The few messages of Postgres's protocol that we trade with the embedded backend, all in text.

use crate::db::{DbError, Fields, Rows};
use crate::input::sql::Tokens;
use crate::schema::Cell;

#[derive(Clone)]
pub enum Request {
    /// Statements whose answers nobody reads.
    Execute(String),
    Query(String),
    QueryWith(String, Vec<Cell>),
    CopyIn(String, Vec<Vec<u8>>),
}

#[derive(Default)]
pub struct Reply {
    /// One for each statement that completed.
    pub answers: Vec<Rows>,
    /// What the server calls each of those, such as `INSERT 0 1`.
    pub tags: Vec<String>,
    /// The rows of a `COPY ... TO STDOUT`.
    pub copied: Vec<Vec<u8>>,
    pub error: Option<DbError>,
    pub status: Status,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Status {
    #[default]
    Idle,
    InTransaction,
    /// In a transaction that takes nothing but a rollback.
    Failed,
}

impl Request {
    pub fn sql(&self) -> &str {
        let (Self::Execute(sql) | Self::Query(sql) | Self::QueryWith(sql, _) | Self::CopyIn(sql, _)) = self;
        sql
    }

    pub fn begins(&self) -> bool {
        Tokens::new(self.sql()).next().is_some_and(|first| first.is("begin") || first.is("start"))
    }

    pub fn mentions(&self, word: &str) -> bool {
        let parameters = if let Self::QueryWith(_, parameters) = self { &parameters[..] } else { &[] };
        self.sql().to_ascii_lowercase().contains(word) || parameters.iter().flatten().any(|text| text == word)
    }

    pub fn encode(&self) -> Result<Vec<u8>, DbError> {
        const NO_ITEMS: &[u8] = &[0, 0];
        let (sql, mut out) = (self.sql().as_bytes(), Vec::new());
        if sql.contains(&0) {
            return Err(DbError::client("the statement holds a NUL character"));
        }
        let mut write = |kind: u8, parts: &[&[u8]]| {
            out.push(kind);
            out.extend((4 + parts.iter().map(|part| part.len() as u32).sum::<u32>()).to_be_bytes());
            parts.iter().for_each(|part| out.extend_from_slice(part));
        };
        match self {
            Self::Execute(_) | Self::Query(_) => write(b'Q', &[sql, b"\0"]),
            // The statement and the portal have no names; types and formats are left to the server.
            Self::QueryWith(_, parameters) => {
                write(b'P', &[b"\0", sql, b"\0", NO_ITEMS]);
                write(b'B', &[b"\0\0", NO_ITEMS, &encode_cells(parameters)?, NO_ITEMS]);
                write(b'D', &[b"P\0"]);
                write(b'E', &[b"\0", &0_u32.to_be_bytes()]);
                write(b'S', &[]);
            }
            Self::CopyIn(_, chunks) => {
                write(b'Q', &[sql, b"\0"]);
                chunks.iter().for_each(|chunk| write(b'd', &[chunk]));
                write(b'c', &[]);
            }
        }
        Ok(out)
    }
}

fn encode_cells(cells: &[Cell]) -> Result<Vec<u8>, DbError> {
    let count = u16::try_from(cells.len()).map_err(|_| DbError::client("the statement has too many parameters"))?;
    let mut out = count.to_be_bytes().to_vec();
    for cell in cells {
        out.extend(cell.as_ref().map_or(-1, |text| text.len() as i32).to_be_bytes());
        out.extend(cell.iter().flat_map(|text| text.bytes()));
    }
    Ok(out)
}

impl Reply {
    /// Nothing, if the backend broke off before it was ready again.
    pub fn decode(mut bytes: &[u8]) -> Option<Self> {
        let (mut reply, mut current, mut status) = (Self::default(), Rows::default(), None);
        while let Some(&kind) = bytes.split_off_first() {
            let length = number::<4>(&mut bytes)?.checked_sub(4)?;
            let mut body = bytes.split_off(..length)?;
            match kind {
                b'T' => current.columns = list(&mut body, column_name)?,
                b'D' => current.rows.push(list(&mut body, cell)?),
                b'd' => reply.copied.push(body.to_vec()),
                b'C' => {
                    let tag = string(&mut body)?;
                    let affected = tag.rsplit(' ').next()?.parse().unwrap_or(0);
                    reply.answers.push(Rows { affected, ..std::mem::take(&mut current) });
                    reply.tags.push(tag);
                }
                b'I' => reply.answers.push(Rows::default()),
                b'E' if reply.error.is_none() => reply.error = Some(error(body)?),
                b'Z' => status = body.first(),
                _ => {}
            }
        }
        reply.status = match status? {
            b'T' => Status::InTransaction,
            b'E' => Status::Failed,
            _ => Status::Idle,
        };
        Some(reply)
    }
}

fn number<const BYTES: usize>(bytes: &mut &[u8]) -> Option<usize> {
    Some(bytes.split_off(..BYTES)?.iter().fold(0, |number, &byte| number << 8 | usize::from(byte)))
}

fn string(bytes: &mut &[u8]) -> Option<String> {
    let text = bytes.split_off(..=memchr::memchr(0, bytes)?)?;
    Some(String::from_utf8_lossy(&text[..text.len() - 1]).into_owned())
}

fn list<T>(bytes: &mut &[u8], item: fn(&mut &[u8]) -> Option<T>) -> Option<Vec<T>> {
    (0..number::<2>(bytes)?).map(|_| item(bytes)).collect()
}

fn column_name(bytes: &mut &[u8]) -> Option<String> {
    const ORIGIN_AND_TYPE: usize = 18;
    let name = string(bytes)?;
    bytes.split_off(..ORIGIN_AND_TYPE).map(|_| name)
}

fn cell(bytes: &mut &[u8]) -> Option<Cell> {
    const NULL: usize = u32::MAX as usize;
    match number::<4>(bytes)? {
        NULL => Some(None),
        length => Some(Some(String::from_utf8_lossy(bytes.split_off(..length)?).into_owned())),
    }
}

fn error(mut body: &[u8]) -> Option<DbError> {
    let mut fields = Fields::default();
    while let Some(&kind) = body.split_off_first().filter(|kind| **kind != 0) {
        let text = string(&mut body)?;
        match kind {
            b'C' => fields.code = text,
            b'M' => fields.message = text,
            b'D' => fields.detail = Some(text),
            b'H' => fields.hint = Some(text),
            b's' => fields.schema = Some(text),
            b't' => fields.table = Some(text),
            b'c' => fields.column = Some(text),
            b'n' => fields.constraint = Some(text),
            b'P' => fields.position = text.parse().ok(),
            b'W' => fields.context = Some(text),
            b'V' => fields.is_fatal = text != "ERROR",
            _ => {}
        }
    }
    Some(fields.into())
}
