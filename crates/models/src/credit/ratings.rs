//! A year's transition matrix, from the entries `transition.<from>.<to>`.

use super::TRANSITION;
use esgkit_core::market::credit::Transition;
use esgkit_core::model::Name;
use esgkit_core::model::credit::rating_name;
use esgkit_numerics::check::show;
use esgkit_numerics::{Result, limits};
use esgkit_table::{list, quoted};
use nalgebra::DMatrix;

const PREFIX: &str = "transition.";
const DEFAULT: [&str; 4] = ["d", "default", "defaulted", "def"];
const WITHDRAWN: [&str; 5] = ["nr", "wr", "withdrawn", "not_rated", "unrated"];
/// A published row may miss a total of 1 by this much, through rounding.
const ROUNDING: f64 = 0.002;

/// The entries of a table's transitions.
pub fn entries_of(transitions: Vec<Transition>) -> Vec<(Name, f64)> {
    transitions.into_iter().map(|it| (format!("{PREFIX}{}.{}", it.from, it.to).into(), it.probability)).collect()
}

pub struct Transitions {
    /// The ratings, in the order of their rows.
    pub ratings: Vec<String>,
    /// A row and a column for each rating and, last, for default. Each row adds up to 1.
    pub probabilities: DMatrix<f64>,
}

fn transition((name, probability): &(Name, f64)) -> Result<Transition> {
    let ends = name[PREFIX.len()..].split_once('.').map(|(from, to)| (rating_name(from), rating_name(to)));
    let Some((from, to)) = ends.filter(|(from, to)| !from.is_empty() && !to.is_empty()) else {
        fail!(Model, "{} must name two ratings, as transition.bbb.bb does", quoted(name))
    };
    ensure!(
        (0.0..=1.0).contains(probability),
        Model,
        "{name} must be a probability from 0 to 1 (0.05 for 5%), not {}",
        show(*probability)
    );
    Ok(Transition { from, to, probability: *probability })
}

impl Transitions {
    /// Withdrawn ratings are dropped, and what is left of each row is scaled to add up to 1.
    pub fn new(params: &[(Name, f64)]) -> Result<Self> {
        let given = params.iter().filter(|(name, _)| TRANSITION.covers(name)).map(transition);
        let given = given.collect::<Result<Vec<_>>>()?;
        let is_among = |names: &[&str], name: &String| names.contains(&name.as_str());
        let mut ratings: Vec<String> = Vec::new();
        for Transition { from, to, probability } in &given {
            if is_among(&DEFAULT, from) || is_among(&WITHDRAWN, from) {
                let stays = from == to || *probability == 0.0;
                ensure!(stays, Model, "no bond leaves {from} in this model, yet some move to {to}; leave its row out");
            } else if !ratings.contains(from) {
                ratings.push(from.clone());
                limits::RATINGS.check(ratings.len())?;
            }
        }
        ensure!(
            !ratings.is_empty() && given.iter().any(|it| is_among(&DEFAULT, &it.to)),
            Model,
            "the transition matrix needs a row for each rating, and a column named d or default"
        );
        let count = ratings.len();
        // The column after default's is that of withdrawals.
        let mut probabilities = DMatrix::<f64>::zeros(count + 1, count + 2);
        for (place, Transition { from, to, probability }) in given.iter().enumerate() {
            let Some(row) = ratings.iter().position(|rating| rating == from) else { continue };
            let other = [&DEFAULT[..], &WITHDRAWN].iter().position(|names| is_among(names, to)).map(|it| count + it);
            let Some(column) = ratings.iter().position(|rating| rating == to).or(other) else {
                fail!(
                    Model,
                    "unknown rating {}: bonds move to it, but the transition matrix has rows only for {}. Name default d, and a withdrawn rating nr",
                    quoted(to),
                    list(&ratings, "and")
                )
            };
            let is_new = given[..place].iter().all(|other| (&other.from, &other.to) != (from, to));
            ensure!(is_new, Model, "the move from {from} to {to} is given twice; keep one");
            probabilities[(row, column)] += probability;
        }
        for (mut row, rating) in probabilities.row_iter_mut().zip(&ratings) {
            let total: f64 = row.iter().sum();
            ensure!(
                (total - 1.0).abs() <= ROUNDING,
                Model,
                "the transitions from {rating} add up to {}, not 1; correct the row, or put what is missing in a column nr for withdrawn ratings",
                show((total * 1e6).round() / 1e6)
            );
            let rated: f64 = row.iter().take(count + 1).sum();
            ensure!(rated > 0.0, Model, "every rating of {rating} is withdrawn, so nothing says how it moves");
            row /= rated;
        }
        probabilities[(count, count)] = 1.0;
        Ok(Self { ratings, probabilities: probabilities.remove_column(count + 1) })
    }
}
