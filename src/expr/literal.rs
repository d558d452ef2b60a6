//! The punctuation of Postgres's array, record, range and hstore literals. What stands between it is plain text here.

use std::borrow::Cow;

/// Postgres's own limit.
const MAX_DIMENSIONS: usize = 6;

/// The text of an element, field or bound; `None` for NULL or for no bound.
pub type Item<'a> = Option<Cow<'a, str>>;

#[derive(Clone, Debug, PartialEq)]
pub enum Element<'a> {
    Item(Item<'a>),
    /// A further dimension.
    Nested(Vec<Element<'a>>),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct RangeText<'a> {
    pub empty: bool,
    pub lower: Item<'a>,
    pub upper: Item<'a>,
    pub lower_inclusive: bool,
    pub upper_inclusive: bool,
}

/// The kinds of literal differ in what needs quotes, and in how quotes are escaped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Container {
    Array,
    Record,
    Range,
    Hstore,
}

impl Container {
    /// Quotes `out[start..]` in place if an item of this container needs it, so that writers need no second buffer.
    pub fn quote(self, out: &mut Vec<u8>, start: usize) {
        if !self.needs_quotes(&out[start..]) {
            return;
        }
        let is_escaped = |byte: u8| byte == b'"' || byte == b'\\';
        let end = out.len();
        let escapes = out[start..].iter().filter(|&&byte| is_escaped(byte)).count();
        out.resize(end + escapes + 2, b'"');
        let mut to = out.len() - 1;
        for from in (start..end).rev() {
            let byte = out[from];
            to -= 1;
            out[to] = byte;
            if is_escaped(byte) {
                to -= 1;
                out[to] = if matches!(self, Self::Array | Self::Hstore) { b'\\' } else { byte };
            }
        }
        out[start] = b'"';
    }

    /// Appends one item, or this container's spelling of NULL.
    pub fn write_item(self, item: Option<&[u8]>, out: &mut Vec<u8>) {
        let start = out.len();
        match item {
            Some(text) => {
                out.extend_from_slice(text);
                self.quote(out, start);
            }
            None if matches!(self, Self::Array | Self::Hstore) => out.extend_from_slice(b"NULL"),
            None => {}
        }
    }

    fn needs_quotes(self, text: &[u8]) -> bool {
        let special: &[u8] = match self {
            Self::Hstore => return true,
            Self::Array if text.eq_ignore_ascii_case(b"null") => return true,
            Self::Array => b"{},\"\\",
            Self::Record => b"(),\"\\",
            Self::Range => b"()[],\"\\",
        };
        text.is_empty() || text.iter().any(|&byte| special.contains(&byte) || is_space(byte.into()))
    }
}

#[cfg_attr(not(feature = "parquet"), allow(dead_code))]
pub fn write_array<T: AsRef<[u8]>>(items: impl IntoIterator<Item = Option<T>>, out: &mut Vec<u8>) {
    write_list(Container::Array, *b"{}", items, out);
}

#[cfg_attr(not(feature = "parquet"), allow(dead_code))]
pub fn write_record<T: AsRef<[u8]>>(items: impl IntoIterator<Item = Option<T>>, out: &mut Vec<u8>) {
    write_list(Container::Record, *b"()", items, out);
}

pub fn write_hstore<T: AsRef<[u8]>>(pairs: impl IntoIterator<Item = (T, Option<T>)>, out: &mut Vec<u8>) {
    for (place, (key, value)) in pairs.into_iter().enumerate() {
        if place > 0 {
            out.extend_from_slice(b", ");
        }
        Container::Hstore.write_item(Some(key.as_ref()), out);
        out.extend_from_slice(b"=>");
        Container::Hstore.write_item(value.as_ref().map(T::as_ref), out);
    }
}

#[cfg_attr(not(feature = "parquet"), allow(dead_code))]
fn write_list<T: AsRef<[u8]>>(
    container: Container,
    [open, close]: [u8; 2],
    items: impl IntoIterator<Item = Option<T>>,
    out: &mut Vec<u8>,
) {
    out.push(open);
    for (place, item) in items.into_iter().enumerate() {
        if place > 0 {
            out.push(b',');
        }
        container.write_item(item.as_ref().map(T::as_ref), out);
    }
    out.push(close);
}

/// Reads `{a,"b c",NULL}`; `None` if it is malformed.
pub fn read_array(text: &str) -> Option<Vec<Element<'_>>> {
    let mut reader = Reader(trim(text));
    let elements = reader.dimension(1)?;
    reader.0.is_empty().then_some(elements)
}

