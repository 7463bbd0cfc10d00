//! Dynamic linear models of returns, as in chapters 3 and 4 of Blanchard's thesis:
//!
//! ```text
//! return(t) = alpha(t) + beta(t) * yield(t) + noise of variance V(t)
//! ```
//!
//! The constant model has no `beta`. Each step keeps the share `delta_alpha`, `delta_beta` or `kappa` of what was
//! known about `alpha`, `beta` and `V`.

mod filter;
mod grid;
mod run;
mod triangle;

pub use filter::{Matrix, State, System, identity};
pub use run::{Data, Run, Start};
pub use triangle::Triangle;

use super::{Gaps, HORIZON, OVERLAP, Observations, RETURNS, STEP, TRAINING, Training};
use esgkit_core::estimate::Fixed;
use esgkit_core::model::{Abilities, Family, Parameter, Settings, Spec, Unit, named};
use esgkit_numerics::check::show;
use esgkit_numerics::stats::student::Student;
use esgkit_numerics::{Result, progress};
use esgkit_table::{Frame, Hardware, Key, Options, list};

pub const PREDICTOR: Key = Key::choice("predictor", &["yield", "none"]);

const PARAMETERS: [&str; 3] = ["delta_alpha", "delta_beta", "kappa"];
/// Below this range the forecasts have under two degrees of freedom, and so no variance.
const KAPPA: Parameter = Parameter::new("kappa", Unit::Number, 0.67, 1.0);

/// The thesis's grid has every hundredth from these up to 1.
const MIN_DELTA_PER_CENT: u32 = 1;
const MIN_KAPPA_PER_CENT: u32 = 95;

pub static DLM: Family = Family {
    name: "dlm",
    summary: "Returns with a drifting mean, slope on the dividend yield and variance",
    settings: &[&PREDICTOR],
    parameters: |settings| PARAMETERS[..size(settings)].iter().copied().map(Parameter::any).chain([KAPPA]).collect(),
    state: &["alpha", "beta", "se_alpha", "se_beta", "correlation", "variance", "dof", "yield", "lead"],
    reports: &["mse", "mad", "overlap"],
    build: |spec| Dlm::new(spec).map(|_| Abilities::none()),
    fit: Some(fit),
    fit_options: &[&HORIZON, &STEP, &RETURNS, &OVERLAP, &TRAINING],
    ..Family::PLAIN
};

/// The number of states.
fn size(settings: &Settings) -> usize {
    1 + usize::from(settings.get(&PREDICTOR) == "yield")
}

fn parameters(size: usize) -> Vec<&'static str> {
    PARAMETERS[..size].iter().copied().chain(["kappa"]).collect()
}

/// Checks a discount.
pub fn discount(name: &str, value: f64) -> Result<f64> {
    ensure!((0.01..=1.0).contains(&value), Argument, "{name} must lie from 0.01 to 1, not {}", show(value));
    Ok(value)
}

pub struct Dlm {
    system: System,
    /// The state at the end of the data, if the model has seen any.
    state: Option<State>,
    /// How many steps on from that state the next return to begin stands.
    lead: usize,
}

impl Dlm {
    pub(super) fn new(spec: &Spec) -> Result<Self> {
        let size = size(&spec.settings);
        let checked = |name| spec.checked(name, "lie from 0.01 to 1", |value| discount(name, value).is_ok());
        let discounts = parameters(size).into_iter().map(checked).collect::<Result<Vec<_>>>()?;
        let system = System::random_walks(&discounts[..size], discounts[size]);
        if spec.state.is_empty() {
            return Ok(Self { system, state: None, lead: 1 });
        }
        let part = |name: &str, must: &str, test: fn(f64) -> bool| {
            let value = spec.state(name).ok_or_else(|| error!(Model, "model dlm has a state without state.{name}"))?;
            ensure!(test(value), Model, "state.{name} must {must}, not {}", show(value));
            Ok(value)
        };
        let any = |name| part(name, "", |_| true);
        let positive = |name| part(name, "be above 0", |value| value > 0.0);
        let variance = positive("variance")?;
        let spread = |name| Ok(part(name, "be 0 or more", |value| value >= 0.0)? / variance.sqrt());
        let (mean, rows) = if size == 1 {
            (vec![any("alpha")?], vec![vec![spread("se_alpha")?]])
        } else {
            let rho = part("correlation", "lie from -1 to 1", |value| value.abs() <= 1.0)?;
            let beta = spread("se_beta")?;
            let rows =
                vec![vec![spread("se_alpha")?, rho * beta], vec![0.0, ((1.0 - rho) * (1.0 + rho)).sqrt() * beta]];
            (vec![any("alpha")?, any("beta")?], rows)
        };
        let state = State { mean, root: Triangle::of(size, rows), variance, dof: positive("dof")?, was_capped: false };
        let is_lead = |value: f64| (1.0..=2e6).contains(&value) && value.fract() == 0.0;
        let lead =
            spec.state("lead").map_or(Ok(1.0), |_| part("lead", "be a whole number from 1 to 2000000", is_lead))?;
        Ok(Self { system, state: Some(state), lead: lead as usize })
    }

    pub fn has_predictor(&self) -> bool {
        self.system.size() == 2
    }

    /// One forecast for each yield, of the returns that begin now and at each step after.
    pub fn forecasts(&self, yields: &[f64]) -> Result<Vec<Student>> {
        let Some(state) = &self.state else { fail!(Model, "model dlm has no state to forecast from; fit it to data") };
        let priors = self.system.ahead(state, 0).skip(self.lead - 1);
        Ok(yields.iter().zip(priors).map(|(&x, prior)| prior.forecast(&[1.0, x][..self.system.size()], 1.0)).collect())
    }
}

