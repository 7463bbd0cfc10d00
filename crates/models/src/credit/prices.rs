//! The prices of rated bonds, and the multipliers with which they meet today's spread curves exactly.
//!
//! One premium cannot fit every rating. So the bonds that are bought at a rating with a curve of its own migrate by the
//! premium times a multiplier, which is constant up to each quoted term, counted from their purchase. Each such bond
//! is then priced as any other, its fund is still a martingale, and no spread or probability can be negative.

use super::generator::{generator, transitions_over};
use super::modes::{Mode, modes};
use super::ratings::Transitions;
use super::ratios::Ratios;
use super::{SPREAD, USUAL_TERM, rating_and_term, spread_name};
use crate::parameters::{optional_within, within};
use crate::square_root::{Exponent, SquareRoot};
use esgkit_core::market::credit::Spread;
use esgkit_core::model::credit::{Credit, RatedBonds, find_rating};
use esgkit_core::model::process::{Process, Setup};
use esgkit_core::model::{Described, Spec};
use esgkit_numerics::check::show;
use esgkit_numerics::complex::Complex;
use esgkit_numerics::{Result, limits, progress, roots};
use esgkit_table::{Cell, quoted};
use nalgebra::DMatrix;

const MAX_MULTIPLIER: f64 = 1e6;
/// One refusal names no more than this many spreads.
const MAX_NAMED: usize = 12;
const MAX_TERMS: limits::Limit = limits::Limit { most: 100, of: "terms in one rating's spread curve" };

pub struct Jlt {
    pub ratings: Vec<String>,
    /// The yearly rates of migration, with default last.
    generator: DMatrix<f64>,
    /// The largest gap between the transition matrix and the probabilities that the generator gives for a year.
    generator_error: f64,
    pub modes: Vec<Mode>,
    pub recovery: f64,
    pub premium_today: f64,
    pub premium: SquareRoot,
    pub real_world: SquareRoot,
    /// Each rating's quoted terms, each with the multiplier up to it. The last multiplier goes on after its term, and a
    /// rating without quotes has 1.
    pub multipliers: Vec<Vec<(f64, f64)>>,
}

impl Jlt {
    pub fn new(spec: &Spec) -> Result<Self> {
        let premium = SquareRoot {
            speed: within(spec, "speed", 0.0, 10.0)?,
            mean: within(spec, "mean", 0.0, 1e4)?,
            sigma: within(spec, "sigma", 0.0, 5.0)?,
        };
        let premium_today = within(spec, "premium", 0.0, 1e4)?;
        let Transitions { ratings, probabilities } = Transitions::new(&spec.params)?;
        let generator = generator(&probabilities)?;
        let mut model = Self {
            generator_error: (transitions_over(&generator, 1.0) - probabilities).amax(),
            modes: modes(&generator.view((0, 0), (ratings.len(), ratings.len())).into())?,
            generator,
            recovery: spec
                .checked("recovery", "lie from 0 to below 1 (0.35 for 35%)", |it| (0.0..1.0).contains(&it))?,
            premium_today,
            premium,
            real_world: SquareRoot {
                speed: optional_within(spec, "real_world_speed", 0.0, 10.0)?.unwrap_or(premium.speed),
                // The fitted mean is a price, and no forecast. Without the user's, spreads stay at today's level on average.
                mean: optional_within(spec, "real_world_mean", 0.0, 1e4)?.unwrap_or(premium_today),
                ..premium
            },
            multipliers: vec![Vec::new(); ratings.len()],
            ratings,
        };
        let mut unmet = Vec::new();
        for spread in model.spreads_in(spec)? {
            unmet.extend(model.meet(spread)?);
        }
        ensure!(
            unmet.is_empty(),
            NoSolution,
            "no rate of default gives {}{}. Change such a spread or leave it out; a lower recovery allows wider ones",
            unmet[..unmet.len().min(MAX_NAMED)].join("; or "),
            if unmet.len() > MAX_NAMED { format!("; or {} more", unmet.len() - MAX_NAMED) } else { String::new() }
        );
        Ok(model)
    }

