//! Limits on text, from the patterns and separators that rules use.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use regex_syntax::escape;
use regex_syntax::hir::{Class, ClassUnicodeRange, HirKind};

use crate::values::{Limits, Pattern};

/// Compiles each pattern once, since a rule across columns is narrowed again in every row.
pub(super) fn matching(source: &str) -> Option<Limits> {
    const MOST_KEPT: usize = 4096;
    static COMPILED: LazyLock<Mutex<HashMap<String, Option<Arc<Pattern>>>>> = LazyLock::new(Mutex::default);
    let mut compiled = COMPILED.lock().unwrap_or_else(PoisonError::into_inner);
    if !compiled.contains_key(source) {
        if compiled.len() == MOST_KEPT {
            compiled.clear();
        }
        compiled.insert(source.into(), Pattern::new(source).ok());
    }
    Some(Limits { patterns: vec![compiled[source].clone()?], ..Limits::default() })
}

/// Text in which a pattern is not found, if that pattern is one class of characters, as in `code !~ '[^0-9]'`.
pub(super) fn lacking(source: &str) -> Option<Limits> {
    let hir = regex_syntax::parse(source).ok()?;
    let one = match hir.kind() {
        HirKind::Repetition(run) if run.min == 1 => &run.sub,
        _ => &hir,
    };
    let HirKind::Class(Class::Unicode(class)) = one.kind() else { return None };
    let mut others = class.clone();
    others.negate();
    let range =
        |range: &ClassUnicodeRange| format!(r"\x{{{:x}}}-\x{{{:x}}}", u32::from(range.start()), u32::from(range.end()));
    matching(&format!("^[{}]*$", others.iter().map(range).collect::<String>()))
}

/// Text that a `LIKE` pattern matches. `_` is taken for itself.
pub(super) fn like(pattern: &str) -> Limits {
    let (mut pieces, mut piece, mut letters) = (Vec::new(), String::new(), pattern.chars());
    while let Some(letter) = letters.next() {
        match letter {
            '%' => pieces.push(std::mem::take(&mut piece)),
            '\\' => piece.extend(letters.next()),
            _ => piece.push(letter),
        }
    }
    match pieces.split_first() {
        None => Limits { choices: Some(vec![piece]), ..Limits::default() },
        Some((prefix, infixes)) => {
            Limits { prefix: prefix.clone(), infixes: infixes.to_vec(), suffix: piece, ..Limits::default() }
        }
    }
}

/// The ways for `part` to be the field at a place, from 1, among those that `separator` divides.
pub(super) fn with_field(separator: &str, place: i64, part: &str) -> Vec<Limits> {
    let at_start = Limits { prefix: format!("{part}{separator}"), ..Limits::default() };
    let at_end = Limits { suffix: format!("{separator}{part}"), ..Limits::default() };
    let (gap, field) = (escape(separator), "[a-z0-9-]");
    let inside = || matching(&format!("^(?:{field}+{gap}){{{}}}{}{gap}{field}+$", place - 1, escape(part)));
    match place {
        1 => vec![at_start],
        2 if separator == "@" => vec![at_end],
        2.. => inside().into_iter().collect(),
        _ => vec![at_end],
    }
}

/// Text that `decode` turns into an allowed number of bytes.
pub(super) fn encoding(format: &str, bytes: &Limits) -> Option<Limits> {
    let count = 24.clamp(bytes.min_length, bytes.max_length.unwrap_or(u32::MAX).max(bytes.min_length));
    let ending = ["", "[A-Za-z0-9][AQgw]==", "[A-Za-z0-9]{2}[AEIMQUYcgkosw048]="][count as usize % 3];
    match format {
        "hex" => matching(&format!("^[0-9a-f]{{{}}}$", 2 * u64::from(count))),
        "base64" => matching(&format!("^[A-Za-z0-9]{{{}}}{ending}$", u64::from(count) / 3 * 4)),
        _ => None,
    }
}
