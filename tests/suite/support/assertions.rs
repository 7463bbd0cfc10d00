//! Assertions on numbers, on simulated values and on refusals.

use super::{mean, std_dev};
use esgkit::{ErrorKind, Table};

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "found {found}, expected {expected} within {tolerance}");
}

#[track_caller]
pub fn assert_all_near(found: &[f64], expected: &[f64], tolerance: f64) {
    assert!(found.len() == expected.len() && !found.is_empty(), "{} values for {}", found.len(), expected.len());
    found.iter().zip(expected).for_each(|(&found, &expected)| assert_near(found, expected, tolerance));
}

/// Asserts that the mean of independent values is within 3.5 standard errors of its expectation.
#[track_caller]
pub fn assert_mean(values: impl IntoIterator<Item = f64>, expected: f64) {
    let values: Vec<f64> = values.into_iter().collect();
    assert_near(mean(&values), expected, 3.5 * std_dev(&values) / (values.len() as f64).sqrt());
}

/// Asserts that a share of `count` independent trials is within 3.5 standard errors of its probability.
#[track_caller]
pub fn assert_share(share: f64, probability: f64, count: usize) {
    assert_near(share, probability, 3.5 * (probability * (1.0 - probability) / count as f64).sqrt());
}

/// Asserts that the standard deviation of independent values is within 3.5 standard errors of its expectation.
#[track_caller]
pub fn assert_std_dev(values: &[f64], expected: f64) {
    let centre = mean(values);
    assert_mean(values.iter().map(|value| (value - centre) * (value - centre)), expected * expected);
}

#[track_caller]
pub fn assert_mentions(message: &str, parts: &[&str]) {
    assert!(parts.iter().all(|part| message.contains(part)), "{message:?} should mention {parts:?}");
}

/// Asserts that a call failed with an error of this kind, whose message has these words.
#[track_caller]
pub fn assert_refused(result: esgkit::Result<Table>, kind: ErrorKind, words: &[&str]) {
    let error = result.map(drop).expect_err("the call should fail");
    assert_eq!(error.kind(), kind, "{error}");
    assert_mentions(&error.to_string(), words);
}

/// The word of a message that begins with `start`, as a user would paste it.
#[track_caller]
pub fn remedy(message: &str, start: &str) -> String {
    let word = message.split(' ').find(|word| word.starts_with(start));
    word.unwrap_or_else(|| panic!("{message:?} offers no {start}")).trim_end_matches([',', ';', '.']).into()
}
