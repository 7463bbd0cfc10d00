//! Chooses the tests of market consistency that a model has, runs them on new scenarios or on a set, and judges each.

use super::basis::Basis;
use super::checks::{Check, KINDS, Scope, Setting, Statistic, Term};
use super::comparison::Sample;
use super::outcomes::{Outcome, Outcomes, Reason};
use super::payoff::Reading;
use super::verdict::{Judge, Target, Tolerances, Verdict};
use super::{Observed, credit, martingales, option_prices, quoted};
use esgkit_core::scenarios::Simulation;
use esgkit_core::scenarios::sampling::steps_in;
use esgkit_models::economy::Valuation;
use esgkit_numerics::check::show;
use esgkit_numerics::stats::tail::Estimated;
use esgkit_numerics::{Result, limits, progress};

/// The fewest Sobol scrambles that give a standard error.
const MIN_SCRAMBLES: usize = 32;

pub struct Request<'a> {
    pub kinds: &'a [&'static str],
    pub terms: &'a [f64],
    /// The rows of these longer terms come last.
    pub further_terms: &'a [f64],
    pub moneyness: &'a [f64],
    /// Whether funds are also tested at their quotes.
    pub has_fund_quotes: bool,
    /// The user's own scenarios, in place of new ones.
    pub set: Option<Observed>,
}

impl<'a> Request<'a> {
    /// Tests of new scenarios, with options at the money.
    pub fn new(kinds: &'a [&'static str], terms: &'a [f64]) -> Self {
        Self { kinds, terms, further_terms: &[], moneyness: &[1.0], has_fund_quotes: true, set: None }
    }
}

pub struct Suite<'a> {
    basis: &'a Basis<'a>,
    set: Option<Observed>,
    terms: Vec<Term>,
    pub checks: Vec<Check>,
    ceilings: Vec<Ceiling>,
}

/// The ceiling on one currency's forward rates.
struct Ceiling {
    level: f64,
    /// The reading at the horizon that says whether a rate has reached it.
    reached: Reading,
}

/// The scenarios behind the outcomes.
struct Evidence {
    tested: Observed,
    /// Other scenarios of the model, which price the options that have no formula.
    reference: Option<Observed>,
    /// Scrambles of the model, which give the sampling error of a Sobol set that has too few of its own.
    scrambles: Option<Observed>,
}

impl<'a> Suite<'a> {
    pub fn new(basis: &'a Basis<'a>, request: Request) -> Result<Self> {
        let kinds = request.kinds;
        ensure!(!request.terms.is_empty(), Argument, "at least one term is needed");
        limits::CONTRACTS
            .check_product(&[request.terms.len() + request.further_terms.len(), request.moneyness.len()])?;
        let on_step = |&years: &f64| Ok(Term { years, step: steps_in(years, basis.periods_per_year)? });
        let mut terms = request.terms.iter().chain(request.further_terms).map(on_step).collect::<Result<Vec<_>>>()?;
        terms.sort_by_key(|term| term.step);
        terms.dedup_by_key(|term| term.step);
        let setting = Setting { basis, set: request.set.as_ref(), terms };

        let currencies = basis.valuation().map_or(Vec::new(), Valuation::in_each_currency);
        let mut checks = candidates(&setting, &request, &currencies)?;
        checks.retain(|check| kinds.contains(&check.kind));
        ensure!(limits::TESTS.check(checks.len())? > 0, Argument, "the model has nothing that these tests apply to");
        let is_further =
            |check: &Check| check.is_further || check.kind != "leakage" && request.further_terms.contains(&check.term);
        checks.sort_by_key(|check| (is_further(check), KINDS.iter().position(|kind| *kind == check.kind)));
        let ceilings = currencies.iter().filter_map(Valuation::ceiling);
        let ceilings = ceilings
            .map(|(level, series)| Ceiling { level, reached: Reading::new(series, setting.horizon().step) })
            .collect();
        let terms = setting.terms;
        Ok(Self { basis, set: request.set, terms, checks, ceilings })
    }

    pub fn run(mut self, tolerances: &Tolerances) -> Result<Outcomes> {
        let is_of_set = self.set.is_some();
        let steps = self.set.as_ref().map(Observed::steps);
        let is_held = |term: &&Term| steps.as_ref().is_none_or(|steps| steps.contains(&term.step));
        let held_terms = self.terms.iter().filter(is_held).map(|term| term.years).collect();
        let evidence = self.evidence()?;
        self.note_ceilings(&evidence.tested);
        let judge = Judge::new(tolerances, self.checks.len(), self.terms[self.terms.len() - 1].years);
        let rows = self
            .checks
            .into_iter()
            .map(|check| outcome(check, self.basis, &evidence, &judge))
            .collect::<Result<_>>()?;
        let tested = &evidence.tested;
        Ok(Outcomes {
            rows,
            count: tested.count(),
            is_of_set,
            is_plain: tested.group() == 1 && self.basis.simulation.sobol.get().is_none(),
            held_terms,
        })
    }

