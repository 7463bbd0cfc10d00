//! The premium by Andersen's quadratic-exponential steps of a month or less, its clock by the trapezium rule, and the
//! spreads that follow from it.
//!
//! Channel 0 is the step's shock. A Brownian bridge shares it among any sub-steps, with the channels after it.

use super::prices::Jlt;
use super::ratios::Ratios;
use super::{SPREAD, USUAL_TERM, rating_and_term, spread_name};
use crate::equity::heston::substeps::{self, Bridge};
use crate::square_root::{SquareRoot, Steps};
use esgkit_core::model::credit::find_rating;
use esgkit_core::model::process::{Position, Process, Setup};
use esgkit_core::model::tile::{Place, Tile};
use esgkit_core::model::{Name, Simulated, Spec};
use esgkit_numerics::Result;
use esgkit_numerics::lanes::{Backend, Pack, dispatch};
use esgkit_numerics::random::Shock;

pub const PREMIUM: usize = 0;
/// The years of the generator by which ratings migrate in the step.
pub const CLOCK: usize = 1;

impl Simulated for Jlt {
    fn process(&self, setup: &Setup) -> Result<Box<dyn Process>> {
        let (premium, clock_unit) = match setup.is_risk_neutral {
            true => (self.premium, 1.0),
            false => (self.real_world, self.real_world.mean),
        };
        ensure!(
            clock_unit > 0.0,
            Model,
            "in the real world the premium must have a mean above 0; give it an entry such as real_world_mean=2"
        );
        let mut process = Spreads {
            scheme: Scheme::new(premium, clock_unit, setup),
            names: vec!["premium".into(), Name::default()],
            start: vec![self.premium_today],
            by_term: Vec::new(),
        };
        let usual = || self.ratings.iter().map(|rating| spread_name(rating, USUAL_TERM)).collect();
        let names: Vec<String> = if setup.series == ["all"] { usual() } else { setup.series.to_vec() };
        names.iter().try_for_each(|name| process.add(self, name, setup))?;
        Ok(Box::new(process))
    }

    /// The spread curves are those that the same multipliers give at the new premium.
    fn restart(&self, spec: &mut Spec, position: &Position) -> Result<()> {
        let premium = position.state[0];
        spec.set("premium", premium);
        spec.set("real_world_mean", self.real_world.mean);
        spec.params.retain(|(name, _)| !SPREAD.covers(name));
        for (rating, name) in self.ratings.iter().enumerate() {
            for &(term, _) in &self.multipliers[rating] {
                let spread = libm::log(self.ratio_at(premium, rating, term)).abs() / term;
                spec.params.push((spread_name(name, term).into(), spread));
            }
        }
        Ok(())
    }
}

/// The spreads of one term, for one rating that has its own curve or else for all the ratings that have none.
struct SpreadGroup {
    term: f64,
    only: Option<usize>,
    ratios: Ratios,
    place: Place,
}

/// The state is the premium, and then the spreads' scratch.
struct Spreads {
    scheme: Scheme,
    names: Vec<Name>,
    start: Vec<f64>,
    by_term: Vec<SpreadGroup>,
}

impl Spreads {
    /// Adds the series with this name, if it is like `spread.bbb.5`.
    fn add(&mut self, model: &Jlt, name: &str, setup: &Setup) -> Result<()> {
        let Some(rest) = name.strip_prefix("spread.") else { return Ok(()) };
        let Some((rating, term)) = rating_and_term(rest) else {
            fail!(Argument, "the series {name} needs a rating and a term from 0.0001 to 200 years, as spread.bbb.5 has")
        };
        let rating = find_rating(&model.ratings, rating)?;
        let only = (!model.multipliers[rating].is_empty()).then_some(rating);
        let is_free = |it: &SpreadGroup| {
            it.term == term && it.only == only && self.names[it.place.series.start + rating].is_empty()
        };
        let group = self.by_term.iter().position(is_free).unwrap_or(self.by_term.len());
        if group == self.by_term.len() {
            let ratios = Ratios::of_spreads(model, only, term, setup);
            let first_slot = self.start.len();
            let first_series = self.names.len();
            self.start.extend(ratios.start());
            self.names.extend(ratios.series());
            let place =
                Place { channels: 0..0, state: first_slot..self.start.len(), series: first_series..self.names.len() };
            self.by_term.push(SpreadGroup { term, only, ratios, place });
        }
        self.names[self.by_term[group].place.series.start + rating] = name.to_owned().into();
        Ok(())
    }
}

impl Process for Spreads {
    fn series(&self) -> Vec<Name> {
        self.names.clone()
    }

    fn is_default(&self, series: usize) -> bool {
        series == PREMIUM
    }

    fn starting_value(&self, series: usize) -> Option<f64> {
        match self.by_term.iter().find(|group| group.place.series.contains(&series)) {
            Some(SpreadGroup { ratios, place, .. }) => ratios.starting_value(series - place.series.start),
            None => (series == PREMIUM).then_some(self.start[0]),
        }
    }

    fn shocks(&self) -> Vec<Shock> {
        [vec![Shock::Normal], self.scheme.bridge.shocks()].concat()
    }

    fn start(&self) -> Vec<f64> {
        self.start.clone()
    }

    fn advance(&self, tile: &mut Tile) {
        dispatch!(tile.isa, simd => self.scheme.steps(simd, tile));
        for SpreadGroup { ratios, place, .. } in &self.by_term {
            if tile.wanted[place.series.clone()].contains(&true) {
                ratios.advance(&mut tile.part(place, None));
            }
        }
    }
}

struct Scheme {
    steps: Steps,
    /// What turns the premium's integral into the clock.
    to_clock: f64,
    substeps: usize,
    bridge: Bridge,
}

impl Scheme {
    fn new(premium: SquareRoot, clock_unit: f64, setup: &Setup) -> Self {
        let substeps = ((12.0 * setup.time(1) - 1e-9).ceil() as usize).clamp(1, substeps::MAX_SUBSTEPS);
        let steps = premium.steps(setup.time(1) / substeps as f64);
        Self { steps, to_clock: 1.0 / clock_unit, substeps, bridge: Bridge::new(substeps, 1) }
    }

    #[inline(always)]
    fn steps<S: Backend>(&self, simd: S, tile: &mut Tile) {
        let mut premium = tile.state(simd, 0);
        let root = (self.substeps as f64).sqrt();
        for step in 0..tile.steps {
            let mut left = tile.shock(simd, 0, step) * root;
            let mut integral = Pack::splat(simd, 0.0);
            for later in (0..self.substeps).rev() {
                let next = self.steps.next(premium, self.bridge.take(tile, step, later, &mut left));
                integral += self.steps.integral(premium, next);
                premium = next;
            }
            tile.set_value(PREMIUM, step, premium);
            tile.set_value(CLOCK, step, integral * self.to_clock);
        }
        tile.set_state(0, premium);
    }
}
