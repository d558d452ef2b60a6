//! JSON in which each row holds the rows that belong to it.
//!
//! A table goes inside the parent of its first foreign key that is required, so every row appears exactly once. Unlike
//! the other formats, this keeps an index in memory: a key and a number for each nested row.

use std::collections::HashMap;
use std::io::Write;

use super::Output;
use super::stream::put;
use crate::Result;
use crate::format::{JsonObject, write_json_string};
use crate::rows::{Cursor, Row, TableRows};
use crate::schema::{ForeignKey, Type};

/// How one table hangs from another.
struct Link<'a> {
    child: TableRows<'a>,
    parent: usize,
    columns: Vec<usize>,
    parent_columns: Vec<usize>,
}

struct Node<'a> {
    object: JsonObject<'a>,
    cursor: Cursor<'a>,
    branches: Vec<Branch<'a>>,
}

struct Branch<'a> {
    /// `,"name":[`
    opening: Vec<u8>,
    parent_columns: Vec<usize>,
    /// The numbers of the rows that hold each parent's key.
    index: HashMap<Vec<u8>, Vec<u64>>,
    node: Node<'a>,
}

impl<'a> Output<'a> {
    pub(super) fn write_nested(&self, out: &mut dyn Write) -> Result<()> {
        let all = self.blueprint.tables();
        let links: Vec<Link<'a>> = (0..all.len()).filter_map(|at| first_link(all[at], &all[..at])).collect();
        if self.is_one_table {
            self.write_roots(self.tables[0], &links, "\n", out)?;
            return put(out, "\n");
        }
        let is_root = |rows: &&TableRows<'a>| {
            !self.settings.tables.is_empty() || links.iter().all(|link| link.child.index() != rows.index())
        };
        put(out, "{")?;
        for (place, &rows) in self.tables.iter().filter(is_root).enumerate() {
            let mut key = Vec::from(if place == 0 { "\n  " } else { ",\n  " });
            write_json_string(rows.table().id().as_bytes(), &mut key);
            put(out, [&key[..], b": "].concat())?;
            self.write_roots(rows, &links, "\n  ", out)?;
        }
        put(out, "\n}\n")
    }

    fn write_roots(&self, rows: TableRows<'a>, links: &[Link<'a>], margin: &str, out: &mut dyn Write) -> Result<()> {
        let (mut node, range, name) = (self.node(rows, links)?, self.layout(rows).rows, rows.table().id());
        let mut line = Vec::new();
        put(out, "[")?;
        for number in range.clone() {
            line.clear();
            line.extend([if number == range.start { "" } else { "," }, margin, "  "].into_iter().flat_map(str::bytes));
            let count = node.write(number, &mut line)?;
            put(out, &line)?;
            (self.progress)(&name, count)?;
        }
        put(out, [margin, "]"].concat())
    }

    fn node(&self, rows: TableRows<'a>, links: &[Link<'a>]) -> Result<Node<'a>> {
        let branch = |link: &Link<'a>| {
            let mut name = link.child.table().id();
            while rows.table().position(&name).is_some() {
                name.push_str("_rows");
            }
            let mut opening = vec![b','];
            write_json_string(name.as_bytes(), &mut opening);
            opening.extend_from_slice(b":[");
            let (index, node) = (index(link)?, self.node(link.child, links)?);
            Ok(Branch { opening, parent_columns: link.parent_columns.clone(), index, node })
        };
        let branches = links.iter().filter(|link| link.parent == rows.index()).map(branch).collect::<Result<_>>()?;
        Ok(Node { object: JsonObject::new(&self.layout(rows)), cursor: rows.cursor(), branches })
    }
}

impl Node<'_> {
    /// Appends a row with all that belongs to it, and says how many rows that was.
    fn write(&mut self, number: u64, out: &mut Vec<u8>) -> Result<u64> {
        let (row, mut count) = (self.cursor.row(number)?, 1);
        self.object.write(row, out);
        for branch in &mut self.branches {
            out.pop();
            out.extend_from_slice(&branch.opening);
            let children = branch.index.get(&key(row, &branch.parent_columns));
            for (place, &child) in children.into_iter().flatten().enumerate() {
                out.extend((place > 0).then_some(b','));
                count += branch.node.write(child, out)?;
            }
            out.extend_from_slice(b"]}");
        }
        Ok(count)
    }
}

/// The first foreign key by which every row of `child` is sure to find a row among those `earlier` in the output.
fn first_link<'a>(child: TableRows<'a>, earlier: &[TableRows<'a>]) -> Option<Link<'a>> {
    let link = |key: &ForeignKey| {
        let parent = *earlier.iter().find(|rows| rows.table().id() == key.parent)?;
        let (columns, parent_columns) = (written(child, &key.columns)?, written(parent, &key.parent_columns)?);
        let is_sure = columns.iter().zip(&parent_columns).all(|(&ours, &theirs)| {
            let (ours, theirs) = (&child.table().columns[ours], &parent.table().columns[theirs]);
            ours.is_required() && are_spelled_alike(&ours.ty, &theirs.ty)
        });
        let link = Link { child, parent: parent.index(), columns, parent_columns };
        (is_sure && parent.table().existing.total == 0).then_some(link)
    };
    child.table().foreign_keys.iter().filter_map(link).min_by_key(|link| link.columns.iter().max().copied())
}

fn written(rows: TableRows<'_>, names: &[String]) -> Option<Vec<usize>> {
    names.iter().map(|name| rows.table().position(name).filter(|place| rows.columns().contains(place))).collect()
}

fn are_spelled_alike(a: &Type, b: &Type) -> bool {
    match (a.base(), b.base()) {
        (Type::Integer { .. }, Type::Integer { .. }) => true,
        (Type::Text { padded: false, .. }, Type::Text { padded: false, .. }) => true,
        (a, b) => a == b,
    }
}

fn index(link: &Link<'_>) -> Result<HashMap<Vec<u8>, Vec<u64>>> {
    let (mut cursor, mut index) = (link.child.cursor(), HashMap::<_, Vec<_>>::new());
    for number in 0..link.child.len() {
        index.entry(key(cursor.row(number)?, &link.columns)).or_default().push(number);
    }
    Ok(index)
}

/// No cell holds a zero byte.
fn key(row: &Row, columns: &[usize]) -> Vec<u8> {
    columns.iter().flat_map(|&place| row.bytes(place).unwrap_or_default().iter().chain(b"\0")).copied().collect()
}
