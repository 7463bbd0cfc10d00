//! `esgkit completions`: a script that completes commands, flags and their choices.

use crate::Outcome;
use clap::{Arg, ArgMatches, Command, value_parser};
use clap_complete::Shell;
use std::io::Write;

pub fn command() -> Command {
    Command::new("completions")
        .about("Prints the script with which a shell completes esgkit's commands, flags and choices.")
        .arg(Arg::new("shell").required(true).value_parser(value_parser!(Shell)).help("The shell."))
        .after_help("Example:\n  source <(esgkit completions bash)")
}

pub fn run(mut whole: Command, matches: &ArgMatches) -> Outcome {
    let shell = *matches.get_one::<Shell>("shell").ok_or("name a shell")?;
    // The generator panics if a write fails, as one to a closed pipe does.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut whole, "esgkit", &mut script);
    Ok(std::io::stdout().write_all(&script)?)
}
