//! Do dividend yields predict returns? The data that `regression` and `dlm` share, and the study that compares them,
//! after Blanchard, *Forecasting value-weighted real returns of TSE portfolios using dividend yields*.

pub mod dlm;
mod forecast;
mod history;
mod market;
mod observations;
mod reading;
pub mod regression;
pub mod study;

pub use forecast::Forecaster;
pub use history::{History, RETURNS, STEP, Sampling};
pub use market::simulated_market;
pub use observations::{Gaps, Observations, TRAINING, Training};
pub use reading::{HORIZON, OVERLAP};
