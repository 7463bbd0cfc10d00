//! Yield curves from quotes.

use crate::functions::call::Call;
use crate::functions::capital::rules::{RULES, UNCHECKED_NOTE};
use crate::functions::{Argument, Chart, Function, Kind, category};
use esgkit_core::market::Curve;
use esgkit_core::market::curves::{self, CurveQuotes, Instrument};
use esgkit_core::market::par;
use esgkit_core::market::smith_wilson::{Instruments, SmithWilson};
use esgkit_core::market::smoothing::{ALPHA, LAST_LIQUID_POINT, LIQUID_WEIGHTS, Smoothing};
use esgkit_numerics::check::{self, show};
use esgkit_numerics::{Result, progress};
use esgkit_table::{Cell, Key, Options, Table};

const CREDIT_ADJUSTMENT: Key = Key::new("credit_adjustment", "0");
const CONVERGENCE: Key = Key::new("convergence_term", "");
const VOLATILITY_ADJUSTMENT: Key = Key::new("volatility_adjustment", "0");

pub static FUNCTIONS: &[Function] = &[Function {
    name: "smith_wilson",
    category: category::MARKET,
    help: "Fits a yield curve through every quote and extrapolates it to an ultimate forward rate, by the Smith-Wilson method as EIOPA applies it. With rules=2027 it uses the method that replaces it. The result can be given wherever a curve is asked for.",
    arguments: &[
        Argument::new(
            "quotes",
            Kind::Data,
            "The columns term and rate, with the option instrument to say what kind of rates they are; or the columns term and discount.",
            "sample:par_swaps",
        )
        .of(&curves::KIND),
        Argument::terms("1:60"),
        Argument::new("ufr", Kind::Number, "The ultimate forward rate, compounded annually, as a decimal.", "0.033"),
        Argument::options("credit_adjustment=0.001"),
    ],
    options: || {
        [curves::OPTIONS, &[&CREDIT_ADJUSTMENT, &CONVERGENCE, &ALPHA, &VOLATILITY_ADJUSTMENT, &LAST_LIQUID_POINT, &RULES, &LIQUID_WEIGHTS]]
            .concat()
    },
    has_chart: true,
    run: smith_wilson,
}];

/// The heading and cell of the column `coupons_per_year`, unless the swaps are annual. It tells a later calibration how
/// often they pay.
pub fn coupons_column(coupons_per_year: Option<f64>) -> (Option<&'static str>, Option<Cell>) {
    coupons_per_year.filter(|&count| count != 1.0).map(|count| (curves::COUPONS.name, count.into())).unzip()
}

/// Reads an option that is a spread, and refuses one above 5%.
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

/// The liquid quotes, net of any credit risk adjustment, with the parameters of their extrapolation.
struct LiquidQuotes {
    quotes: Vec<(f64, f64)>,
    instrument: Instrument,
    credit_adjustment: f64,
    volatility_adjustment: f64,
    /// The ultimate forward rate, continuously compounded.
    ultimate: f64,
}

/// An extrapolated curve at the terms that were asked for.
struct Extrapolated {
    /// The speed of convergence.
    alpha: f64,
    /// The discount factor and the forward rate at each term.
    points: Vec<(f64, f64)>,
}

fn smith_wilson(call: &Call) -> Result<Table> {
    let options = &call.options;
    let terms = call.list("terms")?;
    let given = CurveQuotes::read(&call.source("quotes")?, false)?;
    call.notes.settled()?;
    let credit_adjustment = spread(options, &CREDIT_ADJUSTMENT)?;
    let volatility_adjustment = spread(options, &VOLATILITY_ADJUSTMENT)?;
    let quotes: Vec<(f64, f64)> = given.points.iter().map(|&(term, rate)| (term, rate - credit_adjustment)).collect();
    let ufr = check::rate("ufr", call.number("ufr")?)?;
    if !(0.0..=0.15).contains(&ufr) {
        call.notes
            .warn(format!("ufr is {}, outside the usual 0 to 0.15; it is a decimal, so 0.033 is 3.3%", show(ufr)));
    }
    let ultimate = check::result("the ufr's logarithm", libm::log1p(ufr))?;
    let liquid =
        LiquidQuotes { quotes, instrument: given.instrument, credit_adjustment, volatility_adjustment, ultimate };
    let (coupons_name, coupons) = coupons_column(given.coupons_per_year);
    let header = ["term", "rate", "discount", "forward_rate", "annual_rate", "alpha"];
    let mut table = call.result(header.into_iter().chain(coupons_name), terms.len())?;
    terms.iter().try_for_each(|&term| check::positive("a term", term).map(drop))?;
    let is_from_2027 = options.optional_choice(&RULES)? == Some("2027");
    let Extrapolated { alpha, points } =
        if is_from_2027 { liquid.by_2027_rules(call, &terms) } else { liquid.by_smith_wilson(call, &terms) }?;
    for (&term, (discount, forward)) in terms.iter().zip(points) {
        let rate = -libm::log(discount) / term;
        table.push(row![term, rate, discount, forward, libm::expm1(rate), alpha].into_iter().chain(coupons.clone()));
    }
    call.chart(Chart::lines(if is_from_2027 { "Extrapolated curve" } else { "Smith-Wilson curve" }, "rate", [1, 3]));
    Ok(table)
}

