//! A table of a declared kind, with each role bound to its column. It remembers which columns were read, so that none is
//! dropped in silence. Rows and columns count from 0.

use crate::class::Class;
use crate::kind::{Likeness, Role};
use crate::names::{compact_name, is_among, tidy_name};
use crate::records::BLANK;
use crate::{Cell, Column, Frame, Kind, Notes, Options, Source, keys, list, quoted};
use esgkit_numerics::Result;
use std::collections::HashMap;

/// The most columns that one message names.
const MAX_NAMED: usize = 100;
/// The headings of text that is meant for people alone.
const REMARKS: &str = "remark remarks comment comments note notes source description memo";

/// What is known of one column besides its numbers.
#[derive(Default)]
struct ColumnUse {
    role: Option<(&'static Role, Likeness)>,
    /// The name that an option gave it.
    mapped_as: Option<String>,
    /// What each of its codes stands for.
    codes: HashMap<String, String>,
    is_read: std::cell::Cell<bool>,
    /// Why it can have no effect.
    no_effect_reason: std::cell::OnceCell<&'static str>,
}

/// How well one column fits one role. The best fits sort first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    /// Whether no option named the column.
    is_unmapped: bool,
    likeness: Likeness,
    role: usize,
    /// The rank among the role's names of the one that fits.
    name_rank: usize,
    column: usize,
}

pub struct Listing<'a> {
    pub(crate) source: &'a Source<'a>,
    pub frame: Frame,
    /// The text above the header.
    pub title: String,
    kind: &'static Kind,
    uses: Vec<ColumnUse>,
}

/// A code as the name of an option can hold it.
fn as_code(text: &str) -> String {
    compact_name(text).replace('-', "_")
}

impl<'a> Listing<'a> {
    pub(crate) fn new(source: &'a Source<'a>, kind: &'static Kind) -> Result<Self> {
        let (mut frame, title) = (source.find)(source.cells, kind, &source.options)?;
        if let Some(names) = kind.unnamed.iter().find(|names| names.len() == frame.columns.len()) {
            frame = frame.or_named(names);
        }
        let uses = frame.columns.iter().map(|_| ColumnUse::default()).collect();
        let mut listing = Self { source, frame, title, kind, uses };
        // A history's columns have their new names already.
        if listing.frame.dates.is_none() {
            listing.map_columns()?;
        }
        listing.bind();
        listing.take_codes()?;
        for (name, _) in source.options.prefixed_lazily(&keys::WHERE) {
            listing.chosen(name).into_iter().for_each(|column| listing.mark(column));
        }
        let lacking: Vec<&str> = kind.needed.iter().copied().filter(|name| !listing.has(name)).collect();
        if !lacking.is_empty() {
            kind.needed.iter().for_each(|name| _ = listing.find(name));
            listing.notes().ask(listing.lacks(&lacking));
            listing.notes().settled()?;
        }
        Ok(listing)
    }

    /// Applies `column.<name>` and `column`.
    fn map_columns(&mut self) -> Result<()> {
        let options = &self.source.options;
        let value = self.kind.value;
        let picked = (!value.is_empty()).then(|| options.text(&keys::COLUMN)).flatten().map(|heading| (value, heading));
        for (name, heading) in options.prefixed_texts(&keys::RENAME).into_iter().chain(picked) {
            let mut column = self.chosen(heading).map_err(|error| error.within(format!("the column for {name}")))?;
            if self.uses[column].mapped_as.is_some() {
                Frame::make_room(self.rows(), self.uses.len() + 1)?;
                self.frame.columns.push(self.frame.columns[column].clone());
                column = self.uses.len();
                self.uses.push(ColumnUse::default());
            }
            self.uses[column].mapped_as = Some(tidy_name(name));
        }
        Ok(())
    }

