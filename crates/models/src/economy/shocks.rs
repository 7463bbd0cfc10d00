//! The named shocks of an economy's parts, and the one matrix of their correlations.

use super::currency::Currency;
use super::part::Part;
use super::variables::{self, GivenCorrelation, Variable};
use esgkit_core::model::drivers::Driven;
use esgkit_core::model::economy::Offer;
use esgkit_core::model::{Spec, splits};
use esgkit_numerics::check::show;
use esgkit_numerics::stats::correlation;
use esgkit_numerics::{Result, limits};
use esgkit_table::{list, quoted, suggest};
use nalgebra::DMatrix;
use std::collections::BTreeMap;
use std::ops::Range;

pub const PREFIX: &str = "correlation.";
/// A matrix typed with two decimals still agrees with a fitted value.
const ROUNDING: f64 = 0.0051;
const OF_TWO_PARTS: limits::Limit = limits::Limit { most: 200, of: "correlations of series between two parts" };

#[derive(Default)]
pub struct Shocks {
    pub names: Vec<String>,
    /// The part that owns each shock.
    owners: Vec<usize>,
    pub correlations: DMatrix<f64>,
    /// Each part's channels, by its own numbers, as they are driven by the economy's motions.
    pub driven: Vec<Vec<Driven>>,
    /// The variables that the entries name, by part and name.
    named: BTreeMap<(usize, String), Variable>,
    /// The pairs of parts that must be independent: each currency's credit and its rates.
    unrelated: Vec<[usize; 2]>,
}

fn entry(first: &Variable, second: &Variable) -> String {
    format!("{PREFIX}{}.{}", first.name, second.name)
}

impl Shocks {
    /// Takes the correlations within each part, and those that the entries give between parts.
    pub fn new(parts: &[Part], currencies: &[Currency], spec: &Spec) -> Result<Self> {
        let unrelated = currencies.iter().filter_map(|currency| Some([currency.credit?, currency.rates?])).collect();
        let mut shocks = Self { unrelated, ..Self::default() };
        for (owner, part) in parts.iter().enumerate() {
            shocks.add(owner, part)?;
        }
        let mut between: BTreeMap<[usize; 2], Vec<GivenCorrelation>> = BTreeMap::new();
        for (pair, value) in spec.under(PREFIX) {
            let wanted = shocks.read(parts, currencies, pair, value);
            let wanted = wanted.map_err(|error| error.within(format!("{PREFIX}{pair}")))?;
            for variable in [&wanted.first, &wanted.second] {
                shocks.named.entry((variable.part, variable.name.clone())).or_insert_with(|| variable.clone());
            }
            if wanted.first.part != wanted.second.part {
                between.entry([wanted.first.part, wanted.second.part]).or_default().push(wanted);
            }
        }
        between.into_values().try_for_each(|wanted| shocks.join(parts, wanted))?;
        Ok(shocks)
    }

    fn add(&mut self, owner: usize, part: &Part) -> Result<()> {
        let Some(mut drivers) = part.declared().drivers.clone() else {
            self.driven.push(Vec::new());
            return Ok(());
        };
        let first = self.names.len();
        let count = drivers.suffixes.len();
        let size = limits::SHOCKS.check(first + count)?;
        for name in drivers.suffixes.iter().map(|suffix| format!("{}{suffix}", part.name)) {
            ensure!(!self.names.contains(&name), Model, "two parts have a shock named {name}; rename one of them");
            self.names.push(name);
        }
        self.owners.resize(size, owner);
        self.correlations.resize_mut(size, size, 0.0);
        self.correlations.view_mut((first, first), (count, count)).copy_from(&drivers.correlations);
        drivers.driven.iter_mut().flat_map(|it| &mut it.kernels).for_each(|kernel| kernel.motion += first);
        self.driven.push(drivers.driven);
        Ok(())
    }

    /// The economy's number of a part's first motion.
    pub fn first_motion(&self, part: usize) -> usize {
        self.owners.partition_point(|&owner| owner < part)
    }

    pub fn motions(&self, part: usize) -> Range<usize> {
        self.first_motion(part)..self.first_motion(part + 1)
    }

    fn shock(&self, motion: usize) -> Variable {
        Variable {
            name: self.names[motion].clone(),
            part: self.owners[motion],
            weights: vec![(motion, 1.0)],
            is_shock: true,
        }
    }

