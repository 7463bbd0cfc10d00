//! The names of the parameters, and the checks on them.

use super::chain::{self, Chain, PerRegime, Role};
use crate::equity::regimes::{check_staying, state_probabilities};
use esgkit_core::model::{Family, Parameter, Spec, Unit, parts};
use esgkit_numerics::Result;
use esgkit_numerics::limits::Limit;
use esgkit_numerics::stats::correlation::{conflict, lower_factor};
use esgkit_table::{list, quoted};

const FUNDS: Limit = Limit { most: 20, of: "funds in one joint model" };

/// Names that series and columns already have.
const TAKEN: [&str; 5] = ["regime", "discount", "all", "scenario", "step"];

const NAMES: [[&str; 3]; 4] = [
    ["mu.<fund>", "sigma.<fund>", "rho.<fund>.<fund>"],
    ["mu1.<fund>", "sigma1.<fund>", "rho1.<fund>.<fund>"],
    ["mu2.<fund>", "sigma2.<fund>", "rho2.<fund>.<fund>"],
    ["mu3.<fund>", "sigma3.<fund>", "rho3.<fund>.<fund>"],
];
const EXITS: [[&str; 2]; 3] = [["p12", "p13"], ["p21", "p23"], ["p31", "p32"]];

/// Only the first regime need look like an ordinary market.
pub fn declared(regimes: usize) -> Vec<Parameter> {
    let of_regime = |k: usize| {
        let [mu, sigma, rho] = NAMES[if regimes == 1 { 0 } else { k + 1 }];
        let (lowest, highest, widest) = if k == 0 { (-0.8, 0.8, 0.5) } else { (-5.0, 3.0, 1.5) };
        let own = [
            Parameter::new(mu, Unit::MeanPerPeriod, lowest, highest),
            Parameter::new(sigma, Unit::DeviationPerPeriod, 0.0, widest),
            Parameter::any(rho).optional(),
        ];
        own.into_iter().chain(EXITS[k].into_iter().take(regimes - 1).map(Parameter::any))
    };
    (0..regimes).flat_map(of_regime).collect()
}

pub fn regimes_of(family: &Family) -> usize {
    family.state.len().max(1)
}

pub fn name(regimes: usize, funds: &[String], (k, role): (usize, Role)) -> String {
    let number = if regimes == 1 { String::new() } else { (k + 1).to_string() };
    match role {
        Role::Mu(i) => format!("mu{number}.{}", funds[i]),
        Role::Sigma(i) => format!("sigma{number}.{}", funds[i]),
        Role::Rho(i, j) => format!("rho{number}.{}.{}", funds[i], funds[j]),
        Role::Leaving(to) => format!("p{number}{}", to + 1),
    }
}

/// A fund's name goes into those of entries, series and files.
pub fn check_funds(funds: &[String]) -> Result<()> {
    FUNDS.check(funds.len())?;
    for (i, fund) in funds.iter().enumerate() {
        ensure!(
            parts::check_name(fund).is_ok() && !TAKEN.contains(&fund.as_str()),
            Model,
            "{} cannot name a fund; use up to 40 letters, digits or _, with a letter first, and none of {}",
            quoted(fund),
            list(TAKEN, "and")
        );
        ensure!(!funds[..i].contains(fund), Model, "the fund {fund} is named twice");
    }
    Ok(())
}

pub struct Joint {
    pub funds: Vec<String>,
    pub chain: Chain,
    /// The regime probabilities of the last observed period.
    pub end_of_data: Option<PerRegime>,
    /// Whether the user gave those probabilities, which are then the default start.
    pub starts_from_state: bool,
}

impl Joint {
    pub fn new(spec: &Spec) -> Result<Self> {
        let regimes = regimes_of(spec.family);
        let first = if regimes == 1 { "mu." } else { "mu1." };
        let funds: Vec<String> = spec.under(first).map(|(fund, _)| fund.into()).collect();
        check_funds(&funds)?;
        let mut values = Vec::new();
        let mut used = Vec::new();
        for (k, role) in chain::roles(regimes, funds.len()) {
            let mut name = name(regimes, &funds, (k, role));
            if let (Role::Rho(i, j), None) = (role, spec.optional(&name)) {
                name = self::name(regimes, &funds, (k, Role::Rho(j, i)));
            }
            values.push(match (role, spec.optional(&name)) {
                (Role::Rho(..), None) => 0.0,
                (_, None) => fail!(Model, "model {} needs a value for {name}", spec.family.name),
                (Role::Mu(_), Some(value)) => value,
                (Role::Sigma(_), _) => spec.non_negative(&name)?,
                (Role::Rho(..), _) => spec.stationary(&name)?,
                (Role::Leaving(_), _) => spec.probability(&name)?,
            });
            used.push(name);
        }
        if let Some((stray, _)) = spec.params.iter().find(|(name, _)| !used.iter().any(|own| own == name)) {
            fail!(
                Model,
                "{} does not fit the funds that {first}<fund> names, which are {}",
                quoted(stray),
                list(&funds, "and")
            );
        }
        let mut chain = Chain::from_values(regimes, funds.len(), &values);
        for (k, regime) in chain.regimes.iter().enumerate() {
            check_staying(&mut chain.transition, k)?;
            let at_odds = conflict(&regime.correlation).into_iter().map(|fund| &funds[fund]).collect::<Vec<_>>();
            ensure!(
                at_odds.is_empty(),
                Model,
                "the correlations among {} in regime {} cannot all hold",
                list(at_odds, "and"),
                k + 1
            );
            if let Some(fund) = lower_factor(&regime.correlation).diagonal().iter().position(|&pivot| pivot == 0.0) {
                fail!(
                    Model,
                    "in regime {} the fund {} is a combination of those before it; leave it out",
                    k + 1,
                    funds[fund]
                );
            }
        }
        let state = (!spec.state.is_empty()).then(|| state_probabilities(spec)).transpose()?;
        let end_of_data = if regimes == 1 { Some([1.0, 0.0, 0.0]) } else { state };
        Ok(Self { funds, chain, end_of_data, starts_from_state: spec.starts_from_state() })
    }
}
