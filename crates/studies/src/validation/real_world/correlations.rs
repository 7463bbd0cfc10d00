//! The moments and correlations of one step's returns, pooled over all steps and scenarios.

use esgkit_core::model::Model;
use esgkit_core::scenarios::{Plan, Simulation};
use esgkit_numerics::Result;
use esgkit_numerics::limits::Limit;
use nalgebra::DMatrix;

const SERIES: Limit = Limit { most: 200, of: "series in one table of correlations" };

pub struct Realised {
    pub names: Vec<String>,
    /// Whether each is an index, whose moves are log returns. Those of the others are changes.
    pub are_indices: Vec<bool>,
    /// Of each series' moves: the mean, the standard deviation, the skewness and the kurtosis. The last two are NaN for
    /// a series that does not vary, and so are its correlations. So is any figure that heavy tails leave undefined.
    pub moments: Vec<[f64; 4]>,
    pub correlations: DMatrix<f64>,
}

/// Of the series that the user chose, or else of every fund.
pub fn realised(model: &Model, steps: usize, simulation: &Simulation) -> Result<Realised> {
    let seed = *simulation.seed.get();
    let funds =
        || Ok(Plan::keeping(model, seed, 1, 1, None, simulation)?.funds().into_iter().map(String::from).collect());
    let series: Vec<String> = simulation.series.get().clone().map_or_else(funds, Ok::<_, esgkit_numerics::Error>)?;
    ensure!(!series.is_empty(), Unsupported, "{} has no fund; choose its series with the option series", model.title());
    let plan = Plan::keeping(model, seed, steps, 1, Some(&series), simulation)?;
    let (starts, width) = (plan.starting_values(), SERIES.check(plan.series().len())?);
    let are_indices: Vec<bool> = starts.iter().map(|&start| start == Some(1.0)).collect();
    let start: Vec<f64> = starts.into_iter().collect::<Option<_>>().unwrap_or_default();
    ensure!(
        steps > 1 || !start.is_empty(),
        Argument,
        "a series with no starting value needs two steps to show a change"
    );

    // Moves are measured from the first one, so that a large mean costs no digits and a constant has no variance.
    let (mut origin, mut moves, mut count) = (Vec::new(), vec![0.0; width], 0.0);
    let (mut powers, mut products) = (vec![[0.0; 4]; width], DMatrix::<f64>::zeros(width, width));
    plan.stream(0, *simulation.count.get(), |_, paths| {
        for path in paths.chunks(plan.path_len()) {
            let rows = || start.chunks(width).chain(path.chunks(width));
            for (before, after) in rows().zip(rows().skip(1)) {
                for (i, moved) in moves.iter_mut().enumerate() {
                    *moved = if are_indices[i] { libm::log(after[i] / before[i]) } else { after[i] - before[i] };
                }
                if origin.is_empty() {
                    origin.clone_from(&moves);
                }
                moves.iter_mut().zip(&origin).for_each(|(moved, origin)| *moved -= origin);
                for ((&x, powers), column) in
                    moves.iter().zip(&mut powers).zip(products.as_mut_slice().chunks_mut(width))
                {
                    powers.iter_mut().zip([x, x * x, x * x * x, x * x * x * x]).for_each(|(sum, power)| *sum += power);
                    column.iter_mut().zip(&moves).for_each(|(sum, y)| *sum += x * y);
                }
                count += 1.0;
            }
        }
        Ok(())
    })?;
    if let Some(i) = powers.iter().position(|sums| !sums[3].is_finite()) {
        fail!(NoSolution, "{} falls to 0 or below in some scenario, so it has no log return", plan.series()[i]);
    }

    let moments_of = |(sums, origin): (&[f64; 4], &f64)| {
        let [mean, second, third, fourth] = sums.map(|sum| sum / count);
        let variance = second - mean * mean;
        // Less than this is the rounding of a steady return.
        if variance < 1e-26 {
            return [origin + mean, 0.0, f64::NAN, f64::NAN];
        }
        let skewed = third - mean * (3.0 * second - 2.0 * mean * mean);
        let peaked = fourth - mean * (4.0 * third - mean * (6.0 * second - 3.0 * mean * mean));
        [origin + mean, variance.sqrt(), skewed / (variance * variance.sqrt()), peaked / (variance * variance)]
    };
    let mut moments: Vec<[f64; 4]> = powers.iter().zip(&origin).map(moments_of).collect();
    for (moments, tails) in moments.iter_mut().zip(plan.tails()) {
        (1..).zip(moments).filter(|(order, _)| f64::from(*order) >= tails.moves).for_each(|(_, it)| *it = f64::NAN);
    }
    let correlation = |i: usize, j: usize, product: f64| match moments[i][1] * moments[j][1] {
        scale if scale == 0.0 || scale.is_nan() => f64::NAN,
        _ if i == j => 1.0,
        scale => ((product - powers[i][0] * powers[j][0] / count) / (count * scale)).clamp(-1.0, 1.0),
    };
    let (names, correlations) =
        (plan.series().into_iter().map(String::from).collect(), products.map_with_location(correlation));
    Ok(Realised { names, are_indices, moments, correlations })
}
