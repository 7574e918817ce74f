//! Inputs that are gzipped, or alone in a zip archive.

use std::io::{Read, Write};

use chainspan_io::{ErrorKind, Format, ReadOptions, read_bytes};
use flate2::Compression;
use flate2::read::{DeflateEncoder, GzEncoder};
use rawzip::{CompressionMethod, ZipArchiveWriter};

use crate::{PROJECT_V1, SCH, SCHEDULE_V1, SHOP, SM, plan};

pub(crate) fn gzip(content: impl AsRef<[u8]>) -> Vec<u8> {
    let mut packed = Vec::new();
    GzEncoder::new(content.as_ref(), Compression::fast()).read_to_end(&mut packed).unwrap();
    packed
}

pub(crate) fn zip(method: CompressionMethod, files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = ZipArchiveWriter::new(Vec::new());
    archive.new_dir("set/").create().unwrap();
    for &(path, content) in files {
        let (mut entry, config) =
            archive.new_file(path).compression_method(method).start().unwrap();
        // The wrapper only counts and sums the content.
        let mut measure = config.wrap(std::io::sink());
        measure.write_all(content).unwrap();
        let mut packed = content.to_vec();
        if method == CompressionMethod::DEFLATE {
            packed.clear();
            DeflateEncoder::new(content, Compression::fast()).read_to_end(&mut packed).unwrap();
        }
        entry.write_all(&packed).unwrap();
        entry.finish(measure.finish().unwrap().1).unwrap();
    }
    archive.finish().unwrap()
}

fn zipped(content: impl AsRef<[u8]>) -> Vec<u8> {
    zip(CompressionMethod::DEFLATE, &[("set/file", content.as_ref())])
}

#[track_caller]
fn refused(bytes: Vec<u8>, kind: ErrorKind, expected: &str) {
    let error = read_bytes(bytes, &ReadOptions::new()).unwrap_err();
    assert!(error.kind() == kind && error.to_string().contains(expected), "{error:?}");
}

#[test]
fn packing_changes_nothing() {
    for text in [SM, SCH, SHOP, PROJECT_V1, "id,duration,after\nA,1,\nB,2,A\n"] {
        let (original, (head, tail)) = (plan(text), text.split_at(20));
        let from_a_mac = [("a", text.as_bytes()), ("__MACOSX/._a", b"x"), (".DS_Store", b"x")];
        for packed in [
            gzip(text),
            [gzip(head), gzip(tail)].concat(),
            zipped(text),
            zipped(gzip(text)),
            zip(CompressionMethod::STORE, &from_a_mac),
        ] {
            let copy = read_bytes(packed, &ReadOptions::new()).unwrap();
            assert_eq!((copy.project(), copy.format()), (original.project(), original.format()));
        }
    }
    let forced = read_bytes(zipped(SHOP), &ReadOptions::new().format(Format::JobShop)).unwrap();
    assert!(forced.is_shop());
    let project = plan(PROJECT_V1);
    let schedule = |bytes: &[u8]| project.read_schedule_bytes(bytes).unwrap();
    assert_eq!(schedule(&gzip(SCHEDULE_V1)), schedule(SCHEDULE_V1.as_bytes()));
}

#[test]
fn damage_to_any_byte_is_refused_or_harmless() {
    let original = plan(SCH);
    for packed in [gzip(SCH), zipped(SCH)] {
        for at in 0..packed.len() {
            assert!(read_bytes(&packed[..at], &ReadOptions::new()).is_err(), "cut at {at}");
            for flip in [0x01, 0x80, 0xff] {
                let mut damaged = packed.clone();
                damaged[at] ^= flip;
                if let Ok(copy) = read_bytes(damaged, &ReadOptions::new()) {
                    assert_eq!(copy.project(), original.project(), "byte {at}");
                }
            }
        }
    }
}

#[test]
fn other_archives_are_refused_by_name() {
    let two = [("a.sm", SM.as_bytes()), ("b.sm", SM.as_bytes())];
    refused(zip(CompressionMethod::DEFLATE, &two), ErrorKind::UnknownFormat, "holds several files");
    refused(zip(CompressionMethod::BZIP2, &two[..1]), ErrorKind::Unsupported, "packed with method");
    refused(gzip(SM)[..50].to_vec(), ErrorKind::Invalid, "the gzip archive is damaged");
    refused(gzip(gzip(gzip(gzip(SM)))), ErrorKind::TooLarge, "packed more than 3 times");
    refused(b"\xfd7zXZ\0\0".to_vec(), ErrorKind::UnknownFormat, "an xz archive");
    let tar = [&[0; 257][..], b"ustar\0", &[0; 249], SM.as_bytes()].concat();
    refused(gzip(tar), ErrorKind::UnknownFormat, "a tar archive");
}

#[test]
fn a_zip_is_checked_by_its_directory_before_it_is_unpacked() {
    let with = |offset: usize, value: &[u8]| {
        let mut bytes = zipped(SM);
        let entry = bytes.windows(4).rposition(|signature| signature == b"PK\x01\x02").unwrap();
        bytes[entry + offset..][..value.len()].copy_from_slice(value);
        bytes
    };
    let (flags, size) = (8, 24);
    refused(with(flags, &[1]), ErrorKind::Unsupported, "needs a password");
    refused(with(size, &(1_u32 << 30).to_le_bytes()), ErrorKind::TooLarge, "more than the limit");
    refused(with(size, &10_u32.to_le_bytes()), ErrorKind::Invalid, "is damaged");
}
