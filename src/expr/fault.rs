//! The ways in which an expression can fail to have a value.

/// Why an expression has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The answer depends on an input that is [`Input::Unset`](super::Input::Unset).
    Undecided,
    /// Postgres would raise this SQLSTATE.
    Raises(&'static str),
    /// We cannot tell what Postgres would answer.
    Unsupported,
}

impl Fault {
    pub const BAD_DATA: Self = Self::Raises("22000");
    pub const TOO_LONG: Self = Self::Raises("22001");
    pub const OUT_OF_RANGE: Self = Self::Raises("22003");
    pub const BAD_DATETIME: Self = Self::Raises("22007");
    pub const DATETIME_OVERFLOW: Self = Self::Raises("22008");
    pub const DIVISION_BY_ZERO: Self = Self::Raises("22012");
    pub const BAD_PARAMETER: Self = Self::Raises("22023");
    pub const BAD_TEXT: Self = Self::Raises("22P02");
    pub const BAD_SYNTAX: Self = Self::Raises("42601");
}
