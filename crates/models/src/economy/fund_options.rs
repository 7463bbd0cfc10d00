//! Forwards and options on an economy's funds, exchange rates, price indices and bonds, paid in any of its currencies.
//!
//! Over normal rates most of these are lognormal, and follow Black's formula. An exchange rate, or a fund in base money,
//! is first turned into the currency that pays. Any other series is paid as the number that it is, as a quanto, and its
//! forward loses its covariance with the exchange rate between its own currency and that one.

use super::currency::BASE;
use super::valuation::{Valuation, less, renumbered};
use crate::rates::exercise::MANY_NODES;
use esgkit_core::market::Stepwise;
use esgkit_core::market::black::{self, Contract, Right};
use esgkit_core::model::InitialState;
use esgkit_core::model::drivers::{self, Kernel};
use esgkit_core::model::economy::Offer;
use esgkit_core::model::series::{Quote, SeriesKey};
use esgkit_numerics::Result;
use esgkit_numerics::decay::Shape;

/// The law of a series at some date, under the forward measure of some currency.
struct Law {
    forward: f64,
    /// Whether that is its mean exactly, as it may not be for a quanto.
    is_exact: bool,
    /// The kernels of its logarithm, if that is normal.
    kernels: Option<Vec<Kernel>>,
}

/// A fund's series in its parts: `shares.price.local` is the fund `shares`, without its income, in its own currency.
struct FundSeries<'a> {
    fund: &'a str,
    is_price: bool,
    is_local: bool,
}

impl<'a> FundSeries<'a> {
    fn of(series: &'a str) -> Self {
        match SeriesKey::of(series) {
            SeriesKey::Local(name) => Self { is_local: true, ..Self::of(name) },
            SeriesKey::Price(fund) => Self { fund, is_price: true, is_local: false },
            _ => Self { fund: series, is_price: false, is_local: false },
        }
    }
}

