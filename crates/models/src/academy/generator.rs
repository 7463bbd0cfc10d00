//! The generator as a process. Channels 0 to 2 move the rates, and 3 to 13 the funds.

use super::funds::{self, Blend, Correlations, EquityFund, FundPlace};
use super::parameters::{Airg, Bond, FUNDS, PAR_YIELDS, TERMS};
use super::rates::{self, Factors, Yield};
use esgkit_core::model::process::{Position, Process, Setup};
use esgkit_core::model::tile::Tile;
use esgkit_core::model::{Name, Spec};
use esgkit_numerics::Result;
use esgkit_numerics::lanes::dispatch;
use esgkit_numerics::random::Shock;
use esgkit_table::terms;

pub const CHANNELS: usize = rates::CHANNELS + funds::CHANNELS;

/// The series are the ten yields, the nine funds, the two factors of the curve, and then those that exist only on request.
const FIRST_FUND: usize = TERMS.len();
const FIRST_BOND: usize = FIRST_FUND + 4;
const FIXED: usize = FIRST_BOND + 3;
const BALANCED: usize = FIXED + 1;
const FACTORS: usize = FIRST_FUND + FUNDS.len();
const FIRST_REQUESTED: usize = FACTORS + 2;

/// The yield that each bond fund follows: of three months, seven years and ten years.
const FOLLOWED: [usize; 3] = [0, 6, 7];
const BLENDS: [Blend; 2] = [
    Blend { series: FIXED, holdings: [(FIRST_BOND + 1, 0.65), (FIRST_BOND + 2, 0.35)] },
    Blend { series: BALANCED, holdings: [(FIRST_FUND, 0.6), (FIXED, 0.4)] },
];
/// The rates' independent normals, which are series only for those who name them.
const NORMALS: [&str; rates::CHANNELS] = ["n1", "n2", "n3"];

/// The state is the rates', then one slot for each fund that is no blend, and then every fund's index.
const FIRST_INDEX_SLOT: usize = rates::SLOTS + FIXED - FIRST_FUND;

pub struct Generator {
    factors: Factors,
    /// Each yield follows the number of its series.
    yields: Vec<(usize, Yield)>,
    /// The series and the channel of each normal that was asked for.
    normals: Vec<(usize, usize)>,
    /// The names of the series that exist only on request.
    requested: Vec<String>,
    correlations: Correlations,
    equities: Vec<EquityFund>,
    bonds: Vec<Bond>,
    is_test: bool,
}

fn place(series: usize) -> FundPlace {
    let fund = series - FIRST_FUND;
    FundPlace { series, channel: rates::CHANNELS + fund + fund.min(FIRST_BOND - FIRST_FUND), slot: rates::SLOTS + fund }
}

/// Gives the model the curve, the volatilities and the spread that a scenario has reached.
pub fn restart(model: &Airg, spec: &mut Spec, position: &Position) {
    for (name, &value) in PAR_YIELDS.into_iter().zip(position.values) {
        spec.set(name, value);
    }
    spec.set("vol_0", libm::exp(position.state[rates::VOLATILITY_SLOT]));
    for series in FIRST_FUND..FIRST_BOND {
        spec.set(format!("{}.sigma_0", FUNDS[series - FIRST_FUND]), libm::exp(position.state[place(series).slot]));
    }
    let months = (model.months + position.setup.steps) as f64;
    spec.state.extend([("spread".into(), position.state[rates::SPREAD_SLOT]), ("months".into(), months)]);
}

impl Generator {
    /// With `is_test`, the funds take their shocks as the exclusion tests give them.
    pub fn new(model: &Airg, is_test: bool, setup: &Setup) -> Result<Self> {
        let mut yields: Vec<_> = TERMS.map(|term| Yield::new(model, term)).into_iter().enumerate().collect();
        let mut normals = Vec::new();
        let mut requested = Vec::new();
        for name in setup.series.iter().filter(|name| !PAR_YIELDS.contains(&name.as_str())) {
            let series = FIRST_REQUESTED + requested.len();
            if let Some(term) = name.strip_prefix("par.") {
                let term = terms::term_of(term).filter(|term| (TERMS[0]..=TERMS[9]).contains(term));
                let term =
                    term.ok_or_else(|| error!(Argument, "the series {name} needs a term from 3m to 30 years"))?;
                yields.push((series, Yield::new(model, term)));
            } else if let Some(channel) = NORMALS.iter().position(|normal| normal == name) {
                normals.push((series, channel));
            } else {
                continue;
            }
            requested.push(name.clone());
        }
        Ok(Self {
            factors: Factors::new(model),
            yields,
            normals,
            requested,
            correlations: Correlations::published(),
            equities: model.equities.iter().copied().map(EquityFund::new).collect(),
            bonds: model.bonds.clone(),
            is_test,
        })
    }

