//! The `esgkit` command. Its subcommands are the catalogue's functions, and a few that write files.

mod close;
mod completions;
mod demo;
mod destination;
mod files;
mod flags;
mod function;
mod inputs;
mod output;
mod overview;
mod pasted;
mod progress;
mod report;

use clap::{Arg, ArgAction, Command};
use esgkit::internal::{CATEGORIES, Function, MAX_USED, catalogue, find};
use std::process::ExitCode;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

const MAX_HELP_WIDTH: usize = 120;
/// The exit status when scenarios do not pass their tests. A refusal is 1, and a wrong command line 2.
const NOT_PASSED: u8 = 3;

/// The verdict of a command that has written its whole result, in which scenarios did not pass their tests.
#[derive(Debug)]
struct NotPassed(String);

impl std::fmt::Display for NotPassed {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for NotPassed {}

/// Whether a reader such as `head` has seen enough.
fn is_closed_pipe(error: &(dyn std::error::Error + 'static)) -> bool {
    error.downcast_ref::<std::io::Error>().is_some_and(|error| error.kind() == std::io::ErrorKind::BrokenPipe)
}

/// Every subcommand, under the heading that the overview gives it.
fn sections() -> Vec<overview::Section> {
    let of_category = |category| {
        let is_member = |function: &&&Function| function.category == category && !MAX_USED.contains(&function.name);
        (category, catalogue().iter().filter(is_member).map(|function| function::command(function)).collect())
    };
    let first = |names: &[&str]| names.iter().filter_map(|name| find(name).ok()).map(function::command).collect();
    let mut sections =
        vec![("Start here", [vec![demo::command()], close::commands().into(), vec![report::command()]].concat())];
    sections.extend([("Five core calls", first(&MAX_USED[..5])), ("Most used", first(&MAX_USED[5..]))]);
    sections.extend(CATEGORIES.map(of_category));
    sections.push(("Files and the shell", [files::commands().into(), vec![completions::command()]].concat()));
    sections
}

fn command(subcommands: impl IntoIterator<Item = Command>) -> Command {
    // clap's own help flag would start a second list of options above each command's.
    let help = Arg::new("help").short('h').long("help").action(ArgAction::Help).help("Prints this help.");
    Command::new("esgkit")
        .version(env!("CARGO_PKG_VERSION"))
        .subcommand_required(true)
        .arg_required_else_help(true)
        .disable_help_subcommand(true)
        .disable_help_flag(true)
        .arg(help.global(true).help_heading("Help"))
        .max_term_width(MAX_HELP_WIDTH)
        .subcommands(subcommands)
}

fn whole_command() -> Command {
    command(sections().into_iter().flat_map(|(_, commands)| commands))
}

fn run() -> Outcome {
    progress::start();
    let first = std::env::args_os().nth(1).unwrap_or_else(|| "-h".into());
    let function = catalogue().iter().find(|function| first == *flags::dashed(function.name));
    let command = match function {
        // Making the flags of every function would take longer than most calls.
        Some(function) => command([function::command(function)]),
        None if first == "--help" => whole_command().override_help(overview::described(sections())),
        None if first == "-h" => whole_command().override_help(overview::names(sections())),
        None => whole_command(),
    };
    let words = pasted::as_flags(&command, std::env::args_os());
    match command.get_matches_from(words).subcommand() {
        Some(("demo", _)) => demo::run(),
        Some((name @ ("init" | "run" | "compare-runs"), matches)) => close::run(name, matches),
        Some(("report", matches)) => report::run(matches),
        Some(("completions", matches)) => completions::run(whole_command(), matches),
        Some((name @ ("export" | "verify" | "regenerate"), matches)) => files::run(name, matches),
        Some((name, matches)) => function::run(find(name)?, matches),
        None => Ok(()),
    }
}

fn main() -> ExitCode {
    let Err(error) = run() else { return ExitCode::SUCCESS };
    if is_closed_pipe(&*error) {
        return ExitCode::SUCCESS;
    }
    progress::note(&format!("esgkit: {error}"));
    if error.is::<NotPassed>() { NOT_PASSED.into() } else { ExitCode::FAILURE }
}
