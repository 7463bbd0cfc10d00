//! Roots of a function of one variable, by argmin's implementation of Brent's method.

use crate::Result;
use argmin::core::{CostFunction, Executor, State};
use argmin::solver::brent::BrentRoot;

struct Function<F>(F);

impl<F: Fn(f64) -> f64> CostFunction for Function<F> {
    type Param = f64;
    type Output = f64;

    fn cost(&self, x: &f64) -> Result<f64, argmin::core::Error> {
        Ok((self.0)(*x))
    }
}

/// The root of `f` between `low` and `high`, where it changes sign. `what` names the unknown in an error.
pub fn between(what: &str, low: f64, high: f64, f: impl Fn(f64) -> f64) -> Result<f64> {
    let at_low = f(low);
    let at_high = f(high);
    if at_low == 0.0 || at_high == 0.0 {
        return Ok(if at_low == 0.0 { low } else { high });
    }
    let root = (at_low.signum() == -at_high.signum())
        .then(|| Executor::new(Function(f), BrentRoot::new(low, high, 1e-15)))
        .and_then(|executor| executor.configure(|state| state.max_iters(500)).run().ok())
        .and_then(|outcome| outcome.state().get_param().copied());
    root.filter(|root| root.is_finite()).ok_or_else(|| error!(NoSolution, "no {what} fits these inputs"))
}

#[cfg(test)]
mod tests {
    #[test]
    fn finds_a_root_to_full_precision_and_refuses_a_bad_bracket() {
        let root = super::between("x", 0.0, 2.0, |x| x * x - 2.0).unwrap();
        assert!((root - std::f64::consts::SQRT_2).abs() < 2e-15);
        assert!(super::between("x", 2.0, 3.0, |x| x * x - 2.0).is_err());
        assert!(super::between("x", 2.0, 3.0, |_| f64::NAN).is_err());
    }
}
