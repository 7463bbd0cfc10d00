//! A function of the catalogue as a subcommand.

use crate::flags;
use crate::{NotPassed, Outcome, destination, inputs, is_closed_pipe, output};
use clap::{Arg, ArgMatches, Command};
use esgkit::internal::report::commands::{dashed, example_line, is_positional};
use esgkit::internal::{Argument, Chart, Function, Kind, import_paths, number_list, pages};
use esgkit::{Cell, Table};
use std::path::{Path, PathBuf};

const MAX_COMBINATIONS: usize = 1_000_000;

fn can_draw(function: &Function) -> bool {
    function.has_chart || function.arguments.iter().any(|argument| argument.kind == Kind::Array)
}

pub fn flag(argument: &Argument) -> Arg {
    let more = match argument.kind {
        Kind::Model => " It may be a file, such as model.json.",
        Kind::Data => " Give a file, - for standard input, or a sample.",
        Kind::Array | Kind::List => " Give one or more values, as in 1,2,5 or 1:10.",
        Kind::Parts => " Give each as NAME=MODEL, where the model may be a file. An economy's own file needs no name.",
        _ => "",
    };
    let mut arg = Arg::new(argument.name).help(format!("{}{more}", argument.help)).required(argument.default.is_none());
    if argument.kind == Kind::Parts {
        arg = arg.num_args(1..);
    }
    arg = match is_positional(argument) {
        true => arg.display_order(0),
        false => arg.long(dashed(argument.name)).allow_hyphen_values(true),
    };
    if let Some(default) = argument.default.filter(|default| !default.is_empty()) {
        arg = arg.default_value(default);
    }
    arg.help_heading("Arguments")
}

pub fn command(function: &Function) -> Command {
    // The help of `fit` is for any model that the command line names.
    let named = std::env::args_os().skip(2).find_map(|word| function.listed_keys_for(word.to_str()).ok());
    let common = function.listed_keys_for(None).ok().filter(|_| named.is_none());
    let hint = common.as_ref().map_or("", |_| "Each model has options of its own: esgkit fit rsln2 --help.\n\n");
    let listed = named.or(common).unwrap_or_else(|| function.listed_keys());
    let mut command = Command::new(dashed(function.name)).about(function.help).next_display_order(1);
    if function.name.contains('_') {
        command = command.alias(function.name);
    }
    for argument in function.arguments {
        command = match argument.name {
            "options" => command.args(flags::of_options(&function.keys(), &listed)),
            _ => command.arg(flag(argument)),
        };
    }
    if can_draw(function) {
        command = command.arg(
            Arg::new("chart")
                .long("chart")
                .value_name("FILE")
                .help("Also draws the result in this SVG file.")
                .help_heading("Output"),
        );
    }

    let tables: Vec<&str> = function.tables().all().map(|argument| argument.name).collect();
    let reading = tables.first().zip(tables.last()).map_or(String::new(), |(main, last)| {
        format!(
            "Each table accepts the data options that `esgkit tidy --help` lists, prefixed with its own name: \
             --{last}.cells B5:F200. For {main} the prefix may be left out.\n\n"
        )
    });
    command.args(output::flags()).after_help(format!("{hint}{reading}Example:\n  {}", example_line(function)))
}

/// The files that the call reads.
fn input_files(function: &Function, matches: &ArgMatches) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for argument in function.arguments {
        // The function `read` opens the file itself, so its argument is only the name.
        let kind = if function.name == "read" && argument.kind == Kind::Text { Kind::Data } else { argument.kind };
        for word in matches.get_many::<String>(argument.name).into_iter().flatten() {
            files.extend([word, word.trim()].into_iter().filter_map(|word| inputs::file(kind, word)));
        }
    }
    if function.position_of("files").is_some() {
        for path in import_paths(&flags::text(matches, "files").into()) {
            match path.read_dir() {
                Ok(entries) => files.extend(entries.flatten().map(|entry| entry.path())),
                Err(_) => files.push(path),
            }
        }
    }
    if function.has_tables() {
        files.extend(flags::mapping_files(&flags::option_text(&function.keys(), matches)));
    }
    files
}

