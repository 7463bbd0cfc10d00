//! The cascade as a process: its own series, by years or by bridges, and then the mixes, real indices and yields that follow.

use super::bridges::Bridges;
use super::curves::Yield;
use super::parameters::Cascade;
use super::series::{ASSETS, CASH_RETURN, CPI, INFLATION, LONG_RATE, MODELLED, REAL_YIELD, SHORT_RATE};
use super::simulate;
use super::state::{self, State};
use super::variants::Part;
use esgkit_core::model::Name;
use esgkit_core::model::process::{Process, Setup, Tails};
use esgkit_core::model::tile::Tile;
use esgkit_numerics::Result;
use esgkit_numerics::lanes::{Backend, dispatch};
use esgkit_numerics::random::Shock;

/// A series after the [`MODELLED`] ones.
enum Derived {
    /// The index with this series number, divided by `cpi`.
    Real(usize),
    Mix {
        number: usize,
        first_slot: usize,
    },
    Yield(Yield),
}

pub struct Projection {
    cascade: Cascade,
    names: Vec<Name>,
    derived: Vec<Derived>,
    levels: [Option<f64>; MODELLED],
    start: Vec<f64>,
    bridges: Option<Bridges>,
    /// Whether the short rate is so volatile that the rarest scenarios decide any average of cash.
    has_explosive_cash: bool,
}

fn own_series(cascade: &Cascade) -> Vec<Name> {
    let Cascade { inflation, dividend_yield, dividends, long_rate, log_spread, real_yield, .. } = cascade;
    let shares = dividends.is_some();
    let cash = log_spread.is_some();
    let bonds = long_rate.is_some();
    let prices = inflation.is_some();
    let series = [
        ("inflation", prices),
        ("cpi", prices),
        ("dividend_yield", dividend_yield.is_some()),
        ("dividend_growth", shares),
        ("share_price", shares),
        ("long_rate", bonds),
        ("short_rate", cash),
        ("real_yield", real_yield.is_some()),
        ("share_total_return", shares),
        ("cash_total_return", cash),
        ("bond_total_return", bonds),
        ("share_real_return", shares && prices),
        ("cash_real_return", cash && prices),
        ("bond_real_return", bonds && prices),
    ];
    series.map(|(name, is_modelled)| Name::from(if is_modelled { name } else { "" })).into()
}

impl Projection {
    pub fn new(cascade: &Cascade, start: State, has_explosive_cash: bool, setup: &Setup) -> Result<Self> {
        let mut names = own_series(cascade);
        let levels = state::levels(&start);
        let mut start = start.to_vec();
        let mut derived: Vec<Derived> = ASSETS.map(Derived::Real).into();
        for (number, mix) in cascade.mixes.iter().enumerate() {
            derived.extend([Derived::Mix { number, first_slot: start.len() }, Derived::Real(names.len())]);
            start.extend(mix.holdings.iter().map(|&(_, weight)| weight));
            let real = cascade.inflation.map_or(String::new(), |_| format!("{}_real_return", mix.name));
            names.extend([format!("{}_total_return", mix.name).into(), real.into()]);
        }
        for name in setup.series {
            if let Some(rate) = Yield::named(name, cascade)? {
                derived.push(Derived::Yield(rate));
                names.push(name.clone().into());
            }
        }
        let bridges = (cascade.steps_per_year > 1).then(|| Bridges::new(cascade, &levels, setup.steps, start.len()));
        let bridges = bridges.transpose()?;
        start.extend(bridges.iter().flat_map(Bridges::start));
        Ok(Self { cascade: cascade.clone(), names, derived, levels, start, bridges, has_explosive_cash })
    }
}

#[inline(always)]
fn deflate<S: Backend>(simd: S, reals: impl Iterator<Item = (usize, usize)> + Clone, tile: &mut Tile) {
    for step in 0..tile.steps {
        let deflator = 1.0 / tile.value(simd, CPI, step);
        for (real, nominal) in reals.clone() {
            tile.set_value(real, step, tile.value(simd, nominal, step) * deflator);
        }
    }
}

impl Process for Projection {
    fn series(&self) -> Vec<Name> {
        self.names.clone()
    }

    fn funds(&self) -> Vec<usize> {
        let mixes = (MODELLED..).zip(&self.derived).filter(|(_, derived)| matches!(derived, Derived::Mix { .. }));
        ASSETS
            .into_iter()
            .filter(|&asset| !self.names[asset].is_empty())
            .chain(mixes.map(|(series, _)| series))
            .collect()
    }

    fn require(&self, wanted: &mut [bool]) {
        for (number, derived) in self.derived.iter().enumerate().rev() {
            if !wanted[MODELLED + number] {
                continue;
            }
            let inputs = match derived {
                Derived::Real(nominal) => vec![CPI, *nominal],
                Derived::Mix { number, .. } => {
                    self.cascade.mixes[*number].holdings.iter().map(|&(asset, _)| asset).collect()
                }
                Derived::Yield(_) => vec![INFLATION, LONG_RATE, SHORT_RATE, REAL_YIELD],
            };
            inputs.into_iter().for_each(|series| wanted[series] = !self.names[series].is_empty());
        }
    }

    fn starting_value(&self, series: usize) -> Option<f64> {
        match series.checked_sub(MODELLED).map(|number| &self.derived[number]) {
            None => self.levels[series],
            Some(Derived::Yield(rate)) => rate.at_start(&self.levels),
            Some(_) => Some(1.0),
        }
    }

    fn tails(&self, series: usize) -> Tails {
        match series.checked_sub(MODELLED).map(|number| &self.derived[number]) {
            None if series == CASH_RETURN && self.has_explosive_cash => Tails { values: 0.0, ..Tails::THIN },
            Some(Derived::Real(nominal)) => self.tails(*nominal),
            Some(Derived::Mix { number, .. }) => {
                let held = self.cascade.mixes[*number].holdings.iter().filter(|(_, weight)| *weight > 0.0);
                held.fold(Tails::THIN, |tails, &(asset, _)| tails.heavier(self.tails(asset)))
            }
            _ => Tails::THIN,
        }
    }

    fn shocks(&self) -> Vec<Shock> {
        vec![Shock::Normal; Part::ALL.len() * if self.bridges.is_some() { 2 } else { 1 }]
    }

    fn start(&self) -> Vec<f64> {
        self.start.clone()
    }

    fn advance(&self, tile: &mut Tile) {
        match &self.bridges {
            Some(bridges) => bridges.advance(&self.cascade, tile),
            None => simulate::years(&self.cascade, tile),
        }
        let wanted = tile.wanted;
        let derived = (MODELLED..).zip(&self.derived).filter(|(series, _)| wanted[*series]);
        for (series, derived) in derived.clone() {
            match derived {
                Derived::Real(_) => {}
                Derived::Mix { number, first_slot } => {
                    let mix = &self.cascade.mixes[*number];
                    let steps_per_year = self.cascade.steps_per_year;
                    dispatch!(tile.isa, simd => mix.steps(simd, series, *first_slot, steps_per_year, tile));
                }
                Derived::Yield(rate) => dispatch!(tile.isa, simd => for step in 0..tile.steps {
                    tile.set_value(series, step, rate.at(simd, tile, step));
                }),
            }
        }
        let reals = derived.filter_map(|(series, derived)| match derived {
            Derived::Real(nominal) => Some((series, *nominal)),
            _ => None,
        });
        if reals.clone().next().is_some() {
            dispatch!(tile.isa, simd => deflate(simd, reals, tile));
        }
    }
}
