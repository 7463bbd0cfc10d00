//! The user's mixes of shares, cash and bonds, which return to their weights at the end of each year.

use super::series::{BOND_RETURN, CASH_RETURN, SHARE_RETURN};
use esgkit_core::model::tile::Tile;
use esgkit_core::model::{Spec, parts};
use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use esgkit_numerics::lanes::{Backend, Pack};
use esgkit_numerics::limits::Limit;
use esgkit_table::quoted;

const MIXES: Limit = Limit { most: 50, of: "mixed funds in one wilkie model" };

struct Asset {
    series: usize,
    /// What the names of its series start with.
    stem: &'static str,
    /// What an entry of a mix calls it.
    name: &'static str,
    /// A parameter that a model has only if it has the asset.
    parameter: &'static str,
}

const ASSETS: [Asset; 3] = [
    Asset { series: SHARE_RETURN, stem: "share", name: "shares", parameter: "sigma_d" },
    Asset { series: CASH_RETURN, stem: "cash", name: "cash", parameter: "sigma_b" },
    Asset { series: BOND_RETURN, stem: "bond", name: "bonds", parameter: "sigma_c" },
];

#[derive(Clone)]
pub struct Mix {
    pub name: String,
    /// The series of each asset that it holds, and its share.
    pub holdings: Vec<(usize, f64)>,
}

impl Mix {
    /// Reads the mixes from the entries `mix.<name>.<asset>`.
    pub fn all(spec: &Spec) -> Result<Vec<Self>> {
        let mut mixes: Vec<Self> = Vec::new();
        for (entry, weight) in spec.under("mix.") {
            let (name, asset) = entry.split_once('.').unwrap_or((entry, ""));
            let Some(held) = ASSETS.iter().find(|known| known.name == asset) else {
                fail!(Model, "{} must end in shares, cash or bonds, as mix.balanced.shares does", quoted(entry))
            };
            parts::check_name(name)
                .map_err(|_| error!(Model, "{} cannot name a mix; use a short word", quoted(name)))?;
            ensure!(ASSETS.iter().all(|known| known.stem != name), Model, "an asset is already named {name}");
            ensure!(
                spec.optional(held.parameter).is_some(),
                Model,
                "mix {name} holds {asset}, which this model leaves out"
            );
            ensure!(weight >= 0.0, Model, "mix.{entry} is below 0, so the mix could lose more than it has");
            let holding = (held.series, weight);
            match mixes.iter_mut().find(|mix| mix.name == name) {
                Some(mix) => mix.holdings.push(holding),
                None => mixes.push(Self { name: name.into(), holdings: vec![holding] }),
            }
            MIXES.check(mixes.len())?;
        }
        for Self { name, holdings } in &mut mixes {
            holdings.sort_by_key(|&(asset, _)| asset);
            let total: f64 = holdings.iter().map(|&(_, weight)| weight).sum();
            let shown = show((total * 1e9).round() / 1e9);
            ensure!((total - 1.0).abs() < 1e-6, Model, "the weights of mix {name} add up to {shown}, not 1");
            holdings.iter_mut().for_each(|(_, weight)| *weight /= total);
        }
        Ok(mixes)
    }

    /// Its state, from `first_slot`, is the number of units held of each asset.
    #[inline(always)]
    pub fn steps<S: Backend>(&self, simd: S, series: usize, first_slot: usize, steps_per_year: usize, tile: &mut Tile) {
        for step in 0..tile.steps {
            let mut value = Pack::splat(simd, 0.0);
            for (slot, &(asset, _)) in (first_slot..).zip(&self.holdings) {
                value = tile.state(simd, slot).mul_add(tile.value(simd, asset, step), value);
            }
            tile.set_value(series, step, value);
            if (tile.first_step + step + 1).is_multiple_of(steps_per_year) {
                for (slot, &(asset, weight)) in (first_slot..).zip(&self.holdings) {
                    tile.set_state(slot, value * weight / tile.value(simd, asset, step));
                }
            }
        }
    }
}
