//! Forecasts from dividend yields.

mod dlm;
mod regression;
