//! Exact probabilities and prices.

use super::models::{esg_model, model_at};
use super::notes::guard_noting;
use super::pointers::deliver;
use super::status::esg_status;
use esgkit_core::market::black::{Contract, Right};
use esgkit_core::model::{InitialState, Model};
use esgkit_numerics::Result;

/// Gives one number from a model, from its default start.
unsafe fn evaluate(
    model: *const esg_model,
    out: *mut f64,
    value: impl FnOnce(&Model, &InitialState) -> Result<f64>,
) -> esg_status {
    // SAFETY: the caller's promises are passed on.
    guard_noting(|notes| unsafe {
        deliver(out, f64::NAN, || {
            let model = model_at(model)?;
            model.repeat_warnings(notes);
            value(model, &InitialState::default())
        })
    })
}

/// Gives `P(S_steps / S_0 <= x)`, exactly, starting from the long-run regime probabilities.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_rsln_cdf(model: *const esg_model, steps: usize, x: f64, out: *mut f64) -> esg_status {
    // SAFETY: the header's conventions hold for every pointer.
    unsafe { evaluate(model, out, |model, initial_state| model.cdf(steps, x, initial_state)) }
}

/// Gives the level that `S_steps / S_0` does not exceed with this probability: the inverse of `esg_rsln_cdf`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_rsln_quantile(
    model: *const esg_model,
    steps: usize,
    probability: f64,
    out: *mut f64,
) -> esg_status {
    // SAFETY: the header's conventions hold for every pointer.
    unsafe { evaluate(model, out, |model, initial_state| model.quantile(steps, probability, initial_state)) }
}

/// Gives the risk-neutral price of a European put.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_put_price(
    model: *const esg_model,
    spot: f64,
    strike: f64,
    years: f64,
    rate: f64,
    dividend_yield: f64,
    out: *mut f64,
) -> esg_status {
    let terms = [spot, strike, years, rate, dividend_yield];
    // SAFETY: the header's conventions hold for every pointer.
    unsafe {
        evaluate(model, out, |model, initial_state| model.price(&Contract::new(Right::Put, terms)?, initial_state))
    }
}

/// Gives the risk-neutral price of a European call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_call_price(
    model: *const esg_model,
    spot: f64,
    strike: f64,
    years: f64,
    rate: f64,
    dividend_yield: f64,
    out: *mut f64,
) -> esg_status {
    let terms = [spot, strike, years, rate, dividend_yield];
    // SAFETY: the header's conventions hold for every pointer.
    unsafe {
        evaluate(model, out, |model, initial_state| model.price(&Contract::new(Right::Call, terms)?, initial_state))
    }
}

/// Gives the Black-Scholes volatility that matches the model's price for this strike and term.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn esg_implied_volatility(
    model: *const esg_model,
    spot: f64,
    strike: f64,
    years: f64,
    rate: f64,
    dividend_yield: f64,
    out: *mut f64,
) -> esg_status {
    let terms = [spot, strike, years, rate, dividend_yield];
    // SAFETY: the header's conventions hold for every pointer.
    unsafe { evaluate(model, out, |model, initial_state| model.implied_volatility(terms, initial_state)) }
}
