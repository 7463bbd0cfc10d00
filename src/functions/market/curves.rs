//! Yield curves from quotes.

use crate::functions::call::Call;
use crate::functions::{Argument, Chart, Function, Kind, category};
use esgkit_core::market::Curve;
use esgkit_core::market::curves::{self, CurveQuotes, Instrument};
use esgkit_core::market::smith_wilson::{Instruments, SmithWilson};
use esgkit_numerics::check::{self, show};
use esgkit_numerics::{Result, progress};
use esgkit_table::{Cell, Key, Options, Table};

const CREDIT: Key = Key::new("credit_adjustment", "0");
const CONVERGENCE: Key = Key::new("convergence_term", "");
const ALPHA: Key = Key::new("alpha", "");
const VOLATILITY: Key = Key::new("volatility_adjustment", "0");

pub static FUNCTIONS: &[Function] = &[Function {
    name: "smith_wilson",
    category: category::MARKET,
    help: "A curve through every quote that tends to an ultimate forward rate, by Smith and Wilson's method as EIOPA applies it. The result serves wherever a curve is asked for.",
    arguments: &[
        Argument::new(
            "quotes",
            Kind::Data,
            "The columns term and rate, with the option instrument to say what the rates are; or term and discount.",
            "sample:par_swaps",
        )
        .of(&curves::KIND),
        Argument::new("terms", Kind::List, "The terms in years.", "1:60"),
        Argument::new("ufr", Kind::Number, "The ultimate forward rate, compounded annually, as a decimal.", "0.033"),
        Argument::options("credit_adjustment=0.001"),
    ],
    options: || [curves::OPTIONS, &[&CREDIT, &CONVERGENCE, &ALPHA, &VOLATILITY]].concat(),
    has_chart: true,
    run: smith_wilson,
}];

/// The last column of a table of discount factors, which carries swaps that are not annual on to a calibration.
pub fn coupons_column(coupons_per_year: Option<f64>) -> (Option<&'static str>, Option<Cell>) {
    coupons_per_year.filter(|&count| count != 1.0).map(|count| (curves::COUPONS.name, count.into())).unzip()
}

/// An option that is a spread, and so is never more than a few per cent.
fn spread(options: &Options, key: &Key) -> Result<f64> {
    let value = options.number(key)?;
    ensure!(
        value.abs() <= 0.05,
        Argument,
        "option {} is {}; give it as a decimal (0.001 for 10 basis points)",
        key.name,
        show(value)
    );
    Ok(value)
}

fn smith_wilson(call: &Call) -> Result<Table> {
    let options = &call.options;
    let terms = call.list("terms")?;
    let given = CurveQuotes::read(&call.source("quotes")?, false)?;
    call.notes.settled()?;
    let mut quotes = given.points.clone();
    let (credit, adjustment) = (spread(options, &CREDIT)?, spread(options, &VOLATILITY)?);
    quotes.iter_mut().for_each(|quote| quote.1 -= credit);
    let last = Curve::new(quotes.iter().copied())?.points().last().map_or(0.0, |point| point.0);
    ensure!(last <= 200.0, Data, "a quote's term may be at most 200 years, not {}", show(last));
    let ufr = check::rate("ufr", call.number("ufr")?)?;
    if !(0.0..=0.15).contains(&ufr) {
        call.notes
            .warn(format!("ufr is {}, outside the usual 0 to 0.15; it is a decimal, so 0.033 is 3.3%", show(ufr)));
    }
    let ultimate = check::result("the ufr's logarithm", libm::log1p(ufr))?;
    let fit = |instruments: Instruments| match options.optional_number(&ALPHA)? {
        Some(alpha) => instruments.fit(ultimate, check::positive("option alpha", alpha)?),
        None => {
            let term = options.optional_number(&CONVERGENCE)?.unwrap_or((last + 40.0).max(60.0));
            ensure!(
                term > last,
                Argument,
                "option convergence_term counts from today, so it must pass the last quote's {} years",
                show(last)
            );
            instruments.converging(ultimate, term)
        }
    };
    let mut curve = fit(match given.instrument {
        Instrument::Par(coupons_per_year) => Instruments::pars(&quotes, coupons_per_year),
        zero => Instruments::zeros(&zero.continuous(&quotes)?),
    }?)?;
    let rate_at = |curve: &SmithWilson, term: f64| {
        let (discount, forward) = curve.at(check::positive("a term", term)?);
        let (quoted, rate) = *quotes.iter().find(|quote| quote.0 >= term).unwrap_or(&quotes[quotes.len() - 1]);
        ensure!(
            discount > 0.0,
            NoSolution,
            "the curve has a negative discount factor at {} years; check the quote of {} at {} years",
            show(term),
            show(rate + credit),
            show(quoted)
        );
        Ok((-libm::log(discount) / term, discount, forward))
    };
    quotes.iter().try_for_each(|quote| rate_at(&curve, quote.0).map(drop))?;
    if adjustment != 0.0 {
        let adjusted = |year: u32| Ok((f64::from(year), libm::expm1(rate_at(&curve, year.into())?.0) + adjustment));
        let rates = (1..=(last as u32).max(1)).map(adjusted).collect::<Result<Vec<_>>>()?;
        curve = fit(Instruments::zeros(&Instrument::Compounded(1.0).continuous(&rates)?)?)?;
    }
    let (coupons_name, coupons) = coupons_column(given.coupons_per_year);
    let header = ["term", "rate", "discount", "forward_rate", "annual_rate", "alpha"];
    let mut table = call.result(header.into_iter().chain(coupons_name), terms.len())?;
    for &term in &terms {
        progress::report(1.0)?;
        let (rate, discount, forward) = rate_at(&curve, term)?;
        table.push(
            row![term, rate, discount, forward, libm::expm1(rate), curve.alpha].into_iter().chain(coupons.clone()),
        );
    }
    call.chart(Chart::lines("Smith-Wilson curve", "rate", [1, 3]));
    Ok(table)
}
