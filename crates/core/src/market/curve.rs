//! A yield curve by Hagan and West's raw interpolation: linear in rate times term, so forward rates are steps.

use esgkit_numerics::{Result, check};
use esgkit_table::quoted;

/// Continuously compounded zero rates. The first rate holds before the first term, the last forward rate after the last.
#[derive(Clone, Debug)]
pub struct Curve {
    /// The terms rise, and the first knot is at 0.
    knots: Vec<Knot>,
}

#[derive(Clone, Copy, Debug)]
struct Knot {
    term: f64,
    /// The rate times the term.
    growth: f64,
}

impl Curve {
    /// A curve through `(term, rate)` points with rising terms.
    pub fn new(points: impl IntoIterator<Item = (f64, f64)>) -> Result<Self> {
        let mut knots = vec![Knot { term: 0.0, growth: 0.0 }];
        for (term, rate) in points {
            let rising = check::positive("a curve's term", term)? > knots[knots.len() - 1].term;
            ensure!(rising, Argument, "a curve's terms must rise, but {} does not", check::show(term));
            knots.push(Knot { term, growth: term * check::rate("a curve's rate", rate)? });
        }
        ensure!(knots.len() > 1, Argument, "a curve needs at least one rate");
        Ok(Self { knots })
    }

    pub fn flat(rate: f64) -> Result<Self> {
        Self::new([(1.0, rate)])
    }

    /// Reads a flat rate, `0.05`, or terms and rates, `1:0.03,10:0.045`.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        Self::new(Self::points_in(name, text)?)
    }

    /// Reads the terms and rates in text that [`Curve::parse`] accepts.
    pub fn points_in(name: &str, text: &str) -> Result<Vec<(f64, f64)>> {
        if let Ok(rate) = text.trim().parse() {
            return Ok(vec![(1.0, check::rate(name, rate)?)]);
        }
        let point = |part: &str| {
            let (term, rate) = part.split_once(':')?;
            Some((term.trim().parse().ok()?, rate.trim().parse().ok()?))
        };
        let points: Option<Vec<_>> = text.split(',').map(point).collect();
        let unreadable =
            || error!(Argument, "{name} must be like 0.05, or 1:0.03,10:0.045 for a curve, not {}", quoted(text));
        points.ok_or_else(unreadable)
    }

    /// The terms and rates that the curve was made from.
    pub fn points(&self) -> impl Iterator<Item = (f64, f64)> {
        self.knots[1..].iter().map(|knot| (knot.term, knot.growth / knot.term))
    }

    pub fn last_term(&self) -> f64 {
        self.knots[self.knots.len() - 1].term
    }

    /// The curve whose rates are this one's less the other's, at every term.
    pub fn less(&self, other: &Curve) -> Self {
        let mut terms: Vec<f64> = self.knots.iter().chain(&other.knots).map(|knot| knot.term).collect();
        terms.sort_by(f64::total_cmp);
        terms.dedup();
        let knot = |term: f64| Knot { term, growth: self.growth(term) - other.growth(term) };
        Self { knots: terms.into_iter().map(knot).collect() }
    }

    pub fn discount(&self, term: f64) -> f64 {
        libm::exp(-self.growth(term))
    }

    /// The rate times the term: minus the log of the discount factor.
    pub fn growth(&self, term: f64) -> f64 {
        let [from, to] = self.around(term);
        from.growth + (to.growth - from.growth) * (term - from.term) / (to.term - from.term)
    }

    /// The continuously compounded forward rate from one term for a tenor.
    pub fn forward_yield(&self, from: f64, tenor: f64) -> f64 {
        (self.growth(from + tenor) - self.growth(from)) / tenor
    }

    /// The instantaneous forward rate just before the term.
    pub fn forward_rate(&self, term: f64) -> f64 {
        let [from, to] = self.around(term);
        (to.growth - from.growth) / (to.term - from.term)
    }

    /// The knots on each side of a term, or the last two if it lies beyond them.
    fn around(&self, term: f64) -> [Knot; 2] {
        let next = self.knots.partition_point(|knot| knot.term < term).clamp(1, self.knots.len() - 1);
        [self.knots[next - 1], self.knots[next]]
    }
}

#[cfg(test)]
mod tests {
    use super::Curve;

    #[test]
    fn is_linear_in_rate_times_term() {
        let curve = Curve::parse("rate", "1:0.02, 3:0.04").unwrap();
        for (term, growth) in [(0.0, 0.0), (0.5, 0.01), (1.0, 0.02), (2.0, 0.07), (3.0, 0.12), (4.0, 0.17)] {
            assert!((curve.growth(term) - growth).abs() < 1e-16);
        }
        assert!(Curve::parse("rate", "3:0.02,1:0.04").is_err() && Curve::parse("rate", "5").is_err());
    }
}
