//! What a model with its own interest rates can value exactly, as seen from one of its currencies.

use super::currency::{BASE, Currency};
use super::part::Part;
use super::whole::Economy;
use crate::rates::CURVE_REACH;
use esgkit_core::market::Curve;
use esgkit_core::market::extrapolation::EXTRAPOLATE_FROM;
use esgkit_core::market::swap::Swap;
use esgkit_core::model::credit::Credit;
use esgkit_core::model::drivers::Kernel;
use esgkit_core::model::economy::{self, NormalSeries, Offer};
use esgkit_core::model::rates::{AT_CEILING, InterestRates};
use esgkit_core::model::series::{Quote, SeriesKey};
use esgkit_core::model::{Model, Spec};
use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use nalgebra::DMatrix;
use std::rc::Rc;

/// A currency's model of credit.
pub struct CreditPart<'a> {
    pub name: &'a str,
    pub model: &'a dyn Credit,
    /// The model's entries, with the quotes that it was calibrated to.
    pub spec: &'a Spec,
}

impl<'a> CreditPart<'a> {
    /// A model of credit, under the name that it has as a part.
    pub fn of(name: &'a str, model: &'a Model) -> Option<Self> {
        let Offer::Credit(credit) = &model.abilities().part.as_ref()?.offers else { return None };
        Some(Self { name, model: credit.as_ref(), spec: model.spec() })
    }
}

/// A model of interest rates, alone or in an economy. Its prices are in the money of those rates.
#[derive(Clone)]
pub struct Valuation<'a> {
    pub rates: &'a dyn InterestRates,
    /// The model of the rates, with the quotes that it was calibrated to.
    pub rates_spec: &'a Spec,
    /// What the rates declare, which is all that there is outside an economy.
    pub(super) own: &'a economy::Part,
    model: &'a Model,
    pub(super) economy: Option<Rc<Economy>>,
    pub(super) currency: usize,
}

/// Some kernels, moved to motions that are numbered from `first`.
pub(super) fn renumbered(kernels: &[Kernel], first: usize) -> Vec<Kernel> {
    kernels.iter().map(|kernel| Kernel { motion: first + kernel.motion, ..kernel.clone() }).collect()
}

/// The kernels of one sum less another.
pub(super) fn less(mut kernels: Vec<Kernel>, others: &[Kernel]) -> Vec<Kernel> {
    kernels.extend(others.iter().map(|kernel| kernel.times(-1.0)));
    kernels
}

impl<'a> Valuation<'a> {
    /// The valuation, in its base currency, of a model that has interest rates.
    pub fn if_any(model: &'a Model) -> Result<Option<Self>> {
        Ok(Self::seen_from(model, Economy::of(model)?.map(Rc::new), BASE))
    }

    fn seen_from(model: &'a Model, economy: Option<Rc<Economy>>, currency: usize) -> Option<Self> {
        let of_rates = match &economy {
            Some(economy) => &model.abilities().parts[economy.currencies[currency].rates?],
            None => model,
        };
        let own = of_rates.abilities().part.as_ref()?;
        let Offer::Rates(rates) = &own.offers else { return None };
        Some(Self { rates: rates.as_ref(), rates_spec: of_rates.spec(), own, model, economy, currency })
    }

    pub fn of(model: &'a Model) -> Result<Self> {
        model.require_equations("a price by formula")?;
        Self::if_any(model)?.ok_or_else(|| {
            let name = model.name();
            error!(
                Unsupported,
                "model {name} has no model of interest rates; use hull-white, g2, lmm or an economy with one"
            )
        })
    }

    /// The valuation in the currency at this place, which has rates.
    pub(super) fn in_currency(&self, currency: usize) -> Self {
        Self::seen_from(self.model, self.economy.clone(), currency).expect("every currency of an economy has rates")
    }

    /// The valuation in each currency, from the base.
    pub fn in_each_currency(&self) -> Vec<Self> {
        let count = self.economy.as_ref().map_or(1, |economy| economy.currencies.len());
        (0..count).map(|currency| self.in_currency(currency)).collect()
    }

    /// The valuation in the currency with this code.
    pub fn in_named_currency(&self, code: &str) -> Result<Self> {
        match &self.economy {
            Some(economy) => Ok(self.in_currency(economy.currency(code)?)),
            None if self.code().is_some_and(|own| own.eq_ignore_ascii_case(code.trim())) => Ok(self.in_currency(BASE)),
            None => fail!(Argument, "the model has no currency {}; leave it out", esgkit_table::quoted(code)),
        }
    }

    /// The valuation in the currency of the part whose name a series starts with, or else in the base.
    pub fn in_currency_of(&self, series: &str) -> Self {
        self.in_currency(self.owner(series).map_or(BASE, |(part, _)| part.currency))
    }

    pub fn code(&self) -> Option<&str> {
        match &self.economy {
            Some(economy) => economy.currencies[self.currency].code.as_deref(),
            None => self.rates_spec.denomination.currency.as_deref(),
        }
    }

    fn part(&self, role: impl Fn(&Currency) -> Option<usize>) -> Option<&Part> {
        let economy = self.economy.as_ref()?;
        Some(&economy.parts[role(&economy.currencies[self.currency])?])
    }

    /// The part whose name a series starts with, and the economy's number of its first motion.
    pub(super) fn owner(&self, series: &str) -> Option<(&Part, usize)> {
        let economy = self.economy.as_ref()?;
        economy.owner(series).map(|index| (&economy.parts[index], economy.shocks.first_motion(index)))
    }

