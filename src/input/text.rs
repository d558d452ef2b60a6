//! Bytes to text, in the encodings that editors and spreadsheets save.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Place, Result, SourceFile};

const LARGEST_FILE: u64 = 1 << 30;

/// Reads a file in UTF-8, UTF-16 or Windows-1252. The text has no byte-order mark, and its lines end in `\n`.
pub fn read_text(path: &Path) -> Result<Arc<SourceFile>> {
    decode(path.display().to_string(), read_bytes(path)?)
}

/// Text that did not come from a file, under the name that errors should give it.
pub fn source(name: impl Into<String>, text: impl Into<String>) -> Arc<SourceFile> {
    Arc::new(SourceFile { name: name.into(), text: text.into() })
}

/// What [`read_text`] does to a file's bytes.
pub fn decode(name: String, bytes: Vec<u8>) -> Result<Arc<SourceFile>> {
    let text = unify_line_ends(decode_exactly(&name, bytes)?);
    Ok(source(name, text))
}

/// Reads a file that is within the limit on size.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let unreadable = |error: io::Error| {
        let cause = match error.kind() {
            io::ErrorKind::NotFound => "there is no such file".to_owned(),
            _ if path.is_dir() => "it is a folder".to_owned(),
            _ => error.to_string(),
        };
        Error::input(format!("cannot read {}: {cause}", path.display()))
    };
    let too_large = || {
        Error::input(format!("{} is larger than the limit of {} GiB", path.display(), LARGEST_FILE >> 30))
            .help("split it into smaller files")
    };
    let file = File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_err(unreadable)?.len();
    if size > LARGEST_FILE {
        return Err(too_large());
    }
    // A pipe claims no size, so the limit is applied to the reading too.
    let mut bytes = Vec::with_capacity(size as usize);
    file.take(LARGEST_FILE + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() as u64 > LARGEST_FILE { Err(too_large()) } else { Ok(bytes) }
}

/// Decodes, and leaves line ends as they are.
pub(super) fn decode_exactly(name: &str, bytes: Vec<u8>) -> Result<String> {
    let marked = Encoding::for_bom(&bytes).or_else(|| Some((unmarked_utf16(&bytes)?, 0)));
    let text = match marked {
        Some((encoding, mark)) => encoding
            .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
            .ok_or_else(|| not_text(name, &format!("it starts as {} and then is not", encoding.name())))?
            .into_owned(),
        None => match String::from_utf8(bytes) {
            Ok(text) => text,
            Err(error) => decode_legacy(name, error.as_bytes(), error.utf8_error().valid_up_to())?,
        },
    };
    if text.starts_with("```") {
        return Err(Error::input(format!("{name} starts with a Markdown code fence"))
            .help("remove the lines of ``` at its start and end"));
    }
    if text.contains('\0') { Err(not_text(name, BINARY)) } else { Ok(text) }
}

/// Text that is mostly ASCII has a zero in every other byte when it is saved as UTF-16.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = &bytes[..bytes.len().min(4096)];
    let zeros = |offset| start.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    match even.max(odd) > start.len() / 16 && even.min(odd) * 4 < even.max(odd) {
        true if odd > even => Some(UTF_16LE),
        true => Some(UTF_16BE),
        false => None,
    }
}

fn decode_legacy(name: &str, bytes: &[u8], first_fault: usize) -> Result<String> {
    let (wide, faults) = bytes.utf8_chunks().fold((0, 0), |(wide, faults), chunk| {
        (wide + chunk.valid().chars().filter(|c| !c.is_ascii()).count(), faults + chunk.invalid().len())
    });
    let refusal = |offset: usize, cause: &str| {
        let line = bytes[..offset].iter().filter(|&&byte| byte == b'\n').count() as u32 + 1;
        Err(not_text(name, cause).at(&Place { file: source(name, ""), line, column: 0 }))
    };
    // Western words have an accent here and there. Other scripts have nothing else.
    let other_script = bytes.windows(5).position(|run| run.iter().all(|&byte| byte >= 0x80) && run[0] != run[1]);
    match other_script {
        _ if bytes.contains(&0) => Err(not_text(name, BINARY)),
        // Windows-1252 is rarely valid UTF-8 by chance. Reading damaged UTF-8 as it would garble every accent.
        _ if wide > 0 && wide >= faults => refusal(first_fault, "it mixes UTF-8 with another encoding"),
        Some(offset) => refusal(offset, "its encoding is not UTF-8, UTF-16 or Windows-1252"),
        None => Ok(WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned()),
    }
}

const BINARY: &str = "it holds binary data";

fn not_text(name: &str, cause: &str) -> Error {
    Error::input(format!("cannot read {name} as text: {cause}")).help("save it as plain text in UTF-8")
}

/// A lone `\r` ends a line only in a file that has no `\n`.
pub(super) fn unify_line_ends(text: String) -> String {
    match (text.contains('\r'), text.contains('\n')) {
        (false, _) => text,
        (true, true) => text.replace("\r\n", "\n"),
        (true, false) => text.replace('\r', "\n"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decoded(bytes: impl Into<Vec<u8>>) -> Result<String> {
        decode("a.txt".into(), bytes.into()).map(|file| file.text.clone())
    }

    #[test]
    fn every_encoding_gives_the_same_text() {
        let saved = "name: Zoë €\r\n";
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
        let marked = format!("\u{feff}{saved}");
        let files = [
            saved.into(),
            marked.clone().into(),
            saved.replace('\n', "").into(),
            utf16(saved, u16::to_le_bytes),
            utf16(saved, u16::to_be_bytes),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            b"name: Zo\xeb \x80\r\n".to_vec(),
        ];
        for file in files {
            assert_eq!(decoded(file).unwrap(), "name: Zoë €\n");
        }
    }

    #[test]
    fn mixed_encodings_and_binary_data_are_refused() {
        let mixed = decoded(b"Zo\xc3\xab\nZo\xeb\n").unwrap_err().to_string();
        assert!(mixed.contains("mixes UTF-8") && mixed.contains("a.txt:2"), "{mixed}");
        assert!(decoded(b"\xcc\xee\xf1\xea\xe2\xe0").unwrap_err().message().contains("encoding is not"));
        assert!(decoded(b"PK\x03\x04\0\0\x08\xff").unwrap_err().message().contains("binary"));
    }

    #[test]
    fn text_pasted_with_its_code_fence_is_refused_for_that() {
        assert!(decoded("```yaml\na: 1\n```\n").unwrap_err().message().contains("code fence"));
    }

    #[test]
    fn a_file_past_the_limit_is_refused_unread() {
        let file = tempfile::NamedTempFile::new().unwrap();
        file.as_file().set_len(LARGEST_FILE + 1).unwrap();
        assert!(read_text(file.path()).unwrap_err().message().contains("limit of 1 GiB"));
    }
}
