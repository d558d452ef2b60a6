//! Rules between rows: unique keys and exclusion constraints.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

use super::{compile_over, slots_of};
use crate::expr::{Context, Expr, Fault, Inputs, Value};
use crate::schema::{Exclusion, KeyPart, Table, Type, Unique};

/// Two rows conflict when their `equal` parts are equal and their `related` parts stand in their relations.
/// What we cannot evaluate is replaced by something stricter.
#[derive(Clone, Debug, Default)]
pub struct Key {
    pub name: String,
    equal: Vec<Part>,
    related: Vec<(Expr, String)>,
    pub predicate: Option<Expr>,
    pub nulls_not_distinct: bool,
    /// Every column that it reads, sorted.
    pub columns: Vec<usize>,
    /// The columns whose differing values are enough to keep two rows apart, sorted.
    pub separators: Vec<usize>,
    /// Whether some part or the predicate could not be evaluated, and was replaced.
    pub is_approximate: bool,
}

#[derive(Clone, Debug)]
enum Part {
    /// A column whose values are equal only when their text is.
    Verbatim(usize),
    /// A text column that ignores case.
    Folded(usize),
    Computed(Expr),
}

/// The expression behind a part that is a generated column. Where we cannot compute it, its inputs are kept apart.
fn generation_of(table: &Table, part: &KeyPart) -> Option<KeyPart> {
    let KeyPart::Column(name) = part else { return None };
    let expression = table.columns[table.position(name)?].generated.clone()?;
    let words: Vec<&str> = expression.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
    let columns =
        table.columns.iter().map(|column| column.name.clone()).filter(|name| words.contains(&&**name)).collect();
    Some(KeyPart::Expression { expression, columns })
}

impl Key {
    pub fn unique(table: &Table, unique: &Unique, context: Context<'_>) -> Self {
        let parts = unique.parts.iter().map(|part| (part, "="));
        let key = Self::new(table, &unique.name, parts, unique.predicate.as_deref(), context);
        Self { nulls_not_distinct: unique.nulls_not_distinct, ..key }
    }

    pub(super) fn exclusion(table: &Table, exclusion: &Exclusion, context: Context<'_>) -> Self {
        let parts = exclusion.parts.iter().map(|(part, operator)| (part, operator.as_str()));
        Self::new(table, &exclusion.name, parts, exclusion.predicate.as_deref(), context)
    }

    fn new<'a>(
        table: &Table,
        name: &str,
        parts: impl Iterator<Item = (&'a KeyPart, &'a str)>,
        predicate: Option<&str>,
        context: Context<'_>,
    ) -> Self {
        let compile = |source: &str| compile_over(table, source, context).ok().map(|compiled| compiled.expr);
        let input =
            |name: &String| table.position(name).map(|slot| Expr::Input { slot, ty: table.columns[slot].ty.clone() });
        let mut key = Self { name: name.into(), predicate: predicate.and_then(compile), ..Self::default() };
        key.is_approximate = predicate.is_some() && key.predicate.is_none();
        key.columns = slots_of(&key.predicate);
        for (part, operator) in parts {
            let generation = generation_of(table, part)
                .filter(|it| matches!(it, KeyPart::Expression { expression, .. } if compile(expression).is_none()));
            let part = generation.as_ref().unwrap_or(part);
            key.is_approximate |=
                matches!(part, KeyPart::Expression { expression, .. } if compile(expression).is_none());
            let exprs: Vec<Expr> = match part {
                KeyPart::Column(name) => input(name).into_iter().collect(),
                KeyPart::Expression { expression, columns } => match compile(expression) {
                    Some(expr) => vec![expr],
                    None if operator == "=" => columns.iter().filter_map(input).collect(),
                    None => Vec::new(),
                },
            };
            key.columns.extend(slots_of(&exprs));
            for expr in exprs {
                if operator == "=" {
                    key.separators.extend(preserved_column(&expr));
                    key.equal.push(Part::of(expr));
                } else {
                    key.related.push((expr, operator.into()));
                }
            }
        }
        for columns in [&mut key.columns, &mut key.separators] {
            columns.sort_unstable();
            columns.dedup();
        }
        key
    }

    pub fn is_exclusion(&self) -> bool {
        !self.related.is_empty()
    }

    /// Whether it is unique over exactly its separators, in every row.
    pub fn is_plain(&self) -> bool {
        self.predicate.is_none() && self.related.is_empty() && self.columns == self.separators
    }

    /// Whether a NULL in this column is enough to keep a row out of conflicts.
    pub fn is_escaped_by_null(&self, column: usize) -> bool {
        let is_column = |part: &Part| match part {
            Part::Verbatim(slot) | Part::Folded(slot) | Part::Computed(Expr::Input { slot, .. }) => *slot == column,
            Part::Computed(_) => false,
        };
        !self.nulls_not_distinct && self.equal.iter().any(is_column)
    }

    /// The hash of the row's equal parts, or `None` if the key does not apply to the row.
    fn digest(&self, row: &dyn Inputs, scratch: &mut Vec<u8>) -> Result<Option<u64>, Fault> {
        if let Some(predicate) = &self.predicate
            && predicate.test(row)? != Some(true)
        {
            return Ok(None);
        }
        let mut digest = 0;
        for part in &self.equal {
            digest = match part.bytes(row, scratch)? {
                Some(bytes) => hash(digest, bytes),
                None if self.nulls_not_distinct => mix(digest, u64::MAX),
                None => return Ok(None),
            };
        }
        Ok(Some(digest))
    }

    fn related_values(&self, row: &dyn Inputs) -> Result<Option<Vec<Value<'static>>>, Fault> {
        let values = self.related.iter().map(|(expr, _)| expr.eval(row).map(Value::into_owned));
        Ok(Some(values.collect::<Result<Vec<_>, _>>()?).filter(|values| !values.contains(&Value::Null)))
    }
}

