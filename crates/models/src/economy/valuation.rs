//! What a model with its own interest rates can value exactly: its curves, and options on its funds.

use super::part::Part;
use super::whole::Economy;
use crate::rates::CURVE_REACH;
use crate::rates::exercise::MANY_NODES;
use esgkit_core::market::black::{self, Contract, Right};
use esgkit_core::market::extrapolation::EXTRAPOLATE_FROM;
use esgkit_core::market::swap::Swap;
use esgkit_core::market::{Curve, Stepwise};
use esgkit_core::model::drivers::{self, Kernel};
use esgkit_core::model::economy::{Need, NormalSeries, Offer};
use esgkit_core::model::rates::InterestRates;
use esgkit_core::model::series::SeriesKey;
use esgkit_core::model::{Model, Opening, Spec};
use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use esgkit_numerics::decay::Shape;
use nalgebra::DMatrix;

/// A shock, and the normal series by which scenarios show it.
pub struct NormalShock {
    pub name: String,
    pub series: String,
    pub is_index: bool,
    /// On the economy's motions. The first is the shock's own.
    kernels: Vec<Kernel>,
}

/// A model of interest rates, alone or in an economy.
pub struct Valuation<'a> {
    pub rates: &'a dyn InterestRates,
    /// The model of the rates, with the quotes that it was calibrated to.
    pub rates_spec: &'a Spec,
    /// The rates' own correlations and normal series, which are all that there are outside an economy.
    own_correlations: DMatrix<f64>,
    own_series: &'a [NormalSeries],
    economy: Option<Economy>,
}

/// The same kernels, on motions that are numbered from `first`.
fn renumbered(kernels: &[Kernel], first: usize) -> Vec<Kernel> {
    kernels.iter().map(|kernel| Kernel { motion: first + kernel.motion, ..kernel.clone() }).collect()
}

impl<'a> Valuation<'a> {
    /// The valuation of a model that has interest rates.
    pub fn if_any(model: &'a Model) -> Result<Option<Self>> {
        for candidate in model.abilities().parts.iter().chain([model]) {
            if let Some(part) = &candidate.abilities().part
                && let Offer::Rates(rates) = &part.offers
            {
                return Ok(Some(Self {
                    rates: rates.as_ref(),
                    rates_spec: candidate.spec(),
                    own_correlations: part.drivers.as_ref().map(|it| it.correlations.clone()).unwrap_or_default(),
                    own_series: &part.normal_series,
                    economy: Economy::of(model)?,
                }));
            }
        }
        Ok(None)
    }

    pub fn of(model: &'a Model) -> Result<Self> {
        model.require_equations("a price by formula")?;
        Self::if_any(model)?.ok_or_else(|| {
            let name = model.name();
            error!(
                Unsupported,
                "model {name} has no model of interest rates; use hull-white, g2 or an economy with one"
            )
        })
    }

    /// A forward swap whose fixed leg has the model's frequency, as have those that it was calibrated to.
    pub fn swap(&self, expiry: f64, tenor: f64) -> Result<Swap> {
        Swap::new(self.rates.curve(), expiry, tenor, self.rates.coupons_per_year())
    }

    /// Refuses to value a payment well beyond the curve's last term, unless the model says how the curve goes on.
    pub fn require_curve_to(&self, years: f64) -> Result<()> {
        let owner = self.economy.as_ref().and_then(|economy| Some(&economy.parts[economy.supplier(&Need::Rates)?]));
        let prefix = owner.map_or(String::new(), |part| format!("{}.", part.name));
        let remedy = format!("the model the entry {prefix}{}", EXTRAPOLATE_FROM.name);
        let (curve, extrapolate_from) = (self.rates.curve(), self.rates_spec.optional(EXTRAPOLATE_FROM.name));
        if let Some(question) = curve.question_at(years, extrapolate_from, &remedy) {
            fail!(Model, "{question}");
        }
        ensure!(
            self.rates_spec.optional(CURVE_REACH.name).is_none_or(|reach| years <= reach)
                || extrapolate_from.is_some_and(|from| curve.ends_at(from)),
            Model,
            "payments run to {} years, well beyond the curve from which this model was rolled forward; roll a longer curve, or give {remedy}={} to use this one as it is",
            show((years * 1e4).round() / 1e4),
            show(curve.last_term())
        );
        Ok(())
    }

    fn breakeven(&self) -> Option<&Curve> {
        Some(self.economy.as_ref()?.price_index()?.breakeven())
    }

    pub fn real_curve(&self) -> Option<Curve> {
        Some(self.rates.curve().less(self.breakeven()?))
    }

    /// A part that has funds with shocks of their own, and the economy's number of its first motion.
    fn fund(&self, name: &str) -> Option<(&Part, usize)> {
        let economy = self.economy.as_ref()?;
        let index =
            economy.parts.iter().position(|part| part.name == name && matches!(part.offers(), Offer::Returns))?;
        Some((&economy.parts[index], economy.shocks.first_motion(index)))
    }

    /// The model of a fund that has shocks of its own.
    pub fn fund_model(&self, fund: &str) -> Option<&Model> {
        self.fund(fund).map(|(part, _)| &part.model)
    }

