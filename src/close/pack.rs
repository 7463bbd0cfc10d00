//! A run's report, in the order that a supervisor reads it: the verdict, the figures, the inputs, and then the evidence.

use super::file::Close;
use super::folder::WORKBOOK;
use super::record::VERSION;
use super::running::{self, Taken};
use crate::functions::Chart;
use crate::pages::{Page, position, verdict_of};
use esgkit_numerics::Result;
use esgkit_numerics::random::STREAM_VERSION;
use esgkit_numerics::stats::sample::{mean, std_dev};
use esgkit_table::{Cell, Table, WARNING};

/// A longer table shows its first rows and its last, and a wider one is cut into several.
const MOST_ROWS: usize = 24;
const LETTERS_ACROSS: usize = 120;
const WIDEST: usize = 40;
/// A model's entries that are too many to read.
const UNLISTED: [&str; 9] = ["cov", "quote", "curve", "swap", "transition", "warning", "checksum", "format", "se"];
const SECTIONS: [&str; 6] = [
    "Market and models",
    "Scenarios and their tests",
    "Value and convergence",
    "Capital",
    "Stressed economies",
    "Other results",
];

fn section(taken: &Taken) -> usize {
    match taken.step.call() {
        "stress" => 4,
        "export" | "import" | "market_test" | "martingale_test" | "repricing_test" | "wealth_factors" | "funnel" => 1,
        "value_policies" | "policy_risk" | "policy_cash_flows" | "fair_fee" | "hedge_cost" | "contract_prices" => 2,
        "standard_formula" | "one_year_capital" | "proxy_capital" => 3,
        "smith_wilson" => 0,
        _ => {
            if taken.answer.model.is_some() {
                0
            } else {
                5
            }
        }
    }
}

