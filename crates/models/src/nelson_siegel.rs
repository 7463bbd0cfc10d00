//! The Nelson-Siegel curve through a 1-year and a 20-year yield, from which `airg` and `wilkie` take their other yields.

const DECAY: f64 = 0.4;
pub const LONG_TERM: f64 = 20.0;

/// The weight of the 1-year yield in the yield of this term. The 20-year yield has the rest.
pub fn short_weight(term: f64) -> f64 {
    let loading = |term: f64| -libm::expm1(-DECAY * term) / (DECAY * term);
    (loading(term) - loading(LONG_TERM)) / (loading(1.0) - loading(LONG_TERM))
}
