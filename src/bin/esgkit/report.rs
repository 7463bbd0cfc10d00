//! `esgkit report`: one page on a model and its data.

use crate::{NotPassed, Outcome, destination, flags, inputs, output, progress};
use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Command};
use esgkit::Table;
use esgkit::internal::report::{self, DEFAULT_RATE, DEFAULT_SCENARIOS, DEFAULT_SEED, DEFAULT_YEARS, Request};
use esgkit::internal::{Key, Kind};
use std::path::Path;

/// The arguments that are passed on as options.
const ARGUMENTS: [&str; 5] = ["years", "scenarios", "sampling", "seed", "rate"];

pub fn command() -> Command {
    let listed: Vec<_> =
        flagged_keys().into_iter().filter(|key| !esgkit::internal::data_options().contains(key)).collect();
    let flag = |name: &'static str, default: &'static str, help: &'static str| {
        Arg::new(name).long(name).default_value(default).help(help)
    };
    Command::new("report")
        .about("Writes one self-contained HTML page: parameters, diagnostics, funnels, validation and how to reproduce them. It exits with status 3 if its market tests do not pass.")
        .next_help_heading("Arguments")
        .next_display_order(2)
        .arg(Arg::new("model").display_order(0).required(true).help("A model to fit to the data, such as rsln2; or a preset, a model file, a model's text or a set's folder."))
        .arg(Arg::new("data").display_order(1).help("The data: a file or a sample. Without them the page has no diagnostics."))
        .arg(flag("years", DEFAULT_YEARS, "The horizon in years. For a scenario set, the horizon, scenarios and seed default to its own."))
        .arg(flag("scenarios", DEFAULT_SCENARIOS, "The number of scenarios behind each simulated result."))
        .arg(Arg::new("sampling").long("sampling").value_parser(["random", "sobol"]).help("How the scenarios are drawn."))
        .arg(flag("seed", DEFAULT_SEED, "The seed."))
        .arg(flag("rate", DEFAULT_RATE, "The risk-free rate or curve, for testing a model that has no curve of its own, or for fitting hull-white, g2 or lmm.").allow_hyphen_values(true))
        .arg(flag("output", "report.html", "The page to write.").short('o').value_name("FILE"))
        .args(flags::of_options(&flagged_keys(), &listed))
        .after_help("Example:\n  esgkit report rsln2 sample:us_market --output report.html")
}

/// The options that have no flag among the arguments.
fn flagged_keys() -> Vec<&'static Key> {
    report::keys().into_iter().filter(|key| !ARGUMENTS.contains(&key.name)).collect()
}

pub fn run(matches: &ArgMatches) -> Outcome {
    let word = |name: &str| flags::text(matches, name);
    let path = Path::new(word("output"));
    let is_given = |name: &&str| matches.value_source(name) == Some(ValueSource::CommandLine);
    let given = ARGUMENTS.into_iter().filter(is_given).map(|name| format!("{name}={}", word(name)));
    let options: Vec<String> = given.chain([flags::option_text(&flagged_keys(), matches)]).collect();
    let options = options.join(";");
    let mut files = flags::mapping_files(&options);
    files.extend(inputs::file(Kind::Model, word("model")));
    files.extend(inputs::file(Kind::Data, word("data")));
    destination::check(&[path], &files)?;
    write(word("model"), word("data"), &options, path)
}

/// Writes the page. If its tests do not pass, that is then the error.
pub fn write(model: &str, data: &str, options: &str, path: &Path) -> Outcome {
    let given = inputs::model(model)?;
    let table = if data.is_empty() { Table::default() } else { inputs::data(data)? };
    let (page, failure) = Request { model, data, options }.page(given, table)?;
    output::write_file(path, page.as_bytes())?;
    progress::note(&format!("wrote {}", path.display()));
    failure.map_or(Ok(()), |summary| Err(NotPassed(summary).into()))
}
