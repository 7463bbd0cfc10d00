//! `esgkit init`, `run` and `compare-runs`: a whole close from one file.

use crate::flags::{self, path_argument};
use crate::{NotPassed, Outcome, destination, output, progress};
use clap::{Arg, ArgMatches, Command};
use esgkit::internal::{Answer, Notes, close};
use std::io::stdout;
use std::path::{Path, PathBuf};

pub fn commands() -> [Command; 3] {
    let measure = Arg::new("measure").long("measure").value_parser(close::MEASURES).default_value(close::MEASURES[0]);
    let output = path_argument(
        "output",
        "The new folder. By default it is beside the file, and named after the valuation date.",
    );
    [
        Command::new("init")
            .about("Starts a close (a whole valuation run from one file), by writing a commented close.toml and sample inputs into a new folder.")
            .arg(path_argument("folder", "The new folder.").default_value("close"))
            .arg(measure.help("risk_neutral is a market-consistent valuation with its capital, and real_world is a reserve calculation."))
            .after_help("Example:\n  esgkit init close"),
        Command::new("run")
            .about("Runs a close into a new folder, with its results, scenarios, workbook, report and record. It exits with status 3 if a test does not pass.")
            .arg(path_argument("file", "The TOML file that describes the close.").required(true))
            .arg(output.long("output").short('o').value_name("FOLDER"))
            .after_help("Example:\n  esgkit run close/close.toml"),
        Command::new("compare-runs")
            .about("Lists what changed between two runs, and analyses the change in value by curve, volatilities, correlations and book.")
            .args([path_argument("before", "The earlier run's folder."), path_argument("after", "The later run's folder.")].map(|it| it.required(true)))
            .arg(Arg::new("step").long("step").help("The value_policies step to analyse. By default it is the first that both runs have."))
            .args(output::flags())
            .after_help("Example:\n  esgkit compare-runs close/2025-09-30 close/2025-12-31"),
    ]
}

/// Runs a close, prints its steps, and gives its folder.
pub fn run_close(file: &Path, folder: Option<&Path>) -> Outcome<PathBuf> {
    let notes = Notes::default();
    let close::FinishedRun { folder, steps, failure } = close::run(file, folder, &notes)?;
    progress::clear();
    progress::notes(&notes);
    output::aligned(&mut stdout(), &steps)?;
    failure.map_or(Ok(folder), |verdict| Err(NotPassed(verdict).into()))
}

pub fn run(name: &str, matches: &ArgMatches) -> Outcome {
    let path = |name: &str| flags::path(matches, name);
    let word = |name: &str| flags::text(matches, name);
    match name {
        "init" => {
            let file = close::init(&path("folder"), word("measure"))?;
            progress::note(&format!("wrote {0} and its inputs; edit them, and give: esgkit run {0}", file.display()));
        }
        "run" => {
            let folder = run_close(&path("file"), matches.get_one::<PathBuf>("output").map(PathBuf::as_path))?;
            progress::note(&format!("wrote {}; open its {}", folder.display(), close::REPORT));
        }
        _ => {
            let inputs = ["before", "after"].map(|run| close::recorded_files(&path(run))).concat();
            destination::check(output::path(matches).as_slice(), &inputs)?;
            let notes = Notes::default();
            let table = close::compare(&path("before"), &path("after"), word("step"), &notes)?;
            progress::notes(&notes);
            output::write(&Answer::plain(table, Vec::new()), true, matches)?;
        }
    }
    Ok(())
}
