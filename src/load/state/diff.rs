//! Compares two states: rows by their primary key, or whole where a table has none.

use std::collections::BTreeMap;
use std::fmt;

use super::State;
use super::outline::SavedTable;
use crate::Result;
use crate::load::list;

pub enum Difference {
    Schema(String),
    Rows { table: String, added: Vec<String>, removed: Vec<String>, changed: Vec<String> },
    Sequence { name: String, before: (i64, bool), after: (i64, bool) },
}

/// A table's rows, each as its line.
type Lines = Vec<String>;

/// What it takes to get from `before` to `after`. Rows are compared in the tables whose columns are the same.
pub fn differences(before: &mut State, after: &mut State) -> Result<Vec<Difference>> {
    let schema = before.outline.schema_differences(&after.outline);
    let mut differences: Vec<Difference> = schema.into_iter().map(Difference::Schema).collect();
    let (mut earlier, mut later) = (Tables::of(before), Tables::of(after));
    while let Some((table, old)) = earlier.next()? {
        if let Some(new) = later.take(&table)? {
            differences.extend(compare(&table, &old, &new));
        }
    }
    for (name, &before) in &before.outline.sequences {
        let after = after.outline.sequences.get(name).copied().filter(|&after| after != before);
        differences.extend(after.map(|after| Difference::Sequence { name: name.clone(), before, after }));
    }
    Ok(differences)
}

/// Reads a state a table at a time. Two states of one schema have one order, so little is ever held back.
struct Tables<'a> {
    state: &'a mut State,
    read: usize,
    held_back: Vec<(SavedTable, Lines)>,
}

impl<'a> Tables<'a> {
    fn of(state: &'a mut State) -> Self {
        Self { state, read: 0, held_back: Vec::new() }
    }

    fn next(&mut self) -> Result<Option<(SavedTable, Lines)>> {
        let Some(table) = self.state.outline.tables.get(self.read).cloned() else { return Ok(None) };
        self.read += 1;
        let line = |_| {
            let mut line = Vec::new();
            self.state.read_row(&mut line)?;
            Ok(String::from_utf8_lossy(&line).trim_end_matches('\n').to_owned())
        };
        let lines = (0..table.rows).map(line).collect::<Result<_>>()?;
        Ok(Some((table, lines)))
    }

    fn take(&mut self, like: &SavedTable) -> Result<Option<Lines>> {
        loop {
            if let Some(place) = self.held_back.iter().position(|(table, _)| table.id() == like.id()) {
                let (table, lines) = self.held_back.swap_remove(place);
                return Ok((table.columns == like.columns).then_some(lines));
            }
            let Some(next) = self.next()? else { return Ok(None) };
            self.held_back.push(next);
        }
    }
}

fn compare(table: &SavedTable, old: &Lines, new: &Lines) -> Option<Difference> {
    // What is left of a line's count, once those that both sides hold have cancelled out.
    let mut surplus: BTreeMap<&str, i64> = BTreeMap::new();
    for (line, side) in old.iter().map(|line| (line, -1)).chain(new.iter().map(|line| (line, 1))) {
        *surplus.entry(line).or_default() += side;
    }
    let only = |side: i64| surplus.iter().flat_map(move |(line, count)| (0..count * side).map(move |_| *line));
    let key: Option<Vec<usize>> = table.key.iter().map(|name| table.columns.iter().position(|it| it == name)).collect();
    let (added, removed, changed) = match key.filter(|key| !key.is_empty()) {
        Some(key) => pair_by_key(table, &key, only(-1), only(1)),
        None => (only(1).map(|_| String::new()).collect(), only(-1).map(|_| String::new()).collect(), Vec::new()),
    };
    let differs = !(added.is_empty() && removed.is_empty() && changed.is_empty());
    differs.then(|| Difference::Rows { table: table.id(), added, removed, changed })
}

/// The keys that were added, removed and changed. Values are never shown, since some are secret.
fn pair_by_key<'a>(
    table: &SavedTable,
    key: &[usize],
    old: impl Iterator<Item = &'a str>,
    new: impl Iterator<Item = &'a str>,
) -> (Vec<String>, Vec<String>, Vec<String>) {
    let keyed = |line: &'a str| {
        let cells: Vec<&str> = line.split('\t').collect();
        (key.iter().filter_map(|&place| cells.get(place).copied()).collect::<Vec<_>>().join("/"), cells)
    };
    let mut old: BTreeMap<String, Vec<&str>> = old.map(keyed).collect();
    let (mut added, mut changed) = (Vec::new(), Vec::new());
    for (key, cells) in new.map(keyed) {
        let Some(before) = old.remove(&key) else {
            added.push(key);
            continue;
        };
        let columns = table.columns.iter().zip(before.iter().zip(&cells)).filter(|(_, (was, is))| was != is);
        changed.push(format!("{key} ({})", list(columns.map(|(name, _)| name))));
    }
    (added, old.into_keys().collect(), changed)
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Schema(difference) => write!(f, "schema: {difference}"),
            Self::Rows { table, added, removed, changed } => {
                write!(f, "{table}: {} added, {} removed, {} changed", added.len(), removed.len(), changed.len())?;
                for (sign, keys) in [('+', added), ('-', removed), ('~', changed)] {
                    if keys.first().is_some_and(|key| !key.is_empty()) {
                        write!(f, "\n  {sign} {}", list(keys))?;
                    }
                }
                Ok(())
            }
            Self::Sequence { name, before, after } => {
                let place =
                    |&(value, is_called): &(i64, bool)| format!("{}{value}", if is_called { "" } else { "before " });
                write!(f, "sequence {}: {} -> {}", name.trim_start_matches("public."), place(before), place(after))
            }
        }
    }
}
