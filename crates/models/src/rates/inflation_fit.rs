//! Jarrow and Yildirim's model from zero-coupon inflation swaps, which decide its real curve and nothing else.

use crate::parameters::Unfixed;
use esgkit_core::estimate::Fixed;
use esgkit_core::market::inflation_swaps;
use esgkit_core::model::{Family, MarketData, Settings, Spec};
use esgkit_numerics::Result;
use esgkit_table::Options;

/// The parameters that the user must fix, each with a value for the message to show.
const FIXED: [(&str, f64); 4] = [("a", 0.1), ("sigma", 0.005), ("sigma_cpi", 0.01), ("rho", 0.0)];

pub fn fit(family: &'static Family, market: &MarketData, options: &Options) -> Result<Spec> {
    ensure!(
        market.weights.is_none(),
        Argument,
        "every inflation swap is repriced exactly, so weights have no effect; leave them out"
    );
    ensure!(
        market.curve.is_none(),
        Argument,
        "the real curve is the economy's nominal one less the swap rates, so curve has no effect here; leave it out"
    );
    let fixed = Fixed::from_options(options)?.values(&FIXED.map(|it| it.0))?;
    let lacking: Vec<_> =
        FIXED.iter().zip(&fixed).filter(|(_, fixed)| fixed.is_none()).map(|(&example, _)| example).collect();
    if let Some(Unfixed { names, options: examples }) = Unfixed::of(&lacking) {
        options.notes.ask(format!(
            "inflation swaps say nothing of volatility, so give your own {names}, in the form {examples}"
        ));
    }
    let swaps = inflation_swaps::read(market.quotes)?;
    options.notes.settled()?;
    let mut spec = Spec::new(family, Settings::defaults(family), family.periods_per_year);
    spec.params.extend(FIXED.iter().zip(fixed).filter_map(|(&(name, _), value)| Some((name.into(), value?))));
    spec.set_by_term("swap.", swaps);
    Ok(spec)
}
