//! Takes a value out of a response, for later cases to use.

use fancy_regex::Regex;
use serde_json::{Value, json};
use serde_json_path::JsonPath;

use super::json::{brief, text};
use super::response::Response;
use crate::error::Placed;
use crate::{Error, Result};

#[derive(Clone, Debug)]
pub struct Extraction {
    pub name: Placed<String>,
    pub from: Part,
    pub path: Option<JsonPath>,
    /// Searches what the path found, or else the whole part.
    pub regex: Option<Regex>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Data,
    Error,
    Http,
    All,
}

impl Part {
    pub const NAMES: [(&str, Self); 4] =
        [("data", Self::Data), ("error", Self::Error), ("http", Self::Http), ("all", Self::All)];

    fn of(self, response: &Response) -> Value {
        match self {
            Self::Data => response.data.clone(),
            Self::Error => json!(response.error),
            Self::Http => {
                json!({"status": response.status, "statusText": response.status_text, "count": response.count})
            }
            Self::All => json!(response),
        }
    }
}

impl Extraction {
    /// The value, or what was searched in vain.
    pub fn apply(&self, response: &Response) -> Result<Value, String> {
        let part = self.from.of(response);
        let missed = |what: &str| match &response.error {
            Some(_) if self.from == Part::Data => response.to_string(),
            _ => format!("the {what} finds nothing in {}", brief(&part)),
        };
        let found = match self.path.as_ref().map(|path| path.query(&part).all()).as_deref() {
            None => part.clone(),
            Some([]) => return Err(missed("path")),
            Some([one]) => (*one).clone(),
            Some(several) => several.iter().copied().cloned().collect(),
        };
        let Some(regex) = &self.regex else { return Ok(found) };
        let searched = text(&found);
        let groups = regex.captures(&*searched).ok().flatten().ok_or_else(|| missed("regular expression"))?;
        Ok(groups.get(1).or_else(|| groups.get(0)).map(|group| group.as_str()).into())
    }
}

/// A JSON path, whose leading `$` may be left out.
pub fn json_path(path: &str) -> Result<JsonPath> {
    let start = match path.chars().next() {
        Some('$') => "",
        None | Some('[' | '.') => "$",
        Some(_) => "$.",
    };
    JsonPath::parse(&format!("{start}{path}")).map_err(|_| {
        Error::input(format!("`{path}` is not a JSON path")).help("write it like `[0].id` or `owner.email`")
    })
}

pub fn regex(pattern: &str) -> Result<Regex> {
    Regex::new(pattern).map_err(|cause| Error::input(format!("`{pattern}` is not a regular expression: {cause}")))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn extracted(from: Part, path: Option<&str>, pattern: Option<&str>) -> Result<Value, String> {
        let response = Response::success(200, json!([{"id": 7, "tag": "AB-12"}, {"id": 8}]), None);
        let (path, regex) = (path.map(|path| json_path(path).unwrap()), pattern.map(|pattern| regex(pattern).unwrap()));
        Extraction { name: "x".to_owned().into(), from, path, regex }.apply(&response)
    }

    #[test]
    fn a_path_keeps_the_type_of_what_it_finds() {
        assert_eq!(extracted(Part::Data, Some("[0].id"), None), Ok(json!(7)));
        assert_eq!(extracted(Part::Data, Some("$[*].id"), None), Ok(json!([7, 8])));
        assert_eq!(extracted(Part::Http, Some("status"), None), Ok(json!(200)));
        assert_eq!(extracted(Part::All, Some("data[1].id"), None), Ok(json!(8)));
        assert!(extracted(Part::Data, Some("[2].id"), None).unwrap_err().contains("finds nothing"));
    }

    #[test]
    fn a_regex_gives_its_first_group_or_else_the_whole_match() {
        assert_eq!(extracted(Part::Data, None, Some(r"[A-Z]+-(\d+)")), Ok(json!("12")));
        assert_eq!(extracted(Part::Data, Some("[0].tag"), Some("^[A-Z]+")), Ok(json!("AB")));
    }
}
