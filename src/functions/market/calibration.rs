//! An economy's funds calibrated to the market, the economy under stress, and the prices that it gives.

use super::curves::by_term;
use crate::analysis::guarantee::METHOD;
use crate::analysis::market::contracts::{self, Priced};
use crate::data::{Cell, Key, Listing, Options, Table, keys, list};
use crate::error::Result;
use crate::families::economy::{self, Change, Stress};
use crate::families::registry;
use crate::functions::call::Call;
use crate::functions::guarantees::risk::real_world_options;
use crate::functions::{Argument, Function, Kind, category};
use crate::market::Curve;
use crate::market::quotes::{self, Quotes};
use crate::market::terms::term_at;
use crate::model::Model;
use crate::numerics::check::{self, show};
use crate::scenarios::sampling::require_risk_neutral;

const ECONOMY: Argument =
    Argument { help: "An economy: its block, its JSON or its text.", ..Argument::model("sample:economy") };
const LONG_METHOD: Key = Key::new("method", "", "Which method of long_term gives the long end, such as break_even.");
const SHIFT: Key = Key::new(
    "shift",
    "",
    "What is added to every zero rate, such as 0.01; or at some terms, such as 1:0.015,20:0.005, and linear between them.",
);
const TWIST: Key = Key::new(
    "twist",
    "0",
    "What is added to zero rates from 30 years and taken off those to 1 year, and linear between.",
);
const RATE_VOLATILITY: Key =
    Key::new("rate_volatility", "", "What multiplies the volatilities of interest rates and inflation, such as 1.25.");
const FUND_VOLATILITY: Key =
    Key::new("fund_volatility", "", "What multiplies the funds' own volatilities, such as 1.25.");

pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "fit_fund",
        category: category::MARKET,
        help: "Calibrates a lognormal fund of an economy to at-the-money implied volatilities, allowing for what interest rates add to them. Gives the economy.",
        arguments: &[
            ECONOMY,
            Argument::new("fund", Kind::Text, "The name of the part.", "shares"),
            Argument::new("quotes", Kind::Data, "The columns term, or days, and volatility; or option quotes as for heston.", "sample:option_quotes"),
            Argument::new("long_term", Kind::Data, "Volatilities for the terms after the quotes: the result of long_term_volatility, or the columns term and volatility.", "{term,volatility;10,0.23;30,0.25}").or(""),
            Argument::options(""),
        ],
        options: || [&[&LONG_METHOD], keys::DATA].concat(),
        has_chart: false,
        run: fit_fund,
    },
    Function {
        name: "stress",
        category: category::MARKET,
        help: "A model with its curve shifted or twisted and its volatilities scaled. A seed gives it the same shocks, so that differences are free of noise.",
        arguments: &[ECONOMY, Argument::options("shift=-0.01;fund_volatility=1.25")],
        options: || vec![&SHIFT, &TWIST, &RATE_VOLATILITY, &FUND_VOLATILITY],
        has_chart: false,
        run: stress,
    },
    Function {
        name: "contract_prices",
        category: category::MARKET,
        help: "Prices a table of options on funds, swaps, bonds and rates, and gives zero yields: exact where the model has a formula, and otherwise simulated, with standard errors.",
        arguments: &[
            ECONOMY,
            Argument::new(
                "contracts",
                Kind::Data,
                "A row for each, with contract, expiry, and as needed fund, tenor, and strike or moneyness.",
                "{contract,fund,expiry,tenor;put,shares,5,;put,balanced,5,;receiver_swaption,,10,5;zero_yield,,20,}",
            ),
            Argument::options("scenarios=10000"),
        ],
        options: || [vec![&METHOD], real_world_options()].concat(),
        has_chart: false,
        run: contract_prices,
    },
];

fn fit_fund(call: &Call) -> Result<Table> {
    let (model, fund) = (registry::read(call.table("model")?)?, call.text("fund")?.to_lowercase());
    let mut levels = Quotes::read(&by_term(call, call.table("quotes")?, &call.options)?)?.at_the_money()?;
    let last = levels[levels.len() - 1].0;
    match call.optional("long_term") {
        Some(table) => {
            let later = long_end(table, last, &call.options).map_err(|error| error.within("long_term"))?;
            call.notes.add(format!(
                "took {} terms after {} years from long_term",
                later.len(),
                show((last * 100.0).round() / 100.0)
            ));
            levels.extend(later);
        }
        None => call.notes.add(format!(
            "the fund's own volatility stays as it is at {last:.2} years; give long_term to set it later"
        )),
    }
    Ok(call.block(Model::new(economy::fit_fund(&model, &fund, &levels)?)?))
}

