//! What the market tests read of a model: its series, and the shocks whose correlations those series show.

use super::currency::BASE;
use super::part::Part;
use super::valuation::{CreditPart, Valuation, less, renumbered};
use crate::credit::USUAL_TERM;
use crate::terms::sorted_distinct;
use esgkit_core::market::schedule;
use esgkit_core::market::swaptions::Swaption;
use esgkit_core::model::drivers::{self, Kernel};
use esgkit_core::model::economy::{NormalSeries, Offer};
use esgkit_core::model::series::{Quote, SeriesKey};
use esgkit_core::model::{Spec, calibration};

/// The tenors of the swaptions that test a model with no quotes.
pub const TESTED_TENORS: [f64; 4] = [1.0, 5.0, 10.0, 20.0];

/// A shock, and the normal series by which scenarios show it.
pub struct NormalShock {
    pub name: String,
    pub series: String,
    pub is_index: bool,
    /// The series' kernels, on the economy's motions. The first is the shock's own.
    kernels: Vec<Kernel>,
    /// Whether the series is only nearly normal: it is a yield of rates that have no normal factors.
    is_yield: bool,
}

impl CreditPart<'_> {
    /// The series of each rating's spread that the market tests read, with that rating and its term.
    pub fn tested_spreads(&self) -> impl Iterator<Item = (String, usize, f64)> {
        let term = USUAL_TERM;
        let name = move |rating| SeriesKey::Spread { part: self.name, rating, term }.to_string();
        self.model.ratings().iter().enumerate().map(move |(place, rating)| (name(rating), place, term))
    }
}

impl Valuation<'_> {
    /// The series, in this foreign currency, of the funds that were calibrated to options in it.
    pub fn calibrated_local_funds(&self) -> Vec<String> {
        let is_calibrated = |spec: &Spec| spec.reported("rmse").is_some() || calibration::quotes(spec).next().is_some();
        let is_one = |part: &&Part| {
            part.is_foreign()
                && part.currency == self.currency
                && matches!(part.offers(), Offer::Returns)
                && is_calibrated(part.model.spec())
        };
        self.economy
            .iter()
            .flat_map(|economy| &economy.parts)
            .filter(is_one)
            .map(|part| part.local_name("index"))
            .collect()
    }

    /// The zero yields that price the swaptions of the market tests, where no factors give them.
    fn tested_yields(&self) -> Vec<String> {
        let quoted = calibration::quotes(self.rates_spec).filter_map(|(name, _)| Some(Swaption::terms_in(name)?.1));
        let tenors = quoted.chain(TESTED_TENORS).filter(|_| self.rates.normal().is_none());
        let coupons = tenors.flat_map(|tenor| schedule(tenor, self.rates.coupons_per_year(), 0.0));
        let terms = sorted_distinct(coupons.map(|(date, _)| date).collect());
        terms.into_iter().map(|term| self.series(&SeriesKey::Curve(Quote::Zero, term).to_string())).collect()
    }

    /// The series that the market tests read, not all of which are default ones.
    pub fn tested_series(&self) -> Vec<String> {
        let mut series: Vec<String> = self.in_each_currency().iter().map(|own| own.series("zero.10")).collect();
        series.extend(self.normal_shocks().into_iter().map(|shock| shock.series));
        for own in self.in_each_currency() {
            series.extend(own.tested_yields());
            series.extend(own.calibrated_local_funds());
            series.extend(own.credit().iter().flat_map(CreditPart::tested_spreads).map(|(series, ..)| series));
        }
        series
    }

    /// The shocks whose correlations the scenarios show exactly. An index shows its own once it is deflated.
    pub fn normal_shocks(&self) -> Vec<NormalShock> {
        let Some(economy) = &self.economy else {
            let own = |NormalSeries { series, is_index, kernels }| NormalShock {
                name: String::clone(&series),
                series,
                is_index,
                kernels,
                is_yield: false,
            };
            return self.own.normal_series.iter().cloned().map(own).collect();
        };
        let shock = |(index, part, normal): (usize, &Part, &NormalSeries)| {
            let mut kernels = renumbered(&normal.kernels, economy.shocks.first_motion(index));
            if normal.is_index && part.is_foreign() {
                let foreign = self.in_currency(part.currency).interest()?;
                kernels = match part.offers() {
                    Offer::ExchangeRate(_) => less(kernels, &foreign),
                    _ => less([kernels, foreign].concat(), &self.in_currency(BASE).interest()?),
                };
            }
            let name = economy.shocks.names[kernels[0].motion].clone();
            Some(NormalShock {
                name,
                series: part.local_name(&normal.series),
                is_index: normal.is_index,
                kernels,
                is_yield: false,
            })
        };
        let parts = economy.parts.iter().enumerate();
        let all = parts.flat_map(|(index, part)| part.declared().normal_series.iter().map(move |it| (index, part, it)));
        all.filter_map(shock).chain(self.in_each_currency().iter().filter_map(Self::yield_shock)).collect()
    }

    fn yield_shock(&self) -> Option<NormalShock> {
        self.rates.normal().is_none().then_some(())?;
        let loadings = self.rates.yield_loadings(10.0).into_iter().enumerate();
        let kernels: Vec<Kernel> = loadings.map(|(motion, loading)| Kernel::flat(motion, loading)).collect();
        let series = self.series("zero.10");
        Some(NormalShock {
            name: series.clone(),
            series,
            is_index: false,
            kernels: self.of_rates(&kernels),
            is_yield: true,
        })
    }

    /// The correlation of two shocks, and that of their series at a date where it is known, if both vary.
    pub fn correlation(&self, first: &NormalShock, second: &NormalShock, years: f64) -> Option<(f64, Option<f64>)> {
        let covariance = |a: &NormalShock, b: &NormalShock| {
            drivers::covariance(&a.kernels, &b.kernels, self.correlations(), 0.0, years)
        };
        let own = covariance(first, first);
        let other = covariance(second, second);
        let of_shocks = self.correlations()[(first.kernels[0].motion, second.kernels[0].motion)];
        let of_series = covariance(first, second) / (own * other).sqrt();
        let known = if first.is_yield || second.is_yield { (of_series, None) } else { (of_shocks, Some(of_series)) };
        (own.min(other) > 1e-16).then_some(known)
    }
}
