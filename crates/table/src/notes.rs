//! What a call tells its user besides the result.
//!
//! A note says what was read. A warning says that unusual input was computed as asked. A question is something that the
//! input leaves open and that changes the answer: the call is refused, with all of its questions in one message.

use crate::keys;
use esgkit_numerics::{Error, Result};
use std::fmt::Display;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// What a warning starts with, in every front end.
pub const WARNING: &str = "warning: ";

fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A list that holds each sentence once. Clones share it.
#[derive(Clone, Default)]
struct Sentences(Arc<Mutex<Vec<String>>>);

impl Sentences {
    fn lock(&self) -> MutexGuard<'_, Vec<String>> {
        lock(&self.0)
    }

    fn add(&self, sentence: String) {
        let mut sentences = self.lock();
        if !sentences.contains(&sentence) {
            sentences.push(sentence);
        }
    }
}

/// The notes, warnings and questions of one call. Clones share them.
#[derive(Clone, Default)]
pub struct Notes {
    lines: Sentences,
    questions: Sentences,
    /// What goes before each question, such as the name of the argument that raised it.
    lead: Arc<str>,
    /// The argument that is being read, if its options go under its name.
    argument: Option<&'static str>,
    /// Each stage of reading, with what it decided and why.
    decisions: Arc<Mutex<Vec<[String; 3]>>>,
}

impl Notes {
    /// Adds a note.
    pub fn add(&self, note: String) {
        let (lead, note) = note.strip_prefix(WARNING).map_or(("", note.as_str()), |warning| (WARNING, warning));
        self.lines.add(format!("{lead}{}", self.qualified(note)));
    }

    /// Records what a stage of reading decided, for `tidy` to show.
    pub fn decide(&self, stage: &str, decision: impl Into<String>, reason: impl Into<String>) {
        lock(&self.decisions).push([stage.into(), decision.into(), reason.into()]);
    }

    /// Records a decision that the user might not expect, and adds a note of it.
    pub fn announce(&self, stage: &str, decision: impl Into<String>, reason: impl Into<String>) {
        let decision = decision.into();
        let reason = reason.into();
        self.add(format!("{decision}, as {reason}"));
        self.decide(stage, decision, reason);
    }

    /// Each decision so far, as its stage, what was decided and why.
    pub fn decisions(&self) -> Vec<[String; 3]> {
        lock(&self.decisions).clone()
    }

    /// A view of these notes for reading an argument whose options go under its name.
    pub fn of_argument(&self, argument: &'static str) -> Self {
        Self { argument: Some(argument), ..self.clone() }
    }

    /// An option's name as it must be given for the table that is being read: `curve.instrument`.
    pub fn option(&self, name: &str) -> String {
        self.argument.map_or(name.into(), |argument| format!("{argument}.{name}"))
    }

    /// A sentence about an argument, under its name. Each option on reading that it offers, as `gaps=skip` or as
    /// `the option cells`, gets that name too.
    fn qualified(&self, sentence: &str) -> String {
        let Some(argument) = self.argument else { return sentence.into() };
        let mut text = format!("{argument}: ");
        let mut before = "";
        let mut is_quoted = false;
        for word in sentence.split_inclusive([' ', ';']) {
            let name = word.split_once('=').map(|(name, _)| name);
            let name =
                name.or(["option ", "(option "].contains(&before).then(|| word.trim_end_matches([' ', ',', ';', ')'])));
            let is_offered = !is_quoted && name.is_some_and(|name| keys::DATA.iter().any(|key| key.matches(name)));
            text += &if is_offered { self.option(word) } else { word.into() };
            is_quoted ^= word.matches('"').count() % 2 == 1;
            before = word;
        }
        text
    }

    /// An error that arose in reading the argument, as its user must see it.
    pub fn placed(&self, error: Error) -> Error {
        Error::new(error.kind(), self.qualified(&error.to_string()))
    }

    /// Adds a warning. Any remedy that it offers must work.
    pub fn warn(&self, warning: impl Display) {
        self.add(format!("{WARNING}{warning}"));
    }

    /// Records something that the user must settle, with the options that would settle it.
    ///
    /// The call can no longer succeed. The caller goes on with any one reading, only so that later questions are found.
    pub fn ask(&self, question: impl Display) {
        self.questions.add(format!("{}{}", self.lead, self.qualified(&question.to_string())));
    }

    /// Fails with every question so far. Call it once the input is read, before any long work.
    pub fn settled(&self) -> Result<()> {
        match &self.questions.lock()[..] {
            [] => Ok(()),
            [question] => fail!(Data, "{question}"),
            questions => {
                let numbered = questions.iter().zip(1..).map(|(question, number)| format!("({number}) {question}"));
                fail!(Data, "{} things must be settled: {}", questions.len(), numbered.collect::<Vec<_>>().join(". "))
            }
        }
    }

    /// The outcome of a call, unless it raised questions: any other failure may only follow from a reading that was open.
    pub fn unless_asked<T>(&self, outcome: Result<T>) -> Result<T> {
        self.settled().and(outcome)
    }

    /// Notes that are kept apart from these, though their questions are still the call's.
    pub fn aside(&self) -> Self {
        Self { lines: Sentences::default(), ..self.clone() }
    }

    /// A view of these notes for reading something whose name is to go before its questions.
    pub fn within(&self, place: impl Display) -> Self {
        Self { lead: format!("{}{place}: ", self.lead).into(), ..self.clone() }
    }

    /// The warnings so far, without their lead.
    pub fn warnings(&self) -> Vec<String> {
        self.lines.lock().iter().filter_map(|line| line.strip_prefix(WARNING)).map(String::from).collect()
    }

    /// Empties the list of notes and warnings, and gives its lines with the warnings first.
    pub fn take(&self) -> Vec<String> {
        let mut lines = std::mem::take(&mut *self.lines.lock());
        lines.sort_by_key(|line| !line.starts_with(WARNING));
        lines
    }
}