    fn evidence(&mut self) -> Result<Evidence> {
        let simulation = &self.basis.simulation;
        let is_on_scenarios = |check: &Check| check.scope != Scope::FitOnly;
        let (tested, scrambles) = match self.set.take() {
            None => (progress::span(0.0, 0.5, || self.simulate(is_on_scenarios, simulation))?, None),
            Some(mut set) => {
                progress::span(0.0, 0.5, || set.read(self.readings(is_on_scenarios)))?;
                let has_few_scrambles =
                    !set.is_stored() && simulation.sobol.get().is_some() && set.count() < MIN_SCRAMBLES * set.group();
                let alike = Simulation { count: set.count().into(), ..simulation.clone() };
                let scrambles = || progress::span(0.0, 0.5, || self.simulate(is_on_scenarios, &alike));
                let is_random = self.readings(is_on_scenarios).any(|reading| !self.is_fixed(reading));
                let scrambles = (has_few_scrambles && is_random).then(scrambles).transpose()?;
                if has_few_scrambles {
                    set.forget_groups();
                }
                if !set.has_series("discount") {
                    self.discount_on_fixed_curve(&mut set, is_on_scenarios)?;
                }
                (set, scrambles)
            }
        };
        let needs_reference = |check: &Check| check.exact.is_none() && check.statistic.is_some();
        let has_reference = self.basis.is_risk_neutral && self.checks.iter().any(needs_reference);
        let reference = || self.simulate(needs_reference, &independent(simulation, tested.count()));
        let reference = has_reference.then(|| progress::span(0.5, 0.5, reference)).transpose()?;
        Ok(Evidence { tested, reference, scrambles })
    }

    fn readings(&self, is_wanted: impl Fn(&Check) -> bool) -> impl Iterator<Item = &Reading> {
        let statistics =
            self.checks.iter().filter(move |check| is_wanted(check)).filter_map(|check| check.statistic.as_ref());
        statistics.flat_map(Statistic::readings).chain(self.ceilings.iter().map(|ceiling| &ceiling.reached))
    }

    fn note_ceilings(&self, tested: &Observed) {
        for Ceiling { level, reached: reading } in &self.ceilings {
            let Some(values) = tested.values(reading) else { continue };
            let reached = tested.without_spares(values).iter().filter(|&&value| value != 0.0).count();
            self.basis.simulation.notes.add(format!(
                "by year {}, a forward rate has reached the ceiling of {} in {reached} of {} scenarios, which {} marks",
                show(self.basis.time(reading.step)),
                show(*level),
                tested.count(),
                reading.series
            ));
        }
    }

    fn is_fixed(&self, reading: &Reading) -> bool {
        reading.series == "discount" && self.basis.valuation().is_none()
    }

    fn simulate(&self, is_wanted: impl Fn(&Check) -> bool + Copy, simulation: &Simulation) -> Result<Observed> {
        let is_random = |reading: &&Reading| !self.is_fixed(reading);
        let mut observed =
            Observed::of_readings(self.basis.model, self.readings(is_wanted).filter(is_random), simulation)?;
        self.discount_on_fixed_curve(&mut observed, is_wanted)?;
        Ok(observed)
    }

    /// Gives scenarios the discount factors of the fixed curve, if the model has no interest rates of its own.
    fn discount_on_fixed_curve(&self, observed: &mut Observed, is_wanted: impl Fn(&Check) -> bool) -> Result<()> {
        let is_fixed = |reading: &&Reading| self.is_fixed(reading);
        let discount = |step| self.basis.curve().discount(self.basis.time(step));
        self.readings(is_wanted)
            .filter(is_fixed)
            .try_for_each(|reading| observed.assume(reading, discount(reading.step)))
    }
}

/// Every test that the model has. Costly kinds are left out unless they were asked for.
fn candidates(setting: &Setting, request: &Request, currencies: &[Valuation]) -> Result<Vec<Check>> {
    let basis = setting.basis;
    let is_wanted = |kind: &str| request.kinds.contains(&kind);
    let mut checks = martingales::funds(setting);
    match basis.valuation() {
        Some(base) if is_wanted("correlation") => checks.extend(martingales::correlations(setting, base)),
        Some(_) => {}
        None => checks.extend(martingales::curves(setting, None)),
    }
    // The series on which there are options: the funds, then each exchange rate, and funds in their own currencies.
    let mut underlyings = basis.funds.clone();
    for valuation in currencies {
        let mut own = martingales::curves(setting, Some(valuation));
        own.extend(martingales::foreign_cash(setting, valuation));
        own.extend(credit::checks(setting, valuation));
        own.extend(option_prices::inflation_options(setting, valuation));
        if is_wanted("swaption") {
            own.extend(option_prices::swaptions(setting, valuation)?);
        }
        checks.extend(own.into_iter().map(|check| check.in_currency(valuation)));
        underlyings.extend(valuation.exchange_rate().map(|(series, _)| series.into()));
        underlyings.extend(valuation.calibrated_local_funds());
    }
    if let Some(quotes) = &basis.quotes {
        checks.extend(quoted::checks(setting, quotes)?);
    } else if is_wanted("fund_option") {
        for fund in &underlyings {
            checks.extend(options_on(setting, request, fund)?);
        }
    }
    Ok(checks)
}

