//! `esgkit report`: one page on a model and its data, made of the catalogue's own results.

use crate::function::command_line;
use crate::page::Page;
use crate::{Outcome, chart, inputs, output, progress};
use clap::{Arg, ArgMatches, Command};
use esgkit::internal::{Answer, export, find, read_model};
use esgkit::{Cell, ErrorKind, Table};
use std::path::Path;

/// What stands for the model in the commands that the page lists.
const MODEL_FILE: &str = "model.json";

pub fn command() -> Command {
    let flag = |name: &'static str, default: &'static str, help: &'static str| {
        Arg::new(name).long(name).default_value(default).help(help)
    };
    Command::new("report")
        .about("Writes one self-contained HTML page: parameters, diagnostics, funnels, validation and how to reproduce them.")
        .arg(Arg::new("model").required(true).help("A model to fit to the data, such as rsln2; or a preset, a model file or a model's text."))
        .arg(Arg::new("data").help("The data: a file or a sample. Without them the page has no diagnostics."))
        .arg(flag("years", "30", "The horizon."))
        .arg(flag("scenarios", "100000", "The number of scenarios behind each simulated figure."))
        .arg(flag("seed", "1", "The seed."))
        .arg(flag("rate", "0.04", "The risk-free rate or curve of the risk-neutral tests.").allow_hyphen_values(true))
        .arg(flag("output", "report.html", "The page to write.").short('o').value_name("FILE"))
        .args(inputs::option_flags(&fit_keys()))
        .after_help("Example:\n  esgkit report rsln2 sample:us_market --output report.html")
}

fn fit_keys() -> Vec<&'static esgkit::internal::Key> {
    let keys = find("fit").map(|fit| fit.keys()).unwrap_or_default();
    keys.into_iter().filter(|key| key.name != "seed").collect()
}

pub fn run(matches: &ArgMatches) -> Outcome {
    let word = |name: &str| matches.get_one::<String>(name).map_or("", String::as_str);
    let request = Request {
        model: word("model"),
        data: word("data"),
        options: &inputs::options(&fit_keys(), matches),
        years: word("years"),
        sampling: &format!("seed={};scenarios={}", word("seed"), word("scenarios")),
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
    /// The options `seed` and `scenarios`.
    pub sampling: &'a str,
    pub rate: &'a str,
}

struct Report<'a> {
    request: &'a Request<'a>,
    page: Page,
    data: Table,
    model: Table,
    commands: Vec<String>,
}

