//! What each stage decided, and why.

use esgkit_table::Notes;
use std::cell::RefCell;

pub struct Trail {
    pub notes: Notes,
    /// Stage, decision and reason.
    pub steps: RefCell<Vec<[String; 3]>>,
}

impl Trail {
    pub fn new(notes: Notes) -> Self {
        Self { notes, steps: RefCell::default() }
    }

    pub fn decide(&self, stage: &str, decision: impl Into<String>, reason: impl Into<String>) {
        self.steps.borrow_mut().push([stage.into(), decision.into(), reason.into()]);
    }

    /// A decision that the user might not expect, and so is told of.
    pub fn announce(&self, stage: &str, decision: impl Into<String>, reason: impl Into<String>) {
        let (decision, reason) = (decision.into(), reason.into());
        self.notes.add(format!("{decision}, as {reason}"));
        self.decide(stage, decision, reason);
    }
}