    /// The series of a foreign currency's exchange rate, and that rate today.
    pub fn exchange_rate(&self) -> Option<(&str, f64)> {
        let spot = self.economy.as_ref()?.exchange_rate(self.currency)?.spot;
        Some((&self.part(|currency| currency.exchange_rate)?.name, spot))
    }

    /// What one unit of its money is worth in base money today.
    pub fn spot(&self) -> f64 {
        self.exchange_rate().map_or(1.0, |(_, spot)| spot)
    }

    /// What the scenarios call this currency's `discount`, `cash`, `cpi` or point of a curve. Any other name is kept.
    pub fn series(&self, own: &str) -> String {
        let part = match SeriesKey::of(own) {
            SeriesKey::Cpi | SeriesKey::Curve(Quote::RealZero | Quote::RealPar | Quote::RealBond, _) => {
                self.part(|currency| currency.price_index)
            }
            SeriesKey::Discount | SeriesKey::Cash | SeriesKey::Curve(..) => self.part(|currency| currency.rates),
            _ => None,
        };
        part.map_or(own.into(), |part| part.series_name(own))
    }

    pub fn credit(&self) -> Option<CreditPart<'a>> {
        let index = self.economy.as_ref()?.currencies[self.currency].credit?;
        CreditPart::of(&self.model.spec().parts[index].0, &self.model.abilities().parts[index])
    }

    /// A forward swap whose fixed leg has the model's frequency, as have those that it was calibrated to.
    pub fn swap(&self, expiry: f64, tenor: f64) -> Result<Swap> {
        Swap::new(self.rates.curve(), expiry, tenor, self.rates.coupons_per_year())
    }

    /// Refuses to value a payment well beyond the curve's last term, unless the model says how the curve goes on.
    pub fn require_curve_to(&self, years: f64) -> Result<()> {
        let prefix = self.part(|currency| currency.rates).map_or(String::new(), |part| format!("{}.", part.name));
        let remedy = format!("the model the entry {prefix}{}", EXTRAPOLATE_FROM.name);
        let curve = self.rates.curve();
        let extrapolate_from = self.rates_spec.optional(EXTRAPOLATE_FROM.name);
        if let Some(question) = curve.question_at(years, extrapolate_from, &remedy) {
            fail!(Model, "{question}");
        }
        ensure!(
            self.rates_spec.optional(CURVE_REACH.name).is_none_or(|reach| years <= reach)
                || extrapolate_from.is_some_and(|from| curve.ends_at(from)),
            Model,
            "payments run to {} years, well beyond the curve from which this model was rolled forward or stressed; start from a longer curve, or give {remedy}={} to use this one as it is",
            show((years * 1e4).round() / 1e4),
            show(curve.last_term())
        );
        Ok(())
    }

    /// Refuses a payment well beyond the curve of a series' own currency. A fund in base money earns the base's
    /// interest instead.
    pub fn require_curve_behind(&self, series: &str, years: f64) -> Result<()> {
        let is_in_base = self.owner(series).is_some_and(|(part, _)| part.offers().is_fund())
            && !matches!(SeriesKey::of(series), SeriesKey::Local(_));
        if is_in_base { Ok(()) } else { self.in_currency_of(series).require_curve_to(years) }
    }

    pub(super) fn breakeven(&self) -> Option<&Curve> {
        Some(self.economy.as_ref()?.price_index(self.currency)?.breakeven())
    }

    pub fn real_curve(&self) -> Option<Curve> {
        Some(self.rates.curve().less(self.breakeven()?))
    }

    /// The model whose options are on this series: an exchange rate's, or a fund's own in the fund's own currency.
    pub fn fund_model(&self, series: &str) -> Option<&Model> {
        let (part, _) = self.owner(series)?;
        let has_options = matches!(part.offers(), Offer::Returns | Offer::ExchangeRate(_));
        (has_options && part.local_name("index") == series).then_some(&part.model)
    }

    /// The kernels of something normal in this currency's rates, among the economy's motions.
    pub(super) fn of_rates(&self, kernels: &[Kernel]) -> Vec<Kernel> {
        let first_motion =
            |economy: &Rc<Economy>| Some(economy.shocks.first_motion(economy.currencies[self.currency].rates?));
        renumbered(kernels, self.economy.as_ref().and_then(first_motion).unwrap_or(0))
    }

    /// The kernels of the integral of the short rate, if it is normal.
    pub(super) fn interest(&self) -> Option<Vec<Kernel>> {
        Some(self.of_rates(self.rates.normal()?.interest_kernels()))
    }

    pub(super) fn correlations(&self) -> &DMatrix<f64> {
        let own = || &self.own.drivers.as_ref().expect("rates have shocks").correlations;
        self.economy.as_ref().map_or_else(own, |economy| &economy.shocks.correlations)
    }

    /// The series of the factors of this currency's rates, if they are normal.
    pub fn factors(&self) -> Vec<String> {
        let part = self.part(|currency| currency.rates);
        let name = |normal: &NormalSeries| part.map_or(normal.series.clone(), |part| part.series_name(&normal.series));
        self.own.normal_series.iter().map(name).collect()
    }

    /// The ceiling of this currency's forward rates, and the series that says whether one has reached it.
    pub fn ceiling(&self) -> Option<(f64, String)> {
        let series =
            self.part(|currency| currency.rates).map_or(AT_CEILING.into(), |part| part.series_name(AT_CEILING));
        Some((self.rates.ceiling()?, series))
    }
}
