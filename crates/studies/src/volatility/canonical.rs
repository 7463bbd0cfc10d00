//! Stutzer's canonical valuation (section 8 and appendix B): history's own returns, reweighted to be risk-neutral.
//!
//! An outcome is the price at the end of a window over the forward at its start. The weights are those nearest to equal
//! that give each underlying a mean outcome of 1 and each quoted option its price.

use super::historical::UNBIASED;
use super::{Grid, History, Inputs, entropy, forwards, history};
use esgkit_core::market::black::{self, Right};
use esgkit_core::market::quotes::{self, Quote, Quotes};
use esgkit_numerics::check::{self, show};
use esgkit_numerics::stats::sample;
use esgkit_numerics::{Result, limits, parallel};
use esgkit_table::{Key, Options, keys, quoted};

const DRIFT: Key = Key::choice("drift", &["detrended", "historical"]);
const RISK_PREMIUM: Key = Key::new("risk_premium", "0");
const VOLATILITY: Key = Key::new("volatility", "");
const UNDERLYING: Key = Key::choice("underlying", &["spot", "constant_term"]);
const BASKET: Key = Key::new("basket", "");

/// The share of the windows that the effective size should reach.
const MIN_EFFECTIVE_SHARE: f64 = 0.5;

pub fn options() -> Vec<&'static Key> {
    [
        &[&DRIFT, &RISK_PREMIUM, &VOLATILITY, &UNBIASED, &UNDERLYING, &BASKET],
        history::options().as_slice(),
        &[&keys::THREADS],
    ]
    .concat()
}

/// How returns become outcomes.
#[derive(Clone, Copy, Default)]
pub struct Method {
    keeps_drift: bool,
    risk_premium: f64,
    volatility: Option<f64>,
    unbiased: bool,
    of_constant_term: bool,
}

impl Method {
    /// The default method.
    pub fn detrended(unbiased: bool) -> Self {
        Self { unbiased, ..Self::default() }
    }

    /// Applies the method to the returns of the constant-term forward.
    pub fn of_constant_term(self) -> Self {
        Self { of_constant_term: true, ..self }
    }

    fn from_options(options: &Options) -> Result<Self> {
        let mut method = Self {
            keeps_drift: options.choice(&DRIFT)? == "historical",
            of_constant_term: options.choice(&UNDERLYING)? == "constant_term",
            ..Self::default()
        };
        if !method.keeps_drift {
            method.risk_premium = check::rate("option risk_premium", options.number(&RISK_PREMIUM)?)?;
            let given = options.optional_number(&VOLATILITY)?;
            method.volatility = given.map(|value| quotes::volatility("option volatility", value)).transpose()?;
            method.unbiased = given.is_none() && options.flag(&UNBIASED)?;
        }
        Ok(method)
    }

    fn outcomes(&self, history: &History, length: usize) -> Result<Vec<f64>> {
        let prices = &history.log_prices;
        let years = history.years(length);
        let mut returns = match self.of_constant_term {
            true => history.constant_term_returns(length),
            false => prices[length..].iter().zip(prices).map(|(end, start)| end - start).collect(),
        };
        returns.iter_mut().enumerate().for_each(|(start, value)| *value -= history.carry(start, length));
        let mean = sample::mean(&returns);
        let deviation = sample::std_dev(&returns);
        let term = show(years);
        ensure!(deviation > 1e-10, Data, "the returns over {term} years are all the same, so they have no volatility");
        if !self.keeps_drift {
            let own = || forwards::deviation(history, &returns, length, self.unbiased);
            let wanted = self.volatility.unwrap_or_else(own) * years.sqrt();
            let centre = self.risk_premium * years - 0.5 * wanted * wanted;
            returns.iter_mut().for_each(|value| *value = centre + (*value - mean) * wanted / deviation);
        }
        let remedy = match self.keeps_drift {
            true => "leave out drift=historical to de-trend them",
            false => "lower risk_premium or volatility, or take a shorter term",
        };
        for (sign, verb) in [(1.0, "beat"), (-1.0, "fell short of")] {
            ensure!(
                returns.iter().any(|value| sign * value < 0.0),
                NoSolution,
                "every one of the {} returns over {term} years {verb} the forward, so no weights can price it; {remedy}",
                returns.len()
            );
        }
        returns.iter().map(|&value| check::result("a return's growth", libm::exp(value))).collect()
    }