/// The tests of options on one series, at the user's terms and at any quotes that it keeps.
fn options_on(setting: &Setting, request: &Request, fund: &str) -> Result<Vec<Check>> {
    if !request.has_fund_quotes {
        return option_prices::fund_options(setting, fund, request.moneyness, &[]);
    }
    let basis = setting.basis;
    let mut checks = option_prices::fund_options(setting, fund, request.moneyness, &basis.quotes(fund))?;
    checks.extend(option_prices::smiles(setting, fund, &basis.smiles(fund))?);
    if basis.lacks_quotes(fund) {
        checks.push(option_prices::missing_quotes(setting, fund)?);
    }
    Ok(checks)
}

/// Scenarios that are independent of the `count` under test, and enough to add little to their sampling error.
fn independent(simulation: &Simulation, count: usize) -> Simulation {
    let mut sobol = *simulation.sobol.get();
    if let Some(layout) = &mut sobol {
        layout.points = layout.points.min(count.next_power_of_two().max(32));
    }
    let min_count = match sobol {
        Some(layout) => MIN_SCRAMBLES * layout.points,
        None => count.saturating_mul(4).clamp(4096, 100_000),
    };
    let seed = !*simulation.seed.get();
    Simulation { sobol: sobol.into(), count: count.max(min_count).into(), seed: seed.into(), ..simulation.clone() }
}

fn outcome(check: Check, basis: &Basis, evidence: &Evidence, judge: &Judge) -> Result<Outcome> {
    progress::report(1.0)?;
    let sample_of = |observed: Option<&Observed>| match observed.zip(check.statistic.as_ref()) {
        Some((observed, statistic)) => Sample::of(observed, statistic, &check.quantity),
        None => Ok(None),
    };
    let target = match check.exact {
        Some(value) => Some(Target { value, sample: None }),
        None => sample_of(evidence.reference.as_ref())?
            .map(|sample| Target { value: sample.mean.value, sample: Some(sample) }),
    };
    let mut sample = sample_of(Some(&evidence.tested).filter(|_| check.scope != Scope::FitOnly))?;
    if let Some(own) = sample {
        sample = Some(sample_of(evidence.scrambles.as_ref())?.map_or(own, |scrambles| own.with_error_of(scrambles)));
    }
    let tolerance = target.map(|target| judge.tolerance(&check.quantity, check.term, target.value));

    let mut shortfall = 0.0;
    let (mut verdict, mut reason) = match (target.zip(tolerance), sample) {
        _ if check.is_quoted && check.market.is_none() => (Verdict::Untested, Reason::NoQuotes),
        _ if !check.quantity.is_option() && basis.without_mean.contains(&check.of) => (Verdict::Fail, Reason::NoMean),
        (None, _) => (Verdict::Untested, Reason::NoPrice),
        (Some((target, tolerance)), Some(sample)) => {
            let judgement = judge.scenarios(&sample, &target, tolerance)?;
            shortfall = judgement.shortfall;
            explained(judgement.verdict, Reason::Bias)
        }
        (Some(_), None) => match (check.scope, what_is_lacking(&check, &evidence.tested)) {
            (Scope::FitOnly, _) | (Scope::ScenariosIfHeld, Reason::LacksStep(_)) => (Verdict::Pass, Reason::FitOnly),
            (_, reason) => (Verdict::Untested, reason),
        },
    };
    if let Some((target, quote)) = target.zip(check.market).filter(|_| check.is_quoted) {
        let fit = judge.fit(&check.quantity, check.term, &target, quote)?;
        if fit > verdict {
            (verdict, reason) = explained(fit, Reason::Misfit);
        }
    }

    let model_error = target.and_then(|target| target.sample).map_or(0.0, |sample| sample.mean.std_error);
    let simulated = sample
        .map(|sample| Estimated {
            value: sample.mean.value,
            std_error: libm::hypot(sample.mean.std_error, model_error),
        })
        .filter(|simulated| simulated.value.is_finite() && simulated.std_error.is_finite());
    let model = target.map(|target| target.value);
    Ok(Outcome { check, model, simulated, tolerance: tolerance.map(|it| it.ruled_out), verdict, reason, shortfall })
}

/// A verdict with its reason, given that of a failure.
fn explained(verdict: Verdict, of_failure: Reason) -> (Verdict, Reason) {
    match verdict {
        Verdict::Pass => (verdict, Reason::WithinTolerance),
        Verdict::Fail => (verdict, of_failure),
        _ => (verdict, Reason::WideError),
    }
}

fn what_is_lacking(check: &Check, set: &Observed) -> Reason {
    let readings = || check.statistic.iter().flat_map(Statistic::readings);
    let series = readings().find(|it| !set.has_series(&it.series)).map(|it| Reason::LacksSeries(it.series.clone()));
    let step = || readings().find(|reading| !set.has(reading)).cloned().map(Reason::LacksStep);
    series.or_else(step).unwrap_or(Reason::NoPrice)
}
