//! Volatility surfaces from a price history.

use super::pointers::{self, slice};
use super::status::{esg_status, guard};
use crate::data::Frame;
use crate::volatility::{Grid, break_even};
use libc::{c_char, size_t};

/// Estimates break-even volatility from `n` prices into `out`, as `[term][moneyness]`. There are 252 prices a year
/// unless `periods_per_year` says otherwise. A cell is NaN, for missing, only if the prices never came near its strike.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_bev_surface(
    prices: *const f64,
    n: size_t,
    terms: *const f64,
    n_terms: size_t,
    moneyness: *const f64,
    n_moneyness: size_t,
    options: *const c_char,
    out: *mut f64,
    out_len: size_t,
) -> esg_status {
    // SAFETY: the header's conventions hold for every pointer.
    guard(|| unsafe {
        let options = pointers::options("bev_surface", options)?;
        let grid = Grid::new(slice("terms", terms, n_terms)?, slice("moneyness", moneyness, n_moneyness)?)?;
        let data = Frame::from_numbers(slice("prices", prices, n)?, 1, &options)?;
        let out = pointers::buffer(out, out_len, grid.cells())?;
        for (out, volatility) in out.iter_mut().zip(break_even::surface(&data, &grid, &options)?) {
            *out = volatility.unwrap_or(f64::NAN);
        }
        options.finish()
    })
}
