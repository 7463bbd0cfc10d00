//! `esgkit export`, `verify` and `regenerate`. They write or read whole folders, so they are not worksheet functions.

use crate::{Outcome, flags, inputs, progress};
use clap::{Arg, ArgMatches, Command};
use esgkit::internal::{Notes, close, export, find, find_model, whole_u64};

fn required_path(name: &'static str, help: &'static str) -> Arg {
    flags::path_argument(name, help).required(true)
}

fn new_folder() -> Arg {
    required_path("output", "The new folder. It appears only when it is complete.")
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
            .about("Checks a scenario set against its manifest and a fresh simulation, or reruns a close and checks that every bit is the same.")
            .arg(required_path("folder", "A folder that export, import or run wrote."))
            .after_help("Example:\n  esgkit verify scenarios"),
        Command::new("regenerate")
            .about("Writes the scenarios that a manifest describes.")
            .args([required_path("manifest", "A manifest.json, or its folder."), new_folder()])
            .after_help("Example:\n  esgkit regenerate scenarios/manifest.json --output again"),
    ]
}

fn export(matches: &ArgMatches, notes: &Notes) -> Outcome<String> {
    let whole = |name: &str| whole_u64(name, flags::text(matches, name));
    let size = |name: &str| whole(name).map(|size| usize::try_from(size).unwrap_or(usize::MAX));
    let model = find_model(&inputs::model(flags::text(matches, "model"))?)?;
    let seed = whole("seed")?;
    let range = (whole("first_scenario")?, size("count")?);
    let options = flags::option_text(&export::options(), matches);
    Ok(export::files(notes).export(&model, seed, range, size("steps")?, &options, &flags::path(matches, "output"))?)
}

pub fn run(name: &str, matches: &ArgMatches) -> Outcome {
    let path = |name: &str| flags::path(matches, name);
    let notes = Notes::default();
    let (done, summary) = match name {
        "verify" => ("verified", close::verify(&path("folder"), &notes)?),
        "regenerate" => ("regenerated", export::files(&notes).regenerate(&path("manifest"), &path("output"))?),
        _ => ("wrote", export(matches, &notes)?),
    };
    progress::notes(&notes);
    progress::note(&format!("{done} {summary}"));
    Ok(())
}
