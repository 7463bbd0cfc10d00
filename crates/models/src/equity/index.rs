//! The step from a model's log returns to its index, with the drift that the option `rate` or an economy gives it.

use esgkit_core::model::process::{Process, Setup, Tails};
use esgkit_core::model::tile::{Place, Tile};
use esgkit_core::model::{Name, Parameter, Spec, Unit};
use esgkit_numerics::lanes::{Backend, Lanes, Pack, Row, dispatch, in_parts};
use esgkit_numerics::random::Shock;
use esgkit_numerics::{Result, check};

pub const INDEX: usize = 0;
pub const LOG_RETURN: usize = 1;
/// The number of a return model's first series of its own.
pub const FIRST_EXTRA: usize = 2;

/// What gives a model that was calibrated to prices its growth in the real world.
pub const REAL_WORLD: [Parameter; 2] = [
    Parameter::new("expected_return", Unit::Decimal, -0.05, 0.25).optional(),
    Parameter::new("risk_premium", Unit::Decimal, -0.03, 0.15).optional(),
];

/// Where an index's growth comes from in the real world.
#[derive(Clone, Copy, Debug)]
pub enum Growth {
    /// The returns have a mean of their own.
    Own,
    /// The returns have `E[exp(return)] = 1`, and the index is expected to grow at this annual rate.
    Expected(f64),
    /// The returns have `E[exp(return)] = 1`, and the index earns this annual rate over an economy's interest.
    Premium(f64),
    /// The model describes prices, and has been given no growth.
    Unstated,
}

impl Growth {
    /// Reads the growth of a model whose family has the parameters [`REAL_WORLD`].
    pub fn of(spec: &Spec) -> Result<Self> {
        let [expected, premium] =
            REAL_WORLD.map(|it| spec.optional(it.name).map(|value| check::rate(it.name, value)).transpose());
        Ok(match (expected?, premium?) {
            (Some(_), Some(_)) => {
                fail!(Model, "expected_return and risk_premium each decide the growth; give only one")
            }
            (Some(rate), None) => Self::Expected(rate),
            (None, Some(rate)) => Self::Premium(rate),
            (None, None) => Self::Unstated,
        })
    }
}

/// Whether a model was calibrated to prices, and has been given no growth in the real world.
pub fn lacks_growth(spec: &Spec) -> bool {
    let is_growth = |name: &str| REAL_WORLD.iter().any(|it| it.name == name);
    (spec.family.parameters)(&spec.settings).iter().any(|it| is_growth(it.name))
        && !spec.params.iter().any(|(name, _)| is_growth(name))
}

/// States the growth with which a fund's scenarios were made for a set of format 1 or 2: interest, if there was any,
/// plus any premium.
pub fn state_stored_growth(spec: &mut Spec, has_interest: bool) {
    let [expected, premium] = REAL_WORLD.map(|it| it.name);
    if lacks_growth(spec) {
        spec.params.push((premium.into(), 0.0));
    }
    for (name, _) in spec.params.iter_mut().filter(|(name, _)| name == premium && !has_interest) {
        *name = expected.into();
    }
}

/// The tails of a series of a model whose log returns have moments only below this order, in both directions.
pub fn tails_from(order: f64, series: usize) -> Tails {
    if series == INDEX { Tails { values: 0.0, moves: order } } else { Tails::of_order(order) }
}

/// Adds `index` and `log_return` to a process that calls [`record`] and has a mean of its own, whatever the market.
pub fn real_world(returns: impl Process + 'static) -> Box<dyn Process> {
    Indexed::boxed(returns, None, false)
}

/// Adds `index` and `log_return` to a process that calls [`record`] and can earn interest.
///
/// Where [`Setup::is_risk_neutral`], or the growth is not [`Growth::Own`], the returns must have `E[exp(return)] = 1`.
pub fn indexed(returns: impl Process + 'static, growth: Growth, setup: &Setup) -> Box<dyn Process> {
    let each_step = |rate: f64| Some(rate / setup.periods_per_year);
    let (extra_drift, earns_drift) = match (growth, setup.economy) {
        _ if setup.is_risk_neutral => (None, true),
        (Growth::Own, _) => (None, false),
        (Growth::Expected(rate), _) => (each_step(rate), false),
        (Growth::Premium(rate), Some(_)) => (each_step(rate), true),
        (Growth::Premium(_), None) => {
            setup.notes.ask("outside an economy there is no interest for the model's risk_premium to be added to; give it an entry such as expected_return=0.08 in its place");
            (None, true)
        }
        // An economy asks for itself, as it knows the name of the part.
        (Growth::Unstated, Some(_)) => (None, true),
        (Growth::Unstated, None) => {
            setup.notes.ask("the model describes prices, and has no real-world growth; give it an entry such as expected_return=0.08");
            (None, true)
        }
    };
    Indexed::boxed(returns, extra_drift, earns_drift)
}

