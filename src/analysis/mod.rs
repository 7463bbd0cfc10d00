//! Studies made of models and their scenarios.

pub mod backtest;
pub mod compare;
pub mod guarantee;
pub mod real_world;
pub mod stability;
pub mod uncertainty;
pub mod validation;
pub mod wealth;
