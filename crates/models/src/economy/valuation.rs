//! What a model with its own interest rates can value exactly: its curves, and options on its funds.

use super::part::{Part, Role};
use super::whole::Economy;
use crate::rates::Nominal;
use crate::rates::exercise::MANY_NODES;
use crate::rates::gaussian::Gaussian;
use esgkit_core::market::black::{self, Contract, Right};
use esgkit_core::market::extrapolation::EXTRAPOLATE_FROM;
use esgkit_core::market::swap::Swap;
use esgkit_core::market::{Curve, Stepwise};
use esgkit_core::model::drivers::{self, Kernel};
use esgkit_core::model::{Model, Opening, Spec};
use esgkit_numerics::decay::Shape;
use esgkit_numerics::{ErrorKind, Result};
use nalgebra::DMatrix;

/// A series that is normal at any date, or whose deflated logarithm is.
pub struct Witness {
    pub series: String,
    pub is_index: bool,
    /// The shock that it shows, by name and number.
    pub shock: (String, usize),
    kernels: Vec<Kernel>,
}

/// A model of interest rates, alone or in an economy.
pub struct Valuation<'a> {
    pub rates: &'a Gaussian,
    /// The model of the rates, with the quotes that it was calibrated to.
    pub rates_spec: &'a Spec,
    economy: Option<&'a Economy>,
}

impl<'a> Valuation<'a> {
    pub fn of(model: &'a Model) -> Result<Self> {
        let economy = model.downcast::<Economy>();
        let mut models = economy.into_iter().flat_map(|economy| &economy.parts).map(|part| &part.model).chain([model]);
        let found = models.find_map(|model| Some((&model.downcast::<Nominal>()?.gaussian, model.spec())));
        let (rates, rates_spec) = found.ok_or_else(|| {
            error!(
                Unsupported,
                "model {} has no model of interest rates; use hull-white, g2 or an economy with one",
                model.name()
            )
        })?;
        Ok(Self { rates, rates_spec, economy })
    }

    /// A forward swap whose fixed leg has the model's frequency, as have those that it was calibrated to.
    pub fn swap(&self, expiry: f64, tenor: f64) -> Result<Swap> {
        Swap::new(&self.rates.curve, expiry, tenor, self.rates.coupons_per_year)
    }

    /// Refuses to value a payment well beyond the curve's last term, unless the model says how the curve goes on.
    pub fn require_curve_to(&self, years: f64) -> Result<()> {
        let mut parts = self.economy.into_iter().flat_map(|economy| &economy.parts);
        let owner = parts.find(|part| matches!(part.role(), Role::Rates(_)));
        let prefix = owner.map_or(String::new(), |part| format!("{}.", part.name));
        let remedy = format!("the model the entry {prefix}{}", EXTRAPOLATE_FROM.name);
        match self.rates.curve.question_at(years, self.rates_spec.optional(EXTRAPOLATE_FROM.name), &remedy) {
            Some(question) => fail!(Model, "{question}"),
            None => Ok(()),
        }
    }

    pub fn real_curve(&self) -> Option<Curve> {
        Some(self.rates.curve.less(&self.economy?.inflation()?.breakeven))
    }

    fn part(&self, name: &str) -> Option<(usize, &'a Part)> {
        self.economy?.parts.iter().enumerate().find(|(_, part)| part.name == name)
    }

