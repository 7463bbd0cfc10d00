//! Studies made of models and their scenarios.

pub mod backtest;
pub mod compare;
pub mod guarantee;
pub mod market;
pub mod policies;
pub mod real_world;
pub mod stability;
pub mod uncertainty;
pub mod wealth;
