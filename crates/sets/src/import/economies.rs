//! The economies that the files hold: the one that is imported, any that come with it as foreign, and those left out.

use super::keys::{ECONOMY, FOREIGN};
use esgkit_numerics::{Result, limits};
use esgkit_table::{Options, list, quoted};
use std::collections::BTreeSet;

#[derive(PartialEq)]
pub enum EconomyRole {
    Base,
    /// A foreign economy, with its name in capitals.
    Foreign(String),
    LeftOut,
}

/// The economies that the files hold and those that the user keeps as foreign, by their names in capitals.
pub struct Economies<'a> {
    options: &'a Options,
    held: BTreeSet<String>,
    foreign: Vec<String>,
}

impl<'a> Economies<'a> {
    pub fn new(options: &'a Options) -> Self {
        let foreign = options.words(&FOREIGN).unwrap_or_default().iter().map(|name| name.to_uppercase()).collect();
        Self { options, held: BTreeSet::new(), foreign }
    }

    /// Records an economy of the files, and gives its role. Until one is chosen, the base is the first that was met.
    pub fn classify(&mut self, economy: &str) -> Result<EconomyRole> {
        let economy = economy.to_uppercase();
        self.held.insert(economy.clone());
        limits::COLUMNS.check(self.held.len())?;
        let is_base = self.options.text(&ECONOMY).map_or(self.held.len() == 1, |base| base.to_uppercase() == economy);
        Ok(match is_base {
            true => EconomyRole::Base,
            false if self.foreign.contains(&economy) => EconomyRole::Foreign(economy),
            false => EconomyRole::LeftOut,
        })
    }

    /// The economy that the user chose, if the files have several.
    pub fn chosen(&self) -> Option<&'a str> {
        self.options.peek(&ECONOMY).filter(|_| self.held.len() > 1)
    }

    /// Refuses an economy that the files lack, and asks which is meant if there is a choice.
    pub fn settle(&self) -> Result<()> {
        let held = list(self.held.iter().take(50), "and");
        let base = self.options.peek(&ECONOMY).filter(|_| !self.held.is_empty()).map(str::to_uppercase);
        if let Some(lacking) = base.iter().chain(&self.foreign).find(|name| !self.held.contains(*name)) {
            let only = if self.held.is_empty() { String::new() } else { format!(", only {held}") };
            fail!(Argument, "the files have no economy {}{only}", quoted(lacking));
        }
        let only = self.held.first().filter(|_| self.held.len() == 1);
        ensure!(
            base.as_ref().or(only).is_none_or(|base| !self.foreign.contains(base)),
            Argument,
            "the option foreign names the economy that is imported; leave that one out of it"
        );
        if let Some(first) = self.held.iter().find(|name| !self.foreign.contains(name)).or(self.held.first())
            && base.is_none()
            && self.held.len() > 1
        {
            self.options.notes.ask(format!(
                "the files hold the economies {held}; choose one, as with economy={first}, and name any others to keep in the option foreign"
            ));
        }
        Ok(())
    }
}
