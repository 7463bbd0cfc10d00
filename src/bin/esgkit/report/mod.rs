//! `esgkit report`: one page on a model and its data, made of the catalogue's own results.

mod fit;
mod projection;
mod validation;

use crate::function::command_line;
use crate::page::Page;
use crate::{Outcome, chart, flags, inputs, output, progress};
use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Command};
use esgkit::internal::{Answer, WARNING, export, find, read_model};
use esgkit::{ErrorKind, Table};
use std::path::Path;

/// What stands for the model in the commands that the page lists.
const MODEL_FILE: &str = "model.json";

pub fn command() -> Command {
    let flag = |name: &'static str, default: &'static str, help: &'static str| {
        Arg::new(name).long(name).default_value(default).help(help)
    };
    Command::new("report")
        .about("Writes one self-contained HTML page: parameters, diagnostics, funnels, validation and how to reproduce them.")
        .next_help_heading("Arguments")
        .next_display_order(2)
        .arg(Arg::new("model").display_order(0).required(true).help("A model to fit to the data, such as rsln2; or a preset, a model file or a model's text."))
        .arg(Arg::new("data").display_order(1).help("The data: a file or a sample. Without them the page has no diagnostics."))
        .arg(flag("years", "30", "The horizon."))
        .arg(flag("scenarios", "100000", "The number of scenarios behind each simulated figure."))
        .arg(Arg::new("sampling").long("sampling").value_parser(["random", "sobol"]).help("How the scenarios are drawn."))
        .arg(flag("seed", "1", "The seed."))
        .arg(flag("rate", "0.04", "The risk-free rate or curve of the risk-neutral tests.").allow_hyphen_values(true))
        .arg(flag("output", "report.html", "The page to write.").short('o').value_name("FILE"))
        .args(flags::of_options(&fit_keys()))
        .after_help("Example:\n  esgkit report rsln2 sample:us_market --output report.html")
}

fn fit_keys() -> Vec<&'static esgkit::internal::Key> {
    let keys = find("fit").map(|fit| fit.keys()).unwrap_or_default();
    keys.into_iter().filter(|key| !["seed", "rate"].contains(&key.name)).collect()
}

pub fn run(matches: &ArgMatches) -> Outcome {
    let word = |name: &str| matches.get_one::<String>(name).map_or("", String::as_str);
    let sampling = matches.get_one::<String>("sampling").map_or(String::new(), |how| format!(";sampling={how}"));
    let mut options = flags::option_text(&fit_keys(), matches);
    // The rate is also the curve that a model of rates is calibrated on.
    if ["hull-white", "g2"].contains(&word("model")) && matches.value_source("rate") == Some(ValueSource::CommandLine) {
        options += &format!(";rate={}", word("rate"));
    }
    let request = Request {
        model: word("model"),
        data: word("data"),
        options: &options,
        years: word("years"),
        sampling: &format!("seed={};scenarios={}{sampling}", word("seed"), word("scenarios")),
        rate: word("rate"),
    };
    request.write(Path::new(word("output")))
}

pub struct Request<'a> {
    pub model: &'a str,
    /// Empty if there are none.
    pub data: &'a str,
    /// The options of the fit, which include those that read the data.
    pub options: &'a str,
    pub years: &'a str,
    /// The options `seed`, `scenarios` and `sampling`.
    pub sampling: &'a str,
    pub rate: &'a str,
}

struct Report<'a> {
    request: &'a Request<'a>,
    page: Page,
    data: Table,
    model: Table,
    name: String,
    /// Whether it is risk-neutral as it stands, and so is tested against its market.
    has_own_curve: bool,
    commands: Vec<String>,
}

impl Request<'_> {
    pub fn write(&self, path: &Path) -> Outcome {
        let data = if self.data.is_empty() { Table::default() } else { inputs::data(self.data)? };
        let mut report = Report {
            request: self,
            page: Page::default(),
            name: String::new(),
            has_own_curve: false,
            data,
            model: inputs::model(self.model)?,
            commands: Vec::new(),
        };
        // A bare name with no parameters is a model to fit.
        let is_to_fit =
            !self.data.is_empty() && !self.model.contains([';', '.', '{', ':']) && read_model(&report.model).is_err();
        let answer = if is_to_fit {
            report.call("fit", &[self.data, self.model, self.options])?
        } else {
            report.call("model", &[MODEL_FILE])?
        };
        if is_to_fit {
            report.commands[0] += &format!(" --output {MODEL_FILE}")
        } else {
            report.commands.clear()
        }
        report.model = answer.table;
        report.name = esgkit::call("model_get", &[&report.model, &"model".into()])?.cells()[0].to_string();
        report.has_own_curve = read_model(&report.model)?.is_risk_neutral();
        answer.notes.iter().filter(|note| !note.starts_with(WARNING)).for_each(|note| report.page.text("p", note));
        report.parameters();
        report.diagnostics()?;
        report.projection()?;
        report.validation()?;
        report.reproduction()?;
        let title = format!("Model {}{}{}", report.name, if self.data.is_empty() { "" } else { " on " }, self.data);
        output::write_file(path, report.page.finish(&title).as_bytes())?;
        progress::note(&format!("wrote {}", path.display()));
        Ok(())
    }
}

impl Report<'_> {
    /// Calls a function and records its command. The words for the model and the data stand for their tables.
    fn call(&mut self, name: &str, words: &[&str]) -> esgkit::Result<Answer> {
        let function = find(name)?;
        let texts: Vec<Table> = words.iter().map(|&word| word.into()).collect();
        let table = |((&word, text), argument): ((&&str, _), &esgkit::internal::Argument)| match argument.name {
            "model" if word == MODEL_FILE => &self.model,
            "data" => &self.data,
            _ => text,
        };
        let answer = function.call(&words.iter().zip(&texts).zip(function.arguments).map(table).collect::<Vec<_>>())?;
        self.commands.push(command_line(function, words));
        answer.notes.iter().filter(|note| note.starts_with(WARNING)).for_each(|warning| self.page.warn(warning));
        Ok(answer)
    }

    /// As [`Report::call`], under a heading, or nothing if the model does not offer it.
    fn offered(&mut self, heading: &str, name: &str, words: &[&str]) -> Outcome<Option<Answer>> {
        match self.call(name, words) {
            Err(error) if error.kind() == ErrorKind::Unsupported => Ok(None),
            Err(error) if matches!(error.kind(), ErrorKind::Model | ErrorKind::NoSolution) => {
                self.page.text("h3", heading);
                self.page.text("p", &format!("Not available: {error}."));
                Ok(None)
            }
            answer => {
                self.page.text("h3", heading);
                Ok(Some(answer?))
            }
        }
    }

    fn draw(&mut self, answer: &Answer) -> Outcome {
        answer.chart.iter().try_for_each(|spec| chart::svg(spec, &answer.table).map(|svg| self.page.chart(&svg)))
    }

    fn reproduction(&mut self) -> Outcome {
        self.page.text("h2", "Reproducing this page");
        let version = esgkit::call("version", &[])?;
        self.page
            .text("p", &format!("Made by esgkit {} with stream version {}.", version.row(1)[1], version.row(2)[1]));
        let data = Path::new(self.request.data);
        if data.is_file() {
            self.page.text("p", &format!("The SHA-256 of {} is {}.", data.display(), export::checksum(data)?));
        }
        self.page.text("pre", &self.commands.join("\n"));
        self.page.text("p", &format!("This is {MODEL_FILE}:"));
        self.page.text("pre", &read_model(&self.model)?.to_json());
        Ok(())
    }
}