/// A constant or regression model with the best discounts on the grid, and the filter's run with them.
pub struct GridFit {
    /// The discounts are in the order of the parameters.
    pub discounts: Vec<f64>,
    pub run: Run,
}

impl GridFit {
    /// Searches the thesis's grid for the discounts that are not fixed. There is one more of those than of states.
    pub fn new(
        observations: &Observations,
        fixed: &[Option<f64>],
        training: Training,
        hardware: &Hardware,
    ) -> Result<Self> {
        let size = fixed.len() - 1;
        let design = match size {
            1 => vec![1.0],
            _ => observations.required_yields()?.iter().flat_map(|&x| [1.0, x]).collect(),
        };
        let data = Data { values: &observations.returns, design, size, variances: &[] };
        let lag = observations.lag(training);
        let start = Start::reference(&System::random_walks(&[1.0; 2][..size], 1.0), &data, None)?;
        // From 1 downwards, so that a tie goes to the steadier model.
        let choices = |fixed: Option<f64>, min: u32| match fixed {
            Some(value) => vec![value],
            None => (min..=100).rev().map(|hundredths| f64::from(hundredths) / 100.0).collect(),
        };
        let of_beta = choices(if size == 2 { fixed[1] } else { Some(1.0) }, MIN_DELTA_PER_CENT);
        let kappas = choices(fixed[size], MIN_KAPPA_PER_CENT);
        let pairs: Vec<[f64; 2]> = choices(fixed[0], MIN_DELTA_PER_CENT)
            .into_iter()
            .flat_map(|first| of_beta.iter().map(move |&second| [first, second]))
            .collect();
        let logliks = progress::part(0, 2, || {
            grid::logliks(&data, &start, lag, &pairs, &kappas, hardware.threads, hardware.isa())
        })?;
        let best = (0..logliks.len()).fold(0, |best, point| if logliks[point] > logliks[best] { point } else { best });
        let states = &pairs[best / kappas.len()][..size];
        let kappa = kappas[best % kappas.len()];
        let run = progress::part(1, 2, || Run::new(&System::random_walks(states, kappa), &data, start, lag))?;
        Ok(Self { discounts: [states, &[kappa]].concat(), run })
    }
}

/// Reads the data and fits the model that the options describe.
pub fn fit_with_run(data: &Frame, options: &Options) -> Result<(Observations, GridFit, Spec)> {
    let observations = Observations::from_options(data, options, Gaps::Allowed)?;
    let mut settings = Settings::from_options(&DLM, options)?;
    if observations.yields.is_none() && !options.has(&PREDICTOR) {
        settings.set(PREDICTOR.name, "none");
    }
    let names = parameters(size(&settings));
    let fixed = Fixed::from_options(options)?.values(&names)?;
    for (name, value) in names.iter().zip(&fixed) {
        value.map(|value| discount(&format!("option fix.{name}"), value)).transpose()?;
    }
    let fitted =
        GridFit::new(&observations, &fixed, Training::from_options(options)?, &Hardware::from_options(options)?)?;
    fitted.run.require_bounded()?;
    let score = fitted.run.score(&observations.returns, 0)?;

    let mut spec = Spec::of_frequency(&DLM, settings, observations.periods_per_year);
    spec.params = named(names.iter().copied().zip(fitted.discounts.iter().copied()));
    // A discount of 1 is the static model, and no sign that the grid was too narrow.
    let free = (0..names.len()).filter(|&i| fixed[i].is_none()).map(|i| (names[i], fitted.discounts[i]));
    let min = |name: &str| f64::from(if name == "kappa" { MIN_KAPPA_PER_CENT } else { MIN_DELTA_PER_CENT }) / 100.0;
    let lowest: Vec<&str> = free.filter(|&(name, value)| value == min(name)).map(|(name, _)| name).collect();
    let mut status = String::from("converged");
    if !lowest.is_empty() {
        status += &format!(", with {} on a bound", list(lowest, "and"));
    }
    spec.add_report("loglik", score.loglik);
    spec.add_report("n", score.count);
    spec.add_report("k", fixed.iter().filter(|value| value.is_none()).count());
    spec.add_report("converged", 1.0);
    spec.add_report("status", status);
    spec.add_report("mse", score.mse);
    spec.add_report("mad", score.mad);
    spec.add_report("overlap", observations.overlap);
    spec.state = named(state_entries(&fitted.run.last, &observations));
    Ok((observations, fitted, spec))
}

fn state_entries(state: &State, observations: &Observations) -> Vec<(&'static str, f64)> {
    let mut entries: Vec<_> = ["alpha", "beta"].into_iter().zip(state.mean.iter().copied()).collect();
    entries.extend(["se_alpha", "se_beta"].into_iter().zip(state.std_errors()));
    if state.mean.len() == 2 {
        let shared = state.root.at(0, 1) * state.root.at(0, 0).signum();
        let own = state.root.at(1, 1);
        entries.push(("correlation", shared / libm::hypot(shared, own)));
        entries.extend(observations.latest.map(|latest| ("yield", latest.dividend_yield)));
    }
    let lead = observations.latest.map_or(observations.overlap, |latest| latest.lead);
    entries.extend([("variance", state.variance), ("dof", state.dof), ("lead", lead as f64)]);
    entries
}

fn fit(_: &'static Family, data: &Frame, options: &Options) -> Result<Spec> {
    fit_with_run(data, options).map(|(_, _, spec)| spec)
}
