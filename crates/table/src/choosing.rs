//! Finds the column that a function needs or that the user asks for.

use super::names::{LOG_PRICE_NAMES, PRICE_NAMES, RETURN_NAMES, compact_name, synonyms, tidy_name};
use super::{Column, Frame, Options, keys, list, quoted, suggest};
use esgkit_numerics::Result;

/// The columns that returns come from, in order of preference.
pub fn return_sources() -> Vec<&'static str> {
    [&["log_return"], PRICE_NAMES, RETURN_NAMES, LOG_PRICE_NAMES].concat()
}

impl Frame {
    fn called(&self, name: &str) -> Option<&Column> {
        let exact = self.columns.iter().find(|column| column.name == name);
        exact.or_else(|| self.columns.iter().find(|column| column.answers_to(name)))
    }

    /// The column with the first of these names that the data have. A `_pct` at the end of its name is ignored.
    pub fn find(&self, names: &[&str]) -> Option<&Column> {
        let found = names.iter().chain(names.iter().flat_map(|name| synonyms(name))).find_map(|name| self.called(name));
        found.inspect(|column| *column.option.get())
    }

    /// The column that [`Frame::find`] gives, or an error that suggests a name.
    pub fn require(&self, names: &[&str]) -> Result<&Column> {
        self.find(names).ok_or_else(|| {
            let known: Vec<&str> = self
                .columns
                .iter()
                .map(|column| column.name.as_str())
                .filter(|name| !name.is_empty())
                .take(50)
                .collect();
            let remedy = if known.is_empty() {
                "add a header row or the option columns".into()
            } else {
                suggest(names[0], known)
            };
            error!(Data, "the data have no column {}; {remedy}", list(names.iter().map(|name| quoted(name)), "or"))
        })
    }

    /// The column that the user means by some text. Its punctuation is tried first, since that tells `Gold*` from
    /// `Gold`.
    pub(crate) fn asked_for(&self, text: &str) -> Result<&Column> {
        let only_with = |alias: &String| {
            let mut found = self.columns.iter().filter(|column| column.aliases.contains(alias));
            found.next().filter(|_| found.next().is_none())
        };
        let punctuated = compact_name(text);
        let name = tidy_name(text);
        let by_punctuation = only_with(&punctuated).filter(|_| punctuated != name);
        by_punctuation
            .or_else(|| self.find(&[&name]))
            .or_else(|| only_with(&name))
            .map_or_else(|| self.require(&[&name]), Ok)
    }

    /// Applies `column=AAA` to columns such as `close_aaa` and `high_aaa`, which become `close` and `high`.
    pub(crate) fn keep_group(&mut self, options: &Options) {
        let Some(text) = options.peek(&keys::COLUMN).filter(|text| self.asked_for(text).is_err()) else { return };
        let group = tidy_name(text);
        let member = |column: &Column| {
            let rest: Vec<&str> = column.parts.iter().filter(|part| **part != group).map(String::as_str).collect();
            (rest.len() < column.parts.len()).then(|| rest.join("_"))
        };
        if !self.columns.iter().filter_map(member).any(|name| return_sources().contains(&name.as_str())) {
            return;
        }
        self.columns.retain_mut(|column| member(column).map(|name| column.rename(&name)).is_some());
        self.notes.add(format!("kept the columns of {}", quoted(text)));
        self.is_one_group = options.text(&keys::COLUMN).is_some();
    }

    /// Whether the user chose a column.
    pub fn names_a_column(&self) -> bool {
        self.options.has(&keys::COLUMN) && !self.is_one_group
    }

    /// The column that the option `column` names. The option does not count as used.
    pub(crate) fn named_column(&self) -> Option<&Column> {
        self.asked_for(self.options.peek(&keys::COLUMN).filter(|_| !self.is_one_group)?).ok()
    }

    /// The column that the option `input` speaks of. No option counts as used.
    pub(crate) fn column_of_input(&self) -> Option<&Column> {
        if self.names_a_column() { self.named_column() } else { self.usual_column(&return_sources()).ok() }
    }

    /// The column that the option `column` names, else the first with one of the usual names, else the only one.
    pub fn chosen(&self, usual: &[&str]) -> Result<&Column> {
        match self.options.text(&keys::COLUMN) {
            Some(_) if self.is_one_group => self.usual_column(&[usual, PRICE_NAMES].concat()),
            Some(text) => self.asked_for(text),
            None => self.usual_column(usual),
        }
    }

    fn usual_column(&self, usual: &[&str]) -> Result<&Column> {
        // Labels and row numbers are not series, even under a name such as "index".
        let mut series: Vec<&Column> =
            self.columns.iter().filter(|column| column.has_numbers() && !column.counts_rows()).collect();
        if series.is_empty() {
            series = self.columns.iter().collect();
        }
        let named = usual.iter().filter_map(|name| self.called(name)).find(|column| !column.counts_rows());
        match (named, series.as_slice()) {
            (Some(column), _) | (None, &[column]) => Ok(column),
            (None, columns) if columns.iter().all(|column| column.name.is_empty()) => fail!(
                Data,
                "the data have {} columns and no header, where one series is needed; keep one with an option such as \
                 cells=B:B",
                columns.len()
            ),
            (None, columns) => {
                let names = list(columns.iter().take(20).map(|column| &column.name), "or");
                fail!(Data, "the data have {} columns; choose {names} with the option column", columns.len())
            }
        }
    }
}