/// The volatilities of one method after a term, from a table with a column or with rows for each method.
fn long_end(table: &Table, after: f64, options: &Options) -> Result<Vec<(f64, f64)>> {
    let listing = Listing::read(table, &["term", "years"], &options.notes)?;
    let (terms, of_rows) = (listing.require(&["term", "years"])?, listing.find(&["method"]));
    let method = options.text(&LONG_METHOD).map(|name| name.to_lowercase().replace('-', "_"));
    let values = match (&method, of_rows, listing.find(&["volatility", "implied_vol", "vol"])) {
        (Some(_), Some(_), Some(values)) | (None, None, Some(values)) => values,
        (Some(method), None, _) => listing.require(&[method])?,
        _ => {
            let is_method = |name: &&str| {
                !["term", "independent_windows"].contains(name)
                    && !name.ends_with("_lower")
                    && !name.ends_with("_upper")
            };
            let mut methods: Vec<String> = of_rows.map_or_else(
                || listing.names().filter(is_method).map(String::from).collect(),
                |column| (0..listing.rows()).map(|row| listing.word(row, column)).collect(),
            );
            methods.dedup();
            fail!(Argument, "choose {} with the option method", list(methods.iter().take(20), "or"))
        }
    };
    let mut levels = Vec::new();
    for row in (0..listing.rows()).filter(|&row| of_rows.is_none_or(|column| Some(listing.word(row, column)) == method))
    {
        if let Some((term, value)) =
            term_at(&listing, row, terms)?.filter(|&term| term > after + 0.05).zip(listing.rate(row, values)?)
        {
            levels.push((term, quotes::volatility(&listing.place(row), value)?));
        }
    }
    ensure!(!levels.is_empty(), Data, "it has no volatility after the last quote, at {after:.2} years");
    ensure!(levels.is_sorted_by(|a, b| a.0 < b.0), Data, "its terms must rise");
    Ok(levels)
}

fn stress(call: &Call) -> Result<Table> {
    let options = &call.options;
    let factor = |key: &Key| {
        let factor = options
            .optional_number(key)?
            .map(|factor| check::non_negative(&format!("option {}", key.name), factor))
            .transpose()?;
        if factor.is_some_and(|factor| factor > 0.0 && factor < 0.4 || factor > 5.0) {
            call.notes.warn(format!("{} multiplies the volatilities; give 1.25 to raise them by a quarter", key.name));
        }
        Ok::<_, crate::Error>(factor)
    };
    let shifts =
        options.text(&SHIFT).map(|text| Curve::points_in("option shift", text)).transpose()?.unwrap_or_default();
    ensure!(
        shifts.iter().all(|shift| shift.0 > 0.0 && shift.0 <= 200.0) && shifts.is_sorted_by(|a, b| a.0 < b.0),
        Argument,
        "the terms of option shift must rise, from above 0 to at most 200"
    );
    let twist = check::rate("option twist", options.number(&TWIST)?)?;
    if shifts.iter().map(|shift| shift.1).chain([twist]).any(|change| change.abs() >= 0.1) {
        call.notes.warn("the stress moves rates by 10 points or more; it is a decimal, so 0.001 is 10 basis points");
    }
    if ![&SHIFT, &TWIST, &RATE_VOLATILITY, &FUND_VOLATILITY].iter().any(|key| options.has(key)) {
        call.notes.warn("the model is unchanged; give shift, twist, rate_volatility or fund_volatility");
    }
    let stress = Stress {
        shifts,
        twist,
        rate_volatility: factor(&RATE_VOLATILITY)?,
        fund_volatility: factor(&FUND_VOLATILITY)?.map(Change::Times),
    };
    Ok(call.block(stress.model(&registry::read(call.table("model")?)?)?))
}

fn contract_prices(call: &Call) -> Result<Table> {
    let (model, listing) = (call.model()?, Listing::read(call.table("contracts")?, &["contract"], &call.notes)?);
    require_risk_neutral(&model)?;
    let simulation = call.simulation()?;
    let header = ["contract", "fund", "expiry", "tenor", "strike", "value", "std_error", "method", "implied_vol"];
    let mut table = call.result(header, listing.rows())?;
    let or_blank = |value: Option<f64>| value.map_or(Cell::Empty, Cell::from);
    for Priced { contract, price, is_exact, volatility } in
        contracts::prices(&model, &listing, call.options.choice(&METHOD)? == "auto", &simulation)?
    {
        table.push(row![
            contract.name,
            contract.fund.map_or(Cell::Empty, Cell::from),
            contract.expiry,
            or_blank(contract.tenor),
            or_blank(contract.strike),
            price.value,
            price.std_error,
            if is_exact { "exact" } else { "simulated" },
            or_blank(volatility)
        ]);
    }
    Ok(table)
}
