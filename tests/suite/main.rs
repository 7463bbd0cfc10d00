//! The integration tests, by subject, in one program so that they link once. Unit tests sit beside the code.

#[macro_use]
mod support;

mod catalogue;
mod close;
mod data;
mod dice;
mod dividends;
mod economies;
mod hosts;
mod market;
mod models;
mod policies;
mod real_world;
mod returns;
mod scenarios;
mod sets;
mod validation;
mod volatility;
