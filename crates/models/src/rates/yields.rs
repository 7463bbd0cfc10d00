//! The yields that a user asks of a model of rates.

use crate::terms;
use esgkit_core::market::{Curve, schedule};
use esgkit_core::model::process::Setup;
use esgkit_numerics::Result;

/// The yields that `series=all` includes.
const USUAL: [&str; 4] = ["zero.1", "zero.10", "zero.30", "par.10"];

pub struct Yield {
    pub name: String,
    pub term: f64,
    pub today: f64,
    /// The terms of the zero-coupon bonds that it follows from.
    pub dates: Vec<f64>,
    /// The accrual period of each coupon of a par yield. A zero yield has none.
    pub periods: Vec<f64>,
}

impl Yield {
    /// The yields among a setup's series that are named like `zero.10` or `par.6m`.
    pub fn asked(curve: &Curve, coupons_per_year: f64, setup: &Setup) -> Result<Vec<Self>> {
        let names: Vec<&str> =
            if setup.series == ["all"] { USUAL.into() } else { setup.series.iter().map(String::as_str).collect() };
        names.iter().filter_map(|name| Self::named(name, curve, coupons_per_year).transpose()).collect()
    }

    fn named(name: &str, curve: &Curve, coupons_per_year: f64) -> Result<Option<Self>> {
        let Some((kind @ ("zero" | "par"), term)) = name.split_once('.') else { return Ok(None) };
        let term = terms::of_yield(kind, term)?;
        let (dates, periods): (Vec<f64>, Vec<f64>) = if kind == "par" {
            schedule(term, coupons_per_year, 0.0).into_iter().unzip()
        } else {
            (vec![term], Vec::new())
        };
        let annuity: f64 = dates.iter().zip(&periods).map(|(&date, period)| period * curve.discount(date)).sum();
        let today = if kind == "par" { (1.0 - curve.discount(term)) / annuity } else { curve.growth(term) / term };
        Ok(Some(Self { name: name.into(), term, today, dates, periods }))
    }
}
