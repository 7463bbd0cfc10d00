//! Economies: stochastic rates and correlated funds in one scenario.

mod correlations;
mod credit;
mod credit_tables;
mod currencies;
mod fitted_funds;
mod market_model;
mod market_model_fits;
mod prices;
mod refusals;
mod risk_factors;
mod streams;
mod stresses;
mod targets;
mod values;

use crate::hosts::abi::{Handle, simulate};
use crate::support::*;
use esgkit::{ErrorKind, Table};

pub const CURVE: &str = "1:-0.004,5:0.006,10:0.015,30:0.024";
pub const HULL_WHITE: &str = "hull-white;a=0.03;sigma=0.008";
pub const G2: &str = "g2;a=0.5;sigma=0.012;b=0.04;eta=0.01;rho=-0.75";
pub const LMM: &str = "lmm;shift=0.06;a=0.04;b=0.015;c=0.2;d=0.08;angle=1;kappa=0.25;epsilon=1;ceiling=0.3";
pub const HESTON: &str = "heston;v0=0.04;kappa=1.5;theta=0.05;eta=0.6;rho=-0.7";

pub const SHARES: (&str, &str) = ("shares", "lognormal;sigma=0.2");

/// Named models, as the function `economy` takes them.
pub fn named_models(models: &[(&str, &Table)]) -> Table {
    Table::new(2, models.iter().flat_map(|&(name, model)| [name.into(), json(model).into()]).collect())
}

/// A model's text as the entries of a part.
pub fn part(name: &str, model: &str) -> String {
    format!("{name}={}", model.replace(';', &format!(";{name}.")))
}

/// An economy of these rates on [`CURVE`], these other parts and these further entries.
pub fn economy(rates: &str, parts: &[(&str, &str)], more: &str) -> String {
    let parts: Vec<String> = parts.iter().map(|(name, model)| part(name, model)).collect();
    format!("economy;{};rates.curve={CURVE};{};{more}", part("rates", rates), parts.join(";"))
}

/// Every kind of part that a risk-neutral economy can have.
pub fn everything(more: &str) -> String {
    let parts = [
        ("inflation", "jarrow-yildirim;a=0.1;sigma=0.007;sigma_cpi=0.012;rho=-0.3;swap=1:0.015,20:0.022"),
        ("shares", "lognormal;sigma.0.3=0.25;sigma.2=0.2;sigma.10=0.16;dividend_yield=0.03;risk_premium=0.04"),
        ("zeros", "bond-fund;term=10"),
        ("coupons", "bond-fund;term=7.5;coupon=par"),
        ("linkers", "bond-fund;term=5;coupon=par;linkage=index_linked"),
        ("abroad", &format!("{HESTON};risk_premium=0.03")),
        ("property", "barrie-hibbert;sigma0=0.1;alpha=0.3;sigma_inf=0.15;expected_return=0.05"),
        ("balanced", "mix;weight.shares=0.5;weight.coupons=0.4;weight.cash=0.1;rebalance_years=1"),
    ];
    let correlations = "correlation.shares.rates_y=0.2;correlation.inflation_real.rates_y=0.4;correlation.inflation_cpi.rates_x=0.2;\
        correlation.abroad.shares=0.6;correlation.abroad_variance.shares=-0.4;correlation.property.rates_y=-0.2";
    economy(G2, &parts, &format!("{correlations};{more}"))
}

/// An invented matrix whose generator has complex eigenvalues, as ratings tend to go round.
pub const JLT: &str = "jlt;recovery=0.4;premium=2;speed=0.2;mean=3;sigma=0.9;\
    transition.a.a=0.88;transition.a.b=0.108;transition.a.c=0.01;transition.a.d=0.002;\
    transition.b.a=0.01;transition.b.b=0.87;transition.b.c=0.11;transition.b.d=0.01;\
    transition.c.a=0.09;transition.c.b=0.01;transition.c.c=0.85;transition.c.d=0.05";

