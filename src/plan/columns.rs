//! PostgREST's way to name what to read: `id, title:name, data->>size, author:users!fk!inner(name)`.

use std::fmt;

use super::request::{double_quoted, joined};
use crate::{Error, Result};

const DEEPEST_EMBED: usize = 12;

#[derive(Clone, Debug, PartialEq)]
pub struct Selection(pub Vec<Item>);

#[derive(Clone, Debug, PartialEq)]
pub enum Item {
    All,
    Column { alias: Option<String>, field: Field, cast: Option<String> },
    Embed(Embed),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Embed {
    pub alias: Option<String>,
    /// A table, or the foreign key or column that leads to one.
    pub name: String,
    /// Picks one of several foreign keys.
    pub hint: Option<String>,
    /// Drops the outer rows that embed nothing.
    pub inner: bool,
    pub selection: Selection,
}

impl Embed {
    /// Its name in the response and in filters.
    pub fn label(&self) -> &str {
        self.alias.as_ref().unwrap_or(&self.name)
    }
}

/// A column, or a place inside a JSON column.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Field {
    pub embeds: Vec<String>,
    pub column: String,
    /// Each key with its arrow, `->` or `->>`.
    pub json_path: Vec<(&'static str, String)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Order {
    pub field: Field,
    pub descending: bool,
    pub nulls_first: Option<bool>,
}

impl Selection {
    pub fn all() -> Self {
        Self(vec![Item::All])
    }

    pub fn parse(text: &str) -> Result<Self> {
        let mut reader = Reader(text);
        let selection = reader.selection(0)?;
        reader.end().map(|()| selection)
    }

    pub fn embeds(&self) -> impl Iterator<Item = &Embed> {
        self.0.iter().filter_map(|item| if let Item::Embed(embed) = item { Some(embed) } else { None })
    }

    /// Whether the labels of `path` lead from one embedded table to the next.
    pub fn reaches(&self, path: &[String]) -> bool {
        let Some((first, rest)) = path.split_first() else { return true };
        self.embeds().any(|embed| embed.label() == first && embed.selection.reaches(rest))
    }
}

impl Field {
    pub fn named(column: &str) -> Self {
        Self { column: column.to_owned(), ..Self::default() }
    }

    pub fn parse(text: &str) -> Result<Self> {
        let mut reader = Reader(text);
        let mut embeds = Vec::new();
        let mut name = reader.name()?;
        while reader.takes(".") {
            embeds.push(std::mem::replace(&mut name, reader.name()?));
        }
        let field = Self { embeds, ..reader.field(name)? };
        reader.end().map(|()| field)
    }

    /// Its name in the response: the last key that is no index, or the column.
    pub fn label(&self) -> &str {
        self.json_path.iter().map(|(_, key)| key).rfind(|key| key.parse::<i32>().is_err()).unwrap_or(&self.column)
    }
}

impl Order {
    /// Reads `name`, `born desc nulls last` or `born.desc.nullslast`, and several with commas between.
    pub fn parse_list(text: &str) -> Result<Vec<Self>> {
        text.split(',').map(Self::parse).collect()
    }

    fn parse(text: &str) -> Result<Self> {
        fn without<'a>(text: &'a str, word: &str) -> Option<&'a str> {
            let (rest, end) = text.split_at_checked(text.len().checked_sub(word.len())?)?;
            rest.strip_suffix([' ', '.']).filter(|_| end.eq_ignore_ascii_case(word)).map(str::trim_end)
        }
        let strip = |text: &mut &str, words: &[(&str, bool)]| {
            let (rest, meaning) = words.iter().find_map(|(word, meaning)| Some((without(text, word)?, *meaning)))?;
            *text = &text[..rest.len()];
            Some(meaning)
        };
        let mut text = text.trim();
        let nulls = [("nulls first", true), ("nullsfirst", true), ("nulls last", false), ("nullslast", false)];
        let nulls_first = strip(&mut text, &nulls);
        let descending = strip(&mut text, &[("desc", true), ("asc", false)]).unwrap_or(false);
        Ok(Self { field: Field::parse(text)?, descending, nulls_first })
    }
}

/// The text that is still to be read.
struct Reader<'a>(&'a str);

