//! `esgkit init`, `run` and `compare-runs`: a whole close from one file.

use crate::{NotPassed, Outcome, destination, output, progress};
use clap::{Arg, ArgMatches, Command, value_parser};
use esgkit::internal::{Answer, Notes, close};
use std::io::stdout;
use std::path::{Path, PathBuf};

fn path(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name).help(help).value_parser(value_parser!(PathBuf))
}

pub fn commands() -> [Command; 3] {
    let measure = Arg::new("measure").long("measure").value_parser(close::MEASURES).default_value(close::MEASURES[0]);
    let output = path("output", "The new folder. Without it, one beside the file is named after the valuation date.");
    [
        Command::new("init")
            .about("Writes a commented close and its sample inputs into a new folder.")
            .arg(path("folder", "The new folder.").default_value("close"))
            .arg(measure.help("risk_neutral is a market-consistent valuation with its capital, and real_world a reserve."))
            .after_help("Example:\n  esgkit init close"),
        Command::new("run")
            .about("Runs a close into a new folder, with its results, scenarios, workbook, report and record. It exits with status 3 if a test does not pass.")
            .arg(path("file", "The close's file.").required(true))
            .arg(output.long("output").short('o').value_name("FOLDER"))
            .after_help("Example:\n  esgkit run close/close.toml"),
        Command::new("compare-runs")
            .about("What changed between two runs, and the change in value stepped through curve, volatilities, correlations and book.")
            .args([path("before", "The earlier run's folder."), path("after", "The later run's folder.")].map(|it| it.required(true)))
            .arg(Arg::new("step").long("step").help("The step of value_policies to explain. Without it, the first that both have."))
            .args(output::flags())
            .after_help("Example:\n  esgkit compare-runs close/2025-09-30 close/2025-12-31"),
    ]
}

/// Runs a close, prints its steps, and gives its folder.
pub fn run_close(file: &Path, folder: Option<&Path>) -> Outcome<PathBuf> {
    let notes = Notes::default();
    let close::Finished { folder, steps, failure } = close::run(file, folder, &notes)?;
    progress::clear();
    notes.take().iter().for_each(|note| progress::note(note));
    output::aligned(&mut stdout(), &steps)?;
    failure.map_or(Ok(folder), |verdict| Err(NotPassed(verdict).into()))
}

pub fn run(name: &str, matches: &ArgMatches) -> Outcome {
    let path = |name: &str| matches.get_one::<PathBuf>(name).cloned().unwrap_or_default();
    let word = |name: &str| matches.get_one::<String>(name).map_or("", String::as_str);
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
            destination::check(&Vec::from_iter(matches.get_one::<String>("output").map(Path::new)), &inputs)?;
            let notes = Notes::default();
            let table = close::compare(&path("before"), &path("after"), word("step"), &notes)?;
            notes.take().iter().for_each(|note| progress::note(note));
            output::write(
                &Answer { table, notes: Vec::new(), chart: None, model: None, failure: None },
                true,
                matches,
            )?;
        }
    }
    Ok(())
}