struct Indexed<P> {
    /// Its `series` are only the extra ones, but its `tails` go by the numbers of the whole.
    returns: P,
    /// The series after it is the drift, with any extra drift added.
    place: Place,
    /// What the index earns each step beyond the tile's drift.
    extra_drift: Option<f64>,
    earns_drift: bool,
}

impl<P: Process + 'static> Indexed<P> {
    fn boxed(returns: P, extra_drift: Option<f64>, earns_drift: bool) -> Box<dyn Process> {
        let place = Place {
            channels: 0..returns.shocks().len(),
            state: 0..returns.start().len() + 1,
            series: 0..FIRST_EXTRA + returns.series().len(),
        };
        Box::new(Self { returns, place, extra_drift, earns_drift })
    }
}

impl<P: Process> Process for Indexed<P> {
    fn series(&self) -> Vec<Name> {
        let own = ["index", "log_return"].map(Name::from).into_iter().chain(self.returns.series());
        own.chain(self.extra_drift.map(|_| Name::default())).collect()
    }

    fn is_default(&self, series: usize) -> bool {
        series == INDEX
    }

    fn funds(&self) -> Vec<usize> {
        vec![INDEX]
    }

    fn starting_value(&self, series: usize) -> Option<f64> {
        match series.checked_sub(FIRST_EXTRA) {
            Some(extra) if series < self.place.series.end => self.returns.starting_value(extra),
            _ => (series == INDEX).then_some(1.0),
        }
    }

    fn tails(&self, series: usize) -> Tails {
        if series < self.place.series.end { self.returns.tails(series) } else { Tails::THIN }
    }

    fn earns_drift(&self) -> bool {
        self.earns_drift
    }

    fn shocks(&self) -> Vec<Shock> {
        self.returns.shocks()
    }

    fn start(&self) -> Vec<f64> {
        [self.returns.start(), vec![1.0]].concat()
    }

    fn advance(&self, tile: &mut Tile) {
        let drift_series = self.place.series.end;
        if let Some(extra) = self.extra_drift {
            add_to_drift(tile, extra, drift_series);
        }
        self.returns.advance(&mut tile.part(&self.place, self.extra_drift.map(|_| drift_series)));
        if tile.wanted[INDEX] {
            compound(tile, self.place.state.end - 1);
        }
    }
}

fn add_to_drift(tile: &mut Tile, extra: f64, series: usize) {
    dispatch!(tile.isa, simd => for step in 0..tile.steps {
        tile.set_value(series, step, tile.drift(simd, step) + extra);
    })
}

/// Turns the tile's log returns into its index, which is kept in this slot of the state.
fn compound(tile: &mut Tile, slot: usize) {
    let [indices, log_returns, ..] = tile.values else { unreachable!("INDEX and LOG_RETURN come first") };
    let last = &mut tile.state[slot];
    let steps = tile.steps;
    dispatch!(tile.isa, simd => {
        let mut before = &*last;
        for (index, log_return) in indices.iter_mut().zip(log_returns.iter()).take(steps) {
            grow(simd, before, log_return, index);
            before = index;
        }
        *last = *before;
    })
}

#[inline(always)]
fn grow<S: Backend>(simd: S, before: &Row, log_return: &Row, index: &mut Row) {
    in_parts!(S, lane, N = 2 => {
        let growth = Lanes::<S, N>::load(simd, &log_return[lane..]).exp_of_rate();
        (growth * Lanes::load(simd, &before[lane..])).store(&mut index[lane..]);
    });
}

/// Takes a step's log return into the tile's series.
#[inline(always)]
pub fn record<S: Backend>(tile: &mut Tile, step: usize, log_return: Pack<S>) {
    record_from(tile, step, 0, log_return);
}

/// Takes a step's log return into the tile's series for the scenarios that start at this lane.
#[inline(always)]
pub fn record_from<S: Backend, const N: usize>(tile: &mut Tile, step: usize, lane: usize, log_return: Lanes<S, N>) {
    let drift = Lanes::load(log_return.simd(), &tile.drift[step][lane..]);
    (log_return + drift).store(&mut tile.values[LOG_RETURN][step][lane..]);
}
