//! Evidence for or against a model and its scenarios.

pub mod backtest;
pub mod compare;
pub mod market;
pub mod real_world;
pub mod stability;
pub mod wealth;
