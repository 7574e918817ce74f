//! A scratch folder to run the program in, and projects to give it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::Duration;

use serde_json::Value;
use tempfile::TempDir;

const PROGRAM: &str = env!("CARGO_BIN_EXE_chainspan");

pub(crate) fn workspace(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

/// Holds copies of the fixtures' sets `projects` and `shops`, and their `best-known.csv`.
pub(crate) struct Scratch(TempDir);

impl Scratch {
    pub(crate) fn new() -> Self {
        let scratch = Self(tempfile::tempdir().unwrap());
        let copy =
            |name: &str| scratch.write(name, fs::read(workspace("fixtures").join(name)).unwrap());
        for set in ["projects", "shops"] {
            for file in fs::read_dir(workspace("fixtures").join(set)).unwrap() {
                copy(&format!("{set}/{}", file.unwrap().file_name().display()));
            }
        }
        copy("best-known.csv");
        scratch
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The rows of a JSON Lines file.
    pub(crate) fn rows(&self, name: &str) -> Vec<Value> {
        self.read(name).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// Runs the program with `words`, which are split at spaces.
    pub(crate) fn run(&self, words: &str) -> Run {
        self.spawn(words).wait_with_output().unwrap().into()
    }

    pub(crate) fn spawn(&self, words: &str) -> Child {
        self.command(PROGRAM).args(words.split(' ')).spawn().unwrap()
    }

    /// Runs a script in which `chainspan` is the program.
    pub(crate) fn bash(&self, script: &str) -> Run {
        let folder = Path::new(PROGRAM).parent().unwrap().display();
        let path = format!("{folder}:{}", std::env::var("PATH").unwrap());
        let mut bash = self.command("bash");
        bash.args(["-e", "-o", "pipefail", "-c", script]).env("PATH", path).output().unwrap().into()
    }

    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env("HOME", self.0.path());
        command.env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE").env_remove("COLUMNS");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// Waits until a running batch has written `lines` lines.
    pub(crate) fn await_lines(&self, batch: &mut Child, name: &str, lines: usize) {
        while fs::read_to_string(self.path(name)).unwrap_or_default().matches('\n').count() < lines
        {
            assert_eq!(batch.try_wait().unwrap(), None, "the batch ended early");
            std::thread::sleep(Duration::from_millis(5));
        }
    }
}

#[derive(Debug)]
pub(crate) struct Run {
    pub(crate) code: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            code: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

impl Run {
    #[track_caller]
    pub(crate) fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}", self.stderr);
        self
    }

    #[track_caller]
    pub(crate) fn prints(self, text: &str) -> Self {
        assert!(self.stdout.contains(text), "no {text:?} in:\n{}", self.stdout);
        self
    }

    #[track_caller]
    pub(crate) fn remarks(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "no {text:?} in:\n{}", self.stderr);
        self
    }

    /// Asserts exit status 2, nothing on stdout, and `text` in the message.
    #[track_caller]
    pub(crate) fn refuses(self, text: &str) -> Self {
        assert_eq!(self.stdout, "");
        self.exits(2).remarks(text)
    }

    /// The one line of JSON on stdout.
    #[track_caller]
    pub(crate) fn json(&self) -> Value {
        assert_eq!(self.stdout.lines().count(), 1, "{self:?}");
        serde_json::from_str(&self.stdout).unwrap()
    }
}

/// A random shop of 30 jobs on 20 machines, a size that stays open for hours.
pub(crate) fn hard_shop() -> String {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut text = "30 20\n".to_owned();
    for _ in 0..30 {
        let mut machines = Vec::from_iter(0..20);
        rng.shuffle(&mut machines);
        text.extend(machines.iter().map(|machine| format!("{machine} {} ", rng.u32(1..100))));
        text.push('\n');
    }
    text
}

/// A Patterson file of `width` chains that share one resource.
pub(crate) fn chains(tasks: usize, width: usize) -> String {
    let mut rng = fastrand::Rng::with_seed(1);
    let task = |number: usize| {
        let next =
            if number + width <= tasks { format!("1 {}", number + width) } else { "0".into() };
        format!("{} {} {next}\n", rng.u32(1..10), rng.u32(1..10))
    };
    format!("{tasks} 1\n15\n{}", (1..=tasks).map(task).collect::<String>())
}

/// Three shops in OR-Library's layout, whose optima are 7, 8 and 9.
pub(crate) fn collection() -> String {
    let shop = |(name, last)| {
        format!(
            " instance {name}\n +++++\n A shop of 2 by 2\n 2 2\n 0 3 1 {last}\n 1 2 0 1\n +++++\n"
        )
    };
    format!(" +++++\n{} +++ EOF +++\n", [("one", 4), ("two", 5), ("three", 6)].map(shop).concat())
}

/// Two orders for one oven. With the tart first, they end at 2 and 9 after a setup of 3, which is a
/// tardiness of 1 + 4 × 3. The other way round they end at 13 and 7, which is 12 + 4 × 1.
pub(crate) const BAKERY: &str = r#"{"version": 3,
  "objective": [{"tardiness": 10, "setup_time": 1}, "makespan"],
  "resources": {
    "oven": {"capacity": 1, "initial": "red", "setups": {"red": {"blue": 3}, "blue": {"red": 5}}}
  },
  "tasks": [
    {"id": "order 7", "due": 6, "weight": 4, "tasks": [
      {"id": "bake", "duration": 3, "uses": {"oven": 1}, "family": "blue"},
      {"id": "pack", "duration": 1, "after": ["bake"]}
    ]},
    {"id": "tart", "duration": 2, "uses": {"oven": 1}, "family": "red", "due": 1}
  ]}"#;
