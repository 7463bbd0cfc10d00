//! Jarrow and Yildirim's inflation: a Hull-White real rate, and a price index that is the exchange rate between real and
//! nominal money.
//!
//! ```text
//! real curve     P(t) (1 + swap(t))^t
//! real factor    dx = (-a x - rho sigma sigma_cpi) dt + sigma dW_real
//! price index    dI / I = (nominal rate - real rate) dt + sigma_cpi dW_cpi,      corr(dW_real, dW_cpi) = rho
//! ```
//!
//! Indexation lags and seasons are ignored.

use super::drift::{self, Drift};
use super::gaussian::Gaussian;
use super::nominal::{self, MAX_SIGMA, TERM_PREMIUM};
use super::rolling::{self, Sources};
use super::simulate::{FACTORS, Rates};
use esgkit_core::market::{Curve, Stepwise};
use esgkit_core::model::drivers::{Driven, Drivers, Kernel};
use esgkit_core::model::economy::{Need, NormalSeries, Offer, Part, Supplied};
use esgkit_core::model::process::{Position, Process, Setup};
use esgkit_core::model::rates::{BondHolding, INTEREST, InterestRates, PriceIndex};
use esgkit_core::model::tile::{Place, Tile};
use esgkit_core::model::{Abilities, Name, Simulated, Spec};
use esgkit_numerics::lanes::{Backend, dispatch};
use esgkit_numerics::random::Shock;
use esgkit_numerics::{Result, check};
use std::sync::Arc;

const CPI: usize = 0;
/// The real rate's series follow the index.
const REAL_FACTORS: [usize; 2] = [FACTORS[0] + 1, FACTORS[1] + 1];
const CPI_CHANNEL: usize = 2;

struct Inflation {
    /// The swap rates, continuously compounded.
    breakeven: Curve,
    speed: f64,
    sigma: f64,
    sigma_cpi: f64,
    rho: f64,
    term_premium: Option<f64>,
}

impl Inflation {
    fn new(spec: &Spec) -> Result<Self> {
        let volatility =
            |name| spec.checked(name, "lie from 0 to 0.5 (0.01 for 1%)", |sigma| (0.0..=MAX_SIGMA).contains(&sigma));
        let continuous = |(term, rate)| Ok((term, libm::log1p(check::rate("an inflation swap rate", rate)?)));
        Ok(Self {
            breakeven: Curve::new(spec.by_term("swap.").into_iter().map(continuous).collect::<Result<Vec<_>>>()?)?,
            speed: nominal::speed(spec, "a")?,
            sigma: volatility("sigma")?,
            sigma_cpi: volatility("sigma_cpi")?,
            rho: nominal::correlation(spec)?,
            term_premium: spec.optional(TERM_PREMIUM.name),
        })
    }

    fn real_rates(&self, nominal: &Curve) -> Gaussian {
        Gaussian::new(nominal.less(&self.breakeven), &[(self.speed, Stepwise::constant(self.sigma))], 0.0)
    }
}

pub fn build(spec: &Spec) -> Result<Abilities> {
    let model = Arc::new(Inflation::new(spec)?);
    let mut driven = model.real_rates(&model.breakeven).drivers.driven;
    let real_interest = &driven[1].kernels[0];
    let paid_away = real_interest.times(-1.0);
    let normal_series = vec![
        NormalSeries { series: "real_zero.10".into(), is_index: false, kernels: driven[0].kernels.clone() },
        NormalSeries {
            series: "cpi".into(),
            is_index: true,
            kernels: vec![Kernel::flat(1, model.sigma_cpi), paid_away],
        },
    ];
    driven.push(Driven::standard(CPI_CHANNEL, vec![Kernel::flat(1, 1.0)]));
    let drivers = Some(Drivers::pair(["_real", "_cpi"], model.rho, driven));
    let part = Part { offers: Offer::PriceIndex(model.clone()), needs: vec![Need::Rates], drivers, normal_series };
    Ok(Abilities::fund(model, part))
}

fn nominal_rates<'a>(setup: &Setup<'a>) -> Result<&'a dyn InterestRates> {
    match setup.economy {
        Some(Supplied { rates: Some(rates), .. }) => Ok(rates.model),
        _ => fail!(Internal, "a price index was given no interest rates"),
    }
}