    /// Reads the entries `spread.<rating>.<term>`, by rising term.
    fn spreads_in(&self, spec: &Spec) -> Result<Vec<Spread>> {
        let read = |(name, spread): (&str, f64)| {
            let Some((rating, term)) = rating_and_term(name) else {
                let name = format!("spread.{name}");
                fail!(
                    Model,
                    "{} must end in a rating and a term of up to 200 years, as spread.bbb.10 does",
                    quoted(&name)
                )
            };
            Ok(Spread { rating: find_rating(&self.ratings, rating)?, term, spread })
        };
        let mut spreads = spec.under(SPREAD.prefix().unwrap_or_default()).map(read).collect::<Result<Vec<_>>>()?;
        spreads.sort_by(|a, b| a.term.total_cmp(&b.term));
        Ok(spreads)
    }

    /// Adds the multiplier with which a rating has this spread, or says why none does. Its shorter terms have theirs already.
    fn meet(&mut self, Spread { rating, term, spread }: Spread) -> Result<Option<String>> {
        progress::report(0.0)?;
        let name = &self.ratings[rating];
        let earlier = &self.multipliers[rating];
        MAX_TERMS.check(earlier.len() + 1)?;
        ensure!(
            earlier.last().is_none_or(|&(last, _)| last < term),
            Model,
            "{name} has two spreads at {} years; keep one",
            show(term)
        );
        let wanted = libm::exp(-spread * term);
        let ratio = |multiplier: f64| {
            let trial = [earlier.as_slice(), &[(term, multiplier)]].concat();
            self.ratio_of(rating, |rate| self.exponent(&trial, rate, 0.0, term).at(self.premium_today))
        };
        let highest = ratio(0.0);
        let lowest = ratio(MAX_MULTIPLIER);
        let obstacle = if wanted > highest + 1e-12 {
            Some(format!("it must be at least {:.5} after any shorter terms", libm::log(highest).abs() / term))
        } else if wanted <= self.recovery {
            Some(format!("the bond would be worth {wanted:.4} of a riskless one, and so less than its recovery"))
        } else {
            (wanted < lowest.min(highest - 1e-12))
                .then(|| "the transitions and the premium let too few such bonds default".into())
        };
        if let Some(obstacle) = obstacle {
            return Ok(Some(format!("{name} a spread of {} at {} years, as {obstacle}", show(spread), show(term))));
        }
        let mut bound = 1.0;
        while bound < MAX_MULTIPLIER && ratio(bound) > wanted {
            bound *= 10.0;
        }
        let multiplier = if wanted >= highest - 1e-15 {
            0.0
        } else {
            roots::between("multiplier", 0.0, bound, |it| ratio(it) - wanted)?
        };
        self.multipliers[rating].push((term, multiplier));
        Ok(None)
    }

    /// One mode's mean from one age of a bond to another, as a function of the premium at the first.
    pub fn exponent(&self, multipliers: &[(f64, f64)], rate: Complex, from: f64, to: f64) -> Exponent {
        let backwards = pieces(multipliers, from, to).rev();
        backwards.fold(Exponent::default(), |later, (years, multiplier)| {
            self.premium.discounted(later, rate * multiplier, years)
        })
    }

    /// The ratio of a bond of this rating, given the mean of the mode with each rate.
    fn ratio_of(&self, rating: usize, mean: impl Fn(Complex) -> Complex) -> f64 {
        let survival: f64 = self.modes.iter().map(|mode| (mode.survival_weights[rating] * mean(mode.rate)).re).sum();
        self.recovery + (1.0 - self.recovery) * survival.clamp(0.0, 1.0)
    }

