//! The sets of options that many functions take, which help and the reference list apart from a function's own.

use crate::registry;
use esgkit_core::scenarios;
use esgkit_table::{Key, STRICT, keys};

/// Options that go together.
pub struct OptionGroup {
    /// What they are listed under.
    pub heading: &'static str,
    /// Each of them once.
    pub keys: Vec<&'static Key>,
}

/// Every group, from the most particular to the most general. No option is in two.
pub fn option_groups() -> [OptionGroup; 4] {
    let general = [keys::HARDWARE, &[&STRICT]].concat();
    let simulation = [vec![&scenarios::SCENARIOS, &keys::SEED], scenarios::options()].concat();
    let mut taken: Vec<&Key> = Vec::new();
    let mut groups = [
        ("General", general),
        ("Data", keys::DATA.to_vec()),
        ("Simulation", simulation),
        ("Fitting", registry::fit_options()),
    ]
    .map(|(heading, mut keys)| {
        keys.retain(|&key| {
            let is_new = !taken.contains(&key);
            taken.push(key);
            is_new
        });
        OptionGroup { heading, keys }
    });
    groups.reverse();
    groups
}

/// A function's options by heading, its own first. It takes a group's heading only if it has a third of the group.
pub fn grouped(keys: &[&'static Key]) -> Vec<OptionGroup> {
    let mut groups = Vec::from(option_groups());
    groups.retain_mut(|group| {
        let whole = group.keys.len();
        group.keys.retain(|key| keys.contains(key));
        3 * group.keys.len() >= whole
    });
    let own = keys.iter().copied().filter(|key| groups.iter().all(|group| !group.keys.contains(key))).collect();
    groups.insert(0, OptionGroup { heading: "Options", keys: own });
    groups
}
