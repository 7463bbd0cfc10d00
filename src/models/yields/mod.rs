//! Do dividend yields predict returns? The data that `regression` and `dlm` share, and the study that compares them,
//! after Blanchard, *Forecasting value-weighted real returns of TSE portfolios using dividend yields*.

mod history;
mod market;
mod observations;
pub mod study;

pub use history::{History, RETURNS, STEP};
pub use market::simulated_market;
pub use observations::{Gaps, HORIZON, OVERLAP, Observations, TRAINING};