    /// The ratio of a bond of this rating and term when the premium stands here.
    pub fn ratio_at(&self, premium: f64, rating: usize, term: f64) -> f64 {
        self.ratio_of(rating, |rate| self.exponent(&self.multipliers[rating], rate, 0.0, term).at(premium))
    }

    /// In the real world, what a bond is expected to gain in its first year over a riskless one.
    fn excess_return(&self, rating: usize, term: f64) -> f64 {
        let later = self.ratio_of(rating, |rate| {
            let when_sold = self.exponent(&self.multipliers[rating], rate, 1.0, term);
            self.real_world.discounted(when_sold, rate / self.real_world.mean, 1.0).at(self.premium_today)
        });
        later / self.ratio(rating, term) - 1.0
    }
}

/// The length and the multiplier of each stretch between two ages.
pub fn pieces(multipliers: &[(f64, f64)], from: f64, to: f64) -> impl DoubleEndedIterator<Item = (f64, f64)> {
    let count = multipliers.len().max(1);
    let end = move |piece: usize| if piece + 1 < count { multipliers[piece].0 } else { f64::INFINITY };
    let piece = move |piece: usize| {
        let start = piece.checked_sub(1).map_or(0.0, end);
        (end(piece).min(to) - start.max(from), multipliers.get(piece).map_or(1.0, |it| it.1))
    };
    (0..count).map(piece).filter(|&(years, _)| years > 0.0)
}

impl Credit for Jlt {
    fn ratings(&self) -> &[String] {
        &self.ratings
    }

    fn ratio(&self, rating: usize, term: f64) -> f64 {
        self.ratio_at(self.premium_today, rating, term)
    }

    fn expected_ratio(&self, rating: usize, years: f64, term: f64) -> f64 {
        self.ratio_of(rating, |rate| {
            let then = self.exponent(&self.multipliers[rating], rate, 0.0, term);
            self.premium.discounted(then, 0.0.into(), years).at(self.premium_today)
        })
    }

    fn migration(&self, from: usize, to: usize, years: f64) -> f64 {
        let mean = |mode: &Mode| self.exponent(&self.multipliers[from], mode.rate, 0.0, years).at(self.premium_today);
        self.modes.iter().map(|mode| (mode.weights[(from, to)] * mean(mode)).re).sum::<f64>().clamp(0.0, 1.0)
    }

    fn curve_terms(&self, rating: usize) -> Vec<f64> {
        self.multipliers[rating].iter().map(|&(term, _)| term).collect()
    }

    fn ratios(&self, bonds: RatedBonds, first_series: usize, setup: &Setup) -> Box<dyn Process> {
        Box::new(Ratios::of_fund(self, bonds, first_series, setup))
    }
}

impl Described for Jlt {
    fn properties(&self, _: f64) -> Vec<(String, Cell)> {
        let mut rows = vec![("generator_error".to_owned(), self.generator_error)];
        let term = show(USUAL_TERM);
        for (rating, name) in self.ratings.iter().enumerate() {
            rows.push((spread_name(name, USUAL_TERM), <dyn Credit>::spread(self, rating, USUAL_TERM)));
        }
        for (rating, name) in self.ratings.iter().enumerate().filter(|_| self.real_world.mean > 0.0) {
            rows.push((format!("excess_return.{name}.{term}"), self.excess_return(rating, USUAL_TERM)));
        }
        for (name, multipliers) in self.ratings.iter().zip(&self.multipliers) {
            rows.extend(multipliers.iter().map(|&(term, value)| (format!("multiplier.{name}.{}", show(term)), value)));
        }
        for (name, rates) in self.ratings.iter().zip(self.generator.row_iter()) {
            let ends = self.ratings.iter().map(String::as_str).chain(["d"]);
            rows.extend(ends.zip(rates.iter()).map(|(end, &rate)| (format!("generator.{name}.{end}"), rate)));
        }
        rows.into_iter().map(|(name, value)| (name, value.into())).collect()
    }
}