    fn variable(&self, parts: &[Part], currencies: &[Currency], name: &str) -> Result<Option<Variable>> {
        if let Some(motion) = self.names.iter().position(|known| known == name) {
            return Ok(Some(self.shock(motion)));
        }
        let Some((part, loadings)) = variables::loadings(name, parts, currencies)? else { return Ok(None) };
        let weights = self.motions(part).zip(loadings).collect();
        let mut variable = Variable { name: name.into(), part, weights, is_shock: false };
        let deviation = variable.correlation(&variable, &self.correlations).sqrt();
        ensure!(deviation > 0.0, Model, "{name} does not move, as the shocks of {} cancel in it", parts[part].name);
        variable.weights.iter_mut().for_each(|(_, weight)| *weight /= deviation);
        Ok(Some(variable))
    }

    /// Why a name is no variable.
    fn unknown(&self, parts: &[Part], name: &str) -> esgkit_numerics::Error {
        let Some(owner) = parts.iter().position(|part| part.name == name) else {
            let hint = suggest(name, self.names.iter().map(String::as_str));
            return error!(
                Model,
                "there is no shock {}, nor a series such as zero.10, cpi or credit.spread.bbb.5 that the economy can correlate; {hint}",
                quoted(name)
            );
        };
        let own = &self.names[self.motions(owner)];
        let series = matches!(parts[owner].offers(), Offer::Rates(_)).then(|| parts[owner].series_name("zero.10"));
        match own.is_empty() {
            true => error!(Model, "{name} has no shock of its own, as it follows other parts; correlate those"),
            false => error!(Model, "{name} has several shocks; name {}", list(series.iter().chain(own), "or")),
        }
    }

    /// Reads an entry, with the earlier part's variable first. One within a part must agree with that part's parameters.
    fn read(&self, parts: &[Part], currencies: &[Currency], pair: &str, value: f64) -> Result<GivenCorrelation> {
        let mut unknown_name = pair.split_once('.').map(|(first, _)| first);
        for (first, second) in splits(pair) {
            let find = |name| self.variable(parts, currencies, name);
            let (first, second) = match (find(first)?, find(second)?) {
                (Some(first), Some(second)) if first.part <= second.part => (first, second),
                (Some(second), Some(first)) => (first, second),
                (known, other) => {
                    unknown_name = known.map(|_| second).or(other.map(|_| first)).or(unknown_name);
                    continue;
                }
            };
            ensure!(value.abs() <= 1.0, Model, "a correlation must lie from -1 to 1, not {}", show(value));
            let own = first.correlation(&second, &self.correlations);
            ensure!(
                first.part != second.part || (value - own).abs() < ROUNDING,
                Model,
                "the parameters of {} make this {}, not {}; leave it out, or change them",
                parts[first.part].name,
                show((own * 1e6).round() / 1e6),
                show(value)
            );
            ensure!(
                value == 0.0 || !self.are_unrelated(first.part, second.part),
                Model,
                "rated bonds have a price only if credit is independent of its own currency's interest rates; leave this out. Either may be correlated with funds"
            );
            return Ok(GivenCorrelation { first, second, value });
        }
        Err(unknown_name
            .map_or(error!(Model, "name two shocks, as in {PREFIX}shares.rates"), |name| self.unknown(parts, name)))
    }

    fn are_unrelated(&self, part: usize, other: usize) -> bool {
        self.unrelated.contains(&[part, other]) || self.unrelated.contains(&[other, part])
    }

    fn set(&mut self, first: usize, second: usize, value: f64) {
        self.correlations[(first, second)] = value;
        self.correlations[(second, first)] = value;
    }

