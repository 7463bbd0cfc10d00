//! The terms and strikes on which a surface is estimated.

use esgkit_numerics::{Result, check, limits};

/// A surface over this grid is `[term][moneyness]`, with `None` where the data give no volatility.
pub struct Grid<'a> {
    pub terms: &'a [f64],
    /// Strike over forward.
    pub moneyness: &'a [f64],
}

impl<'a> Grid<'a> {
    pub fn new(terms: &'a [f64], moneyness: &'a [f64]) -> Result<Self> {
        let cells = limits::SURFACE_CELLS.check_product(&[terms.len(), moneyness.len()])?;
        ensure!(cells > 0, Argument, "a surface needs at least one term and one moneyness");
        check_terms(terms)?;
        all_positive("moneyness", moneyness)?;
        let is_ratio = moneyness.iter().all(|&ratio| ratio <= 20.0);
        ensure!(
            is_ratio,
            Argument,
            "moneyness is the strike over the forward, so 0.8 rather than 80; it may not pass 20"
        );
        Ok(Self { terms, moneyness })
    }

    pub fn cells(&self) -> usize {
        self.terms.len() * self.moneyness.len()
    }

    /// The term and moneyness of each cell, in order.
    pub fn points(&self) -> impl Iterator<Item = (f64, f64)> {
        self.terms.iter().flat_map(|&term| self.moneyness.iter().map(move |&moneyness| (term, moneyness)))
    }
}

pub fn check_terms(terms: &[f64]) -> Result<()> {
    ensure!(limits::SURFACE_CELLS.check(terms.len())? > 0, Argument, "at least one term is needed");
    all_positive("terms", terms)
}

fn all_positive(name: &str, values: &[f64]) -> Result<()> {
    (1..)
        .zip(values)
        .try_for_each(|(number, &value)| check::positive(&format!("value {number} of {name}"), value).map(drop))
}