    /// The model of a fund that has shocks of its own.
    pub fn fund_model(&self, fund: &str) -> Option<&'a Model> {
        self.part(fund).filter(|(_, part)| matches!(part.role(), Role::Fund)).map(|(_, part)| &part.model)
    }

    /// The kernels of the integral of the short rate, among the economy's motions.
    fn interest(&self) -> &[Kernel] {
        let of_economy = self.economy.and_then(|economy| economy.shocks.driven[economy.order[0]].last());
        of_economy.map_or(self.rates.integral(), |driven| &driven.kernels)
    }

    fn correlations(&self) -> &DMatrix<f64> {
        self.economy.map_or(&self.rates.drivers.correlations, |economy| &economy.shocks.correlations)
    }

    /// The kernel of a fund with this volatility on the part's own shock.
    fn with_volatility(&self, part: usize, scale: Stepwise) -> Option<Kernel> {
        let motion = self.economy?.shocks.driven[part].first()?.kernels.first()?.motion;
        Some(Kernel { motion, scale, shape: Shape::FLAT })
    }

    /// The kernel of a lognormal fund's deflated logarithm.
    fn lognormal(&self, fund: &str) -> Option<Kernel> {
        let (index, part) = self.part(fund)?;
        let spec = part.model.spec();
        let volatility = match part.model.name() {
            "lognormal" => spec.volatility("sigma", f64::INFINITY).ok()?,
            "iln" => Stepwise::constant(spec.optional("sigma")? * spec.periods_per_year.sqrt()),
            _ => return None,
        };
        self.with_volatility(index, volatility)
    }

    fn variance(&self, fund: Option<Kernel>, years: f64) -> f64 {
        let kernels: Vec<Kernel> = self.interest().iter().cloned().chain(fund).collect();
        drivers::covariance(&kernels, &kernels, self.correlations(), 0.0, years).max(0.0)
    }

    /// The variance of the logarithm of a fund at a term, if its own volatility were this.
    pub fn total_variance(&self, fund: &str, volatility: Stepwise, years: f64) -> Option<f64> {
        Some(self.variance(Some(self.with_volatility(self.part(fund)?.0, volatility)?), years))
    }

    /// What a series that starts at 1 is expected to be, under the forward measure. A price index lacks its dividends.
    pub fn forward(&self, series: &str, years: f64) -> f64 {
        if let Some(inflation) = self.economy.and_then(Economy::inflation).filter(|_| series == "cpi") {
            return libm::exp(inflation.breakeven.growth(years));
        }
        let paid =
            series.strip_suffix(".price").and_then(|fund| self.part(fund)?.1.model.spec().optional("dividend_yield"));
        libm::exp(self.rates.curve.growth(years) - paid.unwrap_or(0.0) * years)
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
        let (fund, forward) = (series.strip_suffix(".price").unwrap_or(series), self.forward(series, years));
        let discount = self.rates.curve.discount(years);
        if let Some(kernel) = self.lognormal(fund).map(Some).or((series == "cash").then_some(None)) {
            return Ok(Some(discount * black::value(right, forward, strike, self.variance(kernel, years).sqrt())));
        }
        let Some(((index, part), economy)) =
            self.part(fund).filter(|(_, part)| matches!(part.role(), Role::Fund)).zip(self.economy)
        else {
            return Ok(None);
        };
        let mut motions = economy.shocks.driven[index].iter().flat_map(|it| &it.kernels).map(|kernel| kernel.motion);
        if motions.any(|own| self.interest().iter().any(|rate| self.correlations()[(own, rate.motion)] != 0.0)) {
            return Ok(None);
        }
        // Interest then multiplies the fund by a lognormal factor of its own.
        let (deviation, mut price) = (self.variance(None, years).sqrt(), 0.0);
        for &(node, weight) in MANY_NODES.iter() {
            let forward = forward * libm::exp(deviation * (node - 0.5 * deviation));
            match part
                .model
                .price(&Contract { right, spot: forward * discount, strike, years, forward, discount }, opening)
            {
                Err(error) if error.kind() == ErrorKind::Unsupported => return Ok(None),
                given => price += weight * given?,
            }
        }
        Ok(Some(price))
    }

    /// The series whose correlations are known exactly.
    pub fn witnesses(&self) -> Vec<Witness> {
        let Some(economy) = self.economy else {
            let factor = |(index, name): (usize, &str)| Witness {
                series: name.into(),
                is_index: false,
                shock: (name.into(), index),
                kernels: self.rates.drivers.driven[index].kernels.clone(),
            };
            return ["x", "y"].into_iter().take(self.rates.speeds.len()).enumerate().map(factor).collect();
        };
        let mut witnesses = Vec::new();
        for (part, driven) in economy.parts.iter().zip(&economy.shocks.driven) {
            let mut add = |series: String, is_index: bool, kernels: Vec<Kernel>| {
                let motion = kernels[0].motion;
                witnesses.push(Witness {
                    series,
                    is_index,
                    shock: (economy.shocks.names[motion].clone(), motion),
                    kernels,
                });
            };
            match part.role() {
                Role::Rates(_) => ["x", "y"]
                    .iter()
                    .zip(&driven[..driven.len() - 1])
                    .for_each(|(name, it)| add(format!("{}.{name}", part.name), false, it.kernels.clone())),
                Role::Inflation(inflation) => {
                    let (real_interest, own) = (&driven[1].kernels[0], driven[2].kernels[0].motion);
                    let paid_away =
                        Kernel { scale: Stepwise::constant(-real_interest.scale.at(0.0)), ..real_interest.clone() };
                    add("real_zero.10".into(), false, driven[0].kernels.clone());
                    add("cpi".into(), true, vec![Kernel::flat(own, inflation.sigma_cpi), paid_away]);
                }
                _ => {
                    self.lognormal(&part.name).into_iter().for_each(|kernel| add(part.name.clone(), true, vec![kernel]))
                }
            }
        }
        witnesses
    }

    /// The correlation of two witnesses' shocks, and that of the witnesses themselves at a date, if both vary.
    pub fn correlation(&self, first: &Witness, second: &Witness, years: f64) -> Option<(f64, f64)> {
        let of =
            |a: &Witness, b: &Witness| drivers::covariance(&a.kernels, &b.kernels, self.correlations(), 0.0, years);
        let (own, other) = (of(first, first), of(second, second));
        (own.min(other) > 1e-16)
            .then(|| (self.correlations()[(first.shock.1, second.shock.1)], of(first, second) / (own * other).sqrt()))
    }
}
