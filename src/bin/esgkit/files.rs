//! `esgkit export`, `verify` and `regenerate`. They write or read whole folders, so they are not worksheet functions.

use crate::{Outcome, flags, inputs};
use clap::{Arg, ArgMatches, Command, value_parser};
use esgkit::internal::{Notes, close, export, find, find_model};
use std::path::PathBuf;

fn path(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name).help(help).required(true).value_parser(value_parser!(PathBuf))
}

fn new_folder() -> Arg {
    path("output", "The new folder. It appears only when it is complete.")
        .long("output")
        .short('o')
        .value_name("FOLDER")
}

pub fn commands() -> [Command; 3] {
    // The model and the range are those of `simulate`.
    let shared = find("simulate").map_or(&[][..], |simulate| simulate.arguments).iter().filter(|a| a.name != "options");
    [
        Command::new("export")
            .about("Streams scenarios into a folder of CSV or Parquet files, with a manifest.")
            .next_display_order(1)
            .args(shared.map(crate::function::flag))
            .arg(new_folder().help_heading("Arguments"))
            .args(flags::of_options(&export::options(), &export::options()))
            .after_help("Example:\n  esgkit export hardy-tse --seed 42 --count 1000 --steps 360 --layout wide --output scenarios"),
        Command::new("verify")
            .about("Checks exported files against their manifest, and every value against a fresh simulation; or runs a close again, to the bit.")
            .arg(path("folder", "A folder that export, import or run wrote."))
            .after_help("Example:\n  esgkit verify scenarios"),
        Command::new("regenerate")
            .about("Writes the scenarios that a manifest describes.")
            .args([path("manifest", "A manifest.json, or its folder."), new_folder()])
            .after_help("Example:\n  esgkit regenerate scenarios/manifest.json --output again"),
    ]
}

fn whole<T: std::str::FromStr>(matches: &ArgMatches, name: &str) -> Outcome<T> {
    let word = matches.get_one::<String>(name).map_or("", String::as_str);
    word.parse().map_err(|_| format!("{name} must be a whole number from 0 to 2^64 - 1, not \"{word}\"").into())
}

pub fn run(name: &str, matches: &ArgMatches) -> Outcome {
    let path = |name: &str| matches.get_one::<PathBuf>(name).cloned().unwrap_or_default();
    let notes = Notes::default();
    let (done, summary) = match name {
        "verify" => ("verified", close::verify(&path("folder"), &notes)?),
        "regenerate" => ("regenerated", export::files(&notes).regenerate(&path("manifest"), &path("output"))?),
        _ => {
            let model = find_model(&inputs::model(matches.get_one::<String>("model").map_or("", String::as_str))?)?;
            let (seed, first) = (whole(matches, "seed")?, whole(matches, "first_scenario")?);
            let (count, steps, options) =
                (whole(matches, "count")?, whole(matches, "steps")?, flags::option_text(&export::options(), matches));
            ("wrote", export::files(&notes).export(&model, seed, (first, count), steps, &options, &path("output"))?)
        }
    };
    notes.take().iter().for_each(|note| crate::progress::note(note));
    crate::progress::note(&format!("{done} {summary}"));
    Ok(())
}
