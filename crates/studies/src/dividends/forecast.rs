//! Forecasts of returns from either model.

use super::dlm::{DLM, Dlm};
use super::regression::{REGRESSION, Regression};
use esgkit_core::model::Model;
use esgkit_numerics::Result;
use esgkit_numerics::stats::student::Student;

pub enum Forecaster {
    Regression(Regression),
    Dlm(Dlm),
}

impl Forecaster {
    pub fn of(model: &Model) -> Result<Self> {
        match model.spec() {
            spec if spec.is_a(&REGRESSION) => Regression::new(spec).map(Self::Regression),
            spec if spec.is_a(&DLM) => Dlm::new(spec).map(Self::Dlm),
            _ => fail!(Unsupported, "{} is not a regression or a dlm", model.title()),
        }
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