/// Reads `(a,"b c",)`.
pub fn read_record(text: &str) -> Option<Vec<Item<'_>>> {
    let mut reader = Reader(trim(text).strip_prefix('(')?);
    let mut fields = vec![reader.field(&[',', ')'])?];
    while reader.eat(",") {
        fields.push(reader.field(&[',', ')'])?);
    }
    (reader.0 == ")").then_some(fields)
}

/// Reads `[a,b)` or `empty`.
pub fn read_range(text: &str) -> Option<RangeText<'_>> {
    let mut reader = Reader(trim(text));
    let range = reader.range()?;
    reader.0.is_empty().then_some(range)
}

/// Reads `{[a,b),[c,d)}`.
pub fn read_multirange(text: &str) -> Option<Vec<RangeText<'_>>> {
    let mut reader = Reader(trim(trim(text).strip_prefix('{')?.strip_suffix('}')?));
    let mut ranges = Vec::new();
    while !reader.0.is_empty() {
        if !ranges.is_empty() && !reader.eat_spaced(",") {
            return None;
        }
        ranges.push(reader.range()?);
    }
    Some(ranges)
}

/// Reads `a=>1, "b c"=>NULL`.
pub fn read_hstore(text: &str) -> Option<Vec<(Cow<'_, str>, Item<'_>)>> {
    let mut reader = Reader(trim(text));
    let mut pairs = Vec::new();
    while !reader.0.is_empty() {
        let key = if reader.eat("\"") { reader.quoted()? } else { reader.bare(|c| c == '=' || is_space(c))? };
        reader.eat_spaced("=>").then_some(())?;
        pairs.push((key, reader.nullable(|c| c == ',' || is_space(c))?));
        (reader.eat_spaced(",") || reader.0.is_empty()).then_some(())?;
    }
    Some(pairs)
}

/// White space as Postgres's input functions see it.
pub fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\t'..='\r')
}

pub fn trim(text: &str) -> &str {
    text.trim_matches(is_space)
}

/// The text that is still to be read.
struct Reader<'a>(&'a str);

impl<'a> Reader<'a> {
    fn eat(&mut self, mark: &str) -> bool {
        self.0.strip_prefix(mark).map(|rest| self.0 = rest).is_some()
    }

    fn eat_spaced(&mut self, mark: &str) -> bool {
        self.0 = self.0.trim_start_matches(is_space);
        let found = self.eat(mark);
        self.0 = self.0.trim_start_matches(is_space);
        found
    }

