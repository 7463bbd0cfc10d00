//! What a part of an economy offers to the others, and what it needs of them.

use super::credit::Credit;
use super::drivers::{Drivers, Kernel};
use super::rates::{BondHolding, InterestRates, PriceIndex};
use crate::market::Stepwise;
use esgkit_numerics::decay::Shape;
use std::sync::Arc;

#[derive(Clone)]
pub enum Offer {
    /// A deflator, cash and bond prices.
    Rates(Arc<dyn InterestRates>),
    /// A price index and real bond prices.
    PriceIndex(Arc<dyn PriceIndex>),
    /// The price of its currency in base money, as its first series.
    ExchangeRate(ExchangeRate),
    /// Spreads, and the prices of rated bonds.
    Credit(Arc<dyn Credit>),
    /// One or more funds with shocks of their own.
    Returns,
    /// A fund of bonds.
    Bonds(BondHolding),
    /// A fund of other funds: each one's series, and its share today.
    Mix(Vec<(String, f64)>),
}

impl Offer {
    pub fn is_fund(&self) -> bool {
        matches!(self, Self::Returns | Self::Bonds(_) | Self::Mix(_))
    }
}

#[derive(Clone)]
pub struct ExchangeRate {
    /// Base money for one foreign unit today.
    pub spot: f64,
    pub volatility: Stepwise,
    /// The spot over what it was before any stress.
    pub revaluation: f64,
}

/// What a part needs of the others. All but the base's rates are in the part's own currency.
#[derive(Clone, PartialEq)]
pub enum Need {
    Rates,
    BaseRates,
    PriceIndex,
    /// The fund with this series.
    Fund(String),
    /// The price of a riskless zero-coupon bond of this term.
    ZeroBond(f64),
    /// The price of a rated zero-coupon bond over a riskless one's, when it is bought or a step later.
    Ratio {
        rating: String,
        term: f64,
        is_aged: bool,
    },
}

impl Need {
    /// What a message calls it.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Rates | Self::BaseRates | Self::ZeroBond(_) => "interest rates",
            Self::PriceIndex => "a price index",
            Self::Ratio { .. } => "a model of credit",
            Self::Fund(_) => "funds to hold",
        }
    }
}

/// A series that is normal at any date, or an index whose deflated logarithm is. Its correlations are known exactly.
#[derive(Clone)]
pub struct NormalSeries {
    pub series: String,
    pub is_index: bool,
    /// The first is on the motion that the series shows.
    pub kernels: Vec<Kernel>,
}

#[derive(Clone)]
pub struct Part {
    pub offers: Offer,
    pub needs: Vec<Need>,
    /// The Brownian motions behind its shocks, unless it only follows other parts.
    pub drivers: Option<Drivers>,
    /// These series have the part's own names, and their kernels its own numbers of motions.
    pub normal_series: Vec<NormalSeries>,
}

impl Part {
    /// A part with no shocks of its own.
    pub fn following(offers: Offer, needs: Vec<Need>) -> Self {
        Self { offers, needs, drivers: None, normal_series: Vec::new() }
    }

    pub fn returns(drivers: Drivers) -> Self {
        Self { drivers: Some(drivers), ..Self::following(Offer::Returns, Vec::new()) }
    }

    /// A fund whose first shock is a standard normal, and whose others are independent of everything.
    pub fn with_one_shock() -> Self {
        Self::returns(Drivers::single(Stepwise::constant(1.0)))
    }

    /// Declares that the part's index is lognormal, with this annual volatility.
    pub fn lognormal(self, scale: Stepwise) -> Self {
        let kernels = vec![Kernel { motion: 0, scale, shape: Shape::FLAT }];
        Self { normal_series: vec![NormalSeries { series: "index".into(), is_index: true, kernels }], ..self }
    }
}

/// Another part of the economy, and the number of its first series.
pub struct Supplier<'a, T: ?Sized> {
    pub model: &'a T,
    pub first_series: usize,
}

/// What an economy gives a part to meet its needs.
#[derive(Default)]
pub struct Supplied<'a> {
    pub rates: Option<Supplier<'a, dyn InterestRates + 'a>>,
    pub base_rates: Option<Supplier<'a, dyn InterestRates + 'a>>,
    pub price_index: Option<Supplier<'a, dyn PriceIndex + 'a>>,
    /// Each fund and price that it needs, in order.
    pub prices: Vec<Price>,
    /// The terms of the zero-coupon bonds whose prices other parts need, at every step, from a model of rates.
    pub bond_terms: Vec<f64>,
}

/// A series of the economy, and its value today if it has one.
#[derive(Clone, Copy)]
pub struct Price {
    pub series: usize,
    pub today: Option<f64>,
}
