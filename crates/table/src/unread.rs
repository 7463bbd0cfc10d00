//! Refuses the columns of a frame that its reader has no use for.

use super::names::tidy_name;
use super::{Column, Frame, keys, list, quoted};

/// The most columns that one message names.
const MOST_NAMED: usize = 100;

impl Frame {
    /// Asks about every column that holds something and is not among those `read`.
    ///
    /// `table` is what the message calls the data, and `option` is the one that leaves columns out, such as `curve.ignore`.
    pub fn ask_about_unread(&self, read: &[&Column], table: &str, option: &str) {
        let filters: Vec<String> =
            self.options.prefixed_texts(&keys::WHERE).iter().map(|filter| tidy_name(filter.0)).collect();
        let is_unread = |column: &&Column| {
            let is_read = read.iter().any(|other| other.name == column.name) || filters.contains(&column.name);
            !is_read && column.filled_rows().is_some() && !column.counts_rows() && column.name != self.label_name()
        };
        let unread: Vec<&str> =
            self.columns.iter().filter(is_unread).take(MOST_NAMED).map(|column| column.name.as_str()).collect();
        if unread.contains(&"") {
            self.notes.ask(format!("a column of {table} has no name, and would not be read; name it or remove it"));
        } else if !unread.is_empty() {
            let names = list(unread.iter().map(|name| quoted(name)), "and");
            let (noun, pronoun) = if unread.len() == 1 { ("column", "it") } else { ("columns", "them") };
            let ignored: Vec<&str> = self.options.peek(&keys::IGNORE).into_iter().chain(unread).collect();
            self.notes.ask(format!(
                "the {noun} {names} of {table} would not be read; to leave {pronoun} out, give {option}={}",
                ignored.join(",")
            ));
        }
    }

    /// Whether an option such as `column.rate=EUR` picked the column of this name from among others.
    pub fn has_picked(&self, name: &str) -> bool {
        self.options.prefixed_lazily(&keys::RENAME).iter().any(|(given, _)| *given == name)
    }
}