impl Reader<'_> {
    fn takes(&mut self, sign: &str) -> bool {
        self.0.trim_start().strip_prefix(sign).map(|rest| self.0 = rest).is_some()
    }

    fn wanted(&self, what: &str) -> Error {
        let found = if self.0.trim().is_empty() { "the end".to_owned() } else { format!("`{}`", self.0.trim()) };
        Error::input(format!("expected {what}, found {found}"))
            .help("columns are written like `id, title:name, owner(email)`, and an unusual name in double quotes")
    }

    fn end(&self) -> Result<()> {
        if self.0.trim().is_empty() { Ok(()) } else { Err(self.wanted("a comma")) }
    }

    fn name(&mut self) -> Result<String> {
        if self.takes("\"") {
            return self.quoted().ok_or_else(|| self.wanted("a closing quote"));
        }
        let ends = |&(at, c): &(usize, char)| !is_plain(c) || self.0[at..].starts_with("->");
        let end = self.0.char_indices().find(ends).map_or(self.0.len(), |(at, _)| at);
        let name = self.0[..end].trim();
        if name.is_empty() {
            return Err(self.wanted("a name"));
        }
        self.0 = &self.0[end..];
        Ok(name.to_owned())
    }

    /// Past the opening quote. A backslash makes the next character plain, as it does for PostgREST.
    fn quoted(&mut self) -> Option<String> {
        let (mut name, mut rest) = (String::new(), self.0.chars());
        loop {
            match rest.next()? {
                '"' => break,
                '\\' => name.push(rest.next()?),
                other => name.push(other),
            }
        }
        self.0 = rest.as_str();
        Some(name)
    }

    fn field(&mut self, column: String) -> Result<Field> {
        let mut json_path = Vec::new();
        while let Some(arrow) = ["->>", "->"].into_iter().find(|arrow| self.takes(arrow)) {
            json_path.push((arrow, self.name()?));
        }
        Ok(Field { embeds: Vec::new(), column, json_path })
    }

    fn selection(&mut self, depth: usize) -> Result<Selection> {
        if depth > DEEPEST_EMBED {
            return Err(Error::input(format!("tables are embedded more than {DEEPEST_EMBED} deep")));
        }
        let mut items = vec![self.item(depth)?];
        while self.takes(",") {
            items.push(self.item(depth)?);
        }
        Ok(Selection(items))
    }

    fn item(&mut self, depth: usize) -> Result<Item> {
        if self.takes("*") {
            return Ok(Item::All);
        }
        let mut name = self.name()?;
        let mut alias = None;
        if !self.0.starts_with("::") && self.takes(":") {
            alias = Some(std::mem::replace(&mut name, self.name()?));
        }
        if !self.0.starts_with(['!', '(']) {
            let field = self.field(name)?;
            let cast = self.takes("::").then(|| self.name()).transpose()?;
            return Ok(Item::Column { alias, field, cast });
        }
        let mut embed = Embed { alias, name, hint: None, inner: false, selection: Selection(Vec::new()) };
        while self.takes("!") {
            match self.name()?.as_str() {
                "inner" => embed.inner = true,
                "left" => {}
                hint => embed.hint = Some(hint.to_owned()),
            }
        }
        if !self.takes("(") {
            return Err(self.wanted("`(`"));
        }
        if !self.takes(")") {
            embed.selection = self.selection(depth + 1)?;
            if !self.takes(")") {
                return Err(self.wanted("`)`"));
            }
        }
        Ok(Item::Embed(embed))
    }
}

fn is_plain(c: char) -> bool {
    c.is_alphanumeric() || c.is_whitespace() || "_$-".contains(c)
}

/// A name as PostgREST and [`Field::parse`] read it.
pub fn spelt(name: &str) -> String {
    let is_bare = !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    if is_bare { name.to_owned() } else { double_quoted(name) }
}

impl fmt::Display for Selection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&joined(&self.0, ","))
    }
}

impl fmt::Display for Item {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let marked = |before: &str, name: &Option<String>, after: &str| {
            name.as_ref().map_or_else(String::new, |name| format!("{before}{}{after}", spelt(name)))
        };
        match self {
            Self::All => f.write_str("*"),
            Self::Column { alias, field, cast } => {
                write!(f, "{}{field}{}", marked("", alias, ":"), marked("::", cast, ""))
            }
            Self::Embed(Embed { alias, name, hint, inner, selection }) => {
                let inner = if *inner { "!inner" } else { "" };
                write!(f, "{}{}{}{inner}({selection})", marked("", alias, ":"), spelt(name), marked("!", hint, ""))
            }
        }
    }
}

/// The field within its own table, without the embeds that lead there.
impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&spelt(&self.column))?;
        self.json_path.iter().try_for_each(|(arrow, key)| write!(f, "{arrow}{}", spelt(key)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_selection_is_written_back_without_spaces() {
        let selection = Selection::parse("id, n:name::text, data->a->>b,\n by:users!fk!inner ( *, tags() ), \"a.b\"");
        assert_eq!(selection.unwrap().to_string(), "id,n:name::text,data->a->>b,by:users!fk!inner(*,tags()),\"a.b\"");
    }

    #[test]
    fn any_name_can_be_spelt_and_read_again() {
        for name in ["a\"b", "a\\b", ""] {
            assert_eq!(Field::parse(&spelt(name)).unwrap(), Field::named(name));
        }
    }

    #[test]
    fn broken_selections_are_refused() {
        for text in ["", "a,", "a(b", "a)", "a!b", "a; drop table b", &"a(".repeat(100)] {
            assert!(Selection::parse(text).is_err(), "{text}");
        }
    }

    #[test]
    fn an_order_reads_in_both_spellings() {
        let orders = Order::parse_list("born DESC nulls last, born.desc.nullslast, desc").unwrap();
        assert_eq!(orders[0], Order { field: Field::named("born"), descending: true, nulls_first: Some(false) });
        assert_eq!(orders[0], orders[1]);
        assert_eq!(orders[2], Order { field: Field::named("desc"), descending: false, nulls_first: None });
    }
}
