//! The families of models. Each supplies its parameters, a fit and its dynamics; `registry.rs` lists them.

pub mod cascade;
pub mod dividends;
pub mod equity;
pub mod registry;
