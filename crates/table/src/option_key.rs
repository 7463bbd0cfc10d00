//! How an option is declared.

use crate::{list, quoted};
use esgkit_numerics::Result;

/// An option, declared once beside the code that reads it.
#[derive(Debug, PartialEq)]
pub struct Key {
    /// The name. One such as `fix.<parameter>` stands for every key with that prefix.
    pub name: &'static str,
    /// The default as a user would write it, or "" if the help explains what happens without the option.
    pub default: &'static str,
    /// The values it may take, if they are a fixed set.
    pub choices: &'static [&'static str],
    /// What tells it from other options of the same name, in the catalogue's list of their help.
    pub topic: &'static str,
}

impl Key {
    pub const fn new(name: &'static str, default: &'static str) -> Self {
        Self { name, default, choices: &[], topic: "" }
    }

    /// An option whose default is its first choice.
    pub const fn choice(name: &'static str, choices: &'static [&'static str]) -> Self {
        Self { name, default: choices[0], choices, topic: "" }
    }

    /// A choice whose default depends on the model or the data.
    pub const fn open_choice(name: &'static str, choices: &'static [&'static str]) -> Self {
        Self { name, default: "", choices, topic: "" }
    }

    pub const fn flag(name: &'static str) -> Self {
        Self::choice(name, &["false", "true"])
    }

    pub const fn about(self, topic: &'static str) -> Self {
        Self { topic, ..self }
    }

    /// The fixed start of a name that stands for many, such as `fix.` for `fix.<parameter>`.
    pub fn prefix(&self) -> Option<&'static str> {
        self.name.split_once('<').map(|(prefix, _)| prefix)
    }

    pub fn matches(&self, name: &str) -> bool {
        self.prefix().map_or(name == self.name, |prefix| name.starts_with(prefix))
    }

    /// The choice that the user's text names.
    pub fn choose(&self, text: &str) -> Option<&'static str> {
        if let Some(&exact) = self.choices.iter().find(|&&choice| choice == text) {
            return Some(exact);
        }
        let text = text.trim().to_lowercase().replace('-', "_");
        let text = match (self.choices.contains(&"true"), text.as_str()) {
            (true, "1" | "yes") => "true",
            (true, "0" | "no") => "false",
            _ => &text,
        };
        self.choices.iter().copied().find(|choice| choice.replace('-', "_") == text)
    }

    /// The choice that `text` names, or an error that lists the choices of the option `name`.
    pub(crate) fn require_choice(&self, name: &str, text: &str) -> Result<&'static str> {
        let unknown = || error!(Argument, "option {name} must be {}, not {}", list(self.choices, "or"), quoted(text));
        self.choose(text).ok_or_else(unknown)
    }
}
