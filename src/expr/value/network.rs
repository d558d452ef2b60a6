//! Internet and hardware addresses.

use std::cmp::Ordering;
use std::net::IpAddr;

use crate::expr::{Fault, literal};

/// An `inet` or a `cidr`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Network {
    pub address: IpAddr,
    pub prefix: u32,
}

impl Network {
    pub fn parse(text: &str) -> Result<Self, Fault> {
        let (address, prefix) = text.split_once('/').map_or((text, None), |(address, prefix)| (address, Some(prefix)));
        let address: IpAddr = address.parse().map_err(|_| {
            // Postgres also reads some short forms, such as `10.1/16`, and leading zeros.
            let octets = address.split('.').count() <= 4 && address.split('.').all(|octet| octet.parse::<u8>().is_ok());
            if octets { Fault::Unsupported } else { Fault::BAD_TEXT }
        })?;
        let width = Self { address, prefix: 0 }.width();
        let prefix = prefix.map_or(Some(width), |prefix| prefix.parse().ok()).filter(|&prefix| prefix <= width);
        Ok(Self { address, prefix: prefix.ok_or(Fault::BAD_TEXT)? })
    }

    pub fn width(self) -> u32 {
        if self.address.is_ipv4() { 32 } else { 128 }
    }

    /// The address's bits, from the top of the number down.
    fn bits(self) -> u128 {
        match self.address {
            IpAddr::V4(address) => u128::from(address.to_bits()) << 96,
            IpAddr::V6(address) => address.to_bits(),
        }
    }

    fn masked(self, prefix: u32) -> u128 {
        self.bits() & !u128::MAX.checked_shr(prefix).unwrap_or(0)
    }

    /// Without the host's bits.
    pub fn network(self) -> Self {
        let bits = self.masked(self.prefix);
        let address =
            if self.address.is_ipv4() { IpAddr::V4(((bits >> 96) as u32).into()) } else { IpAddr::V6(bits.into()) };
        Self { address, ..self }
    }

    /// Whether either network holds the other.
    pub fn overlaps(self, other: Self) -> bool {
        let shared = self.prefix.min(other.prefix);
        self.width() == other.width() && self.masked(shared) == other.masked(shared)
    }

    pub fn compare(self, other: Self) -> Ordering {
        let shared = self.prefix.min(other.prefix);
        let key = |network: Self| (network.width(), network.masked(shared), network.prefix, network.bits());
        key(self).cmp(&key(other))
    }

    /// Applies `&&`, `<<`, `<<=`, `>>` or `>>=`.
    pub fn relates(self, operator: &str, other: Self) -> Result<bool, Fault> {
        let sizes_fit = match operator {
            "&&" => true,
            "<<" => self.prefix > other.prefix,
            "<<=" => self.prefix >= other.prefix,
            ">>" => self.prefix < other.prefix,
            ">>=" => self.prefix <= other.prefix,
            _ => return Err(Fault::Unsupported),
        };
        Ok(sizes_fit && self.overlaps(other))
    }

    /// An `inet` leaves out a prefix that covers the whole address.
    pub fn text(self, always_prefix: bool) -> String {
        if always_prefix || self.prefix < self.width() {
            format!("{}/{}", self.address, self.prefix)
        } else {
            self.address.to_string()
        }
    }
}

/// The canonical text of a hardware address of 6 or 8 `bytes`.
pub fn mac_address(text: &str, bytes: usize) -> Result<String, Fault> {
    // Postgres also reads groups that lack their leading zeros.
    if text.contains([':', '-', '.']) && literal::trim(text).split([':', '-', '.']).any(|group| group.len() % 2 == 1) {
        let plausible = text.chars().all(|c| c.is_ascii_hexdigit() || ":-. ".contains(c));
        return Err(if plausible { Fault::Unsupported } else { Fault::BAD_TEXT });
    }
    let mut digits: String = literal::trim(text).chars().filter(|c| !":-.".contains(*c)).collect();
    if !digits.bytes().all(|byte| byte.is_ascii_hexdigit()) {
        return Err(Fault::BAD_TEXT);
    }
    if bytes == 8 && digits.len() == 12 {
        digits.insert_str(6, "fffe");
    }
    if digits.len() != bytes * 2 {
        return Err(Fault::BAD_TEXT);
    }
    digits.make_ascii_lowercase();
    Ok((0..bytes).map(|byte| &digits[byte * 2..][..2]).collect::<Vec<_>>().join(":"))
}