impl Request<'_> {
    pub fn write(&self, path: &Path) -> Outcome {
        let data = if self.data.is_empty() { Table::default() } else { inputs::data(self.data)? };
        let mut report = Report {
            request: self,
            page: Page::new(""),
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
        let name = esgkit::call("model_get", &[&report.model, &"model".into()])?.cells()[0].to_string();
        report.page = Page::new(&if self.data.is_empty() {
            format!("Model {name}")
        } else {
            format!("Model {name} on {}", self.data)
        });
        answer.notes.iter().for_each(|note| report.page.text("p", note));
        report.parameters();
        report.diagnostics()?;
        report.projection()?;
        report.validation()?;
        report.reproduction()?;
        output::write_file(path, report.page.finish().as_bytes())?;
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

    fn rows_of_block(&self, keep: impl Fn(&str) -> bool) -> impl Iterator<Item = &[Cell]> {
        (0..self.model.rows()).map(|row| self.model.row(row)).filter(move |row| keep(&row[0].to_string()))
    }

    fn parameters(&mut self) {
        self.page.text("h2", "Parameters");
        let shown = self.rows_of_block(|name| !name.contains('.') || name.starts_with("state."));
        self.page.table(&Table::new(self.model.columns(), shown.flatten().cloned().collect()));
    }

    /// The block's entries `part.figure`, with a row for each part.
    fn checks_by_part(&self) -> Option<Table> {
        let rows =
            self.rows_of_block(|name| name.contains('.') && !name.starts_with("state.") && !name.starts_with("cov."));
        let entries: Vec<(&str, &str, &Cell)> = rows
            .filter_map(|row| row[0].text()?.split_once('.').map(|(part, figure)| (part, figure, &row[1])))
            .collect();
        let parts: Vec<_> = entries.chunk_by(|a, b| a.0 == b.0).collect();
        let figures: Vec<&str> = parts.first()?.iter().map(|entry| entry.1).collect();
        let mut cells: Vec<Cell> =
            ["figure"].into_iter().chain(parts.iter().map(|part| part[0].0)).map(Cell::from).collect();
        for figure in figures {
            cells.push(figure.into());
            cells.extend(parts.iter().map(|part| {
                part.iter().find(|entry| entry.1 == figure).map_or(Cell::Missing, |entry| entry.2.clone())
            }));
        }
        Some(Table::new(parts.len() + 1, cells))
    }

    fn diagnostics(&mut self) -> Outcome {
        self.page.text("h2", "Diagnostics");
        if let Some(checks) = self.checks_by_part() {
            self.page.text("h3", "Residuals of each part");
            self.page.table(&checks);
        }
        if let Some(answer) = self.offered("Properties", "model_properties", &[MODEL_FILE])? {
            self.page.table(&answer.table);
        }
        if self.request.data.is_empty() {
            self.page.text("p", "No data were given, so the model is not tested against any.");
            return Ok(());
        }
        let reading = find("describe")?.keys();
        let is_for_reading = |option: &&str| {
            reading
                .iter()
                .any(|key| option.trim().starts_with(&key.prefix().map_or(format!("{}=", key.name), String::from)))
        };
        let options = self.request.options.split(';').filter(is_for_reading).collect::<Vec<_>>().join(";");
        let words = [MODEL_FILE, self.request.data, &options];
        for (heading, name) in [("Regimes", "regime_probabilities"), ("The long rate", "long_rate_split")] {
            let is_relevant =
                name != "long_rate_split" || self.rows_of_block(|name| name == "long_rate.n").next().is_some();
            if is_relevant && let Some(answer) = self.offered(heading, name, &words)? {
                self.draw(&answer)?;
            }
        }
        if let Some(answer) = self.offered("Volatility and residuals", "conditional_volatility", &words)? {
            self.draw(&answer)?;
            self.page.text("p", "If the model is right, its residuals are independent standard normals.");
            self.page.table(&esgkit::call("describe", &[&answer.table, &"column=residual".into()])?);
            self.commands.last_mut().into_iter().for_each(|command| *command += " --output residuals.csv");
            self.commands.push("esgkit describe residuals.csv --column residual".into());
        }
        Ok(())
    }

    fn projection(&mut self) -> Outcome {
        let Request { years, sampling, .. } = *self.request;
        self.page.text("h2", "Projection");
        if let Some(answer) = self.offered("Percentiles by year", "funnel", &[MODEL_FILE, years, "", sampling])? {
            self.draw(&answer)?;
            let (table, horizon) = (&answer.table, years.parse().ok());
            let is_shown =
                |row: &&[Cell]| row[1].number().is_none_or(|year| Some(year) == horizon || year == 1.0 || year == 10.0);
            self.page.table(&Table::new(
                table.columns(),
                (0..table.rows()).map(|row| table.row(row)).filter(is_shown).flatten().cloned().collect(),
            ));
        }
        Ok(())
    }

    fn validation(&mut self) -> Outcome {
        let Request { years, sampling, rate, .. } = *self.request;
        self.page.text("h2", "Validation");
        self.page.text("p", "These tests are evidence for your own judgement. They are no regulatory approval.");
        let horizon: f64 = years.parse().unwrap_or(1.0);
        let terms: Vec<String> = [1.0, 2.0, 5.0, 10.0, 20.0, 30.0]
            .iter()
            .filter(|&&term| term < horizon)
            .map(f64::to_string)
            .chain([years.into()])
            .collect();
        let (terms, paired) = (terms.join(","), format!("{sampling};antithetic=true"));
        let series = esgkit::call("series_names", &[&self.model, &"series=all".into()]).unwrap_or_default();
        let has_index = series.cells().iter().any(|name| matches!(name.text(), Some("index" | "share_total_return")));
        // Exact percentiles take no sampling options.
        let is_exact = esgkit::call("rsln_cdf", &[&self.model, &"1".into(), &"1".into()]).is_ok();
        let tests: [(String, &str, &[&str]); 3] = [
            (
                "Wealth factors against the American Academy of Actuaries' 2005 points for US equity".into(),
                "wealth_factors",
                &[MODEL_FILE, "", if is_exact { "" } else { sampling }],
            ),
            (
                format!("Martingale test at the rate {rate}"),
                "martingale_test",
                &[MODEL_FILE, &terms, rate, "", &paired],
            ),
            (
                "Puts from the scenarios against their exact prices".into(),
                "repricing_test",
                &[MODEL_FILE, &terms, "0.8,1", rate, "", &paired],
            ),
        ];
        for (heading, name, words) in tests.iter().filter(|_| has_index) {
            if let Some(answer) = self.offered(heading, name, words)? {
                self.page.table(&answer.table);
            }
        }
        Ok(())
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
