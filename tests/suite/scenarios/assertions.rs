//! Assertions on refusals and on the means of simulated values.

use crate::support::*;
use esgkit::{ErrorKind, Result, Table};

/// Checks that a call was refused with this kind of error, and with a name or a word that shows the cause.
#[track_caller]
pub fn assert_refused(outcome: Result<Table>, kind: ErrorKind, cause: &str) {
    let error = outcome.map(drop).expect_err(cause);
    assert_eq!(error.kind(), kind, "{error}");
    assert_mentions(&error.to_string(), &[cause]);
}

/// Checks that the mean of independent values is within 3.5 standard errors of its expectation.
#[track_caller]
pub fn assert_mean(values: impl IntoIterator<Item = f64>, expected: f64) {
    let values: Vec<f64> = values.into_iter().collect();
    assert_near(mean(&values), expected, 3.5 * std_dev(&values) / (values.len() as f64).sqrt());
}

/// Checks that a share of `count` independent trials is within 3.5 standard errors of its probability.
#[track_caller]
pub fn assert_share(share: f64, probability: f64, count: usize) {
    assert_near(share, probability, 3.5 * (probability * (1.0 - probability) / count as f64).sqrt());
}

/// Checks that the standard deviation of independent values is within 3.5 standard errors of its expectation.
#[track_caller]
pub fn assert_std_dev(values: &[f64], expected: f64) {
    let centre = mean(values);
    assert_mean(values.iter().map(|value| (value - centre) * (value - centre)), expected * expected);
}
