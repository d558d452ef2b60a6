//! A file name for each table that is safe, and distinct, on any file system.

use std::collections::HashMap;

use sha2::{Digest, Sha256};

use crate::schema::Table;

const LONGEST: usize = 100;

/// Each table's file name, without an extension. That is the table's own name where it can be, and otherwise ends in a
/// digest of it, so that it does not depend on the order of the tables.
pub fn file_stems(tables: &[Table]) -> Vec<String> {
    let folded = |id: &str| id.to_uppercase().to_lowercase();
    let ids: Vec<String> = tables.iter().map(Table::id).collect();
    let mut rivals: HashMap<String, Vec<&str>> = HashMap::new();
    for id in &ids {
        rivals.entry(folded(id)).or_default().push(id);
    }
    let stem = |(table, id): (&Table, &String)| {
        let rivals = &rivals[&folded(id)];
        let wins = rivals.len() == 1 || (*id == folded(id) && rivals.iter().filter(|rival| *rival == id).count() == 1);
        let safe = made_safe(id);
        if wins && safe == *id && !is_reserved(id) {
            return safe;
        }
        let digest: String = Sha256::digest(table.sql_name())[..4].iter().map(|byte| format!("{byte:02x}")).collect();
        format!("{}~{digest}", safe.replace('.', "_"))
    };
    tables.iter().zip(&ids).map(stem).collect()
}

fn made_safe(id: &str) -> String {
    let is_safe = |at: usize, c: char| c.is_alphanumeric() || (at > 0 && matches!(c, '.' | '-'));
    id.char_indices().take_while(|(at, _)| *at < LONGEST).map(|(at, c)| if is_safe(at, c) { c } else { '_' }).collect()
}

/// The manifest's name, and the devices of Windows, which it sees whatever follows the first dot.
fn is_reserved(id: &str) -> bool {
    let first = id.split('.').next().unwrap_or_default().to_ascii_lowercase();
    let is_port = matches!(first.as_bytes(), [b'c', b'o', b'm', b'0'..=b'9'] | [b'l', b'p', b't', b'0'..=b'9']);
    is_port || ["", "con", "prn", "aux", "nul"].contains(&first.as_str()) || id.eq_ignore_ascii_case("manifest")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stems(names: &[(&str, &str)]) -> Vec<String> {
        let table =
            |&(schema, name): &(&str, &str)| Table { schema: schema.into(), name: name.into(), ..Table::default() };
        file_stems(&names.iter().map(table).collect::<Vec<_>>())
    }

    #[test]
    fn ordinary_names_are_kept() {
        let names = [("public", "order_items"), ("auth", "users"), ("public", "Post"), ("public", "名前")];
        assert_eq!(stems(&names), ["order_items", "auth.users", "Post", "名前"]);
    }

    #[test]
    fn awkward_names_become_safe_and_distinct() {
        let long = "x".repeat(300);
        let public = ["user", "User", "USER", "../up/one", "..\\up\\one", "a.b", "manifest", "NUL", "-rf", "", &long];
        let mut names: Vec<_> = public.iter().map(|&name| ("public", name)).collect();
        names.extend([("a", "b"), ("aux", "files")]);
        let stems = stems(&names);
        assert_eq!(stems[0], "user");
        assert!(
            stems[1..].iter().all(|stem| stem.contains('~') && !stem.contains(['/', '\\', '.']) && stem.len() < 120)
        );
        let distinct: std::collections::HashSet<_> = stems.iter().map(|stem| stem.to_lowercase()).collect();
        assert_eq!(distinct.len(), names.len());
    }
}
