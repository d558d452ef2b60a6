//! Functions on bytes: hashes and encodings.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use sha2::Digest;

use super::{Answer, Arguments, Builtin, count, strict, string};
use crate::expr::value::written;
use crate::expr::{Fault, Value, read_hex, write_hex};

pub const FUNCTIONS: &[Builtin] = &[
    strict("length(bytea) int4", |a| count(a.bytes(0)?.len())),
    strict("length(varbit) int4", |a| count(a.bytes(0)?.len())),
    strict("octet_length(bytea) int4", |a| count(a.bytes(0)?.len())),
    strict("||(bytea, bytea) bytea", |a| Ok(Value::Bytes([a.bytes(0)?, a.bytes(1)?].concat()))),
    strict("get_byte(bytea, int4) int4", |a| {
        let (bytes, place) = (a.bytes(0)?, usize::try_from(a.int(1)?).ok());
        count((*place.and_then(|place| bytes.get(place)).ok_or(Fault::Raises("2202E"))?).into())
    }),
    strict("md5(text) text", md5),
    strict("md5(bytea) text", md5),
    strict("sha224(bytea) bytea", |a| digest(a.bytes(0)?, "sha224")),
    strict("sha256(bytea) bytea", |a| digest(a.bytes(0)?, "sha256")),
    strict("sha384(bytea) bytea", |a| digest(a.bytes(0)?, "sha384")),
    strict("sha512(bytea) bytea", |a| digest(a.bytes(0)?, "sha512")),
    strict("digest(text, option) bytea", |a| digest(a.bytes(0)?, a.text(1)?)),
    strict("digest(bytea, option) bytea", |a| digest(a.bytes(0)?, a.text(1)?)),
    strict("encode(bytea, option) text", |a| match a.text(1)? {
        "hex" => string(hex(a.bytes(0)?)),
        "base64" => string(base64_lines(a.bytes(0)?)),
        _ => Err(Fault::Unsupported),
    }),
    strict("decode(text, option) bytea", |a| match a.text(1)? {
        "hex" => read_hex(a.text(0)?).map(Value::Bytes),
        "base64" => from_base64(a.text(0)?).map(Value::Bytes),
        _ => Err(Fault::Unsupported),
    }),
    strict("convert_to(text, option) bytea", |a| match a.text(1)?.to_ascii_lowercase().as_str() {
        "utf8" | "utf-8" => Ok(Value::Bytes(a.bytes(0)?.to_vec())),
        _ => Err(Fault::Unsupported),
    }),
    strict("to_hex(int4) text", |a| string(format!("{:x}", a.int(0)? as i32))),
    strict("to_hex(int8) text", |a| string(format!("{:x}", a.int(0)?))),
];

impl Arguments<'_, '_> {
    fn bytes(&self, place: usize) -> Result<&[u8], Fault> {
        self.get(place, |value| {
            if let Value::Bytes(bytes) = value { Some(bytes.as_slice()) } else { value.as_str().map(str::as_bytes) }
        })
    }
}

fn hex(bytes: &[u8]) -> String {
    written(|out| write_hex(bytes, out))
}

fn md5<'a>(arguments: Arguments<'_, 'a>) -> Answer<'a> {
    string(hex(&md5::Md5::digest(arguments.bytes(0)?)))
}

fn digest(bytes: &[u8], algorithm: &str) -> Answer<'static> {
    Ok(Value::Bytes(match algorithm {
        "md5" => md5::Md5::digest(bytes).to_vec(),
        "sha224" => sha2::Sha224::digest(bytes).to_vec(),
        "sha256" => sha2::Sha256::digest(bytes).to_vec(),
        "sha384" => sha2::Sha384::digest(bytes).to_vec(),
        "sha512" => sha2::Sha512::digest(bytes).to_vec(),
        _ => return Err(Fault::Unsupported),
    }))
}

/// Postgres ends a line after every 57 bytes.
fn base64_lines(bytes: &[u8]) -> String {
    bytes.chunks(57).map(|line| STANDARD.encode(line) + if line.len() == 57 { "\n" } else { "" }).collect()
}

fn from_base64(text: &str) -> Result<Vec<u8>, Fault> {
    let text = text.replace([' ', '\t', '\r', '\n'], "");
    // Postgres is lax about what stands around padding.
    STANDARD.decode(&text).map_err(|_| if text.contains('=') { Fault::Unsupported } else { Fault::BAD_PARAMETER })
}
