//! A model with the implied volatilities of some of its funds moved up and down, and how far that moves them.
//!
//! A lognormal fund's volatility moves by a point at every term. Any other model is scaled, which moves its
//! at-the-money volatility by a different amount at each term, so the move is measured and a vega is divided by it.

use super::holdings::holdings;
use super::scale_fund;
use crate::economy::whole::Economy;
use crate::equity::lognormal::LOGNORMAL;
use crate::terms::sorted_distinct;
use esgkit_core::market::levels::held_flat;
use esgkit_core::model::economy::Offer;
use esgkit_core::model::{InitialState, Model, Name, Spec};
use esgkit_numerics::Result;
use esgkit_numerics::check::show;

const POINT: f64 = 0.01;
/// The term at which a scaled model moves by about a point.
const SCALING_TERM: f64 = 10.0;
/// The terms at which the move is measured. It is linear between them.
const TERMS: [f64; 16] =
    [1.0 / 12.0, 0.25, 0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 7.0, 10.0, 15.0, 20.0, 30.0, 50.0, 100.0];
/// A lognormal fund with volatilities by term gets one for each year up to this.
const YEARLY_TERMS: u32 = 150;

/// A fund's at-the-money volatility at each of [`TERMS`] that is needed, in the two models.
struct Measured {
    part: String,
    /// The mean of the two volatilities at each term.
    levels: Vec<(f64, f64)>,
    /// The higher volatility less the lower at each term.
    widths: Vec<(f64, f64)>,
}

pub struct VolatilityMove {
    pub up: Model,
    pub down: Model,
    measured: Vec<Measured>,
    /// The funds that each of the series holds, by their places in `measured` and with their shares.
    held: Vec<Vec<(usize, f64)>>,
}

/// A lognormal fund whose implied volatility is higher by so much at every term.
fn shifted(fund: &Model, change: f64) -> Result<Spec> {
    let mut spec = fund.spec().clone();
    if let Some((_, sigma)) = spec.params.iter_mut().find(|(name, _)| name == "sigma") {
        *sigma = (*sigma + change).max(0.0);
        return Ok(spec);
    }
    let own = spec.by_term("sigma.").into_iter().map(|(term, _)| term);
    let terms = sorted_distinct(own.chain((1..=YEARLY_TERMS).map(f64::from)).collect());
    spec.params.retain(|(name, _)| !name.starts_with("sigma."));
    let mut start = 0.0;
    let mut variance = 0.0;
    for (&term, implied) in terms.iter().zip(fund.term_structure(&terms, &InitialState::default())?) {
        let moved = (implied + change).max(0.0);
        let added = (moved * moved * term - variance).max(0.0);
        spec.params.push((Name::from(format!("sigma.{}", show(term))), (added / (term - start)).sqrt()));
        start = term;
        variance += added;
    }
    Ok(spec)
}

fn moved(fund: &Model, change: f64, initial_state: &InitialState) -> Result<Model> {
    if fund.spec().is_a(&LOGNORMAL) {
        return Model::new(shifted(fund, change)?);
    }
    let volatility = at_the_money(&[fund], SCALING_TERM, initial_state)?[0];
    ensure!(volatility > 0.0, Unsupported, "model {} has no volatility to move", fund.name());
    let mut spec = fund.spec().clone();
    scale_fund(&mut spec, 1.0 + (change / volatility).clamp(-0.5, 0.5))?;
    Model::new(spec)
}

/// Each model's implied volatility, or where any has no exact price, the volatility of its log return.
fn at_the_money(models: &[&Model], term: f64, initial_state: &InitialState) -> Result<Vec<f64>> {
    let implied: Result<Vec<f64>> =
        models.iter().map(|model| model.implied_volatility([1.0, 1.0, term, 0.0, 0.0], initial_state)).collect();
    implied.or_else(|_| models.iter().map(|model| Ok(model.term_structure(&[term], initial_state)?[0])).collect())
}

impl Measured {
    /// The fund's models with their volatilities up and down, and the move to so many years.
    fn of(part: &str, fund: &Model, years: f64, initial_state: &InitialState) -> Result<([Model; 2], Self)> {
        let up = moved(fund, POINT, initial_state)?;
        let down = moved(fund, -POINT, initial_state)?;
        let mut measured = Self { part: part.into(), levels: Vec::new(), widths: Vec::new() };
        for &term in TERMS.iter().take(TERMS.partition_point(|&term| term < years) + 1) {
            let both = at_the_money(&[&up, &down], term, initial_state)?;
            measured.levels.push((term, 0.5 * (both[0] + both[1])));
            measured.widths.push((term, both[0] - both[1]));
        }
        Ok(([up, down], measured))
    }
}

impl VolatilityMove {
    /// Moves the funds behind these series and no others. The move is known up to so many years.
    pub fn new(model: &Model, series: &[String], years: f64, initial_state: &InitialState) -> Result<Self> {
        let Some(economy) = Economy::of(model)? else {
            return Self::of_one(model, series, years, initial_state);
        };
        let mut specs = [model.spec().clone(), model.spec().clone()];
        let mut measured: Vec<Measured> = Vec::new();
        let mut held = vec![Vec::new(); series.len()];
        for (name, held) in series.iter().zip(&mut held) {
            for (part, share) in
                holdings(&economy, name).into_iter().filter(|(part, _)| matches!(part.offers(), Offer::Returns))
            {
                let known = measured.iter().position(|known| known.part == part.name);
                held.push((known.unwrap_or(measured.len()), share));
                if known.is_some() {
                    continue;
                }
                let (models, own) = Measured::of(&part.name, &part.model, years, initial_state)
                    .map_err(|error| part.name_in_error(error))?;
                measured.push(own);
                for (spec, model) in specs.iter_mut().zip(models) {
                    spec.parts
                        .iter_mut()
                        .filter(|(name, _)| *name == part.name)
                        .for_each(|(_, own)| *own = model.spec().clone());
                }
            }
        }
        let [up, down] = specs.map(Model::new);
        Ok(Self { up: up?, down: down?, measured, held })
    }

    /// A model that is no economy is itself the fund, unless only cash is held.
    fn of_one(model: &Model, series: &[String], years: f64, initial_state: &InitialState) -> Result<Self> {
        let held: Vec<_> = series.iter().map(|name| Vec::from_iter((name != "cash").then_some((0, 1.0)))).collect();
        if held.iter().all(Vec::is_empty) {
            return Ok(Self { up: model.clone(), down: model.clone(), measured: Vec::new(), held });
        }
        let ([up, down], measured) = Measured::of("", model, years, initial_state)?;
        Ok(Self { up, down, measured: vec![measured], held })
    }

    /// What turns a value in `up` less that in `down` into the gain from one point, for a mix of the series at a term.
    ///
    /// Each fund counts by its share of the mix's volatility. A mix of bonds and cash alone gives 0.
    pub fn per_point(&self, mix: &[(usize, f64)], years: f64) -> f64 {
        let mut level = 0.0;
        let mut width = 0.0;
        for &(series, weight) in mix {
            for &(fund, share) in &self.held[series] {
                let own = weight * share * held_flat(&self.measured[fund].levels, years);
                level += own;
                width += own * held_flat(&self.measured[fund].widths, years);
            }
        }
        if width > 0.0 { POINT * level / width } else { 0.0 }
    }
}