impl Simulated for Inflation {
    /// Its tile's drift must be the nominal interest.
    fn process(&self, setup: &Setup) -> Result<Box<dyn Process>> {
        let nominal = nominal_rates(setup)?;
        let real = self.real_rates(nominal.curve());
        // Inflation is the gap between the two rates, so the real one keeps its convexity wherever the nominal one does.
        let premium =
            if setup.is_risk_neutral { Some(0.0) } else { self.term_premium.or(nominal.term_premium().and(Some(0.0))) };
        let drift = match premium {
            Some(premium) => {
                Drift::Pulled([drift::premium_pull(&real, premium)?[0] + self.rho * self.sigma * self.sigma_cpi, 0.0])
            }
            // A target for nominal rates moves real ones with them, and leaves expected inflation as the swaps have it.
            None => nominal
                .departures(setup)
                .map_or(Drift::Forwards, |departures| Drift::Departing { factor: 0, departures }),
        };
        let own = |name: &String| Some(if name == "all" { name } else { name.strip_prefix("real_")? }.into());
        let series: Vec<String> = setup.series.iter().filter_map(own).collect();
        let real = Rates::new(&real, drift, &Setup { series: &series, ..*setup })?;
        let place =
            Place { channels: 0..CPI_CHANNEL, state: 1..1 + real.start().len(), series: 1..1 + real.series().len() };
        Ok(Box::new(CpiProcess { real, place, deviation: self.sigma_cpi * setup.time(1).sqrt() }))
    }

    /// The new swap rates are the gap between the nominal and the real curves at that point.
    fn restart(&self, spec: &mut Spec, position: &Position) -> Result<()> {
        let nominal = position.nominal_curve.ok_or_else(|| error!(Internal, "a price index was given no curve"))?;
        let real = self.real_rates(nominal_rates(position.setup)?.curve());
        let breakeven = nominal.less(&real.curve_after(position.years(), &position.state[1..])?);
        spec.set_by_term("swap.", breakeven.points().map(|(term, rate)| (term, libm::expm1(rate))));
        Ok(())
    }
}

impl PriceIndex for Inflation {
    fn breakeven(&self) -> &Curve {
        &self.breakeven
    }

    fn bond_fund(
        &self,
        holding: &BondHolding,
        nominal: &Curve,
        first_series: usize,
        setup: &Setup,
    ) -> Result<Box<dyn Process>> {
        let sources =
            Sources { factors: REAL_FACTORS.map(|series| first_series + series), cpi: Some(first_series + CPI) };
        rolling::process(&self.real_rates(nominal), holding, sources, setup)
    }
}

/// The state is the price index, and then the real rate's.
struct CpiProcess {
    real: Rates,
    place: Place,
    deviation: f64,
}

impl CpiProcess {
    #[inline(always)]
    fn steps<S: Backend>(&self, simd: S, tile: &mut Tile) {
        let mut index = tile.state(simd, 0);
        for step in 0..tile.steps {
            let expected = tile.drift(simd, step) - tile.value(simd, self.place.series.start + INTEREST, step);
            let surprise =
                tile.shock(simd, CPI_CHANNEL, step).mul_add(self.deviation, -0.5 * self.deviation * self.deviation);
            index = index * (expected + surprise).exp_of_rate();
            tile.set_value(CPI, step, index);
        }
        tile.set_state(0, index);
    }
}

impl Process for CpiProcess {
    fn series(&self) -> Vec<Name> {
        let real = |name: Name| if name.contains('.') { format!("real_{name}").into() } else { Name::default() };
        ["cpi".into()].into_iter().chain(self.real.series().into_iter().map(real)).collect()
    }

    fn is_default(&self, series: usize) -> bool {
        series == CPI
    }

    fn starting_value(&self, series: usize) -> Option<f64> {
        series.checked_sub(self.place.series.start).map_or(Some(1.0), |real| self.real.starting_value(real))
    }

    fn require(&self, wanted: &mut [bool]) {
        self.real.require(&mut wanted[self.place.series.clone()]);
    }

    fn earns_drift(&self) -> bool {
        true
    }

    fn shocks(&self) -> Vec<Shock> {
        vec![Shock::Normal; CPI_CHANNEL + 1]
    }

    fn start(&self) -> Vec<f64> {
        [vec![1.0], self.real.start()].concat()
    }

    fn advance(&self, tile: &mut Tile) {
        self.real.advance(&mut tile.part(&self.place, None));
        dispatch!(tile.isa, simd => self.steps(simd, tile));
    }
}
