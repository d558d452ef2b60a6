//! The Supabase CLI's configuration, in either of its forms.

use std::path::Path;

use serde_json::Value;

use super::place;
use crate::input::{read_text, yaml};
use crate::{Error, Result};

/// The settings in a `supabase` folder; null if it has none.
pub fn read(folder: &Path) -> Result<Value> {
    let (jsonc, toml) = (folder.join("config.jsonc"), folder.join("config.toml"));
    if jsonc.is_file() {
        return Ok(yaml::read(&jsonc)?.to_json());
    } else if !toml.is_file() {
        return Ok(Value::Null);
    }
    let file = read_text(&toml)?;
    let table: toml::Table = toml::from_str(&file.text).map_err(|cause: toml::de::Error| {
        let offset = file.text.floor_char_boundary(cause.span().map_or(0, |span| span.start));
        Error::input(format!("invalid TOML: {}", cause.message())).at(&place(&file, offset))
    })?;
    Ok(serde_json::to_value(table).unwrap_or_default())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn configured(name: &str, contents: impl AsRef<[u8]>) -> Result<Value> {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join(name), contents).unwrap();
        read(folder.path())
    }

    #[test]
    fn both_forms_give_the_same_settings() {
        let toml = "\u{feff}url = 'http://a\"//'\r\n[api]\r\nport\t= 1 # port = 9\r\n";
        let jsonc = "// A project\n{\"url\": \"http://a\\\"//\", // \"db\": 9\n /* , */ \"api\": {\"port\": 1,}, }";
        let expected = serde_json::json!({"url": "http://a\"//", "api": {"port": 1}});
        assert_eq!(configured("config.toml", toml).unwrap(), expected);
        assert_eq!(configured("config.jsonc", jsonc).unwrap(), expected);
        assert_eq!(configured("other", "").unwrap(), Value::Null);
    }

    #[test]
    fn a_damaged_file_is_refused_rather_than_ignored() {
        for (name, contents, place) in [
            ("config.toml", &b"[api]\nport 1"[..], "config.toml:2:6"),
            ("config.toml", b"# Zo\xc3\xab\n# Zo\xeb", "config.toml:2"),
            ("config.jsonc", b"{\n\"a\" 1}", "config.jsonc:2:5"),
        ] {
            let refusal = configured(name, contents).unwrap_err().to_string();
            assert!(refusal.contains(place), "{refusal}");
        }
    }
}
