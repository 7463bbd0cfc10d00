//! One step of a close: a call of the catalogue, or an export, with its arguments and options.

use super::entries::{Entry, Faults, Pair, Value};
use super::file::Input;
use crate::functions::{Argument, Function, Kind, catalogue, data_options, find, number_list, sample, set_folder};
use esgkit_numerics::Result;
use esgkit_sets::export;
use esgkit_table::{Cell, Key, Options, Table, keys, quoted, suggest};

const EXPORT: &str = "export";
/// A close may not call this function, because it would open a file that the record does not list.
const READ: &str = "read";

/// The name of an input or a step, to which steps may refer.
pub struct Declared<'a> {
    pub name: &'a str,
    pub line: usize,
    pub is_input: bool,
    pub is_used: std::cell::Cell<bool>,
}

/// What stands for an argument, or for one part of an economy.
#[derive(Clone)]
pub enum Source {
    /// A value that is written in the file.
    Written(Table),
    /// An input or an earlier step, with any entries that override a model's.
    Named { name: String, overrides: String },
    /// The parts of an economy, each with its name.
    Parts(Vec<(String, Source)>),
}

/// One entry under `[steps]`.
#[derive(Clone)]
pub struct Step {
    pub name: String,
    pub line: usize,
    /// An export has the arguments of `simulate`.
    pub function: &'static Function,
    pub is_export: bool,
    pub arguments: Vec<(&'static Argument, Source)>,
    pub options: Vec<Pair>,
}

impl Source {
    /// The source as it could be written in the close's file.
    pub fn text(&self) -> String {
        let row = |row: &[Cell]| row.iter().map(Cell::to_string).collect::<Vec<_>>().join(",");
        match self {
            Self::Written(table) => table.iter_rows().map(row).collect::<Vec<_>>().join(";"),
            Self::Named { name, overrides } => {
                format!("@{name}{}{overrides}", if overrides.is_empty() { "" } else { ";" })
            }
            Self::Parts(parts) => {
                parts.iter().map(|(name, part)| format!("{name}={}", part.text())).collect::<Vec<_>>().join(" ")
            }
        }
    }
}

/// What a step may refer to.
struct Scope<'a> {
    known: &'a [Declared<'a>],
    place: usize,
    inputs: &'a [Input],
}

impl Scope<'_> {
    fn named(&self, reference: &str, argument: &Argument) -> Result<Source> {
        let (name, overrides) =
            reference.split_once(';').map_or((reference.trim(), ""), |(name, rest)| (name.trim(), rest));
        let Some(place) = self.known.iter().position(|known| known.name == name) else {
            let earlier = self.known[..self.place].iter().map(|known| known.name);
            fail!(Argument, "there is no input or step {}; {}", quoted(name), suggest(name, earlier))
        };
        let Declared { line, is_input, is_used, .. } = &self.known[place];
        is_used.set(true);
        ensure!(place != self.place, Argument, "the step {name} cannot use itself");
        ensure!(place < self.place, Argument, "the step {name} comes later, on line {line}; move it above this one");
        let is_model = matches!(argument.kind, Kind::Model | Kind::Parts);
        ensure!(
            is_model || overrides.is_empty(),
            Argument,
            "only a model takes entries after its name, and {} is not a model",
            argument.name
        );
        let has_options =
            self.inputs.iter().any(|it| it.name == name && (it.mapping.is_some() || !it.options.is_empty()));
        ensure!(
            argument.kind == Kind::Data || !has_options,
            Argument,
            "{} is not a table, so the options of the input {name} would have no effect",
            argument.name
        );
        ensure!(*is_input || argument.name != "files", Argument, "files must be an input");
        Ok(Source::Named { name: name.into(), overrides: overrides.into() })
    }

    /// Reads a single value. A path is refused: every file must be an input, so that the record has its checksum.
    fn one(&self, cell: &Cell, argument: &Argument) -> Result<Source> {
        let text = cell.text().unwrap_or_default().trim();
        let table = Table::from(cell.clone());
        if let Some(reference) = text.strip_prefix('@') {
            return self.named(reference, argument);
        }
        let name = text.split(';').next().unwrap_or_default();
        let is_file = match argument.kind {
            _ if text.starts_with("sample:") => sample(text).map(|_| false)?,
            Kind::Data => !text.is_empty() && !text.starts_with('{'),
            Kind::Model | Kind::Parts => {
                let is_entry = cell.number().is_some() || name.contains(['=', '{', ':']) || name.parse::<f64>().is_ok();
                set_folder(&table).is_some() || name.contains(['.', '/', '\\']) && !is_entry
            }
            Kind::Array | Kind::List if !text.is_empty() => number_list(argument.name, text).map(|_| false)?,
            _ => argument.name == "files",
        };
        ensure!(
            !is_file,
            Argument,
            "{} is not a sample, an input or a step; list a file under [inputs], and give its name after @",
            quoted(text)
        );
        Ok(Source::Written(table))
    }

    fn source(&self, entry: &Entry, argument: &Argument, faults: &mut Faults) -> Option<Source> {
        let within = || {
            if let Value::Entries(entries) = &entry.value {
                entries.iter().flat_map(Entry::pairs).collect()
            } else {
                Vec::new()
            }
        };
        match (&entry.value, argument.kind) {
            (Value::One(cell), _) => faults.note(entry.line, self.one(cell, argument)),
            (Value::Rows(table), _) => Some(Source::Written(table.clone())),
            (Value::Entries(_), Kind::Parts) => {
                let part = |Pair { name, line, value }| Some((name, faults.note(line, self.one(&value, argument))?));
                Some(Source::Parts(within().into_iter().filter_map(part).collect()))
            }
            (Value::Entries(_), Kind::Model | Kind::Options) => Some(Source::Written(table_of(&within()))),
            (Value::Entries(_), _) => faults.note(
                entry.line,
                Err(error!(Argument, "{0} must be a value; give its data options with its input", argument.name)),
            ),
        }
    }
}

