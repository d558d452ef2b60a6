//! The ready-made projects under `templates/`, which are built into the binary.

use std::fmt;
use std::sync::Arc;

use crate::error::SourceFile;
use crate::{Error, Result, input};

pub const PREFIX: &str = "template:";

#[derive(Debug, PartialEq, Eq)]
pub struct Template {
    pub name: &'static str,
    /// Without the SQL of the template that it builds on.
    pub sql: &'static str,
    /// With that template's tables.
    pub snapshot: &'static str,
    pub seed_file: &'static str,
    pub plan: &'static str,
}

macro_rules! templates {
    ($($name:literal),*) => {
        &[$(Template {
            name: $name,
            sql: include_str!(concat!("../../templates/", $name, "/schema.sql")),
            snapshot: include_str!(concat!("../../templates/", $name, "/snapshot.json")),
            seed_file: include_str!(concat!("../../templates/", $name, "/seed.yaml")),
            plan: include_str!(concat!("../../templates/", $name, "/seed.test.yaml")),
        }),*]
    };
}

/// The others build on the first. No two have a table or a type of the same name, so any of them combine.
static ALL: &[Template] = templates!["core", "saas", "shop", "bookstore", "fintech", "healthcare"];

/// The templates that `template:shop+fintech` names and the one that they build on, in a fixed order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Templates(Vec<&'static Template>);

/// `None` if the text does not start with [`PREFIX`].
pub fn named(text: &str) -> Option<Result<Templates>> {
    text.strip_prefix(PREFIX).map(Templates::parse)
}

impl Templates {
    /// Reads names that are joined by `+` or `,`.
    pub fn parse(names: &str) -> Result<Self> {
        let position = |name: &str| {
            let found = ALL.iter().position(|template| template.name.eq_ignore_ascii_case(name.trim()));
            found.ok_or_else(|| Error::unknown("template", name, ALL.iter().map(|template| template.name)))
        };
        let mut positions = names.split(['+', ',']).map(position).chain([Ok(0)]).collect::<Result<Vec<_>>>()?;
        positions.sort_unstable();
        positions.dedup();
        Ok(Self(positions.into_iter().map(|position| &ALL[position]).collect()))
    }

    pub fn all(&self) -> &[&'static Template] {
        &self.0
    }

    /// Those that none of the others builds on.
    pub fn outermost(&self) -> &[&'static Template] {
        &self.0[usize::from(self.0.len() > 1)..]
    }

    pub fn seed_file(&self) -> Arc<SourceFile> {
        let names: Vec<String> = self.outermost().iter().map(|template| format!("{PREFIX}{}", template.name)).collect();
        match self.outermost() {
            [template] => input::source(self.to_string(), template.seed_file),
            _ => input::source(self.to_string(), format!("extends: {names:?}")),
        }
    }

    /// The cases of them all, as one plan.
    pub fn plan(&self) -> Arc<SourceFile> {
        let cases = self.0.iter().flat_map(|template| template.plan.lines().skip(1));
        let text: String = ["cases:"].into_iter().chain(cases).flat_map(|line| [line, "\n"]).collect();
        input::source(format!("{self}.test.yaml"), text)
    }

    /// Their SQL, under names that sort in the order to run it in.
    pub fn migrations(&self) -> Vec<Arc<SourceFile>> {
        let file = |(index, template): (usize, &&Template)| {
            input::source(format!("{:04}_{}.sql", index + 1, template.name), template.sql.replace('\r', ""))
        };
        self.0.iter().enumerate().map(file).collect()
    }
}

impl fmt::Display for Templates {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{PREFIX}{}", self.outermost().iter().map(|template| template.name).collect::<Vec<_>>().join("+"))
    }
}
