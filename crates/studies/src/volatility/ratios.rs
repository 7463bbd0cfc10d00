//! Ratios of implied to historical volatility, and their extrapolation to long terms (section 3.4).

use super::historical::UNBIASED;
use super::{History, Inputs, forwards};
use esgkit_core::market::quotes::{DatedVolatility, Implied};
use esgkit_models::equity::deterministic::safex::PowerLaw;
use esgkit_numerics::stats::sample;
use esgkit_numerics::{Result, check, progress};
use esgkit_table::{Date, Key, Options, Tracked, quoted};

const WINDOW: Key = Key::new("window_years", "").about("volatility ratios");
const EXCLUDE: Key = Key::new("exclude", "");
pub const EXTRAPOLATION: Key = Key::choice("extrapolation", &["constant", "power"]);

pub fn options() -> Vec<&'static Key> {
    [vec![&WINDOW, &UNBIASED, &EXCLUDE], super::history::options()].concat()
}

/// How ratios are measured, and carried to other terms.
pub struct Method {
    window_years: Option<f64>,
    unbiased: bool,
    is_power_law: Tracked<bool>,
    /// The first and last dates of each period that is left out.
    excluded: Vec<(Date, Date)>,
}

impl Method {
    pub fn from_options(options: &Options) -> Result<Self> {
        let window_years = options.optional_number(&WINDOW)?.map(|years| check::positive("option window_years", years));
        Ok(Self {
            window_years: window_years.transpose()?,
            unbiased: options.flag(&UNBIASED)?,
            is_power_law: options.tracked(|options| Ok(options.choice(&EXTRAPOLATION)? == "power"))?,
            excluded: options.words(&EXCLUDE).iter().flatten().map(|text| period(text)).collect::<Result<_>>()?,
        })
    }
}

fn period(text: &str) -> Result<(Date, Date)> {
    let (from, to) = text.split_once(':').unwrap_or((text, text));
    let period = Date::parse(from).zip(Date::parse(to)).filter(|(from, to)| from.is_by(*to));
    period.ok_or_else(|| error!(Argument, "option exclude must be like 2009 or 2008-09:2009-12, not {}", quoted(text)))
}

pub struct Ratio {
    /// The position in the history of the price that goes with the quote.
    pub time: usize,
    pub term: f64,
    pub implied: f64,
    /// The terminal volatility of constant-term forwards, from the prices up to that one.
    pub historical: f64,
    /// The date of the quote, in a history of them.
    pub date: Option<Date>,
    pub is_excluded: bool,
}

impl Ratio {
    pub fn value(&self) -> f64 {
        self.implied / self.historical
    }
}

/// The ratios, by term and then time, of today's quotes or of a dated table with a column for each term.
pub fn observe(inputs: &Inputs, history: &History, implied: &Implied, method: &Method) -> Result<Vec<Ratio>> {
    let mut dated = match implied {
        Implied::Dated(dated) => dated.clone(),
        Implied::Today(quotes) => {
            ensure!(
                method.excluded.is_empty(),
                Argument,
                "option exclude needs implied volatilities with a row for each date"
            );
            return latest(inputs, history, &quotes.at_the_money().map_err(|error| error.within("implied"))?, method);
        }
    };
    dated.sort_by(|a, b| a.term.total_cmp(&b.term));
    let undated = || error!(Data, "a history of implied volatilities needs prices with dates");
    let priced = &inputs.prices.dates().ok_or_else(undated)?[history.rows.clone()];
    let mut quoted = Vec::new();
    for DatedVolatility { date, term, volatility: implied } in dated {
        let time = priced.partition_point(|day| day.is_by(date)).checked_sub(1);
        let time = time.filter(|_| date.is_by(priced[priced.len() - 1]));
        quoted.extend(time.map(|time| Quoted { time: history.first_time() + time, term, implied, date: Some(date) }));
    }
    let ratios = measure(inputs, history, &quoted, method)?;
    let excluded = ratios.iter().filter(|ratio| ratio.is_excluded).count();
    ensure!(excluded < ratios.len(), Argument, "option exclude leaves no ratio");
    ensure!(
        excluded > 0 || method.excluded.is_empty(),
        Argument,
        "no ratio is dated in the periods of the option exclude; correct them, or leave it out"
    );
    Ok(ratios)
}

