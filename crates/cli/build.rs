//! Links the unwinder into the program on GNU/Linux. Loading it as a shared library takes longer
//! than solving an easy project. Where the linker lacks the static one, it links the ordinary way.

use std::env;
use std::path::Path;
use std::process::Command;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let is = |key: &str, value: &str| env::var(key).is_ok_and(|actual| actual == value);
    let is_gnu_linux = is("CARGO_CFG_TARGET_OS", "linux") && is("CARGO_CFG_TARGET_ENV", "gnu");
    if is_gnu_linux && linker_finds("libgcc_eh.a") {
        println!("cargo::rustc-link-lib=static:-bundle=gcc_eh");
    }
}

/// GCC and Clang print the path of a library that they find, and else only its name.
fn linker_finds(library: &str) -> bool {
    let answer = Command::new(linker()).arg(format!("-print-file-name={library}")).output();
    answer.is_ok_and(|answer| {
        let printed = String::from_utf8_lossy(&answer.stdout);
        let path = Path::new(printed.trim());
        path.is_absolute() && path.is_file()
    })
}

/// The linker that rustc will run. Its flags override Cargo's configuration.
fn linker() -> String {
    let flags = env::var("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default();
    let named =
        |flag: &str| Some(flag.trim_start_matches("-C").strip_prefix("linker=")?.to_owned());
    let chosen = flags.rsplit('\x1f').find_map(named).or_else(|| env::var("RUSTC_LINKER").ok());
    chosen.unwrap_or_else(|| "cc".to_owned())
}
