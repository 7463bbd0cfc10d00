//! `esgkit demo`: a whole close and the five core calls, on the built-in samples.

use crate::output::aligned;
use crate::{Outcome, destination, output, progress};
use clap::Command;
use esgkit::Table;
use esgkit::internal::report::commands::command_line;
use esgkit::internal::{WARNING, close, decode, find};
use std::io::{Write, stdout};

const MODEL_REPORT: &str = "esgkit-demo.html";
const CLOSE_REPORT: &str = "esgkit-demo-close.html";

pub fn command() -> Command {
    Command::new("demo").about(
        "Runs a whole close and the five core calls on sample data. It prints each command, and writes the reports esgkit-demo-close.html and esgkit-demo.html.",
    )
}

pub fn run() -> Outcome {
    destination::check(&[MODEL_REPORT.as_ref(), CLOSE_REPORT.as_ref()], &[])?;
    let mut demo = Demo::default();
    demo.close()?;
    demo.core_calls()?;
    crate::report::write("rsln2", "sample:us_market", "seed=42", MODEL_REPORT.as_ref())
}

#[derive(Default)]
struct Demo {
    /// What the printed commands would leave on disk. The demo itself keeps it in memory.
    files: Vec<(&'static str, Table)>,
}

impl Demo {
    /// The close runs in a folder that is then removed, and only its report is kept.
    fn close(&self) -> Outcome {
        say(
            "A YEAR-END CLOSE. Its quotes, policies and mortality are invented samples, so no figure here is a market's.",
        )?;
        say("$ esgkit init close\n$ esgkit run close/close.toml --output close/results")?;
        let scratch = tempfile::tempdir()?;
        let folder = crate::close::run_close(&close::init(&scratch.path().join("close"), close::MEASURES[0])?, None)?;
        say("\nThe verdict is pass: the scenarios that were delivered reprice the market.")?;
        for (heading, step) in [
            ("The book's value", "value"),
            ("Capital by the standard formula", "standard_formula"),
            ("Capital over one year", "one_year_capital"),
        ] {
            say(heading)?;
            let table = decode::file(&folder.join(format!("results/{step}.csv")))?;
            let width = table.columns().min(7);
            show(&Table::new(width, table.iter_rows().flat_map(|row| &row[..width]).cloned().collect()))?;
        }
        output::write_file(CLOSE_REPORT.as_ref(), &std::fs::read(folder.join(close::REPORT))?)?;
        progress::note(&format!("wrote {CLOSE_REPORT}"));
        Ok(())
    }

    fn core_calls(&mut self) -> Outcome {
        say("THE FIVE CORE CALLS, on real sample data.")?;
        say("1. Two regimes fitted to monthly US market returns, 1926 to 2018 (Kenneth R. French, from CRSP)")?;
        let model = self.save("model.json", "fit", &["sample:us_market", "rsln2"])?;
        show(&summary(&model))?;
        say("2. Five scenarios of the index at each tenth year")?;
        show(&self.call("simulate", &["model.json", "42", "0", "5", "360", "every=120;layout=wide"])?)?;
        say("3. The exact probability that the index is lower after ten years")?;
        show(&self.call("rsln_cdf", &["model.json", "120", "1"])?)?;
        say("4. The price of a ten-year money-back guarantee on 100, at a rate of 4%")?;
        show(&self.call("put_price", &["model.json", "100", "100", "10", "0.04"])?)?;
        say("5. Break-even volatility by term and moneyness, from the daily S&P 500, 1999 to 2018 (Yahoo Finance)")?;
        show(&self.call("bev_surface", &["sample:sp500", "1,2,5,10,15"])?)
    }

    fn call(&self, name: &str, words: &[&str]) -> Outcome<Table> {
        self.print_and_call(name, words, "")
    }

    fn save(&mut self, file: &'static str, name: &str, words: &[&str]) -> Outcome<Table> {
        let model = self.print_and_call(name, words, &format!(" --output {file}"))?;
        self.files.push((file, model.clone()));
        Ok(model)
    }

    fn print_and_call(&self, name: &str, words: &[&str], ending: &str) -> Outcome<Table> {
        let function = find(name)?;
        say(&format!("$ {}{ending}", command_line(function, words)))?;
        let tables: Vec<Table> =
            words.iter().map(|word| self.file(word).cloned().unwrap_or_else(|| (*word).into())).collect();
        let answer = function.call(&tables.iter().collect::<Vec<_>>())?;
        progress::clear();
        answer.warnings().for_each(|warning| progress::note(&format!("{WARNING}{warning}")));
        Ok(answer.table)
    }

    fn file(&self, name: &str) -> Option<&Table> {
        self.files.iter().find(|(file, _)| *file == name).map(|(_, table)| table)
    }
}

fn say(line: &str) -> Outcome {
    Ok(writeln!(stdout(), "{line}\n")?)
}

fn show(table: &Table) -> Outcome {
    aligned(&mut stdout(), table)?;
    Ok(writeln!(stdout())?)
}

/// A model's block without its curve, state and covariances.
fn summary(model: &Table) -> Table {
    let rows = model.iter_rows().filter(|row| !row[0].to_string().contains('.'));
    Table::new(model.columns(), rows.flatten().cloned().collect())
}
