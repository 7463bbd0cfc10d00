//! How a function is declared.

use super::call::Call;
use super::{Answer, Argument, Tables};
use esgkit_numerics::Result;
use esgkit_table::{Key, STRICT, Table, keys};
use std::path::Path;

/// A function of the catalogue.
pub struct Function {
    /// In lower case with underscores.
    pub name: &'static str,
    /// The heading under which it is listed.
    pub category: &'static str,
    /// What it gives, within Excel's limit of 255 characters.
    pub help: &'static str,
    /// Once released, arguments may only be added, with defaults, at the end.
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

    /// The same, with other defaults for some options. It may have no use for them.
    pub(crate) fn call_with(&self, arguments: &[&Table], defaults: &[(&'static str, String)]) -> Result<Answer> {
        let (given, most) = (arguments.len(), self.arguments.len());
        ensure!(given <= most, Argument, "{} takes at most {most} arguments, not {given}", self.name);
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

    /// Its arguments that are tables.
    pub fn tables(&self) -> Tables {
        Tables(self.arguments)
    }

    /// The options that its help lists. Those on reading are listed once, by `tidy`.
    pub fn listed_keys(&self) -> Vec<&'static Key> {
        let own = (self.options)();
        self.keys().into_iter().filter(|key| own.contains(key) || !keys::DATA.contains(key)).collect()
    }

    /// The same for `fit`, without those that only other models take. Without a model it leaves what all of them take.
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

    /// The options that it accepts bare, each once.
    pub fn keys(&self) -> Vec<&'static Key> {
        let mut keys = (self.options)();
        keys.extend(self.tables().all().next().map_or(&[][..], |_| keys::DATA));
        keys.extend(self.arguments.iter().any(|argument| argument.name == "options").then_some(&STRICT));
        (0..keys.len())
            .filter(|&i| keys[..i].iter().all(|earlier| earlier.name != keys[i].name))
            .map(|i| keys[i])
            .collect()
    }
}