impl LiquidQuotes {
    /// Leaves out the quotes after a term, which must be quoted or lie before a quote.
    fn end_at(&mut self, call: &Call, term: f64) -> Result<()> {
        let last = self.quotes.iter().map(|quote| quote.0).fold(0.0, f64::max);
        ensure!(
            term <= last + 1e-6,
            Data,
            "the quotes end at {} years, before the liquid term of {}",
            show(last),
            show(term)
        );
        let count = self.quotes.len();
        self.quotes.retain(|quote| quote.0 <= term + 1e-6);
        ensure!(!self.quotes.is_empty(), Data, "no quote is as short as the last liquid point of {} years", show(term));
        if self.quotes.len() < count {
            call.notes.add(format!("left out {} quotes after {} years", count - self.quotes.len(), show(term)));
        }
        Ok(())
    }

    /// Extrapolates by the 2027 rules. Forward rates are constant between quotes, and the volatility adjustment raises
    /// those up to the first smoothing point.
    fn by_2027_rules(mut self, call: &Call, terms: &[f64]) -> Result<Extrapolated> {
        let smoothing = Smoothing::from_options(&call.options)?;
        let covering = self.quotes.iter().map(|quote| quote.0).find(|&term| term >= smoothing.longest() - 1e-6);
        self.end_at(call, covering.unwrap_or(smoothing.longest()))?;
        call.notes.add(UNCHECKED_NOTE.into());
        let curve = match self.instrument {
            Instrument::Par(coupons_per_year) => par::bootstrap(&self.quotes, coupons_per_year),
            zero => Curve::new(zero.continuous(&self.quotes)?),
        }?;
        let liquid =
            |term: f64| curve.growth(term) + libm::log1p(self.volatility_adjustment) * term.min(smoothing.first_point);
        let at = |&term: &f64| {
            let before = (term - 1e-4).max(0.0);
            let (growth, forward) = match term > smoothing.first_point {
                true => smoothing.beyond(liquid, self.ultimate, term),
                false => (liquid(term), (liquid(term) - liquid(before)) / (term - before)),
            };
            (libm::exp(-growth), forward)
        };
        Ok(Extrapolated { alpha: smoothing.alpha, points: terms.iter().map(at).collect() })
    }

    fn by_smith_wilson(mut self, call: &Call, terms: &[f64]) -> Result<Extrapolated> {
        let options = &call.options;
        let stated = options.optional_number(&LAST_LIQUID_POINT)?;
        stated.iter().try_for_each(|&term| self.end_at(call, term))?;
        let quotes = &self.quotes;
        let last = stated.unwrap_or(Curve::new(quotes.iter().copied())?.last_term());
        ensure!(last <= 200.0, Data, "a quote's term may be at most 200 years, not {}", show(last));
        let fit = |instruments: Instruments| match options.optional_number(&ALPHA)? {
            Some(alpha) => instruments.fit(self.ultimate, check::positive("option alpha", alpha)?),
            None => {
                let term = options.optional_number(&CONVERGENCE)?.unwrap_or((last + 40.0).max(60.0));
                ensure!(
                    term > last,
                    Argument,
                    "option convergence_term counts from today, so it must pass the last quote's {} years",
                    show(last)
                );
                instruments.converging(self.ultimate, term)
            }
        };
        let mut curve = fit(match self.instrument {
            Instrument::Par(coupons_per_year) => Instruments::pars(quotes, coupons_per_year),
            zero => Instruments::zeros(&zero.continuous(quotes)?),
        }?)?;
        let at = |curve: &SmithWilson, term: f64| {
            progress::report(1.0)?;
            let (discount, forward) = curve.at(term);
            let (quoted, rate) = *quotes.iter().find(|quote| quote.0 >= term).unwrap_or(&quotes[quotes.len() - 1]);
            ensure!(
                discount > 0.0,
                NoSolution,
                "the curve has a negative discount factor at {} years; check the quote of {} at {} years",
                show(term),
                show(rate + self.credit_adjustment),
                show(quoted)
            );
            Ok((discount, forward))
        };
        quotes.iter().try_for_each(|quote| at(&curve, quote.0).map(drop))?;
        if self.volatility_adjustment != 0.0 {
            let adjusted = |term: f64| {
                Ok((term, libm::expm1(-libm::log(at(&curve, term)?.0) / term) + self.volatility_adjustment))
            };
            let rates = (1..=(last as u32).max(1)).map(f64::from).map(adjusted).collect::<Result<Vec<_>>>()?;
            curve = fit(Instruments::zeros(&Instrument::Compounded(1.0).continuous(&rates)?)?)?;
        }
        let points = terms.iter().map(|&term| at(&curve, term)).collect::<Result<_>>()?;
        Ok(Extrapolated { alpha: curve.alpha, points })
    }
}
