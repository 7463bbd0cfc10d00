//! The families that a model's name may stand for.

use super::{Family, Model, Preset, assembly, entries};
use esgkit_numerics::Result;
use esgkit_table::Table;

/// A list of families, which the crate above all of them supplies.
#[derive(Clone, Copy)]
pub struct Registry(pub &'static [&'static Family]);

impl Registry {
    /// The family that a model or preset name belongs to, with the preset if it is one.
    pub fn lookup(self, name: &str) -> Result<(&'static Family, Option<&'static Preset>)> {
        assembly::lookup(self.0, name)
    }

    /// Reads a preset's name, `name;key=value` text, JSON or a block.
    pub fn read(self, table: &Table) -> Result<Model> {
        Model::new(assembly::to_spec(self.0, &entries::read(table)?)?)
    }
}
