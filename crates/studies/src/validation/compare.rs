//! Model selection on one series, as in Hardy's Table 2.

use esgkit_core::model::{Family, Model, Registry, Settings, Variant};
use esgkit_models::equity::garch;
use esgkit_numerics::stats::incomplete::chi_squared_tail;
use esgkit_numerics::{Result, parallel};
use esgkit_table::{Cell, Key};

pub const REFERENCE: Key = Key::new("reference", "");

/// The log-likelihood of one fit, with the sizes that its criteria need.
#[derive(Clone, Copy)]
pub struct Score {
    pub parameters: f64,
    pub observations: f64,
    pub loglik: f64,
}

impl Score {
    /// Hardy's form of Akaike's criterion, `l - k`. Larger is better.
    pub fn akaike(&self) -> f64 {
        self.loglik - self.parameters
    }

    /// Hardy's form of Schwarz's criterion, `l - k ln(n) / 2`. Larger is better.
    pub fn schwarz(&self) -> f64 {
        self.loglik - 0.5 * self.parameters * libm::log(self.observations)
    }

    /// The likelihood-ratio test of the smaller model against the larger. There is none between models of one size.
    pub fn p_value(&self, other: &Score) -> Option<f64> {
        let extra = self.parameters - other.parameters;
        let statistic = 2.0 * extra.signum() * (self.loglik - other.loglik);
        chi_squared_tail(extra.abs(), statistic)
    }
}

/// One row of a comparison.
pub struct Candidate {
    pub name: String,
    /// Only candidates of one group explain the same observations.
    pub group: usize,
    pub is_reference: bool,
    /// There is no score if the model could not be fitted or its fit failed, and then the status says why.
    pub score: Option<Score>,
    pub status: String,
}

impl Candidate {
    pub fn new(Variant { name, group, is_reference, fitted }: Variant) -> Result<Self> {
        let (score, status) = match fitted {
            Ok(spec) => {
                let reported = |name| spec.reported_number(name);
                let score = || {
                    Some(Score {
                        parameters: reported("k")?,
                        observations: reported("n")?,
                        loglik: reported("loglik")?,
                    })
                };
                (
                    score().filter(|_| !spec.has_failed()),
                    spec.reported("status").map(Cell::to_string).unwrap_or_default(),
                )
            }
            Err(error) if error.is_fatal() => return Err(error.within(name)),
            Err(error) => (None, format!("not fitted: {error}")),
        };
        Ok(Self { name, group, is_reference, score, status })
    }
}

/// The family of each named model of returns.
pub fn families(names: &[String], registry: Registry) -> Result<Vec<&'static Family>> {
    ensure!(names.len() <= 50, Limit, "{} models are more than the limit of 50 in one comparison", names.len());
    names.iter().map(|name| family_of(name, registry)).collect()
}

/// Fits each model, given its [`families`]. `fit` is told whether the name ends in `-t`, for t innovations.
pub fn compare(
    names: &[String],
    families: &[&'static Family],
    reference: Option<&str>,
    threads: usize,
    fit: impl Fn(&'static Family, bool) -> Result<Model> + Sync,
) -> Result<Vec<Candidate>> {
    let usual = names.iter().find(|name| *name == "rsln2").unwrap_or(&names[0]);
    let reference = reference.map_or(usual.clone(), str::to_lowercase);
    ensure!(names.contains(&reference), Argument, "option reference must be one of the models compared");
    // The largest goes first, to the calling thread, so that it can take on the helpers as they finish the others.
    let size = |&index: &usize| families[index].required(&Settings::defaults(families[index])).len();
    let largest = (0..names.len()).max_by_key(size).unwrap_or(0);
    let mut candidates = parallel::map(threads, names.len(), |job| {
        let index = (largest + job) % names.len();
        let name = &names[index];
        let family = families[index];
        let fitted = fit(family, name.ends_with("-t")).map(|model| model.spec().clone());
        Candidate::new(Variant { name: name.clone(), group: 0, is_reference: *name == reference, fitted })
    })?;
    candidates.rotate_right(largest);
    ensure!(candidates.iter().any(|candidate| candidate.score.is_some()), Data, "{}", candidates[0].status);
    Ok(candidates)
}

/// Whether it is a model of returns, whose likelihood can be compared with another's.
pub fn accepts(family: &Family) -> bool {
    family.state.contains(&"return")
}

fn family_of(name: &str, registry: Registry) -> Result<&'static Family> {
    let (family, _) = registry.lookup(name.trim_end_matches("-t")).map_err(|error| error!(Argument, "{error}"))?;
    ensure!(
        family.fit_variants.is_none(),
        Argument,
        "{name} is compared only with its own variants; for those, give {} alone as the models",
        family.name
    );
    ensure!(accepts(family), Argument, "{name} is not a model of returns, so it cannot be compared with them");
    let has_dist = family.settings.iter().any(|key| key.name == garch::DIST.name);
    ensure!(
        has_dist || !name.ends_with("-t"),
        Argument,
        "{} has no t innovations; only the GARCH family does",
        family.name
    );
    Ok(family)
}
