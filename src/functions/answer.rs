//! The result of a call, with its notes and the verdict of any tests.

use super::Chart;
use esgkit_core::model::Model;
use esgkit_table::{Table, WARNING};

/// The verdicts of tests, from the best to the worst.
pub const VERDICTS: [&str; 4] = ["pass", "inconclusive", "untested", "fail"];
/// How the note that states a verdict begins.
pub const VERDICT_PREFIX: &str = "the verdict is ";

/// The rank of a verdict, which is higher for a worse one.
pub fn severity(verdict: &str) -> Option<usize> {
    VERDICTS.iter().position(|&known| known == verdict)
}

/// Everything that a call returns.
pub struct Answer {
    /// The result.
    pub table: Table,
    /// The warnings, each starting with `warning: `, and then the notes on what was read or assumed.
    pub notes: Vec<String>,
    /// How to draw the table.
    pub chart: Option<Chart>,
    /// The model, if the table is its block.
    pub model: Option<Model>,
    /// Why scenarios did not pass, if the table holds their tests. The command then exits with a failing status.
    pub failure: Option<String>,
}

impl Answer {
    /// An answer with no chart, model or verdict.
    pub fn plain(table: Table, notes: Vec<String>) -> Self {
        Self { table, notes, chart: None, model: None, failure: None }
    }

    /// The warnings, without their prefix.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.notes.iter().filter_map(|note| note.strip_prefix(WARNING))
    }

    /// The notes that are not warnings.
    pub(crate) fn plain_notes(&self) -> impl Iterator<Item = &str> {
        self.notes.iter().map(String::as_str).filter(|note| !note.starts_with(WARNING))
    }

    /// The verdict and its reasons, as a note states them after [`VERDICT_PREFIX`].
    pub(crate) fn stated_verdict(&self) -> Option<&str> {
        self.notes.iter().find_map(|note| note.strip_prefix(VERDICT_PREFIX))
    }

    /// One of [`VERDICTS`], if the call was a test.
    pub(crate) fn verdict(&self) -> Option<&'static str> {
        let stated = self.stated_verdict().unwrap_or_default();
        let verdict = VERDICTS.into_iter().find(|verdict| stated.starts_with(verdict));
        verdict.or(self.failure.as_ref().map(|_| "fail"))
    }
}
