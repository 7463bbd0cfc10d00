//! `esgkit demo`: a whole valuation and the five core calls, on the built-in samples.

use crate::function::command_line;
use crate::output::aligned;
use crate::report::Request;
use crate::{NotPassed, Outcome, destination, progress};
use clap::Command;
use esgkit::internal::{Kind, WARNING, find};
use esgkit::{Cell, Table};
use std::io::{Write, stdout};

const PAGE: &str = "esgkit-demo.html";

pub fn command() -> Command {
    Command::new("demo").about(
        "Runs a whole valuation and the five core calls on sample data. It prints each command, and writes the report esgkit-demo.html.",
    )
}

pub fn run() -> Outcome {
    destination::check(&[PAGE.as_ref()], &[])?;
    let mut demo = Demo::default();
    demo.valuation()?;
    demo.core_calls()?;
    let report = Request { model: "rsln2", data: "sample:us_market", options: "seed=42" };
    report.write(PAGE.as_ref())
}

#[derive(Default)]
struct Demo {
    /// What the printed commands would leave on disk. The demo itself keeps it in memory.
    files: Vec<(&'static str, Table)>,
}

impl Demo {
    fn valuation(&mut self) -> Outcome {
        say("A VALUATION. Its quotes, policies and mortality are invented samples, so no figure here is a market's.")?;
        say("1. Calibrate interest rates to swaps and swaptions")?;
        let rates =
            self.save("rates.json", "fit", &["sample:swaptions", "g2", "instrument=par", "sample:par_swaps"])?;
        show(&summary(&rates))?;

        say("2. Add funds, and calibrate the shares to option quotes")?;
        let funds = "shares=lognormal;shares.sigma=0.2;bonds=bond-fund;bonds.term=10";
        let mix = "balanced=mix;balanced.weight.shares=0.6;balanced.weight.bonds=0.4";
        self.save("parts.json", "economy", &[&format!("rates=rates.json;{funds};{mix}")])?;
        let economy = self.save("economy.json", "fit_fund", &["parts.json", "shares", "sample:option_quotes"])?;
        show(&rows_where(&economy, |row| row[0].to_string().starts_with("shares.sigma")))?;

        say("3. Prove that the scenarios reprice that market")?;
        let tests = self.call("market_test", &["economy.json", "", "", "sampling=sobol;scenarios=4096"])?;
        say(&format!("The verdict is pass: {0} of {0} tests pass.", tests.rows() - 1))?;

        say("4. Value the guarantees of a book of policies")?;
        let book = |economy| [economy, "sample:policies", "sample:mortality"];
        show(&self.call("value_policies", &book("economy.json"))?)?;

        say("5. Reserve for the book, in a real world where shares earn 4% a year more than cash")?;
        self.save("real.json", "model", &["economy.json", "measure=real_world;shares.risk_premium=0.04"])?;
        show(&self.call("policy_risk", &[&book("real.json")[..], &["0.7,0.95"]].concat())?)
    }

    fn core_calls(&mut self) -> Outcome {
        say("THE FIVE CORE CALLS, on real sample data.")?;
        say("1. Two regimes fitted to monthly US market returns, 1926 to 2018 (Kenneth R. French, from CRSP)")?;
        let model = self.save("model.json", "fit", &["sample:us_market", "rsln2"])?;
        show(&summary(&model))?;
        say("2. Five scenarios of the index at each tenth year")?;
        show(&self.call("simulate", &["model.json", "42", "0", "5", "360", "every=120;layout=wide"])?)?;
        say("3. The exact chance that the index is lower after ten years")?;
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
        let tables = words.iter().zip(function.arguments).map(|(word, argument)| match argument.kind {
            Kind::Parts => self.parts(word),
            _ => Ok(self.file(word).cloned().unwrap_or_else(|| (*word).into())),
        });
        let answer = function.call(&tables.collect::<Outcome<Vec<_>>>()?.iter().collect::<Vec<_>>())?;
        progress::clear();
        answer.notes.iter().filter(|note| note.starts_with(WARNING)).for_each(|warning| progress::note(warning));
        match answer.failure {
            Some(verdict) => Err(NotPassed(verdict).into()),
            None => Ok(answer.table),
        }
    }

    fn file(&self, name: &str) -> Option<&Table> {
        self.files.iter().find(|(file, _)| *file == name).map(|(_, table)| table)
    }

    fn parts(&self, text: &str) -> Outcome<Table> {
        let mut cells = Vec::new();
        for (name, source) in text.split(';').filter_map(|part| part.split_once('=')) {
            let json = self.file(source).map(|model| esgkit::call("model_json", &[model])).transpose()?;
            cells.extend([name.into(), json.map_or_else(|| source.into(), |json| json.cells()[0].clone())]);
        }
        Ok(Table::new(2, cells))
    }
}

fn say(line: &str) -> Outcome {
    Ok(writeln!(stdout(), "{line}\n")?)
}

fn show(table: &Table) -> Outcome {
    aligned(&mut stdout(), table)?;
    Ok(writeln!(stdout())?)
}

fn rows_where(table: &Table, is_kept: impl Fn(&[Cell]) -> bool) -> Table {
    let rows = table.cells().chunks(table.columns()).filter(|row| is_kept(row));
    Table::new(table.columns(), rows.flatten().cloned().collect())
}

/// A model's block without its curve, state and covariances.
fn summary(model: &Table) -> Table {
    rows_where(model, |row| !row[0].to_string().contains('.'))
}
