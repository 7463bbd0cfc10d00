//! What scenarios are tested against: a model, with its own interest rates or on a fixed curve.

use super::payoff::Payoff;
use super::quoted::MarketQuotes;
use esgkit_core::market::Curve;
use esgkit_core::market::black::{Contract, Right};
use esgkit_core::market::quotes::Quote;
use esgkit_core::model::process::Market;
use esgkit_core::model::series::SeriesKey;
use esgkit_core::model::{Model, calibration};
use esgkit_core::scenarios::{Plan, Simulation};
use esgkit_models::economy::Valuation;
use esgkit_numerics::Result;

pub enum Interest<'a> {
    Own(Valuation<'a>),
    Fixed(Market),
}

pub struct Basis<'a> {
    pub model: &'a Model,
    pub interest: Interest<'a>,
    pub simulation: Simulation,
    pub is_risk_neutral: bool,
    pub periods_per_year: f64,
    pub funds: Vec<String>,
    /// The series whose tails are too heavy for them to have a mean.
    pub without_mean: Vec<String>,
    /// The series that the model gives, apart from yields of unusual terms.
    pub series: Vec<String>,
    /// What a set with no model behind it must reprice, besides the curve.
    pub quotes: Option<MarketQuotes>,
}

impl<'a> Basis<'a> {
    /// Tests a model against its own interest rates.
    pub fn own(model: &'a Model, simulation: Simulation) -> Result<Self> {
        Self::new(model, Interest::Own(Valuation::of(model)?), model.is_risk_neutral(), simulation)
    }

    /// Tests a model that has no interest rates against the market's curve. Real-world scenarios keep their own drift.
    pub fn fixed(model: &'a Model, market: Market, is_risk_neutral: bool, simulation: Simulation) -> Result<Self> {
        ensure!(
            !is_risk_neutral || model.abilities().risk_neutral_form.is_ok(),
            Unsupported,
            "{}; give measure=real_world to test its own drift",
            model.require_risk_neutral_form().err().map_or(String::new(), |lack| lack.to_string())
        );
        let simulation = Simulation { market: is_risk_neutral.then(|| market.clone()).into(), ..simulation };
        Self::new(model, Interest::Fixed(market), is_risk_neutral, simulation)
    }

    /// Tests a set against the market's curve. Nothing but the quotes gives an option a price.
    pub fn quoted(set: &'a Model, market: Market, quotes: MarketQuotes, simulation: Simulation) -> Result<Self> {
        Ok(Self { quotes: Some(quotes), ..Self::new(set, Interest::Fixed(market), false, simulation)? })
    }

    fn new(model: &'a Model, interest: Interest<'a>, is_risk_neutral: bool, simulation: Simulation) -> Result<Self> {
        let plan = Plan::keeping(model, 0, 1, 1, Some(&["all".into()]), &simulation)?;
        let funds = plan.funds().into_iter().map(String::from).collect();
        let series: Vec<String> = plan.series().into_iter().map(String::from).collect();
        let heavy = series.iter().zip(plan.tails()).filter(|(_, tails)| !tails.has_mean());
        let without_mean = heavy.map(|(name, _)| name.clone()).collect();
        let periods_per_year = model.periods_per_year()?;
        Ok(Self {
            model,
            interest,
            simulation,
            is_risk_neutral,
            periods_per_year,
            funds,
            without_mean,
            series,
            quotes: None,
        })
    }

    pub fn valuation(&self) -> Option<&Valuation<'a>> {
        match &self.interest {
            Interest::Own(valuation) => Some(valuation),
            Interest::Fixed(_) => None,
        }
    }

    /// Gives the valuation in the currency of a series such as `shares.local`, in which its options are quoted.
    pub fn in_own_currency(&self, series: &str) -> Option<Valuation<'a>> {
        let is_local = matches!(SeriesKey::of(series), SeriesKey::Local(_));
        self.valuation().filter(|_| is_local).map(|valuation| valuation.in_currency_of(series))
    }

    pub fn curve(&self) -> &Curve {
        match &self.interest {
            Interest::Own(valuation) => valuation.rates.curve(),
            Interest::Fixed(market) => &market.curve,
        }
    }

    /// The years to the end of a step.
    pub fn time(&self, step: usize) -> f64 {
        step as f64 / self.periods_per_year
    }

    /// What a fund that starts at 1 is expected to be, under the forward measure.
    pub fn forward(&self, fund: &str, years: f64) -> f64 {
        match &self.interest {
            Interest::Own(valuation) => valuation.forward(fund, years),
            Interest::Fixed(market) => libm::exp(market.curve.growth(years) - market.dividend_yield * years),
        }
    }

    /// Restates a payoff on funds that reinvest their dividends, as an economy's already do.
    pub fn reinvesting(&self, payoff: Payoff) -> Payoff {
        let Interest::Fixed(Market { dividend_yield, .. }) = self.interest else { return payoff };
        let Payoff { readings, rule } = payoff;
        let growth =
            |name: &str, step| if name == "discount" { 1.0 } else { libm::exp(dividend_yield * self.time(step)) };
        let factors: Vec<f64> = readings.iter().map(|reading| growth(&reading.series, reading.step)).collect();
        let reinvested = move |values: &[f64]| {
            rule(&values.iter().zip(&factors).map(|(value, factor)| value * factor).collect::<Vec<_>>())
        };
        Payoff { readings, rule: Box::new(reinvested) }
    }

    /// The price of an option on a fund, if the model has a formula for it.
    pub fn option(&self, fund: &str, right: Right, strike: f64, years: f64) -> Result<Option<f64>> {
        let initial_state = &self.simulation.initial_state;
        let market = match &self.interest {
            Interest::Own(valuation) => return valuation.fund_option(fund, right, strike, years, initial_state),
            Interest::Fixed(market) => market,
        };
        let rate = market.curve.growth(years) / years;
        let contract = Contract::new(right, [1.0, strike, years, rate, market.dividend_yield])?;
        self.model.abilities().priced.is_ok().then(|| self.model.price(&contract, initial_state)).transpose()
    }

    fn fund_model(&self, fund: &str) -> Option<&Model> {
        self.valuation().map_or(Some(self.model), |valuation| valuation.fund_model(fund))
    }

    /// Whether a fund was calibrated to options, and yet keeps no quote at the money.
    pub fn lacks_quotes(&self, fund: &str) -> bool {
        self.fund_model(fund).is_some_and(|model| model.spec().reported("rmse").is_some())
            && self.quotes(fund).is_empty()
    }

    /// The volatilities that a fund was calibrated to, by rising term and moneyness.
    pub fn smiles(&self, fund: &str) -> Vec<Quote> {
        self.fund_model(fund).map_or(Vec::new(), |model| calibration::option_quotes(model.spec()))
    }

    /// The terms and volatilities of a fund's quotes at the money.
    pub fn quotes(&self, fund: &str) -> Vec<(f64, f64)> {
        self.smiles(fund).iter().filter(|it| it.moneyness == 1.0).map(|it| (it.years, it.volatility)).collect()
    }
}