/// The ratios of terms and volatilities that were quoted at the last price.
pub fn latest(inputs: &Inputs, history: &History, levels: &[(f64, f64)], method: &Method) -> Result<Vec<Ratio>> {
    let quoted: Vec<_> =
        levels.iter().map(|&(term, implied)| Quoted { time: history.returns(), term, implied, date: None }).collect();
    measure(inputs, history, &quoted, method)
}

/// An implied volatility, with the position in the history of the price that goes with it.
struct Quoted {
    time: usize,
    term: f64,
    implied: f64,
    date: Option<Date>,
}

fn measure(inputs: &Inputs, history: &History, quoted: &[Quoted], method: &Method) -> Result<Vec<Ratio>> {
    let window = method.window_years.map(|years| (years * history.periods_per_year).round() as usize);
    let unbiased = method.unbiased;
    let mut ratios = Vec::new();
    for quotes in quoted.chunk_by(|a, b| a.term == b.term) {
        let Ok(length) = history.length(quotes[0].term, 2) else { continue };
        let returns = history.constant_term_returns(length);
        for &Quoted { time, term, implied, date } in quotes {
            progress::report(ratios.len() as f64 / quoted.len() as f64)?;
            // Two independent windows are the least that says anything of a term's volatility.
            let Some(start) = time.checked_sub(window.unwrap_or(time)).filter(|start| time - start >= 2 * length)
            else {
                continue;
            };
            let historical = forwards::deviation(history, &returns[start..=time - length], length, unbiased);
            let is_excluded =
                date.is_some_and(|date| method.excluded.iter().any(|&(from, to)| from.is_by(date) && date.is_by(to)));
            ratios.extend((historical > 1e-9).then_some(Ratio { time, term, implied, historical, date, is_excluded }));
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

/// The means of some ratios of one term.
pub struct Average {
    pub term: f64,
    pub implied: f64,
    pub historical: f64,
    pub ratio: f64,
    pub count: usize,
}

/// For each term, the average of the ratios that are chosen, if any is.
pub fn averages(ratios: &[Ratio], is_chosen: impl Fn(&Ratio) -> bool) -> Vec<Average> {
    let chosen: Vec<&Ratio> = ratios.iter().filter(|ratio| is_chosen(ratio)).collect();
    let average = |ratios: &[&Ratio]| {
        let mean = |of: fn(&Ratio) -> f64| sample::mean(&ratios.iter().map(|&ratio| of(ratio)).collect::<Vec<_>>());
        let implied = mean(|it| it.implied);
        let historical = mean(|it| it.historical);
        Average { term: ratios[0].term, implied, historical, ratio: mean(Ratio::value), count: ratios.len() }
    };
    chosen.chunk_by(|a, b| a.term == b.term).map(average).collect()
}

/// Each quoted term with the mean of its ratios that are not excluded.
pub fn means(ratios: &[Ratio]) -> Vec<(f64, f64)> {
    averages(ratios, |ratio| !ratio.is_excluded).iter().map(|average| (average.term, average.ratio)).collect()
}

/// The mean over the quoted terms.
pub fn mean(means: &[(f64, f64)]) -> f64 {
    means.iter().map(|&(_, ratio)| ratio).sum::<f64>() / means.len() as f64
}

/// The ratio at any term.
pub fn extrapolate(means: &[(f64, f64)], method: &Method) -> Result<PowerLaw> {
    match method.is_power_law.get() {
        true => PowerLaw::fit(means, None),
        false => Ok(PowerLaw { theta: mean(means), lambda: 0.0 }),
    }
}
