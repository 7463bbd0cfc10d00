//! The named shocks of an economy's parts, and the one matrix of their correlations.

use super::part::Part;
use esgkit_core::model::Spec;
use esgkit_core::model::drivers::Driven;
use esgkit_numerics::check::show;
use esgkit_numerics::stats::correlation;
use esgkit_numerics::{Result, limits};
use esgkit_table::{list, quoted, suggest};
use nalgebra::DMatrix;

pub const PREFIX: &str = "correlation.";

pub struct Shocks {
    pub names: Vec<String>,
    /// The part of each.
    owners: Vec<usize>,
    pub correlations: DMatrix<f64>,
    /// For each part: its channels by its own numbers, driven by the economy's motions.
    pub driven: Vec<Vec<Driven>>,
}

impl Shocks {
    /// With the correlations within each part, and those that the entries give between parts.
    pub fn new(parts: &[Part], spec: &Spec) -> Result<Self> {
        let mut shocks =
            Self { names: Vec::new(), owners: Vec::new(), correlations: DMatrix::zeros(0, 0), driven: Vec::new() };
        for (owner, part) in parts.iter().enumerate() {
            let Some(mut drivers) = part.declared().drivers.clone() else {
                shocks.driven.push(Vec::new());
                continue;
            };
            let (first, count) = (shocks.names.len(), drivers.suffixes.len());
            let size = limits::SHOCKS.check(first + count)?;
            for name in drivers.suffixes.iter().map(|suffix| format!("{}{suffix}", part.name)) {
                ensure!(
                    !shocks.names.contains(&name),
                    Model,
                    "two parts have a shock named {name}; rename one of them"
                );
                shocks.names.push(name);
            }
            shocks.owners.resize(size, owner);
            shocks.correlations.resize_mut(size, size, 0.0);
            shocks.correlations.view_mut((first, first), (count, count)).copy_from(&drivers.correlations);
            drivers.driven.iter_mut().flat_map(|it| &mut it.kernels).for_each(|kernel| kernel.motion += first);
            shocks.driven.push(drivers.driven);
        }
        for (pair, value) in spec.under(PREFIX) {
            shocks.set(parts, pair, value).map_err(|error| error.within(format!("{PREFIX}{pair}")))?;
        }
        Ok(shocks)
    }

    /// The economy's number of a part's first motion.
    pub fn first_motion(&self, part: usize) -> usize {
        self.owners.partition_point(|&owner| owner < part)
    }

    fn position(&self, parts: &[Part], name: &str) -> Result<usize> {
        if let Some(position) = self.names.iter().position(|known| known == name) {
            return Ok(position);
        }
        let Some(owner) = parts.iter().position(|part| part.name == name) else {
            fail!(Model, "there is no shock {}; {}", quoted(name), suggest(name, self.names.iter().map(String::as_str)))
        };
        let own: Vec<&String> =
            (0..self.names.len()).filter(|&i| self.owners[i] == owner).map(|i| &self.names[i]).collect();
        ensure!(!own.is_empty(), Model, "{name} has no shock of its own, as it follows other parts; correlate those");
        fail!(Model, "{name} has several shocks; name {}", list(own, "or"))
    }

    fn set(&mut self, parts: &[Part], pair: &str, value: f64) -> Result<()> {
        // A matrix typed with two decimals still agrees with a fitted value.
        const ROUNDING: f64 = 0.0051;
        let (first, second) =
            pair.split_once('.').ok_or_else(|| error!(Model, "name two shocks, as in {PREFIX}shares.rates"))?;
        let (i, j) = (self.position(parts, first)?, self.position(parts, second)?);
        ensure!(value.abs() <= 1.0, Model, "a correlation must lie from -1 to 1, not {}", show(value));
        if self.owners[i] != self.owners[j] {
            (self.correlations[(i, j)], self.correlations[(j, i)]) = (value, value);
            return Ok(());
        }
        let (own, part) = (self.correlations[(i, j)], &parts[self.owners[i]].name);
        ensure!(
            (value - own).abs() < ROUNDING,
            Model,
            "the parameters of {part} make this {}, not {}; leave it out, or change them",
            show(own),
            show(value)
        );
        Ok(())
    }

    pub fn check(&self) -> Result<()> {
        let conflict = correlation::conflict(&self.correlations);
        ensure!(
            conflict.is_empty(),
            Model,
            "the correlations among {} cannot all hold, so the matrix is not positive semi-definite; change them, or take the nearest valid ones with the option repair=true of the function economy",
            list(conflict.iter().map(|&shock| &self.names[shock]), "and")
        );
        Ok(())
    }

    /// Gives the model the nearest valid correlations that keep each part's own, and says what moved most, if any did.
    pub fn repair(&self, spec: &mut Spec) -> Result<Option<String>> {
        let nearest = correlation::nearest(&self.correlations, |i, j| self.owners[i] == self.owners[j])?;
        if nearest == self.correlations {
            return Ok(None);
        }
        let pairs = (0..self.names.len())
            .flat_map(|i| (0..i).map(move |j| (i, j)))
            .filter(|&(i, j)| self.owners[i] != self.owners[j]);
        let name = |(i, j): (usize, usize)| format!("{PREFIX}{}.{}", self.names[i], self.names[j]);
        spec.params = pairs.filter(|&at| nearest[at] != 0.0).map(|at| (name(at).into(), nearest[at])).collect();
        let at = (&nearest - &self.correlations).lower_triangle().iamax_full();
        let (before, after) = (show(self.correlations[at]), nearest[at]);
        Ok(Some(format!(
            "the correlations were moved to the nearest valid ones; {} moved most, from {before} to {after:.4}",
            name(at)
        )))
    }
}