    /// The kernels of the integral of the short rate among the economy's motions, if it is normal.
    fn interest(&self) -> Option<Vec<Kernel>> {
        let first_motion = |economy: &Economy| Some(economy.shocks.first_motion(economy.supplier(&Need::Rates)?));
        let first = self.economy.as_ref().and_then(first_motion).unwrap_or(0);
        Some(renumbered(self.rates.normal()?.interest_kernels(), first))
    }

    fn correlations(&self) -> &DMatrix<f64> {
        self.economy.as_ref().map_or(&self.own_correlations, |economy| &economy.shocks.correlations)
    }

    /// The kernel of a lognormal fund's deflated logarithm.
    fn lognormal(&self, fund: &str) -> Option<Kernel> {
        let (part, first_motion) = self.fund(fund)?;
        renumbered(&part.declared().normal_series.first()?.kernels, first_motion).pop()
    }

    /// The variance of the logarithm of cash, or of a fund whose deflated logarithm has this kernel.
    fn variance(&self, fund: Option<Kernel>, years: f64) -> Option<f64> {
        let kernels: Vec<Kernel> = self.interest()?.into_iter().chain(fund).collect();
        Some(drivers::covariance(&kernels, &kernels, self.correlations(), 0.0, years).max(0.0))
    }

    /// The variance of the logarithm of a fund at a term, if its own volatility were this.
    pub fn total_variance(&self, fund: &str, volatility: Stepwise, years: f64) -> Option<f64> {
        self.variance(Some(Kernel { motion: self.fund(fund)?.1, scale: volatility, shape: Shape::FLAT }), years)
    }

    /// What a series that starts at 1 is expected to be, under the forward measure. A price index lacks its dividends.
    pub fn forward(&self, series: &str, years: f64) -> f64 {
        let dividend_yield = match (SeriesKey::of(series), self.breakeven()) {
            (SeriesKey::Cpi, Some(breakeven)) => return libm::exp(breakeven.growth(years)),
            (SeriesKey::Price(fund), _) => self.fund_model(fund).and_then(|it| it.spec().optional("dividend_yield")),
            _ => None,
        };
        libm::exp(self.rates.curve().growth(years) - dividend_yield.unwrap_or(0.0) * years)
    }

    /// A European option on a series, if it is lognormal, or has prices of its own and is independent of interest rates.
    pub fn fund_option(
        &self,
        series: &str,
        right: Right,
        strike: f64,
        years: f64,
        opening: &Opening,
    ) -> Result<Option<f64>> {
        let key = SeriesKey::of(series);
        let fund = if let SeriesKey::Price(fund) = key { fund } else { series };
        let (forward, discount) = (self.forward(series, years), self.rates.curve().discount(years));
        let kernel = self.lognormal(fund);
        let is_lognormal = kernel.is_some() || key == SeriesKey::Cash;
        let (Some(variance), Some(interest)) = (self.variance(kernel, years), self.interest()) else { return Ok(None) };
        if is_lognormal {
            return Ok(Some(discount * black::value(right, forward, strike, variance.sqrt())));
        }
        let Some((part, first_motion)) = self.fund(fund).filter(|(part, _)| part.model.abilities().priced.is_ok())
        else {
            return Ok(None);
        };
        let own = part.declared().drivers.iter().flat_map(|drivers| &drivers.driven).flat_map(|it| &it.kernels);
        let mut motions = own.map(|kernel| first_motion + kernel.motion);
        if motions.any(|own| interest.iter().any(|rate| self.correlations()[(own, rate.motion)] != 0.0)) {
            return Ok(None);
        }
        // Interest then multiplies the fund by a lognormal factor of its own.
        let (deviation, mut price) = (variance.sqrt(), 0.0);
        for &(node, weight) in MANY_NODES.iter() {
            let forward = forward * libm::exp(deviation * (node - 0.5 * deviation));
            let contract = Contract { right, spot: forward * discount, strike, years, forward, discount };
            price += weight * part.model.price(&contract, opening)?;
        }
        Ok(Some(price))
    }

    /// The shocks whose correlations the scenarios show exactly.
    pub fn normal_shocks(&self) -> Vec<NormalShock> {
        let Some(economy) = &self.economy else {
            let own = |NormalSeries { series, is_index, kernels }| NormalShock {
                name: String::clone(&series),
                series,
                is_index,
                kernels,
            };
            return self.own_series.iter().cloned().map(own).collect();
        };
        let mut shocks = Vec::new();
        for (index, part) in economy.parts.iter().enumerate() {
            for normal in &part.declared().normal_series {
                let kernels = renumbered(&normal.kernels, economy.shocks.first_motion(index));
                let name = economy.shocks.names[kernels[0].motion].clone();
                shocks.push(NormalShock {
                    name,
                    series: part.series_name(&normal.series),
                    is_index: normal.is_index,
                    kernels,
                });
            }
        }
        shocks
    }

    /// The correlation of two shocks, and that of their series at a date, if both vary.
    pub fn correlation(&self, first: &NormalShock, second: &NormalShock, years: f64) -> Option<(f64, f64)> {
        let covariance = |a: &NormalShock, b: &NormalShock| {
            drivers::covariance(&a.kernels, &b.kernels, self.correlations(), 0.0, years)
        };
        let (own, other) = (covariance(first, first), covariance(second, second));
        let of_shocks = self.correlations()[(first.kernels[0].motion, second.kernels[0].motion)];
        (own.min(other) > 1e-16).then(|| (of_shocks, covariance(first, second) / (own * other).sqrt()))
    }
}
