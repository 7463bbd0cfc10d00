//! The outcomes of the market tests as tables, and their verdict as the call's.

use crate::functions::Chart;
use crate::functions::call::Call;
use esgkit_numerics::Result;
use esgkit_studies::validation::market::checks::Quantity;
use esgkit_studies::validation::market::outcomes::{Outcome, Outcomes};
use esgkit_studies::validation::market::verdict::Verdict;
use esgkit_table::{Cell, Table};

const FULL_COLUMNS: [&str; 13] = [
    "test",
    "of",
    "term",
    "market",
    "model",
    "simulated",
    "std_error",
    "z",
    "result",
    "tolerance",
    "reason",
    "strike",
    "overall",
];
/// The number of columns of the widest table.
pub const MAX_COLUMNS: usize = FULL_COLUMNS.len();

/// Records the verdict. Anything but a pass is a failure of the call, so that a batch job cannot mistake it for a pass.
pub fn report_verdict(call: &Call, outcomes: &Outcomes) {
    match outcomes.verdict() {
        Verdict::Pass => call.notes.add(outcomes.summary()),
        _ => call.fail_tests(outcomes.summary()),
    }
}

/// A row for each test, with options shown as volatilities.
pub fn full_table(call: &Call, outcomes: &Outcomes) -> Result<Table> {
    let mut table = call.result(FULL_COLUMNS, outcomes.rows.len())?;
    let overall = outcomes.verdict().name();
    for outcome in &outcomes.rows {
        let check = &outcome.check;
        let shown = |figure: f64| check.quantity.shown(figure, check.term);
        let model = outcome.model.and_then(shown);
        let simulated = outcome.simulated.and_then(|simulated| shown(simulated.value));
        let std_error = outcome.simulated.zip(simulated).map(|(figure, shown)| figure.std_error / shown.unit);
        let tolerance = outcome.tolerance.zip(model).map(|(tolerance, shown)| tolerance / shown.unit);
        table.push(row![
            check.kind,
            check.of.as_str(),
            check.term,
            check.market,
            model.map(|shown| shown.value),
            simulated.map(|shown| shown.value),
            std_error.filter(|error| error.is_finite()),
            outcome.score(),
            outcome.verdict.name(),
            tolerance.filter(|tolerance| tolerance.is_finite()),
            outcome.reason.to_string(),
            check.quantity.strike().map_or(Cell::Empty, Cell::from),
            overall
        ]);
    }
    let in_smiles = (1..).zip(&outcomes.rows).filter(|(_, outcome)| outcome.check.quantity.is_away_from_the_money());
    call.chart(Chart {
        hidden_rows: in_smiles.map(|(row, _)| row).collect(),
        x: 2,
        panel: Some(0),
        group: Some(1),
        points: vec![5],
        ..Chart::lines("The model, as lines, and its scenarios", "", [4])
    });
    Ok(table)
}

/// The prices of one index, with a row for each term, or for each term and moneyness.
pub fn index_table(call: &Call, outcomes: &Outcomes, cases: Vec<(f64, Option<f64>)>) -> Result<Table> {
    let labels = ["term", "moneyness"].into_iter().take(if cases[0].1.is_some() { 2 } else { 1 });
    let figures = ["simulated", "exact", "std_error", "z"];
    let mut table =
        call.result(labels.chain(figures).chain(["result", "tolerance", "reason", "overall"]), cases.len())?;
    let overall = outcomes.verdict().name();
    for (term, ratio) in cases {
        let is_at_ratio = |outcome: &&Outcome| match outcome.check.quantity {
            Quantity::Black { moneyness, .. } => Some(moneyness) == ratio,
            _ => true,
        };
        // Terms that differ only by rounding share a step, and so a test.
        let distance = |outcome: &Outcome| (outcome.check.term - term).abs();
        let nearest = outcomes.rows.iter().filter(is_at_ratio).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let outcome = nearest.ok_or_else(|| error!(Internal, "term {term} was not tested"))?;
        let figures = row![
            outcome.simulated.map(|simulated| simulated.value),
            outcome.model,
            outcome.simulated.map(|simulated| simulated.std_error),
            outcome.score(),
            outcome.verdict.name(),
            outcome.tolerance,
            outcome.reason.to_string(),
            overall
        ];
        table.push([term].into_iter().chain(ratio).map(Into::into).chain(figures));
    }
    Ok(table)
}
