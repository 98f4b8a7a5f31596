//! The binary and the library, used as their users use them.

mod buckling;
mod building;
mod closed_forms;
mod commands;
mod devices;
mod editors;
mod faults;
mod features;
mod folders;
mod frequency;
mod keeping;
mod library;
mod limits;
mod loads;
mod manufacture;
mod matrices;
mod parts;
mod resuming;
mod robust;
mod runs;
#[cfg(unix)]
mod stopping;
mod sweeping;
mod trusses;
mod units;
mod verifying;
mod worst_case;

use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

/// A bar in tension, free to contract: at full density its compliance is `F^2 L / (E A)`.
const BAR: &str = r#"[grid]
elements = [12, 6]
size = [3.0, 1.0]
thickness = 0.5

[material]
youngs_modulus = 200

[design]
volume_fraction = 0.5

[[support]]
where = { x = "min" }
fix = "x"

[[support]]
where = { x = "min", y = "min" }

[[load]]
where = { x = "max" }
force = [10, 0]
"#;

const BAR_COMPLIANCE: f64 = 10.0 * 10.0 * 3.0 / (200.0 * 0.5);

/// A working directory that holds `bar.toml`.
struct Desk(TempDir);

struct Ran {
    status: Option<i32>,
    stdout: String,
    stderr: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|b| String::from_utf8(b).unwrap());
        Self { status: output.status.code(), stdout, stderr }
    }
}

impl Desk {
    fn new() -> Self {
        let desk = Self(TempDir::new().unwrap());
        desk.write("bar.toml", BAR);
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    fn summary(&self, folder: &str) -> Value {
        serde_json::from_slice(&self.read(&format!("{folder}/summary.json"))).unwrap()
    }

    /// The arguments are separated by spaces.
    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_osteon"));
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    fn expect(&self, status: i32, arguments: &str) -> Ran {
        let ran = Ran::from(self.command(arguments).output().unwrap());
        assert_eq!(ran.status, Some(status), "osteon {arguments}: {}", ran.stderr);
        ran
    }
}

fn assert_close(value: f64, expected: f64) {
    assert!((value / expected - 1.0).abs() < 1e-4, "{value} is not {expected}");
}
