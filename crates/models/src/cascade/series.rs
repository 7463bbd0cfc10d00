//! The numbers of the cascade's series in a tile.

pub const INFLATION: usize = 0;
pub const CPI: usize = 1;
pub const DIVIDEND_YIELD: usize = 2;
pub const DIVIDEND_GROWTH: usize = 3;
pub const SHARE_PRICE: usize = 4;
pub const LONG_RATE: usize = 5;
pub const SHORT_RATE: usize = 6;
pub const REAL_YIELD: usize = 7;
pub const SHARE_RETURN: usize = 8;
pub const CASH_RETURN: usize = 9;
pub const BOND_RETURN: usize = 10;
/// The number of the series above. Every later series follows from them.
pub const MODELLED: usize = 11;

pub const ASSETS: [usize; 3] = [SHARE_RETURN, CASH_RETURN, BOND_RETURN];

pub fn is_index(series: usize) -> bool {
    [CPI, SHARE_PRICE].contains(&series) || ASSETS.contains(&series)
}
