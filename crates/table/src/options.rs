//! Options: `key=value;key=value`, or two columns of names and values.

use super::{Cell, Key, Notes, Table, keys, quoted, suggest};
use esgkit_numerics::{Result, check, limits};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub const STRICT: Key = Key::flag("strict");

/// The name and value pairs of a table: each row is a name beside its value, or one cell of `name=value;...`.
///
/// Names are put in lower case. A part with no `=` comes back with an empty name.
pub fn pairs(table: &Table) -> Result<Vec<(String, Cell)>> {
    let mut pairs = Vec::new();
    let mut length = 0;
    for row in table.iter_rows().filter(|row| !row.iter().all(Cell::is_blank)) {
        let text = row[0].to_string();
        length = limits::TEXT.check(length + text.len() + 1)?;
        if row.len() > 1 && !text.contains('=') {
            length = limits::TEXT.check(length + row[1].text().map_or(0, str::len))?;
            pairs.push((text.trim().to_lowercase(), row[1].clone()));
            continue;
        }
        let mut line = text;
        for cell in row[1..].iter().filter(|cell| !cell.is_blank()) {
            let text = cell.to_string();
            length = limits::TEXT.check(length + text.len() + 1)?;
            line.extend([";", &text]);
        }
        for part in line.split(';').filter(|part| !part.trim().is_empty()) {
            let (name, value) = part.split_once('=').unwrap_or(("", part));
            pairs.push((name.trim().to_lowercase(), value.trim().into()));
        }
    }
    Ok(pairs)
}

#[derive(Clone)]
struct Entry {
    name: String,
    /// The table argument that it is for, if it was given under that name.
    argument: Option<&'static str>,
    value: String,
    was_read: Arc<AtomicBool>,
}

impl Entry {
    fn full_name(&self) -> String {
        self.argument.map_or(self.name.clone(), |argument| format!("{argument}.{}", self.name))
    }

    fn mark_read(&self) {
        self.was_read.store(true, Ordering::Relaxed);
    }

    fn is_read(&self) -> bool {
        self.was_read.load(Ordering::Relaxed)
    }
}

/// A typed value made from options, which count as read only once it is used.
#[derive(Clone, Default)]
pub struct Tracked<T> {
    value: T,
    sources: Vec<Arc<AtomicBool>>,
}

impl<T> Tracked<T> {
    pub fn get(&self) -> &T {
        self.sources.iter().for_each(|was_read| was_read.store(true, Ordering::Relaxed));
        &self.value
    }

    /// The value, for a look that does not count as a use.
    pub fn peek(&self) -> &T {
        &self.value
    }

    /// What counts the same options as read once it is used.
    pub fn token(&self) -> Tracked<()> {
        Tracked { value: (), sources: self.sources.clone() }
    }
}

impl<T> From<T> for Tracked<T> {
    fn from(value: T) -> Self {
        Self { value, sources: Vec::new() }
    }
}

/// The options of one call. It remembers which were read, so that none is ignored in silence. Clones share that record.
#[derive(Clone, Default)]
pub struct Options {
    entries: Vec<Entry>,
    /// The options that wait for one table argument to be read.
    of_arguments: Vec<Entry>,
    /// Defaults that take the place of those of the keys, the first of a name before any other.
    defaults: Vec<(&'static str, String)>,
    /// The notes of the call, which the option `strict` judges.
    pub notes: Notes,
    /// What explains an option that is needed and was not given.
    pub help: Option<fn(&Key) -> &'static str>,
}

impl Options {
    /// Reads `key=value;key=value`, accepting only `strict` and the keys in `known`.
    pub fn parse(text: &str, known: &[&Key]) -> Result<Self> {
        let mut options = Self::default();
        for (name, value) in pairs(&Table::from(text))? {
            options.insert(None, &name, &value, known)?;
        }
        Ok(options)
    }

    /// Adds one of the `known` options, which may be for one table `argument` alone.
    pub fn insert(&mut self, argument: Option<&'static str>, name: &str, value: &Cell, known: &[&Key]) -> Result<()> {
        let name = name.replace('-', "_");
        let value = value.to_string().trim().to_owned();
        ensure!(!name.is_empty(), Argument, "option {} has no name; write key=value;key=value", quoted(&value));
        let entry = Entry { name, argument, value, was_read: Arc::default() };
        let name = &entry.name;
        let shown = quoted(&entry.full_name());
        let Some(key) = known.iter().chain(argument.is_none().then_some(&&STRICT)).find(|key| key.matches(name)) else {
            fail!(Argument, "unknown option {shown}; {}", suggest(name, known.iter().map(|key| key.name)));
        };
        ensure!(!entry.value.is_empty(), Argument, "option {shown} has no value");
        ensure!(!self.holds(argument, name), Argument, "option {shown} is given twice");
        limits::OPTIONS.check(self.entries.len() + self.of_arguments.len() + 1)?;
        // A thread count never changes a result, and an add-in gives the date system unasked, so both may go unread.
        entry.was_read.store(matches!(key.name, "threads" | "date_system"), Ordering::Relaxed);
        if argument.is_some() { &mut self.of_arguments } else { &mut self.entries }.push(entry);
        Ok(())
    }