/// The figures that a reader looks for first.
fn headlines(taken: &[Taken]) -> Table {
    let mut table = Table::with_header(["step", "figure", "value", "std_error"]);
    for Taken { step, answer, .. } in taken {
        let (result, name) = (&answer.table, step.name.as_str());
        let mut push = |figure: String, row: &[Cell], [value, error]: [&str; 2]| {
            table.push(row![name, figure, row[position(result, value)].clone(), row[position(result, error)].clone()]);
        };
        let (rows, is_total) = (result.iter_rows().skip(1), |row: &&[Cell]| row[0].text() == Some("total"));
        match step.call() {
            "value_policies" => rows
                .filter(is_total)
                .for_each(|row| push("net value of the guarantees".into(), row, ["net", "net_std_error"])),
            "standard_formula" => rows
                .filter(is_total)
                .for_each(|row| push("market risk by the standard formula".into(), row, ["loss", "std_error"])),
            "one_year_capital" | "proxy_capital" => {
                let usual = rows.min_by_key(|row| (1e6 * (row[0].number().unwrap_or_default() - 0.995).abs()) as u64);
                usual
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

fn list(page: &mut Page, taken: &Taken, table: &Table) {
    let mut rows: Vec<&[Cell]> = table.iter_rows().collect();
    if rows.len() > MOST_ROWS + 2 || table.columns() > WIDEST {
        page.text("p", &format!("This is a part of the table. All {} rows are in {}.", rows.len() - 1, taken.kept_as));
        rows.drain((MOST_ROWS / 2).min(rows.len() - 1)..rows.len() - 1);
    }
    let others: Vec<usize> = (1..table.columns().min(WIDEST)).collect();
    let letters: usize = others.iter().map(|&column| rows[0][column].to_string().len().max(9) + 2).sum();
    let together = others.len().div_ceil(letters.div_ceil(LETTERS_ACROSS).max(1)).max(1);
    for columns in others.chunks(together).chain(others.is_empty().then_some(&[][..])) {
        let cells = rows.iter().flat_map(|row| [&0].into_iter().chain(columns).map(|&column| row[column].clone()));
        page.table(&Table::new(columns.len() + 1, cells.collect()));
    }
}

/// The entries of a model that no earlier one has shown, three to a row.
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

/// The mean of a book's net value over its first scenarios.
fn convergence(page: &mut Page, table: &Table) -> Result<()> {
    let values: Vec<f64> = table.iter_rows().skip(1).filter_map(|row| row[position(table, "net")].number()).collect();
    let (step, spread) = (values.len().div_ceil(64).max(2), std_dev(&values));
    let row = |count: usize| {
        let (mean, error) = (mean(&values[..count]), 2.0 * spread / (count as f64).sqrt());
        row![count, mean, mean - error, mean + error]
    };
    let counts = (step..values.len()).step_by(step).chain([values.len()]);
    let running = Table::listing(["scenarios", "mean", "two plain standard errors below", "above"], counts.map(row));
    let chart = Chart {
        title: "Convergence of the net value".into(),
        lines: vec![1],
        bands: vec![(2, 3)],
        unsettled: 2,
        ..Chart::default()
    };
    page.text("p", "The band is that of independent scenarios. Paired ones, and Sobol's, settle sooner.");
    page.chart(&chart, &running)
}

fn show(page: &mut Page, taken: &Taken, shown: &mut Vec<(String, Cell)>) -> Result<()> {
    let (Taken { step, answer, kept_as, checksum }, table) = (taken, &taken.answer.table);
    page.text("h3", &format!("{}: {}", step.name, step.call()));
    let given = step.arguments.iter().map(|(argument, source)| format!("{} = {}", argument.name, source.text()));
    page.text(
        "pre",
        &given
            .chain(step.options.iter().map(|pair| format!("{} = {}", pair.name, pair.value)))
            .collect::<Vec<_>>()
            .join("\n"),
    );
    let is_plain = |note: &&String| !note.starts_with(WARNING) && !note.contains("the ceiling of");
    let notes: Vec<&str> = answer.notes.iter().filter(is_plain).map(String::as_str).collect();
    if !notes.is_empty() {
        page.text("p", &format!("Notes: {}.", notes.join(". ")));
    }
    match step.call() {
        _ if !kept_as.contains('.') => {
            page.text("p", &format!("The set is in {kept_as}. The BLAKE3 checksum of its values is {checksum}."))
        }
        "stress" => page.text("p", &format!("The economy is in {kept_as}.")),
        _ if answer.model.is_some() => parameters(page, table, shown),
        "market_test" => page.market_tests(answer, MOST_ROWS)?,
        "value_policies" if table.row(0)[0].text() == Some("scenario") && table.rows() > 2 => convergence(page, table)?,
        "standard_formula" => {
            page.bars(
                &table
                    .iter_rows()
                    .skip(1)
                    .map(|row| (row[0].to_string(), row[1].number().unwrap_or_default()))
                    .collect::<Vec<_>>(),
            );
            list(page, taken, table);
        }
        _ => {
            // A result that is too large to draw still has its table.
            answer.chart.iter().filter(|_| table.rows() > 2).for_each(|chart| _ = page.chart(chart, table));
            list(page, taken, table);
        }
    }
    Ok(())
}

pub fn page(close: &Close, steps: &Table, inputs: &Table, taken: &[Taken]) -> Result<String> {
    let mut page = Page::default();
    page.subtitle = Some(format!(
        "Valuation date {}. Made by esgkit {VERSION}, with stream version {STREAM_VERSION} and the seed {}.",
        close.valuation_date, close.seed
    ));
    let finding = |it: &Taken| {
        let summary = it
            .answer
            .notes
            .iter()
            .find_map(|note| note.strip_prefix("the verdict is "))
            .or(it.answer.failure.as_deref());
        verdict_of(&it.answer).map(|_| format!("{}: {}", it.step.name, summary.unwrap_or_default()))
    };
    let findings: Vec<String> = taken.iter().filter_map(finding).collect();
    match running::verdict(taken) {
        Some(verdict) => page.verdict(verdict, &findings),
        None => page.verdict("untested", &["No step of this close is a test".into()]),
    }
    for Taken { step, answer, .. } in taken {
        let warnings = answer.notes.iter().filter_map(|note| note.strip_prefix(WARNING));
        warnings.for_each(|warning| page.warn(&format!("{WARNING}{}: {warning}", step.name)));
    }
    let headlines = headlines(taken);
    if headlines.rows() > 1 {
        page.text("h2", "Figures");
        page.table(&headlines);
    }
    page.text("h2", "Inputs and steps");
    [inputs, steps].into_iter().filter(|table| table.rows() > 1).for_each(|table| page.table(table));
    page.text("p", &format!("Every table is whole in its own file, and in {WORKBOOK}. The command esgkit verify runs this folder again, and compares every bit. A pass is evidence, and no regulatory approval."));
    let mut shown = Vec::new();
    for (place, heading) in SECTIONS.into_iter().enumerate() {
        let mut own = taken.iter().filter(|it| section(it) == place).peekable();
        if own.peek().is_some() {
            page.text("h2", heading);
        }
        own.try_for_each(|taken| show(&mut page, taken, &mut shown))?;
    }
    Ok(page.finish(&close.title))
}
