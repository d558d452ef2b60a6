//! Gzip and zstd. Each writes one frame with no time in it, so that the bytes repeat and any reader takes them.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;
use std::str::FromStr;

use super::cannot_write;
use crate::{Error, Result};

/// Gzip's usual level, 6, takes three times as long for files a tenth smaller.
const GZIP_LEVEL: u32 = 2;
const ZSTD_LEVEL: i32 = 3;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Compression {
    #[default]
    None,
    Gzip,
    Zstd,
}

impl Compression {
    /// By the last extension.
    pub fn of(path: &Path) -> Self {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("gz" | "gzip") => Self::Gzip,
            Some("zst" | "zstd") => Self::Zstd,
            _ => Self::None,
        }
    }

    pub fn suffix(self) -> &'static str {
        match self {
            Self::None => "",
            Self::Gzip => ".gz",
            Self::Zstd => ".zst",
        }
    }

    /// Compresses what `fill` writes. If it fails, the frame is left open, so that no reader takes it for whole.
    pub fn write(self, out: &mut dyn Write, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
        match self {
            Self::None => fill(out),
            Self::Gzip => {
                let mut gzip = flate2::write::GzEncoder::new(Valve(Some(out)), flate2::Compression::new(GZIP_LEVEL));
                // This encoder writes its trailer when it is dropped.
                fill(&mut gzip).inspect_err(|_| gzip.get_mut().0 = None)?;
                gzip.try_finish().map_err(cannot_write)
            }
            Self::Zstd => {
                let mut zstd = zstd::Encoder::new(out, ZSTD_LEVEL).map_err(cannot_write)?;
                zstd.include_checksum(true).map_err(cannot_write)?;
                fill(&mut zstd)?;
                zstd.finish().map(drop).map_err(cannot_write)
            }
        }
    }

    pub fn reader<'a>(self, compressed: impl Read + 'a) -> io::Result<Box<dyn BufRead + 'a>> {
        Ok(match self {
            Self::None => Box::new(BufReader::with_capacity(64 << 10, compressed)),
            Self::Gzip => Box::new(BufReader::new(flate2::read::MultiGzDecoder::new(compressed))),
            Self::Zstd => Box::new(BufReader::new(zstd::Decoder::new(compressed)?)),
        })
    }
}

impl FromStr for Compression {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Error::choose("compression", text, &[Self::None, Self::Gzip, Self::Zstd], |choice| match choice {
            Self::None => "none",
            Self::Gzip => "gzip",
            Self::Zstd => "zstd",
        })
    }
}

/// A writer that can be shut off.
struct Valve<'a>(Option<&'a mut dyn Write>);

impl Write for Valve<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.as_mut().map_or(Ok(bytes.len()), |out| out.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.as_mut().map_or(Ok(()), |out| out.flush())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stream_that_failed_does_not_read_as_whole() {
        for compression in [Compression::Gzip, Compression::Zstd] {
            for outcome in [Ok(()), Err(Error::input("stopped"))] {
                let mut bytes = Vec::new();
                let fill = |out: &mut dyn Write| {
                    out.write_all(b"id\n1\n").and_then(|()| out.flush()).unwrap();
                    outcome.clone()
                };
                assert_eq!(compression.write(&mut bytes, fill).is_ok(), outcome.is_ok());
                let read = io::read_to_string(compression.reader(&bytes[..]).unwrap());
                assert_eq!(read.ok(), outcome.ok().map(|()| "id\n1\n".into()));
            }
        }
    }
}