    fn all(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().chain(&self.of_arguments)
    }

    /// Whether an option of just this name was given, for just this argument.
    pub fn holds(&self, argument: Option<&str>, name: &str) -> bool {
        self.all().any(|entry| entry.argument == argument && entry.name == name)
    }

    /// The options with which a table argument is read: its own, and then the bare ones. Of those on reading, only the
    /// main data take any but the date system, which is a whole sheet's.
    pub fn of_argument(&self, argument: &'static str, is_main: bool) -> Self {
        let own = self.of_arguments.iter().filter(|entry| entry.argument == Some(argument));
        let is_shared = |entry: &&Entry| {
            is_main || entry.name == keys::DATE_SYSTEM.name || !keys::DATA.iter().any(|key| key.matches(&entry.name))
        };
        let entries = own.chain(self.entries.iter().filter(is_shared)).cloned().collect();
        Self { entries, of_arguments: Vec::new(), ..self.clone() }
    }

    pub fn has_any_for(&self, argument: &str) -> bool {
        self.of_arguments.iter().any(|entry| entry.argument == Some(argument))
    }

    /// Whether this option was given under the name of the argument that is being read.
    pub fn has_own(&self, key: &Key) -> bool {
        self.entries.iter().any(|entry| entry.name == key.name && entry.argument.is_some())
    }

    /// Whether this option was given, and nothing has read it yet.
    pub fn is_unread(&self, key: &Key) -> bool {
        self.entries.iter().any(|entry| entry.name == key.name && !entry.is_read())
    }

    /// These options, for a call that keeps its notes in `notes`.
    pub fn noting(self, notes: &Notes) -> Self {
        Self { notes: notes.clone(), ..self }
    }

    /// Gives the option of this name another default, unless it has been given one already.
    pub fn set_default(&mut self, name: &'static str, value: impl ToString) {
        self.defaults.push((name, value.to_string()));
    }

    /// These options, as if the user had given this one where they have not. What is read from the copy counts as
    /// read here.
    pub fn or_else(&self, key: &Key, value: &str) -> Self {
        let default = Entry { name: key.name.into(), argument: None, value: value.into(), was_read: Arc::default() };
        Self { entries: self.entries.iter().cloned().chain([default]).collect(), ..self.clone() }
    }

    /// Reads a value that the call may or may not come to use.
    pub fn tracked<T>(&self, read: impl FnOnce(&Self) -> Result<T>) -> Result<Tracked<T>> {
        if self.entries.is_empty() {
            return read(self).map(Tracked::from);
        }
        let entries = self.entries.iter().map(|entry| Entry { was_read: Arc::default(), ..entry.clone() }).collect();
        let unread = Self { entries, ..self.clone() };
        let value = read(&unread)?;
        let read = self.entries.iter().zip(unread.entries).filter(|(_, copy)| copy.is_read());
        Ok(Tracked { value, sources: read.map(|(entry, _)| entry.was_read.clone()).collect() })
    }

    /// Whether the user gave this option.
    pub fn has(&self, key: &Key) -> bool {
        self.entries.iter().any(|entry| key.matches(&entry.name))
    }

    /// The value as given, or the default. It is `None` only for a key with no default.
    pub fn text(&self, key: &Key) -> Option<&str> {
        let entry = self.entries.iter().find(|entry| entry.name == key.name);
        entry.inspect(|entry| entry.mark_read());
        let default = || self.defaults.iter().find(|(name, _)| *name == key.name).map(|(_, value)| value.as_str());
        entry.map(|entry| entry.value.as_str()).or_else(default).or((!key.default.is_empty()).then_some(key.default))
    }

    fn needed<T>(&self, key: &Key, value: Option<T>) -> Result<T> {
        let help = || self.help.map_or("", |help| help(key));
        value.ok_or_else(|| error!(Argument, "option {} is needed here. {}", key.name, help()))
    }

    pub fn optional_number(&self, key: &Key) -> Result<Option<f64>> {
        self.text(key).map(|text| number(key.name, text)).transpose()
    }

    pub fn number(&self, key: &Key) -> Result<f64> {
        self.needed(key, self.optional_number(key)?)
    }

