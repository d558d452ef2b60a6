//! Network addresses, from the ranges that are kept for documentation and for private use.

use super::Make;
use crate::expr::write_hex;
use crate::schema::Type;
use crate::values::spelling::{HEX, push_number};
use crate::values::{Cue, Style};

#[derive(Debug)]
pub enum Network {
    Host4,
    Net4,
    Host6,
    Net6,
    /// With this many bytes.
    Mac(usize),
}

impl Network {
    pub fn new(ty: &Type, style: &Style) -> Self {
        match (ty, style.generator().map(|generator| generator.name)) {
            (Type::MacAddr, _) => Self::Mac(6),
            (Type::MacAddr8, _) => Self::Mac(8),
            (Type::Cidr, Some("ipv6")) => Self::Net6,
            (_, Some("ipv6")) => Self::Host6,
            (Type::Cidr, _) | (_, Some("cidr")) => Self::Net4,
            _ => Self::Host4,
        }
    }
}

impl Make for Network {
    fn write(&self, cue: &Cue, out: &mut Vec<u8>) {
        const EXAMPLES: [[u8; 3]; 3] = [[192, 0, 2], [198, 51, 100], [203, 0, 113]];
        let mut draw = cue.draw;
        if let Self::Host4 = self {
            let [a, b, c] = *draw.pick(&EXAMPLES);
            return write_dotted([a, b, c, 1 + draw.below(254) as u8], out);
        }
        self.write_nth(draw.below(self.size()), out);
    }

    fn size(&self) -> u64 {
        match self {
            Self::Host4 => 1 << 24,
            Self::Net4 => 1 << 16,
            Self::Host6 | Self::Net6 => 1 << 30,
            Self::Mac(bytes) => 1 << (8 * (bytes - 1)),
        }
    }

    fn write_nth(&self, index: u64, out: &mut Vec<u8>) {
        let bytes = index.to_be_bytes();
        match *self {
            Self::Host4 => write_dotted([10, bytes[5], bytes[6], bytes[7]], out),
            Self::Net4 => {
                write_dotted([10, bytes[6], bytes[7], 0], out);
                out.extend_from_slice(b"/24");
            }
            Self::Host6 | Self::Net6 => {
                out.extend_from_slice(b"2001:db8");
                // With the top bit set, no group has leading zeros for Postgres to drop.
                for group in [index >> 15, index].map(|group| group as usize & 0x7fff | 0x8000) {
                    out.extend([b':', HEX[group >> 12], HEX[group >> 8 & 15], HEX[group >> 4 & 15], HEX[group & 15]]);
                }
                out.extend_from_slice(if let Self::Net6 = self { b"::/64" } else { b"::1" });
            }
            Self::Mac(length) => {
                out.extend_from_slice(b"02");
                for byte in &bytes[9 - length..] {
                    out.push(b':');
                    write_hex(&[*byte], out);
                }
            }
        }
    }
}

fn write_dotted(bytes: [u8; 4], out: &mut Vec<u8>) {
    for byte in bytes {
        push_number(out, byte.into());
        out.push(b'.');
    }
    out.pop();
}