impl Part {
    fn of(expr: Expr) -> Self {
        let Expr::Input { slot, ty } = &expr else { return Self::Computed(expr) };
        match ty.base() {
            Type::Text { folded: true, .. } => Self::Folded(*slot),
            Type::Text { padded: false, .. } | Type::Integer { .. } | Type::Uuid | Type::Bool | Type::Enum { .. } => {
                Self::Verbatim(*slot)
            }
            _ => Self::Computed(expr),
        }
    }

    /// Bytes that are equal when the part's values are, or `None` for NULL.
    #[inline]
    fn bytes<'a>(&self, row: &'a dyn Inputs, scratch: &'a mut Vec<u8>) -> Result<Option<&'a [u8]>, Fault> {
        scratch.clear();
        match self {
            Self::Verbatim(slot) => return row.utf8(*slot),
            Self::Folded(slot) => {
                let Some(text) = row.utf8(*slot)? else { return Ok(None) };
                for letter in String::from_utf8_lossy(text).trim_end_matches(' ').chars().flat_map(char::to_lowercase) {
                    scratch.extend_from_slice(letter.encode_utf8(&mut [0; 4]).as_bytes());
                }
            }
            Self::Computed(expr) => match expr.eval(row)? {
                Value::Null => return Ok(None),
                value => value.write_key(scratch),
            },
        }
        Ok(Some(scratch))
    }
}

/// The column whose differences, letter case and outer blanks aside, survive the expression.
pub fn preserved_column(expr: &Expr) -> Option<usize> {
    match expr {
        Expr::Input { slot, .. } => Some(*slot),
        Expr::Cast(inner, Type::Text { max: None, .. }) => preserved_column(inner),
        Expr::Call(callee, arguments) => match (callee.name(), arguments.as_slice()) {
            ("lower" | "upper" | "btrim" | "md5", [inner]) | ("coalesce", [inner, Expr::Const(_)]) => {
                preserved_column(inner)
            }
            _ => None,
        },
        _ => None,
    }
}

/// The keys that rows hold so far. Only their hashes are kept: a false match costs one more attempt at a row.
#[derive(Clone, Debug, Default)]
pub struct Taken {
    holders: ByDigest<u64>,
    related: ByDigest<Vec<(u64, Vec<Value<'static>>)>>,
}

type ByDigest<T> = HashMap<u64, T, BuildHasherDefault<Prehashed>>;

impl Taken {
    /// The position of an earlier row that this one conflicts with.
    pub fn conflict(&self, key: &Key, row: &dyn Inputs, scratch: &mut Vec<u8>) -> Result<Option<u64>, Fault> {
        let Some(digest) = key.digest(row, scratch)? else { return Ok(None) };
        if !key.is_exclusion() {
            return Ok(self.holders.get(&digest).copied());
        }
        let Some(values) = key.related_values(row)? else { return Ok(None) };
        let conflicts = |theirs: &[Value<'_>]| {
            let mut pairs = key.related.iter().zip(values.iter().zip(theirs));
            pairs.all(|((_, operator), (ours, theirs))| ours.relates(operator, theirs).unwrap_or(true))
        };
        let mut rivals = self.related.get(&digest).into_iter().flatten();
        Ok(rivals.find(|(_, theirs)| conflicts(theirs)).map(|(position, _)| *position))
    }

    pub fn insert(&mut self, key: &Key, row: &dyn Inputs, position: u64, scratch: &mut Vec<u8>) {
        let Ok(Some(digest)) = key.digest(row, scratch) else { return };
        if !key.is_exclusion() {
            self.holders.entry(digest).or_insert(position);
        } else if let Ok(Some(values)) = key.related_values(row) {
            self.related.entry(digest).or_default().push((position, values));
        }
    }
}

/// Our own, because a false match changes a row, and so must happen alike on every machine and compiler.
fn hash(state: u64, bytes: &[u8]) -> u64 {
    let state = mix(state ^ 0x243f_6a88_85a3_08d3, bytes.len() as u64);
    let Some(last) = bytes.last_chunk() else {
        return mix(state, bytes.iter().fold(0, |word, byte| word << 8 | u64::from(*byte)));
    };
    let words = bytes[..bytes.len() - 1].as_chunks().0.iter().chain([last]);
    words.fold(state, |state, word| mix(state, u64::from_le_bytes(*word)))
}

fn mix(state: u64, word: u64) -> u64 {
    let product = u128::from(state ^ word) * 0x9e37_79b9_7f4a_7c15;
    ((product >> 64) as u64 ^ product as u64).wrapping_add(state.rotate_left(23))
}

#[derive(Default)]
struct Prehashed(u64);

impl Hasher for Prehashed {
    fn write(&mut self, bytes: &[u8]) {
        self.0 = hash(self.0, bytes);
    }

    fn write_u64(&mut self, digest: u64) {
        self.0 = digest;
    }

    fn finish(&self) -> u64 {
        self.0
    }
}