    /// Sets the correlations between the shocks of two parts.
    fn join(&mut self, parts: &[Part], mut wanted: Vec<GivenCorrelation>) -> Result<()> {
        if wanted.iter().all(|pair| pair.first.is_shock && pair.second.is_shock) {
            wanted.iter().for_each(|pair| self.set(pair.first.weights[0].0, pair.second.weights[0].0, pair.value));
            return Ok(());
        }
        let given = OF_TWO_PARTS.check(wanted.len())?;
        let first_part = wanted[0].first.part;
        let second_part = wanted[0].second.part;
        // Where a part is named by its shocks, those that are left out have 0.
        for pair in 0..given {
            if wanted[..given].iter().all(|it| it.first.is_shock) {
                let second = wanted[pair].second.clone();
                let zero = |motion| GivenCorrelation { first: self.shock(motion), second: second.clone(), value: 0.0 };
                wanted.extend(self.motions(first_part).map(zero));
            } else if wanted[..given].iter().all(|it| it.second.is_shock) {
                let first = wanted[pair].first.clone();
                let zero = |motion| GivenCorrelation { first: first.clone(), second: self.shock(motion), value: 0.0 };
                wanted.extend(self.motions(second_part).map(zero));
            }
        }
        let mut seen = std::collections::HashSet::new();
        wanted.retain(|pair| seen.insert(entry(&pair.first, &pair.second)));
        OF_TWO_PARTS.check(wanted.len())?;
        let weights = variables::least_dependence(&wanted, &self.correlations);
        for i in self.motions(first_part) {
            for j in self.motions(second_part) {
                let share = |(pair, weight): (&GivenCorrelation, &f64)| {
                    weight
                        * pair.first.with_motion(i, &self.correlations)
                        * pair.second.with_motion(j, &self.correlations)
                };
                self.set(i, j, wanted.iter().zip(&weights).map(share).sum());
            }
        }
        for GivenCorrelation { first, second, value } in &wanted[..given] {
            let found = first.correlation(second, &self.correlations);
            ensure!(
                (found - value).abs() < ROUNDING,
                Model,
                "{}: {} and {} have too few shocks for all their correlations, and the others make this one {found:.4}, not {}; leave it out",
                entry(first, second),
                parts[first_part].name,
                parts[second_part].name,
                show(*value)
            );
        }
        Ok(())
    }

    /// Variables in the user's own terms, beyond which each part is independent of the others.
    fn variables(&self) -> Vec<Variable> {
        let of_part = |part: usize| {
            let named =
                || self.named.range((part, String::new())..(part + 1, String::new())).map(|(_, variable)| variable);
            let series: Vec<Variable> = named().filter(|variable| !variable.is_shock).cloned().collect();
            let has_shocks = series.is_empty() || named().any(|variable| variable.is_shock);
            let shocks = self.motions(part).filter(|_| has_shocks).map(|motion| self.shock(motion));
            match series.is_empty() {
                true => shocks.collect(),
                false => variables::independent(series.into_iter().chain(shocks).collect(), &self.correlations),
            }
        };
        (0..self.driven.len()).flat_map(of_part).collect()
    }

    pub fn check(&self) -> Result<()> {
        let variables = self.variables();
        let conflict = correlation::conflict(&variables::among(&variables, &self.correlations));
        ensure!(
            conflict.is_empty(),
            Model,
            "the correlations among {} cannot all hold, so the matrix is not positive semi-definite; change them, or take the nearest valid ones with the option repair=true of the function economy",
            list(conflict.iter().map(|&variable| &variables[variable].name), "and")
        );
        Ok(())
    }

    /// Gives the model the nearest valid correlations that keep each part's own, and says what moved most, if any did.
    pub fn repair(&self, spec: &mut Spec) -> Result<Option<String>> {
        let variables = self.variables();
        let given = variables::among(&variables, &self.correlations);
        let is_held = |i: usize, j: usize| {
            variables[i].part == variables[j].part || self.are_unrelated(variables[i].part, variables[j].part)
        };
        let nearest = correlation::nearest(&given, is_held)?;
        if nearest == given {
            return Ok(None);
        }
        let pairs = (0..variables.len()).flat_map(|i| (0..i).map(move |j| (i, j))).filter(|&(i, j)| !is_held(i, j));
        // A series that is left out follows the others, so its 0 must be written.
        let is_needed =
            |&(i, j): &(usize, usize)| nearest[(i, j)] != 0.0 || !(variables[i].is_shock && variables[j].is_shock);
        let name = |(i, j): (usize, usize)| entry(&variables[i], &variables[j]);
        spec.params = pairs.filter(is_needed).map(|at| (name(at).into(), nearest[at])).collect();
        let at = (&nearest - &given).lower_triangle().iamax_full();
        let before = show((given[at] * 1e6).round() / 1e6);
        let after = nearest[at];
        Ok(Some(format!(
            "the correlations were moved to the nearest valid ones; {} moved most, from {before} to {after:.4}",
            name(at)
        )))
    }
}
