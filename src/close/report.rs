//! A run's report, in the order that a supervisor reads it: the verdict, the figures, the inputs, and then the evidence.

use super::file::Close;
use super::folder::WORKBOOK;

use super::running::{self, CompletedStep};
use crate::VERSION;
use crate::functions::Chart;
use crate::pages::{Page, position};
use esgkit_numerics::Result;
use esgkit_numerics::random::STREAM_VERSION;
use esgkit_numerics::stats::sample::{mean, std_dev};
use esgkit_table::{Cell, Table};

/// A longer table shows only its first rows and its last.
const MAX_ROWS: usize = 24;
/// A wider table is cut into several.
const CHARACTERS_ACROSS: usize = 120;
const MAX_COLUMNS: usize = 40;
/// A model's entries that are too many to read.
const UNLISTED: [&str; 9] = ["cov", "quote", "curve", "swap", "transition", "warning", "checksum", "format", "se"];

const MODELS: &str = "Market and models";
const SCENARIOS: &str = "Scenarios and their tests";
const VALUE: &str = "Value and convergence";
const CAPITAL: &str = "Capital";
const STRESSES: &str = "Stressed economies";
const OTHERS: &str = "Other results";
const SECTIONS: [&str; 6] = [MODELS, SCENARIOS, VALUE, CAPITAL, STRESSES, OTHERS];

/// The heading under which a step is shown.
fn section(completed: &CompletedStep) -> &'static str {
    match completed.step.call() {
        "stress" => STRESSES,
        "export" | "import" | "market_test" | "martingale_test" | "repricing_test" | "wealth_factors" | "funnel" => {
            SCENARIOS
        }
        "value_policies" | "policy_risk" | "policy_cash_flows" | "fair_fee" | "hedge_cost" | "contract_prices" => VALUE,
        "standard_formula" | "one_year_capital" | "proxy_capital" => CAPITAL,
        "smith_wilson" => MODELS,
        _ if completed.answer.model.is_some() => MODELS,
        _ => OTHERS,
    }
}

/// The figures that a reader looks for first.
fn headlines(completed: &[CompletedStep]) -> Table {
    let mut table = Table::with_header(["step", "figure", "value", "std_error"]);
    for CompletedStep { step, answer, .. } in completed {
        let result = &answer.table;
        let name = step.name.as_str();
        let mut push = |figure: String, row: &[Cell], [value, error]: [&str; 2]| {
            table.push(row![name, figure, row[position(result, value)].clone(), row[position(result, error)].clone()]);
        };
        let rows = result.iter_rows().skip(1);
        let is_total = |row: &&[Cell]| row[0].text() == Some("total");
        match step.call() {
            "value_policies" => rows
                .filter(is_total)
                .for_each(|row| push("net value of the guarantees".into(), row, ["net", "net_std_error"])),
            "standard_formula" => rows
                .filter(is_total)
                .for_each(|row| push("market risk by the standard formula".into(), row, ["loss", "std_error"])),
            "one_year_capital" | "proxy_capital" => {
                let nearest = rows.min_by_key(|row| (1e6 * (row[0].number().unwrap_or_default() - 0.995).abs()) as u64);
                nearest
                    .into_iter()
                    .for_each(|row| push(format!("one-year loss at {}", row[0]), row, ["loss", "std_error"]));
            }
            "policy_risk" => rows
                .filter(|row| row[0].text() == Some("reserve"))
                .for_each(|row| push(format!("reserve, CTE at {}", row[1]), row, ["cte", "cte_std_error"])),
            _ => {}
        }
    }
    table
}

/// Shows a table, without its middle rows if it is long, and in several parts if it is wide.
fn list(page: &mut Page, completed: &CompletedStep, table: &Table) {
    let mut rows: Vec<&[Cell]> = table.iter_rows().collect();
    if rows.len() > MAX_ROWS + 2 || table.columns() > MAX_COLUMNS {
        page.text(
            "p",
            &format!("This is a part of the table. All {} rows are in {}.", rows.len() - 1, completed.stored_as),
        );
        rows.drain((MAX_ROWS / 2).min(rows.len() - 1)..rows.len() - 1);
    }
    let others: Vec<usize> = (1..table.columns().min(MAX_COLUMNS)).collect();
    let characters: usize = others.iter().map(|&column| rows[0][column].to_string().len().max(9) + 2).sum();
    let together = others.len().div_ceil(characters.div_ceil(CHARACTERS_ACROSS).max(1)).max(1);
    for columns in others.chunks(together).chain(others.is_empty().then_some(&[][..])) {
        let cells = rows.iter().flat_map(|row| [&0].into_iter().chain(columns).map(|&column| row[column].clone()));
        page.table(&Table::new(columns.len() + 1, cells.collect()));
    }
}

/// Shows the entries of a model that no earlier model has shown, three to a row.
fn parameters(page: &mut Page, table: &Table, shown: &mut Vec<(String, Cell)>) {
    let is_listed = |name: &str| !name.split('.').any(|word| UNLISTED.contains(&word));
    let entries =
        table.iter_rows().skip(1).map(|row| (row[0].to_string(), row[1].clone())).filter(|entry| is_listed(&entry.0));
    let is_same = |(name, value): &(String, Cell), (known, before): &(String, Cell)| {
        value == before && (name == known && name.contains('.') || name.split_once('.').is_some_and(|it| it.1 == known))
    };
    let new: Vec<(String, Cell)> = entries.filter(|entry| !shown.iter().any(|known| is_same(entry, known))).collect();
    let height = new.len().div_ceil(3);
    let pair = |place: usize| {
        new.get(place).map_or([Cell::Empty, Cell::Empty], |(name, value)| [name.as_str().into(), value.clone()])
    };
    let body = (0..height).flat_map(|row| (0..3).map(move |column| column * height + row)).flat_map(pair);
    page.table(&Table::new(6, ["entry", "value"].repeat(3).into_iter().map(Cell::from).chain(body).collect()));
    shown.extend(new);
}

