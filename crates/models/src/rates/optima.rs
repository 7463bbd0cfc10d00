//! The choice among the optima that a calibration to swaptions reaches from its several starts.

use esgkit_numerics::optimise::Optimum;
use esgkit_numerics::{Result, least_squares};

/// The points of the optima whose sums of squares exceed the least by no more than the share `margin`, the best first.
/// Two count as one if their sums differ by no more than the share `resolution`.
pub fn contenders(optima: Vec<Option<Optimum>>, margin: f64, resolution: f64) -> Vec<Vec<f64>> {
    // An optimum's value is minus its sum of squares.
    let mut optima: Vec<Optimum> = optima.into_iter().flatten().collect();
    optima.sort_by(|a, b| b.value.total_cmp(&a.value));
    let best = optima.first().map_or(0.0, |optimum| optimum.value);
    optima.retain(|optimum| optimum.value >= best * (1.0 + margin) - 1e-10);
    optima.dedup_by(|later, earlier| earlier.value - later.value <= -resolution * earlier.value);
    optima.into_iter().map(|optimum| optimum.point).collect()
}

pub fn best(optima: Vec<Option<Optimum>>) -> Result<Optimum> {
    least_squares::best(optima).ok_or_else(|| {
        error!(NoSolution, "the swaptions cannot be priced from any starting point; check the fixed values")
    })
}
