//! The families of models. Each supplies its parameters, a fit and its behaviour.

#[macro_use]
extern crate esgkit_numerics;

pub mod academy;
pub mod cascade;
pub mod credit;
pub mod currencies;
pub mod economy;
pub mod equity;
mod nelson_siegel;
mod parameters;
pub mod rates;
mod square_root;
mod terms;
