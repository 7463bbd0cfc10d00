//! The parts of an economy, what each is to the others, and the order in which they can be worked out.

use super::bond_fund::BondFund;
use super::mix::Mix;
use crate::rates::Nominal;
use crate::rates::inflation::Inflation;
use esgkit_core::model::{Model, Spec};
use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use esgkit_table::list;

/// Names that series and columns already have.
const TAKEN: [&str; 9] = ["discount", "cash", "cpi", "zero", "par", "real_zero", "all", "scenario", "step"];

pub struct Part {
    pub name: String,
    pub model: Model,
}

pub enum Role<'a> {
    Rates(&'a Nominal),
    Inflation(&'a Inflation),
    Bonds(&'a BondFund),
    Mix(&'a Mix),
    /// Any model of returns.
    Fund,
}

impl Part {
    pub fn new(name: &str, spec: &Spec, periods_per_year: f64) -> Result<Self> {
        ensure!(!TAKEN.contains(&name), Model, "a series already has this name; choose another");
        let part = Self { name: name.into(), model: Model::new(spec.clone())? };
        ensure!(
            !matches!(part.role(), Role::Fund) || part.model.drivers().is_some(),
            Model,
            "model {} cannot be a part of an economy, as it has no shocks that can be joined to those of other parts; simulate it alone",
            part.model.name()
        );
        let (own, theirs) = (show(spec.periods_per_year), show(periods_per_year));
        ensure!(
            spec.periods_per_year == periods_per_year,
            Model,
            "its parameters are for {own} periods a year, and the economy takes {theirs}; give the economy periods_per_year={own}, or fit the part to data with {theirs}"
        );
        Ok(part)
    }

    pub fn role(&self) -> Role<'_> {
        let model = &self.model;
        let role = model.downcast().map(Role::Rates).or(model.downcast().map(Role::Inflation));
        role.or(model.downcast().map(Role::Bonds)).or(model.downcast().map(Role::Mix)).unwrap_or(Role::Fund)
    }

    pub fn blamed(&self, error: esgkit_numerics::Error) -> esgkit_numerics::Error {
        error.within(format!("part {}", self.name))
    }
}

/// Rates, inflation, and then the funds as they were given, except that a mix follows what it holds.
pub fn working_order(parts: &[Part]) -> Result<Vec<usize>> {
    let rank = |&index: &usize| match parts[index].role() {
        Role::Rates(_) => 0,
        Role::Inflation(_) => 1,
        _ => 2,
    };
    let mut waiting: Vec<usize> = (0..parts.len()).collect();
    waiting.sort_by_key(rank);
    let mut order = Vec::new();
    while !waiting.is_empty() {
        let is_waiting = |fund: &str| waiting.iter().any(|&other| fund.split('.').next() == Some(&parts[other].name));
        let is_ready = |&index: &usize| !matches!(parts[index].role(), Role::Mix(mix) if mix.weights.iter().any(|(fund, _)| is_waiting(fund)));
        let Some(next) = waiting.iter().position(is_ready) else {
            fail!(
                Model,
                "a mix cannot hold itself, directly or through others: see {}",
                list(waiting.iter().map(|&index| &parts[index].name), "and")
            )
        };
        order.push(waiting.remove(next));
    }
    Ok(order)
}
