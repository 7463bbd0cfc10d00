//! Forecasts of returns from either model.

use super::dlm::Dlm;
use super::regression::Regression;
use esgkit_core::model::Model;
use esgkit_numerics::Result;
use esgkit_numerics::stats::student::Student;

pub enum Forecaster<'a> {
    Regression(&'a Regression),
    Dlm(&'a Dlm),
}

impl<'a> Forecaster<'a> {
    pub fn of(model: &'a Model) -> Result<Self> {
        let found = model.downcast().map(Self::Regression).or(model.downcast().map(Self::Dlm));
        found.ok_or_else(|| error!(Unsupported, "model {} is not a regression or a dlm", model.name()))
    }

    pub fn has_predictor(&self) -> bool {
        !matches!(self, Self::Dlm(dlm) if !dlm.has_predictor())
    }

    /// One forecast for each yield, of the returns that begin now and at each step after.
    pub fn forecasts(&self, yields: &[f64]) -> Result<Vec<Student>> {
        match self {
            Self::Regression(line) => Ok(yields.iter().map(|&x| line.forecast(x)).collect()),
            Self::Dlm(dlm) => dlm.forecasts(yields),
        }
    }
}