    /// The distribution of one history with no quotes.
    pub fn plain(&self, history: &History, length: usize) -> Result<Distribution> {
        Distribution::new(vec![self.outcomes(history, length)?], &[1.0], &[], history.years(length))
    }
}

/// The risk-neutral distribution at one term.
pub struct Distribution {
    pub years: f64,
    /// Each underlying has an outcome in each window.
    pub outcomes: Vec<Vec<f64>>,
    basket: Vec<f64>,
    pub weights: Vec<f64>,
}

impl Distribution {
    fn new(outcomes: Vec<Vec<f64>>, shares: &[f64], quotes: &[Quote], years: f64) -> Result<Self> {
        let count = outcomes[0].len();
        let constraints = limits::CONSTRAINTS.check(outcomes.len() + quotes.len())?;
        limits::CELLS.check_product(&[count, constraints])?;
        let mut features: Vec<Vec<f64>> = outcomes.iter().map(|each| each.iter().map(|x| x - 1.0).collect()).collect();
        for quote in quotes {
            let right = quote.right();
            let value = quote.value();
            let feature: Vec<f64> = outcomes[0].iter().map(|&x| right.payoff(x, quote.moneyness) - value).collect();
            ensure!(
                feature.iter().any(|&excess| excess > 0.0),
                NoSolution,
                "no return over {} years is extreme enough to pay for the quote at moneyness {}; leave it out",
                show(years),
                show(quote.moneyness)
            );
            features.push(feature);
        }
        let unpriced = || {
            let what = if quotes.is_empty() { "every forward" } else { "the quotes, which may hold an arbitrage" };
            error!(NoSolution, "no weights on the {count} returns over {} years can price {what}", show(years))
        };
        let weights = entropy::weights(&features)?.ok_or_else(unpriced)?;
        let basket = (0..count).map(|at| outcomes.iter().zip(shares).map(|(each, share)| each[at] * share).sum());
        Ok(Self { years, basket: basket.collect(), outcomes, weights })
    }

    /// An option's undiscounted value on a forward of 1.
    pub fn value(&self, right: Right, moneyness: f64) -> f64 {
        self.basket.iter().zip(&self.weights).map(|(&x, weight)| weight * right.payoff(x, moneyness)).sum()
    }

    /// The implied volatility at a strike, or `None` if that is outside the range of the outcomes.
    pub fn volatility(&self, moneyness: f64) -> Option<f64> {
        let right = Right::out_of_the_money(1.0, moneyness);
        let deviation = black::implied_deviation(right, 1.0, moneyness, self.value(right, moneyness)).ok()?;
        Some(deviation / self.years.sqrt())
    }

    /// The number of equal weights that would be as concentrated as these. It does not allow for their overlap.
    pub fn effective_size(&self) -> f64 {
        1.0 / self.weights.iter().map(|weight| weight * weight).sum::<f64>()
    }
}

/// Everything that a valuation at any term needs.
pub struct Valuation<'a> {
    inputs: &'a Inputs,
    quotes: Option<&'a Quotes>,
    method: Method,
    /// The columns of a basket. One underlying alone has no name.
    pub names: Vec<String>,
    shares: Vec<f64>,
    pub histories: Vec<History>,
}

impl<'a> Valuation<'a> {
    pub fn from_options(inputs: &'a Inputs, quotes: Option<&'a Quotes>, options: &Options) -> Result<Self> {
        let holding = |part: &String| {
            let read =
                part.split_once(':').and_then(|(name, share)| Some((name.to_owned(), share.trim().parse().ok()?)));
            read.ok_or_else(|| {
                error!(Argument, "option basket must be like equity:0.6,bonds:0.4, but has {}", quoted(part))
            })
        };
        let basket = options.words(&BASKET).unwrap_or_default().iter().map(holding).collect::<Result<Vec<_>>>()?;
        Self::new(inputs, quotes, Method::from_options(options)?, &basket)
    }

