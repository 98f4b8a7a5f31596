//! Stdout and stderr, which may be closed at any time.

use std::io::{self, Write};
use std::process::ExitCode;

use super::exit::{FAILED, Failure, Outcome};

/// Writes to stdout. A reader that has seen enough, as `head` does, is no failure.
pub fn result(text: &str) -> Outcome {
    let mut out = io::stdout().lock();
    match writeln!(out, "{text}").and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure { status: FAILED, message: format!("cannot write to stdout: {cause}") })
        }
        _ => Ok(ExitCode::SUCCESS),
    }
}

/// Writes to stderr. If that fails, there is nowhere to say so.
pub fn message(text: &str) {
    let _ = io::stderr().write_all(format!("{text}\n").as_bytes());
}

/// Six significant digits.
pub fn figure(value: f64) -> String {
    if (1e-2..1e5).contains(&value.abs()) {
        format!("{value:.*}", (5.0 - value.abs().log10().floor()) as usize)
    } else {
        format!("{value:.5e}")
    }
}
