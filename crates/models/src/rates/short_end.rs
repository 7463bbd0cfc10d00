//! Keeps the volatility of `g2`'s short rate near that of the nearest quote.
//!
//! Swaps of a year or more barely feel a factor that reverts in weeks. Least squares alone can therefore give such a
//! factor several times the volatility of any quoted rate, for a small gain in error.

use esgkit_core::market::swaptions::Swaption;
use esgkit_numerics::least_squares::Squares;

/// How many times the nearest quote the short rate's volatility may be, or what share of it.
const MULTIPLE: f64 = 2.0;
/// The penalty starts this share inside the limits, so that the slight excess that it leaves is still within them.
const MARGIN: f64 = 0.005;
/// What an excess weighs against the error of one quote.
const WEIGHT: f64 = 5.0;

/// The limits on the short rate's volatility.
pub struct ShortEnd {
    lowest: f64,
    highest: f64,
}

impl ShortEnd {
    /// The swaptions must be in order of expiry and then tenor.
    /// A volatility within the range of the quotes is always allowed.
    pub fn of(swaptions: &[Swaption]) -> Self {
        let first_smile = swaptions.iter().take_while(|it| it.is_on_same_swap(&swaptions[0]));
        let at_the_money = first_smile.min_by(|a, b| a.offset().abs().total_cmp(&b.offset().abs()));
        let nearest = at_the_money.unwrap_or(&swaptions[0]).normal_volatility;
        let quotes = || swaptions.iter().map(|swaption| swaption.normal_volatility);
        Self {
            lowest: quotes().fold(nearest / MULTIPLE, f64::min),
            highest: quotes().fold(nearest * MULTIPLE, f64::max),
        }
    }

    /// The short rate's volatility under the parameters `a sigma b eta rho`.
    pub fn volatility(values: &[f64]) -> f64 {
        let &[_, sigma, _, eta, rho] = values else { return f64::NAN };
        (sigma * sigma + eta * eta + 2.0 * rho * sigma * eta).max(0.0).sqrt()
    }

    pub fn allows(&self, values: &[f64]) -> bool {
        (self.lowest..=self.highest).contains(&Self::volatility(values))
    }

    /// Adds any excess as one more error. `nudged` holds the parameters after a small `step` in each variable.
    pub fn penalise(&self, squares: &mut Squares, values: &[f64], nudged: &[Vec<f64>], step: f64) {
        let here = Self::volatility(values);
        let excess = here - here.clamp(self.lowest * (1.0 + MARGIN), self.highest * (1.0 - MARGIN));
        if excess != 0.0 {
            let slopes: Vec<f64> =
                nudged.iter().map(|values| WEIGHT * (Self::volatility(values) - here) / step).collect();
            squares.add(WEIGHT * excess, &slopes);
        }
    }
}
