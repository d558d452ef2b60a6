//! The one error type: what went wrong, where, and what to do about it.

use std::fmt;
use std::sync::Arc;

/// A result whose error is this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Whose fault an [`Error`] is. The command line turns this into its exit code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A test, check or validation ran and failed.
    Failed,
    /// Bad usage or a bad input file.
    Input,
    /// The database or the network failed.
    Database,
}

/// Anything that stops a job. Its text names the cause, the place in the user's file if there is one, and the fix.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    place: Option<Place>,
    help: Option<String>,
    sqlstate: Option<String>,
}

impl Error {
    pub(crate) fn failed(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Failed, message.into())
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message.into())
    }

    pub(crate) fn database(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Database, message.into())
    }

    fn new(kind: ErrorKind, message: String) -> Self {
        Self(Box::new(Details { kind, message, place: None, help: None, sqlstate: None }))
    }

    /// Points at the place that is wrong, unless a more exact one is already known.
    pub(crate) fn at<'a>(mut self, place: impl Into<Option<&'a Place>>) -> Self {
        self.0.place = self.0.place.or_else(|| place.into().cloned());
        self
    }

    /// Starts the message with what it is about.
    pub(crate) fn about(mut self, subject: &str) -> Self {
        self.0.message = format!("{subject}: {}", self.0.message);
        self
    }

    /// Says how to fix it.
    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// "unknown table `pest`", with the nearest of the `known` names as the fix.
    pub(crate) fn unknown<S: AsRef<str>>(what: &str, name: &str, known: impl IntoIterator<Item = S>) -> Self {
        const FEW_ENOUGH_TO_LIST: usize = 12;
        let known: Vec<S> = known.into_iter().collect();
        let known: Vec<&str> = known.iter().map(AsRef::as_ref).collect();
        let error = Self::input(format!("unknown {what} `{name}`"));
        let likeness = |other: &str| strsim::jaro_winkler(&name.to_lowercase(), &other.to_lowercase());
        match known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
            None => error,
            Some(nearest) if likeness(nearest) < 0.75 && known.len() <= FEW_ENOUGH_TO_LIST => {
                error.help(format!("choose from {}", known.join(", ")))
            }
            Some(nearest) => error.help(format!("did you mean `{nearest}`?")),
        }
    }

    /// The choice whose name is `text` in any letter case, or else [`Error::unknown`].
    pub(crate) fn choose<T: Copy>(what: &str, text: &str, choices: &[T], name: fn(T) -> &'static str) -> Result<T> {
        let found = choices.iter().copied().find(|&choice| name(choice).eq_ignore_ascii_case(text));
        found.ok_or_else(|| Self::unknown(what, text, choices.iter().map(|&choice| name(choice))))
    }

    pub(crate) fn with_sqlstate(mut self, code: &str) -> Self {
        self.0.sqlstate = (!code.is_empty()).then(|| code.into());
        self
    }

    /// The code with which the database refused a statement, such as `42501` for a row that a policy forbids.
    pub fn sqlstate(&self) -> Option<&str> {
        self.0.sqlstate.as_deref()
    }

    /// Whose fault this is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause alone, without the place or the fix.
    pub fn message(&self) -> &str {
        &self.0.message
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)?;
        if let Some(place) = &self.0.place {
            write!(f, "\n  --> {place}")?;
            place.write_excerpt(f)?;
        }
        match &self.0.help {
            Some(help) => write!(f, "\n  help: {help}"),
            None => Ok(()),
        }
    }
}

impl std::error::Error for Error {}

/// A user's file, kept so that errors can quote it.
#[derive(PartialEq, Eq)]
pub(crate) struct SourceFile {
    /// The path as the user would write it.
    pub name: String,
    /// Empty where lines must not be quoted, because they are secret or too many to keep.
    pub text: String,
}

impl fmt::Debug for SourceFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

/// A position in a user's file. Lines and columns count from 1; column 0 means the whole line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub file: Arc<SourceFile>,
    pub line: u32,
    pub column: u32,
}

impl Place {
    fn write_excerpt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const WIDEST: usize = 160;
        let Some(line) = self.file.text.lines().nth((self.line as usize).saturating_sub(1)) else { return Ok(()) };
        // Errors end up in CI logs.
        let lower = line.to_lowercase();
        if ["password", "secret", "://"].iter().any(|sign| lower.contains(sign)) {
            return Ok(());
        }
        let shown: String = line.chars().take(WIDEST).map(|c| if c.is_control() { ' ' } else { c }).collect();
        write!(f, "\n   | {}", shown.trim_end())?;
        match self.column as usize {
            column @ 1..=WIDEST => write!(f, "\n   | {:>column$}", "^"),
            _ => Ok(()),
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file.name, self.line)?;
        if self.column > 0 { write!(f, ":{}", self.column) } else { Ok(()) }
    }
}

/// A setting together with where it was written. Settings from flags or code have no place.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Placed<T> {
    pub value: T,
    pub place: Option<Place>,
}

impl<T> From<T> for Placed<T> {
    fn from(value: T) -> Self {
        Self { value, place: None }
    }
}