    fn advance_funds(&self, tile: &mut Tile) {
        let wanted = tile.wanted;
        let Some(last) = (FIRST_FUND..FIXED).rfind(|&series| wanted[series]) else { return };
        if !self.is_test {
            let count = place(last + 1).channel - rates::CHANNELS;
            dispatch!(tile.isa, simd => self.correlations.correlate(simd, rates::CHANNELS, count, tile));
        }
        for (series, equity) in (FIRST_FUND..).zip(&self.equities).filter(|&(series, _)| wanted[series]) {
            match self.is_test {
                true => dispatch!(tile.isa, simd => equity.test_steps(simd, place(series), tile)),
                false => dispatch!(tile.isa, simd => equity.steps(simd, place(series), tile)),
            }
        }
        for (series, (bond, followed)) in
            (FIRST_BOND..).zip(self.bonds.iter().zip(FOLLOWED)).filter(|&(series, _)| wanted[series])
        {
            dispatch!(tile.isa, simd => bond.steps(simd, place(series), followed, tile));
        }
        for blend in BLENDS.into_iter().filter(|blend| wanted[blend.series]) {
            dispatch!(tile.isa, simd => funds::blend(simd, blend, tile));
        }
        for (slot, series) in (FIRST_INDEX_SLOT..).zip(FIRST_FUND..FACTORS).filter(|&(_, series)| wanted[series]) {
            dispatch!(tile.isa, simd => funds::compound(simd, series, slot, tile));
        }
    }

    /// Whether any of the wanted series depends on the rates' shocks.
    pub fn needs_rates(&self, wanted: &[bool]) -> bool {
        wanted[FACTORS] || !self.normals.is_empty()
    }

    pub fn needs_funds(&self, wanted: &[bool]) -> bool {
        wanted[FIRST_FUND..FACTORS].contains(&true)
    }
}

impl Process for Generator {
    fn series(&self) -> Vec<Name> {
        let own = PAR_YIELDS.into_iter().chain(FUNDS).chain(["", ""]).map(Name::from);
        own.chain(self.requested.iter().cloned().map(Name::from)).collect()
    }

    fn funds(&self) -> Vec<usize> {
        (FIRST_FUND..FACTORS).collect()
    }

    fn require(&self, wanted: &mut [bool]) {
        for Blend { series: blend, holdings } in BLENDS.into_iter().rev() {
            holdings.into_iter().for_each(|(fund, _)| wanted[fund] |= wanted[blend]);
        }
        (FIRST_BOND..).zip(FOLLOWED).for_each(|(fund, followed)| wanted[followed] |= wanted[fund]);
        wanted[FACTORS] = self.yields.iter().any(|(series, _)| wanted[*series]);
    }

    fn starting_value(&self, series: usize) -> Option<f64> {
        let of_yield = self.yields.iter().find(|(own, _)| *own == series).map(|(_, rate)| rate.start);
        of_yield.or((FIRST_FUND..FACTORS).contains(&series).then_some(1.0))
    }

    fn shocks(&self) -> Vec<Shock> {
        vec![Shock::Normal; CHANNELS]
    }

    fn start(&self) -> Vec<f64> {
        let of_funds =
            self.equities.iter().map(|equity| equity.start).chain(FOLLOWED.map(|series| self.yields[series].1.start));
        self.factors.start.into_iter().chain(of_funds).chain([1.0; FUNDS.len()]).collect()
    }

    fn advance(&self, tile: &mut Tile) {
        let wanted = tile.wanted;
        if wanted[FACTORS] {
            dispatch!(tile.isa, simd => self.factors.steps(simd, FACTORS, tile));
        }
        for (series, rate) in self.yields.iter().filter(|(series, _)| wanted[*series]) {
            dispatch!(tile.isa, simd => for step in 0..tile.steps {
                tile.set_value(*series, step, rate.at(simd, FACTORS, tile, step));
            });
        }
        for &(series, channel) in &self.normals {
            tile.values[series] = tile.shocks[channel];
        }
        self.advance_funds(tile);
    }
}
