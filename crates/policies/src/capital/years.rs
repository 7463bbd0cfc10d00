//! First years, each with the risk factors at its end.

use esgkit_core::model::Model;
use esgkit_core::model::series::{Quote, SeriesKey};
use esgkit_core::scenarios::nested::{self, Nesting};
use esgkit_core::scenarios::{Plan, Simulation};
use esgkit_models::currencies::FX;
use esgkit_models::economy::Valuation;
use esgkit_numerics::{Result, limits};
use esgkit_table::Notes;

/// The base curve's level and shape. A model with fewer factors makes some of them idle.
const YIELDS: [&str; 3] = ["zero.10", "zero.1", "zero.30"];
/// What the last word of a series is, if it holds a state that decides later volatility.
const STATES: [&str; 4] = ["variance", "volatility", "regime", "premium"];
const FACTORS: limits::Limit = limits::Limit { most: 100, of: "risk factors in a proxy" };
/// What sets the seed of the real-world years apart from that of the fitting points.
const REAL_WORLD: u64 = u64::from_be_bytes(*b"quantile");

pub struct Request<'a> {
    /// A real-world economy.
    pub model: &'a Model,
    pub simulation: Simulation,
    pub levels: &'a [f64],
    /// Whether a year's end is discounted by its own cash, or else by today's one-year bond.
    pub discounts_by_cash: bool,
    pub notes: &'a Notes,
}

pub struct Years {
    simulation: Simulation,
    widening: f64,
    width: usize,
    /// The risk factors, as `[year][factor]`.
    factors: Vec<f64>,
    /// What turns a value that each year's own cash has discounted into one that is discounted as the user asks.
    pub scales: Vec<f64>,
}

fn is_exchange_rate(model: &Model, name: &str) -> bool {
    model.spec().parts.iter().any(|(part, own)| part == name && own.is_a(&FX))
}

/// What any liability may depend on beside the base curve: each fund, price index and exchange rate, and the level of each
/// other curve.
pub fn every_market(request: &Request) -> Result<Vec<String>> {
    let model = request.model;
    let simulation = &request.simulation;
    let all = Plan::keeping(model, *simulation.seed.get(), 1, 1, Some(&["all".into()]), simulation)?;
    let is_market = |name: &&str| match SeriesKey::within_currency(name) {
        (_, SeriesKey::Cpi | SeriesKey::Curve(Quote::RealZero, 10.0)) => true,
        (part, SeriesKey::Curve(Quote::Zero, 10.0)) => !part.is_empty(),
        _ => is_exchange_rate(model, name),
    };
    Ok(all.funds().into_iter().chain(all.series().into_iter().filter(is_market)).map(String::from).collect())
}

impl Years {
    pub fn for_fitting(request: &Request, indices: &[String], count: usize, widening: f64) -> Result<Self> {
        Self::new(request, request.simulation.clone(), indices, count, widening)
    }

    pub fn real_world(request: &Request, indices: &[String], count: usize) -> Result<Self> {
        let seed = *request.simulation.seed.get() ^ REAL_WORLD;
        Self::new(request, Simulation { seed: seed.into(), ..request.simulation.clone() }, indices, count, 1.0)
    }

    /// The factors are the logarithms of the indices, the yields, the states and the logarithm of the deflator.
    fn new(request: &Request, simulation: Simulation, indices: &[String], count: usize, widening: f64) -> Result<Self> {
        let model = request.model;
        let seed = *simulation.seed.get();
        let steps = nested::steps_in_year(model)?;
        let bond = Valuation::of(model)?.rates.curve().discount(1.0);
        let all = Plan::keeping(model, seed, 1, 1, Some(&["all".into()]), &simulation)?;
        let states = all
            .series()
            .into_iter()
            .filter(|name| name.rsplit_once('.').is_some_and(|(_, last)| STATES.contains(&last)));
        let series: Vec<String> = indices
            .iter()
            .map(String::as_str)
            .chain(YIELDS)
            .chain(states)
            .chain(["discount"])
            .map(String::from)
            .collect();
        let width = FACTORS.check(series.len())?;
        let mut years = Self { simulation, widening, width, factors: Vec::new(), scales: Vec::new() };
        years.factors = Plan::keeping(model, seed, steps, steps, Some(&series), &years.nested(1))?.run(0, count)?;
        let is_index = |at: &usize| !matches!(SeriesKey::within_currency(&series[*at]).1, SeriesKey::Curve(..));
        let logged: Vec<usize> = (0..indices.len()).filter(is_index).chain([width - 1]).collect();
        let floors: Vec<f64> =
            series.iter().map(|name| if is_exchange_rate(model, name) { 0.0 } else { 0.01 }).collect();
        for factors in years.factors.chunks_mut(width) {
            years.scales.push(if request.discounts_by_cash { 1.0 } else { bond / factors[width - 1] });
            // A hedged fund may have been wound up.
            logged.iter().for_each(|&at| factors[at] = libm::log(factors[at].max(floors[at])));
        }
        Ok(years)
    }

    /// The simulation that draws so many scenarios after each of these years.
    pub fn nested(&self, inner: usize) -> Simulation {
        Simulation { nesting: Some(Nesting { inner, widening: self.widening }).into(), ..self.simulation.clone() }
    }

    pub fn factors(&self, number: usize) -> &[f64] {
        &self.factors[number * self.width..][..self.width]
    }
}
