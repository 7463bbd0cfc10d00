//! The own volatility of a lognormal fund or an exchange rate, term by term, from implied volatilities that include the interest rates' share.

use super::valuation::Valuation;
use crate::currencies::FX;
use crate::equity::lognormal::LOGNORMAL;
use esgkit_core::market::Stepwise;
use esgkit_core::model::calibration::QUOTE;
use esgkit_core::model::{Model, Name, Spec};
use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use esgkit_table::quoted;

/// The economy with a part that has these at-the-money volatilities, given by rising term. A foreign fund's are those in
/// its own currency.
pub fn fit_fund(economy: &Model, fund: &str, levels: &[(f64, f64)]) -> Result<Spec> {
    let valuation = Valuation::of(economy)?;
    let Some((_, part)) = economy.spec().parts.iter().find(|(name, _)| name == fund) else {
        fail!(
            Argument,
            "the economy has no part named {}; add a lognormal one, with any sigma, and its correlations",
            quoted(fund)
        )
    };
    ensure!(
        part.is_a(&LOGNORMAL) || part.is_a(&FX),
        Unsupported,
        "the part {fund} is {}, and only a lognormal fund or an exchange rate can be calibrated net of an economy's rates; make it lognormal, with any sigma",
        part.family.name
    );
    let mut points: Vec<(f64, f64)> = Vec::new();
    for &(term, implied) in levels {
        // The total variance is a quadratic in this term's volatility.
        let total = |volatility: f64| {
            let trial = Stepwise::new(&[points.as_slice(), &[(term, volatility)]].concat());
            valuation.total_variance(fund, trial, term).unwrap_or(f64::NAN)
        };
        let (none, up, down) = (total(0.0), total(1.0), total(-1.0));
        let (curvature, slope) = (0.5 * (up + down) - none, 0.25 * (up - down));
        let calmest = (-slope / curvature).max(0.0);
        let (wanted, least) = (implied * implied * term, total(calmest));
        ensure!(
            wanted >= least,
            NoSolution,
            "no volatility of {fund} gives the quote of {} at {} years, as interest rates and the earlier quotes already imply {:.4}; raise it or leave it out",
            show(implied),
            show(term),
            (least / term).sqrt()
        );
        points.push((term, ((slope * slope + curvature * (wanted - none)).max(0.0).sqrt() - slope) / curvature));
    }
    let mut spec = economy.spec().clone();
    for (_, part) in spec.parts.iter_mut().filter(|(name, _)| name == fund) {
        let place = part.params.iter().position(|(name, _)| name.starts_with("sigma")).unwrap_or(0);
        part.params.retain(|(name, _)| !name.starts_with("sigma"));
        part.params.splice(
            place..place,
            points.iter().map(|&(term, sigma)| (Name::from(format!("sigma.{}", show(term))), sigma)),
        );
        part.report =
            levels.iter().map(|&(term, implied)| (format!("{QUOTE}{}", show(term)), implied.into())).collect();
    }
    Ok(spec)
}