/// A table with a row for each name and its value.
pub fn table_of(pairs: &[Pair]) -> Table {
    Table::new(2, pairs.iter().flat_map(|pair| [pair.name.as_str().into(), pair.value.clone()]).collect())
}

impl Step {
    /// Reads a step, whose own position among the `known` names is `place`.
    pub fn read(
        entry: &Entry,
        known: &[Declared],
        place: usize,
        inputs: &[Input],
        faults: &mut Faults,
    ) -> Option<Self> {
        let entries = if let Value::Entries(entries) = &entry.value { entries.as_slice() } else { &[] };
        let Some(call) = entries.iter().find(|entry| entry.name == "call") else {
            faults.add(entry.line, format!("the step {} needs a line such as call = \"fit\"", entry.name));
            return None;
        };
        let name = faults.note(call.line, call.text())?.to_lowercase().replace('-', "_");
        let is_export = name == EXPORT;
        let names = || catalogue().iter().map(|function| function.name).chain([EXPORT]).filter(|&name| name != READ);
        let unknown = || error!(Argument, "a close has no call {}; {}", quoted(&name), suggest(&name, names()));
        let function = find(if is_export { "simulate" } else { &name }).ok().filter(|function| function.name != READ);
        let function = faults.note(call.line, function.ok_or_else(unknown))?;
        let mut step = Self {
            name: entry.name.clone(),
            line: entry.line,
            function,
            is_export,
            arguments: Vec::new(),
            options: Vec::new(),
        };
        let scope = Scope { known, place, inputs };
        let mut given = Vec::new();
        for entry in entries.iter().filter(|entry| entry.name != "call") {
            match step.user_arguments().find(|argument| argument.name == entry.name) {
                Some(argument) => {
                    given.push(argument.name);
                    step.arguments.extend(scope.source(entry, argument, faults).map(|source| (argument, source)));
                }
                None => step.options.extend(entry.pairs()),
            }
        }
        let is_needed = |argument: &&Argument| {
            argument.default.is_none() && argument.name != "seed" && !given.contains(&argument.name)
        };
        for argument in step.user_arguments().filter(is_needed) {
            faults.add(
                step.line,
                format!("the step {} needs {}: {}", step.name, argument.name, argument.help.trim_end_matches('.')),
            );
        }
        let mut read = Options::default();
        step.options.iter().for_each(|pair| _ = faults.note(pair.line, step.check_option(pair, &mut read)));
        Some(step)
    }

    /// What the file gives for an argument.
    pub fn source_of(&self, name: &str) -> Option<&Source> {
        self.arguments.iter().find(|(argument, _)| argument.name == name).map(|(_, source)| source)
    }

    /// The name of the function that the step calls, or `export`.
    pub fn call(&self) -> &'static str {
        if self.is_export { EXPORT } else { self.function.name }
    }

    /// The arguments that the file may give. The run chooses any folder.
    fn user_arguments(&self) -> impl Iterator<Item = &'static Argument> + use<> {
        self.function.arguments.iter().filter(|argument| !["options", "folder"].contains(&argument.name))
    }

    fn check_option(&self, Pair { name, value, .. }: &Pair, read: &mut Options) -> Result<()> {
        let (table, name) =
            self.function.tables().split(name).map_or((None, name.as_str()), |(table, name)| (Some(table), name));
        let known: Vec<&Key> = match table {
            Some(_) => data_options(),
            None if self.is_export => export::options(),
            None => self.function.keys(),
        };
        let Some(key) = known.iter().find(|key| key.matches(&name.replace('-', "_"))) else {
            let names = self.user_arguments().map(|argument| argument.name).chain(known.iter().map(|key| key.name));
            fail!(Argument, "{} has no argument or option {}; {}", self.call(), quoted(name), suggest(name, names))
        };
        ensure!(key.name != keys::MAPPING.name, Argument, "give a mapping with its input, so that the record has it");
        ensure!(
            !value.to_string().contains(';') || !self.is_export,
            Argument,
            "an option of an export cannot hold a semicolon"
        );
        let is_choice = key.choices.is_empty() || key.choose(&value.to_string()).is_some();
        ensure!(
            is_choice,
            Argument,
            "option {name} cannot be {}; {}",
            quoted(&value.to_string()),
            suggest(&value.to_string(), key.choices.iter().copied())
        );
        read.insert(table, name, value, &known)
    }
}