/// Draws the running mean of a book's net value against the number of scenarios.
fn convergence(page: &mut Page, table: &Table) -> Result<()> {
    let values: Vec<f64> = table.iter_rows().skip(1).filter_map(|row| row[position(table, "net")].number()).collect();
    let step = values.len().div_ceil(64).max(2);
    let spread = std_dev(&values);
    let row = |count: usize| {
        let mean = mean(&values[..count]);
        let error = 2.0 * spread / (count as f64).sqrt();
        row![count, mean, mean - error, mean + error]
    };
    let counts = (step..values.len()).step_by(step).chain([values.len()]);
    let running = Table::listing(["scenarios", "mean", "two plain standard errors below", "above"], counts.map(row));
    let chart = Chart {
        title: "Convergence of the net value".into(),
        lines: vec![1],
        bands: vec![(2, 3)],
        unscaled_points: 2,
        ..Chart::default()
    };
    page.text("p", "The band assumes independent scenarios. Antithetic and Sobol scenarios converge faster.");
    page.chart(&chart, &running)
}

fn show(page: &mut Page, completed: &CompletedStep, shown: &mut Vec<(String, Cell)>) -> Result<()> {
    let CompletedStep { step, answer, stored_as, checksum, is_set } = completed;
    let table = &completed.answer.table;
    page.text("h3", &format!("{}: {}", step.name, step.call()));
    let given = step.arguments.iter().map(|(argument, source)| format!("{} = {}", argument.name, source.text()));
    let options = step.options.iter().map(|pair| format!("{} = {}", pair.name, pair.value));
    page.text("pre", &given.chain(options).collect::<Vec<_>>().join("\n"));
    // The section on market tests shows the notes about a ceiling.
    let notes: Vec<&str> = answer.plain_notes().filter(|note| !note.contains("the ceiling of")).collect();
    if !notes.is_empty() {
        page.text("p", &format!("Notes: {}.", notes.join(". ")));
    }
    match step.call() {
        _ if *is_set => {
            page.text("p", &format!("The set is in {stored_as}. The BLAKE3 checksum of its values is {checksum}."))
        }
        "stress" => page.text("p", &format!("The economy is in {stored_as}.")),
        _ if answer.model.is_some() => parameters(page, table, shown),
        "market_test" => page.market_tests(answer, MAX_ROWS)?,
        "value_policies" if table.row(0)[0].text() == Some("scenario") && table.rows() > 2 => convergence(page, table)?,
        "standard_formula" => {
            let loss = |row: &[Cell]| (row[0].to_string(), row[1].number().unwrap_or_default());
            page.bars(&table.iter_rows().skip(1).map(loss).collect::<Vec<_>>());
            list(page, completed, table);
        }
        _ => {
            // A result that is too large to draw still has its table.
            answer.chart.iter().filter(|_| table.rows() > 2).for_each(|chart| _ = page.chart(chart, table));
            list(page, completed, table);
        }
    }
    Ok(())
}

pub fn page(close: &Close, steps: &Table, inputs: &Table, completed: &[CompletedStep]) -> Result<String> {
    let mut page = Page::default();
    page.subtitle = Some(format!(
        "Valuation date {}. Made by esgkit {VERSION}, with stream version {STREAM_VERSION} and the seed {}.",
        close.valuation_date, close.seed
    ));
    let finding = |it: &CompletedStep| {
        let summary = it.answer.stated_verdict().or(it.answer.failure.as_deref());
        it.answer.verdict().map(|_| format!("{}: {}", it.step.name, summary.unwrap_or_default()))
    };
    let findings: Vec<String> = completed.iter().filter_map(finding).collect();
    match running::verdict(completed) {
        Some(verdict) => page.verdict(verdict, &findings),
        None => page.verdict("untested", &["No step of this close is a test".into()]),
    }
    for CompletedStep { step, answer, .. } in completed {
        answer.warnings().for_each(|warning| page.warn(&format!("{}: {warning}", step.name)));
    }
    let headlines = headlines(completed);
    if headlines.rows() > 1 {
        page.text("h2", "Figures");
        page.table(&headlines);
    }
    page.text("h2", "Inputs and steps");
    [inputs, steps].into_iter().filter(|table| table.rows() > 1).for_each(|table| page.table(table));
    page.text("p", &format!("Every table is given in full in its own file, and in {WORKBOOK}. The command esgkit verify reruns this folder and compares every bit. A pass is evidence, not regulatory approval."));
    let mut shown = Vec::new();
    for heading in SECTIONS {
        let mut own = completed.iter().filter(|it| section(it) == heading).peekable();
        if own.peek().is_some() {
            page.text("h2", heading);
        }
        own.try_for_each(|completed| show(&mut page, completed, &mut shown))?;
    }
    Ok(page.finish(&close.title))
}
