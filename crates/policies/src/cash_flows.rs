//! Cash flows that are not discounted: a book's by year, and one policy's by step on one scenario.

use super::book::Book;
use super::flows::{EXPENSES, LineItem, NAMED, NET, TOTALS};
use super::paths::{Paths, Sampling, Source};
use super::policy::{Benefit, Policy};
use super::projection::{Account, Observer, Terms};
use super::sweep::{Sums, Sweep};
use super::tally::ScenarioRow;
use esgkit_core::market::Curve;
use esgkit_core::model::Model;
use esgkit_numerics::lanes::{Isa, Row};
use esgkit_numerics::{Result, limits};
use esgkit_table::{Cell, Table, quoted, row};
use std::ops::Range;

/// Shows `visit` a policy's account at the end of each of so many years. After maturity that stays as it is.
pub(crate) fn by_year(
    sweep: &Sweep,
    terms: Terms,
    paths: &Paths,
    years: usize,
    mut visit: impl FnMut(Range<usize>, &Account),
) {
    let every = terms.policy.timing.per_year as usize;
    let steps = terms.policy.timing.steps;
    let visit = &mut |boundary: usize, account: &Account| match boundary {
        0 => {}
        _ if boundary == steps => visit((steps - 1) / every..years, account),
        _ => visit(boundary / every - 1..boundary / every, account),
    };
    terms.observe(sweep.isa, paths, Observer { every, visit });
}

/// The columns of [`yearly`], with these named flows.
pub fn names(flows: &[&LineItem]) -> Vec<&'static str> {
    let others = [&EXPENSES].into_iter().chain(flows.iter().copied()).map(|item| item.name);
    TOTALS.iter().map(|item| item.name).chain(["in_force"]).chain(others).collect()
}

/// The expected flows in each year, and the policies in force at its end, as `[group][year][item]`. A book that is not
/// grouped is one group.
pub fn yearly(model: &Model, book: &Book, flows: &[&LineItem], sampling: &Sampling) -> Result<Vec<f64>> {
    let sweep = Sweep::of_model(model, book, Some(&Curve::flat(0.0)?), sampling)?;
    let items = TOTALS.iter().map(Some).chain([None, Some(&EXPENSES)]).chain(flows.iter().copied().map(Some));
    // `None` stands for the policies in force.
    let items: Vec<Option<&LineItem>> = items.collect();
    let years = book.years();
    let width = years * items.len();
    let is_detailed = flows.iter().any(|item| item.needs_detail());
    // Each policy's own sums over the scenarios of what has been paid by each year's end.
    let work = |policy: &Policy, totals: &mut &mut [f64], paths: &[&Paths], scenarios: ScenarioRow, _: &mut [Row]| {
        by_year(&sweep, Terms { is_detailed, ..Terms::of(policy) }, paths[0], years, |years, account| {
            for (place, item) in items.iter().enumerate() {
                let values = item.map_or(account.weight, |item| item.of(sweep.isa, account.flows));
                let sum: f64 = values[..scenarios.lanes].iter().sum();
                years.clone().for_each(|year| totals[year * items.len() + place] += sum);
            }
        });
    };
    let mut means = limits::filled(0.0, limits::CELLS.check_product(&[book.groups.len().max(1), width])?)?;
    book.each_block(|block| {
        let mut totals = limits::filled(0.0, width * block.policies.len())?;
        sweep.run(block, &mut totals.chunks_mut(width).collect::<Vec<_>>(), &mut Sums::new(0), work, |_, _| {})?;
        for (policy, totals) in block.policies.iter().zip(totals.chunks(width)) {
            for (place, mean) in means[policy.group * width..][..width].iter_mut().enumerate() {
                let is_flow = items[place % items.len()].is_some();
                let before = place.checked_sub(items.len()).filter(|_| is_flow).map_or(0.0, |place| totals[place]);
                *mean += policy.count * (totals[place] - before) / sweep.count as f64;
            }
        }
        Ok(())
    })?;
    Ok(means)
}

/// Traces one policy on the scenario at a place. The table has a row for today, and one for the end of each step.
pub fn trace(
    model: &Model,
    book: &Book,
    id: &str,
    place: u64,
    discounting: Option<&Curve>,
    sampling: &Sampling,
) -> Result<Table> {
    let paths = Source::new(model, book, discounting, sampling)?.rows_at(&[place])?.remove(0);
    let isa = sampling.simulation.hardware.isa();
    let mut found = None;
    book.each_block(|block| {
        if let Some(policy) = block.policies.iter().find(|policy| policy.id.to_string().trim() == id) {
            found = Some(trace_of(isa, policy, &paths));
        }
        Ok(())
    })?;
    found.ok_or_else(|| error!(Argument, "no policy has the id {}", quoted(id)))
}

fn trace_of(isa: Isa, policy: &Policy, paths: &Paths) -> Table {
    let terms = Terms { is_detailed: true, ..Terms::of(policy) };
    let timing = policy.timing;
    let mut present_values = Vec::new();
    let visit =
        &mut |_, account: &Account| present_values.push((account.record().discount[0], NET.of(isa, account.flows)[0]));
    terms.observe(isa, paths, Observer { every: 1, visit });
    let items: Vec<&LineItem> = NAMED.iter().chain([&EXPENSES, &NET]).collect();
    let market =
        ["step", "years", "growth", "discount", "death_rate", "lapse_rate", "in_force", "fund"].map(String::from);
    let bases = Benefit::ALL.map(|benefit| format!("{}_base", benefit.name()));
    let flows = items.iter().map(|item| item.name).chain(["net_present_value"]).map(String::from);
    let mut table = Table::with_header(market.into_iter().chain(bases).chain(flows));
    let mut discount = 1.0;
    let mut so_far = vec![0.0; items.len()];
    let visit = &mut |step: usize, account: &Account| {
        let last = account.record();
        let (factor, present_value) = present_values[step];
        let in_step = |value: f64| if step > 0 { Cell::from(value) } else { Cell::Missing };
        discount *= if step > 0 { factor } else { 1.0 };
        let years = (step as f64 / timing.per_year).min(timing.years());
        let market = row![
            step,
            years,
            in_step(last.growth[0]),
            discount,
            in_step(last.death_rate),
            in_step(last.lapse_rate),
            account.weight[0],
            account.fund[0]
        ];
        let bases =
            Benefit::ALL.map(|benefit| Cell::from(policy.base_of(benefit).map(|place| account.levels[place].base[0])));
        let flows = items.iter().zip(&mut so_far).map(|(item, so_far)| {
            let total = item.of(isa, account.flows)[0];
            Cell::from(total - std::mem::replace(so_far, total))
        });
        table.push(market.into_iter().chain(bases).chain(flows).chain(row![present_value]));
    };
    terms.observe(isa, &paths.clone().undiscounted(), Observer { every: 1, visit });
    table
}
