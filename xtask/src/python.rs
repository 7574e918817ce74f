//! `cargo xtask python`: builds the wheel, and checks it where a user would have it.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::shell::{self, command, root};
use crate::{ci, peer};

/// What the tests need. The package itself needs none of them.
const TEST_PACKAGES: [&str; 5] =
    ["pytest==9.*", "pandas==3.*", "psplib==0.4.*", "pyjobshop==0.0.9", peer::OR_TOOLS];
const QUICK_BUILD: &str =
    "--profile dev --locked --strip --config profile.dev.package.chainspan-core.opt-level=0";
const PIP: &str = "-m pip --quiet --disable-pip-version-check";

pub(crate) fn run() -> Result<()> {
    let outside = tempfile::tempdir()?;
    let user = Environment::new(outside.path())?;
    let wheel = user.build_wheel()?;
    user.install_without_rust(&wheel)?;
    let mut install = user.python(&format!("{PIP} install --no-compile"));
    shell::run(install.args(TEST_PACKAGES).args(ci::LINTERS))?;

    let (folder, settings) = (root().join("crates/python"), root().join("pyproject.toml"));
    let check = |words: &str, paths: &[&Path]| shell::run(user.python(words).args(paths));
    check("-m pytest --quiet -p no:cacheprovider", &[&folder.join("tests")])?;
    check("-m ruff check --no-cache", &[&folder])?;
    check("-m ruff format --check --no-cache", &[&folder])?;
    check("-m mypy --strict --package chainspan --config-file", &[&settings])?;
    check("-m mypy --strict --config-file", &[&settings, &folder.join("tests")])?;
    check("-m mypy.stubtest chainspan._native --mypy-config-file", &[&settings])
}

/// A new virtual environment, whose programs run outside the checkout.
struct Environment<'a> {
    folder: &'a Path,
    programs: PathBuf,
}

impl<'a> Environment<'a> {
    fn new(folder: &'a Path) -> Result<Self> {
        shell::run(command("python3", "-m venv").arg(folder.join("venv")))?;
        Ok(Self { folder, programs: folder.join("venv/bin") })
    }

    fn program(&self, name: &str, words: &str) -> Command {
        let mut program = command(self.programs.join(name), words);
        program.current_dir(self.folder).env_remove("PYTHONPATH");
        program
    }

    fn python(&self, words: &str) -> Command {
        self.program("python", words)
    }

    /// Builds as `pip install .` does, but without optimising. PyO3 changes the features of shared
    /// dependencies, so the core is compiled anew, which would otherwise take minutes.
    fn build_wheel(&self) -> Result<PathBuf> {
        let wheels = self.folder.join("wheels");
        let mut pip = self.python(&format!("{PIP} wheel --no-deps --wheel-dir"));
        pip.env("MATURIN_PEP517_ARGS", QUICK_BUILD);
        shell::run(pip.env("CARGO_TARGET_DIR", shell::target()).arg(&wheels).arg(root()))?;
        let wheel = fs::read_dir(&wheels)?.next().context("pip built no wheel")??.path();
        let name = wheel.file_name().and_then(OsStr::to_str).unwrap_or_default();
        ensure!(name.contains("-abi3-"), "{name} serves only one version of Python");
        Ok(wheel)
    }

    /// With no other package, and no program on the path but the environment's own.
    fn install_without_rust(&self, wheel: &Path) -> Result<()> {
        let alone = |program: &mut Command| shell::run(program.env("PATH", &self.programs));
        alone(self.python(&format!("{PIP} install --no-index")).arg(wheel))?;
        alone(self.program("chainspan", "solve --quiet").arg(root().join("fixtures/pavilion.json")))
    }
}
