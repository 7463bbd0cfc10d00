//! The methods of the comparison that need option quotes.

use super::methods::{Line, Methods, checked, noted, or_missing};
use crate::volatility::{History, Inputs, ratios};
use esgkit_core::estimate::Fixed;
use esgkit_core::market::levels::between;
use esgkit_core::market::quotes::{self, Quotes};
use esgkit_core::model::{InitialState, Spec};
use esgkit_models::equity::deterministic::barrie_hibbert;
use esgkit_models::equity::deterministic::safex::PowerLaw;
use esgkit_models::equity::heston;
use esgkit_numerics::Result;

pub struct Calibrations<'a> {
    pub inputs: &'a Inputs,
    pub methods: &'a Methods,
    pub history: &'a History,
    pub quotes: &'a Quotes,
    pub terms: &'a [f64],
}

impl Calibrations<'_> {
    /// The lines, and the ratio of implied to historical volatility by term if there is one.
    pub fn lines(&self, classical: f64, historical: &[Option<f64>]) -> Result<(Vec<Line>, Option<PowerLaw>)> {
        let data = &self.inputs.prices;
        let methods = self.methods;
        let levels = self.quotes.at_the_money()?;
        let mut lines = Vec::new();
        let mut add = |name, values: Result<Vec<Option<f64>>>| -> Result<()> {
            lines.extend(noted(data, name, values)?.map(|values| Line::plain(name, values)));
            Ok(())
        };
        add("market", Ok(self.terms.iter().map(|&term| between(&levels, term)).collect()))?;
        let means =
            ratios::latest(self.inputs, self.history, &levels, &methods.ratios).map(|ratios| ratios::means(&ratios));
        let ratio = means.clone().and_then(|means| ratios::extrapolate(&means, &methods.ratios));
        let scaled = ratio.clone().map(|ratio| {
            self.terms.iter().zip(historical).map(|(&term, level)| level.map(|level| level * ratio.at(term))).collect()
        });
        add("scaled", scaled)?;
        let long_run = match *methods.long_run_volatility.get() {
            Some(given) => Ok(quotes::volatility("option long_run_volatility", given)?),
            None => means.map(|means| classical * ratios::mean(&means)),
        };
        long_run.iter().for_each(|level| data.notes.add(format!("the long-run volatility is {level:.4}")));
        let standard =
            long_run.clone().and_then(|level| barrie_hibbert::calibrate(&levels, &[None, None, Some(level)]));
        add("barrie_hibbert", self.implied("barrie_hibbert", reverting(standard, "alpha")))?;
        add(
            "safex",
            PowerLaw::fit(&levels, None).map(|law| self.terms.iter().map(|&term| Some(law.at(term))).collect()),
        )?;
        add("heston", self.implied("heston", self.heston(None)))?;
        add(
            "heston_fixed",
            self.implied("heston_fixed", reverting(long_run.and_then(|level| self.heston(Some(level))), "kappa")),
        )?;
        Ok((lines, ratio.ok()))
    }

    fn heston(&self, long_run: Option<f64>) -> Result<Spec> {
        let has_skew = self.quotes.smiles().any(|smile| smile.len() > 1);
        ensure!(has_skew, Data, "it needs quotes at more than one strike");
        let threads = self.methods.hardware.threads;
        let isa = self.methods.hardware.isa();
        let controls = heston::Controls {
            fixed: Fixed::default(),
            long_run_volatility: long_run,
            ranges: Vec::new(),
            in_volatility: true,
            threads,
            isa,
        };
        heston::calibrate(&heston::HESTON, self.quotes, &controls)
    }

    fn implied(&self, name: &str, spec: Result<Spec>) -> Result<Vec<Option<f64>>> {
        let model = checked(&self.inputs.prices, name, spec?)?;
        let at =
            |&term: &f64| or_missing(model.implied_volatility([1.0, 1.0, term, 0.0, 0.0], &InitialState::default()));
        self.terms.iter().map(at).collect()
    }
}

/// Refuses a fit that escapes its long-run level by taking centuries to revert to it.
fn reverting(spec: Result<Spec>, speed: &str) -> Result<Spec> {
    let spec = spec?;
    ensure!(
        spec.param(speed)? > 0.005,
        NoSolution,
        "the quotes move away from the long-run volatility, so the fit never reverts to it; set long_run_volatility"
    );
    Ok(spec)
}