    fn dimension(&mut self, depth: usize) -> Option<Vec<Element<'a>>> {
        (depth <= MAX_DIMENSIONS && self.eat_spaced("{")).then_some(())?;
        let mut elements = Vec::new();
        while !self.eat_spaced("}") {
            (elements.is_empty() || self.eat_spaced(",")).then_some(())?;
            let element = if self.0.starts_with('{') {
                Element::Nested(self.dimension(depth + 1)?)
            } else {
                Element::Item(self.nullable(|c| matches!(c, ',' | '{' | '}' | '"'))?)
            };
            elements.first().is_none_or(|first| same_shape(first, &element)).then_some(())?;
            elements.push(element);
        }
        Some(elements)
    }

    fn range(&mut self) -> Option<RangeText<'a>> {
        if self.0.get(..5).is_some_and(|word| word.eq_ignore_ascii_case("empty")) {
            self.0 = &self.0[5..];
            return Some(RangeText { empty: true, ..RangeText::default() });
        }
        let lower_inclusive = self.eat("[");
        (lower_inclusive || self.eat("(")).then_some(())?;
        let lower = self.field(&[',', ')', ']'])?;
        self.eat(",").then_some(())?;
        let upper = self.field(&[',', ')', ']'])?;
        let upper_inclusive = self.eat("]");
        (upper_inclusive || self.eat(")")).then_some(())?;
        Some(RangeText { empty: false, lower, upper, lower_inclusive, upper_inclusive })
    }

    /// An item of an array or an hstore, where a bare `NULL` is no text.
    fn nullable(&mut self, ends: impl Fn(char) -> bool) -> Option<Item<'a>> {
        if self.eat("\"") {
            return self.quoted().map(Some);
        }
        Some(match self.bare(ends)? {
            Cow::Borrowed(word) if word.eq_ignore_ascii_case("null") => None,
            text => Some(text),
        })
    }

    fn quoted(&mut self) -> Option<Cow<'a, str>> {
        let text = self.escaped(|c| c == '"')?;
        self.eat("\"").then(|| unescape(text))
    }

    fn bare(&mut self, ends: impl Fn(char) -> bool) -> Option<Cow<'a, str>> {
        let text = self.escaped(ends)?;
        let trimmed = text.trim_end_matches(is_space);
        let escapes_space = trimmed.bytes().rev().take_while(|&byte| byte == b'\\').count() % 2 == 1;
        (!trimmed.is_empty()).then(|| unescape(&text[..trimmed.len() + usize::from(escapes_space)]))
    }

    /// Takes the text up to an end that no backslash escapes.
    fn escaped(&mut self, ends: impl Fn(char) -> bool) -> Option<&'a str> {
        let mut characters = self.0.char_indices();
        let end = loop {
            match characters.next() {
                Some((_, '\\')) => _ = characters.next()?,
                Some((at, c)) if ends(c) => break at,
                Some(_) => {}
                None => break self.0.len(),
            }
        };
        let (text, rest) = self.0.split_at(end);
        self.0 = rest;
        Some(text)
    }

    /// A field of a record or a bound of a range, where quotes may cover any part and nothing at all is NULL.
    fn field(&mut self, ends: &[char]) -> Option<Item<'a>> {
        let (plain, rest) = self.0.split_at(self.0.find(|c| c == '"' || c == '\\' || ends.contains(&c))?);
        self.0 = rest;
        if rest.starts_with(ends) {
            return Some((!plain.is_empty()).then_some(Cow::Borrowed(plain)));
        }
        let (mut text, mut quoted) = (plain.to_owned(), false);
        while quoted || !self.0.starts_with(ends) {
            let mut characters = self.0.chars();
            match characters.next()? {
                '\\' => text.push(characters.next()?),
                '"' if quoted && characters.as_str().starts_with('"') => text.push(characters.next()?),
                '"' => quoted = !quoted,
                other => text.push(other),
            }
            self.0 = characters.as_str();
        }
        Some(Some(Cow::Owned(text)))
    }
}

fn same_shape(a: &Element<'_>, b: &Element<'_>) -> bool {
    match (a, b) {
        (Element::Item(_), Element::Item(_)) => true,
        (Element::Nested(a), Element::Nested(b)) => {
            a.len() == b.len() && a.first().zip(b.first()).is_none_or(|(a, b)| same_shape(a, b))
        }
        _ => false,
    }
}

fn unescape(text: &str) -> Cow<'_, str> {
    if !text.contains('\\') {
        return Cow::Borrowed(text);
    }
    let mut characters = text.chars();
    std::iter::from_fn(|| characters.next().and_then(|c| if c == '\\' { characters.next() } else { Some(c) })).collect()
}
