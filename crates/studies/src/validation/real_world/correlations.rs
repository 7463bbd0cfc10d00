//! The moments and correlations of one step's returns, pooled over all steps and scenarios.

use esgkit_core::model::Model;
use esgkit_core::model::series::Description;
use esgkit_core::scenarios::{Plan, Simulation};
use esgkit_numerics::Result;
use esgkit_numerics::limits::Limit;
use nalgebra::DMatrix;

const SERIES: Limit = Limit { most: 200, of: "series in one table of correlations" };

pub struct Realised {
    pub names: Vec<String>,
    /// Whether each is an index, whose moves are log returns. Those of the others are changes.
    pub are_indices: Vec<bool>,
    /// The mean, standard deviation, skewness and kurtosis of each series' moves. The last two are NaN for a series
    /// that does not vary, and so are its correlations. So is any moment that heavy tails leave undefined.
    pub moments: Vec<[f64; 4]>,
    pub correlations: DMatrix<f64>,
}

/// The sums of the powers and the products of some series' moves.
///
/// Moves are measured from the first one, so that a large mean costs no digits and a constant has no variance.
struct Sums {
    count: f64,
    first_moves: Vec<f64>,
    /// Each series has the sums of its first four powers.
    powers: Vec<[f64; 4]>,
    products: DMatrix<f64>,
}

impl Sums {
    fn new(width: usize) -> Self {
        Self {
            count: 0.0,
            first_moves: Vec::new(),
            powers: vec![[0.0; 4]; width],
            products: DMatrix::zeros(width, width),
        }
    }

    /// Adds one step's moves, which it leaves measured from the first.
    fn add(&mut self, moves: &mut [f64]) {
        if self.first_moves.is_empty() {
            self.first_moves = moves.to_vec();
        }
        moves.iter_mut().zip(&self.first_moves).for_each(|(moved, first)| *moved -= first);
        let columns = self.products.as_mut_slice().chunks_mut(moves.len());
        for ((&x, powers), column) in moves.iter().zip(&mut self.powers).zip(columns) {
            powers.iter_mut().zip([x, x * x, x * x * x, x * x * x * x]).for_each(|(sum, power)| *sum += power);
            column.iter_mut().zip(&*moves).for_each(|(sum, y)| *sum += x * y);
        }
        self.count += 1.0;
    }

    /// The mean, standard deviation, skewness and kurtosis of one series' moves.
    fn moments(&self, series: usize) -> [f64; 4] {
        let [mean, second, third, fourth] = self.powers[series].map(|sum| sum / self.count);
        let whole_mean = self.first_moves[series] + mean;
        let variance = second - mean * mean;
        // Less than this is the rounding of a steady return.
        if variance < 1e-26 {
            return [whole_mean, 0.0, f64::NAN, f64::NAN];
        }
        let third_central = third - mean * (3.0 * second - 2.0 * mean * mean);
        let fourth_central = fourth - mean * (4.0 * third - mean * (6.0 * second - 3.0 * mean * mean));
        [
            whole_mean,
            variance.sqrt(),
            third_central / (variance * variance.sqrt()),
            fourth_central / (variance * variance),
        ]
    }

    /// The correlation of two series, given the product of their standard deviations.
    fn correlation(&self, i: usize, j: usize, scale: f64) -> f64 {
        if scale == 0.0 || scale.is_nan() {
            return f64::NAN;
        }
        let centred = self.products[(i, j)] - self.powers[i][0] * self.powers[j][0] / self.count;
        if i == j { 1.0 } else { (centred / (self.count * scale)).clamp(-1.0, 1.0) }
    }
}

/// Measures the moves of the series that the user chose, or else of every fund.
pub fn realised(model: &Model, steps: usize, simulation: &Simulation) -> Result<Realised> {
    let seed = *simulation.seed.get();
    let funds =
        || Ok(Plan::keeping(model, seed, 1, 1, None, simulation)?.funds().into_iter().map(String::from).collect());
    let series: Vec<String> = simulation.series.get().clone().map_or_else(funds, Ok::<_, esgkit_numerics::Error>)?;
    ensure!(!series.is_empty(), Unsupported, "{} has no fund; choose its series with the option series", model.title());
    let plan = Plan::keeping(model, seed, steps, 1, Some(&series), simulation)?;
    let width = SERIES.check(plan.series().len())?;
    let are_indices: Vec<bool> = plan.descriptions().iter().map(Description::is_index).collect();
    let start: Vec<f64> = plan.starting_values().into_iter().collect::<Option<_>>().unwrap_or_default();
    ensure!(
        steps > 1 || !start.is_empty(),
        Argument,
        "a series with no starting value needs two steps to show a change"
    );

    let mut sums = Sums::new(width);
    let mut moves = vec![0.0; width];
    plan.stream(0, *simulation.count.get(), |_, paths| {
        for path in paths.chunks(plan.path_len()) {
            let rows = || start.chunks(width).chain(path.chunks(width));
            for (before, after) in rows().zip(rows().skip(1)) {
                for (i, moved) in moves.iter_mut().enumerate() {
                    *moved = if are_indices[i] { libm::log(after[i] / before[i]) } else { after[i] - before[i] };
                }
                sums.add(&mut moves);
            }
        }
        Ok(())
    })?;
    if let Some(i) = sums.powers.iter().position(|[.., fourth]| !fourth.is_finite()) {
        fail!(NoSolution, "{} falls to 0 or below in some scenario, so it has no log return", plan.series()[i]);
    }

    let mut moments: Vec<[f64; 4]> = (0..width).map(|series| sums.moments(series)).collect();
    for (moments, tails) in moments.iter_mut().zip(plan.tails()) {
        (1..).zip(moments).filter(|(order, _)| f64::from(*order) >= tails.moves).for_each(|(_, it)| *it = f64::NAN);
    }
    let deviations: Vec<f64> = moments.iter().map(|&[_, deviation, ..]| deviation).collect();
    let correlations = DMatrix::from_fn(width, width, |i, j| sums.correlation(i, j, deviations[i] * deviations[j]));
    let names = plan.series().into_iter().map(String::from).collect();
    Ok(Realised { names, are_indices, moments, correlations })
}
