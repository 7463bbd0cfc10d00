//! Functions of quoted surfaces: the Safex formulas, and arbitrage.

use super::arguments::{MONEYNESS, OPTIONAL_QUOTES, QUOTES, TERMS, quotes, surface};
use crate::functions::call::Call;
use crate::functions::{Argument, Chart, Function, Kind, category};
use esgkit_core::market::quotes::{self, Quotes};
use esgkit_models::equity::deterministic::safex::{self, PowerLaw};
use esgkit_numerics::Result;
use esgkit_studies::volatility::{Grid, arbitrage, blend};
use esgkit_table::{Cell, Key, Table};

const SURFACES: Key = Key::choice("surfaces", &["blend", "history", "summary"]);

pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "safex_skews",
        category: category::VOLATILITY,
        help: "Fits the Safex skew beta0 + beta1 K + beta2 K^2, where K is the moneyness, to each quoted term. Gives each term's at-the-money volatility, and the power law fitted to those volatilities.",
        arguments: &[QUOTES, Argument::options("")],
        options: Vec::new,
        has_chart: true,
        run: safex_skews,
    },
    Function {
        name: "safex_blend",
        category: category::VOLATILITY,
        help: "A long-term volatility surface from today's Safex skews, on an at-the-money term structure that moves from today's to the historical average. Gives a row for each term.",
        arguments: &[
            Argument::new(
                "parameters",
                Kind::Data,
                "A history of the parameters of the model safex, with a row for each date and today's row last. A column weight is optional.",
                "{theta,lambda,theta1,lambda1,theta2,lambda2;0.24,-0.02,-0.9,0.4,0.25,0.4;0.16,-0.1,-0.8,0.4,0.22,0.4}",
            ),
            TERMS.shown_as("1,2,5,10,20,30"),
            MONEYNESS,
            OPTIONAL_QUOTES,
            Argument::options(""),
        ],
        options: || [vec![&SURFACES], blend::options()].concat(),
        has_chart: true,
        run: safex_blend,
    },
    Function {
        name: "arbitrage_check",
        category: category::VOLATILITY,
        help: "Finds spread, butterfly and calendar arbitrage in a volatility surface or in option quotes. Each row gives the overpriced option and the profit as a fraction of the forward. If there is no arbitrage, the only row is none.",
        arguments: &[
            Argument::new(
                "surface",
                Kind::Data,
                "A volatility surface as the other functions give it, with its header; or option quotes.",
                "{term,0.9,1,1.1;1,0.22,0.3,0.19;2,0.21,0.2,0.19}",
            )
            .of(&quotes::KIND),
            Argument::options(""),
        ],
        options: Vec::new,
        has_chart: false,
        run: arbitrage_check,
    },
];

fn safex_blend(call: &Call) -> Result<Table> {
    let parameters = call.frame("parameters")?;
    let wanted = call.options.choice(&SURFACES)?;
    if wanted == "blend" {
        return surface(call, "Blended Safex volatility", &[], |grid| {
            let exchange = blend::Exchange::from_options(&call.options)?;
            Ok((blend::surface(&parameters, quotes(call)?.as_ref(), grid, &exchange)?, Vec::new()))
        });
    }
    ensure!(
        call.optional("quotes").is_none(),
        Argument,
        "quotes have no effect with surfaces={wanted}; leave them out"
    );
    let terms = call.list("terms")?;
    let moneyness = call.list("moneyness")?;
    let grid = Grid::new(&terms, &moneyness)?;
    let (name, labels): (_, Vec<Cell>) = match wanted {
        "history" => (parameters.label_name(), (0..parameters.rows()).map(|row| parameters.label(row)).collect()),
        _ => ("statistic", blend::STATISTICS.map(Cell::from).into()),
    };
    let header = row![name, "term"].into_iter().chain(moneyness.iter().map(|&ratio| ratio.into()));
    let mut table = call.result(header, labels.len().saturating_mul(terms.len()))?;
    let surfaces =
        if wanted == "history" { blend::history(&parameters, &grid) } else { blend::summary(&parameters, &grid) };
    for (label, cells) in labels.into_iter().zip(surfaces?) {
        for (&term, smile) in terms.iter().zip(cells.chunks(moneyness.len())) {
            table.push([label.clone(), term.into()].into_iter().chain(smile.iter().map(|&cell| cell.into())));
        }
    }
    let distance = |&index: &usize| (moneyness[index] - 1.0).abs();
    let nearest = (0..moneyness.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0);
    call.chart(Chart { x: 1, group: Some(0), ..Chart::lines("Safex term structures", "volatility", [2 + nearest]) });
    Ok(table)
}

fn safex_skews(call: &Call) -> Result<Table> {
    let quotes = Quotes::read(&call.source("quotes")?)?;
    let skews = quotes.smiles().map(|smile| Ok((smile[0].years, safex::skew(smile)?))).collect::<Result<Vec<_>>>()?;
    let levels: Vec<(f64, f64)> = skews.iter().map(|(years, (betas, _))| (*years, betas.iter().sum())).collect();
    let law = (levels.len() > 1).then(|| PowerLaw::fit(&levels, None)).transpose()?;
    let header = ["term", "beta0", "beta1", "beta2", "rmse", "at_the_money", "power_law", "theta", "lambda"];
    let mut table = call.result(header, skews.len())?;
    for ((years, ([beta0, beta1, beta2], rmse)), (_, level)) in skews.into_iter().zip(levels) {
        let fitted = [law.map(|law| law.at(years)), law.map(|law| law.theta), law.map(|law| law.lambda)];
        table.push(row![years, beta0, beta1, beta2, rmse, level].into_iter().chain(fitted.map(Cell::from)));
    }
    call.chart(Chart { points: vec![5], ..Chart::lines("Safex term structure", "volatility", [6]) });
    Ok(table)
}

fn arbitrage_check(call: &Call) -> Result<Table> {
    let violations = arbitrage::find(&Quotes::read(&call.source("surface")?)?)?;
    let mut table = call.result(["arbitrage", "term", "moneyness", "profit"], violations.len().max(1))?;
    if violations.is_empty() {
        table.push(row!["none", Cell::Empty, Cell::Empty, 0.0]);
    }
    for violation in violations {
        table.push(row![violation.kind, violation.quote.years, violation.quote.moneyness, violation.profit]);
    }
    Ok(table)
}
