//! Volatility surfaces from a price history.

use super::notes::guard_noting;
use super::pointers::{self, slice};
use super::status::esg_status;
use esgkit_numerics::Result;
use esgkit_studies::volatility::{Grid, Inputs, break_even, canonical};
use esgkit_table::{Frame, Options, keys};
use std::ffi::c_char;

type Estimate = fn(&Inputs, &Grid, &Options) -> Result<Vec<Option<f64>>>;

/// Estimates a surface into `out`. `arrays` are the prices, the terms and the moneyness, each with its length.
unsafe fn surface(
    function: &str,
    arrays: [(*const f64, usize); 3],
    options: *const c_char,
    (out, out_len): (*mut f64, usize),
    estimate: Estimate,
) -> esg_status {
    let [(prices, n), (terms, n_terms), (moneyness, n_moneyness)] = arrays;
    // SAFETY: the caller's promises are passed on.
    guard_noting(|notes| unsafe {
        let options = pointers::options(function, options, notes)?;
        let terms = slice("terms", terms, n_terms)?;
        let moneyness = slice("moneyness", moneyness, n_moneyness)?;
        let grid = Grid::new(&terms, &moneyness)?;
        let prices = Frame::from_daily_prices(&slice("prices", prices, n)?, &options)?;
        pointers::fill(out, out_len, grid.cells(), |out| {
            let cells = estimate(&Inputs::from_options(prices, None, &options)?, &grid, &options)?;
            options.finish()?;
            out.iter_mut().zip(cells).for_each(|(out, volatility)| *out = volatility.unwrap_or(f64::NAN));
            Ok(())
        })
    })
}

/// Estimates break-even volatility from `n` prices into `out`, as `[term][moneyness]`. There are 252 prices a year
/// unless `periods_per_year` says otherwise. A cell is NaN, for missing, only if the prices never came near its strike.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_bev_surface(
    prices: *const f64,
    n: usize,
    terms: *const f64,
    n_terms: usize,
    moneyness: *const f64,
    n_moneyness: usize,
    options: *const c_char,
    out: *mut f64,
    out_len: usize,
) -> esg_status {
    let arrays = [(prices, n), (terms, n_terms), (moneyness, n_moneyness)];
    // SAFETY: the header's conventions hold for every pointer.
    unsafe { surface("bev_surface", arrays, options, (out, out_len), break_even::surface_from_options) }
}

/// Estimates implied volatility by canonical valuation, with the arguments of `esg_bev_surface`. A cell is NaN, for
/// missing, only if its strike lies outside the range of the returns. `esg_call` also gives the effective sample sizes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_cv_surface(
    prices: *const f64,
    n: usize,
    terms: *const f64,
    n_terms: usize,
    moneyness: *const f64,
    n_moneyness: usize,
    options: *const c_char,
    out: *mut f64,
    out_len: usize,
) -> esg_status {
    let arrays = [(prices, n), (terms, n_terms), (moneyness, n_moneyness)];
    let estimate = |inputs: &Inputs, grid: &Grid, options: &Options| {
        let valuation = canonical::Valuation::from_options(inputs, None, options)?;
        let (volatilities, _) = canonical::surface(&valuation, grid, keys::threads(options)?)?;
        Ok(volatilities)
    };
    // SAFETY: the header's conventions hold for every pointer.
    unsafe { surface("cv_surface", arrays, options, (out, out_len), estimate) }
}