    /// Gives each role the column that fits it best. One that an option names comes before any other.
    fn bind(&mut self) {
        let roles = self.kind.roles;
        let mut candidates = Vec::new();
        for (column, (own, used)) in self.frame.columns.iter().zip(&self.uses).enumerate() {
            let renamed = used.mapped_as.as_ref().map(|name| Column::new(name, Vec::new()));
            for (role, declared) in roles.iter().enumerate() {
                if let Some((likeness, name_rank)) = declared.likeness(renamed.as_ref().unwrap_or(own)) {
                    candidates.push(Candidate { is_unmapped: renamed.is_none(), likeness, role, name_rank, column });
                }
            }
        }
        candidates.sort_unstable();
        for Candidate { likeness, role, column: index, .. } in candidates {
            let role = &roles[role];
            if self.uses[index].role.is_none() && !self.has(role.name) {
                self.uses[index].role = Some((role, likeness));
                let column = &mut self.frame.columns[index];
                column.aliases = column.aliases.iter().cloned().chain([role.name.into()]).collect();
                self.notes().decide("columns", format!("{} is {}", self.label(index), role.name), "its name says so");
            }
        }
    }

    /// Applies `code.<column>.<code>`. A mapping is kept from one extract to the next, so a code need not occur.
    fn take_codes(&mut self) -> Result<()> {
        for (name, meaning) in self.source.options.prefixed_texts(&keys::CODE) {
            let mut splits = name.match_indices('.').map(|(at, _)| (&name[..at], &name[at + 1..]));
            let found = splits.find_map(|(head, code)| Some((self.bound(head).or(self.chosen(head).ok())?, code)));
            let Some((column, code)) = found else {
                fail!(Argument, "option code.{name} must name a column and one of its codes, as in code.sex.1=male")
            };
            self.uses[column].codes.insert(as_code(code), meaning.to_lowercase());
        }
        Ok(())
    }

