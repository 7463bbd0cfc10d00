//! A bond fund that is made from its economy's bond prices, whatever model gives those.
//!
//! A rated one holds many bonds of one rating and term, and returns to both after each step. It sells each bond at the
//! price of the rating that the bond then has, or of its recovery if it has defaulted.

use esgkit_core::model::Name;
use esgkit_core::model::economy::{Need, Price};
use esgkit_core::model::process::{Process, Setup};
use esgkit_core::model::rates::BondHolding;
use esgkit_core::model::tile::Tile;
use esgkit_numerics::Result;
use esgkit_numerics::lanes::{Backend, Pack, dispatch};

/// The prices that a fund needs for each payment, when it is bought and then when it is sold. Each is a riskless price,
/// followed for a rated fund by the rated bond's ratio to it.
pub fn needs(holding: &BondHolding, step: f64) -> Vec<Need> {
    let of_payment = |(term, _): (f64, f64)| {
        let ratio = |is_aged| holding.rating.clone().map(|rating| Need::Ratio { rating, term, is_aged });
        [Some(Need::ZeroBond(term)), ratio(false), Some(Need::ZeroBond((term - step).max(0.0))), ratio(true)]
    };
    holding.payments(step).into_iter().flat_map(of_payment).flatten().collect()
}

/// `prices` meet the fund's [`needs`].
pub fn process(holding: &BondHolding, prices: &[Price], setup: &Setup) -> Result<Box<dyn Process>> {
    let mut fund = Fund { bought: Vec::new(), sold: Vec::new(), has_coupon: holding.has_coupon, initial_terms: 0.0 };
    let mut annuity = 0.0;
    let factors = 1 + usize::from(holding.rating.is_some());
    for ((_, period), prices) in holding.payments(setup.time(1)).into_iter().zip(prices.chunks(2 * factors)) {
        let (bought, sold) = prices.split_at(factors);
        let payment =
            |prices: &[Price]| Payment { period, riskless: prices[0].series, ratio: prices.get(1).map(|it| it.series) };
        fund.bought.push(payment(bought));
        fund.sold.push(payment(sold));
        let today: Option<f64> = bought.iter().map(|price| price.today).product();
        fund.initial_terms = today.ok_or_else(|| error!(Internal, "a bond has no price today"))?;
        annuity += period * fund.initial_terms;
    }
    if holding.has_coupon {
        fund.initial_terms = (1.0 - fund.initial_terms) / annuity;
    }
    Ok(Box::new(fund))
}

/// The period of a coupon, and the series whose product is its price.
struct Payment {
    period: f64,
    riskless: usize,
    ratio: Option<usize>,
}

/// The state is the fund's value, and the terms on which it bought its bonds: their par coupon, or else their price.
struct Fund {
    bought: Vec<Payment>,
    sold: Vec<Payment>,
    has_coupon: bool,
    /// The terms on which it buys its bonds today.
    initial_terms: f64,
}

/// The value of a coupon of 1 a year, and the price of the last payment.
#[inline(always)]
fn annuity<S: Backend>(simd: S, payments: &[Payment], tile: &Tile, step: usize) -> (Pack<S>, Pack<S>) {
    let mut annuity = Pack::splat(simd, 0.0);
    let mut price = annuity;
    for payment in payments {
        price = payment.price(simd, tile, step);
        annuity = price.mul_add(payment.period, annuity);
    }
    (annuity, price)
}

impl Payment {
    #[inline(always)]
    fn price<S: Backend>(&self, simd: S, tile: &Tile, step: usize) -> Pack<S> {
        let riskless = tile.earlier(simd, self.riskless, step);
        match self.ratio {
            Some(ratio) => riskless * tile.earlier(simd, ratio, step),
            None => riskless,
        }
    }
}

impl Fund {
    #[inline(always)]
    fn steps<S: Backend>(&self, simd: S, tile: &mut Tile) {
        let mut value = tile.state(simd, 0);
        let mut terms = tile.state(simd, 1);
        for step in 0..tile.steps {
            if self.has_coupon {
                let (coupons, principal) = annuity(simd, &self.sold, tile, step);
                value = value * terms.mul_add(coupons, principal);
                let (coupons, principal) = annuity(simd, &self.bought, tile, step);
                terms = (1.0 - principal) / coupons;
            } else {
                value = value * (self.sold[0].price(simd, tile, step) / terms);
                terms = self.bought[0].price(simd, tile, step);
            }
            tile.set_value(0, step, value);
        }
        tile.set_state(0, value);
        tile.set_state(1, terms);
    }
}

impl Process for Fund {
    fn series(&self) -> Vec<Name> {
        vec!["index".into()]
    }

    fn funds(&self) -> Vec<usize> {
        vec![0]
    }

    fn inputs(&self) -> Vec<usize> {
        self.bought
            .iter()
            .chain(&self.sold)
            .flat_map(|payment| [Some(payment.riskless), payment.ratio])
            .flatten()
            .collect()
    }

    fn start(&self) -> Vec<f64> {
        vec![1.0, self.initial_terms]
    }

    fn advance(&self, tile: &mut Tile) {
        dispatch!(tile.isa, simd => self.steps(simd, tile));
    }
}
