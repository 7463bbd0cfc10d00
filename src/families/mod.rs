//! The families of models. Each supplies its parameters, a fit and its dynamics; `registry.rs` lists them.

pub mod academy;
pub mod cascade;
pub mod dividends;
pub mod economy;
pub mod equity;
pub mod rates;
pub mod registry;