/// [`everything`], and a second currency with a part of each kind. The exchange rate is strongly correlated with them.
pub fn worldwide(more: &str) -> String {
    let parts = [
        ("yen_rates", "hull-white;a=0.05;sigma=0.012;curve=1:0.04,30:0.05"),
        ("yen", "fx;spot=0.008;sigma.1.5=0.2;sigma.9=0.15"),
        ("yen_prices", "jarrow-yildirim;a=0.1;sigma=0.01;sigma_cpi=0.03;rho=0.2;swap=0.02"),
        ("yen_credit", JLT),
        ("nikkei", "lognormal;sigma=0.2;dividend_yield=0.02;risk_premium=0.03"),
        ("rough", &format!("{HESTON};hedge=0.5;risk_premium=0.03")),
        ("regimes", "hardy-tse;hedge=1"),
        ("jgbs", "bond-fund;term=10;coupon=par;hedge=1"),
        ("indexed", "bond-fund;term=10;linkage=index_linked"),
        ("junk", "bond-fund;term=4.5;coupon=par;rating=c"),
        ("basket", "mix;weight.nikkei=0.5;weight.junk=0.3;weight.cash=0.2;hedge=0.8"),
    ];
    let parts: Vec<String> = parts.iter().map(|(name, model)| part(name, &format!("{model};currency=jpy"))).collect();
    let correlations = "correlation.yen.yen_rates=0.4;correlation.yen.nikkei=-0.4;correlation.yen.rough=0.2;\
        correlation.yen.regimes=0.3;correlation.yen.yen_credit=0.3;correlation.yen.yen_prices_cpi=-0.3;\
        correlation.yen.yen_prices_real=0.2;correlation.nikkei.yen_credit=-0.3;correlation.yen.zero.10=-0.1";
    let world = part("world", "mix;weight.basket=0.4;weight.rough=0.2;weight.shares=0.4");
    everything(&format!("{};{world};{correlations};{more}", parts.join(";")))
}

/// [`worldwide`] with yearly steps, for which its monthly regime model gives way to another fund.
pub fn worldwide_yearly() -> String {
    worldwide(&format!("periods_per_year=1;{}", part("regimes", "lognormal;sigma=0.15;currency=jpy;hedge=1")))
}

/// The value and the standard error of each of some contracts, given as a table's text.
pub fn prices(model: &(impl AsTable + ?Sized), contracts: &str, options: &str) -> (Vec<f64>, Vec<f64>) {
    let result = call!("contract_prices", model.as_table(), format!("{{{contracts}}}"), options);
    (column(&result, "value"), column(&result, "std_error"))
}

/// Some series of many scenarios, as `[scenario][step][series]`.
pub struct Set {
    values: Vec<f64>,
    names: Vec<String>,
    count: usize,
    are_paired: bool,
}

impl Set {
    /// `series` at each year-end.
    pub fn yearly(model: &str, count: usize, years: usize, series: &str, options: &str) -> Self {
        let per_year = entry(&model.into(), "periods_per_year") as usize;
        let all = format!("series={series};every={per_year};{options}");
        let values = simulate(&Handle::new(model), 7, 0, count, years * per_year, &all);
        Self {
            values,
            names: series.split(',').map(String::from).collect(),
            count,
            are_paired: options.contains("antithetic"),
        }
    }

    pub fn at(&self, year: usize, name: &str) -> Vec<f64> {
        let place = (year - 1) * self.names.len() + self.names.iter().position(|known| known == name).unwrap();
        self.values.chunks(self.values.len() / self.count).map(|path| path[place]).collect()
    }

    /// Asserts that a payoff's deflated mean is within four standard errors of a price.
    #[track_caller]
    pub fn assert_price(&self, year: usize, payoffs: impl IntoIterator<Item = f64>, price: f64, what: &str) {
        let deflated: Vec<f64> =
            self.at(year, "discount").iter().zip(payoffs).map(|(discount, payoff)| discount * payoff).collect();
        let draws: Vec<f64> = deflated.chunks(1 + usize::from(self.are_paired)).map(mean).collect();
        let found = mean(&draws);
        let error = std_dev(&draws) / (draws.len() as f64).sqrt();
        assert!(
            (found - price).abs() <= 4.0 * error,
            "{what} at {year} years: {found} for {price}, with an error of {error}"
        );
    }
}

/// The discount factor of [`CURVE`], worked out apart from the library.
pub fn discount(term: f64) -> f64 {
    let knots = [(0.0, 0.0), (1.0, -0.004), (5.0, 0.03), (10.0, 0.15), (30.0, 0.72)];
    let [(from, low), (to, high)] = knots.windows(2).find(|pair| term <= pair[1].0 || pair[1].0 == 30.0).unwrap()[..]
    else {
        unreachable!()
    };
    libm::exp(-(low + (high - low) * (term - from) / (to - from)))
}
