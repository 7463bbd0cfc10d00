//! Risk-neutral scenarios on the option `rate`. As in an economy, funds earn interest through their tile's drift.

use super::Name;
use super::process::{Market, Process, Setup, Tails};
use super::tile::{Place, Tile};
use esgkit_numerics::random::Shock;

/// What a fixed curve gives one step.
struct Interest {
    /// The discount factor at its end.
    discount: f64,
    /// What it adds to a log return, net of dividends.
    drift: f64,
}

/// The funds' own series are followed by `discount`, and by the drift, which has no name.
struct OnFixedCurve {
    funds: Box<dyn Process>,
    place: Place,
    steps: Vec<Interest>,
}

impl Market {
    /// Gives this interest to funds whose returns have been set up as risk-neutral.
    pub fn paid_to(&self, funds: Box<dyn Process>, setup: &Setup) -> Box<dyn Process> {
        let growth = |steps: usize| self.curve.growth(setup.time(steps));
        let dividends = self.dividend_yield / setup.periods_per_year;
        let interest = |step: usize| Interest {
            discount: libm::exp(-growth(step + 1)),
            drift: growth(step + 1) - growth(step) - dividends,
        };
        let place =
            Place { channels: 0..funds.shocks().len(), state: 0..funds.start().len(), series: 0..funds.series().len() };
        Box::new(OnFixedCurve { funds, place, steps: (0..setup.steps).map(interest).collect() })
    }
}

impl OnFixedCurve {
    fn is_of_funds(&self, series: usize) -> bool {
        self.place.series.contains(&series)
    }
}

impl Process for OnFixedCurve {
    fn series(&self) -> Vec<Name> {
        [self.funds.series(), vec!["discount".into(), Name::default()]].concat()
    }

    fn is_default(&self, series: usize) -> bool {
        self.is_of_funds(series) && self.funds.is_default(series)
    }

    fn funds(&self) -> Vec<usize> {
        self.funds.funds()
    }

    fn require(&self, wanted: &mut [bool]) {
        self.funds.require(&mut wanted[self.place.series.clone()]);
    }

    fn starting_value(&self, series: usize) -> Option<f64> {
        if self.is_of_funds(series) { self.funds.starting_value(series) } else { Some(1.0) }
    }

    fn tails(&self, series: usize) -> Tails {
        if self.is_of_funds(series) { self.funds.tails(series) } else { Tails::THIN }
    }

    fn shocks(&self) -> Vec<Shock> {
        self.funds.shocks()
    }

    fn start(&self) -> Vec<f64> {
        self.funds.start()
    }

    fn advance(&self, tile: &mut Tile) {
        let discount = self.place.series.end;
        let drift = discount + 1;
        for (step, interest) in self.steps[tile.first_step..][..tile.steps].iter().enumerate() {
            tile.values[discount][step].fill(interest.discount);
            tile.values[drift][step].fill(interest.drift);
        }
        self.funds.advance(&mut tile.part(&self.place, Some(drift)));
    }
}
