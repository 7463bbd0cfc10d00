//! The `esgkit` command. Its subcommands are the catalogue's functions, and a few that write files.

mod chart;
mod demo;
mod files;
mod function;
mod inputs;
mod output;
mod page;
mod progress;
mod report;

use clap::Command;
use std::process::ExitCode;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

fn command() -> Command {
    Command::new("esgkit")
        .version(env!("CARGO_PKG_VERSION"))
        .about(env!("CARGO_PKG_DESCRIPTION"))
        .subcommand_required(true)
        .arg_required_else_help(true)
        .disable_help_subcommand(true)
        .max_term_width(120)
        .subcommands([demo::command(), report::command()])
        .subcommands(files::commands())
        .subcommands(esgkit::internal::catalogue().iter().map(|function| function::command(function)))
}

fn run() -> Outcome {
    progress::start();
    match command().get_matches().subcommand() {
        Some(("demo", _)) => demo::run(),
        Some(("report", matches)) => report::run(matches),
        Some((name @ ("export" | "verify" | "regenerate"), matches)) => files::run(name, matches),
        Some((name, matches)) => function::run(esgkit::internal::find(name)?, matches),
        None => Ok(()),
    }
}

fn main() -> ExitCode {
    let Err(error) = run() else { return ExitCode::SUCCESS };
    // A reader such as `head` has seen enough.
    if error.downcast_ref::<std::io::Error>().is_some_and(|error| error.kind() == std::io::ErrorKind::BrokenPipe) {
        return ExitCode::SUCCESS;
    }
    progress::note(&format!("esgkit: {error}"));
    ExitCode::FAILURE
}
