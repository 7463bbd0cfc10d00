//! `esgkit demo`: the whole job, on the built-in samples.

use crate::Outcome;
use crate::output::aligned;
use crate::report::Request;
use clap::Command;
use esgkit::{Table, call};
use std::io::Write;

pub fn command() -> Command {
    Command::new("demo").about("Fits, simulates and prices on real sample data, estimates a volatility surface, and writes the report esgkit-demo.html.")
}

fn show(heading: &str, table: &Table) -> Outcome {
    let mut out = std::io::stdout();
    writeln!(out, "{heading}\n")?;
    aligned(&mut out, table)?;
    Ok(writeln!(out)?)
}

pub fn run() -> Outcome {
    let model = call("fit", &[&"sample:us_market".into(), &"rsln2".into()])?;
    let of_model = |function: &str, words: &[&str]| {
        let arguments: Vec<Table> = words.iter().map(|&word| word.into()).collect();
        call(function, &[&model].into_iter().chain(&arguments).collect::<Vec<_>>())
    };
    let summary = model.cells().chunks(model.columns()).take_while(|row| !row[0].to_string().contains('.'));
    show(
        "1. Two regimes fitted to monthly US market returns, 1926 to 2018 (Kenneth R. French, from CRSP)",
        &Table::new(model.columns(), summary.flatten().cloned().collect()),
    )?;
    show(
        "2. Five scenarios of the index at each tenth year (seed 42)",
        &of_model("simulate", &["42", "0", "5", "360", "every=120;layout=wide"])?,
    )?;
    show("3. The exact chance that the index is lower after ten years", &of_model("rsln_cdf", &["120", "1"])?)?;
    show(
        "4. The price of a ten-year money-back guarantee on 100, at a rate of 4%",
        &of_model("put_price", &["100", "100", "10", "0.04"])?,
    )?;
    show(
        "5. Break-even volatility by term and moneyness, from the daily S&P 500, 1999 to 2018 (Yahoo Finance)",
        &call("bev_surface", &[&"sample:sp500".into(), &"1,2,5,10,15".into()])?,
    )?;
    let report = Request {
        model: "rsln2",
        data: "sample:us_market",
        options: "",
        years: "30",
        sampling: "seed=42;scenarios=100000",
        rate: "0.04",
    };
    report.write("esgkit-demo.html".as_ref())
}
