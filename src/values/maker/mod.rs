//! Makers: a type, a style and limits, turned into something that writes values.

mod binary;
mod choice;
mod document;
mod geometry;
mod json;
mod markup;
mod nested;
mod network;
mod ordered;
mod range;
mod text;
mod window;

use std::fmt::Debug;
use std::sync::Arc;

use super::{Axis, Cells, Cue, Limits, Style, World};
use crate::schema::Type;
use choice::Choice;
use document::Document;
use ordered::Ordered;

/// Makes values of one type within limits. Making one allocates nothing.
#[derive(Clone, Debug)]
pub struct Maker(Inner);

#[derive(Clone, Debug)]
#[expect(
    clippy::large_enum_variant,
    reason = "the limits of numbers and times change by row, so those must not allocate"
)]
#[repr(u8)]
enum Inner {
    Ordered(Ordered),
    Other(Arc<dyn Make>),
}

/// What each kind of maker does; [`Maker`] documents it.
trait Make: Debug + Send + Sync {
    fn write(&self, cue: &Cue, out: &mut Vec<u8>);

    fn fill(&self, cells: Cells<'_>) {
        cells.fill(
            #[inline(always)]
            |cue, out| self.write(cue, out),
        );
    }

    fn size(&self) -> u64;

    fn write_nth(&self, index: u64, out: &mut Vec<u8>);

    fn is_exact(&self) -> bool {
        true
    }

    fn takes_tags(&self, _largest: u64) -> bool {
        false
    }

    fn spells_tags(&self) -> bool {
        false
    }

    fn draws(&self) -> bool {
        true
    }
}

impl Maker {
    /// `None` where no value is within the limits, or the type is unknown and has no accepted values.
    /// It is cheap for ordered types, whose limits may change in each row.
    pub fn new(ty: &Type, style: &Style, limits: &Limits, world: World) -> Option<Self> {
        let ty = ty.base();
        if let (Type::Json { .. }, Some(schema)) = (ty, Document::schema(style, limits)) {
            return Document::new(schema, style, limits, world).map(Self::of);
        }
        let maker = match ty {
            Type::Json { .. } if limits.json.is_some() || limits.choices.is_none() => {
                Self::of(json::new(style, limits, world)?)
            }
            Type::Bool | Type::Enum { .. } | Type::Other { .. } => {
                return Some(Self::of(Choice::new(ty, style, limits, world)?));
            }
            _ if limits.choices.is_some() => return Some(Self::of(Choice::new(ty, style, limits, world)?)),
            &Type::Text { max, folded, .. } => {
                return Some(Self::of(text::Text::new(max, folded, style, limits, world)?));
            }
            Type::Uuid => Self::of(binary::Uuid::new(style, world)),
            Type::Bytea => Self::of(binary::Bytes::new(limits)?),
            &Type::Bit { length, varying } => Self::of(binary::Bits::new(length, varying, limits)?),
            Type::Inet | Type::Cidr | Type::MacAddr | Type::MacAddr8 => Self::of(network::Network::new(ty, style)),
            Type::Xml | Type::TsVector | Type::TsQuery | Type::Ltree | Type::Hstore => {
                Self::of(markup::Markup::new(ty))
            }
            &Type::Geometric(shape) => Self::of(geometry::Figure::plane(shape, style, world)),
            Type::Postgis { shape, srid, .. } => Self::of(geometry::Figure::postgis(shape, *srid, style, world)),
            &Type::Vector { dimensions } => Self::of(geometry::Vector::new(dimensions)),
            Type::Array(element) => Self::of(nested::Array::new(element, style, limits, world)?),
            Type::Composite { fields, .. } => Self::of(nested::Record::new(fields, style, limits, world)?),
            Type::Range(bound) | Type::Multirange(bound) if Axis::of(bound).is_none() => {
                let bound = Self::new(bound, style, &limits.element.as_deref().cloned().unwrap_or_default(), world)?;
                Self::of(range::Point { bound, is_multiple: matches!(ty, Type::Multirange(_)) })
            }
            Type::Range(bound) => Self::of(range::Range::new(bound, false, style, limits, world)?),
            Type::Multirange(bound) => Self::of(range::Range::new(bound, true, style, limits, world)?),
            _ => return Some(Self(Inner::Ordered(Ordered::new(ty, Axis::of(ty)?, style, limits, world)?))),
        };
        Some(if Unsure::is_needed(limits) { Self::of(Unsure(maker)) } else { maker })
    }

    fn of(make: impl Make + 'static) -> Self {
        Self(Inner::Other(Arc::new(make)))
    }

    fn make(&self) -> &dyn Make {
        match &self.0 {
            Inner::Ordered(ordered) => ordered,
            Inner::Other(other) => other.as_ref(),
        }
    }

    /// Appends a value in Postgres's text form.
    #[inline(always)]
    pub fn write(&self, cue: Cue, out: &mut Vec<u8>) {
        match &self.0 {
            Inner::Ordered(ordered) => ordered.write(&cue, out),
            Inner::Other(other) => other.write(&cue, out),
        }
    }

    /// Gives each cell the value that [`Maker::write`] would.
    pub fn fill(&self, cells: Cells<'_>) {
        self.make().fill(cells);
    }

    /// Whether every value is sure to be within the limits. If not, most are, and the caller must test them.
    pub fn is_exact(&self) -> bool {
        self.make().is_exact()
    }

    /// Whether values can carry any [`Cue::tag`] up to `largest` and stay believable and within the limits:
    /// `ada.king17@example.com`, `Acme 17`, a UUID with the tag scrambled into it.
    pub fn takes_tags(&self, largest: u64) -> bool {
        self.make().takes_tags(largest)
    }

    /// Whether a tagged value always holds its tag in decimal digits.
    pub fn spells_tags(&self) -> bool {
        self.make().spells_tags()
    }

    /// Whether [`Cue::draw`] can change a value. A name or a city follows from the persona alone.
    pub fn draws(&self) -> bool {
        self.make().draws()
    }

    /// How many distinct values [`Maker::write_nth`] gives, at most `u64::MAX`; 0 where they cannot be listed.
    pub fn size(&self) -> u64 {
        self.make().size()
    }

    /// Appends the value at `index` in a list of all those within the limits, whatever the style. Numbers start at 1
    /// or at the lowest allowed value above it, and times where their natural range does. Round values come first,
    /// going upwards and wrapping around; then come those between them.
    #[inline]
    pub fn write_nth(&self, index: u64, out: &mut Vec<u8>) {
        match &self.0 {
            Inner::Ordered(ordered) => ordered.write_nth(index, out),
            Inner::Other(other) => other.write_nth(index, out),
        }
    }
}

/// A maker for a type that pays no heed to some of its limits, such as a pattern on a UUID.
#[derive(Debug)]
struct Unsure(Maker);

impl Unsure {
    fn is_needed(limits: &Limits) -> bool {
        let affixes = limits.prefix.len() + limits.suffix.len() + limits.infixes.len();
        limits.excluded.len() + limits.patterns.len() + affixes > 0 || limits.case.is_some()
    }
}

impl Make for Unsure {
    fn write(&self, cue: &Cue, out: &mut Vec<u8>) {
        self.0.write(*cue, out);
    }

    fn size(&self) -> u64 {
        self.0.size()
    }

    fn write_nth(&self, index: u64, out: &mut Vec<u8>) {
        self.0.write_nth(index, out);
    }

    fn is_exact(&self) -> bool {
        false
    }

    fn takes_tags(&self, largest: u64) -> bool {
        self.0.takes_tags(largest)
    }
}
