//! Unpacks the parts of a workbook, within a budget for all of them.

use std::collections::HashMap;

use miniz_oxide::inflate::decompress_to_vec_with_limit;
use rawzip::{CompressionMethod, ZipArchive, ZipArchiveEntryWayfinder, ZipSliceArchive};

use crate::{Error, MAX_FILE_BYTES, Place};

pub(super) struct Archive<'a> {
    zip: ZipSliceArchive<&'a [u8]>,
    /// By [`part_key`].
    parts: HashMap<String, Part>,
    budget: u64,
}

#[derive(Clone, Copy)]
struct Part {
    location: ZipArchiveEntryWayfinder,
    method: CompressionMethod,
    checksum: u32,
}

fn damaged(fault: impl std::fmt::Display) -> Error {
    Error::invalid(format!("the workbook is damaged: {fault}")).with_remedy("save it again")
}

/// The form in which two spellings of a part's path are equal.
fn part_key(path: &str) -> String {
    path.replace('\\', "/").replace("%20", " ").trim_start_matches('/').to_lowercase()
}

impl<'a> Archive<'a> {
    pub(super) fn open(bytes: &'a [u8]) -> Result<Self, Error> {
        let zip = ZipArchive::from_slice(bytes).map_err(damaged)?;
        let mut parts = HashMap::new();
        for entry in zip.entries() {
            let entry = entry.map_err(damaged)?;
            let path = String::from_utf8_lossy(entry.file_path().as_bytes()).into_owned();
            let part = Part {
                location: entry.wayfinder(),
                method: entry.compression_method(),
                checksum: entry.crc32(),
            };
            parts.insert(part_key(&path), part);
        }
        Ok(Self { zip, parts, budget: MAX_FILE_BYTES })
    }

    pub(super) fn has(&self, path: &str) -> bool {
        self.parts.contains_key(&part_key(path))
    }

    /// Reads an XML part through `read`. Faults name the part.
    pub(super) fn with_part<T>(
        &mut self,
        path: &str,
        read: impl FnOnce(crate::xml::Element) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let parse = |bytes: Vec<u8>| {
            let decoded = crate::decode::decode(&bytes, None)?;
            read(crate::xml::Document::parse(&decoded.text)?.root())
        };
        let unpacked =
            self.unpack(path).map_err(|error| error.at(Place::Named(path.to_owned())))?;
        parse(unpacked).map_err(|error| error.within(path))
    }

    fn unpack(&mut self, path: &str) -> Result<Vec<u8>, Error> {
        let part = *self.parts.get(&part_key(path)).ok_or_else(|| damaged("a part is missing"))?;
        let size = part.location.uncompressed_size_hint();
        self.budget = self.budget.checked_sub(size).ok_or_else(|| {
            Error::too_large(format!(
                "the workbook unpacks to more than the limit, {} MiB",
                MAX_FILE_BYTES >> 20
            ))
        })?;
        let packed = self.zip.get_entry(part.location).map_err(damaged)?.data();
        // Memory grows with what really comes out, and stops at what the header claims.
        let bytes = match part.method {
            CompressionMethod::DEFLATE => {
                decompress_to_vec_with_limit(packed, size as usize).map_err(damaged)?
            }
            CompressionMethod::STORE => packed.to_vec(),
            other => return Err(damaged(format_args!("it is packed with method {other}"))),
        };
        if bytes.len() as u64 != size || rawzip::crc32(&bytes) != part.checksum {
            return Err(damaged("its checksum is wrong"));
        }
        Ok(bytes)
    }
}
