//! The rows of a book that cannot be valued, gathered so that one refusal names them all.

use esgkit_table::{Notes, list};

/// The most causes in one refusal, and the most rows that it names for each.
const MOST_CAUSES: usize = 20;
const MOST_ROWS: usize = 10;

struct Cause {
    sentence: String,
    places: Vec<String>,
    rows: usize,
}

#[derive(Default)]
pub struct BadRows {
    causes: Vec<Cause>,
    /// The rows whose causes did not fit.
    others: usize,
}

impl BadRows {
    pub fn add(&mut self, place: impl FnOnce() -> String, sentence: String) {
        let has_room = self.causes.len() < MOST_CAUSES;
        match self.causes.iter_mut().find(|cause| cause.sentence == sentence) {
            Some(cause) => {
                cause.rows += 1;
                cause.places.extend((cause.rows <= MOST_ROWS).then(place));
            }
            None if has_room => self.causes.push(Cause { sentence, places: vec![place()], rows: 1 }),
            None => self.others += 1,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.causes.is_empty()
    }

    pub fn ask(self, notes: &Notes) {
        for Cause { sentence, mut places, rows } in self.causes {
            places.extend((rows > MOST_ROWS).then(|| format!("{} more", rows - MOST_ROWS)));
            notes.ask(format!("{} of the policies: {sentence}", list(places, "and")));
        }
        if self.others > 0 {
            notes.ask(format!("{} more rows of the policies cannot be valued, for other reasons", self.others));
        }
    }
}
