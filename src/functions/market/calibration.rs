//! An economy's funds calibrated to the market.

use crate::functions::call::Call;
use crate::functions::models::finding;
use crate::functions::{Argument, Function, Kind, category};
use esgkit_core::estimate::FIX;
use esgkit_core::market::by_term;
use esgkit_core::market::quotes::{self, Quotes};
use esgkit_core::model::Model;
use esgkit_models::economy::{self, Targets};
use esgkit_models::equity::heston;
use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use esgkit_table::{Key, Listing, Quantity, Table, keys, list};

pub const ECONOMY: Argument =
    Argument { help: "An economy: its block, its JSON or its text.", ..Argument::model("sample:economy") };
const LONG_METHOD: Key = Key::new("method", "").about("market calibration");

pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "fit_fund",
        category: category::MARKET,
        help: "Calibrates a fund or an exchange rate of an economy to implied volatilities, allowing for stochastic interest rates. A heston, bates or ssvi fund is fitted across strikes. Gives the updated economy.",
        arguments: &[
            ECONOMY,
            Argument::new("fund", Kind::Text, "The name of the fund or exchange rate in the economy.", "shares"),
            Argument::new("quotes", Kind::Data, "Implied volatilities: the columns term (or days) and volatility, or option quotes as fit takes them for heston.", "sample:option_quotes").of(&quotes::KIND),
            Argument::new("long_term", Kind::Data, "Volatilities for terms beyond the last quote: the result of long_term_volatility, or the columns term and volatility.", "{term,volatility;10,0.23;30,0.25}").of(&quotes::KIND).or(""),
            Argument::options(""),
        ],
        options: || [&[&LONG_METHOD, &economy::FUND_MODEL, &economy::CLOCK, &FIX, &heston::OBJECTIVE], keys::HARDWARE].concat(),
        has_chart: false,
        run: fit_fund,
    },
];

fn fit_fund(call: &Call) -> Result<Table> {
    let model = finding::model(call.table("model")?)?;
    let fund = call.text("fund")?.to_lowercase();
    let quotes = Quotes::read(&call.source("quotes")?)?;
    let mut levels = quotes.at_the_money()?;
    let last = levels[levels.len() - 1].0;
    match call.optional_source("long_term") {
        Some(source) => {
            let later = source.read(&quotes::KIND, |listing| long_end(listing, last))?;
            call.notes.add(format!(
                "took {} terms after {} years from long_term",
                later.len(),
                show((last * 100.0).round() / 100.0)
            ));
            levels.extend(later);
        }
        None => call
            .notes
            .add(format!("no quote decides the part's own volatility after {last:.2} years; give long_term to set it")),
    }
    let targets = Targets { quotes: &quotes, levels: &levels };
    Ok(call.block(Model::new(economy::fit_fund(&model, &fund, &targets, &call.options)?)?))
}

/// The terms and volatilities of one method beyond the term `after`. The table has a column for each method, or rows
/// for each.
fn long_end(listing: &Listing, after: f64) -> Result<Vec<(f64, f64)>> {
    let terms = by_term::term_column(listing)?;
    let of_rows = listing.chosen("method").ok();
    let is_method = |&column: &usize| {
        let name = listing.name(column);
        !["independent_windows", "std_error", "lower", "upper"].iter().any(|other| name.ends_with(other))
    };
    let columns: Vec<usize> = listing.unread().into_iter().filter(is_method).collect();
    listing.columns().for_each(|column| listing.mark(column));
    let method = listing.options().text(&LONG_METHOD).map(|name| name.to_lowercase().replace('-', "_"));
    let values = match (&method, of_rows, listing.find("implied_vol")) {
        (Some(_), Some(_), Some(values)) => values,
        (None, None, Some(values)) if columns == [values] || listing.picked().is_some() => values,
        (Some(method), None, _) => listing.chosen(method)?,
        _ => {
            let mut methods: Vec<String> = of_rows.map_or_else(
                || columns.iter().map(|&column| listing.label(column)).collect(),
                |column| (0..listing.rows()).map(|row| listing.word(row, column)).collect(),
            );
            methods.dedup();
            let first = methods.first().ok_or_else(|| error!(Data, "it needs a column volatility"))?;
            fail!(
                Argument,
                "choose {} with the option method, as in method={first}",
                list(methods.iter().take(20), "or")
            )
        }
    };
    let values = listing.numbers_in(values, Quantity::Quote)?.within(0.0..=5.0);
    let rows =
        (0..listing.rows()).filter(|&row| of_rows.is_none_or(|column| Some(listing.word(row, column)) == method));
    let levels = listing.each_row(rows, |row| {
        let level = terms.at(row)?.filter(|&term| term > after + 0.05).zip(values.at(row)?);
        level.map(|(term, value)| Ok((term, quotes::volatility("the volatility", value)?))).transpose()
    })?;
    ensure!(!levels.is_empty(), Data, "it has no volatility after the last quote, at {after:.2} years");
    ensure!(levels.is_sorted_by(|a, b| a.0 < b.0), Data, "its terms must rise");
    Ok(levels)
}
