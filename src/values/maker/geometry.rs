//! Points and shapes, which lie in the persona's city, and vectors.

use super::Make;
use crate::schema::{Shape, Type};
use crate::values::style::persona_of;
use crate::values::{Axis, Cue, Locale, Style, World};

/// A figure's side, in millionths of a degree.
const SIDE: i64 = 1000;
/// The listed figures stand apart on a square grid with this many along each side.
const GRID: u64 = 1 << 15;

#[derive(Debug)]
pub struct Figure {
    /// The text, in which `a` to `d` stand for the corners of a square.
    outline: String,
    /// What comes between a corner's two numbers, and after them.
    corner: (&'static str, &'static str),
    numbers: Axis,
    locale: Locale,
    party: u64,
}

impl Figure {
    pub fn plane(shape: Shape, style: &Style, world: World) -> Self {
        let outline = match shape {
            Shape::Point => "(a)",
            Shape::Line => "{a,1}",
            Shape::Lseg => "[(a),(c)]",
            Shape::Box => "(c),(a)",
            Shape::Path => "[(a),(b),(c)]",
            Shape::Polygon => "((a),(b),(c),(d))",
            Shape::Circle => "<(a),0.0005>",
        };
        Self::new(outline.into(), (",", ""), style, world)
    }

    /// In extended well-known text.
    pub fn postgis(shape: &str, srid: u32, style: &Style, world: World) -> Self {
        let shape = shape.to_uppercase();
        let kind = shape.trim_end_matches(['Z', 'M']);
        let (kind, body) = match kind {
            "LINESTRING" | "CIRCULARSTRING" | "MULTIPOINT" => (kind, "(a,b,c)"),
            "MULTILINESTRING" | "COMPOUNDCURVE" | "MULTICURVE" => (kind, "((a,b,c))"),
            "POLYGON" | "CURVEPOLYGON" => (kind, "((a,b,c,d,a))"),
            "MULTIPOLYGON" | "MULTISURFACE" | "POLYHEDRALSURFACE" => (kind, "(((a,b,c,d,a)))"),
            "TRIANGLE" => (kind, "((a,b,c,a))"),
            "TIN" => (kind, "(((a,b,c,a)))"),
            "GEOMETRYCOLLECTION" => {
                (kind, if shape.ends_with('M') && !shape.ends_with("ZM") { "(POINTM(a))" } else { "(POINT(a))" })
            }
            _ => ("POINT", "(a)"),
        };
        let (mark, extra) = match (shape.ends_with("ZM"), shape.ends_with('Z'), shape.ends_with('M')) {
            (true, ..) => ("", " 0 0"),
            (_, true, _) => ("", " 0"),
            (.., true) => ("M", " 0"),
            _ => ("", ""),
        };
        let reference = if srid == 0 { String::new() } else { format!("SRID={srid};") };
        Self::new([&reference, kind, mark, body].concat(), (" ", extra), style, world)
    }

    fn new(outline: String, corner: (&'static str, &'static str), style: &Style, world: World) -> Self {
        Self { outline, corner, numbers: millionths(), locale: world.locale, party: style.party }
    }

    fn write_at(&self, x: i64, y: i64, out: &mut Vec<u8>) {
        for byte in self.outline.bytes() {
            let (east, north) = match byte {
                b'a' => (0, 0),
                b'b' => (SIDE, 0),
                b'c' => (SIDE, SIDE),
                b'd' => (0, SIDE),
                _ => {
                    out.push(byte);
                    continue;
                }
            };
            for (number, after) in [(x + east, self.corner.0), (y + north, self.corner.1)] {
                self.numbers.write(number.into(), out);
                out.extend_from_slice(after.as_bytes());
            }
        }
    }
}

fn millionths() -> Axis {
    Axis::of(&Type::Double).expect("floats are ordered")
}

impl Make for Figure {
    fn write(&self, cue: &Cue, out: &mut Vec<u8>) {
        let [latitude, longitude] = self.locale.country().position(persona_of(self.party, cue.persona));
        // A retry moves the figure, even though the persona stays.
        let shift = if cue.turn.is_some() { 0 } else { cue.draw.fork(0).between(-20_000, 20_000) as i64 };
        self.write_at(longitude + shift, latitude, out);
    }

    fn size(&self) -> u64 {
        GRID * GRID
    }

    fn write_nth(&self, index: u64, out: &mut Vec<u8>) {
        let [x, y] = [index % GRID, index / GRID].map(|place| (place as i64 + 1) * 2 * SIDE);
        self.write_at(x, y, out);
    }
}

#[derive(Debug)]
pub struct Vector {
    dimensions: u32,
    numbers: Axis,
}

impl Vector {
    /// Each number is one of this many, which even half precision tells apart.
    const STEPS: u64 = 200;

    pub fn new(dimensions: Option<u32>) -> Self {
        Self { dimensions: dimensions.unwrap_or(3).max(1), numbers: millionths() }
    }

    fn write_steps(&self, steps: impl Iterator<Item = u64>, out: &mut Vec<u8>) {
        out.push(b'[');
        for step in steps.take(self.dimensions as usize) {
            // Zero is skipped, because a vector of zeros has no direction.
            let hundredths = i128::from(step) - 100 + i128::from(step >= 100);
            self.numbers.write(hundredths * 10_000, out);
            out.push(b',');
        }
        out.pop();
        out.push(b']');
    }
}

impl Make for Vector {
    fn write(&self, cue: &Cue, out: &mut Vec<u8>) {
        let mut draw = cue.draw;
        self.write_steps(std::iter::repeat_with(|| draw.below(Self::STEPS)), out);
    }

    fn size(&self) -> u64 {
        Self::STEPS.saturating_pow(self.dimensions)
    }

    fn write_nth(&self, index: u64, out: &mut Vec<u8>) {
        self.write_steps(
            std::iter::successors(Some(index), |rest| Some(rest / Self::STEPS)).map(|rest| rest % Self::STEPS),
            out,
        );
    }
}
