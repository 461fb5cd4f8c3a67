//! Decompression, within a bound.

use std::io::{self, Read};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Codec {
    Gzip,
    Zlib,
    Brotli,
    Zstd,
}

impl Codec {
    /// The codec that these bytes announce. Brotli has no mark.
    pub(crate) fn detect(bytes: &[u8]) -> Option<Codec> {
        match bytes {
            [0x1F, 0x8B, ..] => Some(Codec::Gzip),
            [0x78, 0x01 | 0x5E | 0x9C | 0xDA, ..] if !crate::format::is_mlt(bytes) => Some(Codec::Zlib),
            [0x28, 0xB5, 0x2F, 0xFD, ..] => Some(Codec::Zstd),
            _ => None,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Codec::Gzip => "gzip",
            Codec::Zlib => "zlib",
            Codec::Brotli => "brotli",
            Codec::Zstd => "zstd",
        }
    }

    fn read(self, bytes: &[u8], most: u64, output: &mut Vec<u8>) -> io::Result<usize> {
        match self {
            Codec::Gzip => flate2::bufread::MultiGzDecoder::new(bytes).take(most).read_to_end(output),
            Codec::Zlib => flate2::bufread::ZlibDecoder::new(bytes).take(most).read_to_end(output),
            #[cfg(feature = "codecs")]
            Codec::Brotli => {
                brotli_decompressor::Decompressor::new(bytes, 8192).take(most).read_to_end(output)
            }
            #[cfg(feature = "codecs")]
            Codec::Zstd => {
                let decoder = ruzstd::decoding::StreamingDecoder::new(bytes).map_err(io::Error::other)?;
                decoder.take(most).read_to_end(output)
            }
            #[cfg(not(feature = "codecs"))]
            Codec::Brotli | Codec::Zstd => Err(io::ErrorKind::Unsupported.into()),
        }
    }

    /// As much as can be had from the first bytes of a stream, to tell what it holds.
    pub(crate) fn preview(self, head: &[u8]) -> Vec<u8> {
        let mut output = Vec::new();
        // The stream is cut short on purpose, so it may well end in an error.
        self.read(head, 4096, &mut output).ok();
        output
    }

    /// The decompressed bytes, unless they are more than `limit`.
    pub(crate) fn decompress(self, bytes: &[u8], limit: usize) -> Result<Vec<u8>, String> {
        let mut output = Vec::with_capacity(limit.min(bytes.len() * 2));
        match self.read(bytes, limit as u64 + 1, &mut output) {
            Ok(length) if length <= limit => Ok(output),
            Ok(_) => Err(format!("it decompresses to more than the limit of {} MiB", limit >> 20)),
            Err(error) if error.kind() == io::ErrorKind::Unsupported => {
                Err(crate::format::needs_feature(self.name(), "pmtiles"))
            }
            Err(error) => Err(format!("its {} stream is cut short or corrupt: {error}", self.name())),
        }
    }
}