    /// A whole number, 1 or more.
    pub fn optional_count(&self, key: &Key) -> Result<Option<usize>> {
        let count = |value: f64| {
            let name = ["option ", key.name].concat();
            check::whole(&name, check::positive(&name, value)?)
        };
        self.optional_number(key)?.map(count).transpose()
    }

    /// A whole number, 1 or more.
    pub fn count(&self, key: &Key) -> Result<usize> {
        self.needed(key, self.optional_count(key)?)
    }

    pub fn optional_choice(&self, key: &Key) -> Result<Option<&'static str>> {
        self.text(key).map(|text| key.require_choice(key.name, text)).transpose()
    }

    pub fn choice(&self, key: &Key) -> Result<&'static str> {
        self.needed(key, self.optional_choice(key)?)
    }

    pub fn flag(&self, key: &Key) -> Result<bool> {
        Ok(self.choice(key)? == "true")
    }

    /// The comma-separated words of an option, in lower case.
    pub fn words(&self, key: &Key) -> Option<Vec<String>> {
        self.text(key).map(|text| text.split(',').map(|word| word.trim().to_lowercase()).collect())
    }

    /// Every `prefix.name=number` of a key such as `fix.<parameter>`, without the prefix.
    pub fn prefixed(&self, key: &Key) -> Result<Vec<(&str, f64)>> {
        let prefix = key.prefix().unwrap_or(key.name);
        let value = |(name, text)| Ok((name, number(&format!("{prefix}{name}"), text)?));
        self.prefixed_texts(key).into_iter().map(value).collect()
    }

    /// Every `prefix.name=text` of a key such as `column.<name>`, without the prefix.
    pub fn prefixed_texts(&self, key: &Key) -> Vec<(&str, &str)> {
        self.prefixed_lazily(key).into_iter().map(|(name, text)| (name, *text.get())).collect()
    }

    /// Every `prefix.name=text` of a key with a prefix, without that. Each counts as read only once its text is taken.
    pub fn prefixed_lazily(&self, key: &Key) -> Vec<(&str, Tracked<&str>)> {
        let prefix = key.prefix().unwrap_or(key.name);
        let tracked = |entry: &'_ Entry| vec![entry.was_read.clone()];
        let named = self.entries.iter().filter_map(|entry| Some((entry.name.strip_prefix(prefix)?, entry)));
        named.map(|(name, entry)| (name, Tracked { value: entry.value.as_str(), sources: tracked(entry) })).collect()
    }

    /// The choice of the first `prefix.name=choice` whose name passes the test. No other counts as used.
    pub fn prefixed_choice(&self, key: &Key, test: impl Fn(&str) -> bool) -> Result<Option<&'static str>> {
        let prefix = key.prefix().unwrap_or(key.name);
        let is_meant = |entry: &&Entry| entry.name.strip_prefix(prefix).is_some_and(&test);
        let Some(entry) = self.entries.iter().find(is_meant) else { return Ok(None) };
        entry.mark_read();
        key.require_choice(&entry.name, &entry.value).map(Some)
    }

    /// The options as the user gave them, in order of name, without `strict`.
    pub fn as_text(&self) -> String {
        let given = self.entries.iter().filter(|entry| entry.name != STRICT.name);
        let mut texts: Vec<String> = given.map(|entry| format!("{}={}", entry.name, entry.value)).collect();
        texts.sort();
        texts.join(";")
    }

    /// Counts every option as read, for a call that finds its work already done with these same options.
    pub fn take_as_read(&self) {
        self.entries.iter().for_each(Entry::mark_read);
    }

    /// The value as given, without counting the option as used.
    pub fn peek(&self, key: &Key) -> Option<&str> {
        self.entries.iter().find(|entry| entry.name == key.name).map(|entry| entry.value.as_str())
    }

    /// Fails if a question is open, if an option was given that nothing read, or if the call is strict and has warned.
    pub fn finish(&self) -> Result<()> {
        self.notes.settled()?;
        if self.flag(&STRICT)? {
            let warnings = self.notes.warnings();
            ensure!(
                warnings.is_empty(),
                Data,
                "strict=true makes this warning an error: {}",
                warnings.join(". Also, ")
            );
        }
        match self.all().find(|entry| !entry.is_read()) {
            Some(entry) => {
                fail!(
                    Argument,
                    "option {} has no effect with this model, data or method; leave it out",
                    entry.full_name()
                )
            }
            None => Ok(()),
        }
    }
}

/// Reads the text of the option `name` as a finite number.
pub(crate) fn number(name: &str, text: &str) -> Result<f64> {
    let value = text.parse().ok().filter(|value: &f64| value.is_finite());
    value.ok_or_else(|| {
        error!(Argument, "option {name} must be a finite number with a decimal point, not {}", quoted(text))
    })
}
