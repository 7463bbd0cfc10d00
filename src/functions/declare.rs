//! How a function is declared.

use super::call::Call;
use super::{Answer, Argument, Tables};
use esgkit_numerics::Result;
use esgkit_table::{Key, STRICT, Table, keys};
use std::path::Path;

/// A function of the catalogue.
pub struct Function {
    /// The function's name, in lower case with underscores.
    pub name: &'static str,
    /// The heading under which it is listed.
    pub category: &'static str,
    /// The description that users see, within Excel's limit of 255 characters.
    pub help: &'static str,
    /// The arguments in order. After a release, new ones may only be added at the end, with defaults.
    pub arguments: &'static [Argument],
    /// The options that its [`Kind::Options`] argument accepts.
    pub(super) options: fn() -> Vec<&'static Key>,
    /// Whether a call describes a chart of its result.
    pub has_chart: bool,
    pub(super) run: fn(&Call) -> Result<Table>,
}

impl Function {
    /// Runs the function. Arguments left out at the end, and blank ones, take their defaults.
    pub fn call(&self, arguments: &[&Table]) -> Result<Answer> {
        self.call_with(arguments, &[])
    }

    /// Runs the function with other defaults for some options. A default that the function does not read is ignored.
    pub(crate) fn call_with(&self, arguments: &[&Table], defaults: &[(&'static str, String)]) -> Result<Answer> {
        let given = arguments.len();
        let declared = self.arguments.len();
        ensure!(given <= declared, Argument, "{} takes at most {declared} arguments, not {given}", self.name);
        let mut call = Call::new(self.arguments, arguments, || self.keys())?;
        defaults.iter().for_each(|(name, value)| call.options.set_default(name, value));
        let table = call.notes.unless_asked((self.run)(&call))?;
        call.finish(table)
    }

    /// The arguments of its worked example. Any folder that the example makes lies within `scratch`.
    pub fn example(&self, scratch: &Path) -> Vec<Table> {
        let value = |argument: &Argument| match argument.name {
            "folder" => Table::from(scratch.join(argument.example).to_string_lossy().as_ref()),
            _ => argument.example.into(),
        };
        self.arguments.iter().map(value).collect()
    }

    /// The arguments that are tables.
    pub fn tables(&self) -> Tables {
        Tables(self.arguments)
    }

    /// Whether any of its arguments is a table.
    pub fn has_tables(&self) -> bool {
        self.tables().all().next().is_some()
    }

    /// The position of the argument with this name.
    pub fn position_of(&self, name: &str) -> Option<usize> {
        self.arguments.iter().position(|argument| argument.name == name)
    }

    /// The options that the function's help lists. The data options are listed only under `tidy`.
    pub fn listed_keys(&self) -> Vec<&'static Key> {
        let own = (self.options)();
        self.keys().into_iter().filter(|key| own.contains(key) || !keys::DATA.contains(key)).collect()
    }

    /// The options that the help of `fit` lists for one model. Without a model, they are those that every model takes.
    pub fn listed_keys_for(&self, model: Option<&str>) -> Result<Vec<&'static Key>> {
        ensure!(
            self.name == "fit",
            Argument,
            "the options of {} are the same for every model; leave it out",
            self.name
        );
        let others = crate::registry::options_of_other_fits(model)?;
        Ok(self.listed_keys().into_iter().filter(|key| !others.contains(key)).collect())
    }

    /// Every option that the function accepts without a table's name as a prefix.
    pub fn keys(&self) -> Vec<&'static Key> {
        let mut keys = (self.options)();
        if self.has_tables() {
            keys.extend(keys::DATA);
        }
        keys.extend(self.position_of("options").map(|_| &STRICT));
        (0..keys.len())
            .filter(|&i| keys[..i].iter().all(|earlier| earlier.name != keys[i].name))
            .map(|i| keys[i])
            .collect()
    }
}
