//! A fund that holds others, and returns to its weights at regular dates.

use esgkit_core::model::economy::{Need, Offer, Part};
use esgkit_core::model::process::{Position, Process, Setup};
use esgkit_core::model::tile::Tile;
use esgkit_core::model::{Abilities, Family, Name, Parameter, Simulated, Spec};
use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use esgkit_numerics::lanes::{Backend, Pack, dispatch};
use std::sync::Arc;

/// A fund's share today, where that has drifted from its weight since the last rebalancing.
const HELD: Parameter = Parameter::any("held.<part>").optional();
/// The years since the last rebalancing.
const SINCE: Parameter = Parameter::any("years_since_rebalancing").optional();

pub static MIX: Family = Family {
    name: "mix",
    summary: "A rebalanced mix of the other funds of an economy",
    parameters: |_| vec![Parameter::any("weight.<part>"), Parameter::any("rebalance_years").optional(), HELD, SINCE],
    is_continuous: true,
    build,
    ..Family::PLAIN
};

fn build(spec: &Spec) -> Result<Abilities> {
    let years = |name| spec.optional(name).map_or(Ok(0.0), |_| spec.non_negative(name));
    let weights = shares(spec, "weight")?;
    let mut held = weights.clone();
    if spec.under("held.").next().is_some() {
        let given = shares(spec, "held")?;
        let share = |fund: &String| given.iter().find(|(name, _)| name == fund).cloned();
        let of_weights: Option<Vec<_>> = weights.iter().map(|(fund, _)| share(fund)).collect();
        held = of_weights.filter(|held| held.len() == given.len()).ok_or_else(|| {
            error!(Model, "the entries held.<part> must name the same funds as the entries weight.<part>")
        })?;
    }
    let mix = Mix { weights, held, rebalance_years: years("rebalance_years")?, years_since: years(SINCE.name)? };
    ensure!(
        mix.years_since == 0.0 || mix.years_since < mix.rebalance_years,
        Model,
        "years_since_rebalancing must be less than rebalance_years"
    );
    let needs = mix.weights.iter().map(|(fund, _)| Need::Fund(fund.clone())).collect();
    let part = Part::following(Offer::Mix(mix.held.clone()), needs);
    Ok(Abilities::fund(Arc::new(mix), part))
}

/// Each fund's series and share, from the entries `<kind>.<part>`.
fn shares(spec: &Spec, kind: &str) -> Result<Vec<(String, f64)>> {
    let prefix = format!("{kind}.");
    let total: f64 = spec.under(&prefix).map(|(_, share)| share).sum();
    let what = if kind == "held" { "held shares" } else { "weights" };
    ensure!((total - 1.0).abs() < 1e-6, Model, "the {what} add up to {}, not 1", show((total * 1e9).round() / 1e9));
    let share = |(fund, share): (&str, f64)| {
        ensure!(share >= 0.0, Model, "{kind}.{fund} is below 0, so the mix could lose more than it has");
        Ok((fund.to_owned(), share / total))
    };
    spec.under(&prefix).map(share).collect()
}

struct Mix {
    /// Each fund's series, and the share to which it returns.
    weights: Vec<(String, f64)>,
    /// Each fund's series, and its share today.
    held: Vec<(String, f64)>,
    /// It is 0 for a mix that is rebalanced at every step.
    rebalance_years: f64,
    years_since: f64,
}

impl Mix {
    fn rebalanced(&self, setup: &Setup) -> Result<Rebalanced> {
        let whole_steps = |name: &str, years: f64| {
            let steps = years * setup.periods_per_year;
            ensure!(
                (steps - steps.round()).abs() < 1e-4,
                Model,
                "{name} must be a whole number of steps, not {}",
                show(steps)
            );
            Ok(steps.round() as usize)
        };
        let funds = setup.economy.iter().flat_map(|supplied| &supplied.prices);
        Ok(Rebalanced {
            holdings: funds.zip(&self.weights).map(|(fund, (_, weight))| (fund.series, *weight)).collect(),
            start: self.held.iter().map(|(_, share)| *share).collect(),
            every: whole_steps("rebalance_years", self.rebalance_years)?.max(1),
            steps_since: whole_steps(SINCE.name, self.years_since)?,
        })
    }
}

impl Simulated for Mix {
    fn process(&self, setup: &Setup) -> Result<Box<dyn Process>> {
        Ok(Box::new(self.rebalanced(setup)?))
    }

    fn restart(&self, spec: &mut Spec, position: &Position) -> Result<()> {
        let Rebalanced { holdings, every, steps_since, .. } = self.rebalanced(position.setup)?;
        spec.params.retain(|(name, _)| !HELD.covers(name) && *name != SINCE.name);
        let since = (steps_since + position.setup.steps) % every;
        if since > 0 {
            for (((fund, _), (series, _)), units) in self.weights.iter().zip(holdings).zip(position.state) {
                spec.set(format!("held.{fund}"), units * position.earlier[series] / position.values[0]);
            }
            spec.set(SINCE.name, position.setup.time(since));
        }
        Ok(())
    }
}

/// The state is the number of units held of each fund.
struct Rebalanced {
    holdings: Vec<(usize, f64)>,
    start: Vec<f64>,
    every: usize,
    /// The steps from the last rebalancing to the start.
    steps_since: usize,
}

impl Rebalanced {
    #[inline(always)]
    fn steps<S: Backend>(&self, simd: S, tile: &mut Tile) {
        for step in 0..tile.steps {
            let mut value = Pack::splat(simd, 0.0);
            for (slot, &(fund, _)) in self.holdings.iter().enumerate() {
                value = tile.state(simd, slot).mul_add(tile.earlier(simd, fund, step), value);
            }
            tile.set_value(0, step, value);
            if (self.steps_since + tile.first_step + step + 1).is_multiple_of(self.every) {
                for (slot, &(fund, weight)) in self.holdings.iter().enumerate() {
                    tile.set_state(slot, value * weight / tile.earlier(simd, fund, step));
                }
            }
        }
    }
}

impl Process for Rebalanced {
    fn series(&self) -> Vec<Name> {
        vec!["index".into()]
    }

    fn funds(&self) -> Vec<usize> {
        vec![0]
    }

    fn inputs(&self) -> Vec<usize> {
        self.holdings.iter().map(|&(fund, _)| fund).collect()
    }

    fn start(&self) -> Vec<f64> {
        self.start.clone()
    }

    fn advance(&self, tile: &mut Tile) {
        dispatch!(tile.isa, simd => self.steps(simd, tile));
    }
}