    pub fn options(&self) -> &'a Options {
        &self.source.options
    }

    pub fn notes(&self) -> &'a Notes {
        &self.source.options.notes
    }

    pub fn rows(&self) -> usize {
        self.frame.rows()
    }

    pub fn columns(&self) -> std::ops::Range<usize> {
        0..self.uses.len()
    }

    pub fn column(&self, column: usize) -> &Column {
        &self.frame.columns[column]
    }

    /// The name that an option gave a column, or else its own.
    pub fn name(&self, column: usize) -> &str {
        self.uses[column].mapped_as.as_ref().unwrap_or(&self.column(column).name)
    }

    /// What an option calls a column: its own name, or `column_3` if the third has none.
    pub fn label(&self, column: usize) -> String {
        match self.column(column) {
            Column { name, source_column, .. } if name.is_empty() => format!("column_{source_column}"),
            Column { name, .. } => name.clone(),
        }
    }

    /// The column that a user names in an option.
    pub fn chosen(&self, text: &str) -> Result<usize> {
        let labelled = self.columns().find(|&column| self.label(column) == text.to_lowercase());
        let position =
            |found: &Column| self.frame.columns.iter().position(|column| std::ptr::eq(column, found)).unwrap_or(0);
        labelled.map_or_else(|| self.frame.asked_for(text).map(position), Ok)
    }

    pub fn role_of(&self, column: usize) -> Option<&'static Role> {
        self.uses[column].role.map(|(role, _)| role)
    }

    /// A role's column. This does not count as reading it.
    pub fn bound(&self, role: &str) -> Option<usize> {
        self.columns().find(|&column| self.role_of(column).is_some_and(|own| own.name == role))
    }

    pub fn has(&self, role: &str) -> bool {
        self.bound(role).is_some()
    }

    /// A role's column, which now counts as read. If its heading only suggests the role, the user is asked.
    pub fn find(&self, role: &str) -> Option<usize> {
        let column = self.bound(role).inspect(|&column| self.mark(column))?;
        if self.uses[column].role.is_some_and(|(_, likeness)| likeness == Likeness::Guess) {
            let label = self.label(column);
            let question = format!("if the column {} is {role}, give column.{role}={label}", quoted(&label));
            self.notes().ask(question + ", and otherwise add it to the option ignore");
        }
        Some(column)
    }

    pub fn require(&self, role: &str) -> Result<usize> {
        self.find(role).ok_or_else(|| error!(Data, "{}", self.lacks(&[role])))
    }

    /// The message for roles that have no column.
    fn lacks(&self, roles: &[&str]) -> String {
        let others = self.unread().into_iter().filter(|&column| self.role_of(column).is_none());
        let labels = list(others.take(MAX_NAMED).map(|column| self.label(column)), "or");
        let remedy = match labels.is_empty() {
            true => "add it, with its name in the header".into(),
            false => format!("if it is {labels}, give that as the option column.{}", roles[0]),
        };
        format!("there is no column {}; {remedy}", list(roles.iter().map(|role| quoted(role)), "or"))
    }

    /// The column that the user picked from among others as the kind's value.
    pub fn picked(&self) -> Option<usize> {
        let is_value = |column| self.role_of(column).map_or(self.name(column), |role| role.name) == self.kind.value;
        self.columns().find(|&column| self.uses[column].mapped_as.is_some() && is_value(column))
    }

    /// Counts a column as read.
    pub fn mark(&self, column: usize) {
        self.column(column).option.get();
        self.uses[column].is_read.set(true);
    }

    /// Says why a column can have no effect. Unless it is blank, the user must then leave it out.
    pub fn set_aside(&self, column: usize, reason: &'static str) {
        self.uses[column].no_effect_reason.get_or_init(|| reason);
        self.uses[column].is_read.set(false);
    }

    /// The columns that hold something and have not been read, but for remarks and the row numbers that pandas writes.
    pub fn unread(&self) -> Vec<usize> {
        let is_unread = |&column: &usize| {
            let own = self.column(column);
            let is_remarks = is_among(self.name(column), REMARKS) || own.name.is_empty() && column > 0;
            let numbers_rows = column == 0 && own.name.is_empty() && own.values.iter().all(|it| it.fract() == 0.0);
            let is_filled = own.filled_rows().is_some() && (own.has_numbers() || !is_remarks);
            !self.uses[column].is_read.get() && is_filled && !numbers_rows
        };
        self.columns().filter(is_unread).collect()
    }

    /// The option `ignore` as it must be given to leave out these columns too.
    pub fn ignoring(&self, columns: &[usize]) -> String {
        let labels = columns.iter().take(MAX_NAMED).map(|&column| self.label(column));
        let all: Vec<String> = self.options().words(&keys::IGNORE).into_iter().flatten().chain(labels).collect();
        format!("ignore={}", all.join(","))
    }

    /// Asks about the columns that would go unread, and notes those of remarks that are left out.
    pub fn ask_about_unread(&self) {
        let unread = self.unread();
        for column in self.columns().filter(|column| !self.uses[*column].is_read.get() && !unread.contains(column)) {
            if self.column(column).values.iter().any(|value| value.is_infinite()) {
                self.notes().announce(
                    "columns",
                    format!("left out {}", quoted(&self.label(column))),
                    "it holds remarks",
                );
            }
        }
        let describe = |&column: &usize| match self.uses[column].no_effect_reason.get() {
            Some(reason) => format!("{} (which has no effect, as {reason})", quoted(&self.label(column))),
            None => quoted(&self.label(column)),
        };
        if !unread.is_empty() {
            self.notes().ask(format!(
                "{} would not be read; give {} to go without, or say what a column holds with the option column.<name>",
                list(unread.iter().take(MAX_NAMED).map(describe), "and"),
                self.ignoring(&unread)
            ));
        }
    }

    /// The user's own cell, before any code or unit is applied.
    pub fn cell(&self, row: usize, column: usize) -> &'a Cell {
        let mut source_row = self.frame.source_rows[row];
        let mut source_column = self.column(column).source_column;
        if self.frame.row_word != "row" {
            std::mem::swap(&mut source_row, &mut source_column);
        }
        // A column that an option made has no cells.
        if source_row.min(source_column) == 0 {
            return &BLANK;
        }
        &self.source.cells.row(self.source.cells.omitted.row(source_row))[source_column - 1]
    }

    /// Whether a cell has a mark for a missing value, such as `#N/A`, which a blank is not.
    pub fn is_marked_missing(&self, row: usize, column: usize) -> bool {
        let cell = self.cell(row, column);
        self.column(column).values[row].is_nan()
            && Class::of(cell, &[]) != Class::Blank
            && self.code(row, column).is_none()
    }

    /// What a cell's code stands for.
    pub(crate) fn code(&self, row: usize, column: usize) -> Option<&String> {
        let codes = Some(&self.uses[column].codes).filter(|codes| !codes.is_empty())?;
        codes.get(&as_code(&self.cell(row, column).to_string()))
    }

    /// A cell as text in lower case, or what its code stands for.
    pub fn word(&self, row: usize, column: usize) -> String {
        self.code(row, column).cloned().unwrap_or_else(|| self.cell(row, column).to_string().trim().to_lowercase())
    }
}
