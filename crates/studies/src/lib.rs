//! Studies of data and of models: long-term volatility, dividend yields, the risk of one guarantee, and validation.

#[macro_use]
extern crate esgkit_numerics;
#[macro_use]
extern crate esgkit_table;

pub mod dividends;
pub mod guarantee;
pub mod uncertainty;
pub mod validation;
pub mod volatility;