    /// Reads the histories. `basket` holds columns and their shares, or nothing for the usual column alone.
    pub fn new(
        inputs: &'a Inputs,
        quotes: Option<&'a Quotes>,
        method: Method,
        basket: &[(String, f64)],
    ) -> Result<Self> {
        if limits::CONSTRAINTS.check(basket.len())? == 0 {
            let histories = vec![History::read(inputs)?];
            return Ok(Self { inputs, quotes, method, names: Vec::new(), shares: vec![1.0], histories });
        }
        let data = &inputs.prices;
        let mut valuation =
            Self { inputs, quotes, method, names: Vec::new(), shares: Vec::new(), histories: Vec::new() };
        for (name, share) in basket {
            let column = data.require(&[&name.trim().replace(' ', "_")])?;
            valuation.histories.push(History::of_series(inputs, data.positive(column, data.complete(column)?)?)?);
            valuation.shares.push(check::non_negative("a share of option basket", *share)?);
            valuation.names.push(column.name.clone());
        }
        let total: f64 = valuation.shares.iter().sum();
        ensure!((total - 1.0).abs() < 1e-3, Argument, "the shares of option basket add up to {}, not 1", show(total));
        valuation.shares.iter_mut().for_each(|share| *share /= total);
        Ok(valuation)
    }

    /// The quotes that expire in the same period as this term, and nearest to it.
    fn smile(&self, term: f64) -> &'a [Quote] {
        let periods = |years: f64| (years * self.histories[0].periods_per_year).round();
        let matching =
            self.quotes.into_iter().flat_map(Quotes::smiles).filter(|smile| periods(smile[0].years) == periods(term));
        matching.min_by(|a, b| (a[0].years - term).abs().total_cmp(&(b[0].years - term).abs())).unwrap_or_default()
    }

    pub fn at(&self, term: f64) -> Result<Distribution> {
        let length = self.histories[0].length(term, 2)?;
        let smile = self.smile(term);
        let outcomes =
            self.histories.iter().map(|history| self.method.outcomes(history, length)).collect::<Result<_>>()?;
        let years = smile.first().map_or(self.histories[0].years(length), |quote| quote.years);
        Distribution::new(outcomes, &self.shares, smile, years)
    }

    /// Warns where history's own drift has left the weight on few of a term's windows.
    pub fn review(&self, term: f64, effective_size: f64) -> Result<()> {
        let windows = self.histories[0].returns() + 1 - self.histories[0].periods(term)?;
        if self.method.keeps_drift && effective_size < MIN_EFFECTIVE_SHARE * windows as f64 {
            self.inputs.prices.notes.warn(format!(
                "at {} years the weights rest in effect on {effective_size:.0} of {windows} windows, which may understate the \
                 volatility; leave out drift=historical to de-trend the returns",
                show(term)
            ));
        }
        Ok(())
    }

    /// Refuses quotes of which none has one of these terms, and notes the terms that have none.
    pub fn check_quotes(&self, terms: &[f64]) -> Result<()> {
        let Some(quotes) = self.quotes else { return Ok(()) };
        let free = terms.iter().filter(|&&term| self.smile(term).is_empty()).count();
        let nearest = show(quotes.all()[0].years);
        ensure!(
            free < terms.len(),
            Data,
            "no quote has a term that was asked for; a quote binds only its own term, such as {nearest}"
        );
        if free > 0 {
            self.inputs.prices.notes.add(format!("{free} of the {} terms have no quotes to bind them", terms.len()));
        }
        Ok(())
    }
}

/// The surface, and each term's effective sample size.
pub fn surface(valuation: &Valuation, grid: &Grid, threads: usize) -> Result<(Vec<Option<f64>>, Vec<f64>)> {
    valuation.check_quotes(grid.terms)?;
    let smiles = parallel::map(threads, grid.terms.len(), |index| {
        let distribution = valuation.at(grid.terms[index])?;
        let smile: Vec<_> = grid.moneyness.iter().map(|&moneyness| distribution.volatility(moneyness)).collect();
        Ok((smile, distribution.effective_size()))
    })?;
    let (smiles, sizes): (Vec<_>, Vec<f64>) = smiles.into_iter().unzip();
    grid.terms.iter().zip(&sizes).try_for_each(|(&term, &size)| valuation.review(term, size))?;
    Ok((smiles.concat(), sizes))
}
