//! What interest rates add to a part's implied variance, by simulating it with its rates and nothing else.
//!
//! A deflated fund has the law that it would have alone, so the same scenarios price an option with and without the
//! rates. Most of their sampling error, and of the error of their steps, cancels in the difference.

use super::PartToFit;
use crate::economy::currency::BASE;
use crate::economy::shocks::PREFIX;
use crate::economy::valuation::Valuation;
use crate::economy::whole::{Economy, MEASURE};
use esgkit_core::market::black::{self, Right};
use esgkit_core::market::levels::held_flat;
use esgkit_core::model::economy::Offer;
use esgkit_core::model::{Model, Spec};
use esgkit_core::scenarios::{Plan, Simulation, SobolLayout};
use esgkit_numerics::Result;
use esgkit_table::{Hardware, Options};

const SCENARIOS: usize = 1 << 14;
/// A user is unlikely to test the fit with this seed.
const SEED: u64 = u64::from_be_bytes(*b"fit_fund");
/// The log strikes that are priced, in deviations at the money. The share of rates is held flat beyond them.
const SCORES: [f64; 9] = [-2.0, -1.5, -1.0, -0.5, 0.0, 0.5, 1.0, 1.5, 2.0];

/// A risk-neutral economy of the part and the rates that its options depend on. A fund's own currency is the base.
fn alone_with_rates(to_fit: &PartToFit, part: &Spec) -> Result<Model> {
    let mut spec = to_fit.economy_with(part.clone());
    let whole = Economy::unchecked(&spec)?;
    whole.shocks.check()?;
    let own = &whole.parts[to_fit.place];
    let is_exchange_rate = matches!(own.offers(), Offer::ExchangeRate(_));
    let of_base = whole.currencies[BASE].rates.filter(|_| is_exchange_rate);
    // The part comes first, and so takes the most even of Sobol's coordinates.
    let kept: Vec<usize> =
        [Some(to_fit.place), of_base, whole.currencies[own.currency].rates].into_iter().flatten().collect();
    spec.parts = kept.iter().map(|&place| spec.parts[place].clone()).collect();
    spec.params.clear();
    spec.report.clear();
    spec.settings.set(MEASURE.name, MEASURE.choices[0]);
    let shocks = &whole.shocks;
    let names = &whole.shocks.names;
    for (count, &later) in kept.iter().enumerate() {
        for i in kept[..count].iter().flat_map(|&earlier| shocks.motions(earlier)) {
            let entry = |j: usize| {
                (format!("{PREFIX}{}.{}", names[i], names[j]).into(), shocks.correlations[(i, j)].clamp(-1.0, 1.0))
            };
            spec.params.extend(shocks.motions(later).map(entry));
        }
    }
    if is_exchange_rate {
        spec.denomination.currency.clone_from(&whole.currencies[BASE].code);
    } else {
        spec.denomination = Default::default();
        spec.parts.iter_mut().for_each(|(_, part)| part.denomination = Default::default());
    }
    Model::new(spec)
}

/// One step at which options are priced.
struct Expiry {
    step: usize,
    years: f64,
    /// The standard deviation that the market's volatility at the money implies.
    deviation: f64,
    /// There are sums for each of the [`SCORES`].
    sums: [PayoffSums; SCORES.len()],
}

#[derive(Clone, Copy, Default)]
struct PayoffSums {
    with_rates: f64,
    without_rates: f64,
}

impl Expiry {
    fn strikes(&self) -> [f64; SCORES.len()] {
        SCORES.map(|score| libm::exp(score * self.deviation))
    }

    /// Each score with the total variance that the rates add there.
    fn added(&self) -> Vec<(f64, f64)> {
        let at = |((score, strike), sums): ((f64, f64), PayoffSums)| {
            let right = Right::out_of_the_money(1.0, strike);
            let deviation = |sum: f64| black::implied_deviation(right, 1.0, strike, sum / SCENARIOS as f64).ok();
            let with = deviation(sums.with_rates)?;
            let without = deviation(sums.without_rates).or((score == 0.0).then_some(0.0))?;
            Some((score, with * with - without * without))
        };
        SCORES.into_iter().zip(self.strikes()).zip(self.sums).filter_map(at).collect()
    }
}

