//! The verdicts of tests of scenarios.
