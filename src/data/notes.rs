//! What a call tells its user besides the result.
//!
//! A note says what was read or assumed. A warning says that the answer is probably not what the user wants.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// What a warning starts with, in every front end.
pub const WARNING: &str = "warning: ";

/// Sentences for the user that are not errors. Clones share one list, which holds each sentence once.
#[derive(Clone, Default)]
pub struct Notes(Arc<Mutex<Vec<String>>>);

impl Notes {
    fn lines(&self) -> MutexGuard<'_, Vec<String>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds a note.
    pub fn add(&self, note: String) {
        let mut lines = self.lines();
        if !lines.contains(&note) {
            lines.push(note);
        }
    }

    /// Adds a warning. Any remedy that it offers must work.
    pub fn warn(&self, warning: impl std::fmt::Display) {
        self.add(format!("{WARNING}{warning}"));
    }

    /// The warnings so far, without their lead.
    pub fn warnings(&self) -> Vec<String> {
        self.lines().iter().filter_map(|line| line.strip_prefix(WARNING)).map(String::from).collect()
    }

    /// Empties the list, and gives its lines with the warnings first.
    pub fn take(&self) -> Vec<String> {
        let mut lines = std::mem::take(&mut *self.lines());
        lines.sort_by_key(|line| !line.starts_with(WARNING));
        lines
    }
}
