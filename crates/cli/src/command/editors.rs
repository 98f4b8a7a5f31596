//! What shells and editors need to complete commands and problem files.

use clap::CommandFactory;
use clap_complete::Shell;

use super::arguments::Arguments;
use super::console;
use super::exit::Outcome;

pub fn completions(shell: Shell) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "osteon", &mut script);
    console::result(String::from_utf8_lossy(&script).trim_end())
}

pub fn schema() -> Outcome {
    console::result(&format!("{:#}", osteon_problem::schema::problem_file()))
}
