//! The errors of a model's prices or implied volatilities against the quotes, with their derivatives.

use super::complex::{BLOCK, Reals};
use super::parameters::{Heston, VALUE, Valuation};
use super::smile::Smile;
use esgkit_core::market::black;
use esgkit_core::market::quotes::{Quote, Quotes};
use esgkit_numerics::lanes::{Backend, Isa, dispatch};
use esgkit_numerics::least_squares::Squares;
use esgkit_numerics::normal::{self, LN_SQRT_TAU};

/// Newton's method has converged when its step is this share of the deviation, which leaves about the square of that.
const SETTLED: f64 = 1e-7;

/// A quote's error, and its derivative by the model's value.
struct Residual {
    error: f64,
    by_value: f64,
}

pub struct Residuals<'a> {
    quotes: &'a [Quote],
    smiles: Vec<Smile<'a>>,
    /// The quotes' values, if the errors are those of prices.
    prices: Option<Vec<f64>>,
    /// The unit of price errors.
    price_unit: f64,
    isa: Isa,
}

impl<'a> Residuals<'a> {
    pub fn new(quotes: &'a Quotes, in_volatility: bool, isa: Isa) -> Self {
        let smiles = quotes.smiles().map(Smile::new).collect();
        let quotes = quotes.all();
        let prices = (!in_volatility).then(|| quotes.iter().map(Quote::value).collect());
        Self { quotes, smiles, prices, price_unit: quotes.iter().map(|quote| quote.scale).fold(0.0, f64::max), isa }
    }

    /// What turns a sum of squares into the user's units.
    pub fn unit(&self) -> f64 {
        if self.prices.is_some() { self.price_unit * self.price_unit } else { 1.0 }
    }

    /// The sum of squares at these parameters. `chain` holds each parameter's derivative by the variable that is searched.
    pub fn squares<const P: usize>(&self, values: [f64; P], chain: [f64; P]) -> Option<Squares> {
        let model = Heston::new(&values, 1.0);
        let mut nodes = Vec::with_capacity(16);
        let mut valuations = Vec::with_capacity(self.quotes.len());
        for smile in &self.smiles {
            smile.value(&model, self.isa, &mut nodes, &mut valuations)?;
        }
        let with_slopes = |(Residual { error, by_value }, valuation): (Residual, &Valuation)| {
            (error, std::array::from_fn::<_, P, _>(|i| valuation[i + 1] * by_value * chain[i]))
        };
        Some(Squares::of(self.errors(&valuations)?.into_iter().zip(&valuations).map(with_slopes)))
    }

    fn errors(&self, valuations: &[Valuation]) -> Option<Vec<Residual>> {
        if let Some(prices) = &self.prices {
            let error = |i: usize| {
                let weight = self.quotes[i].scale / self.price_unit;
                Residual { error: (valuations[i][VALUE] - prices[i]) * weight, by_value: weight }
            };
            return Some((0..prices.len()).map(error).collect());
        }
        let mut errors = Vec::with_capacity(self.quotes.len());
        for (quotes, valuations) in self.quotes.chunks(BLOCK).zip(valuations.chunks(BLOCK)) {
            let lanes = |of: &dyn Fn(usize) -> f64| std::array::from_fn(|lane| of(lane.min(quotes.len() - 1)));
            let roots = lanes(&|i| quotes[i].years.sqrt());
            let starts = lanes(&|i| quotes[i].volatility * roots[i]);
            let given = [lanes(&|i| quotes[i].moneyness), lanes(&|i| valuations[i][VALUE]), starts];
            let [deviations, vegas] = dispatch!(self.isa, simd => implied_deviations(simd, &given));
            for (lane, quote) in quotes.iter().enumerate() {
                let (deviation, vega) = match valuations[lane][VALUE] {
                    // A value that underflows has no volatility, and the other quotes must lead the way.
                    value if value < 1e-290 => (0.0, f64::INFINITY),
                    _ if vegas[lane] > 0.0 => (deviations[lane], vegas[lane]),
                    value => bracketed(quote, value)?,
                };
                errors.push(Residual {
                    error: deviation / roots[lane] - quote.volatility,
                    by_value: 1.0 / (vega * roots[lane]),
                });
            }
        }
        Some(errors)
    }
}

/// The deviation and vega of a value that Newton's method could not reach.
fn bracketed(quote: &Quote, value: f64) -> Option<(f64, f64)> {
    let deviation = black::implied_deviation(quote.right(), 1.0, quote.moneyness, value).ok()?;
    Some((deviation, normal::density(0.5 * deviation - libm::log(quote.moneyness) / deviation)))
}

/// Newton's method on the log of the value, from the quote's own volatility, which is seldom far away. It gives the
/// deviations and their vegas, with a vega of 0 where it failed.
#[inline(always)]
fn implied_deviations<S: Backend>(simd: S, [strikes, targets, starts]: &[[f64; BLOCK]; 3]) -> [[f64; BLOCK]; 2] {
    let strike = Reals::load(simd, strikes);
    let target = Reals::load(simd, targets);
    let mut deviation = Reals::load(simd, starts);
    let k = strike.ln();
    let sign = strike.below(1.0).select(-1.0, 1.0);
    let mut found = [[0.0; BLOCK]; 2];
    for _ in 0..12 {
        let d1 = deviation * 0.5 - k / deviation;
        let value = sign * ((sign * d1).normal_cdf() - strike * (sign * (d1 - deviation)).normal_cdf());
        let vega = (d1 * d1).mul_add(-0.5, -LN_SQRT_TAU).exp();
        let step = (target / value).ln() * value / vega;
        deviation += step.at_least(deviation * -0.5).at_most(deviation);
        let vega = value.above(1e-300).select(vega, 0.0);
        step.abs().below(deviation * SETTLED).select(vega, 0.0).store(&mut found[1]);
        if !step.abs().above(deviation * SETTLED).any() {
            break;
        }
    }
    deviation.store(&mut found[0]);
    found
}
