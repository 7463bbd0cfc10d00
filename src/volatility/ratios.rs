//! Ratios of implied to historical volatility, and their extrapolation to long terms (section 3.4).

use super::historical::UNBIASED_BY_DEFAULT;
use super::{History, Inputs, forwards};
use crate::data::{Frame, Key, Options, Tracked};
use crate::error::Result;
use crate::families::equity::deterministic::safex::PowerLaw;
use crate::market::by_term::ByTerm;
use crate::market::quotes::{self, Quotes};
use crate::numerics::{check, progress};
use crate::stats::sample;

const WINDOW: Key = Key::new(
    "window_years",
    "",
    "The years of prices behind each ratio's historical volatility. The default is all so far.",
);
pub const EXTRAPOLATION: Key = Key::choice(
    "extrapolation",
    &["constant", "power"],
    "Carries the ratios to other terms as their mean, or as a power of the term fitted to them.",
);

pub fn options() -> Vec<&'static Key> {
    [vec![&WINDOW, &UNBIASED_BY_DEFAULT], super::history::options()].concat()
}

/// How ratios are measured, and carried to other terms.
pub struct Method {
    window_years: Option<f64>,
    unbiased: bool,
    is_power_law: Tracked<bool>,
}

impl Method {
    pub fn from_options(options: &Options) -> Result<Self> {
        let window_years = options.optional_number(&WINDOW)?.map(|years| check::positive("option window_years", years));
        Ok(Self {
            window_years: window_years.transpose()?,
            unbiased: options.flag(&UNBIASED_BY_DEFAULT)?,
            is_power_law: options.tracked(|options| Ok(options.choice(&EXTRAPOLATION)? == "power"))?,
        })
    }
}

pub struct Ratio {
    /// The position in the history of the price that goes with the quote.
    pub time: usize,
    pub term: f64,
    pub implied: f64,
    /// The terminal volatility of constant-term forwards, from the prices up to that one.
    pub historical: f64,
}

impl Ratio {
    pub fn value(&self) -> f64 {
        self.implied / self.historical
    }
}

/// The ratios, by term and then time, of today's quotes or of a dated table with a column for each term.
pub fn observe(inputs: &Inputs, history: &History, implied: &Frame, method: &Method) -> Result<Vec<Ratio>> {
    let table = if implied.dates().is_some() { ByTerm::read(implied)? } else { None };
    let Some((table, dates)) = table.zip(implied.dates()) else {
        let levels = Quotes::read(implied).and_then(|quotes| quotes.at_the_money());
        return latest(inputs, history, &levels.map_err(|error| error.within("implied"))?, method);
    };
    let undated = || error!(Data, "a history of implied volatilities needs prices with dates");
    let priced = &inputs.prices.dates().ok_or_else(undated)?[history.first_row..][..=history.returns()];
    let mut quoted = Vec::new();
    for (term, values) in &table.0 {
        for (row, (&date, &value)) in dates.iter().zip(values).enumerate().filter(|(_, (_, value))| !value.is_nan()) {
            let value = quotes::volatility(&format!("{} of implied", implied.place(row)), value)?;
            let time = priced.partition_point(|day| day.is_by(date)).checked_sub(1);
            quoted.extend(time.filter(|_| date.is_by(priced[priced.len() - 1])).map(|time| (time, *term, value)));
        }
    }
    measure(inputs, history, &quoted, method)
}

/// The ratios of terms and volatilities that were quoted at the last price.
pub fn latest(inputs: &Inputs, history: &History, levels: &[(f64, f64)], method: &Method) -> Result<Vec<Ratio>> {
    let quoted: Vec<_> = levels.iter().map(|&(term, implied)| (history.returns(), term, implied)).collect();
    measure(inputs, history, &quoted, method)
}

fn measure(inputs: &Inputs, history: &History, quoted: &[(usize, f64, f64)], method: &Method) -> Result<Vec<Ratio>> {
    let window = method.window_years.map(|years| (years * history.periods_per_year).round() as usize);
    let (unbiased, mut ratios) = (method.unbiased, Vec::new());
    for quotes in quoted.chunk_by(|a, b| a.1 == b.1) {
        let Ok(length) = history.length(quotes[0].1, 2) else { continue };
        let returns = history.constant_term_returns(length);
        for &(time, term, implied) in quotes {
            progress::report(ratios.len() as f64 / quoted.len() as f64)?;
            // Two independent windows are the least that says anything of a term's volatility.
            let Some(start) = time.checked_sub(window.unwrap_or(time)).filter(|start| time - start >= 2 * length)
            else {
                continue;
            };
            let historical = forwards::deviation(history, &returns[start..=time - length], length, unbiased);
            ratios.extend((historical > 1e-9).then_some(Ratio { time, term, implied, historical }));
        }
    }
    ensure!(
        !ratios.is_empty(),
        Data,
        "no implied volatility has moving prices behind it for twice its term, within the window"
    );
    if ratios.len() < quoted.len() {
        let left_out = quoted.len() - ratios.len();
        inputs.prices.notes.add(format!("{left_out} implied volatilities have too few prices behind them for a ratio"));
    }
    Ok(ratios)
}

/// Each quoted term with its mean ratio.
pub fn means(ratios: &[Ratio]) -> Vec<(f64, f64)> {
    let mean = |ratios: &[Ratio]| (ratios[0].term, sample::mean(&ratios.iter().map(Ratio::value).collect::<Vec<_>>()));
    ratios.chunk_by(|a, b| a.term == b.term).map(mean).collect()
}

/// The mean over the quoted terms.
pub fn mean(means: &[(f64, f64)]) -> f64 {
    means.iter().map(|mean| mean.1).sum::<f64>() / means.len() as f64
}

/// The ratio at any term.
pub fn extrapolate(means: &[(f64, f64)], method: &Method) -> Result<PowerLaw> {
    match method.is_power_law.get() {
        true => PowerLaw::fit(means, None),
        false => Ok(PowerLaw { theta: mean(means), lambda: 0.0 }),
    }
}