pub fn run(function: &'static Function, matches: &ArgMatches) -> Outcome {
    let chart_path = can_draw(function).then(|| matches.get_one::<String>("chart")).flatten().map(Path::new);
    let outputs: Vec<&Path> = output::path(matches).into_iter().chain(chart_path).collect();
    destination::check(&outputs, &input_files(function, matches))?;
    let table = |argument: &Argument| -> Outcome<Table> {
        if argument.name == "options" {
            return Ok(flags::option_text(&function.keys(), matches).into());
        }
        Ok(match (matches.get_one::<String>(argument.name), argument.kind) {
            (None, _) => Table::default(),
            (Some(word), Kind::Data) if argument.name == "policies" => inputs::book(word)?,
            (Some(word), Kind::Data) => inputs::data(word)?,
            (Some(word), Kind::Model) => inputs::model(word)?,
            (Some(_), Kind::Parts) => inputs::parts(matches.get_many::<String>(argument.name).into_iter().flatten())?,
            (Some(word), Kind::Array) => number_list(argument.name, word)?,
            (Some(word), _) => word.as_str().into(),
        })
    };
    let mut arguments = function.arguments.iter().map(table).collect::<Outcome<Vec<_>>>()?;
    let varied = combine(function, &mut arguments)?;
    let mut answer = function.call(&arguments.iter().collect::<Vec<_>>())?;
    crate::progress::clear();
    // A verdict is the last line, after the table.
    answer.notes.iter().filter(|&note| Some(note) != answer.failure.as_ref()).for_each(|note| eprintln!("{note}"));
    let mut has_header = answer.table.has_header();
    if !varied.is_empty() {
        let names = varied.iter().map(|&index| function.arguments[index].name).chain([function.name]);
        let columns: Vec<&Table> = varied.iter().map(|&index| &arguments[index]).chain([&answer.table]).collect();
        let body =
            (0..answer.table.rows()).flat_map(|row| columns.iter().map(move |column| column.row(row)[0].clone()));
        answer.table = Table::new(columns.len(), names.map(Cell::from).chain(body).collect());
        answer.chart = Some(chart_of_combinations(function, varied.len()));
        has_header = true;
    }
    if let Some(path) = chart_path {
        let chart = answer.chart.as_ref().ok_or(match function.has_chart {
            true => "this result has no chart; leave out --chart",
            false => "a chart needs several values of one argument, such as 1:10",
        })?;
        output::write_file(path, pages::svg(chart, &answer.table)?.as_bytes())?;
    }
    match (output::write(&answer, has_header, matches), answer.failure) {
        (Err(error), _) if !is_closed_pipe(&*error) => Err(error),
        (_, Some(verdict)) => Err(NotPassed(verdict).into()),
        (_, None) => Ok(()),
    }
}

/// Replaces the array arguments that hold several values by columns of all their combinations, and lists them.
fn combine(function: &Function, arguments: &mut [Table]) -> Outcome<Vec<usize>> {
    let is_varied =
        |&index: &usize| function.arguments[index].kind == Kind::Array && arguments[index].cells().len() > 1;
    let varied: Vec<usize> = (0..arguments.len()).filter(is_varied).collect();
    let total = varied.iter().fold(1usize, |total, &index| total.saturating_mul(arguments[index].cells().len()));
    if total > MAX_COMBINATIONS {
        return Err(format!("the lists make more combinations than the limit of {MAX_COMBINATIONS}").into());
    }
    let mut run = 1;
    for &index in &varied {
        let values = arguments[index].cells().to_vec();
        arguments[index] = Table::new(1, (0..total).map(|row| values[row / run % values.len()].clone()).collect());
        run *= values.len();
    }
    Ok(varied)
}

/// The first varied argument runs along the axis, the second makes lines and the third panels.
fn chart_of_combinations(function: &Function, varied: usize) -> Chart {
    let name = function.name.replace('_', " ");
    let column = |index: usize| (index < varied).then_some(index);
    Chart {
        title: name.clone(),
        y_label: name,
        lines: vec![varied],
        group: column(1),
        panel: column(2),
        ..Chart::default()
    }
}
