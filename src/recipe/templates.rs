//! The ready-made schemas that are built into the binary, each with a seed file.

use std::sync::Arc;

use crate::error::SourceFile;
use crate::{Error, Result, input};

pub const PREFIX: &str = "template:";

#[derive(Debug, PartialEq, Eq)]
pub struct Template {
    pub name: &'static str,
    pub seed_file: &'static str,
}

pub static ALL: &[Template] = &[];

/// One or more templates, as `template:shop+fintech` names them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Templates(Vec<&'static Template>);

/// `None` if the text does not start with [`PREFIX`].
pub fn named(text: &str) -> Option<Result<Templates>> {
    let find = |name: &str| {
        let found = ALL.iter().find(|template| template.name.eq_ignore_ascii_case(name.trim()));
        found.ok_or_else(|| Error::unknown("template", name, ALL.iter().map(|template| template.name)))
    };
    Some(text.strip_prefix(PREFIX)?.split(['+', ',']).map(find).collect::<Result<_>>().map(Templates))
}

impl Templates {
    pub fn seed_file(&self) -> Arc<SourceFile> {
        let names: Vec<String> = self.0.iter().map(|template| format!("{PREFIX}{}", template.name)).collect();
        match self.0[..] {
            [template] => input::source(&names[0], template.seed_file),
            _ => input::source(names.join(", "), format!("extends: {names:?}")),
        }
    }
}
