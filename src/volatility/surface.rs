//! The terms and strikes on which a surface is estimated.

use crate::data::{Frame, Options};
use crate::error::Result;
use crate::numerics::{check, limits};

/// A method that estimates a surface from a price history.
pub type Estimator = fn(&Frame, &Grid, &Options) -> Result<Vec<Option<f64>>>;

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
        for (name, values) in [("terms", terms), ("moneyness", moneyness)] {
            for (index, &value) in values.iter().enumerate() {
                check::positive(&format!("value {} of {name}", index + 1), value)?;
            }
        }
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
}
