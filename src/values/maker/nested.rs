//! Arrays and composites.

use super::{Make, Maker};
use crate::expr::literal::Container;
use crate::schema::{Field, Shape, Type};
use crate::values::{Cue, Limits, Style, World};

/// Decides how many elements a list gets, and writes them with few repeats. JSON arrays use it too.
#[derive(Debug)]
pub struct Elements {
    /// Those that every list starts with, ready to be written.
    members: Vec<Vec<u8>>,
    /// Absent where no element can be made.
    maker: Option<Maker>,
    /// The fewest and the most elements besides the members.
    counts: (u32, u32),
    /// Whether a list may have an element besides the members.
    has_room: bool,
}

impl Elements {
    pub fn new(members: Vec<Vec<u8>>, maker: Option<Maker>, usual: (u32, u32), limits: &Limits) -> Option<Self> {
        let held = members.len() as u32;
        let (low, high) = limits.lengths_near(usual.0.max(held), usual.1.max(held))?;
        let counts = if maker.is_some() { (low.checked_sub(held)?, high - held) } else { (0, 0) };
        let has_room = maker.is_some() && limits.max_length.is_none_or(|max| max > held);
        limits.admits_length((held + counts.0) as usize).then_some(Self { members, maker, counts, has_room })
    }

    /// Writes each element, quoted by `quote`, and `separator` between them. With an `index`, the first that is no
    /// member is the one at that index.
    pub fn write(
        &self,
        cue: &Cue,
        index: Option<u64>,
        separator: u8,
        quote: impl Fn(&mut Vec<u8>, usize),
        out: &mut Vec<u8>,
    ) {
        const TRIES: u64 = 4;
        let first = out.len();
        for member in &self.members {
            out.extend_from_slice(member);
            out.push(separator);
        }
        let count = cue.draw.fork(u64::MAX).between(self.counts.0.into(), self.counts.1.into()) as u64;
        let count = count.max(index.is_some().into());
        for (place, maker) in (0..count).zip(self.maker.iter().cycle()) {
            let start = out.len();
            for attempt in 0..TRIES {
                out.truncate(start);
                match index.filter(|_| place == 0) {
                    Some(index) => maker.write_nth(index, out),
                    None => maker.write(cue.sibling(place * TRIES + attempt), out),
                }
                quote(out, start);
                let (earlier, element) = out[first..].split_at(start - first);
                if place > 8 || !earlier.split(|&byte| byte == separator).any(|other| other == element) {
                    break;
                }
            }
            out.push(separator);
        }
        out.truncate(first.max(out.len().saturating_sub(1)));
    }

    /// The maker of the element that sets listed values apart.
    pub fn varying(&self) -> Option<&Maker> {
        self.maker.as_ref().filter(|_| self.has_room)
    }

    pub fn is_exact(&self) -> bool {
        self.maker.as_ref().is_none_or(Maker::is_exact)
    }
}

#[derive(Debug)]
pub struct Array {
    elements: Elements,
    separator: u8,
    /// An array of arrays is written as one of two dimensions, which must be as long in every row.
    is_nested: bool,
}

impl Array {
    pub fn new(element: &Type, style: &Style, limits: &Limits, world: World) -> Option<Self> {
        let mut element_limits = limits.element.as_deref().cloned().unwrap_or_default();
        let is_nested = matches!(element, Type::Array(_));
        if is_nested {
            let length = element_limits.lengths_near(2, 2)?.0;
            (element_limits.min_length, element_limits.max_length) = (length, Some(length));
        }
        let member = |text: &String| {
            let mut item = Vec::new();
            Container::Array.write_item(Some(text.as_bytes()), &mut item);
            item
        };
        let maker = Maker::new(element, style, &element_limits, world);
        // A handful of labels would have to repeat to fill three places.
        let is_scarce = matches!(element.base(), Type::Enum { .. }) || element_limits.choices.is_some();
        let most = maker.as_ref().filter(|_| is_scarce).map_or(3, |maker| (maker.size() / 2).clamp(1, 3) as u32);
        let elements = Elements::new(limits.members.iter().map(member).collect(), maker, (1, most), limits)?;
        let separator = if *element.base() == Type::Geometric(Shape::Box) { b';' } else { b',' };
        Some(Self { elements, separator, is_nested })
    }

    fn write_with(&self, cue: &Cue, index: Option<u64>, out: &mut Vec<u8>) {
        let is_bare = self.is_nested || self.separator != b',';
        out.push(b'{');
        self.elements.write(
            cue,
            index,
            self.separator,
            |out, start| {
                if !is_bare {
                    Container::Array.quote(out, start)
                }
            },
            out,
        );
        out.push(b'}');
    }
}

impl Make for Array {
    fn write(&self, cue: &Cue, out: &mut Vec<u8>) {
        self.write_with(cue, None, out);
    }

    fn size(&self) -> u64 {
        self.elements.varying().map_or(1, Maker::size)
    }

    fn write_nth(&self, index: u64, out: &mut Vec<u8>) {
        self.write_with(&Cue::of_index(index), self.elements.varying().map(|_| index), out);
    }

    fn is_exact(&self) -> bool {
        self.elements.is_exact()
    }
}

#[derive(Debug)]
pub struct Record {
    /// A field for which nothing can be made is NULL.
    fields: Vec<Option<Maker>>,
}

impl Record {
    pub fn new(fields: &[Field], style: &Style, limits: &Limits, world: World) -> Option<Self> {
        let field = |(place, field): (usize, &Field)| {
            let style = style.guess_part(Some(&field.name), &field.ty);
            match limits.fields.get(place) {
                Some(limits) => Maker::new(&field.ty, &style, limits, world).map(Some),
                None => Some(Maker::new(&field.ty, &style, &Limits::default(), world)),
            }
        };
        Some(Self { fields: fields.iter().enumerate().map(field).collect::<Option<_>>()? })
    }

    fn write_fields(&self, out: &mut Vec<u8>, mut write: impl FnMut(u64, &Maker, &mut Vec<u8>)) {
        out.push(b'(');
        for (place, maker) in self.fields.iter().enumerate() {
            out.extend((place > 0).then_some(b','));
            let start = out.len();
            if let Some(maker) = maker {
                write(place as u64, maker, out);
                Container::Record.quote(out, start);
            }
        }
        out.push(b')');
    }
}

impl Make for Record {
    fn write(&self, cue: &Cue, out: &mut Vec<u8>) {
        self.write_fields(out, |place, maker, out| maker.write(cue.part(place), out));
    }

    fn size(&self) -> u64 {
        self.fields.iter().flatten().map(|maker| maker.size().max(1)).fold(1, u64::saturating_mul)
    }

    fn write_nth(&self, index: u64, out: &mut Vec<u8>) {
        let mut rest = index;
        self.write_fields(out, |place, maker, out| match maker.size() {
            0 => maker.write(Cue::of_index(index).part(place), out),
            size => {
                maker.write_nth(rest % size, out);
                rest /= size;
            }
        });
    }

    fn is_exact(&self) -> bool {
        self.fields.iter().flatten().all(Maker::is_exact)
    }
}