struct Smile {
    term: f64,
    /// The standard deviation that the market's volatility at the money implies.
    deviation: f64,
    /// Some scores, each with the annual variance that is added there.
    added: Vec<(f64, f64)>,
}

/// What the rates add to implied variance, at each quoted term.
pub struct RatesVariance {
    smiles: Vec<Smile>,
}

impl RatesVariance {
    pub const NONE: Self = Self { smiles: Vec::new() };

    /// `levels` are the market's volatilities at the money, by rising term.
    pub fn of(to_fit: &PartToFit, part: &Spec, levels: &[(f64, f64)], hardware: &Hardware) -> Result<Self> {
        let model = alone_with_rates(to_fit, part)?;
        let per_year = part.periods_per_year;
        let step_of = |term: f64| (term * per_year).round().max(1.0) as usize;
        let expiry = |&(term, volatility): &(f64, f64)| {
            let step = step_of(term);
            let years = step_of(term) as f64 / per_year;
            Expiry { step, years, deviation: volatility * years.sqrt(), sums: Default::default() }
        };
        let mut expiries: Vec<Expiry> = levels.iter().map(expiry).collect();
        expiries.dedup_by_key(|expiry| expiry.step);
        price(&model, to_fit.name, &mut expiries, hardware)?;
        // Between steps, the share is that of the correlation, which grows with the term.
        let smile = |&(term, volatility): &(f64, f64)| {
            let expiry = &expiries[expiries.partition_point(|expiry| expiry.step < step_of(term))];
            let scaled = |(score, added): (f64, f64)| (score, added * term / (expiry.years * expiry.years));
            Smile { term, deviation: volatility * term.sqrt(), added: expiry.added().into_iter().map(scaled).collect() }
        };
        Ok(Self { smiles: levels.iter().map(smile).collect() })
    }

    /// The variance that is added at a moneyness. `years` must be one of the quoted terms.
    pub fn at(&self, years: f64, moneyness: f64) -> f64 {
        let smile = self.smiles.get(self.smiles.partition_point(|smile| smile.term < years));
        smile.map_or(0.0, |Smile { deviation, added, .. }| held_flat(added, libm::log(moneyness) / deviation))
    }
}

fn price(model: &Model, name: &str, expiries: &mut [Expiry], hardware: &Hardware) -> Result<()> {
    let base = Valuation::of(model)?;
    let local = base.in_currency_of(name);
    let mut series = vec![name.to_owned(), "discount".into()];
    series.extend(local.exchange_rate().map(|_| local.series("discount")));
    let layout = SobolLayout { points: SCENARIOS, bridge_years: expiries[expiries.len() - 1].years };
    let plain = Simulation::from_options(&Options::default())?;
    let simulation = Simulation { sobol: Some(layout).into(), hardware: hardware.clone(), ..plain };
    let steps: Vec<usize> = expiries.iter().map(|expiry| expiry.step).collect();
    let plan = Plan::at_steps(model, SEED, &steps, &series, &simulation)?;
    let kept: Vec<usize> = plan.kept_steps().collect();
    plan.stream(0, SCENARIOS, |_, paths| {
        for expiry in expiries.iter_mut() {
            let place = kept.partition_point(|&step| step < expiry.step) * series.len();
            let strikes = expiry.strikes();
            let bond = base.rates.curve().discount(expiry.years);
            let foreign_bond = local.exchange_rate().map_or(1.0, |_| local.rates.curve().discount(expiry.years));
            for path in paths.chunks(plan.path_len()) {
                let values = &path[place..place + series.len()];
                let deflated = values[0] * values[1] / local.spot();
                let asset = deflated / foreign_bond;
                let money = values[1] / bond;
                let alone = deflated / values.get(2).unwrap_or(&1.0);
                for (sums, strike) in expiry.sums.iter_mut().zip(strikes) {
                    let sign = Right::out_of_the_money(1.0, strike).sign();
                    sums.with_rates += (sign * (asset - strike * money)).max(0.0);
                    sums.without_rates += (sign * (alone - strike)).max(0.0);
                }
            }
        }
        Ok(())
    })
}