impl Valuation<'_> {
    fn covariance(&self, first: &[Kernel], second: &[Kernel], years: f64) -> f64 {
        drivers::covariance(first, second, self.correlations(), 0.0, years)
    }

    fn variance(&self, kernels: &[Kernel], years: f64) -> f64 {
        self.covariance(kernels, kernels, years).max(0.0)
    }

    /// The kernels of the logarithm of this currency's exchange rate. The base has none.
    fn exchange_kernels(&self) -> Option<Vec<Kernel>> {
        let Some(own) = self.economy.as_ref().and_then(|economy| economy.exchange_kernel(self.currency)) else {
            return Some(Vec::new());
        };
        Some(less([self.in_currency(BASE).interest()?, vec![own]].concat(), &self.interest()?))
    }

    fn exchange_forward(&self, years: f64) -> f64 {
        self.spot() * libm::exp(self.in_currency(BASE).rates.curve().growth(years) - self.rates.curve().growth(years))
    }

    /// For a series in base money that this foreign currency takes in its own: what multiplies the series over the
    /// exchange rate. A fund starts from 1 in any currency, and an exchange rate becomes a cross rate.
    pub fn conversion(&self, series: &str) -> Option<f64> {
        let (_, spot) = self.exchange_rate()?;
        match self.owner(series).map(|(part, _)| part.offers()) {
            Some(Offer::ExchangeRate(_)) => Some(1.0),
            Some(offer) => (offer.is_fund() && !FundSeries::of(series).is_local).then_some(spot),
            None => (SeriesKey::of(series) == SeriesKey::Cash).then_some(spot),
        }
    }

    /// The kernels of a lognormal part's own index, without its interest.
    fn own_kernels(&self, name: &str) -> Option<Vec<Kernel>> {
        let (part, first_motion) = self.owner(name).filter(|(part, _)| part.name == name)?;
        let index = part.declared().normal_series.iter().find(|normal| normal.is_index)?;
        Some(renumbered(&index.kernels, first_motion))
    }

    /// The currency in which a series is a price, and its law under that currency's measure.
    fn natural_law(&self, series: &str, years: f64) -> (Self, Law) {
        let own = self.in_currency_of(series);
        let law = |forward: f64, kernels| Law { forward, is_exact: true, kernels };
        let with_interest = |money: &Self, kernels: Option<Vec<Kernel>>| Some([money.interest()?, kernels?].concat());
        let curve = own.rates.curve();
        let part = self.owner(series).map(|(part, _)| part);
        let of_rates = match (part.map(|part| part.offers()), SeriesKey::within_currency(series).1, own.breakeven()) {
            (Some(Offer::ExchangeRate(_)), ..) => {
                return (self.in_currency(BASE), law(own.exchange_forward(years), own.exchange_kernels()));
            }
            (Some(offer), ..) if offer.is_fund() => None,
            (_, SeriesKey::Cash, _) => Some(law(libm::exp(curve.growth(years)), own.interest())),
            (_, SeriesKey::Cpi, Some(breakeven)) => {
                let economy = own.economy.as_ref();
                let name = economy.and_then(|it| Some(&it.parts[it.currencies[own.currency].price_index?].name));
                let kernels = name.and_then(|name| own.own_kernels(name));
                Some(law(libm::exp(breakeven.growth(years)), with_interest(&own, kernels)))
            }
            (_, SeriesKey::Curve(Quote::Bond, term), _) => {
                let kernels = own.rates.normal().map(|normal| own.of_rates(&normal.bond_kernels(term)));
                Some(law(libm::exp(-term * curve.forward_yield(years, term)), kernels))
            }
            _ => Some(Law { is_exact: false, ..law(libm::exp(curve.growth(years)), None) }),
        };
        if let Some(law) = of_rates {
            return (own, law);
        }
        let FundSeries { fund, is_price, is_local } = FundSeries::of(series);
        let paid = part.filter(|_| is_price).and_then(|part| part.model.spec().optional("dividend_yield"));
        let mut kernels = self.own_kernels(fund);
        if !is_local {
            let exchange = self.economy.as_ref().and_then(|economy| economy.exchange_kernel(own.currency));
            kernels = kernels.filter(|_| !part.is_some_and(|part| part.is_hedged()));
            kernels.iter_mut().for_each(|kernels| kernels.extend(exchange.clone()));
        }
        let money = if is_local { own } else { self.in_currency(BASE) };
        let forward = libm::exp(money.rates.curve().growth(years) - paid.unwrap_or(0.0) * years);
        // A part's other series, such as a variance, are no funds.
        let is_exact = part.is_some_and(|part| part.name == fund && (part.is_foreign() || !is_local));
        let law = Law { forward, is_exact, kernels: with_interest(&money, kernels).filter(|_| is_exact) };
        (money, law)
    }

    /// The law of what this currency pays on, under its own measure.
    fn law(&self, series: &str, years: f64) -> Law {
        let (money, natural) = self.natural_law(series, years);
        if money.currency == self.currency {
            return natural;
        }
        let exchange = self.exchange_kernels();
        if let Some(factor) = self.conversion(series) {
            let kernels = natural.kernels.zip(exchange).map(|(own, exchange)| less(own, &exchange));
            return Law { forward: natural.forward * factor / self.exchange_forward(years), kernels, ..natural };
        }
        let between = money.exchange_kernels().zip(exchange).map(|(own, paying)| less(own, &paying));
        match natural.kernels.as_ref().zip(between) {
            Some((own, between)) => {
                Law { forward: natural.forward * libm::exp(-self.covariance(own, &between, years)), ..natural }
            }
            None => Law { is_exact: false, kernels: None, ..natural },
        }
    }

    /// What a series is expected to be under the forward measure. Where that is not known, it is the forward in the
    /// series' own currency, which still serves to set a strike.
    pub fn forward(&self, series: &str, years: f64) -> f64 {
        self.law(series, years).forward
    }

    /// What a series is expected to be under the forward measure, if that is known exactly.
    pub fn exact_forward(&self, series: &str, years: f64) -> Option<f64> {
        Some(self.law(series, years)).filter(|law| law.is_exact).map(|law| law.forward)
    }

    /// The variance at a term of the logarithm of an exchange rate, or of a fund in its own currency, if that part's own
    /// volatility were this.
    pub(super) fn total_variance(&self, name: &str, volatility: Stepwise, years: f64) -> Option<f64> {
        let (part, motion) = self.owner(name)?;
        let own = self.in_currency_of(name);
        let mut kernels = match part.offers() {
            Offer::ExchangeRate(_) => less(self.in_currency(BASE).interest()?, &own.interest()?),
            _ => own.interest()?,
        };
        kernels.push(Kernel { motion, scale: volatility, shape: Shape::FLAT });
        Some(self.variance(&kernels, years))
    }

    /// A European option on a fund, cash or an exchange rate, if the model has a formula for it.
    pub fn fund_option(
        &self,
        series: &str,
        right: Right,
        strike: f64,
        years: f64,
        initial_state: &InitialState,
    ) -> Result<Option<f64>> {
        let Law { forward, kernels, .. } = self.law(series, years);
        let discount = self.rates.curve().discount(years);
        let is_of_curves = matches!(SeriesKey::within_currency(series).1, SeriesKey::Cpi | SeriesKey::Curve(..));
        if let Some(kernels) = kernels.filter(|_| !is_of_curves) {
            return Ok(Some(discount * black::value(right, forward, strike, self.variance(&kernels, years).sqrt())));
        }
        let contract = Contract { right, spot: forward * discount, strike, years, forward, discount };
        match self.hedged_option(series, &contract) {
            Some(price) => Ok(Some(price)),
            None => self.independent_option(series, &contract, initial_state),
        }
    }

    /// An option on a fund that has prices of its own, in its own currency, if it is independent of the interest there.
    fn independent_option(
        &self,
        series: &str,
        contract: &Contract,
        initial_state: &InitialState,
    ) -> Result<Option<f64>> {
        let FundSeries { fund, is_local, .. } = FundSeries::of(series);
        let Some(((part, first_motion), interest)) = self.owner(fund).zip(self.interest()) else { return Ok(None) };
        let is_own = part.name == fund && part.currency == self.currency && part.is_foreign() == is_local;
        let own = part.declared().drivers.iter().flat_map(|drivers| &drivers.driven).flat_map(|it| &it.kernels);
        let mut motions = own.map(|kernel| first_motion + kernel.motion);
        if !is_own
            || part.model.abilities().priced.is_err()
            || motions.any(|own| interest.iter().any(|rate| self.correlations()[(own, rate.motion)] != 0.0))
        {
            return Ok(None);
        }
        // Interest then multiplies the fund by a lognormal factor of its own.
        let deviation = self.variance(&interest, contract.years).sqrt();
        let mut price = 0.0;
        for &(node, weight) in MANY_NODES.iter() {
            let forward = contract.forward * libm::exp(deviation * (node - 0.5 * deviation));
            price += weight
                * part
                    .model
                    .price(&Contract { spot: forward * contract.discount, forward, ..*contract }, initial_state)?;
        }
        Ok(Some(price))
    }

    /// An option in base money on a hedged lognormal fund, for one step. Given the exchange rate, the hedge is a known sum.
    fn hedged_option(&self, series: &str, contract: &Contract) -> Option<f64> {
        let Contract { right, strike, years, forward, discount, .. } = *contract;
        let (part, _) = self.owner(series).filter(|(part, _)| part.is_hedged() && self.currency == BASE)?;
        if (years * part.model.spec().periods_per_year - 1.0).abs() > 1e-6 {
            return None;
        }
        let foreign = self.in_currency(part.currency);
        let exchange = foreign.exchange_kernels()?;
        let unhedged = [self.own_kernels(series)?, foreign.interest()?, exchange.clone()].concat();
        let deviation = self.variance(&exchange, years).sqrt();
        let along = if deviation > 0.0 { self.covariance(&unhedged, &exchange, years) / deviation } else { 0.0 };
        let across = (self.variance(&unhedged, years) - along * along).max(0.0).sqrt();
        let sold = part.hedge()? * foreign.exchange_forward(years) / foreign.spot();
        // The nodes could not follow a payoff that the fund's own risk does not smooth.
        if across < (forward * along - sold * deviation).abs().max(0.5 * deviation) {
            return None;
        }
        let given = |&(node, weight): &(f64, f64)| {
            let left = strike + sold * libm::expm1(deviation * (node - 0.5 * deviation));
            let forward = forward * libm::exp(along * (node - 0.5 * along));
            weight
                * if left > 0.0 {
                    black::value(right, forward, left, across)
                } else {
                    (right.sign() * (forward - left)).max(0.0)
                }
        };
        Some(discount * MANY_NODES.iter().map(given).sum::<f64>())
    }
}
