//! Curves, calibration and the evidence for market-consistent scenarios.
