//! Where a batch puts its certificates.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Component, Path};

use chainspan_core::Certificate;

use crate::results::Name;

const EXTENSION: &str = "cert";
const OPENING: [u8; 21] = *b"chainspan-certificate";

/// Writes `SET/FILE.cert` in `folder`, or `SET/FILE/INSTANCE.cert` for one of a collection.
pub(super) fn write(folder: &Path, name: &Name, certificate: &Certificate) -> Result<(), String> {
    let mut path = folder.to_owned();
    path.extend(Path::new(&name.set).components().filter(|it| matches!(it, Component::Normal(_))));
    path.push(&name.file);
    path.extend(name.instance.as_deref().map(escaped));
    path.add_extension(EXTENSION);
    let home = path.parent().unwrap_or(folder);
    fs::create_dir_all(home)
        .map_err(|error| format!("{}: cannot write: {error}", home.display()))?;
    chainspan_io::write_certificate(&path, certificate).map_err(|error| error.to_string())
}

/// Whether `path` is the certificate of an earlier batch, which may lie beside the instances.
pub(super) fn is_one(path: &Path) -> bool {
    let mut opening = [0; OPENING.len()];
    path.extension().is_some_and(|extension| extension == EXTENSION)
        && File::open(path).and_then(|mut file| file.read_exact(&mut opening)).is_ok()
        && opening == OPENING
}

/// An instance's name comes from its file, and must not lead out of the folder.
fn escaped(name: &str) -> String {
    let byte = |byte: u8| match byte.is_ascii_alphanumeric() || b"-_".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    name.bytes().map(byte).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_name_stays_one_plain_file_name() {
        assert_eq!(super::escaped("../la 01_a%"), "%2E%2E%2Fla%2001_a%25");
    }
}
